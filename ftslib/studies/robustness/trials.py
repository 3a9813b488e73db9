"""Running each method under each condition, and judging it against its promise."""

import warnings
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal, NamedTuple, SupportsFloat, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats

from ftslib.exceptions import (
    AssumptionWarning,
    ConvergenceWarning,
    InsufficientDataError,
    WeakIdentificationWarning,
)
from ftslib.studies.robustness.conditions import CONDITIONS, Condition
from ftslib.studies.runner import monte_carlo

Kind: TypeAlias = Literal["size", "power", "coverage", "failure"]
#: For each kind and method, whether it rejected or failed, or the share of cases that it held.
Outcomes: TypeAlias = Mapping[tuple[Kind, str], SupportsFloat]

ALPHA = 0.05
TAILS = ALPHA / 2, 1 - ALPHA / 2
_PROMISED_ERRORS = {"size": ALPHA, "coverage": ALPHA, "failure": 0.0}
_FALSE_ALARM = 0.002  # for each cell, of which there are some hundreds
_LEAST_SPREAD = 0.01  # a few shares can agree by chance
_GROWTH = 1, 2, 6  # rounds of samples, which bring a doubtful cell to 3 and then 9 times as many
_CAUTIONS = AssumptionWarning, ConvergenceWarning, WeakIdentificationWarning


class Limit(NamedTuple):
    """Words in the docstring of ``owner`` that say that ``method`` breaks under ``conditions``."""

    method: str
    conditions: tuple[str, ...]
    owner: object
    words: str


@dataclass(frozen=True)
class Trial:
    """One experiment, which may judge several methods that share a fit.

    Attributes
    ----------
    name : str
        It sets the random stream, so adding a trial changes no other.
    run : callable
        Draws one sample under a condition, and returns the outcomes.
    runs : int
        How many samples, at an ``effort`` of 1.
    skip : tuple of str
        The conditions that make no sense here.
    limits : tuple of Limit
    """

    name: str
    run: Callable[[Condition, np.random.Generator], Outcomes]
    runs: int
    skip: tuple[str, ...] = ()
    limits: tuple[Limit, ...] = ()


def inside(lower: ArrayLike, truth: ArrayLike, upper: ArrayLike) -> np.ndarray:
    """Whether each true value lies within its limits."""
    return np.less_equal(lower, truth) & np.less_equal(truth, upper)


def run_trials(
    trials: Sequence[Trial],
    conditions: Sequence[Condition] = CONDITIONS,
    *,
    effort: float = 1.0,
    seed: int = 0,
    n_jobs: int = -1,
    backend: str = "local",
) -> pd.DataFrame:
    """A row for each kind, method and condition, from ``effort`` times each trial's runs.

    ``rate`` and its ``error`` are over the ``runs`` that gave an answer; ``warned`` is the share of
    those with a warning about assumptions, convergence or identification. A cell breaks if its rate
    is worse than promised at the 0.2% level. Its ``verdict`` is then "warns" if the promise holds
    once the runs that warned are excused, "stated" if a limit covers it, and otherwise "broken".
    Any other cell is "kept", unless it errs over twice as often as promised: that is "stated" if a
    limit covers it, and otherwise "unsure". While a cell is unsure, its trial's samples under that
    condition are tripled, at most twice. Power has no promise, and is "measured". If a method
    refuses every sample, it has no row.
    """
    rows = []
    for trial in trials:
        for condition in (each for each in conditions if each.name not in trial.skip):
            stream = zlib.crc32(f"{trial.name}, {condition.name}".encode())
            results: list[tuple[Outcomes, bool]] = []
            for stage, factor in enumerate(_GROWTH):
                results += monte_carlo(
                    partial(_attempt, trial.run, condition),
                    factor * max(2, round(effort * trial.runs)),
                    seed=(seed, stream, stage),
                    n_jobs=n_jobs,
                    backend=backend,
                )
                cells = list(_cells(trial, condition, results))
                if all(cell["verdict"] != "unsure" for cell in cells):
                    break
            rows += cells
    names = pd.CategoricalDtype([condition.name for condition in conditions])
    return pd.DataFrame(rows).astype({"condition": names})


def _cells(
    trial: Trial, condition: Condition, results: list[tuple[Outcomes, bool]]
) -> Iterator[dict[str, object]]:
    for kind, method in dict.fromkeys(key for found, _ in results for key in found):
        runs = [
            (found[kind, method], warned) for found, warned in results if (kind, method) in found
        ]
        stated = any(
            limit.method == method and condition.name in limit.conditions for limit in trial.limits
        )
        cell = {"kind": kind, "method": method, "condition": condition.name}
        yield cell | judge(kind, *np.array(runs, dtype=float).T, stated=stated)


def judge(kind: Kind, values: np.ndarray, warned: np.ndarray, *, stated: bool) -> dict[str, object]:
    """The figures and the verdict of one cell."""
    errors = 1 - values if kind == "coverage" else values
    if kind == "power":
        verdict = "measured"
    elif _within_promise(errors, promised := _PROMISED_ERRORS[kind]):
        far = errors.mean() > 2 * promised + 1e-9
        verdict = ("stated" if stated else "unsure") if far else "kept"
    elif _within_promise(errors * (1 - warned), promised):
        verdict = "warns"
    else:
        verdict = "stated" if stated else "broken"
    figures = {"rate": values.mean(), "error": values.std() / np.sqrt(max(len(values) - 1, 1))}
    return figures | {"runs": len(values), "warned": warned.mean(), "verdict": verdict}


def _within_promise(errors: np.ndarray, promised: float) -> bool:
    """Whether chance explains any excess, by the binomial law or, for shares, by Student's too."""
    n = len(errors)
    if errors.sum() > stats.binom.isf(_FALSE_ALARM, n, promised):
        return False
    if n < 2 or np.isin(errors, (0, 1)).all():
        return True
    reach = stats.t.isf(_FALSE_ALARM, n - 1) * max(errors.std(ddof=1), _LEAST_SPREAD) / np.sqrt(n)
    return bool(errors.mean() <= promised + reach)


def _attempt(
    run: Callable[[Condition, np.random.Generator], Outcomes],
    condition: Condition,
    rng: np.random.Generator,
) -> tuple[Outcomes, bool]:
    """The outcomes of one run, and whether it warned. A refusal has no outcomes."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            outcomes = run(condition, rng)
        except InsufficientDataError:
            outcomes = {}
    return outcomes, any(issubclass(w.category, _CAUTIONS) for w in caught)
