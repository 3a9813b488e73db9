"""From measurements to a forecast, a band and a backtest, with no settings to choose."""

import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from ftslib._checks import Array, check_fraction, check_integer, frozen_array
from ftslib._progress import long_work
from ftslib.exceptions import AssumptionWarning, InsufficientDataError
from ftslib.fda.calendars import Holidays, HolidaysLike
from ftslib.fda.curves import as_samples
from ftslib.fda.known import Known
from ftslib.fda.preprocessing import Impute
from ftslib.fda.samples import Samples
from ftslib.fda.transforms import Transform
from ftslib.fda.weekly import WeeklyPattern, curves_in_a_week
from ftslib.forecast.auto import Auto
from ftslib.forecast.bands.calibration import errors_needed
from ftslib.forecast.core.assembly import completed
from ftslib.forecast.core.covariates import select
from ftslib.forecast.core.forecast import Forecast
from ftslib.forecast.core.inputs import gather
from ftslib.forecast.core.pipeline import Pipeline
from ftslib.forecast.core.preparation import with_gaps
from ftslib.forecast.core.rolling import RollingOrigin
from ftslib.forecast.core.schedule import FIRST_ORIGIN
from ftslib.forecast.evaluation import cautions
from ftslib.forecast.evaluation.ablation import contributions
from ftslib.forecast.evaluation.auto_result import MODEL, AutoForecast, score
from ftslib.forecast.evaluation.backtesting import score_origins
from ftslib.forecast.models.naive import MeanCurve, PreviousCurve

MOST_CURVES = 1100  # three years of days; older ones cost time and say little about tomorrow
_BACKTEST_CURVES = 100
_BACKTEST_VALUES = 60_000  # very long curves get a shorter backtest
_SHOWN_CURVES = 7
_LATER_STAGES = 4  # after the backtests: the latest curves, the forecast, its band, the report


def auto_forecast(
    samples: Samples,
    horizon: int = 1,
    *,
    level: float = 0.95,
    covariates: Mapping[str, Samples] | None = None,
    known: Known | None = None,
    holidays: HolidaysLike | None = None,
    transform: Any = "auto",
) -> AutoForecast:
    """Forecast raw measurements as the ``ftslib forecast`` command does.

    This is the forecast of :class:`Auto` with its uniform band, a :func:`backtest` of it beside
    naive rules, and cautions. Each input costs one more backtest, without it. If
    :func:`read_table` set aside a last period as unfinished, the forecast is updated with what was
    seen of it.

    Parameters
    ----------
    samples : Samples
        The latest 1,100 periods are used.
    horizon : int, default 1
    level : float, default 0.95
        The chance that the band holds all the measurements of a curve.
    covariates : mapping of str to Samples, optional
        Other variables with the same labels, known once their period is over. Their means over
        the last three periods enter two more candidates.
    known, holidays
        As in :meth:`Forecaster.fit`.
    transform
        As in :class:`Auto`.

    Raises
    ------
    InsufficientDataError
        If there are too few curves for the band: 29 at the least, for 95% and one step.

    Examples
    --------
    >>> import ftslib as fts
    >>> result = fts.auto_forecast(fts.datasets.load("elnino")[-35:], horizon=2, level=0.8)
    >>> result.mean.index.tolist(), result.to_frame().shape
    ([2011, 2012], (24, 6))
    """
    horizon, level = check_integer(horizon, "horizon"), check_fraction(level, "level")
    model = Auto(holidays=holidays, transform=transform)
    with (
        warnings.catch_warnings(action="ignore", category=AssumptionWarning),  # the cautions say it
        long_work(len({1, horizon}) + _LATER_STAGES, "stages") as advance,
    ):
        return _forecast_and_judge(model, samples, horizon, level, covariates, known, advance)


