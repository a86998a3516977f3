"""Figures and explorers for 01_floods_and_fire."""

from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from popkit.models.logistic.model import DisturbedLogistic
from popkit.models.logistic.releases import best_releases, even_releases, season_mean
from popkit.models.results import Table
from popkit.papers.floods import (
    FIRE_INTERVALS,
    GRASS_PER_MONTH,
    GRASS_PER_YEAR,
    MAYFLY,
    SPECIES,
    best_single_flood,
    burn,
    field_test,
    mean_by_fire_interval,
)
from popkit.views.explorer import Choice, Controls, Explorer, Presets, Slider
from popkit.views.picture import Picture
from popkit.views.style import (
    BLACK,
    BLUE,
    COLOURS,
    GREY,
    RED,
    LiveBars,
    heat_map,
    label,
    legend,
    live_line,
    panels,
)

_SIZE, _FLOOD, _SINCE = "Population (% of maximum)", "Flood size Q (m³/s)", "Days since the flood"
_READINGS = {"per month": GRASS_PER_MONTH, "per year": GRASS_PER_YEAR}
_SEASON = 180


def _population_and_capacity(ax: Axes) -> tuple[Line2D, Line2D]:
    return live_line(ax, BLUE, "-", "population N", linewidth=2), live_line(
        ax, RED, "--", "carrying capacity K"
    )


def explore_flood() -> Explorer:
    """One flood and what follows it."""
    figure, (ax,) = panels(height=3)
    population, capacity = _population_and_capacity(ax)
    label(ax, _SINCE, _SIZE, xlim=(-20, 300), ylim=(0, 105))
    legend(figure)
    days = np.concatenate([[0, 19.99], np.arange(20, 321)])

    def update(magnitude: int, species: str) -> str:
        run = SPECIES[species].simulate([(20, magnitude)], days)
        population.set_data(days - 20, run.population)
        capacity.set_data(days - 20, run.capacity)
        before, after = run.population[0], run.population[2:]
        peak = (
            f"The peak is {after.max():.1f}, on day {after.argmax()}."
            if after.max() > before + 0.05
            else f"It never passes its starting {before:.0f}."
        )
        return f"{100 * after[0] / before:.3g}% survive the flood. {peak}"

    controls: Controls = [
        Slider("magnitude", _FLOOD, 0, 1000, 100, 10),
        Choice("species", "Species", list(SPECIES)),
    ]
    presets: Presets = {
        "the mayfly's best": {"magnitude": 300},
        "a catastrophe": {"magnitude": 1000},
        "ostracods": {"species": "ostracod"},
    }
    return Explorer(
        figure,
        update,
        controls,
        "A flood cuts the population and shifts its carrying capacity.",
        presets,
    )


def explore_surface() -> Explorer:
    """Design a species, and watch its whole response surface."""
    figure, (ax,) = panels(height=3.2)
    days, sizes = np.linspace(0, 200, 51), np.linspace(0, 1000, 41)
    image = ax.imshow(
        np.zeros((41, 51)),
        origin="lower",
        extent=(-2, 202, -12.5, 1012.5),
        aspect="auto",
        vmin=0,
        vmax=100,
        animated=True,
        interpolation="nearest",
    )
    best = live_line(ax, "white", "*", markersize=14, markeredgecolor=BLACK, clip_on=False)
    label(ax, _SINCE, _FLOOD)
    figure.colorbar(image, label=_SIZE)

    def update(growth_rate: float, susceptibility: float, succession_rate: float) -> str:
        species = replace(
            MAYFLY,
            growth_rate=growth_rate,
            susceptibility=susceptibility,
            succession_rate=succession_rate,
        )
        surface = species.response(sizes[:, None], days)
        image.set_data(surface)
        row, column = divmod(int(surface.round(9).argmax()), len(days))
        best.set_data([days[column]], [sizes[row]])
        return (
            f"Highest on this grid (the star): {surface.max():.0f}, about {days[column]:.0f} days "
            f"after {sizes[row]:.0f} m³/s."
        )

    controls: Controls = [
        Slider("growth_rate", "Resilience r (per day)", 0.02, 0.5, 0.23, 0.01),
        Slider("susceptibility", "Susceptibility h (per m³/s)", 0, 0.06, 0.02, 0.002),
        Slider("succession_rate", "Habitat fading g (per day)", 0, 0.04, 0.01, 0.002),
    ]
    presets: Presets = {
        "r and h both doubled": {"growth_rate": 0.46, "susceptibility": 0.04},
        "dragonfly": {"growth_rate": 0.08, "susceptibility": 0.01},
        "slow and fragile": {"growth_rate": 0.06, "susceptibility": 0.05},
    }
    return Explorer(
        figure, update, controls, "Population by flood size and days since the flood.", presets
    )


