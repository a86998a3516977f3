"""Figures and explorers for 03_recovery_time."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from popkit.models.crossing.branching import BranchingProcess
from popkit.models.crossing.impact import repeated_impact
from popkit.models.crossing.recovery import recovery_time
from popkit.papers.recovery import FEMALES, WHALE, herd, oiled, spill
from popkit.views.explorer import Choice, Controls, Explorer, Presets, Slider
from popkit.views.picture import Picture
from popkit.views.style import (
    BLACK,
    BLUE,
    COLOURS,
    DASHES,
    GREEN,
    GREY,
    ORANGE,
    RED,
    SHADE,
    SKY,
    LiveBars,
    bars,
    ceiling,
    label,
    legend,
    live_line,
    matrix_map,
    panels,
    reference_line,
)

STARTS = {"stable mix": WHALE.stable_stage} | {
    f"all {stage}": row for stage, row in zip(WHALE.stages, np.eye(5), strict=True)
}
_YEARS, _WHALES, _RECOVERY = "Years since the spill", "Female whales", "Recovery time (years)"
_SEVERITY = Slider("severity", "Severity ε (survival lost)", 0, 0.2, 0.05, 0.005)
_DURATION = Slider("duration", "Duration (years)", 0, 30, 10)


def explore_spill() -> Explorer:
    """The population through a spill, and the stage mix that the spill leaves."""
    figure, (left, right) = panels(2, width_ratios=[2, 1])
    total, star = live_line(left, linewidth=2), live_line(left, RED, "*", "recovery", markersize=13)
    during = live_line(left, ORANGE, "-", "while the oil acts", linewidth=4)
    reference_line(left, FEMALES, "starting size")
    label(left, _YEARS, _WHALES, ylim=(0, 800))
    survivors = LiveBars(right, WHALE.stages)
    label(right, _WHALES, "", "When the spill ends", xlim=(0, 400))
    legend(figure)

    def update(severity: float, duration: int, start: str) -> str:
        result = spill(severity, duration, FEMALES * STARTS[start])
        left.set_xlim(0, ceiling(1.05 * result.step, 140))
        counts = result.project(int(left.get_xlim()[1]))
        totals = counts.sum(axis=1)
        total.set_data(range(len(totals)), totals)
        during.set_data(range(duration + 1), totals[: duration + 1])
        star.set_data([result.time], [FEMALES])
        survivors.set(counts[duration])
        if totals[duration] < 1:
            return (
                "Less than one whale is left when the spill ends: a real herd would be gone. The "
                f"model regrows that fraction by year {result.step}."
            )
        return (
            f"{totals[duration]:.0f} whales when the spill ends. Back to {FEMALES} in year "
            f"{result.step}."
        )

    presets: Presets = {
        "twice as severe": {"severity": 0.1},
        "twice as long": {"duration": 20},
        "short and brutal": {"severity": 0.2, "duration": 2},
    }
    controls: Controls = [_SEVERITY, _DURATION, Choice("start", "Starting whales", list(STARTS))]
    return Explorer(
        figure, update, controls, "Whales decline during a spill and climb slowly back.", presets
    )


def explore_rescue() -> Explorer:
    """Shield one stage from part of the harm, and compare with the derivative's forecast."""
    figure, (left, right) = panels(2)
    plain_case = spill()
    left.plot(plain_case.project(80).sum(axis=1), color=GREY, label="no rescue")
    helped = live_line(left, BLUE, "-", "with rescue", linewidth=2)
    reference_line(left, FEMALES, "starting size")
    label(left, _YEARS, _WHALES, xlim=(0, 80), ylim=(200, 500))
    saved = LiveBars(right, WHALE.stages, GREEN)
    label(right, "Years saved", "", "If that effort went to each stage", xlim=(0, 25))
    legend(figure)
    harm = 1 - oiled().survival.sum(axis=0) / WHALE.survival.sum(axis=0)
    slopes = plain_case.sensitivity_to_rates("survival").sensitivity

    def update(stage: str, shielded: int) -> str:
        start, chosen = FEMALES * WHALE.stable_stage, WHALE.stages.index(stage)
        rescues = [
            recovery_time(WHALE, WHALE.with_mortality(harm * (1 - row * shielded / 100)), 10, start)
            for row in np.eye(5)
        ]
        helped.set_data(range(81), rescues[chosen].project(80).sum(axis=1))
        years = [plain_case.time - rescue.time for rescue in rescues]
        saved.set(years)
        gain = (WHALE.survival - oiled().survival).sum(axis=0)[chosen] * shielded / 100
        return (
            f"Recovery comes {abs(years[chosen]):.1f} years sooner; the sensitivity predicts "
            f"{abs(slopes[chosen] * gain):.1f}."
        )

    controls: Controls = [
        Choice("stage", "Stage to protect", WHALE.stages),
        Slider("shielded", "Harm prevented (%)", 0, 100, 50, 5),
    ]
    presets: Presets = {
        "every calf": {"shielded": 100},
        "every juvenile": {"stage": "juvenile", "shielded": 100},
        "every mature female": {"stage": "mature", "shielded": 100},
    }
    return Explorer(
        figure, update, controls, "Years of recovery saved by protecting each stage.", presets
    )


