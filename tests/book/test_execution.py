"""The execution cache saves time, and never hides a change or a failure."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

pytest.importorskip("myst_nb")

from scripts.book import execution

ROOT = Path(__file__).parents[2]
CONFIG = yaml.safe_load((ROOT / "_config.yml").read_text(encoding="utf-8"))
HEAD = "---\nfile_format: mystnb\nkernelspec: {name: python3, display_name: Python}\n---\n# Title\n"


class Book:
    """A small book with the project's settings for execution, and a library of one line."""

    def __init__(self, root):
        self.root = root
        ours = {k: v for k, v in CONFIG["sphinx"]["config"].items() if k.startswith("nb_")}
        sphinx = {"extra_extensions": [execution.__name__], "config": ours}
        config = {key: CONFIG[key] for key in ("execute", "exclude_patterns")} | {"sphinx": sphinx}
        self.write("_config.yml", yaml.safe_dump(config))
        self.write("_toc.yml", "format: jb-book\nroot: one\nchapters: [{file: two}]")
        self.write("ftslib/__init__.py", "answer = 41")
        self.write("data/results/study.csv", "id,value")
        self.write("two.md", "# No code")

    def write(self, name, text):
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        (self.root / name).write_text(text)

    def chapter(self, name, code, prose=""):
        self.write(f"{name}.md", f"{HEAD}{prose}\n```{{code-cell}}\n{code}\n```\n")

    def build(self):
        """Whether the build passed, and the chapters that it ran."""
        done = subprocess.run(
            [sys.executable, "-m", "scripts.book", self.root],
            env=os.environ | {"PYTHONPATH": str(ROOT), "PYTHONDONTWRITEBYTECODE": "1"},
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
