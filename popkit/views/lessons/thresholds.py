"""Figures and explorers for 04_critical_thresholds."""

import math
from collections.abc import Iterable
from functools import cache

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from popkit.models.checks import Array
from popkit.models.crossing.management import ManagementGoal
from popkit.models.crossing.periodic import PeriodicDisturbance
from popkit.models.crossing.sensitivity import Sensitivity
from popkit.models.crossing.thresholds import ThresholdCrossing, threshold_time
from popkit.models.matrix.model import MatrixModel
from popkit.papers.thresholds import (
    CALIBRATED_DOSE,
    PUPAE,
    SALMON,
    SALMON_FLOOR,
    SALMON_START,
    SEASON,
    WASP,
    WASP_START,
    WASP_TARGET,
    fishing,
    harvest,
    spraying,
)
from popkit.views.explorer import Choice, Controls, Explorer, Presets, Slider
from popkit.views.picture import Picture
from popkit.views.style import (
    BLACK,
    BLUE,
    DASHES,
    GREEN,
    GREY,
    ORANGE,
    RED,
    SHADE,
    SKY,
    LiveBars,
    bars,
    label,
    legend,
    live_line,
    matrix_map,
    panels,
    reference_line,
)

_DAYS, _YEARS = "Threshold time (days)", "Threshold time (years)"
_DOSE, _CATCH, _PERIOD = (
    "Spray concentration ε",
    "Share harvested each year",
    "Days between sprays k",
)
_CALIBRATED = "Wasp results use calibrated dose-response curves."


def _mixes(model: MatrixModel) -> dict[str, Array]:
    singles = {f"all {stage}": row for stage, row in zip(model.stages, np.eye(4), strict=True)}
    return {"stable mix": model.stable_stage, "equal shares": np.full(4, 0.25), **singles}


WASP_MIXES, SALMON_MIXES = _mixes(WASP), _mixes(SALMON)


def _calibrated(picture: Picture) -> Picture:
    picture.figure.suptitle(_CALIBRATED, x=0.99, ha="right", fontsize=8, color=GREY)
    return picture


class _SprayPanel:
    """Daily wasp numbers with their censuses, for the spraying explorers."""

    def __init__(self, ax: Axes) -> None:
        self._daily = live_line(ax, BLUE, "-", "every day")
        self._censuses = live_line(ax, BLACK, "o", "census", markersize=4)
        self._star = live_line(ax, RED, "*", "threshold time", markersize=13)
        reference_line(ax, WASP_TARGET, "target")
        label(
            ax,
            "Day",
            "Wasps (all stages)",
            "Calibrated spray effects",
            xlim=(0, 120),
            yscale="log",
            ylim=(1, 1e7),
        )

    def show(self, crossing: ThresholdCrossing) -> str:
        path = crossing.trajectory(120)
        totals = np.maximum(path.total, 1e-3)
        self._daily.set_data(range(121), totals)
        self._censuses.set_data(path.censuses, totals[path.censuses])
        if crossing.reason:
            self._star.set_data([], [])
            return f"{crossing.reason.capitalize()}."
        self._star.set_data([crossing.step], [totals[min(int(crossing.step), 120)]])
        late = " That is after the season ends." * (crossing.step > SEASON)
        return (
            f"Above 5,000 at every census from day {crossing.step} (real-valued time "
            f"{crossing.time:.1f}).{late}"
        )


def explore_spraying() -> Explorer:
    """Wasps under a spray regime."""
    figure, (left, right) = panels(2, width_ratios=[3, 1])
    panel, killed = _SprayPanel(left), LiveBars(right, WASP.stages, RED)
    label(right, "Share killed", "", "One spray", xlim=(0, 1))
    legend(figure)

    def update(concentration: float, period: int, delay: int, start: str) -> str:
        killed.set(CALIBRATED_DOSE(concentration))
        return panel.show(spraying(concentration, period, WASP_START * WASP_MIXES[start], delay))

    controls: Controls = [
        Slider("concentration", "Concentration ε (0 to 1)", 0, 1, 0.9, 0.05),
        Slider("period", "Interval k (days)", 1, 30, 14),
        Slider("delay", "First spray on (day)", 0, 20, 0),
        Choice("start", "1,000 wasps start as", list(WASP_MIXES)),
    ]
    presets: Presets = {
        "release pupae": {"start": "all pupa"},
        "release adults": {"start": "all adult"},
        "release pupae, spray on day 4": {"start": "all pupa", "delay": 4},
        "weekly spraying": {"period": 7},
    }
    return Explorer(figure, update, controls, "Wasp numbers saw upwards between sprays.", presets)


