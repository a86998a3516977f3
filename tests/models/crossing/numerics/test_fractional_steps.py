import numpy as np
import pytest
from scipy.linalg import fractional_matrix_power

from popkit.models.crossing.numerics.fractional_steps import (
    Interpolation,
    MatrixPower,
    real_power_form,
)


@pytest.mark.parametrize("matrix", [[[1.5, 0.4], [0.3, 0.9]], [[2, 0], [1, 2]], [[1.1, 0], [0, 1]]])
def test_the_fraction_solves_the_papers_equation(matrix):
    matrix, state = np.array(matrix, float), np.array([0.6, 0.37])
    fraction = MatrixPower(real_power_form(matrix, [matrix]), state).fraction
    total = (fractional_matrix_power(matrix, fraction) @ state).sum()
    assert total == pytest.approx(1, abs=1e-12)


@pytest.mark.parametrize("matrix", [[[0, 2], [0.5, 0.3]], [[1, 1], [1, 1]]])
def test_a_negative_or_zero_eigenvalue_has_no_real_power(matrix):
    matrix = np.array(matrix, float)
    assert real_power_form(matrix, [matrix]) is None


def test_interpolation_is_straight_in_log_abundance():
    assert Interpolation(np.array([[8.0]]), np.array([0.5])).fraction == pytest.approx(1 / 3)
