"""Figures and explorers for 05_seed_bank. All use the NumPy engine unless a size says otherwise."""

from dataclasses import replace
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from popkit.models.results import Table
from popkit.models.seedbank.model import SeedBank
from popkit.models.seedbank.regime import MarkovDisturbance
from popkit.models.seedbank.runs import PER_CAPITA, SeedBankRun
from popkit.papers.seed_bank import (
    FECUNDITIES,
    FREQUENCIES,
    MEAN_DEPTHS,
    REDUCED,
    SURVIVALS,
    WHOLE_GRID,
    StudySize,
    autocorrelation_study,
    clipped,
    depth_study,
    pick,
)
from popkit.views.explorer import Controls, Explorer, Presets, Slider
from popkit.views.picture import Picture
from popkit.views.style import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    SEQUENCE,
    SHADE,
    ceiling,
    heat_map,
    label,
    legend,
    live_line,
    panels,
    reference_line,
)

_R, _SEEDS, _RISK = "Autocorrelation r", "Seeds in the bank", "Chance of under 50 seeds"
_FREQUENCY = Slider("frequency", "Frequency h (share of years)", 0.1, 0.9, 0.5, 0.05)
_AUTOCORRELATION = Slider("autocorrelation", "Autocorrelation r (-1 to 1)", -0.9, 0.9, 0, 0.05)
_DEPTH = Slider("mean_depth", "Mean depth ρ (share of bank)", 0.05, 1, 0.5, 0.05)


def _regime(
    frequency: float, autocorrelation: float, mean_depth: float = 0.5
) -> MarkovDisturbance | str:
    """The chain, or a readout that says why there is none. Sliders can ask for either."""
    lowest = MarkovDisturbance.lowest_autocorrelation(frequency)
    if autocorrelation < lowest - 1e-12:
        return (
            f"No such sequence of years exists: at h = {frequency:.2f}, r cannot go below "
            f"{lowest:.2f}."
        )
    return MarkovDisturbance(frequency, autocorrelation, mean_depth)


def explore_years() -> Explorer:
    """Sequences of years, and where each pair lies on the map of possible ones."""
    figure, (left, right) = panels(2, height=3, width_ratios=[5, 2])
    marks = live_line(left, BLUE, "s", "a disturbed year", markersize=5)
    label(left, "Year", "Site", xlim=(0, 61), ylim=(0.5, 8.5))
    frequencies = np.linspace(0, 1, 101)
    right.fill_between(
        frequencies,
        -1,
        [MarkovDisturbance.lowest_autocorrelation(h) for h in frequencies],
        color=SHADE,
        hatch="//",
        edgecolor=GREY,
        label="impossible",
    )
    chosen = live_line(right, RED, "X", markersize=10)
    label(right, "Frequency h", _R, xlim=(0, 1), ylim=(-1, 1))
    legend(figure)

    def update(frequency: float, autocorrelation: float) -> str:
        chosen.set_data([frequency], [autocorrelation])
        marks.set_data([], [])
        if isinstance(regime := _regime(frequency, autocorrelation), str):
            return regime
        depths = (
            SeedBank(cells=2).simulate(regime, 60, 8, 1, paths=True, engine="numpy").paths.depths
        )
        marks.set_data(*(np.argwhere(depths).T[::-1] + 1))
        p, q = regime.stay_disturbed, regime.stay_undisturbed
        return (
            f"p = {p:.2f} and q = {q:.2f}. A quiet spell lasts {1 / (1 - q):.1f} years on average."
        )

    presets: Presets = {
        "long streaks": {"autocorrelation": 0.8},
        "nearly alternating": {"autocorrelation": -0.9},
        "impossible": {"frequency": 0.8, "autocorrelation": -0.5},
    }
    return Explorer(
        figure,
        update,
        [_FREQUENCY, _AUTOCORRELATION],
        "Disturbed years at eight sites, and the possible values of h and r.",
        presets,
    )


