"""Growth between two events: the integral in equation 4 of McMullen et al. (2017)."""

import math

import numpy as np

from popkit.models.checks import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(7)


def quiet_log(values: Array | float) -> Array:
    """The logarithm, which is -∞ at 0, with no warning."""
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(values))


def log_crowding(
    growth_rate: Array | float, succession_rate: float, baseline: float, log_k: Array, wait: Array
) -> Array:
    """log ∫ r e^(-r(τ - s)) / K(s) ds over the wait τ, as K fades from e^log_k to `baseline`."""
    r, log_k, wait = np.broadcast_arrays(growth_rate, log_k, wait)
    g, result = succession_rate, np.full(wait.shape, -math.inf)
    result[(wait > 0) & np.isinf(log_k)] = math.inf  # no habitat, no population
    live = (wait > 0) & np.isfinite(log_k)
    r, log_k, wait = r[live], log_k[live], wait[live]
    if g == 0 or baseline == 0:  # K is a pure exponential, so this is exact
        result[live] = quiet_log(r / (r + g) * -np.expm1(-(r + g) * wait)) + g * wait - log_k
    else:
        start = np.maximum(np.exp(log_k) / baseline, 1e-300)
        result[live] = quiet_log(_crowding_by_gauss(r, g, start, wait)) - math.log(baseline)
    return result


def _crowding_by_gauss(r: Array, g: float, start: Array, wait: Array) -> Array:
    """The integral for a capacity that fades from `start` to 1. Rough panels are halved."""
    # After `settled` the capacity is 1 to rounding; before `forgotten` nothing is left of it.
    settled = np.clip((quiet_log(np.abs(start - 1)) + 37) / g, 0, wait)
    forgotten = np.clip(wait - (40 - np.minimum(quiet_log(start), 0)) / r, 0, settled)
    total = -np.expm1(-r * (wait - settled))
    # Each panel has a left end and a width, and belongs to one of the integrals.
    integral, left, width = np.arange(len(r)), forgotten, settled - forgotten
    while len(integral):
        rate, first = r[integral], start[integral]
        capacity = first * np.exp(-g * left) - np.expm1(-g * left)
        # A panel is smooth enough when neither e^(rs) nor K(s) changes much across it.
        rough = ((rate + g) * width > 2.5) | (g * width > 0.7 * np.minimum(capacity, 1))
        s = left + width * (_NODES[:, None] + 1) / 2
        heights = np.exp(rate * (s - wait[integral])) / (first * np.exp(-g * s) - np.expm1(-g * s))
        areas = (_WEIGHTS @ heights) * rate * width / 2
        total += np.bincount(integral[~rough], areas[~rough], len(r))
        integral, left, half = integral[rough], left[rough], width[rough] / 2
        integral, left, width = np.tile(integral, 2), np.append(left, left + half), np.tile(half, 2)
    return np.asarray(total)
