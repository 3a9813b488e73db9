"""Judging a forecaster on the curves that it has not seen."""

import datetime
import warnings
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from ftslib._checks import Array, check_choice, check_fraction
from ftslib._display import Result, Summary, summarise
from ftslib.exceptions import (
    AssumptionWarning,
    InsufficientDataError,
    LookAheadWarning,
    ShortSampleWarning,
)
from ftslib.fda.calendars import HolidaysLike
from ftslib.fda.curves import Curves, dense_grid, join_points, same_space
from ftslib.fda.dynamic_components import TwoSidedCurves
from ftslib.fda.known import Known
from ftslib.fda.samples import Samples
from ftslib.fda.series import rows_by_label
from ftslib.forecast.core.base import Forecaster
from ftslib.forecast.core.covariates import Covariates
from ftslib.forecast.core.forecast import METHODS, TARGETS
from ftslib.forecast.core.rolling import RollingOrigin, check_start
from ftslib.forecast.evaluation.scores import outcome
from ftslib.vector.prediction_error import ESTIMATES


@dataclass(frozen=True, eq=False, repr=False)
class Backtest(Result):
    """The record of a :func:`backtest`. Integrals are over the domain rescaled to [0, 1].

    Attributes
    ----------
    forecasts : Curves
        Each forecast, labelled like the curve that it was for.
    horizon : int
    level : float or None
    method, target : str

    Examples
    --------
    >>> import ftslib as fts
    >>> test = fts.backtest(fts.MeanCurve(), fts.datasets.load("elnino"), start=41)
    >>> len(test.errors), test.crps < test.mae
    (20, True)
    """

    forecasts: Curves
    horizon: int
    level: float | None
    method: str
    target: str
    _scores: pd.DataFrame

    @property
    def errors(self) -> Array:
        """The squared L² error of each forecast."""
        return self._scores["squared_error"].to_numpy(copy=True)

    @property
    def mse(self) -> float:
        """The mean of the squared errors."""
        return float(self.errors.mean())

    @property
    def mae(self) -> float:
        """The mean of the absolute errors."""
        return float(self._scores["absolute_error"].mean())

    @property
    def crps(self) -> float:
        """The continuous ranked probability score, averaged over points and forecasts.

        It is twice the mean pinball loss of the forecast's 5%, 15%, ..., 95% quantiles. It is in
        the data's units, and lower is better.
        """
        return self._band_mean("crps")

    @property
    def coverage(self) -> float:
        """The share of the bands that held their whole curve."""
        return self._band_mean("covered")

    @property
    def pointwise_coverage(self) -> float:
        """The mean share of the domain on which a band held its curve."""
        return self._band_mean("share_covered")

    @property
    def width(self) -> float:
        """The mean width of the bands."""
        return self._band_mean("width")

    @property
    def interval_score(self) -> float:
        """The mean of width + 2/(1 - level)·distance outside the band. Lower is better."""
        return self._band_mean("interval_score")

    def to_frame(self) -> pd.DataFrame:
        """The scores of each forecast; those of a band are NaN where there was none."""
        return self._scores.copy()

    def summary(self) -> Summary:
        """Describe the backtest in a few lines."""
        rows: dict[str, object] = {
            "mean squared error": self.mse,
            "median squared error": float(np.median(self.errors)),
        }
        if self.level is not None and "covered" in self._scores:
            covered = self._scores["covered"]
            rows |= {
                "band": f"{100 * self.level:g}% {self.method}",
                "curves held": f"{self.coverage:.1%} ({covered.sum():g} of {covered.count()})",
                "points held": f"{self.pointwise_coverage:.1%}",
                "mean width": self.width,
                "interval score": self.interval_score,
            }
        if "crps" in self._scores:
            rows["CRPS"] = self.crps
        truth = "measurements" if self.target == "observed" else "smooth curves"
        title = f"Backtest of {len(self.forecasts)} forecasts at horizon {self.horizon}"
        return summarise(f"{title}, against the {truth}", rows)

    def _band_mean(self, column: str) -> float:
        if column not in self._scores:
            raise InsufficientDataError(
                "This backtest has no bands: level was None, or there were too few curves for it."
            )
        return float(self._scores[column].mean())