def explore_harvest() -> Explorer:
    """Salmon under a yearly harvest, by both rules."""
    figure, (ax,) = panels()
    total = live_line(ax, BLUE, ".-", "yearly census", linewidth=1)
    marks = {
        "first": live_line(ax, ORANGE, "s", "first below", markersize=9),
        "lasting": live_line(ax, RED, "*", "below for good", markersize=13),
    }
    reference_line(ax, SALMON_FLOOR, "threshold")
    label(ax, "Year", "Salmon (all stages)", xlim=(0, 80), yscale="log", ylim=(0.1, 1e7))
    legend(figure)

    def update(share: float, start: str) -> str:
        words = []
        for rule, mark in marks.items():
            crossing = fishing(share, SALMON_MIXES[start], rule)
            totals = crossing.trajectory(80).total
            seen = [int(crossing.step)] if crossing.step <= 80 else []
            mark.set_data(seen, totals[seen])
            words.append("never" if crossing.reason else f"year {crossing.step}")
        total.set_data(range(81), totals)
        growth = harvest(share).growth_rate(SALMON)
        return (
            f"First below 500: {words[0]}. Below for good: {words[1]}. Long-run growth "
            f"{growth - 1:+.1%} a year."
        )

    controls: Controls = [
        Slider("share", "Harvest (share each year)", 0, 0.6, 0.2, 0.01),
        Choice("start", "2,000 salmon start as", list(SALMON_MIXES)),
    ]
    presets: Presets = {
        "one year class": {"start": "all juvenile"},
        "equal shares": {"start": "equal shares"},
        "a light harvest": {"share": 0.04},
    }
    return Explorer(
        figure,
        update,
        controls,
        "Salmon decline under harvest, in waves unless they start at the stable mix.",
        presets,
    )


@cache
def _safe_edge() -> Array:
    goal = ManagementGoal(
        WASP, CALIBRATED_DOSE, WASP_START * WASP.stable_stage, WASP_TARGET, SEASON
    )
    return goal.safe_region(range(1, 31))["strongest intensity"].astype(float)


def explore_safe_region() -> Explorer:
    """Choose a regime on the map of those that reach the target within the season."""
    figure, (left, right) = panels(2)
    left.bar(
        range(1, 31), _safe_edge(), width=1, color=SKY, alpha=0.5, label="target reached in time"
    )
    chosen = live_line(left, BLACK, "X", "your regime", markersize=10, clip_on=False)
    label(left, _PERIOD, _DOSE, "The safe region", xlim=(0.5, 30.5), ylim=(0, 1.02))
    panel = _SprayPanel(right)
    right.axvspan(SEASON, 120, color=SHADE, label="after the season")
    legend(figure, 4)

    def update(concentration: float, period: int) -> str:
        chosen.set_data([period], [concentration])
        limit = math.floor(100 * _safe_edge()[period - 1]) / 100
        return f"{panel.show(spraying(concentration, period))} Safe up to ε = {limit:.2f}."

    controls: Controls = [
        Slider("concentration", "Concentration ε (0 to 1)", 0, 1, 0.6, 0.01),
        Slider("period", "Interval k (days)", 1, 30, 7),
    ]
    presets: Presets = {
        "little and often": {"concentration": 0.25, "period": 3},
        "full strength, seldom": {"concentration": 1, "period": 21},
    }
    return Explorer(
        figure, update, controls, "Stronger sprays are safe only at longer intervals.", presets
    )


def figure_1() -> Picture:
    """The spray's effect, and example trajectories of both species."""
    figure, (dose, wasps, *fish) = panels(2, 2, height=6)
    doses = np.linspace(0.001, 1, 100)
    curves = np.array([CALIBRATED_DOSE(e) for e in doses]).T
    for name, values, dashes in zip(
        ("egg, larva", "pupa", "adult"), curves[1:], DASHES, strict=False
    ):
        dose.plot(doses, values, color=BLACK, linestyle=dashes)
        dose.annotate(name, (0.55, values[55]), (4, -12), textcoords="offset points", fontsize=9)
    label(dose, _DOSE, "Share killed", "a  Calibrated curves, not data")

    def draw(ax: Axes, cases: dict[str, ThresholdCrossing], steps: int, level: float) -> None:
        for (name, crossing), dashes in zip(cases.items(), DASHES, strict=False):
            totals = crossing.trajectory(steps).total
            ax.plot(totals, linestyle=dashes, linewidth=1.2, label=name)
            ax.plot(
                crossing.step, totals[int(crossing.step)], "*", color=BLACK, markersize=11, zorder=3
            )
        reference_line(ax, level)
        ax.legend(
            loc="upper center", bbox_to_anchor=(0.5, -0.25), ncols=2, frameon=False, fontsize=9
        )

    draw(wasps, {f"ε = {e}": spraying(e, initial=PUPAE) for e in (0.25, 0.7)}, 45, WASP_TARGET)
    label(wasps, "Day", "Wasps", "b  From 1,000 pupae (calibrated)", yscale="log")
    pairs = ("stable mix", "all neonate"), ("all young adult", "all mature adult")
    for ax, letter, names in zip(fish, "cd", pairs, strict=True):
        draw(ax, {name: fishing(mix=SALMON_MIXES[name]) for name in names}, 70, SALMON_FLOOR)
        label(ax, "Year", "Salmon", f"{letter}  A 20% harvest", yscale="log")
    return Picture(
        figure,
        "Sprays spare pupae most. Wasps saw upwards; salmon decline in large waves. Stars mark "
        "threshold times.",
    )


