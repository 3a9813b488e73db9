"""Correcting a forecast once part of the coming curve has been measured.

The forecaster's own past errors show how an error in the morning carries over to the rest of the
day and to later days. A ridge regression on them turns this morning's error into a correction.
"""

from functools import reduce

import numpy as np
from numpy.typing import ArrayLike

from ftslib._checks import Array, frozen_array
from ftslib._progress import counted
from ftslib.exceptions import InsufficientDataError
from ftslib.fda.curves import Curves, join_points
from ftslib.fda.grid import as_points, interpolate_rows, to_unit
from ftslib.fda.samples import Samples
from ftslib.forecast.bands.calibration import WINDOW
from ftslib.forecast.bands.zeros import Zeros
from ftslib.forecast.core.preparation import Preparation
from ftslib.forecast.core.record import ErrorRecord, PastErrors
from ftslib.vector.ridge import ridge_predictions

_FEWEST_ERRORS = 10


class Update:
    """A corrected forecast, and the errors that the correction would have left in the past.

    Each past error is corrected by a regression on the others, so the band stays honest.
    """

    def __init__(
        self,
        record: ErrorRecord,
        n_seen: int,
        original: Curves,
        preparation: Preparation,
        t: ArrayLike,
        values: ArrayLike,
    ) -> None:
        self.record, self.n_seen, self.original = record, n_seen, original
        self._t, self._raw = _checked(record.measurements, original, t, values)
        self._measured = self._raw
        if preparation.steps and record.measurements is not None:
            latest = self.with_latest(record.measurements[:n_seen])
            for step in preparation.steps:
                latest = step.apply(latest)
            measured = latest.values[-1, np.searchsorted(latest.grid, self._t)]
            if not (kept := np.isfinite(measured)).any():
                raise ValueError("All these values lie far outside the usual range. Check them.")
            self._t, self._raw, self._measured = self._t[kept], self._raw[kept], measured[kept]
        self._surprise = self._measured - original(self._t)[0]
        self._regressions: dict[tuple[int, str, int], tuple[Array, PastErrors]] = {}
        grid, steps = record.points("curve"), range(1, len(original) + 1)
        corrections = [
            self._regression(step, "curve", WINDOW)[0] for step in counted(steps, "update")
        ]
        self.centre = join_points(original(grid) + corrections, grid, original, original.index)

    def with_latest(self, past: Samples) -> Samples:
        """The past, followed by the curve that is partly measured."""
        row = np.full(len(past.grid), np.nan)
        row[np.searchsorted(past.grid, self._t)] = self._raw
        index = past.index.append(self.original.index[:1])
        return Samples(np.vstack([past.values, row]), past.grid, index, domain=past.domain)

    def wakes(self, past: Samples) -> bool:
        """Whether a point that has lately been zero has now been measured as something else."""
        return Zeros(past).woken_by(self._t, self._raw)

    def errors(self, n_seen: int, step: int, target: str, at_most: int) -> PastErrors:
        """As :meth:`ErrorRecord.errors`, after the correction."""
        origins, errors = self._regression(step, target, at_most)[1]
        if (step, target) != (1, "observed"):
            return origins, errors
        # What has been measured needs no band, and must not widen the band of the rest.
        to_come = ~np.isin(self.record.points(target), self._t)
        if not to_come.any():
            return origins, np.zeros_like(errors)
        errors = np.where(to_come, errors, np.nan)
        return origins[kept := np.isfinite(errors).any(axis=1)], errors[kept]

    def pinned(self, errors: Array, target: str) -> Array:
        """Errors (..., steps, points), with the actual ones where measurements have been made."""
        if target == "observed":
            errors, seen = errors.copy(), np.isin(self.record.points(target), self._t)
            errors[..., 0, seen] = self._measured - self.centre(self._t)[0]
        return errors

    def _regression(self, step: int, target: str, at_most: int) -> tuple[Array, PastErrors]:
        """The correction of one step on the dense grid, and the past errors once corrected."""
        if (key := (step, target, at_most)) in self._regressions:
            return self._regressions[key]
        record = self.record
        origins, first = record.errors(self.n_seen - step + 1, 1, record.finest_target, at_most)
        early = [self._at_measured_points(error) for error in first]
        usable = [position for position, row in enumerate(early) if row.size]
        tables = [
            (origins[usable], np.array([early[position] for position in usable])),
            *(record.errors(self.n_seen, step, kind, at_most) for kind in ("curve", target)),
        ]
        shared = reduce(np.intersect1d, (each for each, _ in tables))
        if len(shared) < _FEWEST_ERRORS:
            raise InsufficientDataError(
                f"Too few curves for an update of step {step}: it needs {_FEWEST_ERRORS} past "
                f"errors at these points, and a sample of {self.n_seen} curves gives "
                f"{len(shared)}. Add curves."
            )
        regressors, responses, errors = (rows[np.isin(each, shared)] for each, rows in tables)
        correction, left_out = ridge_predictions(regressors, responses, self._surprise)
        errors = errors - interpolate_rows(left_out, record.points("curve"), record.points(target))
        self._regressions[key] = correction, (shared, errors)
        return self._regressions[key]

    def _at_measured_points(self, error: Array) -> Array:
        """A past error at today's points; its gaps are filled from those same points alone."""
        points = self.record.points(self.record.finest_target)
        if self.record.measurements is None:
            return np.interp(self._t, points, error)
        early = error[np.searchsorted(points, self._t)]
        seen = np.isfinite(early)
        return np.interp(self._t, self._t[seen], early[seen]) if seen.any() else np.empty(0)


def _checked(
    samples: Samples | None, centre: Curves, t: ArrayLike, values: ArrayLike
) -> tuple[Array, Array]:
    """The points in order and their values, without gaps; on the data's grid if there is one."""
    points, measured = as_points(t), np.atleast_1d(frozen_array(values, "values"))
    if measured.shape != points.shape:
        raise ValueError(
            f"Give one value for each of the {len(points)} points t; got shape {measured.shape}."
        )
    if np.isinf(measured).any() or np.isnan(measured).all():
        raise ValueError("values must hold at least one measurement, and none that is infinite.")
    to_unit(points, centre.domain)
    points, measured = points[~np.isnan(measured)], measured[~np.isnan(measured)]
    if samples is not None:
        nearest = samples.grid[np.abs(points[:, None] - samples.grid).argmin(axis=1)]
        if (off := np.abs(points - nearest) > 1e-6 * np.diff(samples.grid).min()).any():
            raise ValueError(
                f"Past curves were not measured at t = {points[off][0]:g}; the nearest point of "
                f"their grid is {nearest[off][0]:g}. Give points of the grid."
            )
        points = nearest
    if len(np.unique(points)) < len(points):
        raise ValueError("t repeats a point; average its values.")
    return np.sort(points), measured[np.argsort(points)]
