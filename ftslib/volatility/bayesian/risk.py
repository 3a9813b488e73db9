"""Value-at-Risk and its binomial backtest."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from ftslib._checks import Array, check_fraction, frozen_array
from ftslib.diagnostics.result import HypothesisTest
from ftslib.exceptions import InsufficientDataError


def value_at_risk(losses: ArrayLike, level: float = 0.95) -> Array:
    """The ``level`` quantile of simulated losses, taken along the first axis.

    Examples
    --------
    >>> from ftslib.volatility.bayesian import value_at_risk
    >>> float(value_at_risk(range(101), 0.95))
    95.0
    """
    draws = _finite(losses, "losses")
    needed = round(1 / (1 - check_fraction(level, "level")))
    if len(draws) < needed:
        raise InsufficientDataError(
            f"{len(draws)} losses do not reach the {level:g} quantile. Draw at least {needed}."
        )
    return np.quantile(draws, level, axis=0)


def exceedance_test(losses: ArrayLike, limits: ArrayLike, level: float = 0.95) -> HypothesisTest:
    """Test whether losses exceed their Value-at-Risk as often as they should.

    The exact two-sided binomial test treats the days as independent trials. So it rejects far too
    often if exceedances come in runs, as when losses persist or the limits lag behind volatility.

    Parameters
    ----------
    losses : array_like, shape (n,)
        What was lost on each day.
    limits : float or array_like, shape (n,)
        The Value-at-Risk that was forecast for it.
    level : float, default 0.95
        The level of the Value-at-Risk.

    Returns
    -------
    HypothesisTest
        The statistic is the share of days with an exceedance. ``details`` has the counts and the
        ends ``"lower"`` and ``"upper"`` of its 95% Clopper-Pearson interval.

    Examples
    --------
    >>> from ftslib.volatility.bayesian import exceedance_test
    >>> test = exceedance_test(range(100), 89.5, level=0.95)
    >>> test.statistic, round(test.pvalue, 3)
    (0.1, 0.034)
    """
    actual, forecast = _finite(losses, "losses"), _finite(limits, "limits")
    if actual.ndim != 1 or forecast.shape not in ((1,), actual.shape):
        raise ValueError(
            f"Give one loss and one limit for each day; got {actual.shape} and {forecast.shape}."
        )
    promised = 1 - check_fraction(level, "level")
    count = int(np.sum(actual > forecast))
    test = stats.binomtest(count, len(actual), promised)
    lower, upper = _clopper_pearson(count, len(actual))
    return HypothesisTest(
        "Binomial backtest of Value-at-Risk",
        f"the loss exceeds its limit on {100 * promised:.4g}% of days",
        count / len(actual),
        float(test.pvalue),
        {"exceedances": count, "days": len(actual), "lower": lower, "upper": upper},
    )


def _clopper_pearson(count: int, trials: int) -> tuple[float, float]:
    """The 95% interval from the beta quantiles, which SciPy's own finds by a slow search."""
    lower = special.betaincinv(count, trials - count + 1, 0.025) if count else 0
    upper = special.betaincinv(count + 1, trials - count, 0.975) if count < trials else 1
    return float(lower), float(upper)


def _finite(values: ArrayLike, name: str) -> Array:
    array = np.atleast_1d(frozen_array(values, name))
    if array.size == 0 or not np.isfinite(array).all():
        raise ValueError(f"{name} is empty, or holds a missing or infinite value; drop those.")
    return array
