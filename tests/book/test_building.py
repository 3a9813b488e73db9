"""The build, on a small book. Its cache saves time, and never hides a change or a failure."""

import io
import os
import re
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import nbformat
import numpy as np
import pytest
import yaml
from matplotlib.figure import Figure
from PIL import Image

pytest.importorskip("myst_nb")

from scripts.book import execution, launching, slimming

ROOT = Path(__file__).parents[2]
CONFIG = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
HEAD = "---\nfile_format: mystnb\nkernelspec: {name: python3, display_name: Python}\n---\n# Title\n"


class Book:
    """A small book with the project's settings, and a library of one line."""

    def __init__(self, root):
        self.root = root
        self.configure(url="")
        self.write("_toc.yml", "format: jb-book\nroot: one\nchapters: [{file: two}]")
        self.write("ftslib/__init__.py", "answer = 41")
        self.write("data/results/study.csv", "id,value")
        self.write("two.md", "# No code")

    def configure(self, url):
        ours = {k: v for k, v in CONFIG["sphinx"]["config"].items() if k.startswith("nb_")}
        config = {key: CONFIG[key] for key in ("execute", "exclude_patterns")}
        config["repository"] = CONFIG["repository"] | {"url": url}
        config["sphinx"] = {
            "recursive_update": CONFIG["sphinx"]["recursive_update"],
            "extra_extensions": [execution.__name__, launching.__name__],
            "config": ours | {"html_theme_options": {"use_download_button": True}},
        }
        self.write("_config.yml", yaml.safe_dump(config))

    def write(self, name, text):
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        (self.root / name).write_text(text)

    def chapter(self, name, code, prose=""):
        self.write(f"{name}.md", f"{HEAD}{prose}\n```{{code-cell}}\n{code}\n```\n")

    def build(self):
        """Whether the build passed, and the chapters that it ran."""
        done = subprocess.run(
            [sys.executable, "-m", "scripts.book", self.root],
            env=os.environ | {"PYTHONDONTWRITEBYTECODE": "1", "LOKY_MAX_CPU_COUNT": "2"},
            cwd=ROOT,
            capture_output=True,
            text=True,
        )
        self.log = done.stdout + done.stderr
        return done.returncode == 0, sorted(re.findall(r"^Ran (\w+)", done.stdout, re.M))

    def page(self, name):
        return (self.root / "_build" / "html" / f"{name}.html").read_text(encoding="utf-8")


@pytest.fixture
def book(tmp_path):
    return Book(tmp_path)


@pytest.mark.parametrize(
    "name", ["ftslib/__init__.py", "ftslib/datasets/new.csv", "data/results/study.csv"]
)
def test_the_fingerprint_follows_the_library_and_the_data(book, name):
    before = execution.fingerprint(book.root)
    book.write("ftslib/__pycache__/x.pyc", "")
    assert execution.fingerprint(book.root) == before
    book.write(name, "changed")
    assert execution.fingerprint(book.root) != before


def test_the_fingerprint_follows_the_installed_versions(book, monkeypatch):
    monkeypatch.syspath_prepend(book.root / "site")
    found = set()
    for version in ("1.0", "1.1"):
        book.write("site/extra.dist-info/METADATA", f"Name: extra\nVersion: {version}\n")
        found.add(execution.fingerprint(book.root))
    assert len(found) == 2


@pytest.mark.slow
def test_only_what_changed_is_run_again(book):
    code = "import ftslib; ftslib.answer * 100"
    book.chapter("one", code)
    book.chapter("two", "1")
    assert book.build() == (True, ["one", "two"]), book.log
    book.chapter("one", code, "New prose")
    book.chapter("two", "1111 * 2")
    assert book.build() == (True, ["two"]), book.log
    assert all(text in book.page("one") for text in ("4100", "New prose"))
    assert "2222" in book.page("two")
    book.write("ftslib/__init__.py", "answer = 42")
    assert book.build() == (True, ["one", "two"]), book.log
    assert "4200" in book.page("one")


@pytest.mark.slow
def test_a_chapter_that_raises_fails_every_build(book):
    book.chapter("one", "1 / 0")
    for _ in range(2):
        assert book.build() == (False, [])
        assert "ZeroDivisionError" in book.log


