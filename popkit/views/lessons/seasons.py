"""Figures and explorers for 02_seasonal_decline."""

import math
from dataclasses import replace
from functools import cache

import numpy as np
from matplotlib.axes import Axes

from popkit.models.seasonal.model import SEASONS, HabitatLoss, SeasonalRun
from popkit.papers.seasons import (
    LOSS_RATES,
    MODERATE,
    PUBLISHED_TIMES,
    READINGS,
    STRENGTHS,
    extinction_times,
    one_season_varied,
)
from popkit.views.explorer import Choice, Controls, Explorer, Presets, Slider
from popkit.views.picture import Picture
from popkit.views.style import (
    BLACK,
    BLUE,
    COLOURS,
    DASHES,
    GREEN,
    PINK,
    RED,
    SEQUENCE,
    SHADE,
    SKY,
    label,
    legend,
    live_line,
    log_scale,
    panels,
)

_GENERATIONS = np.arange(1, 51)
_NAMES = {"breeding": "Breeding", "nonbreeding": "Non-breeding"}
_SEASON = Choice("season", "Habitat is lost in the season", SEASONS)
_RATE = Slider("rate", "Loss v (share per generation)", 0, 0.25, 0.1, 0.01)
_STRENGTH = Choice("strength", "Density dependence", ["moderate", "weak", "strong"])


class _Counts:
    """The two counts of each generation."""

    def __init__(self, ax: Axes, top: float) -> None:
        self._lines = (
            live_line(ax, RED, "--", "non-breeding count"),
            live_line(ax, BLUE, "-", "breeding count"),
        )
        label(ax, "Generation", "Flies", xlim=(0, 50), ylim=(0, top))

    def show(self, run: SeasonalRun) -> None:
        for line, counts in zip(self._lines, (run.nonbreeding, run.breeding), strict=True):
            line.set_data(_GENERATIONS, counts)


def _extinction(time: float) -> str:
    return (
        "no extinction in the run" if math.isinf(time) else f"extinct after {time:.0f} generations"
    )


def explore_crowding() -> Explorer:
    """Raise the growth rate, from a steady population to a cycle."""
    figure, (left, right) = panels(2, sharey=True)
    counts = _Counts(left, 1000)
    rates = np.linspace(0.5, 3.8, 400)
    one_season = replace(MODERATE, nonbreeding_rate=0)
    for model, colour, name in (
        (one_season, SKY, "without the lean season"),
        (MODERATE, BLACK, "with it"),
    ):
        right.plot(rates, model.bifurcation(rates), ",", color=colour)
        right.plot([], [], "s", color=colour, markersize=4, label=name)
    here = live_line(right, RED, "o", markersize=3)
    label(right, "Breeding growth rate", "", "Non-breeding counts in the long run")
    legend(figure)

    def update(rate: float) -> str:
        flies = replace(
            MODERATE, breeding_rate=rate, nonbreeding_rate=MODERATE.nonbreeding_rate * rate / 2
        )
        counts.show(flies.simulate())
        (settled,) = MODERATE.bifurcation([rate])
        here.set_data(np.full(len(settled), rate), settled)
        length = next(
            (k for k in range(1, 17) if np.abs(settled[k:] - settled[:-k]).max() < 1), None
        )
        if length is None:
            return "In the long run the counts follow no short cycle."
        return (
            "The counts settle at one value."
            if length == 1
            else f"The counts repeat every {length} generations."
        )

    controls: Controls = [Slider("rate", "Breeding rate (per season)", 0.5, 3.8, 1.3, 0.05)]
    presets: Presets = {
        "moderate": {"rate": 2},
        "strong": {"rate": 2.65},
        "far beyond the paper": {"rate": 3.7},
    }
    return Explorer(
        figure,
        update,
        controls,
        "Counts over 50 generations, beside a bifurcation diagram.",
        presets,
    )


