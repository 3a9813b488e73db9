"""The largest cumulative sum of a series of curves, and its law when the mean does not change."""

from dataclasses import dataclass

import numpy as np

from ftslib._checks import Array

MOST_PERSISTENT = 0.97
_LONGEST_SIMULATION = 250  # curves; by then the law is close to its limit
_MOST_COMPONENTS = 20
_NEGLECTED_VARIANCE = 0.002  # of the statistic; components within it enter by their mean alone
_BATCH = 100
_ENOUGH_EXCEEDANCES = 100  # the p-value is then known to a tenth of its size


@dataclass(frozen=True)
class Noise:
    """Independent AR(1) components that stand in for a series without a change.

    ``variances`` are long-run variances, largest first. ``sizes`` has each curve's share of
    the innovations' variance, with mean 1.
    """

    variances: Array
    persistence: Array
    sizes: Array


def cusum_path(series: Array) -> Array:
    """‖Z_k‖² for k = 1, ..., n; time runs down the first axis and components along the last."""
    sums = (series - series.mean(axis=0)).cumsum(axis=0)
    return np.einsum("...j,...j->...", sums, sums) / len(series)


def segment_residuals(series: Array, location: int | np.ndarray) -> Array:
    """The series less its mean before ``location`` and its mean from there on."""
    n, count = len(series), np.asarray(location)[..., None]
    before = np.arange(n).reshape(-1, *[1] * (series.ndim - 1)) < count
    first = np.sum(series * before, axis=0)
    return series - np.where(before, first / count, (series.sum(axis=0) - first) / (n - count))


def prewhiten(residuals: Array) -> Array:
    """What an AR(1) leaves of each component, rescaled to the same long-run covariance."""
    persistence = ar_coefficients(residuals, means=2)
    return (residuals[1:] - persistence * residuals[:-1]) / (1 - persistence)


def ar_coefficients(residuals: Array, means: int) -> Array:
    """Each component's AR(1) coefficient, less the bias from subtracting that many means."""
    n, earlier, later = len(residuals), residuals[:-1], residuals[1:]
    products = np.einsum("k...,k...->...", earlier, later)
    squares = np.einsum("k...,k...->...", earlier, earlier) + 1e-300
    pooled = products.sum(axis=-1, keepdims=True) / squares.sum(axis=-1, keepdims=True)
    # Components differ by chance too, so keep only what exceeds two standard errors.
    own = products / squares - pooled
    ratio = pooled + own * np.maximum(0, 1 - 4 * np.abs(1 - pooled**2) / n / (own**2 + 1e-300))
    fitted = 2 * means - 1  # the date between two means counts as one more
    bias = (fitted + (fitted + 2) * ratio) / n
    return np.clip(ratio + bias, -MOST_PERSISTENT, MOST_PERSISTENT)


def tail_probability(
    ratio: float,
    noise: Noise,
    *,
    bandwidth: float | None,
    draws: int,
    seed: int,
    at_most: float = 1.0,
) -> float:
    """The chance that max‖Z_k‖² over the long-run trace reaches ``ratio``, by simulation.

    With a ``bandwidth`` each simulated series estimates its own trace, as the data did. Without
    one the trace is known. Simulation stops early where the answer is plainly large (Besag and
    Clifford 1991), or can no longer be ``at_most`` so much.
    """
    rng, done, exceedances = np.random.default_rng(seed), 0, 0
    shares = noise.variances / noise.variances.sum()
    squares = np.cumsum(shares**2) / np.sum(shares**2)
    kept = min(int(np.searchsorted(squares, 1 - _NEGLECTED_VARIANCE)) + 1, _MOST_COMPONENTS)
    rest = shares[kept:].sum()
    enough = min(_ENOUGH_EXCEEDANCES, at_most * (draws + 1))
    while done < draws and exceedances < enough:
        series = _simulate(noise, kept, min(_BATCH, draws - done), rng) * np.sqrt(shares[:kept])
        x = np.arange(1, len(series) + 1)[:, None] / len(series)
        path = (cusum_path(series) + rest * x * (1 - x))[:-1]
        trace: Array | float = 1.0
        if bandwidth is not None:
            innovations = prewhiten(segment_residuals(series, path.argmax(axis=0) + 1))
            span = bandwidth * (len(series) / len(noise.sizes)) ** (2 / 3)
            trace = _bartlett_trace(innovations, span) + rest
        exceedances += int(np.sum(path.max(axis=0) >= ratio * trace))
        done += series.shape[1]
    return (exceedances + 1) / (done + 1)


def _simulate(noise: Noise, kept: int, count: int, rng: np.random.Generator) -> Array:
    """Series with unit long-run variances: shape (time, count, kept)."""
    n = len(noise.sizes)
    length = min(n, _LONGEST_SIMULATION)
    # A step of a shortened series stands for several curves, so remembers less.
    persistence = noise.persistence[:kept]
    persistence = np.sign(persistence) * np.abs(persistence) ** (n / length)
    totals = np.interp(
        np.linspace(0, n, length + 1), np.arange(n + 1), np.r_[0, noise.sizes].cumsum()
    )
    scale = np.sqrt(np.diff(totals) * length / n)[:, None, None] * (1 - persistence)
    series = rng.standard_normal((length, count, kept)) * scale
    series[0] /= np.sqrt(1 - persistence**2)
    for k in range(1, length):
        series[k] += persistence * series[k - 1]
    return series


def _bartlett_trace(series: Array, bandwidth: float) -> Array:
    """The trace of :func:`ftslib.long_run_covariance`, for many series at once."""
    centred = series - series.mean(axis=0)
    total = np.einsum("kij,kij->ij", centred, centred)
    for lag in range(1, min(len(series), int(np.ceil(bandwidth)))):
        total += 2 * (1 - lag / bandwidth) * np.einsum("kij,kij->ij", centred[lag:], centred[:-lag])
    return total.sum(axis=1) / len(series)
