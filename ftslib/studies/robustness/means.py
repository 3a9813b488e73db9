"""The tests for a mean that moves, the dates of its changes, and the rule for outliers."""

import warnings
from functools import partial
from typing import Any

import numpy as np

import ftslib as fts
from ftslib.diagnostics.change import ChangeTest
from ftslib.diagnostics.stationarity import STATISTICS, PartialSums
from ftslib.exceptions import AssumptionWarning
from ftslib.fda.curves import Curves
from ftslib.studies.changes import step_or_trend
from ftslib.studies.robustness.conditions import PERSISTENT, UNEVEN, Condition
from ftslib.studies.robustness.hypotheses import size_and_power
from ftslib.studies.robustness.trials import ALPHA, Kind, Limit, Outcomes, Trial, inside

_DRAWS = 39  # makes a p-value a multiple of 0.025, so the test still has exactly its level


def shifted(condition: Condition, rng: np.random.Generator) -> Curves:
    """The last quarter of the curves is raised by twice the size of the first score's shocks."""
    scores = condition.scores(rng)
    scores[3 * condition.n // 4 :, 0] += 2
    return condition.observe(rng, scores)


def _stationarity(kind: Kind, condition: Condition, rng: np.random.Generator) -> Outcomes:
    sums = PartialSums(shifted(condition, rng) if kind == "power" else condition.curves(rng))
    tests = {statistic: sums.test(statistic) for statistic in STATISTICS}
    # A warning excuses the whole sample, so it counts only if each statistic that rejects gives it.
    if all("caution" in test.details for test in tests.values() if test.pvalue < ALPHA):
        for caution in {test.details.get("caution") for test in tests.values()} - {None}:
            warnings.warn(str(caution), AssumptionWarning, stacklevel=1)
    return {
        (kind, f"stationarity_test, {name}"): test.pvalue < ALPHA for name, test in tests.items()
    }


def _change(name: str, method: str, condition: Condition, rng: np.random.Generator) -> Outcomes:
    test = _change_test(condition.curves(rng), method, rng)
    return {("size", name): test.pvalue <= ALPHA}


def _dated(name: str, method: str, condition: Condition, rng: np.random.Generator) -> Outcomes:
    test = _change_test(shifted(condition, rng), method, rng)
    first, last = test.interval()
    return {
        ("power", name): test.pvalue <= ALPHA,
        ("coverage", f"{name}, date"): first <= 3 * condition.n // 4 <= last,
    }


def _change_test(curves: Curves, method: Any, rng: np.random.Generator) -> ChangeTest:
    return fts.change_test(curves, method, draws=_DRAWS, seed=int(rng.integers(2**32)))


def _no_change_points(condition: Condition, rng: np.random.Generator) -> Outcomes:
    return {("size", "change_points"): bool(fts.change_points(condition.curves(rng)).locations)}


def _change_points(condition: Condition, rng: np.random.Generator) -> Outcomes:
    """The middle third is raised. Each interval is held to the nearer of the true dates."""
    scores, dates = condition.scores(rng), np.array([1, 2]) * condition.n // 3
    scores[dates[0] : dates[1], 0] += 3
    table = fts.change_points(condition.observe(rng, scores)).to_frame()
    outcomes: dict[tuple[Kind, str], float] = {("power", "change_points"): len(table) >= len(dates)}
    if len(table):
        nearest = dates[np.abs(table.index.to_numpy()[:, None] - dates).argmin(axis=1)]
        held = inside(table["earliest"], nearest - 1, table["latest"])  # labels count from 0
        outcomes["coverage", "change_points, dates"] = held.mean()
    return outcomes


def _step_or_trend(condition: Condition, rng: np.random.Generator) -> Outcomes:
    noise, time = condition.curves(rng), np.linspace(0, 1, condition.n)
    outcomes = {}
    for name, mean in {"step": 2.0 * (time > 0.5), "line": 3 * time}.items():
        row = step_or_trend(noise + (0 * noise + 1) * mean, draws=19, seed=int(rng.integers(2**32)))
        outcomes[name] = row[f"p-value of {name}"] <= ALPHA
    return {("size", f"step_or_trend, {name}"): rejected for name, rejected in outcomes.items()}


def _outliers(condition: Condition, rng: np.random.Generator) -> Outcomes:
    return {("size", "outliers, each curve"): fts.outliers(condition.curves(rng)).flagged.mean()}


_STATIONARITY_LIMITS = tuple(
    Limit(
        f"stationarity_test, {name}",
        ("variance change",),
        fts.stationarity_test,
        "The level assumes a constant variance",
    )
    for name in (*STATISTICS, "published")
)
_OUTLIER_LIMITS = (
    Limit("outliers, each curve", ("heavy tails",), fts.outliers, "their tails are heavy"),
    Limit("outliers, each curve", UNEVEN, fts.outliers, "their variance changes"),
)
_PUBLISHED_CHANGE_TESTS = {
    f"change_test, {method}": method for method in ("limit", "limit-one-mean")
}
_CHANGE_LIMITS = (
    *(
        Limit(name + part, (*UNEVEN, *PERSISTENT), fts.change_test, words)
        for name in _PUBLISHED_CHANGE_TESTS
        for part, words in {"": "Both reject too often", ", date": "intervals too short"}.items()
    ),
    *(
        Limit(name, ("short sample", "gaps"), fts.change_test, "short sample or with imputed gaps")
        for name in ("change_test, limit", "change_test, limit, date")
    ),
)
TRIALS = (
    Trial("stationarity_test", partial(_stationarity, "size"), 120, limits=_STATIONARITY_LIMITS),
    Trial("stationarity_test, power", partial(_stationarity, "power"), 30),
    *size_and_power(
        "stationarity_test, published",
        partial(fts.stationarity_test, robust=False),
        Condition.curves,
        shifted,
        limits=_STATIONARITY_LIMITS,
    ),
    Trial("change_test", partial(_change, "change_test", "bootstrap"), 120),
    Trial("change_test, date", partial(_dated, "change_test", "bootstrap"), 60),
    *(
        trial
        for name, method in _PUBLISHED_CHANGE_TESTS.items()
        for trial in (
            Trial(name, partial(_change, name, method), 40, limits=_CHANGE_LIMITS),
            Trial(f"{name}, date", partial(_dated, name, method), 20, limits=_CHANGE_LIMITS),
        )
    ),
    Trial("change_points", _no_change_points, 10),
    Trial("change_points, dates", _change_points, 6),
    Trial("step_or_trend", _step_or_trend, 40),
    Trial("outliers", _outliers, 20, limits=_OUTLIER_LIMITS),
)
