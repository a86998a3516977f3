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


def step_by_step(rates, capacities, widths, size):
    """The textbook solution, applied to each stretch on which r and K are constant."""
    for r, k, width in zip(rates, capacities, widths, strict=True):
        size = k / (1 + (k / size - 1) * math.exp(-r * width))
    return size


@pytest.mark.parametrize(("steps", "width"), [(3650, 1), (200, 1 / 365), (200, 0.37)])
def test_a_table_that_jumps_at_every_step(steps, width):
    rng = np.random.default_rng(steps)
    rates, capacities = rng.uniform(0, 0.3, steps + 1) / width, rng.uniform(20, 100, steps + 1)
    found = pk.logistic_solution(
        lambda t: rates[int(t / width)], lambda t: capacities[int(t / width)], [steps * width], 5
    )
    wanted = step_by_step(rates[:-1], capacities[:-1], [width] * steps, 5)
    assert found[0] == pytest.approx(wanted, rel=1e-8)


def test_daily_jumps_cost_no_halving():
    calls = []
    pk.logistic_solution(0.2, lambda t: calls.append(t) or 50 + int(t) % 7, [3650], 5)
    assert len(calls) < 18 * 3650


def test_a_table_joined_by_straight_lines():
    rng = np.random.default_rng(1)
    days, values = np.append(0, np.sort(rng.uniform(0, 60, 40))), rng.uniform(20, 100, 41)

    def slope(t, n):
        return 0.2 * n * (1 - n / np.interp(t, days, values))

    wanted = [5]
    for span in zip(days[:-1], days[1:], strict=True):
        wanted = solve_ivp(slope, span, wanted, "DOP853", rtol=1e-12, atol=0).y[:, -1]
    found = pk.logistic_solution(0.2, lambda t: np.interp(t, days, values), days[-1:], 5)
    assert_allclose(found, wanted, rtol=1e-8)


def test_one_bad_day_in_a_century_is_not_missed():
    found = pk.logistic_solution(0.01, lambda t: np.where(t // 1 == 36_401, 1, 50), [36_500], 50)
    assert found[0] == pytest.approx(step_by_step([0.01] * 2, [1, 50], [1, 98], 50), rel=1e-9)


def test_a_function_that_misreads_an_array_is_called_one_time_at_a_time():
    found = pk.logistic_solution(0.2, lambda t: 50 + np.max(t) + 0 * t, [30], 5)
    assert_allclose(found, pk.logistic_solution(0.2, lambda t: 50 + t, [30], 5), rtol=1e-12)


def test_times_come_in_any_order_and_may_be_zero():
    found = pk.logistic_solution(0.2, 50, [7, 0, 3, 7], 10)
    assert_allclose(found, [step_by_step([0.2], [50], [t], 10) for t in (7, 0, 3, 7)], rtol=1e-11)
    assert pk.logistic_solution(0.2, 50, [0], 10).tolist() == [10]
    assert pk.logistic_solution(-0.2, 50, [9], 10)[0] == pytest.approx(50 / (1 + 4 * math.exp(1.8)))


@pytest.mark.parametrize(
    ("capacity", "words"),
    [
        ([50, 60], "np.interp"),
        (lambda t: [50, 60], "one number"),
        (lambda t: math.nan, r"capacity\(.*finite"),
        (lambda t: None, r"capacity\(.*finite"),
        (lambda t, rng=np.random.default_rng(1): 50 + rng.random(), "two answers"),  # noqa: B008
    ],
)
def test_a_bad_curve_is_named(capacity, words):
    with pytest.raises(pk.InputError, match=words):
        pk.logistic_solution(0.2, capacity, [10], 5)
