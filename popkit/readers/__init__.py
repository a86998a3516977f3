"""People's files in, tables out.

Read `source.py` first: it turns any file into rows of cells. `matrices.py`, `disturbances.py` and
`yearly.py` each find one kind of table in those rows.
"""

from popkit.readers.disturbances import DisturbanceRecord, read_disturbances
from popkit.readers.matrices import read_matrices, read_matrix
from popkit.readers.yearly import PresenceRecord, SeasonalCounts, read_counts, read_presence

__all__ = [
    "DisturbanceRecord",
    "PresenceRecord",
    "SeasonalCounts",
    "read_counts",
    "read_disturbances",
    "read_matrices",
    "read_matrix",
    "read_presence",
]
