import numpy as np
import pytest

import popkit as pk
from popkit.course.primer import check
from popkit.views import explore


def hunted(catch, start=10, growth=1.2):
    history = [start]
    while len(history) <= 20:
        history.append(max(0, growth * history[-1] - catch))
    return np.array(history)


RIGHT = [
    ("first blank", 45),
    ("last count", [52, 33]),
    ("a loop", 215),
    ("count the bad years", 3.0),
    ("next year", lambda size, growth, catch: -catch + growth * size),
    ("yearly growth", lambda counts: [counts[i] / counts[i - 1] for i in range(1, len(counts))]),
    ("mend it", lambda counts: counts[len(counts) - 1] - counts[0]),
    ("read a log axis", ("b", 1e3)),
    ("slope", lambda curve, time, run: (curve(time) - curve(time + run)) / -run),
    ("matrix by hand", lambda A, counts: tuple((A * counts).sum(axis=1))),
    ("elasticity", lambda A, row, column: pk.MatrixModel(A).elasticity[row, column]),
    (1, 419),
    (2, np.array([[0, 40], [2 / 100, 1 / 2]])),
    (3, 0.27),
    (3, 0.269),
]
WRONG = [
    ("first blank", 40),
    ("a loop", 100),
    ("next year", lambda size, growth, catch: 105),
    ("next year", lambda size, growth, catch: print(size * growth - catch)),
    ("yearly growth", lambda counts: [2, 1.5]),
    ("mend it", lambda counts: counts[len(counts)] - counts[0]),
    ("read a log axis", ("B", 100)),
    ("slope", lambda curve, time, run: curve(time) / time),
    ("matrix by hand", lambda A, counts: A * counts),
    ("elasticity", lambda A, row, column: pk.MatrixModel(A).sensitivity[row, column]),
    (3, 0.3),
    (3, 0.26),
]


@pytest.mark.parametrize(("name", "answer"), RIGHT)
def test_a_natural_answer_is_right(name, answer):
    assert check[name].grade(answer).status == "right"


@pytest.mark.parametrize(("name", "answer"), WRONG)
def test_a_lazy_answer_is_wrong(name, answer):
    assert check(name, answer).status == "wrong"


def test_the_explorer_is_wanted_and_not_just_its_function():
    assert check("harvest explorer", explore(hunted, catch=(0, 4, 0.1))).status == "right"
    assert check("harvest explorer", hunted).status == "wrong"
