"""Zeros must neither blow up a band nor silence what the model has been told."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ftslib as fts
from ftslib.fda.transforms import choose_transform
from ftslib.forecast.core.schedule import run_of
from ftslib.forecast.evaluation.cautions import from_backtest

GRID, DATES = np.arange(8.0), pd.date_range("2023-01-02", periods=121)


def steep(seed, n=60):
    noise = np.random.default_rng(seed).normal(0, 0.2, (n, 8))
    return 10 ** (1.5 + 1.5 * np.sin(GRID)) * np.exp(noise)


@pytest.mark.parametrize(("seed", "low"), [(0, 0.0), (1, 0.0), (2, 1e-3)])
def test_a_few_dropouts_do_not_blow_up_the_band(seed, low):
    values = steep(seed)
    values[np.arange(12, 60, 6), np.arange(8)] = low
    band = fts.Auto().fit(fts.Samples(values, GRID)).forecast().band(target="observed")
    assert band.upper(GRID).max() < 4 * values.max()


@pytest.mark.parametrize("low", [0.0, -1.0])
def test_the_first_zero_changes_the_scale_at_once_in_a_fit_as_in_a_backtest(low):
    span = run_of(100)
    values = steep(0, span.stop)
    values[span.start, 2] = low
    samples = fts.Samples(values, GRID)
    test = fts.backtest(fts.Auto(), samples, span.start)
    for row, kind in enumerate(["asinh", "sqrt" if low == 0 else None]):
        fit = fts.Auto().fit(samples[: span.start + row])
        assert getattr(fit.model.steps[0], "kind", None) == kind
        assert_allclose(test.forecasts(GRID)[row], fit.forecast().mean(GRID)[0])


def test_the_chosen_root_takes_a_later_negative_value():
    values = steep(0)
    values[20, 3] = 0
    root, later = choose_transform(fts.Samples(values)), fts.Samples([[-4.0, 9.0]])
    assert_allclose(root(later).values, [[-2, 3]])
    assert_allclose(root.undo(root(later).values, later.grid, later.index), later.values)


def test_death_rates_of_a_small_population_are_not_forecast_as_zero():
    rates = fts.datasets.load("us_mortality").values[-60:, :100]
    samples = fts.Samples(np.random.default_rng(0).poisson(1e4 * rates) / 1e4)
    assert fts.Auto().fit(samples).forecast().mean(samples.grid).min() > 1e-9


@pytest.mark.parametrize(("width", "count"), [(4.0, 0), (40.0, 1), (np.nan, 0)])
def test_a_band_far_wider_than_the_benchmarks_gets_a_caution(width, count):
    rows = pd.MultiIndex.from_product([[1], ["model", "a", "b"]], names=["step", "method"])
    columns = {"rmse": 1.0, "bands": 50, "coverage": 0.96, "width": [width, 1.0, 2.0]}
    found = from_backtest(pd.DataFrame(columns, rows), 0.95)
    assert sum("20 times as wide" in caution for caution in found) == len(found) == count


@pytest.fixture(scope="module")
def events():
    """The last three points are 100 on the day of an event; the first is always zero."""
    is_on = (np.arange(121) % 4 == 0) & ((np.arange(121) < 85) | (np.arange(121) == 120))
    day = np.random.default_rng(0).normal(20, 1, (120, 8)) * ((GRID > 1) & (GRID < 5))
    values = day + 100 * is_on[:120, None] * (GRID >= 5)
    return fts.Samples(values, GRID, DATES[:120]), pd.Series(is_on * 1.0, DATES)


def test_an_announced_event_wakes_a_point_that_has_lately_been_zero(events):
    samples, is_on = events
    assert_allclose(fts.Auto().fit(samples).forecast().mean([7]), 0, atol=1e-9)
    forecast = fts.Auto().fit(samples, known={"event": is_on}).forecast()
    assert forecast.mean([7]) > 50
    assert_allclose(forecast.band(target="observed").upper([0]), 0, atol=1e-9)


def test_so_does_a_holiday(events):
    samples, is_on = events
    assert fts.FunctionalARX(holidays=DATES[is_on > 0]).fit(samples).forecast().mean([7]) > 50


def test_so_does_an_update_that_sees_its_neighbours_wake(events):
    forecast = fts.Auto().fit(events[0]).forecast()
    assert forecast.update([4, 5, 6], [20, 100, 100]).mean([7]) > 50
    assert_allclose(forecast.update([4, 5, 6], [20, 0, 0]).mean([7]), 0, atol=1e-9)
