"""The names of stages, and how a user's values are lined up with them.

A list or an array is read by position. A dict, a pandas Series or a DataFrame is read by name.
"""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from popkit.models.checks import Array, DataWarning, InputError, frozen, quote, require_array

MAX_STAGES = 500

#: One value for each stage: in the order of the stages, or under their names.
StageValues: TypeAlias = ArrayLike | Mapping[str, float]
#: The same, or several such rows: a list of them, a dict of lists or a DataFrame.
StageRows: TypeAlias = ArrayLike | Mapping[str, Any] | Sequence[Mapping[str, Any]]


def stage_names(stages: Sequence[str] | None, size: int) -> tuple[str, ...]:
    """Check the names of `size` stages; None numbers them."""
    if stages is None:
        return tuple(f"stage {i + 1}" for i in range(size))
    names = tuple(map(str, stages)) if np.ndim(stages) == 1 else ()
    if len(names) != size or len(set(names)) != size:
        raise InputError(f"stages must be a list of {size} different names, not {quote(stages)}")
    return names


def _labels(values: object, axis: str = "index") -> list[Any]:
    """A dict's keys, or the labels along an axis of a pandas object unless they only count up."""
    if isinstance(values, Mapping):
        return [str(key) for key in values]
    found = getattr(values, axis, ())
    labels = list(found) if np.iterable(found) else []
    return [] if labels == list(range(len(labels))) else labels


def names_on(values: object, axis: str = "index") -> list[str]:
    """The words that `values` is labelled with; none for a plain list, or for numbering."""
    labels = _labels(values, axis)
    return labels if all(isinstance(label, str) for label in labels) else []


def as_listed(values: Any) -> Any:
    """A dict's values as a list; anything else as it is."""
    return list(values.values()) if isinstance(values, Mapping) else values


def _may_be_in_order(labels: Sequence[str], stages: Sequence[str]) -> bool:
    """Whether there is a label for each stage, and none looks like another place's stage."""
    given, known = ([name.strip().casefold() for name in names] for names in (labels, stages))
    if len(given) != len(known):
        return False
    if all(label.isdecimal() for label in given) and given != sorted(given, key=int):
        return False
    return all(
        label == stage or label not in known for label, stage in zip(given, known, strict=True)
    )


def in_stage_order(name: str, values: Any, stages: Sequence[str]) -> Any:
    """`values` in the order of `stages` if it names them, and as it is if it names nothing."""
    labels = _labels(values)
    if not labels:
        return as_listed(values)
    listed = list(as_listed(values))
    return [listed[place] for place in stage_order(name, labels, stages)]


def stage_order(name: str, given: Sequence[object], stages: Sequence[str]) -> list[int]:
    """Where each stage is among the labels `given`. Row numbers that are no stages stay put."""
    labels = [str(label) for label in given]
    if sorted(labels) == sorted(stages):
        return [labels.index(stage) for stage in stages]
    if not all(isinstance(label, str) for label in given):
        return list(range(len(labels)))
    if _may_be_in_order(labels, stages):
        warnings.warn(
            f"{name} has the names {quote(labels)}, but the model's stages are {quote(stages)}, so "
            "it is read in the order given; use the same names for both to have it read by name",
            DataWarning,
            stacklevel=5,
        )
        return list(range(len(labels)))
    unknown = [label for label in labels if label not in stages]
    absent = [stage for stage in stages if stage not in labels]
    if unknown:
        fault = f"has a value for {quote(unknown[0])}"
    elif absent:
        fault = f"has no value for {quote(absent[0])}"
    else:
        fault = "names a stage twice"
    raise InputError(f"{name} {fault}; it needs one for each of {', '.join(map(quote, stages))}")


def read_rows(name: str, values: Any, **limits: Any) -> tuple[Array, tuple[Any, ...] | None]:
    """`StageRows` that come before their model: the numbers, stages last, and any labels."""
    if hasattr(values, "columns"):
        if names_on(values) and not names_on(values, "columns"):
            raise InputError(
                f"{name} has names on its rows and none on its columns, where the stages belong; "
                "turn it with .T if the rows are stages, or else drop the names with .to_numpy()"
            )
        labels, numbers = _labels(values, "columns"), require_array(name, values, **limits)
    elif hasattr(values, "keys"):
        labels, numbers = _labels(values), require_array(name, as_listed(values), **limits).T
    elif isinstance(values, list | tuple) and any(hasattr(row, "keys") for row in values):
        labels = _labels(values[0])
        if any(set(_labels(row)) != set(labels) for row in values):
            raise InputError(f"every row of {name} must name the same stages, or none may")
        rows = [in_stage_order(name, row, list(map(str, labels))) for row in values]
        numbers = require_array(name, rows, **limits)
    else:
        return require_array(name, values, **limits), None
    if len(set(labels)) < len(labels):
        raise InputError(f"{name} names a stage twice: {quote(labels)}")
    return numbers, tuple(labels) or None


def line_up(name: str, rows: Array, labels: Sequence[Any] | None, stages: Sequence[str]) -> Array:
    """What `read_rows` gave, in the order of `stages`."""
    if labels:
        rows = rows[..., stage_order(name, labels, stages)]
    if rows.shape[-1] != len(stages):
        raise InputError(
            f"{name} has {rows.shape[-1]} values in a row, but the model has {len(stages)} stages"
        )
    return rows


def square_matrix(name: str, values: ArrayLike, stages: Sequence[str] | None = None) -> Array:
    """Check a matrix. A DataFrame that names these `stages` is put in their order."""
    matrix = require_array(name, values)
    rows, columns = names_on(values), names_on(values, "columns")
    if rows != columns and sorted(rows) == sorted(columns):
        raise InputError(
            f"{name} has its rows in the order {rows}, but its columns in the order {columns}; "
            "line them up with frame.loc[frame.columns]"
        )
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise InputError(
            f"{name} must be square, with a row and a column for each stage; "
            f"its shape is {matrix.shape}"
        )
    if len(matrix) > MAX_STAGES:
        raise InputError(f"{name} has {len(matrix)} stages; the limit is {MAX_STAGES}")
    if matrix.max() > 1e30:
        raise InputError(f"{name} has an entry of {matrix.max():g}; the limit is 1e30")
    if stages is None:
        return matrix
    if len(matrix) != len(stages):
        raise InputError(f"{name} has {len(matrix)} stages, but should have {len(stages)}")
    if sorted(columns) == sorted(stages):
        order = [columns.index(stage) for stage in stages]
        return frozen(matrix[np.ix_(order, order)])
    require_same_places(name, columns, stages)
    return matrix


def require_same_places(name: str, names: Sequence[str], stages: Sequence[str]) -> None:
    """Refuse to read by position where a stage of the same name sits in another place."""
    if any(own != stage and own in stages for own, stage in zip(names, stages, strict=False)):
        raise InputError(
            f"{name} has its stages in the order {tuple(names)}; they must be {tuple(stages)}"
        )
