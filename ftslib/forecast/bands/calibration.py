"""From past forecast errors to the half-width of a band.

The half-width is quantile × spread(t) × recent size. Each past error is scored by its largest
multiple of spread(t) × the size then recent, and the quantile is taken over those scores.
"""

import numpy as np
from scipy.linalg import solve_banded

from ftslib._checks import Array

WINDOW = 250  # the most errors that are kept
BURN_IN = 0.2  # the first fits have seen too few curves to stand for the present one
DISCOUNT = 0.9  # of the exponentially weighted size
OUTLIER_CAP = 3.0  # in median squared errors; a larger error counts as this much in the spread
PRIOR_ERRORS = 3  # the spread is shrunk towards a constant as if by this many errors
LEARNING_RATE = 0.005  # of the adaptive level, as in Gibbs and Candès; more widens it by chance
MARGIN_CAP = 1.5  # how far a limit may lie, in multiples of the largest past error
ERRORS_FOR_TWO_CAPS = 30  # with fewer, the two sides' largest errors differ by chance
FEWEST_SPANS = 2  # of the horizon, that the errors must cover to count as more than one
_FEWEST_AFTER_BURN_IN = 30
_LEVELS = np.linspace(0, 1, 101)


def errors_needed(level: float) -> int:
    """A new error tops all of M others with chance 1/(M + 1), which must not exceed 1 - level."""
    return max(5, int(np.ceil(level / (1 - level) - 1e-9)))


def window(level: float) -> int:
    """How many of the latest errors are used."""
    return max(WINDOW, 2 * errors_needed(level))


def margins(errors: Array, level: float, step: int, uniform: bool) -> Array:
    """The distances below and above a forecast, from errors (M, points), oldest first."""
    return np.minimum(
        half_width(settled(errors, level), level, step, uniform), caps(errors)[:, None]
    )


def caps(errors: Array) -> Array:
    """The furthest that a lower and an upper limit may lie from the forecast.

    After a burst of jumps, a high score times a high recent size can dwarf every error. And jams
    make speeds far too low, never far too high, so each side answers to its own record.
    """
    largest = np.array([-np.nanmin(errors), np.nanmax(errors)])
    if len(errors) < ERRORS_FOR_TWO_CAPS:
        return np.full(2, MARGIN_CAP * largest.max())
    return MARGIN_CAP * np.maximum(largest, _mean_of_seen(np.abs(errors)))


def settled(errors: Array, level: float) -> Array:
    """The errors without the oldest fifth, as far as enough of them remain."""
    spare = max(0, len(errors) - max(_FEWEST_AFTER_BURN_IN, errors_needed(level)))
    return errors[min(int(BURN_IN * len(errors)), spare) :]


def half_width(errors: Array, level: float, step: int, uniform: bool) -> Array:
    """The half-width at each point, before the caps, from errors made ``step`` ahead."""
    seen = np.isfinite(errors)
    squares = errors**2  # arrays of this size are changed in place: a backtest makes thousands
    squares[~seen] = 0
    if not squares.any():
        return np.zeros(errors.shape[1])
    size_then, size_now = recent_size(errors, step)
    squares /= size_then[:, None] ** 2
    variance_without, variance = _variance(squares, seen)
    squares /= variance_without
    scores = np.sqrt(squares.max(axis=1) if uniform else squares[seen])
    if uniform:
        level = _adapted_level(scores, level)
    # This rule puts the quantile at rank level·(M + 1), as conformal prediction asks.
    return np.quantile(scores, level, method="weibull") * np.sqrt(variance) * size_now


def recent_size(errors: Array, step: int) -> tuple[Array, float]:
    """The weighted mean size of the errors known when each forecast was made, and known now."""
    sizes = np.sqrt(_mean_of_seen(errors**2, axis=1))
    if not sizes.any():
        return np.ones(len(sizes)), 0.0
    recursion = np.array([np.ones(len(sizes) + 1), np.full(len(sizes) + 1, -DISCOUNT)])
    inputs = np.append(sizes[:10].mean(), (1 - DISCOUNT) * sizes)
    # The floor keeps a run of perfect forecasts from dividing by zero.
    recent = np.maximum(solve_banded((1, 0), recursion, inputs), 0.01 * sizes.mean())
    return recent[np.maximum(np.arange(len(sizes)) + 1 - step, 0)], float(recent[-1])


def _mean_of_seen(values: Array, axis: int | None = None) -> Array:
    """NumPy's nanmean, without its copy when there is no gap."""
    means = values.mean(axis=axis)
    return np.asarray(np.nanmean(values, axis=axis) if np.isnan(means).any() else means)


def _variance(squares: Array, seen: np.ndarray) -> tuple[Array, Array]:
    """The mean square at each point: without each error in turn, and with all of them.

    Leaving an error out of its own yardstick makes it comparable with one that is yet to come.
    """
    energy = squares.sum(axis=1) / seen.sum(axis=1)
    cap = OUTLIER_CAP * np.median(energy[energy > 0])
    capped = squares * (cap / np.maximum(energy, cap))[:, None]
    total, count = capped.sum(axis=0), seen.sum(axis=0)
    total, count = total + PRIOR_ERRORS * total.sum() / count.sum(), count + PRIOR_ERRORS
    without = np.subtract(total, capped, out=capped)
    without /= count - 1  # in a gap the square is zero, whatever it is divided by
    return without, total / count


def _adapted_level(scores: Array, level: float) -> float:
    """Adaptive conformal inference (Gibbs and Candès 2021), replayed over the past scores.

    The working level rises after each miss and sinks a little after each hit. It is tracked for
    a ladder of levels and sorted, so that a higher level never gives a narrower band.
    """
    beaten = np.tril(scores[None, :] < scores[:, None], -1).sum(axis=1)
    ranks = (beaten + 0.5) / np.arange(1, len(scores) + 1)
    working, allowance = _LEVELS.copy(), 1 - _LEVELS
    for rank in ranks[errors_needed(0.95) :]:
        working += LEARNING_RATE * ((rank > working) - allowance)
    return float(np.clip(np.interp(level, _LEVELS, np.sort(working)), 0, 1))
