"""Several changes in the mean curve, found by splitting the series again and again."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from ftslib._checks import check_fraction, check_integer
from ftslib._display import Result, Summary, summarise
from ftslib.diagnostics.change import FEWEST_CURVES, ChangeTest, check_series, judge_change
from ftslib.exceptions import AssumptionWarning, InsufficientDataError
from ftslib.fda.curves import Curves

# A stretch is searched whole, in halves and in quarters; each scale spends this share of alpha.
_SCALES = {1: 0.5, 2: 0.25, 4: 0.25}
_LEAST_ALPHA = 0.001


@dataclass(frozen=True, eq=False, repr=False)
class ChangePoints(Result):
    """The outcome of :func:`ftslib.change_points`.

    Attributes
    ----------
    locations : tuple of int
        How many curves precede each change, in order.
    means : Curves
        The mean of each segment, labelled by its first curve.
    fitted : Curves
        For each curve, the mean of its segment.

    Examples
    --------
    >>> import ftslib as fts
    >>> curves = fts.Curves([[0]] * 30 + [[1]] * 30, fts.Fourier(1))
    >>> fts.change_points(curves).means.coefs.ravel()
    array([0., 1.])
    """

    locations: tuple[int, ...]
    means: Curves
    fitted: Curves
    _tests: tuple[ChangeTest, ...]

    def to_frame(self, level: float = 0.95) -> pd.DataFrame:
        """For each change, the last curve before it, an interval for that, and its norm.

        Each interval takes the neighbouring changes as known.
        """
        check_fraction(level, "level")
        rows = [
            (test.last_before, *test.path.index[np.array(test.interval(level)) - 1], norm)
            for test, norm in zip(
                self._tests, np.linalg.norm(np.diff(self.means.coefs, axis=0), axis=1), strict=True
            )
        ]
        index = pd.Index(self.locations, name="location", dtype=int)
        return pd.DataFrame(rows, index, ["last before", "earliest", "latest", "norm"])

    def summary(self) -> Summary:
        """Describe the changes in a few lines."""
        rows = {"curves": len(self.fitted), "changes": len(self.locations)}
        labels = self.fitted.index[[location - 1 for location in self.locations]].astype(str)
        return summarise(
            "Changes in the mean", rows | {"last curve before each": ", ".join(labels) or "none"}
        )


def change_points(curves: Curves, *, alpha: float = 0.05, seed: int = 0) -> ChangePoints:
    """Find every abrupt change in the mean curve, by binary segmentation.

    The series is split where :func:`ftslib.change_test` finds a change, and each part is searched
    in turn. Changes can hide one another, so a part in which the test finds none is also searched
    in overlapping halves and quarters. Last, each change is dated afresh between its neighbours,
    and dropped unless it is still significant.

    A trend comes out as a staircase of changes. Changes under 20 curves apart are often missed.

    Parameters
    ----------
    curves : Curves
        At least 20.
    alpha : float, default 0.05
        The most chance of a false alarm in each stretch that has no change.
    seed : int, default 0

    See Also
    --------
    ftslib.change_test : One change, with a p-value.

    References
    ----------
    Rice and Zhang, Consistency of binary segmentation for multiple change point estimation with
    functional data, arXiv:2001.00093.

    Examples
    --------
    >>> import numpy as np
    >>> import ftslib as fts
    >>> stable = fts.simulate.farma(150, seed=0)
    >>> fts.change_points(stable + (0 * stable + 4) * (np.arange(150) // 50 == 1)).locations
    (50, 100)
    """
    n, seed = check_series(curves), check_integer(seed, "seed", 0)
    if check_fraction(alpha, "alpha") < _LEAST_ALPHA:
        raise ValueError(f"P-values are simulated, so alpha is at least 0.001; got {alpha}.")
    draws = max(1999, round(100 / alpha) - 1)

    def test(start: int, stop: int, level: float = alpha) -> ChangeTest | None:
        try:
            return judge_change(curves[start:stop], "bootstrap", None, draws, seed, level)
        except InsufficientDataError:  # a short or constant stretch holds no change to find
            return None

    found: dict[int, ChangeTest] = {}
    stretches = [(0, n)]
    with warnings.catch_warnings():
        # A change that is yet to be found makes its stretch look persistent.
        warnings.simplefilter("ignore", AssumptionWarning)
        while stretches:
            start, stop = stretches.pop()
            for first, last, share in _windows(start, stop):
                level = alpha * share
                if (outcome := test(first, last, level)) and outcome.pvalue <= level:
                    found[location := first + outcome.location] = outcome
                    stretches += [(start, location), (location, stop)]
                    break

    if not found:
        test(0, n)  # for its warning, if the series is too persistent to tell
    settled: dict[int, ChangeTest] = {}
    for location, stop in pairwise([*sorted(found), n]):
        start = max(settled, default=0)
        if (outcome := test(start, stop)) is None:
            if stop - start < FEWEST_CURVES:
                settled[location] = found[location]
        elif outcome.pvalue <= alpha:
            settled[start + outcome.location] = outcome
    return _segmented(curves, dict(sorted(settled.items())))


def _windows(start: int, stop: int) -> Iterator[tuple[int, int, float]]:
    """The stretches to search, longest first, each with its share of alpha."""
    for parts, share in _SCALES.items():
        edges = np.linspace(start, stop, 2 * parts + 1).round().astype(int).tolist()
        for first, last in zip(edges, edges[2:], strict=False):
            yield first, last, share / (2 * parts - 1)


def _segmented(curves: Curves, tests: dict[int, ChangeTest]) -> ChangePoints:
    edges = [0, *tests, len(curves)]
    means = np.array([curves.coefs[start:stop].mean(axis=0) for start, stop in pairwise(edges)])
    return ChangePoints(
        tuple(tests),
        curves.with_coefs(means, curves.index[edges[:-1]]),
        curves.with_coefs(means.repeat(np.diff(edges), axis=0), curves.index),
        tuple(tests.values()),
    )
