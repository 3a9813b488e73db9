"""Out-of-sample errors and coverage of mortality forecasts, many years ahead."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any
from warnings import catch_warnings

import numpy as np
import pandas as pd

import ftslib as fts
from ftslib._checks import Array
from ftslib.exceptions import AssumptionWarning, InsufficientDataError
from ftslib.fda.samples import Samples
from ftslib.forecast.core.base import Forecaster
from ftslib.forecast.core.rolling import RollingOrigin
from ftslib.forecast.models.hyndman_ullah import HyndmanUllahFit
from ftslib.forecast.models.lee_carter import LeeCarterFit

SEXES = ("female", "male")
_PATHS = 200


def log_rates(name: str, first_year: int, oldest: int = 100) -> dict[str, Samples]:
    """The log death rates of each sex in a data set, from ``first_year`` and up to that age."""
    logs = {}
    for sex in SEXES:
        table = fts.datasets.load(name, sex).to_frame().loc[first_year:, :oldest]
        logs[sex] = Samples(
            np.log(table), table.columns, name="log death rate", grid_name="age (years)"
        )
    return logs


def rolling_scores(
    model: Forecaster[Any],
    rates: Samples,
    other: Samples,
    start: int,
    horizons: Sequence[int],
    level: float,
    seed: int = 0,
) -> pd.DataFrame:
    """A row for each origin from ``start`` curves on, and each horizon that the data reaches.

    The columns are the mean squared error of the log rates and the error in life expectancy at
    birth; then, for each kind of interval that the model has, the share of the ages that it held,
    and whether it held the life expectancy. ``other`` is the other sex, for a model that takes it.
    """
    ages, tails, rows = rates.grid, [(1 - level) / 2, (1 + level) / 2], {}
    covariates = other if "covariates" in model.takes else None
    rolling = RollingOrigin(model, rates, max(horizons), covariates=covariates, beyond=True)
    for h in horizons:
        for origin, forecast in rolling.forecasts(range(start, len(rates) - h + 1), h):
            actual, centre, fit = rates.values[origin + h - 1], forecast.mean(ages)[0], forecast.fit
            bands, paths = {}, {}
            # Too few past errors leave NaN, and those that overlap are what is being judged.
            with (
                suppress(InsufficientDataError),
                catch_warnings(action="ignore", category=AssumptionWarning),
            ):
                bands["past errors"] = forecast.band(level, "pointwise", "observed").limits(ages)
                paths["past errors"] = forecast.simulate(_PATHS, seed=seed)[:, -1]
            if isinstance(fit, LeeCarterFit | HyndmanUllahFit):
                paths["model"] = fit.simulate(h, _PATHS, seed=seed)[:, -1]
                bands["model"] = tuple(np.quantile(paths["model"], tails, axis=0)[:, None])
            if isinstance(fit, LeeCarterFit):
                bands["published"] = fit.trend_band(h, level).limits(ages)

            row = {"MSE": np.mean((actual - centre) ** 2), "life": _life(actual) - _life(centre)}
            for kind, (lower, upper) in bands.items():
                row[f"ages, {kind}"] = np.mean((lower[-1] <= actual) & (actual <= upper[-1]))
            for kind, draws in paths.items():
                least, most = np.quantile(_life(draws), tails)
                row[f"life, {kind}"] = float(least <= _life(actual) <= most)
            rows[h, rates.index[origin - 1]] = row
    return pd.DataFrame.from_dict(rows, orient="index", dtype=float).rename_axis(
        ["horizon", "origin"]
    )


def rolling_error(
    model: Forecaster[Any], rates: Samples, other: Samples, start: int, horizon: int
) -> float:
    """The root of the mean "MSE" of :func:`rolling_scores`, without the cost of its intervals."""
    covariates = other if "covariates" in model.takes else None
    run = fts.backtest(model, rates, start, horizon, level=None, covariates=covariates)
    return float(
        np.sqrt(np.mean((run.forecasts(rates.grid) - rates.values[start + horizon - 1 :]) ** 2))
    )


def _life(log_rates: Array) -> Array:
    return fts.life_expectancy(np.exp(log_rates))
