"""Checks for 06_your_own_population."""

from popkit.course.exercise import Checker, Exercise
from popkit.course.workbook import workbook_folder
from popkit.models.matrix.life_history import generation_time
from popkit.models.matrix.model import MatrixModel
from popkit.readers.disturbances import DisturbanceRecord, read_disturbances
from popkit.readers.matrices import read_matrix

#: A synthetic matrix as a colleague might send it: transposed, with blanks and decimal commas.
EMAILED = """\
;chick;yearling;adult
chick;;0,35;
yearling;;;0,7
adult;1,6;;0,8
"""


def _emailed() -> MatrixModel:
    return read_matrix(EMAILED, empty_as_zero=True, transpose=True)


def _river() -> DisturbanceRecord:
    return read_disturbances(workbook_folder() / "data" / "synthetic_river.csv")


check = Checker(
    Exercise(
        lambda: _emailed().stable_stage[2],
        "Read it, follow the advice in the error and the warning, and take stable_stage[2].",
        {
            "That is the matrix as sent. It is transposed: read the warning.": lambda: MatrixModel(
                _emailed().matrix.T
            ).stable_stage[2]
        },
        tolerance=0.02,
    ),
    Exercise(
        lambda: generation_time(_emailed().split("chick"), "parents"),
        'Split the model at "chick", and call pk.generation_time with method="parents".',
        {
            'That is log R0 / log λ. Pass method="parents".': lambda: generation_time(
                _emailed().split("chick")
            )
        },
        tolerance=0.01,
    ),
    Exercise(
        lambda: len(_river().events(20)),
        "Count the rows of events(threshold=20).",
        {
            "That counts days. A spell of several days is one flood.": lambda: (
                _river().magnitudes >= 20
            ).sum()
        },
        tolerance=0,
    ),
)
