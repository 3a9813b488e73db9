import numpy as np
import pandas as pd
import pytest
from scipy import signal
from statsmodels.tsa.statespace.sarimax import SARIMAX

import ftslib as fts
from ftslib.exceptions import WeakIdentificationWarning


@pytest.fixture(scope="module")
def closes():
    sample = fts.simulate.fsv(3000, ar=0.9, noise=[0.6], intercept=-0.1, points=2, seed=0)
    return pd.Series(sample.returns.values[:, -1], pd.bdate_range("2001-01-01", periods=3000))


def test_fit_matches_statsmodels(closes):
    fit, logs = fts.ScalarSV().fit(closes), np.log((closes - closes.mean()).to_numpy() ** 2)
    reference = SARIMAX(logs - logs.mean(), order=(1, 0, 0), measurement_error=True)
    expected = reference.fit([0.9, 5.0, 0.3], disp=False)
    np.testing.assert_allclose([fit.transition, fit.obs_var, fit.state_var], expected.params, 2e-3)
    assert fit.loglike == pytest.approx(expected.llf, abs=1e-3)
    states = 2 * np.log(fit.smoothed) - fit.mean
    np.testing.assert_allclose(states, expected.smoothed_state[0], atol=5e-3)


def test_known_noise_gaps_and_forecasts(closes):
    gappy = closes.copy()
    gappy.iloc[::50], gappy.iloc[7] = 0.0, np.nan
    fit = fts.ScalarSV("gaussian").fit(gappy)
    assert fit.obs_var == pytest.approx(np.pi**2 / 2)
    assert fit.intercept == pytest.approx(-0.1, abs=0.05)
    assert "2939 of 3000" in fit.summary()
    table = fit.to_frame()
    assert abs(fit.transition - 0.9) < 3 * table.loc["transition", "standard error"]
    forecast = fit.forecast(300)
    assert forecast.index[0] == closes.index[-1] + pd.offsets.BDay()
    spread = np.sqrt(fit.state_var / (1 - fit.transition**2))
    exact = np.exp((fit.mean + 1.959964 * spread) / 2)  # if the estimates had no error
    assert 1.001 * exact < forecast["upper"].iloc[-1] < 1.03 * exact


@pytest.mark.parametrize(
    ("returns", "message"),
    [
        (np.ones((50, 2)), "one number"),
        ([1, -2, np.inf] * 9, "infinite"),
        (np.zeros(50), "Too few"),
        (np.arange(1, 50), "prices"),
        ([1, -1] * 20, "one size"),
    ],
)
def test_bad_input_is_named(returns, message):
    with pytest.raises(ValueError, match=message):
        fts.ScalarSV().fit(returns)


@pytest.mark.filterwarnings("ignore::ftslib.exceptions.WeakIdentificationWarning")
@pytest.mark.parametrize("noise", ["gaussian", "estimate"])
def test_the_fit_is_never_less_likely_than_the_truth(noise):
    for seed in range(35, 50):
        rng = np.random.default_rng(seed)
        h = signal.lfilter([1], [1, -0.98], rng.normal(0, 0.12, 1200))
        returns = (np.exp(h / 2) * rng.normal(size=1200))[200:]
        logs = np.log((returns - returns.mean()) ** 2)
        reference = SARIMAX(logs - logs.mean(), order=(1, 0, 0), measurement_error=True)
        truth = reference.loglike([0.98, np.pi**2 / 2, 0.12**2])
        assert fts.ScalarSV(noise).fit(returns).loglike >= truth


def test_a_persistence_that_the_days_cannot_determine_warns(closes):
    rng = np.random.default_rng(91509)  # its likelihood peaks at a persistence of -0.94
    h = signal.lfilter([1], [1, -0.9], rng.normal(0, 0.2, 500))
    with pytest.warns(WeakIdentificationWarning, match="even in sign"):
        fit = fts.ScalarSV("gaussian").fit((np.exp(h / 2) * rng.normal(size=500))[200:])
    assert fit.weakly_identified
    assert not fts.ScalarSV("gaussian").fit(closes).weakly_identified
