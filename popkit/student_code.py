"""What the exercise checks and `explore` say about a function that a student wrote."""

import traceback
from collections.abc import Callable, Mapping
from types import CodeType
from typing import Any

#: The least friendly messages, each with what it usually means.
_MEANINGS = {
    "truth value of an array": "An `if` was given a whole array, where it needs one number",
    "setting an array element with a sequence": "Several numbers were put in the place for one",
    "could not be broadcast": "Two arrays of different sizes were combined",
    "for ^": "A power is written with **, and not with ^",
    "bitwise_xor": "A power is written with **, and not with ^",
    "name 'e' is not": "Write e to the power x as np.exp(x)",
    "is not callable": (
        "Round brackets came straight after something that is not a function. "
        "A product needs its *, as in h * (1 - r), and a position needs square brackets"
    ),
    "gufunc core": "The two sides of an @ do not fit together",
}


def has_blank(value: Any) -> bool:
    """Whether a value is the blank, `...`, or has one somewhere inside it."""
    if isinstance(value, CodeType):
        value = value.co_consts
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, list | tuple):
        return any(map(has_blank, value))
    return value is ... or getattr(value, "is_blank", False) is True


def is_unfinished(function: Callable[..., Any]) -> bool:
    """Whether a `...` still stands in a function. Ask only after it has failed: a finished
    function may use one too, as in `counts[..., 0]`.
    """
    return has_blank(getattr(function, "__code__", None))


def what_failed(error: BaseException, function: Callable[..., Any]) -> str:
    """An error, with the last line of the student's function that ran before it."""
    words = f"{type(error).__name__}: {error}".rstrip(".")
    words += "".join(f". {meaning}" for sign, meaning in _MEANINGS.items() if sign in words)
    file = getattr(getattr(function, "__code__", None), "co_filename", None)
    frames = [each for each in traceback.extract_tb(error.__traceback__) if each.filename == file]
    if not frames:
        return f"{words}."
    if not frames[-1].line:
        return f"{words}. That was at line {frames[-1].lineno}."
    return f"{words}. That was at line {frames[-1].lineno}: {frames[-1].line}"
