import numpy as np
import pytest

import popkit as pk
from popkit.models.crossing.numerics.timeline import Timeline


def times(factor, steps=1):
    return [(np.array([[float(factor)]]), steps)]


def test_the_lead_in_and_the_opening_come_before_the_cycle():
    line = Timeline(np.ones(1), 100, True, "first", times(0.5, 3), times(2, 2), [times(1, 2)])
    step, time, _, _ = line.crossing("100")
    assert (step, time) == (15, pytest.approx(5 + np.log2(800)))


def test_a_lasting_crossing_reaches_back_into_the_opening():
    opening = [times(0.1), times(20), times(1)]
    found = [
        Timeline(np.ones(1), 0.5, True, rule, [], times(2), opening).index
        for rule in ("first", "lasting")
    ]
    assert found == [0, 2]


@pytest.mark.parametrize(
    ("factor", "words"), [(0.9, "declines by 10% a step"), (1, "neither grows nor declines")]
)
def test_never_comes_with_the_growth_per_step(factor, words):
    assert words in Timeline(np.ones(1), 2, True, "first", [], times(factor, 4)).crossing("2")[3]


def test_an_underflow_is_not_taken_for_extinction():
    with pytest.raises(pk.InputError, match="1e100"):
        Timeline(np.ones(1), 1, True, "first", times(0.01, 500), times(2)).crossing("1")
