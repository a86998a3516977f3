"""How populations respond to disturbance: the library behind the popkit workbook."""

from popkit.models.branching import BranchingProcess
from popkit.models.checks import DataWarning, InputError, UndefinedError
from popkit.models.crossing import Crossing
from popkit.models.diagnosis import diagnose_season
from popkit.models.environments import RandomEnvironment
from popkit.models.health import health_report
from popkit.models.impact import fading_impact, repeated_impact
from popkit.models.life_history import age_schedule, generation_time, life_expectancy
from popkit.models.logistic import DisturbedLogistic
from popkit.models.ltre import ltre
from popkit.models.management import ManagementGoal
from popkit.models.markov import MarkovDisturbance
from popkit.models.matrix import MatrixModel
from popkit.models.periodic import PeriodicDisturbance
from popkit.models.presence import estimate_regime
from popkit.models.recovery import recovery_time
from popkit.models.releases import best_releases
from popkit.models.results import Table
from popkit.models.seasonal import HabitatLoss, SeasonalRicker
from popkit.models.seedbank import SeedBank
from popkit.models.summary import summary
from popkit.models.sweep import sweep
from popkit.models.thresholds import threshold_time
from popkit.models.transients import Transients
from popkit.models.uncertainty import UncertainRates
from popkit.models.varying import logistic_solution
from popkit.readers.disturbances import read_disturbances
from popkit.readers.matrices import read_matrices, read_matrix
from popkit.readers.saving import save_table
from popkit.readers.yearly import read_counts, read_presence

__version__ = "0.1.0"

__all__ = [
    "BranchingProcess",
    "Crossing",
    "DataWarning",
    "DisturbedLogistic",
    "HabitatLoss",
    "InputError",
    "ManagementGoal",
    "MarkovDisturbance",
    "MatrixModel",
    "PeriodicDisturbance",
    "RandomEnvironment",
    "SeasonalRicker",
    "SeedBank",
    "Table",
    "Transients",
    "UncertainRates",
    "UndefinedError",
    "age_schedule",
    "best_releases",
    "diagnose_season",
    "estimate_regime",
    "fading_impact",
    "generation_time",
    "health_report",
    "life_expectancy",
    "logistic_solution",
    "ltre",
    "read_counts",
    "read_disturbances",
    "read_matrices",
    "read_matrix",
    "read_presence",
    "recovery_time",
    "repeated_impact",
    "save_table",
    "summary",
    "sweep",
    "threshold_time",
]
