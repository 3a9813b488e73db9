"""The stationarity tests of Horváth, Kokoszka and Rice (2014)."""

import warnings
from functools import cached_property
from typing import Literal

import numpy as np

from ftslib._checks import Array, check_choice, check_flag
from ftslib.diagnostics.bridges import bridge_tail
from ftslib.diagnostics.long_run import Kernel, checked_bandwidth, lag_weights, long_run_covariance
from ftslib.diagnostics.persistence import decay_rate, missed_share
from ftslib.diagnostics.result import HypothesisTest
from ftslib.diagnostics.shifts import Residuals, burst_caution, remove_moving_mean, shifted_end
from ftslib.exceptions import AssumptionWarning, InsufficientDataError
from ftslib.fda.components import count_components, fpca
from ftslib.fda.curves import Curves, check_curves

Statistic = Literal["T", "M", "T0", "M0", "T*", "M*"]
STATISTICS: tuple[Statistic, ...] = ("T", "M", "T0", "M0", "T*", "M*")
TOO_PERSISTENT = "The curves are too persistent to tell"  # how that caution starts
_FEWEST_CURVES = 10
_DEFAULT_SHARE = 0.85
_FLOOR = 0.75
_PASS = 0.05
_LARGEST_MISSED_SHARE = 0.2  # of the long-run variance; an AR(1) at 0.85 with 200 curves


def stationarity_test(
    curves: Curves,
    statistic: Statistic = "T",
    *,
    n_components: int | float | None = None,
    bandwidth: float | None = None,
    kernel: Kernel = "flat-top",
    robust: bool = True,
) -> HypothesisTest:
    """Test stationarity against a shift in the mean, a trend or a random walk.

    The statistics measure how far Z(x) = n^-½ Σ_{k≤nx} (X_k - mean) strays from zero, and the
    long-run covariance says how far it may. A small p-value speaks against stationarity. A change
    in variance, or a short cycle such as the week, goes unnoticed. P-values come from the limit
    distribution, without simulation; with fewer than about 50 curves the test has little power.

    Parameters
    ----------
    curves : Curves
    statistic : str, default "T"
        One of ``T``, ``M``, ``T0``, ``M0``, ``T*`` and ``M*``.
        "T" is ∫‖Z(x)‖²dx, and "M" is the same for Z less its mean over x. A star keeps only the
        leading components of the long-run covariance; a zero also divides each by its eigenvalue.
    n_components : int or float, optional
        For the last four: how many components, or the share of the long-run variance that they
        must explain. The default is 0.85.
    bandwidth, kernel
        As in :func:`ftslib.long_run_covariance`. No eigenvalue may fall below three quarters of
        Bartlett's estimate in its direction, which guards against false alarms in short samples.
    robust : bool, default True
        Take clear steps, or a clear straight line, out of the curves before estimating their
        long-run covariance; ``details["removed"]`` says what went. Look also for a shift in only
        the first or last curve or two. False gives the published test, in which a shift inflates
        its own yardstick, so that even a huge one can pass.

    Warns
    -----
    AssumptionWarning
        If the autocorrelations fade so slowly that the bandwidth misses over a fifth of the
        long-run variance. A stationary series is then rejected too often, and cannot be told from a
        random walk. Also if the p-value rests on a curve or two at one end, which may be outliers.
        With ``robust``, also if the test passes at 5% while a tenth of the curves, all in a run,
        hold most of the sum of squares. ``details["caution"]`` holds the same text.

    See Also
    --------
    long_run_covariance : The yardstick.

    Notes
    -----
    Up to 8 steps are found by binary segmentation. A shift must last 3 curves, wherever it lies. A
    step stays only if it is significant at 0.1%, allowing for the search, the local variance and
    the autocorrelation of what is left. So on stationary curves the two versions nearly always
    agree. A run-away or a transient is neither steps nor a line, so a huge one can pass, and warn.

    So can a curve or two inside the sample, which are outliers. At an end they may be a shift.
    Let the first or the last curve lie R times as far from the mean as any curve but the two at
    each end. If R exceeds 3, the p-value is at most 2/((n - 2)R²): about the chance of that under
    the heaviest tails that have a variance.

    The memory is judged from lags 1 to 6, so a faint, slow component under noise escapes the
    warning. Let each of three scores be white noise plus 0.12 times an AR(1) with coefficient 0.97,
    both with unit shocks. With 200 curves, a 5% test then rejects about half of the time with no
    warning: such a drift looks like a small step. With 1,000 curves it warns 9 times in 10.

    The level assumes a constant variance. If the standard deviation triples for the last quarter
    of the sample, a 5% test rejects about 10% of the time.

    References
    ----------
    :cite:t:`horvath2014`.

    Examples
    --------
    >>> import ftslib as fts
    >>> stable = fts.simulate.farma(200, ar=0.5, noise="bridge", seed=0)
    >>> shifted = stable + (stable * 0 + 100.0) * ([0.0] * 180 + [1.0] * 20)
    >>> [fts.stationarity_test(curves).pvalue < 0.05 for curves in (stable, shifted)]
    [False, True]
    """
    check_choice(statistic, "statistic", STATISTICS)
    if n_components is not None and len(statistic) == 1:
        raise ValueError(
            f"{statistic!r} uses whole curves. Leave out n_components, or ask for '{statistic}*'."
        )
    test = PartialSums(curves, bandwidth, kernel, robust).test(statistic, n_components)
    if caution := test.details.get("caution"):
        warnings.warn(str(caution), AssumptionWarning, stacklevel=2)
    return test


