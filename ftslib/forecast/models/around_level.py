"""Stationary models for a series whose level wanders."""

from dataclasses import KW_ONLY, dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
from scipy.linalg.lapack import dtbtrs

from ftslib._checks import Array, check_integer
from ftslib._display import Summary, summarise
from ftslib.exceptions import InsufficientDataError
from ftslib.fda.curves import Curves
from ftslib.fda.overlap import when_new
from ftslib.forecast.core.base import Fit, Forecaster, check_history
from ftslib.forecast.core.covariates import lagged_means
from ftslib.forecast.core.fitting import fit_model
from ftslib.forecast.core.inputs import Inputs
from ftslib.forecast.core.paths import Paths


@dataclass(frozen=True)
class AroundLevel(Forecaster["_AroundLevelFit"]):
    """Apply ``model`` to u_k = X_k - L_{k-lag}, where the level is L_k = L_{k-lag} + alpha·u_k.

    If the departures u_k are too few or too still for the model, the level is the forecast.

    Parameters
    ----------
    model : Forecaster
        Any model of curves but a blend or a pipeline.
    alpha : float, default 0.1
        With 0 the u_k are the curves, and with 1 their differences.
    lag : int, default 1
        With 7, each weekday has a level of its own.
    covariate_means : bool, default False
        Reduce each covariate, which must be Samples, to its means over the last three periods.

    Examples
    --------
    >>> import ftslib as fts
    >>> curves = fts.Curves([[1], [2], [4]], fts.Fourier(1))
    >>> fts.AroundLevel(fts.PreviousCurve(), alpha=1).fit(curves).forecast(2).mean.coefs.ravel()
    array([6., 8.])
    """

    model: Forecaster[Any]
    alpha: float = 0.1
    lag: int = 1
    _: KW_ONLY
    covariate_means: bool = False

    def __post_init__(self) -> None:
        if (
            not isinstance(self.model, Forecaster)
            or hasattr(self.model, "steps")
            or hasattr(self.model, "models")
        ):
            raise TypeError("model must be one model of curves; put a Pipeline or Blend outside.")
        if not (isinstance(self.alpha, Real) and 0 <= self.alpha <= 1):
            raise ValueError(f"alpha must be a number from 0 to 1; got {self.alpha!r}.")
        check_integer(self.lag, "lag")

    @property
    def takes(self) -> tuple[str, ...]:
        """Covariates, if the model does."""
        return tuple({"covariates"}.intersection(self.model.takes))

    def estimate(self, curves: Curves, inputs: Inputs) -> "_AroundLevelFit":
        """Fit the model to the departures."""
        self.require(curves, self.lag)
        try:
            inner = fit_model(self.model, self._split(curves)[1], self._reduced(inputs))
        except InsufficientDataError:
            inner = None
        return _AroundLevelFit(self, curves, inner, covariates=inputs.covariates)

    def _reduced(self, inputs: Inputs) -> Inputs:
        if inputs.covariates is None or not self.covariate_means:
            return inputs
        return replace(inputs, covariates=lagged_means(inputs.covariates))

    def _split(self, curves: Curves) -> tuple[Array, Curves]:
        """The levels, and the departures. Each depends on no later curve."""
        series, lag = when_new(curves).coefs, self.lag
        levels = before = 0 * series
        if self.alpha:
            bands = np.zeros((lag + 1, len(series)))
            bands[0], bands[-1] = 1, self.alpha - 1
            inflow = np.vstack([series[:lag], self.alpha * series[lag:]])
            levels = dtbtrs(bands, inflow, uplo="L", diag="U")[0] if len(series) > lag else series
            before = np.vstack([series[:lag], levels[:-lag]])
        return levels, curves.with_coefs(series - before, curves.index)


@dataclass(frozen=True, eq=False, repr=False)
class _AroundLevelFit(Fit):
    model: AroundLevel
    departures: Fit | None

    def replay(
        self, curves: Curves, inputs: Inputs, origins: range, horizon: int
    ) -> dict[str, Paths]:
        alpha, lag = self.model.alpha, self.model.lag
        check_history(origins[0], lag)
        levels, departures = self.model._split(curves)
        paths = {"": Paths(np.zeros((len(origins), horizon, curves.basis.size)), curves)}
        if self.departures is not None:
            paths = self.departures.replay(
                departures, self.model._reduced(inputs), origins, horizon
            )
        if len(paths) > 1 or next(iter(paths.values())).like.basis != curves.basis:
            raise TypeError(
                f"{type(self.model.model).__name__} follows the level itself; use it alone."
            )
        coefs = next(iter(paths.values())).coefs.copy()
        level = levels[np.array(origins)[:, None] + np.arange(-lag, 0)]
        for step in range(horizon):
            departure = coefs[:, step].copy()
            coefs[:, step] += level[:, step % lag]
            level[:, step % lag] += alpha * departure
        return {"": Paths(coefs, curves)}

    def summary(self) -> Summary:
        rows = {"alpha": self.model.alpha, "lag": self.model.lag}
        inner = self.departures.summary() if self.departures else "The level is the forecast."
        return summarise(f"AroundLevel with {type(self.model.model).__name__}", rows, inner)
