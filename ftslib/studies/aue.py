"""The simulation designs and the block comparison of Aue, Dubart Norinho and Hörmann (2015)."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ftslib._checks import Array, check_choice
from ftslib.diagnostics.order import order_test
from ftslib.fda.basis import Fourier
from ftslib.fda.components import fpca
from ftslib.fda.curves import Curves
from ftslib.forecast.core.base import Forecaster
from ftslib.forecast.evaluation.backtesting import backtest
from ftslib.forecast.models.averaging import AveragedVAR
from ftslib.forecast.models.bosq import Bosq
from ftslib.forecast.models.functional_var import FunctionalVAR
from ftslib.simulate import farma, random_matrix
from ftslib.vector.var import lagged

#: The operators of section 6.2: one passes each score on to another, one keeps them apart.
CROSSED = np.array([[-0.05, -0.23, 0.76], [0.80, -0.05, 0.04], [0.04, 0.76, 0.23]])
DIAGONAL = 0.8 * np.eye(3)
DECAYS = ("1/l", "1.2^-l")
_TRAINING_SHARE = 0.9
_MAX_COMPONENTS = 15  # the paper gives no limit


def deviations(decay: str, size: int = 21) -> Array:
    """The standard deviations σ_l of the innovations' Fourier coefficients."""
    ranks = np.arange(1.0, size + 1)
    return 1 / ranks if check_choice(decay, "decay", DECAYS) == "1/l" else 1.2**-ranks


def random_farma(
    rng: np.random.Generator,
    n: int,
    decay: str,
    ar: Sequence[float] = (),
    ma: Sequence[float] = (),
    size: int = 21,
) -> Curves:
    """A FARMA series whose operators are the given multiples of one random operator of norm 1."""
    noise = deviations(decay, size)
    psi = random_matrix(noise, seed=rng)
    return farma(n, ar=[k * psi for k in ar], ma=[k * psi for k in ma], noise=noise, seed=rng)


def holdout_errors(fit: Any, curves: Curves) -> Array:
    """The squared one-step errors on the curves after those of ``fit``, which has operators.

    They are those of a backtest that never refits, in one matrix product.
    """
    start, operators = len(fit.curves), [operator.matrix for operator in fit.operators]
    centred = curves.coefs[start - len(operators) :] - fit.pca.mean.coefs
    errors = centred[len(operators) :]
    if operators:
        errors = errors - lagged(centred, len(operators))[:-1] @ np.hstack(operators).T
    return np.sum(errors**2, axis=1)


def joined_errors(curves: Curves, start: int, order: int, kept: int) -> Array:
    """:func:`holdout_errors` of Bosq's predictor with ``kept`` components of the joined curves."""
    centred = curves.coefs - curves.coefs[:start].mean(axis=0)
    errors = centred[start:]
    if order:
        joined = lagged(centred, order)
        basis = Fourier(joined.shape[1])
        joined = np.pad(joined, [(0, 0), (0, basis.size - joined.shape[1])])
        (operator,) = Bosq(1, kept).fit(Curves(joined[: start - order + 1], basis)).operators
        errors = errors - joined[start - order : -1] @ operator.matrix[: curves.basis.size].T
    return np.sum(errors**2, axis=1)


def scorewise_errors(curves: Curves, start: int, n_components: int) -> Array:
    """:func:`holdout_errors` of ``ScoreWise("ar", order=1)``: an AR(1) for each score."""
    pca = fpca(curves[:start], n_components)
    before, after = pca.scores[:-1], pca.scores[1:]
    slopes = np.sum(before * after, axis=0) / np.sum(before**2, axis=0)
    forecasts = pca.reconstruct(slopes * pca.project(curves[start - 1 : -1]))
    return np.sum((curves.coefs[start:] - forecasts.coefs) ** 2, axis=1)


def vector_against_scalar(rng: np.random.Generator, operator: Array, n: int = 200) -> float:
    """One run of section 6.2: the error of the fFPE forecast over that of three separate AR(1)."""
    curves = farma(n, ar=operator, noise=np.ones(len(operator)), seed=rng)
    start = int(_TRAINING_SHARE * n)
    vector = FunctionalVAR().fit(curves[:start])
    scalar = scorewise_errors(curves, start, len(operator))
    return float(holdout_errors(vector, curves).mean() / scalar.mean())


