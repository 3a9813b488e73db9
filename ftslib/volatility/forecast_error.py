"""The covariance of the error in forecasting h = log σ², from past errors in noisy stand-ins."""

from typing import NamedTuple

import numpy as np
from scipy import fft

from ftslib._checks import Array
from ftslib.fda.samples import Samples
from ftslib.vector.state_space import Filtered
from ftslib.volatility._estimation import faint_signal_margin
from ftslib.volatility.linearise import Lineariser, pairwise_cov
from ftslib.volatility.returns import log_squares

_SLOW_COSINES = 6
_CLEARLY_LESS = 0.75  # so that chance alone seldom favours the noisier of two sound estimates
_FEWEST_POINTS = 12
_LEAST_SEEN = 0.5  # of the increments


class ErrorCovariance(NamedTuple):
    """An estimate in the coefficients of the basis, and a margin for its own uncertainty."""

    estimate: Array
    margin: Array

    @property
    def size(self) -> float:
        """The variance that a band would get, integrated over the day."""
        return float(np.maximum(np.linalg.eigvalsh(self.estimate), 0).sum() + np.trace(self.margin))


def error_covariance(
    linear: Lineariser, returns: Samples, forecasts: Array, present: np.ndarray, coefficients: int
) -> ErrorCovariance:
    """From the log squares of the returns' increments or, if clearly narrower, of the returns.

    ``forecasts`` are those of the centred log squares at the usable points, from so many estimated
    ``coefficients`` an equation, and only the ``present`` days count. The first estimate is too
    wide if h varies quickly within the day or η is not Brownian, and the second if h varies little.
    Both are too narrow if many returns were rounded to zero, of which the fit warns.
    """
    t = returns.grid[linear.usable]
    # Gaps stay unfilled here, since a filled one varies less than a measured one.
    levels = _from_levels((linear.centred(returns) - forecasts)[present], linear, t, coefficients)
    if not linear.noise.cumulative or len(t) < _FEWEST_POINTS:
        return levels
    elapsed = linear.noise.variance(t)
    moves = np.diff(returns.values[:, linear.usable], prepend=0.0)
    logs = log_squares(moves, False, linear.stale, linear.tick)
    logs -= np.log(np.diff(elapsed, prepend=0.0))
    errors = (logs - (linear.centre - np.log(elapsed)) - forecasts)[present]
    if np.isfinite(errors).mean() < _LEAST_SEEN:
        return levels
    increments = _from_increments(errors, linear.projection)
    return levels if levels.size < _CLEARLY_LESS * increments.size else increments


def later_noise(run: Filtered, noise: Array, days: int) -> Array:
    """For each day after the sample, the noise in its forecast beyond all that the sample's held.

    With S estimated, a fit can end at a filter that hardly forgets, tuned so that the noise of its
    own sample cancels. That of later days, with covariance ``noise``, piles up. Days are counted up
    to the next power of 2, so that many share one band.
    """
    _, transition, _, obs_cov = run.model
    cov = run.predicted_cov[-1]
    gain = transition @ cov @ np.linalg.pinv(cov + obs_cov)
    memory, piled = transition - gain, gain @ noise @ gain.T
    usual, excess, first = run.predicted.T @ run.predicted / len(run.predicted), [], 0
    while first < days:
        values, vectors = np.linalg.eigh(piled - usual)
        last = max(2 * first, 1)
        excess += [vectors * np.maximum(values, 0) @ vectors.T] * (last - first)
        memory, piled, first = memory @ memory, piled + memory @ piled @ memory.T, last
    return np.array(excess[:days])


def _from_levels(errors: Array, linear: Lineariser, t: Array, k: int) -> ErrorCovariance:
    """An error in log r² is one in h plus the independent log η², whose covariance is known."""
    n, project = len(errors), linear.projection
    # Estimating k coefficients an equation shrinks past errors, and swells future ones, by k/n.
    # The mean does likewise by the long-run covariance over n, which is more if errors persist.
    long_run = _long_run(errors, project)
    total = project.T @ pairwise_cov(errors) @ project * (n + k) / (n - k) + 2 * long_run / n
    noise = project.T @ linear.noise.log_square_cov(t) @ project
    share = max(1 - np.trace(noise) / np.trace(total), 0.0)
    margin = faint_signal_margin(share, n * min(1, np.trace(total) / np.trace(long_run)))
    return ErrorCovariance(total - noise, margin * total)


def _from_increments(errors: Array, project: Array) -> ErrorCovariance:
    """The noise of increments is independent from point to point, so swells only the diagonal.

    It averages out over the day, as that of a Brownian level does not. The model was not fitted to
    these errors, so they already hold the error of its estimates.
    """
    n, products = len(errors), pairwise_cov(errors)
    beside = np.pad(np.diag(products, 1), 1, mode="edge")
    noise = project.T * (np.diag(products) - (beside[1:] + beside[:-1]) / 2) @ project
    total = project.T @ products @ project + 2 * _long_run(errors, project) / n
    # However strong h is as a whole, it is faint in some directions.
    margin = faint_signal_margin(0.0, n * np.isfinite(errors).mean() ** 2) * noise
    return ErrorCovariance(_nearest_covariance(total - noise), margin)


def _long_run(errors: Array, project: Array) -> Array:
    slow = fft.dct(np.nan_to_num(errors) @ project, norm="ortho", axis=0)[1 : 1 + _SLOW_COSINES]
    return slow.T @ slow / len(slow)


def _nearest_covariance(matrix: Array) -> Array:
    """The nearest with the same trace; raising negative eigenvalues alone would add variance."""
    values, vectors = np.linalg.eigh(matrix)
    cut = np.max((values[::-1].cumsum() - max(values.sum(), 0)) / np.arange(1, len(values) + 1))
    return vectors * np.maximum(values - cut, 0) @ vectors.T
