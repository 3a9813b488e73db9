"""Links, the bibliography and the index, for a reader who cannot click."""

import re
from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.transforms.post_transforms import SphinxPostTransform

from scripts.pdf.outputs import page_of

_TO_A_SECTION = {"std-ref", "std-doc", "doc"}
_HAS_NUMBER = re.compile(r"(?i)(chapters?|section|exercise)\s\d")
_MODULES = re.compile(r"(?<=\()(\w+\.)+(?=\w+ )")


def label_of(reference: nodes.Element) -> str:
    """The LaTeX label at which a link within the book points."""
    if "refid" in reference:
        return f"{page_of(reference)}:{reference['refid']}"
    page, _, anchor = reference["refuri"].removeprefix("%").partition("#")
    return f"{page}:{anchor or ':doc'}"


class PrintReferences(SphinxPostTransform):
    builders = ("print",)
    default_priority = 700  # once links are resolved, and before Sphinx moves the bibliography

    def run(self, **options: Any) -> None:
        for link in list(self.document.findall(nodes.reference)):
            if _needs_page(link):
                # The text stands in for the page number while tables are measured.
                page = nodes.inline(text=" (p.\xa0000)", page_of_label=label_of(link))
                link.parent.insert(link.parent.index(link) + 1, page)
        for citation in list(self.document.findall(nodes.citation)):
            entry = [child for child in citation if not isinstance(child, nodes.label)]
            work = nodes.container("", *entry, environment="citedwork", ids=citation["ids"])
            citation.parent.replace(citation, work)
        for index in self.document.findall(addnodes.index):  # a method's class is enough
            index["entries"] = [
                (kind, _MODULES.sub("", text), *rest) for kind, text, *rest in index["entries"]
            ]


def _needs_page(link: nodes.reference) -> bool:
    internal = "refid" in link or link.get("refuri", "").startswith("%")
    text = link.next_node(nodes.inline)
    if not internal or text is None or isinstance(link.parent, nodes.title):
        return False
    return bool(_TO_A_SECTION & set(text["classes"])) and not _HAS_NUMBER.search(link.astext())
