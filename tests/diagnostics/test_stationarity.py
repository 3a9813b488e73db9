import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.tsa.stattools import kpss

import ftslib as fts
from ftslib.diagnostics.shifts import burst_caution, shifted_end
from ftslib.diagnostics.stationarity import STATISTICS
from ftslib.exceptions import AssumptionWarning, InsufficientDataError
from ftslib.studies import size_and_power

pytestmark = pytest.mark.filterwarnings("ignore::ftslib.exceptions.AssumptionWarning")


def sample(n=80, seed=0):
    return fts.simulate.farma(n, ar=0.4, basis=fts.BSpline(6), seed=seed)


def test_one_component_gives_kpss():
    curves = fts.simulate.farma(100, ar=0.5, noise=[1.0], seed=1)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # its table of p-values is short
        expected = kpss(curves.coefs[:, 0], nlags=6)[0]
    test = fts.stationarity_test(curves, "T0", bandwidth=7, kernel="bartlett")
    assert test.statistic == pytest.approx(expected)


def test_all_six_statistics_against_integrals_on_a_grid():
    curves, t = sample(), (np.arange(1000) + 0.5) / 1000
    values, n = curves(t), len(curves)
    z = np.array([values[:k].sum(0) - k / n * values.sum(0) for k in range(1, n + 1)]) / n**0.5
    eigenvalues, vectors = np.linalg.eigh(fts.long_run_covariance(curves).matrix)
    functions = curves.with_coefs(vectors.T[-2:])(t)
    for letter, path in (("T", z), ("M", z - z.mean(axis=0))):
        along = np.mean((path @ functions.T / 1000) ** 2, axis=0)
        expected = {"": np.mean(path**2), "*": along.sum(), "0": (along / eigenvalues[-2:]).sum()}
        for suffix, value in expected.items():
            test = fts.stationarity_test(
                curves, letter + suffix, n_components=2 if suffix else None
            )
            assert test.statistic == pytest.approx(value, rel=1e-4)


def test_the_pvalue_of_m_with_one_component_is_kolmogorovs():
    test = fts.stationarity_test(sample(), "M0", n_components=1)
    assert test.pvalue == pytest.approx(stats.kstwobign.sf(np.pi * test.statistic**0.5))


@given(st.integers(0, 999), st.sampled_from(STATISTICS), st.sampled_from([1e-60, -3.0, 1e60]))
def test_units_and_origin_do_not_matter(seed, statistic, scale):
    curves = sample(30, seed)
    moved = fts.stationarity_test((curves + 100.0) * scale, statistic)
    assert moved.pvalue == pytest.approx(fts.stationarity_test(curves, statistic).pvalue)


def test_a_weekly_cycle_is_not_taken_for_a_trend():
    noise = fts.simulate.farma(60, noise=[1.0], seed=0)
    curves = noise + noise.with_coefs(6.0 * (np.arange(60) % 7 > 4)[:, None])
    assert fts.long_run_covariance(curves).matrix.item() < 0
    assert fts.stationarity_test(curves).pvalue > 0.05


def test_more_basis_functions_than_curves():
    curves = fts.simulate.farma(12, basis=fts.BSpline(40), seed=0)
    assert all(0 < fts.stationarity_test(curves, name).pvalue <= 1 for name in STATISTICS)


@pytest.mark.parametrize("statistic", STATISTICS)
@pytest.mark.parametrize("stretch", [(180, 200), (67, 133), (0, 3), (100, 110)])
def test_a_huge_shift_is_seen_wherever_it_lies(stretch, statistic):
    z = np.random.default_rng(0).normal(size=(200, 3)) * [5, 1, 0.1]
    z[slice(*stretch), 2] += 1000
    test = fts.stationarity_test(fts.Curves(z, fts.Fourier(3)), statistic)
    assert test.pvalue < 1e-9
    assert str(stretch[0] or stretch[1]) in test.details["removed"]
    assert "caution" not in test.details


@pytest.mark.parametrize("statistic", STATISTICS)
@pytest.mark.parametrize("stretch", [slice(-1, None), slice(-2, None), slice(1), slice(2)])
@pytest.mark.parametrize("n", [12, 200])
def test_a_huge_shift_in_a_curve_or_two_at_an_end_is_seen_and_doubted(n, stretch, statistic):
    z = np.random.default_rng(0).normal(size=(n, 3))
    z[stretch] += 1000
    with pytest.warns(AssumptionWarning, match="first curve" if stretch.stop else "last curve"):
        assert fts.stationarity_test(fts.Curves(z, fts.Fourier(3)), statistic).pvalue < 1e-5


@pytest.mark.parametrize("n", [20, 100])
def test_the_ends_of_a_heavy_tailed_series_seldom_look_shifted(n):
    samples = np.random.default_rng(0).standard_t(2, size=(4000, n, 1))
    assert np.mean([shifted_end(each) is not None for each in samples]) < 1.5 * 2 / (n - 2) / 9