def explore_loss() -> Explorer:
    """The signature of habitat loss in each season."""
    figure, axes = panels(3, width_ratios=[3, 2, 2])
    counts = _Counts(axes[0], 500)
    reproduction, survival = live_line(axes[1], GREEN), live_line(axes[2], PINK)
    label(axes[1], "Generation", "Offspring per breeder", xlim=(0, 50), ylim=(0.4, 16))
    log_scale(axes[1], base=2)
    label(axes[2], "Generation", "Non-breeding survival", xlim=(0, 50), ylim=(0, 1))
    for ax in axes:
        ax.axvspan(0, 20, color=SHADE, label="before the loss")
    legend(figure)

    def update(season: str, rate: float, strength: str) -> str:
        run = STRENGTHS[strength].simulate(HabitatLoss(season, rate))
        counts.show(run)
        alive = run.extinction_time >= _GENERATIONS - 20
        reproduction.set_data(_GENERATIONS[alive], run.reproduction[alive])
        survival.set_data(_GENERATIONS[alive], run.survival[alive])
        before, after = (
            [getattr(run, name)[at : at + 2].mean() for name in ("reproduction", "survival")]
            for at in (17, 28)
        )
        return (
            f"Ten generations in: reproduction {before[0]:.2f} → {after[0]:.2f}, survival "
            f"{before[1]:.2f} → {after[1]:.2f}."
        )

    presets: Presets = {"the other season": {"season": "nonbreeding"}, "slow loss": {"rate": 0.02}}
    return Explorer(
        figure,
        update,
        [_SEASON, _RATE, _STRENGTH],
        "Counts, reproduction and survival as one season's habitat shrinks.",
        presets,
    )


def explore_readings() -> Explorer:
    """The equations as printed, against compounding loss."""
    figure, (left, right) = panels(2)
    looks = (BLUE, "-"), (RED, "--")
    lines = [
        [live_line(ax, *look, name) for ax in (left, right)]
        for name, look in zip(READINGS, looks, strict=True)
    ]
    published = live_line(right, BLACK, "*", "published extinction", markersize=12, clip_on=False)
    label(left, "Generations of loss t", "Capacity left (share)", xlim=(0, 60), ylim=(0, 1.02))
    label(right, "Generations of loss t", "Breeding count", xlim=(0, 60), ylim=(0, 320))
    legend(figure)
    t, times = np.arange(61), dict(zip(LOSS_RATES, PUBLISHED_TIMES, strict=True))

    def update(season: str, rate: float, strength: str) -> str:
        words = []
        for (reading, compounding), (room, flies) in zip(READINGS.items(), lines, strict=True):
            run = STRENGTHS[strength].simulate(
                HabitatLoss(season, rate, compounding=compounding), 520
            )
            room.set_data(t, (1 - rate) ** (t * (t + 1) / 2 if compounding else t))
            flies.set_data(t, run.breeding[19:80])
            words.append(f"{reading.capitalize()}: {_extinction(run.extinction_time)}.")
        time = times.get(round(rate, 2)) if season == "breeding" else None
        published.set_data(*(([time], [0]) if time else ([], [])))
        return " ".join(words) + (f" Published: {time}." if time else "")

    presets: Presets = {"2% loss": {"rate": 0.02}, "25% loss": {"rate": 0.25}}
    return Explorer(
        figure,
        update,
        [_SEASON, _RATE, _STRENGTH],
        "Compounding loss empties the habitat far sooner than the printed equations.",
        presets,
    )


@cache
def _replicates(strength: str, season: str, rate: float, compounding: bool) -> list[np.ndarray]:
    """The 5%, 50% and 95% points of the paper's 1,000 replicates, for each of the four series."""
    run = STRENGTHS[strength].replicate(
        HabitatLoss(season, rate, compounding=compounding), runs=1000, seed=1
    )
    alive = (
        np.minimum.accumulate((run.breeding > 2) | (_GENERATIONS <= 20), axis=1).mean(axis=0) >= 0.5
    )
    counts = np.stack([run.nonbreeding, run.breeding], axis=2).reshape(1000, -1)
    spreads = [
        np.quantile(each, [0.05, 0.5, 0.95], axis=0)
        for each in (counts, run.reproduction, run.survival)
    ]
    return [spreads[0], *(each[:, alive] for each in spreads[1:])]


