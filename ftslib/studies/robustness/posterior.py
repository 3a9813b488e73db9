"""The Bayesian model's 95% intervals, and whether its chains converge."""

import warnings

import numpy as np

from ftslib._checks import Array
from ftslib.exceptions import ConvergenceWarning
from ftslib.fda.samples import Samples
from ftslib.studies.robustness.conditions import BASIS, EVERYWHERE, GRID, Condition
from ftslib.studies.robustness.trials import TAILS, Limit, Outcomes, Trial, inside
from ftslib.volatility.bayesian import BayesianFSV, Posterior, value_at_risk

_NOISE = 0.2


def _noisy(condition: Condition, rng: np.random.Generator, scores: Array) -> Samples:
    samples = condition.measure(rng, scores)
    return samples.with_values(samples.values + rng.normal(0, _NOISE, samples.values.shape))


def _intervals(condition: Condition, rng: np.random.Generator) -> Outcomes:
    scores, scales, alternatives = condition.scores_and_alternatives(rng, 1)
    curves = alternatives[0] @ BASIS.evaluate(GRID).T
    measured = curves + rng.normal(0, _NOISE, curves.shape)
    samples = _noisy(condition, rng, scores[:-1])
    # One short chain places a 95% interval well enough, and its warning must excuse nothing.
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        posterior = BayesianFSV(2).fit(samples, draws=200, chains=1, warmup=100, seed=rng)
    values = posterior.predict_values(GRID, seed=rng)
    held = {
        "predict": _within(posterior.predict(seed=rng)(GRID), curves),
        "predict_values": _within(values, measured),
        "interval for Ψ": _within(posterior.draws["psi"][0], condition.coefficient * np.eye(2)),
        # The loss is the mean of the day's measurements.
        "value_at_risk": measured.mean(axis=1) <= value_at_risk(values.mean(axis=1)),
    }
    if condition.freedom is None:  # a heavy tail and a high variance cannot be told apart
        held["band for h"] = _within(posterior.paths["h"][0, ..., 0], 2 * np.log(scales[:-1]))
    return {("coverage", f"BayesianFSV, {name}"): each.mean() for name, each in held.items()}


def _within(draws: Array, truth: Array) -> np.ndarray:
    low, high = np.quantile(draws, TAILS, axis=0)
    return inside(low, truth, high)


def _convergence(condition: Condition, rng: np.random.Generator) -> Outcomes:
    posterior = BayesianFSV(2).fit(_noisy(condition, rng, condition.scores(rng)), seed=rng)
    return {("failure", "BayesianFSV"): not posterior.converged}


_LIMITS = (
    Limit("BayesianFSV, predict", EVERYWHERE, Posterior.predict, "lack the components left out"),
    *(
        Limit(
            f"BayesianFSV, {name}", ("variance change",), Posterior.predict_values, "lately tripled"
        )
        for name in ("predict_values", "value_at_risk")
    ),
)
TRIALS = (
    Trial("BayesianFSV, intervals", _intervals, 10, limits=_LIMITS),
    Trial("BayesianFSV", _convergence, 2),
)
