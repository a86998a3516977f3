"""Place a crossing between two censuses, and differentiate that placing.

The earlier census is the total of z and the later one the total of Mz; the level is 1. Both methods
give `fraction`, in (0, 1], and `gradient()`, the derivative of that fraction to M and to z.
"""

import math
import warnings
from collections.abc import Sequence

import numpy as np

from popkit.models.checks import Array, Mask, UndefinedError
from popkit.models.crossing.numerics.adjoint import Chain, backward, forward
from popkit.models.crossing.numerics.census_search import TIE

#: An eigenvalue below this share of the largest is lost in rounding, sign and all.
NEGLIGIBLE = 1e-13
#: Terms of the binomial series for (I + E)^g; with |E| <= 1/4 the rest is below rounding.
_TERMS = 26
#: A change of this size to a matrix entry is far below what any data could settle.
_NUDGE = 1e-8


def singular(matrices: Array) -> Mask:
    """Whether each of a stack of matrices is singular, once its stages are put on a like scale."""
    from scipy.linalg.lapack import dgebal  # matrix_balance, without its checks on each call

    balanced = np.reshape([dgebal(matrix, scale=1)[0] for matrix in matrices], matrices.shape)
    return np.asarray(np.linalg.matrix_rank(balanced) < matrices.shape[1])


def real_power_form(matrix: Array, factors: Sequence[Array]) -> tuple[Array, Array] | None:
    """The Schur form (T, Q) of `matrix` if its fractional powers are real, else None.

    They are real when no eigenvalue is real and <= 0. A long product of `factors` can have an
    eigenvalue that is zero only to rounding, so singularity is judged on the factors, and such
    an eigenvalue is set to a fixed tiny positive value.
    """
    from scipy.linalg import schur

    if any(singular(factor[None]) for factor in factors):
        return None
    triangle, basis = schur(matrix)
    pairs = np.flatnonzero(np.diagonal(triangle, -1))
    real, imaginary = np.diagonal(triangle).copy(), np.zeros(len(matrix))
    off_diagonal = np.abs(triangle[pairs, pairs + 1] * triangle[pairs + 1, pairs])
    imaginary[pairs] = imaginary[pairs + 1] = np.sqrt(off_diagonal)
    size = np.hypot(real, imaginary)
    negligible = size <= NEGLIGIBLE * size.max()
    # Rounding splits a repeated negative eigenvalue into a barely complex pair.
    if negligible.all() or (~negligible & (real < 0) & (imaginary <= 1e-5 * size)).any():
        return None
    triangle[negligible, negligible] = NEGLIGIBLE * size.max()
    triangle[pairs[negligible[pairs]] + 1, pairs[negligible[pairs]]] = 0
    return triangle, basis


def jump_between_methods(chain: Chain, state: Array) -> float:
    """How far the fraction moves if a tiny change to the chain changes the method; else 0."""
    if _method_is_settled(forward(chain, np.eye(len(state)))[-1]):
        return 0.0
    factors, counts = zip(*chain, strict=True)

    def product_and_form(factors: Sequence[Array]) -> tuple[Array, tuple[Array, Array] | None]:
        product = forward(list(zip(factors, counts, strict=True)), np.eye(len(state)))[-1]
        return product, real_power_form(product, factors)

    matrix, form = product_and_form(factors)
    for nudged in zip(*map(_nudged, factors), strict=True):
        other = product_and_form(nudged)[1]
        power_form = form or other
        if power_form is not None and (form is None or other is None):
            with warnings.catch_warnings():  # SciPy's, that the matrix is next to a singular one
                warnings.simplefilter("ignore")
                by_power = MatrixPower(power_form, state).fraction
            return abs(by_power - Interpolation(matrix, state).fraction)
    return 0.0


def _method_is_settled(matrix: Array) -> bool:
    """Whether the eigenvalues alone show that no nudge can matter, which saves trying any."""
    values = np.linalg.eigvals(matrix)
    largest = np.abs(values).max()
    from_negative_axis = np.where(values.real < 0, np.abs(values.imag), np.abs(values))
    if (from_negative_axis > 0.01 * largest).all():
        return True
    # A negative eigenvalue that is far from 0, and from every other, stays real and negative.
    negative = values[(values.imag == 0) & (values.real < 0)]
    distances = np.abs(negative[:, None] - np.append(values, 0))
    return bool(((distances <= 0.001 * largest).sum(axis=1) == 1).any())


def _nudged(matrix: Array) -> list[Array]:
    """Four matrices that no data could tell from this one.

    The method changes where an eigenvalue passes through 0, which a shift of the diagonal brings
    about, and where two negative ones meet, which takes an uneven change to the entries.
    """
    shift = np.eye(len(matrix))
    uneven = matrix * np.cos(np.arange(matrix.size) ** 2).reshape(matrix.shape)
    return [matrix + _NUDGE * change for change in (shift, -shift, uneven, -uneven)]


