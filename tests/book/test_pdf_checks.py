"""The parts of `make pdf` that need neither Sphinx nor TeX."""

import re
import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scripts import tasks
from scripts.pdf import requirements
from scripts.pdf.columns import GAP, Column, lay_out
from scripts.pdf.link import PDF_NAME, link_from_site
from scripts.pdf.typesetting import flaws


@pytest.mark.parametrize(
    "line",
    [
        r"Overfull \hbox (3.4pt too wide) in paragraph at lines 5--6",
        r"Overfull \vbox (40.0pt too high) has occurred while \output is active []",
        "Missing character: There is no 漢 (U+6F22) in font [texgyrepagella-regular.otf]!",
        "LaTeX Warning: Reference `a' on page 1 undefined on input line 5.",
        "LaTeX Warning: Hyper reference `a' on page 1 undefined on input line 5.",
        "LaTeX Warning: Citation `a' on page 1 undefined on input line 5.",
        "LaTeX Warning: Label `a' multiply defined.",
        "./book.tex:63: Undefined control sequence.",
    ],
)
def test_a_flaw_is_reported_with_its_page(line):
    log = f"Now setting book/one\n[1]\nNow setting book/two\n{line}\nNow setting book/three"
    assert flaws(log) == [f"book/two: {line}"]


def test_what_no_reader_would_see_passes():
    log = "Overfull \\hbox (1.9pt too wide) at line 5\nUnderfull \\hbox (badness 10000) at line 6"
    assert flaws(log) == []


def test_without_tex_the_task_names_what_to_install_before_it_installs_anything(tmp_path):
    code = "from scripts import tasks; tasks.install = None; tasks.main(['pdf'])"
    done = subprocess.run(
        [sys.executable, "-c", f"import os; os.environ['PATH'] = {str(tmp_path)!r}; {code}"],
        cwd=tasks.ROOT,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 1
    assert "Traceback" not in done.stderr
    for words in ("xelatex", requirements.DEBIAN, "macOS", "Windows"):
        assert words in done.stderr


def test_a_missing_package_and_font_are_named(monkeypatch):
    present = set(requirements.PACKAGES) - {"tcolorbox.sty", "texgyrepagella-math.otf"}
    monkeypatch.setattr(requirements.shutil, "which", str)
    monkeypatch.setattr(requirements, "locate", lambda *files: present)
    with pytest.raises(SystemExit, match="tlmgr install tcolorbox tex-gyre-math\n"):
        requirements.require_tex()


@pytest.mark.parametrize("name", [".ci/run", ".github/workflows/book.yml", "docs/installing.md"])
def test_all_name_the_same_debian_packages(name):
    assert requirements.DEBIAN in (tasks.ROOT / name).read_text(encoding="utf-8")


def test_the_site_links_to_the_pdf_once_and_only_while_it_exists(tmp_path):
    site, plain = tmp_path / "html", '<div><nav class="bd-links bd-docs-nav"></nav></div>'
    link_from_site(site)
    assert not site.exists()
    pages = [site / "search.html", site / "book" / "api" / "index.html"]
    for page in pages:
        page.parent.mkdir(parents=True, exist_ok=True)
        page.write_text(plain)
    for edition in (b"first", b"second"):
        (tmp_path / PDF_NAME).write_bytes(edition)
        link_from_site(site)
        for page in pages:
            (address,) = re.findall('href="(.*?)"', page.read_text())
            assert (page.parent / address).resolve() == (site / PDF_NAME).resolve()
        assert (site / PDF_NAME).read_bytes() == edition
    (tmp_path / PDF_NAME).unlink()
    link_from_site(site)
    assert [page.read_text() for page in pages] == [plain, plain]
    assert not (site / PDF_NAME).exists()


widths = st.tuples(st.floats(1, 12), st.floats(0, 80), st.floats(0, 30))
columns = widths.map(lambda w: Column(w[0], w[0] + w[1], w[0] + w[1] + w[2]))


@settings(derandomize=True, deadline=None, max_examples=60)
@given(st.lists(columns, min_size=3, max_size=30), st.integers(1, 2))
def test_a_table_fits_the_line_and_loses_no_column(table, stubs):
    blocks = lay_out(table, stubs, line=440)
    shown = [j for block in blocks for j in list(block.widths)[stubs:]]
    assert shown == list(range(stubs, len(table)))
    for size, widths in blocks:
        assert list(widths)[:stubs] == list(range(stubs))
        assert size * (sum(widths.values()) + GAP * (len(widths) - 1)) <= 440 + 1e-6
        assert all(width >= table[j].word for j, width in widths.items())