def ffpe_against_bkr(
    rng: np.random.Generator,
    n: int,
    decay: str,
    ar: Sequence[float] = (),
    ma: Sequence[float] = (),
    size: int = 21,
) -> dict[str, float]:
    """One run of section 6.3 or, with ``ma``, 6.4. Method a is fFPE, and method b is BKR.

    The paper does not say what BKR keeps of p joined curves. "MSE b" is for pd components,
    "MSE b, d joined" for d, and "MSE b, VAR" for the d scores of each curve.
    """
    curves = random_farma(rng, n, decay, ar, ma, size)
    past = curves[: int(_TRAINING_SHARE * n)]
    # Section 6.4 gives only the sum of its ten levels, so they are taken to be equal.
    levels = (0.01,) * 10 if ma else (0.05, 0.03, 0.02)
    chosen = FunctionalVAR(max_order=len(levels), max_components=_MAX_COMPONENTS).fit(past)
    tested = Bosq("auto", test_levels=levels).fit(past)
    averaged = AveragedVAR().fit(past)
    row = {"fFPE": chosen.ffpe, "MSE averaged": holdout_errors(averaged, curves).mean()}
    fits: dict[str, Any] = {"a": chosen, "b": tested}
    for name, fit in fits.items():
        row[f"MSE {name}"] = holdout_errors(fit, curves).mean()
        row[f"PVE {name}"] = fit.pca.explained[: fit.n_components].sum()
        row[f"p {name}"], row[f"d {name}"] = fit.order, fit.n_components
    p, d = tested.order, tested.n_components
    row["MSE b, d joined"] = (
        joined_errors(curves, len(past), p, d).mean() if p > 1 else row["MSE b"]
    )
    row["MSE b, VAR"] = holdout_errors(FunctionalVAR(p, d).fit(past), curves).mean()
    return row


def order_test_pvalues(
    rng: np.random.Generator, n: int, decay: str, ar: Sequence[float], shares: Sequence[float]
) -> list[float]:
    """The published order test of a true null hypothesis, for each share of variance kept."""
    curves = random_farma(rng, n, decay, ar)
    return [order_test(curves, len(ar), share, robust=False).pvalue for share in shares]


def distance_to_bosq(rng: np.random.Generator, n: int, n_components: int = 3) -> float:
    """Theorem 3.1: the distance between the VAR(1) forecast and Bosq's, on one FAR(1) series."""
    curves = random_farma(rng, n, "1/l", [0.8], size=7)
    models = FunctionalVAR(1, n_components), Bosq(1, n_components)
    ours, classical = (model.fit(curves).forecast().mean.coefs for model in models)
    return float(np.linalg.norm(ours - classical))


def compare_on_blocks(
    model: Forecaster, curves: Curves, *, refit: bool, size: int = 100, ahead: int = 15
) -> pd.DataFrame:
    """Table 7.1: fit to blocks of ``size`` curves, and forecast the next ``ahead`` one by one.

    With ``refit``, the coefficients are estimated again as each curve arrives, while an order and
    a dimension stay those chosen on the block. The column ``errors`` holds the squared errors.
    """
    rows = {}
    for k in range(0, len(curves) - size - ahead + 1, ahead):
        fit: Any = model.fit(curves[k : k + size])
        chosen = {
            name: getattr(fit, name) for name in ("order", "n_components") if hasattr(fit, name)
        }
        settled = type(model)(**chosen) if chosen else model
        block = curves[k : k + size + ahead]
        test = backtest(settled, block, size, level=None, refit_every=1 if refit else ahead)
        rows[k] = {**chosen, "MSE": test.mse, "MED": float(np.median(test.errors))}
        rows[k]["errors"] = np.asarray(test.errors)
    if not rows:
        raise ValueError(
            f"A block and its forecasts take {size + ahead} curves; got {len(curves)}."
        )
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("k")
    return table.rename(columns={"order": "p", "n_components": "d"})
