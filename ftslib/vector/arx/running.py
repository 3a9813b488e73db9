"""Means and fillings that look only backward."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ftslib._checks import Array

Rows: TypeAlias = NDArray[np.integer]

_GROUPS = 7
_BLOCK = 24
_FADING = 0.8  # the share of a departure that is assumed to last into a gap in the next period


class RunningMean:
    """Exponentially weighted means of the rows of ``x``, in each of up to seven groups.

    A mean moves towards each new value by ``rate``, or by 1/count while that is more, and stays
    put at a NaN. It starts at zero, which counts as ``prior`` values.
    """

    def __init__(self, x: Array, rate: float, groups: Rows | None = None, prior: float = 0) -> None:
        n = len(x)
        groups = np.zeros(n, dtype=int) if groups is None else groups[:n]
        self._means = np.zeros((n + 1, *x.shape[1:]))  # the last row is for a group not yet seen
        self._latest = np.full((n + 1, _GROUPS), n)
        for group in np.unique(groups):
            rows = np.flatnonzero(groups == group)
            part = x[rows]
            seen = np.isfinite(part)
            count = np.arange(1.0, len(rows) + 1).reshape(-1, *[1] * (x.ndim - 1))
            if seen.all():
                gain = np.maximum(rate, 1 / (count + prior))
            else:
                gain = seen * np.maximum(rate, 1 / np.maximum(seen.cumsum(axis=0) + prior, 1))
                part[~seen] = 0
            part *= gain
            _accumulate(part, 1 - gain)
            self._means[rows] = part
            self._latest[1:, group] = np.append(n, rows)[np.cumsum(groups == group)]

    def at(self, origins: Rows, groups: Rows | int = 0) -> Array:
        """For each origin k, the mean of its group among the first k rows."""
        return self._means[self._latest[origins, groups]]

    def has_seen(self, origins: Rows, groups: Rows) -> NDArray[np.bool_]:
        """For each origin k, whether its group is among the first k rows."""
        return self._latest[origins, groups] < origins


def _accumulate(rows: Array, kept: Array) -> None:
    """In place, add ``kept[k]`` times the new row k - 1 to each row k.

    Row by row, NumPy's cost for each call would dominate. So all the blocks of rows advance
    together from zero, and then each is handed what the block before it left.
    """
    kept = kept.copy()
    for place in range(1, min(_BLOCK, len(rows))):
        here, before = slice(place, None, _BLOCK), slice(place - 1, -1, _BLOCK)
        rows[here] += kept[here] * rows[before]
        kept[here] *= kept[before]
    for start in range(_BLOCK, len(rows), _BLOCK):
        rows[start : start + _BLOCK] += kept[start : start + _BLOCK] * rows[start - 1]


def bridged(departures: Array) -> Array:
    """Fill each gap with the row before, faded, and shifted to meet the values on each side."""
    filled, missing = departures.copy(), np.isnan(departures)
    points = np.arange(filled.shape[1])
    for row in np.flatnonzero(missing.any(axis=1)):
        gap = missing[row]
        guess = _FADING * filled[row - 1] if row else np.zeros(len(points))
        shift = (
            0 if gap.all() else np.interp(points[gap], points[~gap], (filled[row] - guess)[~gap])
        )
        filled[row, gap] = guess[gap] + shift
    return filled


def with_unseen_points(values: Array) -> Array:
    """Give a point that has never been measured the values of its neighbours, row by row."""
    seen = np.isfinite(values)
    unseen = ~np.logical_or.accumulate(seen)
    values, points = values.copy(), np.arange(values.shape[1])
    for row in np.flatnonzero(unseen.any(axis=1) & seen.any(axis=1)):
        gap, given = unseen[row], seen[row]
        values[row, gap] = np.interp(points[gap], points[given], values[row, given])
    return values


def completed(values: Array) -> Array:
    """Fill the gaps in partly seen rows, around a running mean. Empty rows stay empty."""
    if not np.isnan(values).any():
        return values
    values = with_unseen_points(values)
    usual = RunningMean(values, 0.1).at(np.arange(1, len(values) + 1))
    filled = np.where(np.isnan(values), usual + bridged(values - usual), values)
    return np.where(np.isnan(values).all(axis=1, keepdims=True), np.nan, filled)


def latest_values(values: Array) -> Array:
    """At each point, the last value measured up to each row; NaN before the first."""
    rows = np.where(np.isnan(values), 0, np.arange(len(values))[:, None])
    return np.take_along_axis(values, np.maximum.accumulate(rows), axis=0)
