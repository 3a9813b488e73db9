"""The Gibbs sampler of the Bayesian volatility model: sweeps a second, mixing and growth."""

import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

import ftslib as fts
from benchmarks.harness import Row, alternate, growth
from ftslib.exceptions import ConvergenceWarning
from ftslib.studies.option_market import simulate_market
from ftslib.volatility.bayesian import Priors
from ftslib.volatility.bayesian.convergence import effective_size
from ftslib.volatility.bayesian.gibbs import Sampler, run_chains
from ftslib.volatility.bayesian.observations import observe

DAYS, COMPONENTS, DRAWS, MARKETS = 250, 5, 10_000, 3
# Simulated log-variances lie between -6 and -11. The paper's N(0, 1) would pin φ to 1.
PRIORS = Priors(mu_var=100)


def mixing(sampler: Sampler, seed: int) -> tuple[np.ndarray, float]:
    """The effective draws of each φ and σ on one market, and the seconds that a sweep took."""
    market, rng = simulate_market(DAYS, COMPONENTS, seed=seed), np.random.default_rng(seed)
    data = observe(market.surfaces, market.pca)
    state = sampler.start(data, rng)
    run_chains(sampler, [state], data, [rng], warmup=500, draws=1, thin=1)
    start = time.process_time()
    draws, _ = run_chains(sampler, [state], data, [rng], warmup=0, draws=DRAWS, thin=40)
    seconds = (time.process_time() - start) / DRAWS
    return effective_size(np.dstack([draws["phi"], draws["sigma"]])), seconds


def short_fit(days: int) -> Callable[[], Any]:
    """A whole fit: smoothing, components, sweeps and diagnostics."""
    surfaces = simulate_market(days, COMPONENTS, seed=0).surfaces
    model = fts.BayesianFSV(COMPONENTS, priors=PRIORS)

    def fit() -> Any:
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
            return model.fit(surfaces, draws=100, warmup=0, chains=1, paths=20, seed=0)

    return fit


def sweep(copies: int) -> Callable[[], None]:
    """One sweep, when every measurement is made ``copies`` times."""
    market, rng = simulate_market(DAYS, COMPONENTS, seed=0), np.random.default_rng(0)
    days = list(market.surfaces)
    values = [np.tile(day.values, copies) for day in days]
    points = [np.tile(day.points, (copies, 1)) for day in days]
    data = observe(fts.ScatteredSamples(values, points), market.pca)
    sampler = Sampler(PRIORS, COMPONENTS, True)
    state = sampler.start(data, rng)
    return lambda: sampler.sweep(state, data, rng)


def rows() -> Iterator[Row]:
    """Speed and mixing at the paper's size, then growth in the days and in the points."""
    full, plain = (Sampler(PRIORS, COMPONENTS, True, *moves) for moves in ((), (0,)))
    sizes, times = zip(*(mixing(full, seed) for seed in range(MARKETS)), strict=True)
    alone = [mixing(plain, seed)[0] for seed in range(MARKETS)]
    seconds = float(np.median(times))
    row = Row(
        f"Gibbs sweep, n = {DAYS}, d = {COMPONENTS}",
        seconds,
        0.0,
        "",
        f"{1 / seconds:,.0f} sweeps a second",
        "1,000",
        seconds <= 1e-3,
    )
    yield row
    yield replace(
        row,
        work=f"Effective draws of each φ and σ in {DRAWS:,}, {MARKETS} markets",
        seconds=seconds * DRAWS,
        baseline=f"interweaving alone: least {np.min(alone):.0f}, median {np.median(alone):.0f}",
        result=f"least {np.min(sizes):.0f}, median {np.median(sizes):.0f}",
        target="about 300",
        met=bool(np.min(sizes) >= 300),
    )
    (_, usual), (_, dense) = alternate(sweep(1), sweep(100))
    work, result = "Gibbs sweep, 100 times the points a day", f"{dense / usual:.3g}× time"
    yield Row(work, dense, 0.0, "about 85 points a day", result, "no growth", dense < 1.5 * usual)
    yield from growth("Bayesian fit of 100 sweeps", short_fit, DAYS)
