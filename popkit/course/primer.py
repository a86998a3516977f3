"""Checks for 00_start_here."""

import math

from popkit.course.exercise import Checker, Exercise
from popkit.models.matrix.model import MatrixModel

_FROG: list[list[float]] = [[0, 40], [0.02, 0.5]]

check = Checker(
    Exercise(
        lambda: 200 * 1.03**25,
        "Multiply by λ once for each year: ** raises to a power.",
        {
            "You added 3% of the first year's number each year. Growth compounds.": lambda: (
                200 * 1.75
            ),
            "That uses r = 0.03. Here λ = 1.03, which is not quite the same.": lambda: (
                200 * math.exp(0.75)
            ),
        },
    ),
    Exercise(
        lambda: _FROG,
        "The first column is what happens to tadpoles, and the second what adults do.",
        {
            "That is the transpose. Columns are 'from' and rows are 'to'.": lambda: (
                MatrixModel(_FROG).matrix.T
            ),
            "Write 2% as 0.02.": lambda: [[0, 40], [2, 0.5]],
        },
    ),
    Exercise(
        lambda: MatrixModel(_FROG).elasticity[1, 1],
        "Take row 1, column 1 of the elasticity matrix; Python counts from 0.",
        {
            "That is the sensitivity. Use .elasticity.": lambda: MatrixModel(_FROG).sensitivity[
                1, 1
            ],
            "That entry is for fertility or tadpoles. Adults staying adults is [1, 1].": lambda: (
                MatrixModel(_FROG).elasticity[0, 1]
            ),
        },
    ),
)
