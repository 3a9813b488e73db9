"""A Sphinx extension with the builder `print`, which writes the book's LaTeX.

It reads the same parsed and executed pages as the site, so it changes no setting that they
depend on.
"""

import shutil
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.builders.latex import LaTeXBuilder

from scripts.pdf.fonts import BUNDLED
from scripts.pdf.link import link_from_site
from scripts.pdf.outputs import PrintOutputs
from scripts.pdf.references import PrintReferences
from scripts.pdf.structure import PrintStructure
from scripts.pdf.translator import PrintTranslator

STYLE = Path(__file__).with_name("book.sty")


class PrintBuilder(LaTeXBuilder):
    name = "print"
    epilog = ""
    default_translator_class = PrintTranslator

    def init(self) -> None:
        self.config.latex_engine = "xelatex"
        self.config.latex_use_xindy = False
        super().init()

    def init_context(self) -> None:
        super().init_context()
        self.context.update(
            babel="",
            polyglossia="",
            fncychap="",
            fontpkg="",
            fvset="",
            geometry="",
            extraclassoptions="openany",
            passoptionstopackages=r"\PassOptionsToPackage{no-math}{fontspec}",
            preamble=r"\usepackage{book}",
            maketitle=r"\titlepages",
            tableofcontents=r"\contentspages",
            figure_align="H",
        )

    def init_multilingual(self) -> None:
        """LaTeX hyphenates English without a language package."""

    def init_document_data(self) -> None:
        config = self.config
        title = config.html_title or config.project
        self.document_data = [(config.root_doc, "book.tex", title, config.author, "manual")]
        self.titles = []

    def get_contentsname(self, indexfile: str) -> str:
        return "Contents"

    def update_doc_context(self, *details: Any) -> None:
        super().update_doc_context(*details)
        self.context.update(papersize="a4paper", pointsize="11pt", docclass="book")

    def copy_support_files(self) -> None:
        super().copy_support_files()
        for file in (STYLE, *BUNDLED):
            shutil.copyfile(file, Path(self.outdir, file.name))


def offer_pdf(app: Sphinx, error: Exception | None) -> None:
    if app.builder.name == "html" and error is None:
        link_from_site(Path(app.outdir))


def setup(app: Sphinx) -> dict[str, bool]:
    app.add_builder(PrintBuilder)
    for transform in (PrintStructure, PrintOutputs, PrintReferences):
        app.add_post_transform(transform)
    app.connect("build-finished", offer_pdf, priority=900)
    return {"parallel_read_safe": True}
