"""From return curves to the coefficients of their log squares, gaps and all."""

import warnings
from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from ftslib._checks import Array
from ftslib.exceptions import AssumptionWarning, InsufficientDataError
from ftslib.fda.basis import Basis, BSpline
from ftslib.fda.grid import to_unit
from ftslib.fda.least_squares import fit_coefficients
from ftslib.fda.samples import Samples
from ftslib.volatility._estimation import check_enough_days
from ftslib.volatility.returns import find_rounding, log_squares

_LARGEST_BASIS = 15
_POINTS_PER_SPLINE = 6  # with fewer, the noise at the ends of the day passes for a component
_LONGEST_GRID = 3000  # the noise and the gaps both need a covariance between all pairs of points
_LEAST_SHARE = 0.2  # of a day's points, or of the days at a point, that must be usable
_MOST_ROUNDED = 0.1  # the share of zero steps up to which a 95% band holds about 94% or more
_MOST_UNEXPLAINED = 0.02  # the same, for zeros that are left out
_ERROR_SPLINES = 6
_FEWEST_ERROR_POINTS = 10


@dataclass(frozen=True, eq=False)
class ReturnNoise:
    """Standard Brownian motion over one day, or its standardised increments."""

    cumulative: bool
    opening: float
    close: float

    def variance(self, t: Array) -> Array:
        """Var η(t)."""
        elapsed = np.maximum(t - self.opening, 0.0) / (self.close - self.opening)
        return elapsed if self.cumulative else np.ones(len(t))

    def correlation(self, t: Array) -> Array:
        """Corr(η(s), η(t)) for points after the opening."""
        if not self.cumulative:
            return np.eye(len(t))
        elapsed = self.variance(t)
        return np.sqrt(np.minimum.outer(elapsed, elapsed) / np.maximum.outer(elapsed, elapsed))

    def log_square_cov(self, t: Array) -> Array:
        """Cov(log η(s)², log η(t)²), which is 2 arcsin² of the correlation."""
        return 2 * np.arcsin(self.correlation(t)) ** 2


@dataclass(frozen=True, eq=False)
class Lineariser:
    """The log-square transform, with everything that it learnt from the training days.

    ``projection`` turns values at the ``usable`` grid points into coefficients in ``basis``.
    """

    noise: ReturnNoise
    stale: int
    usable: np.ndarray
    centre: Array
    precision: Array
    basis: Basis
    projection: Array
    tick: float | None = None  # a fit pickled by version 0.1 has none

    def centred(self, returns: Samples) -> Array:
        """The log squares at the usable points, less their means; NaN in a gap."""
        logs = log_squares(returns.values, self.noise.cumulative, self.stale, self.tick)
        return logs[:, self.usable] - self.centre

    def coefficients(self, returns: Samples) -> Array:
        """One row for each day, from that day alone; NaN if it has too few usable returns.

        A gap gets its best linear prediction from the rest of the day.
        """
        centred = self.centred(returns)
        missing = np.isnan(centred)
        present = (~missing).mean(axis=1) >= _LEAST_SHARE
        centred[missing] = 0.0
        for day in np.flatnonzero(present & missing.any(axis=1)):
            gap = missing[day]
            rows = self.precision[gap]
            centred[day, gap] = -np.linalg.solve(rows[:, gap], rows @ centred[day])
        centred[~present] = np.nan
        return (centred + self.centre) @ self.projection

    def refined(self, returns: Samples) -> "Lineariser":
        """The same with enough splines to hold the errors of a forecast, if the grid allows."""
        u = to_unit(returns.grid[self.usable], returns.domain)
        if self.basis.size >= _ERROR_SPLINES or len(u) < _FEWEST_ERROR_POINTS:
            return self
        basis = _splines(u, _ERROR_SPLINES)
        projection = fit_coefficients(np.eye(len(u)), u, basis, 0.0, returns.index)[0]
        return replace(self, basis=basis, projection=projection)


