"""Changes of scale that steady a spread which grows with the level."""

from dataclasses import KW_ONLY, dataclass, field, replace
from numbers import Real
from typing import Literal

import numpy as np
import pandas as pd
from scipy import special

from ftslib._checks import Array, check_choice
from ftslib.exceptions import InsufficientDataError
from ftslib.fda.labels import describe
from ftslib.fda.samples import Samples
from ftslib.fda.steps import FittedStep, Step

KINDS = ("sqrt", "log", "log1p", "asinh", "boxcox")
_POSITIVE_SHARE = 0.95
_DECISIVE_GAIN = 0.5  # in log-likelihood a value
_COLLAPSE = 1 / 30
_POWERS = np.linspace(0, 1, 21)


@dataclass(frozen=True)
class Transform(Step, FittedStep):
    """Change the scale of the values, to steady a spread that grows with the level.

    Undoing it turns a forecast of the mean into a forecast of the median.

    Parameters
    ----------
    kind : {"sqrt", "log", "log1p", "asinh", "boxcox"}
        With x = value / scale: √x, log x, log(1 + x), asinh x, or (x^λ - 1)/λ. "log1p" allows
        zeros, and "asinh" negative values too.
    power : float, optional
        The λ of "boxcox", at least 0. By default ``fit`` takes the multiple of 0.05 up to 1 under
        which the changes from curve to curve are most likely to have one spread. It then measures
        the values against their geometric mean and keeps their unit, so that errors under
        different powers can be compared.
    scale : float, default 1
        "log1p" and "asinh" are nearly linear below it, and logarithmic above.

    References
    ----------
    Box and Cox (1964). An analysis of transformations. *Journal of the Royal Statistical
    Society B* 26, 211-252.

    Examples
    --------
    >>> import ftslib as fts
    >>> fts.Transform("sqrt")(fts.Samples([[4, 9]])).values
    array([[2., 3.]])
    >>> fts.Transform("boxcox", power=0.5)(fts.Samples([[4, 9]])).values
    array([[2., 4.]])
    """

    kind: Literal["sqrt", "log", "log1p", "asinh", "boxcox"]
    _: KW_ONLY
    power: float | None = None
    scale: float = 1.0
    _unit: float = field(default=1.0, init=False)

    def __post_init__(self) -> None:
        check_choice(self.kind, "kind", KINDS)
        if not (isinstance(self.scale, Real) and 0 < self.scale < np.inf):
            raise ValueError(f"scale must be a positive number; got {self.scale!r}.")
        is_power = isinstance(self.power, Real) and 0 <= self.power < np.inf
        if self.power is not None and not (is_power and self.kind == "boxcox"):
            raise ValueError(f"power is a number of at least 0, for 'boxcox'; got {self.power!r}.")

    def __repr__(self) -> str:
        power = "" if self.power is None else f", power={self.power:g}"
        scale = "" if self.scale == 1 else f", scale={self.scale:g}"
        return f"Transform(kind={self.kind!r}{power}{scale})"

    def fit(self, samples: Samples) -> "Transform":
        """Estimate the power of "boxcox" if it was not given; the others need no estimate."""
        if self.kind != "boxcox" or self.power is not None:
            return self
        self._check_domain(samples)
        likelihoods = [change_likelihood(samples.values, power) for power in _POWERS]
        typical = float(np.exp(np.nanmean(np.log(samples.values))))
        fitted = replace(
            self, power=round(float(_POWERS[np.argmax(likelihoods)]), 2), scale=typical
        )
        object.__setattr__(fitted, "_unit", typical)
        return fitted

    def apply(self, samples: Samples) -> Samples:
        """Transform the values."""
        self._check_domain(samples)
        x = samples.values / self.scale
        if self.kind != "boxcox":
            values = getattr(np, self.kind.replace("asinh", "arcsinh"))(x)
        elif self.power is None:
            raise ValueError("Give the power, or estimate it first with fit(samples).")
        else:
            values = self._unit * special.boxcox(x, self.power)
        return samples.with_values(values, name=f"{self.kind} of {samples.name}")

    def undo(self, values: Array, t: Array, index: pd.Index) -> Array:
        """Transform back. A value below all that the transform can give becomes zero."""
        if self.kind == "sqrt":
            return self.scale * np.maximum(values, 0) ** 2
        if self.power:
            return self.scale * np.maximum(1 + self.power * values / self._unit, 0) ** (
                1 / self.power
            )
        inverse = {"log1p": np.expm1, "asinh": np.sinh}.get(self.kind, np.exp)
        return self.scale * inverse(values / self._unit)

    def _check_domain(self, samples: Samples) -> None:
        if self.kind == "asinh":
            return
        least = -self.scale if self.kind == "log1p" else 0
        allows_least = self.kind == "sqrt" or self.power
        invalid = samples.values < least if allows_least else samples.values <= least
        if invalid.any():
            row, column = np.argwhere(invalid)[0]
            raise ValueError(
                f"Cannot take the {self.kind} of {samples.values[row, column]:g} in "
                f"{describe(samples.index, row)} at t = {samples.grid[column]:g}. "
                "Shift the data above zero, use 'asinh', or leave out the transform."
            )


