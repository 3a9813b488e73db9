"""Functional ARMA processes, with moving averages and autoregressions as special cases."""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from ftslib._checks import Array, check_choice, check_integer
from ftslib.fda.basis import Basis
from ftslib.fda.curves import Curves
from ftslib.fda.operators import Operator
from ftslib.simulate.noise import BROWNIAN, brownian_root, covariance_root
from ftslib.simulate.operators import Seed, check_deviations
from ftslib.simulate.terms import Terms, as_matrices, as_terms, common_space
from ftslib.vector.var import spectral_radius

_UNIT_ROOT = 1 - 1e-9
_LONGEST_BURN_IN = 100_000


def farma(
    n: int,
    *,
    ar: Terms = (),
    ma: Terms = (),
    noise: str | Operator | ArrayLike = "brownian",
    basis: Basis | None = None,
    burn_in: int | None = None,
    seed: Seed = None,
) -> Curves:
    """Simulate X_k = Ψ_1 X_{k-1} + ... + Ψ_p X_{k-p} + ε_k + Θ_1 ε_{k-1} + ... + Θ_q ε_{k-q}.

    With neither ``ar`` nor ``ma`` the curves are white noise. A linear process is a long ``ma``.

    Parameters
    ----------
    n : int
        The number of curves.
    ar, ma : operator or list of operators, optional
        One operator for each lag. Each is a number (that multiple of the identity), a square
        matrix that acts on coefficients, an :class:`ftslib.Operator`, or a function
        ``kernel(t, s)`` on the unit square.
    noise : {"brownian", "bridge"}, array_like or Operator, default "brownian"
        The law of the Gaussian innovations: Brownian motion or a Brownian bridge projected on
        the basis, independent coefficients with these standard deviations, or this covariance.
    basis : Fourier or BSpline, optional
        By default, that of any ``Operator``; failing that, as many Fourier functions as a matrix
        or ``noise`` has rows (an even number leaves the last cosine at zero); failing that,
        30 cubic B-splines.
    burn_in : int, optional
        How many curves to discard after starting from zero. The default runs until the start's
        weight has decayed to about 1e-6. With 0, a process that is not stationary is allowed.
    seed : int or Generator, optional

    Examples
    --------
    >>> import ftslib as fts
    >>> fts.simulate.farma(100, ar=[0.5, 0.2], noise=[1, 1 / 2, 1 / 3], seed=0)
    Curves(100 curves, Fourier(size=3) on [0, 1])
    >>> kernel = fts.simulate.gaussian_kernel(0.9)
    >>> fts.simulate.farma(200, ar=kernel, ma=kernel, noise="bridge", seed=0)
    Curves(200 curves, BSpline(size=30, degree=3) on [0, 1])
    """
    n = check_integer(n, "n")
    ar_terms, ma_terms = as_terms(ar, "ar"), as_terms(ma, "ma")
    if isinstance(noise, str):
        check_choice(noise, "noise", BROWNIAN)
    elif not isinstance(noise, Operator):
        noise = check_deviations(noise, "noise")
    basis, domain, size = common_space([*ar_terms, *ma_terms, noise], basis)
    psi, theta = as_matrices(ar_terms, basis, size), as_matrices(ma_terms, basis, size)
    total = n + _burn_in(psi, burn_in)

    q = len(theta)
    draws = np.random.default_rng(seed).standard_normal((q + total, size))
    innovations = draws @ _noise_root(noise, basis, size).T
    shocks = innovations[q:].copy()
    for lag, matrix in enumerate(theta, 1):
        shocks += innovations[q - lag : -lag] @ matrix.T
    coefs = np.zeros((n, basis.size))
    coefs[:, :size] = _autoregress(psi, shocks)[-n:]
    return Curves(coefs, basis, domain)


def is_stationary(ar: Terms, *, basis: Basis | None = None) -> bool:
    """Whether a FARMA process with these autoregressive operators has a causal stationary solution.

    It has one if some power of the companion operator has norm below 1, which is to say that
    the spectral radius is below 1. The moving-average part plays no role. The arguments are
    those of :func:`farma`.

    Examples
    --------
    >>> import ftslib as fts
    >>> fts.simulate.is_stationary([0.6, 0.4])
    False
    >>> fts.simulate.is_stationary([[0.5, 9.0], [0.0, 0.5]])  # although its norm is above 9
    True
    """
    terms = as_terms(ar, "ar")
    basis, _, size = common_space(terms, basis)
    return _radius(as_matrices(terms, basis, size)) < _UNIT_ROOT


def _noise_root(noise: Any, basis: Basis, size: int) -> Array:
    if isinstance(noise, str):
        return brownian_root(noise, basis, size)
    return covariance_root(noise.matrix) if isinstance(noise, Operator) else np.diag(noise)


def _radius(psi: list[Array]) -> float:
    return spectral_radius(np.hstack(psi)) if psi else 0.0


def _burn_in(psi: list[Array], asked: int | None) -> int:
    if asked is not None and check_integer(asked, "burn_in", 0) == 0:
        return 0
    radius = _radius(psi)
    if radius >= _UNIT_ROOT:
        raise ValueError(
            f"The process is not stationary: its companion operator has spectral radius "
            f"{radius:.4g}. Scale ar down, or pass burn_in=0 to follow it from zero."
        )
    if asked is not None:
        return asked
    # A companion matrix can take as many steps as it has rows to begin its geometric decay.
    steps = sum(map(len, psi)) + (int(np.log(1e-6) / np.log(radius)) if radius else 0)
    if steps > _LONGEST_BURN_IN:
        raise ValueError(
            f"With spectral radius {radius:.9g} the start fades only after {steps:,} curves. "
            "Choose burn_in yourself."
        )
    return steps


def _autoregress(psi: list[Array], shocks: Array) -> Array:
    if not psi:
        return shocks
    size = shocks.shape[1]
    width = len(psi) * size
    oldest_first = np.hstack(psi[::-1])
    path = np.append(np.zeros(width), shocks)
    curves, pasts = path[width:].reshape(-1, size), sliding_window_view(path, width)[::size]
    with np.errstate(over="ignore", invalid="ignore"):
        for curve, past in zip(curves, pasts, strict=False):  # views, so each sees the one before
            curve += oldest_first.dot(past)
    if not np.isfinite(path).all():
        raise ValueError(
            "The process exploded beyond the largest float. Scale ar down, or lower n."
        )
    return curves
