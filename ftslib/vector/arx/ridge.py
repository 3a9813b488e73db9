"""A robust ridge regression at each point of the curve, updated with every period."""

import numpy as np
from scipy.linalg.lapack import dposv

from ftslib._checks import Array
from ftslib.vector.arx.running import RunningMean

_BLOCK = 28  # periods between two factorisations
_DISCOUNT = 0.997
_HUBER = 1.5  # in mean absolute errors
_NORMAL_SIZE = 0.8  # the mean absolute value of a standard normal variable
_PRIOR_ROWS = 10
_NEIGHBOURHOOD = 0.9 / 24  # of the domain
_POOLED_SHARE = 0.03


def coefficient_path(design: Array, outcomes: Array, learnt: int, penalty: float) -> Array:
    """The coefficients from the first ``learnt`` rows, from one more, and so on to all of them.

    ``design`` has shape (points, columns, rows), and ``outcomes`` (points, rows), with NaN for
    gaps and a typical size of one. The result has shape (points, columns, rows - learnt + 1).

    At each point they minimise Σ w (y - x'β)² + β'Λβ. The weights w fade with age, and are less
    in turbulent times and for a large error. Neighbouring points lend their rows at a discount.
    The diagonal Λ is fixed by the first ``learnt`` rows.
    """
    points, columns, rows = design.shape
    weights = np.isfinite(outcomes) * _calmness(outcomes)
    outcomes = np.nan_to_num(outcomes)
    sharing = _sharing(points)
    x, y = design[..., :learnt], outcomes[:, :learnt]
    faded = weights[:, :learnt] * _DISCOUNT ** np.arange(learnt)[::-1]

    gram, moment = _sums(x, y, faded * _huber(y, 1.5), sharing)
    pilot = _solve(gram, np.full((points, columns), penalty), moment)
    errors = y - (pilot.swapaxes(1, 2) @ x)[:, 0]
    # A few rows are fitted too well, so the error starts at that of the baseline.
    noise = (np.sum(faded * np.abs(errors), axis=1) + _PRIOR_ROWS * _NORMAL_SIZE) / (
        faded.sum(axis=1) + _PRIOR_ROWS
    )
    noise = noise[:, None]
    ridge = penalty * (2 * noise) ** 2 * _irrelevance(pilot[..., 0])
    gram, moment = _sums(x, y, faded * _huber(errors, noise), sharing)

    path = np.empty((points, columns, rows - learnt + 1))
    for start in range(learnt, rows + 1, _BLOCK):
        block = slice(start, min(start + _BLOCK, rows))
        x, y = design[..., block], outcomes[:, block]
        solved = _solve(gram, ridge, np.concatenate([moment, x], axis=2))
        coefs, directions = solved[..., :1], solved[..., 1:]
        errors = y - (coefs.swapaxes(1, 2) @ x)[:, 0]
        trusted = weights[:, block] * _huber(errors, noise)
        first, last = start - learnt, block.stop - learnt
        path[..., first] = coefs[..., 0]
        path[..., first + 1 : last + 1] = coefs + updates(x, directions, errors, trusted)
        for total, news in zip((gram, moment), _sums(x, y, trusted, sharing), strict=True):
            total *= _DISCOUNT**_BLOCK
            total += news
    return path


def updates(x: Array, directions: Array, errors: Array, weights: Array) -> Array:
    """How far least-squares coefficients move after 1, 2, ... further rows.

    With A the penalised Gram matrix so far, ``directions`` is A⁻¹x, and ``errors`` are those of
    the coefficients so far. One Cholesky factor does all the steps of recursive least squares.
    """
    roots = np.sqrt(weights)[:, None]
    directions = directions * roots
    spread = (x * roots).swapaxes(1, 2) @ directions + np.eye(x.shape[2])
    whitener = np.tril(np.linalg.inv(np.linalg.cholesky(spread))).swapaxes(1, 2)
    innovations = (roots * errors[:, None]) @ whitener
    return directions @ np.cumsum(whitener * innovations, axis=2)


def _sums(x: Array, y: Array, weights: Array, sharing: Array) -> tuple[Array, Array]:
    points, columns, _ = x.shape
    gram = np.empty((points, columns, columns))
    for point, roots in enumerate(np.sqrt(weights)):  # one point's rows fit in the cache
        weighted = x[point] * roots
        np.matmul(weighted, weighted.T, out=gram[point])
    return np.tensordot(sharing, gram, 1), np.tensordot(sharing, x @ (weights * y)[..., None], 1)


def _solve(gram: Array, ridge: Array, right: Array) -> Array:
    """(gram + diag(ridge))⁻¹·right at each point, by Cholesky: half the time of NumPy's solve."""
    solved, size = np.empty_like(right), gram.shape[1]
    for point, matrix in enumerate(gram):
        system = matrix.copy()
        system.flat[:: size + 1] += ridge[point]
        _, solved[point], failed = dposv(system.T, right[point], lower=True, overwrite_a=True)
        if failed:  # rounding error can outweigh the penalty beside a huge regressor
            solved[point] = np.linalg.solve(matrix + np.diag(ridge[point]), right[point])
    return solved


def _sharing(points: int) -> Array:
    """The weight of each point's rows in each point's regression."""
    distances = (np.arange(points) - np.arange(points)[:, None]) / points
    near = np.exp(-0.5 * (distances / _NEIGHBOURHOOD) ** 2)
    return near / near.sum(axis=1, keepdims=True) + _POOLED_SHARE / points


def _calmness(outcomes: Array) -> Array:
    """For each row, a weight that falls from 1 as the recent outcomes grow large."""
    sizes = RunningMean(np.abs(outcomes.T), 0.1, prior=1).at(np.arange(outcomes.shape[1]))
    return 1 / np.maximum(sizes.mean(axis=1) / 0.7, 1)


def _huber(errors: Array, noise: Array | float) -> Array:
    return 1 / np.maximum(np.abs(errors) / (_HUBER * noise), 1)


def _irrelevance(coefs: Array) -> Array:
    """Factors for the penalty that are large where a first fit found little: an adaptive ridge."""
    sizes = np.sqrt((coefs**2 + np.mean(coefs**2, axis=0)) / 2) + 1e-12
    return 1 / (sizes / sizes.mean() + 0.1)
