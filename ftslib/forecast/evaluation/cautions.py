"""Reasons to doubt an automatic forecast."""

import warnings
from contextlib import suppress

import numpy as np
import pandas as pd
from scipy.special import bdtr, bdtrc

from ftslib.diagnostics.stationarity import TOO_PERSISTENT, stationarity_test
from ftslib.exceptions import AssumptionWarning, InsufficientDataError
from ftslib.fda.calendars import Holidays, wall_clock
from ftslib.fda.preprocessing import Impute
from ftslib.fda.samples import Samples
from ftslib.fda.spikes import Despike
from ftslib.fda.weekly import WeeklyPattern, curves_in_a_week
from ftslib.forecast.bands import calibration
from ftslib.forecast.core.base import Fit
from ftslib.forecast.core.pipeline import Pipeline
from ftslib.forecast.core.schedule import FIRST_ORIGIN
from ftslib.forecast.evaluation.auto_result import MODEL
from ftslib.forecast.models.around_level import AroundLevel
from ftslib.forecast.models.naive import MeanCurve

_YEAR = 364  # days
_WORST_SHARE = 0.03
_MOVABLE = pd.Timedelta(days=5)  # a holiday that keeps its weekday comes a little earlier
_TOO_WIDE = 5  # times the widest band of a benchmark


def from_backtest(scores: pd.DataFrame, level: float) -> list[str]:
    """Whether a benchmark won, or the band fell short or was far too wide."""
    found = []
    for step, table in scores.groupby("step"):
        rmse, ours = table["rmse"].droplevel("step"), table.loc[(step, MODEL)]
        if rmse.min() < rmse[MODEL] * (1 - 1e-9):
            found.append(
                f"At step {step} the benchmark '{rmse.idxmin()}' beat the model in the backtest."
            )
        bands = int(ours["bands"])
        if bands < 10:
            found.append(
                f"There are too few curves to check the coverage of the band at step {step}."
            )
        elif bdtr(round(ours["coverage"] * bands), bands, level) < 0.05:
            found.append(
                f"At step {step} the band held only {ours['coverage']:.0%} of the curves in the "
                "backtest, so it may be too narrow."
            )
        if ours["width"] > _TOO_WIDE * (widest := table["width"].drop((step, MODEL)).max()) > 0:
            found.append(
                f"At step {step} the band was {ours['width'] / widest:,.0f} times as wide as any "
                "benchmark's in the backtest. Values near zero do that on a logarithmic scale: "
                "try --transform sqrt or none, or transform= in Python."
            )
    return found


def from_horizon(filled: np.ndarray, horizon: int, level: float) -> list[str]:
    """Whether the errors behind the last step's band overlap too much to vouch for it."""
    errors = min(calibration.window(level), int((filled >= FIRST_ORIGIN + horizon - 1).sum()))
    if errors >= calibration.FEWEST_SPANS * horizon:
        return []
    return [
        f"The past errors at step {horizon} overlap too much to vouch for the band that far ahead. "
        "It may be much too narrow."
    ]


