"""The standard numbers of a matrix model, in one table."""

from popkit.models.life_history import generation_time, life_expectancy
from popkit.models.matrix import MatrixModel, as_model
from popkit.models.results import Table, value_or_reason


def summary(model: MatrixModel) -> Table:
    """Growth and life history. A quantity that is undefined has the reason in its place."""
    model = as_model("model", model)
    values = {
        "growth rate λ": model.growth_rate,
        "damping ratio": value_or_reason(getattr, model, "damping_ratio"),
        "net reproductive rate R0": value_or_reason(getattr, model, "net_reproductive_rate"),
        "generation time, log R0 / log λ": value_or_reason(generation_time, model),
        "generation time, mean age of parents": value_or_reason(generation_time, model, "parents"),
        "life expectancy from the first stage": value_or_reason(life_expectancy, model),
    }
    return Table.of_values("Growth and life history, in steps", values)
