"""Write the commands of book.sty where Sphinx's LaTeX would overflow, or differ from the site."""

import re
from pathlib import Path

from docutils import nodes
from PIL import Image
from sphinx import addnodes
from sphinx.writers.latex import LaTeXTranslator

from scripts.pdf.fonts import has_glyph
from scripts.pdf.references import label_of
from scripts.pdf.structure import site_number
from scripts.pdf.tables import CODE_BREAK, table_latex

FULL_WIDTH = 8.0  # inches of a figure that fills the line
CODE_COLUMNS = 100  # characters of code that fill the line
UNBROKEN_CODE = 8  # lines of a block that is never split between pages
BOXES = ("statement", "procedure", "notice", "exercise", "conclusion")
_NAME_AND_NUMBER = re.compile(r"(?i)\b(chapter|section|figure|table|theorem|exercise)\s(?=\d)")
_LEVELS = ("chapter", "section", "subsection", "subsubsection", "paragraph")


def _ancestors(node: nodes.Node) -> list[nodes.Element]:
    return [node.parent, *_ancestors(node.parent)] if node.parent is not None else []


def _is_boxed(node: nodes.Node) -> bool:
    return any(
        above.get("environment") in BOXES or isinstance(above, nodes.Admonition | nodes.figure)
        for above in _ancestors(node)
    )


