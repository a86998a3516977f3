"""Exercises that check themselves, and say what probably went wrong."""

import copy
import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from popkit.course.answers import as_numbers, as_text, inputs_as_text, same
from popkit.models.checks import require_choice, require_whole
from popkit.models.results import Result, plain_html
from popkit.student_code import has_blank, is_unfinished, what_failed

_LOOKS = {"not tried": ("○", "#888888"), "right": ("✔", "#009E73"), "wrong": ("✘", "#D55E00")}
Trial = tuple[Any, ...]


@dataclass(frozen=True, repr=False)
class Feedback:
    """What a check says.

    Attributes
    ----------
    status : {"not tried", "right", "wrong"}
    message : str
        The verdict, with a hint.
    details : tuple of str
        For a function that failed: its input, what came back and what was expected.
    """

    status: str
    message: str
    details: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return "\n".join([f"{_LOOKS[self.status][0]} {self.message}", *self.details])

    def _repr_html_(self) -> str:
        mark, colour = _LOOKS[self.status]
        text = plain_html(f"{mark} {self.message}")
        if self.details:
            lines = plain_html("\n".join(self.details))
            text += f'<pre style="margin:0.4em 0 0;white-space:pre-wrap">{lines}</pre>'
        return f'<div style="border-left:4px solid {colour};padding:0.3em 0.8em">{text}</div>'


_RIGHT = Feedback("right", "Right.")
_NOT_TRIED = Feedback("not tried", "Not tried yet. Replace the ... and run the cell again.")