def explore_soil() -> Explorer:
    """One seed bank, by depth and through time."""
    figure, (top, bottom) = panels(1, 2, height=4, sharex=True, height_ratios=[2, 3])
    years, edges = np.arange(61), SeedBank().edges
    total = live_line(top, BLUE, "-", "seeds in the bank")
    crops = live_line(top, ORANGE, "o", "with this year's crop", markersize=3)
    label(top, "", "Seeds")
    mesh = heat_map(
        bottom,
        np.arange(62) - 0.5,
        edges,
        np.ones((len(edges) - 1, 61)),
        norm=LogNorm(30, 2e4),
        animated=True,
    )
    digs = live_line(
        bottom, RED, "v", "depth of disturbance", markersize=5, markeredgecolor="white"
    )
    label(bottom, "Year", "Depth (0 is the surface)", ylim=(1.03, 0))
    figure.colorbar(mesh, ax=[top, bottom], label="Seeds per unit depth", extend="both")
    legend(figure)

    def update(
        frequency: float, autocorrelation: float, mean_depth: float, max_survival: float
    ) -> str:
        regime = _regime(frequency, autocorrelation, mean_depth)
        for artist in (total, crops, mesh, digs):
            artist.set_visible(not isinstance(regime, str))
        if isinstance(regime, str):
            return regime
        bank = SeedBank(max_survival)
        paths = bank.simulate(regime, 60, 1, 3, paths=True, engine="numpy").paths
        with_crop, grown = paths.seeds[0] + bank.fecundity * paths.plants[0], paths.plants[0] > 0
        crops.set_data(years[grown], with_crop[grown])
        top.set_ylim(0, ceiling(1.05 * with_crop.max(), 8000))
        total.set_data(years, paths.seeds[0])
        mesh.set_array(np.maximum(paths.profiles[0] / np.diff(edges), 1).T)
        dug = np.flatnonzero(paths.depths[0])
        digs.set_data(dug + 1, paths.depths[0, dug])
        return (
            f"{len(dug)} disturbed years. The bank is smallest in year {paths.seeds.argmin()}, "
            f"with {paths.seeds.min():,.0f} seeds."
        )

    controls: Controls = [
        _FREQUENCY,
        _AUTOCORRELATION,
        _DEPTH,
        Slider("max_survival", "Seed survival s₀ (per year)", 0.3, 1, 0.95, 0.05),
    ]
    presets: Presets = {
        "shallow scratching": {"mean_depth": 0.1},
        "short-lived seeds": {"max_survival": 0.5},
        "boom and bust": {"autocorrelation": 0.8},
    }
    return Explorer(
        figure,
        update,
        controls,
        "Seed density by depth and year: disturbances carry seeds down, and quiet years empty the "
        "surface.",
        presets,
    )


def explore_risk() -> Explorer:
    """The spread of outcomes over many sites, against independent years."""
    figure, (ax,) = panels()
    base, chosen = (
        live_line(ax, GREY, "--", "r = 0"),
        live_line(ax, BLUE, "-", "your r", linewidth=2),
    )
    ax.axvline(50, color=RED, linestyle=":", label="quasi-extinction threshold")
    label(
        ax,
        "Seeds after 80 years",
        "Share of sites with fewer",
        xscale="log",
        xlim=(0.1, 3e4),
        ylim=(0, 1),
    )
    legend(figure)
    runs = 512
    shares = np.arange(1, runs + 1) / runs

    @lru_cache(maxsize=64)
    def simulated(max_survival: float, fecundity: int, regime: MarkovDisturbance) -> SeedBankRun:
        return SeedBank(max_survival, fecundity).simulate(regime, 80, runs, seed=1, engine="numpy")

    def update(
        frequency: float, autocorrelation: float, max_survival: float, fecundity: int
    ) -> str:
        base.set_data(
            np.sort(simulated(max_survival, fecundity, MarkovDisturbance(frequency)).final_seeds),
            shares,
        )
        chosen.set_data([], [])
        if isinstance(regime := _regime(frequency, autocorrelation), str):
            return regime
        run = simulated(max_survival, fecundity, regime)
        chosen.set_data(np.sort(run.final_seeds), shares)
        risk = run.quasi_extinction()
        return (
            f"Mean {run.mean.value:,.0f} ± {run.mean.standard_error:,.0f} seeds. Under 50 seeds: "
            f"{risk.value:.0%} of sites ({risk.low:.0%} to {risk.high:.0%})."
        )

    controls: Controls = [
        replace(_FREQUENCY, value=0.8),
        replace(_AUTOCORRELATION, value=0.6),
        Slider("max_survival", "Seed survival s₀ (per year)", 0.3, 1, 0.5, 0.05),
        Slider("fecundity", "Fecundity c (seeds per plant)", 10, 200, 50, 10),
    ]
    presets: Presets = {
        "a struggling population": {"frequency": 0.4},
        "long-lived seeds": {"frequency": 0.5, "max_survival": 0.95},
    }
    return Explorer(
        figure, update, controls, "The distribution of seed bank size over 512 sites.", presets
    )