def test_the_published_test_is_blinded_by_a_shift():
    z = np.random.default_rng(0).normal(size=(200, 3))
    z[180:] += 1000
    assert fts.stationarity_test(fts.Curves(z, fts.Fourier(3)), robust=False).pvalue > 0.05


@pytest.mark.parametrize("statistic", ["T", "T0"])
@pytest.mark.parametrize("mean", [np.arange(20.0), np.arange(20) > 14], ids=["line", "step"])
def test_a_short_moving_mean_with_little_or_no_noise(mean, statistic):
    noise = sample(20)
    for curves in (noise * 1e-3, noise * 0):
        assert fts.stationarity_test(curves + (noise * 0 + 1.0) * mean, statistic).pvalue < 1e-9


def test_an_outlier_is_no_shift():
    z = np.random.default_rng(0).normal(size=(200, 3))
    z[[100, 198]] += 1000
    test = fts.stationarity_test(fts.Curves(z, fts.Fourier(3)))
    assert test.details["removed"] == "nothing"
    assert test.pvalue > 0.05


def test_persistence_warns_even_under_noise():
    for seed in range(5):
        slow = fts.simulate.farma(400, ar=0.97, noise=[0.3, 0.3, 0.3], seed=seed)
        for curves in (slow, slow + fts.simulate.farma(400, noise=[1, 1, 1], seed=seed + 9)):
            with pytest.warns(AssumptionWarning, match="too persistent"):
                fts.stationarity_test(curves)
        assert "caution" not in fts.stationarity_test(sample(200, seed)).details


def test_refusals():
    with pytest.raises(InsufficientDataError, match="needs 10"):
        fts.stationarity_test(sample(9))
    with pytest.raises(InsufficientDataError, match="constant"):
        fts.stationarity_test(sample() * 0 + 0.1)
    with pytest.raises(ValueError, match="whole curves"):
        fts.stationarity_test(sample(), "T", n_components=2)
    with pytest.raises(ValueError, match="statistic must be"):
        fts.stationarity_test(sample(), "KPSS")
    with pytest.raises(InsufficientDataError, match="fewer components"):
        fts.stationarity_test(sample(), "T*", n_components=7)
    with pytest.raises(TypeError, match="smooth"):
        fts.stationarity_test(np.ones((20, 3)))


@pytest.mark.slow
def test_size_on_each_grid():
    rng = np.random.default_rng(0)
    pvalues = pd.DataFrame([size_and_power.stationarity_on_grids(rng, 200) for _ in range(200)])
    # With 200 runs a cell is too noisy for 2% to 8%, so that is asked of their mean.
    assert 0.02 <= (pvalues < 0.05).mean(axis=None) <= 0.08
    assert (pvalues < 0.05).mean().max() <= 0.1


@pytest.mark.slow
def test_power():
    rng = np.random.default_rng(0)
    runs = [size_and_power.stationarity_cases(rng, 200) for _ in range(60)]
    for case in ("mean shift", "trend", "random walk"):
        assert np.mean([fts.stationarity_test(run[case]).pvalue < 0.05 for run in runs]) > 0.65


@pytest.mark.parametrize("length", [3, 5, 10])
@pytest.mark.parametrize("spare", [1, 2])
def test_a_huge_shift_that_stops_just_short_of_an_end_is_seen(spare, length):
    for seed in range(10):
        z = np.random.default_rng(seed).normal(size=(200, 3))
        z[spare : spare + length] += 1000
        for each in (z, z[::-1]):
            assert fts.stationarity_test(fts.Curves(each, fts.Fourier(3))).pvalue < 1e-9


def test_a_lone_curve_at_an_end_is_no_step_even_beside_a_true_one():
    z = np.random.default_rng(0).normal(size=(200, 3))
    z[100:] += 100
    z[-1] += 20
    test = fts.stationarity_test(fts.Curves(z, fts.Fourier(3)))
    assert test.details["removed"] == "a step after curve 100"


@pytest.mark.parametrize("mean", [np.exp(np.arange(-199, 1) / 5), 0.7 ** np.arange(200)])
def test_a_pass_that_a_run_away_or_a_transient_causes_warns(mean):
    z = np.random.default_rng(0).normal(size=(200, 3)) + 1000 * mean[:, None]
    with pytest.warns(AssumptionWarning, match="Curves (1 to 20|181 to 200) hold"):
        fts.stationarity_test(fts.Curves(z, fts.Fourier(3)))


@pytest.mark.parametrize("n", [10, 20, 200])
def test_ordinary_series_seldom_look_like_a_burst(n):
    samples = np.random.default_rng(0).normal(size=(500, n, 1))
    assert np.mean([bool(burst_caution(each - each.mean())) for each in samples]) < 0.01
