"""A test for one change in the mean curve, and the date of that change."""

import warnings
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import pandas as pd

from ftslib._checks import Array, check_choice, check_fraction, check_integer, frozen_array
from ftslib._display import Summary, summarise
from ftslib.diagnostics import cusum
from ftslib.diagnostics.change_date import argmax_cdf
from ftslib.diagnostics.long_run import checked_bandwidth, long_run_covariance
from ftslib.diagnostics.result import HypothesisTest
from ftslib.exceptions import AssumptionWarning
from ftslib.fda.components import check_varied_series
from ftslib.fda.curves import Curves

FEWEST_CURVES = 20
_METHODS = ("bootstrap", "limit", "limit-one-mean")
_FEWEST_INDEPENDENT = 4
_OUTLIER_RUN = 2  # curves
_SHARP = 1e-9  # a scale for the date that leaves no doubt


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ChangeTest(HypothesisTest):
    """The outcome of :func:`ftslib.change_test`. There is a date even if there is no change.

    Attributes
    ----------
    location : int
        How many curves precede the change, so ``curves[location:]`` are those after it.
    before, after : Curves
        The mean curve on each side.
    path : Series
        ‖Z_k‖² at each curve's label. The statistic is its maximum.

    Examples
    --------
    >>> import ftslib as fts
    >>> test = fts.change_test(fts.smooth(fts.datasets.load("elnino"), fts.BSpline(8)))
    >>> test.location, test.last_before
    (32, 1981)
    """

    location: int
    before: Curves
    after: Curves
    path: pd.Series
    _date_scale: float

    @property
    def last_before(self) -> Any:
        """The label of the last curve before the change."""
        return self.path.index[self.location - 1 : self.location].tolist()[0]

    def interval(self, level: float = 0.95) -> tuple[int, int]:
        """The least and the greatest plausible ``location``.

        It presumes one abrupt change, and says nothing if the mean drifts or does not change.
        """
        tail = (1 - check_fraction(level, "level")) / 2
        n, found = len(self.path), self.location
        candidates = np.arange(1, n)
        below = argmax_cdf((found - candidates) / self._date_scale, found / n)
        plausible = np.append(candidates[(below >= tail) & (below <= 1 - tail)], found)
        return max(1, int(plausible.min()) - 1), min(n - 1, int(plausible.max()) + 1)

    def summary(self) -> Summary:
        """Describe the outcome in a few lines."""
        first, last = self.path.index[np.array(self.interval()) - 1].astype(str)
        label = self.path.index[[self.location - 1]].astype(str)[0]
        rows = {"null hypothesis": self.null, "statistic": self.statistic, "p-value": self.pvalue}
        rows["last curve before"] = f"{label} (95% interval {first} to {last})"
        rows["norm of the change"] = float((self.after - self.before).norm()[0])
        return summarise(self.name, rows | dict(self.details))


def change_test(
    curves: Curves,
    method: Literal["bootstrap", "limit", "limit-one-mean"] = "bootstrap",
    *,
    bandwidth: float | None = None,
    draws: int = 1999,
    seed: int = 0,
) -> ChangeTest:
    """Test for a change in the mean curve, and date it.

    The statistic is the largest ‖Z_k‖², where Z_k = n^-½ Σ_{j≤k} (X_j - mean), and the date is
    the first k that attains it. A trend also rejects. A change that is later undone can go
    unnoticed: :func:`ftslib.change_points` looks for those.

    Parameters
    ----------
    curves : Curves
        At least 20.
    method : {"bootstrap", "limit", "limit-one-mean"}, default "bootstrap"
        "limit" is the published test, with the long-run covariance of the curves less the mean of
        their side of the change; "limit-one-mean" takes one mean from all. Both reject too often,
        and give intervals too short, if the curves are persistent or their variance changes; the
        first also in a short sample or with imputed gaps. The default fits an AR(2) along each
        eigenfunction of the long-run covariance, and repeats the test on series simulated from
        that fit, with each curve's own variance.
    bandwidth : float, optional
        The lag at which Bartlett's weights reach zero. The default is the cube root of n, and
        the bootstrap applies it to what the AR(2) leaves.
    draws : int, default 1999
        The most series to simulate. The p-value is never below 1 / (draws + 1).
    seed : int, default 0

    Warns
    -----
    AssumptionWarning
        If the curves are so persistent that a change cannot be told from their wandering, or if
        the change is within two curves of an end, where an outlier looks the same.

    Notes
    -----
    At the 5% level the default rejects about 3-8% of stationary series of 100 curves or more, up
    to an autoregressive coefficient of 0.7, whether in all directions or in some. With 50 such
    curves it can reach 10%, as it does if white noise is added to the autoregression. It rejects
    less often than it should, and so loses power, for a moving average (2%) and if many components
    are equally large (under 1% for 15). A change in the first or last tenth of a persistent series
    is often missed. A trend or a second change looks like persistence, which raises the p-value.

    See Also
    --------
    ftslib.change_points : Several changes.
    ftslib.stationarity_test : The integrated statistic, which gives no date.

    References
    ----------
    :cite:t:`aue2018`.

    Examples
    --------
    >>> import numpy as np
    >>> import ftslib as fts
    >>> stable = fts.simulate.farma(200, ar=0.3, seed=0)
    >>> test = fts.change_test(stable + (0 * stable + 2) * (np.arange(200) >= 120))
    >>> test.pvalue < 0.01, test.location, test.interval()
    (True, 117, (115, 121))
    """
    check_choice(method, "method", _METHODS)
    draws, seed = check_integer(draws, "draws", 19), check_integer(seed, "seed", 0)
    return judge_change(curves, method, bandwidth, draws, seed)


