"""How populations respond to disturbance: the library behind the popkit workbook."""

from popkit.models.branching import BranchingProcess
from popkit.models.checks import DataWarning, InputError, UndefinedError
from popkit.models.crossing import Crossing
from popkit.models.impact import fading_impact, repeated_impact
from popkit.models.management import ManagementGoal
from popkit.models.matrix import MatrixModel
from popkit.models.periodic import PeriodicDisturbance
from popkit.models.recovery import recovery_time
from popkit.models.results import Table
from popkit.models.thresholds import threshold_time

__version__ = "0.1.0"
