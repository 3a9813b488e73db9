"""What the forecasters of trending curves share."""

import warnings
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from ftslib._checks import Array, check_integer
from ftslib.exceptions import AssumptionWarning, InsufficientDataError
from ftslib.fda.curves import Curves
from ftslib.fda.labels import full_index
from ftslib.fda.preprocessing import Impute
from ftslib.fda.samples import Samples
from ftslib.forecast.core.base import Fit, Forecaster
from ftslib.forecast.core.preparation import Preparation, learn
from ftslib.forecast.models.measurements import measured_points, measured_values

_Fitted = TypeVar("_Fitted", bound=Fit, covariant=True)
_RISE_OF_RATES = 10  # from the safest age to the oldest
_FEWEST_ORIGINS = 10
_OWN_RATES = (
    "These values look like rates, but the model is for their logarithms. Pass "
    "samples.with_values(np.log(samples.values)), or use Transform('log') in a Pipeline."
)
_COVARIATE_RATES = (
    "The covariates look like rates, but the model is for their logarithms, so the forecast will "
    "be wrong. A Pipeline's steps do not reach the other populations: pass "
    "covariates=other.with_values(np.log(other.values))."
)


class UnsmoothedForecaster(Forecaster[_Fitted]):
    """Joins Samples by lines: evenly spaced splines cannot follow the drop in risk after age 0."""

    def _learn(self, samples: Samples) -> tuple[Preparation, Curves]:
        return learn(samples, [Impute("previous")], {"basis": "lines"}, floor=True)


def warn_unless_logs(values: Array, *, covariate: bool = False) -> None:
    """Death rates soar with age, in any unit, and a linear trend in them soon reaches zero."""
    means = values.mean(axis=0)
    if values.min() >= 0 and 0 < _RISE_OF_RATES * means.min() < means[-1]:
        warnings.warn(
            _COVARIATE_RATES if covariate else _OWN_RATES,
            AssumptionWarning,
            stacklevel=2,
        )


def periods(index: pd.Index) -> np.ndarray:
    """Each curve's time since the first, counting the periods that the labels skip."""
    full = full_index(index)
    return np.arange(len(index)) if full is index else full.get_indexer(index)


def mean_step(series: Array, index: pd.Index) -> Array:
    """The drift of random walks: their whole change, over the time that it took."""
    return (series[-1] - series[0]) / periods(index)[-1]


def standard_steps(series: Array, index: pd.Index) -> Array:
    """The steps of the columns less their drift, each scaled as if it took one period."""
    spans = np.diff(periods(index))[:, None]
    return (np.diff(series, axis=0) - spans * mean_step(series, index)) / np.sqrt(spans)


def walk(last: Array, drift: Array, horizon: int) -> Array:
    """The forecasts of random walks with drift: shape (horizon, len(last))."""
    return last + np.arange(1, horizon + 1)[:, None] * drift


def walk_paths(
    centre: Curves, curves: Curves, scores: Array, shapes: Curves, paths: int, seed: Any
) -> Array:
    """``centre`` plus resampled errors, at the measured points: shape (paths, horizon, points).

    The scores take steps drawn from their past ones, about a drift that is itself the mean of a
    resample. What they leave of ``curves`` moves as in :func:`_remainder_paths`.
    """
    paths, n, horizon = check_integer(paths, "paths"), len(curves), len(centre)
    if n < horizon + _FEWEST_ORIGINS:
        raise InsufficientDataError(
            f"Too few curves: paths of {horizon} steps need {horizon + _FEWEST_ORIGINS}; got {n}."
        )
    rng, t, times = np.random.default_rng(seed), measured_points(curves), periods(curves.index)
    steps = standard_steps(scores, curves.index)
    steps -= steps.mean(axis=0)
    drift_errors = rng.multinomial(n - 1, np.full(n - 1, 1 / (n - 1)), paths) @ steps
    drift_errors /= np.sqrt((n - 1) * times[-1])
    walks = np.cumsum(steps[rng.integers(n - 1, size=(paths, horizon))] + drift_errors[:, None], 1)
    rest = measured_values(curves, t) - scores @ shapes(t)
    if times[-1] >= n:
        rest = np.column_stack([np.interp(np.arange(times[-1] + 1), times, x) for x in rest.T])
    return centre(t) + walks @ shapes(t) + _remainder_paths(rest, horizon, paths, rng)


def _remainder_paths(rest: Array, horizon: int, paths: int, rng: np.random.Generator) -> Array:
    """Moves from past origins, or their opposites, enlarged for the error in their drift.

    About the drift of its own m steps, a random walk moves with variance h(1 - h/m) in h steps. Its
    future strays from that drift with variance h(1 + h/m). Noise that does not last needs no such
    correction, so only the share of the variance that grows with h gets it.
    """
    m, ahead = len(rest) - 1, np.arange(1, horizon + 1)
    drift = (rest[-1] - rest[0]) / m
    level = rest - np.arange(m + 1)[:, None] * drift
    spread = np.array([np.mean((level[h:] - level[:-h]) ** 2) for h in ahead]) + 1e-300
    lasting = np.clip((1 - spread[0] / spread) * ahead / np.maximum(ahead - 1, 1), 0, 1)
    factors = np.sqrt(1 + lasting * 2 * ahead / (m - ahead))[:, None]
    origins = rng.integers(m + 1 - horizon, size=(paths, 1))
    signs = rng.choice([-1, 1], (2, paths, 1, 1))
    moves = factors * (level[origins + ahead] - level[origins])
    return signs[0] * moves + signs[1] * ahead[:, None] * drift  # the forecast omits this drift
