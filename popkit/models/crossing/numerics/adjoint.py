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


def backward(chain: Chain, state: Array, to_state: Array) -> tuple[list[Array], Array]:
    """Carry `to_state`, the derivative of some number to the chain's output, back through it.

    Returns that number's derivative to each link's matrix, and to `state`. States are columns:
    one for a population, or the identity for the chain's own product.
    """
    gradients = []
    for (matrix, count), before in zip(chain[::-1], forward(chain, state)[-2::-1], strict=True):
        gradient, to_state = _through_power(matrix, count, before, to_state)
        gradients.append(gradient)
    return gradients[::-1], to_state


def _through_power(matrix: Array, count: int, state: Array, to_state: Array) -> tuple[Array, Array]:
    """`backward` for one link: the derivative to its matrix, and to the state before it."""
    if count == 0:
        return np.zeros_like(matrix), to_state
    if count == 1:
        return to_state @ state.T, matrix.T @ to_state
    if count % 2:
        gradient, to_state = _through_power(matrix, count - 1, matrix @ state, to_state)
        return gradient + to_state @ state.T, matrix.T @ to_state
    # Halving the count keeps a billion steps as cheap as thirty.
    of_square, to_state = _through_power(power(matrix, 2), count // 2, state, to_state)
    return of_square @ matrix.T + matrix.T @ of_square, to_state
