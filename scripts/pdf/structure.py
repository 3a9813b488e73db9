"""Parts, theorems and exercises as a printed book has them.

Every number is the one that Sphinx gave the site. LaTeX counts only the pages.
"""

from typing import Any

from docutils import nodes
from sphinx import addnodes
from sphinx.environment import BuildEnvironment
from sphinx.transforms.post_transforms import SphinxPostTransform
from sphinx_exercise.nodes import is_exercise_node, solution_node
from sphinx_proof.nodes import NODE_TYPES, proof_node, unenumerable_node

from scripts.pdf.outputs import page_of

TWO_COLUMNS = ("book/subject_index",)  # below the title and the first paragraph
_STATEMENTS = (*NODE_TYPES.values(), unenumerable_node)


def site_number(env: BuildEnvironment, node: nodes.Element, counter: str) -> str:
    """The number of a figure, equation, theorem or exercise, or nothing if it has none."""
    numbers = env.toc_fignumbers.get(page_of(node), {}).get(counter, {})
    return next((".".join(map(str, numbers[name])) for name in node["ids"] if name in numbers), "")


def _environment(name: str, title: list[nodes.Node], body: list[nodes.Node]) -> nodes.container:
    """An environment of book.sty, whose argument is the title."""
    heading = nodes.inline("", "", *title, classes=["argument"])
    return nodes.container("", heading, *body, environment=name)


def _heading(name: str, remark: list[nodes.Node]) -> list[nodes.Node]:
    return [nodes.strong(text=name.strip()), *remark]


class PrintStructure(SphinxPostTransform):
    builders = ("print",)
    default_priority = 2  # before the extensions number their own nodes

    def run(self, **options: Any) -> None:
        for page in self.document.findall(addnodes.start_of_file):
            for child in page.children:
                child.parent = page  # Sphinx leaves it pointing to the page's own tree
        self._divide_into_parts()
        for node in list(self.document.findall(lambda node: isinstance(node, _STATEMENTS))):
            self._statement(node)
        for node in list(self.document.findall(proof_node)):
            opening = node.next_node(nodes.Text)
            opening.parent.replace(opening, nodes.Text(opening.removeprefix("Proof. ")))
            node.replace_self(_environment("bookproof", [nodes.Text("Proof")], node[0].children))
        for node in list(self.document.findall(nodes.container)):
            if node.get("design_component") == "dropdown":
                title, body = (node[0].children, node[1:]) if node["has_title"] else ([], node[:])
                is_proof = node.astext().startswith("Proof")
                node.replace_self(_environment("bookproof" if is_proof else "aside", title, body))
            elif "study-card" in node["classes"]:
                title, *finding, picture = node.children
                link = nodes.paragraph("", "", *title.children, classes=["lead-in"])
                node.replace_self(_environment("card", [picture], [link, *finding]))
        for node in list(self.document.findall(nodes.admonition)):
            node.replace_self(_environment("notice", node[0].children, node[1:]))
        self._exercises()
        for page in self.document.findall(addnodes.start_of_file):
            if page["docname"] in TWO_COLUMNS:
                section = page.next_node(nodes.section)
                section[2:] = [_environment("twocolumns", [], section[2:])]

    def _divide_into_parts(self) -> None:
        """Make the landing page a preface, and the captions of the contents parts."""
        root = self.document.next_node(nodes.section)
        root[0][:] = [nodes.Text("Preface")]
        trees = self.env.tocs[self.config.root_doc].findall(addnodes.toctree)
        captions = {tree["includefiles"][0]: tree.get("caption") for tree in trees}
        pages = self.document.findall(addnodes.start_of_file)
        for page in [page for page in pages if page_of(page.parent) == self.config.root_doc]:
            page.parent.remove(page)
            if caption := captions.get(page["docname"]):
                self.document += _environment("bookpart", [nodes.Text(caption)], [])
            self.document += page

    def _statement(self, node: nodes.Element) -> None:
        title, content = node.children
        name = f"{node['realtype'].title()} {site_number(self.env, node, node['countertype'])}"
        style = "statement" if node["realtype"] not in ("algorithm", "example") else "procedure"
        node.replace_self(_environment(style, _heading(name, title.children), content.children))

    def _exercises(self) -> None:
        """Set the exercises, and after the last of a page their solutions, which the site folds."""
        numbers, last = {}, {}
        for node in list(self.document.findall(is_exercise_node)):
            title, *body = node.children
            numbers[node["label"]] = number = site_number(self.env, node, "exercise")
            remark = [nodes.Text(" "), *title[1].children] if len(title) > 1 else []
            exercise = _environment("exercise", _heading(f"Exercise {number}", remark), _flat(body))
            exercise["label"] = f"exercise:{node['label']}"  # the one that sphinx-exercise links to
            last[page_of(node)] = exercise
            node.replace_self(exercise)
        gathered: dict[str, nodes.container] = {}
        for node in list(self.document.findall(solution_node)):
            page = page_of(node)
            if page not in gathered:
                gathered[page] = nodes.container("", nodes.rubric(text="Solutions"))
                anchor = last.get(page, node)
                anchor.parent.insert(anchor.parent.index(anchor) + 1, gathered[page])
            title = _heading(f"Solution {numbers[node['target_label']]}", [])
            solution = _environment("solution", title, _flat(node[1:]))
            solution["ids"] = node["ids"]
            gathered[page] += solution
            node.parent.remove(node)


def _flat(body: list[nodes.Node]) -> list[nodes.Node]:
    """The content without the untitled sections in which sphinx-exercise wraps it."""
    parts = [node.children if isinstance(node, nodes.section) else [node] for node in body]
    return [node for part in parts for node in part]
