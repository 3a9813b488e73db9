"""The book's pages agree with its notebooks, its library and its course material."""

import pkgutil
import re
from pathlib import Path

import nbformat
import papermill
import pytest

from scripts.course.handouts import instructor_copy, student_copy

ROOT = Path(__file__).parents[2]
CHAPTERS = sorted(ROOT.glob("book/[0-9]*.md"))
NOTEBOOKS = sorted(ROOT.glob("notebooks/*.ipynb"))


def read(name):
    return (ROOT / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda path: path.stem)
def test_a_chapter_has_tagged_exercises_that_the_course_plan_sets(chapter):
    pattern = r"\{exercise\} .* \((?:easy|medium|hard), (pencil|computer)\)\n:label: (\S+)"
    kinds, labels = zip(*re.findall(pattern, read(chapter)), strict=True)
    assert len(labels) == read(chapter).count("{exercise}") >= 3
    assert set(kinds) == {"pencil", "computer"}
    for label in labels:
        assert f"{{solution-start}} {label}" in read(chapter)
        assert f"<{label}>" in read("book/course_plan.md")


@pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda path: path.stem)
def test_the_student_copy_is_plain_markdown_without_solutions(chapter):
    instructor = instructor_copy(chapter)
    student = student_copy(instructor)
    nbformat.validate(student)
    text = "\n".join(cell.source for cell in student.cells)
    outside = re.sub(r"\{solution-start\}.*?\{solution-end\}", "", read(chapter), flags=re.S)
    code = [c for c in student.cells if c.cell_type == "code" and c.source != "# Your answer"]
    assert len(code) == outside.count("{code-cell}")
    assert "**Solution.**" not in text
    assert text.count("Your answer") == read(chapter).count("{exercise}")
    assert not re.findall(r"```\{.*|\{[a-z:]+\}`.*|^:label:.*", text, re.M)


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_listed_with_its_parameters(notebook):
    (row,) = [
        line for line in read("book/running.md").splitlines() if f"`{notebook.stem} <" in line
    ]
    assert re.findall(r"`(\w+)`", row.split("|")[2]) == list(papermill.inspect_notebook(notebook))
    assert f"notebooks/{notebook.stem}\n" in read("_toc.yml")


def test_every_function_that_a_page_names_exists():
    linked = [re.findall(r"\{py:\w+\}`~?([\w.]+)`", read(chapter)) for chapter in CHAPTERS]
    assert all(linked), "Each chapter links to the API reference."
    for name in set(re.findall(r"`(ftslib[\w.]+)", read("book/source_map.md"))).union(*linked):
        assert pkgutil.resolve_name(name)


CARDS = re.findall(r"```\{study\} (\w+) (\S+)\n(.+)\n```", read("book/gallery.md"))


def test_the_gallery_has_one_card_for_each_study():
    assert sorted(study for study, _, _ in CARDS) == sorted(path.stem for path in NOTEBOOKS)


@pytest.mark.parametrize(("study", "figure", "finding"), CARDS, ids=[card[0] for card in CARDS])
def test_a_card_takes_its_figure_and_its_numbers_from_the_study(study, figure, finding):
    cells = nbformat.read(ROOT / "notebooks" / f"{study}.ipynb", 4).cells
    names = [cell.metadata.get("mystnb", {}).get("figure", {}).get("name") for cell in cells]
    assert any("image/png" in out.get("data", {}) for out in cells[names.index(figure)].outputs)
    prose = " ".join(" ".join(c.source for c in cells if c.cell_type == "markdown").split())
    number = r"\d+(?:\.\d+)?%?"
    assert set(re.findall(number, finding)) <= set(re.findall(number, prose))
