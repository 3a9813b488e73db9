"""Reading curves from a file or a data frame."""

import textwrap
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, Self, cast

import numpy as np
from numpy.typing import ArrayLike

from ftslib._display import Summary, summarise
from ftslib.fda.samples import Samples
from ftslib.io.arranging import arrange
from ftslib.io.columns import select_rows
from ftslib.io.layouts import measurements
from ftslib.io.request import Request, count
from ftslib.io.sources import load_table
from ftslib.io.table import Table

_CYCLES = {  # by the name of the grid
    "hour": (0, 24),
    "days since Monday": (0, 7),
    "quarter": (1, 5),
    "month": (1, 13),
    "week of the year": (1, 53),
    "day of the year": (1, 366),
}
_BULLET: dict[str, Any] = {
    "width": 80,
    "initial_indent": "  - ",
    "subsequent_indent": "    ",
    "break_on_hyphens": False,
}


@dataclass(frozen=True, eq=False)
class Reading:
    """The curves of a table, other columns on the same calendar, and how they were read.

    The columns in ``known`` reach beyond the last measured period, as far as the table does.
    """

    samples: Samples
    covariates: dict[str, Samples]
    facts: dict[str, str]
    notes: tuple[str, ...]
    known: dict[str, Samples] = field(default_factory=dict)

    def summary(self) -> Summary:
        """Describe the reading in a few lines."""
        notes = "\n".join(textwrap.fill(note, **_BULLET) for note in self.notes)
        return summarise("What was read", self.facts, notes)


class TableSamples(Samples):
    """:class:`Samples` that can say how they were read.

    Attributes
    ----------
    unfinished : Samples or None
        The last period, if it was set aside as incomplete. A slice that reaches the end keeps it.
        ``with_values`` drops it, as the new values may be in other units; a forecast then says so.
    cycle : (float, float) or None
        The whole day, week or year, such as (0, 24), if the grid goes all the way round it.
        :func:`smooth` takes it as the period of a Fourier basis.
    """

    unfinished: Samples | None = None
    cycle: tuple[float, float] | None = None
    _summary: Summary

    def __getitem__(self, key: Any) -> Self:
        part = super().__getitem__(key)
        if not part.index[-1:].equals(self.index[-1:]):
            vars(part).pop("unfinished", None)
        return cast(Self, part)

    def with_values(self, values: ArrayLike, *, name: str | None = None) -> Samples:
        """Other values on the same grid, with the same labels, and no ``unfinished`` period."""
        samples = super().with_values(values, name=name)
        vars(samples).update(cycle=self.cycle)
        return samples

    def summary(self) -> Summary:
        """The layout, period and gaps of the whole table, and all that was set aside or assumed."""
        return self._summary


