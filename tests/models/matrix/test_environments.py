import json
import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from numpy.testing import assert_allclose

import popkit as pk
from tests.oracles import awkward_matrices, slope

SLOW = pk.MatrixModel([[0, 0, 0.3, 920], [0.05, 0, 0, 0], [0, 0.05, 0, 0], [0, 0, 0.5, 0]])
YEARS = np.array([[[0.1, 2.5], [0.5, 0.8]], [[0.3, 0.2], [0.1, 0.5]]])
CHAINS = [None, [[0.9, 0.2], [0.1, 0.8]], [[0.1, 0.7], [0.9, 0.3]]]
#: A biennial: its two cohorts never mix. Each meets every entry in a quarter of the years.
BIENNIAL = [[[0, 8], [0.5, 0]], [[0, 1], [0.2, 0]]]


def test_a_scalar_environment_has_closed_forms():
    weather = pk.RandomEnvironment([[[2.0]], [[0.5]]], transitions=[[0.9, 0.3], [0.1, 0.7]])
    assert_allclose(weather.probabilities, [0.75, 0.25])
    assert weather.mean_model.growth_rate == pytest.approx(1.625)
    estimate = weather.log_growth_rate(seed=1)
    assert abs(estimate.value - 0.5 * math.log(2)) < 3 * estimate.standard_error
    # The variance of a two-state chain's average, with autocorrelation 0.6.
    spread = 2 * math.log(2) * math.sqrt(0.75 * 0.25 * 1.6 / 0.4 / (2000 * 200))
    assert (estimate.standard_error, estimate.note) == (pytest.approx(spread, rel=0.15), "")
    curve = pk.RandomEnvironment([[[2.0]], [[0.5]]]).quasi_extinction([1], 0.9, 3, 40_000, seed=1)
    assert_allclose(curve["chance"], [0.5, 0.5, 0.625], atol=0.01)


@pytest.mark.parametrize("stay", [0.1, 0.5, 0.9])
def test_tuljapurkar_tracks_autocorrelation(stay):
    models = [[[0.1, 2 * (1 + change)], [0.4 * (1 - change), 0.1]] for change in (-0.04, 0.04)]
    weather = pk.RandomEnvironment(models, transitions=[[stay, 1 - stay], [1 - stay, stay]])
    simulated, steady = weather.log_growth_rate(seed=1), math.log(weather.mean_model.growth_rate)
    # The approximation is of the effect of noise, so that is what must agree.
    effect = pytest.approx(simulated.value - steady, rel=0.05, abs=3 * simulated.standard_error)
    assert weather.tuljapurkar() - steady == effect


def test_identical_years_give_the_matrix_its_own_rates_however_slowly_it_mixes():
    weather = pk.RandomEnvironment([SLOW, SLOW])
    growth, elasticity = weather.log_growth_rate(seed=1), weather.elasticity(101, 20, seed=1)
    assert growth.value == pytest.approx(math.log(SLOW.growth_rate), abs=3 * growth.standard_error)
    assert (round(growth.value, 5), growth.note) == (0.03511, "")
    assert_allclose(elasticity.value, SLOW.elasticity, atol=1e-12)


@settings(max_examples=30)
@given(awkward_matrices())
def test_identical_years_give_log_lambda_for_any_matrix(case):
    model = pk.MatrixModel(case[0])
    weather = pk.RandomEnvironment([model, model])
    if model.growth_rate == 0:
        with pytest.raises(pk.UndefinedError, match="kills every"):
            weather.log_growth_rate(7, 2, seed=1)
    else:
        growth = weather.log_growth_rate(7, 2, seed=1).value
        assert growth == pytest.approx(math.log(model.growth_rate), abs=1e-12)


def test_the_error_owns_the_bias_of_cohorts_that_never_mix():
    growth = pk.RandomEnvironment(BIENNIAL).log_growth_rate(500, 1000, seed=1)
    assert abs(growth.value - math.log(8 * 0.5 * 0.2) / 4) < 3 * growth.standard_error < 0.01
    assert "had not forgotten" in growth.note


