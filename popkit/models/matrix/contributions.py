"""A fixed-design life table response experiment: why do two growth rates differ?"""

from dataclasses import dataclass, replace

from popkit.models.checks import Array
from popkit.models.matrix.model import MatrixModel, as_model
from popkit.models.results import Result, Table


@dataclass(frozen=True, repr=False, eq=False)
class Contributions(Result):
    """Each entry's share, `contributions`, of the `difference` between two growth rates."""

    stages: tuple[str, ...]
    contributions: Array
    difference: float

    def _table(self) -> Table:
        note = f"They sum to {self.contributions.sum():.4g}; λ differs by {self.difference:.4g}."
        table = Table.of_matrix(
            "Contributions to the difference in λ", self.stages, self.contributions
        )
        return replace(table, note=note)


def ltre(treatment: MatrixModel, reference: MatrixModel) -> Contributions:
    """The difference in each entry, times the sensitivity of the matrix midway between the two."""
    reference = as_model("reference", reference)
    treatment = as_model("treatment", treatment, like=reference)
    midway = MatrixModel((treatment.matrix + reference.matrix) / 2)
    return Contributions(
        reference.stages,
        (treatment.matrix - reference.matrix) * midway.sensitivity,
        treatment.growth_rate - reference.growth_rate,
    )
