"""How populations respond to disturbance: the library behind the popkit workbook."""

from typing import Any

from popkit import _old_paths, readers
from popkit.models import crossing, logistic, matrix, seasonal, seedbank
from popkit.models.checks import DataWarning, InputError, UndefinedError
from popkit.models.crossing import *  # noqa: F403
from popkit.models.estimation import MatrixEstimate, estimate_matrix
from popkit.models.logistic import *  # noqa: F403
from popkit.models.matrix import *  # noqa: F403
from popkit.models.results import Estimate, Interval, Plottable, Result, Table
from popkit.models.seasonal import *  # noqa: F403
from popkit.models.seedbank import *  # noqa: F403
from popkit.models.sweep import sweep
from popkit.models.uncertainty import UncertainRates
from popkit.readers import *  # noqa: F403
from popkit.saving import save_table

__version__ = "0.1.0"

__all__ = [
    "DataWarning",
    "Estimate",
    "InputError",
    "Interval",
    "MatrixEstimate",
    "Result",
    "Table",
    "UncertainRates",
    "UndefinedError",
    "estimate_matrix",
    "save_table",
    "sweep",
]
__all__ += crossing.__all__
__all__ += logistic.__all__
__all__ += matrix.__all__
__all__ += readers.__all__
__all__ += seasonal.__all__
__all__ += seedbank.__all__


def _draw(charts: Any) -> Any:
    from popkit.views.plotting import draw  # matplotlib loads only when something is drawn

    return draw(charts)


Plottable._draw = _draw
_old_paths.install()