class PartialSums:
    """What the six statistics of a series share. Its tests hold their cautions and do not warn."""

    def __init__(
        self,
        curves: Curves,
        bandwidth: float | None = None,
        kernel: Kernel = "flat-top",
        robust: bool = True,
    ) -> None:
        n = len(check_curves(curves))
        if n < _FEWEST_CURVES:
            raise InsufficientDataError(
                f"Too few curves: the stationarity test needs {_FEWEST_CURVES}; got {n}."
            )
        fpca(curves, 1)  # refuses curves that differ by rounding error alone
        self._curves, self._robust = curves, check_flag(robust, "robust")
        self._bandwidth, self._kernel = checked_bandwidth(bandwidth, n), kernel
        self._series = curves.coefs - curves.coefs.mean(axis=0)
        self._spectrum = _long_run_spectrum(curves, self._bandwidth, kernel)
        self._end = shifted_end(self._series) if robust else None

    def test(self, statistic: Statistic, n_components: int | float | None = None) -> HypothesisTest:
        """The test by one statistic, as :func:`stationarity_test` describes it."""
        eigenvalues, vectors, kept = self._yardstick(statistic, n_components)
        value, pvalue = self._judge(statistic, eigenvalues, vectors)
        series, residuals = self._series, self._residuals
        details: dict[str, object] = {
            "curves": len(series),
            "kernel": self._kernel,
            "bandwidth": self._bandwidth,
        }
        if len(statistic) > 1:
            details["components"] = kept
        if self._robust:
            details["removed"] = residuals.removed
        judged, terms = residuals[:2] if residuals.overwhelming else (series, 1)
        if self._end is not None and pvalue == self._end.pvalue:
            details["caution"] = self._end.caution
        elif (
            caution := _persistence_caution(
                judged @ vectors, terms, eigenvalues, self._bandwidth, self._kernel
            )
        ) or (self._robust and pvalue > _PASS and (caution := burst_caution(series))):
            details["caution"] = caution
        return HypothesisTest(
            f"Stationarity test {statistic}", "the curves are stationary", value, pvalue, details
        )

    def pvalue(self, statistic: Statistic, n_components: int | float | None = None) -> float:
        """The p-value of :meth:`test` alone, which is quicker."""
        return self._judge(statistic, *self._yardstick(statistic, n_components)[:2])[1]

    @cached_property
    def _residuals(self) -> Residuals:
        return remove_moving_mean(self._series)

    def _judge(
        self, statistic: Statistic, eigenvalues: Array, vectors: Array
    ) -> tuple[float, float]:
        """The statistic and its p-value."""
        n, centred = len(self._series), statistic.startswith("M")
        path = self._series.cumsum(axis=0) / np.sqrt(n)
        if centred:
            path -= path.mean(axis=0)
        if len(statistic) > 1:
            path = path @ vectors
        if statistic.endswith("0"):
            path, eigenvalues = path / np.sqrt(eigenvalues), np.ones_like(eigenvalues)
        value = float(np.sum(path**2) / n)
        pvalue = bridge_tail(value, eigenvalues, centred=centred)
        return value, pvalue if self._end is None else min(pvalue, self._end.pvalue)

    def _yardstick(
        self, statistic: Statistic, n_components: int | float | None
    ) -> tuple[Array, Array, int]:
        """The long-run spectrum that a statistic is held to, and how many directions it keeps."""
        (eigenvalues, vectors), projected = self._spectrum, len(statistic) > 1
        d = len(eigenvalues)
        if projected:
            # The directions come from the curves as they are, so that a shift is among them.
            wanted = _DEFAULT_SHARE if n_components is None else n_components
            d = count_components(eigenvalues, wanted, len(self._series))
            eigenvalues, vectors = eigenvalues[:d], vectors[:, :d]
        if not self._robust or self._residuals.terms == 1:
            return eigenvalues, vectors, d
        kept = self._residuals.values @ vectors @ vectors.T if projected else self._residuals.values
        if np.abs(kept).max() <= 1e-12 * np.abs(self._series).max():
            return 1e-24 * eigenvalues, vectors, d  # a mean that moves, and no noise at all
        return *_long_run_spectrum(self._curves.with_coefs(kept), self._bandwidth, self._kernel), d


