import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.integrate import solve_ivp

import popkit as pk


def test_the_general_solution_agrees_with_an_ode_solve():
    def rate(t):
        return 0.1 + 0.3 * math.sin(t / 5)

    def capacity(t):
        return 100 + 10 * math.cos(t)

    times = np.linspace(0, 60, 7)
    path = solve_ivp(
        lambda t, n: rate(t) * n * (1 - n / capacity(t)),
        (0, 60),
        [0.01],
        "DOP853",
        times,
        rtol=1e-13,
        atol=1e-15,
    )
    assert_allclose(pk.logistic_solution(rate, capacity, times, 0.01), path.y[0], rtol=1e-8)


def test_the_general_solution_handles_jumps_centuries_and_explosions():
    at_jump = 50 / (1 + 4 * math.exp(-0.2 * 7.3))
    after = pk.logistic_solution(0.2, lambda t: 50 if t < 7.3 else 200, [10, 10_000], 10)
    assert_allclose(after, [200 / (1 + (200 / at_jump - 1) * math.exp(-0.2 * 2.7)), 200], rtol=1e-9)
    with pytest.raises(pk.UndefinedError, match="infinite"):
        pk.logistic_solution(-0.2, 50, [100], 60)
    with pytest.raises(pk.InputError, match=r"capacity\(.*above 0"):
        pk.logistic_solution(0.2, lambda t: 5 - t, [10], 1)
