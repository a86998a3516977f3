"""A fruit fly, and the two seasons that a laboratory gives it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle, Ellipse, FancyArrowPatch, FancyBboxPatch, Polygon
from matplotlib.transforms import Affine2D

from popkit.models.checks import generator
from popkit.views.picture import Picture
from popkit.views.style import BLUE, GREY, RED, panels

INK = "#3A2A18"
_AMBER, _EYE, _WING, _GLASS = "#D9A04A", "#C1272D", "#E3EEF5", "#F3F8FA"


def rounded(points: Sequence[tuple[float, float]], **looks: Any) -> Polygon:
    """A closed shape with its corners cut off until it is smooth. A repeated point stays sharp."""
    corners = np.array(points, dtype=float)
    for _ in range(4):
        following = np.roll(corners, -1, axis=0)
        pairs = [0.75 * corners + 0.25 * following, 0.25 * corners + 0.75 * following]
        corners = np.stack(pairs, axis=1).reshape(-1, 2)
    return Polygon(corners, **looks)


def fruit_fly(ax: Axes, x: float, y: float, size: float, turn: float = 0) -> None:
    """A fly seen from above, about `2 * size` long, turned `turn` degrees from upright."""
    place = Affine2D().scale(size).rotate_deg(turn).translate(x, y) + ax.transData
    edge: dict[str, Any] = {"edgecolor": INK, "linewidth": 0.2 + size, "transform": place}

    def stroke(points: Sequence[tuple[float, float]], side: int, width: float, layer: int) -> None:
        across, up = np.transpose(points)
        ax.plot(side * across, up, color=INK, linewidth=width * size, transform=place, zorder=layer)

    abdomen = ax.add_patch(Ellipse((0, -0.42), 0.52, 0.95, facecolor=_AMBER, zorder=4, **edge))
    for height in (-0.25, -0.42, -0.59, -0.76, -0.87):
        band = Ellipse((0, height), 0.8, 0.085, color=INK, linewidth=0, transform=place, zorder=4)
        ax.add_patch(band).set_clip_path(abdomen)
    ax.add_patch(Ellipse((0, 0.2), 0.54, 0.62, facecolor="#C48A3A", zorder=6, **edge))
    ax.add_patch(Ellipse((0, 0.62), 0.44, 0.3, facecolor=_AMBER, zorder=6, **edge))
    wing = [(0.15, 0.15), (0.15, 0.15), (0.55, -0.1), (1.02, -0.8), (0.72, -1.1), (0.26, -0.55)]
    for side in (-1, 1):
        stroke([(0.2, 0.35), (0.45, 0.55), (0.48, 0.85), (0.62, 1.0)], side, 1.8, 3)
        stroke([(0.2, 0.2), (0.6, 0.3), (0.82, 0.12), (1.02, 0.12)], side, 1.8, 3)
        stroke([(0.2, 0.05), (0.55, -0.12), (0.5, -0.7), (0.42, -1.1)], side, 1.8, 3)
        stroke([(0.04, 0.75), (0.08, 0.86), (0.2, 0.93)], side, 1.1, 3)
        outline = [(side * across, up) for across, up in wing]
        ax.add_patch(rounded(outline, facecolor=_WING, alpha=0.85, zorder=5, **edge))
        for tip in (0.89, -0.72), (0.8, -0.94), (0.58, -0.88):
            stroke([(0.2, 0.05), tip], side, 0.4, 5)
        ax.add_patch(Ellipse((side * 0.18, 0.64), 0.19, 0.27, facecolor=_EYE, zorder=7, **edge))


def _vial(ax: Axes, x: float, food: str, flies: int, seed: int) -> None:
    def box(left: float, bottom: float, width: float, height: float, colour: str) -> None:
        corner, style = (x + left, bottom), "round,pad=0,rounding_size=0.12"
        ax.add_patch(FancyBboxPatch(corner, width, height, boxstyle=style, fc=colour, ec=GREY))

    box(-0.7, 0.75, 1.4, 2.75, _GLASS)
    box(-0.7, 0.75, 1.4, 0.8, food)
    box(-0.62, 3.2, 1.24, 0.55, "#F2EBDD")
    rng = generator(seed)
    spots = [(across, up) for up in (1.82, 2.35, 2.88) for across in (-0.42, 0, 0.42)]
    for across, up in rng.permutation(spots)[:flies] + rng.uniform(-0.07, 0.07, (flies, 2)):
        fruit_fly(ax, x + across, up, 0.17, rng.uniform(0, 360))


def annual_cycle() -> Picture:
    """The two seasons of a laboratory population, and where each count is taken.

    Returns
    -------
    Picture
    """
    figure, (ax,) = panels(height=3.9)
    ax.set(xlim=(0, 10), ylim=(-0.3, 4.4), aspect="equal")
    ax.axis("off")
    for x, colour, title, words in (
        (1.35, "#E7F3E3", "Breeding season", "rich food:\neggs, larvae, new flies"),
        (8.65, "#E4ECF5", "Non-breeding season", "poor food:\nno births, some deaths"),
    ):
        style = "round,pad=0,rounding_size=0.25"
        ax.add_patch(FancyBboxPatch((x - 1.3, -0.2), 2.6, 4.55, boxstyle=style, color=colour))
        ax.text(x, 4.03, title, ha="center", va="center", fontsize=11, fontweight="bold")
        ax.text(x, 0.27, words, ha="center", va="center", fontsize=10)
    _vial(ax, 1.35, "#C98F4E", 9, seed=1)
    _vial(ax, 8.65, "#E9E3C8", 5, seed=2)
    for across, up, turn in (-0.42, 1.3, 30), (0.05, 1.35, -20), (0.4, 1.1, 60), (-0.15, 1.0, -5):
        ax.add_patch(
            Ellipse((1.35 + across, up), 0.3, 0.1, angle=turn, fc="#FFF8E7", ec=INK, lw=0.4)
        )
    ax.add_patch(Circle((5, 2.05), 1.2, color="#FBF4E4"))
    fruit_fly(ax, 5, 2.1, 0.95, -20)
    for start, end, colour, height, name, words in (
        ((2.75, 3.0), (7.25, 3.0), RED, 4.1, "Non-breeding count $N_{nb}$", "the new generation"),
        ((7.25, 1.1), (2.75, 1.1), BLUE, 0.2, "Breeding count $N_b$", "those that survived"),
    ):
        looks: dict[str, Any] = {"connectionstyle": "arc3,rad=-0.25", "mutation_scale": 22}
        ax.add_patch(FancyArrowPatch(start, end, arrowstyle="-|>", color=colour, lw=2.5, **looks))
        ax.text(5, height, name, ha="center", color=colour, fontsize=11, fontweight="bold")
        ax.text(5, height - 0.32, words, ha="center", fontsize=10)
    return Picture(
        figure,
        "A fruit fly between two vials. New flies leave the breeding vial and are counted into "
        "the non-breeding vial; its survivors are counted back into the breeding vial.",
    )