def explore_releases() -> Explorer:
    """Split a water budget among releases, for all three species at once."""
    figure, (left, right) = panels(2, width_ratios=[5, 2])
    lines = [
        live_line(left, colour, dashes, name)
        for name, colour, dashes in zip(SPECIES, COLOURS, ("-", "--", "-."), strict=False)
    ]
    label(left, "Day", _SIZE, xlim=(0, _SEASON), ylim=(0, 105))
    means = LiveBars(right, list(SPECIES), GREY)
    label(right, "% of maximum", "", "Season's mean", xlim=(0, 100))
    legend(figure)
    days = np.arange(_SEASON) + 0.5

    def update(budget: int, count: int, gap: int) -> str:
        runs = [
            each.simulate(even_releases(budget, count, gap), days).population
            for each in SPECIES.values()
        ]
        for line, run in zip(lines, runs, strict=True):
            line.set_data(days, run)
        means.set([run.mean() for run in runs])
        scores = ", ".join(
            f"{name} {run.mean():.1f}" for name, run in zip(SPECIES, runs, strict=True)
        )
        return f"Releases of {budget / count:.0f} m³/s. Means: {scores}."

    controls: Controls = [
        Slider("budget", "Budget (sum of sizes, m³/s)", 0, 1000, 400, 20),
        Slider("count", "Releases (number)", 1, 10, 3),
        Slider("gap", "Gap between them (days)", 5, 19, 5),
    ]
    presets: Presets = {
        "one big release": {"count": 1},
        "the paper's series": {"count": 10},
        "spread over the season": {"count": 10, "gap": 15},
        "no water": {"budget": 0},
    }
    return Explorer(
        figure, update, controls, "Three species under one schedule of releases.", presets
    )


def explore_fire() -> Explorer:
    """Savanna grass under regular fire."""
    figure, (ax,) = panels(height=3)
    population, capacity = _population_and_capacity(ax)
    label(ax, "Year", "Grass (% of maximum)", xlim=(0, 50), ylim=(0, 105))
    legend(figure)

    def update(interval: int, mortality: float, reading: str) -> str:
        run = burn(replace(_READINGS[reading], fixed_mortality=mortality), interval)
        population.set_data(run.times, run.population)
        capacity.set_data(run.times, run.capacity)
        return f"Mean over 50 years: {run.population.mean():.1f}."

    controls: Controls = [
        Slider("interval", "Time between fires (years)", 1, 20, 8),
        Slider("mortality", "Killed by each fire (share)", 0, 0.6, 0.26, 0.01),
        Choice("reading", "Read g = 0.02 as", list(_READINGS)),
    ]
    presets: Presets = {
        "burn every year": {"interval": 1},
        "every year, half as hot": {"interval": 1, "mortality": 0.13},
    }
    return Explorer(
        figure, update, controls, "Each fire thins the grass and restores its habitat.", presets
    )


def figure_1() -> Picture:
    """The response of each species to one flood."""
    figure, axes = panels(3, sharey=True)
    days, sizes = np.linspace(0, 200, 101), np.linspace(0, 1000, 101)
    for ax, (name, species) in zip(axes, SPECIES.items(), strict=True):
        surface = species.response(sizes[:, None], days)
        image = heat_map(ax, days, sizes, surface, vmin=0, vmax=100)
        ax.clabel(
            ax.contour(days, sizes, surface, [50], colors="white", linewidths=0.7), fontsize=8
        )
        if name != "ostracod":
            ax.plot(
                *best_single_flood(species)[1::-1],
                "*",
                color="white",
                markeredgecolor=BLACK,
                markersize=13,
            )
        label(ax, _SINCE, _FLOOD if name == "mayfly" else "", name.capitalize())
    figure.colorbar(image, label=_SIZE)
    return Picture(
        figure, "Mayflies and dragonflies peak after a middling flood; ostracods do best with none."
    )


