import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from ftslib.vector import prediction_error
from ftslib.vector.prediction_error import error_covariances, rissanen_weights


def literal(y, p, h, delta):
    """Formulas 4.9 to 4.12 of Bhattacharjee (2024), refitting and iterating every time."""
    n, d = y.shape
    m = int(np.floor(delta * n + 1e-9))

    def fit(k):
        x = np.array([y[s - p : s].ravel() for s in range(p, k)]).reshape(k - p, p * d)
        return np.linalg.lstsq(x, y[p:k], rcond=None)[0]

    def outer_error(coefs, s):
        path = y[s - p : s]
        for _ in range(h):
            path = np.vstack([path, path[len(path) - p :].ravel() @ coefs])
        return np.outer(y[s + h - 1] - path[-1], y[s + h - 1] - path[-1])

    def empirical(k):
        coefs = fit(k)
        return np.mean([outer_error(coefs, s) for s in range(p, k - h + 1)], axis=0)

    k = np.arange(m, n - h + 1)[:, None, None]
    out = np.array([outer_error(fit(j), j) for j in k.ravel()])
    inside = np.array([empirical(j) for j in k.ravel()])
    slope = (np.mean(n / k) - 1) / (np.mean(k / n) * np.mean(n / k) - 1)
    weights = 1 - np.mean(k / n) * slope + slope * k / n
    corrected = empirical(n) + np.mean(k / n * (out - inside), axis=0)
    return np.array([empirical(n), out.mean(axis=0), corrected, (weights * out).mean(axis=0)])


@given(
    st.integers(0, 10**6),
    st.integers(0, 3),
    st.integers(1, 3),
    st.integers(1, 4),
    st.floats(0.5, 0.8),
)
def test_running_sums_match_refitting(seed, p, d, h, delta):
    y = np.random.default_rng(seed).normal(size=(36, d))
    assert_allclose(error_covariances(y, p, h, [delta])[0], literal(y, p, h, delta), atol=1e-9)


def test_blocks_and_several_deltas_change_nothing(monkeypatch):
    y = np.random.default_rng(0).normal(size=(90, 3))
    expected = [error_covariances(y, 2, 3, [delta])[0] for delta in (0.7, 0.3)]
    monkeypatch.setattr(prediction_error, "_BLOCK_FLOATS", 500)
    assert_allclose(error_covariances(y, 2, 3, [0.7, 0.3]), expected, atol=1e-12)


@pytest.mark.parametrize("mix", [np.diag([1e8, 1, 1e-8]), [[1, 1, 1], [0, 1e-7, 0], [0, 0, 1e-7]]])
def test_bad_scaling_and_near_collinearity_keep_their_digits(mix):
    # A VAR commutes with any change of coordinates, so the tame series gives the exact answer.
    y, mix = np.random.default_rng(1).normal(size=(200, 3)), np.array(mix)
    expected = mix.T @ error_covariances(y, 2, 2, [0.5]) @ mix
    assert_allclose(error_covariances(y @ mix, 2, 2, [0.5]), expected, rtol=1e-6)


@pytest.mark.parametrize("gap", [1, 0.1, 0.03, 1e-3, 1e-5])
def test_both_ways_of_whitening_keep_their_digits(gap):
    y, mix = np.random.default_rng(3).normal(size=(200, 2)), np.array([[1, 1], [0, gap]])
    back = np.linalg.inv(mix)
    found = back.T @ error_covariances(y @ mix, 2, 1, [0.5]) @ back
    assert_allclose(found, error_covariances(y, 2, 1, [0.5]), atol=1e-14 / gap**2 + 1e-11)
    white = prediction_error._whiten(y @ mix)[0]
    assert_allclose(white.T @ white, np.eye(2), atol=1e-12)


def test_a_series_that_starts_flat_gives_finite_estimates():
    y = np.random.default_rng(2).normal(size=(60, 2))
    y[:35] = 0
    assert np.isfinite(error_covariances(y, 1, 1, [0.5])).all()


def test_weights_meet_their_two_constraints():
    k = np.arange(60, 100)
    weights = rissanen_weights(k, 100)
    assert_allclose([weights.mean(), np.mean(weights * 100 / k)], 1)
    assert_allclose([weights.min(), weights.max()], [-1.54, 3.54], atol=0.005)


@pytest.mark.parametrize(
    ("n", "delta", "cause"),
    [
        (50, 0, "between 0 and 1"),
        (50, 1, "between 0 and 1"),
        (50, np.nan, "between 0 and 1"),
        (50, 0.1, "Choose delta between 0.18 and 0.96"),
        (50, 0.99, "after the first fit"),
        (10, 0.6, "Too few curves"),
    ],
)
def test_bad_input_names_the_cause(n, delta, cause):
    with pytest.raises(ValueError, match=cause):
        error_covariances(np.ones((n, 3)), 2, 1, [delta])
