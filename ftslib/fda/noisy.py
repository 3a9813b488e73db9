"""Principal components of curves that are measured with noise, or at a few points only."""

from dataclasses import dataclass, replace
from typing import Any, Literal, TypeAlias

import numpy as np
import pandas as pd

from ftslib._checks import Array, check_choice, check_flag
from ftslib._display import Summary, summarise
from ftslib.exceptions import InsufficientDataError
from ftslib.fda import local_linear
from ftslib.fda.basis import Basis, BSpline, check_basis
from ftslib.fda.components import FPCA, count_components, fix_signs
from ftslib.fda.curves import Curves
from ftslib.fda.labels import describe
from ftslib.fda.operators import Operator
from ftslib.fda.samples import Samples, check_samples

Bandwidths: TypeAlias = tuple[float, float] | Literal["cv"]

_FOLDS = 11  # shares no factor with the periods 5, 7 and 12
_MOST_CV_POINTS = 100
_MOST_PIECES = 60
# An estimated noise variance can be zero, and conditioning would then trust an imperfect surface.
_LEAST_NOISE_SHARE = 1e-2


@dataclass(frozen=True, eq=False, repr=False)
class KernelFPCA(FPCA):
    """An :class:`FPCA` from :func:`kernel_fpca`.

    Attributes
    ----------
    covariance : Operator
        The smoothed covariance, with its negative eigenvalues set to zero.
    noise_variance : float
        The variance of the measurement errors, or 0 if its estimate is negative.
    bandwidths : (float, float)
        Those of the mean and of the covariance, in the units of the grid.
    score_method : {"integration", "conditional"}

    Examples
    --------
    >>> import ftslib as fts
    >>> fts.kernel_fpca(fts.datasets.load("elnino"), n_components=2).score_method
    'integration'
    """

    covariance: Operator
    noise_variance: float
    bandwidths: tuple[float, float]
    score_method: str

    def project(self, curves: Curves | Samples) -> Array:
        """The scores of other curves, or of other measurements on any grid within the domain."""
        if not isinstance(curves, Samples):
            return super().project(curves)
        deviations = curves.values - self.mean(curves.grid)
        if self.score_method == "conditional":
            return self._conditional_scores(deviations, curves.grid)
        return self._integrated_scores(deviations, curves)

    def truncate(self, n_components: int) -> "KernelFPCA":
        """The same analysis with only the first ``n_components``."""
        kept = super().truncate(n_components)
        return replace(self, components=kept.components, scores=kept.scores)

    def summary(self) -> Summary:
        """Describe the analysis in a few lines."""
        rows = {
            "noise variance": self.noise_variance,
            "bandwidths": "{:.3g} (mean), {:.3g} (covariance)".format(*self.bandwidths),
            "scores": self.score_method,
        }
        return Summary(f"{super().summary()}\n{summarise('Kernel smoothing', rows)}")

    def _integrated_scores(self, deviations: Array, samples: Samples) -> Array:
        """The trapezoid rule, with straight lines across any gaps."""
        grid, (start, end) = samples.grid, self.mean.domain
        for row in np.flatnonzero(np.isnan(deviations).any(axis=1)).tolist():
            seen = ~np.isnan(deviations[row])
            if not seen.any():
                raise InsufficientDataError(
                    f"{describe(samples.index, row)} is empty, so there is nothing to integrate. "
                    "Drop it, or use scores='conditional'."
                )
            deviations[row] = np.interp(grid, grid[seen], deviations[row, seen])
        widths = np.diff((grid[1:] + grid[:-1]) / 2, prepend=start, append=end) / (end - start)
        return deviations * widths @ self.components(grid).T

    def _conditional_scores(self, deviations: Array, grid: Array) -> Array:
        """E(score | measurements) for Gaussian curves, solved in the space of the coefficients."""
        design = self.mean.with_coefs(np.eye(self.mean.basis.size))(grid).T
        matrix = self.covariance.matrix
        noise = max(self.noise_variance, _LEAST_NOISE_SHARE * np.trace(matrix))
        ridge = noise * np.eye(len(matrix))
        loads = np.nan_to_num(deviations) @ design @ matrix
        patterns, which = np.unique(np.isfinite(deviations), axis=0, return_inverse=True)
        coefs = np.empty_like(loads)
        for number, seen in enumerate(patterns):
            rows = which.ravel() == number
            system = matrix @ (design[seen].T @ design[seen]) + ridge
            coefs[rows] = np.linalg.solve(system, loads[rows].T).T
        return coefs @ self.components.coefs.T


