"""Whatever takes a value for each stage reads names, if it is given any."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import popkit as pk

BIRD = pk.MatrixModel.from_rates([0.4, 0.8], [1], [0, 0.8], stages=["young", "adult"])
ROW, ROWS = [0, 0.15], [[0, 0.1], [0.02, 0.05]]
BACKWARDS = {"adult": 0.15, "young": 0}
FRAME = pd.DataFrame({"adult": [0.1, 0.05], "young": [0, 0.02]})
NAMED = {
    "Series": (pd.Series(BACKWARDS), ROW),
    "dict": (BACKWARDS, ROW),
    "DataFrame": (FRAME, ROWS),
    "DataFrame with named days": (FRAME.set_axis(["day 0", "day 1"]), ROWS),
    "Series cut from a longer table": (pd.Series(ROW, [7, 8]), ROW),
    "Series cut from a sorted table": (pd.Series(ROW, [8, 7]), ROW),
    "dict of lists": (FRAME.to_dict("list"), ROWS),
    "list of Series": ([FRAME.iloc[0], FRAME.iloc[1, ::-1]], ROWS),
    "list of dicts": (FRAME.to_dict("records"), ROWS),
    "Series without names": (pd.Series(ROW), ROW),
    "DataFrame without names": (pd.DataFrame(ROWS), ROWS),
}


def crossing(mortality, model=BIRD):
    return pk.threshold_time(model, pk.PeriodicDisturbance(3, mortality), [40, 60], 200, warn=False)


def answers(mortality):
    regime, found = pk.PeriodicDisturbance(3, mortality), crossing(mortality)
    goal = pk.ManagementGoal(BIRD, mortality, [40, 60], 200, steps=16)
    return [
        regime.growth_rate(BIRD),
        replace(regime, period=5).damping_ratio(BIRD),
        *regime.project(BIRD, [40, 60], 7)[-1],
        found.time,
        *found.trajectory(5).total,
        *found.sensitivity_to_rates().elasticity,
        found.sensitivity_to_intensity().sensitivity,
        found.sensitivity_to_intensity(slope=mortality).sensitivity,
        found.sensitivity_to_period().sensitivity,
        goal.strongest_intensity(3),
    ]


@pytest.mark.parametrize(("named", "plain"), NAMED.values(), ids=NAMED)
def test_names_give_what_a_list_in_the_models_order_does(named, plain):
    assert_allclose(answers(named), answers(plain))


def test_a_goals_function_may_return_names():
    def strongest(dose):
        return pk.ManagementGoal(BIRD, dose, [40, 60], 200, 30).strongest_intensity(2)

    assert strongest(lambda e: pd.Series({"adult": e, "young": 0})) == strongest([0, 1])
    assert strongest(lambda e: {"adult": e, "young": 0}) == strongest([0, 1]) != strongest([1, 0])


def test_a_slope_is_read_by_name_and_never_guessed():
    right = crossing(ROW).sensitivity_to_intensity(slope=[1, 2]).sensitivity
    named = {"adult": 2, "young": 1}
    assert crossing(ROW).sensitivity_to_intensity(slope=named).sensitivity == right
    with pytest.raises(pk.InputError, match="slope has no names"):
        crossing(BACKWARDS).sensitivity_to_intensity(slope=[1, 2])
    with pytest.warns(pk.DataWarning, match="in the order given"):
        unnamed = crossing({"young": 0, "adult": 0.15}, pk.MatrixModel(BIRD.matrix))
        assert unnamed.sensitivity_to_intensity(slope=named).sensitivity == pytest.approx(right)


def test_a_model_without_names_takes_values_in_the_order_given():
    with pytest.warns(pk.DataWarning, match="in the order given"):
        assert crossing({"a": 0, "b": 0.15}, pk.MatrixModel(BIRD.matrix)).time == crossing(ROW).time


def test_numbers_can_be_names():
    ages = pk.MatrixModel(BIRD.matrix, stages=[1, 2])
    assert crossing(pd.Series({2: 0.15, 1: 0}), ages).time == crossing(ROW).time


def test_a_regime_shows_its_names():
    frame = pk.PeriodicDisturbance(2, [0.15, 0], stages=["adult", "young"]).to_frame()
    assert frame["adult"].tolist() == [0.15]


@pytest.mark.parametrize(
    ("mortality", "words"),
    [
        ({"Adult": 0.15, "young": 0}, "needs one for each of"),
        ({"adult": 0.15}, "needs one for each of"),
        (pd.Series([0, 0.1], ["adult", "adult"]), "twice"),
        ([BACKWARDS, [0, 0.1]], "same stages"),
        ({"adult": [0.1, 0.2], "young": 0}, "equal length"),
        ({"adult": 15, "young": 0}, "write 90% as 0.9"),
        ({"adult": "high", "young": 0}, "real numbers"),
        (pd.Series({"adult": np.nan, "young": 0}), "finite"),
        ({}, "mortality"),
        (FRAME.T, "turn it with .T"),
        ({1: 0.15, 0: 0}, "needs one for each of"),
    ],
)
def test_names_that_do_not_fit_are_refused(mortality, words):
    with pytest.raises(pk.InputError, match=words):
        crossing(mortality)
    with pytest.raises(pk.InputError, match=words):
        pk.ManagementGoal(BIRD, mortality, [40, 60], 200, 30)


def test_columns_that_a_file_only_numbered_are_read_in_order():
    with pytest.warns(pk.DataWarning, match="in the order given"):
        assert crossing(pd.DataFrame(ROWS, columns=["1", "2"])).time == crossing(ROWS).time
