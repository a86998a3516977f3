"""Values for each stage that arrive before their model does, and may carry the stages' names."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from popkit.models.checks import Array, InputError, quote, require_array
from popkit.models.matrix.model import MatrixModel
from popkit.models.matrix.stages import in_stage_order

#: A list, an array, a Series or a dict; or several of them, or a DataFrame, for several rows.
StageRows = ArrayLike | Mapping[str, Any] | Sequence[Mapping[str, Any]]
Names = tuple[str, ...] | None


def read_rows(name: str, values: Any, **limits: Any) -> tuple[Array, Names]:
    """The numbers, with stages along the last axis, and the stages' names if they were given."""
    if hasattr(values, "columns") and _is_count(values.columns) and not _is_count(values.index):
        raise InputError(
            f"{name} has names on its rows and none on its columns, where the stages belong; "
            "turn it with .T if the rows are stages, or else drop the names with .to_numpy()"
        )
    if hasattr(values, "keys") and list(values.keys()) != list(range(len(values.keys()))):
        names = tuple(map(str, values.keys()))
        if len(set(names)) < len(names):
            raise InputError(f"{name} names a stage twice: {quote(names)}")
        columns = [values[key] for key in values.keys()]  # noqa: SIM118 (a Series yields values)
        return require_array(name, _as_rows(columns), **limits), names
    if isinstance(values, list | tuple) and any(hasattr(row, "keys") for row in values):
        rows = [read_rows(name, row, **limits) for row in values]
        first = rows[0][1]
        if any(sorted(names or ()) != sorted(first or ()) for _, names in rows):
            raise InputError(f"every row of {name} must name the same stages, or none may")
        lined_up = [reordered(row, names, first) for row, names in rows]
        return require_array(name, lined_up, **limits), first
    return require_array(name, values, **limits), None


def _is_count(labels: Iterable[object]) -> bool:
    """Whether labels are only rising numbers, such as pandas gives to rows that have no names."""
    numbers = [int(label) if label.isdecimal() else -1 for label in map(str, labels)]
    return -1 not in numbers and numbers == sorted(numbers)


def _as_rows(columns: list[Any]) -> Any:
    try:
        return np.transpose(columns)
    except ValueError:  # of unequal lengths, which `require_array` puts into words
        return columns


def reordered(values: Array, names: Names, order: Names) -> Array:
    """`values`, whose last axis follows `names`, with that axis in another order of them."""
    if names is None or order is None:
        return values
    return values[..., [names.index(stage) for stage in order]]


def in_model_order(name: str, values: Array, names: Names, model: MatrixModel) -> Array:
    """Line values up with a model: by name, or by position if either has no names."""
    if names is not None and (sorted(names) == sorted(model.stages) or not _is_count(names)):
        places = {stage: place for place, stage in enumerate(names)}
        values = values[..., in_stage_order(name, places, model.stages)]
    if values.shape[-1:] != (len(model.stages),):
        raise InputError(
            f"{name} has {np.atleast_1d(values).shape[-1]} values in a row, but the model has "
            f"{len(model.stages)} stages"
        )
    return values