def _examples(max_survival: float, alt: str) -> Picture:
    figure, axes = panels(2, 2, height=4.4, sharex=True, sharey=True)

    def path(autocorrelation: float) -> Any:
        regime = MarkovDisturbance(0.5, autocorrelation)
        return (
            SeedBank(max_survival)
            .simulate(regime, 200, 1, 1, initial_seeds=100, paths=True, engine="numpy")
            .paths.seeds[0]
        )

    for index, (ax, r) in enumerate(zip(axes, (-0.75, -0.45, 0.45, 0.75), strict=True)):
        ax.plot(path(0), color=GREY, linewidth=0.8, label="independent years (r = 0)")
        ax.plot(path(r), color=BLUE, linewidth=1.3, label="autocorrelated years")
        label(ax, "Year" * (index > 1), _SEEDS * (index % 2 == 0), f"r = {r}")
    legend(figure)
    return Picture(figure, alt)


def figure_1() -> Picture:
    """Example runs with low seed survival."""
    return _examples(
        0.5, "With short-lived seeds the bank is often near zero, and spikes more often as r rises."
    )


def figure_2() -> Picture:
    """Example runs with high seed survival."""
    return _examples(
        0.95, "With long-lived seeds the bank persists, and swings more widely as r rises."
    )


def _band(
    ax: Axes,
    table: Table,
    x: str,
    y: str,
    colour: str,
    name: str,
    dashes: str,
    **where: float,
) -> None:
    """One curve of a study, with its 95% Monte Carlo band."""
    across, values = pick(table, x, y, **where)
    if y == "risk":
        low, high = pick(table, "risk_low", "risk_high", **where)
    else:
        (error,) = pick(table, f"{y}_standard_error", **where)
        low, high = values - 1.96 * error, values + 1.96 * error
    ax.fill_between(across, low, high, color=colour, alpha=0.2, linewidth=0)
    ax.plot(across, values, dashes, color=colour, label=name)


def _against_r(ax: Axes, size: StudySize, y: str, **where: float) -> None:
    for h, colour in zip(FREQUENCIES, SEQUENCE, strict=True):
        _band(
            ax,
            autocorrelation_study(size),
            "autocorrelation",
            y,
            colour,
            f"h = {h}",
            "-",
            frequency=h,
            **where,
        )


def _size_note(size: StudySize) -> str:
    return (
        f"{size.runs:,} runs of {size.years:,} years; bands are 95% Monte Carlo error; curves stop "
        "where r is impossible"
    )


def _moments(fecundity: int, size: StudySize) -> Picture:
    figure, axes = panels(2, 3, height=6.4, sharex=True)
    columns = [
        "mean",
        "variance",
        *(f"{rate}{kind}" for rate in PER_CAPITA[:2] for kind in ("", " variance")),
    ]
    names = [
        "Mean seeds",
        "Variance of seeds",
        "Mean germination",
        "Variance of germination",
        "Mean survival",
        "Variance of survival",
    ]
    for index, (ax, column, name) in enumerate(zip(axes, columns, names, strict=True)):
        _against_r(ax, size, column, max_survival=0.5, fecundity=fecundity)
        label(ax, _R * (index > 3), name, "abcdef"[index])
    legend(figure, title=_size_note(size))
    return Picture(
        figure,
        f"At {fecundity} seeds a plant, the bank's mean and variance and seed survival all rise "
        "with r.",
    )


def figure_3(size: StudySize = REDUCED) -> Picture:
    """Means and variances against r, at low fecundity."""
    return _moments(50, size)


def figure_4(size: StudySize = REDUCED) -> Picture:
    """Means and variances against r, at high fecundity."""
    return _moments(150, size)


