"""The coverage of the forecasters' 95% bands, and the failures of their iterative fits."""

from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import ftslib as fts
from ftslib.diagnostics.residuals import ResidualDiagnostics
from ftslib.exceptions import InsufficientDataError
from ftslib.forecast.core.rolling import RollingOrigin, rolling_forecasts
from ftslib.studies.robustness.conditions import BASIS, EVERYWHERE, GRID, UNEVEN, Condition
from ftslib.studies.robustness.trials import ALPHA, TAILS, Limit, Outcomes, Trial, inside

_AHEAD = 20
_STEPS = 5
_ORIGINS = 8
_RUINED = 2  # a fit has failed if its error is so many times that of the better naive forecast


def _bands(condition: Condition, rng: np.random.Generator) -> Outcomes:
    scores, (futures, *_, distant) = condition.scores_and_futures(rng, horizon=_STEPS)
    # Both steps learn from one record of past errors, which is most of the work.
    rolling = RollingOrigin(
        fts.FunctionalVAR(1, 3), condition.observe(rng, scores), _STEPS, beyond=True
    )
    origin = range(condition.n, condition.n + 1)
    forecast, later = (next(rolling.forecasts(origin, step))[1] for step in (1, _STEPS))
    t, outcomes = np.linspace(0, 1, 101), {}
    for method in ("uniform", "pointwise", "aue", "aue_asymmetric", "scheffe"):
        band = forecast.band(method=method)
        held = inside(band.lower(t), futures(t), band.upper(t))
        outcomes[f"band, {method}"] = np.mean(held if method == "pointwise" else held.all(axis=1))
    updates = [(forecast.update(GRID[:4], futures[k](GRID[:4])[0]), futures[k]) for k in range(3)]
    outcomes["band, updated"] = np.mean([new.band().covers(curve) for new, curve in updates])
    band = later.band()
    held = inside(band.lower(GRID), distant(GRID), band.upper(GRID))
    outcomes[f"band, {_STEPS} steps ahead"] = held.all(axis=1).mean()
    with suppress(InsufficientDataError):  # these levels need 39 past errors
        low, high = forecast.quantiles(TAILS, t, target="curve")[:, 0]
        outcomes["quantiles"] = inside(low, futures(t), high).mean()
    low, high = np.quantile(forecast.simulate(seed=rng, t=GRID)[:, 0].mean(axis=1), TAILS)
    outcomes["simulate, a curve's mean"] = inside(low, futures(GRID).mean(axis=1), high).mean()
    return {("coverage", f"Forecast.{name}"): share for name, share in outcomes.items()}


def _rolling(name: str, model: Any, condition: Condition, rng: np.random.Generator) -> Outcomes:
    """A slow model is judged at several origins, which share nearly all its past errors."""
    n, extra = condition.n, condition.n // 5
    scores, _, alternatives = condition.scores_and_alternatives(rng, extra)
    samples, design = replace(condition, n=n + extra).measure(rng, scores), BASIS.evaluate(GRID).T
    held, errors = [], np.zeros(3)
    for origin, forecast in rolling_forecasts(model, samples, n, 1):
        if (origin - n) % max(1, extra // _ORIGINS) == 0:
            band, coming = forecast.band(target="observed"), alternatives[origin - n] @ design
            held.append(inside(band.lower(GRID), coming, band.upper(GRID)).all(axis=1))
            naive = scores[:origin].mean(axis=0) @ design, scores[origin - 1] @ design
            errors += [np.mean((coming - guess) ** 2) for guess in (forecast.mean(GRID), *naive)]
    return {
        ("coverage", f"{name}, band"): np.mean(held),
        ("failure", name): not errors[0] < _RUINED * errors[1:].min(),
    }


def _diagnose(condition: Condition, rng: np.random.Generator) -> Outcomes:
    checks = fts.FunctionalVAR(1, 5).fit(condition.curves(rng)).diagnose()
    return {
        ("size", f"diagnose, {name}"): p < ALPHA for name, p in checks.to_frame()["p-value"].items()
    }


def _fit(name: str, model: Any, condition: Condition, rng: np.random.Generator) -> Outcomes:
    # Three scores, so that no model loses to a naive forecast merely by leaving some out.
    curves = fts.smooth(
        fts.Impute()(condition.measure(rng, condition.scores(rng, extra=_AHEAD))), fts.Fourier(3)
    )
    fit, coefs = model.fit(curves[: condition.n]), curves.coefs
    origins = range(condition.n, len(curves))
    guesses = (
        np.vstack([fit.forecast(history=curves[:k]).mean.coefs for k in origins]),
        coefs[: condition.n].mean(axis=0),
        coefs[condition.n - 1 : -1],
    )
    ours, *naive = (np.sum((coefs[condition.n :] - guess) ** 2) for guess in guesses)
    return {
        ("failure", name): not (getattr(fit, "converged", True) and ours < _RUINED * min(naive))
    }


_ITERATIVE = {
    "FunctionalVARMA": fts.FunctionalVARMA(1, 1, 3),
    "ScoreWise, ARIMA": fts.ScoreWise("arima", n_components=3),
    "ScoreWise, ETS": fts.ScoreWise("ets", n_components=3),
    "ExponentialSmoothing": fts.ExponentialSmoothing(),
    "DieboldLi, estimated decay": fts.DieboldLi("estimate"),
    "HourlyAR, Hsieh-Manski": fts.HourlyAR(estimator="hsieh-manski"),
}
_CALMER = "look calmer than they were"
_BAND_LIMITS = (
    *(
        Limit(f"Forecast.{name}", ("gaps",), fts.Forecast.band, _CALMER)
        for name in (
            "band, uniform",
            "band, pointwise",
            "band, updated",
            f"band, {_STEPS} steps ahead",
        )
    ),
    Limit("Forecast.quantiles", ("gaps",), fts.Forecast.quantiles, _CALMER),
    Limit("Forecast.simulate, a curve's mean", ("gaps",), fts.Forecast.simulate, _CALMER),
    Limit(
        "Forecast.simulate, a curve's mean",
        ("heavy tails",),
        fts.Forecast.simulate,
        "tails are heavy",
    ),
    Limit("Forecast.band, aue", EVERYWHERE, fts.Forecast.band, "Aue's bands hold too little"),
    Limit(
        "Forecast.band, aue_asymmetric",
        EVERYWHERE,
        fts.Forecast.band,
        "Aue's bands hold too little",
    ),
    Limit("Forecast.band, scheffe", EVERYWHERE, fts.Forecast.band, "can miss most whole curves"),
)
_DIAGNOSE_LIMITS = tuple(
    Limit(
        f"diagnose, {name}",
        UNEVEN,
        ResidualDiagnostics,
        "all but the robust test reject too often",
    )
    for name in ("portmanteau", "stationarity")
)
TRIALS = (
    Trial("diagnose", _diagnose, 40, limits=_DIAGNOSE_LIMITS),
    Trial("forecast bands", _bands, 15, limits=_BAND_LIMITS),
    Trial("FunctionalARX", partial(_rolling, "FunctionalARX", fts.FunctionalARX()), 3),
    Trial("Auto", partial(_rolling, "Auto", fts.Auto()), 3),
    *(Trial(name, partial(_fit, name, model), 6) for name, model in _ITERATIVE.items()),
)
