"""The regression behind FunctionalARX, on plain arrays."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ftslib.exceptions import InsufficientDataError
from ftslib.vector.arx import CANDIDATES, Calendar, Replay
from ftslib.vector.arx.ridge import _solve, updates
from ftslib.vector.arx.running import RunningMean
from ftslib.vector.arx.schedule import step_groups, stretches


def replay(values, calendar, known, origins, horizon, lags=(1, 2, 7)):
    return Replay(values, calendar, known, horizon, lags).at(origins)


def town(n=120, points=6, seed=0, extra=30):
    """A load with a weekend, holidays, a U-shaped response to the weather, and noise of 0.1."""
    rng = np.random.default_rng(seed)
    dates = pd.date_range("2021-01-04", periods=n + extra).to_numpy()
    calendar = Calendar.of(dates, dates[5::11])
    weather = rng.normal(size=(n + extra, 1)) + 0.3 * rng.normal(size=(n + extra, points))
    shape = 2 + np.sin(np.linspace(0, 3, points))
    load = 10 + shape * (calendar.kind == 0)[:, None] + np.abs(weather)
    return load[:n] + 0.1 * rng.normal(size=(n, points)), calendar, weather[..., None]


def with_gaps(values, seed=0):
    rng = np.random.default_rng(seed)
    gone = (rng.random(values.shape) < 0.05) | (rng.random(len(values)) < 0.05).reshape(
        -1, *[1] * (values.ndim - 1)
    )
    gone[0] = False
    return np.where(gone, np.nan, values)


def error(values, calendar, known, first, step=1):
    origins = np.arange(first, len(values) - step + 1)
    forecasts = replay(values, calendar, known, origins, step)[:, :, -1]
    return np.nanmean(np.abs(forecasts - values[origins + step - 1]), axis=(1, 2))


@pytest.mark.parametrize(("n", "points", "horizon"), [(60, 5, 9), (45, 70, 2), (400, 2, 1)])
def test_a_replay_gives_what_the_truncated_data_give(n, points, horizon):
    values, calendar, known = town(n, points)
    values, known = with_gaps(values), with_gaps(known, 1)
    known[:25] = np.nan
    origins = [1, 2, 9, 27, n - 36 if n > 100 else 33, n - 3, n]
    together = replay(values, calendar, known, origins, horizon)
    assert together.shape == (len(CANDIDATES), len(origins), horizon, points)
    for row, k in enumerate(origins):
        alone = replay(values[:k], calendar[: k + horizon], known[: k + horizon], [k], horizon)
        np.testing.assert_allclose(together[:, row], alone[:, 0], rtol=1e-8)


@pytest.mark.parametrize("points", [4, 60])
@pytest.mark.parametrize("step", [1, 4])
def test_scrambling_the_future_changes_nothing(points, step):
    values, calendar, known = town(70, points)
    origin, rng = 52, np.random.default_rng(1)
    before = replay(values, calendar, known, [origin, 70], 6)
    values[origin:] = with_gaps(1e3 * rng.normal(size=values[origin:].shape))
    known[origin + step :] = with_gaps(1e3 * rng.normal(size=known[origin + step :].shape))
    after = replay(values, calendar, known, [origin, 70], 6)
    np.testing.assert_allclose(after[:, 0, :step], before[:, 0, :step], rtol=1e-9)
    assert not np.allclose(after[:, 0, step], before[:, 0, step])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("step", [1, 3])
def test_it_nears_the_noise_only_with_holidays_and_weather(seed, step):
    values, calendar, known = town(300, seed=seed)
    floor = 0.1 * np.sqrt(2 / np.pi)
    assert error(values, calendar, known, 245, step).min() < 2.2 * floor
    assert error(values, calendar, None, 245, step).min() > 4 * floor
    no_holidays = Calendar.of(calendar.day.astype("datetime64[D]"))
    assert error(values, no_holidays, known, 245, step).min() > 3 * floor


def test_it_nears_the_best_forecast_of_an_autoregression():
    rng = np.random.default_rng(0)
    noise, values = rng.normal(size=(700, 4)), np.zeros((700, 4))
    for t in range(1, 700):
        values[t] = 0.8 * values[t - 1, ::-1] + noise[t]
    assert error(values, None, None, 400)[0] < 1.05 * np.abs(noise[400:]).mean()


def test_a_lag_finds_a_cycle_in_undated_curves():
    rng = np.random.default_rng(0)
    values = np.tile(rng.normal(size=(12, 3)), (20, 1)) + 0.05 * rng.normal(size=(240, 3))
    found, missed = (replay(values, None, None, [228], 4, lags)[0, 0] for lags in ([1, 12], [1]))
    assert np.abs(found - values[228:232]).mean() < 0.4 * np.abs(missed - values[228:232]).mean()


def test_long_curves_keep_detail_that_lasts_and_drop_noise():
    rng = np.random.default_rng(0)
    jagged = rng.normal(size=300)
    values = jagged + 0.3 * rng.normal(size=(80, 300))
    assert np.abs(replay(values, None, None, [80], 1) - jagged).mean() < 0.08


@pytest.mark.parametrize("factor", [1e-9, 1e12, -1])
def test_units_do_not_matter(factor):
    values, calendar, known = town(50)
    plain = replay(values, calendar, known, [3, 20, 50], 2)
    scaled = replay(factor * values, calendar, abs(factor) * (known + 5), [3, 20, 50], 2)
    np.testing.assert_allclose(scaled / factor, plain, rtol=1e-6)


def test_a_spike_and_a_missing_value_code_are_soon_forgotten():
    values, calendar, known = town(300)
    clean = error(values, calendar, known, 270)
    values[250, 2], known[255, 3] = 1e4, -999
    assert np.all(error(values, calendar, known, 270) < 2 * clean)


@pytest.mark.parametrize("announced_by", ["known", "holiday"])
def test_a_large_event_that_is_announced_is_no_spike(announced_by):
    rng, dates = np.random.default_rng(0), np.datetime64("2021-01-04") + np.arange(401)
    is_event = np.arange(401) % 30 == 10
    values = 300 - 200 * is_event[:400, None] + 5 * rng.normal(size=(400, 3))
    calendar = Calendar.of(dates, dates[is_event] if announced_by == "holiday" else ())
    known = np.tile(1.0 * is_event[:, None, None], (1, 3, 1)) if announced_by == "known" else None
    assert np.abs(replay(values, calendar, known, [400], 1)[0] - 100).max() < 40


def test_a_lasting_jump_is_followed():
    values = np.random.default_rng(0).normal(size=(130, 3)).cumsum(axis=0)
    values[100:] += 1000
    assert np.all(error(values, None, None, 125) < 100)


def test_points_that_never_change_stay_as_they_are():
    values, calendar, known = town(40)
    values[:, 0], values[:, 3] = 0, 7
    forecasts = replay(values, calendar, known, [40], 3)
    assert np.all(forecasts[..., 0] == 0)
    assert np.all(forecasts[..., 3] == 7)
    assert np.all(replay(np.full((5, 3), 2.5), None, None, [1, 5], 2) == 2.5)


def test_series_that_begin_late_are_used_within_weeks():
    values, calendar, known = town(480, 3)
    late = known.copy()
    late[:370] = np.nan
    assert error(values, calendar, late, 440)[0] < 0.6 * error(values, calendar, None, 440)[0]
    values[:370] = 0
    assert error(1e6 * values, calendar, known, 450)[0] < 0.5e6


def test_a_gap_of_years_is_bridged():
    values = np.random.default_rng(0).normal(5, 1, size=(1600, 2))
    values[30:1560] = np.nan
    forecasts = replay(values, None, None, [1500, 1561, 1562, 1600], 1)
    assert np.all(np.abs(forecasts - 5) < 4)


@pytest.mark.slow
@settings(max_examples=15, deadline=None, derandomize=True)
@given(
    n=st.integers(1, 40),
    points=st.sampled_from([1, 2, 3, 49]),
    horizon=st.sampled_from([1, 2, 9]),
    missing=st.sampled_from([0, 0.3, 0.9]),
    spacing=st.sampled_from([None, "D", "B", "7D"]),
    seed=st.integers(0, 99),
)
def test_wild_data_get_finite_forecasts(n, points, horizon, missing, spacing, seed):
    rng = np.random.default_rng(seed)
    values, known = rng.standard_cauchy((n, points)), rng.poisson(0.1, (n + horizon, points, 2))
    values[rng.random(values.shape) < missing] = np.nan
    values[0, -1] = 1
    known = np.where(rng.random(known.shape) < missing, np.nan, known)
    dates = pd.date_range("2020-12-01", periods=n + horizon, freq=spacing or "D").to_numpy()
    calendar = spacing and Calendar.of(dates, dates[::9])
    forecasts = replay(values, calendar, known, sorted({1, (n + 1) // 2, n}), horizon)
    assert np.abs(forecasts).max() <= 100 * np.nanmax(np.abs(values))


def test_block_updates_are_weighted_least_squares_on_each_longer_sample():
    rng = np.random.default_rng(0)
    x, y, weights = rng.normal(size=(4, 9)), rng.normal(size=9), rng.random(9)
    weights[3] = 0
    gram, moment = np.diag([1.0, 2, 3, 4]), rng.normal(size=4)
    start = np.linalg.solve(gram, moment)
    moves = updates(x[None], np.linalg.solve(gram, x)[None], (y - start @ x)[None], weights[None])
    for k in range(1, 10):
        weighted = x[:, :k] * weights[:k]
        exact = np.linalg.solve(gram + weighted @ x[:, :k].T, moment + weighted @ y[:k])
        np.testing.assert_allclose(start + moves[0, :, k - 1], exact)


def test_running_means_agree_with_pandas():
    x = with_gaps(np.random.default_rng(0).normal(size=(60, 3)))
    groups, after = np.arange(60) % 2, np.arange(1, 61)
    expanding = pd.DataFrame(x).groupby(groups).expanding().mean().droplevel(0).sort_index()
    np.testing.assert_allclose(RunningMean(x, 0, groups).at(after, groups), expanding.fillna(0))
    fading = pd.DataFrame(x).ewm(alpha=0.5, adjust=False, ignore_na=True).mean()
    np.testing.assert_allclose(RunningMean(x, 0.5).at(after), fading)


def test_the_calendar_knows_weekdays_bridges_and_last_years_holiday():
    dates = pd.date_range("2017-01-01", "2018-12-31")
    calendar = Calendar.of(dates.to_numpy(), ["2017-11-23", "2018-11-22", "2019-01-01"])
    np.testing.assert_array_equal(calendar.weekday, dates.day_of_week)
    bridges = dates[calendar.special_days()[:, 6] > 0]
    assert bridges.strftime("%F").tolist() == ["2017-11-24", "2018-11-23", "2018-12-31"]
    assert dates[calendar.year_before()[dates.get_loc("2018-11-22")]] == pd.Timestamp("2017-11-23")
    assert calendar.year_before()[dates.get_loc("2018-06-13")] == -1


def test_every_origin_and_step_is_scheduled_once():
    assert [k for run in stretches([2, 5, 500], 1200) for k in run] == list(range(1, 1201))
    for horizon in (1, 4, 365, 1000):
        steps = [step for _, group in step_groups(horizon) for step in group]
        assert steps == list(range(1, horizon + 1))


def test_bad_input_is_named():
    values, calendar, known = town(20, extra=1)
    with pytest.raises(ValueError, match="cover 22 periods"):
        replay(values, calendar, known, [20], 2)
    with pytest.raises(ValueError, match="increasing"):
        replay(values, None, None, [5, 4], 1)
    with pytest.raises(ValueError, match="infinite"):
        replay(values * np.inf, None, None, [5], 1)
    with pytest.raises(InsufficientDataError, match="Nothing was measured"):
        replay(values * np.nan, None, None, [5], 1)


@pytest.mark.parametrize("length", [1, 23, 24, 25, 48, 49, 300])
def test_running_means_in_blocks_equal_the_recursion(length):
    rng = np.random.default_rng(length)
    x = np.where(rng.random((length, 3)) < 0.2, np.nan, rng.normal(size=(length, 3)))
    mean, count, expected = np.zeros(3), np.zeros(3), []
    for row in x:
        count += np.isfinite(row)
        mean = mean + np.maximum(0.1, 1 / np.maximum(count, 1)) * np.nan_to_num(row - mean)
        expected.append(mean)
    np.testing.assert_allclose(RunningMean(x, 0.1).at(np.arange(1, length + 1)), expected)


def test_a_ridge_system_that_is_not_positive_definite_is_still_solved():
    gram, right = np.array([[[1.0, 3], [3, 1]], [[2, 1], [1, 2]]]), np.ones((2, 2, 1))
    np.testing.assert_allclose((gram + np.eye(2)) @ _solve(gram, np.ones((2, 2)), right), right)
