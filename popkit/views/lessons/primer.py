"""Figures and explorers for 00_start_here."""

import importlib.util
import sys

import numpy as np

from popkit.models.matrix.model import MatrixModel
from popkit.models.results import Table
from popkit.views.explorer import Controls, Explorer, Presets, Slider
from popkit.views.style import BLUE, GREY, RED, LiveBars, ceiling, label, legend, live_line, panels


def setup_check() -> Table:
    """Whether everything that the lessons need is installed and can calculate."""
    rows = [("Python 3.11 or later", sys.version_info >= (3, 11))]
    for name in ("scipy", "matplotlib", "ipywidgets", "pandas", "openpyxl", "tqdm"):
        rows.append((f"{name} is installed", importlib.util.find_spec(name) is not None))
    golden = MatrixModel([[1, 1], [1, 0]]).growth_rate
    rows.append(("a known answer comes out right", abs(golden - (1 + 5**0.5) / 2) < 1e-12))
    ready = all(passed for _, passed in rows)
    note = "You are ready." if ready else "Close JupyterLab and run `python run.py` again."
    return Table("Set-up check", ["check", "passed"], rows, note)


def explore_growth() -> Explorer:
    """Exponential and logistic growth from ten individuals."""
    figure, (ax,) = panels(height=3)
    free = live_line(ax, RED, "--", "no limit")
    limited = live_line(ax, BLUE, "-", "with crowding", linewidth=2.5)
    roof = live_line(ax, GREY, ":", "carrying capacity K")
    label(ax, "Time (years)", "Population (individuals)", xlim=(0, 40), ylim=(0, 220))
    legend(figure)
    years = np.linspace(0, 40, 161)

    def update(rate: float, capacity: int) -> str:
        population = capacity / (1 + (capacity / 10 - 1) * np.exp(-rate * years))
        free.set_data(years, np.minimum(10 * np.exp(rate * years), 1000))
        limited.set_data(years, population)
        roof.set_data([0, 40], [capacity] * 2)
        return (
            f"After 20 years: {population[80]:.0f} individuals, or {10 * np.exp(20 * rate):,.0f} "
            "with no limit."
        )

    controls: Controls = [
        Slider("rate", "Growth rate r (per year)", 0, 0.6, 0.2, 0.02),
        Slider("capacity", "Capacity K (individuals)", 20, 200, 100, 10),
    ]
    presets: Presets = {
        "slow breeder": {"rate": 0.06},
        "fast breeder, small island": {"rate": 0.6, "capacity": 40},
    }
    return Explorer(
        figure, update, controls, "Ten individuals grow without limit, or level off at K.", presets
    )


def explore_matrix() -> Explorer:
    """A made-up bird with two stages: its growth, and the elasticity of λ."""
    figure, (left, right) = panels(2)
    young, adults = live_line(left, RED, "--", "young"), live_line(left, BLUE, "-", "adults")
    label(left, "Time (years)", "Birds", "From 100 young", xlim=(0, 20))
    shares = LiveBars(right, ["fertility", "survival\nof young", "survival\nof adults"])
    label(right, "Elasticity of λ", "", "Which rate matters most?", xlim=(0, 1))
    legend(figure)

    def update(fertility: float, young_survival: float, adult_survival: float) -> str:
        bird = MatrixModel([[0, fertility], [young_survival, adult_survival]])
        for line, counts in zip((young, adults), bird.project([100, 0], 20).T, strict=True):
            line.set_data(range(21), counts)
        left.set_ylim(0, ceiling(min(bird.project([100, 0], 20).max(), 800), 200))
        shares.set(bird.elasticity.flat[1:])
        return f"λ = {bird.growth_rate:.3f}: in the long run, {bird.growth_rate - 1:+.1%} a year."

    controls: Controls = [
        Slider("fertility", "Fertility (young per adult)", 0.1, 3, 0.8, 0.05),
        Slider("young_survival", "Survival of young (per year)", 0.05, 1, 0.3, 0.05),
        Slider("adult_survival", "Survival of adults (per year)", 0, 0.95, 0.8, 0.05),
    ]
    presets: Presets = {
        "long life, few young": {"fertility": 0.15, "young_survival": 0.5, "adult_survival": 0.95},
        "short life, many young": {"fertility": 3, "young_survival": 0.25, "adult_survival": 0.3},
    }
    return Explorer(
        figure,
        update,
        controls,
        "Young and adult birds over 20 years, and the elasticity of each rate.",
        presets,
    )
