import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import ftslib as fts
from ftslib.studies import aue


@pytest.mark.parametrize(
    "model", [fts.FunctionalVAR(), fts.Bosq(0), fts.Bosq(2), fts.AveragedVAR()]
)
def test_holdout_errors_are_those_of_a_backtest(model):
    curves = aue.random_farma(np.random.default_rng(0), 70, "1/l", [0.8], size=5)
    test = fts.backtest(model, curves, 60, level=None, refit_every=10)
    assert_allclose(aue.holdout_errors(model.fit(curves[:60]), curves), test.errors)


@pytest.mark.parametrize("n_components", [2, 5])
def test_scorewise_errors_are_those_of_a_backtest(n_components):
    curves = aue.random_farma(np.random.default_rng(0), 70, "1/l", [0.8], size=5)
    model = fts.ScoreWise("ar", order=1, n_components=n_components)
    test = fts.backtest(model, curves, 60, level=None, refit_every=10)
    assert_allclose(aue.scorewise_errors(curves, 60, n_components), test.errors)


def test_the_error_floors_tell_the_two_designs_apart():
    floors = [np.sum(aue.deviations(decay) ** 2) for decay in aue.DECAYS]
    assert floors == pytest.approx([1.598, 2.272], abs=1e-3)


def test_the_var_approaches_bosq_at_rate_one_over_n():
    rng = np.random.default_rng(0)
    small, large = (np.median([aue.distance_to_bosq(rng, n) for _ in range(60)]) for n in (50, 800))
    assert -1.3 < np.log(large / small) / np.log(16) < -0.75


def test_averaging_beats_choosing_on_short_series():
    rng = np.random.default_rng(0)
    runs = pd.DataFrame([aue.ffpe_against_bkr(rng, 60, "1/l", [0.4, 0.4]) for _ in range(60)])
    assert runs["MSE averaged"].mean() < runs["MSE a"].mean()


@pytest.mark.needs_data("graz")
def test_graz_blocks_match_an_independent_script():
    raw = fts.datasets.load("graz")
    raw = raw[~raw.index.isin(pd.date_range("2010-12-27", periods=7))]
    curves = fts.smooth(fts.GroupMeans()(fts.Transform("sqrt")(raw)), fts.BSpline(10))
    table = aue.compare_on_blocks(fts.FunctionalVAR(), curves, refit=False)
    assert_allclose(table["MSE"], [1.30, 2.95, 2.13, 2.62, 1.62], atol=0.005)


@pytest.mark.parametrize("order", [0, 1, 2])
def test_keeping_pd_joined_components_is_bosqs_predictor(order):
    curves = aue.random_farma(np.random.default_rng(0), 400, "1/l", [0.4, 0.4], size=5)
    expected = aue.holdout_errors(fts.Bosq(order, 2).fit(curves[:380]), curves)
    assert_allclose(aue.joined_errors(curves, 380, order, 2 * order), expected, rtol=0.01)