def figure_2() -> Picture:
    """Resistance against resilience."""
    figure, (ax,) = panels()
    r, h = np.linspace(0.01, 0.6, 120), np.linspace(0, 0.06, 100)
    surface = MAYFLY.response(500, 50, growth_rate=r, susceptibility=h[:, None])
    figure.colorbar(heat_map(ax, r, h, surface, vmin=0), label=_SIZE)
    for name in ("mayfly", "dragonfly"):
        place = SPECIES[name].growth_rate, SPECIES[name].susceptibility
        ax.plot(*place, "o", color="white", markeredgecolor=BLACK)
        ax.annotate(name, place, (-6, 6), textcoords="offset points", color="white", ha="right")
    label(
        ax,
        "Resilience r (per day)",
        "Susceptibility h (per m³/s)",
        "50 days after a flood of 500 m³/s",
    )
    return Picture(
        figure,
        "A sharp diagonal edge parts species that have recovered from those still near zero.",
    )


def figure_3() -> Picture:
    """A total split among several floods."""
    figure, axes = panels(3, 2, height=5.2, sharex=True, sharey=True)
    counts, totals = np.arange(1, 11), np.linspace(0, 1000, 81)
    cases = [(wait, name) for wait in (20, 100) for name in SPECIES]
    for ax, (wait, name) in zip(axes, cases, strict=True):
        image = heat_map(
            ax,
            counts,
            totals,
            SPECIES[name].response(totals[:, None] / counts, wait, counts),
            vmin=0,
            vmax=100,
        )
        label(
            ax,
            "Number of floods" if wait == 100 else "",
            "Total size (m³/s)" if name == "mayfly" else "",
            f"{name.capitalize()}, {wait} days on",
            xticks=[1, 4, 7, 10],
        )
    figure.colorbar(image, ax=axes, label=_SIZE)
    return Picture(
        figure, "Many small floods suit mayflies best; after 100 days most differences have faded."
    )


def figure_4() -> Picture:
    """Fire interval, under both readings of g."""
    figure, (left, right) = panels(2)
    years = burn(GRASS_PER_MONTH, 1).times
    surface = [burn(GRASS_PER_MONTH, interval).population for interval in FIRE_INTERVALS]
    figure.colorbar(
        heat_map(left, years, FIRE_INTERVALS, surface, vmin=0, vmax=100),
        label="Grass (% of maximum)",
    )
    label(left, "Year", "Years between fires", "With g per month", yticks=[1, 5, 10, 15, 20])
    for (reading, grass), style in zip(_READINGS.items(), ("o-", "s--"), strict=True):
        right.plot(
            FIRE_INTERVALS,
            mean_by_fire_interval(grass),
            style,
            markersize=4,
            label=f"g = 0.02 {reading}",
        )
    label(
        right,
        "Years between fires",
        "Mean grass over 50 years",
        "Both readings",
        ylim=(0, 100),
        xticks=[1, 5, 10, 15, 20],
    )
    legend(figure)
    return Picture(
        figure, "With g per month the best interval is 4 years; with g per year it is 13."
    )


def field_test_plot() -> Picture:
    """Table 2, predicted against observed, scored both ways."""
    figure, axes = panels(2, height=4, sharey=True)
    table = field_test()
    for ax, rule, title in zip(
        axes,
        ("unstarred", "within 1.96 SE"),
        ("By the paper's asterisks", "By mean ± 1.96 SE"),
        strict=True,
    ):
        for hit, colour, marker, name in (True, BLUE, "o", "hit"), (False, RED, "X", "miss"):
            x, y, error = (
                table[column][table[rule] == hit] for column in ("predicted", "observed", "SE")
            )
            ax.errorbar(
                x,
                y,
                1.96 * error,
                fmt=marker,
                color=colour,
                markersize=5,
                elinewidth=0.6,
                label=name,
            )
        ax.axline((0, 0), slope=1, color=GREY, linestyle=":", label="perfect prediction")
        label(
            ax,
            "Predicted (% of maximum)",
            "Observed, ± 1.96 SE" if rule == "unstarred" else "",
            f"{title}: {table[rule].sum()} of {len(table)}",
        )
    legend(figure)
    return Picture(
        figure,
        "Observed against predicted abundance. Hits have wide error bars, and most misses are "
        "over-predictions.",
    )


def trade_off(budget: float = 400, species: dict[str, DisturbedLogistic] = SPECIES) -> Table:
    """Each species' mean under the schedule that is best for each."""
    rows = []
    for name, favoured in species.items():
        plan = best_releases(favoured, budget, _SEASON)
        means = [round(season_mean(each, plan.events, _SEASON), 1) for each in species.values()]
        rows.append((name, len(plan.events), round(plan.events[:, 1].sum()), *means))
    header = ["best schedule for", "releases", "water used", *species]
    return Table(f"Mean population over {_SEASON} days, with a budget of {budget:g}", header, rows)