def figure_2() -> Picture:
    """Damping ratios."""
    figure, (left, right) = panels(2)
    periods, shares = range(1, 29), np.linspace(0, 0.6, 31)
    left.plot(
        periods, [PeriodicDisturbance(k, CALIBRATED_DOSE(0.5)).damping_ratio(WASP) for k in periods]
    )
    label(left, _PERIOD, "Damping ratio", "a  Wasp, ε = 0.5 (calibrated)", yscale="log")
    right.plot(shares, [harvest(share).damping_ratio(SALMON) for share in shares])
    right.ticklabel_format(useOffset=False)
    label(right, _CATCH, "Damping ratio", "b  Salmon")
    return Picture(
        figure, "The wasp's damping ratio climbs into the thousands; the salmon's stays next to 1."
    )


def figure_3() -> Picture:
    """The starting mix, and a delayed first spray."""
    figure, (left, middle, right) = panels(3, height=3.5)
    names = [name for name in WASP_MIXES if name != "equal shares"]
    bars(left, names, [spraying(initial=WASP_START * WASP_MIXES[name]).time for name in names])
    label(left, _DAYS, "", "a  Starting mix")
    delayed = [spraying(initial=PUPAE, delay=delay) for delay in range(21)]
    middle.plot([each.time for each in delayed], label="real-valued time")
    middle.plot([each.step for each in delayed], "o", markersize=3, label="whole days")
    label(middle, "Day of the first spray", _DAYS, "b  Pupae, sprayed late")
    counts = WASP.project(PUPAE, 20)
    right.plot(counts[:, 2] / counts.sum(axis=1), color=GREEN)
    label(right, "Day", "Share that are pupae", "Pupae, unsprayed")
    legend(figure)
    return _calibrated(
        Picture(
            figure,
            "Pupae reach the target soonest; a first spray four days after release is the worst "
            "timing.",
        )
    )


def _both_measures(axes: Iterable[Axes], result: Sensitivity, title: str, unit: str) -> None:
    first, second = axes
    bars(first, result.labels, result.elasticity)
    label(first, "Elasticity", "", title)
    bars(second, result.labels, result.sensitivity, RED)
    label(second, f"Sensitivity ({unit} per unit share)")


def figure_4() -> Picture:
    """How the wasp's threshold time responds to the starting mix."""
    figure, axes = panels(3, 2, height=5.2)
    _both_measures(
        axes[0::3], spraying().sensitivity_to_distribution(), "a  From the stable mix", "days"
    )
    matrix_map(
        axes[1], WASP.stages, spraying().sensitivity_to_distribution("one-for-one").elasticity
    )
    label(axes[1], "Stage that gives way", "Stage that gains", "b  Elasticity, one for one")
    matrix_map(
        axes[4],
        WASP.stages,
        spraying().sensitivity_to_distribution("one-for-one").sensitivity,
    )
    label(axes[4], "Stage that gives way", "Stage that gains", "Sensitivity (days)")
    equal = spraying(initial=WASP_START * WASP_MIXES["equal shares"])
    _both_measures(axes[2::3], equal.sensitivity_to_distribution(), "c  From equal shares", "days")
    for ax in axes[3::2]:
        ax.set_xlabel("Sensitivity (days)")
    return _calibrated(Picture(figure, "Only a larger share of pupae shortens the threshold time."))


def _by_stage(ax: Axes, x: ArrayLike, results: list[Sensitivity]) -> None:
    values = np.array([result.elasticity for result in results]).T
    for name, row, dashes in zip(results[0].labels, values, DASHES, strict=False):
        ax.plot(x, row, linestyle=dashes, linewidth=1.3, label=name)


