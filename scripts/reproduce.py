"""Rerun notebooks in place with papermill, and refresh their files in data/results/.

    python scripts/reproduce.py [NAME ...]

Without names it reruns them all. A notebook that fails leaves its stored output and results alone.
"""

import math
import os
import re
import sys
import tempfile
import time
from collections.abc import Iterable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import joblib
import nbformat
import papermill

from ftslib._files import write_atomically

ROOT = Path(__file__).resolve().parents[1]
_AT_ONCE = 2  # so that the serial parts of one notebook overlap with the work of another
_DATA_NOTE = "\n\n**To run this page.**"


def listed_seconds() -> dict[str, int]:
    """Each notebook's time, as the book gives it."""
    page = (ROOT / "book" / "running.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| \{ref\}`(\w+) <.* (\d+) \|$", page, re.MULTILINE)
    return {name: int(seconds) for name, seconds in rows}


def longest_first(names: Iterable[str]) -> list[str]:
    """The order that leaves no core idle at the end. A notebook not yet listed counts as long."""
    seconds = listed_seconds()
    return sorted(names, key=lambda name: (-seconds.get(name, math.inf), name))


def share_cores(notebooks: int) -> None:
    """Keep the simulations of so many notebooks at once from each starting a worker a core."""
    os.environ.setdefault("LOKY_MAX_CPU_COUNT", str(max(1, joblib.cpu_count() // notebooks)))


def say_how_to_get_data(notebook: nbformat.NotebookNode) -> None:
    """End the opening cell with the remote data that the notebook's metadata lists."""
    opening = notebook.cells[0]
    opening.source = opening.source.partition(_DATA_NOTE)[0].rstrip()
    if names := notebook.metadata.get("ftslib", {}).get("datasets"):
        opening.source += (
            f"{_DATA_NOTE} The data is downloaded on first use, or beforehand by\n"
            f"`ftslib datasets fetch {' '.join(names)}`.\n"
            "For a machine without a network, copy the files that this lists to a folder there,\n"
            "and name it in the environment variable `FTSLIB_DATA`."
        )


def tidy(notebook: nbformat.NotebookNode) -> None:
    """Drop timings, paths and versions, so that a rerun changes only what really changed."""
    for key in ("papermill", "jupytext", "widgets"):
        notebook.metadata.pop(key, None)
    notebook.metadata.language_info = {"name": "python", "pygments_lexer": "ipython3"}
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        for key in ("papermill", "execution", "lines_to_next_cell"):
            cell.metadata.pop(key, None)
        if not cell.metadata.get("tags"):
            cell.metadata.pop("tags", None)
        for output in cell.get("outputs", []):
            if output.get("name") == "stderr":
                raise RuntimeError(f"Cell {number} wrote a warning. Mend its cause:\n{output.text}")


def reproduce(path: Path) -> None:
    """Run one notebook, and keep what it wrote only if all went well."""
    start = time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        os.environ["FTSLIB_RESULTS"] = folder
        notebook = papermill.execute_notebook(
            path, None, kernel_name="python3", cwd=path.parent, progress_bar=False
        )
        tidy(notebook)
        say_how_to_get_data(notebook)
        for result in Path(folder).iterdir():
            write_atomically(ROOT / "data" / "results" / result.name, result.read_bytes())
    write_atomically(path, nbformat.writes(notebook) + "\n")
    print(f"{path.stem}: {time.perf_counter() - start:.0f} s", flush=True)


if __name__ == "__main__":
    available = {path.stem: path for path in sorted((ROOT / "notebooks").glob("*.ipynb"))}
    names = [Path(name).stem for name in sys.argv[1:]] or list(available)
    if unknown := [name for name in names if name not in available]:
        raise SystemExit(f"No notebook {unknown[0]!r}. Choose from: {', '.join(available)}.")
    for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
        os.environ[variable] = "1"
    if not sys.argv[1:]:  # a few named notebooks may leave cores idle, so each may use them all
        share_cores(_AT_ONCE)
    with ProcessPoolExecutor(_AT_ONCE) as pool:
        jobs = {name: pool.submit(reproduce, available[name]) for name in longest_first(names)}
    failures = [f"{name}: {job.exception()}" for name, job in jobs.items() if job.exception()]
    sys.exit("\n".join(failures) or None)
