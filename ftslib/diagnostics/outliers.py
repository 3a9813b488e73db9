"""The functional boxplot, and the curves that it marks as odd in size or in shape."""

import warnings
from dataclasses import dataclass
from numbers import Real
from typing import NamedTuple

import numpy as np
import pandas as pd

from ftslib._checks import Array
from ftslib._display import Result, Summary, summarise
from ftslib.diagnostics.depth import depths, on_grid
from ftslib.exceptions import AssumptionWarning, InsufficientDataError
from ftslib.fda.curves import Curves
from ftslib.fda.samples import Samples

_FEWEST_CURVES = 10
_ENOUGH_CURVES = 50
_LISTED = 8


class Box(NamedTuple):
    """The envelope of the deeper half of some curves, and how far each curve strays from it."""

    depth: Array
    lower: Array
    upper: Array
    distance: Array  # the greatest, in widths of the envelope


@dataclass(frozen=True, eq=False, repr=False)
class Outliers(Result):
    """The outcome of :func:`ftslib.outliers`.

    Attributes
    ----------
    by_size : Index
        The labels of the curves that reach a fence of the boxplot.
    by_shape : Index
        Those of the other outliers, which do so once centred or differenced.
    flagged : ndarray of bool
        Whether each curve is of either kind, so ``data[~flagged]`` keeps the rest.

    Examples
    --------
    >>> import ftslib as fts
    >>> table = fts.outliers(fts.datasets.load("elnino")).to_frame()
    >>> table.loc[1997, "outlier"]
    'size'
    """

    by_size: pd.Index
    by_shape: pd.Index
    flagged: np.ndarray
    _table: pd.DataFrame

    def to_frame(self) -> pd.DataFrame:
        """Each curve's depth, its kind of outlier if any, and its distances from the envelopes.

        The columns "level", "centred" and "slope" are in envelope widths, to set beside ``factor``.
        """
        return self._table.copy()

    def summary(self) -> Summary:
        """Describe the outliers in a few lines."""
        rows = {"by size": _listed(self.by_size), "by shape": _listed(self.by_shape)}
        return summarise(f"Outliers among {len(self.flagged)} curves", rows)


def outliers(data: Curves | Samples, *, factor: float = 1.5) -> Outliers:
    """Find the curves that are unlike the rest, by the rule of the functional boxplot.

    The deeper half of the curves has an envelope, and a fence lies ``factor`` of its widths beyond
    each edge. A curve that reaches a fence anywhere is an outlier by size. An odd shape can hide
    at an ordinary level, so the rule is applied again to each curve less its own mean, and to its
    slopes between grid points. Where the envelope has no width, as for sunshine at night, its
    median width elsewhere stands in.

    This is a rule of thumb with no significance level. It marks more curves if there are few, if
    they vary in only one or two directions, or if their tails are heavy or their variance changes.
    It ignores their order, so remove any trend or weekly pattern first.

    Parameters
    ----------
    data : Curves or Samples
        At least 10 curves, as for :func:`ftslib.depth`. Smoothing can hide a brief spike.
    factor : float, default 1.5

    Warns
    -----
    AssumptionWarning
        If it finds outliers among fewer than 50 curves.

    See Also
    --------
    ftslib.plot.boxplot : The picture.

    References
    ----------
    Sun and Genton (2011), Functional boxplots, *Journal of Computational and Graphical
    Statistics* 20, 316-334.

    Dai, Mrkvička, Sun and Genton (2020), Functional outlier detection and taxonomy by sequential
    transformations, *Computational Statistics & Data Analysis* 149, 106960.

    Examples
    --------
    >>> import ftslib as fts
    >>> fts.outliers(fts.datasets.load("elnino")).by_size.tolist()
    [1997]
    """
    if isinstance(factor, bool) or not isinstance(factor, Real) or not 0 < float(factor) < np.inf:
        raise ValueError(f"factor must be a positive number, such as 1.5; got {factor!r}.")
    samples = on_grid(data)
    if len(samples) < _FEWEST_CURVES:
        raise InsufficientDataError(
            f"Too few curves: a boxplot needs {_FEWEST_CURVES}; got {len(samples)}."
        )
    values, grid = samples.values, samples.grid
    rounding = 1e-9 * np.nanmedian(np.nanmax(np.abs(values), axis=1))
    # Relative to the usual curve, or a gap at the daily peak would shift a curve's own mean.
    departures = values - pd.DataFrame(values).median().to_numpy()
    centred = departures - np.nanmean(departures, axis=1, keepdims=True)
    level = box(values, grid, rounding)
    distances = {
        "level": level.distance,
        "centred": box(centred, grid, rounding).distance,
        "slope": box(np.diff(values), (grid[1:] + grid[:-1]) / 2, rounding).distance,
    }
    large = level.distance >= factor
    flagged = np.max(list(distances.values()), axis=0) >= factor
    if flagged.any() and len(samples) < _ENOUGH_CURVES:
        warnings.warn(
            f"With only {len(samples)} curves these outliers may be chance: of 20 Gaussian curves "
            "the rule marks about one in ten. Use more curves, or a larger factor.",
            AssumptionWarning,
            stacklevel=2,
        )
    flagged.flags.writeable = False
    kinds = np.where(large, "size", np.where(flagged, "shape", ""))
    table = pd.DataFrame({"depth": level.depth, "outlier": kinds} | distances, samples.index)
    return Outliers(samples.index[large], samples.index[flagged & ~large], flagged, table)


def box(values: Array, grid: Array, rounding: float = 0.0) -> Box:
    """The boxplot of the rows of ``values``. Differences up to ``rounding`` count as none."""
    depth = depths(values, grid)
    central = values[np.argsort(-depth, kind="stable")[: -(-len(values) // 2)]]
    lower, upper = np.fmin.reduce(central), np.fmax.reduce(central)
    # An envelope of a few curves is too narrow to judge the others by.
    judged = np.isfinite(central).sum(axis=0) >= min(_FEWEST_CURVES // 2, len(central))
    beyond = np.fmax(np.fmax(lower - values, values - upper), 0.0) * judged
    width = upper - lower
    if (wide := width > rounding).any():
        width = np.where(wide, width, np.median(width[wide]))
    with np.errstate(divide="ignore", invalid="ignore"):
        widths = np.where(beyond > rounding, beyond / width, 0.0)
    return Box(depth, lower, upper, widths.max(axis=1))


def _listed(labels: pd.Index) -> str:
    listed = ", ".join(labels[:_LISTED].astype(str)) or "none"
    return listed if len(labels) <= _LISTED else f"{listed} and {len(labels) - _LISTED} more"
