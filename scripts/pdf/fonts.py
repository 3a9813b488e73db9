"""Which characters the text font has, and how wide they are."""

from functools import cache
from pathlib import Path

import matplotlib
from matplotlib.ft2font import FT2Font

from scripts.pdf.requirements import TEXT_FONT, locate

#: Fonts for code and for rare characters. They come with matplotlib, so need no installing.
BUNDLED = [
    Path(matplotlib.get_data_path(), "fonts", "ttf", f"DejaVuSans{style}.ttf")
    for style in ("", "Mono", "Mono-Bold", "Mono-Oblique", "Mono-BoldOblique")
]
CODE_WIDTH = 0.47  # of a character of inline code, in ems of the text round it; see book.sty
_SIZE = 100


@cache
def _text_font() -> FT2Font:
    font = FT2Font(str(locate(TEXT_FONT)[TEXT_FONT]))
    font.set_size(_SIZE, 72)
    return font


@cache
def has_glyph(character: str) -> bool:
    return character.isascii() or _text_font().get_char_index(ord(character)) > 0


@cache
def advance(character: str) -> float:
    """The width of a character in ems."""
    if not has_glyph(character):
        return 1.0
    return _text_font().load_char(ord(character)).linearHoriAdvance / 2**16 / _SIZE
