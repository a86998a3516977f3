import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import popkit as pk
from popkit.models.seedbank.soil import bury_seeds


@settings(max_examples=25)
@given(st.integers(2, 80), st.floats(0.001, 5), st.integers(0, 999))
def test_mixing_conserves_seeds(cells, depth, seed):
    inert = pk.SeedBank(survival_curve=lambda x: 1, germination_curve=np.zeros_like, cells=cells)
    run = inert.simulate(pk.MarkovDisturbance(0.8, 0, depth), 30, 5, seed, engine="numpy")
    assert_allclose(run.final_seeds, 5000 + 15 * 50, rtol=1e-12)
    assert run.final_profile.min() >= 0


def test_burial_levels_the_seeds_above_the_depth_and_leaves_the_rest():
    bank = pk.SeedBank(cells=4)
    seeds, width = np.array([[90.0], [6], [3], [20]]), np.diff(bank.edges)
    level = (90 * width[0] + 6 * width[1]) / bank.edges[2]
    bury_seeds(bank._soil, seeds, bank.edges[2:3])
    assert_allclose(seeds[:, 0], [level, level, 3, 20])
