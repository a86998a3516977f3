"""Fit the seasonal Ricker model, with or without habitat loss, to two noisy counts a year.

A ratio of two noisy counts shares its error with the count that it is plotted against, which
fakes density dependence. So the model is fitted as a state-space model, by an extended Kalman
filter on log counts that keeps counting error apart from real year-to-year variation.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from popkit.models.checks import Array


class Parameters(NamedTuple):
    """What is fitted. Counts are measured against a typical one, so crowding is of order 1."""

    breeding_rate: float  # r_b
    breeding_crowding: float  # r_b / K_b
    death_rate: float  # -r_nb
    nonbreeding_crowding: float  # r_nb / K_nb
    noise_ratio: float  # the variance of a season's luck, over that of counting error
    onset: float = 0  # years from the first count until the loss begins
    breeding_loss: float = 0  # -log(1 - v)
    nonbreeding_loss: float = 0


_LOWEST = Parameters(1e-3, 1e-4, 1e-4, 1e-5, 0, 0, 0, 0)
_HIGHEST = Parameters(6, 20, 5, 20, 10, math.inf, 1.5, 1.5)
_TYPICAL_STEP = Parameters(1, 1, 0.1, 0.1, 1, 5, 0.05, 0.05)
_WITHOUT_LOSS = Parameters._fields[:5]


@dataclass(frozen=True)
class Fit:
    """The best parameters, their deviance (lower is better), and the loss's standard error."""

    deviance: float
    parameters: Parameters
    loss_error: float


def prediction_errors(p: Parameters, counts: Sequence[float]) -> list[float]:
    """Each log count less its forecast, scaled so that least squares is maximum likelihood.

    `counts` alternate, non-breeding first. Variances are in units of the counting error's. The
    caps keep a wild guess at the parameters from overflowing.
    """
    log_size, variance, log_spread, errors = counts[0], 1.0, 0.0, []
    for half_year in range(1, len(counts)):
        t = max(half_year // 2 - p.onset, 0.0)
        if half_year % 2:  # equations 2.2 and 4.2
            habitat = math.exp(max(-p.nonbreeding_loss * t, -30))
            rate = -p.death_rate * (2 - habitat)
            crowding = p.nonbreeding_crowding * (2 - habitat) / habitat
        else:  # equations 2.1 and 4.1
            rate = p.breeding_rate * math.exp(-p.breeding_loss * t)
            crowding = p.breeding_crowding
        harm = min(crowding * math.exp(min(log_size, 20)), 30)
        log_size += rate - harm
        variance = min((1 - harm) ** 2 * variance + p.noise_ratio, 1e6)
        if not math.isnan(counts[half_year]):
            error, spread = counts[half_year] - log_size, variance + 1
            errors.append(error / math.sqrt(spread))
            log_spread += math.log(spread)
            log_size, variance = log_size + error * variance / spread, variance / spread
    scale = math.exp(log_spread / (2 * len(errors)))
    return [error * scale for error in errors]


def fit(counts: Sequence[float], starts: Sequence[Parameters], seasons: Sequence[str]) -> Fit:
    """The best fit from any of the `starts`, with habitat loss in these `seasons` only."""
    from scipy.optimize import least_squares

    free = list(_WITHOUT_LOSS)
    if seasons:
        free += ["onset", *(f"{season}_loss" for season in seasons)]

    def pack(parameters: Parameters) -> Array:
        return np.array([getattr(parameters, name) for name in free], dtype=float)

    def unpack(values: Array) -> Parameters:
        return Parameters(**dict(zip(free, values.tolist(), strict=True)))

    low, high = pack(_LOWEST), pack(_HIGHEST._replace(onset=len(counts) // 2 - 2))
    tries = [
        least_squares(
            lambda values: prediction_errors(unpack(values), counts),
            np.clip(pack(start), low, high),
            bounds=(low, high),
            x_scale=pack(_TYPICAL_STEP),
            ftol=1e-5,
            max_nfev=60,
        )
        for start in starts
    ]
    best = min(tries, key=lambda result: result.cost)
    degrees_of_freedom = len(best.fun) - len(Parameters._fields)
    # No count is better than 0.1%; without this floor, exact data would compare rounding errors.
    variance = 2 * best.cost / degrees_of_freedom + 1e-6
    information = best.jac.T @ best.jac / variance + np.diag(1 / (high - low) ** 2)
    loss_error = math.sqrt(abs(np.linalg.inv(information)[-1, -1]))
    return Fit(degrees_of_freedom * math.log(variance), unpack(best.x), loss_error)
