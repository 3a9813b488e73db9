"""The size and the power of the tests of dependence and of forecasts, at the 5% level."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial
from typing import Any, cast

import numpy as np

import ftslib as fts
from ftslib._checks import Array
from ftslib.diagnostics.autocorrelation import autocorrelation
from ftslib.diagnostics.equal_loss import equal_loss_test
from ftslib.diagnostics.result import HypothesisTest
from ftslib.fda.curves import Curves
from ftslib.studies.robustness.conditions import PERSISTENT, UNEVEN, Condition
from ftslib.studies.robustness.trials import ALPHA, Kind, Limit, Outcomes, Trial
from ftslib.volatility.bayesian import exceedance_test

Draw = Callable[[Condition, np.random.Generator], Any]


def size_and_power(
    name: str,
    test: Callable[[Any], HypothesisTest],
    null: Draw,
    alternative: Draw,
    runs: int = 120,
    *,
    skip: tuple[str, ...] = (),
    limits: tuple[Limit, ...] = (),
) -> tuple[Trial, Trial]:
    """The two trials of a test. Power needs less precision, so gets a quarter of the runs."""
    return (
        Trial(name, partial(_rejects, "size", name, test, null), runs, skip, limits),
        Trial(
            f"{name}, power", partial(_rejects, "power", name, test, alternative), runs // 4, skip
        ),
    )


def _rejects(
    kind: Kind,
    name: str,
    test: Callable[[Any], HypothesisTest],
    draw: Draw,
    condition: Condition,
    rng: np.random.Generator,
) -> Outcomes:
    return {(kind, name): test(draw(condition, rng)).pvalue < ALPHA}


def white(condition: Condition, rng: np.random.Generator) -> Curves:
    """Uncorrelated curves."""
    return condition.curves(rng, 0.0)


def correlated(condition: Condition, rng: np.random.Generator) -> Curves:
    """An autoregression with coefficient 0.3."""
    return condition.curves(rng, 0.3)


def clustered(condition: Condition, rng: np.random.Generator) -> Curves:
    """Uncorrelated curves whose volatility clusters."""
    return white(replace(condition, clustering=0.25), rng)


def second_order(condition: Condition, rng: np.random.Generator) -> Curves:
    """An autoregression with a further factor 1 + 0.4L², so that lag 2 matters."""
    scores = condition.scores(rng)
    for k in range(2, len(scores)):
        scores[k] -= 0.4 * scores[k - 2]
    return condition.observe(rng, scores)


def loss_differences(condition: Condition, rng: np.random.Generator, ratio: float = 1.0) -> Array:
    """The squared errors of one forecaster, less ``ratio`` times those of an independent twin."""
    first, second = (np.sum(condition.scores(rng) ** 2, axis=1) for _ in range(2))
    return condition.with_gaps(rng, first - ratio * second)


def losses(condition: Condition, rng: np.random.Generator, level: float = 0.95) -> Array:
    """Losses, in units of the one limit that they keep to on ``level`` of all days."""
    values = condition.with_gaps(rng, _loss_series(condition, rng)) / _quantile(condition, level)
    return values[np.isfinite(values)]


def _loss_series(condition: Condition, rng: np.random.Generator) -> Array:
    """Uncorrelated, as returns are, unless the condition is about persistence."""
    return condition.scores(rng, None if condition.name in PERSISTENT else 0.0)[:, 0]


@cache
def _quantile(condition: Condition, level: float) -> float:
    rng = np.random.default_rng(0)
    return float(np.quantile([_loss_series(condition, rng) for _ in range(300)], level))


def _autocorrelation_bounds(condition: Condition, rng: np.random.Generator) -> Outcomes:
    first = autocorrelation(white(condition, rng), 1).loc[1]
    return {
        ("size", f"autocorrelation, {bound}"): first["autocorrelation"] > first[bound]
        for bound in ("independent", "robust")
    }


def _exceedances(condition: Condition, rng: np.random.Generator) -> Outcomes:
    test = exceedance_test(losses(condition, rng), 1.0)
    lower, upper = (cast(float, test.details[end]) for end in ("lower", "upper"))
    return {
        ("size", "exceedance_test"): test.pvalue < ALPHA,
        ("coverage", "exceedance_test, interval"): lower <= ALPHA <= upper,
    }


TRIALS = (
    *size_and_power("portmanteau_test", fts.portmanteau_test, white, correlated, skip=PERSISTENT),
    *size_and_power(
        "portmanteau_test, robust",
        partial(fts.portmanteau_test, robust=True),
        white,
        correlated,
        skip=PERSISTENT,
    ),
    Trial(
        "autocorrelation",
        _autocorrelation_bounds,
        120,
        PERSISTENT,
        (
            Limit(
                "autocorrelation, independent", UNEVEN, autocorrelation, "is passed far too often"
            ),
        ),
    ),
    *size_and_power("order_test", partial(fts.order_test, order=1), Condition.curves, second_order),
    *size_and_power(
        "order_test, published",
        partial(fts.order_test, order=1, robust=False),
        Condition.curves,
        second_order,
        limits=(Limit("order_test, published", UNEVEN, fts.order_test, "rejects far too often"),),
    ),
    *size_and_power(
        "heteroscedasticity_test",
        fts.heteroscedasticity_test,
        white,
        clustered,
        skip=PERSISTENT + UNEVEN,
    ),
    *size_and_power(
        "heteroscedasticity_test, functional",
        partial(fts.heteroscedasticity_test, statistic="functional", draws=40),
        white,
        clustered,
        skip=PERSISTENT + UNEVEN,
    ),
    *size_and_power(
        "diebold_mariano", equal_loss_test, loss_differences, partial(loss_differences, ratio=1.7)
    ),
    *size_and_power(
        "diebold_mariano, 5 lags",
        partial(equal_loss_test, lags=5),
        loss_differences,
        partial(loss_differences, ratio=1.7),
        limits=(
            Limit(
                "diebold_mariano, 5 lags",
                ("clustered volatility",),
                fts.diebold_mariano,
                "It rejects too often if the differences are persistent",
            ),
        ),
    ),
    Trial(
        "exceedance_test",
        _exceedances,
        120,
        limits=tuple(
            Limit(method, PERSISTENT + UNEVEN, exceedance_test, "if exceedances come in runs")
            for method in ("exceedance_test", "exceedance_test, interval")
        ),
    ),
    Trial(
        "exceedance_test, power",
        partial(
            _rejects,
            "power",
            "exceedance_test",
            partial(exceedance_test, limits=1.0),
            partial(losses, level=0.88),
        ),
        30,
    ),
)
