"""Raw measurements of curves on a common grid."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ftslib._checks import Array, frozen_array, optional_module
from ftslib.fda.grid import as_domain
from ftslib.fda.labels import as_index, describe
from ftslib.fda.series import LabelledSeries


class Samples(LabelledSeries):
    """Measurements of n curves at m common points.

    Parameters
    ----------
    values : array_like, shape (n, m)
        One curve a row, oldest first. NaN marks a missing measurement. A data frame lends its
        index, and its column labels too if they are numbers other than 0, 1, 2, ...
    grid : array_like, shape (m,), optional
        Where each column was measured, in any units and any order. The default is m equally
        spaced points from 0 to 1.
    index : array_like, shape (n,), optional
        A label for each curve, such as its date.
    domain : (float, float), optional
        The interval on which the curves live; by default from the first to the last grid point.
        A Fourier basis has this as its period, so give ``(0, 24)`` for the hours 0 to 23.
    name, grid_name : str, optional
        What the values and the grid measure, with units. Plots use them as axis labels.

    Examples
    --------
    >>> import ftslib as fts
    >>> fts.Samples([[1, 2, 3], [2, float("nan"), 4]], grid=[0, 6, 18])
    Samples(2 curves, 3 points on [0, 18], 1 missing)
    """

    values: Array
    grid: Array
    index: pd.Index
    domain: tuple[float, float]
    name: str
    grid_name: str
    _dropped: pd.Index | None = None

    def __init__(
        self,
        values: ArrayLike,
        grid: ArrayLike | None = None,
        index: Any = None,
        *,
        domain: tuple[float, float] | None = None,
        name: str = "value",
        grid_name: str = "t",
    ) -> None:
        if isinstance(values, pd.DataFrame):
            index = values.index if index is None else index
            if grid is None and (grid := _grid_of(values)) is not None:
                grid_name = str(values.columns.name or "t") if grid_name == "t" else grid_name
                if domain is None and values.attrs.get("grid") == tuple(grid.tolist()):
                    domain = values.attrs.get("domain")
            name = values.attrs.get("name", name) if name == "value" else name
        table = frozen_array(values, "values")
        if table.size == 0:
            raise ValueError("values is empty; give at least one curve with two points.")
        if table.ndim != 2 or table.shape[1] < 2:
            raise ValueError(
                "values must have shape (curves, points), with at least two points; "
                f"got {table.shape}. For a single curve, pass [values]."
            )
        points = _checked_grid(grid, table.shape[1])
        if (np.diff(points) < 0).any():
            order = np.argsort(points)
            points = frozen_array(points[order], "grid")
            table = frozen_array(table[:, order], "values")
        labels = as_index(index, len(table))
        if np.isinf(table).any():
            row, column = np.argwhere(np.isinf(table))[0]
            raise ValueError(
                f"{describe(labels, row)} is infinite at t = {points[column]:g}. "
                "Correct the value, or set it to NaN to mark it as missing."
            )
        vars(self).update(
            values=table,
            grid=points,
            index=labels,
            domain=_checked_domain(domain, points),
            name=name,
            grid_name=grid_name,
        )

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("Samples cannot be changed; with_values() makes new ones.")

    def __len__(self) -> int:
        return len(self.values)

    def __getitem__(self, key: Any) -> Samples:
        """Select curves by position, date, slice, list or boolean mask."""
        rows = self._rows(key)
        part = object.__new__(type(self))
        vars(part).update(vars(self), values=self.values[rows], index=self.index[rows])
        part.values.flags.writeable = False
        return part

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> np.ndarray:
        return np.array(self.values, dtype=dtype, copy=copy)

    def __repr__(self) -> str:
        return (
            f"Samples({len(self)} curves, {len(self.grid)} points on "
            f"[{self.domain[0]:g}, {self.domain[1]:g}], {np.isnan(self.values).sum()} missing)"
        )

    def with_values(self, values: ArrayLike, *, name: str | None = None) -> Samples:
        """Other values on the same grid, with the same labels."""
        samples = Samples(
            values,
            self.grid,
            self.index,
            domain=self.domain,
            name=self.name if name is None else name,
            grid_name=self.grid_name,
        )
        # A reader's unfinished period may not be in the new units, so only its label is kept.
        unfinished = getattr(self, "unfinished", None)
        dropped = self._dropped if unfinished is None else unfinished.index
        if dropped is not None:
            vars(samples).update(_dropped=dropped)
        return samples

    def to_frame(self) -> pd.DataFrame:
        """One row for each curve and one column for each grid point."""
        frame = pd.DataFrame(self.values, self.index, pd.Index(self.grid, name=self.grid_name))
        frame.attrs.update(name=self.name, domain=self.domain, grid=tuple(self.grid.tolist()))
        return frame

    def to_skfda(self) -> Any:
        """The measurements as an ``FDataGrid`` of scikit-fda, with the labels as sample names."""
        return optional_module("skfda", "scikit-fda").FDataGrid(
            self.values.copy(),
            self.grid.copy(),
            domain_range=self.domain,
            sample_names=list(self.index),
            argument_names=(self.grid_name,),
            coordinate_names=(self.name,),
        )

    @staticmethod
    def from_skfda(data: Any) -> Samples:
        """The measurements of an ``FDataGrid`` of scikit-fda."""
        if not hasattr(data, "data_matrix"):
            raise TypeError("Give an FDataGrid. For an FDataBasis, use Curves.from_skfda.")
        index, domain, names = skfda_labels(data)
        return Samples(data.data_matrix[..., 0], data.grid_points[0], index, domain=domain, **names)


def skfda_labels(data: Any) -> tuple[list[Any] | None, tuple[float, float], dict[str, str]]:
    """The index, the domain and the axis names of scikit-fda's curves."""
    if (data.dim_domain, data.dim_codomain) != (1, 1):
        raise ValueError("Give real functions of one variable; pick one with data.coordinates[i].")
    index = None if None in data.sample_names else list(data.sample_names)
    names = {
        "name": data.coordinate_names[0] or "value",
        "grid_name": data.argument_names[0] or "t",
    }
    return index, data.domain_range[0], names


