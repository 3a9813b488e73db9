"""Series that are known in advance, matched to curves by their labels."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from ftslib._checks import Array, frozen_array
from ftslib.fda.calendars import not_year_first, wall_clock
from ftslib.fda.curves import Curves, as_samples
from ftslib.fda.grid import interpolate_rows
from ftslib.fda.labels import as_index, continue_index
from ftslib.fda.samples import Samples

Known: TypeAlias = Mapping[str, Samples | Curves | pd.Series | pd.DataFrame | np.ndarray]
_LABELS_NAMED = 7
_NEARLY_ALL = 0.9  # which allows for the hour that summer time skips


@dataclass(frozen=True, eq=False)
class KnownSeries:
    """A curve, or one number, for each label."""

    name: str
    keys: pd.Index
    values: Array
    grid: Array | None  # None for one number a period

    @classmethod
    def of(cls, name: str, part: Any, data: Curves | Samples) -> KnownSeries:
        """Check what a user gave. Rows with no labels take those of ``data``, continued."""
        if isinstance(part, KnownSeries):
            return part
        own = as_samples(data[:1])
        part = as_samples(part) if isinstance(part, Curves) else part
        values = frozen_array(part, f"The known series {name!r}")
        values = values[:, None] if values.ndim == 1 else values
        if values.ndim != 2 or np.isinf(values).any():
            raise ValueError(f"{name!r} must hold one finite number, or one curve, a period.")
        grid = None
        if values.shape[1] > 1:
            grid = part.grid if isinstance(part, Samples) else own.grid
            if len(grid) != values.shape[1] or not _in_same_units(grid, own.grid):
                raise ValueError(
                    f"The points of {name!r} do not match the data's, which run from "
                    f"{own.grid[0]:g} to {own.grid[-1]:g}. Give Samples with a grid in those units."
                )
        return cls(name, _keys(name, part, len(values), data.index), _spread(values), grid)

    def checked_against(self, index: pd.Index) -> KnownSeries:
        """Refuse a series that says nothing of the past."""
        if len(self.absent(index)) == len(index):
            raise ValueError(
                f"The known series {self.name!r} has no value for any of the curves. Label it like "
                f"them: they run from {' to '.join(index[[0, -1]].astype(str))}."
            )
        return self

    def at(self, index: pd.Index, t: Array) -> Array:
        """The values for these labels, of shape (len(index), len(t)); NaN where there is none."""
        rows = self.keys.get_indexer(wall_clock(index))
        values = np.full((len(rows), self.values.shape[1]), np.nan)
        values[rows >= 0] = self.values[rows[rows >= 0]]
        if self.grid is None:
            return values.repeat(len(t), axis=1)
        return values if np.array_equal(t, self.grid) else interpolate_rows(values, self.grid, t)

    def absent(self, index: pd.Index, share: float = 0.0) -> pd.Index:
        """The labels with no more than this share of the values that a period usually has."""
        counts = np.isfinite(self.values).sum(axis=1)
        usual = np.quantile(counts[counts > 0], 0.1) if counts.any() else 0
        return index[~wall_clock(index).isin(self.keys[counts > share * usual])]

    def check_covers(self, index: pd.Index) -> None:
        """Refuse to forecast periods of which too little is known, and name them."""
        if len(absent := self.absent(index, _NEARLY_ALL)):
            partial = np.isfinite(self.values[self.keys.isin(wall_clock(absent))]).any()
            raise ValueError(
                f"The forecast needs the known series {self.name!r} for {_listed(absent)}, from "
                f"start to end{', and has only a part' if partial else ''}. Add those values, "
                "shorten the horizon, or leave the series out."
            )

    def check_reaches_end(self, index: pd.Index) -> None:
        """Refuse a series that stops before these labels do, and name all that it leaves."""
        last = np.flatnonzero(~index.isin(self.absent(index))).max(initial=-1)
        if len(tail := index[last + 1 :]):
            raise ValueError(
                f"The backtest needs the known series {self.name!r} for {_listed(tail)}: it stops "
                f"{len(tail)} of the curves short. Add those values, or cut the curves to match."
            )

    def remarks_on_gaps(self, scored: pd.Index) -> list[str]:
        """How many of the periods that a backtest scored lack half of their values or more."""
        if len(absent := self.absent(scored, 0.5)) == 0:
            return []
        return [
            f"The known series {self.name!r} is missing for {len(absent)} of the {len(scored)} "
            f"periods of the backtest ({_listed(absent)}). They were forecast without it, so the "
            "scores understate its worth. Add those values if you can."
        ]

    def restricted_to(self, keys: pd.Index) -> KnownSeries:
        """The series without the rows of other labels."""
        kept = self.keys.isin(keys)
        return replace(self, keys=self.keys[kept], values=self.values[kept])

    def updated_by(self, newer: KnownSeries) -> KnownSeries:
        """The series with the rows of ``newer`` added, or put in place of its own."""
        if not np.array_equal(self.values.shape[1:], newer.values.shape[1:]):
            raise ValueError(f"{self.name!r} must have the points that it had in the fit.")
        kept = ~self.keys.isin(newer.keys)
        values = _spread(np.vstack([self.values[kept], newer.values]))
        return replace(self, keys=self.keys[kept].append(newer.keys), values=values)


def _listed(labels: pd.Index) -> str:
    names = labels.astype(str).tolist()
    return ", ".join(names if len(names) <= _LABELS_NAMED else [*names[:3], "...", names[-1]])


def _in_same_units(first: Array, second: Array) -> bool:
    """Whether two grids overlap and have like spans. One from 0 to 1 was probably never given."""
    if first[0] >= second[-1] or first[-1] <= second[0]:
        return False
    shorter, longer = sorted([np.ptp(first), np.ptp(second)])
    is_default = any((grid[0], grid[-1]) == (0, 1) for grid in (first, second))
    return bool(longer <= (1.5 if is_default else 20) * shorter)


def _spread(values: Array) -> Array:
    """If every period just repeats one number, one entry of it does for the whole period."""
    lowest, highest = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
    if (lowest < highest).any() or (np.isfinite(values).sum(axis=1) > 1).sum() < 2:
        return values
    return lowest[:, None].repeat(values.shape[1], axis=1)


def _keys(name: str, part: Any, rows: int, index: pd.Index) -> pd.Index:
    labels = getattr(part, "index", None)
    is_dated = isinstance(wall_clock(index), pd.DatetimeIndex)
    if not isinstance(labels, pd.Index) or (is_dated and labels.equals(pd.RangeIndex(rows))):
        if rows < len(index):
            raise ValueError(
                f"{name!r} has no labels, and {rows} rows for {len(index)} curves. Give a row for "
                "each curve and each coming one, or a pandas Series with their labels."
            )
        more = rows - len(index)
        labels = index.append(continue_index(index, more)) if more else index
    labels = as_index(labels, rows)
    if is_dated and labels.inferred_type == "string":
        if (text := not_year_first(labels)) is not None:
            raise ValueError(
                f"{name!r} has the label {text!r}. Write the year first, since 01/05 can be read "
                "both ways, or convert the labels with pandas.to_datetime(labels, format=...)."
            )
        with suppress(ValueError):
            labels = pd.DatetimeIndex(labels)
    keys = wall_clock(labels)
    if keys.has_duplicates:
        label = keys[keys.duplicated()].astype(str)[0]
        raise ValueError(f"{name!r} has the label {label} twice. Give one row a period.")
    has_steps = is_dated and isinstance(keys, pd.DatetimeIndex) and min(rows, len(index)) > 1
    if has_steps and 2 * np.median(np.diff(keys.sort_values())) <= np.diff(wall_clock(index)).min():
        raise ValueError(
            f"{name!r} has several rows a period. Fold it into curves with ftslib.read_table, "
            "or reduce it to one number a period."
        )
    return keys