def _treatments(series: int, y_label: str, compounding: bool, alt: str) -> Picture:
    figure, axes = panels(3, 3, height=6.2, sharex=True, sharey="row")
    columns = [
        ("No loss", "breeding", (0.0,)),
        *((f"{_NAMES[s]} loss", s, LOSS_RATES) for s in SEASONS),
    ]
    cases = [(strength, column) for strength in STRENGTHS for column in columns]
    for index, (ax, (strength, (title, season, rates))) in enumerate(zip(axes, cases, strict=True)):
        ax.axvspan(0, 20, color=SHADE)
        for rate, colour in zip(rates, SEQUENCE if rates[0] else (BLACK,), strict=True):
            low, middle, high = _replicates(strength, season, rate, compounding)[series]
            x = 1 + np.arange(len(middle)) / (1 if series else 2)
            ax.fill_between(x, low, high, color=colour, alpha=0.13, linewidth=0)
            ax.plot(x, middle, color=colour, linewidth=1, label=f"{rate:.0%}")
        label(
            ax,
            "Generation" if index > 5 else "",
            f"{strength.capitalize()}\n{y_label}" if index % 3 == 0 else "",
            title if index < 3 else "",
            xlim=(0, 50),
        )
        if series == 1:
            log_scale(ax, base=2)
    reading = "compounding" if compounding else "as printed"
    legend(
        figure,
        title=f"Habitat lost each generation ({reading}): median and 90% of 1,000 replicates",
    )
    return Picture(figure, alt)


def figure_1(compounding: bool = False) -> Picture:
    """Both counts of every generation."""
    return _treatments(
        0,
        "flies",
        compounding,
        "Under breeding loss both counts fall together; under non-breeding loss they swing apart.",
    )


def figure_2(compounding: bool = False) -> Picture:
    """Per capita reproduction, while most replicates survive."""
    return _treatments(
        1,
        "offspring per breeder",
        compounding,
        "Reproduction falls under breeding loss and rises under non-breeding loss.",
    )


def figure_3(compounding: bool = False) -> Picture:
    """Non-breeding survival, while most replicates survive."""
    return _treatments(
        2,
        "survival",
        compounding,
        "Survival rises under breeding loss and falls under non-breeding loss.",
    )


def figure_4() -> Picture:
    """Time to extinction under both readings."""
    figure, axes = panels(2, height=3.8, sharey=True)
    percent = 100 * np.array(LOSS_RATES)
    for ax, season in zip(axes, SEASONS, strict=True):
        for (reading, compounding), dashes in zip(READINGS.items(), ("-", "--"), strict=True):
            for name, times, colour, marker in zip(
                STRENGTHS, extinction_times(season, compounding), COLOURS, "os^", strict=False
            ):
                ax.plot(
                    percent,
                    times,
                    marker + dashes,
                    color=colour,
                    markersize=4,
                    label=f"{name}, {reading}",
                )
        label(
            ax,
            "Habitat lost each generation (%)",
            "Generations to extinction" if season == "breeding" else "",
            f"{_NAMES[season]} loss",
            yscale="log",
            xticks=percent,
        )
    axes[0].plot(percent, PUBLISHED_TIMES, "*", color=BLACK, markersize=11, label="published")
    axes[0].set_yticks([3, 10, 30, 100, 300], ["3", "10", "30", "100", "300"])
    legend(figure, 3)
    return Picture(
        figure,
        "The printed equations give times about ten times the published ones; compounding comes "
        "close.",
    )


def figure_5() -> Picture:
    """Density dependence varied in one season at a time, under 10% non-breeding loss."""
    figure, axes = panels(2, 2, height=5, sharey=True, sharex="row")
    cases = [(reading, season) for reading in READINGS for season in SEASONS]
    for ax, (reading, season) in zip(axes, cases, strict=True):
        loss, times = HabitatLoss("nonbreeding", 0.1, compounding=READINGS[reading]), []
        for (name, flies), dashes in zip(one_season_varied(season).items(), DASHES, strict=False):
            run = flies.simulate(loss, 100)
            times.append(run.extinction_time)
            ax.plot(run.breeding[19 : 21 + times[-1]], linestyle=dashes, label=name)
        ax.text(
            0.98,
            0.95,
            f"extinct at {', '.join(map(str, times))}",
            transform=ax.transAxes,
            ha="right",
            va="top",
            fontsize=9,
        )
        label(
            ax,
            "Generations of loss",
            "Breeding count" if season == "breeding" else "",
            f"{_NAMES[season]} crowding varied, {reading}",
        )
    legend(figure, title="Density dependence in that season")
    return Picture(
        figure,
        "As printed, crowding in either season changes the extinction time; with compounding it "
        "barely does.",
    )