def kernel_fpca(
    samples: Samples,
    n_components: int | float | None = None,
    *,
    bandwidths: Bandwidths = "cv",
    scores: Literal["auto", "integration", "conditional"] = "auto",
    basis: Basis | None = None,
    debias: bool | Literal["auto"] = "auto",
) -> KernelFPCA:
    """Find principal components by smoothing the mean and the covariance, not each curve.

    All the measurements are pooled and smoothed by local lines and planes with a Gaussian kernel
    (Sen and Klüppelberg 2015, 4.1; Yao, Müller and Wang 2005). White noise inflates only the
    diagonal of the covariance, so the diagonal is left out, and its excess estimates the noise.

    Parameters
    ----------
    samples : Samples
        NaN marks a point that was not measured. A curve may have very few measurements.
    n_components : int or float, optional
        As in :func:`fpca`.
    bandwidths : (float, float) or "cv"
        The kernel's standard deviation for the mean and for the covariance, in the units of the
        grid. "cv" cross-validates both, leaving out every eleventh curve in turn.
    scores : {"auto", "integration", "conditional"}
        Integrate each curve against the components, or take the expectation of its scores given
        its measurements, which is zero for an empty curve. "auto" integrates if none is missing.
    basis : Fourier or BSpline, optional
        The basis that holds the results; by default cubic splines as fine as the bandwidths.
    debias : bool or "auto"
        Take twice the covariance surface, less the one with √2 times the bandwidth. That cancels
        the leading bias, for a little more variance. "auto" does so if any measurement is
        missing; False gives the published smoother.

    Returns
    -------
    KernelFPCA
        An :class:`FPCA` that also has ``covariance``, ``noise_variance`` and ``bandwidths``.

    See Also
    --------
    fpca : For curves with enough measurements to be smoothed one by one.

    Notes
    -----
    Sparse curves need wide bandwidths, which flatten the covariance, so the later eigenvalues come
    out too small and the noise variance too large. With 400 curves of 4 or 5 points and smooth
    components, the second eigenvalue is about 8% too small, or 22% without ``debias``. Brownian
    motion is rough, and fares worse. Take 400 curves on [0, 1], keep 15% of 30 points, and add
    noise with a standard deviation of 0.1 to 1. On average the second eigenvalue is then 12 to 18%
    too small, and the third loses a third to a half. Both vary from sample to sample by more.

    Conditional scores are pulled towards zero. Their variance is below the eigenvalue, and their
    autocorrelation below that of the true scores.

    References
    ----------
    :cite:t:`yao2005`.

    Examples
    --------
    >>> import ftslib as fts
    >>> pca = fts.kernel_fpca(fts.datasets.load("elnino"), n_components=2)
    >>> pca.scores.shape, isinstance(pca, fts.FPCA)
    ((61, 2), True)
    """
    _check_enough_measurements(check_samples(samples))
    check_choice(scores, "scores", ("auto", "integration", "conditional"))
    basis = None if basis is None else check_basis(basis)
    mean_width, width = checked_bandwidths(bandwidths) or (None, None)
    grid, (start, end) = samples.grid, samples.domain
    seen = np.isfinite(samples.values).astype(float)
    debias = not seen.all() if debias == "auto" else check_flag(debias, "debias, unless 'auto',")
    level = np.nanmean(samples.values)  # taken out, so that rounding does not depend on it
    values = np.nan_to_num(samples.values - level)

    mean_width = mean_width or _mean_bandwidth(seen, values, grid)
    pooled = seen.sum(axis=0), values.sum(axis=0), grid
    deviations = seen * (values - local_linear.smooth_line(*pooled, grid, mean_width))
    width = width or _covariance_bandwidth(seen, deviations, grid)
    pairs = _off_diagonal(seen), _off_diagonal(deviations), grid

    pieces = np.clip(np.ceil((end - start) / min(mean_width, width)), 8, _MOST_PIECES)
    basis = basis or BSpline(int(pieces) + 3)
    nodes, weights = basis.quadrature()
    at, project = start + (end - start) * nodes, weights[:, None] * basis.evaluate(nodes)
    mean = (level + local_linear.smooth_line(*pooled, at, mean_width)) @ project
    smoothed = local_linear.smooth_surface(*pairs, at, width)
    if debias:
        # The bias grows as the squared bandwidth, so this difference cancels its leading term.
        smoothed = 2 * smoothed - local_linear.smooth_surface(*pairs, at, np.sqrt(2) * width)
    surface = project.T @ smoothed @ project

    ascending, columns = np.linalg.eigh(surface)
    eigenvalues, vectors = ascending[::-1], columns.T[::-1]
    eigenvalues = np.where(eigenvalues > 1e-10 * np.abs(ascending).max(), eigenvalues, 0.0)
    if not eigenvalues.any():
        raise InsufficientDataError(
            "The smoothed covariance has no positive eigenvalue: the curves look like pure noise."
        )
    kept = fix_signs(vectors[: count_components(eigenvalues, n_components, len(samples))])
    mean_curve = Curves([mean], basis, (start, end), name=samples.name, grid_name=samples.grid_name)
    automatic = "integration" if seen.all() else "conditional"
    pca = KernelFPCA(
        mean_curve,
        mean_curve.with_coefs(kept, pd.RangeIndex(1, len(kept) + 1, name="component")),
        np.empty((0, len(kept))),
        eigenvalues,
        covariance=Operator(vectors.T * eigenvalues @ vectors, basis, (start, end)),
        noise_variance=_noise_variance(seen, deviations, pairs, width),
        bandwidths=(mean_width, width),
        score_method=automatic if scores == "auto" else scores,
    )
    return replace(pca, scores=pca.project(samples))


