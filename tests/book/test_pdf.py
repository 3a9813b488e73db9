"""Small books with the project's settings, typeset by TeX and read back."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from scripts.pdf.link import PDF_NAME
from scripts.pdf.requirements import shortfall

pytest.importorskip("jupyter_book")

import nbformat
import yaml
from bs4 import BeautifulSoup

from scripts.pdf.__main__ import JUPYTER_BOOK, build

ROOT = Path(__file__).parents[2]
pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(
        bool(shortfall()) or not shutil.which("pdftotext"), reason="needs TeX and pdftotext"
    ),
]

CHAPTER = r"""# Chapter {n}
## Theory
```{{prf:theorem}} Named
:label: theorem-{n}
Of {{cite:t}}`bosq2000`, with ‖x‖ and δ.

$$ a = b $$ (equation-{n})
```
```{{dropdown}} Proof
Folded argument.
```
```{{exercise}} First
:label: first-{n}
Use {{prf:ref}}`theorem-1`, {{eq}}`equation-1` and {{ref}}`first-1`.
```
```{{solution}} first-{n}
Worked answer.
```
```{{exercise}} Second
:label: second-{n}
Last question.
```
"""


def cell(source, data, tags=()):
    output = nbformat.v4.new_output("display_data", data)
    return nbformat.v4.new_code_cell(source, outputs=[output], metadata={"tags": list(tags)})


def write_book(root, cells, prose=""):
    ours = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
    config = {key: ours[key] for key in ("title", "author", "parse", "latex", "exclude_patterns")}
    config["execute"] = {"execute_notebooks": "off"}
    config["bibtex_bibfiles"] = [str(ROOT / name) for name in ours["bibtex_bibfiles"]]
    config["sphinx"] = {
        "local_extensions": {"scripts.pdf.extension": str(ROOT)},
        "extra_extensions": ["sphinx_exercise", "sphinx_proof"],
        "config": {"bibtex_reference_style": "author_year"},
    }
    first = {"file": "one", "sections": [{"file": "study"}]}
    parts = [
        {"caption": "Early", "numbered": 3, "chapters": [first]},
        {"caption": "Late", "numbered": 3, "chapters": [{"file": "two"}]},
        {"caption": "Appendices", "chapters": [{"file": "works"}]},
    ]
    opening = nbformat.v4.new_markdown_cell(f"# Study\n## Results\n{prose}")
    language = {"language_info": {"name": "python"}}
    files = {
        "_config.yml": yaml.safe_dump(config),
        "_toc.yml": yaml.safe_dump({"format": "jb-book", "root": "index", "parts": parts}),
        "index.md": "# Home\nSee [the study](study.ipynb).",
        "one.md": CHAPTER.format(n=1),
        "two.md": CHAPTER.format(n=2),
        "works.md": "# Bibliography\n```{bibliography}\n```",
        "study.ipynb": nbformat.writes(
            nbformat.v4.new_notebook(cells=[opening, *cells], metadata=language)
        ),
    }
    for name, text in files.items():
        (root / name).write_text(text, encoding="utf-8")
    return root


@pytest.fixture(scope="module")
def book(tmp_path_factory):
    """The PDF, and then the site, of a book with a table of twenty wide columns."""
    heads = pd.MultiIndex.from_product([["left & 5%", "right"], range(10)])
    wide = pd.DataFrame([range(700_000, 700_020)], ["[row_name]"], heads)
    table = {"text/html": wide.to_html(), "text/plain": "<pandas.Styler at 0x1>"}
    cells = [cell("shown_code", table), cell("folded_code", {"text/plain": "kept"}, ["hide-input"])]
    root = write_book(tmp_path_factory.mktemp("book"), cells)
    build(root)
    subprocess.run([sys.executable, "-c", JUPYTER_BOOK, "build", root, "-q"], check=True)
    return root / "_build"


@pytest.fixture(scope="module")
def text(book):
    pages = subprocess.check_output(["pdftotext", "-layout", book / PDF_NAME, "-"])
    return " ".join(pages.decode().split())


def test_the_numbers_are_those_of_the_site(book, text):
    for name in ("one", "study", "two"):
        page = BeautifulSoup((book / "html" / f"{name}.html").read_bytes(), "html.parser")
        numbered = page.select("article .caption-number, article .eqno")
        for number in numbered:
            assert number.text.strip(" #") in text
        for number in page.select("article .section-number"):
            assert f"{number.text.strip('. ')} {number.next_sibling}" in text
        assert len(numbered) == (0 if name == "study" else 4)
    assert text.count("Use Theorem 1.1, (1.1) and Exercise 1.1.") == 2
    assert re.search(r"See the study \(p\. ?\d+\)", text)


def test_what_the_site_folds_is_printed_but_for_code(text):
    assert re.search("Last question. Solutions Solution 2.1. Worked answer.", text)
    for words in ("Proof. Folded argument.", "shown_code", "kept", "Bosq [2000]", "Denis Bosq"):
        assert words in text
    assert "folded_code" not in text


def test_a_wide_table_is_continued_below_with_every_cell(text):
    assert re.findall(r"7000\d\d", text) == [str(n) for n in range(700_000, 700_020)]
    assert text.count("[row_name]") > 1
    assert "left & 5%" in text
    assert "<" not in text


def test_a_site_built_after_the_pdf_links_to_it(book):
    assert f'href="{PDF_NAME}"' in (book / "html" / "two.html").read_text(encoding="utf-8")
    assert (book / "html" / PDF_NAME).read_bytes() == (book / PDF_NAME).read_bytes()


def test_flawed_pages_fail_the_build_and_leave_the_last_pdf(tmp_path):
    prose = f"漢\n\n$$ {'x + ' * 60} y $$\n\n$\\ref{{nowhere}}$"
    last = write_book(tmp_path, [], prose) / "_build" / PDF_NAME
    last.parent.mkdir()
    last.write_bytes(b"earlier")
    with pytest.raises(SystemExit) as failure:
        build(tmp_path)
    for flaw in ("Missing character", "Overfull \\hbox", "LaTeX Warning: Reference `nowhere'"):
        assert f"study: {flaw}" in str(failure.value)
    assert last.read_bytes() == b"earlier"


def test_outputs_with_no_printed_form_fail_the_build(tmp_path, capfd):
    outputs = [{"text/plain": "<pandas.Styler at 0x1>"}, {"text/html": "<video></video>"}]
    with pytest.raises(SystemExit):
        build(write_book(tmp_path, [cell("x", data) for data in outputs]))
    said = capfd.readouterr().err
    assert "no form for print: <pandas.Styler" in said
    assert "HTML <video> has no form for print" in said
