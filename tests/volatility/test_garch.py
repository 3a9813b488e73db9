import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

import ftslib as fts
from ftslib.exceptions import AssumptionWarning, ConvergenceWarning, InsufficientDataError
from ftslib.volatility import garch

T = np.linspace(0, 1, 30)


def simulate(n, seed, tails=np.inf):
    """Literally from the model: the late returns drive tomorrow's morning. Also gives σ²."""
    rng = np.random.default_rng(seed)
    alpha, beta = 0.6 * np.outer(1 - T, T) + 0.15, np.full((30, 30), 0.6)
    noise = rng.normal(size=(n, 30)) * 0.6 + rng.normal(size=(n, 1)) * 0.8
    if tails < np.inf:
        noise *= np.sqrt((tails - 2) / rng.chisquare(tails, (n, 1)))
    variances = np.ones((n + 1, 30))
    for k in range(n):
        variances[k + 1] = 0.1 + (alpha @ (variances[k] * noise[k] ** 2) + beta @ variances[k]) / 30
    return fts.Samples(np.sqrt(variances[:-1]) * noise, T), variances[:-1]


@pytest.fixture(scope="module")
def spy():
    prices = fts.datasets.load("spy_5min")
    whole = prices[np.isfinite(prices.values).all(axis=1)]
    return fts.intraday_returns(whole, stale=100)


@pytest.mark.needs_data("spy_5min")
def test_one_polynomial_gives_the_reference_fit(spy):
    fit = fts.FunctionalGARCH(1, pattern=False).fit(spy)
    estimates = fit.intercept.item(), fit.arch.item(), fit.garch.item()
    assert estimates == pytest.approx((0.033127, 0.303141, 0.633069), abs=2e-5)
    assert fit.criterion == pytest.approx(-0.2284953, abs=1e-7)


@pytest.mark.needs_data("spy_5min")
def test_the_spy_tests_agree_with_ftsgof(spy):
    statistics = [fts.heteroscedasticity_test(spy, 5, s).statistic for s in ("norm", "functional")]
    assert statistics == pytest.approx([172.71756, 70.201147])


@pytest.mark.parametrize(
    ("statistic", "expected"),
    [("norm", (5.900981, 0.315973)), ("functional", (210.352263, 0.150076))],
)
def test_the_el_nino_tests_agree_with_ftsgof(statistic, expected):
    test = fts.heteroscedasticity_test(fts.datasets.load("elnino"), 5, statistic)
    pvalue = test.details.get("published p-value", test.pvalue)
    assert (test.statistic, pvalue) == pytest.approx(expected, rel=1e-5)


def test_the_functional_test_keeps_its_size_with_heavy_tails():
    calm = np.random.default_rng(0).standard_t(5, (300, 100, 40))
    tests = [
        fts.heteroscedasticity_test(fts.Samples(x), 5, "functional", draws=19, seed=seed)
        for seed, x in enumerate(calm)
    ]
    assert 0.02 < np.mean([test.pvalue <= 0.05 for test in tests]) < 0.09


@pytest.mark.parametrize("statistic", ["norm", "functional"])
def test_the_test_keeps_its_size_and_sees_clustering(statistic):
    rng = np.random.default_rng(0)
    calm = [fts.Samples(rng.normal(size=(200, 10)).cumsum(axis=1)) for _ in range(400)]
    tests = [fts.heteroscedasticity_test(c, 5, statistic, draws=19) for c in calm]
    assert 0.025 < np.mean([test.pvalue <= 0.05 for test in tests]) < 0.08
    assert fts.heteroscedasticity_test(simulate(500, 0)[0], 5, statistic).pvalue <= 0.002