def test_the_error_owns_a_kind_of_year_that_no_run_met():
    sticky = [[1 - 1e-9, 1e-5], [1e-9, 1 - 1e-5]]
    weather = pk.RandomEnvironment([[[1.0]], [[0.5]]], transitions=sticky)
    growth = weather.log_growth_rate(100, seed=1)
    truth = weather.probabilities[1] * math.log(0.5)
    assert growth.value == 0 and growth.standard_error == pytest.approx(-truth)
    assert "few spells" in growth.note


def test_the_fastest_group_is_the_one_that_grows_fastest_and_not_the_one_with_the_best_mean():
    weather = pk.RandomEnvironment([[[4, 0], [1, 1.1]], [[0.1, 0], [1, 1.1]]])
    assert weather.log_growth_rate(100, seed=1).value == pytest.approx(math.log(1.1))
    assert_allclose(weather.elasticity(100, seed=1).value, [[0, 0], [0, 1]])


@pytest.mark.parametrize("chain", CHAINS)
def test_growth_equals_a_plain_loop(chain):
    weather, rng = pk.RandomEnvironment(YEARS, transitions=chain), np.random.default_rng(1)
    kind, mix, logs = 0, np.ones(2), []
    for chance in rng.random(40_000):
        kind = int(chance > weather.transitions[0, kind])
        mix = YEARS[kind] @ (mix / mix.sum())
        logs.append(math.log(mix.sum()))
    assert weather.log_growth_rate(500, seed=1).value == pytest.approx(np.mean(logs), abs=0.012)


@pytest.mark.parametrize("chain", CHAINS)
def test_elasticities_equal_a_finite_difference_on_the_same_years(chain):
    def growth(entry, change):
        changed = YEARS.copy()
        changed[:, entry[0], entry[1]] *= math.exp(change)
        return pk.RandomEnvironment(changed, transitions=chain).log_growth_rate(500, 20, 1).value

    result = pk.RandomEnvironment(YEARS, transitions=chain).elasticity(500, 20, seed=1)
    for entry in np.ndindex(2, 2):
        expected = slope(lambda change, entry=entry: growth(entry, change))
        assert result.value[entry] == pytest.approx(expected, abs=4e-4)
    assert result.value.sum() == pytest.approx(1)
    assert (result.standard_error > 1e-5).all() and (result.standard_error < 0.01).all()


def test_a_large_matrix_takes_the_same_steps_as_a_small_one():
    # Spreading each stage evenly over 30 copies of itself changes nothing.
    large = [np.kron(matrix, np.full((30, 30), 1 / 30)) for matrix in YEARS]
    small, copied = (pk.RandomEnvironment(m).log_growth_rate(50, 20, 1) for m in (YEARS, large))
    assert copied.value == pytest.approx(small.value)


def test_elasticities_are_labelled_and_drawn():
    models = [pk.MatrixModel(matrix, ["seed", "adult"]) for matrix in YEARS]
    result = pk.RandomEnvironment(models).elasticity(50, 20, seed=1)
    row = result.to_frame().set_index(["from", "to"]).loc["adult", "seed"]
    assert row.tolist() == [result.value[0, 1], result.standard_error[0, 1]]
    assert "Elasticity" in result.plot().alt


def test_hudsonia_elasticities(reference):
    data = json.loads((reference / "field/oracles.json").read_text())["hudsonia_stoch_sens"]
    matrices = np.array(list(data["matrices"].values()))
    result = pk.RandomEnvironment(matrices).elasticity(seed=1)
    assert_allclose(result.value, data["mean_of_30x1000"]["elasticities"], atol=0.003)
    for entry in (0, 5), (3, 2), (5, 5):
        chosen = np.zeros((6, 6))
        chosen[entry] = 1

        def growth(change, chosen=chosen):
            weather = pk.RandomEnvironment(matrices * np.exp(change * chosen))
            return weather.log_growth_rate(seed=1).value

        assert result.value[entry] == pytest.approx(slope(growth), abs=5e-5)


