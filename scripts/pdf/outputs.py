"""What code cells show in print: pictures before HTML, and HTML as real tables and paragraphs."""

import posixpath
import re
from typing import Any

from bs4 import BeautifulSoup, Comment, NavigableString, Tag
from docutils import nodes
from sphinx import addnodes
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx.util import logging

logger = logging.getLogger(__name__)

PREFERRED = ("image/png", "image/jpeg", "text/latex", "text/html", "text/markdown", "text/plain")
_PLACEHOLDER = re.compile(r"^\[?<[A-Za-z_][\w.]*[ :].*>\]?$", re.MULTILINE)
_INLINE = {
    "b": nodes.strong,
    "strong": nodes.strong,
    "i": nodes.emphasis,
    "em": nodes.emphasis,
    "code": nodes.literal,
    "sub": nodes.subscript,
    "sup": nodes.superscript,
    "span": nodes.inline,
}


def page_of(node: nodes.Node) -> str:
    """The name of the page from which a node of the whole book came."""
    while not isinstance(node, addnodes.start_of_file | nodes.document):
        node = node.parent
    return node["docname"]


def _blank(elements: list[nodes.Element]) -> bool:
    return not any(node.astext().strip() or node.get("morecols") for node in elements)


class PrintOutputs(SphinxPostTransform):
    """Choose one form of each output, and leave out the code that the site folds away."""

    builders = ("print",)
    default_priority = 3  # before MyST-NB chooses

    def run(self, **options: Any) -> None:
        for cell in self._elements("cell_code"):
            if cell.get("hide_mode") in ("all", "input", "input+output"):
                cell[:] = [part for part in cell if part.get("nb_element") != "cell_code_source"]
        for bundle in self._elements("mime_bundle"):
            self._choose(bundle)
        for raw in list(self.document.findall(nodes.raw)):
            if raw["format"] == "html":
                self._convert(raw)

    def _elements(self, kind: str) -> list[nodes.container]:
        containers = self.document.findall(nodes.container)
        return [node for node in containers if node.get("nb_element") == kind]

    def _choose(self, bundle: nodes.container) -> None:
        forms = {form["mime_type"]: form for form in bundle.children}
        best = next((kind for kind in PREFERRED if kind in forms), None)
        if forms and (
            not best or (best == "text/plain" and _PLACEHOLDER.match(forms[best].astext()))
        ):
            shown = bundle.astext()[:80]
            logger.warning("an output has no form for print: %s", shown, location=page_of(bundle))
        bundle.parent.replace(bundle, forms[best].children if best else [])

    def _convert(self, raw: nodes.raw) -> None:
        reader = HtmlReader(page_of(raw))
        soup = BeautifulSoup(raw.astext(), "html.parser")
        inline = isinstance(raw.parent, nodes.TextElement)
        raw.parent.replace(raw, reader.inlines(soup) if inline else reader.blocks(soup))