def from_data(samples: Samples, fit: Fit) -> list[str]:
    """Whether the series drifts, has spikes or gaps, or does not look like measurements."""
    found, seen = [], np.isfinite(samples.values)
    values, scaled = samples.values[seen], samples
    for step in fit.preparation.steps[:-1]:  # any transform; the last step blanks spikes
        scaled = step.apply(scaled)
    clipped = Despike("clip", getattr(fit.preparation.steps[-1], "fence", 3.0))(scaled)
    centring = Pipeline(MeanCurve(), [WeeklyPattern(), Impute("previous")], basis="auto")
    with (
        suppress(InsufficientDataError),
        warnings.catch_warnings(action="ignore", category=AssumptionWarning),
    ):
        test = stationarity_test(centring.fit(clipped).curves[seen.any(axis=1)])
        persistent = str(test.details.get("caution")).startswith(TOO_PERSISTENT)
        if np.ptp(values) > 0 and (test.pvalue < 0.05 or persistent):
            size = "p < 0.001" if test.pvalue < 0.001 else f"p = {test.pvalue:.3f}"
            evidence = "or too persistent to tell" if persistent else size
            found.append(
                f"The series looks non-stationary ({evidence}): its level drifts or shifts. "
                "The model follows the recent level, but cannot foresee a new shift."
            )
    if np.ptp(values) == 0:
        found.append("All the values are the same. Check that this is the right column.")
    elif np.mean(np.diff(values) >= 0) > 0.995 and values[-1] > values[0]:
        found.append(
            "The values hardly ever fall, like a running total. To forecast use, take differences "
            "first."
        )
    if len(spikes := values[clipped.values[seen] != scaled.values[seen]]):
        worst = spikes[np.abs(spikes - np.median(values)).argmax()]
        found.append(
            f"Values far outside the usual range ({len(spikes)}, such as {worst:g}) were kept from "
            "swaying the fit. Check them."
        )
    if seen.mean() < 0.5:
        found.append(f"Only {seen.mean():.0%} of the values are present; the rest were bridged.")
    if seen[-1].mean() < 0.5 * np.median(seen.mean(axis=1)):
        found.append("Most of the latest curve is missing, so the forecast starts from a guess.")
    return found


def from_holidays(holidays: Holidays, past: pd.Index, coming: pd.Index) -> list[str]:
    """Whether a list of holidays misses the curves, or seems to end before the forecast."""
    if holidays.code is not None:
        return []
    remedy = "List them from the first curve to the end of the forecast, or give a country's code."
    if not holidays.contain(past).any():
        return [f"No holiday falls on any curve, so their effect could not be learnt. {remedy}"]
    dates, end = pd.DatetimeIndex(holidays.dates), wall_clock(coming)[-1]
    anniversaries = dates + pd.DateOffset(years=1)
    longest_wait = np.diff(dates).max(initial=np.timedelta64(_YEAR // 2, "D"))
    is_overdue = ((anniversaries > dates[-1] + _MOVABLE) & (anniversaries <= end)).any()
    if is_overdue or end - dates[-1] > longest_wait:
        return [
            f"The list of holidays ends on {dates[-1]:%Y-%m-%d}, so every later day was taken for "
            f"an ordinary one. {remedy}"
        ]
    return []


def from_calendar(samples: Samples) -> list[str]:
    """Whether the largest errors fall on the same dates each year, as on holidays."""
    if curves_in_a_week(samples.index) < 2 or (samples.index[-1] - samples.index[0]).days < _YEAR:
        return []
    # A quick model will do, and unlike the backtest it reaches back over the years.
    steps = [Despike("clip"), WeeklyPattern(), Impute("previous")]
    fit = Pipeline(AroundLevel(MeanCurve(), 0.3), steps, basis="lines").fit(samples)
    errors = fit.residuals.to_frame().abs().mean(axis=1).dropna().tz_localize(None)
    relative = errors / errors.rolling(61, center=True, min_periods=1).median()  # winters are rough
    worst = relative.nlargest(int(_WORST_SHARE * len(relative))).index.normalize()
    earlier = worst[worst + pd.Timedelta(days=_YEAR) <= errors.index[-1]]
    # A holiday keeps its date, or its weekday.
    later = [earlier + pd.DateOffset(years=1), *(earlier + pd.Timedelta(weeks=w) for w in (52, 53))]
    repeated = earlier[np.any([dates.isin(worst) for dates in later], axis=0)].sort_values()
    if (
        len(repeated) < 3
        or bdtrc(len(repeated) - 1, len(earlier), len(later) * _WORST_SHARE) > 0.01
    ):
        return []
    dates = ", ".join(list(dict.fromkeys(f"{day.day} {day:%B}" for day in repeated))[:4])
    return [
        f"The largest errors fall on about the same dates each year, such as {dates}. If those are "
        "holidays, name them: --holidays CODE, or holidays= in Python."
    ]
