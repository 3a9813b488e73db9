"""The one rolling-origin loop."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any, Literal

import pandas as pd

from ftslib._checks import check_integer
from ftslib._progress import long_work
from ftslib.exceptions import InsufficientDataError
from ftslib.fda.calendars import HolidaysLike
from ftslib.fda.curves import Curves
from ftslib.fda.known import Known
from ftslib.fda.labels import continue_index
from ftslib.fda.samples import Samples
from ftslib.forecast.bands.calibration import WINDOW
from ftslib.forecast.core.assembly import forecast_from
from ftslib.forecast.core.base import Forecaster
from ftslib.forecast.core.covariates import Covariates
from ftslib.forecast.core.fitting import accepted, fit_model, record_of, replay_fit
from ftslib.forecast.core.forecast import Forecast
from ftslib.forecast.core.inputs import between, labels_at
from ftslib.forecast.core.pipeline import Pipeline
from ftslib.forecast.core.record import ErrorRecord
from ftslib.forecast.core.schedule import run_of

_MOST_ORIGINS_AT_ONCE = 250


class RollingOrigin:
    """The forecasts that the first k curves alone give, for any k, with one record behind them.

    ``data`` is the series as the origins count it, which has a row for each skipped period. With
    ``beyond``, the horizon of the last origins reaches past the data.
    """

    def __init__(
        self,
        model: Forecaster[Any],
        data: Curves | Samples,
        horizon: int,
        *,
        refit_every: int | Literal["growth"] = 1,
        window: int | None = None,
        covariates: Covariates | None = None,
        known: Known | None = None,
        holidays: HolidaysLike | None = None,
        beyond: bool = False,
    ) -> None:
        if not isinstance(model, Forecaster):
            raise TypeError(
                f"model must be an unfitted forecaster such as FunctionalVAR(); got {type(model)}."
            )
        self.horizon = check_integer(horizon, "horizon")
        self._window = None if window is None else check_integer(window, "window")
        if refit_every != "growth":
            check_integer(refit_every, "refit_every, unless 'growth',")
        self._refit_every = "growth" if model.is_recursive and not window else refit_every
        self.data, self._inputs = accepted(model, data, covariates, known, holidays)
        if beyond:
            labels = self.data.index.append(continue_index(self.data.index, horizon))
            self._inputs = replace(self._inputs, labels=labels)
        for series in self._inputs.known.values():
            if beyond:
                series.check_covers(labels_at(self._inputs.labels, slice(-horizon, None)))
            else:  # a backtest takes gaps as they come
                series.check_reaches_end(self._inputs.labels)
        self._model, self._source = _free_of_look_ahead(model, self.data)
        self._urgent = self._model._chooses_anew_at(self._source)
        self._records: list[tuple[Forecaster[Any], ErrorRecord]] = []

    def forecasts(self, origins: range, step: int | None = None) -> Iterator[tuple[int, Forecast]]:
        """Each origin and its forecast: of one ``step``, or of all those that have a label."""
        start, labels = origins.start, self._inputs.labels
        with long_work(len(origins), "backtest") as advance:
            while start < origins.stop:
                if isinstance(self._refit_every, str):
                    span = self._run_of(start)
                else:
                    offset = (start - origins.start) % self._refit_every
                    span = range(start - offset, start - offset + self._refit_every)
                first = max(0, span.start - self._window) if self._window else 0
                past = self._source[first : span.start]
                if start in (origins.start, span.start):
                    fit = fit_model(self._model, past, between(self._inputs, first, span.start))
                    record = self._record_of(fit._source.resolved)
                some = range(start, min(span.stop, origins.stop, start + _MOST_ORIGINS_AT_ONCE))
                # The very object that was fitted need not be prepared a second time.
                is_fitted = first == 0 and some[-1] == len(past) and not self._model.is_recursive
                data = fit._source.data if is_fitted else self._source
                run = replay_fit(fit, data, self._inputs, some, self.horizon, first=first)[0]
                for origin in some:
                    last = min(self.horizon, len(labels) - origin)
                    steps = range(1, last + 1) if step is None else range(step, step + 1)
                    # The calendar is known in advance, so the true labels are no look-ahead.
                    index = labels_at(labels, slice(origin + steps[0] - 1, origin + steps[-1]))
                    yield (
                        origin,
                        forecast_from(
                            fit, run, record, origin, steps, index, self._inputs.covariates
                        ),
                    )
                    advance(1)
                    if origin % WINDOW == 0 and len(origins) > WINDOW:
                        record.forget_before(origin - 3 * WINDOW - 2 * self.horizon)
                start = some.stop

    def gaps_in_known(self, scored: pd.Index) -> list[str]:
        """A remark on each known series that some of the scored periods lack."""
        known = self._inputs.known.values()
        return [remark for series in known for remark in series.remarks_on_gaps(scored)]

    def _run_of(self, origin: int) -> range:
        """The origins that share a fit: a run of the schedule, cut where the model chooses anew."""
        span, cut = run_of(origin), self._urgent
        if cut is None or cut not in span:
            return span
        return range(span.start, cut) if origin < cut else range(cut, span.stop)

    def _record_of(self, model: Forecaster[Any]) -> ErrorRecord:
        """A model that chooses another may change its mind, and each choice has its own record."""
        for other, record in self._records:
            with suppress(ValueError):  # settings that hold arrays cannot be compared
                if other is model or other == model:
                    return record
        record = record_of(model, self._source, self._inputs, self.horizon, self._window)
        self._records = [*self._records[-2:], (model, record)]
        return record


def rolling_forecasts(
    model: Forecaster[Any],
    data: Curves | Samples,
    start: int,
    horizon: int,
    *,
    stop: int | None = None,
    **options: Any,
) -> Iterator[tuple[int, Forecast]]:
    """Yield each origin k from ``start``, and the forecast that the first k curves alone give.

    Origins end before ``stop``; by default, with the last whose whole horizon is in the data.
    """
    rolling = RollingOrigin(model, data, horizon, **options)
    check_start(start, horizon, len(data))
    rows = (
        rolling.data.index.get_indexer(data.index)
        if len(rolling.data) > len(data)
        else range(len(data))
    )
    last = len(data) - horizon if stop is None else stop - 1
    origin_of = {int(row): origin for origin, row in enumerate(rows)}
    for row, forecast in rolling.forecasts(range(rows[start], rows[last] + 1)):
        if row in origin_of:
            yield origin_of[row], forecast


def check_start(start: int, horizon: int, count: int) -> None:
    """Refuse a first origin that leaves nothing to forecast."""
    if check_integer(start, "start") + horizon > count:
        raise InsufficientDataError(
            f"Too few curves: start = {start} and horizon = {horizon} leave none of the "
            f"{count} to forecast. Lower start."
        )


def _free_of_look_ahead(
    model: Forecaster[Any], data: Curves | Samples
) -> tuple[Forecaster[Any], Curves | Samples]:
    """Go back to the measurements if the smoothing of a curve drew on later ones."""
    smoothing = data.smoothing if isinstance(data, Curves) else None
    if smoothing is None or smoothing.options.is_curve_by_curve:
        return model, data
    return Pipeline(model, **vars(smoothing.options), floor=False), smoothing.samples
