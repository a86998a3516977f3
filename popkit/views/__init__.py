"""Figures and explorers: one module for each lesson, and the pieces that they share."""

from popkit.views.diagram import life_cycle
from popkit.views.explorer import Choice, Explorer, Slider
from popkit.views.picture import Picture, plot_lines

__all__ = ["Choice", "Explorer", "Picture", "Slider", "life_cycle", "plot_lines"]
