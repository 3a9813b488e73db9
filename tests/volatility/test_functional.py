import warnings

import numpy as np
import pytest
from scipy import integrate, ndimage, stats

import ftslib as fts
from ftslib.exceptions import (
    AssumptionWarning,
    ConvergenceWarning,
    InsufficientDataError,
    WeakIdentificationWarning,
)
from ftslib.studies import sv_accuracy
from ftslib.vector.state_space import StateSpace, kalman_filter
from ftslib.volatility.forecast import _reach
from ftslib.volatility.forecast_error import later_noise

A = np.array([[0.8, 0.2, 0.0], [0.0, 0.6, 0.0], [0.1, 0.0, 0.5]])
SD = np.array([1.0, 0.8, 0.6])
T = np.linspace(0.1, 1, 10)
GIVEN = {"n_components": None, "noise": "brownian", "basis": fts.Fourier(3)}


@pytest.fixture(scope="module", params=[True, False], ids=["cumulative", "steps"])
def case(request):
    options = {"points": 40, "cumulative": request.param}
    sample = fts.simulate.fsv(5000, ar=A, noise=SD, intercept=0.3, seed=1, **options)
    model = fts.FunctionalSV(**GIVEN, cumulative=request.param)
    return *sample, model.fit(sample.returns[:3000])


@pytest.fixture(scope="module")
def returns():
    return fts.simulate.fsv(300, ar=A, noise=SD, points=40, seed=2).returns


def test_parameters_are_recovered(case):
    _, _, fit = case
    errors = fit.standard_errors
    assert fit.converged
    assert errors.transition.max() < 0.08
    assert (np.abs(fit.transition - A) < 3.5 * errors.transition).all()
    assert (np.abs(fit.state_cov - np.diag(SD**2)) < 3.5 * errors.state_cov).all()
    np.testing.assert_allclose(fit.intercept(T), 0.3, atol=0.15)
    truth = fts.Operator(A, fts.Fourier(3))
    np.testing.assert_allclose(fit.operator.kernel(T), truth.kernel(T), atol=0.25)
    assert fit.to_frame().loc[("transition", 1, 2), "estimate"] == fit.transition[0, 1]


def test_more_information_gives_better_volatility(case):
    _, h, fit = case
    guesses = [2 * np.log(fit.smoothed(T)), 2 * np.log(fit.filtered(T)), fit.mean(T)]
    errors = [np.mean((guess - h[:3000](T)) ** 2) for guess in guesses]
    assert errors[0] < errors[1] < errors[2] / 3


@pytest.mark.parametrize("method", ["pointwise", "uniform"])
def test_bands_cover_out_of_sample(case, method):
    returns, h, fit = case
    t, forecast = returns.grid, fit.one_step_forecasts(returns[3000:])
    for target, actual in (("curve", np.exp(h(t) / 2)), ("observed", returns.values)):
        band = forecast.band(0.9, method, target=target)
        held = (band.lower(t) <= actual[3000:]) & (actual[3000:] <= band.upper(t))
        share = held.all(axis=1).mean() if method == "uniform" else held.mean()
        assert share == pytest.approx(0.9, abs=0.025), target
    ratios = returns.values[3000:] ** 2 / forecast.return_variance(t)
    assert ratios.mean() == pytest.approx(1, abs=0.15)


@pytest.mark.filterwarnings("ignore::ftslib.exceptions.WeakIdentificationWarning")
@pytest.mark.parametrize("scale", [0.25, 1.0, 4.0])
def test_the_band_counts_the_components_left_out(scale):
    held = []
    for seed in range(4):
        (returns, h), _ = sv_accuracy.simulate(1500, scale, seed)
        fit = fts.FunctionalSV(3, "brownian").fit(returns[:1300])
        truth = returns[1300:].with_values(np.exp(h[1300:](returns.grid) / 2))
        held.append(fit.one_step_forecasts(returns[1300:]).band().covers(truth))
    assert 0.92 <= np.mean(held) <= 0.98


