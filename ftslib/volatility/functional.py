"""The functional stochastic volatility model of Bhattacharjee (2024), by quasi-likelihood."""

from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Literal

import numpy as np
import pandas as pd

from ftslib._checks import (
    Array,
    check_choice,
    check_flag,
    check_fraction,
    check_integer,
    frozen_array,
)
from ftslib._display import Summary, summarise
from ftslib.exceptions import InsufficientDataError
from ftslib.fda.basis import Basis
from ftslib.fda.components import count_components, fpca
from ftslib.fda.curves import Curves
from ftslib.fda.labels import continue_index
from ftslib.fda.operators import Operator
from ftslib.fda.samples import Samples
from ftslib.vector.latent_errors import StandardErrors
from ftslib.vector.latent_starts import grid_start, moment_start, published_start
from ftslib.vector.latent_var import LIKELIHOODS
from ftslib.vector.state_space import StateSpace, kalman_filter
from ftslib.vector.var import spectral_radius
from ftslib.volatility._estimation import (
    LOG_SQUARE_MEAN,
    QuasiLikelihoodFit,
    check_enough_days,
    estimate,
)
from ftslib.volatility.forecast import VolatilityForecast, volatility_curves
from ftslib.volatility.forecast_error import error_covariance, later_noise
from ftslib.volatility.linearise import Lineariser, learn_lineariser
from ftslib.volatility.returns import check_returns

_HIGH_PERSISTENCES = (0.9, 0.98)