def _forecast_and_judge(
    model: Auto,
    samples: Samples,
    horizon: int,
    level: float,
    covariates: Mapping[str, Samples] | None,
    known: Known | None,
    advance: Callable[[int], None],
) -> AutoForecast:
    as_given, unfinished = samples, getattr(samples, "unfinished", None)
    samples, inputs = _recent(samples, covariates, known)
    filled = np.flatnonzero(np.isfinite(samples.values).any(axis=1))
    _check_length(filled, horizon, level)
    count = max(1, min(_BACKTEST_CURVES, _BACKTEST_VALUES // len(samples.grid), len(filled) // 2))
    n = len(samples)

    rolling = RollingOrigin(model, samples, horizon, beyond=True, **inputs)
    rivals = {
        name: RollingOrigin(rule, samples, horizon, refit_every="growth")
        for name, rule in _benchmarks(samples).items()
    }
    records = []
    for step in sorted({1, horizon}):
        origins = range(max(FIRST_ORIGIN, filled[-count] - step + 1), n - step + 1)
        for method, each in {MODEL: rolling, **rivals}.items():
            table = score_origins(each, origins, step, "observed", {"level": level}, crps=False)[1]
            records.append(
                table.rename_axis("period").reset_index().assign(step=step, method=method)
            )
        advance(1)
    record = pd.concat(records, ignore_index=True).reindex(
        columns=["step", "method", "period", "squared_error", "covered", "width"]
    )

    latest = [
        _with_limits(each, level, samples)[:, 0]
        for _, each in rolling.forecasts(range(max(FIRST_ORIGIN, n - _SHOWN_CURVES), n), 1)
    ]
    advance(1)
    fresh = next(rolling.forecasts(range(n, n + 1)))[1]
    forecast, notes = completed(fresh, as_given)
    advance(1)
    names = {"name": samples.name, "grid_name": samples.grid_name}
    mean, lower, upper = (
        Samples(part, samples.grid, forecast.mean.index, domain=samples.domain, **names)
        for part in _with_limits(
            forecast, level, samples, unfinished if forecast is not fresh else None
        )
    )
    advance(1)
    reasons = [
        *cautions.from_backtest(score(record), level),
        *cautions.from_data(samples, forecast.fit),
        *(
            cautions.from_calendar(samples)
            if model.holidays is None
            else cautions.from_holidays(Holidays.of(model.holidays), samples.index, mean.index)
        ),
        *rolling.gaps_in_known(samples.index[filled[-count:]]),
        *cautions.from_horizon(filled, horizon, level),
        *notes,
    ]
    is_weekly = WeeklyPattern().fit(as_samples(forecast.fit.curves)).found
    scales = [step.kind for step in forecast.fit.preparation.steps if isinstance(step, Transform)]
    facts: dict[str, str] = {"scale": scales[0] if scales else "as measured"}
    if forecast is not fresh and unfinished is not None:
        facts["first step"] = (
            f"completed from its {np.isfinite(unfinished.values).sum()} measured values"
        )
    return AutoForecast(
        samples,
        mean,
        lower,
        upper,
        level,
        is_weekly,
        tuple(reasons),
        forecast.weights,
        record,
        frozen_array(latest, "latest"),
        forecast,
        contributions(model, rolling, inputs),
        facts,
    )


def _benchmarks(samples: Samples) -> dict[str, Pipeline]:
    fill, week = Impute("previous"), curves_in_a_week(samples.index)
    rules = {"previous curve": Pipeline(PreviousCurve(), [fill], basis="lines")}
    if week > 1:  # the pattern cancels, except that it gives a gap its weekday's shape
        rules["same weekday last week"] = Pipeline(
            PreviousCurve(week), [WeeklyPattern(), fill], basis="lines"
        )
    return rules | {"mean curve": Pipeline(MeanCurve(), [Impute()], basis="lines")}


def _with_limits(
    forecast: Forecast, level: float, samples: Samples, seen: Samples | None = None
) -> Array:
    """The forecast and its two limits, which are NaN if too few errors were known by then."""
    mean = forecast.mean(samples.grid)
    limits = mean * np.nan, mean * np.nan
    with suppress(InsufficientDataError):
        limits = forecast.band(level, target="observed").limits(samples.grid)
    table = np.array([mean, *limits])
    if seen is not None:
        table[:, 0] = np.where(np.isnan(seen.values), table[:, 0], seen.values)
    # Twelve digits, so that rounding error does not show as 1e-21, or as -0.
    return table.round(min(100, 12 - int(np.log10(np.abs(mean).max() or 1)))) + 0.0


def _recent(
    samples: Samples, covariates: Mapping[str, Samples] | None, known: Known | None
) -> tuple[Samples, dict[str, Any]]:
    """The latest periods, with a row for each, and the inputs that go with them."""
    if not isinstance(covariates, Mapping | None) or not all(
        isinstance(part, Samples) for part in (samples, *(covariates or {}).values())
    ):
        raise TypeError(
            "Give Samples, as ftslib.read_table returns them, and covariates as {name: Samples}."
        )
    inputs = gather(samples, dict(covariates or {}) or None, known, None)
    samples, extra = with_gaps(samples, inputs.covariates)
    filled = np.flatnonzero(np.isfinite(samples.values).any(axis=1))
    filled = filled[filled >= len(samples) - MOST_CURVES]
    if len(filled) == 0:
        raise InsufficientDataError("All values are missing. Check that the right data was read.")
    if np.nanmax(np.abs(samples.values)) > 1e100:
        raise ValueError("Some values exceed 1e100. Blank them, or use a larger unit.")
    rows = slice(int(filled[0]), None)
    recent: Any = select(extra, rows)
    for name, part in (recent or {}).items():
        if np.isnan(part.values).all():
            raise InsufficientDataError(f"The covariate {name!r} has no values. Leave it out.")
    return samples[rows], {"covariates": recent, "known": inputs.known}


def _check_length(filled: np.ndarray, horizon: int, level: float) -> None:
    errors, needed = (
        int((filled >= FIRST_ORIGIN + horizon - 1).sum()),
        errors_needed(level),
    )
    if errors >= needed:
        return
    more = needed - errors + max(0, FIRST_ORIGIN + horizon - 2 - filled[-1])
    remedies = [f"Add {more} more"]
    if errors >= errors_needed(0.5):
        remedies.append(f"lower the level to {100 * errors // (errors + 1) / 100:g}")
    if horizon > 1 and (filled >= FIRST_ORIGIN).sum() >= needed:
        remedies.append(f"shorten the horizon to {filled[-needed] - FIRST_ORIGIN + 1}")
    raise InsufficientDataError(
        f"Too few curves for a {100 * level:g}% band at horizon {horizon}: there are "
        f"{len(filled)}, "
        f"and it needs {len(filled) + more}. {', or '.join(remedies)}."
    )
