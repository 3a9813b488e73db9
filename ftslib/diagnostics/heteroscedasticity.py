"""Tests for volatility that clusters."""

from typing import Literal

import numpy as np
from scipy import special

from ftslib._checks import Array, check_choice, check_integer
from ftslib.diagnostics.autocorrelation import squared_norms
from ftslib.diagnostics.depth import checked_samples
from ftslib.diagnostics.result import HypothesisTest
from ftslib.exceptions import InsufficientDataError
from ftslib.fda.curves import Curves
from ftslib.fda.labels import check_oldest_first
from ftslib.fda.samples import Samples

_FEWEST_PAIRS = 10
_ENOUGH_EXCEEDANCES = 50


def heteroscedasticity_test(
    data: Curves | Samples,
    lags: int = 5,
    statistic: Literal["norm", "functional"] = "norm",
    *,
    draws: int = 499,
    seed: int = 0,
) -> HypothesisTest:
    """Test whether large curves follow large ones: a portmanteau test on the squared curves.

    Give it returns or residuals, since autocorrelation in the curves themselves also rejects. So
    does a lasting change of variance. The p-value of "norm" is from the chi-square law, so with
    heavy tails its size is only roughly right.

    Parameters
    ----------
    data : Curves or Samples
        Curves are evaluated on the grid of their measurements. A missing square counts as the
        mean square at its point, so long gaps cost power.
    lags : int, default 5
    statistic : {"norm", "functional"}, default "norm"
        Box and Pierce's statistic for each centred curve's mean square; or n Σ_h ‖Ĉ_h‖² for the
        squared curves, which also sees volatility that moves from one part of the day to another.
        The second gets its p-value by shuffling the curves. Its chi-square law rejects too often
        with heavy tails, and too seldom with rough Gaussian curves; ``details`` has that
        "published p-value".
    draws : int, default 499
        The most shuffles. Their p-value is never below 1 / (draws + 1).
    seed : int, default 0

    See Also
    --------
    ftslib.FunctionalGARCH, ftslib.FunctionalSV : Models for curves that fail this test.

    References
    ----------
    Rice, Wirjanto and Zhao (2020), Tests for conditional heteroscedasticity of functional data,
    *Journal of Time Series Analysis* 41, 733-758.

    Examples
    --------
    >>> import ftslib as fts
    >>> returns = fts.simulate.fsv(500, ar=0.95, noise=[0.4], seed=0).returns
    >>> fts.heteroscedasticity_test(returns).pvalue < 0.01
    True
    """
    check_choice(statistic, "statistic", ("norm", "functional"))
    draws, seed = check_integer(draws, "draws", 19), check_integer(seed, "seed", 0)
    samples = checked_samples(data, _FEWEST_PAIRS + 1)
    check_oldest_first(samples.index)
    present = np.asarray(np.isfinite(samples.values).any(axis=1))
    n, measured = len(samples), int(present.sum())
    if check_integer(lags, "lags") > measured - _FEWEST_PAIRS:
        raise InsufficientDataError(
            f"Too few curves: {lags} lags need {lags + _FEWEST_PAIRS}; got {measured}. Lower lags."
        )
    values = samples.values[:, np.isfinite(samples.values).any(axis=0)]
    squares = (values - np.nanmean(values, axis=0)) ** 2
    centred = np.nan_to_num(squares - np.nanmean(squares, axis=0))
    if statistic == "norm":
        centred = centred.mean(axis=1, keepdims=True)
    if (largest := np.abs(centred).max()) <= 1e-24 * np.nanmax(values**2) + 1e-12 * np.nanmax(
        squares
    ):
        raise InsufficientDataError(
            "The curves are all of one size, so there is no volatility to test. "
            "Check that the right values were read."
        )
    scaled = centred / largest  # eighth powers of the data's units could overflow
    spread = np.sqrt(np.sum(scaled**2) / n)
    scores = scaled / spread
    value = float(squared_norms(scores, lags).sum())
    # For independent curves, each lag adds 1 to the mean and twice this to the variance.
    scale = float(np.sum((scores.T @ scores / n) ** 2) ** 2)
    units = 1.0 if statistic == "norm" else float(largest * spread) ** 4 / values.shape[1] ** 2
    pvalue = float(special.chdtrc(lags / scale, value / scale))
    details = {"curves": n, "lags": lags, "degrees of freedom": lags / scale}
    if statistic == "functional":
        details["published p-value"] = pvalue
        pvalue = _shuffled_pvalue(scores, present, lags, draws, seed)
    return HypothesisTest(
        f"Test for conditional heteroscedasticity ({statistic})",
        "the curves are independent and identically distributed",
        value * units,
        pvalue,
        details,
    )


def _shuffled_pvalue(scores: Array, present: np.ndarray, lags: int, draws: int, seed: int) -> float:
    """The share of orders of the ``present`` rows with as large a statistic, rough if large."""
    rng, shuffled, done, exceedances = np.random.default_rng(seed), scores.copy(), 0, 0
    found = squared_norms(scores, lags).sum() * (1 - 1e-9)  # ties count, whatever the rounding
    while done < draws and exceedances < _ENOUGH_EXCEEDANCES:
        shuffled[present] = rng.permutation(scores[present])
        exceedances += int(squared_norms(shuffled, lags).sum() >= found)
        done += 1
    return (exceedances + 1) / (done + 1)