def change_likelihood(values: Array, power: float, lag: int = 1) -> float:
    """How well a Box-Cox power gives the errors of the naive forecast one spread everywhere.

    It is the log-likelihood per value of Laplace errors, up to a constant, with the Jacobian that
    makes powers comparable. ``values`` must be positive or NaN.
    """
    shares = values / np.nanmax(values)
    logs = np.log(shares)
    transformed = logs if power == 0 else shares if power == 1 else special.boxcox(shares, power)
    errors = np.abs(transformed[lag:] - transformed[:-lag])
    seen = np.isfinite(errors)
    if not seen.any():
        raise InsufficientDataError("Too few curves to choose a power: give one, or add curves.")
    jacobian = (power - 1) * logs[lag:][seen].mean()
    return float(jacobian - np.log(max(errors[seen].mean(), 1e-300)))


class SignedRoot(Transform):
    """The square root, mirrored below zero so that a later negative value is no error."""

    def __repr__(self) -> str:
        return "SignedRoot()"

    def apply(self, samples: Samples) -> Samples:
        """Take the root of each value's size, and keep its sign."""
        values = np.sign(samples.values) * np.sqrt(np.abs(samples.values))
        return samples.with_values(values, name=f"sqrt of {samples.name}")

    def undo(self, values: Array, t: Array, index: pd.Index) -> Array:
        """Transform back."""
        return values * np.abs(values)


def first_collapse(values: Array) -> int | None:
    """The first row with a value that is not positive, or under 1/30 of the last at its point."""
    before = pd.DataFrame(values).ffill().shift().to_numpy()
    rows = np.flatnonzero(((values <= 0) | (values < _COLLAPSE * before)).any(axis=1))
    return int(rows[0]) if len(rows) else None


def choose_transform(samples: Samples, lag: int = 1) -> Transform | None:
    """A scale that steadies errors which grow with the level over orders of magnitude, or None.

    The errors are those of the curve ``lag`` periods earlier. The scale is asinh, bent well below
    the small values so far: a logarithm that is defined everywhere. On it a collapse to zero is a
    huge error, which a band would mirror upwards, so a series that has had one gets the root.
    """
    values = samples.values[np.isfinite(samples.values)]
    positive = np.where(samples.values > 0, samples.values, np.nan)
    if len(values) == 0 or values.min() < 0 or np.mean(values > 0) < _POSITIVE_SHARE:
        return None
    has_collapsed = first_collapse(samples.values) is not None
    try:
        gain = change_likelihood(positive, 0.5 if has_collapsed else 0, lag)
        gain -= change_likelihood(positive, 1, lag)
    except InsufficientDataError:
        return None
    if gain < _DECISIVE_GAIN:
        return None
    if has_collapsed:
        return SignedRoot("sqrt")
    return Transform(
        "asinh", scale=float(10 ** np.floor(np.log10(np.nanquantile(positive, 0.01)) - 1))
    )
