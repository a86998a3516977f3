"""Compare a student's answer with the right one, and put either into words."""

import inspect
import re
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from popkit.models.checks import Array, InputError, as_floats


def as_numbers(value: Any) -> Array | None:
    """The value as an array of floats, or None if it is not made of numbers."""
    try:
        return as_floats("the answer", value)
    except InputError:
        return None


def _letters(text: str) -> str:
    return re.sub(r"[\W_]|season$", "", text.lower().strip())


def same(given: Any, wanted: Any, tolerance: float, margin: float) -> bool:
    """Whether two answers agree. A list, a tuple and an array of the same numbers all do."""
    if isinstance(wanted, str):
        return isinstance(given, str) and _letters(given) == _letters(wanted)
    if isinstance(wanted, Mapping):
        if not isinstance(given, Mapping) or set(given) != set(wanted):
            return False
        return all(same(given[key], wanted[key], tolerance, margin) for key in wanted)
    numbers, right = as_numbers(given), as_numbers(wanted)
    if right is None:
        if wanted is None or not isinstance(wanted, list | tuple):
            return given is wanted
        # Parts of different kinds or sizes, such as a total and an array.
        if not isinstance(given, list | tuple) or len(given) != len(wanted):
            return False
        return all(same(a, b, tolerance, margin) for a, b in zip(given, wanted, strict=True))
    if numbers is None or (numbers.shape != right.shape and not numbers.size == right.size == 1):
        return False
    return bool(np.allclose(numbers, right, rtol=tolerance, atol=margin))


def inputs_as_text(trial: tuple[Any, ...], function: Callable[..., Any]) -> str:
    """A trial's values, under the names that the function gives them."""
    try:
        names = list(inspect.signature(function).parameters)
    except (TypeError, ValueError):
        names = []
    if len(names) < len(trial):
        return ", ".join(map(as_text, trial))
    return ", ".join(
        f"{name} = {as_text(value)}" for name, value in zip(names, trial, strict=False)
    )


def as_text(value: Any) -> str:
    """A value on one line, with the middle of a long list left out."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key!r}: {as_text(each)}" for key, each in value.items()) + "}"
    if isinstance(value, list | tuple):
        if len(value) > 10:
            parts = [
                *map(as_text, value[:6]),
                f"({len(value) - 8} more)",
                *map(as_text, value[-2:]),
            ]
        else:
            parts = list(map(as_text, value))
        return f"[{', '.join(parts)}]"
    if isinstance(value, float):
        return f"{value:.6g}"
    if isinstance(value, str | int | None):
        return repr(value)
    return getattr(value, "__name__", f"a {type(value).__name__}")
