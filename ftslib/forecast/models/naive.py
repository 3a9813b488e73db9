"""The benchmarks that any model has to beat."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ftslib._checks import Array, check_integer
from ftslib._display import Summary, summarise
from ftslib.fda.curves import Curves
from ftslib.fda.weekly import curves_in_a_week
from ftslib.forecast.core.base import Fit, Forecaster, check_history
from ftslib.forecast.core.inputs import Inputs
from ftslib.forecast.core.paths import Paths

_WEEKS_SEARCHED = 4


@dataclass(frozen=True)
class MeanCurve(Forecaster[Fit]):
    """Forecast the mean of the curves so far.

    Examples
    --------
    >>> import ftslib as fts
    >>> fts.MeanCurve().fit(fts.Curves([[1], [3]], fts.Fourier(1))).forecast().mean([0.5])
    array([[2.]])
    """

    def estimate(self, curves: Curves, inputs: Inputs) -> Fit:
        """Estimate the mean curve."""
        return _MeanFit(self, curves, curves.mean())


@dataclass(frozen=True)
class PreviousCurve(Forecaster[Fit]):
    """Forecast the curve ``lag`` periods earlier: 1 is yesterday, 7 the same day last week.

    If ``lag`` is a week of daily dates, it is the latest curve of that weekday, across any gap.

    Examples
    --------
    >>> import ftslib as fts
    >>> curves = fts.Curves([[1], [2], [3]], fts.Fourier(1))
    >>> fts.PreviousCurve(lag=2).fit(curves).forecast(3).mean([0.5]).ravel()
    array([2., 3., 2.])
    """

    lag: int = 1

    def __post_init__(self) -> None:
        check_integer(self.lag, "lag")

    def estimate(self, curves: Curves, inputs: Inputs) -> Fit:
        """Keep the curves; there is nothing to estimate."""
        self.require(curves, self.lag)
        return _PreviousFit(self, curves, self.lag, 1 < self.lag == curves_in_a_week(curves.index))


@dataclass(frozen=True, eq=False, repr=False)
class _MeanFit(Fit):
    mean: Curves

    def summary(self) -> Summary:
        return summarise("MeanCurve", {"curves": len(self.curves)})

    def replay(
        self, curves: Curves, inputs: Inputs, origins: range, horizon: int
    ) -> dict[str, Paths]:
        """The mean, from every origin and for every step."""
        return {"": Paths(np.tile(self.mean.coefs, (len(origins), horizon, 1)), curves)}


@dataclass(frozen=True, eq=False, repr=False)
class _PreviousFit(Fit):
    lag: int
    by_weekday: bool = False

    def summary(self) -> Summary:
        return summarise("PreviousCurve", {"curves": len(self.curves), "lag": self.lag})

    def predict(self, curves: Curves, index: pd.Index, inputs: Inputs) -> Array:
        """The coefficients of the curves that follow ``curves``."""
        check_history(len(curves), self.lag)
        rows = np.arange(len(index)) % self.lag - self.lag
        if self.by_weekday and isinstance(index, pd.DatetimeIndex):
            weekdays = curves.index[-_WEEKS_SEARCHED * self.lag :].day_of_week
            latest = dict(zip(weekdays, range(-len(weekdays), 0), strict=True))
            rows = np.array(
                [latest.get(*pair) for pair in zip(index.day_of_week, rows, strict=True)]
            )
        return curves.coefs[rows]
