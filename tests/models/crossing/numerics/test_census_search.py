import numpy as np
import pytest

from popkit.models.crossing.numerics.census_search import CensusSearch, on_target, power


@pytest.mark.parametrize("census", [0, 1, 95, 96, 97, 192, 1000, 123_456])
def test_a_crossing_is_found_on_either_side_of_a_blocks_edge(census):
    rate = 1.0001
    rising = CensusSearch(np.array([[rate]]), np.array([rate ** (0.5 - census)]), above=True)
    falling = CensusSearch(np.array([[1 / rate]]), np.array([rate ** (census - 0.5)]), above=False)
    assert [rising.first(), rising.lasting(), falling.first(), falling.lasting()] == [census] * 4


def test_only_rounding_counts_as_a_tie():
    assert on_target(np.array([1 - 1e-14, 1 - 1e-9]), above=True).tolist() == [True, False]
    assert on_target(np.array([1 + 1e-14, 1 + 1e-9]), above=False).tolist() == [True, False]


def test_a_power_is_exact_until_it_would_overflow():
    assert power(np.array([[3.0]]), 11) == 3**11
    assert np.isfinite(power(np.array([[3.0]]), 10**9))
