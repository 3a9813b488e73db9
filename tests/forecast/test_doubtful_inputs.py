"""Inputs that would be misread, or that fall short, get an error, a warning or a caution."""

import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ftslib as fts
from ftslib import _progress
from ftslib.exceptions import AssumptionWarning, LookAheadWarning, ShortSampleWarning
from ftslib.fda.calendars import Holidays
from ftslib.forecast.evaluation.cautions import from_holidays
from ftslib.io.date_lists import read_dates

GRID, DATES = np.arange(6.0), pd.date_range("2024-01-01", periods=41)
DRIVER = pd.Series(np.random.default_rng(0).normal(size=41), DATES)
FLAT = fts.Samples(np.outer(DRIVER, np.ones(6)), GRID, DATES)
LOAD = FLAT.with_values(20 + 3 * FLAT.values + np.random.default_rng(1).normal(size=(41, 6)))[:40]


def forecast(known):
    return fts.FunctionalARX().fit(LOAD, known={"x": known}).forecast().mean(GRID)


def test_labels_in_text_must_start_with_the_year():
    assert_allclose(forecast(DRIVER.set_axis(DATES.strftime("%Y-%m-%d"))), forecast(DRIVER))
    with pytest.raises(ValueError, match="year first"):
        forecast(DRIVER.set_axis(DATES.strftime("%d/%m/%Y")))
    with pytest.raises(ValueError, match="year first"):
        fts.MeanCurve().fit(LOAD).forecast(index=["10/02/2024"])


@pytest.mark.parametrize("grid", [None, 60 * GRID], ids=["no grid", "minutes"])
def test_a_known_curve_in_other_units_is_refused(grid):
    with pytest.raises(ValueError, match="grid in those units"):
        forecast(fts.Samples(FLAT.values, grid, DATES))


def test_one_value_does_for_a_period_only_if_the_series_is_constant_within_each():
    values = FLAT.values.copy()
    values[-1, 1:] = np.nan
    assert_allclose(forecast(FLAT.with_values(values)), forecast(FLAT))
    with pytest.raises(ValueError, match="2024-02-10, from start to end, and has only a part"):
        forecast(FLAT.with_values(values + GRID))


def test_a_backtest_names_the_missing_tail_and_counts_the_gaps():
    model, options = fts.FunctionalARX(), {"start": 25, "level": None}
    with pytest.raises(ValueError, match=r"for 2024-01-31, .* 2024-02-09: it stops 10 "):
        fts.backtest(model, LOAD, known={"x": DRIVER[:30]}, **options)
    with pytest.warns(AssumptionWarning, match="missing for 9 of the 15 periods"):
        fts.backtest(model, LOAD, known={"x": DRIVER.drop(DATES[30:39])}, **options)
    with warnings.catch_warnings(action="error"):
        fts.backtest(model, LOAD, known={"x": DRIVER[5:]}, **options)


@pytest.mark.parametrize(
    ("kind", "wrap"),
    [
        ("covariates", lambda part: part),
        ("covariates", lambda part: (part,)),
        ("covariates", lambda part: {"z": part}),
        ("known", lambda part: {"z": part}),
    ],
)
def test_two_sided_inputs_get_a_warning(kind, wrap):
    curves = fts.simulate.farma(60, noise=np.ones(3), seed=0)
    model = fts.FunctionalARX() if kind == "known" else fts.FunctionalVAR(1, 2)
    inputs = {kind: wrap(fts.dynamic_fpca(curves, 2).reconstruct())}
    with pytest.warns(LookAheadWarning, match=kind):
        fts.backtest(model, curves, 58, level=None, **inputs)


def test_a_slice_keeps_the_unfinished_day_and_new_values_say_that_they_do_not():
    rng, stamps = np.random.default_rng(0), pd.date_range("2024", periods=41 * 6, freq="4h")
    values = np.append(rng.normal(50, 5, 40), 65).repeat(6) + rng.normal(size=41 * 6)
    samples, model = fts.read_table(pd.Series(values, stamps)[:-3]), fts.FunctionalARX()
    for part in (samples[5:], samples[np.arange(40) != 7]):
        assert_allclose(model.fit(part).forecast().mean([20]), 65, atol=4)
    doubled = samples.with_values(2 * samples.values)
    with pytest.warns(ShortSampleWarning, match="2024-02-10 was not used"):
        model.fit(doubled.with_values(doubled.values)[5:]).forecast()
    with warnings.catch_warnings(action="error"):
        model.fit(doubled[:-1]).forecast()


@pytest.mark.parametrize(
    ("dates", "day", "cause"),
    [
        (["2022-01-01", "2022-12-25"], "2023-12-25", "ends on 2022-12-25"),
        (["2022-01-01", "2022-12-25"], "2023-01-01", "ends on 2022-12-25"),
        (["2022-01-01", "2022-02-01"], "2022-11-01", "ends on 2022-02-01"),
        (["2019-01-01"], "2022-11-01", "No holiday falls"),
        ([], "2022-11-01", "No holiday falls"),
        (["2022-01-01", "2022-12-25"], "2022-12-30", None),
        (["2022-11-24", "2023-11-23"], "2024-03-01", None),
        ("DE", "2023-12-25", None),
    ],
)
def test_a_list_of_holidays_that_falls_short_gets_a_caution(dates, day, cause):
    days = pd.date_range("2022-01-01", day, tz="Europe/Berlin")
    found = from_holidays(Holidays.of(dates), days[:-1], days[-1:])
    assert [cause in caution for caution in found] == ([True] if cause else [])


@pytest.mark.slow
def test_the_cautions_on_inputs_reach_the_report():
    known = {"x": DRIVER.drop(DATES[30:39])}
    summary = " ".join(fts.auto_forecast(LOAD, known=known, holidays=["2019-01-01"]).cautions)
    assert "No holiday falls" in summary
    assert "missing for 9 of the 20" in summary


@pytest.mark.parametrize(
    "line",
    [
        "2023-01-06,2023-02-01,2023-03-03",
        "2023-02-13 2023-02-17",
        "2023-02-13/2023-02-17",
        "13.02.2023;17.02.2023;winter break",
        "13 Feb 2023 to 17 Feb 2023",
        '"February 13, 2023","February 17, 2023"',
    ],
)
def test_a_line_with_several_holidays_is_refused(tmp_path, line):
    (tmp_path / "days.csv").write_text(f"start,end\n{line}\n")
    with pytest.raises(ValueError, match=r"Line 2 .* several dates"):
        read_dates(tmp_path / "days.csv", None)


def test_holidays_for_weekly_curves_are_refused_plainly():
    weeks = fts.Samples(LOAD.values, GRID, pd.date_range("2024-01-01", periods=40, freq="7D"))
    with pytest.raises(ValueError, match="several values a day"):
        fts.Auto(holidays="DE").fit(weeks)


def test_each_stage_of_a_long_horizon_shows_progress(monkeypatch):
    labels, bar = set(), _progress.progress_bar
    monkeypatch.setattr(_progress, "_PATIENCE", -1)
    monkeypatch.setattr(_progress, "progress_bar", lambda *a: labels.add(a[2]) or bar(*a))
    fts.FunctionalARX().fit(LOAD).forecast(2).update([0], [20]).band(0.8)
    assert labels >= {"weights", "update", "past errors", "band"}
    fts.auto_forecast(LOAD[:20], level=0.8)
    assert labels >= {"stages", "backtest"}
