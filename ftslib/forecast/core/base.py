"""What every forecaster shares: a model holds settings, a fit holds estimates."""

from __future__ import annotations

import re
import warnings
from abc import ABC
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar, cast

import numpy as np
import pandas as pd

from ftslib._checks import Array, check_integer
from ftslib._display import Result, Summary, summarise
from ftslib.diagnostics.residuals import ResidualDiagnostics, diagnose_residuals
from ftslib.exceptions import InsufficientDataError, ShortSampleWarning
from ftslib.fda.calendars import HolidaysLike, not_year_first
from ftslib.fda.curves import Curves, as_samples, check_curves
from ftslib.fda.known import Known, KnownSeries
from ftslib.fda.labels import as_index, check_oldest_first, continue_index
from ftslib.fda.overlap import each_past
from ftslib.fda.preprocessing import Impute
from ftslib.fda.samples import Samples
from ftslib.forecast.core.assembly import completed, forecast_from
from ftslib.forecast.core.covariates import Covariates, check_aligned
from ftslib.forecast.core.fitting import Source, accepted, fit_model, record_of, replay_fit
from ftslib.forecast.core.forecast import Forecast
from ftslib.forecast.core.inputs import Inputs, labels_at, seen_at
from ftslib.forecast.core.paths import Paths, Run
from ftslib.forecast.core.prediction_error import PredictionError
from ftslib.forecast.core.preparation import Preparation, learn, with_gaps
from ftslib.forecast.core.released import FitHooks, ForecasterHooks, overridable

_Fitted = TypeVar("_Fitted", bound="Fit", covariant=True)


class Forecaster(ForecasterHooks, ABC, Generic[_Fitted]):
    """The settings of a forecasting method.

    A model of your own defines :meth:`estimate`, which returns a :class:`Fit` that defines
    ``predict``. It then takes Samples, has bands, and goes into any pipeline, blend or backtest.

    Attributes
    ----------
    takes : tuple of str
        Which of "covariates", "known" and "holidays" the model uses; by default none.
    is_recursive : bool
        Whether the model updates itself with each curve, so that one pass of :meth:`Fit.replay`
        gives its forecasts from all origins. Its other estimates are renewed only when the sample
        has grown by 5% or 50 curves, in a fit as in a backtest.

    See Also
    --------
    check_forecaster : Tests a model against the contract.

    Examples
    --------
    >>> import ftslib as fts
    >>> class Halfway(fts.Forecaster):
    ...     def estimate(self, curves, inputs):
    ...         return HalfwayFit(self, curves)
    >>> class HalfwayFit(fts.Fit):
    ...     def predict(self, curves, index, inputs):
    ...         middle = (self.curves.mean() + curves[-1]) / 2
    ...         return middle.coefs.repeat(len(index), axis=0)
    >>> Halfway().fit(fts.datasets.load("elnino")).forecast(2).mean.index.tolist()
    [2011, 2012]
    """

    _needs_samples = False

    @property
    def takes(self) -> tuple[str, ...]:
        """The kinds of input that the model uses."""
        return ("covariates",) if self._overrides_fit() else ()

    @property
    def is_recursive(self) -> bool:
        """Whether one pass gives the forecasts from all origins."""
        return False

    def fit(
        self,
        curves: Curves | Samples,
        covariates: Covariates | None = None,
        *,
        known: Known | None = None,
        holidays: HolidaysLike | None = None,
    ) -> _Fitted:
        """Estimate the model.

        Parameters
        ----------
        curves : Curves or Samples
            Oldest first. Samples are treated as by a :class:`Pipeline` with the one step
            ``Impute("previous")``, and a period that their labels skip is a gap.
        covariates : array, pandas object, Curves, Samples, or a tuple or dict of them, optional
            Row k is known once curve k is complete.
        known : mapping of str to Samples, Curves or Series, optional
            What is known of a period beforehand: a curve or one number. It is matched by label,
            and must reach over the horizon of a forecast.
        holidays : str or sequence of dates, optional
            A code of the ``holidays`` package, such as "DE" or "US-MN", or the dates.

        Raises
        ------
        InsufficientDataError
            If the sample is too short for the settings.
        """
        data, inputs = accepted(self, curves, covariates, known, holidays)
        return cast(_Fitted, fit_model(self, data, inputs, from_fit=True))

    def estimate(self, curves: Curves, inputs: Inputs) -> _Fitted:
        """Estimate the model from checked curves. This is the method that a model defines.

        It raises InsufficientDataError, as :meth:`require` does, if the sample is too short:
        bands refit the model on samples from 10 curves up, and skip those that raise it.
        """
        raise NotImplementedError(f"{type(self).__name__} must define estimate(curves, inputs).")

    def resolve(self, data: Curves | Samples, inputs: Inputs) -> Forecaster[Any]:
        """The forecaster that this one stands for on ``data``: itself, unless it chooses one."""
        return self

    def require(self, curves: Curves | Samples, at_least: int) -> None:
        """Raise InsufficientDataError if there are fewer curves than ``at_least``."""
        if len(curves) < at_least:
            name = type(self).__name__
            raise InsufficientDataError(
                f"Too few curves: {name} needs at least {at_least}; got {len(curves)}."
            )

    def _chooses_anew_at(self, data: Curves | Samples) -> int | None:
        """The length, if any, at which ``resolve`` cannot wait for the schedule. It is causal."""
        return None

    def _overrides_fit(self) -> bool:
        return type(self).fit is not Forecaster.fit

    def _learn(self, samples: Samples) -> tuple[Preparation, Curves]:
        return learn(samples, [Impute("previous")], {}, floor=True)


