"""A parasitoid wasp under spraying, and salmon under harvest.

Ackleh, A. S., Veprauskas, A., Banks, J. & Stark, J. (2023). Assessing critical population
thresholds under periodic disturbances. Ecosphere 14, e4650. doi:10.1002/ecs2.4650
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from popkit.models.checks import Array, require_between
from popkit.models.crossing.periodic import PeriodicDisturbance
from popkit.models.crossing.thresholds import ThresholdCrossing, threshold_time
from popkit.models.matrix.model import MatrixModel
from popkit.papers.claim import Claim

PAPER, LESSON = "Ackleh et al. 2023", 4

#: Diaeretiella rapae, by the day: Table 1, from the data of Acheampong & Stark (2004).
WASP = MatrixModel.from_stage_lengths(
    lengths=[3, 5, 4, 10],
    stage_survival=[1, 1, 1, 0.1],
    fertility=[0, 0, 0, 2.545],
    stages=["egg", "larva", "pupa", "adult"],
)
WASP_START, WASP_TARGET, SEASON = 1000, 5000, 105
PUPAE = (0, 0, WASP_START, 0)

#: Chinook and coho salmon, by the year: Table 2, from Banks et al. (2010).
SALMON = MatrixModel.leslie(
    survival=[0.05, 0.05, 0.5],
    fertility=[0, 0, 0.3, 920],
    stages=["neonate", "juvenile", "young adult", "mature adult"],
)
SALMON_START, SALMON_FLOOR = 2000, 500
HARVESTED = (0, 1, 1, 1)


@dataclass(frozen=True)
class DoseResponse:
    """The share of each wasp stage that a spray of concentration ε kills.

    Eggs and larvae die with their aphid hosts, at ε. The paper gives a line for pupae and an
    exponential for adults, but only in a figure.
    """

    pupa_intercept: float
    pupa_slope: float
    adult_scale: float
    adult_rate: float

    def _unclipped(self, concentration: float) -> Array:
        e = require_between("concentration", concentration, 0, 1, hint="write 90% as 0.9")
        adult = 1 - self.adult_scale * math.exp(-self.adult_rate * e)
        return np.array([e, e, self.pupa_intercept + self.pupa_slope * e, adult])

    def __call__(self, concentration: float) -> Array:
        """Mortality by stage. No spray kills nothing, whatever the line's intercept."""
        return np.asarray(self._unclipped(concentration).clip(0, 1) * (concentration > 0))

    def slope(self, concentration: float) -> Array:
        """The derivative of each mortality to ε."""
        shares = self._unclipped(concentration)
        slopes = np.array([1, 1, self.pupa_slope, self.adult_rate * (1 - shares[3])])
        return np.asarray(slopes * ((shares >= 0) & (shares <= 1)))


#: Calibrated to the paper's own threshold times by `fit_dose_response`. These are not the
#: measurements of Stark et al. (2020).
CALIBRATED_DOSE = DoseResponse(0.0402, 0.4741, 1.060, 7.598)

#: (concentration, period, starting stage or None for the stable mix): the published time in days.
#: The last four are printed as changes from 18.91.
PUBLISHED_TIMES = {
    (0.9, 14, "pupa"): 28.83,
    (0.9, 14, "adult"): 110.90,
    (0.9, 14, None): 52.28,
    (0.5, 14, None): 18.91,
    (0.5, 7, None): 18.91 + 17.16,
    (0.75, 14, None): 18.91 + 11.85,
    (0.5, 21, None): 18.91 - 2.45,
    (0.25, 14, None): 18.91 - 5.62,
}


def spraying(
    concentration: float = 0.9,
    period: int = 14,
    initial: ArrayLike | None = None,
    delay: int = 0,
    dose: DoseResponse = CALIBRATED_DOSE,
) -> ThresholdCrossing:
    """When sprayed wasps are lastingly above 5,000; by default from 1,000 at the stable mix."""
    start = WASP_START * WASP.stable_stage if initial is None else initial
    regime = PeriodicDisturbance(period, dose(concentration), delay)
    return threshold_time(WASP, regime, start, WASP_TARGET, warn=False)


def harvest(share: float) -> PeriodicDisturbance:
    """A yearly catch of this share of every salmon stage but the neonates."""
    return PeriodicDisturbance(1, np.multiply(HARVESTED, share))


def fishing(
    share: float = 0.2, mix: ArrayLike | None = None, rule: str = "lasting"
) -> ThresholdCrossing:
    """When 2,000 harvested salmon, by default at the stable mix, are below 500."""
    start = SALMON_START * (SALMON.stable_stage if mix is None else np.asarray(mix))
    return threshold_time(SALMON, harvest(share), start, SALMON_FLOOR, "below", rule)


def published_case_times(dose: DoseResponse) -> Array:
    """The threshold time of each case in `PUBLISHED_TIMES`, under these curves."""
    times = []
    for concentration, period, stage in PUBLISHED_TIMES:
        start = None if stage is None else WASP_START * np.isin(WASP.stages, stage)
        times.append(spraying(concentration, period, start, dose=dose).time)
    return np.array(times)


def fit_dose_response() -> DoseResponse:
    """Fit the four missing numbers to the eight published times, from a rough first guess."""
    from scipy.optimize import least_squares

    def misses(values: Array) -> Array:
        times = published_case_times(DoseResponse(*values))
        return np.asarray(np.minimum(times, 1000) - list(PUBLISHED_TIMES.values()))

    fit = least_squares(
        misses, [0.1, 0.4, 1, 5], bounds=([0, 0, 0.5, 1], [0.5, 1, 2, 20]), x_scale="jac"
    )
    return DoseResponse(*fit.x.tolist())


