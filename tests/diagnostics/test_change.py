import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal, stats

import ftslib as fts
from ftslib.diagnostics import cusum
from ftslib.diagnostics.change_date import argmax_cdf
from ftslib.exceptions import AssumptionWarning, InsufficientDataError

BASIS = fts.Fourier(5)


def series(seed, n=100, ar=0.0, sizes=1.0, shift=0.0):
    noise = np.random.default_rng(seed).normal(size=(n + 50, 5)) / np.arange(1, 10, 2)
    noise[50:] *= np.reshape(sizes, (-1, 1))
    coefs = signal.lfilter([1], [1, -ar], noise, axis=0)[50:]
    coefs[:, 0] += shift
    return fts.Curves(coefs, BASIS)


def rejections(make, runs, **options):
    tests = [fts.change_test(make(seed), draws=19, seed=seed, **options) for seed in range(runs)]
    return np.mean([test.pvalue <= 0.05 for test in tests])


@pytest.mark.parametrize(
    ("method", "trace", "pvalue"),
    [("limit-one-mean", 10.206374, 0.025), ("limit", 7.008596, 0.002)],
)
def test_el_nino_agrees_with_fchange(raw_curves, method, trace, pvalue):
    test = fts.change_test(raw_curves(fts.datasets.load("elnino")), method, bandwidth=4, draws=9999)
    assert (test.statistic, test.location) == (pytest.approx(15.275453), 32)
    assert test.details["long-run trace"] == pytest.approx(trace)
    assert test.pvalue == pytest.approx(pvalue, abs=3 * np.sqrt(pvalue / 4000))


def test_el_ninos_interval_is_the_reference_rounded_outward(raw_curves):
    test = fts.change_test(raw_curves(fts.datasets.load("elnino")), "limit", bandwidth=4)
    assert (test.after - test.before).norm()[0] ** 2 == pytest.approx(4.026129)
    assert test.interval(0.95) == (22, 44)  # 22.379 to 43.975


@pytest.mark.needs_data("graz")
def test_graz_agrees_with_fchange(raw_curves):
    curves = raw_curves(fts.Transform("sqrt")(fts.datasets.load("graz")))
    test = fts.change_test(curves, "limit", bandwidth=4, draws=19)
    assert (test.statistic, test.location) == (pytest.approx(1196.0887), 88)
    assert test.details["long-run trace"] == pytest.approx(290.28826)


def test_the_law_of_the_date_has_the_reference_quantiles():
    below = argmax_cdf([-11.0333, 11.0333, -3.9055, 47.0989], [0.5, 0.5, 0.25, 0.25])
    np.testing.assert_allclose(below, [0.025, 0.975] * 2, atol=1e-6)


def test_one_known_component_gives_kolmogorovs_law():
    noise = cusum.Noise(np.ones(1), np.zeros(1), np.zeros(1), np.ones(250))
    simulated = cusum.tail_probability(1.3**2, noise, bandwidth=None, draws=5000, seed=0)
    # A maximum over n points falls short of the supremum by 0.5826/√n.
    assert simulated == pytest.approx(stats.kstwobign.sf(1.3 + 0.5826 / 250**0.5), rel=0.3)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::ftslib.exceptions.AssumptionWarning")
@pytest.mark.parametrize(
    "conditions",
    [{}, {"ar": 0.7}, {"sizes": np.repeat([1, 3], [110, 40])}],
    ids=["independent", "persistent", "variance changes"],
)
def test_the_size_is_near_five_per_cent(conditions):
    assert 0.025 <= rejections(lambda seed: series(seed, 150, **conditions), 400) <= 0.085


def test_the_published_test_is_fooled_by_persistence():
    assert rejections(lambda seed: series(seed, ar=0.7), 60, method="limit") > 0.15


@pytest.mark.slow
@pytest.mark.parametrize(("ar", "location"), [(0.0, 30), (0.5, 50)])
def test_the_interval_covers(ar, location):
    shift = (np.arange(100) >= location) / (1 - ar)
    tests = [fts.change_test(series(seed, ar=ar, shift=shift), draws=19) for seed in range(200)]
    first, last = np.transpose([test.interval() for test in tests])
    assert np.mean((first <= location) & (location <= last)) >= 0.9
    assert np.median(last - first) < 50  # it must not cover by spanning the sample


@pytest.mark.parametrize("location", [5, 100, 180])
def test_a_huge_change_is_found_wherever_it_lies(location):
    test = fts.change_test(series(0, 200, shift=1000.0 * (np.arange(200) >= location)), draws=199)
    assert (test.pvalue, test.location) == (0.005, location)


