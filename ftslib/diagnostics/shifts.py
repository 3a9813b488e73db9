"""Taking a mean that plainly moves out of a series, so that it does not pass for dependence."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import special

from ftslib._checks import Array
from ftslib.diagnostics.persistence import decay_rate, variance_inflation

_MOST_SHIFTS = 8
_SHORTEST_STRETCH = 3  # so that a stretch has a variance, which tells a shift from an outlier
_FALSE_ALARMS = 0.001
_OVERWHELMING = 3  # times the threshold; a slow stationary series can imitate anything less


class Residuals(NamedTuple):
    """A series less its moving mean, which has ``terms`` terms and is ``removed`` in words."""

    values: Array
    terms: int
    removed: str
    overwhelming: bool = False


class ShiftedEnd(NamedTuple):
    """The evidence of a shift too near an end of the series to be fitted as a step."""

    pvalue: float
    caution: str


def shifted_end(series: Array) -> ShiftedEnd | None:
    """Judge the first and the last row by the most distant row that lies inside the series.

    In a stationary series the most distant of m rows is at an end with chance 2/m. If the tails
    fall as fast as x⁻², it is R times as distant as the next with chance R⁻² or less.
    """
    inside = slice(_SHORTEST_STRETCH - 1, 1 - _SHORTEST_STRETCH)
    distances = np.linalg.norm(series - series[inside].mean(axis=0), axis=1)
    end, usual = max(distances[0], distances[-1]), distances[inside].max()
    if end <= _OVERWHELMING * usual:
        return None
    return ShiftedEnd(
        float(2 / (len(distances[inside]) + 2) * (usual / end) ** 2),
        f"The p-value rests on the {'first' if distances[0] == end else 'last'} curve or two, "
        "which lie far from all the others. They may be outliers and no lasting shift. Look at "
        "them, and test without them.",
    )


def burst_caution(centred: Array) -> str:
    """What to say if a tenth of the rows, all in a run, hold most of the sum of squares."""
    n = len(centred)
    length, sums = max(n // 10, 2), np.append(0, np.sum(centred**2, axis=1).cumsum())
    shares = (sums[length:] - sums[:-length]) / sums[-1]
    # In a short series half can be chance, so the bound for independent numbers must be passed too.
    chance = special.betaincinv(length / 2, (n - length) / 2, 1 - _FALSE_ALARMS / n)
    if shares.max() <= max(0.5, chance):
        return ""
    first = int(shares.argmax()) + 1
    return (
        f"Curves {first} to {first + length - 1} hold {shares.max():.0%} of the sum of squares. "
        "They inflate the test's yardstick, so its pass means little. Look there for a run-away, a "
        "start-up transient or outliers, and test without them."
    )


def remove_moving_mean(centred: Array) -> Residuals:
    """Subtract steps or a straight line, whichever fits better, if it is significant."""
    candidates = _without_steps(centred), _without_line(centred)
    return min(candidates, key=lambda residuals: np.sum(residuals.values**2))


def _without_steps(centred: Array) -> Residuals:
    """Split greedily, then undo the weakest split until all that remain are clear."""
    n = len(centred)
    edges, size = _greedy_edges(centred), centred.shape[1]
    least = special.chdtri(size, _FALSE_ALARMS / n) / size  # no threshold is lower, and it is cheap
    while len(edges) > 2:
        counts = np.diff(edges)
        means = np.add.reduceat(centred, edges[:-1]) / counts[:, None]
        residuals = centred - means.repeat(counts, axis=0)
        squares = np.add.reduceat(np.sum(residuals**2, axis=1), edges[:-1])
        # A turbulent stretch is judged by its own variance, and a calm one by the pooled one.
        own = squares / np.maximum(counts - 1, 1)
        noise = np.maximum(own, squares.sum() / (n - len(counts))) / counts
        jumps = np.sum(np.diff(means, axis=0) ** 2, axis=1)
        ratios = jumps / np.maximum(noise[1:] + noise[:-1], 1e-30 * jumps.max() + 1e-300)
        possible = ratios.min() > least or not residuals.any()
        clear = possible and ratios.min() > (threshold := _threshold(residuals, len(counts)))
        for end, inward in ((0, 1), (-1, -1)):
            if clear and counts[end] < _SHORTEST_STRETCH and not _comes_back(means[::inward]):
                clear, ratios[end] = False, -1.0  # it may be an outlier, so is left to shifted_end
        if clear:
            places = ", ".join(map(str, edges[1:-1]))
            overwhelming = ratios.max() > _OVERWHELMING * threshold
            return Residuals(residuals, len(counts), f"a step after curve {places}", overwhelming)
        del edges[1 + int(ratios.argmin())]
    return Residuals(centred, 1, "nothing")


def _comes_back(means: Array) -> bool:
    """Whether the first stretch is nearer to the third than to the second."""
    return len(means) > 2 and bool(np.argmin(np.linalg.norm(means[1:3] - means[0], axis=1)))


def _without_line(centred: Array) -> Residuals:
    n = len(centred)
    time = np.arange(n) - (n - 1) / 2
    line = np.outer(time, time @ centred) / (time @ time)
    residuals = centred - line
    signal, needed = np.sum(line**2), _threshold(residuals, 2) * np.sum(residuals**2) / (n - 2)
    if signal > needed:
        return Residuals(residuals, 2, "a straight line", bool(signal > _OVERWHELMING * needed))
    return Residuals(centred, 1, "nothing")


def _greedy_edges(centred: Array) -> list[int]:
    """The ends of the stretches, after splitting again and again where that explains most."""
    edges, sums = [0, len(centred)], np.vstack([0 * centred[:1], centred.cumsum(axis=0)])
    splits = {(0, len(centred)): _best_split(sums, 0, len(centred))}
    for _ in range(min(_MOST_SHIFTS, len(centred) // 5)):
        start, stop = max(splits, key=splits.__getitem__)
        gain, place = splits.pop((start, stop))
        if not gain > 0:
            break
        edges.append(place)
        splits |= {ends: _best_split(sums, *ends) for ends in pairwise((start, place, stop))}
    return sorted(edges)


def _best_split(sums: Array, start: int, stop: int) -> tuple[float, int]:
    """The most that one split of a stretch takes off the sum of squares, and where."""
    length = stop - start
    # What lies between a shift and an end of the series may be shorter than the shift must be.
    opens, closes = start == 0, stop == len(sums) - 1
    first = 1 if opens and not closes else _SHORTEST_STRETCH
    last = 1 if closes and not opens else _SHORTEST_STRETCH
    before = np.arange(first, length - last + 1)
    if not len(before):
        return 0.0, start
    bridge = (
        sums[start + before] - sums[start] - np.outer(before / length, sums[stop] - sums[start])
    )
    gains = np.sum(bridge**2, axis=1) * length / (before * (length - before))
    return float(gains.max()), start + int(before[gains.argmax()])


def _threshold(residuals: Array, terms: int) -> float:
    """The squared signal-to-noise ratio that chance rarely reaches anywhere in the series."""
    if not residuals.any():
        return 0.0
    residuals = residuals / np.abs(residuals).max()
    covariance = residuals.T @ residuals
    directions = np.trace(covariance) ** 2 / np.sum(covariance**2)
    # Fitting the mean has taken away some persistence, so the rate is raised by a standard error.
    n, rate = len(residuals), decay_rate(residuals, terms)
    inflation = variance_inflation(min(rate + np.sqrt((1 - rate**2) / n), 1 - 1 / n))
    spare = max((n - terms) / np.sqrt(inflation), 2)
    quantile = special.fdtri(directions, directions * spare, 1 - _FALSE_ALARMS / n)
    return float(inflation * quantile)