@dataclass(frozen=True)
class Exercise:
    """What counts as right, computed only when someone asks.

    Parameters
    ----------
    answer : function
        Gives the right answer: a number, an array, a word, a tuple or dict of those, or a function.
    nudge : str
        What to say about a wrong answer that is none of the `mistakes`.
    mistakes : dict
        For each hint, a function that gives the answer that earns it.
    tolerance : float
        Relative. It allows for rounding, or for Monte Carlo error.
    trials : tuple of argument tuples
        If the answer is a function: what to call it with. A list arrives as an array of floats;
        anything else as a copy of itself.
    hidden : tuple of argument tuples
        Other inputs, on which only `grade` tries the function.
    margin : float
        An absolute tolerance too, as for a value that is read off a figure.
    also : list of functions
        Each gives another answer that is right, such as another word for the same thing.
    explorer : bool
        Whether the student hands in an explorer, made by `explore` from such a function.

    Examples
    --------
    >>> from popkit.course.exercise import Exercise
    >>> double = Exercise(lambda: lambda size: 2 * size, "Multiply.", trials=((2,), (3,)))
    >>> double.check(lambda size: size + 2)
    ✘ Not yet. Multiply.
    Given:     size = 3
    Came back: 5
    Expected:  6
    """

    answer: Callable[[], Any]
    nudge: str
    mistakes: Mapping[str, Callable[[], Any]] = field(default_factory=dict)
    tolerance: float = 0.002
    trials: tuple[Trial, ...] = ()
    hidden: tuple[Trial, ...] = ()
    margin: float = 1e-12
    also: Sequence[Callable[[], Any]] = ()
    explorer: bool = False

    def check(self, attempt: Any) -> Feedback:
        """Judge an attempt. Whatever it is, this does not raise."""
        return self._judge(attempt, self.trials)

    def grade(self, attempt: Any) -> Feedback:
        """As `check`, but a function must also be right on the hidden inputs."""
        return self._judge(attempt, (*self.trials, *self.hidden))

    def _same(self, given: Any, wanted: Any) -> bool:
        return same(given, wanted, self.tolerance, self.margin)

    def _judge(self, attempt: Any, trials: Sequence[Trial]) -> Feedback:
        if has_blank(attempt):
            return _NOT_TRIED
        if not trials:
            return self._judge_value(attempt)
        if not self.explorer:
            return self._judge_function(attempt, trials)
        if not hasattr(attempt, "function"):
            return Feedback("wrong", "Pass the explorer: what explore(...) gives back.")
        feedback = self._judge_function(attempt.function, trials)
        if feedback.status == "right" and attempt.problem:
            return Feedback("wrong", f"The function is right. {attempt.problem}")
        return feedback

    def _judge_value(self, given: Any) -> Feedback:
        wanted = self.answer()
        if any(self._same(given, each) for each in [wanted, *(other() for other in self.also)]):
            return _RIGHT
        for hint, mistake in self.mistakes.items():
            if self._same(given, mistake()):
                return Feedback("wrong", f"Not yet. {hint}")
        if given is None:
            return Feedback("wrong", "That gave None. Is a return, or an =, missing?")
        if isinstance(given, Result):
            return Feedback("wrong", f"That is a whole result, not one part of it. {self.nudge}")
        return Feedback("wrong", f"Not yet. {self._clue(given, wanted)}{self.nudge}")

    def _clue(self, given: Any, wanted: Any) -> str:
        """What can be said about any wrong number, without giving the right one away."""
        numbers, right = as_numbers(given), as_numbers(wanted)
        if right is None:
            return ""
        if numbers is None:
            quoted = isinstance(given, str)
            return f"The answer is made of numbers{', without quotes' if quoted else ''}. "
        if right.size == 1 and numbers.size != 1:
            return "Give a single number. "
        if right.size > 1 and numbers.shape != right.shape:
            table = f", in a table of shape {right.shape}" if right.ndim > 1 else ""
            return f"The answer has {right.size} numbers{table}. "
        if self._same(numbers / 100, right):
            return "That looks like a percentage: give a share, so 0.5 for 50%. "
        if self._same(numbers * 100, right):
            return "That looks like a share: give a percentage, so 50 for 0.5. "
        if right.size > 1 or math.isnan(number := numbers.item()):
            return ""
        if number and any(math.isclose(number, round(right.item(), places)) for places in range(4)):
            return "That is close, but rounded: give more digits. "
        return f"That is too {'high' if number > right.item() else 'low'}. "

    def _judge_function(self, function: Any, trials: Sequence[Trial]) -> Feedback:
        if not callable(function):
            return Feedback("wrong", "Pass the function itself: its name, without brackets.")
        outcomes = _outcomes(function, trials)
        expected = _outcomes(self.answer(), trials)
        others = [_outcomes(other(), trials) for other in self.also]
        if any(all(map(self._same, outcomes, each)) for each in [expected, *others]):
            return _RIGHT
        if is_unfinished(function) or any(map(has_blank, outcomes)):
            return _NOT_TRIED
        first = list(map(self._same, outcomes, expected)).index(False)
        given, wanted = outcomes[first], expected[first]
        details = [f"Given:     {inputs_as_text(trials[first], function)}"]
        if isinstance(given, Exception):
            message = f"Your function raised {what_failed(given, function)}"
            details.insert(0, f"Hint:      {self.nudge}")
        else:
            message = f"Not yet. {self._hint(outcomes, trials, given, wanted)}"
            details.append(f"Came back: {as_text(given)}")
        return Feedback("wrong", message, (*details, f"Expected:  {as_text(wanted)}"))

    def _hint(self, outcomes: list[Any], trials: Sequence[Trial], given: Any, wanted: Any) -> str:
        for hint, mistake in self.mistakes.items():
            if all(map(self._same, outcomes, _outcomes(mistake(), trials))):
                return hint
        if given is None:
            return "That gave None. Is a return missing, or never reached?"
        numbers, right = as_numbers(given), as_numbers(wanted)
        if numbers is not None and right is not None and numbers.size != right.size:
            count = "one number" if right.size == 1 else f"{right.size} numbers"
            return f"It should give {count}, but gives {numbers.size}. {self.nudge}"
        return self.nudge


def _outcomes(function: Callable[..., Any], trials: Sequence[Trial]) -> list[Any]:
    """What the function returns, or raises, on each trial."""
    outcomes = []
    for trial in trials:
        # Copies, so that a function that changes its input cannot spoil the next check.
        inputs = [np.array(a, float) if isinstance(a, list) else copy.deepcopy(a) for a in trial]
        try:
            with np.errstate(all="ignore"):
                outcomes.append(function(*inputs))
        except Exception as error:
            outcomes.append(error)
    return outcomes


class Checker:
    """A lesson's exercises. Call it as `check(number, answer)` or `check("name", answer)`.

    Parameters
    ----------
    *exercises : Exercise
        The numbered ones, from 1.
    named : dict, optional
        The others, by name.
    """

    def __init__(self, *exercises: Exercise, named: Mapping[str, Exercise] | None = None) -> None:
        self.exercises, self.named = exercises, dict(named or {})

    def __getitem__(self, number: int | str) -> Exercise:
        if isinstance(number, str) and self.named:
            require_choice("the exercise's name", number, list(self.named))
            return self.named[number]
        index = require_whole("the exercise number", number, 1, len(self.exercises)) - 1
        return self.exercises[index]

    def __call__(self, number: int | str, attempt: Any) -> Feedback:
        return self[number].check(attempt)