def learn_lineariser(
    returns: Samples, basis: Basis | None, cumulative: bool, stale: int, least_size: int
) -> Lineariser:
    """Choose the usable points and the basis, and learn how to fill gaps."""
    if len(returns.grid) > _LONGEST_GRID:
        raise ValueError(
            f"A day has {len(returns.grid)} returns, and the limit is {_LONGEST_GRID}. Thin them, "
            "for example with intraday_returns(prices, every=60)."
        )
    logs = log_squares(returns.values, cumulative, stale)
    seen = np.isfinite(logs)
    check_enough_days(seen.any(axis=1).sum(), 1)
    usable = seen.sum(axis=0) >= _LEAST_SHARE * seen.any(axis=1).sum()
    if usable.sum() < 2:
        raise InsufficientDataError(
            "Fewer than two points in the day have returns that are regularly neither zero, stale "
            "nor missing. Use a coarser grid, or ScalarSV for one return a day."
        )
    _check_kind(np.where(seen, returns.values, np.nan), cumulative)
    t, (opening, close) = returns.grid[usable], returns.domain
    _check_span(t, returns)
    if t[0] == opening:
        # Brownian motion starts at zero, so a first return that is not zero took one step.
        opening -= returns.grid[1] - returns.grid[0]
    u = to_unit(t, returns.domain)
    basis = basis or _splines(u, least_size)
    projection = fit_coefficients(np.eye(len(t)), u, basis, 0.0, returns.index)[0]
    if tick := _check_rounding(returns.values[:, usable], cumulative, stale):
        logs = log_squares(returns.values, cumulative, stale, tick)
    centre = np.nanmean(logs[:, usable], axis=0)
    precision = _precision(logs[:, usable] - centre)
    noise = ReturnNoise(cumulative, opening, close)
    return Lineariser(noise, stale, usable, centre, precision, basis, projection, tick)


def _splines(u: Array, least_size: int) -> BSpline:
    size = min(max(min(len(u) // _POINTS_PER_SPLINE, _LARGEST_BASIS), least_size, 4), len(u))
    if size <= 4:
        return BSpline(size, degree=size - 1)
    return BSpline(size, knots=tuple(np.quantile(u, np.linspace(0, 1, size - 2)[1:-1])))


def pairwise_cov(centred: Array) -> Array:
    """The mean product of each two columns, over the rows that have both."""
    seen, values = np.isfinite(centred).astype(float), np.nan_to_num(centred)
    return values.T @ values / np.maximum(seen.T @ seen, 1)


def _precision(centred: Array) -> Array:
    """The inverse of the pairwise covariance, made positive and shrunk to suit the sample."""
    eigenvalues, vectors = linalg.eigh(pairwise_cov(centred))
    ridge = (eigenvalues.mean() or 1.0) * len(eigenvalues) / np.isfinite(centred).any(axis=1).sum()
    return vectors / (np.maximum(eigenvalues, 0) + ridge) @ vectors.T


def _check_span(t: Array, returns: Samples) -> None:
    """Splines cannot be trusted far beyond the last usable point, least of all in an exponent."""
    start, end = returns.domain
    if max(t[0] - start, end - t[-1]) > max(3.5 * np.diff(returns.grid).max(), (end - start) / 50):
        raise InsufficientDataError(
            f"The day runs from {start:g} to {end:g}, but usable returns only from {t[0]:g} to "
            f"{t[-1]:g}. Drop the empty columns, and narrow the domain of the Samples to match."
        )


def _check_rounding(returns: Array, cumulative: bool, stale: int) -> float | None:
    """The tick, if one explains the zero steps. Warn if there are too many to allow for."""
    share, tick = find_rounding(returns, cumulative, stale)
    if share > (_MOST_ROUNDED if tick else _MOST_UNEXPLAINED):
        warnings.warn(
            f"The price does not move in {share:.0%} of the steps, stale stretches aside. If it is "
            "rounded to ticks, the volatility comes out too high and its band too narrow: take "
            "longer steps, with intraday_returns(prices, every=...). If these are gaps, set them "
            "to NaN.",
            AssumptionWarning,
            stacklevel=4,
        )
    return tick


def _check_kind(returns: Array, cumulative: bool) -> None:
    """Catch prices, and the wrong kind of return, by their signs."""
    if not (returns < 0).any():
        raise ValueError(
            "No value is negative, so these look like prices, not returns. Convert them with "
            "intraday_returns(prices)."
        )
    agreement = np.sign(returns[:, 1:]) * np.sign(returns[:, :-1])
    agreement = agreement[np.isfinite(agreement)]
    # The mean is about 0 for increments, and at least 1/2 for Brownian motion on an even grid.
    if agreement.size >= 200 and (agreement.mean() > 0.25) != cumulative:
        warnings.warn(
            f"Successive returns have the same sign {(1 + agreement.mean()) / 2:.0%} of the time, "
            f"which suggests cumulative={not cumulative}. With the wrong setting, the scale of "
            "the volatility is wrong.",
            stacklevel=4,
        )
