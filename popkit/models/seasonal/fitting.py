"""Fit the seasonal Ricker model, with or without habitat loss, to two noisy counts a year.

A ratio of two noisy counts shares its error with the count that it is plotted against, which
fakes density dependence. So the model is fitted as a state-space model, by an extended Kalman
filter on log counts that keeps counting error apart from real year-to-year variation.

The filter follows two hidden things: the log of the population, and the weather, which stands for
any cause of good and bad seasons that come in runs but have no trend.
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
    breeding_weather: float = 0  # the weather's effect on this season, over the counting error
    nonbreeding_weather: float = 0
    persistence: float = 0  # the weather's correlation from one season to the next


_LOWEST = Parameters(1e-3, 1e-4, 1e-4, 1e-5, 0, 0, 0, 0, 0, 0, 0)
_HIGHEST = Parameters(6, 20, 5, 20, 10, math.inf, 1.5, 1.5, 30, 30, 0.95)
_TYPICAL_STEP = Parameters(1, 1, 0.1, 0.1, 1, 5, 0.05, 0.05, 1, 1, 0.3)
_ALWAYS_FREE = Parameters._fields[:5]
#: The most parameters that any one fit frees. Every fit is charged for them, so that all compare.
_MOST_FREE = 8


@dataclass(frozen=True)
class Fit:
    """The best parameters, and their deviance: lower is better."""

    deviance: float
    parameters: Parameters
    degrees_of_freedom: int


def prediction_errors(p: Parameters, counts: Sequence[float]) -> list[float]:
    """Each log count less its forecast, scaled so that least squares is maximum likelihood.

    `counts` alternate, non-breeding first. Variances are in units of the counting error's. The
    caps keep a wild guess at the parameters from overflowing.
    """
    log_size, variance, log_spread, errors = counts[0], 1.0, 0.0, []
    weather, weather_variance, covariance = 0.0, 1.0, 0.0
    for half_year in range(1, len(counts)):
        t = max(half_year // 2 - p.onset, 0.0)
        if half_year % 2:  # equations 2.2 and 4.2
            habitat = math.exp(max(-p.nonbreeding_loss * t, -30))
            rate = -p.death_rate * (2 - habitat)
            crowding = p.nonbreeding_crowding * (2 - habitat) / habitat
            exposure = p.nonbreeding_weather
        else:  # equations 2.1 and 4.1
            rate = p.breeding_rate * math.exp(-p.breeding_loss * t)
            crowding = p.breeding_crowding
            exposure = p.breeding_weather
        harm = min(crowding * math.exp(min(log_size, 20)), 30)
        # Forecast the weather, and then the population.
        weather *= p.persistence
        weather_variance = p.persistence**2 * (weather_variance - 1) + 1
        covariance *= p.persistence * (1 - harm)
        log_size += rate - harm + exposure * weather
        variance = (1 - harm) ** 2 * variance + p.noise_ratio
        variance += exposure * (2 * covariance + exposure * weather_variance)
        variance = min(variance, 1e6)
        covariance += exposure * weather_variance
        if math.isnan(counts[half_year]):
            continue
        # Correct both forecasts by the count.
        error, spread = counts[half_year] - log_size, variance + 1
        errors.append(error / math.sqrt(spread))
        log_spread += math.log(spread)
        log_size += error * variance / spread
        weather += error * covariance / spread
        weather_variance -= covariance**2 / spread
        variance, covariance = variance / spread, covariance / spread
    scale = math.exp(log_spread / (2 * len(errors)))
    return [error * scale for error in errors]


def fit(counts: Sequence[float], starts: Sequence[Parameters], extra: Sequence[str] = ()) -> Fit:
    """The best fit from any of the `starts`.

    The first five parameters are free, and so are those named in `extra`. The rest stay as in
    the first start.
    """
    from scipy.optimize import least_squares

    free = [*_ALWAYS_FREE, *extra]

    def pack(parameters: Parameters) -> Array:
        return np.array([getattr(parameters, name) for name in free], dtype=float)

    def unpack(values: Array) -> Parameters:
        return starts[0]._replace(**dict(zip(free, values.tolist(), strict=True)))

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
    degrees_of_freedom = len(best.fun) - _MOST_FREE
    # No count is better than 0.1%; without this floor, exact data would compare rounding errors.
    variance = 2 * best.cost / degrees_of_freedom + 1e-6
    return Fit(degrees_of_freedom * math.log(variance), unpack(best.x), degrees_of_freedom)


def loss_interval(counts: Sequence[float], best: Fit, name: str) -> tuple[float, float]:
    """The 95% profile likelihood interval of the loss parameter called `name`.

    A fast, late loss can look like a slow, early one, so a standard error would mislead. Each end
    is found by holding the loss further and further from its best value and refitting the rest.
    """
    from scipy.special import stdtrit

    spare, loss = best.degrees_of_freedom, getattr(best.parameters, name)
    allowed = math.sqrt(spare * math.log1p(stdtrit(spare, 0.975) ** 2 / spare))

    def end(direction: int, limit: float) -> float:
        nearer, reached, worse_there = best, 0.0, 0.0
        for distance in 0.1 * 2.0 ** np.arange(7):  # on a log scale
            start = nearer.parameters._replace(**{name: loss * math.exp(direction * distance)})
            nearer = fit(counts, [start], ["onset"])
            worse = math.sqrt(max(nearer.deviance - best.deviance, 0))
            if worse > allowed:
                crossing = np.interp(allowed, [worse_there, worse], [reached, distance])
                return loss * math.exp(direction * crossing)
            reached, worse_there = distance, worse
        return limit

    return end(-1, 0), end(1, math.inf)
