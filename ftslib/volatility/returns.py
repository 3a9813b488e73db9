"""From prices to return curves, and the rule for returns that are not real."""

import numpy as np
import pandas as pd
from scipy import ndimage

from ftslib._checks import Array, check_flag, check_integer
from ftslib.fda.labels import check_oldest_first, describe
from ftslib.fda.samples import Samples

_ZERO = 1e-10  # as a share of the day's largest return; anything smaller is rounding error
_FEWEST_ZEROS = 20
_TICK_STEPS = 4, 7  # so few to so many of a day's smallest steps must be whole numbers of ticks
_OFF_TICK = 0.08  # by how much they may miss, as a log return's tick drifts with the price
_MOST_TICKS = 4  # in the day's smallest step
_FINEST_TICK = 12  # ticks in the largest of those steps; a finer one seldom causes a zero


def intraday_returns(
    prices: Samples, *, every: int = 1, cumulative: bool = True, stale: int = 5
) -> Samples:
    """Log returns within each day, in per cent.

    Parameters
    ----------
    prices : Samples
        One day a row. The first column is the opening price.
    every : int, default 1
        Keep one price in this many, after looking for stale ones.
    cumulative : bool, default True
        Measure each return from the open; if False, from the previous price kept.
    stale : int, default 5
        A price that is repeated this many times in a row has not been updated. The repeats
        become missing, and so does any return that needs one.

    Examples
    --------
    >>> import ftslib as fts
    >>> prices = fts.Samples([[100, 101, 101, 101, 99]])
    >>> fts.intraday_returns(prices, stale=2).values.round(1)
    array([[ 1., nan, nan, -1.]])
    """
    check_samples(prices, "prices")
    check_flag(cumulative, "cumulative")
    every, stale = check_integer(every, "every"), check_integer(stale, "stale")
    if (prices.values <= 0).any():
        day = describe(prices.index, int((prices.values <= 0).any(axis=1).argmax()))
        raise ValueError(f"Prices must be positive, but {day} has one that is not. Set it to NaN.")
    grid = prices.grid[::every]
    if len(grid) < 3:
        raise ValueError(f"every = {every} leaves fewer than two returns a day. Lower it.")
    live = np.where(_long_runs(_repeats(prices.values), stale), np.nan, prices.values)
    logs = 100 * np.log(live[:, ::every])
    return Samples(
        logs[:, 1:] - (logs[:, :1] if cumulative else logs[:, :-1]),
        grid[1:],
        prices.index,
        domain=(grid[0], grid[-1]),
        name="return since the open (%)" if cumulative else "return (%)",
        grid_name=prices.grid_name,
    )


def log_squares(returns: Array, cumulative: bool, stale: int, tick: float | None = None) -> Array:
    """log r², with NaN for every return that is missing, zero or stale.

    Given the usual ``tick``, a zero counts as that over 2π, or as the day's own tick over 2π if it
    shows one. By Stirling's formula, log r² then keeps the mean that it had before rounding.
    """
    zero, dead = _zero_and_stale(returns, cumulative, stale)
    size = np.where(zero, np.nan, np.abs(returns))
    if tick is not None:
        ticks = np.nan_to_num(_daily_ticks(_steps(returns, cumulative)), nan=tick)
        size = np.where(zero, ticks[:, None] / (2 * np.pi), size)
    return 2 * np.log(np.where(dead, np.nan, size))


def find_rounding(returns: Array, cumulative: bool, stale: int) -> tuple[float, float | None]:
    """The share of live steps that are zero, and the usual tick if rounding explains them.

    A step of one tick is twice as common as a zero. So the z smallest other steps reach the tick,
    if z are zero, and few are under half of it. Without ticks, half of them would be.
    """
    steps = _steps(returns, cumulative)
    zero, dead = _zero_and_stale(steps, False, stale)
    sizes, zeros = np.abs(steps[np.isfinite(steps) & ~zero & ~dead]), (zero & ~dead).sum(axis=1)
    count = int(zeros.sum())
    share = count / max(count + len(sizes), 1)
    if count < _FEWEST_ZEROS or not len(sizes):
        return share, None
    tick = float(np.quantile(sizes, min(count / len(sizes), 0.5)))
    hollow = np.sum(sizes < tick / 2) < count / 4
    # If the price wanders far, its ticks fill that hollow, and only single days show them.
    return share, tick if hollow or zeros @ np.isfinite(_daily_ticks(steps)) > count / 2 else None


def _zero_and_stale(returns: Array, cumulative: bool, stale: int) -> tuple[np.ndarray, np.ndarray]:
    zero = _negligible(returns)
    if cumulative:
        return zero, _long_runs(_repeats(returns), stale)
    dead = _long_runs(zero, stale)
    dead[:, 1:] |= dead[:, :-1].copy()  # the return that ends a stretch holds all its movement
    return zero, dead


def _steps(returns: Array, cumulative: bool) -> Array:
    return np.diff(returns, axis=1) if cumulative else returns


def _negligible(values: Array) -> np.ndarray:
    size = np.abs(values)
    return size <= _ZERO * np.nan_to_num(size).max(axis=1, keepdims=True, initial=0.0)


def _daily_ticks(steps: Array) -> Array:
    """Each day's tick, of which its smallest steps are whole multiples; NaN if they are not."""
    ticks = np.full(len(steps), np.nan)
    if steps.shape[1] < (tried := int(np.clip(steps.shape[1] // 3, *_TICK_STEPS))):
        return ticks
    small = np.sort(np.where(_negligible(steps), np.nan, np.abs(steps)), axis=1)[:, :tried]
    for count in range(_MOST_TICKS, 0, -1):
        multiples = count * small / small[:, :1]
        whole = np.abs(multiples - multiples.round()).max(axis=1) < _OFF_TICK
        whole &= multiples[:, -1] < _FINEST_TICK + 0.5
        ticks[whole] = small[whole, 0] / count
    return ticks


def check_returns(returns: Samples, name: str, after: pd.Index | None = None) -> None:
    """Refuse what is not a series of days in order, or does not follow the dates ``after``."""
    check_samples(returns, name)
    index = returns.index
    check_oldest_first(index)
    dated = isinstance(index, pd.DatetimeIndex | pd.PeriodIndex)
    if dated and after is not None and after.dtype == index.dtype and index[0] <= after[-1]:
        raise ValueError(
            f"The {name} days must follow those that were fitted, but {describe(index, 0)} does "
            "not. Drop the days that overlap."
        )


def check_samples(samples: object, name: str) -> None:
    """Refuse anything but a non-empty ``Samples``."""
    if not isinstance(samples, Samples):
        raise TypeError(
            f"{name} must be Samples, not smoothed, with one day in each row; got "
            f"{type(samples).__name__}. Use ftslib.Samples(values, grid)."
        )
    if not len(samples):
        raise ValueError(f"The selection of {name} is empty.")


def _repeats(values: Array) -> np.ndarray:
    return np.diff(values, axis=1, prepend=np.nan) == 0


def _long_runs(flags: np.ndarray, length: int) -> np.ndarray:
    """The flags that belong to a run of at least ``length`` within their row."""
    if length > flags.shape[1] or not flags.any():
        return np.zeros_like(flags)
    return ndimage.binary_opening(flags, np.ones((1, length), dtype=bool))
