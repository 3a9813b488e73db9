"""Vector autoregressions without an intercept, by least squares.

A VAR(p) in d variables is held as one matrix [A_1 ... A_p] of shape (d, pd).
"""

from collections.abc import Sequence

import numpy as np

from ftslib._checks import Array
from ftslib.exceptions import InsufficientDataError


def lagged(series: Array, order: int) -> Array:
    """Rows (y_k, ..., y_{k-p+1}) for k = p, ..., n: shape (n - p + 1, pd).

    Row i holds the regressors of ``series[order + i]``; the last row starts a forecast.
    """
    n = len(series)
    lags = [series[order - lag : n - lag + 1] for lag in range(1, order + 1)]
    return np.concatenate(lags, axis=1) if order else np.empty((n + 1, 0))


def least_squares(regressors: Array, responses: Array) -> Array:
    """The matrix B that minimises ‖responses - regressors Bᵀ‖, whatever the columns' scales."""
    scale = np.linalg.norm(regressors, axis=0)
    scale[scale == 0] = 1.0
    return np.linalg.lstsq(regressors / scale, responses, rcond=1e-12)[0].T / scale


def lags_in_use(order: int | Sequence[int]) -> np.ndarray:
    """For lag 1 to p, whether it is in the model: all for an order, and those listed for a list."""
    if isinstance(order, Sequence):
        return np.isin(np.arange(1, max(order) + 1), order)
    return np.ones(order, dtype=bool)


def fit_var(series: Array, order: int | Sequence[int]) -> tuple[Array, Array]:
    """Return the coefficients (d, pd) and the n - p residuals; lags not in a list get zeros."""
    (n, d), lags = series.shape, lags_in_use(order)
    p, used = len(lags), lags.repeat(d)
    if n - p <= used.sum():
        raise InsufficientDataError(
            f"Too few curves: order {p} with {d} components needs at least "
            f"{p + used.sum() + 1}; got {n}. Lower the order or the number of components."
        )
    regressors, coefs = lagged(series, p)[:-1], np.zeros((d, p * d))
    coefs[:, used] = least_squares(regressors[:, used], series[p:])
    return coefs, series[p:] - regressors @ coefs.T


def forecast_var(coefs: Array, series: Array, horizon: int) -> Array:
    """Iterate the VAR from the end of ``series``: shape (horizon, d)."""
    d, width = coefs.shape
    state = series[::-1][: width // d].ravel()
    path = np.empty((horizon, d))
    for step in range(horizon):
        path[step] = coefs @ state
        state = np.concatenate([path[step], state])[:width]
    return path


def steps_ahead(coefs: Array, horizon: int) -> Array:
    """The matrix that maps the last p values to the forecast ``horizon`` steps on.

    It is the top block row of the companion matrix to that power. Leading axes are batches.
    """
    d = coefs.shape[-2]
    ahead = coefs
    for _ in range(horizon - 1 if coefs.shape[-1] else 0):
        following = ahead[..., :d] @ coefs
        following[..., :-d] += ahead[..., d:]
        ahead = following
    return ahead


def companion(coefs: Array) -> Array:
    """The (pd, pd) matrix that writes a VAR(p) as a VAR(1)."""
    d, width = coefs.shape
    return np.vstack([coefs, np.eye(width)])[:width] if width else np.zeros((d, d))


def spectral_radius(coefs: Array) -> float:
    """The largest modulus of an eigenvalue of the companion matrix; below 1 means stable."""
    return float(np.abs(np.linalg.eigvals(companion(coefs))).max())
