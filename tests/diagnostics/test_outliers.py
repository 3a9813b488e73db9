from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ftslib as fts
from ftslib.exceptions import AssumptionWarning, InsufficientDataError

T = np.linspace(0, 1, 41)


def smooth_noise(seed, n=100):
    return fts.simulate.farma(n, noise=1 / np.arange(1, 8), seed=seed)(T)


def test_el_nino_agrees_with_fdaoutlier_and_rainbow():
    nino = fts.datasets.load("elnino")
    band, muniz = fts.depth(nino), fts.depth(nino, "fraiman-muniz")
    np.testing.assert_allclose(band[:3], [0.2242828, 0.3355874, 0.4412568], atol=1e-7)
    np.testing.assert_allclose(muniz[:3], [0.6352459, 0.7131148, 0.8237705], atol=1e-7)
    assert band.idxmax() == muniz.idxmax() == 1990
    assert fts.outliers(nino).by_size.tolist() == [1997]


@pytest.mark.needs_data("graz")
def test_graz_agrees_with_fdaoutlier():
    table = fts.outliers(fts.Transform("sqrt")(fts.datasets.load("graz"))).to_frame()
    np.testing.assert_allclose(table["depth"][:3], [0.4204441, 0.4527734, 0.4777791], atol=1e-7)
    assert table["depth"].argmax() + 1 == 142
    assert (np.flatnonzero(table["outlier"] == "size") + 1).tolist() == [93]


@given(st.integers(0, 999), st.integers(3, 9))
def test_band_depth_is_the_literal_count_of_pairs(seed, n):
    values = np.random.default_rng(seed).normal(size=(n, 6))
    inside = [
        (np.minimum(a, b) <= values) & (values <= np.maximum(a, b))
        for a, b in combinations(values, 2)
    ]
    np.testing.assert_allclose(fts.depth(fts.Samples(values)), np.mean(inside, axis=(0, 2)))


def test_band_depth_agrees_with_scikit_fda():
    skfda = pytest.importorskip("skfda")
    values = smooth_noise(0)
    theirs = skfda.exploratory.depth.ModifiedBandDepth()(skfda.FDataGrid(values, T))
    np.testing.assert_allclose(fts.depth(fts.Samples(values)), theirs, atol=0.01)  # quadrature


def test_a_crowded_part_of_the_grid_counts_for_no_more():
    curves = fts.simulate.farma(30, noise=[1, 1, 1], seed=0)
    crowded = np.union1d(T, np.linspace(0, 0.1, 200))
    even, uneven = (fts.depth(fts.Samples(curves(t), t)) for t in (T, crowded))
    np.testing.assert_allclose(uneven, even, atol=0.02)


def test_size_and_shape_are_told_apart():
    values = smooth_noise(0)
    values[10] += 20
    values[20] = 0.6 * np.cos(40 * np.pi * T)
    values[30, 5:20] = np.nan
    found = fts.outliers(fts.Samples(values))
    assert (found.by_size.tolist(), found.by_shape.tolist()) == ([10], [20])
    labels = fts.plot.boxplot(fts.Samples(values)).get_legend_handles_labels()[1]
    assert labels[-2:] == ["outlier by size", "outlier by shape"]


def test_a_gap_at_the_peak_makes_no_outlier():
    values = smooth_noise(0) + 100 * np.sin(np.pi * T)
    values[3, 10:30] = np.nan
    assert not fts.outliers(fts.Samples(values)).flagged[3]


def test_a_stretch_on_which_all_curves_agree_makes_no_outliers():
    values = smooth_noise(0) * (T > 0.3) + 1e-15 * np.random.default_rng(0).standard_t(1, (100, 41))
    assert not fts.outliers(fts.Samples(values)).flagged.any()


def test_where_the_box_has_no_width_only_a_large_departure_counts():
    values = smooth_noise(0) * (T > 0.3)
    values[np.argsort(fts.depth(fts.Samples(values)).to_numpy())[:2], 5] = 0.01, 50
    found = fts.outliers(fts.Samples(values))
    assert values[found.flagged, 5].tolist() == [50]
    assert np.isfinite(found.to_frame()["level"]).all()


def test_gaussian_curves_are_seldom_flagged():
    assert np.mean([fts.outliers(fts.Samples(smooth_noise(s))).flagged for s in range(20)]) < 0.01


def test_outliers_among_few_curves_draw_a_warning():
    with pytest.warns(AssumptionWarning, match="may be chance"):
        fts.outliers(fts.Samples(smooth_noise(0, 20) + 20 * np.eye(20, 1)))


def test_bad_input_is_named():
    values = smooth_noise(0)
    values[7] = np.nan
    with pytest.raises(InsufficientDataError, match="curve 7 has no measurement"):
        fts.depth(fts.Samples(values))
    with pytest.raises(InsufficientDataError, match="needs 10"):
        fts.outliers(fts.Samples(values[:5]))
    with pytest.raises(TypeError, match="Samples"):
        fts.depth(values)
    with pytest.raises(ValueError, match="factor"):
        fts.outliers(fts.Samples(values), factor=0)
