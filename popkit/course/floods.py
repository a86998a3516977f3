"""Checks for 01_floods_and_fire."""

from dataclasses import replace

import numpy as np

from popkit.course.exercise import Checker, Exercise
from popkit.models.logistic.model import DisturbedLogistic
from popkit.papers.floods import (
    DRAGONFLY,
    GRASS_PER_MONTH,
    GRASS_PER_YEAR,
    MAYFLY,
    OSTRACOD,
    mean_by_fire_interval,
)


def _survivors(species: DisturbedLogistic) -> float:
    return float(species.response(150, 0)) / species.baseline_capacity


def _capacity(species: DisturbedLogistic) -> float:
    return float(species.simulate([(0, 45)], [0]).capacity[0])


def _day_60(events: list[tuple[int, int]]) -> float:
    return float(DRAGONFLY.simulate(events, [60]).population[0])


def _largest_safe_flood() -> int:
    sizes = np.arange(0, 1001, 10)
    return int(sizes[OSTRACOD.response(sizes, 60) >= 50].max())


def _best_interval(grass: DisturbedLogistic, mortality: float) -> int:
    return int(mean_by_fire_interval(replace(grass, fixed_mortality=mortality)).argmax()) + 1


check = Checker(
    Exercise(
        lambda: _survivors(DRAGONFLY),
        "The share that survives is np.exp(-h * Q).",
        {
            "That is the share that dies.": lambda: 1 - _survivors(DRAGONFLY),
            "That uses the mayfly's h. The dragonfly's is 0.01.": lambda: _survivors(MAYFLY),
        },
        tolerance=0.02,
    ),
    Exercise(
        lambda: _capacity(OSTRACOD),
        "Work out the renewal first, then move that share of the way from 100 towards 40.",
        {
            "Take the 5 m³/s that does nothing off the flood first.": lambda: _capacity(
                replace(OSTRACOD, min_magnitude=0)
            ),
            (
                "That is the mayfly. Ostracods start at 100, and floods push them towards 40."
            ): lambda: _capacity(MAYFLY),
        },
    ),
    Exercise(
        lambda: lambda days, start, baseline: baseline + (start - baseline) * np.exp(-0.01 * days),
        "On day 0 it should give start, and after a very long time baseline.",
        {
            "Yours fades to 0. Only the gap between start and baseline should fade.": lambda: (
                lambda days, start, baseline: start * np.exp(-0.01 * days)
            ),
            "Your gap grows with time. The exponent needs a minus sign.": lambda: (
                lambda days, start, baseline: baseline + (start - baseline) * np.exp(0.01 * days)
            ),
        },
        trials=((0, 85, 40), (50, 85, 40), (200, 60, 100)),
    ),
    Exercise(
        lambda: _day_60([(0, 200), (30, 100)]),
        "Give simulate both events, ask for times=[60], and take .population[0].",
        {
            "Each event is (day, size); yours are the other way round.": lambda: _day_60(
                [(200, 0), (100, 30)]
            ),
            "That leaves out the second flood.": lambda: _day_60([(0, 200)]),
        },
    ),
    Exercise(
        _largest_safe_flood,
        "Find the population on day 60 for each size, and keep the largest size that gives 50 or "
        "more.",
        {
            "That is the first flood that is too big. Go back one.": lambda: (
                _largest_safe_flood() + 10
            )
        },
        tolerance=0,
    ),
    Exercise(
        lambda: _best_interval(GRASS_PER_MONTH, 0.5),
        "Compare burn(hot, interval).population.mean() for intervals from 1 to 20.",
        {
            "That reads g per year. Start from GRASS_PER_MONTH.": lambda: _best_interval(
                GRASS_PER_YEAR, 0.5
            ),
            "That is the best interval for the paper's cooler fires.": lambda: _best_interval(
                GRASS_PER_MONTH, 0.26
            ),
        },
        tolerance=0,
    ),
)
