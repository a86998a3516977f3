import math

import numpy as np
import pytest
from scipy.stats import f, multivariate_normal

import popkit as pk
from popkit.models.seasonal.fitting import Parameters, fit, loss_interval, prediction_errors
from tests.benchmarks.diagnosis import synthetic_counts


@pytest.mark.parametrize("season", ["breeding", "nonbreeding"])
def test_the_true_parameters_forecast_exact_counts_exactly(season):
    run = pk.SeasonalRicker(1.5, 3, -0.2, -2).simulate(pk.HabitatLoss(season, 0.1, 6), 15, 1)
    counts = np.log([run.nonbreeding, run.breeding]).T.ravel().tolist()
    counts[7] = math.nan
    truth = Parameters(1.5, 0.5, 0.2, 0.1, 0.3, 4, **{f"{season}_loss": -math.log(0.9)})
    assert prediction_errors(truth, counts) == pytest.approx([0] * 28, abs=1e-12)


def test_near_a_steady_state_the_filter_gives_the_exact_gaussian_likelihood():
    # Each season's crowding cancels its rate at a count of 1, so small departures are linear.
    counts = 1e-6 * np.random.default_rng(1).normal(size=12)
    counts[0] = 0

    def steady(ratio, summer, winter, persistence):
        return Parameters(0.6, 0.6, -0.2, 0.2, ratio, 0, 0, 0, summer, winter, persistence)

    def exact(p):
        seasons = np.arange(1, 12)
        kept = np.cumprod(np.where(seasons % 2, 0.8, 0.4))
        effect = np.tril(np.outer(kept, 1 / kept))  # of each season's luck on each later count
        exposure = np.where(seasons % 2, p.nonbreeding_weather, p.breeding_weather)
        weather = p.persistence ** np.abs(np.subtract.outer(seasons, seasons))
        luck = p.noise_ratio * np.eye(11) + np.outer(exposure, exposure) * weather
        shape = np.outer(kept, kept) + effect @ luck @ effect.T + np.eye(11)
        scale = counts[1:] @ np.linalg.solve(shape, counts[1:]) / 11
        return -2 * multivariate_normal(cov=scale * shape).logpdf(counts[1:])

    def filtered(p):
        return 11 * math.log(np.square(prediction_errors(p, counts.tolist())).sum())

    calm = steady(0.1, 0, 0, 0)
    for other in steady(2, 0, 0, 0), steady(0.3, 2, 0.5, 0.8):
        difference = exact(other) - exact(calm)
        assert filtered(other) - filtered(calm) == pytest.approx(difference, abs=1e-3)


def test_the_ends_of_the_interval_are_where_an_f_test_rejects():
    seen, _ = synthetic_counts("breeding", 0.02, 1, years=16)
    counts = np.log(seen / seen[1, 0]).T.ravel().tolist()
    start = Parameters(1.5, 1.3, 0.1, 0.1, 0.3, 4, breeding_loss=0.05)
    best = fit(counts, [start], ["onset", "breeding_loss"])
    spare = best.degrees_of_freedom
    assert spare == 31 - 8
    for end in loss_interval(counts, best, "breeding_loss"):
        held = fit(counts, [best.parameters._replace(breeding_loss=end)], ["onset"])
        ratio = spare * math.expm1((held.deviance - best.deviance) / spare)
        assert 0.03 < f(1, spare).sf(ratio) < 0.07