@dataclass(frozen=True)
class FunctionalSV:
    """Returns r_k(t) = σ_k(t)η_k(t), where h_k = log σ_k² follows h_k = δ + α(h_{k-1}) + ε_k.

    The centred curves log r_k² are reduced to d scores, which follow y_k = x_k + e_k and
    x_k = Ax_{k-1} + w_k. The fit maximises their Gaussian likelihood over a stable A and positive
    semi-definite Q = Cov(w) and S = Cov(e). It finds a local maximum.

    Parameters
    ----------
    n_components : int, float or None, default 3
        How many principal components to keep or, between 0 and 1, their share of the variance.
        None takes the functions of ``basis`` as they are.
    noise : {"estimate", "brownian"}, default "estimate"
        Whether to estimate S, or to compute it from η being Brownian motion, which makes A and Q
        far more precise. In both cases the scale of σ assumes a Brownian η.
    basis : Fourier or BSpline, optional
        The basis of the log squares and of δ. The default is up to 15 cubic splines.
    cumulative : bool, default True
        Whether returns run from the open, so that Var η grows from 0 to 1 over the day. If False,
        each covers one step of the grid, and the η(t) are independent with variance 1.
    stale : int, default 5
        How many repeats of a cumulative return, or zeros otherwise, make a stale stretch.
    start : {"moments", "published"}, default "moments"
        The first climbs from the autocovariances at lags 0 and 1, and from a faint but persistent
        state, and keeps the higher maximum. The second climbs from the source's values, repaired.
    likelihood : {"kalman", "whittle"}, default "kalman"
        The exact Gaussian likelihood, or Whittle's approximation, which allows no missing day.
    max_iterations : int, default 5000

    Warns
    -----
    ConvergenceWarning
        If the optimiser stops short.
    WeakIdentificationWarning
        If S is estimated, and the standard error of Q or S is over a quarter of its size. Also if
        the fit is not significantly likelier than independent days, so that A means little.
    AssumptionWarning
        If the price does not move in over 10% of the steps, or in over 2% that no tick explains.

    See Also
    --------
    ScalarSV : The same for one return a day.
    BayesianFSV : A volatility for each component, by Gibbs sampling.

    Notes
    -----
    A zero return has no logarithm and a stale one no information, so both count as missing.
    So does the one-step return that ends a stale stretch. A point that is usable on under a fifth
    of the days, such as the open, is dropped. A day with under a fifth of its points is skipped by
    the filter. Any other gap in log r² gets its best linear prediction from the rest of that day.

    Rounded prices are the exception, as their zeros are the smallest returns and not a random few.
    If the smallest steps show a tick, a zero counts as the tick over 2π, which keeps the mean of
    log r². A 95% band then holds about 95% with a tenth of the steps zero, 90% with a fifth, and
    60 to 80% with two fifths.

    References
    ----------
    Bhattacharjee (2024). *Estimation of Prediction Error and Stochastic Volatility Model for
    Functional Time Series*, chapter 5. PhD dissertation, University of California, Davis.

    Examples
    --------
    >>> import ftslib as fts
    >>> returns = fts.simulate.fsv(2000, ar=0.8, noise=[1.0], seed=0).returns
    >>> fit = fts.FunctionalSV(n_components=1, noise="brownian").fit(returns)
    >>> fit.transition.round(1), fit.converged
    (array([[0.8]]), True)
    """

    n_components: int | float | None = 3
    noise: Literal["estimate", "brownian"] = "estimate"
    _: KW_ONLY
    basis: Basis | None = None
    cumulative: bool = True
    stale: int = 5
    start: Literal["moments", "published"] = "moments"
    likelihood: Literal["kalman", "whittle"] = "kalman"
    max_iterations: int = 5000

    def __post_init__(self) -> None:
        if not isinstance(self.basis, Basis | None):
            raise TypeError(f"Expected a basis such as ftslib.BSpline(10); got {self.basis!r}.")
        if isinstance(self.n_components, float):
            check_fraction(self.n_components, "n_components, as a share of the variance,")
        elif self.n_components is not None:
            check_integer(self.n_components, "n_components")
        elif self.basis is None:
            raise ValueError("n_components=None uses the functions of a basis, so give basis too.")
        check_choice(self.noise, "noise", ("estimate", "brownian"))
        check_choice(self.start, "start", ("moments", "published"))
        check_choice(self.likelihood, "likelihood", LIKELIHOODS)
        check_flag(self.cumulative, "cumulative")
        check_integer(self.stale, "stale")
        check_integer(self.max_iterations, "max_iterations")

    def fit(self, returns: Samples) -> "FunctionalSVFit":
        """Estimate the model from unsmoothed returns, one day in each row."""
        check_returns(returns, "returns")
        least = int(self.n_components or 0)
        linear = learn_lineariser(returns, self.basis, self.cumulative, self.stale, least)
        coefs = linear.coefficients(returns)
        present = np.isfinite(coefs[:, 0])
        if self.likelihood == "whittle" and not present.all():
            raise InsufficientDataError(
                f"Whittle's likelihood needs every day, but {np.sum(~present)} have too few usable "
                "returns. Use likelihood='kalman'."
            )
        logs = Curves(
            coefs[present],
            linear.basis,
            returns.domain,
            name="log variance",
            grid_name=returns.grid_name,
        )
        centre, components = logs.mean(), self._components(logs)
        series = (coefs - centre.coefs) @ components.coefs.T

        t, known = returns.grid[linear.usable], _brownian_noise(linear, returns.grid, components)
        obs_cov = known if self.noise == "brownian" else None
        fields = estimate(
            series,
            obs_cov,
            self._starts(series, obs_cov),
            likelihood=self.likelihood,
            max_iterations=self.max_iterations,
            known_noise_name="brownian",
        )
        offset = (LOG_SQUARE_MEAN + np.log(linear.noise.variance(t))) @ linear.projection
        return FunctionalSVFit(
            **fields,
            model=self,
            components=components,
            mean=centre.with_coefs(centre.coefs - offset),
            explained=float(np.nanvar(series, axis=0).sum() / logs.coefs.var(axis=0).sum()),
            _returns=returns,
            _linear=linear,
            _centre=centre.coefs,
        )

    def _starts(self, series: Array, obs_cov: Array | None) -> list[StateSpace]:
        if self.start == "published":
            return [published_start(series, obs_cov)]
        return [moment_start(series, obs_cov), grid_start(series, obs_cov, _HIGH_PERSISTENCES)]

    def _components(self, logs: Curves) -> Curves:
        check_enough_days(len(logs), 1)
        pca = fpca(logs)
        wanted = logs.basis.size if self.n_components is None else self.n_components
        count = count_components(pca.eigenvalues, wanted, len(logs))
        check_enough_days(len(logs), count)
        if self.n_components is None:
            return logs.with_coefs(np.eye(count), pca.components.index)
        return pca.components[:count]


