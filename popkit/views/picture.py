"""A finished figure with its description, ready to show or to save."""

import io
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from popkit.models.checks import InputError, as_floats
from popkit.saving import file_kind, write_file
from popkit.views.style import COLOURS, DASHES, label, legend, panels, plain

Bundle = tuple[dict[str, Any], dict[str, Any]]


class Picture:
    """A matplotlib `figure`, and `alt`: what it shows, for readers who cannot see it."""

    def __init__(self, figure: Figure, alt: str) -> None:
        self.figure, self.alt = figure, alt

    def _render(self, kind: str, dpi: int) -> bytes:
        data = io.BytesIO()
        self.figure.savefig(data, format=kind, dpi=dpi)
        return data.getvalue()

    def save(self, path: str | os.PathLike[str], overwrite: bool = False) -> Path:
        """Save as .png, .svg or .pdf."""
        kind = file_kind(path, [".png", ".svg", ".pdf"])
        return write_file(path, self._render(kind[1:], dpi=200), overwrite)

    def __repr__(self) -> str:
        return f"Figure: {self.alt}"

    def _repr_mimebundle_(self, **_: Any) -> Bundle:
        data = {"image/png": self._render("png", dpi=100), "text/plain": repr(self)}
        return data, {"image/png": {"alt": self.alt}}


def plot_lines(x: ArrayLike, lines: Mapping[str, ArrayLike], x_label: str, y_label: str) -> Picture:
    """A quick line chart in the workbook's style: one line for each name in `lines`."""
    figure, (ax,) = panels(height=3)
    across = as_floats("x", x)
    for index, (name, values) in enumerate(lines.items()):
        heights = as_floats(repr(name), values)
        if heights.shape != across.shape:
            raise InputError(f"{name!r} has {np.size(heights)} values, but x has {across.size}")
        look = index % len(COLOURS)
        # A leading space keeps matplotlib from hiding a name that starts with an underscore.
        ax.plot(
            across,
            heights,
            color=COLOURS[look],
            linestyle=DASHES[look],
            label=f" {plain(str(name))}",
        )
    label(ax, plain(x_label), plain(y_label))
    legend(figure, 5)
    return Picture(figure, f"{y_label} against {x_label}, for {', '.join(map(str, lines))}.")
