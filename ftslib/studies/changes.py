"""Step or trend: which describes a change in the mean better, and is the lead more than chance?"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from ftslib._checks import Array, check_integer
from ftslib.diagnostics.change import check_series
from ftslib.diagnostics.cusum import ar_coefficients, cusum_path, segment_residuals
from ftslib.fda.curves import Curves

_BATCH = 50


def step_or_trend(curves: Curves, *, draws: int = 499, seed: int = 0) -> pd.Series:
    """The share of the variance that one step and a straight line explain, and a test of each.

    Each point of the curve has its own step, at a common date, or its own slope. To test one
    description, noise like its residuals is added to it. The p-value is the share of such series
    in which the other description gains on it as much as it does in the data. At the 5% level a
    true step or line is rejected in up to 10% of series. Persistent noise leaves both little power.
    """
    check_series(curves)
    draws, rng = check_integer(draws, "draws"), np.random.default_rng(seed)
    residuals = _residuals(curves.coefs)
    total = np.sum((curves - curves.mean()).coefs ** 2)
    row = {
        f"{name} explains (%)": float(100 - 100 * np.sum(e**2) / total)
        for name, e in residuals.items()
    }
    for name, own in residuals.items():
        fitted, found = (curves.coefs - own)[:, None], _deficit(curves.coefs[:, None], name)
        batches = _resampled(own, draws, rng)
        as_bad = sum(np.sum(_deficit(fitted + noise, name) >= found) for noise in batches)
        row[f"p-value of {name}"] = (as_bad + 1) / (draws + 1)
    return pd.Series(row)


def _resampled(residuals: Array, draws: int, rng: np.random.Generator) -> Iterator[Array]:
    """Batches (time, draw, coefficient): an AR(1) for each component, of resampled innovations.

    Blocks of the residuals themselves lose the slow swings that pass for a step.
    """
    n, axes = len(residuals), np.linalg.svd(residuals, full_matrices=False)[2]
    scores = residuals @ axes.T
    persistence = ar_coefficients(scores, means=2)
    innovations = scores[1:] - persistence * scores[:-1]
    for done in range(0, draws, _BATCH):
        series = innovations[rng.integers(n - 1, size=(n, min(_BATCH, draws - done)))]
        series[0] /= np.sqrt(1 - persistence**2)
        for k in range(1, n):
            series[k] += persistence * series[k - 1]
        yield series @ axes


def _residuals(coefs: Array) -> dict[str, Array]:
    n = len(coefs)
    k, time = np.arange(1, n), np.arange(n) - (n - 1) / 2
    location = int(np.argmax(cusum_path(coefs)[:-1] / (k * (n - k)))) + 1  # by least squares
    line = coefs.mean(axis=0) + np.outer(time, time @ coefs) / (time @ time)
    return {"step": segment_residuals(coefs, location), "line": coefs - line}


def _deficit(batch: Array, name: str) -> Array:
    """For each series, this description's share of the squares of both :func:`_residuals`."""
    n, centred = len(batch), batch - batch.mean(axis=0)
    k, time = np.arange(1, n)[:, None], np.arange(n) - (n - 1) / 2
    total = np.einsum("kij,kij->i", centred, centred)
    left = {
        "step": total - n**2 * np.max(cusum_path(centred)[:-1] / (k * (n - k)), axis=0),
        "line": total - np.sum(np.tensordot(time, centred, 1) ** 2, axis=1) / (time @ time),
    }
    return left[name] / sum(left.values())
