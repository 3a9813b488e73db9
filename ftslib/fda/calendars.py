"""Dates as people keep them: the clock on the wall, and holidays."""

from __future__ import annotations

import copy
import datetime
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from numbers import Number
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

_YEARS = range(1950, 2071)
HolidaysLike: TypeAlias = str | Iterable[Any]


def wall_clock(labels: pd.Index) -> pd.Index:
    """Dates without a time zone, and periods by their start; other labels as they are."""
    if isinstance(labels, pd.PeriodIndex):
        return labels.to_timestamp()
    return labels.tz_localize(None) if isinstance(labels, pd.DatetimeIndex) else labels


def not_year_first(labels: Iterable[Any]) -> str | None:
    """The first text that does not start with a year, so that its day and month may be swapped."""
    texts = (each for each in labels if isinstance(each, str))
    return next((text for text in texts if not re.match(r"\s*\d{4}", text)), None)


@dataclass(frozen=True)
class Holidays:
    """The public holidays of a country or region, or a list of dates."""

    code: str | None = None
    dates: tuple[pd.Timestamp, ...] = ()

    @classmethod
    def of(cls, holidays: HolidaysLike) -> Holidays:
        """Check a code of the ``holidays`` package, such as "DE" or "US-MN", or some dates."""
        if isinstance(holidays, Holidays):
            return holidays
        if getattr(holidays, "expand", False):  # that package's objects fill each year on demand
            holidays = copy.deepcopy(holidays)
            for year in _YEARS:
                _ = datetime.date(year, 7, 1) in holidays
        if isinstance(holidays, str):
            _public_holidays(holidays, 2000, 2000)
            return cls(holidays)
        try:
            listed = list(holidays)
            if any(isinstance(each, Number | np.bool_) for each in listed):
                raise ValueError("it holds numbers")
            if not_year_first(listed) is not None:
                raise ValueError("write the year first, since 01/05 can be read both ways")
            days = {pd.Timestamp(str(each)).tz_localize(None).normalize() for each in listed}
        except (TypeError, ValueError, AttributeError) as error:
            raise ValueError(
                f"holidays must be a code such as 'US-MN', or dates such as ['2024-12-25']: {error}"
            ) from error
        return cls(None, tuple(sorted(days)))

    @cached_property
    def _index(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.dates)

    def __iter__(self) -> Iterator[pd.Timestamp]:
        return iter(self.dates)

    def __repr__(self) -> str:
        return repr(self.code) if self.code else f"<{len(self.dates)} dates>"

    def checked_against(self, index: pd.Index) -> Holidays:
        """Refuse curves that are not days."""
        dates = wall_clock(index)
        is_dated = isinstance(dates, pd.DatetimeIndex)
        if is_dated and len(dates) > 1 and np.diff(dates).min() > np.timedelta64(6, "D"):
            raise ValueError(
                "Holidays need several values a day, so that each curve is one day; these curves "
                "are a week or more apart. Leave out the holidays, or give them as a known series "
                "that is 1 on a holiday and 0 otherwise."
            )
        if not is_dated:
            raise ValueError(
                "Holidays need one curve a day, of several values, labelled by its date. If these "
                "are days, give Samples(values, index=dates); if not, leave out the holidays."
            )
        return self

    def contain(self, index: pd.Index) -> np.ndarray:
        """Whether each label falls on a holiday."""
        dates, free = pd.DatetimeIndex(wall_clock(index)), self._index
        if self.code is not None and len(dates):
            free = _public_holidays(self.code, dates.min().year, dates.max().year)
        return np.isin(*(each.to_numpy().astype("datetime64[D]") for each in (dates, free)))


@lru_cache(maxsize=32)
def _public_holidays(code: str, first_year: int, last_year: int) -> pd.DatetimeIndex:
    import holidays  # slow to import, so only when needed

    country, _, region = re.sub("[_ ]", "-", code.strip()).partition("-")
    regions = holidays.list_supported_countries().get(country := country.upper())
    if regions is None:
        raise ValueError(
            f"{code!r} is no country's code. Give an ISO code such as 'DE', with a region as in "
            "'US-MN', or a list of dates."
        )
    matching = [each for each in regions if each.upper() == region.upper()]
    if region and not matching:
        known = f"one of {', '.join(regions)}, or none" if regions else "no region"
        raise ValueError(f"{country} has no region {region!r}. Give {known}.")
    years = range(first_year, last_year + 1)
    found = holidays.country_holidays(country, subdiv=next(iter(matching), None), years=years)
    return pd.DatetimeIndex(sorted(found))
