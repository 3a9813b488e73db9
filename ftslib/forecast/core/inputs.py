"""What a forecast may use beside the past curves."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from ftslib._checks import Array
from ftslib.fda.calendars import Holidays, HolidaysLike, wall_clock
from ftslib.fda.curves import Curves
from ftslib.fda.known import Known, KnownSeries
from ftslib.fda.samples import Samples
from ftslib.forecast.core.covariates import Covariates, check_aligned, select, snapshot

KINDS = ("covariates", "known", "holidays")


@dataclass(frozen=True, eq=False)
class Inputs:
    """What a model is shown beside the curves. The engine cuts it to what was known at the time.

    Attributes
    ----------
    covariates : optional
        Row k is known once curve k is complete.
    known : mapping of str to KnownSeries
        Known in advance, so it reaches over the horizon; read it with :meth:`known_values`.
    holidays : Holidays or None
        Read them with :meth:`is_holiday`.
    labels : Index
        In :meth:`Fit.replay`, the labels of all the curves, and of the coming ones.
    cache : dict
        Lives as long as a forecast or a backtest, for a recursive model to keep its one pass in.
    """

    covariates: Covariates | None = None
    known: Mapping[str, KnownSeries] = field(default_factory=dict)
    holidays: Holidays | None = None
    labels: pd.Index = field(default_factory=lambda: pd.RangeIndex(0))
    cache: dict[Any, Any] = field(default_factory=dict, repr=False)

    def known_values(self, index: pd.Index, t: Array) -> Array:
        """The known series for these labels, of shape (len(index), len(t), count); NaN in gaps."""
        values = [series.at(index, t) for series in self.known.values()]
        return np.stack(values, axis=-1) if values else np.empty((len(index), len(t), 0))

    def is_holiday(self, index: pd.Index) -> np.ndarray:
        """Whether each label is the date of a holiday."""
        return self.holidays.contain(index) if self.holidays else np.zeros(len(index), dtype=bool)


def gather(
    data: Curves | Samples,
    covariates: Covariates | None,
    known: Known | None,
    holidays: HolidaysLike | None,
) -> Inputs:
    """Check a user's inputs against the data, and copy them."""
    check_aligned(covariates, data)
    if not isinstance(known, Mapping | None):
        raise TypeError("Name what is known in advance, as in known={'temperature': samples}.")
    series = {
        str(name): KnownSeries.of(name, part, data).checked_against(data.index)
        for name, part in (known or {}).items()
    }
    calendar = None if holidays is None else Holidays.of(holidays).checked_against(data.index)
    return Inputs(snapshot(covariates), series, calendar, data.index)


def given(inputs: Inputs) -> set[str]:
    """The kinds of input that are present."""
    present = (inputs.covariates is not None, bool(inputs.known), inputs.holidays is not None)
    return {kind for kind, is_there in zip(KINDS, present, strict=True) if is_there}


def holidays_of(model: object, inputs: Inputs) -> Holidays | None:
    """The holidays among the inputs, or else among the settings of a model or of one inside it."""
    if inputs.holidays is not None or model is None:
        return inputs.holidays
    own = getattr(model, "holidays", None)
    return own if isinstance(own, Holidays) else holidays_of(getattr(model, "model", None), inputs)


def only(inputs: Inputs, kinds: Collection[str]) -> Inputs:
    """The inputs without the kinds that a model does not take."""
    absent: dict[str, Any] = {"covariates": None, "known": {}, "holidays": None}
    unwanted = {kind: absent[kind] for kind in given(inputs) if kind not in kinds}
    return replace(inputs, **unwanted) if unwanted else inputs


def between(inputs: Inputs, first: int, stop: int) -> Inputs:
    """The inputs of a series that is cut to these rows."""
    labels = inputs.labels[first:] if first else inputs.labels
    return replace(inputs, covariates=select(inputs.covariates, slice(first, stop)), labels=labels)


def seen_at(inputs: Inputs, origin: int, horizon: int) -> Inputs:
    """What was known after ``origin`` curves, of them and of the next ``horizon``."""
    labels, known = inputs.labels[: origin + horizon], inputs.known
    if known:
        keys = wall_clock(labels)
        known = {name: series.restricted_to(keys) for name, series in known.items()}
    return Inputs(select(inputs.covariates, slice(origin)), known, inputs.holidays, labels)


def labels_at(labels: pd.Index, rows: slice) -> pd.Index:
    """A slice of labels, with the type that it had before others were appended."""
    part = labels[rows]
    return pd.Index(list(part), name=part.name) if labels.dtype == object and len(part) else part
