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
        (2, 2, "wrong", "function itself"),
        (3, "Non-breeding season", "right", "Right"),
        (3, 7, "wrong", "Name a season"),
    ],
)
def test_feedback(number, attempt, status, words):
    feedback = check(number, attempt)
    assert feedback.status == status and words in feedback.message
