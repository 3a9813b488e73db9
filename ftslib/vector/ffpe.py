"""The functional final prediction error of Aue, Dubart Norinho and Hörmann (2015)."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg import lapack

from ftslib._checks import Array
from ftslib.vector.var import lagged, lags_in_use


def ffpe_row(
    scores: Array, eigenvalues: Array, lags: int | Sequence[int], covariates: Array | None = None
) -> Array:
    """fFPE(p, d) = (n + pd + r)/(n - pd - r)·tr Σ̂ + Σ_{l>d} λ_l for one p and d = 1, 2, ...

    ``lags`` is the order, or a list of p lags. The r columns of ``covariates`` must be
    linearly independent; row k helps to predict k + 1.
    The row stops at the last d for which the VAR has more equations than regressors.
    """
    n, r = len(scores), 0 if covariates is None else covariates.shape[1]
    used = lags_in_use(lags)
    order, count = len(used), int(used.sum())
    if order == r == 0:
        # Every d forecasts the mean, so the values must tie exactly.
        return np.full(scores.shape[1], eigenvalues.sum())
    first = max(order, 1)
    spare = n - first - r - 1
    largest = min(scores.shape[1], spare // count if order else scores.shape[1] * (spare >= 0))
    if largest < 1:
        return np.empty(0)
    d = np.arange(1, largest + 1)
    # With the regressors sorted by component, the model for d is nested in that for d + 1,
    # and one QR factorisation holds the residual sums of squares of them all.
    columns = [] if covariates is None else [covariates[first - 1 : -1]]
    if order:
        by_lag = lagged(scores[:, :largest], order)[:-1].reshape(-1, order, largest)[:, used]
        columns.append(by_lag.transpose(0, 2, 1).reshape(n - order, -1))
    triangle = _triangle(np.hstack([*columns, scores[first:, :largest]]))
    unexplained = np.cumsum(triangle[::-1, -largest:] ** 2, axis=0)[::-1].cumsum(axis=1)
    size = count * d + r
    trace = unexplained[size, d - 1] / (n - first)
    tail = np.append(eigenvalues[::-1].cumsum()[::-1], 0.0)[d]
    return (n + size) / (n - size) * trace + tail


def _triangle(matrix: Array) -> Array:
    """R of the QR factorisation. NumPy's routine works a column at a time on so narrow a matrix."""
    return np.triu(lapack.dgeqrt(min(8, *matrix.shape), matrix)[0][: matrix.shape[1]])
