"""The site's link to the PDF, which is there exactly when the PDF is."""

import re
from pathlib import Path

from ftslib._files import write_atomically

PDF_NAME = "functional-time-series.pdf"
_CONTENTS = '<nav class="bd-links'  # the theme's table of contents, in the sidebar
_LINK = re.compile(r'<p class="pdf-link">.*?</p>')


def link_from_site(site: Path) -> None:
    """Copy in the PDF that lies beside the site and link each page to it, or remove both."""
    if not site.is_dir():
        return
    pdf = site.parent / PDF_NAME
    if present := pdf.exists():
        write_atomically(site / PDF_NAME, pdf.read_bytes())
    else:
        (site / PDF_NAME).unlink(missing_ok=True)
    # Editing the written pages takes a second, where having Sphinx write them again takes many.
    for page in site.rglob("*.html"):
        before = page.read_bytes().decode()
        after = _LINK.sub("", before)
        if present:
            address = "../" * (len(page.relative_to(site).parts) - 1) + PDF_NAME
            text = f"The whole book as a PDF ({pdf.stat().st_size / 1e6:.0f}&nbsp;MB)"
            link = f'<p class="pdf-link"><a href="{address}">{text}</a></p>'
            after = after.replace(_CONTENTS, link + _CONTENTS, 1)
        if after != before:
            write_atomically(page, after.encode())
