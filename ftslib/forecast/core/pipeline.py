"""Preprocessing, smoothing and a model as one forecaster of raw measurements."""

from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal

from ftslib._display import Summary, summarise
from ftslib.fda.basis import Basis
from ftslib.fda.calendars import HolidaysLike
from ftslib.fda.curves import Curves, SmoothingOptions, as_samples
from ftslib.fda.known import Known
from ftslib.fda.samples import Samples
from ftslib.fda.smoothing import checked_options
from ftslib.fda.steps import Step
from ftslib.forecast.core.base import Fit, Forecaster
from ftslib.forecast.core.covariates import Covariates
from ftslib.forecast.core.fitting import Source, fit_model, paths_of
from ftslib.forecast.core.inputs import Inputs
from ftslib.forecast.core.paths import Paths
from ftslib.forecast.core.prediction_error import PredictionError
from ftslib.forecast.core.preparation import Preparation, learn, penalty_of


@dataclass(frozen=True)
class Pipeline(Forecaster["PipelineFit"]):
    """Prepare measurements, smooth them, fit a model, and undo the preparation in the forecast.

    Forecasts and bands come back in the data's units. A backtest refits all of it on the past.

    Parameters
    ----------
    model : Forecaster
    steps : sequence of Step
        Applied in order, to the rows as they are: a period that the labels skip is not added.
    basis, penalty, overlap, overlap_basis
        As in :func:`ftslib.smooth`. The basis "lines" joins the measurements and does not smooth.
        "auto" does so for 24 points or fewer, and otherwise lets the last 100 curves choose.
    floor : bool, default True
        If no measurement so far is negative, neither is a forecast, a limit or a sample path. A
        point that was zero in the last 30 curves is forecast as zero. With known series or
        covariates, on a holiday, or once an update has seen such a point wake, that holds only for
        points that were always zero. Turn it off for a series that may yet cross zero, such as
        summer temperatures in °C.

    Examples
    --------
    >>> import ftslib as fts
    >>> steps = [fts.Transform("sqrt"), fts.GroupMeans("weekday"), fts.Impute()]
    >>> fit = fts.Pipeline(fts.FunctionalVAR(), steps).fit(fts.datasets.load("i94"))
    >>> fit.forecast(horizon=2).mean.index.day_name().tolist()
    ['Monday', 'Tuesday']
    """

    model: Forecaster[Any]
    steps: Sequence[Step] = ()
    _: KW_ONLY
    basis: Basis | Literal["lines", "auto"] | None = None
    penalty: float | Literal["gcv"] | None = None
    overlap: int = 0
    overlap_basis: Basis | None = None
    floor: bool = True

    _needs_samples = True

    def __post_init__(self) -> None:
        if not isinstance(self.model, Forecaster) or isinstance(self.model, Pipeline):
            raise TypeError(
                f"model must be a forecaster such as FunctionalVAR(); got {self.model}."
            )
        steps = tuple(self.steps) if isinstance(self.steps, Iterable) else (None,)
        if not all(isinstance(step, Step) for step in steps):
            raise TypeError("steps must be a list of steps, such as [Transform('log'), Impute()].")
        object.__setattr__(self, "steps", steps)
        is_named = self.basis in ("lines", "auto")
        checked_options(
            None if is_named else self.basis, self.penalty, self.overlap, self.overlap_basis
        )
        if is_named and (self.penalty is not None or self.overlap):
            raise ValueError(f"The basis {self.basis!r} takes no penalty and no overlap.")

    @property
    def takes(self) -> tuple[str, ...]:
        """The kinds of input that the model uses."""
        return self.model.takes

    @property
    def is_recursive(self) -> bool:
        """Whether the model is."""
        return self.model.is_recursive

    def fit(  # type: ignore[override]
        self,
        samples: Samples,
        covariates: Covariates | None = None,
        *,
        known: Known | None = None,
        holidays: HolidaysLike | None = None,
    ) -> "PipelineFit":
        """Fit each step, the smoother and the model in turn."""
        return super().fit(samples, covariates, known=known, holidays=holidays)

    def estimate(self, curves: Curves, inputs: Inputs) -> "PipelineFit":
        """Fit the model to the prepared curves."""
        inner = fit_model(self.model, curves, inputs)
        return PipelineFit(self, curves, inner, covariates=inputs.covariates)

    def _overrides_fit(self) -> bool:
        return type(self).fit is not Pipeline.fit

    def _learn(self, samples: Samples) -> tuple[Preparation, Curves]:
        options = {name: getattr(self, name) for name in vars(SmoothingOptions())}
        return learn(samples, self.steps, options, self.floor)


@dataclass(frozen=True, eq=False, repr=False)
class PipelineFit(Fit):
    """A fitted :class:`Pipeline`.

    Attributes
    ----------
    curves : Curves
        The prepared and smoothed curves that the model saw.
    inner : Fit
        The model's own fit, on the prepared scale.

    Examples
    --------
    >>> import ftslib as fts
    >>> model = fts.Pipeline(fts.FunctionalVAR(1, 2), [fts.Transform("log")])
    >>> model.fit(fts.datasets.load("elnino")).inner.coefs.shape
    (1, 2, 2)
    """

    model: Pipeline
    inner: Fit

    @property
    def samples(self) -> Samples:
        """The raw measurements."""
        return as_samples(self._source.data)

    def replay(
        self, curves: Curves, inputs: Inputs, origins: range, horizon: int
    ) -> dict[str, Paths]:
        """The model's forecasts from prepared curves."""
        return paths_of(self.inner, curves, inputs, origins, horizon)

    def prediction_error(self, horizon: int = 1, delta: float = 0.6) -> PredictionError:
        """The model's four error estimates, on the prepared scale."""
        return self.inner.prediction_error(horizon, delta)

    def summary(self) -> Summary:
        """Describe the preparation and the model in a few lines."""
        rows = {
            "steps": ", ".join(map(repr, self.model.steps)) or "none",
            "basis": self.curves.basis,
            "penalty": penalty_of(self.curves),
            "overlap": self.model.overlap,
        }
        asked = self._source.model
        title = "Pipeline" if asked is self.model else f"Pipeline chosen by {type(asked).__name__}"
        return summarise(title, rows, self.inner.summary())

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_steps" in state:  # as version 0.1 stored it
            model, curves, samples = state["model"], state["curves"], state.pop("samples")
            smoother = SmoothingOptions(
                curves.basis, penalty_of(curves), model.overlap, model.overlap_basis
            )
            preparation = Preparation(curves[:1], state.pop("_steps"), smoother)
            inputs = Inputs(state["covariates"], labels=samples.index)
            state["_source"] = Source(model, model, samples, inputs, preparation)
        vars(self).update(state)