@dataclass(frozen=True, eq=False, repr=False)
class FunctionalSVFit(QuasiLikelihoodFit):
    """A fitted :class:`FunctionalSV`.

    Attributes
    ----------
    components : Curves
        The d orthonormal functions to which the rows and columns of A, Q and S refer.
    mean : Curves
        The mean of h = log σ².
    explained : float
        The components' share of the variance of the smoothed log squares, noise included.
    converged, weakly_identified : bool
    iterations : int

    Examples
    --------
    >>> import ftslib as fts
    >>> returns = fts.simulate.fsv(300, ar=0.8, noise=[1.0], seed=0).returns
    >>> fit = fts.FunctionalSV(1, noise="brownian").fit(returns[:250])
    >>> len(fit.smoothed), len(fit.one_step_forecasts(returns[250:]).volatility)
    (250, 50)
    """

    model: FunctionalSV
    components: Curves
    mean: Curves
    explained: float
    _returns: Samples
    _linear: Lineariser
    _centre: Array

    @property
    def transition(self) -> Array:
        """A, of shape (d, d)."""
        return frozen_array(self._run.model.transition, "A")

    @property
    def state_cov(self) -> Array:
        """Q, the covariance of the scores of ε."""
        return frozen_array(self._run.model.state_cov, "Q")

    @property
    def obs_cov(self) -> Array:
        """S, the covariance of the scores of log η²."""
        return frozen_array(self._run.model.obs_cov, "S")

    @property
    def standard_errors(self) -> StandardErrors:
        """Sandwich standard errors, in the fields ``transition``, ``state_cov`` and ``obs_cov``.

        They take the components as given, and are only a rough guide if Q or S is singular. With
        noise="brownian" they leave out the bias in A and Q that a heavy-tailed η causes.
        """
        return self._errors

    @property
    def scores(self) -> Array:
        """The scores of the centred log squares, NaN on skipped days, of shape (n, d)."""
        return frozen_array(self._series, "scores")

    @property
    def operator(self) -> Operator:
        """α; ``operator.kernel(t, s)`` evaluates its kernel."""
        vectors = self.components.coefs
        return Operator(vectors.T @ self.transition @ vectors, self.mean.basis, self.mean.domain)

    @property
    def intercept(self) -> Curves:
        """δ, the mean of h minus α applied to that mean."""
        return self.mean - self.operator(self.mean)

    @property
    def filtered(self) -> Curves:
        """Each day's volatility exp(ĥ/2), estimated from the returns up to that day's close."""
        return volatility_curves(self._log_variance(self._run.filtered, self._returns.index))

    @property
    def smoothed(self) -> Curves:
        """Each day's volatility exp(ĥ/2), estimated from all the days."""
        return volatility_curves(self._log_variance(self._run.smoothed, self._returns.index))

    def forecast(self, horizon: int = 1) -> VolatilityForecast:
        """Forecast the volatility curves of the next ``horizon`` days."""
        means, covs = self._run.forecast(check_integer(horizon, "horizon"))
        return self._forecast(means, covs, continue_index(self._returns.index, horizon))

    def one_step_forecasts(self, later: Samples) -> VolatilityForecast:
        """Forecast each of the days that follow the sample from the days before it.

        The estimates stay as they are, so the forecasts are out of sample.
        """
        check_returns(later, "later", after=self._returns.index)
        if not np.array_equal(later.grid, self._returns.grid):
            raise ValueError("The later days must be on the grid of the days that were fitted.")
        scores = (self._linear.coefficients(later) - self._centre) @ self.components.coefs.T
        run = kalman_filter(self._run.model, np.vstack([self._series, scores]))
        new = slice(len(self._series), -1)
        covs = run.predicted_cov[new]
        if not self._known_noise:
            noise = _brownian_noise(self._linear, later.grid, self.components)
            covs = covs + later_noise(self._run, noise, len(later))
        return self._forecast(run.predicted[new], covs, later.index)

    def to_frame(self) -> pd.DataFrame:
        """The estimate and the standard error of each entry of A, Q and S."""
        numbers = self.components.index
        index = pd.MultiIndex.from_product(
            [StandardErrors._fields, numbers, numbers], names=["matrix", "row", "column"]
        )
        columns = {"estimate": self._run.model[1:], "standard error": self.standard_errors}
        return pd.DataFrame({name: np.ravel(parts) for name, parts in columns.items()}, index)

    def summary(self) -> Summary:
        """Describe the fit in a few lines."""
        skipped = np.isnan(self._series[:, 0]).sum()
        rows = {
            "days": f"{len(self._series)} ({skipped} skipped)" if skipped else len(self._series),
            "components": f"{len(self.components)} ({self.explained:.0%} of the variance)",
            "noise covariance": "Brownian" if self._known_noise else "estimated",
            "spectral radius of A": f"{spectral_radius(self.transition):.2f}",
            "trace of Q": f"{np.trace(self.state_cov):.3g}",
            "trace of S": f"{np.trace(self.obs_cov):.3g}",
            "log-likelihood": f"{self.loglike:.1f}",
        }
        return summarise("Functional stochastic volatility", rows, self._caveats())

    def _log_variance(self, states: Array, index: pd.Index) -> Curves:
        return self.mean.with_coefs(self.mean.coefs + states @ self.components.coefs, index)

    def _forecast(self, means: Array, covs: Array, index: pd.Index) -> VolatilityForecast:
        grid = self._returns.grid[self._linear.usable]
        log_variance, (linear, vectors) = self._log_variance(means, index), self._error_space
        unmodelled, margin = self._corrections
        values, directions = np.linalg.eigh(vectors.T @ covs @ vectors + unmodelled)
        errors = directions * np.maximum(values, 0)[:, None] @ directions.mT + margin
        basis = Curves(np.eye(linear.basis.size), linear.basis, self.mean.domain)
        return VolatilityForecast(log_variance, basis, errors, self._linear.noise, grid)

    @cached_property
    def _error_space(self) -> tuple[Lineariser, Array]:
        """The transform whose basis holds the errors in h, and the components in that basis."""
        linear = self._linear if self.model.basis else self._linear.refined(self._returns)
        if linear is self._linear:
            return linear, self.components.coefs
        return linear, self.components(self._returns.grid[linear.usable]) @ linear.projection

    @cached_property
    def _corrections(self) -> tuple[Array, Array]:
        """What the filter's covariance lacks of the error in forecasting h, and a safety margin."""
        (linear, vectors), present = self._error_space, np.isfinite(self._series[:, 0])
        t = self._returns.grid[self._linear.usable]
        forecasts = self._run.predicted[:-1] @ self.components(t)
        k = len(vectors) * (1 if self._known_noise else 2)
        measured, margin = error_covariance(linear, self._returns, forecasts, present, k)
        modelled = self._run.predicted_cov[:-1][present].mean(axis=0)
        return measured - vectors.T @ modelled @ vectors, margin


def _brownian_noise(linear: Lineariser, grid: Array, components: Curves) -> Array:
    """The covariance of the scores of log η², if η is Brownian."""
    weights = linear.projection @ components.coefs.T
    return weights.T @ linear.noise.log_square_cov(grid[linear.usable]) @ weights