class PrintTranslator(LaTeXTranslator):
    def latex_of(self, node: nodes.Element) -> str:
        """The LaTeX of a node's children."""
        self.pushbody([])
        for child in node.children:
            child.walkabout(self)
        return "".join(self.popbody()).replace("\\sphinxAtStartPar\n", "").strip()

    def generate_indices(self) -> str:
        return ""  # sphinx-proof would list the labels of the theorems

    def visit_document(self, node: nodes.Element) -> None:
        super().visit_document(node)
        self.this_is_the_title = 0
        self.body.append(f"\\pagesource{{{node['docname']}}}\n")

    def visit_start_of_file(self, node: nodes.Element) -> None:
        super().visit_start_of_file(node)
        self.body.append(f"\\pagesource{{{node['docname']}}}\n")

    def visit_title(self, node: nodes.Element) -> None:
        section = node.parent
        if not isinstance(section, nodes.section):
            return super().visit_title(node)
        numbers = self.builder.env.toc_secnumbers.get(self.curfilestack[-1], {})
        opens_page = isinstance(section.parent, addnodes.start_of_file)
        number = numbers.get("" if opens_page else f"#{section['ids'][0]}") or ()
        depth = sum(isinstance(above, nodes.section) for above in _ancestors(section))
        self.in_title = 1
        title = self.latex_of(node)
        self.in_title = 0
        level = _LEVELS[min(depth, len(_LEVELS) - 1)]
        self.body.append(f"\\heading{{{level}}}{{{'.'.join(map(str, number))}}}{{{title}}}\n")
        self.body.append(self.hypertarget_to(section))
        raise nodes.SkipNode

    def visit_container(self, node: nodes.Element) -> None:
        labels = self.hypertarget_to(node, anchor=True) if node["ids"] else ""
        if "label" in node:
            labels += self.hypertarget(node["label"], withdoc=False, anchor=False)
        name = node.get("environment")
        if not name:
            self.body.append(labels)
            return
        argument = node.get("argument", "")
        if node.children and "argument" in node[0]["classes"]:
            argument = self.latex_of(node.pop(0))
        runs_in = node.children and isinstance(node[0], nodes.paragraph)
        self.body.append(f"\n\\begin{{{name}}}{{{argument}}}{labels}\\ignorespaces ")
        if not runs_in:
            self.body.append("\\bodybelow ")
        content = self.latex_of(node)
        self.body.append(f"{content}\n\\end{{{name}}}\n")
        raise nodes.SkipNode

    def depart_container(self, node: nodes.Element) -> None:
        pass

    def visit_paragraph(self, node: nodes.Element) -> None:
        all_bold = len(node) == 1 and isinstance(node[0], nodes.strong)
        in_text = isinstance(node.parent, nodes.section | nodes.container)
        if not ("lead-in" in node["classes"] or (all_bold and in_text)):
            return super().visit_paragraph(node)
        self.body.append(f"\n\\leadin{{{self.latex_of(node)}}}\n")
        raise nodes.SkipNode

    def visit_rubric(self, node: nodes.rubric) -> None:
        self.body.append("\n\\keeplines{7}")
        super().visit_rubric(node)

    def visit_table(self, node: nodes.Element) -> None:
        if node["ids"]:
            self.body.append(self.hypertarget_to(node, anchor=True))
        if isinstance(node[0], nodes.title):
            number = site_number(self.builder.env, node, "table")
            self.body.append(f"\n\\leadin{{\\textbf{{Table {number}}} {self.latex_of(node[0])}}}\n")
        self.body.append(table_latex(node, self.latex_of, _is_boxed(node)))
        raise nodes.SkipNode

    def visit_figure(self, node: nodes.Element) -> None:
        number = site_number(self.builder.env, node, "figure")
        self.body.append(f"\n\\begin{{bookfigure}}{{{number}}}")
        self.body.append(self.hypertarget_to(node, anchor=True))

    def depart_figure(self, node: nodes.Element) -> None:
        self.body.append("\\end{bookfigure}\n")

    def visit_caption(self, node: nodes.Element) -> None:
        if not isinstance(node.parent, nodes.figure):
            return super().visit_caption(node)
        self.body.append(f"\\figurecaption{{{self.latex_of(node)}}}\n")
        raise nodes.SkipNode

    def visit_image(self, node: nodes.Element) -> None:
        """Scale all figures alike, so that their type is of one size."""
        with Image.open(Path(self.builder.srcdir, node["uri"])) as image:
            inches = image.width / image.info.get("dpi", (100,))[0]
        name = self.builder.images[node["uri"]]
        self.body.append(f"\n\\bookimage{{{min(inches / FULL_WIDTH, 1):.3f}}}{{{name}}}\n")
        raise nodes.SkipNode

    def visit_math_block(self, node: nodes.Element) -> None:
        if node.get("nowrap"):
            return super().visit_math_block(node)
        formula = re.sub(r"\n\s*\n", r"\\\\" + "\n", node.astext().strip())
        number = site_number(self.builder.env, node, "displaymath")
        label = (
            f"\\label{{equation:{node['docname']}:{node['label']}}}" if node.get("label") else ""
        )
        if "\\\\" in formula:
            formula = f"\\begin{{aligned}}{formula}\\end{{aligned}}"
        self.body.append(f"\\formula{{{number}}}{{{label}}}{{{formula}}}\n")
        raise nodes.SkipNode

    def visit_literal_block(self, node: nodes.Element) -> None:
        """Shrink a block whose lines are a little too long; Sphinx wraps those that still are."""
        lines = node.astext().splitlines()
        longest = max(map(len, lines), default=0)
        room = CODE_COLUMNS - 6 if _is_boxed(node) else CODE_COLUMNS
        if any(isinstance(above, addnodes.desc) for above in _ancestors(node)):
            room = CODE_COLUMNS - 10
        scale = max(room / max(longest, room), 0.85)
        if node.parent.get("nb_element") == "cell_code_output" and node.parent.previous_sibling():
            self.body.append("\n\\closeup" if node is node.parent[0] else "")
        style = "outputstyle" if "output" in node["classes"] else "codestyle"
        self.body.append(f"\n\\{style}{{{scale:.3f}}}")
        self.body.append(f"\\keeplines{{{len(lines) if len(lines) <= UNBROKEN_CODE else 4}}}")
        super().visit_literal_block(node)

    visit_doctest_block = visit_literal_block

    def visit_inline(self, node: nodes.Element) -> None:
        if "page_of_label" not in node:
            return super().visit_inline(node)
        self.body.append(f"\\onpage{{{self.idescape(node['page_of_label'])}}}")
        raise nodes.SkipNode

    def visit_number_reference(self, node: nodes.Element) -> None:
        label = self.idescape(label_of(node))
        self.body.append(f"\\hyperref[{label}]{{{self.encode(node.astext())}}}")
        raise nodes.SkipNode

    def visit_Text(self, node: nodes.Text) -> None:
        if isinstance(node.parent, nodes.literal) and not self.in_title:
            self.body.append("\\codebreak{}".join(map(self.encode, CODE_BREAK.split(node))))
            return
        text = self.encode(_NAME_AND_NUMBER.sub("\\1\xa0", node.astext()))
        self.body.append("".join(c if has_glyph(c) else f"\\rareglyph{{{c}}}" for c in text))
