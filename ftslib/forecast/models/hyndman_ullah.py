"""Weighted principal components with drifting scores, for one population or several together."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
import pandas as pd

from ftslib._checks import Array, check_fraction, check_integer
from ftslib._display import Summary, summarise
from ftslib.exceptions import InsufficientDataError
from ftslib.fda.components import FPCA, fpca
from ftslib.fda.curves import Curves, as_samples, same_space
from ftslib.fda.samples import Samples
from ftslib.forecast.core.base import Fit
from ftslib.forecast.core.inputs import Inputs
from ftslib.forecast.models.measurements import measured_points, measured_values, smoother_matrix
from ftslib.forecast.models.trending import (
    UnsmoothedForecaster,
    mean_step,
    periods,
    walk,
    walk_paths,
    warn_unless_logs,
)


@dataclass(frozen=True)
class HyndmanUllah(UnsmoothedForecaster["HyndmanUllahFit"]):
    """Principal components that favour recent curves, with a random walk with drift for each score.

    It suits curves that trend, such as **log** death rates. Samples are not smoothed; to smooth
    over age, put the model in a :class:`Pipeline` with knots that crowd at the young ages.

    Parameters
    ----------
    n_components : int, default 3
        The most components to keep.
    weight : float or None, default 0.1
        β in the weights β(1 - β)^(n - k) of the mean and the components; None weighs all curves
        alike. As in the R package ftsa, each centred curve is multiplied by its weight, so enters
        the covariance with the square of it. The drift always comes from the whole sample.
    coherent : bool, default False
        Keep the forecast from drifting apart from those of related populations. Give their curves
        as ``covariates``, on the same grid and **the same scale**: a Pipeline's steps do not reach
        them. The mean of all the populations is forecast as above. Each one's departure from it
        has scores that follow a stationary AR(1), so it settles at its weighted mean.

    Warns
    -----
    AssumptionWarning
        If the values look like rates whose logarithm was not taken.

    See Also
    --------
    LeeCarter : One unweighted component.
    ScoreWise : ARIMA or exponential smoothing for each score, without drift.

    References
    ----------
    :cite:t:`hyndman2007`; :cite:t:`hyndman2009`; :cite:t:`hyndman2013`.
    The robust estimation of the first is not implemented, so leave out years of war or epidemic.
    Keep the years as labels, so that the drift counts those that are missing.

    Examples
    --------
    >>> import ftslib as fts
    >>> from ftslib.studies.mortality import log_rates
    >>> women, men = log_rates("us_mortality", 1950).values()
    >>> fit = fts.HyndmanUllah(coherent=True).fit(women, covariates=men)
    >>> int(fit.forecast(20).mean.index[-1])
    2037
    """

    n_components: int = 3
    weight: float | None = 0.1
    _: KW_ONLY
    coherent: bool = False

    def __post_init__(self) -> None:
        check_integer(self.n_components, "n_components")
        if self.weight is not None:
            check_fraction(self.weight, "weight, unless None,")
        if not isinstance(self.coherent, bool | np.bool_):
            raise TypeError(f"coherent must be True or False; got {self.coherent!r}.")

    @property
    def takes(self) -> tuple[str, ...]:
        """A coherent model takes the other populations as covariates."""
        return ("covariates",) if self.coherent else ()

    def estimate(self, curves: Curves, inputs: Inputs) -> "HyndmanUllahFit":
        """Find the weighted components, and the drift or the persistence of each score."""
        self.require(curves, 3)
        warn_unless_logs(measured_values(curves, measured_points(curves)))
        if not self.coherent:
            return HyndmanUllahFit(self, curves, self._components(curves), (), None)
        smoother = smoother_matrix(curves, measured_points(curves))
        populations = _populations(curves, inputs, curves, smoother)
        common = populations.mean(axis=0)
        pca = self._components(curves.with_coefs(common))
        changes = np.ptp(populations - common, axis=1).max(axis=1)
        if changes.min() <= 1e-9 * np.abs(common).max():
            raise InsufficientDataError(
                "A population's departure from the mean of all is constant, so there is nothing "
                "to keep together. Check that the covariates are other populations."
            )
        departures = [self._components(curves.with_coefs(own - common)) for own in populations]
        return HyndmanUllahFit(
            self, curves, pca, tuple(departures), smoother, covariates=inputs.covariates
        )

    def _components(self, curves: Curves) -> FPCA:
        times = periods(curves.index)
        weights = (1 - (self.weight or 0.0)) ** (times[-1] - times)
        mean = curves.with_coefs([weights @ curves.coefs / weights.sum()])
        fpca(curves, 1)  # refuses curves that differ by rounding error alone
        rows = (curves - mean).coefs * weights[:, None]
        # With its mirror image the sample has mean zero, so is not centred a second time.
        pca = fpca(curves.with_coefs(np.vstack([rows, -rows])))
        components = pca.components[: self.n_components]
        return FPCA(mean, components, (curves - mean).inner(components), pca.eigenvalues)


@dataclass(frozen=True, eq=False, repr=False)
class HyndmanUllahFit(Fit):
    """A fitted :class:`HyndmanUllah`.

    Attributes
    ----------
    pca : FPCA
        The weighted components of the curves or, if coherent, of the mean of the populations.
    departures : tuple of FPCA
        If coherent, those of each population's departure from that mean, this one's first.

    Examples
    --------
    >>> import ftslib as fts
    >>> fts.HyndmanUllah().fit(fts.Curves([[0], [-1], [-4]], fts.Fourier(1))).drift
    array([-2.])
    """

    pca: FPCA
    departures: tuple[FPCA, ...]
    _smoother: Array | None

    @property
    def drift(self) -> Array:
        """The mean change of each score in one period. Periods that the labels skip count too."""
        return mean_step(self.pca.scores, self.curves.index)

    def predict(self, curves: Curves, index: pd.Index, inputs: Inputs) -> Array:
        """The coefficients of the curves that follow ``curves``."""
        if self._smoother is None:
            latest = curves.coefs[-1:]
        else:
            latest = _populations(curves, inputs, self.curves, self._smoother)[:, -1]
        common = curves.with_coefs([latest.mean(axis=0)])
        path = self.pca.reconstruct(walk(self.pca.project(common)[0], self.drift, len(index))).coefs
        if not self.departures:
            return path
        if len(latest) != len(self.departures):
            raise ValueError(
                f"The model was fitted to {len(self.departures)} populations; got {len(latest)}."
            )
        steps, gaps = np.arange(1, len(index) + 1)[:, None], []
        for pca, own in zip(self.departures, latest, strict=True):
            scores = pca.project(curves.with_coefs([own]) - common)
            gaps.append(pca.reconstruct(scores * _persistence(pca.scores) ** steps).coefs)
        return path + gaps[0] - np.mean(gaps, axis=0)  # departures from a mean sum to zero

    def simulate(self, horizon: int, paths: int = 1000, *, seed: Any = None) -> Array:
        """Draw futures from the model: shape (paths, horizon, points), on the scale of ``curves``.

        The scores take resampled steps, with an uncertain drift, and what they leave moves as it
        did after some past year, with an uncertain drift too. Even at a steady pace, 80% intervals
        twenty years ahead hold about 77% of the rates. A lasting change in the pace or in the
        variance is not allowed for. Far ahead, prefer these to ``forecast().simulate()``, whose
        past errors then overlap and are few.
        """
        index = pd.RangeIndex(check_integer(horizon, "horizon"))
        centre = self.curves.with_coefs(self.predict(self.curves, index, Inputs(self.covariates)))
        return walk_paths(centre, self.curves, self.pca.scores, self.pca.components, paths, seed)

    def summary(self) -> Summary:
        """Describe the fit in a few lines."""
        d = self.pca.n_components
        rows = {
            "components": d,
            "weighted variance explained": f"{self.pca.explained[:d].sum():.1%}",
        }
        if self.departures:
            slopes = _persistence(self.departures[0].scores)
            rows["populations"] = len(self.departures)
            rows["AR(1) of the departure's scores"] = ", ".join(f"{a:.2f}" for a in slopes)
        return summarise(f"HyndmanUllah fitted to {len(self.curves)} curves", rows)


def _persistence(scores: Array) -> Array:
    """Yule and Walker's AR(1) coefficients, which always lie between -1 and 1."""
    return np.sum(scores[1:] * scores[:-1], axis=0) / np.sum(scores**2, axis=0)


def _populations(curves: Curves, inputs: Inputs, fitted: Curves, smoother: Array) -> Array:
    """The coefficients of ``curves`` and of each covariate: shape (populations, n, basis size)."""
    given = inputs.covariates
    parts = list(given.values()) if isinstance(given, dict) else given
    stack, points = [curves.coefs], measured_points(fitted)
    for part in parts if isinstance(parts, tuple | list) else [parts]:
        if not isinstance(part, Curves | Samples):
            raise TypeError(
                "A coherent forecast needs the other populations as Samples or Curves, as in "
                f"fit(women, covariates=men); got {type(part).__name__}."
            )
        if not part.index.equals(curves.index):
            raise ValueError("The populations must have the same labels, such as the same years.")
        if isinstance(part, Curves) and same_space(part, curves) and not curves.smoothing:
            stack.append(part.coefs)
            continue
        samples = as_samples(part)
        if not np.array_equal(samples.grid, points) or np.isnan(samples.values).any():
            raise ValueError(
                "Each other population must be measured at the same points as the curves, without "
                "gaps. Drop the points that are missing, or fill them with ftslib.Impute."
            )
        warn_unless_logs(samples.values, covariate=True)
        stack.append(samples.values @ smoother)
    return np.array(stack)
