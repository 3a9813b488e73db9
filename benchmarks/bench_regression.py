"""Auto and FunctionalARX on hourly prices, with holidays and two series known in advance."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import ftslib as fts
from benchmarks.harness import Row, duration, growth, measure, peak_mb


def market(days: int, ahead: int = 1) -> tuple[fts.Samples, dict[str, Any]]:
    """Simulated prices and their inputs, so that nothing need be downloaded."""
    hours, dates = np.arange(24), pd.date_range("1800-01-01", periods=days + ahead)
    noise = np.random.default_rng(0).normal(size=(3, len(dates) * 24))
    weather, wind, rest = lfilter([0.25], [1, -0.97], noise).reshape(3, -1, 24)
    load = 50 - 8 * np.cos(hours * np.pi / 12) - 9 * (dates.day_of_week >= 5)[:, None] + 3 * weather
    prices = 35 + 12 * np.sinh((load - 6 * np.abs(wind) - 43) / 12) + 3 * rest
    known = {"load": load, "wind": np.abs(wind)}
    return fts.Samples(prices, hours, dates)[:days], {
        "known": {name: fts.Samples(values, hours, dates) for name, values in known.items()},
        "holidays": dates[dates.day_of_year.isin([1, 121, 276, 359, 360])],
    }


def within(work: str, call: Callable[[], Any], seconds: float) -> Row:
    taken, memory = measure(call)[1], peak_mb(call)
    target, met = f"{duration(seconds)}, 1 GB", taken <= seconds and memory <= 1000
    return Row(work, taken, memory, "", f"{taken / seconds:.0%} of the time allowed", target, met)


def forecast(days: int, horizon: int) -> Callable[[], Any]:
    prices, inputs = market(days, horizon)
    return lambda: fts.Auto().fit(prices, **inputs).forecast(horizon).band(target="observed")


def backtest(days: int) -> Callable[[], Any]:
    """The days follow four years of others, which fill the regression's window."""
    prices, inputs = market(1456 + days)
    return partial(fts.backtest, fts.FunctionalARX(), prices, 1456, level=None, **inputs)


def rows() -> Iterator[Row]:
    forecast(40, 1)()  # imports
    prices, inputs = market(2184)
    yield within(
        "Auto: backtest of 728 days of 2,184, with daily updates and bands",
        partial(fts.backtest, fts.Auto(), prices, 1456, **inputs),
        30,
    )
    yield within(
        "Auto: one forecast and its band, three years of hourly data", forecast(1095, 1), 2
    )
    yield from growth("FunctionalARX: backtest of n days", backtest, 30)
