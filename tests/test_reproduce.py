import os

from scripts import reproduce


def test_every_notebook_has_a_time_in_the_book():
    notebooks = {path.stem for path in (reproduce.ROOT / "notebooks").glob("*.ipynb")}
    assert set(reproduce.listed_seconds()) == notebooks


def test_unlisted_and_long_notebooks_start_first():
    names = ["graz", "sv_simulation", "new"]
    assert reproduce.longest_first(names) == ["new", "sv_simulation", "graz"]


def test_notebooks_share_the_cores_unless_the_user_has_chosen(monkeypatch):
    monkeypatch.setattr(os, "environ", {})
    monkeypatch.setattr(reproduce.joblib, "cpu_count", lambda: 8)
    reproduce.share_cores(2)
    reproduce.share_cores(8)
    assert os.environ == {"LOKY_MAX_CPU_COUNT": "4"}