@pytest.mark.slow
def test_a_warning_of_a_chapter_or_of_sphinx_fails_every_build(book):
    book.chapter("one", "import warnings; warnings.warn('careful')")
    book.write("two.md", "# No code\n```{nonsense}\n```")
    for _ in range(2):
        assert book.build() == (False, ["one"])
        assert "stderr was found" in book.log
        assert "nonsense" in book.log


@pytest.mark.slow
def test_output_is_not_kept_if_the_library_changed_while_it_was_made(book):
    book.chapter("one", "open('ftslib/new.py', 'w').close()")
    assert book.build() == (False, [])
    assert "changed meanwhile" in book.log


@pytest.mark.slow
@pytest.mark.skipif(os.cpu_count() < 2, reason="needs two cores")
def test_two_chapters_run_at_once_with_one_thread_each(book, monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "2")
    meet = (
        "import os, time\nopen('{}', 'w').close()\n"
        "assert any(os.path.exists('{}') or time.sleep(0.1) for _ in range(600))\n"
        "assert os.environ['OPENBLAS_NUM_THREADS'] == '1'"
    )
    book.chapter("one", meet.format("a", "b"))
    book.chapter("two", meet.format("b", "a"))
    assert book.build() == (True, ["one", "two"]), book.log


@pytest.mark.slow
def test_naming_the_repository_gives_pages_with_code_their_launch_buttons(book):
    def links(page):
        return re.findall(r'href="(https://(?:mybinder|colab)[^"]*)"', book.page(page))

    book.chapter("one", "1")
    book.configure(url="https://github.com/no-such-owner/no-such-book")
    assert book.build()[0], book.log
    assert links("one") == [
        "https://mybinder.org/v2/gh/no-such-owner/no-such-book/main?urlpath=lab/tree/one.md",
        "https://colab.research.google.com/github/no-such-owner/no-such-book/blob/colab/one.ipynb",
    ]
    assert links("two") == []
    install = nbformat.read(book.root / "_build" / "colab" / "one.ipynb", 4).cells[0].source
    assert '"ftslib @ git+https://github.com/no-such-owner/no-such-book@main"' in install
    book.configure(url="")
    assert book.build()[0], book.log
    assert links("one") == []
    assert not (book.root / "_build" / "colab").exists()


def test_the_address_of_the_repository_is_checked():
    def named(url):
        return launching.repository(SimpleNamespace(html_theme_options={"repository_url": url}))

    assert {named(f"https://github.com/a/b.c{end}") for end in ("", "/", ".git")} == {"a/b.c"}
    for url in ("a/b", "https://gitlab.com/a/b", "https://github.com/a/b/tree/main"):
        with pytest.raises(Exception, match="OWNER/NAME"):
            named(url)


@pytest.mark.slow
def test_every_page_with_code_has_a_plain_notebook_for_colab():
    chapters = [p for p in ROOT.glob("book/*.md") if "{code-cell}" in p.read_text(encoding="utf-8")]
    for page in [*chapters, *ROOT.glob("notebooks/*.ipynb")]:
        notebook = launching.colab_copy(page, "SOURCE")
        nbformat.validate(notebook)
        assert ("[rivals]" in notebook.cells[0].source) == (page.stem == "league")
        assert not re.findall(r"\{[a-z:]+\}`.*", "\n".join(c.source for c in notebook.cells))


def test_a_palette_shrinks_a_figure_and_keeps_its_colours():
    figure, rng, png = Figure(), np.random.default_rng(0), io.BytesIO()
    left, right = figure.subplots(1, 2)
    left.plot(rng.normal(size=(50, 10)).cumsum(axis=0), linewidth=0.7)
    right.imshow(rng.normal(size=(40, 40)))
    figure.savefig(png)
    smaller = slimming.with_palette(png.getvalue())
    before, after = (
        np.array(Image.open(f).convert("RGB"), int) for f in (png, io.BytesIO(smaller))
    )
    assert len(smaller) < 0.6 * len(png.getvalue())
    assert np.abs(before - after).max() < 32
    assert np.abs(before - after).mean() < 1
