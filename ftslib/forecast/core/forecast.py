"""A forecast, and what can be said of its uncertainty."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ftslib._checks import Array, check_choice, check_fraction, check_integer
from ftslib._display import Result, Summary, summarise
from ftslib._progress import counted
from ftslib.exceptions import AssumptionWarning, InsufficientDataError
from ftslib.fda.curves import Curves, default_grid, join_points
from ftslib.fda.grid import as_points, interpolate_rows
from ftslib.forecast.bands import aue, calibration, sampling, scheffe
from ftslib.forecast.bands.band import Band, long_frame
from ftslib.forecast.bands.zeros import Zeros
from ftslib.forecast.core.covariates import Covariates, select
from ftslib.forecast.core.inputs import holidays_of
from ftslib.forecast.core.prediction_error import PredictionError
from ftslib.forecast.core.record import ErrorRecord, PastErrors
from ftslib.forecast.core.schedule import FIRST_ORIGIN
from ftslib.forecast.core.updating import Update
from ftslib.vector.prediction_error import ESTIMATES

if TYPE_CHECKING:
    from ftslib import Fit

METHODS = ("uniform", "pointwise", "scheffe", "aue", "aue_asymmetric")
TARGETS = ("curve", "observed")
_Margin = Callable[[Array], Array]  # from points to the distance between forecast and limit


@dataclass(frozen=True, eq=False, repr=False)
class Forecast(Result):
    """The coming curves, as a fit's ``forecast`` method returns them.

    Attributes
    ----------
    fit : Fit
        The fit that made the forecast.

    Examples
    --------
    >>> import ftslib as fts
    >>> forecast = fts.FunctionalVAR().fit(fts.datasets.load("elnino")).forecast(2)
    >>> forecast.mean([1, 6]).shape, forecast.quantiles([0.1, 0.5, 0.9]).shape
    ((2, 2), (3, 2, 12))
    >>> hottest_month = forecast.simulate(1000, seed=0)[:, 0].max(axis=1)
    >>> bool(24 < hottest_month.mean() < 28)
    True
    """

    fit: Fit
    _centre: Curves  # on the model's scale
    _record: ErrorRecord
    _n_seen: int
    _steps: range  # a backtest asks only for the step that it scores
    _weights: dict[str, Array]
    _covariates: Covariates | None
    _update: Update | None = None
    _errors_by_delta: dict[float, list[PredictionError]] = field(default_factory=dict)

    @cached_property
    def mean(self) -> Curves:
        """One curve for each step, in the data's units."""
        if not (self.fit.preparation.steps or self._zeros):
            return self._centre
        t = self._record.points("curve")
        restored = self._undo(values := self._centre(t), t)
        if self._zeros:
            restored = self._zeros.forecast(restored, t)
        if restored is values:
            return self._centre
        return join_points(restored, t, self._record.data, self._centre.index)

    @property
    def weights(self) -> pd.DataFrame:
        """The share of each candidate of a blend (rows) in the forecast of each step (columns)."""
        names = [name or type(self.fit.model).__name__ for name in self._weights]
        rows, steps = pd.Index(names, name="candidate"), pd.Index(self._steps, name="step")
        return pd.DataFrame(list(self._weights.values()), rows, steps)

    def band(
        self,
        level: float = 0.95,
        method: Literal["uniform", "pointwise", "scheffe", "aue", "aue_asymmetric"] = "uniform",
        target: Literal["curve", "observed"] = "curve",
        *,
        estimate: str = "empirical",
        delta: float = 0.6,
    ) -> Band:
        """A prediction band for each step.

        Curves whose gaps were imputed look calmer than they were, so a band or a quantile for
        ``target="curve"`` is then too narrow: with a fifth missing, 95% holds about 89%.

        Parameters
        ----------
        level : float, default 0.95
        method : {"uniform", "pointwise", "scheffe", "aue", "aue_asymmetric"}
            "uniform" is to hold the whole curve with probability ``level``, and "pointwise" that
            share of its points. Both are calibrated, step by step, on the errors that the same
            model made out of sample earlier in the series. "scheffe" is the Gaussian band of
            Bhattacharjee (2024, 4.16). It holds the curve's projection on the components, and can
            miss most whole curves. "aue" is Algorithm 4 of Aue et al. (2015): the standard
            deviation of the errors after the first ⌊δn⌋ curves, times the factor that would have
            held ``level`` of them. "aue_asymmetric" has one factor below and another above.
            Both of Aue's bands hold too little, since they are fitted to the very errors that
            they hold: 80 to 90% for 95% in a short sample, or if the variance changes.
        target : {"curve", "observed"}
            Whether to hold the smooth curve or the raw measurements.
        estimate : {"empirical", "rissanen", "modified_empirical", "modified_rissanen"}
            The error covariance behind a Scheffé band.
        delta : float, default 0.6
            The δ of the Scheffé and Aue bands; see :meth:`FunctionalVARFit.prediction_error`.

        Raises
        ------
        InsufficientDataError
            If there are too few past errors to vouch for ``level``. A 95% band one step ahead
            needs 19 of them, and so at least 29 curves.

        Warns
        -----
        AssumptionWarning
            If the past errors of a distant step overlap so much that they are worth fewer than two.

        References
        ----------
        Gibbs and Candès (2021). Adaptive conformal inference under distribution shift. *Advances
        in Neural Information Processing Systems* 34.
        """
        level = check_fraction(level, "level")
        check_choice(target, "target", TARGETS)
        check_choice(estimate, "estimate", ESTIMATES)
        check_fraction(delta, "delta")
        if check_choice(method, "method", METHODS) in ("uniform", "pointwise"):
            below, above = self._calibrated(level, target, method == "uniform")
        elif self._update:
            raise ValueError("An updated forecast has only the 'uniform' and 'pointwise' bands.")
        elif target == "observed":
            raise ValueError(
                f"The {'Scheffé' if method == 'scheffe' else 'Aue'} band says nothing about the "
                "raw measurements. Pass target='curve', or use method='uniform' or 'pointwise'."
            )
        elif method == "scheffe":
            below = above = self._scheffe(level, estimate, delta)
        else:
            below, above = self._aue(level, delta, symmetric=method == "aue")
        limits = partial(self._limits, below, above, target)
        return Band(self.mean, level, method, target, self._grid, limits)

    def quantiles(
        self, levels: ArrayLike, t: ArrayLike | None = None, *, target: str | None = None
    ) -> Array:
        """The quantiles of the value at each point: shape (len(levels), horizon, points).

        They are those of the curves that :meth:`simulate` draws from. The points are ``t``, by
        default the data's grid. ``target`` is as in :meth:`band`; by default the measurements, if
        there are any.
        Curves whose gaps were imputed look calmer than they were, and give too narrow a spread.

        Raises
        ------
        InsufficientDataError
            If a level lies beyond the past errors: 0.99 needs 99 of them.
        """
        shares = [check_fraction(level, "Each level") for level in np.ravel(levels).tolist()]
        if not shares:
            raise ValueError("Give at least one level, as in quantiles([0.1, 0.5, 0.9]).")
        target = check_choice(target or self._record.finest_target, "target", TARGETS)
        past = self._rescaled_errors(
            max(*shares, *(1 - share for share in shares)), target, "quantile"
        )
        errors = np.stack([sampling.quantiles(table, shares) for _, table in past], axis=1)
        return self._outcomes(errors, target, t)

    def simulate(self, paths: int = 1000, *, seed: Any = None, t: ArrayLike | None = None) -> Array:
        """Draw possible futures: shape (paths, horizon, points), as in :meth:`quantiles`.

        Each is the forecast plus the whole error curves that followed one past origin, rescaled
        from the size of the errors then to their size now. So the dependence within a curve and
        between steps is kept, and a day's total or peak gets an interval. At most 250 past origins
        are drawn from, so nothing much worse than they show is simulated, and an interval holds a
        point or two too little if the tails are heavy.
        Curves whose gaps were imputed look calmer than they were, and give too narrow a spread.
        """
        paths, target = check_integer(paths, "paths"), self._record.finest_target
        past = self._rescaled_errors(0.9, target, "interval of paths")
        return self._outcomes(
            sampling.trajectories(past, paths, np.random.default_rng(seed)), target, t
        )

    def update(self, t: ArrayLike, values: ArrayLike) -> Forecast:
        """Correct the forecast, now that part of the first coming curve has been measured.

        The model's past out-of-sample errors are regressed on their own values at ``t``, and the
        regression is applied to the error seen so far. Every step is corrected. The bands of the
        new forecast are calibrated on what that correction left of the past errors. A band
        for the measurements closes on those that have been made.

        Parameters
        ----------
        t : array_like
            Where the curve has been measured: points of the data's grid, if it has one.
        values : array_like
            The measurements, in the data's units; NaN is skipped. Give all of them so far, as a
            second update replaces the first.

        Examples
        --------
        >>> import ftslib as fts
        >>> raw = fts.datasets.load("elnino")
        >>> january = fts.Pipeline(fts.FunctionalVAR()).fit(raw[:-1]).forecast()
        >>> july = january.update(raw.grid[:6], raw.values[-1, :6])
        >>> bool(july.band(0.8).width[0] < january.band(0.8).width[0])
        True
        """
        centre = self._update.original if self._update else self._centre
        update = Update(self._record, self._n_seen, centre, self.fit.preparation, t, values)
        return replace(self, _centre=update.centre, _update=update)

    def to_frame(self, t: ArrayLike | None = None) -> pd.DataFrame:
        """The columns step, period, t and forecast; a row for each step and point."""
        return long_frame(self.mean, self._grid if t is None else as_points(t))

    def summary(self) -> Summary:
        """Describe the forecast in a few lines."""
        labels, values = self.mean.index.astype(str), self.mean(self._grid)
        rows = {
            f"step {step} ({label})": f"from {row.min():.4g} to {row.max():.4g}"
            for step, label, row in zip(self._steps, labels, values, strict=True)
        }
        return summarise(f"Forecast of {self.mean.name}", rows)

    @property
    def _grid(self) -> Array:
        measurements = self._record.measurements
        return default_grid(self._centre) if measurements is None else measurements.grid

    @cached_property
    def _zeros(self) -> Zeros | None:
        measured = self._record.measurements
        if measured is None or not self.fit.preparation.floor:
            return None
        past = measured[: self._n_seen]
        if self._update is None:
            return Zeros(past, self._is_informed)
        return Zeros(self._update.with_latest(past), self._is_informed or self._update.wakes(past))

    @property
    def _is_informed(self) -> bool:
        """Whether the model was told of something that the latest curves do not show."""
        source = self.fit._source
        if source.inputs.known or source.inputs.covariates is not None:
            return True
        holidays = holidays_of(source.model, source.inputs)
        return holidays is not None and bool(holidays.contain(self._centre.index).any())

    def _undo(self, values: Array, t: Array) -> Array:
        return self.fit.preparation.undo(values, t, self._centre.index)

    def _limits(self, below: _Margin, above: _Margin, target: str, t: Array) -> tuple[Array, Array]:
        centre, down = self._centre(t), below(t)
        up = down if above is below else above(t)
        lower, upper = self._undo(np.array([centre - down, centre + up]), t)
        if self._zeros is None:
            return lower, upper
        # A smooth curve is not quite zero where its measurements are.
        closes = target == "observed" or self.fit.preparation.smoother == "lines"
        return self._zeros.limits(lower, upper, t, closes)

    def _outcomes(self, errors: Array, target: str, t: ArrayLike | None) -> Array:
        """The values that errors (count, horizon, points) would mean, in the data's units."""
        t = self._grid if t is None else as_points(t)
        if self._update:
            errors = self._update.pinned(errors, target)
        errors = interpolate_rows(errors, self._record.points(target), t)
        values = self._undo(self._centre(t) + errors, t)
        return self._zeros.closed(self._zeros.floored(values), t) if self._zeros else values

    def _past_errors(self, level: float, target: str, what: str) -> list[PastErrors]:
        """For each step, enough errors to vouch for ``level``."""
        needed, source = calibration.errors_needed(level), self._update or self._record
        found = []
        for step in counted(self._steps[::-1], "past errors"):  # the last runs short first
            found.append(source.errors(self._n_seen, step, target, calibration.window(level)))
            if (count := len(found[-1][1])) < needed:
                more = max(needed - count, FIRST_ORIGIN + needed + step - 1 - self._n_seen)
                lower = f", or ask for a level of at most {100 * count // (count + 1) / 100:g}"
                raise InsufficientDataError(
                    f"Too few curves for a {100 * level:g}% {what} at step {step}: it needs "
                    f"{needed} out-of-sample errors, and a sample of {self._n_seen} curves gives "
                    f"{count}. Add at least {more} more"
                    f"{lower if count >= calibration.errors_needed(0.5) else ''}."
                )
        if len(found[0][1]) < calibration.FEWEST_SPANS * (step := self._steps[-1]):
            warnings.warn(
                f"The past errors at step {step} overlap, and span fewer than two such "
                "horizons, so intervals that far ahead may hold much less than their level. "
                "Shorten the horizon, or add curves.",
                AssumptionWarning,
                stacklevel=4,
            )
        return found[::-1]

    def _rescaled_errors(self, level: float, target: str, what: str) -> list[PastErrors]:
        past, t = self._past_errors(level, target, what), self._record.points(target)
        return [
            sampling.rescaled(origins, errors, t, step, level)
            for step, (origins, errors) in zip(self._steps, past, strict=True)
        ]

    def _calibrated(self, level: float, target: str, uniform: bool) -> tuple[_Margin, _Margin]:
        errors_by_step = self._past_errors(level, target, "band")
        past = zip(counted(self._steps, "band"), errors_by_step, strict=True)
        margins = [calibration.margins(errors, level, step, uniform) for step, (_, errors) in past]
        below, above = np.stack(margins, axis=1)
        if self._update:
            below, above = -self._update.pinned(-below, target), self._update.pinned(above, target)
        t = self._record.points(target)
        return partial(interpolate_rows, below, t), partial(interpolate_rows, above, t)

    def _aue(self, level: float, delta: float, symmetric: bool) -> tuple[_Margin, _Margin]:
        inner = getattr(self.fit, "inner", self.fit)
        if not hasattr(inner, "refitted_paths"):
            raise ValueError(
                f"Aue's band is defined for FunctionalVAR and Innovations, not for "
                f"{type(inner.model).__name__}. Use method='uniform'."
            )
        curves = self.fit.preparation.apply(self._record.data[: self._n_seen]).curves
        paths = partial(inner.refitted_paths, curves, select(self._covariates, slice(self._n_seen)))
        errors, t = (
            aue.residuals(paths, curves, self._steps[-1], delta),
            self._record.points("curve"),
        )
        margins = [aue.margins(errors[step - 1](t), level, symmetric) for step in self._steps]
        below, above = np.stack(margins, axis=1)
        return partial(interpolate_rows, below, t), partial(interpolate_rows, above, t)

    def _scheffe(self, level: float, estimate: str, delta: float) -> _Margin:
        if delta not in self._errors_by_delta:  # the bands of all levels and estimates share these
            self._errors_by_delta[delta] = [
                self.fit.prediction_error(h, delta) for h in self._steps
            ]
        axes = [
            scheffe.axes(
                each.covariance(estimate),
                each.components,
                level,
                f"{estimate} covariance at horizon {each.horizon}",
            )
            for each in self._errors_by_delta[delta]
        ]
        return partial(scheffe.half_widths, axes)
