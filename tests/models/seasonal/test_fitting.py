import math

import numpy as np
import pytest
from scipy.stats import multivariate_normal

import popkit as pk
from popkit.models.seasonal.fitting import Parameters, prediction_errors


@pytest.mark.parametrize("season", ["breeding", "nonbreeding"])
def test_the_true_parameters_forecast_exact_counts_exactly(season):
    run = pk.SeasonalRicker(1.5, 3, -0.2, -2).simulate(pk.HabitatLoss(season, 0.1, 6), 15, 1)
    counts = np.log([run.nonbreeding, run.breeding]).T.ravel().tolist()
    counts[7] = math.nan
    truth = Parameters(1.5, 0.5, 0.2, 0.1, 0.3, 4, **{f"{season}_loss": -math.log(0.9)})
    assert prediction_errors(truth, counts) == pytest.approx([0] * 28, abs=1e-12)


def test_without_crowding_the_filter_gives_the_likelihood_of_a_random_walk():
    counts = np.random.default_rng(1).normal(size=12)
    steps = np.arange(1, 12)

    def exact(ratio):
        shape = 1 + ratio * np.minimum.outer(steps, steps) + np.eye(11)
        moves = counts[1:] - counts[0]
        scale = moves @ np.linalg.solve(shape, moves) / 11
        return -2 * multivariate_normal(cov=scale * shape).logpdf(moves)

    def filtered(ratio):
        errors = prediction_errors(Parameters(0, 0, 0, 0, ratio), counts.tolist())
        return 11 * math.log(np.square(errors).sum())

    assert filtered(2) - filtered(0.1) == pytest.approx(exact(2) - exact(0.1))
