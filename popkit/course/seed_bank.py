"""Checks for 05_seed_bank."""

from collections.abc import Callable

import numpy as np

from popkit.course.exercise import Checker, Exercise
from popkit.models.checks import Array
from popkit.models.seedbank.model import SeedBank
from popkit.models.seedbank.presence import estimate_regime
from popkit.models.seedbank.regime import MarkovDisturbance

#: A synthetic record of 36 years at one roadside; "?" is a year when nobody looked.
ROADSIDE = [
    {"1": 1.0, "0": 0.0, "?": np.nan}[mark] for mark in "111?11000?0011?111000?01?1100?0011?1"
]


def _mixer(level: Callable[[Array, int], float]) -> Callable[[Array, int], Array]:
    return lambda seeds, layers: np.append(np.full(layers, level(seeds, layers)), seeds[layers:])


def _mean_seeds(autocorrelation: float) -> float:
    regime = MarkovDisturbance(0.5, autocorrelation)
    return SeedBank(0.8).simulate(regime, 100, 8192, seed=1, engine="numpy").mean.value


def _least_frequency() -> float:
    def growth(frequency: float) -> float:
        regime = MarkovDisturbance(frequency)
        return SeedBank(0.5, 150).rare_growth_rate(regime, 1, years=300, engine="numpy").value

    return next(tenths / 10 for tenths in range(1, 10) if growth(tenths / 10) > 1)


check = Checker(
    Exercise(
        lambda: MarkovDisturbance(0.6, 0.3).stay_disturbed,
        "Use p = h + (1 - h) r.",
        {
            "That is q, the chance that a quiet year follows a quiet year.": lambda: (
                MarkovDisturbance(0.6, 0.3).stay_undisturbed
            ),
            "That is h. Last year's disturbance changes the odds.": lambda: 0.6,
        },
    ),
    Exercise(
        lambda: MarkovDisturbance.lowest_autocorrelation(0.7),
        "Set q = 1 - h(1 - r) to 0, and solve for r.",
        {
            "The sign is missing: this is a negative correlation.": lambda: 0.3 / 0.7,
            "That is where p reaches 0. At this h, q gets there first.": lambda: -0.7 / 0.3,
        },
        tolerance=0.01,
    ),
    Exercise(
        lambda: _mixer(lambda seeds, layers: seeds[:layers].mean()),
        "Set the top layers to their own mean, and leave the others alone.",
        {
            "That makes seeds from nothing. Share the sum out among the layers.": lambda: _mixer(
                lambda seeds, layers: seeds[:layers].sum()
            ),
            "That takes the mean of the whole bank. Only the top layers are stirred.": lambda: (
                _mixer(lambda seeds, layers: seeds.mean())
            ),
        },
        trials=(([90, 6, 3, 20, 40], 3), ([10, 0, 0, 0, 7], 2), ([5, 4, 3, 2, 1], 5)),
    ),
    Exercise(
        lambda: _mean_seeds(0.6),
        "Simulate 2,000 runs of 100 years, and read .mean.value.",
        {
            "That is about the mean for independent years. Set the autocorrelation.": lambda: (
                _mean_seeds(0)
            )
        },
        tolerance=0.1,
    ),
    Exercise(
        lambda: estimate_regime(ROADSIDE).autocorrelation.value,
        "Pass the record to pk.estimate_regime as it is, and read .autocorrelation.value.",
        {
            "That counts the missed years as quiet ones. Leave them as NaN.": lambda: (
                estimate_regime(np.nan_to_num(ROADSIDE)).autocorrelation.value
            ),
            "That is the frequency h.": lambda: estimate_regime(ROADSIDE).frequency.value,
        },
        tolerance=0.02,
    ),
    Exercise(
        _least_frequency,
        "Find the first frequency whose rare_growth_rate is above 1.",
        {
            "There, λ is still below 1.": lambda: _least_frequency() - 0.1,
            "A lower frequency works too. Is the fecundity 150?": lambda: _least_frequency() + 0.1,
        },
    ),
)
