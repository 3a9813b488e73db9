"""The drift benchmark: the last curve plus the mean change so far."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ftslib._checks import Array
from ftslib._display import Summary, summarise
from ftslib.fda.curves import Curves
from ftslib.forecast.core.base import Fit, Forecaster
from ftslib.forecast.core.inputs import Inputs


@dataclass(frozen=True)
class Drift(Forecaster[Fit]):
    """Extend the line from the first curve through the last: X_n + h·(X_n - X_1)/(n - 1).

    Each of the ``Curves`` counts as one step, whatever its label. If periods are missing, give
    ``Samples``, in which a skipped label is a gap.

    Examples
    --------
    >>> import ftslib as fts
    >>> curves = fts.Curves([[1], [7], [5]], fts.Fourier(1))
    >>> fts.Drift().fit(curves).forecast(2).mean([0.5]).ravel()
    array([7., 9.])
    """

    def estimate(self, curves: Curves, inputs: Inputs) -> Fit:
        """Estimate the mean change from one curve to the next."""
        self.require(curves, 2)
        return _DriftFit(self, curves, (curves[-1] - curves[0]) / (len(curves) - 1))


@dataclass(frozen=True, eq=False, repr=False)
class _DriftFit(Fit):
    slope: Curves

    def summary(self) -> Summary:
        rows = {"curves": len(self.curves), "norm of the drift": float(self.slope.norm()[0])}
        return summarise("Drift", rows)

    def predict(self, curves: Curves, index: pd.Index, inputs: Inputs) -> Array:
        """The coefficients of the curves that follow ``curves``."""
        return curves.coefs[-1] + np.arange(1, len(index) + 1)[:, None] * self.slope.coefs
