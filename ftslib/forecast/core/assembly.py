"""Making a forecast from a run, and completing it from a period that is partly seen."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from ftslib._progress import counted
from ftslib.fda.curves import Curves
from ftslib.fda.samples import Samples
from ftslib.forecast.core.covariates import Covariates
from ftslib.forecast.core.forecast import Forecast
from ftslib.forecast.core.paths import Run
from ftslib.forecast.core.record import ErrorRecord

if TYPE_CHECKING:
    from ftslib import Fit


def forecast_from(
    fit: Fit,
    run: Run,
    record: ErrorRecord,
    origin: int,
    steps: range,
    index: pd.Index,
    covariates: Covariates | None,
) -> Forecast:
    """The forecast from one origin of a run, with its candidates weighted by their record."""
    with np.errstate(over="ignore", invalid="ignore"):
        weights = np.array(
            [record.weights(origin, step, run.names) for step in counted(steps, "weights")]
        )
        row = origin - run.origins.start
        path = np.array(
            [shares @ run.coefs(step)[:, row] for step, shares in zip(steps, weights, strict=True)]
        )
    if not np.isfinite(path).all():
        raise ValueError(
            "The forecast is not finite. If the fit is explosive, shorten the horizon; if the "
            "model is your own, look for gaps in what it reads."
        )
    shares = dict(zip(run.names, weights.T, strict=True))
    return Forecast(
        fit, run.like.with_coefs(path, index), record, origin, steps, shares, covariates
    )


def completed(forecast: Forecast, data: Curves | Samples) -> tuple[Forecast, list[str]]:
    """The forecast, corrected by what has been measured of its first period; or why not."""
    unfinished, dropped = getattr(data, "unfinished", None), getattr(data, "_dropped", None)
    if dropped is not None and dropped.equals(forecast.mean.index[:1]):
        return forecast, [
            f"What was seen of the unfinished period {dropped.astype(str)[0]} was not used, since "
            "with_values() drops it. Change the values before read_table(), or pass what was seen "
            "to Forecast.update()."
        ]
    if unfinished is None or not unfinished.index.equals(forecast.mean.index[:1]):
        return forecast, []
    try:
        return forecast.update(unfinished.grid, unfinished.values[0]), []
    except ValueError as refusal:
        return forecast, [f"What was seen of the unfinished period could not be used. {refusal}"]
