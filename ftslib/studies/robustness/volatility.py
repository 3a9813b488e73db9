"""The volatility models' 95% bands and intervals, and the failures of their fits.

A condition acts on the log variance, and heavy tails on the returns as well. Models of returns need
more days than the forecasters do: three times as many for curves, and five for one return a day.
"""

import warnings
from dataclasses import replace
from functools import partial
from typing import Any, Literal

import numpy as np

from ftslib._checks import Array
from ftslib.exceptions import WeakIdentificationWarning
from ftslib.fda.curves import Curves
from ftslib.fda.samples import Samples
from ftslib.studies.robustness.conditions import BASIS, DEVIATIONS, Condition
from ftslib.studies.robustness.trials import Limit, Outcomes, Trial, inside
from ftslib.vector.latent_var import LIKELIHOODS
from ftslib.vector.state_space import StateSpace
from ftslib.volatility._estimation import LOG_SQUARE_VARIANCE
from ftslib.volatility.forecast import VolatilityForecast
from ftslib.volatility.functional import FunctionalSV, FunctionalSVFit
from ftslib.volatility.functional_garch import FunctionalGARCH
from ftslib.volatility.garch_forecast import GARCHForecast
from ftslib.volatility.scalar import ScalarSV, ScalarSVFit

_AHEAD = 100
_TIMES = np.arange(1, 41) / 40
_Z = 1.96


def intraday(condition: Condition, rng: np.random.Generator) -> tuple[Samples, Samples]:
    """Returns since the open, and their volatility, for the sample and 100 more days."""
    scores = condition.scores(rng, extra=_AHEAD) * np.sqrt(1 - condition.coefficient**2)
    volatility = np.exp(Curves(scores, BASIS)(_TIMES) / 2)
    noise = rng.standard_normal(volatility.shape).cumsum(axis=1) / np.sqrt(len(_TIMES))
    returns = condition.with_gaps(rng, volatility * noise * condition.tails(rng, len(noise)))
    return Samples(returns, _TIMES, domain=(0, 1)), Samples(volatility, _TIMES, domain=(0, 1))


def _held(
    name: str, forecast: VolatilityForecast | GARCHForecast, truth: Samples, **target: Any
) -> Outcomes:
    """The share of days that the uniform band holds, and of points that the pointwise one does."""
    band = forecast.band(method="pointwise", **target)
    return {
        ("coverage", name): forecast.band(**target).covers(truth).mean(),
        ("coverage", f"{name}, pointwise"): inside(
            band.lower(_TIMES), truth.values, band.upper(_TIMES)
        ).mean(),
    }


def _state(a: float, variance: Array, noise: Array) -> StateSpace:
    """The true model, whose state has the coefficient ``a`` and that ``variance``."""
    identity = np.eye(len(noise))
    return StateSpace(identity, a * identity, (1 - a**2) * variance, noise)


def _curves_failed(fit: FunctionalSVFit, condition: Condition, noise: Array) -> bool:
    """Whether the search stopped short, or at a maximum below the truth's likelihood."""
    nodes, weights = BASIS.quadrature()
    loadings = fit.components(nodes) * weights @ BASIS.evaluate(nodes) * DEVIATIONS
    models = (
        StateSpace(np.eye(len(noise)), fit.transition, fit.state_cov, fit.obs_cov),
        _state(condition.coefficient, loadings @ loadings.T, noise),
    )
    found, true = (LIKELIHOODS[fit.model.likelihood](m, np.array(fit.scores))[0] for m in models)
    return not fit.converged or bool(found < true)


def _scalar_failed(fit: ScalarSVFit, returns: Array, truth: StateSpace) -> bool:
    logs = np.log((returns - np.nanmean(returns)) ** 2)
    true = LIKELIHOODS["kalman"](truth, (logs - np.nanmean(logs))[:, None])[0]
    return not fit.converged or bool(fit.loglike < true)


def _functional(condition: Condition, rng: np.random.Generator) -> Outcomes:
    n = 3 * condition.n
    condition = replace(condition, n=n)
    returns, volatility = intraday(condition, rng)
    with warnings.catch_warnings(action="ignore", category=WeakIdentificationWarning):
        fit = FunctionalSV(2, "brownian").fit(returns[:n])
    forecast = fit.one_step_forecasts(returns[n:])
    misses = np.abs(fit.transition - condition.coefficient * np.eye(2))
    return {
        **_held("FunctionalSV, volatility band", forecast, volatility[n:]),
        **_held("FunctionalSV, return band", forecast, returns[n:], target="observed"),
        ("coverage", "FunctionalSV, A ± 2 s.e."): np.mean(misses < _Z * fit.standard_errors[0]),
        ("failure", "FunctionalSV"): _curves_failed(fit, condition, fit.obs_cov),
    }


def _estimated_noise(condition: Condition, rng: np.random.Generator) -> Outcomes:
    """The default model, which is not told the law of the noise."""
    n = 3 * condition.n
    returns, volatility = intraday(replace(condition, n=n), rng)
    # It warns so under every condition, which must not excuse a band that fails under one.
    with warnings.catch_warnings(action="ignore", category=WeakIdentificationWarning):
        fit = FunctionalSV(2).fit(returns[:n])
        noise = FunctionalSV(2, "brownian").fit(returns[:n]).obs_cov  # on the same components
    forecast = fit.one_step_forecasts(returns[n:])
    return {
        **_held("FunctionalSV, noise estimated, band", forecast, volatility[n:]),
        ("failure", "FunctionalSV, noise estimated"): _curves_failed(fit, condition, noise),
    }