def checked_bandwidths(bandwidths: Any) -> tuple[float, float] | None:
    """Two positive numbers, or None for "cv"."""
    if isinstance(bandwidths, str) and bandwidths == "cv":
        return None
    pair = np.asarray(bandwidths)
    if pair.shape != (2,) or pair.dtype.kind not in "iuf" or not all(0 < x < np.inf for x in pair):
        raise ValueError(
            "bandwidths must be 'cv', or two positive numbers: one for the mean and one for the "
            f"covariance; got {bandwidths!r}."
        )
    return float(pair[0]), float(pair[1])


def _check_enough_measurements(samples: Samples) -> None:
    seen = np.isfinite(samples.values)
    paired = seen[seen.sum(axis=1) >= 2]
    if len(paired) < 3 or paired.any(axis=0).sum() < 4:
        raise InsufficientDataError(
            "Too few measurements: kernel_fpca needs at least 3 curves with two or more each, "
            "on at least 4 grid points in all."
        )
    if not np.any(np.fmax.reduce(samples.values) > np.fmin.reduce(samples.values)):
        raise InsufficientDataError(
            "The data is constant: no grid point has two different measurements. Check that the "
            "right values were read; if no point is measured twice, round the points to a grid."
        )


def _off_diagonal(values: Array) -> Array:
    """The sums over the curves of the products at two different points."""
    products = values.T @ values
    np.fill_diagonal(products, 0)
    return products


def _folds(table: Array) -> list[Array]:
    # Each fold spans the whole series. With blocks, a slow drift would pass for noise.
    return [table[first::_FOLDS] for first in range(min(_FOLDS, len(table)))]


def _mean_bandwidth(seen: Array, values: Array, grid: Array) -> float:
    counts, sums = (np.array([fold.sum(axis=0) for fold in _folds(x)]) for x in (seen, values))
    return local_linear.cross_validate(local_linear.smooth_line, counts, sums, grid)


def _covariance_bandwidth(seen: Array, deviations: Array, grid: Array) -> float:
    # The search costs m³ for each candidate, so neighbouring points of a long grid share a bin.
    size = min(len(grid), _MOST_CV_POINTS)
    bins = np.eye(size)[np.arange(len(grid)) * size // len(grid)]
    counts, sums = (
        np.array([bins.T @ _off_diagonal(fold) @ bins for fold in _folds(x)])
        for x in (seen, deviations)
    )
    centres = grid @ bins / bins.sum(axis=0)
    return local_linear.cross_validate(local_linear.smooth_surface, counts, sums, centres)


def _noise_variance(
    seen: Array, deviations: Array, pairs: tuple[Array, Array, Array], bandwidth: float
) -> float:
    """Half the squared difference of two measurements, as their distance shrinks to zero.

    This is the gap between the variances and the surface. Differences within a curve cancel its
    level, so with sparse data they are far steadier than smoothing the two apart.
    """
    counts, products, grid = pairs
    squares = (deviations**2).T @ seen
    np.fill_diagonal(squares, 0)
    halves = (squares + squares.T) / 2 - products
    middle = grid[0] + np.ptp(grid) * np.linspace(0.25, 0.75, 41)  # clear of boundary effects
    return max(
        0.0, float(local_linear.smooth_ridge(counts, halves, grid, middle, bandwidth).mean())
    )
