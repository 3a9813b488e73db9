"""The project's tasks, for any system. `make TASK` runs these same definitions.

    python scripts/tasks.py book
    python scripts/tasks.py reproduce graz spy

Each task first installs what it needs in .venv, at the versions of constraints.txt.
"""

# Any Python must be able to read this file, if only to say that it is too old.
from __future__ import annotations

import argparse
import hashlib
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
OLDEST_PYTHON, NEWEST_PINNED_PYTHON = (3, 11), (3, 14)


class Task(NamedTuple):
    about: str
    extras: str  # empty for uv alone, which can mend pins that no longer install
    commands: list[str]  # arguments of Python; the last command also gets the user's
    check: str = ""  # a script that stops the task, before any installing, if a tool is absent


_PYTEST = "-m pytest --numprocesses 2"
_LINT = [
    "-m ruff check .",
    "-m ruff format --check .",
    "-m mypy",
    "-c 'from importlinter.cli import lint_imports_command as run; run()'",
]
TASKS = {
    "book": Task("build _build/html/index.html", "book", ["-m scripts.book ."]),
    "pdf": Task(
        "typeset the book as one PDF, with TeX",
        "book",
        ["-m scripts.pdf"],
        check="scripts/pdf/requirements.py",
    ),
    "course": Task("write notebooks and slides in _build/course", "book", ["-m scripts.course"]),
    "data": Task("download and verify the remote data", "notebooks", ["-m ftslib datasets fetch"]),
    "reproduce": Task(
        "rerun the notebooks, or those named", "notebooks,rivals", ["scripts/reproduce.py"]
    ),
    "bench": Task("run the benchmarks, or those named", "bench", ["-m benchmarks"]),
    "lint": Task("run ruff, mypy and import-linter", "test", _LINT),
    "quick": Task(
        "lint, and run the unit tests that are not slow",
        "test",
        [*_LINT, f"{_PYTEST} --quiet -m 'not slow' tests"],
    ),
    "unit": Task("run the unit tests and the doctests", "test,book", [_PYTEST]),
    "test": Task(
        "run those, and check the notebooks' stored output",
        "test,book",
        [_PYTEST, f"{_PYTEST} --dist loadfile --nbval --nbval-current-env notebooks"],
    ),
    "pages": Task(
        "open the built pages in Chromium or Chrome",
        "test",
        [f"{_PYTEST} --quiet tests/book/browser_checks.py tests/book/slider_checks.py"],
    ),
    "floors": Task(
        "run the tests that are not slow with the oldest dependencies",
        "",
        ["-m scripts.versions floors"],
    ),
    "platforms": Task(
        "check that the pins install on every supported system",
        "",
        ["-m scripts.versions platforms"],
    ),
    "pins": Task(
        "bring constraints.txt in line with pyproject.toml",
        "",
        ["-m scripts.versions pins"],
    ),
}


def python_of(venv: Path) -> Path:
    """The interpreter of a virtual environment."""
    return venv / "Scripts" / "python.exe" if os.name == "nt" else venv / "bin" / "python"


def run(*command: str | Path, env: dict[str, str] | None = None) -> None:
    """Run a command in the root of the project, and exit with its status if it fails."""
    if status := subprocess.run(command, cwd=ROOT, env=env).returncode:
        raise SystemExit(status)


def require_recent_python() -> None:
    if sys.version_info < OLDEST_PYTHON:
        raise SystemExit(
            f"ftslib needs Python 3.11 or later, and this is {sys.version.split()[0]}. Name "
            "another, as in `make PYTHON=python3.12` or `py -3.12 scripts/tasks.py`."
        )


def create_venv() -> None:
    if python_of(VENV).exists():
        return
    require_recent_python()
    if VENV.exists():
        raise SystemExit(f"{VENV} has no working Python. Delete that folder and try again.")
    try:
        run(sys.executable, "-m", "venv", VENV)
    except BaseException:
        shutil.rmtree(VENV, ignore_errors=True)  # it would pass for a whole one, but have no pip
        raise


def install(extras: str) -> None:
    """Install the project with these extras in .venv, unless that was done for these very pins."""
    create_venv()
    definitions = b"".join((ROOT / f).read_bytes() for f in ("pyproject.toml", "constraints.txt"))
    stamp, digest = VENV / f"{extras or 'uv'}.installed", hashlib.sha256(definitions).hexdigest()
    if stamp.exists() and stamp.read_text() == digest:
        return
    pins = ["--constraint", "constraints.txt"]
    too_new = f"import sys; sys.exit(sys.version_info[:2] > {NEWEST_PINNED_PYTHON})"
    if subprocess.run([python_of(VENV), "-c", too_new]).returncode:
        print("The pins do not cover so new a Python: taking the latest versions, untested.")
        pins = []
    wanted = ["--editable", f".[{extras}]"] if extras else ["uv"]
    print(f"Installing {wanted[-1]} in {VENV}", flush=True)
    run(python_of(VENV), "-m", "pip", "install", "--quiet", *pins, *wanted)
    stamp.write_text(digest)


def environment(python: Path) -> dict[str, str]:
    """Variables with which notebooks run in this Python's kernel, whatever else is installed."""
    path = os.pathsep.join([str(python.parent), os.environ.get("PATH", os.defpath)])
    return {**os.environ, "PATH": path, "JUPYTER_PREFER_ENV_PATH": "1", "PYTHONUTF8": "1"}


def main(arguments: list[str] | None = None) -> None:
    listing = "".join(f"\n  {name:<11}{task.about}" for name, task in TASKS.items())
    parser = argparse.ArgumentParser(
        description=__doc__,
        epilog=f"tasks:{listing}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument(
        "--no-venv", action="store_true", help="install nothing, and use this Python, as for conda"
    )
    parser.add_argument("task", choices=TASKS, metavar="TASK")
    parser.add_argument("rest", nargs=argparse.REMAINDER, help="passed on to the task")
    options = parser.parse_args(arguments)
    if "--no-venv" in options.rest:
        parser.error("put --no-venv before the task")
    task = TASKS[options.task]
    if task.check:
        run(sys.executable, task.check)
    if options.no_venv:
        require_recent_python()
        python = Path(sys.executable)
    else:
        install(task.extras)
        python = python_of(VENV)
    commands = [shlex.split(command) for command in task.commands]
    commands[-1] += options.rest
    for command in commands:
        run(python, *command, env=environment(python))
    if options.task == "book":
        print(f"The book is at {ROOT / '_build' / 'html' / 'index.html'}")


if __name__ == "__main__":
    try:
        main()
    except KeyboardInterrupt:
        sys.exit(130)
