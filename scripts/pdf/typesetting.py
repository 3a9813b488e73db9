"""Run XeTeX until the pages settle, and refuse a result that its log shows to be flawed."""

import os
import re
import subprocess
from pathlib import Path

# Points by which a box may overflow: across, and down, as a split block of code may.
TOLERANCE = {"h": 3.0, "v": 8.0}
MOST_PASSES = 6
_CARRIED_OVER = (".aux", ".toc", ".ind", ".out")  # what one pass hands to the next

_SOURCE = re.compile(r"Now setting (\S+)")  # written by \pagesource, in book.sty
_OVERFULL = re.compile(r"Overfull \\([hv])box \(([\d.]+)pt too")
_ERROR = re.compile(r"! |\S+:\d+: ")
_WARNING = re.compile(
    r"Missing character: "
    r"|LaTeX Warning: (Reference|Hyper reference|Citation) .* undefined"
    r"|LaTeX Warning: (Label .* multiply defined|Float too large)"
    r"|LaTeX Font Warning: Font shape .* undefined"
)


def flaws(log: str, errors_only: bool = False) -> list[str]:
    """Errors, overflows, missing characters and broken references, each with its source page."""
    source, found = "the front matter", []
    for line in log.splitlines():
        if page := _SOURCE.match(line):
            source = page[1]
        if _ERROR.match(line) or (not errors_only and (_WARNING.match(line) or _overflows(line))):
            found.append(f"{source}: {line}")
    return list(dict.fromkeys(found))


def _overflows(line: str) -> bool:
    box = _OVERFULL.match(line)
    return box is not None and float(box[2]) > TOLERANCE[box[1]]


def typeset(tex: Path) -> Path:
    """Make the PDF beside a LaTeX file, or exit with a list of what is wrong."""
    try:
        _settle(tex)
    except BaseException:
        for suffix in _CARRIED_OVER:  # half written, they would stop the next run too
            tex.with_suffix(suffix).unlink(missing_ok=True)
        raise
    if found := flaws(_log(tex)):
        # With a draft to look at, the author can see what the log means.
        _run(tex, "xdvipdfmx", "-q", "-o", "draft.pdf", f"{tex.stem}.xdv")
        raise SystemExit(_report(tex, found) + f"\nThe pages are in {tex.with_name('draft.pdf')}.")
    _run(tex, "xdvipdfmx", "-q", "-E", f"{tex.stem}.xdv")
    return tex.with_suffix(".pdf")


def _settle(tex: Path) -> None:
    options = ["-no-pdf", "-interaction=batchmode", "-halt-on-error", "-file-line-error"]
    for _ in range(MOST_PASSES):
        before = _carried_over(tex)
        tex.with_suffix(".log").unlink(missing_ok=True)
        _run(tex, "xelatex", *options, tex.name)
        if tex.with_suffix(".idx").exists():
            _run(tex, "makeindex", "-q", "-s", "python.ist", f"{tex.stem}.idx")
        if _carried_over(tex) == before:
            return
    raise SystemExit(f"The page numbers of {tex} still moved after {MOST_PASSES} passes.")


def _carried_over(tex: Path) -> list[bytes]:
    files = [tex.with_suffix(suffix) for suffix in _CARRIED_OVER]
    return [file.read_bytes() if file.exists() else b"" for file in files]


def _run(tex: Path, *command: str) -> None:
    unwrapped = {**os.environ, "max_print_line": "10000"}
    run = subprocess.run(
        command, cwd=tex.parent, env=unwrapped, stdin=subprocess.DEVNULL, capture_output=True
    )
    if run.returncode:
        said = (run.stdout + run.stderr).decode(errors="replace").strip()
        # A pass that stopped early has not yet met most labels, so only its errors count.
        found = flaws(_log(tex), errors_only=True) if command[0] == "xelatex" else []
        raise SystemExit(_report(tex, found or [f"{command[0]} failed: {said}"]))


def _log(tex: Path) -> str:
    log = tex.with_suffix(".log")
    return log.read_text(encoding="utf-8", errors="replace") if log.exists() else ""


def _report(tex: Path, found: list[str]) -> str:
    listing = "".join(f"\n  {flaw}" for flaw in found)
    return f"The PDF is not fit to print:{listing}\nLine numbers are those of {tex}."