@pytest.mark.parametrize("fault", ["smooth noise", "few neighbours"])
def test_the_band_does_without_increments_that_mislead(fault):
    returns, h = fts.simulate.fsv(700, ar=0.8, noise=[1.0], points=60, seed=0)
    t, rng = returns.grid, np.random.default_rng(0)
    if fault == "smooth noise":
        noise = ndimage.gaussian_filter1d(returns.values / np.exp(h(t) / 2), 1.5, axis=1)
        values = noise * np.exp(h(t) / 2)
    else:
        values = np.where(rng.random((700, 60)) < 0.4, returns.values, np.nan)
    returns = returns.with_values(values)
    band = fts.FunctionalSV(1, "brownian").fit(returns[:500]).one_step_forecasts(returns[500:])
    band, truth = band.band(0.9, "pointwise"), np.exp(h[500:](t) / 2)
    assert 0.8 < np.mean((band.lower(t) <= truth) & (truth <= band.upper(t))) < 0.97


def test_noise_piles_up_in_a_filter_that_hardly_forgets():
    one = np.eye(1)
    run = kalman_filter(StateSpace(one, -0.99 * one, 0.01 * one, one), np.zeros((400, 1)))
    gain = -0.99 * (p := run.predicted_cov[-1].item()) / (p + 1)
    literal = np.cumsum(gain**2 * 2 * (-0.99 - gain) ** (2 * np.arange(8)))[[0, 1, 3, 3, 7]]
    assert later_noise(run, 2 * one, 5).ravel() == pytest.approx(literal)


def test_a_faint_persistent_state_is_found():
    identity = np.eye(3)
    for seed in range(12):
        returns = fts.simulate.fsv(500, ar=0.98, noise=[0.06] * 3, points=30, seed=seed).returns
        fit = fts.FunctionalSV(**GIVEN).fit(returns)
        truth = StateSpace(identity, 0.98 * identity, 0.06**2 * identity, fit.obs_cov)
        assert fit.loglike >= kalman_filter(truth, fit.scores).loglike


def test_forecasts_use_the_past_only(case):
    returns, _, fit = case
    many, few = (fit.one_step_forecasts(returns[3000:end]).volatility(T) for end in (3020, 3005))
    np.testing.assert_allclose(many[:5], few)
    np.testing.assert_allclose(many[:1], fit.forecast().volatility(T))
    distant = fit.forecast(200)
    np.testing.assert_allclose(distant.log_variance[-1](T), fit.mean(T), atol=1e-9)
    assert distant.to_frame()["period"].iloc[0] == 3000
    assert "200" in distant.summary()


def test_quantile_of_the_return_mixture():
    limit = _reach(np.array([0.6]), 0.95, True)[0]
    held = integrate.quad(
        lambda z: stats.norm.pdf(z) * (2 * stats.norm.cdf(limit * np.exp(-0.6 * z)) - 1), -9, 9
    )
    assert held[0] == pytest.approx(0.95, abs=1e-6)


def test_units_change_only_the_scale(returns):
    model = fts.FunctionalSV(3, "brownian")
    other = fts.Samples(1e-6 * returns.values, 390 * returns.grid + 30, domain=(30, 420))
    fit, scaled = model.fit(returns), model.fit(other)
    np.testing.assert_allclose(scaled.transition, fit.transition, atol=1e-6)
    np.testing.assert_allclose(1e6 * scaled.smoothed(390 * T + 30), fit.smoothed(T), rtol=1e-5)


def test_the_open_may_be_included_or_left_out(returns):
    model = fts.FunctionalSV(3, "brownian")
    fit = model.fit(returns)
    with_zero = model.fit(fts.Samples(np.pad(returns.values, ((0, 0), (1, 0)))))
    assert with_zero.loglike == pytest.approx(fit.loglike)
    shifted = model.fit(fts.Samples(returns.values))
    np.testing.assert_allclose(shifted.mean([1.0]), fit.mean([1.0]), atol=1e-6)


def test_zeros_and_stale_stretches_do_little_harm(returns):
    values = returns.values.copy()
    values[::3, 10:18] = values[::3, [9]]
    values[::7, 30] = 0
    values[5], values[6] = 0, np.nan
    model, damaged = fts.FunctionalSV(**GIVEN), returns.with_values(values)
    fit, clean = model.fit(damaged), model.fit(returns)
    assert "2 skipped" in fit.summary()
    np.testing.assert_allclose(fit.transition, clean.transition, atol=0.1)
    assert np.median(np.abs(np.log(fit.smoothed(T) / clean.smoothed(T)))) < 0.05
    with pytest.raises(InsufficientDataError, match="Whittle"):
        fts.FunctionalSV(likelihood="whittle").fit(damaged)


