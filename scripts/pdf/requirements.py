"""What the PDF needs beyond Python, and how to get it. Any Python can run this check."""

from __future__ import annotations

import shutil
import subprocess
from pathlib import Path

PROGRAMS = ("xelatex", "xdvipdfmx", "makeindex", "kpsewhich")
TEXT_FONT = "texgyrepagella-regular.otf"
DEBIAN = "texlive-xetex texlive-fonts-recommended fonts-texgyre fonts-texgyre-math"

_STYLES = """booktabs capt-of caption colortbl ellipse enumitem etoolbox fancyhdr fancyvrb float
fontspec framed geometry hyperref microtype needspace parskip pgf pict2e tabulary tcolorbox
titlesec unicode-math upquote varwidth wrapfig xcolor"""
#: A file that shows each package to be there, and the package's name in TeX Live.
PACKAGES = {f"{name}.sty": name for name in _STYLES.split()} | {
    "environ.sty": "environ",
    "trimspaces.sty": "trimspaces",
    "pzdr.tfm": "zapfding",
    "lmroman10-regular.otf": "lm",
    "texgyrepagella-math.otf": "tex-gyre-math",
    TEXT_FONT: "tex-gyre",
}

REMEDY = f"""
  Debian, Ubuntu  sudo apt-get install --no-install-recommends {DEBIAN}
  macOS           brew install --cask mactex-no-gui
  Windows         TeX Live, from https://tug.org/texlive/windows.html
Then open a new terminal, and try again. The site needs none of this."""


def locate(*files: str) -> dict[str, Path]:
    """The paths of those files that TeX can find."""
    found = subprocess.run(["kpsewhich", *files], capture_output=True, text=True).stdout
    return {path.name: path for path in map(Path, found.splitlines())}


def shortfall() -> str:
    """What is missing and how to install it, or nothing if all is there."""
    if programs := [name for name in PROGRAMS if not shutil.which(name)]:
        return f"The PDF needs TeX, and {', '.join(programs)} cannot be found. Install it:{REMEDY}"
    found = locate(*PACKAGES)
    if packages := " ".join(name for file, name in PACKAGES.items() if file not in found):
        return (
            f"The PDF needs packages that this TeX lacks: {packages}. Install them:\n"
            f"  with tlmgr      tlmgr install {packages}{REMEDY}"
        )
    return ""


def require_tex() -> None:
    if message := shortfall():
        raise SystemExit(message)


if __name__ == "__main__":
    require_tex()