def _persistence_caution(
    scores: Array, terms: int, eigenvalues: Array, bandwidth: float, kernel: Kernel
) -> str:
    """What to say if the scores outlast the bandwidth. Each counts by its long-run variance."""
    spreads = scores.std(axis=0)
    if not spreads.all():
        return ""
    rate = decay_rate(scores / spreads * np.sqrt(eigenvalues / eigenvalues[0]), terms)
    missed = missed_share(rate, lag_weights(bandwidth, kernel))
    if missed <= _LARGEST_MISSED_SHARE or rate < 2 / np.sqrt(len(scores)):
        return ""
    return (
        f"{TOO_PERSISTENT}: their autocorrelation fades by a factor of only "
        f"{rate:.2f} a step, which {len(scores)} curves and a bandwidth of {bandwidth:.3g} cannot "
        "separate from a random walk or a moving mean. Plot them; then difference them, or use a "
        "longer sample."
    )


def _long_run_spectrum(curves: Curves, bandwidth: float, kernel: Kernel) -> tuple[Array, Array]:
    """The positive eigenvalues, largest first, and their eigenvectors as columns.

    In a short sample or beside a weekly cycle, a flat-top eigenvalue can fall to zero or below,
    and the test would then reject nearly always. Bartlett's estimate has the same limit and
    stays positive, so it gives a floor that no longer binds once n is large.
    """
    estimate = long_run_covariance(curves, bandwidth=bandwidth, kernel=kernel).matrix
    bartlett = long_run_covariance(curves, bandwidth=bandwidth, kernel="bartlett").matrix
    values, vectors = np.linalg.eigh(estimate)
    values = np.maximum(values, _FLOOR * np.sum(vectors * (bartlett @ vectors), axis=0))
    kept = np.argsort(-values)[: np.count_nonzero(values > 1e-12 * values.max())]
    return values[kept], vectors[:, kept]
