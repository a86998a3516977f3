"""One backward pass that gives the derivative of a census to every matrix that led to it.

It replaces the Kronecker products of Ackleh et al. (2019), which cost O(m⁴) and more.
"""

from collections.abc import Sequence

import numpy as np

from popkit.models.checks import Array
from popkit.models.crossing.numerics.census_search import power

#: Matrices in the order in which they act, each with the number of times that it does.
Chain = Sequence[tuple[Array, int]]


def unrolled(chain: Chain) -> list[Array]:
    """One matrix for each step."""
    return [matrix for matrix, count in chain for _ in range(count)]


def forward(chain: Chain, state: Array) -> list[Array]:
    """The state before each link of the chain, and after the last."""
    states = [state]
    for matrix, count in chain:
        states.append((matrix if count == 1 else power(matrix, count)) @ states[-1])
    return states


def backward(chain: Chain, state: Array, worth: Array) -> tuple[list[Array], Array]:
    """Carry `worth`, the derivative of some number to the chain's output, back through it.

    Returns that number's derivative to each link's matrix, and to `state`. States are columns:
    one for a population, or the identity for the chain's own product.
    """
    gradients = []
    for (matrix, count), before in zip(chain[::-1], forward(chain, state)[-2::-1], strict=True):
        gradient, worth = _through_power(matrix, count, before, worth)
        gradients.append(gradient)
    return gradients[::-1], worth


def _through_power(matrix: Array, count: int, state: Array, worth: Array) -> tuple[Array, Array]:
    if count == 0:
        return np.zeros_like(matrix), worth
    if count == 1:
        return worth @ state.T, matrix.T @ worth
    if count % 2:
        gradient, worth = _through_power(matrix, count - 1, matrix @ state, worth)
        return gradient + worth @ state.T, matrix.T @ worth
    # Halving the count keeps a billion steps as cheap as thirty.
    of_square, worth = _through_power(power(matrix, 2), count // 2, state, worth)
    return of_square @ matrix.T + matrix.T @ of_square, worth
