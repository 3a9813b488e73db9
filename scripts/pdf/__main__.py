"""Typeset the book as one PDF, and offer it on the site if that is built."""

import subprocess
import sys
from pathlib import Path

from ftslib._files import write_atomically
from scripts.pdf.link import PDF_NAME, link_from_site
from scripts.pdf.requirements import require_tex
from scripts.pdf.typesetting import typeset

ROOT = Path(__file__).resolve().parents[2]
JUPYTER_BOOK = "from jupyter_book.cli.main import main; main()"
OPTIONS = "--builder custom --custom-builder print --warningiserror --keep-going --all --quiet"


def build(book: Path) -> Path:
    """Make the PDF of the book in a folder. If that fails, an earlier PDF stays as it was."""
    require_tex()
    command = [sys.executable, "-c", JUPYTER_BOOK, "build", str(book), *OPTIONS.split()]
    sphinx = subprocess.run(command, stdout=subprocess.DEVNULL)
    if sphinx.returncode:
        raise SystemExit(sphinx.returncode)
    pdf = book / "_build" / PDF_NAME
    write_atomically(pdf, typeset(book / "_build" / "print" / "book.tex").read_bytes())
    link_from_site(book / "_build" / "html")
    return pdf


if __name__ == "__main__":
    if sys.argv[1:]:
        raise SystemExit(f"{__doc__} This takes no arguments.")
    print(f"The PDF is at {build(ROOT)}")
