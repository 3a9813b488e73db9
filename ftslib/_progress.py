"""A progress bar that stays out of logs and stored notebook output."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from tqdm import tqdm

_PATIENCE = 2.0  # seconds


def progress_bar(total: int, initial: int = 0, label: str | None = None) -> tqdm:
    """A bar that shows only where a person is watching."""
    return tqdm(
        desc=label, total=total, initial=initial, leave=False, disable=not _someone_watches()
    )


@contextmanager
def long_work(total: int, label: str | None = None) -> Iterator[Callable[[int], None]]:
    """A function that counts the work done, and shows a bar once that has taken two seconds."""
    started, done, bars = time.monotonic(), 0, list[tqdm]()

    def advance(count: int) -> None:
        nonlocal done
        done += count
        if bars:
            bars[0].update(count)
        elif done < total and time.monotonic() - started > _PATIENCE:
            bars.append(progress_bar(total, done, label))

    try:
        yield advance
    finally:
        for bar in bars:
            bar.close()


def counted(steps: range, label: str) -> Iterator[int]:
    """The steps, as :func:`long_work`."""
    with long_work(len(steps), label) as advance:
        for step in steps:
            yield step
            advance(1)


def _someone_watches() -> bool:
    """True in a terminal, and in a notebook that a person runs: only those may ask for input."""
    ipython = sys.modules.get("IPython")
    kernel = getattr(ipython and ipython.get_ipython(), "kernel", None)
    if kernel is None:
        return sys.stderr is not None and sys.stderr.isatty()
    return bool(kernel.get_parent().get("content", {}).get("allow_stdin"))
