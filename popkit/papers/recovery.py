"""Sperm whales after an oil spill.

Ackleh, A. S., Caswell, H., Chiquet, R. A., Tang, T. & Veprauskas, A. (2019). Sensitivity analysis
of the recovery time for a population under the impact of an environmental disturbance. Natural
Resource Modeling 32, e12166. doi:10.1111/nrm.12166
"""

import numpy as np
from numpy.typing import ArrayLike

from popkit.models.crossing.branching import BranchingProcess
from popkit.models.crossing.recovery import Recovery, recovery_time
from popkit.models.matrix.model import MatrixModel
from popkit.papers.claim import Claim

PAPER, LESSON = "Ackleh et al. 2019", 3

#: Table 1 and equation 24; the paper takes the rates from Chiquet et al. (2013).
WHALE = MatrixModel.from_rates(
    survival=[0.9070, 0.9424, 0.9777, 0.9777, 0.9777],
    maturation=[0.4732, 0.1151, 0.2586, 0.4920, 0.4920],
    fertility=[0, 0, 0.125, 0, 0],
    stages=["calf", "juvenile", "mature", "mother", "post-breeding"],
    returns_to="mature",
)
FEMALES = 381
#: k in equation 25: the two young stages are harmed twice as much.
VULNERABILITY = (2, 2, 1, 1, 1)


def oiled(severity: float = 0.05) -> MatrixModel:
    """The whales while a spill of severity ε₀ lasts."""
    return WHALE.with_mortality(np.multiply(VULNERABILITY, severity))


def spill(severity: float = 0.05, duration: int = 10, initial: ArrayLike | None = None) -> Recovery:
    """Recovery from a spill; by default the paper's case, from 381 females at the stable mix."""
    start = FEMALES * WHALE.stable_stage if initial is None else initial
    return recovery_time(WHALE, oiled(severity), duration, start)


def herd(females: float = FEMALES, severity: float = 0.05, duration: int = 10) -> BranchingProcess:
    """The same spill, with each whale's fate left to chance."""
    start = females * WHALE.stable_stage
    return BranchingProcess(WHALE, oiled(severity), duration, start, births="bernoulli")


def claims() -> list[Claim]:
    """The paper's claims, computed."""
    default = spill()
    singles = [spill(initial=start) for start in np.eye(5)]
    at_100 = [single.project(100)[-1].sum() for single in singles]
    uniform = default.sensitivity_to_distribution("uniform").elasticity
    swaps = default.sensitivity_to_distribution("one-for-one").elasticity
    rises, falls = (WHALE.stages[i] for i in divmod(int(swaps.argmin()), 5))
    survival = default.sensitivity_to_rates("survival").elasticity
    severity = [spill(e).sensitivity_to_severity(e).elasticity for e in (0.01, 0.05, 0.25)]
    gamma, total = herd().gamma_interval(), herd().gamma_interval(by="total")
    simulated = herd().recovery_times(runs=10_000, seed=1).interval()
    widths = [(i := herd(n).gamma_interval()).high - i.low for n in (50, 381, 800)]
    growth = [WHALE.growth_rate, oiled().growth_rate]
    return [
        Claim.number(
            "Stable stage distribution",
            "Figure 1",
            [0.0850, 0.2077, 0.3617, 0.1783, 0.1672],
            WHALE.stable_stage,
            1e-4,
        ),
        Claim.finding(
            "Growth rate, normally and in the spill",
            "assumption A2",
            "above 1, then below 1",
            growth,
            growth[0] > 1 > growth[1],
        ),
        Claim.unpublished(
            "Recovery time at ε₀ 0.05 for 10 years",
            "Figures 4-6",
            "drawn only",
            default.time,
            f"Recovered in year {default.step}.",
        ),
        Claim.unpublished(
            "Recovery time from each single stage",
            "Figure 1",
            "drawn only",
            [single.time for single in singles],
            "In the order calf, juvenile, mature, mother, post-breeding.",
        ),
        Claim.number(
            "All mature against all calves in year 100, % more",
            "section 4.1",
            170,
            100 * (at_100[2] / at_100[0] - 1),
            1,
        ),
        Claim.number(
            "Years added by one more year of impact",
            "Figure 6",
            6,
            default.sensitivity_to_duration().sensitivity,
            1,
        ),
        Claim.finding(
            "Elasticity to the distribution, uniform compensation",
            "Figure 2",
            "signs + + - - -",
            uniform.tolist(),
            (np.sign(uniform) == [1, 1, -1, -1, -1]).all(),
        ),
        Claim.finding(
            "The strongest one-for-one swap",
            "Figure 2",
            "mature up, calf down",
            f"{rises} up, {falls} down",
            (rises, falls) == ("mature", "calf"),
        ),
        Claim.number(
            "Elasticity of that swap, %",
            "section 4.1",
            -36,
            100 * swaps.min(),
            1,
            "Finite differences agree with ours. We have not seen the authors' code and do not "
            "know the cause.",
        ),
        Claim.finding(
            "Elasticity to survival during the impact",
            "Figure 3",
            "all negative, mature largest",
            survival.tolist(),
            survival.max() < 0 and survival.argmin() == 2,
        ),
        Claim.finding(
            "Elasticity to ε₀, at 0.01, 0.05 and 0.25",
            "Figure 5",
            "rises with ε₀",
            severity,
            (np.diff(severity) > 0).all(),
        ),
        Claim.finding(
            "Width of the gamma interval, at 50, 381 and 800 females",
            "Figure 4",
            "narrows",
            widths,
            (np.diff(widths) < 0).all(),
        ),
        Claim.finding(
            "Gamma interval against simulation, 381 females",
            "section 4.2",
            "within 1%",
            f"by stage {gamma.low:.0f}-{gamma.high:.0f}; on the total "
            f"{total.low:.0f}-{total.high:.0f}; "
            f"simulated {simulated.low:.0f}-{simulated.high:.0f}, median {simulated.value:.0f}",
            np.allclose([gamma.low, gamma.high], [simulated.low, simulated.high], rtol=0.01),
            "Adding each stage's quantile ignores their covariance. Step (iv) as printed cannot "
            "give a lower end, so the high vector is taken backwards.",
        ),
    ]