def backtest(
    model: Forecaster[Any],
    curves: Curves | Samples,
    start: int | str | datetime.date | np.datetime64 | pd.Period | None = None,
    horizon: int = 1,
    *,
    level: float | None = 0.95,
    method: Literal["uniform", "pointwise", "scheffe", "aue", "aue_asymmetric"] = "uniform",
    target: Literal["curve", "observed"] | None = None,
    estimate: str = "empirical",
    delta: float = 0.6,
    refit_every: int | Literal["growth"] = 1,
    window: int | None = None,
    covariates: Covariates | None = None,
    known: Known | None = None,
    holidays: HolidaysLike | None = None,
) -> Backtest:
    """Fit to the first k curves and forecast curve k + ``horizon``, for each k from ``start`` on.

    Nothing later enters a forecast or its band. Curves whose smoothing drew on other curves (by
    GCV or overlap) are smoothed again from the past alone. Preprocessing is refitted too if it
    is part of a :class:`Pipeline`. Curves with no measurement at all are not scored.

    Parameters
    ----------
    model : Forecaster
    curves : Curves or Samples
    start : int or date, optional
        The size of the first training sample, or the first date that is not in it; write a year
        as text, like "2000". By default half of the curves.
    horizon : int, default 1
    level, method, estimate, delta
        As in :meth:`Forecast.band`. ``level=None`` skips the bands and the CRPS, which is faster.
    target : {"curve", "observed"}, optional
        What to score against; by default the curves for Curves, the measurements for Samples.
    refit_every : int or "growth", default 1
        Estimate anew only at every so many origins, or when the sample has grown by 5% or 50
        curves. Forecasts always use the latest curves. A recursive model, such as :class:`Auto`,
        keeps to its own schedule.
    window : int, optional
        Fit to the last so many curves only. Bands and a blend's weights still come from the latest
        errors of such fits, however many that takes. It makes a recursive model slow, unless
        ``refit_every`` is raised.
    covariates : optional
        One row for each curve; the model is shown the first k.
    known, holidays
        As in :meth:`Forecaster.fit`. The model is shown the known values up to its horizon.

    Warns
    -----
    ShortSampleWarning
        If some origins are too early for a band. Their forecasts still count.
    AssumptionWarning
        If a known series is missing for some of the scored periods.
    LookAheadWarning
        If the curves, a covariate or a known series were rebuilt from dynamic components.

    See Also
    --------
    compare : Several models in one table.

    Examples
    --------
    >>> import ftslib as fts
    >>> curves = fts.smooth(fts.datasets.load("elnino"), fts.BSpline(8))
    >>> model, naive = fts.FunctionalVAR(), fts.PreviousCurve()
    >>> fts.backtest(model, curves, start=40).mse < fts.backtest(naive, curves, start=40).mse
    True
    """
    if level is not None:
        check_fraction(level, "level")
    check_choice(method, "method", METHODS)
    check_choice(estimate, "estimate", ESTIMATES)
    check_fraction(delta, "delta")
    target = target or ("observed" if isinstance(curves, Samples) else "curve")
    check_choice(target, "target", TARGETS)
    for what, part in (("curves", curves), ("covariates", covariates), ("known series", known)):
        if _is_two_sided(part):
            warnings.warn(
                f"These {what} were rebuilt from dynamic components, so each draws on later ones "
                f"and the backtest will flatter. Backtest the original {what}.",
                LookAheadWarning,
                stacklevel=2,
            )
    inputs: dict[str, Any] = {"covariates": covariates, "known": known, "holidays": holidays}
    rolling = RollingOrigin(
        model, curves, horizon, refit_every=refit_every, window=window, **inputs
    )
    # The engine has a row for each period that the labels skip; the user counts their own curves.
    rows = np.flatnonzero(rolling.data.index.isin(curves.index))
    start = _first_origin(start, curves.index)
    check_start(start, horizon, len(curves))
    origins = range(rows[start + horizon - 1] - horizon + 1, len(rolling.data) - horizon + 1)
    band = (
        None
        if level is None
        else {"level": level, "method": method, "estimate": estimate, "delta": delta}
    )
    means, table, refusals = score_origins(rolling, origins, horizon, target, band)
    if refusals:
        warnings.warn(
            f"{len(refusals)} of {len(table)} forecasts have no band and are left out of the "
            f"coverage; raise start. {refusals[0]}",
            ShortSampleWarning,
            stacklevel=2,
        )
    for remark in rolling.gaps_in_known(table.index):
        warnings.warn(remark, AssumptionWarning, stacklevel=2)
    table["origin"] = np.searchsorted(rows, table["origin"])
    return Backtest(_stack(means, curves, table.index), horizon, level, method, target, table)