@dataclass(frozen=True, eq=False, repr=False)
class Fit(FitHooks, Result, ABC):
    """A fitted forecaster. A child defines :meth:`predict`, and inherits all the rest.

    To keep estimates, make the child a frozen dataclass with a field for each.

    Attributes
    ----------
    model : Forecaster
        The settings.
    curves : Curves
        The curves that it was fitted to, on the model's scale.

    Examples
    --------
    >>> import ftslib as fts
    >>> fit = fts.Drift().fit(fts.Curves([[1], [7], [5]], fts.Fourier(1)))
    >>> fit.fitted.coefs.ravel(), fit.residuals.coefs.ravel()
    (array([3., 9.]), array([ 4., -4.]))
    """

    model: Forecaster[Any]
    curves: Curves
    covariates: Covariates | None = field(default=None, kw_only=True)

    def predict(self, curves: Curves, index: pd.Index, inputs: Inputs) -> Array:
        """The coefficients (len(index), basis size) of the curves that follow ``curves``.

        This is the method that a fit defines. ``index`` labels the coming curves. ``curves`` need
        not be those that were fitted, and nothing is estimated anew. It may return Curves in the
        same basis, and raises InsufficientDataError if ``curves`` are too few.
        """
        if self._has_old_hook():
            return self._labelled_path(curves, index, inputs.covariates)
        if type(self).replay is Fit.replay:
            raise NotImplementedError(
                f"{type(self).__name__} must define predict(curves, index, inputs)."
            )
        inputs = replace(inputs, labels=curves.index.append(index), cache={})
        origin = range(len(curves), len(curves) + 1)
        run = Run(self.replay(curves, inputs, origin, len(index)), curves, origin, inputs.labels)
        coefs = np.array([run.coefs(step + 1)[:, 0] for step in range(len(index))])
        return run.in_basis_of(curves, self._shares(run.names) @ coefs)

    def replay(
        self, curves: Curves, inputs: Inputs, origins: range, horizon: int
    ) -> dict[str, Paths]:
        """The forecasts from the first k ``curves``, for each k in ``origins``, by candidate.

        It calls :meth:`predict` with each past in turn. A model that can be quicker, or that
        offers several candidates to be blended, overrides this method instead. It must then
        take care itself that no forecast draws on a later curve.
        """
        coefs = np.full((len(origins), horizon, curves.basis.size), np.nan)
        for row, past in enumerate(each_past(curves, origins)):
            seen = seen_at(inputs, len(past), horizon)
            index = labels_at(seen.labels, slice(len(past), None))
            if self._has_old_hook():
                path = self._labelled_path(past, index, seen.covariates)
            else:
                path = self.predict(past, index, seen)
            if np.shape(path := getattr(path, "coefs", path)) != (
                shape := coefs[row, : len(index)].shape
            ):
                raise ValueError(
                    f"{type(self).__name__}.predict must return coefficients of shape {shape}, a "
                    f"row for each label of index; got {np.shape(path)}."
                )
            coefs[row, : len(index)] = path
        return {"": Paths(coefs, curves)}

    def forecast(
        self,
        horizon: int = 1,
        *,
        index: Any = None,
        history: Curves | Samples | None = None,
        covariates: Covariates | None = None,
        known: Known | None = None,
    ) -> Forecast:
        """Forecast the next ``horizon`` curves.

        If :func:`read_table` set aside an unfinished period, a recursive model such as
        :class:`Auto` completes it, by :meth:`Forecast.update`.

        Parameters
        ----------
        horizon : int, default 1
        index : array_like, optional
            The labels of the coming curves. By default the data's index is continued.
        history : Curves or Samples, optional
            Forecast from the end of this series, with the estimates left as they are.
        covariates : optional
            The covariates that go with ``history``.
        known : mapping, optional
            Further or newer values of the series that ``fit`` was given as ``known``.
        """
        horizon = check_integer(horizon, "horizon")
        data, inputs = self._history(history, covariates)
        for name, part in (known or {}).items():
            if name not in inputs.known:
                raise ValueError(f"This model was fitted without {name!r}. Pass it to fit() too.")
            newer = inputs.known[name].updated_by(KnownSeries.of(name, part, data))
            inputs = replace(inputs, known={**inputs.known, name: newer})
        coming = _coming_labels(data.index, horizon, index)
        for series in inputs.known.values():
            series.check_covers(coming)
        inputs = replace(inputs, labels=data.index.append(coming), cache={})
        n = len(data)
        with np.errstate(over="ignore", invalid="ignore"):
            run = replay_fit(self, data, inputs, range(n, n + 1), horizon)[0]
        record = record_of(self._source.resolved, data, inputs, horizon)
        forecast = forecast_from(
            self, run, record, n, range(1, horizon + 1), coming, inputs.covariates
        )
        if self._source.model.is_recursive:
            forecast, refusals = completed(forecast, data)
            for refusal in refusals:
                warnings.warn(refusal, ShortSampleWarning, stacklevel=2)
        return forecast

    @overridable
    def preparation(self) -> Preparation:
        """The fitted steps and smoother that stand between the data and ``curves``."""
        return self._source.preparation

    @overridable
    def fitted(self) -> Curves | Samples:
        """Each curve's forecast from those before it, in the data's units.

        They use this fit's estimates, so are in sample. The first curves, which the model needs to
        start, have none.
        """
        data, centre = self._source.data, self._one_step[1]
        if isinstance(data, Curves):
            return centre
        values = self._source.preparation.undo(centre(data.grid), data.grid, centre.index)
        return data[len(data) - len(centre) :].with_values(values)

    @overridable
    def residuals(self) -> Curves | Samples:
        """The data less ``fitted``. A fitted VAR or VARMA has the residuals of its scores here."""
        data, (actual, centre) = self._source.data, self._one_step
        if isinstance(data, Curves):
            return actual - centre
        values = self._source.preparation.undo(centre(data.grid), data.grid, centre.index)
        return data[-len(values) :].with_values(data.values[-len(values) :] - values)

    def prediction_error(self, horizon: int = 1, delta: float = 0.6) -> PredictionError:
        """The four estimates of the prediction error, for the models that define them."""
        raise ValueError(
            f"The four error estimates and the Scheffé band are not defined for "
            f"{type(self.model).__name__}. Use backtest() and the uniform band."
        )

    def diagnose(self, lags: int = 5) -> ResidualDiagnostics:
        """Test the residuals for autocorrelation up to ``lags``, and for a mean that moves.

        They are whole curves less ``fitted`` ones; those of a pipeline are on the prepared scale.

        Examples
        --------
        >>> import ftslib as fts
        >>> curves = fts.simulate.farma(200, ar=0.7, noise=[1, 0.5, 0.3], seed=0)
        >>> fts.MeanCurve().fit(curves).diagnose().portmanteau.pvalue < 0.05
        True
        >>> fts.FunctionalVAR().fit(curves).diagnose().portmanteau.pvalue < 0.05
        False
        """
        check_integer(lags, "lags")
        actual, centre = self._one_step
        return diagnose_residuals(actual - centre, lags)

    def summary(self) -> Summary:
        """Describe the fit in a few lines."""
        return summarise(type(self.model).__name__, {"curves": len(self.curves)})

    @overridable
    def _source(self) -> Source:
        """Set by ``fit``. A fit that was made otherwise stands on its own curves."""
        inputs = Inputs(self.covariates, labels=self.curves.index)
        return Source(self.model, self.model, self.curves, inputs, Preparation(self.curves))

    def _shares(self, names: tuple[str, ...]) -> Array:
        """The candidates' shares in a one-step forecast from the end of the data."""
        if len(names) == 1:
            return np.ones(1)
        data, inputs = self._source.data, replace(self._source.inputs, cache={})
        return record_of(self._source.resolved, data, inputs, 1).weights(len(data), 1, names)

    @overridable
    def _one_step(self) -> tuple[Curves, Curves]:
        """The curves that can be forecast from those before them, and their forecasts."""
        source, inputs = self._source, replace(self._source.inputs, cache={})
        for first in range(1, len(source.data)):
            with suppress(InsufficientDataError):
                origins = range(first, len(source.data))
                run, came = replay_fit(self, source.data, inputs, origins, 1, with_outcomes=True)
                coefs = run.in_basis_of(
                    came.curves, self._shares(run.names) @ run.coefs(1).swapaxes(0, 1)
                )
                return came.curves, came.curves.with_coefs(coefs, came.curves.index)
        raise InsufficientDataError("Too few curves: none can be forecast from those before it.")

    def _history(self, history: Any, covariates: Any) -> tuple[Curves | Samples, Inputs]:
        source = self._source
        if history is None:
            if covariates is not None:
                raise ValueError("Pass covariates to fit(), or here together with history.")
            return source.data, source.inputs
        if covariates is not None and source.inputs.covariates is None:
            raise ValueError("This model was fitted without covariates; leave them out.")
        if len(history if isinstance(history, Samples) else check_curves(history)) == 0:
            raise InsufficientDataError("history is empty; give the curves to forecast from.")
        check_oldest_first(history.index)
        check_aligned(covariates, history)
        if isinstance(source.data, Samples) and not source.model._needs_samples:
            history, covariates = with_gaps(as_samples(history), covariates)
        return history, replace(source.inputs, covariates=covariates)


def check_history(count: int, needed: int) -> None:
    """Refuse to forecast from fewer curves than a fit looks back on."""
    if count < needed:
        raise InsufficientDataError(
            f"Too few curves: this fit forecasts from the last {needed}; the history has {count}."
        )


def _coming_labels(past: pd.Index, horizon: int, given: Any) -> pd.Index:
    if given is None:
        return continue_index(past, horizon)
    labels = as_index([given] if np.ndim(given) == 0 else given, horizon)
    if isinstance(past, pd.DatetimeIndex) and labels.inferred_type == "string":
        try:
            dates = pd.DatetimeIndex(labels, tz=past.tz, name=past.name)
        except ValueError:  # text that is no date stays a plain label
            return labels
        if text := not_year_first(each for each in labels if not re.search("[A-Za-z]{3}", each)):
            raise ValueError(f"Write the year first in index, since {text} may be read both ways.")
        return dates
    return labels
