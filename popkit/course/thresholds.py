"""Checks for 04_critical_thresholds."""

from numpy.typing import ArrayLike

from popkit.course.exercise import Checker, Exercise
from popkit.models.crossing.management import ManagementGoal
from popkit.models.crossing.periodic import PeriodicDisturbance
from popkit.papers.thresholds import (
    CALIBRATED_DOSE,
    PUPAE,
    SALMON,
    SEASON,
    WASP,
    WASP_TARGET,
    fishing,
    spraying,
)


def _daily_growth() -> float:
    return PeriodicDisturbance(10, CALIBRATED_DOSE(0.7)).growth_rate(WASP)


def _shortest_interval(start: ArrayLike = PUPAE) -> int:
    return ManagementGoal(WASP, CALIBRATED_DOSE, start, WASP_TARGET, SEASON).shortest_period(0.75)


def _sustainable_harvest() -> float:
    from scipy.optimize import brentq

    def surplus(share: float) -> float:
        return PeriodicDisturbance(1, [0, share, share, share]).growth_rate(SALMON) - 1

    return float(brentq(surplus, 0, 1))


check = Checker(
    Exercise(
        lambda: 0.4 ** (1 / 8),
        "Find s such that s ** 8 is 0.4.",
        {
            "Chances multiply from day to day, so take a root; do not divide.": lambda: 0.4 / 8,
            (
                "That shares the deaths out evenly, but each day's deaths come from fewer larvae. "
                "Take a root."
            ): lambda: 1 - 0.6 / 8,
        },
    ),
    Exercise(
        _daily_growth,
        "Build a PeriodicDisturbance, and call its growth_rate with the wasp.",
        {
            "That is growth over all 10 days. Take the tenth root.": lambda: _daily_growth() ** 10,
            "That is the growth rate without spraying.": lambda: WASP.growth_rate,
        },
    ),
    Exercise(
        lambda: spraying(0.7, 10, PUPAE).step,
        "Call pk.threshold_time with [0, 0, 1000, 0] and 5000, and read .step.",
        {
            "That is the real-valued time. The census day is .step.": lambda: (
                spraying(0.7, 10, PUPAE).time
            ),
            "That starts from the stable mix. Start from 1,000 pupae.": lambda: (
                spraying(0.7, 10).step
            ),
        },
        tolerance=1e-4,
    ),
    Exercise(
        lambda: fishing(0.3, [0, 0, 1, 0]).step,
        'Young adults are the third stage. Use direction="below", and spare the neonates.',
        {
            "That is the first dip, and the stock comes back. Use the lasting rule.": lambda: (
                fishing(0.3, [0, 0, 1, 0], "first").step
            ),
            'You asked when it stays above 500. Pass direction="below".': lambda: float("inf"),
        },
        tolerance=0,
    ),
    Exercise(
        _shortest_interval,
        "Build a ManagementGoal that starts from pupae, and call shortest_period.",
        {
            "At that interval the wasps miss the target. Try one day longer.": lambda: (
                _shortest_interval() - 1
            ),
            "That starts from the stable mix. Start from 1,000 pupae.": lambda: _shortest_interval(
                sum(PUPAE) * WASP.stable_stage
            ),
        },
        tolerance=0,
    ),
    Exercise(
        _sustainable_harvest,
        "Look for the harvest at which the regime's growth_rate is 1, to three decimal places.",
        {
            "That would be right if neonates were caught too. They are spared.": lambda: (
                1 - 1 / SALMON.growth_rate
            )
        },
        tolerance=0.025,
    ),
)