class HtmlReader:
    """Turns the HTML of an output into docutils nodes, and warns of a tag that it cannot."""

    def __init__(self, page: str) -> None:
        self.page = page

    def blocks(self, parent: Tag) -> list[nodes.Element]:
        found: list[nodes.Element] = []
        loose = nodes.paragraph()
        for child in parent.children:
            if child.name in (None, "a", "br", *_INLINE):
                loose += self._inline(child)
                continue
            found += [loose, *self._block(child)]
            loose = nodes.paragraph()
        found.append(loose)
        empty = [node for node in found if isinstance(node, nodes.paragraph) and _blank([node])]
        return [node for node in found if node not in empty]

    def inlines(self, parent: Tag) -> list[nodes.Node]:
        return [node for child in parent.children for node in self._inline(child)]

    def _inline(self, tag: Any) -> list[nodes.Node]:
        if isinstance(tag, NavigableString):
            return [] if isinstance(tag, Comment) else [nodes.Text(re.sub(r"[ \t\r\n]+", " ", tag))]
        if tag.name in _INLINE:
            return [_INLINE[tag.name]("", "", *self.inlines(tag))]
        if tag.name == "br":
            return [nodes.Text(" ")]
        if tag.name == "a":
            return [self._link(tag)]
        logger.warning("HTML <%s> has no form for print", tag.name, location=self.page)
        return []

    def _link(self, tag: Tag) -> nodes.reference:
        address = str(tag.get("href", ""))
        path, _, anchor = address.partition("#")
        if "://" not in address and path.endswith(".html"):
            page = posixpath.normpath(posixpath.join(posixpath.dirname(self.page), path[:-5]))
            address = f"%{page}#{anchor}" if anchor else f"%{page}"
        text = nodes.inline("", "", *self.inlines(tag), classes=["doc"])
        return nodes.reference("", "", text, refuri=address)

    def _block(self, tag: Tag) -> list[nodes.Element]:
        match tag.name:
            case "style":
                return []
            case "p":
                return [nodes.paragraph("", "", *self.inlines(tag))]
            case "h1" | "h2" | "h3" | "h4":
                return [nodes.rubric("", "", *self.inlines(tag))]
            case "ol" | "ul":
                items = [nodes.list_item("", *self.blocks(li)) for li in tag("li", recursive=False)]
                kind = nodes.enumerated_list if tag.name == "ol" else nodes.bullet_list
                return [kind("", *items)] if items else []
            case "table":
                return self._table(tag)
            case "details":
                return [self._unfolded(tag)]
            case "div" if "conclusion" in tag.get_attribute_list("class"):
                verdict = tag["class"][-1].replace("-", "")
                return [
                    nodes.container(
                        "", *self.blocks(tag), environment="conclusion", argument=verdict
                    )
                ]
            case "div":
                return self.blocks(tag)
        logger.warning("HTML <%s> has no form for print", tag.name, location=self.page)
        return []

    def _unfolded(self, details: Tag) -> nodes.container:
        summary = self.inlines(details.summary.extract()) if details.summary else []
        body = self.blocks(details)
        if len(body) == 1 and isinstance(body[0], nodes.paragraph):
            body[0][:0] = [nodes.emphasis("", "", *summary, nodes.Text(". "))]
        else:
            body.insert(0, nodes.paragraph("", "", *summary, classes=["lead-in"]))
        return nodes.container("", *body, environment="smallprint")

    def _table(self, table: Tag) -> list[nodes.Element]:
        head = self._rows(table.select("thead > tr"))
        lines = [row for row in table("tr") if row.parent.name != "thead"]
        body = self._rows(lines)
        stubs = max((len(row("th")) for row in lines), default=0)
        if len(head) > 1 and stubs and _blank(head[-1][stubs:]) and _blank(head[-2][:stubs]):
            names = head.pop()  # pandas gives the names of the index a row of their own
            head[-1][:stubs] = names[:stubs]
        group = nodes.tgroup("", nodes.thead("", *head), nodes.tbody("", *body))
        caption = [nodes.paragraph("", "", *self.inlines(table.caption))] if table.caption else []
        return [*caption, nodes.table("", group, stubs=stubs, classes=["dataframe"])]

    def _rows(self, lines: list[Tag]) -> list[nodes.row]:
        """Rows in which blank cells stand below a cell that spans several."""
        rows, covered = [], set()
        for number, line in enumerate(lines):
            row, column = nodes.row(), 0
            for cell in line(["th", "td"]):
                while (number, column) in covered:
                    row += nodes.entry()
                    column += 1
                across, down = (int(cell.get(span, 1)) for span in ("colspan", "rowspan"))
                covered |= {(number + i, column + j) for i in range(down) for j in range(across)}
                row += nodes.entry("", *self.blocks(cell), morecols=across - 1)
                column += across
            rows.append(row)
        return rows
