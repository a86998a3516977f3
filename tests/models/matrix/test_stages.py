"""Whatever takes a value for each stage reads it by name, and no result depends on their order."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose

import popkit as pk
from tests.oracles import awkward_matrices

STAGES = ["egg", "young", "adult"]
MODEL = pk.MatrixModel.from_rates([0.3, 0.6, 0.9], [1, 0.4], [0, 0.1, 2], STAGES)
Model = pk.MatrixModel

CALLS = {
    "from_rates": lambda v: (
        Model.from_rates(v(0.3, 0.6, 0.9), v(1, 0.4), v(0, 1, 2), STAGES).matrix
    ),
    "leslie": lambda v: Model.leslie(v(0.3, 0.6), v(0, 1, 2), STAGES).matrix,
    "leslie, living on": lambda v: Model.leslie(v(0.3, 0.6, 0.9), v(0, 1, 2), STAGES).matrix,
    "from_stage_lengths": lambda v: (
        Model.from_stage_lengths(v(1, 2, 5), v(0.3, 0.6, 0.9), v(0, 1, 2), STAGES).matrix
    ),
    "with_mortality": lambda v: MODEL.with_mortality(v(0, 0.1, 0.3)).matrix,
    "project": lambda v: MODEL.project(v(1, 5, 20), 2),
    "Transients": lambda v: pk.Transients(MODEL, v(1, 5, 20)).inertia,
}


def backwards(kind):
    return lambda *values: kind(dict(reversed(list(zip(STAGES, values, strict=False)))))


@pytest.mark.parametrize("kind", [dict, pd.Series])
@pytest.mark.parametrize("call", CALLS)
def test_values_are_read_by_name(call, kind):
    assert_allclose(CALLS[call](backwards(kind)), CALLS[call](lambda *values: list(values)))


@pytest.mark.parametrize("call", CALLS)
def test_other_names_are_refused_if_they_seem_out_of_order(call):
    with pytest.raises(pk.InputError, match="has a value for 'Young'"):
        CALLS[call](lambda *v: pd.Series(v, ["Young", "Egg", "Adult"][: len(v)]))


def test_other_names_are_otherwise_read_in_order_as_in_the_first_release_but_with_a_warning():
    with pytest.warns(pk.DataWarning, match="in the order given"):
        start = MODEL.project(pd.Series([1, 2, 3], ["eggs", "Young", "adult"]), 0)
    assert start.tolist() == [[1, 2, 3]]


def test_rates_lend_their_names_to_a_model_that_is_given_none():
    model = Model.from_rates({"y": 0.4, "a": 0.8}, [1], pd.Series({"a": 3, "y": 0}))
    assert (model.stages, model.matrix.tolist()) == (("y", "a"), [[0, 3], [0.4, 0.8]])
    assert Model.leslie({"y": 0.4}, {"y": 0, "a": 3}).stages == ("y", "a")


def test_names_that_do_not_fit():
    with pytest.raises(pk.InputError, match="no value for 'young'"):
        MODEL.with_mortality({"egg": 0.1, "adult": 0})
    with pytest.raises(pk.InputError, match="no value for 'young'"):
        Model.from_rates({"egg": 0.1, "adult": 0}, [1, 1], [0, 0, 1], STAGES)
    with pytest.raises(pk.InputError, match="twice"):
        MODEL.project(pd.Series([1, 2, 3, 4], [*STAGES, "egg"]), 1)
    with pytest.warns(pk.DataWarning, match="in the order given"):
        assert Model(np.eye(2)).project(pd.Series({"b": 1, "a": 2}), 0).tolist() == [[1, 2]]


def test_numbered_labels_are_names_only_if_the_stages_are_those_numbers():
    by_age = Model(np.eye(2), ["1", "2"])
    assert by_age.project(pd.Series({2: 5, 1: 7}), 0).tolist() == [[7, 5]]
    assert MODEL.project(pd.Series([1, 2, 3], [7, 5, 6]), 0).tolist() == [[1, 2, 3]]


def test_frames_are_read_by_name():
    def frame(matrix, order):
        return pd.DataFrame(matrix, STAGES, STAGES).loc[order, order]

    flipped = STAGES[::-1]
    model = Model.from_parts(frame(MODEL.survival, STAGES), frame(MODEL.fertility, flipped))
    assert model.stages == MODEL.stages
    assert_allclose(model.matrix, MODEL.matrix)
    assert_allclose(Model(frame(MODEL.matrix, flipped), STAGES).matrix, MODEL.matrix)
    assert not pk.ltre(frame(MODEL.matrix, flipped), MODEL).contributions.any()
    assert pk.ltre(MODEL, frame(MODEL.matrix, STAGES)).stages == MODEL.stages
    with pytest.raises(pk.InputError, match="in the order"):
        pk.ltre(Model(MODEL.matrix, ["young", "egg", "old"]), MODEL)


def answers(model, start, first):
    """Each result, with those for each stage or entry put under the stages' names."""
    order = np.argsort([stage[::-1] for stage in model.stages])
    indices, bounds = pk.Transients(model, start), pk.Transients(model)
    for compute in [
        lambda: model.growth_rate,
        lambda: model.stable_stage[order],
        lambda: model.reproductive_value[order],
        lambda: model.elasticity[np.ix_(order, order)],
        lambda: model.net_reproductive_rate,
        lambda: pk.generation_time(model, "parents"),
        lambda: pk.life_expectancy(model, first),
        lambda: pk.age_schedule(model, 5, first)["fertility"],
        lambda: [indices.max_amplification, indices.max_attenuation, indices.reactivity],
        lambda: [bounds.max_amplification, bounds.max_attenuation],
        lambda: indices.keyfitz_delta,
        lambda: [pk.health_report(model).ergodic, len(pk.health_report(model).unreachable)],
    ]:
        try:
            yield compute()
        except pk.UndefinedError:
            yield np.nan


@settings(max_examples=50)
@given(awkward_matrices())
def test_reordering_and_renaming_stages_changes_nothing(case):
    matrix, start, rng = case
    births = matrix * rng.uniform(0.5, 1, matrix.shape)
    order = rng.permutation(len(matrix))
    moved = np.ix_(order, order)
    one = Model.from_parts(matrix - births, births)
    other = Model.from_parts(one.survival[moved], births[moved], stages=[f"x{i}" for i in order])
    pairs = zip(answers(one, start, "stage 1"), answers(other, start[order], "x0"), strict=True)
    for expected, found in pairs:
        if births.any():  # without births, the first stage stands in for the newborn
            assert_allclose(found, expected, rtol=1e-8, atol=1e-12)
