"""Set-up shared by the unit tests, the doctests and nbval."""

import json
import os
from importlib.util import find_spec

# One BLAS thread for each process: the matrices are small, and tests run side by side.
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
for variable in ("FTSLIB_RESULTS", "FTSLIB_CHECKPOINTS"):
    os.environ.pop(variable, None)

import matplotlib  # noqa: E402
import pytest  # noqa: E402
from hypothesis import settings  # noqa: E402

import ftslib as fts  # noqa: E402

matplotlib.use("agg")
settings.register_profile("quick", max_examples=25, derandomize=True, deadline=None, database=None)
settings.load_profile("quick")


def pytest_configure(config):
    """Hand out files in the order of collection, and not by their number of cells or tests."""
    config.option.loadscopereorder = False


def pytest_collection_modifyitems(items):
    if any(item.path.suffix == ".ipynb" for item in items):
        _schedule_notebooks(items)
        _mark_what_notebooks_need(items)


def _schedule_notebooks(items):
    from scripts.reproduce import longest_first, share_cores

    order = longest_first({item.path.stem for item in items})
    items.sort(key=lambda item: order.index(item.path.stem) if item.path.suffix == ".ipynb" else -1)
    share_cores(int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", 1)))


def _mark_what_notebooks_need(items):
    """A notebook's metadata lists its remote data and optional packages; each cell needs them."""
    needs = {}
    for item in items:
        if item.path.suffix == ".ipynb":
            if item.path not in needs:
                metadata = json.loads(item.path.read_text(encoding="utf-8"))["metadata"]
                needs[item.path] = metadata.get("ftslib", {})
            item.add_marker(pytest.mark.needs_data(*needs[item.path].get("datasets", [])))
            for package in needs[item.path].get("packages", []):
                if not find_spec(package) and os.environ.get("FTSLIB_REQUIRE_DATA") != "1":
                    item.add_marker(pytest.mark.skip(f"{package} is not installed"))


@pytest.hookimpl(tryfirst=True)
def pytest_runtest_setup(item):
    """Tests never download: without its data a test is skipped, or fails if data is required."""
    for marker in item.iter_markers("needs_data"):
        for name in marker.args:
            if not fts.datasets.is_available(name):
                reason = f"the {name} data is not here: run `make data`, or set FTSLIB_DATA"
                if os.environ.get("FTSLIB_REQUIRE_DATA") == "1":
                    pytest.fail(reason, pytrace=False)
                pytest.skip(reason)


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    if hasattr(matplotlib, "pyplot"):
        matplotlib.pyplot.close("all")
