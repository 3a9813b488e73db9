"""Ways to give the time, grids that change, and opening hours."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ftslib as fts
from ftslib.fda.labels import continue_index
from ftslib.io.reader import read as read_with
from ftslib.io.request import Request


def clock(start, days, step="h", zone=None):
    """Values that are the time of day."""
    first = pd.Timestamp(start, tz=zone)
    stamps = pd.date_range(first, first + pd.DateOffset(days=days), freq=step, name="time")[:-1]
    return pd.Series(np.asarray(stamps.hour + stamps.minute / 60), stamps, name="v")


def notes(samples):
    return " ".join(samples.summary().split())


def assert_on_the_clock(samples):
    assert np.nanmax(np.abs(samples.values - samples.grid)) == 0


@pytest.mark.parametrize("hours", [[7, 8, 12, 13, 18, 22], [0, 1, 12], [6, 6.25, 14, 22]])
def test_an_uneven_schedule_is_the_grid(hours):
    series = clock("2024-01-01", 20, "15min")
    samples = fts.read_table(series[series.isin(hours)])
    assert samples.grid.tolist() == hours
    assert_on_the_clock(samples)


@pytest.mark.parametrize("fine_days", [2, 15])
def test_values_that_have_become_finer(fine_days):
    series = pd.concat([clock("2025-06-01", 122), clock("2025-10-01", fine_days, "15min")])
    hourly, fine = fts.read_table(series), fts.read_table(series, resolution="15min")
    assert_array_equal(hourly.values[-1], np.arange(24) + 0.375)
    assert "resolution='15min' keeps" in notes(hourly)
    assert fine.values.shape == (122 + fine_days, 96)
    assert_array_equal(fine.values[-1], fine.grid)


@pytest.mark.slow
def test_values_that_have_become_coarser():
    samples = fts.read_table(pd.concat([clock("2025-08-02", 60, "15min"), clock("2025-10-01", 30)]))
    assert samples.values.shape == (90, 24)
    assert "averaged to match" in notes(samples)


@pytest.mark.parametrize("resolution", ["7min", "0h", "fine", 15, "24h"])
def test_a_resolution_must_divide_the_day(resolution):
    with pytest.raises(ValueError, match="resolution='15min'"):
        fts.read_table(clock("2024-01-01", 3), resolution=resolution)


@pytest.mark.parametrize("start", ["2023-01-01", "2024-01-01", "2022-11-20", "2023-12-10"])
def test_months_and_days_without_a_year(start):
    t = clock(start, 90).index
    samples = fts.read_table(
        pd.DataFrame({"Month": t.month, "Day": t.day, "Hour": t.hour, "v": t.day})
    )
    assert_array_equal(samples.values.ravel(), t.day)
    assert "gives no year" in notes(samples)


def test_a_coded_stamp_comes_before_months_and_days_without_a_year():
    t = clock("2023-05-01", 9).index
    unix = (t - pd.Timestamp(0)).total_seconds()
    table = pd.DataFrame({"timestamp": unix, "month": t.month, "day": t.day, "v": t.hour / 2})
    assert fts.read_table(table).index[0] == t[0]


def test_stamps_without_a_year(read):
    t = clock("2023-12-10", 90).index
    samples = read(["Date/Time,v", *(f" {s:%m/%d}  {s.hour + 1:02}:00:00,{s.day}" for s in t)])
    assert_array_equal(samples.values.ravel(), t.day)


def test_iso_weeks(read):
    mondays = pd.date_range("2016-01-04", "2019-12-23", freq="7D")
    samples = read(["week,v", *(f"{t:%G-W%V},{t:%V}" for t in mondays)])
    assert_array_equal(samples.values, np.tile(np.arange(1, 53), (4, 1)))


def test_quarterly_means_among_the_months_are_set_aside(read):
    months = pd.date_range("2016-01", periods=48, freq="MS")
    rows = [f"{t.year} Q{t.quarter},50" for t in months[::3]]
    with pytest.warns(UserWarning, match="16 rows"):
        samples = read(["t,v", *rows, *(f"{t:%Y %b},{t.month}".upper() for t in months)])
    assert (samples.values == np.arange(1, 13)).all()


@pytest.mark.parametrize("digits", [3, 4, 8])
@pytest.mark.parametrize("form", ["start", "noon", "365.25"])
def test_daily_decimal_years(form, digits):
    days = pd.date_range("2001-01-01", "2006-12-31")
    share = (days.day_of_year - (0.5 if form == "noon" else 1)) / (365 + days.is_leap_year)
    time = 2001 + np.arange(len(days)) / 365.25 if form == "365.25" else days.year + share
    samples = fts.read_table(pd.DataFrame({"time": np.round(time, digits), "v": days.day}))
    assert samples.index[0] == days[0]
    assert_array_equal(samples.values.ravel(), days.day)


@pytest.mark.parametrize(
    ("utc", "local"), [("start_utc", "start_local"), ("HourUTC", "HourDK"), ("GMT start", "EPT")]
)
def test_local_time_is_preferred_to_utc(utc, local):
    series = clock("2024-01-01", 9)
    table = pd.DataFrame({utc: series.index + pd.Timedelta(hours=5), local: series.index})
    table["v"] = series.to_numpy()
    for samples in (fts.read_table(table), fts.read_table(table, timezone="America/New_York")):
        assert len(samples) == 9
        assert_on_the_clock(samples)


@pytest.mark.parametrize(("name", "shift"), [("START_GMT", 8), ("Local Time at End of Hour", 1)])
def test_a_date_and_its_hour_are_preferred_to_utc_and_to_ends(name, shift):
    series = clock("2024-01-01", 9)
    stamps = series.index
    table = pd.DataFrame(
        {name: stamps + pd.Timedelta(hours=shift), "OPR_DT": stamps.normalize()}
    ).assign(OPR_HR=stamps.hour + 1, v=series.to_numpy())
    samples = fts.read_table(table)
    assert (len(samples), samples.unfinished) == (9, None)
    assert_on_the_clock(samples)
    assert f"not of '{name}'" in notes(samples)


@pytest.mark.parametrize("zone", ["Europe/London", "America/Chicago"])
@pytest.mark.parametrize("start", ["2023-03-01", "2023-06-01", "2023-10-10"])
def test_numbered_periods_follow_the_zone(zone, start):
    series = clock(start, 40, "30min", zone)
    table = pd.DataFrame({"date": series.index.strftime("%Y-%m-%d"), "v": series.to_numpy()})
    samples = fts.read_table(
        table.assign(period=table.groupby("date").cumcount() + 1), timezone=zone
    )
    assert (len(samples), samples.index[0]) == (40, pd.Timestamp(start))
    assert np.isnan(samples.values).sum() == (2 if start == "2023-03-01" else 0)
    assert_on_the_clock(samples)


@pytest.mark.parametrize("form", ["%F,%H:%M", "%F,%H", "%Y%m%d%H,"])
def test_utc_in_other_forms_is_converted_too(read, form):
    series = clock("2023-03-01", 30, zone="America/Chicago").tz_convert("UTC")
    rows = [f"{t.strftime(form)},{v}" for t, v in series.items()]
    samples = read(["date,hour,v", *rows], timezone="America/Chicago")
    assert len(samples) == 30
    assert_on_the_clock(samples)


@pytest.mark.parametrize(
    ("first", "last"), [(1955, 2020), (1925, 2020), (2030, 2039), (1941, 1950)]
)
def test_two_digit_years_need_no_knowledge_of_today(read, first, last):
    months = pd.date_range(f"{first}-01", f"{last}-12", freq="MS")
    samples = read(["month,v", *(f"{t:%b-%y},{t.year}" for t in months)])
    assert_array_equal(samples.index, samples.values[:, 0])


def test_samples_survive_a_frame_and_a_dropped_date():
    days = pd.date_range("2024-01-01", periods=28)
    samples = fts.Samples(np.add.outer(days.day_of_week, np.arange(24.0)), np.arange(24), days)
    again = fts.Samples(samples.to_frame().drop(days[-3]))
    assert_array_equal(again.grid, samples.grid)
    forecast = fts.PreviousCurve(7).fit(fts.smooth(again)).forecast()
    assert_allclose(forecast.mean(samples.grid)[0], samples.values[0], atol=1e-6)  # a Monday


def test_saturdays_that_have_ended():
    series = clock("2024-01-01", 201)
    day = series.index.day_of_week
    with pytest.warns(UserWarning, match="13 days on a Saturday"):
        samples = fts.read_table(series[(day < 5) | (day == 5) & (series.index < "2024-04")])
    assert not np.isnan(samples.values).any()
    assert continue_index(samples.index, 1)[0] == pd.Timestamp("2024-07-22")


def test_hours_that_have_ended_or_begun():
    series = clock("2023-01-01", 700)
    is_new = series.index >= "2024-11-01"
    with pytest.warns(UserWarning, match="no longer have"):
        samples = fts.read_table(
            series[np.where(is_new, series.between(9, 18), series.between(8, 17))]
        )
    assert samples.grid.tolist() == list(range(9, 19))


def test_hours_that_come_back_with_the_seasons_stay():
    series = clock("2023-01-01", 720)
    samples = fts.read_table(
        series[series.between(8, np.where(series.index.month.isin([6, 7]), 20, 16))]
    )
    assert samples.grid[-1] == 20


@pytest.mark.parametrize(("start", "days"), [("2023-01-02", 424), ("2023-06-15", 200)])
def test_daylight_hours_stay_after_a_single_summer(start, days):
    series = clock(start, days)
    half_day = 6 - 2.4 * np.cos(series.index.day_of_year.to_numpy() / 365 * 2 * np.pi)
    series = series[abs(series - 12) <= half_day]
    assert np.isfinite(fts.read_table(series).values).sum() == len(series)


@pytest.mark.parametrize(("cut", "last"), [(0, "2024-02-03"), (2, "2024-02-02")])
def test_a_short_saturday_is_judged_by_other_saturdays(cut, last):
    series = clock("2024-01-01", 34)
    day = series.index.day_of_week
    series = series[(day < 6) & series.between(9, np.where(day == 5, 12, 18))]
    assert fts.read_table(series[: len(series) - cut]).index[-1] == pd.Timestamp(last)


def test_the_unfinished_period_is_kept_beside_the_samples():
    samples = pickle.loads(pickle.dumps(fts.read_table(clock("2024-01-01", 9)[:-14])))
    assert samples.unfinished.index[0] == pd.Timestamp("2024-01-09")
    assert_array_equal(samples.unfinished.values[0], [*range(10), *[np.nan] * 14])
    assert samples[:-1].unfinished is None


def test_a_known_column_reaches_beyond_the_measurements():
    series = clock("2024-01-01", 31)
    table = pd.DataFrame({"v": series[:"2024-01-25 09:00"], "heat": 2 * series, "rain": series})
    table = table[(table.index.day_of_week < 5) | (table.index > "2024-01-26")]
    reading = read_with(table, Request(), ["rain"], ["heat"])
    assert reading.samples.index[-1] == pd.Timestamp("2024-01-24")
    assert reading.covariates["rain"].index.equals(reading.samples.index)
    assert reading.known["heat"].index.equals(pd.bdate_range("2024-01-01", "2024-01-31"))
    assert (reading.known["heat"].values == 2 * np.arange(24)).all()


@pytest.mark.parametrize(
    ("step", "count", "turn"),
    [
        ("h", 240, lambda t: t.hour / 24),
        ("D", 70, lambda t: t.day_of_week / 7),
        ("MS", 60, lambda t: t.month / 12),
    ],
)
def test_a_fourier_basis_has_the_whole_period(step, count, turn):
    stamps = pd.date_range("2024-01-01", periods=count, freq=step)
    samples = fts.read_table(pd.Series(np.sin(2 * np.pi * turn(stamps)), stamps))
    for same in (samples, samples[1:].with_values(samples.values[1:])):
        assert_allclose(fts.smooth(same, fts.Fourier(3))(same.grid), same.values, atol=1e-9)
    assert fts.smooth(samples).domain == (samples.grid[0], samples.grid[-1])


def test_opening_hours_are_no_cycle():
    series = clock("2024-01-01", 9)
    assert fts.read_table(series[series.between(9, 17)]).cycle is None
