"""The largest cumulative sum of a series of curves, and its law when the mean does not change."""

from dataclasses import dataclass

import numpy as np

from ftslib._checks import Array
from ftslib.fda.components import fpca
from ftslib.fda.curves import Curves

MOST_PERSISTENT = 0.97
_LARGEST_PARTIAL = 0.9
_CLEAR = 2.0  # standard errors
_LONGEST_SIMULATION = 250  # curves; by then the law is close to its limit
_MOST_COMPONENTS = 20
_NEGLECTED_VARIANCE = 0.002  # of the statistic; components within it enter by their mean alone
_BATCH = 100
_ENOUGH_EXCEEDANCES = 100  # the p-value is then known to a tenth of its size


@dataclass(frozen=True)
class Noise:
    """Independent AR(2) components that stand in for a series without a change.

    ``variances`` are long-run variances, largest first. ``persistence`` and ``partial`` are the
    partial autocorrelations at lags 1 and 2. ``sizes`` has each curve's share of the innovations'
    variance, with mean 1.
    """

    variances: Array
    persistence: Array
    partial: Array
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


def long_run_axes(curves: Curves) -> Array:
    """Orthonormal rows that span the curves, the leading ones in order of long-run variance.

    Principal components of similar variance mix a persistent direction with others, and so hide
    its persistence. Only the first √n are turned, as among many some would look persistent by luck.
    """
    pca = fpca(curves)
    turn, axes = _long_run_turn(pca.scores), pca.components.coefs
    return np.vstack([turn.T @ axes[: len(turn)], axes[len(turn) :]])


def _long_run_turn(centred: Array) -> Array:
    """The eigenvectors of the moving sums of the first √n components, for one or many series."""
    n = len(centred)
    sums, window = centred[..., : int(np.sqrt(n))].cumsum(axis=0), round(n ** (1 / 3))
    moving = np.moveaxis(sums[window:] - sums[:-window], 0, -2)
    return np.linalg.eigh(moving.swapaxes(-1, -2) @ moving)[1][..., ::-1]


def _turned(batch: Array) -> Array:
    """Centred series (time, count, components), each along its own long-run axes."""
    turn, turned = _long_run_turn(batch), batch.copy()
    leading = turn.shape[-1]
    turned[..., :leading] = (batch[..., :leading].swapaxes(0, 1) @ turn).swapaxes(0, 1)
    return turned


def prewhiten(residuals: Array) -> Array:
    """What an AR(2) leaves of each component, rescaled to the same long-run covariance."""
    first, second = ar_coefficients(residuals, means=2), partial_coefficients(residuals)
    left = residuals[2:] - first * (1 - second) * residuals[1:-1] - second * residuals[:-2]
    return left / ((1 - first) * (1 - second))


def ar_coefficients(residuals: Array, means: int) -> Array:
    """Each component's AR(1) coefficient, less the bias from subtracting that many means."""
    n, earlier, later = len(residuals), residuals[:-1], residuals[1:]
    products = np.einsum("k...,k...->...", earlier, later)
    squares = np.einsum("k...,k...->...", earlier, earlier) + 1e-300
    pooled = products.sum(axis=-1, keepdims=True) / squares.sum(axis=-1, keepdims=True)
    ratio = pooled + _shrunk(products / squares - pooled, np.abs(1 - pooled**2) / n, leading=0)
    fitted = 2 * means - 1  # the date between two means counts as one more
    bias = (fitted + (fitted + 2) * ratio) / n
    return np.clip(ratio + bias, -MOST_PERSISTENT, MOST_PERSISTENT)


def partial_coefficients(residuals: Array) -> Array:
    """Each component's partial autocorrelation at lag 2, where that is clearly positive.

    It is positive if the memory is longer than lag 1 suggests, as under added white noise. The
    residuals are those about two means.
    """
    n = len(residuals)
    squares, first, second = (
        np.einsum("k...,k...->...", residuals[: n - lag], residuals[lag:]) for lag in range(3)
    )
    first, second = first / (squares + 1e-300), second / (squares + 1e-300)
    partial = (second - first**2) / (1 - first**2)
    return np.clip(_shrunk(partial + (4 + 3 * partial) / n, 1 / n, leading=1), 0, _LARGEST_PARTIAL)


def _shrunk(estimate: Array, variance: Array | float, leading: float) -> Array:
    """Zero within two standard errors, since among many components some stray by chance.

    The first component weighs most in the test, so needs only ``leading`` of them.
    """
    errors = np.r_[leading, np.full(estimate.shape[-1] - 1, _CLEAR)]
    return estimate * np.maximum(0, 1 - errors**2 * variance / (estimate**2 + 1e-300))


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
            innovations = prewhiten(_turned(segment_residuals(series, path.argmax(axis=0) + 1)))
            span = bandwidth * (len(series) / len(noise.sizes)) ** (2 / 3)
            trace = _bartlett_trace(innovations, span) + rest
        exceedances += int(np.sum(path.max(axis=0) >= ratio * trace))
        done += series.shape[1]
    return (exceedances + 1) / (done + 1)


def _simulate(noise: Noise, kept: int, count: int, rng: np.random.Generator) -> Array:
    """Series with unit long-run variances: shape (time, count, kept)."""
    n = len(noise.sizes)
    length = min(n, _LONGEST_SIMULATION)
    first, second = _coarsened(noise.persistence[:kept], noise.partial[:kept], n / length)
    totals = np.interp(
        np.linspace(0, n, length + 1), np.arange(n + 1), np.r_[0, noise.sizes].cumsum()
    )
    scale = np.sqrt(np.diff(totals) * length / n)[:, None, None] * (1 - first) * (1 - second)
    series = rng.standard_normal((length, count, kept)) * scale
    series[:2] /= np.sqrt(1 - second**2)
    series[0] /= np.sqrt(1 - first**2)
    series[1] += first * series[0]
    slope = first * (1 - second)
    for k in range(2, length):
        series[k] += slope * series[k - 1] + second * series[k - 2]
    return series


def _coarsened(first: Array, second: Array, stride: float) -> tuple[Array, Array]:
    """The partial autocorrelations if a step stands for ``stride`` curves, so remembers less."""
    slope = first * (1 - second)
    roots = (slope + np.array([[1], [-1]]) * np.sqrt(slope**2 + 4 * second)) / 2
    roots = np.sign(roots) * np.abs(roots) ** stride
    second = -roots.prod(axis=0)
    return roots.sum(axis=0) / (1 - second), second


def _bartlett_trace(series: Array, bandwidth: float) -> Array:
    """The trace of :func:`ftslib.long_run_covariance`, for many series at once."""
    centred = series - series.mean(axis=0)
    total = np.einsum("kij,kij->ij", centred, centred)
    for lag in range(1, min(len(series), int(np.ceil(bandwidth)))):
        total += 2 * (1 - lag / bandwidth) * np.einsum("kij,kij->ij", centred[lag:], centred[:-lag])
    return total.sum(axis=1) / len(series)
