"""Exercises that check themselves, and say what probably went wrong."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from popkit.models.checks import InputError, as_floats, require_whole
from popkit.models.results import Result, plain_html

_LOOKS = {"not tried": ("○", "#888888"), "right": ("✔", "#009E73"), "wrong": ("✘", "#D55E00")}


@dataclass(frozen=True, repr=False)
class Feedback:
    """`status` is "not tried", "right" or "wrong"."""

    status: str
    message: str

    def __repr__(self) -> str:
        return f"{_LOOKS[self.status][0]} {self.message}"

    def _repr_html_(self) -> str:
        border = f"border-left:4px solid {_LOOKS[self.status][1]};padding:0.3em 0.8em"
        return f'<div style="{border}">{plain_html(repr(self))}</div>'


@dataclass(frozen=True)
class Exercise:
    """What counts as right, computed only when someone asks.

    Parameters
    ----------
    answer : function
        Gives the right answer: a number, an array, a word or a function.
    nudge : str
        What to say about a wrong answer that is none of the `mistakes`.
    mistakes : dict
        For each hint, a function that gives the answer that earns it.
    tolerance : float
        Relative. It allows for rounding, or for Monte Carlo error.
    trials : tuple of argument tuples
        If the answer is a function: what to call it with.
    """

    answer: Callable[[], Any]
    nudge: str
    mistakes: Mapping[str, Callable[[], Any]] = field(default_factory=dict)
    tolerance: float = 0.002
    trials: tuple[tuple[Any, ...], ...] = ()

    def _value(self, attempt: Any) -> Any:
        if not self.trials:
            return attempt
        # Copies, so that a function that changes its input cannot spoil the next check.
        copies = (
            [np.array(a, float) if isinstance(a, list) else a for a in t] for t in self.trials
        )
        outputs = [attempt(*arguments) for arguments in copies]
        return next((each for each in outputs if each is ... or each is None), outputs)

    def _same(self, given: Any, wanted: Any) -> bool:
        if isinstance(wanted, str):
            return isinstance(given, str) and _letters(given) == _letters(wanted)
        same_shape = np.shape(given) == np.shape(wanted)
        return same_shape and bool(np.allclose(given, wanted, rtol=self.tolerance, atol=1e-12))

    def check(self, attempt: Any) -> Feedback:
        """Judge an attempt. Whatever it is, this does not raise."""
        if self.trials and attempt is not ... and not callable(attempt):
            return Feedback("wrong", "Pass the function itself: its name, without brackets.")
        try:
            given = attempt if attempt is ... else self._value(attempt)
        except Exception as error:
            return Feedback("wrong", f"Your function raised {type(error).__name__}: {error}")
        if given is ... or (isinstance(given, list) and any(each is ... for each in given)):
            return Feedback("not tried", "Not tried yet. Replace the ... and run the cell again.")
        if given is None:
            return Feedback("wrong", "That gave None. Is a return, or an =, missing?")
        if isinstance(given, Result):
            return Feedback("wrong", f"That is a whole result, not one part of it. {self.nudge}")
        wanted = self._value(self.answer())
        if not isinstance(wanted, str):
            try:
                given = as_floats("", given)
            except InputError:
                return Feedback(
                    "wrong", f"The answer is made of numbers, without quotes. {self.nudge}"
                )
            given = given.reshape(np.shape(wanted)) if given.size == np.size(wanted) == 1 else given
        if self._same(given, wanted):
            return Feedback("right", "Right.")
        for hint, mistake in self.mistakes.items():
            if self._same(given, self._value(mistake())):
                return Feedback("wrong", f"Not yet. {hint}")
        return Feedback("wrong", f"Not yet. {self._clue(given, wanted)}{self.nudge}")

    def _clue(self, given: Any, wanted: Any) -> str:
        if isinstance(wanted, str) or self.trials:
            return ""
        if np.shape(given) != np.shape(wanted):
            if not np.ndim(wanted):
                return "Give a single number. "
            return f"The answer has {np.size(wanted)} numbers, in the shape {np.shape(wanted)}. "
        if self._same(given / 100, wanted):
            return "That looks like a percentage: give a share, so 0.5 for 50%. "
        if np.ndim(wanted) or math.isnan(given):
            return ""
        if given and any(math.isclose(given, round(float(wanted), places)) for places in range(4)):
            return "That is close, but rounded: give more digits. "
        return f"That is too {'high' if given > wanted else 'low'}. "


def _letters(text: str) -> str:
    return re.sub(r"[\W_]|season$", "", text.lower().strip())


class Checker:
    """A lesson's exercises, numbered from 1. Call it as `check(number, answer)`."""

    def __init__(self, *exercises: Exercise) -> None:
        self.exercises = exercises

    def __call__(self, number: int, attempt: Any) -> Feedback:
        index = require_whole("the exercise number", number, 1, len(self.exercises)) - 1
        return self.exercises[index].check(attempt)
