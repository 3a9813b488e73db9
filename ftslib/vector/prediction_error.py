"""Four estimates of a VAR's prediction error covariance (Bhattacharjee 2024, 4.4-4.12).

They need a fit to the first k values for every k from m = ⌊δn⌋ on. All those fits come from
running sums of cross-products, a block of k at a time, so time is linear in n. On a short
series the cost is that of the calls, so they are few, and LAPACK is called without its wrappers.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.linalg import lapack

from ftslib._checks import Array, check_fraction, check_integer
from ftslib.exceptions import InsufficientDataError
from ftslib.vector.var import lagged, steps_ahead

ESTIMATES = ("empirical", "rissanen", "modified_empirical", "modified_rissanen")
_BLOCK_FLOATS = 2**19
_LARGEST_INFLATION = 1e3  # of the columns' variances, summed; about the digits that Cholesky loses


def error_covariances(series: Array, order: int, horizon: int, deltas: Sequence[float]) -> Array:
    """The four estimates, in the order of ``ESTIMATES``: shape (len(deltas), 4, d, d)."""
    n, d = series.shape
    horizon = check_integer(horizon, "horizon")
    firsts = [_first_origin(n, d, order, horizon, delta) for delta in deltas]
    origins = np.arange(min(firsts), n - horizon + 1)
    firsts_column = np.array(firsts)[:, None]
    plain = (origins >= firsts_column) / (n - horizon + 1 - firsts_column)
    by_length = plain * (origins / n)
    weights = np.array([plain, by_length, plain * rissanen_weights(origins, n, plain)])

    # A VAR commutes with a change of coordinates, so we work in uncorrelated ones.
    white, _, colour = _whiten(series)
    fits, rank = _ExpandingFits(white, order, horizon), white.shape[1]
    estimates = np.zeros((4, len(deltas), rank * rank))
    estimates[::2] = (fits.residuals.T @ fits.residuals).ravel() / len(fits.residuals)
    for block, errors, in_sample in fits.blocks(origins):
        out_of_sample = errors[:, :, None] * errors[:, None, :]
        estimates[1:] += weights[..., block] @ out_of_sample.reshape(len(errors), -1)
        estimates[2] -= by_length[:, block] @ in_sample.reshape(len(errors), -1)
    return colour @ estimates.reshape(4, len(deltas), rank, rank).swapaxes(0, 1) @ colour.T


def rissanen_weights(origins: np.ndarray, n: int, shares: Array | None = None) -> Array:
    """The weights v_k = λ₀ + λ₁k/n for which both v and v·n/k average 1. Some are negative.

    Each row of ``shares`` defines one such average; by default the origins count equally.
    """
    shares = np.full(len(origins), 1 / len(origins)) if shares is None else shares
    rho_plus, rho_minus = (shares @ (n / origins))[..., None], (shares @ (origins / n))[..., None]
    slope = (rho_plus - 1) / (rho_minus * rho_plus - 1)
    return 1 + slope * (origins / n - rho_minus)


class _ExpandingFits:
    """The VAR fitted to the first k values, as a correction to the fit to all n.

    Whitened regressors and full-sample residuals keep the running sums well conditioned when
    the series is badly scaled, nearly collinear or almost perfectly predictable.
    """

    def __init__(self, series: Array, order: int, horizon: int) -> None:
        self.order, self.horizon = order, horizon
        regressors = lagged(series, order)[:-1]
        self.x, self.whiten, self.colour = _whiten(regressors)
        self.coefs = series[order:].T @ self.x @ self.whiten
        self.one_step = series[order:] - regressors @ self.coefs.T
        self.ahead = steps_ahead(self.coefs, horizon)
        targets = series[order + horizon - 1 :]
        self.residuals = targets - regressors[: len(targets)] @ self.ahead.T

    def blocks(self, origins: np.ndarray) -> Iterator[tuple[slice, Array, Array]]:
        """For each k: the out-of-sample error, and the in-sample error covariance of fit k."""
        rank = self.x.shape[1]
        one_step = np.concatenate([self.x, self.one_step], axis=1)
        h_step = np.concatenate([self.x[: len(self.residuals)], self.residuals], axis=1)
        size = max(1, _BLOCK_FLOATS // one_step.shape[1] ** 2)
        rows = origins - self.order  # fit k has seen this many equations
        pairs = rows - self.horizon + 1  # and this many h-step errors
        all_sums = _running_sums(one_step, rows, size), _running_sums(h_step, pairs, size)
        for start in range(0, len(origins), size):
            block = slice(start, start + size)
            sums = next(all_sums[0])
            change = _solve(sums[:, :rank, :rank], sums[:, :rank, rank:]).swapaxes(1, 2)
            if self.horizon > 1:
                ahead = steps_ahead(self.coefs + change @ self.whiten, self.horizon)
                change, sums = (ahead - self.ahead) @ self.colour, next(all_sums[1])
            # Fit k's error at any row is [-change, I] times that row of h_step.
            to_error = np.empty((len(change), change.shape[1], h_step.shape[1]))
            to_error[..., :rank], to_error[..., rank:] = -change, np.eye(change.shape[1])
            errors = (to_error @ h_step[rows[block], :, None])[..., 0]
            in_sample = to_error @ sums @ to_error.swapaxes(1, 2) / pairs[block, None, None]
            yield block, errors, in_sample


def _whiten(columns: Array) -> tuple[Array, Array, Array]:
    """Orthonormal columns with the same span, and the maps from a row to them and back."""
    gram = columns.T @ columns
    scale = np.sqrt(gram.diagonal())
    root, failed = lapack.dpotrf(gram, lower=True) if len(gram) else (gram, True)
    if not failed:
        inverse = lapack.dtrtri(root, lower=True)[0]
        if np.vdot(scaled := inverse * scale, scaled) < _LARGEST_INFLATION:
            return columns @ inverse.T, inverse, root
    # Columns that are nearly collinear need the slower factorisation.
    scale[scale == 0] = 1.0
    left, singular, right = np.linalg.svd(columns / scale, full_matrices=False)
    kept = singular > 1e-12 * singular.max(initial=0.0)
    right, singular = right[kept], singular[kept, None]
    return left[:, kept], right / singular / scale, (right * singular * scale).T


def _running_sums(rows: Array, counts: np.ndarray, size: int) -> Iterator[Array]:
    """The cross-products of the first c rows for consecutive ``counts``, ``size`` at a time."""
    total = rows[: counts[0] - 1].T @ rows[: counts[0] - 1]
    for start in range(0, len(counts), size):
        added = rows[counts[start : start + size] - 1]
        sums = added[:, :, None] * added[:, None, :]
        sums[0] += total
        np.add.accumulate(sums, out=sums)
        total = sums[-1]
        yield sums


def _solve(grams: Array, moments: Array) -> Array:
    # The sums only grow, so if the first is well conditioned then all are.
    if (size := grams.shape[1]) and lapack.dpotrf(grams[0] - 1e-13 * np.eye(size))[1]:
        return np.linalg.pinv(grams, 1e-13, hermitian=True) @ moments
    return np.linalg.solve(grams, moments)


def _first_origin(n: int, d: int, order: int, horizon: int, delta: float) -> int:
    # The nudge keeps 0.29 * 100 from rounding down to 28.
    first = int(check_fraction(delta, "delta") * n + 1e-9)
    least, most = order + max(order * d + 1, horizon), n - horizon - 1
    if least > most:
        raise InsufficientDataError(
            f"Too few curves: estimating the {horizon}-step error of order {order} with {d} "
            f"components needs {least + horizon + 1}; got {n}."
        )
    if not least <= first <= most:
        problem = "before the first fit" if first < least else "after the first fit"
        raise InsufficientDataError(
            f"delta = {delta:g} leaves too few of the {n} curves {problem}. Choose delta between "
            f"{np.ceil(1000 * least / n) / 1000:g} and {np.ceil(1000 * most / n) / 1000:g}."
        )
    return first
