"""Bases that are orthonormal in L²[0, 1]."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import linalg, special

from ftslib._checks import Array, check_integer

if TYPE_CHECKING:  # it loads much of SciPy, so waits until a spline is evaluated
    from scipy import interpolate

_CACHED_FLOATS = 2**14  # a temporary array of this size stays in the processor's cache


class Basis(ABC):
    """``size`` orthonormal functions on [0, 1]."""

    size: int

    @abstractmethod
    def evaluate(self, u: Array, derivative: int = 0) -> Array:
        """The functions, or a derivative of them, at ``u``: shape (len(u), size)."""

    @abstractmethod
    def quadrature(self) -> tuple[Array, Array]:
        """Nodes and weights that integrate the product of any two of the functions exactly."""

    def combine(self, coefs: Array, u: Array) -> Array:
        """The curves with coefficients (n, size), at ``u``: shape (n, len(u))."""
        return coefs @ self.evaluate(u).T

    def derivative_basis(self) -> Basis:
        """A basis that holds the derivative of each of the functions."""
        return self

    def roughness(self) -> Array:
        """The matrix P for which ∫(x'')² = cᵀPc when x has the coefficients c."""
        nodes, weights = self.quadrature()
        curvature = self.evaluate(nodes, 2)
        return (curvature.T * weights) @ curvature


@dataclass(frozen=True)
class Fourier(Basis):
    """The functions 1, √2 sin 2πu, √2 cos 2πu, √2 sin 4πu, ... for periodic curves.

    An even ``size`` is raised by one, so that every sine has its cosine and a fit does not
    depend on where the period starts.

    Examples
    --------
    >>> import ftslib as fts
    >>> fts.Fourier(4)
    Fourier(size=5)
    """

    size: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "size", check_integer(self.size, "size") // 2 * 2 + 1)

    def evaluate(self, u: Array, derivative: int = 0) -> Array:
        frequency = 2 * np.pi * np.arange(1, self.size // 2 + 1)
        angle = np.outer(u, frequency) + derivative * np.pi / 2
        amplitude = np.sqrt(2) * frequency**derivative
        values = np.empty((len(angle), self.size))
        values[:, 0] = derivative == 0
        values[:, 1::2] = amplitude * np.sin(angle)
        values[:, 2::2] = amplitude * np.cos(angle)
        return values

    def quadrature(self) -> tuple[Array, Array]:
        # Equal steps would do for two waves; Gauss nodes also project a curve that is not periodic.
        return _gauss_legendre(np.linspace(0, 1, self.size + 1), 12)


@dataclass(frozen=True, repr=False)
class BSpline(Basis):
    """Splines, orthonormalised so that they span the same space as the usual B-splines.

    Parameters
    ----------
    size : int
        The number of functions, at least ``degree + 1``.
    degree : int, default 3
        The degree of each polynomial piece.
    knots : sequence of float, optional
        The ``size - degree - 1`` inner knots, as fractions of the domain. The default spaces
        them equally.

    Examples
    --------
    >>> import ftslib as fts
    >>> fts.BSpline(5).breakpoints
    array([0. , 0.5, 1. ])
    """

    size: int
    degree: int = 3
    knots: tuple[float, ...] | None = None

    def __post_init__(self) -> None:
        check_integer(self.degree, "degree", 0)
        check_integer(self.size, f"size, for splines of degree {self.degree},", self.degree + 1)
        if self.knots is None:
            return
        object.__setattr__(self, "knots", tuple(map(float, self.knots)))
        count = self.size - self.degree - 1
        if len(self.knots) != count or not (np.diff(self.breakpoints) > 0).all():
            raise ValueError(f"knots must be {count} increasing numbers strictly between 0 and 1.")

    def __repr__(self) -> str:
        knots = "" if self.knots is None else ", uneven knots"
        return f"BSpline(size={self.size}, degree={self.degree}{knots})"

    @cached_property
    def breakpoints(self) -> Array:
        """The ends of the polynomial pieces, 0 and 1 included."""
        if self.knots is None:
            return np.linspace(0, 1, self.size - self.degree + 1)
        return np.array([0, *self.knots, 1], dtype=float)

    def evaluate(self, u: Array, derivative: int = 0) -> Array:
        if derivative > self.degree:
            return np.zeros((len(u), self.size))
        return self._functions(u, nu=derivative)

    def combine(self, coefs: Array, u: Array) -> Array:
        if self.size <= 100 or len(coefs) == 0:
            return super().combine(coefs, u)
        # A spline through every point of a long grid must not build a size-by-size matrix.
        return self._spline(coefs.T)(u).T

    def quadrature(self) -> tuple[Array, Array]:
        return _gauss_legendre(self.breakpoints, self.degree + 1)

    def derivative_basis(self) -> Basis:
        if self.degree == 0:
            raise ValueError("These curves are step functions; smooth them with a higher degree.")
        return BSpline(self.size - 1, self.degree - 1, self.knots)

    def from_control_points(self, control: Array) -> Array:
        """Convert rows of ordinary B-spline coefficients to the orthonormal basis."""
        coefs = control * self._gram_root[self.degree]
        count = max(1, _CACHED_FLOATS // self.size)
        for first in range(0, len(control), count):
            rows = slice(first, first + count)
            for offset in range(1, self.degree + 1):
                band = self._gram_root[self.degree - offset, offset:]
                coefs[rows, : self.size - offset] += control[rows, offset:] * band
        return coefs

    @cached_property
    def _knot_vector(self) -> Array:
        return np.pad(self.breakpoints, self.degree, mode="edge")

    @cached_property
    def _gram_root(self) -> Array:
        """The banded upper triangle R for which RᵀR is the Gram matrix of the B-splines."""
        from scipy import interpolate

        nodes, weights = self.quadrature()
        design = interpolate.BSpline.design_matrix(nodes, self._knot_vector, self.degree)
        gram = design.T @ design.multiply(weights[:, None])
        bands = [np.pad(gram.diagonal(k), (k, 0)) for k in range(self.degree, -1, -1)]
        return linalg.cholesky_banded(np.array(bands))

    @cached_property
    def _functions(self) -> interpolate.BSpline:
        return self._spline(np.eye(self.size))

    def _spline(self, columns: Array) -> interpolate.BSpline:
        from scipy import interpolate

        control = linalg.solve_banded((0, self.degree), self._gram_root, columns)
        return interpolate.BSpline(self._knot_vector, control, self.degree)


def check_basis(basis: Any) -> Basis:
    """Return ``basis``, or say what one looks like."""
    if not isinstance(basis, Basis):
        raise TypeError(f"Expected a basis such as ftslib.BSpline(10); got {basis!r}.")
    return basis


_legendre_roots = lru_cache(special.roots_legendre)


def _gauss_legendre(breakpoints: Array, per_piece: int) -> tuple[Array, Array]:
    nodes, weights = _legendre_roots(per_piece)
    half_width = np.diff(breakpoints)[:, None] / 2
    points = breakpoints[:-1, None] + half_width * (nodes + 1)
    return points.ravel(), (half_width * weights).ravel()
