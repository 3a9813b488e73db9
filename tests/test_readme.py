import re
import shlex
from pathlib import Path

import pytest

from ftslib.cli.main import main
from scripts.readme_picture import run_example

ROOT = Path(__file__).parents[1]
README = (ROOT / "README.md").read_text(encoding="utf-8")


@pytest.mark.slow
def test_the_python_example_foresees_the_holiday_in_its_picture():
    result = run_example()["result"]
    assert (result.lower.values <= result.mean.values).all()
    assert (result.mean.values < result.upper.values).all()
    assert str(result.samples.index[-3].date()) == "2018-09-03"
    holiday, working_day = result.latest[-3:-1, 0, 7]
    assert holiday < working_day / 2


@pytest.mark.slow
def test_the_command_writes_its_report(tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    arguments = shlex.split(re.search(r"ftslib (forecast i94.*)", README)[1], comments=True)
    arguments[arguments.index("--out") + 1] = str(tmp_path)
    assert not main(arguments)
    assert {path.suffix for path in tmp_path.iterdir()} == {".csv", ".html"}


def test_links_in_the_readme_and_the_docs_lead_somewhere():
    for page in [ROOT / "README.md", ROOT / "data" / "README.md", *ROOT.glob("docs/*.md")]:
        for link in re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text(encoding="utf-8")):
            assert (page.parent / link).exists(), f"{page.name}: {link}"