def score_origins(
    rolling: RollingOrigin,
    origins: range,
    step: int,
    target: str,
    band: dict[str, Any] | None,
    *,
    crps: bool = True,
) -> tuple[list[Curves], pd.DataFrame, list[InsufficientDataError]]:
    """The forecasts of one step, a row of scores for each, and why any has no band."""
    means, rows, refusals = [], [], []
    for origin, forecast in rolling.forecasts(origins, step):
        if (actual := outcome(rolling.data, origin, forecast, step, target)) is None:
            continue
        actual = replace(actual, step=1)  # the forecast holds no other
        means.append(forecast.mean)
        rows.append({"origin": origin} | actual.errors(forecast))
        if band is not None:
            try:
                rows[-1] |= actual.band_scores(forecast.band(target=target, **band))  # type: ignore[arg-type]
            except InsufficientDataError as refusal:
                refusals.append(refusal)
            if crps:
                with suppress(InsufficientDataError):
                    rows[-1]["crps"] = actual.crps(forecast, target)
    if not rows:
        raise InsufficientDataError("All the curves after start are missing. Lower start.")
    index = rolling.data.index[[row["origin"] + step - 1 for row in rows]]
    return means, pd.DataFrame(rows, index), refusals


def _is_two_sided(part: Any) -> bool:
    if isinstance(part, Mapping):
        part = list(part.values())
    if isinstance(part, list | tuple):
        return any(map(_is_two_sided, part))
    return isinstance(part, TwoSidedCurves)


def _first_origin(start: Any, index: pd.Index) -> int:
    if start is None:
        return max(1, len(index) // 2)
    if not isinstance(start, str | datetime.date | np.datetime64 | pd.Period):
        return start
    if isinstance(start, str) and start.isdecimal() and pd.api.types.is_integer_dtype(index):
        start = int(start)  # a year
    elif not isinstance(index, pd.DatetimeIndex | pd.PeriodIndex):
        raise ValueError("These curves have no dates; give start as a number of curves.")
    elif isinstance(start, pd.Period):
        start = start.start_time
    before = len(index) - len(rows_by_label(index, slice(start, None)))
    if not 0 < before < len(index):
        span = " to ".join(index[[0, -1]].astype(str))
        raise ValueError(f"start must lie inside the data, which runs from {span}; got {start}.")
    return before


def _stack(means: list[Curves], data: Curves | Samples, index: pd.Index) -> Curves:
    if all(same_space(means[0], mean) for mean in means):
        return means[0].with_coefs(np.vstack([mean.coefs for mean in means]), index)
    # A basis that is chosen anew at each origin can change, so use one that holds them all.
    t = dense_grid(data)
    return join_points(np.vstack([mean(t) for mean in means]), t, data, index)
