import math

import numpy as np
import pytest

from popkit.papers.thresholds import WASP, spraying
from tests.oracles import slope


def test_an_elasticity_to_a_share_is_that_of_a_finite_difference():
    shares, others = WASP.stable_stage, np.array([1, 1, 0, 1])

    def log_time(h):
        moved = shares[2] * h * (np.eye(4)[2] - others * shares / (others @ shares))
        return math.log(spraying(initial=1000 * (shares + moved)).time)

    found = spraying().sensitivity_to_distribution().elasticity[2]
    assert found == pytest.approx(slope(log_time), rel=1e-4)


def test_a_swap_is_scaled_by_the_share_that_rises():
    crossing = spraying()
    swap = crossing.sensitivity_to_distribution("one-for-one")
    expected = swap.sensitivity[2, 0] * WASP.stable_stage[2] / crossing.time
    assert swap.elasticity[2, 0] == pytest.approx(expected)
