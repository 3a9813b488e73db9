"""The draws of a fit: summaries, diagnostics and predictions."""

from dataclasses import dataclass
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from ftslib._checks import Array, check_integer
from ftslib._display import Result, Summary, summarise
from ftslib.fda.components import FPCA
from ftslib.fda.curves import Curves
from ftslib.volatility.bayesian.convergence import effective_size, r_hat

Seed = int | np.random.Generator | None
_LARGEST_R_HAT = 1.05
_FEWEST_EFFECTIVE = 100


@dataclass(frozen=True, eq=False, repr=False)
class Posterior(Result):
    """Draws from the posterior of :class:`ftslib.BayesianFSV`, for n days and d components.

    Attributes
    ----------
    draws : dict of ndarray
        ``"mu"``, ``"phi"`` and ``"sigma"`` of shape (chain, draw, d), or ``"variance"`` in their
        place under constant volatility; ``"psi"`` (chain, draw, d, d); and ``"noise_var"``
        (chain, draw). :meth:`to_arviz` hands them to ArviZ.
    paths : dict of ndarray
        The scores ``"beta"`` and log-variances ``"h"``, of shape (chain, kept draw, n, d).
    thin : int
        The paths belong to the draws 0, thin, 2·thin, ...
    pca : FPCA
        The mean and the components, which the sampler treats as known.
    index : Index
        The labels of the days.
    prior_conflicts : tuple of str
        Descriptions of any priors that are at odds with the scale of the data.

    Examples
    --------
    >>> import ftslib as fts
    >>> model = fts.BayesianFSV(2, volatility="constant")
    >>> post = model.fit(fts.datasets.load("elnino"), draws=300, warmup=100, seed=0)
    >>> post.converged, post.predict(draws=500, seed=0)([1, 6, 12]).shape
    (True, (500, 3))
    """

    draws: dict[str, Array]
    paths: dict[str, Array]
    thin: int
    pca: FPCA
    index: pd.Index
    prior_conflicts: tuple[str, ...] = ()

    @property
    def converged(self) -> bool:
        """Whether every parameter has an R-hat of at most 1.05 and 100 or more effective draws."""
        table = self._table
        return bool(table.r_hat.max() <= _LARGEST_R_HAT and table.ess.min() >= _FEWEST_EFFECTIVE)

    def to_frame(self) -> pd.DataFrame:
        """Each parameter's mean, standard deviation, 95% interval, effective draws and R-hat.

        The labels, such as ``phi[1]``, count components from 1.
        """
        return self._table.copy()

    def to_arviz(self) -> Any:
        """The parameters' draws for ArviZ, which the ``arviz`` extra installs.

        Components are counted from 1, as in :meth:`to_frame`. The entry of ``psi`` at
        (component, lagged_component) is the effect of the second's score on the first's, a day
        later. The ``paths`` are left out, because they belong to only some of the draws.

        Returns
        -------
        xarray.DataTree, or arviz.InferenceData before ArviZ 1
            With the one group ``posterior``.
        """
        try:
            import arviz
        except ImportError as error:
            raise ImportError("to_arviz needs ArviZ: install ftslib's `arviz` extra.") from error
        axes = ["component", "lagged_component"]
        draws = {name: values.copy() for name, values in self.draws.items()}
        dims = {name: axes[: values.ndim - 2] for name, values in draws.items()}
        coords = dict.fromkeys(axes, np.arange(1, self.pca.n_components + 1))
        groups = draws if arviz.__version__.startswith("0.") else {"posterior": draws}
        return arviz.from_dict(groups, coords=coords, dims=dims)

    def summary(self) -> Summary:
        """Describe the posterior, and how far the draws can be trusted."""
        table = self._table
        kind = "stochastic" if "phi" in self.draws else "constant"
        rows = {
            "components": self.pca.n_components,
            "chains × draws": "{} × {}".format(*self.draws["noise_var"].shape),
            "largest R-hat": f"{table.r_hat.max():.3f} ({table.r_hat.idxmax()})",
            "fewest effective draws": f"{table.ess.min():.0f} ({table.ess.idxmin()})",
            "converged": "yes" if self.converged else "NO: ask for more draws and a longer warmup",
        }
        shown = table[~table.index.str.startswith("psi")].rename_axis(None)
        formats = {"ess": "{:.0f}".format, "r_hat": "{:.2f}".format}
        text = shown.to_string(float_format="{:.3g}".format, formatters=formats, col_space=7)
        title = f"Posterior of {len(self.index)} days with {kind} volatility"
        return summarise(title, rows, "\n".join([text, *self.prior_conflicts]))

    def predict(
        self, horizon: int = 1, *, origin: int = -1, draws: int = 1000, seed: Seed = None
    ) -> Curves:
        """Draw curves or surfaces from the posterior predictive distribution, without noise.

        The draws lack the components left out, so their spread is too small for whole curves. With
        two of five kept, a 95% interval holds about 92%, and 77% if the rest are very persistent.

        Parameters
        ----------
        horizon : int, default 1
            How many days ahead.
        origin : int, default -1
            The position of the day to start from. Any but the last looks ahead, because the
            posterior of that day's state has seen the days after it.
        draws : int, default 1000
            How many to draw. The kept paths are used in turn, each with fresh innovations.
        seed : int or Generator, optional

        Returns
        -------
        Curves
            One curve or surface for each draw.
        """
        scores, _ = self._simulate(horizon, origin, draws, np.random.default_rng(seed))
        return self.pca.reconstruct(scores)

    def predict_values(
        self,
        points: ArrayLike,
        horizon: int = 1,
        *,
        origin: int = -1,
        draws: int = 1000,
        seed: Seed = None,
    ) -> Array:
        """Like :meth:`predict`, but draw noisy measurements at m ``points``: shape (draws, m).

        The noise is taken to be white and of one size, and it stands in for the components left
        out. If the shocks have lately tripled, a 95% interval holds under 90%.
        """
        rng = np.random.default_rng(seed)
        scores, noise_var = self._simulate(horizon, origin, draws, rng)
        values = self.pca.mean(points) + scores @ self.pca.components(points)
        return values + np.sqrt(noise_var)[:, None] * rng.standard_normal(values.shape)

    def _simulate(
        self, horizon: int, origin: int, draws: int, rng: np.random.Generator
    ) -> tuple[Array, Array]:
        """Future scores (draws, d), and the noise variance that goes with each."""
        chains, kept, n, _ = self.paths["h"].shape
        if isinstance(origin, bool) or not isinstance(origin, Integral) or not -n <= origin < n:
            raise ValueError(f"origin must be the position of one of the {n} days; got {origin!r}.")
        order = np.resize(rng.permutation(chains * kept), check_integer(draws, "draws"))
        chain, path = np.divmod(order, kept)
        given = {name: values[chain, path * self.thin] for name, values in self.draws.items()}
        beta, h = (self.paths[name][chain, path, origin] for name in ("beta", "h"))
        for _ in range(check_integer(horizon, "horizon")):
            if "phi" in given:
                shock = given["sigma"] * rng.standard_normal(h.shape)
                h = given["mu"] + given["phi"] * (h - given["mu"]) + shock
            innovation = np.exp(h / 2) * rng.standard_normal(h.shape)
            beta = np.einsum("sij,sj->si", given["psi"], beta) + innovation
        return beta, given["noise_var"]

    @cached_property
    def _table(self) -> pd.DataFrame:
        labels = [
            name + (str([i + 1 for i in position]) if position else "")
            for name, values in self.draws.items()
            for position in np.ndindex(values.shape[2:])
        ]
        flat = np.dstack([values.reshape(*values.shape[:2], -1) for values in self.draws.values()])
        lower, upper = np.quantile(flat, [0.025, 0.975], axis=(0, 1))
        columns = {"mean": flat.mean(axis=(0, 1)), "sd": flat.std(axis=(0, 1), ddof=1)}
        columns |= {
            "2.5%": lower,
            "97.5%": upper,
            "ess": effective_size(flat),
            "r_hat": r_hat(flat),
        }
        return pd.DataFrame(columns, pd.Index(labels, name="parameter"))
