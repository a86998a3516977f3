"""Matrix models: a population in stages, and what its projection matrix says about it.

Read `model.py` first: it builds the matrix and projects it. `spectrum.py` finds its eigenvalues.
Each other file asks one question of a model: its `health`, `life_history`, `transients`, the
`contributions` to a difference in growth, and its growth in random `environments`.
"""

from popkit.models.matrix.census import Census
from popkit.models.matrix.contributions import Contributions, ltre
from popkit.models.matrix.environments import RandomEnvironment
from popkit.models.matrix.health import HealthReport, health_report
from popkit.models.matrix.life_history import (
    age_schedule,
    generation_time,
    life_expectancy,
    summary,
)
from popkit.models.matrix.model import MatrixModel
from popkit.models.matrix.transients import Transients

__all__ = [
    "Census",
    "Contributions",
    "HealthReport",
    "MatrixModel",
    "RandomEnvironment",
    "Transients",
    "age_schedule",
    "generation_time",
    "health_report",
    "life_expectancy",
    "ltre",
    "summary",
]