def explore_chance() -> Explorer:
    """Simulated herds, against the exact mean and spread."""
    figure, (ax,) = panels()
    paths = LineCollection(
        [], colors=SKY, linewidths=0.6, animated=True, label="30 simulated herds"
    )
    ax.add_collection(paths)
    mean = live_line(ax, BLACK, "-", "exact mean")
    edges = live_line(ax, BLACK, "--", "± 2 standard deviations"), live_line(ax, BLACK, "--")
    reference_line(ax, 100)
    label(ax, _YEARS, "Whales (% of starting number)", xlim=(0, 120), ylim=(0, 250))
    legend(figure)
    years = np.arange(121)

    def update(females: int, severity: float) -> str:
        process = herd(females, severity)
        totals = process.simulate(120, runs=200, seed=1).sum(axis=2)
        paths.set_segments([np.column_stack([years, 100 * run / females]) for run in totals[:30]])
        moments = process.moments(120)
        centre, spread = moments.mean.sum(axis=1), 2 * np.sqrt(moments.total_variance)
        for line, values in zip(
            (mean, *edges), (centre, centre - spread, centre + spread), strict=True
        ):
            line.set_data(years, 100 * values / females)
        back, gone = (totals[:, 11:] >= females).any(axis=1), totals[:, -1] == 0
        return (
            f"Of 200 herds, {back.sum()} have recovered by year 120 and {gone.sum()} have died out."
        )

    controls: Controls = [
        Slider("females", "Starting number (females)", 10, 800, FEMALES),
        _SEVERITY,
    ]
    presets: Presets = {"a remnant of 20": {"females": 20}, "a large herd": {"females": 800}}
    return Explorer(
        figure, update, controls, "Simulated herds fan out around the exact mean.", presets
    )


def explore_second_spill() -> Explorer:
    """A second spill before the first is made good."""
    figure, (ax,) = panels(height=3)
    first = spill()
    ax.plot(first.project(200).sum(axis=1), "--", color=GREY, label="one spill")
    both, star = (
        live_line(ax, BLUE, "-", "two spills", linewidth=2),
        live_line(ax, RED, "*", "recovery", markersize=13),
    )
    reference_line(ax, FEMALES, "starting size")
    label(ax, "Years since the first spill", _WHALES, xlim=(0, 200), ylim=(0, 600))
    legend(figure)

    def update(gap: int, size: int) -> str:
        strength = size / 100 * repeated_impact(10, [gap])
        strength[:10] += 1
        strength = np.trim_zeros(strength, "b")  # a spill of size 0 must not delay the count
        result = recovery_time(
            WHALE, oiled(), len(strength), FEMALES * WHALE.stable_stage, strength=strength
        )
        totals = result.project(200).sum(axis=1)
        both.set_data(range(201), totals)
        star.set_data([result.time], [FEMALES])
        return (
            f"Lowest point: {totals.min():.0f} whales. Back to {FEMALES} in year {result.step}, "
            f"against {first.step} after one spill."
        )

    controls: Controls = [
        Slider("gap", "Second spill begins (year)", 0, 60, 25),
        Slider("size", "Its severity (% of the first)", 0, 200, 100, 10),
    ]
    presets: Presets = {"straight after": {"gap": 10}, "just before recovery": {"gap": 60}}
    return Explorer(
        figure, update, controls, "A second spill knocks the recovering whales back.", presets
    )