def check_samples(samples: Any) -> Samples:
    """Return ``samples``, or say how to get raw measurements."""
    if not isinstance(samples, Samples):
        raise TypeError(
            f"Expected raw Samples, got {type(samples).__name__}. "
            "Use ftslib.Samples(values, grid), before any smoothing."
        )
    return samples


def _grid_of(frame: pd.DataFrame) -> Array | None:
    columns = frame.columns
    is_plain = columns.name is None and pd.api.types.is_integer_dtype(columns)
    is_default = is_plain and columns.equals(pd.RangeIndex(len(columns)))
    if pd.api.types.is_numeric_dtype(columns) and not is_default:
        return columns.to_numpy(dtype=float)
    return None


def _checked_grid(grid: ArrayLike | None, size: int) -> Array:
    points = frozen_array(np.linspace(0, 1, size) if grid is None else grid, "grid")
    if points.shape != (size,):
        raise ValueError(
            f"grid has shape {points.shape} but values has {size} columns. "
            "Give one point for each column, with one curve in each row."
        )
    if not np.isfinite(points).all():
        raise ValueError("grid holds a missing or infinite point; drop that column.")
    distinct, counts = np.unique(points, return_counts=True)
    if counts.max() > 1:
        raise ValueError(
            f"grid repeats the point {distinct[counts.argmax()]:g}; average those columns."
        )
    return points


def _checked_domain(domain: tuple[float, float] | None, grid: Array) -> tuple[float, float]:
    start, end = (grid[0], grid[-1]) if domain is None else as_domain(domain)
    if start > grid[0] or end < grid[-1]:
        raise ValueError(
            f"domain must be a finite interval around the grid, [{grid[0]:g}, {grid[-1]:g}]; "
            f"got {domain}."
        )
    return float(start), float(end)
