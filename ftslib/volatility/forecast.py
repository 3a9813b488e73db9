"""Forecasts of volatility curves, and their bands."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from ftslib._checks import Array, check_choice, check_fraction
from ftslib._display import Result, Summary, summarise
from ftslib.fda.curves import Curves, dense_grid, join_points
from ftslib.fda.grid import as_points
from ftslib.forecast.bands.band import Band, long_frame
from ftslib.volatility.linearise import ReturnNoise

_DRAWS = 4000


def volatility_curves(log_variance: Curves) -> Curves:
    """σ = exp(h/2), transformed at close points and joined by straight lines."""
    t = dense_grid(log_variance)
    like = Curves(
        log_variance.coefs[:1],
        log_variance.basis,
        name="volatility",
        grid_name=log_variance.grid_name,
    )
    return join_points(np.exp(log_variance(t) / 2), t, like, log_variance.index)


@dataclass(frozen=True, eq=False, repr=False)
class VolatilityForecast(Result):
    """A Gaussian forecast of h = log σ² for each of some days.

    Its covariance is measured on the fit's own one-step errors: in the log squared increments of
    cumulative returns, or in log r² if that gives a clearly narrower band, less the part that a
    Gaussian η explains. So it counts what h does beyond the components, and the error of
    estimation. Later steps add the growth of the filter's covariance. With S estimated, days after
    the sample add any noise that piles up in a filter that hardly forgets.

    A band for σ holds its level on average over samples; for one fit, a few points more or less.
    A 95% band holds 90 to 93% if it rests on 120 days, or on shocks to h that cluster. Any band is
    far too narrow if those shocks have lately grown. It can hold 98 to 100% if h makes up under
    about 0.3% of the variance of log r². It leaves out any detail of h that is finer than the
    basis. So on a coarse grid, of 10 points or more, a default basis is refined to 6 splines for
    the errors alone. With 8 to 10 points a day, a 95% band holds 90 to 93%.

    Attributes
    ----------
    log_variance : Curves
        The expected h, one curve for each day.

    Examples
    --------
    >>> import ftslib as fts
    >>> returns = fts.simulate.fsv(300, ar=0.8, noise=[1.0], seed=0).returns
    >>> forecast = fts.FunctionalSV(1, noise="brownian").fit(returns).forecast(horizon=2)
    >>> forecast.band(0.9, "pointwise").upper([0.5, 1.0]).shape
    (2, 2)
    """

    log_variance: Curves
    _components: Curves
    _covs: Array
    _noise: ReturnNoise
    _grid: Array

    @property
    def volatility(self) -> Curves:
        """The median of σ(t)."""
        return volatility_curves(self.log_variance)

    def return_variance(self, t: ArrayLike) -> Array:
        """The expected squared return, E σ²(t) · Var η(t): shape (days, len(t))."""
        t = as_points(t)
        return np.exp(self.log_variance(t) + self._spread(t) ** 2 / 2) * self._noise.variance(t)

    def band(
        self,
        level: float = 0.95,
        method: Literal["uniform", "pointwise"] = "uniform",
        *,
        target: Literal["curve", "observed"] = "curve",
        seed: int = 0,
    ) -> Band:
        """A band for the volatility curve, or for the returns that will be observed.

        Parameters
        ----------
        level : float, default 0.95
        method : {"uniform", "pointwise"}, default "uniform"
            Whether the band is to hold the whole day, or each point on its own. The uniform
            band is the pointwise one, widened until it holds that share of simulated days.
        target : {"curve", "observed"}, default "curve"
            σ(t), or the returns σ(t)η(t) with Gaussian η.
        seed : int, default 0
            For the simulation behind a uniform band.
        """
        level = check_fraction(level, "level")
        check_choice(method, "method", ("uniform", "pointwise"))
        observed = check_choice(target, "target", ("curve", "observed")) == "observed"
        if method == "uniform" and (1 - level) * _DRAWS < 3.99:
            raise ValueError(
                f"A uniform band is simulated, so level is at most 0.999; got {level}."
            )
        stretch = self._stretch(level, observed, seed) if method == "uniform" else 1.0

        def limits(t: Array) -> tuple[Array, Array]:
            median = np.exp(self.log_variance(t) / 2)
            reach = stretch * _reach(self._spread(t) / 2, level, observed)
            if not observed:
                return median * np.exp(-reach), median * np.exp(reach)
            upper = median * reach * np.sqrt(self._noise.variance(t))
            return -upper, upper

        centre = self.volatility * (0.0 if observed else 1.0)
        return Band(centre, level, method, target, self._grid, limits)

    def to_frame(self, t: ArrayLike | None = None) -> pd.DataFrame:
        """The columns step, period, t and forecast, which is the median volatility."""
        return long_frame(self.volatility, self._grid if t is None else as_points(t))

    def summary(self) -> Summary:
        """Describe the forecast in a few lines."""
        levels = np.exp(self.log_variance(self._grid) / 2).mean(axis=1)
        rows = {"days": len(levels), "mean volatility, first day": levels[0]}
        if len(levels) > 1:
            rows["mean volatility, last day"] = levels[-1]
        return summarise("Volatility forecast", rows)

    def _spread(self, t: Array) -> Array:
        """The standard deviation of h(t) for each day."""
        functions = self._components(t)
        return np.sqrt(np.maximum((self._covs @ functions * functions).sum(axis=1), 0.0))

    def _stretch(self, level: float, observed: bool, seed: int) -> Array:
        """By how much each day's pointwise band must grow to hold whole simulated days."""
        rng, t = np.random.default_rng(seed), self._grid
        functions, spreads = self._components(t), self._spread(t) / 2
        shocks = rng.standard_normal((_DRAWS, len(functions)))
        if observed:
            root = np.linalg.cholesky(self._noise.correlation(t))
            noise = np.abs(rng.standard_normal((_DRAWS, len(t))) @ root.T)
        # Once the filter has settled, day after day has the same covariance.
        keys = (self._covs / np.abs(self._covs).max()).round(4).reshape(len(self._covs), -1)
        _, firsts, group = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        factors = []
        for day in firsts:
            values, vectors = np.linalg.eigh(self._covs[day])
            symmetric_root = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
            errors = shocks @ symmetric_root @ functions / 2
            sizes = np.exp(errors) * noise if observed else np.abs(errors)
            reach = np.maximum(_reach(spreads[day], level, observed), 1e-300)
            factors.append(np.quantile((sizes / reach).max(axis=1), level))
        return np.maximum(np.array(factors)[group.reshape(-1), None], 1.0)


def _reach(spread: Array, level: float, observed: bool) -> Array:
    """The ``level`` quantile of |e|, or if ``observed`` of |Z|exp(e), for e ~ N(0, spread²)."""
    normal = special.ndtri((1 + level) / 2)
    if not observed:
        return normal * spread
    # The quantile's logarithm is smooth in the spread, so a table of it serves every point.
    table = np.linspace(0, spread.max() + 1e-9, 200)
    nodes, weights = special.roots_hermitenorm(120)
    counts = weights > 1e-18
    factors, weights = np.exp(-np.outer(table, nodes[counts])), weights[counts] / weights.sum()
    low, high = np.log(normal) - 1 - 10 * table, np.log(normal) + 1 + 10 * table

    def held(logs: Array) -> Array:
        return special.erf(np.exp(logs)[:, None] * factors / np.sqrt(2)) @ weights

    for _ in range(14):
        short = held(middle := (low + high) / 2) < level
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    least, most = held(low), held(high)  # so close by now that a straight line will do
    logs = low + (high - low) * (level - least) / np.maximum(most - least, 1e-300)
    return np.exp(np.interp(spread, table, logs))
