import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import popkit as pk
from popkit.papers.recovery import WHALE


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


def test_a_sample_size_gives_binomial_and_poisson_errors():
    model = pk.MatrixModel.from_rates([0.5, 0.8], [0.2], [0, 4])
    uncertain = pk.UncertainRates.from_sample_size(model, [200, 100])
    assert_allclose(uncertain.survival, [math.sqrt(0.25 / 200), 0.04])
    assert_allclose(uncertain.maturation, [0.04, 0])  # of the 100 that survived
    assert_allclose(uncertain.fertility, [0, 0.2])


def test_an_impossible_standard_error_names_its_stage():
    with pytest.raises(pk.InputError, match="'mature'"):
        pk.UncertainRates(WHALE, survival=0.2)