def figure_1() -> Picture:
    """Population size from six starting mixes."""
    figure, (ax,) = panels(height=3.6)
    for (name, mix), colour, dashes in zip(STARTS.items(), (BLACK, *COLOURS), DASHES, strict=False):
        totals = spill(initial=FEMALES * mix).project(100).sum(axis=1)
        ax.plot(totals, color=colour, linestyle=dashes, label=name)
    ax.axvspan(0, 10, color=SHADE, label="spill")
    reference_line(ax, FEMALES, "starting size")
    label(ax, _YEARS, _WHALES, xlim=(0, 100), ylim=(0, None))
    legend(figure, 4)
    return Picture(
        figure, "Over 100 years, herds that start as adults stay far above those that start young."
    )


def figure_2() -> Picture:
    """Elasticity to the starting mix, under two kinds of compensation."""
    figure, (left, right) = panels(2, height=3.6)
    bars(left, WHALE.stages, spill().sensitivity_to_distribution("uniform").elasticity)
    label(left, "Elasticity of recovery time", "Stage that gains", "Uniform: all others give way")
    image = matrix_map(
        right, WHALE.stages, spill().sensitivity_to_distribution("one-for-one").elasticity
    )
    label(right, "Stage that gives way", "", "One-for-one")
    figure.colorbar(image, label="Elasticity")
    return Picture(
        figure, "More adults shorten recovery; swapping calves for mature females does most."
    )


def figure_3() -> Picture:
    """Elasticity to survival during the impact."""
    figure, axes = panels(2, sharey=True)
    severities = np.linspace(0.01, 0.25, 25)
    for ax, duration in zip(axes, (10, 20), strict=True):
        values = np.array(
            [spill(e, duration).sensitivity_to_rates().elasticity for e in severities]
        )
        for stage, column, dashes in zip(WHALE.stages, values.T, DASHES, strict=False):
            ax.plot(severities, column, linestyle=dashes, label=stage)
        label(
            ax,
            "Severity ε",
            "Elasticity to survival" * (duration == 10),
            f"A spill of {duration} years",
        )
    legend(figure)
    return Picture(
        figure,
        "All elasticities are negative, largest for mature females, and shrink as severity rises.",
    )


def _intervals(ax: Axes, x: Sequence[float], herds: Sequence[BranchingProcess]) -> None:
    gammas = [each.gamma_interval() for each in herds]
    ax.plot(x, [each.value for each in gammas], color=BLACK, label="without chance")
    ax.fill_between(
        x,
        [g.low for g in gammas],
        [g.high for g in gammas],
        color=SKY,
        alpha=0.4,
        linewidth=0,
        label="the paper's 95% gamma interval",
    )
    runs = [each.recovery_times(runs=1000, seed=1, horizon=1000).interval() for each in herds[::3]]
    ends = [end for each in runs for end in (each.low, each.high)]
    ax.plot(
        np.repeat(x[::3], 2),
        ends,
        "o",
        color=RED,
        markersize=4,
        label="95% of simulated herds lie between",
    )


def figure_4() -> Picture:
    """The interval against population size."""
    figure, (ax,) = panels()
    sizes = range(50, 801, 50)
    _intervals(ax, sizes, [herd(size) for size in sizes])
    label(ax, "Starting number of females", _RECOVERY, ylim=(0, None))
    legend(figure)
    return Picture(
        figure,
        "The matrix model's time is flat, but its interval narrows as the herd gets larger.",
    )


def figure_5() -> Picture:
    """The interval and the elasticity against severity."""
    figure, (left, right) = panels(2)
    severities = np.arange(0.01, 0.2, 0.02).tolist()
    _intervals(left, severities, [herd(severity=e) for e in severities])
    label(left, "Severity ε", _RECOVERY, ylim=(0, None))
    fine = np.linspace(0.01, 0.19, 73)
    right.plot(fine, [spill(e).sensitivity_to_severity().elasticity for e in fine], color=BLACK)
    label(right, "Severity ε", "Elasticity to severity")
    legend(figure)
    return Picture(
        figure, "Recovery time rises almost in proportion to severity, with an elasticity near 1."
    )


def figure_6() -> Picture:
    """The interval, and the cost of one more year, against duration."""
    figure, (left, right) = panels(2)
    durations = range(2, 41, 2)
    _intervals(left, durations, [herd(duration=years) for years in durations])
    label(left, "Duration (years)", _RECOVERY, ylim=(0, None))
    right.plot(
        durations,
        [spill(duration=d).sensitivity_to_duration().sensitivity for d in durations],
        color=BLACK,
    )
    label(right, "Duration (years)", "Years added by one more year", ylim=(0, 8))
    legend(figure)
    return Picture(
        figure, "Each extra year of impact adds about six years to recovery, at any duration."
    )