def read_table(
    source: Any,
    *,
    column: str | None = None,
    period: Literal["day", "week", "year"] | None = None,
    time: str | None = None,
    where: Mapping[str, object] | None = None,
    layout: Literal["long", "wide"] | None = None,
    dates: Literal["day-first", "month-first", "year-first"] | None = None,
    decimal: Literal["point", "comma"] | None = None,
    timezone: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    resolution: str | None = None,
) -> TableSamples:
    """Read curves from a table, long or wide, as people really save one.

    Every period from the first to the last gets a row, so a gap is NaN and shifts nothing. Values
    that share a time are averaged, and an incomplete first or last period is set aside. Most
    tables need no option; where one can be read in two ways, the error names the option to give.

    Parameters
    ----------
    source : path or data frame
        Text, a workbook or Parquet, possibly in an archive, of at most 500 MB unpacked; or a table
        of pandas, polars or Arrow. Parquet, .xls and .ods need ``pip install "ftslib[formats]"``.
    column : str, optional
        The values of a long table: a name in any letter case, a part of one, or a column's number.
    period : {"day", "week", "year"}, optional
        What one curve spans. By default a day for data within the day; a week for daily data, or a
        year if there are 30 years of it; and a year for weekly and monthly data.
    time : str, optional
        The column of dates, if there are several.
    where : mapping, optional
        Keep only the rows with these values, such as ``{"station": 66062}``.
    layout : {"long", "wide"}, optional
        Whether a row is one measurement or one curve.
    dates : {"day-first", "month-first", "year-first"}, optional
        How to read 01/02/03.
    decimal : {"point", "comma"}, optional
        The decimal mark, which settles how to read 1,234.
    timezone : str, optional
        Convert time stamps to this zone, such as "Europe/Vienna". Those without an offset are then
        taken as UTC, but numbered settlement periods count from the zone's midnight. By default
        the clock stays as written.
    sheet : str, optional
        The sheet of a workbook, or the file in a zip archive.
    encoding : str, optional
        The code page of a text file that is not Unicode; by default Windows-1252.
    resolution : str, optional
        The step of the grid within a day, such as "15min" or "1h". Finer values are averaged.

    Returns
    -------
    Samples
        Their ``summary()`` says what was understood.

    Warns
    -----
    UserWarning
        If cells or rows had to be set aside as unreadable.

    Examples
    --------
    >>> import pandas as pd
    >>> import ftslib as fts
    >>> hours = pd.date_range("2024-03-01", periods=72, freq="h")
    >>> fts.read_table(pd.Series(range(72), hours) ** 2)
    Samples(3 curves, 24 points on [0, 23], 0 missing)
    """
    request = Request(
        column, period, time, where, layout, dates, decimal, timezone, sheet, encoding, resolution
    )
    samples = read(source, request).samples
    if request.losses:
        warnings.warn(f"Set aside: {'; '.join(request.losses)}.", stacklevel=2)
    assert isinstance(samples, TableSamples)
    return samples


def read(
    source: Any, request: Request, covariates: Sequence[str] = (), known: Sequence[str] = ()
) -> Reading:
    """Take a source through each stage: cells, table, measurements, samples."""
    return read_series(load_table(source, request), request, covariates, known)


def read_series(
    table: Table, request: Request, covariates: Sequence[str] = (), known: Sequence[str] = ()
) -> Reading:
    """The one series of a table that the request picks out."""
    found = measurements(select_rows(table, request), [*covariates, *known], request)
    del table  # the text is the bulk of the memory
    arranged = arrange(found, len(known), request)
    samples = TableSamples.__new__(TableSamples)
    reading = Reading(
        samples,
        {other.name: other for other in arranged.covariates},
        describe(arranged.samples, found.layout, arranged.period),
        request.remarks(),
        {other.name: other for other in arranged.known},
    )
    vars(samples).update(
        vars(arranged.samples),
        unfinished=arranged.unfinished,
        cycle=_cycle(arranged.samples),
        _summary=reading.summary(),
    )
    return reading


def describe(samples: Samples, layout: str, period: str) -> dict[str, str]:
    """The facts of a reading."""
    first, last = samples.index[[0, -1]].astype(str)
    grid, missing = samples.grid, np.isnan(samples.values)
    gaps = f"{missing.sum():,} of {missing.size:,} values" if missing.any() else "none"
    if empty := missing.all(axis=1).sum():
        gaps += f", with {count(empty, 'empty curve')}"
    return {
        "layout": layout,
        "values": samples.name,
        "period": period,
        "curves": f"{len(samples):,}, from {first} to {last}",
        "points": f"{len(grid)} a curve, {samples.grid_name} {grid[0]:g} to {grid[-1]:g}",
        "gaps": gaps,
    }


def _cycle(samples: Samples) -> tuple[float, float] | None:
    """The period, if the step from the last point round to the first is like the others."""
    start, end = _CYCLES.get(samples.grid_name, (0, 0))
    grid = samples.grid
    around = grid[0] + end - start - grid[-1]
    if not 0 < around <= 1.01 * np.diff(grid).max():
        return None
    shift = 0 if start <= grid[0] and grid[-1] <= end else grid[0] - start
    return float(start + shift), float(end + shift)