def judge_change(
    curves: Curves,
    method: str,
    bandwidth: float | None,
    draws: int,
    seed: int,
    at_most: float = 1.0,
) -> ChangeTest:
    """:func:`change_test`, with a p-value that is only rough if it exceeds ``at_most``."""
    n = check_series(curves)
    bandwidth = checked_bandwidth(n ** (1 / 3) if bandwidth is None else bandwidth, n - 1)
    path = cusum.cusum_path(curves.coefs)
    location = int(path[:-1].argmax()) + 1
    before, after = curves[:location].mean(), curves[location:].mean()
    change = (after - before).coefs[0]
    size = float(change @ change)
    residuals = cusum.segment_residuals(curves.coefs, location)

    if np.sum(residuals**2) <= 1e-24 * np.sum(curves.coefs**2):  # a step without noise
        pvalue, trace, date_scale = 1 / (draws + 1), 0.0, _SHARP
    else:
        centred = curves if method == "limit-one-mean" else curves.with_coefs(residuals)
        axes = cusum.long_run_axes(curves.with_coefs(residuals))
        scores = residuals @ axes.T
        _warn_if_persistent(scores)
        if method == "bootstrap":
            centred = curves.with_coefs(cusum.prewhiten(scores) @ axes)
        covariance = long_run_covariance(centred, bandwidth=bandwidth, kernel="bartlett").matrix
        trace, along = float(np.trace(covariance)), float(change @ covariance @ change) / size
        if method == "bootstrap":
            noise, refit = _fitted_noise(curves, residuals, centred), bandwidth
            along *= _noisier_side(residuals @ change, location)
            size = _cautious_size(size, trace, along, n / (location * (n - location)))
        else:
            variances = np.maximum(np.linalg.eigvalsh(covariance)[::-1], 0)
            white = np.zeros(len(variances))
            noise, refit = cusum.Noise(variances, white, white, np.ones(n)), None
        ratio = path.max() / trace
        pvalue = cusum.tail_probability(
            ratio, noise, bandwidth=refit, draws=draws, seed=seed, at_most=at_most
        )
        date_scale = max(along / size, _SHARP)
    if min(location, n - location) <= _OUTLIER_RUN and pvalue <= 0.05:
        warnings.warn(
            f"The change is only {min(location, n - location)} from an end of the series, so it "
            "may be an outlier and no lasting change. Look at those curves, and test without them.",
            AssumptionWarning,
            stacklevel=3,
        )
    return ChangeTest(
        "Test for a change in the mean",
        "the mean curve does not change",
        float(path.max()),
        pvalue,
        {"curves": n, "method": method, "long-run trace": trace},
        location=location,
        before=before,
        after=after,
        path=pd.Series(frozen_array(path, "path"), curves.index, name="squared norm", copy=False),
        _date_scale=date_scale,
    )


def check_series(curves: Curves) -> int:
    """The number of curves, if they are enough, in order and not all the same."""
    return check_varied_series(curves, FEWEST_CURVES, "a test for a change")


def _warn_if_persistent(scores: Array) -> None:
    persistence = cusum.ar_coefficients(scores, means=2)[0]
    worth = len(scores) * (1 - persistence) / (1 + persistence)
    if worth < _FEWEST_INDEPENDENT or persistence >= cusum.MOST_PERSISTENT:
        warnings.warn(
            f"The curves are too persistent (AR coefficient {persistence:.2f} in {len(scores)} "
            "curves) to tell a change from their wandering, so the p-value and the interval are "
            "unreliable. If they trend or follow a random walk, test their differences.",
            AssumptionWarning,
            stacklevel=4,
        )


def _fitted_noise(curves: Curves, residuals: Array, innovations: Curves) -> cusum.Noise:
    """The model to simulate from, fitted as if the mean did not change.

    Only lag 2 comes from the ``residuals``, since a real change would pass for a long memory.
    """
    axes = cusum.long_run_axes(curves)
    scores = (curves - curves.mean()).coefs @ axes.T
    first = cusum.ar_coefficients(scores, means=1)
    second = cusum.partial_coefficients(residuals @ axes.T)
    variances = scores.var(axis=0) * (1 + first) / (1 - first) * (1 + second) / (1 - second)
    squares = innovations.norm() ** 2
    sizes = np.append([squares.mean()] * 2, squares) / squares.mean()
    order = np.argsort(-variances)
    return cusum.Noise(variances[order], first[order], second[order], sizes)


def _noisier_side(errors: Array, location: int) -> float:
    """The variance on the noisier side of the change, relative to that of both together."""
    squares = errors**2 + 1e-300
    return float(max(squares[:location].mean(), squares[location:].mean()) / squares.mean())


def _cautious_size(size: float, trace: float, along: float, sampling: float) -> float:
    """‖δ‖² less what noise adds to it, and half a standard error less for choosing the date."""
    signal = max(size - trace * sampling, 0.0)
    norm = max(np.sqrt(signal) - np.sqrt(along * sampling) / 2, 0.0)
    return max(norm**2 * signal / size, 1e-6 * size)
