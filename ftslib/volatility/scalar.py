"""Stochastic volatility for one return a day, by quasi-likelihood."""

from dataclasses import KW_ONLY, dataclass
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from ftslib._checks import Array, check_choice, check_fraction, check_integer, frozen_array
from ftslib._display import Summary, summarise
from ftslib.exceptions import InsufficientDataError
from ftslib.fda.labels import as_index, check_oldest_first, continue_index
from ftslib.fda.samples import Samples
from ftslib.vector.latent_starts import grid_start, scalar_start
from ftslib.vector.state_space import kalman_filter
from ftslib.volatility._estimation import (
    LOG_SQUARE_MEAN,
    LOG_SQUARE_VARIANCE,
    QuasiLikelihoodFit,
    check_enough_days,
    estimate,
    faint_signal_margin,
)

_PERSISTENCES = (0.97, 0.995), (0.6, 0.9), (-0.5, -0.9)  # one more start comes from each group


@dataclass(frozen=True)
class ScalarSV:
    """Returns r_k = μ + σ_kη_k, where h_k = log σ_k² follows h_k = δ + a·h_{k-1} + ε_k.

    The fit maximises the Gaussian likelihood of log (r_k - r̄)². That can have several maxima, so
    the search starts from (5.21)-(5.23) of Bhattacharjee (2024), and also from a high, a moderate
    and a negative persistence. A return of exactly zero, which mostly means that nothing was
    traded, counts as missing; so does one that equals the mean.

    Parameters
    ----------
    noise : {"estimate", "gaussian"}, default "estimate"
        Whether to estimate the variance of log η², or to fix it at π²/2, its value for a
        Gaussian η. In both cases the scale of σ assumes a Gaussian η.
    max_iterations : int, default 5000

    Warns
    -----
    ConvergenceWarning
        If the optimiser stops short.
    WeakIdentificationWarning
        If the noise is estimated, and the standard error of a variance is over a quarter of its
        size. Also if the fit is not significantly likelier than independent days, since a and its
        standard error can then be far off.

    See Also
    --------
    FunctionalSV : The same for a curve of returns each day.

    References
    ----------
    Harvey, Ruiz and Shephard (1994). Multivariate stochastic variance models. *Review of Economic
    Studies* 61, 247-264.

    Examples
    --------
    >>> import ftslib as fts
    >>> closes = fts.simulate.fsv(5000, ar=0.9, noise=[0.5], seed=0).returns.values[:, -1]
    >>> round(fts.ScalarSV().fit(closes).transition, 1)
    0.9
    """

    noise: Literal["estimate", "gaussian"] = "estimate"
    _: KW_ONLY
    max_iterations: int = 5000

    def __post_init__(self) -> None:
        check_choice(self.noise, "noise", ("estimate", "gaussian"))
        check_integer(self.max_iterations, "max_iterations")

    def fit(self, returns: ArrayLike) -> "ScalarSVFit":
        """Estimate the model from a flat array or a pandas series; NaN marks a missing day."""
        if isinstance(returns, Samples):
            raise TypeError("ScalarSV takes one return a day. For Samples, use FunctionalSV.")
        values = frozen_array(returns, "returns")
        if values.ndim != 1:
            raise ValueError(
                f"returns must hold one number for each day; got shape {values.shape}. "
                "For a curve each day, use FunctionalSV."
            )
        index = as_index(returns.index if isinstance(returns, pd.Series) else None, len(values))
        check_oldest_first(index)
        if np.isinf(values).any():
            raise ValueError("returns holds an infinite value. Correct it, or set it to NaN.")
        live = np.where(values == 0, np.nan, values)
        check_enough_days(np.isfinite(live).sum(), 1)
        if not (live < 0).any():
            raise ValueError(
                "No value is negative, so these look like prices. Pass np.diff(np.log(prices))."
            )
        size = np.abs(live - np.nanmean(live))
        logs = 2 * np.log(np.where(size > 1e-12 * np.nanmax(np.abs(live)), size, np.nan))
        if np.isnan(logs).all() or np.nanstd(logs) < 1e-9:
            raise InsufficientDataError("All the returns have one size: there is nothing to model.")
        series = (logs - np.nanmean(logs))[:, None]
        known = np.full((1, 1), LOG_SQUARE_VARIANCE) if self.noise == "gaussian" else None
        starts = [grid_start(series, known, group) for group in _PERSISTENCES]
        fields = estimate(
            series,
            known,
            [scalar_start(series, known), *starts],
            likelihood="kalman",
            max_iterations=self.max_iterations,
            known_noise_name="gaussian",
        )
        mean = float(np.nanmean(logs)) - LOG_SQUARE_MEAN
        return ScalarSVFit(**fields, model=self, mean=mean, _index=index)