def figure_5(size: StudySize = REDUCED) -> Picture:
    """Quasi-extinction against r."""
    figure, axes = panels(2, 2, height=5.8, sharex=True)
    cases = [(s, c) for c in FECUNDITIES for s in SURVIVALS]
    for index, (ax, (s, c)) in enumerate(zip(axes, cases, strict=True)):
        _against_r(ax, size, "risk", max_survival=s, fecundity=c)
        label(
            ax,
            _R * (index > 1),
            _RISK,
            f"{'abcd'[index]}  s₀ = {s}, c = {c}",
            ylim=(0, 1.02 if s == 0.5 else 0.1),
        )
    legend(figure, title=_size_note(replace(size, years=min(size.years, 1000))))
    return Picture(
        figure, "As r rises, risk falls for struggling populations and rises for secure ones."
    )


def depth_figure(size: StudySize = REDUCED) -> Picture:
    """The effect of the depth of disturbance, with short-lived seeds."""
    figure, (left, right) = panels(2, height=3.6)
    for ax, y in (left, "mean"), (right, "growth"):
        for h, colour in zip(FREQUENCIES[::2], SEQUENCE[::2], strict=True):
            for r, dashes in (0, "-"), (0.45, "--"):
                _band(
                    ax,
                    depth_study(size),
                    "mean_depth",
                    y,
                    colour,
                    f"h = {h}, r = {r}",
                    dashes,
                    frequency=h,
                    autocorrelation=r,
                )
    label(left, "Mean depth of disturbance ρ", "Mean seeds", ylim=(0, None))
    label(right, "Mean depth of disturbance ρ", "Growth rate when rare λ")
    reference_line(right, 1)
    legend(figure, 3)
    return Picture(
        figure,
        "Deeper disturbance always lowers growth when rare, but raises the mean when disturbance "
        "is frequent.",
    )


def clipping_figure() -> Picture:
    """What happens if an impossible r is forced."""
    figure, (left, right) = panels(2, sharex=True)
    asked = np.linspace(-0.85, 0.35, 13)
    regimes = [clipped(0.8, r) for r in asked]
    risks = [
        SeedBank(0.5).simulate(regime, 100, 4096, seed=1, engine="numpy").quasi_extinction()
        for regime in regimes
    ]
    left.plot(asked, [regime.frequency for regime in regimes], "o-", markersize=4)
    reference_line(left, 0.8, "the h that was asked for")
    label(left, "The r that was asked for", "The h that results")
    right.errorbar(
        asked,
        [each.value for each in risks],
        [[r.value - r.low for r in risks], [r.high - r.value for r in risks]],
        fmt="o-",
        markersize=4,
    )
    label(right, "The r that was asked for", _RISK, ylim=(0, None))
    for ax in (left, right):
        ax.axvspan(
            -0.9,
            MarkovDisturbance.lowest_autocorrelation(0.8),
            color=SHADE,
            label="impossible: p and q clipped",
        )
    legend(figure)
    return Picture(
        figure,
        "Past the boundary the true frequency drops, and risk turns upward, making a false "
        "minimum.",
    )


def grid_figure(table: Table) -> Picture:
    """The paper's whole grid at its middle depth, with impossible pairs masked."""
    figure, axes = panels(2, 2, height=5.6, sharex=True, sharey=True)
    h, r = WHOLE_GRID["frequency"], WHOLE_GRID["autocorrelation"]
    cases = [(column, s) for column in ("mean", "risk") for s in SURVIVALS]
    for ax, (column, s) in zip(axes, cases, strict=True):
        rows = (table["max_survival"] == s) & (table["mean_depth"] == MEAN_DEPTHS[2])
        values = np.ma.masked_invalid(table[column][rows].astype(float).reshape(len(h), len(r)).T)
        ax.set_facecolor(SHADE)
        figure.colorbar(
            heat_map(ax, h, range(len(r)), values),
            label="Mean seeds" if column == "mean" else _RISK,
        )
        ax.set_yticks(range(len(r)), map(str, r))
        label(
            ax,
            "Frequency h" * (column == "risk"),
            _R * (s == 0.5),
            f"s₀ = {s}, ρ = {MEAN_DEPTHS[2]}",
        )
    return Picture(
        figure,
        "Mean seeds and quasi-extinction over frequency and autocorrelation; grey pairs are "
        "impossible.",
    )