def test_a_published_tree_that_mixes_slowly(reference):
    records = json.loads((reference / "hard-matrices.json").read_text())
    tree = pk.MatrixModel(next(each for each in records if each["id"] == "compadre-6429")["matA"])
    growth = pk.RandomEnvironment([tree, tree]).log_growth_rate(runs=20, seed=1)
    assert growth.value == pytest.approx(math.log(tree.growth_rate), abs=1e-12)


def test_labels_are_read_by_name():
    good, bad = (pk.MatrixModel(matrix, ["seed", "adult"]) for matrix in YEARS)
    years = {"good": good, "bad": bad}
    for chances in pd.Series({"bad": 0.9, "good": 0.1}), {"bad": 0.9, "good": 0.1}:
        assert_allclose(pk.RandomEnvironment(years, chances).probabilities, [0.1, 0.9])
    frame = pd.DataFrame(CHAINS[1], list(years), list(years)).iloc[::-1]
    weather = pk.RandomEnvironment(years, transitions=frame)
    assert_allclose(weather.transitions, CHAINS[1])
    start, weights = pd.Series({"adult": 5, "seed": 50}), pd.Series({"adult": 1, "seed": 0})
    named = weather.quasi_extinction(start, 3, 10, 300, 1, weights)["chance"]
    assert_allclose(named, weather.quasi_extinction([50, 5], 3, 10, 300, 1, [0, 1])["chance"])
    assert named[-1] > 0


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: pk.RandomEnvironment(YEARS, [0.5, 0.6]), "sum to 1"),
        (lambda: pk.RandomEnvironment([YEARS[0], SLOW]), "model 2 has 4 stages"),
        (lambda: pk.RandomEnvironment(YEARS, transitions=[[0.9, 0.1], [0.4, 0.6]]), "are 'from'"),
        (lambda: pk.RandomEnvironment({"wet": SLOW}, pd.Series({"dry": 1})), "named \\['wet'"),
        (lambda: pk.RandomEnvironment([[[0]], [[2]]]).log_growth_rate(seed=1), "kills every"),
        (lambda: pk.RandomEnvironment([[[0]], [[2]]], [1e-9, 1]).elasticity(), "kills every"),
        (lambda: pk.RandomEnvironment([np.eye(2)]).elasticity(9, 9), "cannot tell apart"),
        (lambda: pk.RandomEnvironment(YEARS).elasticity(10**6), "limit"),
        (lambda: pk.RandomEnvironment(YEARS).log_growth_rate(10**6, 10**6), "limit"),
    ],
)
def test_bad_input_is_named(build, words):
    with pytest.raises(pk.InputError, match=words):
        build()


def test_with_many_runs_the_error_is_mostly_the_bias():
    growth = pk.RandomEnvironment(BIENNIAL).log_growth_rate(2000, 3000, seed=1)
    between_runs = math.log(8) / 2 / math.sqrt(2000 * 3000)  # about, from the fertilities
    assert growth.standard_error > 1.5 * between_runs


def test_an_elasticitys_standard_error_is_its_spread_between_seeds():
    results = [pk.RandomEnvironment(YEARS).elasticity(20, 20, seed) for seed in range(25)]
    spread = np.std([each.value for each in results], axis=0, ddof=1)
    assert_allclose(np.mean([each.standard_error for each in results], axis=0), spread, rtol=0.4)


def test_rounding_counts_whole_individuals():
    shrinking = pk.RandomEnvironment([[[0.6]]])
    curves = [shrinking.quasi_extinction([1], 1, 2, 9, rounded=each) for each in (False, True)]
    assert [curve["chance"].tolist() for curve in curves] == [[1, 1], [0, 1]]


def test_a_series_of_models_names_its_years():
    models = pd.Series({"wet": pk.MatrixModel([[2]]), "dry": pk.MatrixModel([[1]])})
    weather = pk.RandomEnvironment(models, pd.Series({"dry": 0.1, "wet": 0.9}))
    assert weather.mean_model.growth_rate == pytest.approx(1.9)
    with pytest.raises(pk.InputError, match="is labelled"):
        pk.RandomEnvironment(models, pd.Series([0.2, 0.3, 0.5], ["wet", "dry", "dry"]))
    with pytest.raises(pk.InputError, match="must cover the 2 models"):
        pk.RandomEnvironment(models, transitions=0.5)
