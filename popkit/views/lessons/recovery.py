"""Everything that 03_recovery_time shows. Each picture follows the `Scenario` that it is given."""

from popkit.papers.recovery_parameters import Scenario
from popkit.views.drawings.recovery import whale_life
from popkit.views.lessons.recovery_explorers import (
    explore_chance,
    explore_rescue,
    explore_second_spill,
    explore_slope,
    explore_spill,
)
from popkit.views.lessons.recovery_figures import (
    figure_1,
    figure_2,
    figure_3,
    figure_4,
    figure_5,
    figure_6,
)

__all__ = [
    "Scenario",
    "explore_chance",
    "explore_rescue",
    "explore_second_spill",
    "explore_slope",
    "explore_spill",
    "figure_1",
    "figure_2",
    "figure_3",
    "figure_4",
    "figure_5",
    "figure_6",
    "whale_life",
]