def claims() -> list[Claim]:
    """The paper's claims, computed."""
    return _wasp_claims() + _salmon_claims()


def _wasp_claims() -> list[Claim]:
    times, published = published_case_times(CALIBRATED_DOSE), np.array([*PUBLISHED_TIMES.values()])
    shares = spraying().sensitivity_to_distribution()
    delayed = np.array([spraying(initial=PUPAE, delay=delay).time for delay in range(21)])
    worse = np.flatnonzero(delayed > delayed[0])
    no_crossing = int(np.argmax(delayed == np.arange(21) + 1))
    mild, strong = (spraying(e, initial=PUPAE) for e in (0.25, 0.7))
    damping = [
        PeriodicDisturbance(k, CALIBRATED_DOSE(0.5)).damping_ratio(WASP) for k in (7, 14, 21)
    ]
    steps = ", ".join(str(14 * math.ceil((time - 1) / 14) + 1) for time in times[:3])
    fitted = "Rests on the calibrated curves."
    return [
        Claim.number(
            "Wasp: stable stage distribution",
            "Results",
            [0.4199, 0.3418, 0.1488, 0.0896],
            WASP.stable_stage,
            1e-4,
            f"λ = {WASP.growth_rate:.5f}.",
        ),
        Claim.unpublished(
            "Dose-response curves for pupae and adults",
            "Figure 1a",
            "drawn only",
            "four numbers, calibrated to the next three rows",
            "They are not the data of Stark et al.",
        ),
        Claim.number(
            "Days to 5,000 at ε 0.9, k 14: from pupae, adults, the stable mix",
            "Figure 3a",
            published[:3],
            times[:3],
            0.01,
            f"Whole days: {steps}.",
        ).used_in_fit(),
        Claim.number("Days at ε 0.5, k 14", "Results", published[3], times[3], 0.01).used_in_fit(),
        Claim.number(
            "Change for k 7, ε 0.75, k 21, ε 0.25",
            "Results",
            published[4:] - published[3],
            times[4:] - times[3],
            0.01,
        ).used_in_fit(),
        Claim.number(
            "Elasticity to the pupal share, %",
            "Figure 4a",
            -19.51,
            100 * shares.elasticity[2],
            0.01,
            "Close. The paper used forward differences, which is our guess at the cause.",
        ),
        Claim.number(
            "Elasticity to the egg share, %",
            "Figure 4a",
            17.95,
            100 * shares.elasticity[0],
            0.01,
            f"The sensitivity is {shares.sensitivity[0]:.2f} days; our guess is that the text "
            "quotes that bar.",
        ),
        Claim.number(
            "Delays of the first spray that do harm: first and last day",
            "Figure 3b",
            [1, 6],
            worse[[0, -1]],
            0,
            f"The peak is {delayed.max():.2f} days, at a delay of {delayed.argmax()}. {fitted}",
        ),
        Claim.number(
            "The best delay that still has a crossing",
            "Figure 3b",
            15,
            delayed[:no_crossing].argmin(),
            0,
            f"{delayed[:no_crossing].min():.2f} days. {fitted}",
        ),
        Claim.number(
            "The delay from which the first census is above 5,000",
            "Figure 3b",
            16,
            no_crossing,
            0,
            fitted,
        ),
        Claim.finding(
            "ε 0.25 and 0.7, from pupae",
            "Figure 1b",
            "reach the threshold on the same day",
            f"days {mild.step} and {strong.step}",
            mild.step == strong.step,
            f"A near miss: the real-valued times are {mild.time:.2f} and {strong.time:.2f}. "
            f"{fitted}",
        ),
        Claim.finding(
            "Damping ratio at ε 0.5, for k 7, 14, 21",
            "Figure 2a",
            "grows with k",
            damping,
            (np.diff(damping) > 0).all(),
            fitted,
        ),
    ]


def _salmon_claims() -> list[Claim]:
    mixes = [None, np.full(4, 0.25), np.eye(4)[1]]
    lasting, first = (
        [fishing(mix=mix, rule=rule).step for mix in mixes] for rule in ("lasting", "first")
    )
    others = ", ".join(str(fishing(mix=np.eye(4)[i]).step) for i in (0, 2, 3))
    shares = np.arange(0.22, 0.45, 0.001)
    drops = -np.diff([fishing(share).time for share in shares])
    jumps = np.sort(shares[np.argsort(drops)[-2:]]) + 0.0005
    return [
        Claim.number(
            "Harvests above 0.22 at which the derivative is undefined",
            "Figure 7a",
            [0.24, 0.398],
            jumps,
            [0.01, 0.001],
            "The threshold time jumps there. Searched in steps of 0.001.",
        ),
        Claim.number(
            "Salmon: stable stage distribution",
            "Results",
            [0.9508, 0.02459, 0.0022, 0.0011],
            SALMON.stable_stage,
            1e-4,
            "The printed shares do not sum to 1: 0.02459 is a misprint for 0.0459.",
        ),
        Claim.number(
            "Years to 500 at a 20% harvest: stable, uniform, all juveniles",
            "Figures 1 and 6",
            [10, 50, 32],
            lasting,
            0,
            f"By the lasting rule that the text describes. The other single stages give {others}.",
        ),
        Claim.number(
            "The same by inequality 8 as printed",
            "equation 8",
            [10, 50, 32],
            first,
            0,
            "As printed, it is a first crossing.",
        ),
        Claim.finding(
            "Salmon: damping ratio",
            "Figure 2b",
            "small",
            SALMON.damping_ratio,
            SALMON.damping_ratio < 1.01,
            "Read as under 1.01. The matrix also has a negative eigenvalue, so times are "
            "interpolated.",
        ),
    ]