class Interpolation:
    """A straight line in log abundance; in plain abundance if either census is 0."""

    def __init__(self, matrix: Array, state: Array) -> None:
        self._matrix, self._state = matrix, state
        before, self._after = float(state.sum()), float((matrix @ state).sum())
        if before == self._after:  # growth so slow that the two differ only by rounding
            self.fraction, self._slopes = 1.0, (0.0, 0.0)
            return
        if before > 0 and self._after > 0:
            rise = math.log(self._after / before)
            fraction, scales = -math.log(before) / rise, (before, self._after)
        else:
            rise = self._after - before
            fraction, scales = (1 - before) / rise, (1.0, 1.0)
        self.fraction = min(max(fraction, TIE), 1.0)
        self._slopes = (self.fraction - 1) / rise / scales[0], -self.fraction / rise / scales[1]

    def gradient(self) -> tuple[Array, Array]:
        """The derivative of `fraction` to M, and to z."""
        if abs(self._after - 1) <= TIE:
            raise UndefinedError(
                "the derivative does not exist: a census lands exactly on the target, where the "
                "interpolated time has a corner"
            )
        early, late = self._slopes
        to_matrix = late * np.tile(self._state, (len(self._state), 1))
        return to_matrix, early + late * self._matrix.sum(axis=0)


class MatrixPower:
    """The papers' method: solve 1ᵀ Mᶠ z = 1 for f.

    Repeated square roots give M^(1/2), M^(1/4)..., with which the interval is halved until the
    last root is near the identity and a binomial series finishes the job. No eigenvectors are
    needed, so defective matrices are as safe as any.
    """

    def __init__(self, form: tuple[Array, Array], state: Array) -> None:
        from scipy.linalg import sqrtm
        from scipy.optimize import brentq

        triangle, self._basis = form
        self._weights, self._state = self._basis.sum(axis=0), state @ self._basis
        identity = np.eye(len(triangle))
        pattern = np.triu(np.ones_like(triangle)) + np.diag(np.diagonal(triangle, -1) != 0, -1)
        side = math.copysign(1, self._weights @ self._state - 1)
        self._roots: list[Array] = []
        self._taken: list[int] = []
        root, state = triangle, self._state
        while np.abs(root - identity).sum(axis=0).max() > 0.25:
            root = np.real(sqrtm(root)) * pattern
            not_yet = side * (self._weights @ root @ state - 1) > 0
            self._roots.append(root)
            self._taken.append(int(not_yet))
            state = root @ state if not_yet else state
        self._excess = root - identity
        self._ahead = np.array(forward([(self._excess, 1)] * (_TERMS - 1), state))
        terms = self._ahead @ self._weights

        def gap(rest: float) -> float:
            return float(side * (_binomials(rest) @ terms - 1))

        if gap(1) >= 0:
            self._rest = 1.0
        elif gap(0) <= 0:  # the roots of a nearly singular matrix can round past the crossing
            self._rest = 0.0
        else:
            self._rest = float(brentq(gap, 0, 1, xtol=1e-14))
        halves = sum(taken / 2 ** (i + 1) for i, taken in enumerate(self._taken))
        self.fraction = max(halves + self._rest / 2 ** len(self._roots), TIE)

    def gradient(self) -> tuple[Array, Array]:
        """The derivative of `fraction` to M, and to z."""
        from scipy.linalg import hankel
        from scipy.linalg.lapack import dtrsyl

        binomials = _binomials(self._rest)
        behind = np.array(forward([(self._excess.T, 1)] * (_TERMS - 1), self._weights))
        orders = np.arange(1, _TERMS)
        logarithm = ((-1.0) ** (orders + 1) / orders) @ behind[1:]
        arrived = binomials @ self._ahead
        slope = 2 ** len(self._roots) * (logarithm @ arrived)
        if slope == 0:
            raise UndefinedError(
                "the derivative does not exist: the population only grazes the target"
            )
        chain = list(zip(self._roots, self._taken, strict=True))
        to_roots, to_state = backward(chain, self._state[:, None], (binomials @ behind)[:, None])
        to_matrix = behind[:-1].T @ hankel(binomials[1:]) @ self._ahead[:-1]
        for root, direct in zip(self._roots[::-1], to_roots[::-1], strict=True):
            # The derivative of a square root R solves the Sylvester equation RᵀX + XRᵀ = G.
            solution, scale, _ = dtrsyl(root, root, (to_matrix + direct).T)
            to_matrix = solution.T / scale
        basis = self._basis
        return basis @ to_matrix @ basis.T / -slope, basis @ to_state[:, 0] / -slope


def _binomials(exponent: float) -> Array:
    """The coefficients of the series (I + E)^g = Σ C(g, j) Eʲ, for g = `exponent`."""
    from scipy.special import binom

    return np.asarray(binom(exponent, np.arange(_TERMS)))