@given(st.integers(0, 999))
def test_the_gradient_is_exact_across_missing_days(seed):
    rng = np.random.default_rng(seed)
    squares, gram = rng.exponential(size=(40, 2)), np.array([[0.7, 0.3], [0.4, 0.6]])
    squares[rng.integers(40, size=5)] = np.nan

    def both(x):
        a, b = x[2:].reshape(2, 2, 2)
        return garch._criterion_and_gradient(squares, x[:2], a, b, gram, np.ones(2))

    x = rng.uniform(0.05, 0.3, 10)
    numerical = optimize.approx_fprime(x, lambda x: both(x)[0])
    np.testing.assert_allclose(both(x)[1], numerical, atol=1e-4)


@pytest.mark.parametrize("tails", [np.inf, 6])
@pytest.mark.parametrize("seed", range(3))
def test_forecasts_follow_the_true_variance_and_bands_hold(seed, tails):
    returns, truth = simulate(4000, seed, tails)
    fit = fts.FunctionalGARCH(2, pattern=False).fit(returns[:3000])
    forecast = fit.one_step_forecasts(returns[3000:])
    assert np.abs(np.log(forecast.return_variance(T) / truth[3000:])).mean() < 0.1
    assert forecast.band(0.9).covers(returns[3000:]).mean() == pytest.approx(0.9, abs=0.035)


def test_the_next_day_is_forecast_alike_both_ways_and_distant_days_settle():
    returns = simulate(400, 0)[0]
    fit = fts.FunctionalGARCH(2).fit(returns[:300])
    ahead = fit.forecast(2000).return_variance(T)
    np.testing.assert_allclose(
        ahead[0], fit.one_step_forecasts(returns[300:]).return_variance(T)[0]
    )
    np.testing.assert_allclose(ahead[-1], ahead[-2], rtol=1e-4)
    with pytest.raises(ValueError, match="one day ahead"):
        fit.forecast(2).band()


def test_gaps_and_units_change_little():
    returns = simulate(600, 0)[0]
    values = 1e-6 * returns.values
    values[::3, :8] = values[100] = np.nan
    whole, gappy = (fts.FunctionalGARCH(2).fit(r) for r in (returns, returns.with_values(values)))
    ratio = gappy.forecast().return_variance(T) / whole.forecast().return_variance(T)
    assert fts.heteroscedasticity_test(gappy.residuals).pvalue > 0.01
    assert 1e12 * ratio.mean() == pytest.approx(1, abs=0.15)


def test_failures_are_reported():
    returns = simulate(200, 0)[0]
    with pytest.warns(ConvergenceWarning):
        assert "did not converge" in repr(fts.FunctionalGARCH(max_iterations=1).fit(returns))
    with pytest.raises(InsufficientDataError, match="needs 105"):
        fts.FunctionalGARCH().fit(returns[:100])
    with pytest.raises(InsufficientDataError, match="other than zero"):
        fts.FunctionalGARCH().fit(returns.with_values(0 * returns.values))
    with pytest.raises(InsufficientDataError, match="one size"):
        fts.heteroscedasticity_test(returns.with_values(0 * returns.values + 0.1))


def test_scalar_garch_recovers_its_parameters():
    returns, variance = np.random.default_rng(0).normal(size=20_000), 1.0
    for k in range(len(returns)):
        returns[k] *= np.sqrt(variance)
        variance = 0.05 + 0.1 * returns[k] ** 2 + 0.85 * variance
    estimates, _ = garch.garch(returns, len(returns))
    assert estimates == pytest.approx({"omega": 0.05, "a": 0.1, "b": 0.85}, abs=0.02)


def test_prices_are_refused_and_a_bad_tick_is_named():
    values = np.random.default_rng(0).normal(size=(200, 30))
    with pytest.raises(ValueError, match="look like prices"):
        fts.FunctionalGARCH(1).fit(fts.Samples(100 + values, T))
    values[70, -1] = 200
    with pytest.warns(AssumptionWarning, match="curve 70 at t = 1 "):
        fts.FunctionalGARCH(1).fit(fts.Samples(values, T))
