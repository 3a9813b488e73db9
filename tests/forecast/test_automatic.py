"""The automatic procedure, against literal formulas, the general backtest and known processes."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import minimize
from scipy.signal import lfilter

import ftslib as fts
from ftslib.exceptions import InsufficientDataError
from ftslib.vector.blending import on_simplex

GRID = np.arange(8.0)
SHAPE = 20 + 5 * np.sin(GRID)


def days(n, persistence=0.6, weekend=0.0, seed=0):
    rng, index = np.random.default_rng(seed), pd.date_range("2021-01-04", periods=n)
    level = lfilter([1], [1, -persistence], rng.normal(size=n)) + weekend * (index.day_of_week > 4)
    return fts.Samples(SHAPE + level[:, None] + 0.3 * rng.normal(size=(n, 8)), GRID, index)


@pytest.fixture(scope="module")
def weekly():
    return fts.auto_forecast(days(60, weekend=-8), horizon=3, level=0.8)


@pytest.mark.slow
def test_the_weekly_pattern_returns_on_the_right_dates(weekly):
    assert weekly.weekly_pattern
    assert weekly.mean.index.strftime("%a").tolist() == ["Fri", "Sat", "Sun"]
    assert_allclose((weekly.mean.values - SHAPE).mean(axis=1), [0, -8, -8], atol=1.5)
    assert_allclose(weekly.weights.sum(), 1)


def test_no_weekly_pattern_is_invented():
    found = [fts.WeeklyPattern().fit(days(140, seed=seed)).found for seed in range(30)]
    assert np.mean(found) < 0.15


def test_benchmarks_are_the_literal_rules(weekly):
    values = weekly.samples.values
    for step, method, lag in (
        (1, "previous curve", 1),
        (3, "previous curve", 3),
        (3, "same weekday last week", 7),
    ):
        expected = np.sqrt(np.trapezoid((values[-30:] - values[-30 - lag : -lag]) ** 2).mean() / 7)
        assert weekly.scores.loc[(step, method), "rmse"] == pytest.approx(expected)


def test_a_benchmark_has_the_bands_of_the_general_backtest(weekly):
    exact = fts.smooth(weekly.samples, fts.BSpline(8, degree=1))
    general = fts.backtest(fts.PreviousCurve(), exact, 30, level=0.8, target="observed").to_frame()
    ours = weekly.record.query("step == 1 and method == 'previous curve'")
    assert ours["covered"].tolist() == general["covered"].tolist()
    assert ours["period"].tolist() == general.index.tolist()


@pytest.mark.slow
def test_the_command_the_forecaster_and_the_backtest_are_one_procedure():
    samples = days(90, weekend=-8)
    values = samples.values.copy()
    values[[12, 70]] = values[75, 2:5] = np.nan
    samples = samples.with_values(values)
    result = fts.auto_forecast(samples, 2, level=0.8)
    band = fts.Auto().fit(samples).forecast(2).band(0.8, target="observed")
    assert_allclose(result.mean.values, band.mean(GRID))
    assert_allclose([result.lower.values, result.upper.values], band.limits(GRID))
    test = fts.backtest(fts.Auto(), samples, 80, 2, level=0.8)
    ours = result.record.query("step == 2 and method == 'model'")[-9:]
    columns = ["squared_error", "covered", "width"]
    assert_allclose(ours[columns], test.to_frame()[columns])
    for origin in (80, 83, 88):
        users = fts.Auto().fit(samples[:origin]).forecast(2).band(0.8, target="observed")
        assert_allclose(users.mean(GRID)[1], test.forecasts(GRID)[origin - 80])
        assert users.width[1] == pytest.approx(test.to_frame()["width"].iloc[origin - 80], 1e-3)


@pytest.mark.parametrize(("alpha", "lag"), [(1.0, 1), (0.3, 1), (0.3, 3)])
def test_local_level_follows_its_recursion(alpha, lag):
    curves = fts.Curves(np.random.default_rng(0).normal(size=(15, 3)), fts.Fourier(3))
    levels, departures = list(curves.coefs[:lag]), []
    for curve in curves.coefs[lag:]:
        departures.append(curve - levels[-lag])
        levels.append(levels[-lag] + alpha * departures[-1])
    expected = []
    for _ in range(5):  # PreviousCurve repeats the last departure
        expected.append(levels[-lag] + departures[-1])
        levels.append(levels[-lag] + alpha * departures[-1])
    fit = fts.AroundLevel(fts.PreviousCurve(), alpha, lag).fit(curves[:14])
    assert_allclose(fit.forecast(5, history=curves).mean.coefs, expected)


def test_blend_weights_solve_their_programme():
    root = np.random.default_rng(0).normal(size=(6, 4)) + 3 * np.arange(4)
    gram = root.T @ root
    sums_to_one = {"type": "eq", "fun": lambda w: w.sum() - 1}
    best = minimize(
        lambda w: w @ gram @ w,
        np.full(4, 0.25),
        bounds=[(0, 1)] * 4,
        constraints=sums_to_one,
        tol=1e-12,
    )
    assert_allclose(on_simplex(gram), best.x, atol=1e-5)


@pytest.mark.slow
def test_a_random_walk_is_followed_across_a_holiday_and_flagged():
    walk = days(120, persistence=1.0, seed=1)
    values = walk.values + 0.5 * np.arange(120)[:, None]
    values[-2] = values[-1, 2:6] = np.nan
    result = fts.auto_forecast(walk.with_values(values), level=0.8)
    assert abs(result.mean.values[0, 0] - values[-1, 0]) < 2.5
    assert any("non-stationary" in caution for caution in result.cautions)


@pytest.mark.slow
def test_a_covariate_that_leads_the_series_is_used():
    driver = days(70, persistence=0)
    noise = 0.2 * np.random.default_rng(1).normal(size=(70, 8))
    follower = driver.with_values(np.roll(driver.values, 1, axis=0) + noise)
    result = fts.auto_forecast(follower, level=0.8, covariates={"driver": driver})
    rmse = result.scores["rmse"].xs(1)
    assert rmse["model"] < 0.6 * rmse["mean curve"]


@pytest.mark.slow
def test_a_winning_benchmark_is_named():
    rng = np.random.default_rng(0)
    values = np.repeat(rng.normal(size=(2, 8)), [12, 28], axis=0)
    result = fts.auto_forecast(days(40).with_values(values), level=0.8)
    assert "A benchmark wins: 'previous curve'" in result.summary()


@pytest.mark.slow
def test_a_wild_value_does_not_wreck_the_forecast():
    values = days(40).values.copy()
    values[20, 3] = 1e9
    result = fts.auto_forecast(days(40).with_values(values), level=0.8)
    assert np.abs(result.mean.values - SHAPE).max() < 5
    assert any("1e+09" in caution for caution in result.cautions)


def test_constant_data_is_its_own_forecast():
    result = fts.auto_forecast(days(30).with_values(np.full((30, 8), 4.0)))
    assert_allclose(result.to_frame()[["forecast", "lower", "upper"]], 4)


@pytest.mark.slow
def test_the_remedies_for_a_short_series_work():
    with pytest.raises(InsufficientDataError, match=r"Add 2 more.*level to 0\.94.*horizon to 3"):
        fts.auto_forecast(days(31), horizon=5)
    for n, horizon, level in ((33, 5, 0.95), (31, 5, 0.94), (31, 3, 0.95)):
        assert np.isfinite(fts.auto_forecast(days(n), horizon, level=level).upper.values).all()


@pytest.mark.slow
def test_bands_hold_curves_that_the_procedure_never_saw():
    held = []
    for seed in range(30):
        samples = days(51, weekend=-5, seed=seed)
        result, actual = fts.auto_forecast(samples[:-1], level=0.8), samples.values[-1]
        held.append(((result.lower.values <= actual) & (actual <= result.upper.values)).all())
    assert 0.8 - 3 * np.sqrt(0.16 / 30) < np.mean(held) < 1
