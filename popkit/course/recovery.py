"""Checks for 03_recovery_time."""

from collections.abc import Callable

import numpy as np

from popkit.course.exercise import Checker, Exercise
from popkit.models.checks import Array
from popkit.papers.recovery import WHALE, herd, oiled, spill


def _first_back(after: Callable[[int], int]) -> Callable[[Array, int], int]:
    def year(totals: Array, duration: int) -> int:
        return after(duration) + int(np.argmax(totals[after(duration) :] >= totals[0]))

    return year


def _longest_spill() -> int:
    return max(years for years in range(30) if spill(duration=years).step <= 120)


def _never(females: int) -> float:
    return herd(females).recovery_times(runs=10_000, seed=1).chance_of_never().value


check = Checker(
    Exercise(
        lambda: oiled(0.08).growth_rate,
        "Build the oiled model with with_mortality, and read .growth_rate.",
        {
            "Calves and juveniles lose twice as much: 0.16 each.": lambda: (
                WHALE.with_mortality(0.08).growth_rate
            ),
            "That is the growth rate without oil.": lambda: WHALE.growth_rate,
        },
    ),
    Exercise(
        lambda: spill(0.08, 5).step,
        "Call pk.recovery_time with the whales, the oiled whales and 5, and read .step.",
        {
            "That is the real-valued time. The first census is .step.": lambda: spill(0.08, 5).time,
            "Count from the start of the spill, not from its end.": lambda: spill(0.08, 5).step - 5,
        },
        tolerance=1e-4,
    ),
    Exercise(
        lambda: _first_back(lambda duration: duration + 1),
        "Loop over the years after duration, and return the first whose total is at least "
        "totals[0].",
        {
            "Year 0 is always at the starting size. Begin after the spill.": lambda: _first_back(
                lambda duration: 0
            ),
            "A good year during the spill is no recovery. Begin at duration + 1.": lambda: (
                _first_back(lambda duration: 1)
            ),
            "Begin one year later: at duration + 1.": lambda: _first_back(
                lambda duration: duration
            ),
        },
        tolerance=0,
        trials=(
            ([100, 80, 70, 90, 100, 120], 2),
            ([50, 55, 51, 40, 45, 52], 2),
            ([9, 5, 6, 8, 12], 1),
        ),
    ),
    Exercise(
        lambda: spill().sensitivity_to_rates("fertility", "after").elasticity[0],
        'Use sensitivity_to_rates("fertility", when="after"). Only one stage has a fertility.',
        {
            'That is fertility during the spill. Pass when="after".': lambda: (
                spill().sensitivity_to_rates("fertility").elasticity[0]
            ),
            "That is the sensitivity, in years per calf. Use .elasticity.": lambda: (
                spill().sensitivity_to_rates("fertility", "after").sensitivity[0]
            ),
        },
        tolerance=0.01,
    ),
    Exercise(
        _longest_spill,
        "Try each duration in a loop, and keep the longest whose .step is 120 or less.",
        {"That is the first duration that fails. Go back one.": lambda: _longest_spill() + 1},
        tolerance=0,
    ),
    Exercise(
        lambda: _never(10),
        "Simulate 5,000 runs with recovery_times, and read .chance_of_never().value.",
        {
            "With 381 whales it is about 0, but this herd has 10.": lambda: 0,
            "That is the chance that they do recover.": lambda: 1 - _never(10),
        },
        tolerance=0.12,
    ),
)
