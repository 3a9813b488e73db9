"""What the scalar and the functional model share: the fit, its warnings and its results."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import linalg, special

from ftslib._checks import Array, frozen_array
from ftslib._display import Result
from ftslib.exceptions import ConvergenceWarning, InsufficientDataError, WeakIdentificationWarning
from ftslib.vector.latent_errors import StandardErrors, sandwich_errors, split_uncertainty
from ftslib.vector.latent_var import LIKELIHOODS, maximise
from ftslib.vector.state_space import Filtered, StateSpace, kalman_filter, stationary_cov

#: The mean and the variance of the logarithm of a squared standard normal variable.
LOG_SQUARE_MEAN = -float(np.euler_gamma + np.log(2))
LOG_SQUARE_VARIANCE = np.pi**2 / 2
_WEAK = 0.25  # the relative standard error of Q or S above which a fit warns
_SAME_HEIGHT = 1e-3  # of log-likelihood, so that rounding error does not pick among the starts
_NO_MEMORY = 0.05  # the level of the test of whether the volatility depends on its past at all


@dataclass(frozen=True, eq=False, repr=False)
class QuasiLikelihoodFit(Result):
    """A fitted state-space model of centred log squares."""

    converged: bool
    iterations: int
    weakly_identified: bool
    _series: Array
    _known_noise: bool
    _run: Filtered

    @property
    def loglike(self) -> float:
        """The exact Gaussian log-likelihood of the centred log squares, or of their scores."""
        return self._run.loglike

    @cached_property
    def _errors(self) -> StandardErrors:
        errors = sandwich_errors(self._run.model, self._series, self._known_noise)
        return StandardErrors(*(frozen_array(part, "errors") for part in errors))

    def _caveats(self) -> str:
        notes = [] if self.converged else ["The optimiser did not converge."]
        if self.weakly_identified and not self._known_noise:
            notes.append("The state and noise variances are weakly identified.")
        if self._faintest_signal() < 2 / np.sqrt(len(self._series)):
            notes.append("The state hardly varies in some direction, so A is poorly determined.")
        elif self.weakly_identified and self._known_noise:
            notes.append("The days hardly depend on one another, so A is poorly determined.")
        return "\n".join(notes)

    def _faintest_signal(self) -> float:
        """The state's least share of the variance, over all combinations of the scores."""
        _, transition, state_cov, obs_cov = self._run.model
        signal = stationary_cov(transition, state_cov)
        return float(linalg.eigh(signal, signal + obs_cov, eigvals_only=True)[0])


def faint_signal_margin(share: float, n: float) -> float:
    """What to add to a forecast's variance, as a fraction of the variance of the log squares.

    The variance of h is a difference of two others, ``share`` of the larger, and so is uncertain
    if that share is small beside 1/√n. The 2 was set by simulation.
    """
    return float(np.sqrt(share**2 + 2 / n) - share) / 2


def check_enough_days(count: int, n_components: int) -> None:
    """Refuse a sample with fewer than about four scores for each parameter."""
    if count < 10 * n_components:
        raise InsufficientDataError(
            f"Too few days: the model needs 10 with usable returns for each component, so "
            f"{10 * n_components}; got {count}. Zero, stale and missing returns do not count."
        )


def estimate(
    series: Array,
    obs_cov: Array | None,
    starts: Sequence[StateSpace],
    *,
    likelihood: str,
    max_iterations: int,
    known_noise_name: str,
) -> dict[str, Any]:
    """The fields of a :class:`QuasiLikelihoodFit`, after any warnings that are due.

    The likelihood often has several maxima. The highest that any of ``starts`` reaches is kept.
    """
    known = obs_cov is not None
    optima = [
        maximise(
            series, start, known_noise=known, likelihood=likelihood, max_iterations=max_iterations
        )
        for start in starts
    ]
    heights = np.array([LIKELIHOODS[likelihood](optimum.model, series)[0] for optimum in optima])
    ties = [optima[i] for i in np.flatnonzero(heights > heights.max() - _SAME_HEIGHT)]
    model, converged, iterations = max(ties, key=lambda optimum: optimum.converged)
    if not converged:
        ran_out = iterations >= max_iterations
        remedy = "Raise max_iterations" if ran_out else "Fit a smaller model, or more days"
        warnings.warn(
            f"The search stopped after {iterations} iterations, short of a maximum. {remedy}.",
            ConvergenceWarning,
            stacklevel=3,
        )
    uncertainty = 0.0 if known else split_uncertainty(model, series)
    run = kalman_filter(model, series)
    if weak := uncertainty > _WEAK:
        size = f"{uncertainty:.0%}" if uncertainty < 1 else "over 100%"
        warnings.warn(
            f"The state and noise variances (Q and S) are weakly identified: one has a standard "
            f"error of {size} of its size. Use noise={known_noise_name!r} if that is "
            "plausible, or more days.",
            WeakIdentificationWarning,
            stacklevel=3,
        )
    elif weak := not _beats_independence(run, series, obs_cov):
        warnings.warn(
            f"The persistence is weakly identified: independent days explain these {len(series)} "
            "almost as well. Its estimate and standard error may be far off, even in sign. Use "
            "more days.",
            WeakIdentificationWarning,
            stacklevel=3,
        )
    return {
        "converged": converged,
        "iterations": iterations,
        "weakly_identified": bool(weak),
        "_series": series,
        "_known_noise": known,
        "_run": run,
    }


def _beats_independence(run: Filtered, series: Array, obs_cov: Array | None) -> bool:
    """Whether a likelihood-ratio test rejects A = 0, with the entries of A and Q as its freedom."""
    seen, d = series[np.isfinite(series[:, 0])], series.shape[1]
    cov = seen.T @ seen / len(seen)
    if obs_cov is not None:  # the likeliest covariance that is no less than that of the noise
        values, vectors = linalg.eigh(cov, obs_cov)
        cov = obs_cov @ vectors * np.maximum(values, 1) @ vectors.T @ obs_cov
    white = kalman_filter(StateSpace(np.eye(d), 0 * cov, 0 * cov, cov), series)
    freedom = d * d + d * (d + 1) // 2
    return bool(2 * (run.loglike - white.loglike) > special.chdtri(freedom, _NO_MEMORY))
