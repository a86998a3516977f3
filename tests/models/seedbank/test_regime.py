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
