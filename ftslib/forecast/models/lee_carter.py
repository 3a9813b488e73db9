"""The Lee-Carter model of log death rates."""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd
from scipy import special

from ftslib._checks import Array, check_choice, check_fraction, check_integer, frozen_array
from ftslib._display import Summary, summarise
from ftslib.fda.basis import Fourier
from ftslib.fda.components import fpca
from ftslib.fda.curves import Curves
from ftslib.fda.labels import continue_index
from ftslib.forecast.bands.band import Band
from ftslib.forecast.core.base import Fit
from ftslib.forecast.core.inputs import Inputs
from ftslib.forecast.models.measurements import measured_points, measured_values
from ftslib.forecast.models.trending import (
    UnsmoothedForecaster,
    mean_step,
    periods,
    standard_steps,
    walk,
    walk_paths,
    warn_unless_logs,
)


@dataclass(frozen=True)
class LeeCarter(UnsmoothedForecaster["LeeCarterFit"]):
    """X_k(t) = a(t) + b(t)·κ_k, where the level κ is a random walk with drift.

    Give it **log** death rates, a curve a year. a is the mean curve, and b and κ are the first
    principal component of the measurements and its scores. Samples are not smoothed. κ is not
    adjusted to match the number of deaths, which would need the population.

    Parameters
    ----------
    start : {"fitted", "observed"}, default "fitted"
        Whether the forecast starts from the model's version of the last curve, as published, or
        from that curve itself. The first begins with a jump, which dominates its early errors.

    Warns
    -----
    AssumptionWarning
        If the values look like rates whose logarithm was not taken.

    See Also
    --------
    HyndmanUllah : Several components, and forecasts that keep populations together.
    life_expectancy : What the rates mean for a lifetime.

    References
    ----------
    Lee and Carter (1992), Modeling and forecasting U.S. mortality, *Journal of the American
    Statistical Association* 87, 659-671.

    Examples
    --------
    >>> import numpy as np
    >>> import ftslib as fts
    >>> rates = fts.datasets.load("us_mortality", "female").to_frame().loc[1950:, :100]
    >>> fit = fts.LeeCarter().fit(fts.Samples(np.log(rates), rates.columns))
    >>> fit.forecast(20).mean([0, 40, 80])[-1].round(2)
    array([-5.76, -6.9 , -3.34])
    """

    start: Literal["fitted", "observed"] = "fitted"

    def __post_init__(self) -> None:
        check_choice(self.start, "start", ("fitted", "observed"))

    def estimate(self, curves: Curves, inputs: Inputs) -> "LeeCarterFit":
        """Find the mean, the first component and the drift of its scores."""
        self.require(curves, 3)
        values = measured_values(curves, measured_points(curves))
        warn_unless_logs(values)
        # As coefficients of any orthonormal basis, the measurements each count alike.
        size = values.shape[1]
        basis = Fourier(size)
        pca = fpca(Curves(np.pad(values, ((0, 0), (0, basis.size - size))), basis), 1)
        direction = pca.components.coefs[0, :size]
        total = direction.sum() if abs(direction.sum()) > 1e-6 else 1.0  # so that b sums to 1
        level = pca.scores[:, 0] * total
        return LeeCarterFit(
            self,
            curves,
            mean=curves.mean(),
            response=curves.with_coefs([level @ (curves - curves.mean()).coefs / (level @ level)]),
            level=frozen_array(level, "level"),
            explained=float(pca.explained[0]),
            _reader=direction * total,
            _centre=values.mean(axis=0),
        )


@dataclass(frozen=True, eq=False, repr=False)
class LeeCarterFit(Fit):
    """A fitted :class:`LeeCarter`.

    Attributes
    ----------
    mean, response : Curves
        a and b. The values of b at the measured points sum to 1.
    level : ndarray, shape (n,)
        κ, which sums to 0.
    explained : float
        The share of the variance that b·κ explains.

    Examples
    --------
    >>> import ftslib as fts
    >>> curves = fts.smooth(fts.Samples([[0, 0], [-1, -2], [-3, -6]]))
    >>> fts.LeeCarter().fit(curves).response([0, 1]).round(2)
    array([[0.33, 0.67]])
    """

    mean: Curves
    response: Curves
    level: Array
    explained: float
    _reader: Array
    _centre: Array

    @property
    def drift(self) -> float:
        """The mean change of κ in one period. Periods that the labels skip count too."""
        return float(mean_step(self.level, self.curves.index))

    def predict(self, curves: Curves, index: pd.Index, inputs: Inputs) -> Array:
        """The coefficients of the curves that follow ``curves``."""
        start = curves.coefs[-1]
        if self.model.start == "fitted":  # type: ignore[attr-defined]
            latest = measured_values(curves[-1], measured_points(self.curves))[0]
            start = (
                self.mean.coefs[0] + (latest - self._centre) @ self._reader * self.response.coefs[0]
            )
        return walk(start, self.drift * self.response.coefs[0], len(index))

    def trend_band(self, horizon: int = 1, level: float = 0.95) -> Band:
        """The published pointwise band, on the scale of ``curves``. It is much too narrow.

        It counts only the steps of κ and the error in their drift, and leaves out all that b·κ
        does not explain. ``forecast().band()`` counts every kind of past error.
        """
        steps = np.arange(1, check_integer(horizon, "horizon") + 1)[:, None]
        past = standard_steps(self.level[:, None], self.curves.index)
        variance = past.var(ddof=1) * (steps + steps**2 / periods(self.curves.index)[-1])
        reach = special.ndtri((1 + check_fraction(level, "level")) / 2) * np.sqrt(variance)
        index = continue_index(self.curves.index, horizon)
        centre = self.curves.with_coefs(self.predict(self.curves, index, Inputs()), index)

        def limits(t: Array) -> tuple[Array, Array]:
            margin = reach * np.abs(self.response(t))
            return centre(t) - margin, centre(t) + margin

        return Band(centre, level, "pointwise", "curve", measured_points(self.curves), limits)

    def simulate(self, horizon: int, paths: int = 1000, *, seed: Any = None) -> Array:
        """Draw futures from the model: shape (paths, horizon, points), on the scale of ``curves``.

        They start from the last curve as observed. κ takes resampled steps, with an uncertain
        drift, and what b·κ leaves moves as it did after some past year, with an uncertain drift
        too. Even at a steady pace, 80% intervals twenty years ahead hold about 77% of the rates. A
        lasting change in the pace or in the variance is not allowed for. Far ahead, prefer these to
        ``forecast().simulate()``, whose past errors then overlap and are few.
        """
        path = walk(
            self.curves.coefs[-1],
            self.drift * self.response.coefs[0],
            check_integer(horizon, "horizon"),
        )
        centre = self.curves.with_coefs(path)
        return walk_paths(centre, self.curves, self.level[:, None], self.response, paths, seed)

    def summary(self) -> Summary:
        """Describe the fit in a few lines."""
        rows = {"variance explained": f"{self.explained:.1%}", "drift of the level": self.drift}
        return summarise(f"LeeCarter fitted to {len(self.curves)} curves", rows)
