"""What a series' zeros say about its future: a floor, and points that stay at zero."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ftslib._checks import Array
from ftslib.fda.samples import Samples

_DORMANT_CURVES = 30
_FEWEST_CURVES = 10


@dataclass(frozen=True, eq=False)
class Zeros:
    """Keeps forecasts and limits to what the ``past`` measurements have kept to.

    If something ``may_wake`` a point that has lately been zero, only those that always were stay.
    """

    past: Samples
    may_wake: bool = False

    def woken_by(self, t: Array, values: Array) -> bool:
        """Whether these new measurements are not zero at some point that has lately been."""
        return bool((self._at(self._lately, t) & (values != 0)).any())

    def forecast(self, values: Array, t: Array) -> Array:
        """Never negative if the past never was, and zero where the last 30 curves were."""
        values = self.floored(values)
        return np.where(self._at(self._dormant, t), 0.0, values) if self._dormant.any() else values

    def limits(self, lower: Array, upper: Array, t: Array, closes: bool) -> tuple[Array, Array]:
        """Limits that hold the forecast. If ``closes``, they meet where all values were zero."""
        lower, upper = self.floored(lower), self.floored(upper)
        if self._dormant.any():
            dormant = self._at(self._dormant, t)
            lower, upper = (
                np.where(dormant & (lower > 0), 0, lower),
                np.where(dormant & (upper < 0), 0, upper),
            )
        return (self.closed(lower, t), self.closed(upper, t)) if closes else (lower, upper)

    def floored(self, values: Array) -> Array:
        """The same array, unless it is negative somewhere and the past never was."""
        return np.maximum(values, 0) if (values < 0).any() and self._never_negative else values

    def closed(self, values: Array, t: Array) -> Array:
        """The values, with zero wherever the past has always been zero."""
        return np.where(self._at(self._always, t), 0.0, values) if self._dormant.any() else values

    @cached_property
    def _never_negative(self) -> bool:
        return not (self.past.values < 0).any()

    @cached_property
    def _dormant(self) -> np.ndarray:
        return self._always if self.may_wake and self._lately.any() else self._lately

    @cached_property
    def _lately(self) -> np.ndarray:
        return _all_zero(self.past.values[-_DORMANT_CURVES:])

    @cached_property
    def _always(self) -> np.ndarray:
        always = self._lately & _all_zero(self.past.values)
        if (_all_zero(self.past.values[:_FEWEST_CURVES]) & ~always).any():
            # Some points have woken, as dawn does in spring, so their neighbours may be next.
            padded = np.pad(always, 1, constant_values=True)
            return always & padded[2:] & padded[:-2]
        return always

    def _at(self, mask: np.ndarray, t: Array) -> np.ndarray:
        return np.interp(t, self.past.grid, mask) > 1 - 1e-9


def _all_zero(values: Array) -> np.ndarray:
    zeros = (values == 0).sum(axis=0)
    return (zeros == np.isfinite(values).sum(axis=0)) & (
        2 * zeros >= max(len(values), _FEWEST_CURVES)
    )
