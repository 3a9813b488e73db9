"""Finding a pattern by the day of the week, if the weeks show one."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d

from ftslib._checks import Array
from ftslib.fda.calendars import Holidays, HolidaysLike
from ftslib.fda.grid import interpolate_rows
from ftslib.fda.labels import open_weekdays
from ftslib.fda.preprocessing import mean_profile
from ftslib.fda.samples import Samples
from ftslib.fda.steps import FittedStep, Step

_SATURDAY, _SUNDAY = 5, 6
_SIGNIFICANT = 2.5  # in standard deviations
_WINDOW = 365


@dataclass(frozen=True)
class WeeklyPattern(Step):
    """Subtract the mean curve and, if the weeks resemble one another, each weekday's pattern.

    Unlike :class:`GroupMeans`, it measures a weekday against the week around it, so that a
    drifting level does no harm, and shrinks the pattern as far as it looks like noise. The
    pattern comes from the last 365 curves. Curves that are not days lose only their mean.

    Parameters
    ----------
    holidays : str or sequence of dates, optional
        A code such as "US-MN", or the dates. A holiday's curve lies between its weekday's and
        Sunday's, where the past holidays did.

    Examples
    --------
    >>> import ftslib as fts
    >>> fts.WeeklyPattern().fit(fts.datasets.load("i94")).found
    True
    >>> fts.WeeklyPattern().fit(fts.datasets.load("elnino")).found
    False
    """

    holidays: HolidaysLike | None = None

    def __post_init__(self) -> None:
        if self.holidays is not None:
            object.__setattr__(self, "holidays", Holidays.of(self.holidays))

    def fit(self, samples: Samples) -> "FittedWeeklyPattern":
        """Estimate the pattern, the mean of what it leaves, and what holidays do."""
        week, grid, ordinary = curves_in_a_week(samples.index), samples.grid, samples
        holidays = None if self.holidays is None else Holidays.of(self.holidays)
        if holidays is not None:
            is_off = holidays.checked_against(samples.index).contain(samples.index)[:, None]
            ordinary = samples.with_values(np.where(is_off, np.nan, samples.values))
        pattern = _weekly_pattern(ordinary[-_WINDOW:], week) if week > 1 else None
        if pattern is None:
            return FittedWeeklyPattern(mean_profile(samples.values, grid)[None], grid)
        weekday = np.asarray(samples.index.day_of_week)
        usual = pattern + mean_profile(ordinary.values - pattern[weekday], grid)
        if holidays is None or _SUNDAY not in weekday:
            return FittedWeeklyPattern(usual, grid)
        share = _share_of_sunday(
            samples.values - usual[weekday], (usual[_SUNDAY] - usual)[weekday] * is_off
        )
        return FittedWeeklyPattern(
            np.vstack([usual, usual + share * (usual[_SUNDAY] - usual)]), grid, holidays
        )


@dataclass(frozen=True, eq=False)
class FittedWeeklyPattern(FittedStep):
    """The usual curve of each weekday and then of each as a holiday, or one for all days."""

    usual: Array
    grid: Array
    holidays: Holidays | None = None

    @property
    def found(self) -> bool:
        """Whether the days of the week differ."""
        return len(self.usual) > 1

    def apply(self, samples: Samples) -> Samples:
        centred = samples.values - self.usual[self._rows(samples.index)]
        return samples.with_values(centred, name=f"{samples.name}, centred")

    def undo(self, values: Array, t: Array, index: pd.Index) -> Array:
        return values + interpolate_rows(self.usual, self.grid, t)[self._rows(index)]

    def _rows(self, index: pd.Index) -> np.ndarray:
        if not self.found:
            return np.zeros(len(index), dtype=int)
        if not isinstance(index, pd.DatetimeIndex):
            raise ValueError("The fit has a weekly pattern, so history and index must hold dates.")
        return np.asarray(index.day_of_week) + (
            7 * self.holidays.contain(index) if self.holidays else 0
        )


def _share_of_sunday(departures: Array, contrasts: Array) -> float:
    """How far holidays go towards a Sunday, against the week before; at first, all the way."""
    level = pd.DataFrame(np.where(contrasts.any(axis=1, keepdims=True), np.nan, departures))
    surprises = departures - level.rolling(7, min_periods=1).mean().to_numpy()
    seen = np.isfinite(surprises)
    one_holiday = np.max(np.sum(contrasts**2, axis=1))
    if one_holiday == 0:
        return 1.0
    slope = (surprises[seen] @ contrasts[seen] + one_holiday) / (
        contrasts[seen] @ contrasts[seen] + one_holiday
    )
    return float(np.clip(slope, 0, 1))


def curves_in_a_week(index: pd.Index) -> int:
    """7 for daily curves, 5 for working days and so on; 0 if the curves are not days."""
    if not isinstance(index, pd.DatetimeIndex) or len(index) < 2:
        return 0
    days = np.diff(index.tz_localize(None)) / np.timedelta64(1, "D")
    return int(open_weekdays(index).sum()) if days.min() == 1 else 0


def _weekly_pattern(samples: Samples, week: int) -> Array | None:
    """Each weekday's mean departure from the week around it, shrunk as far as it is noise.

    The weekend is estimated first, since a few weeks can show that much and little more.
    """
    seen = np.isfinite(samples.values)
    parts = (samples.values, seen[:, :1]) if seen.all() else (np.nan_to_num(samples.values), seen)
    total, share = (uniform_filter1d(x, week, 0, float, mode="constant") for x in parts)
    rest = samples.values - total / np.where(share > 0.5, share, np.nan)
    if not _weeks_agree(rest, samples.index):
        return None
    weekday = np.asarray(samples.index.day_of_week)
    pattern = np.zeros((7, len(samples.grid)))
    for group_of in (np.arange(7) >= _SATURDAY, np.arange(7)):
        pattern += _shrunk_means(rest - pattern[weekday], group_of.astype(int)[weekday])[
            group_of.astype(int)
        ]
    return pattern if pattern.any() else None


def _weeks_agree(values: Array, dates: pd.DatetimeIndex) -> bool:
    """Whether different weeks are more alike than chance allows, whatever the noise within one.

    The sum of their inner products is set against its spread under random changes of sign.
    """
    clock = dates.tz_localize(None).normalize()
    days = np.asarray((clock - clock[0]).days + clock[0].day_of_week)
    calendar = np.zeros((days.max() // 7 + 1, 7, values.shape[1]))
    calendar[days // 7, days % 7] = np.where(np.isnan(values), 0.0, values)
    # Weather can drown the pattern in a day's level and still leave it plain in the day's shape.
    for view in (calendar, calendar - calendar.mean(axis=2, keepdims=True)):
        weeks = view.reshape(len(view), -1)
        products = (weeks @ weeks.T)[np.triu_indices(len(weeks), 1)]
        # A few weeks could never reach the full threshold, however alike.
        threshold = min(_SIGNIFICANT, 0.6 * np.sqrt(np.count_nonzero(products)))
        if products.sum() > threshold * np.linalg.norm(products):
            return True
    return False


def _shrunk_means(values: Array, groups: np.ndarray) -> Array:
    """Group means times 1 - 1/F, where F compares their spread with the spread within groups."""
    seen, member = np.isfinite(values), (groups == np.arange(7)[:, None]).astype(float)
    counts, rest = member @ seen, np.where(seen, values, 0.0)
    means = member @ rest / np.maximum(counts, 1)
    used = np.count_nonzero(counts)
    contrasts, spare = used - np.count_nonzero(counts.any(axis=0)), seen.sum() - used
    if contrasts < 1 or spare < used / 2:
        return np.zeros(means.shape)
    np.subtract(rest, means[groups], out=rest, where=seen)
    within = np.vdot(rest, rest) / spare
    between = np.sum(counts * means**2) / contrasts
    return means * (1 - within / between if between > within else 0.0)
