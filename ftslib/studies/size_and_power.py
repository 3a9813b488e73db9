"""Designs that measure how often the published tests reject. Each run returns p-values."""

import warnings
from functools import cache

import numpy as np

from ftslib.diagnostics.portmanteau import portmanteau_test
from ftslib.diagnostics.stationarity import STATISTICS, PartialSums
from ftslib.exceptions import AssumptionWarning
from ftslib.fda.basis import BSpline
from ftslib.fda.curves import Curves
from ftslib.fda.operators import Operator
from ftslib.fda.samples import Samples
from ftslib.fda.smoothing import smooth
from ftslib.forecast.models.functional_var import FunctionalVAR
from ftslib.simulate import farma, gaussian_kernel, integral_operator

COEFFICIENTS = (0.0, 0.5, 0.8)
GRID_SIZES = (12, 24, 100)
_BASIS = BSpline(12)
_FINE_BASIS = BSpline(40)
_LARGEST_BASIS = 24


def stationarity_on_grids(rng: np.random.Generator, n: int) -> dict[tuple[float, int], float]:
    """T for X_k = coefficient·X_{k-1} + Brownian motion, measured on each grid and smoothed."""
    pvalues = {}
    for coefficient in COEFFICIENTS:
        process = farma(n, ar=coefficient, basis=_FINE_BASIS, seed=rng)
        for size in GRID_SIZES:
            grid = np.linspace(0, 1, size)
            basis = _splines(min(2 * size // 3, _LARGEST_BASIS))
            curves = smooth(Samples(process(grid), grid), basis)
            pvalues[coefficient, size] = PartialSums(curves, robust=False).pvalue("T")
    return pvalues


def stationarity_cases(rng: np.random.Generator, n: int) -> dict[str, Curves]:
    """A FAR(1) with coefficient 0.5 and Brownian innovations, and three departures from it."""
    stable = farma(n, ar=0.5, basis=_BASIS, seed=rng)
    time = np.arange(n) / n
    constant = stable * 0 + 1.0
    return {
        "stationary": stable,
        "mean shift": stable + constant * (time >= 0.5),
        "trend": stable + constant * (1.5 * time),
        "random walk": farma(n, ar=1.0, basis=_BASIS, burn_in=0, seed=rng),
    }


def stationarity_statistics(rng: np.random.Generator, n: int) -> dict[tuple[str, str], float]:
    """All six statistics in each of :func:`stationarity_cases`."""
    cases = stationarity_cases(rng, n)
    sums = {case: PartialSums(curves, robust=False) for case, curves in cases.items()}
    return {(case, name): sums[case].pvalue(name) for case in cases for name in STATISTICS}


def clustered_noise(rng: np.random.Generator, n: int) -> Curves:
    """Uncorrelated Brownian motions, whose log volatility is an AR(1) with coefficient 0.9."""
    log_volatility = farma(n, ar=0.9, noise=[0.25], seed=rng).coefs[:, 0]
    return farma(n, basis=_BASIS, seed=rng) * np.exp(log_volatility)


def portmanteau_cases(rng: np.random.Generator, n: int, lags: int) -> dict[tuple[str, str], float]:
    """Both tests on two kinds of noise, two kinds of dependence, and a right model's residuals."""
    cases = {
        "independent": farma(n, basis=_BASIS, seed=rng),
        "clustered volatility": clustered_noise(rng, n),
        "FAR(1), norm 0.3": farma(n, ar=_operator(0.3), seed=rng),
        "FMA(1), norm 0.6": farma(n, ma=_operator(0.6), seed=rng),
    }
    fit = FunctionalVAR(1, 3).fit(farma(n, ar=_operator(0.6), seed=rng))
    cases["residuals of the right model"] = fit.diagnose(lags).residuals
    return {
        (case, name): _portmanteau_pvalue(curves, lags, robust)
        for case, curves in cases.items()
        for name, robust in (("classical", False), ("robust", True))
    }


def _portmanteau_pvalue(curves: Curves, lags: int, robust: bool) -> float:
    """Some designs break the test's assumptions on purpose, so its warning is no news."""
    with warnings.catch_warnings(action="ignore", category=AssumptionWarning):
        return portmanteau_test(curves, lags, robust=robust).pvalue


@cache
def _splines(size: int) -> BSpline:
    return BSpline(size)


@cache
def _operator(norm: float) -> Operator:
    return integral_operator(gaussian_kernel(norm), _BASIS)
