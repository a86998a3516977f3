import numpy as np
import pytest

import popkit as pk
from popkit.models.seedbank.estimates import long_run_growth, mean_of


def test_a_lopsided_sample_says_that_its_error_may_be_too_small():
    rng = np.random.default_rng(1)
    assert mean_of("Seeds", rng.normal(size=100)).note == ""
    for scale in 1, 1e-150:
        assert "use more runs" in mean_of("Seeds", scale * rng.lognormal(0, 2, 100)).note
    assert mean_of("Seeds", np.zeros(100)).note == ""


@pytest.mark.parametrize("years", [20, 2000])
def test_the_error_owns_the_slow_settling_of_a_bank_that_is_never_disturbed(years):
    bank = pk.SeedBank()
    growth = bank.rare_growth_rate(pk.MarkovDisturbance(0), 1, years=years, runs=10)
    truth = bank.survival(bank.edges[-2:].mean())  # in the end, only the deepest seeds are left
    assert abs(growth.value - truth) < 2 * growth.standard_error < 0.01
    assert "not yet settled" in growth.note


def test_the_error_owns_spells_that_no_run_met():
    bank = pk.SeedBank(survival_curve=lambda x: 0.6, germination_curve=lambda x: 0.2)
    growth = bank.rare_growth_rate(pk.MarkovDisturbance(0.001, 1), 1, years=20, runs=20)
    assert growth.value == pytest.approx(0.6)
    assert abs(growth.value - 0.6**0.999 * 8.48**0.001) < 2 * growth.standard_error < 0.01
    assert "few spells" in growth.note and "always disturbed" in growth.note


def test_an_ordinary_growth_rate_has_the_error_of_its_spread_and_no_note():
    bank, regime = pk.SeedBank(cells=10), pk.MarkovDisturbance(0.5, 0.45)
    rates = [bank.rare_growth_rate(regime, seed, years=50, runs=64) for seed in range(40)]
    spread = np.std([each.value for each in rates])
    assert np.mean([each.standard_error for each in rates]) == pytest.approx(spread, rel=0.3)
    assert sum(bool(each.note) for each in rates) <= 1


def test_an_even_sample_is_not_lopsided_wherever_it_lies():
    for middle in 0, 1000:
        assert mean_of("Seeds", middle + np.linspace(-1, 1, 30)).note == ""


def test_the_allowance_for_rare_spells_halves_with_four_times_the_runs():
    def error(runs):
        regime, flat = pk.MarkovDisturbance(0.01, 1), np.zeros(runs)
        return long_run_growth(flat, flat[None], 20, regime, boom=2).standard_error

    assert error(1600) == pytest.approx(error(400) / 2) and error(1600) > 0
