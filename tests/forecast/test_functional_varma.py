from functools import partial

import numpy as np
import pytest

import ftslib as fts
from ftslib.exceptions import ConvergenceWarning, InsufficientDataError, WeakIdentificationWarning
from ftslib.forecast.models import functional_varma
from ftslib.studies.noisy_curves import noisy_curves


def moving_average(n=300):
    shocks = np.random.default_rng(0).normal(size=(n + 1, 3)) * [1, 0.7, 0.05]
    return fts.Curves(5 + shocks[1:] + 0.8 * shocks[:-1], fts.Fourier(3))


def test_finds_a_moving_average():
    fit = fts.FunctionalVARMA(criterion="bic", max_order=1).fit(moving_average())
    assert (fit.order, fit.ma_order, fit.n_components) == (0, 1, 2)
    assert fit.criterion_table["bic"].min() == fit.bic
    np.testing.assert_allclose(fit.to_frame()["MA 1"], 0.8 * np.eye(2), atol=0.12)
    np.testing.assert_allclose(fit.forecast(2).mean[1].coefs, fit.pca.mean.coefs)
    assert "best of 4" in fit.summary()


def test_without_a_moving_average_it_is_nearly_the_least_squares_var():
    curves = noisy_curves(400)[0]
    ours, plain = fts.FunctionalVARMA(2, 0, 3).fit(curves), fts.FunctionalVAR(2, 3).fit(curves)
    np.testing.assert_allclose(ours.coefs, plain.coefs, atol=0.02)


def test_white_noise_forecasts_the_mean():
    fit = fts.FunctionalVARMA(0, 0, 0.5).fit(moving_average(30))
    np.testing.assert_allclose(fit.forecast().mean.coefs, fit.pca.mean.coefs)
    assert fit.to_frame().shape == (1, 0)


def test_residuals_are_the_errors_of_forecasts_from_a_history():
    curves = moving_average(80)
    fit = fts.FunctionalVARMA(1, 1, 2).fit(curves)
    predicted = fit.pca.project(fit.forecast(history=curves[:40]).mean)[0]
    np.testing.assert_allclose(fit.pca.scores[40] - predicted, fit.residuals[40])


@pytest.mark.filterwarnings("ignore:.*their fits are guesses there")
def test_kernel_components_score_the_measurements():
    _, raw = noisy_curves(80, kept=0.5)
    curves = fts.smooth(raw, fts.BSpline(8), penalty=1e-3)
    fit = fts.FunctionalVARMA(1, 0, 2, bandwidths="cv").fit(curves)
    pca = fts.kernel_fpca(raw, 2, basis=curves.basis)
    expected = pca.reconstruct(fit.coefs[0] @ pca.scores[-1])
    np.testing.assert_allclose(fit.forecast().mean.coefs, expected.coefs)
    with pytest.raises(ValueError, match="raw measurements"):
        fit.model.fit(curves + 0)


@pytest.mark.slow
def test_backtest_with_bands_beats_the_mean():
    curves, options = moving_average(160), {"start": 80, "level": 0.8, "refit_every": 20}
    test = fts.backtest(fts.FunctionalVARMA(0, 1, 2, penalty=4), curves, **options)
    assert test.mse < 0.8 * fts.backtest(fts.MeanCurve(), curves, **options).mse
    assert 0.65 < test.coverage < 0.95


def test_non_convergence_is_reported(monkeypatch):
    hurried = partial(functional_varma.fit_varma, max_iterations=1)
    monkeypatch.setattr(functional_varma, "fit_varma", hurried)
    with pytest.warns(ConvergenceWarning, match=r"VARMA\(1, 1\)"):
        assert not fts.FunctionalVARMA(1, 1).fit(moving_average(80)).converged


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(4, 8))
def test_needless_coefficients_do_not_ruin_the_default_forecast(seed):
    curves = fts.simulate.farma(200, ar=np.diag([0.7, 0, 0]), noise=[1, 0.8, 0.7], seed=seed)
    options = {"start": 100, "level": None, "refit_every": 100}
    test = fts.backtest(fts.FunctionalVARMA(1, 1, 3), curves, **options)
    assert test.mse < fts.backtest(fts.MeanCurve(), curves, **options).mse


def test_a_fit_at_the_edge_of_invertibility_warns():
    curves = fts.simulate.farma(300, ar=np.diag([0.7, 0, 0]), noise=[1, 0.8, 0.7], seed=6)
    with pytest.warns(WeakIdentificationWarning, match="edge of invertibility"):
        fit = fts.FunctionalVARMA(1, 1, 3, penalty=0).fit(curves[:100])
    assert "barely invertible" in fit.summary()


def test_a_short_sample_limits_the_search():
    fit = fts.FunctionalVARMA(n_components=2, max_order=10**9).fit(moving_average(11))
    assert fit.criterion_table["aic"].min() == fit.aic
    assert fit.criterion_table.index.tolist() == [(0, 0), (0, 1), (1, 0)]
    with pytest.raises(InsufficientDataError, match="Too few"):
        fts.FunctionalVARMA(3, n_components=2).fit(moving_average(11))


@pytest.mark.parametrize(
    "options",
    [
        {"order": -1},
        {"ma_order": 1.5},
        {"n_components": 2.0},
        {"criterion": "AIC"},
        {"penalty": -1},
        {"bandwidths": 1},
        {"max_ma_order": -1},
    ],
)
def test_bad_settings(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        fts.FunctionalVARMA(**options)
