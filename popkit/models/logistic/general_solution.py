"""Logistic growth for any r(t) and K(t): equation 3 of McMullen et al. (2017)."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from popkit.models.checks import (
    Array,
    InputError,
    UndefinedError,
    require_between,
    require_positive,
    require_vector,
)

Curve = Callable[[float], float] | float
_MAX_PANELS = 200_000


@cache
def _chebyshev_rule() -> tuple[Array, Array, Array]:
    """Chebyshev points on [0, 1], and the maps from values there to running integrals and to
    the last series coefficients. The ends are among the points, so a jump cannot hide there.
    """
    from numpy.polynomial import chebyshev

    points = -np.cos(np.linspace(0, np.pi, 17))
    series = np.linalg.inv(chebyshev.chebvander(points, 16))
    running = chebyshev.chebvander(points, 17) @ chebyshev.chebint(series, lbnd=-1) / 2
    return (points + 1) / 2, running, series[-3:].astype(float)


def logistic_solution(
    growth_rate: Curve, capacity: Curve, times: ArrayLike, initial: float
) -> Array:
    """The population at `times`, from `initial` at time 0, when r and K vary through time.

    Both integrals of equation 3 are taken on panels that are halved until they are smooth, so
    jumps are fine. A pulse much shorter than the gap between two `times` can be missed: put a
    time inside it.

    Parameters
    ----------
    growth_rate, capacity : function of time, or float
        r(t), which may be negative, and K(t), which must be above 0.
    times : list of float
        When to report, in any order.
    initial : float
        N₀: the population at time 0.

    Returns
    -------
    array
        N at each of `times`.

    Examples
    --------
    >>> import popkit as pk
    >>> pk.logistic_solution(0.2, lambda t: 50 if t < 30 else 200, [30, 100], 10).round(1)
    array([ 49.5, 200. ])
    """
    asked = require_vector("times", times)
    knots, place = np.unique(np.append(asked, 0), return_inverse=True)
    if require_between("initial", initial, 0) == 0:
        return np.zeros(len(asked))
    points, running, tail = _chebyshev_rule()
    log_us, panels = [-math.log(initial)], 0
    for interval in zip(knots[:-1], knots[1:], strict=True):
        log_u, pending = log_us[-1], [interval]
        while pending:
            left, right = pending.pop()
            width, panels = right - left, panels + 1
            if panels > _MAX_PANELS + len(knots):
                raise InputError(f"growth_rate or capacity is too rough to integrate near {left:g}")
            r = _values_at("growth_rate", growth_rate, left + width * points, require_between)
            k = _values_at("capacity", capacity, left + width * points, require_positive)
            growth = width * running @ r
            inflow = r / k * np.exp(np.minimum(growth - growth[-1], 50))
            error = max(np.abs(tail @ r).max(), np.abs(tail @ inflow).max() * k.min()) * width
            if (error > 1e-12 or np.abs(growth).max() > 4) and width > 1e-14 * right:
                pending += [(left + width / 2, right), (left, left + width / 2)]
                continue
            log_u = _log_sum(log_u - growth[-1], width * running[-1] @ inflow, right)
        log_us.append(log_u)
    return np.asarray(np.exp(-np.array(log_us))[place[:-1]])


def _values_at(
    name: str, curve: Curve, times: Array, check: Callable[[str, float], float]
) -> Array:
    if not callable(curve):
        return np.full(len(times), check(name, curve))
    return np.array([check(f"{name}({t:g})", np.asarray(curve(t)).item()) for t in times.tolist()])


def _log_sum(log_u: float, crowding: float, time: float) -> float:
    if crowding >= 0:
        return float(np.logaddexp(log_u, math.log(crowding))) if crowding else log_u
    if math.log(-crowding) >= log_u:
        raise UndefinedError(
            f"the population becomes infinite before time {time:g}: with a negative growth rate, "
            "the logistic equation explodes above its carrying capacity"
        )
    return log_u + math.log1p(-math.exp(math.log(-crowding) - log_u))