@given(st.integers(0, 99), st.sampled_from([1e-30, 1e-3, 1e30]), st.floats(-100, 100))
def test_units_and_origin_do_not_matter(seed, scale, origin):
    curves = series(seed, 60)
    plain, moved = (fts.change_test(c, draws=19) for c in (curves, (curves + origin) * scale))
    assert (moved.pvalue, moved.location) == (plain.pvalue, plain.location)
    assert moved.interval() == plain.interval()


@pytest.mark.parametrize("method", ["bootstrap", "limit", "limit-one-mean"])
def test_a_random_walk_draws_a_warning(method):
    with pytest.warns(AssumptionWarning, match="too persistent"):
        fts.change_test(series(0, 400, ar=1.0), method, draws=19)


def test_an_odd_last_curve_draws_a_warning():
    with pytest.warns(AssumptionWarning, match="may be an outlier"):
        fts.change_test(series(0, shift=99.0 * (np.arange(100) == 99)), draws=19)


def test_the_interval_widens_with_the_noise_after_the_change():
    shift, sizes = 3.0 * (np.arange(200) >= 150), np.repeat([1, 3], [150, 50])
    tests = [fts.change_test(series(s, 200, 0, sizes, shift), draws=19) for s in range(100)]
    first, last = np.transpose([test.interval() for test in tests])
    assert np.mean((first <= 150) & (last >= 150)) >= 0.88


def test_dates_are_reported_and_must_be_in_order():
    days = pd.date_range("2020-01-01", periods=100)
    curves = series(0, shift=9.0 * (np.arange(100) >= 31))
    curves = curves.with_coefs(curves.coefs, days)
    assert "2020-01-31 (95% interval 2020-01-30 to 2020-02-01)" in repr(fts.change_test(curves))
    with pytest.raises(ValueError, match="oldest to newest"):
        fts.change_test(curves[::-1])


@pytest.mark.parametrize("search", [fts.change_test, fts.change_points])
def test_bad_input_is_named(search):
    with pytest.raises(InsufficientDataError, match="needs 20"):
        search(series(0, 19))
    with pytest.raises(InsufficientDataError, match="constant"):
        search(series(0) * 0 + 1)
    with pytest.raises(TypeError, match="smooth"):
        search(fts.datasets.load("elnino"))


@pytest.mark.parametrize("levels", [[0, 1, 0], [0, 1, 0, 1, 0], [0, 1, 3, 2]])
def test_changes_that_hide_each_other_are_found(levels):
    shift = 50.0 * np.repeat(levels, 40)
    changes = fts.change_points(series(1, len(shift), shift=shift))
    assert changes.locations == tuple(range(40, len(shift), 40))
    np.testing.assert_allclose(changes.fitted.coefs[:, 0], shift, atol=1)
    assert changes.to_frame()["last before"].tolist() == [k - 1 for k in changes.locations]


@pytest.mark.slow
def test_a_stable_series_is_seldom_split():
    found = [fts.change_points(series(seed, 60, ar=0.3)) for seed in range(40)]
    assert sum(bool(changes.locations) for changes in found) <= 4
    assert min(found, key=lambda changes: changes.locations).to_frame().empty


def test_a_persistent_direction_is_found_among_others_of_the_same_variance():
    found = []
    for seed in range(20):
        ar = np.diag([0, 0, 0.7, 0, 0])
        curves = fts.simulate.farma(200, ar=ar, noise=[1, 1, 0.7, 1, 1], seed=seed)
        scores = (curves - curves.mean()).coefs @ cusum.long_run_axes(curves).T
        found.append(cusum.ar_coefficients(scores, means=1)[0])
    assert np.mean(found) == pytest.approx(0.7, abs=0.05)


def test_memory_at_lag_two_raises_no_false_alarms():
    def lagged(seed):
        return fts.Curves(signal.lfilter([1], [1, -0.2, -0.5], series(seed).coefs, axis=0), BASIS)

    with warnings.catch_warnings(action="ignore", category=AssumptionWarning):
        assert rejections(lagged, 100) <= 0.12


@pytest.mark.parametrize("n", [250, 1000])
def test_simulated_series_have_the_unit_long_run_variance(n):
    noise = cusum.Noise(np.ones(2), np.array([0.6, -0.4]), np.array([0.4, 0.2]), np.ones(n))
    sums = cusum._simulate(noise, 2, 4000, np.random.default_rng(0)).sum(axis=0)
    np.testing.assert_allclose(sums.var(axis=0) / 250, 1, rtol=0.1)


def test_the_simulation_chooses_its_axes_as_the_data_did(monkeypatch):
    """Chosen axes look persistent by luck, and a simulation that forgot it would lose power."""
    noise = cusum.Noise(np.ones(7), np.zeros(7), np.zeros(7), np.ones(60))
    chance = partial(cusum.tail_probability, 0.45, noise, bandwidth=4, draws=500, seed=0)
    repeated = chance()
    monkeypatch.setattr(cusum, "_turned", lambda batch: batch)
    assert repeated < chance()