@dataclass(frozen=True, eq=False, repr=False)
class ScalarSVFit(QuasiLikelihoodFit):
    """A fitted :class:`ScalarSV`.

    Attributes
    ----------
    mean : float
        The mean of h = log σ².
    converged, weakly_identified : bool
    iterations : int

    Examples
    --------
    >>> import ftslib as fts
    >>> closes = fts.simulate.fsv(500, ar=0.9, noise=[0.5], seed=0).returns.values[:, -1]
    >>> fts.ScalarSV("gaussian").fit(closes).forecast(horizon=3).columns.tolist()
    ['forecast', 'lower', 'upper']
    """

    model: ScalarSV
    mean: float
    _index: pd.Index

    @property
    def transition(self) -> float:
        """a, the persistence of h."""
        return self._run.model.transition.item()

    @property
    def state_var(self) -> float:
        """The variance of ε."""
        return self._run.model.state_cov.item()

    @property
    def obs_var(self) -> float:
        """The variance of log η²."""
        return self._run.model.obs_cov.item()

    @property
    def intercept(self) -> float:
        """δ, which is (1 - a) times the mean of h."""
        return (1 - self.transition) * self.mean

    @property
    def filtered(self) -> pd.Series:
        """Each day's volatility exp(ĥ/2), estimated from the returns up to that day."""
        return pd.Series(self._volatility(self._run.filtered), self._index, name="volatility")

    @property
    def smoothed(self) -> pd.Series:
        """Each day's volatility exp(ĥ/2), estimated from all the returns."""
        return pd.Series(self._volatility(self._run.smoothed), self._index, name="volatility")

    def forecast(self, horizon: int = 1, *, level: float = 0.95) -> pd.DataFrame:
        """The median volatility of each day to come, and the limits of an interval for it.

        The interval allows for the error in the mean of h, and roughly for that in its variance.
        It is too narrow if the shocks to h have lately grown. It lies too low if η has heavy tails,
        since the scale of σ assumes a Gaussian η: under a t law with 3 degrees of freedom, a 95%
        interval holds about 85%.
        """
        means, covs = self._run.forecast(check_integer(horizon, "horizon"))
        spread = np.sqrt(covs[:, 0] + self._estimation_variance(horizon))
        reach = special.ndtri((1 + check_fraction(level, "level")) / 2) * spread
        states = {"forecast": means, "lower": means - reach, "upper": means + reach}
        columns = {name: self._volatility(state) for name, state in states.items()}
        return pd.DataFrame(columns, continue_index(self._index, horizon))

    def to_frame(self) -> pd.DataFrame:
        """The estimates, with their sandwich standard errors.

        The errors are too small with a few hundred days. With noise="gaussian" they leave out the
        bias that a heavy-tailed η causes.
        """
        columns = {"estimate": self._run.model[1:], "standard error": self._errors}
        names = pd.Index(["transition", "state_var", "obs_var"], name="parameter")
        return pd.DataFrame({name: np.ravel(parts) for name, parts in columns.items()}, names)

    def summary(self) -> Summary:
        """Describe the fit in a few lines."""
        rows = {
            "days used": f"{np.isfinite(self._series).sum()} of {len(self._series)}",
            "median volatility": float(np.exp(self.mean / 2)),
            "persistence": f"{self.transition:.3f}",
            "state variance": f"{self.state_var:.3g}",
            "noise variance": f"{self.obs_var:.3g}{' (fixed)' if self._known_noise else ''}",
            "log-likelihood": f"{self.loglike:.1f}",
        }
        return summarise("Stochastic volatility", rows, self._caveats())

    def _estimation_variance(self, horizon: int) -> Array:
        """What the errors of the estimates add to the variance of each step's h, as a column."""
        n, a = np.isfinite(self._series).sum(), self.transition
        signal = self.state_var / (1 - a**2)
        of_mean = min(signal * (1 + a) / (1 - a) / n, signal) + self.obs_var / n
        # The filter corrects as much of an error in the mean as it would forecast of a constant.
        corrected = kalman_filter(self._run.model, 0 * self._series + 1).forecast(horizon)[0]
        total = signal + self.obs_var
        return (1 - corrected) ** 2 * of_mean + total * faint_signal_margin(signal / total, n)

    def _volatility(self, states: Array) -> Array:
        return np.exp((self.mean + states[:, 0]) / 2)
