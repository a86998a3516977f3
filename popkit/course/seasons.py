"""Checks for 02_seasonal_decline."""

import numpy as np

from popkit.course.exercise import Checker, Exercise
from popkit.models.checks import generator
from popkit.models.seasonal.model import HabitatLoss, SeasonalRicker
from popkit.papers.seasons import MODERATE, WEAK, extinction_time
from popkit.readers.yearly import SeasonalCounts

_MYSTERY = HabitatLoss("nonbreeding", 0.05, start=18)


def mystery_counts() -> SeasonalCounts:
    """Thirty years of synthetic counts, with 10% counting error, of a bird that loses habitat."""
    run = SeasonalRicker(0.9, 1500, -0.15, -900).simulate(_MYSTERY, generations=40, initial=1000)
    counts = np.array([run.nonbreeding[10:], run.breeding[10:]])
    counts = np.round(counts * np.exp(generator(4).normal(0, 0.1, counts.shape)))
    return SeasonalCounts(np.arange(1, 31), *counts)


def _crossover() -> int:
    return next(
        percent
        for percent in range(2, 26)
        if extinction_time(WEAK, "nonbreeding", percent / 100, False)
        < extinction_time(WEAK, "breeding", percent / 100, False)
    )


check = Checker(
    Exercise(
        lambda: 100 * np.exp(2 * (1 - 100 / 227)),
        "Put N = 100 into the breeding equation, with r = 2 and K = 227.",
        {
            "That is offspring per breeder. Multiply by the 100 breeders.": lambda: np.exp(
                2 * (1 - 100 / 227)
            )
        },
    ),
    Exercise(
        lambda: lambda n: np.exp(-0.051 * (1 - n / -84.5)),
        "Survival is the exponential part of the non-breeding equation, on its own.",
        {
            "Your survival goes above 1 in a crowd. K is negative too: -84.5.": lambda: (
                lambda n: np.exp(-0.051 * (1 - n / 84.5))
            ),
            "That is the number of survivors. Divide by n for the share.": lambda: (
                lambda n: n * np.exp(-0.051 * (1 - n / -84.5))
            ),
        },
        trials=((10,), (250,), (600,)),
    ),
    Exercise(
        lambda: np.prod(0.95 ** np.arange(1, 11)),
        "Multiply together H(1), H(2) and so on up to H(10).",
        {
            "That is H(10) alone: the printed reading.": lambda: 0.95**10,
            "You stopped at H(9). range(1, 11) goes up to 10.": lambda: np.prod(
                0.95 ** np.arange(1, 10)
            ),
        },
        tolerance=0.01,
    ),
    Exercise(
        lambda: extinction_time(MODERATE, "breeding", 0.08, False),
        "Simulate HabitatLoss('breeding', 0.08), and read .extinction_time.",
        {
            "Your run ended first. Ask for more generations.": lambda: np.inf,
            "That is the compounding reading.": lambda: extinction_time(
                MODERATE, "breeding", 0.08, True
            ),
            "That counts the 20 generations before the loss too.": lambda: (
                extinction_time(MODERATE, "breeding", 0.08, False) + 20
            ),
        },
        tolerance=0,
    ),
    Exercise(
        lambda: _MYSTERY.season,
        'Answer "breeding" or "nonbreeding", in quotes.',
        {
            (
                "The breeding count does fall most, but it counts the survivors of the season "
                "before. Plot the two rates."
            ): lambda: "breeding",
            "These counts are good enough to tell. Plot the two rates.": lambda: "cannot tell",
        },
    ),
    Exercise(
        _crossover,
        "For each whole percentage, compare the two extinction times. Give the percentage, such "
        "as 12.",
        {
            "At that rate non-breeding loss is not yet strictly sooner.": lambda: _crossover() - 1,
            "That is the right rate as a share. Give it as a percentage.": lambda: (
                _crossover() / 100
            ),
        },
        tolerance=0,
    ),
)
