"""Floods and fire: logistic growth with disturbances that kill, and that renew the habitat.

Read `model.py` first: it has a flood's mortality, the capacity that follows it, and the growth
between floods. `general_solution.py` solves the logistic equation for any r(t) and K(t), and
`releases.py` spends a water budget.
"""

from popkit.models.logistic.general_solution import logistic_solution
from popkit.models.logistic.model import DisturbedLogistic, LogisticRun
from popkit.models.logistic.releases import ReleaseSchedule, best_releases

__all__ = [
    "DisturbedLogistic",
    "LogisticRun",
    "ReleaseSchedule",
    "best_releases",
    "logistic_solution",
]
