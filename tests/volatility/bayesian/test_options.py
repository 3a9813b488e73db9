import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from ftslib.exceptions import InsufficientDataError
from ftslib.volatility.bayesian import (
    black_scholes_delta,
    black_scholes_price,
    exceedance_test,
    random_strangles,
    value_at_risk,
)

CARRY = {"rate": 0.04, "dividend": 0.02}


def test_price_is_the_discounted_expected_payoff():
    law = stats.lognorm(0.3 * 2**0.5, scale=100 * np.exp((0.04 - 0.02 - 0.3**2 / 2) * 2))
    expected = np.exp(-0.08) * law.expect(lambda s: s - 110, lb=110)
    assert black_scholes_price(100, 110, 2, 0.3, **CARRY) == pytest.approx(expected)


@given(st.floats(50, 200), st.floats(0.01, 3), st.floats(0.05, 1))
def test_parity_and_delta(strike, maturity, volatility):
    terms, options = (strike, maturity, volatility), {"call": [True, False], **CARRY}
    call, put = black_scholes_price(100, *terms, **options)
    forward = 100 * np.exp(-0.02 * maturity) - strike * np.exp(-0.04 * maturity)
    assert call - put == pytest.approx(forward, abs=1e-9)
    down, up = black_scholes_price([[99.9999], [100.0001]], *terms, **options)
    np.testing.assert_allclose(
        black_scholes_delta(100, *terms, **options), (up - down) / 2e-4, atol=1e-6
    )


def test_price_at_expiry_is_the_payoff():
    np.testing.assert_allclose(black_scholes_price([90, 100, 120], 100, 0, 0.2), [0, 0, 20])


@given(st.integers(0, 1000), st.booleans())
def test_strangles_mirror_about_the_spot(seed, same_sign):
    strike, maturity = np.tile(np.arange(70, 135, 5), 2), np.repeat([0.5, 1.0], 13)
    book = random_strangles(100, strike, maturity, pairs=8, same_sign=same_sign, seed=seed)
    calls, puts = book.iloc[::2], book.iloc[1::2]
    assert book.index.is_unique
    assert (book.call == (strike[book.index] > 100)).all()
    np.testing.assert_array_equal(calls.strike.to_numpy() + puts.strike, 200)
    np.testing.assert_array_equal(calls.maturity, puts.maturity)
    assert set(book.units) <= {-1, 1}
    assert not same_sign or np.array_equal(calls.units, puts.units)


def test_value_at_risk_of_a_normal_loss():
    losses = np.random.default_rng(0).normal(size=(50000, 2)) * [1, 3]
    np.testing.assert_allclose(value_at_risk(losses, 0.975), [1.96, 5.88], rtol=0.02)


def test_exceedance_interval_is_clopper_pearson():
    test = exceedance_test(np.arange(250), np.full(250, 242), 0.99)
    assert (test.details["exceedances"], test.statistic) == (7, 7 / 250)
    assert test.details["lower"] == pytest.approx(stats.beta.ppf(0.025, 7, 244))
    assert test.details["upper"] == pytest.approx(stats.beta.ppf(0.975, 8, 243))
    assert test.pvalue == pytest.approx(stats.binom.sf(6, 250, 0.01))


@pytest.mark.parametrize("count", [0, 1, 19, 20])
def test_exceedance_interval_is_scipys_at_the_ends(count):
    details = exceedance_test(np.arange(20) < count, 0.5).details
    expected = stats.binomtest(count, 20).proportion_ci()
    assert (details["lower"], details["upper"]) == pytest.approx(tuple(expected))


def test_bad_input():
    with pytest.raises(ValueError, match="volatility must"):
        black_scholes_price(100, 100, 1, np.log(0.2))
    with pytest.raises(ValueError, match="call must"):
        black_scholes_price(100, 100, 1, 0.2, call=-1)
    with pytest.raises(InsufficientDataError, match="Only 1 strikes"):
        random_strangles(100, [90, 110, 110], [1, 1, 2], pairs=2)
    with pytest.raises(InsufficientDataError, match="at least 100"):
        value_at_risk(np.arange(50), 0.99)
    with pytest.raises(ValueError, match=r"pass 0\.95"):
        value_at_risk(np.arange(50), 95)
    with pytest.raises(ValueError, match="missing"):
        exceedance_test([1, np.nan], 0)
    with pytest.raises(ValueError, match="one limit for each day"):
        exceedance_test([1, 2, 3], [1, 2])
