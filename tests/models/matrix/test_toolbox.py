import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import popkit as pk
from popkit.papers.recovery import WHALE
from popkit.papers.thresholds import SALMON, WASP

LESLIE = pk.MatrixModel.leslie([0.5, 0.4], [0, 2, 3])


def test_the_health_report():
    assert pk.health_report(WHALE) == type(pk.health_report(WHALE))(
        True, True, True, (), (), (), ()
    )
    assert not pk.health_report(pk.MatrixModel([[0, 2], [1, 0]])).primitive
    survival = [[0, 0, 0, 0], [0.5, 0.5, 0.7, 0], [0, 0, 0.5, 0], [0, 0.2, 0, 1]]
    model = pk.MatrixModel.from_parts(
        survival, np.outer([1, 0, 0, 0], [0, 3, 0, 0]), stages=list("abcd")
    )
    report = pk.health_report(model)
    assert (report.irreducible, report.ergodic) == (False, False)
    assert (report.unreachable, report.dead_ends, report.never_die) == (("c",), ("d",), ("d",))
    assert report.warnings == ("survival is above 1 for 'c' (1.2)",)
    for normal in (SALMON, WASP, LESLIE):
        assert "transposed" in pk.health_report(normal.matrix.T).warnings[0]
        assert not pk.health_report(normal.matrix).warnings


def test_life_history_equals_the_life_table():
    schedule, growth = pk.age_schedule(LESLIE), LESLIE.growth_rate
    assert_allclose([schedule["survivorship"], schedule["fertility"]], [[1, 0.5, 0.2], [0, 2, 3]])
    assert_allclose([LESLIE.net_reproductive_rate, pk.life_expectancy(LESLIE)], [1.6, 1.7])
    assert pk.life_expectancy(LESLIE, "stage 2") == pytest.approx(1.4)
    assert pk.generation_time(LESLIE) == pytest.approx(math.log(1.6) / math.log(growth))
    assert pk.generation_time(LESLIE, "parents") == pytest.approx(
        2 * 1.0 / growth**2 + 3 * 0.6 / growth**3
    )
    assert pk.generation_time(pk.MatrixModel.leslie([0.5, 0.4], [0, 1, 2.5])) == pytest.approx(2.5)
    assert "split" in dict(pk.summary(WHALE.matrix).rows)["net reproductive rate R0"]


@pytest.mark.parametrize("model", [WHALE, SALMON, pk.MatrixModel.leslie([0.1, 0.5], [0, 0, 30])])
def test_transients_equal_a_long_projection(model):
    start = np.arange(1.0, len(model.stages) + 1)
    totals = (
        pk.MatrixModel(model.matrix / model.growth_rate)
        .project(start / start.sum(), 120_000)
        .sum(axis=1)
    )
    indices = pk.Transients(model, start)
    found = indices.reactivity, indices.max_amplification, indices.max_attenuation, indices.inertia
    assert_allclose(found, [totals[1], totals.max(), totals.min(), totals[-12:].mean()], rtol=1e-6)


def test_an_ltre_adds_up():
    result = pk.ltre(WHALE.with_mortality([0.1, 0, 0.02, 0, 0]), WHALE)
    assert result.contributions.sum() == pytest.approx(result.difference, rel=1e-3)
    assert not result.contributions[:, [1, 3, 4]].any()


def test_a_scalar_environment_has_closed_forms():
    weather = pk.RandomEnvironment([[[2.0]], [[0.5]]], transitions=[[0.9, 0.3], [0.1, 0.7]])
    assert_allclose(weather.probabilities, [0.75, 0.25])
    estimate = weather.log_growth_rate(seed=1)
    assert abs(estimate.value - 0.5 * math.log(2)) < 3 * estimate.standard_error < 0.01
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


def test_uncertain_rates_have_their_means_and_errors():
    uncertain = pk.UncertainRates(WHALE, survival=0.01, maturation=0.03, fertility=0.02)
    models = uncertain.sample(3000, seed=1)
    survival = np.array([model.survival.sum(axis=0) for model in models])
    assert_allclose(survival.std(axis=0), 0.01, rtol=0.06)
    assert_allclose(np.mean([model.matrix for model in models], axis=0), WHALE.matrix, atol=2e-3)
    # The delta method, with one uncertain rate.
    interval = pk.UncertainRates(WHALE, fertility=0.002).growth_rate(3000, seed=1)
    assert (interval.high - interval.low) / 2 == pytest.approx(
        1.96 * 0.002 * WHALE.sensitivity[0, 2], rel=0.06
    )


def test_uncertain_times():
    sure, unsure = (pk.UncertainRates.from_sample_size(WHALE, n) for n in (10**5, 100))
    narrow = sure.recovery_time(0.05, 10, draws=100, seed=1)
    assert 0.9 * narrow.value < narrow.low < narrow.value < narrow.high < 1.1 * narrow.value
    assert unsure.recovery_time(0.05, 10, draws=100, seed=1).high == math.inf
    harvest, start = pk.PeriodicDisturbance(1, [0.05] * 5), np.full(5, 20)
    interval = unsure.threshold_time(harvest, start, 10, "below", draws=100, seed=1)
    assert (
        interval.low
        < interval.value
        == pk.threshold_time(WHALE, harvest, start, 10, "below").time
        < interval.high
    )


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: pk.RandomEnvironment([WHALE, WHALE], [0.5, 0.6]), "sum to 1"),
        (lambda: pk.RandomEnvironment([WHALE, WASP]), "model 2 has 4 stages"),
        (
            lambda: pk.RandomEnvironment([WHALE] * 2, transitions=[[0.9, 0.1], [0.4, 0.6]]),
            "columns are 'from'",
        ),
        (lambda: pk.RandomEnvironment([[[0]], [[2]]]).log_growth_rate(seed=1), "kills every"),
        (lambda: pk.UncertainRates(WHALE, survival=0.2), "'mature'"),
        (lambda: pk.Transients(WHALE).keyfitz_delta, "give initial"),
    ],
)
def test_bad_input_is_named(build, words):
    with pytest.raises(pk.InputError, match=words):
        build()