def figure_5() -> Picture:
    """How the wasp's threshold time responds to the regime and the vital rates."""
    figure, (dose, by_dose, period, by_period, survival, maturation) = panels(2, 3, height=7.2)
    doses, periods = np.linspace(0.05, 0.95, 37), range(7, 29)
    crossings = [spraying(e) for e in doses]
    dose.plot(doses, [each.time for each in crossings], color=BLACK)
    label(dose, _DOSE, _DAYS, "a  Concentration, at k = 14")
    slopes = [
        c.sensitivity_to_intensity(e, CALIBRATED_DOSE.slope(e))
        for c, e in zip(crossings, doses, strict=True)
    ]
    by_dose.plot(doses, [slope.elasticity for slope in slopes], color=BLACK)
    label(by_dose, _DOSE, "Elasticity to ε")
    timed = [spraying(0.5, k) for k in periods]
    period.plot(periods, [each.time for each in timed], ".-", color=BLACK)
    label(period, _PERIOD, _DAYS, "b  Interval, at ε = 0.5")
    by_period.plot(
        periods, [-each.sensitivity_to_period(-1).sensitivity for each in timed], ".-", color=BLACK
    )
    label(by_period, _PERIOD, "Days added if k is 1 less")
    for ax, letter, rate in (survival, "c", "survival"), (maturation, "d", "maturation"):
        _by_stage(ax, doses, [each.sensitivity_to_rates(rate) for each in crossings])
        label(ax, _DOSE, f"Elasticity to {rate}", f"{letter}  {rate.capitalize()}")
    legend(figure)
    return _calibrated(
        Picture(
            figure,
            "The harsher the regime, the more any change to it, or to a vital rate, matters.",
        )
    )


def figure_6() -> Picture:
    """How the salmon's threshold time responds to the starting mix."""
    figure, axes = panels(2, 2, height=4.2)
    for column, (letter, name) in enumerate(zip("ab", ("stable mix", "equal shares"), strict=True)):
        result = fishing(mix=SALMON_MIXES[name]).sensitivity_to_distribution()
        _both_measures(
            axes[column::2], result, f"{letter}  From {'the ' * (not column)}{name}", "years"
        )
    return Picture(
        figure, "At the stable mix, elasticity points to neonates and sensitivity to young adults."
    )


def _settled_time(share: float, survival: Array | float = 1.0) -> float:
    """The salmon's threshold time when they start at the stable mix of the harvested matrix."""
    model = MatrixModel(SALMON.survival * survival + SALMON.fertility)
    start = SALMON_START * MatrixModel(harvest(share).period_matrix(model)).stable_stage
    return threshold_time(model, harvest(share), start, SALMON_FLOOR, "below").time


def figure_7() -> Picture:
    """How the salmon's threshold time responds to harvest and survival."""
    figure, axes = panels(3, 2, height=5.6)
    shares = np.linspace(0.1, 0.5, 161)
    crossings = [fishing(share) for share in shares]
    from_unharvested = [
        [c.time, c.sensitivity_to_intensity().elasticity, *c.sensitivity_to_rates().elasticity[:3]]
        for c in crossings
    ]
    # In the lower row the starting mix moves with each rate, so these are finite differences.
    from_harvested, step = [], 1e-6
    for share in shares[::8]:
        time = _settled_time(share)
        nudged = [_settled_time(share * (1 + step))]
        nudged += [_settled_time(share, 1 + step * stage) for stage in np.eye(4)[:3]]
        from_harvested.append([time, *(np.array(nudged) / time - 1) / step])
    cases = (shares, from_unharvested, "without"), (shares[::8], from_harvested, "under")
    for row, (x, values, word) in enumerate(cases):
        left, middle, right = axes[3 * row : 3 * row + 3]
        times, to_harvest, *to_survival = np.transpose(values)
        left.plot(x, times, color=BLACK)
        middle.plot(x, to_harvest, color=BLACK, linewidth=1.3)
        for stage, curve, dashes in zip(SALMON.stages, to_survival, DASHES, strict=False):
            right.plot(x, curve, linestyle=dashes, linewidth=1.3, label=stage)
        label(left, "Share harvested", _YEARS, f"From the stable mix {word} harvest")
        label(middle, "Share harvested", "Elasticity to harvest")
        label(right, "Share harvested", "Elasticity to survival")
    legend(figure)
    return Picture(
        figure,
        "Threshold time falls with harvest. Elasticities are jagged unless the stock starts at "
        "its harvested stable mix.",
    )