def _whittle(condition: Condition, rng: np.random.Generator) -> Outcomes:
    n = 3 * condition.n
    returns, _ = intraday(replace(condition, n=n), rng)
    with warnings.catch_warnings(action="ignore", category=WeakIdentificationWarning):
        fit = FunctionalSV(2, "brownian", likelihood="whittle").fit(returns[:n])
    return {("failure", "FunctionalSV, Whittle"): _curves_failed(fit, condition, fit.obs_cov)}


def _garch(condition: Condition, rng: np.random.Generator) -> Outcomes:
    n = 3 * condition.n
    returns, _ = intraday(replace(condition, n=n), rng)
    fit = FunctionalGARCH(2).fit(returns[:n])
    return {
        **_held("FunctionalGARCH, return band", fit.one_step_forecasts(returns[n:]), returns[n:]),
        ("failure", "FunctionalGARCH"): not fit.converged,
    }


def _scalar(
    name: str, law: Literal["estimate", "gaussian"], condition: Condition, rng: np.random.Generator
) -> Outcomes:
    n, a = 5 * condition.n, 1 - (1 - condition.coefficient) / 5
    condition = replace(condition, n=n, coefficient=a)
    h = 0.8 * np.sqrt(1 - a**2) * condition.scores(rng, extra=20)[:, 0]
    noise = rng.standard_normal(n) * condition.tails(rng, n)[:, 0]
    returns = condition.with_gaps(rng, np.exp(h[:n] / 2) * noise)
    with warnings.catch_warnings(action="ignore", category=WeakIdentificationWarning):
        fit = ScalarSV(law).fit(returns)
    model = _state(a, np.eye(1) * 0.8**2, np.eye(1) * LOG_SQUARE_VARIANCE)
    bounds, (estimate, error) = fit.forecast(20), fit.to_frame().loc["transition"]
    truth = np.exp(h[n:] / 2)
    return {
        ("coverage", f"{name}, volatility interval"): inside(
            bounds["lower"], truth, bounds["upper"]
        ).mean(),
        ("coverage", f"{name}, a ± 2 s.e."): abs(estimate - a) < _Z * error,
        ("failure", name): _scalar_failed(fit, returns, model),
    }


_CHANGE, _HEAVY = ("variance change",), ("heavy tails",)
_FORMS = "", ", pointwise"
_VOLATILITY_BANDS = "FunctionalSV, volatility band", "FunctionalSV, noise estimated, band"
_SCALAR_MODELS = "ScalarSV", "ScalarSV, noise estimated"
_FUNCTIONAL_LIMITS = (
    *(
        Limit(name + form, _CHANGE, VolatilityForecast, "far too narrow")
        for name in (*_VOLATILITY_BANDS, "FunctionalSV, return band")
        for form in _FORMS
    ),
    *(
        Limit(
            name,
            ("clustered volatility", "short sample"),
            VolatilityForecast,
            "A 95% band holds 90 to 93%",
        )
        for name in _VOLATILITY_BANDS
    ),
    Limit("FunctionalSV, A ± 2 s.e.", _HEAVY, FunctionalSVFit.standard_errors, "heavy-tailed η"),
)
_SCALAR_LIMITS = (
    *(
        Limit(f"{name}, volatility interval", _CHANGE, ScalarSVFit.forecast, "too narrow")
        for name in _SCALAR_MODELS
    ),
    *(
        Limit(f"{name}, volatility interval", _HEAVY, ScalarSVFit.forecast, "lies too low")
        for name in _SCALAR_MODELS
    ),
    *(
        Limit(f"{name}, a ± 2 s.e.", ("short sample",), ScalarSVFit.to_frame, "a few hundred days")
        for name in _SCALAR_MODELS
    ),
    Limit("ScalarSV, a ± 2 s.e.", _HEAVY, ScalarSVFit.to_frame, "heavy-tailed η"),
)
_GARCH_LIMITS = tuple(
    Limit(f"FunctionalGARCH, return band{form}", _CHANGE, GARCHForecast.band, "too narrow")
    for form in _FORMS
)
TRIALS = (
    Trial("FunctionalSV", _functional, 12, limits=_FUNCTIONAL_LIMITS),
    Trial("FunctionalSV, noise estimated", _estimated_noise, 10, limits=_FUNCTIONAL_LIMITS),
    Trial("FunctionalSV, Whittle", _whittle, 6, ("gaps",)),
    Trial("ScalarSV", partial(_scalar, "ScalarSV", "gaussian"), 30, limits=_SCALAR_LIMITS),
    Trial(
        "ScalarSV, noise estimated",
        partial(_scalar, "ScalarSV, noise estimated", "estimate"),
        10,
        limits=_SCALAR_LIMITS,
    ),
    Trial("FunctionalGARCH", _garch, 10, limits=_GARCH_LIMITS),
)
