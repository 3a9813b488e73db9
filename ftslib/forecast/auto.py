"""The forecaster that needs no settings: a Pipeline round a Blend."""

from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

from ftslib._checks import check_choice
from ftslib.fda.calendars import Holidays, HolidaysLike
from ftslib.fda.curves import Curves, as_samples
from ftslib.fda.preprocessing import Impute
from ftslib.fda.samples import Samples
from ftslib.fda.spikes import Despike
from ftslib.fda.transforms import KINDS, Transform, choose_transform, first_collapse
from ftslib.fda.weekly import WeeklyPattern, curves_in_a_week
from ftslib.forecast.core.base import Forecaster
from ftslib.forecast.core.blend import Blend
from ftslib.forecast.core.inputs import Inputs
from ftslib.forecast.core.pipeline import Pipeline, PipelineFit
from ftslib.forecast.core.schedule import FIRST_ORIGIN
from ftslib.forecast.models.around_level import AroundLevel
from ftslib.forecast.models.averaging import AveragedVAR
from ftslib.forecast.models.functional_arx import FunctionalARX
from ftslib.forecast.models.functional_var import FunctionalVAR
from ftslib.forecast.models.naive import MeanCurve

TRANSFORMS = ("auto", "none", *KINDS)
_ABSURD = 20.0  # in usual ranges


@dataclass(frozen=True)
class Auto(Forecaster[PipelineFit]):
    """Blend models for stationary and for wandering series, by their past errors.

    Rare spikes are blanked, and the values are put on a scale that suits them. Then the usual curve
    and any weekly pattern are removed, gaps are bridged, and :class:`AveragedVAR` is fitted to the
    curves, to their changes and to their departures from a moving level, beside exponential
    smoothing. :class:`FunctionalARX` joins them, and brings in holidays and what is known in
    advance. ``fit.model`` is the :class:`Pipeline` that does all this, built of public parts.

    Parameters
    ----------
    holidays : str or sequence of dates, optional
        A code of the ``holidays`` package, such as "DE" or "US-MN", or the dates.
    transform : {"auto", "none", "sqrt", "log", "log1p", "asinh", "boxcox"} or Transform
        "auto" takes a logarithmic scale if the past errors of the naive forecast grow with the
        level over orders of magnitude, as those of death rates do, and otherwise none. Once a
        value has been zero, or has fallen thirtyfold in one period, the square root stands in for
        the logarithm. A series with a negative value, or over 5% of zeros, stays as measured.

    See Also
    --------
    auto_forecast : The same forecast, with its backtest and cautions.

    Examples
    --------
    >>> import ftslib as fts
    >>> forecast = fts.Auto().fit(fts.datasets.load("elnino")).forecast(horizon=2)
    >>> forecast.band(0.9, target="observed").to_frame().shape
    (24, 6)
    """

    _: KW_ONLY
    holidays: HolidaysLike | None = None
    transform: Literal["auto", "none", "sqrt", "log", "log1p", "asinh", "boxcox"] | Transform = (
        "auto"
    )

    def __post_init__(self) -> None:
        if self.holidays is not None:
            object.__setattr__(self, "holidays", Holidays.of(self.holidays))
        if not isinstance(self.transform, Transform):
            check_choice(self.transform, "transform", TRANSFORMS)

    @property
    def takes(self) -> tuple[str, ...]:
        """Every kind of input."""
        return ("covariates", "known", "holidays")

    @property
    def is_recursive(self) -> bool:
        """True: levels, regressions and weights follow each curve."""
        return True

    def _chooses_anew_at(self, data: Curves | Samples) -> int | None:
        if self.transform != "auto":
            return None
        row = first_collapse(Despike()(as_samples(data)).values)
        return None if row is None else row + 1

    def resolve(self, data: Curves | Samples, inputs: Inputs) -> Pipeline:
        """The pipeline for this calendar, scale and set of inputs."""
        self.require(data, FIRST_ORIGIN)
        samples, week = as_samples(data), curves_in_a_week(data.index)
        members: dict[str, Forecaster[Any]] = {
            "AveragedVAR": AroundLevel(AveragedVAR(), 0.0),
            "AveragedVAR around a moving level": AroundLevel(AveragedVAR(), 0.1),
            "AveragedVAR on changes": AroundLevel(AveragedVAR(), 1.0),
            "exponential smoothing": AroundLevel(MeanCurve(), 0.2),
        }
        if week > 1:
            members["AveragedVAR around each weekday's level"] = AroundLevel(
                AveragedVAR(), 0.3, week
            )
        if inputs.covariates is not None:
            for where, alpha in (("", 0.0), (" around a moving level", 0.1)):
                model = AroundLevel(FunctionalVAR(), alpha, covariate_means=True)
                members[f"FunctionalVAR with covariates{where}"] = model
        steps = [
            Despike("clip"),
            WeeklyPattern(inputs.holidays or self.holidays),
            Impute("previous"),
        ]
        regression = FunctionalARX(holidays=self.holidays)
        blend = Blend(
            {"": Pipeline(Blend(members), steps, basis="auto"), "FunctionalARX": regression}
        )
        if self.transform == "auto":
            transform = choose_transform(Despike()(samples), max(week, 1))
        elif isinstance(self.transform, str):
            transform = None if self.transform == "none" else Transform(self.transform)
        else:
            transform = self.transform
        # What is known in advance may explain an extreme day; then only the absurd is a fault.
        explains = inputs.known or inputs.holidays or self.holidays
        despike = Despike(fence=_ABSURD) if explains else Despike()
        # Spikes are judged on the scale on which the series is steady.
        return Pipeline(blend, [transform, despike] if transform else [despike], basis="lines")