def test_weak_identification_warns_and_strong_does_not(returns):
    with pytest.warns(WeakIdentificationWarning, match="brownian"):
        assert fts.FunctionalSV().fit(returns).weakly_identified
    persistent = fts.simulate.fsv(3000, ar=0.9, noise=[1.0], points=20, seed=0).returns
    assert not fts.FunctionalSV(1).fit(persistent).weakly_identified


def test_an_unfinished_search_is_reported(returns):
    with pytest.warns(ConvergenceWarning):
        fit = fts.FunctionalSV(3, "brownian", max_iterations=1).fit(returns)
    assert not fit.converged
    assert "did not converge" in fit.summary()


def test_constant_volatility_is_noticed():
    paths = np.random.default_rng(0).normal(size=(300, 30)).cumsum(axis=1)
    with pytest.warns(WeakIdentificationWarning, match="independent days"):
        fit = fts.FunctionalSV(2, "brownian").fit(fts.Samples(paths))
    assert "hardly varies" in fit.summary()
    np.testing.assert_allclose(fit.forecast().volatility(T), np.sqrt(30), rtol=0.3)


@pytest.mark.filterwarnings("ignore::ftslib.exceptions.WeakIdentificationWarning")
def test_bad_input_is_named(returns):
    model = fts.FunctionalSV(3, "brownian")
    with pytest.raises(TypeError, match="Samples"):
        model.fit(returns.values)
    with pytest.raises(ValueError, match="prices"):
        model.fit(returns.with_values(1e6 + returns.values))
    for short in (returns[:20], returns.with_values(0 * returns.values)):
        with pytest.raises(InsufficientDataError, match="Too few days"):
            model.fit(short)
    with pytest.raises(InsufficientDataError, match="identical"):
        model.fit(returns[[0] * 50])
    with pytest.raises(InsufficientDataError, match="empty columns"):
        model.fit(returns.with_values(np.where(returns.grid < 0.6, returns.values, np.nan)))
    with pytest.warns(UserWarning, match="cumulative=False"):
        model.fit(returns.with_values(np.random.default_rng(0).normal(size=(300, 40))))
    with pytest.raises(ValueError, match="grid"):
        model.fit(returns).one_step_forecasts(fts.Samples(returns.values[:, :9]))
    for settings in ({"noise": "white"}, {"n_components": None}, {"n_components": 0}):
        with pytest.raises(ValueError, match=next(iter(settings))):
            fts.FunctionalSV(**settings)


def share_held(points, spoil=None, seeds=3):
    held = []
    for seed in range(seeds):
        (returns, h), _ = sv_accuracy.simulate(1500, 1.0, seed, points)
        returns = returns.with_values(spoil(returns.values)) if spoil else returns
        fit = fts.FunctionalSV(3, "brownian").fit(returns[:1300])
        truth = returns[1300:].with_values(np.exp(h[1300:](returns.grid) / 2))
        held.append(fit.one_step_forecasts(returns[1300:]).band().covers(truth))
    return np.mean(held)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("points", "tick"), [(100, 0.02), (13, 0.005)])
def test_the_band_holds_on_rounded_returns(points, tick):
    assert 0.92 <= share_held(points, lambda values: np.round(values / tick) * tick) <= 0.98


def test_the_band_counts_what_the_small_basis_of_a_coarse_grid_leaves_out():
    assert share_held(26, seeds=8) > 0.935


def test_many_zero_steps_warn(returns):
    step = np.diff(returns.values).std()
    repeated = returns.values.copy()
    repeated[:, 5::10] = repeated[:, 4:-1:10]
    for values in (np.round(returns.values / step) * step, repeated):
        with pytest.warns(AssumptionWarning, match="does not move"):
            fts.FunctionalSV(**GIVEN).fit(returns.with_values(values))


def test_the_zero_at_the_open_is_not_taken_for_rounding():
    values = np.random.default_rng(0).normal(0, 10, (200, 40)).cumsum(axis=1).round()
    opened = fts.Samples(np.pad(values, ((0, 0), (1, 0))), np.arange(41))
    with warnings.catch_warnings(action="ignore", category=WeakIdentificationWarning):
        fits = [
            fts.FunctionalSV(1, "brownian").fit(each)
            for each in (opened, fts.Samples(values, np.arange(1, 41), domain=(0, 40)))
        ]
    np.testing.assert_allclose(fits[0].mean([1, 20]), fits[1].mean([1, 20]), atol=0.01)
