import numpy as np
import pytest
from numpy.testing import assert_allclose

import popkit as pk
from popkit.papers.recovery import WHALE
from popkit.papers.thresholds import SALMON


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


def test_the_indices_of_a_matrix_worked_by_hand():
    # λ = 2, w = (0.8, 0.2) and v = (5/6, 5/3); the columns of A / λ sum to 0.75 and 2.
    model = pk.MatrixModel([[1, 4], [0.5, 0]])
    bounds, even = pk.Transients(model), pk.Transients(model, [3, 3])
    assert_allclose([bounds.first_step_attenuation, bounds.reactivity], [0.75, 2])
    assert_allclose([bounds.max_attenuation, bounds.max_amplification], [0.75, 2])
    assert_allclose(bounds.inertia_bounds, [5 / 6, 5 / 3])
    assert_allclose([even.keyfitz_delta, even.inertia], [0.3, 1.25])
    assert_allclose([even.first_step_attenuation, even.reactivity], 1.375)
    with pytest.raises(pk.UndefinedError, match="give initial"):
        _ = bounds.keyfitz_delta


def test_accuracy_stops_once_growth_is_steady():
    # From the first stage the total is 2 - 2⁻ᵗ. Step 6 is the first to add under 1%.
    model = pk.MatrixModel([[0.5, 0], [1, 1]])
    assert pk.Transients(model, [1, 0], 0.01).max_amplification == pytest.approx(2 - 2**-6)
    assert pk.Transients(model, [1, 0]).max_amplification == pytest.approx(2)
    with pytest.raises(pk.InputError, match="accuracy"):
        pk.Transients(model, accuracy=5)
