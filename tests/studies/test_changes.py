import numpy as np
import pytest
from numpy.testing import assert_allclose

import ftslib as fts
from ftslib.studies.changes import _deficit, _residuals, step_or_trend


@pytest.mark.parametrize(("truth", "other"), [("step", "line"), ("line", "step")])
def test_the_false_description_is_rejected_and_the_true_one_seldom(truth, other):
    time = np.linspace(0, 1, 100)
    mean = {"step": 3.0 * (time > 0.4), "line": 6 * time}[truth]
    noises = [fts.simulate.farma(100, ar=0.2, noise=[1, 0.5, 0.3], seed=s) for s in range(20)]
    rows = [step_or_trend(noise + (0 * noise + 1) * mean, draws=39) for noise in noises]
    assert sum(row[f"p-value of {other}"] <= 0.05 for row in rows) >= 18
    assert sum(row[f"p-value of {truth}"] <= 0.05 for row in rows) <= 3


def test_persistent_noise_about_a_line_seldom_passes_for_a_step():
    noises = [fts.simulate.farma(100, ar=0.7, noise=[1, 0.3, 0.2], seed=s) for s in range(100)]
    lines = [noise + (0 * noise + 2) * np.linspace(0, 1, 100) for noise in noises]
    assert sum(step_or_trend(x, draws=19)["p-value of line"] <= 0.05 for x in lines) <= 10


def test_the_batched_shares_are_those_of_the_residuals():
    batch = np.random.default_rng(0).normal(size=(30, 6, 3)).cumsum(axis=0) + 100
    squares = np.array(
        [[np.sum(e**2) for e in _residuals(x).values()] for x in batch.swapaxes(0, 1)]
    )
    for name, own in zip(("step", "line"), squares.T, strict=True):
        assert_allclose(_deficit(batch, name), own / squares.sum(axis=1))
