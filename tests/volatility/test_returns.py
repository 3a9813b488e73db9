import numpy as np
import pytest

import ftslib as fts
from ftslib.volatility.linearise import ReturnNoise
from ftslib.volatility.returns import find_rounding, intraday_returns, log_squares


def gaps(returns, cumulative):
    return np.flatnonzero(np.isnan(log_squares(np.array([returns], float), cumulative, 3))).tolist()


def test_zero_and_stale_returns_are_missing():
    assert gaps([0, 1, 1, 1, 2, 2, 2, 2, 3, 1e-17], True) == [0, 5, 6, 7, 9]
    assert gaps([1, 0, 0, 1, 0, 0, 0, 5, 1], False) == [1, 2, 4, 5, 6, 7]
    assert gaps([1, 2, 2, 2, 2], True) == [2, 3, 4]
    assert gaps([0, 0, 0], True) == [0, 1, 2]


def test_returns_from_prices():
    prices = fts.Samples(np.exp([[0, 1, 2, 3, 3, 3, 4, 5, 7]]), np.arange(9))
    since_open = intraday_returns(prices, every=2, stale=2)
    np.testing.assert_allclose(since_open.values, [[200, np.nan, 400, 700]])
    assert (since_open.grid.tolist(), since_open.domain) == ([2, 4, 6, 8], (0, 8))
    steps = intraday_returns(prices, every=2, stale=2, cumulative=False)
    np.testing.assert_allclose(steps.values, [[200, np.nan, np.nan, 300]])
    with pytest.raises(ValueError, match="positive"):
        intraday_returns(fts.Samples([[1, 0, 2]]))
    with pytest.raises(ValueError, match="every = 5"):
        intraday_returns(prices, every=5)


def test_covariance_of_log_squared_brownian_motion():
    paths = np.random.default_rng(0).normal(size=(400_000, 4)).cumsum(axis=1)
    formula = ReturnNoise(True, 0, 4).log_square_cov(np.arange(1.0, 5))
    np.testing.assert_allclose(formula, np.cov(np.log(paths**2).T), atol=0.05)


@pytest.mark.parametrize("spread", [0.0, 1.0])
def test_rounding_keeps_the_mean_log_square_even_if_the_tick_wanders(spread):
    rng = np.random.default_rng(0)
    exact, ticks = rng.normal(size=(400, 100)), 0.1 * np.exp(rng.uniform(-2, 2, (400, 1)) * spread)
    rounded = np.round(exact / ticks) * ticks
    share, tick = find_rounding(rounded, False, 5)
    assert share == pytest.approx(np.mean(rounded == 0), abs=0.002)
    mean = np.nanmean(log_squares(rounded, False, 5, tick))
    assert mean == pytest.approx(np.log(exact**2).mean(), abs=0.03)


def test_zeros_at_random_show_no_tick():
    rng = np.random.default_rng(0)
    values = rng.normal(size=(400, 100)) * (rng.random((400, 100)) > 0.05)
    assert find_rounding(values, False, 5)[1] is None
