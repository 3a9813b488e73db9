"""The way from measurements to the curves that a model sees, and back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ftslib._checks import Array
from ftslib.fda.curves import Curves, SmoothingOptions, as_samples, check_same_space, dense_grid
from ftslib.fda.labels import full_index
from ftslib.fda.lines import join_measurements
from ftslib.fda.samples import Samples
from ftslib.fda.smoothing import smooth
from ftslib.fda.steps import FittedStep, Step
from ftslib.forecast.core.covariates import Covariates, relabelled, select

_FEW_POINTS = 24  # for so few, the components do all the smoothing that is needed
_CURVES_FOR_THE_BASIS = 100


@dataclass(frozen=True, eq=False)
class Prepared:
    """A series on the model's scale: its curves and, if known, its measurements, gaps unfilled."""

    curves: Curves
    observed: Array | None


@dataclass(frozen=True, eq=False)
class Preparation:
    """The fitted steps and smoother of a fit. For a fit to Curves, there are none.

    Attributes
    ----------
    steps : tuple of FittedStep
    like : Curves
        A curve in the model's basis.
    floor : bool
        Whether forecasts keep to zero where the measurements have.
    """

    like: Curves
    steps: tuple[FittedStep, ...] = ()
    smoother: SmoothingOptions | str | None = None
    floor: bool = False

    def apply(self, data: Curves | Samples) -> Prepared:
        """Take a series to the model's scale, with the estimates as they are."""
        if self.smoother is None:
            check_same_space(self.like, data)  # type: ignore[arg-type]
            measured = measurements(data)
            return Prepared(data, None if measured is None else measured.values)  # type: ignore[arg-type]
        if not isinstance(data, Samples) or not np.array_equal(
            data.grid, as_samples(self.like).grid
        ):
            raise ValueError("history must be Samples on the grid that the model was fitted to.")
        working, missing = data, np.isnan(data.values)
        for step in self.steps:
            working = step.apply(working)
            missing |= np.isnan(working.values)
        observed = np.where(missing, np.nan, working.values) if missing.any() else working.values
        return Prepared(_smooth(working, self.smoother), observed)

    def undo(self, values: Array, t: Array, index: pd.Index) -> Array:
        """Take values of shape (..., len(index), len(t)) back to the data's units."""
        for step in reversed(self.steps):
            values = step.undo(values, t, index)
        return values


def learn(
    samples: Samples, steps: Sequence[Step], options: dict[str, Any], floor: bool
) -> tuple[Preparation, Curves]:
    """Fit each step and then the smoother; ``options`` are those of :class:`Pipeline`."""
    fitted = []
    for step in steps:
        fitted.append(step.fit(samples))
        samples = fitted[-1].apply(samples)
    basis = options.get("basis")
    if basis == "lines" or (basis == "auto" and len(samples.grid) <= _FEW_POINTS):
        curves = join_measurements(samples)
        return Preparation(curves[[0]], tuple(fitted), "lines", floor), curves
    if basis == "auto":
        chosen = smooth(samples[-_CURVES_FOR_THE_BASIS:], penalty=options["penalty"])
        options = options | {"basis": chosen.basis, "penalty": penalty_of(chosen)}
    curves = smooth(samples, **options)
    settled = replace(SmoothingOptions(**options), basis=curves.basis, penalty=penalty_of(curves))
    return Preparation(curves[[0]], tuple(fitted), settled, floor), curves


def _smooth(samples: Samples, smoother: SmoothingOptions | str) -> Curves:
    return (
        join_measurements(samples)
        if isinstance(smoother, str)
        else smooth(samples, **vars(smoother))
    )


def penalty_of(curves: Curves) -> float:
    """The roughness penalty that made the curves."""
    return curves.smoothing.penalty if curves.smoothing else 0.0


def measurements(data: Curves | Samples) -> Samples | None:
    """The raw data, if it is known."""
    return as_samples(data) if isinstance(data, Samples) or data.smoothing else None


def points(data: Curves | Samples, target: str) -> Array:
    """Where the errors for ``target`` are measured."""
    if target == "curve":
        return dense_grid(data)
    if (measured := measurements(data)) is None:
        raise ValueError(
            "target='observed' needs the raw measurements, and these curves have none. "
            "Use curves as smooth() returns them; put any arithmetic into a Pipeline."
        )
    return measured.grid


def with_gaps(samples: Samples, covariates: Covariates | None) -> tuple[Samples, Covariates | None]:
    """Give each period that the labels skip a row of gaps, so that lags count periods."""
    if (index := full_index(samples.index)) is samples.index:
        return samples, covariates
    present = index.isin(samples.index)
    values = np.full((len(index), len(samples.grid)), np.nan)
    values[present] = samples.values
    names = {"name": samples.name, "grid_name": samples.grid_name}
    spread = Samples(values, samples.grid, index, domain=samples.domain, **names)
    vars(spread).update({k: v for k, v in vars(samples).items() if k in ("unfinished", "_dropped")})
    return spread, relabelled(select(covariates, present.cumsum() - 1), index)
