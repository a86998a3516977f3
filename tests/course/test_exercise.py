import numpy as np
import pytest

import popkit as pk
from popkit.course.exercise import Checker, Exercise

check = Checker(
    Exercise(lambda: 0.25, "Halve it twice.", {"Once more.": lambda: 0.5}),
    Exercise(lambda: abs, "Drop the sign.", trials=((-2,), (3,))),
    Exercise(lambda: "nonbreeding", "Name a season."),
)


@pytest.mark.parametrize(
    ("number", "attempt", "status", "words"),
    [
        (1, ..., "not tried", "Replace"),
        (1, [0.2501], "right", "Right"),
        (1, 0.5, "wrong", "Once more"),
        (1, 25, "wrong", "percentage"),
        (1, 0.1, "wrong", "too low. Halve"),
        (1, float("nan"), "wrong", "Halve"),
        (1, [1, 2], "wrong", "single number"),
        (1, 0.2, "wrong", "more digits"),
        (1, "a quarter", "wrong", "without quotes"),
        (1, pk.MatrixModel([[1]]), "wrong", "whole result"),
        (2, lambda x: ..., "not tried", "Replace"),
        (2, lambda x: max(x, -x), "right", "Right"),
        (2, lambda x: None, "wrong", "return"),
        (2, lambda x: 1 / 0, "wrong", "ZeroDivisionError"),
        (2, lambda x: x(1 - x), "wrong", "A product needs its *"),
        (2, lambda x: np.array([x])(0), "wrong", "square brackets"),
        (2, 2, "wrong", "function itself"),
        (3, "Non-breeding season", "right", "Right"),
        (3, 7, "wrong", "Name a season"),
    ],
)
def test_feedback(number, attempt, status, words):
    feedback = check(number, attempt)
    assert feedback.status == status and words in feedback.message


def step(counts, rate):
    return counts.sum(), counts * rate


named = Checker(
    named={
        "step": Exercise(
            lambda: step,
            "Multiply.",
            {"That adds.": lambda: lambda counts, rate: (counts.sum(), counts + rate)},
            trials=(([2, 2], 2), ([1, 3], 0.5)),
            hidden=(([5, 1, 1], 3),),
        ),
        "peak": Exercise(lambda: 47, "Look again.", margin=3),
        "stage": Exercise(lambda: "mature", "Look again.", also=[lambda: "adult"]),
    }
)


def test_a_failed_function_shows_its_first_bad_input_and_both_outputs():
    feedback = named("step", lambda n, r: (n.sum(), n + r))
    assert feedback.message == "Not yet. That adds."
    assert feedback.details == (
        "Given:     n = [1, 3], r = 0.5",
        "Came back: [4, [1.5, 3.5]]",
        "Expected:  [4, [0.5, 1.5]]",
    )
    assert named("step", lambda n, r: [sum(n), [each * r for each in n]]).status == "right"


def test_an_error_is_shown_with_its_line_and_input():
    def broken(counts, rate):
        return counts[5]

    feedback = named("step", broken)
    assert "IndexError" in feedback.message and "return counts[5]" in feedback.message
    assert feedback.details[:2] == ("Hint:      Multiply.", "Given:     counts = [2, 2], rate = 2")
    assert "whole array" in named("step", lambda n, r: 1 if n > r else 0).message


def test_a_skeleton_is_not_tried_until_its_last_blank_is_filled():
    def skeleton(counts, rate):
        total = counts.sum()
        return total, [each * ... for each in counts]

    assert named("step", skeleton).status == "not tried"
    assert named("step", lambda n, r: (n[...].sum(), n * r)).status == "right"


def test_grading_uses_inputs_that_the_check_does_not():
    def learnt(counts, rate):
        return 4, counts * rate

    assert (named("step", learnt).status, named["step"].grade(learnt).status) == ("right", "wrong")
    assert named["step"].grade(step).status == "right"


def test_margins_other_answers_and_unknown_names():
    assert [named("peak", day).status for day in (45, 50, 51)] == ["right", "right", "wrong"]
    assert [named("stage", x).status for x in ("Adult", "calf", 2)] == ["right", "wrong", "wrong"]
    with pytest.raises(pk.InputError, match="'step', 'peak', 'stage'"):
        named("stpe", 1)


def test_a_short_array_is_not_told_about_quotes():
    short = Exercise(lambda: np.sort, "Sort.", trials=(([3, 1, 2],), ([2, 1],)))
    assert "give 3 numbers, but gives 2" in short.check(lambda x: np.sort(x)[1:]).message


def test_a_function_cannot_spoil_the_next_check():
    def spoils(counts):
        counts[:] = 0

    total = Exercise(lambda: np.sum, "Add.", trials=((np.array([1, 2]),),))
    assert total.check(spoils).details[-1] == total.check(spoils).details[-1] == "Expected:  3"
