"""A Sphinx extension that removes from the built site what no reader needs."""

import hashlib
import io
import json
import re
from pathlib import Path
from typing import Any

from PIL import Image

from ftslib._files import write_atomically

# The style sheet draws the icons from a font, and only the search page searches.
_ICON_SCRIPT = re.compile(r'<script[^>]* src="[^"]*/fontawesome\.js[^>]*></script>')
_SEARCH_SCRIPTS = re.compile(
    r'<script src="[^"]*(searchtools|language_data|searchindex)\.js"></script>'
)
_UNUSED = (
    "**/*.map",
    "scripts/fontawesome.js*",
    "vendor/fontawesome/**/*.ttf",  # browsers take the woff2
    "locales/**/*.[mp]o",
    "mathjax/mml-*.js",  # other bundles than tex-chtml.js
    "mathjax/tex-*-*.js",
    "mathjax/tex-svg.js",
)


def slim(app: Any, error: Exception | None) -> None:
    """Drop unused scripts, files and output, and store the figures with a palette."""
    if error or app.builder.format != "html":
        return
    site = Path(app.outdir)
    for page in site.rglob("*.html"):
        text = _ICON_SCRIPT.sub("", page.read_text(encoding="utf-8"))
        if page.name != "search.html":
            text = _SEARCH_SCRIPTS.sub("", text)
        page.write_text(text, encoding="utf-8")
    for pattern in _UNUSED:
        for path in list((site / "_static").glob(pattern)):
            path.unlink()
    for path in site.glob("_sources/**/*.ipynb"):
        path.write_text(without_output(path.read_text(encoding="utf-8")), encoding="utf-8")
    for figure in site.glob("_images/*.png"):
        original = figure.read_bytes()
        cached = site.parent / ".palettes" / hashlib.sha256(original).hexdigest()
        if not cached.exists():
            write_atomically(cached, with_palette(original))
        figure.write_bytes(cached.read_bytes())


def without_output(notebook: str) -> str:
    """A notebook to download and run. Its page shows the output."""
    content = json.loads(notebook)
    for cell in content["cells"]:
        if cell["cell_type"] == "code":
            cell |= {"outputs": [], "execution_count": None}
    return json.dumps(content, indent=1, ensure_ascii=False) + "\n"


def with_palette(png: bytes) -> bytes:
    """The picture in 256 colours, which takes about a third of the space."""
    image = Image.open(io.BytesIO(png))
    if image.mode == "P" or image.convert("RGBA").getextrema()[3][0] < 255:
        return png
    # This method keeps the largest change of colour small, so a thin line keeps its own.
    method = Image.Quantize.MAXCOVERAGE
    smaller = io.BytesIO()
    image.convert("RGB").quantize(256, method, dither=Image.Dither.NONE).save(smaller, "png")
    return min(png, smaller.getvalue(), key=len)


def setup(app: Any) -> dict[str, bool]:
    """Run after the other extensions have copied their files."""
    app.connect("build-finished", slim, priority=900)
    return {"parallel_read_safe": True}
