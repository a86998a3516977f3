import numpy as np
import pytest

from popkit.models.crossing.numerics.adjoint import backward, forward
from tests.oracles import slope


@pytest.mark.parametrize("counts", [(0, 1), (2, 3), (13, 6)])
def test_the_backward_pass_equals_a_finite_difference(counts):
    rng = np.random.default_rng(1)
    matrices, changes = rng.uniform(0.1, 0.6, (2, 2, 3, 3))
    state, weights = rng.uniform(1, 2, (2, 3, 1))

    def census(h):
        chain = list(zip(matrices + h * changes, counts, strict=True))
        return (weights * forward(chain, state + h)[-1]).sum()

    to_matrices, to_state = backward(list(zip(matrices, counts, strict=True)), state, weights)
    assert (to_matrices * changes).sum() + to_state.sum() == pytest.approx(slope(census))
