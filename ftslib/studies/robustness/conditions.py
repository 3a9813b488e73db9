"""The textbook case, and six ways to leave it."""

from dataclasses import dataclass

import numpy as np
from scipy import signal

from ftslib._checks import Array
from ftslib.fda.basis import Fourier
from ftslib.fda.curves import Curves
from ftslib.fda.preprocessing import Impute
from ftslib.fda.samples import Samples
from ftslib.fda.smoothing import smooth

BASIS = Fourier(5)
DEVIATIONS = 1 / np.arange(1, BASIS.size + 1)
GRID = (np.arange(24) + 0.5) / 24
_DESIGN = BASIS.evaluate(GRID)
_BURN_IN = 100


@dataclass(frozen=True)
class Condition:
    """A law for a series of curves: five Fourier scores, each an AR(1).

    Attributes
    ----------
    n : int
        The size of the sample.
    coefficient : float
    freedom : float, optional
        The shocks of a period are multivariate t with so many degrees of freedom, not Gaussian.
    clustering : float
        The shocks are scaled by exp of an AR(1) with coefficient 0.9 and innovations of this size.
    late_scale : float
        The factor on the shocks from three quarters of the sample on.
    missing : float
        The share of single measurements that are lost. A quarter as many whole curves are too.
    """

    name: str
    n: int = 200
    coefficient: float = 0.5
    freedom: float | None = None
    clustering: float = 0.0
    late_scale: float = 1.0
    missing: float = 0.0

    def tails(self, rng: np.random.Generator, count: int) -> Array:
        """A column of factors with mean square 1, which make Gaussian rows as heavy as asked."""
        if self.freedom is None:
            return np.ones((count, 1))
        return np.sqrt((self.freedom - 2) / rng.chisquare(self.freedom, (count, 1)))

    def scores(
        self, rng: np.random.Generator, coefficient: float | None = None, extra: int = 0
    ) -> Array:
        """The scores of the sample and of ``extra`` later curves."""
        scales = self._scales(rng, self.n + extra)
        coefficient = self.coefficient if coefficient is None else coefficient
        return _autoregression(scales * self._shocks(rng, len(scales)), coefficient)[_BURN_IN:]

    def scores_and_futures(
        self, rng: np.random.Generator, count: int = 200, horizon: int = 1
    ) -> tuple[Array, list[Curves]]:
        """The scores of the sample, and many draws of each of the next ``horizon`` curves."""
        past, coming = np.split(self._scales(rng, self.n + horizon), [-horizon])
        scores = _autoregression(past * self._shocks(rng, len(past)), self.coefficient)
        latest, futures = scores[-1], []
        for scale in coming:
            latest = self.coefficient * latest + scale * self._shocks(rng, count)
            futures.append(Curves(latest, BASIS))
        return scores[_BURN_IN:], futures

    def scores_and_alternatives(
        self, rng: np.random.Generator, extra: int, count: int = 200
    ) -> tuple[Array, Array, Array]:
        """:meth:`scores`, the size of their shocks, and for each later curve many other draws."""
        scales = self._scales(rng, self.n + extra)
        scores = _autoregression(scales * self._shocks(rng, len(scales)), self.coefficient)
        shocks = self._shocks(rng, extra * count).reshape(extra, count, -1)
        others = self.coefficient * scores[-extra - 1 : -1, None] + scales[-extra:, None] * shocks
        return scores[_BURN_IN:], scales[_BURN_IN:, 0], others

    def with_gaps(self, rng: np.random.Generator, values: Array) -> Array:
        """Lose some of the first ``n`` rows' values. Later rows, which judge a band, stay whole."""
        if not self.missing:
            return values
        lost = rng.random(values.shape) < self.missing
        lost[rng.random(len(values)) < self.missing / 4] = True
        lost[self.n :] = False
        return np.where(lost, np.nan, values)

    def measure(self, rng: np.random.Generator, scores: Array) -> Samples:
        """The curves with these scores at 24 points, gaps and all."""
        return Samples(self.with_gaps(rng, scores @ _DESIGN.T), GRID, domain=(0, 1))

    def observe(self, rng: np.random.Generator, scores: Array) -> Curves:
        """The curves as a user would have them: any gaps are imputed, and the result smoothed."""
        if not self.missing:
            return Curves(scores, BASIS)
        return smooth(Impute()(self.measure(rng, scores)), BASIS)

    def curves(
        self, rng: np.random.Generator, coefficient: float | None = None, extra: int = 0
    ) -> Curves:
        """Draw :meth:`scores`, and :meth:`observe` them."""
        return self.observe(rng, self.scores(rng, coefficient, extra))

    def _shocks(self, rng: np.random.Generator, count: int) -> Array:
        return DEVIATIONS * rng.standard_normal((count, BASIS.size)) * self.tails(rng, count)

    def _scales(self, rng: np.random.Generator, count: int) -> Array:
        """The size of the shocks in the burn-in and in ``count`` periods, as a column."""
        news = self.clustering * rng.standard_normal((_BURN_IN + count, 1))
        scales = np.exp(_autoregression(news, 0.9))
        scales[_BURN_IN + 3 * self.n // 4 :] *= self.late_scale
        return scales


def _autoregression(shocks: Array, coefficient: float) -> Array:
    return signal.lfilter([1], [1, -coefficient], shocks, axis=0)


CONDITIONS = (
    Condition("Gaussian"),
    Condition("heavy tails", freedom=3),
    Condition("clustered volatility", clustering=0.25),
    Condition("variance change", late_scale=3),
    Condition("high persistence", coefficient=0.95),
    Condition("short sample", n=40),
    Condition("gaps", missing=0.2),
)
EVERYWHERE = tuple(condition.name for condition in CONDITIONS)
PERSISTENT = ("high persistence",)
UNEVEN = ("clustered volatility", "variance change")
