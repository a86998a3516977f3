import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import popkit as pk


def sampled(regime, years, runs):
    return (
        pk.SeedBank(cells=2)
        .simulate(regime, years, runs, 1, paths=True, engine="numpy")
        .paths.depths
    )


@pytest.mark.parametrize(("h", "r"), [(0.3, 0.6), (0.8, -0.25), (0.5, -0.9)])
def test_the_chain_has_its_frequency_autocorrelation_and_depths(h, r):
    regime = pk.MarkovDisturbance(h, r, 0.7)
    depths = sampled(regime, 300, 500)
    years = depths > 0
    assert_allclose(
        [years.mean(), np.corrcoef(years[:, 1:].flat, years[:, :-1].flat)[0, 1]], [h, r], atol=0.01
    )
    assert_allclose(
        [depths[years].mean(), (depths[years] == 1).mean()],
        [0.7 * (1 - np.exp(-1 / 0.7)), np.exp(-1 / 0.7)],
        atol=0.01,
    )
    again = pk.MarkovDisturbance.from_transitions(regime.stay_disturbed, regime.stay_undisturbed)
    assert_allclose([again.frequency, again.autocorrelation], [h, r])


def test_regimes_share_their_random_numbers():
    rare, common = (sampled(pk.MarkovDisturbance(h), 50, 4) for h in (0.3, 0.6))
    assert_array_equal(rare[rare > 0], common[rare > 0])


def test_the_first_year_is_like_any_other():
    assert (sampled(pk.MarkovDisturbance(0.2, 0.9), 1, 4000) > 0).mean() == pytest.approx(
        0.2, abs=0.02
    )


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: pk.MarkovDisturbance(0.8, -0.5), "from -0.25 to 1"),
        (lambda: pk.MarkovDisturbance.from_transitions(1, 1), "no long-run frequency"),
    ],
)
def test_bad_input_is_named(build, words):
    with pytest.raises(pk.InputError, match=words):
        build()


def test_a_calendar_is_kept_in_every_run_across_chunks_of_years():
    calendar = [1, 1, 0, 1, 0, 0, 0]
    depths = sampled(pk.CalendarDisturbance(calendar, 0.3), 700, 3)
    assert_array_equal(depths > 0, np.tile(calendar, (3, 100)))
    assert_array_equal(
        depths[depths > 0], sampled(pk.MarkovDisturbance(1, 0, 0.3), 700, 3)[depths > 0]
    )


def test_a_calendars_growth_is_that_of_its_product_of_matrices_when_depth_is_irrelevant():
    bank = pk.SeedBank(survival_curve=lambda x: 0.6, germination_curve=lambda x: 0.2)
    dug, quiet = np.array([[0.48, 24], [0.16, 8]]), np.array([[0.6, 30], [0, 0]])
    cycle = np.linalg.eigvals(quiet @ dug @ dug).real.max()
    growth = bank.rare_growth_rate(pk.CalendarDisturbance([1, 1, 0]), 1, years=20, runs=10)
    assert (growth.value, growth.note) == (pytest.approx(cycle ** (1 / 3)), "")


@pytest.mark.parametrize(
    ("calendar", "growth"),
    [
        ([1, 0, 1, 0, 0], 0.69),
        ([1, 1, 0, 0, 0], 0.83),
        ([1] * 4 + [0] * 6, 1.04),
        ([1] * 8 + [0] * 12, 1.25),
    ],
)
def test_at_equal_effort_longer_blocks_grow_faster(calendar, growth):
    found = pk.SeedBank(0.5).rare_growth_rate(pk.CalendarDisturbance(calendar), 1, years=600)
    assert found.value == pytest.approx(growth, abs=0.012)


@pytest.mark.parametrize("calendar", [[], [1, 0.5], [2], "110", [[1, 0]]])
def test_a_calendar_is_ones_and_zeros(calendar):
    with pytest.raises(pk.InputError, match="calendar"):
        pk.CalendarDisturbance(calendar)


@pytest.mark.parametrize("frequency", [0.05, 0.3, 1 / 3, 0.4, 0.45, 0.7, 1])
def test_blocks_of_any_length_spend_the_same_effort(frequency):
    for block in range(1, 17):
        plan = pk.CalendarDisturbance.in_blocks(block, frequency)
        assert plan.frequency == pytest.approx(frequency)
        spells = "".join(map(str, plan.calendar)).replace("0", " ").split()
        assert frequency > 0.5 or {len(spell) for spell in spells} == {block}
    assert pk.CalendarDisturbance.in_blocks(1, 0.4).calendar == (1, 0, 1, 0, 0)
