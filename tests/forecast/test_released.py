"""Programs, subclasses and pickles of version 0.1."""

import gzip
import importlib
import pickle
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from ftslib.forecast.base import Fit, Forecaster, check_history
from numpy.testing import assert_allclose

import ftslib as fts
from ftslib._display import summarise
from ftslib.forecast import MOVED

HOURS = np.arange(24)


@dataclass(frozen=True)
class Old(Forecaster):
    """As the contributing page of version 0.1 described."""

    reads_dates: bool = False

    def fit(self, curves, covariates=None):
        kind = OldDatedFit if self.reads_dates else OldFit
        return kind(self, self._checked(curves, covariates, at_least=2), "own", 1)


@dataclass(frozen=True, eq=False, repr=False)
class OldFit(Fit):
    residuals: str
    lag: int

    def summary(self):
        return summarise("Old", {"lag": self.lag})

    def _path(self, curves, horizon, covariates):
        check_history(len(curves), self.lag)
        return curves.coefs[[-self.lag] * horizon]


class OldDatedFit(OldFit):
    def _labelled_path(self, curves, labels, covariates):
        return self._path(curves, len(labels), covariates) * (labels.day_of_week < 7)[:, None]


class Doubling(fts.FunctionalVAR):
    def fit(self, curves, covariates=None):
        return super().fit(2 * curves, covariates)


@pytest.mark.parametrize("model", [Old(), Old(reads_dates=True)], ids=repr)
def test_an_old_subclass_has_bands_pipelines_backtests_and_blends(model, daily, curves):
    fit, twin = model.fit(curves), fts.PreviousCurve()
    assert fit.residuals == "own"
    assert_allclose(
        fit.forecast(2).band().upper(HOURS), twin.fit(curves).forecast(2).band().upper(HOURS)
    )
    assert fit.diagnose().portmanteau.pvalue == twin.fit(curves).diagnose().portmanteau.pvalue
    for wrap in (lambda m: m, fts.Pipeline, lambda m: fts.Blend([m, fts.MeanCurve()])):
        assert_allclose(*(fts.backtest(wrap(m), daily[:45], 42).errors for m in (model, twin)))
    fts.check_forecaster(model)


def test_the_engine_goes_through_a_subclasss_own_fit(curves):
    test = fts.backtest(Doubling(0, 1), curves, 119, level=None)
    assert_allclose(test.forecasts.coefs, 2 * curves[:119].mean().coefs)


@pytest.mark.parametrize("model", [fts.AveragedVAR(), fts.HourlyAR()], ids=repr)
def test_an_old_subclass_can_wrap_one_of_our_fits(model, curves):
    fit = model.fit(curves)
    assert_allclose(fit._path(curves, 2, None), fit.forecast(2).mean.coefs)


@pytest.mark.parametrize("old", MOVED)
def test_an_old_module_imports(old):
    module = importlib.import_module(f"ftslib.forecast.{old}")
    assert module.__name__ in (f"ftslib.{MOVED[old]}", "ftslib.forecast.automatic")


def unpickle(name):
    if int(pd.__version__.split(".")[0]) < 3:
        pytest.skip("pandas cannot read the pickles of a later version of itself")
    path = Path(__file__).with_name("stored") / f"{name}.pickle.gz"
    return pickle.loads(gzip.decompress(path.read_bytes()))


@pytest.fixture(scope="module")
def stored():
    return unpickle("version_0_1")


def test_stored_samples_and_curves_open_whole(stored):
    samples, curves, today = stored["samples"], stored["curves"], fts.datasets.load("i94")[-40:]
    pd.testing.assert_frame_equal(samples.to_frame(), today.to_frame())
    assert (samples.domain, samples.name) == (today.domain, today.name)
    assert_allclose(curves(HOURS), stored["values"])
    assert len(curves["2018-09"].smoothing.samples) == 30
    assert "What was read" in stored["table"][:2].summary()
    assert fts.backtest(fts.Drift(), curves, 35).mse == pytest.approx(stored["backtest"].mse)


def test_stored_fits_forecast_as_they_did(stored):
    for fit, expected in stored["fits"]:
        assert_allclose(fit.forecast(2).mean(HOURS), expected)
        assert fit.summary()
    assert stored["fits"][-1][0].forecast().band(0.8).width > 0


def test_stored_results_open_or_say_to_refit(stored):
    assert "curves held" in stored["backtest"].summary()
    assert "Backtest" in stored["automatic"].summary()
    assert len(stored["automatic"].to_frame()) == 24
    with pytest.raises(pickle.UnpicklingError, match="Refit"):
        pickle.loads(stored["band"])


def test_stored_volatility_fits_forecast_as_they_did():
    stored = unpickle("volatility_0_1")
    fit, expected = stored["functional"]
    assert_allclose(fit.forecast(2).log_variance.coefs, expected)
    assert np.all(fit.one_step_forecasts(stored["later"]).band().width > 0)
    scalar, expected = stored["scalar"]
    assert_allclose(scalar.forecast(2)["forecast"], expected)
    posterior, expected = stored["bayesian"]
    assert_allclose(posterior.predict(seed=0).coefs, expected)
    assert all(each.summary() for each in (fit, scalar, posterior))
