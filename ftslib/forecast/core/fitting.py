"""How the engine fits any forecaster, and has the fit forecast from a run of origins."""

from __future__ import annotations

import copy
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING, Any

from ftslib.fda.calendars import Holidays, HolidaysLike
from ftslib.fda.curves import Curves, as_samples, check_curves
from ftslib.fda.known import Known
from ftslib.fda.labels import check_oldest_first
from ftslib.fda.overlap import each_past, when_new
from ftslib.fda.samples import Samples, check_samples
from ftslib.forecast.core.covariates import Covariates
from ftslib.forecast.core.inputs import Inputs, between, gather, given, only, seen_at
from ftslib.forecast.core.paths import Paths, Run
from ftslib.forecast.core.preparation import Preparation, Prepared, with_gaps
from ftslib.forecast.core.record import ErrorRecord
from ftslib.forecast.core.schedule import run_of

if TYPE_CHECKING:
    from ftslib import Fit, Forecaster

_NAMES = {"covariates": "covariates", "known": "known values", "holidays": "holidays"}


@dataclass(frozen=True, eq=False)
class Source:
    """What a fit came from: the model asked for, the one that it stood for, and their data."""

    model: Forecaster[Any]
    resolved: Forecaster[Any]
    data: Curves | Samples
    inputs: Inputs
    preparation: Preparation


def accepted(
    model: Forecaster[Any],
    data: Any,
    covariates: Covariates | None,
    known: Known | None,
    holidays: HolidaysLike | None,
) -> tuple[Curves | Samples, Inputs]:
    """Check what a user gave, and show the gaps in its calendar."""
    if model._needs_samples or isinstance(data, Samples):
        check_samples(data)
    else:
        check_curves(data)
    model.require(data, 1)
    check_oldest_first(data.index)
    inputs = gather(data, covariates, known, holidays)
    for kind in sorted(given(inputs).difference(model.takes)):
        raise ValueError(f"{type(model).__name__} takes no {_NAMES[kind]}; leave them out.")
    own = getattr(model, "holidays", None)
    if isinstance(own, Holidays) and inputs.holidays not in (None, own):
        raise ValueError(f"The model has the holidays {own}, and was given others. Give them once.")
    if isinstance(data, Samples) and not model._needs_samples:
        data, covariates = with_gaps(data, inputs.covariates)
        inputs = replace(inputs, covariates=covariates, labels=data.index)
    return data, inputs


def fit_model(
    model: Forecaster[Any], data: Curves | Samples, inputs: Inputs, *, from_fit: bool = False
) -> Fit:
    """Fit ``model`` to accepted data, with those of the inputs that it takes."""
    n = run_of(len(data)).start if model.is_recursive else len(data)
    past, inputs = data if n == len(data) else data[:n], only(inputs, model.takes)
    seen = seen_at(inputs, n, 0)
    if n < len(data) and (urgent := model._chooses_anew_at(data) or 0) > n:
        resolved = model.resolve(data[:urgent], seen_at(inputs, urgent, 0))
    else:
        resolved = model.resolve(past, seen)
    calls_fit = resolved._overrides_fit() and not (from_fit and resolved is model)
    if resolved._needs_samples and isinstance(data, Curves):
        data = as_samples(data)
        past = data[:n]
    if calls_fit and resolved._needs_samples:
        return _call_fit(resolved, data, inputs)
    if isinstance(past, Samples):
        preparation, curves = resolved._learn(past)
    else:
        preparation, curves = Preparation(past), past
    fit = _call_fit(resolved, curves, seen) if calls_fit else resolved.estimate(curves, seen)
    if not hasattr(fit, "_source") or fit._source.preparation.smoother is not None:
        raise TypeError(f"{type(model).__name__} must return a Fit to the curves that it is given.")
    bound = copy.copy(fit)
    vars(bound)["_source"] = Source(model, resolved, data, inputs, preparation)
    return bound


def _call_fit(model: Forecaster[Any], data: Curves | Samples, inputs: Inputs) -> Fit:
    """Go through a subclass's own ``fit``, which may know only of covariates."""
    present = {kind: getattr(inputs, kind) for kind in given(inputs)}
    return model.fit(data, **present)


def paths_of(
    fit: Fit, curves: Curves, inputs: Inputs, origins: range, horizon: int
) -> dict[str, Paths]:
    """The paths of a fit inside another, which may prepare the measurements in its own way."""
    source = fit._source
    if not source.resolved.is_recursive:
        curves = next(each_past(curves, origins[-1:]))
    inputs = between(only(inputs, source.model.takes), 0, len(curves))
    preparation = source.preparation
    if preparation.smoother is None:
        return fit.replay(curves, inputs, origins, horizon)
    paths = fit.replay(preparation.apply(as_samples(curves)).curves, inputs, origins, horizon)
    return {
        name: replace(each, preparations=(*each.preparations, preparation))
        for name, each in paths.items()
    }


def replay_fit(
    fit: Fit,
    data: Curves | Samples,
    inputs: Inputs,
    origins: range,
    horizon: int,
    *,
    first: int = 0,
    with_outcomes: bool = False,
) -> tuple[Run, Prepared]:
    """Forecast from each origin, with the data from row ``first`` on.

    If ``with_outcomes``, the second result holds what came to pass from the first origin on.
    """
    source, labels = fit._source, inputs.labels
    if source.preparation.smoother is not None and isinstance(data, Curves):
        data = as_samples(data)
    stop = origins[-1] + (horizon if with_outcomes else 0)
    if source.resolved.is_recursive and first == 0:
        stop = len(data)  # so that its one pass serves every later origin too
    part = data if first == 0 and stop >= len(data) else data[first:stop]
    if part is source.data and len(part) == len(fit.curves) and not with_outcomes:
        prepared = Prepared(fit.curves if isinstance(part, Samples) else part, None)
    else:
        prepared = source.preparation.apply(part)
    shifted = range(origins.start - first, origins.stop - first)
    inputs = between(only(inputs, source.model.takes), first, stop)
    run = Run(
        fit.replay(prepared.curves, inputs, shifted, horizon), prepared.curves, origins, labels
    )
    if with_outcomes:
        rows, curves = slice(shifted.start, shifted[-1] + horizon), when_new(prepared.curves)
        observed = None if prepared.observed is None else prepared.observed[rows].copy()
        prepared = Prepared(curves.with_coefs(curves.coefs[rows], curves.index[rows]), observed)
    return run, prepared


def record_of(
    model: Forecaster[Any],
    data: Curves | Samples,
    inputs: Inputs,
    horizon: int,
    window: int | None = None,
) -> ErrorRecord:
    """The record of ``model`` on ``data``, fitted to the last ``window`` curves at most."""
    if model._needs_samples and isinstance(data, Curves):
        data = as_samples(data)
    return ErrorRecord(data, partial(_refit_and_replay, model, data, inputs, horizon, window))


def _refit_and_replay(
    model: Forecaster[Any],
    data: Curves | Samples,
    inputs: Inputs,
    horizon: int,
    window: int | None,
    origins: range,
) -> tuple[Run, Prepared]:
    first = max(0, origins.start - window) if window else 0
    past = next(each_past(data, origins)) if isinstance(data, Curves) else data[: origins.start]
    fit = fit_model(model, past[first:], between(inputs, first, origins.start))
    return replay_fit(fit, data, inputs, origins, horizon, first=first, with_outcomes=True)
