"""The sample paths of the models for curves that trend, and their intervals for life expectancy."""

from dataclasses import replace

import numpy as np

import ftslib as fts
from ftslib._checks import Array
from ftslib.forecast.models.hyndman_ullah import HyndmanUllahFit
from ftslib.forecast.models.lee_carter import LeeCarterFit
from ftslib.studies.robustness.conditions import EVERYWHERE, GRID, Condition
from ftslib.studies.robustness.trials import TAILS, Limit, Outcomes, Trial, inside

_YEARS = 5
_PATHS = 400
_LOG_RATES = np.linspace(-4, 0, len(GRID))
_UNIT = 0.005  # of log rate, so that 200 years lower the rates by a factor of e


def _populations(
    condition: Condition, rng: np.random.Generator, horizon: int
) -> tuple[fts.Samples, fts.Samples, Array]:
    """Two series about one level that falls as a random walk, and many futures of the first."""
    steps, later = replace(condition, coefficient=1.0).scores_and_futures(rng, horizon=horizon)
    level = steps[:, :1] - np.arange(condition.n)[:, None]
    scores, futures = condition.scores_and_futures(rng, horizon=horizon)
    own = fts.Samples(level + condition.measure(rng, scores).values, GRID)
    other = fts.Samples(level + condition.curves(rng)(GRID), GRID)  # a covariate may have no gaps
    return own, other, later[-1].coefs[:, :1] - (condition.n - 1 + horizon) + futures[-1](GRID)


def _fits(own: fts.Samples, other: fts.Samples) -> dict[str, LeeCarterFit | HyndmanUllahFit]:
    return {
        "LeeCarter": fts.LeeCarter().fit(own),
        "HyndmanUllah": fts.HyndmanUllah().fit(own),
        "HyndmanUllah, coherent": fts.HyndmanUllah(coherent=True).fit(own, covariates=other),
    }


def _paths(condition: Condition, rng: np.random.Generator) -> Outcomes:
    own, other, coming = _populations(condition, rng, 1)
    outcomes = {}
    for name, fit in _fits(own, other).items():
        low, high = np.quantile(fit.simulate(1, _PATHS, seed=rng)[:, 0], TAILS, axis=0)
        outcomes[f"{name}, simulate"] = inside(low, coming, high)
        if isinstance(fit, LeeCarterFit):
            band = fit.trend_band()
            outcomes[f"{name}, trend_band"] = inside(band.lower(GRID), coming, band.upper(GRID))
    return {("coverage", name): held.mean() for name, held in outcomes.items()}


def _life_expectancy(condition: Condition, rng: np.random.Generator) -> Outcomes:
    own, other, coming = _populations(condition, rng, _YEARS)
    outcomes = {}
    for name, fit in _fits(own, other).items():
        low, high = np.quantile(_life(fit.simulate(_YEARS, _PATHS, seed=rng)[:, -1]), TAILS)
        outcomes[name] = inside(low, _life(coming), high)
    return {
        ("coverage", f"{name}, life expectancy"): held.mean() for name, held in outcomes.items()
    }


def _life(values: Array) -> Array:
    """The models are linear, so their forecasts can be turned into log rates afterwards."""
    return fts.life_expectancy(np.exp(_LOG_RATES + 1 + _UNIT * values))


_SIMULATORS = {
    "LeeCarter": LeeCarterFit.simulate,
    "HyndmanUllah": HyndmanUllahFit.simulate,
    "HyndmanUllah, coherent": HyndmanUllahFit.simulate,
}
_LIMITS = (
    Limit("LeeCarter, trend_band", EVERYWHERE, LeeCarterFit.trend_band, "much too narrow"),
    *(
        Limit(f"{name}, {use}", ("variance change",), owner, "or in the variance")
        for name, owner in _SIMULATORS.items()
        for use in ("simulate", "life expectancy")
    ),
)
TRIALS = (
    Trial("trending paths", _paths, 15, limits=_LIMITS),
    Trial("life expectancy", _life_expectancy, 15, limits=_LIMITS),
)
