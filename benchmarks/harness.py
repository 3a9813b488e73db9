"""Timing one piece of work beside its baseline."""

import importlib
import time
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from statistics import median
from typing import Any

_FEWEST_ROUNDS = 5
_PATIENCE = 3.0  # seconds after which fewer rounds must do


@dataclass(frozen=True)
class Row:
    """One line of the report."""

    work: str
    seconds: float
    peak_mb: float
    baseline: str
    result: str
    target: str
    met: bool


def alternate(*works: Callable[[], Any], budget: float = 0.5) -> list[tuple[Any, float]]:
    """Call each in turn, round after round; return the answer and the median time of each.

    No call finds the processor's caches as it left them, and a busy spell slows all alike.
    The rounds fill ``budget`` seconds. There are at least five, unless those take over 3 s.
    """
    answers: list[Any] = [None] * len(works)
    times: list[list[float]] = [[] for _ in works]
    spent = 0.0
    while spent < budget or (len(times[0]) < _FEWEST_ROUNDS and spent < _PATIENCE):
        for number, work in enumerate(works):
            start = time.perf_counter()
            answers[number] = work()
            times[number].append(time.perf_counter() - start)
            spent += times[number][-1]
    return [(answer, median(each)) for answer, each in zip(answers, times, strict=True)]


def measure(work: Callable[[], Any], budget: float = 0.5) -> tuple[Any, float]:
    """The answer and the median time of work that has no baseline."""
    return alternate(work, budget=budget)[0]


def peak_mb(work: Callable[[], Any]) -> float:
    """The most memory that Python and NumPy hold at once for one call."""
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def duration(seconds: float) -> str:
    """A time in a readable unit."""
    return f"{seconds:.3g} s" if seconds >= 1 else f"{1000 * seconds:.3g} ms"


def compare(
    work: str,
    ours: Callable[[], Any],
    baseline: Callable[[], Any],
    *,
    baseline_name: str,
    agree: Callable[[Any, Any], bool],
    speedup: float,
) -> Row:
    """Time both in turn after a warm-up of ours, and stop if ``agree(ours, theirs)`` fails."""
    ours()
    (expected, reference), (answer, seconds) = alternate(baseline, ours, budget=1.5)
    if not agree(answer, expected):
        raise AssertionError(f"{work}: ftslib and {baseline_name} give different answers.")
    ratio = reference / seconds
    against = f"{baseline_name}, {duration(reference)}"
    result, target = f"{ratio:.3g}× as fast", f"{speedup:.3g}×"
    return Row(work, seconds, peak_mb(ours), against, result, target, ratio >= speedup)


def growth(work: str, prepare: Callable[[int], Callable[[], Any]], usual: int) -> Iterator[Row]:
    """Rows for 10 and 100 times the usual n. Linear means at most twice the cost a curve."""
    small = prepare(usual)
    small()
    least_memory = peak_mb(small)
    for factor in (10, 100):
        large = prepare(factor * usual)
        (_, seconds), (_, reference) = alternate(large, small)
        memory = peak_mb(large)
        ratios = seconds / reference, memory / least_memory
        result = f"{ratios[0]:.3g}× time, {ratios[1]:.3g}× memory"
        name, met = f"{work}, n = {factor * usual:,}", max(ratios) <= 2 * factor
        against = f"n = {usual:,}, {duration(reference)}"
        yield Row(name, seconds, memory, against, result, "linear", met)


def report(name: str) -> None:
    """Print the rows of one benchmark."""
    for row in importlib.import_module(f"benchmarks.bench_{name}").rows():
        memory = f"{row.peak_mb:.1f} MB" if row.peak_mb else ""
        target = row.target + ("" if row.met else ", **missed**")
        cells = [row.work, duration(row.seconds), memory, row.baseline, row.result, target]
        print(f"| {' | '.join(cells)} |", flush=True)
