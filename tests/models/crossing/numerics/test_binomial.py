import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from popkit.models.crossing.numerics.binomial import _tables, cumulative_chances, tabled_binomial


@pytest.mark.parametrize("chance", [0, 1e-7, 0.022, 0.5, 0.9777, 1])
def test_the_tables_hold_the_binomial_distribution(chance):
    cumulative, trials = cumulative_chances(chance), np.r_[0:32, 0:1024:32][:, None]
    assert_allclose(cumulative, stats.binom.cdf(np.arange(1024), trials, chance), atol=1e-12)
    for row, outcomes in zip(cumulative, _tables(chance)[1].reshape(64, -1), strict=True):
        slots = np.flatnonzero(outcomes >= 0)
        assert len(slots) > 850
        for within in (1e-9, 1 - 1e-9):
            assert (row.searchsorted((slots + within) / 1024) == outcomes[slots]).all()


@pytest.mark.parametrize("chance", [0.022, 0.47, 0.92])
def test_draws_follow_it(chance):
    rng = np.random.default_rng(1)
    for most in (5, 1024, 5000):
        trials = rng.integers(most, size=50_000)
        drawn = tabled_binomial(rng, trials, chance)
        assert ((drawn >= 0) & (drawn <= trials)).all()
        # A random point within each draw's own step of the distribution function is uniform.
        law = stats.binom(trials, chance)
        points = law.cdf(drawn) - rng.random(len(drawn)) * law.pmf(drawn)
        assert stats.kstest(points, "uniform").pvalue > 0.001


def test_certain_outcomes():
    rng, trials = np.random.default_rng(1), np.arange(1024)
    assert (tabled_binomial(rng, trials, 1.0) == trials).all()
    assert not tabled_binomial(rng, trials, 0.0).any()


def test_the_first_number_past_the_tables():
    assert (tabled_binomial(np.random.default_rng(1), np.full(500, 1024), 1.0) == 1024).all()
