"""Whether one forecaster is really better than another."""

from typing import Literal

from ftslib._checks import check_choice
from ftslib.diagnostics.equal_loss import equal_loss_test
from ftslib.diagnostics.result import HypothesisTest
from ftslib.forecast.evaluation.backtesting import Backtest


def diebold_mariano(
    first: Backtest,
    second: Backtest,
    *,
    loss: Literal["squared_error", "absolute_error", "interval_score", "crps"] = "squared_error",
    lags: int | None = None,
) -> HypothesisTest:
    """Test whether two backtests have the same expected loss (Diebold and Mariano 1995).

    The statistic is the mean difference in loss over its standard error. It is negative if
    ``first`` did better. The p-value is two-sided, from Student's t. The test compares the
    forecasts that were made, estimation error included; it is no test of which model is true.

    Parameters
    ----------
    first, second : Backtest
        Backtests on the same data, with the same ``start``, ``horizon`` and ``target``.
    loss : {"squared_error", "absolute_error", "interval_score", "crps"}
        The last two compare the bands and the quantiles, wherever both backtests have them.
    lags : int, optional
        If given, the textbook test: a Newey-West standard error from this many autocovariances,
        with the correction of Harvey, Leybourne and Newbold (1997). It rejects too often if the
        differences are persistent.

    Warns
    -----
    AssumptionWarning
        If the differences have autocorrelation above 0.9, are worth fewer than 4 independent
        ones, or remember far longer than the given ``lags``.

    See Also
    --------
    backtest : Makes the forecasts that are compared.

    Notes
    -----
    By default the long-run variance of the M differences is the mean square of their ν slowest
    cosine coefficients, and t has ν degrees of freedom (Lazarus et al. 2018). ν is 0.4·M^(2/3),
    lowered to 0.3 times the number of independent values that the differences are worth, and at
    least 2. Each square is scaled up by the fall of a fitted AR(1) spectrum at its frequency.
    ``details["lags"]`` is then M // ν, about the memory that the estimate spans.

    A slow drift under heavy noise passes for a lasting lead, and more forecasts need not help. Let
    the differences be white noise plus an AR(1) with coefficient 0.95 to 0.99 and about a twentieth
    to a tenth of the variance. With 100 to 1,000 forecasts, a 5% test then rejects 11 to 40% of the
    time, and at most one in twenty warns.

    References
    ----------
    Diebold and Mariano (1995). Comparing predictive accuracy. *Journal of Business & Economic
    Statistics* 13, 253-263.

    Harvey, Leybourne and Newbold (1997). Testing the equality of prediction mean squared errors.
    *International Journal of Forecasting* 13, 281-291.

    Lazarus, Lewis, Stock and Watson (2018). HAR inference: recommendations for practice.
    *Journal of Business & Economic Statistics* 36, 541-559.

    Examples
    --------
    >>> import ftslib as fts
    >>> curves = fts.smooth(fts.datasets.load("elnino"), fts.BSpline(8))
    >>> model = fts.backtest(fts.FunctionalVAR(), curves, level=None)
    >>> naive = fts.backtest(fts.PreviousCurve(), curves, level=None)
    >>> fts.diebold_mariano(model, naive).statistic < 0
    True
    """
    check_choice(loss, "loss", ("squared_error", "absolute_error", "interval_score", "crps"))
    _check_comparable(first, second, loss)
    differences = first.to_frame()[loss].to_numpy() - second.to_frame()[loss].to_numpy()
    typical = first.to_frame()[loss].mean()
    return equal_loss_test(
        differences, first.horizon, lags, loss=loss.replace("_", " "), typical_loss=typical
    )


def _check_comparable(first: Backtest, second: Backtest, loss: str) -> None:
    for given in (first, second):
        if not isinstance(given, Backtest):
            raise TypeError(f"Expected a result of ftslib.backtest; got {type(given).__name__}.")
        if loss not in given.to_frame():
            raise ValueError("One of the backtests has no bands to score. Give it a level.")
    for setting in (
        ("horizon", "target", "level") if loss == "interval_score" else ("horizon", "target")
    ):
        if (ours := getattr(first, setting)) != (theirs := getattr(second, setting)):
            raise ValueError(
                f"The backtests differ in {setting}: {ours!r} and {theirs!r}. Use the same in both."
            )
    if not first.forecasts.index.equals(second.forecasts.index):
        raise ValueError("The backtests forecast different curves. Use the same data and start.")
