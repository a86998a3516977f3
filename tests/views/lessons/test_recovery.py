import re
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import popkit as pk
from popkit.papers.recovery_parameters import GULF, WHALE, spill
from popkit.views.lessons import recovery as show


def widths(ax):
    return np.array([bar.get_width() for bar in ax.patches])


def test_twice_as_severe_and_twice_as_long_both_double_the_wait():
    explorer = show.explore_spill()
    for preset in "twice as severe", "twice as long":
        explorer.reset()
        explorer.set(**explorer.presets[preset])
        assert int(re.search(r"year (\d+)", explorer.readout)[1]) == pytest.approx(126, abs=3)


def test_mature_females_save_most_in_all_and_juveniles_most_for_each():
    explorer = show.explore_rescue()
    explorer.set(shielded=100)
    _, whole, each = explorer.figure.axes
    assert WHALE.stages[widths(whole).argmax()] == "mature"
    assert_allclose(widths(each), [0.164, 0.210, 0.170, 0.162, 0.173], atol=5e-4)


@pytest.mark.parametrize(
    ("vulnerability", "juveniles_lead"), [([2, 2, 1, 1, 1], True), ([1] * 5, False)]
)
def test_thirty_juveniles_are_the_best_thirty_only_if_they_are_more_vulnerable(
    vulnerability, juveniles_lead
):
    shares, mortality = np.diag(30 / (381 * WHALE.stable_stage)), 0.05 * np.array(vulnerability)
    rescued = [WHALE.with_mortality(mortality * (1 - share)) for share in shares]
    best = np.argmin([pk.recovery_time(WHALE, each, 10).time for each in rescued])
    assert (WHALE.stages[best] == "juvenile") == juveniles_lead


def test_the_slope_fits_a_small_change_and_not_a_large_fall():
    explorer = show.explore_slope()

    def true_and_forecast(change):
        explorer.set(change=change)
        return explorer.figure.axes[0].lines[2].get_ydata() - np.array(spill().time)

    assert_allclose(*true_and_forecast(1e-5), rtol=1e-3)
    assert explorer.presets["a large fall"]["change"] == pytest.approx(-0.018)
    assert true_and_forecast(-0.018)[0] > -5 * true_and_forecast(0.018)[0] > 0


def test_a_remnant_has_every_fate():
    explorer = show.explore_chance()
    explorer.set(females=10)
    runs, back, _, gone = map(int, re.findall(r"\d+", explorer.readout))
    assert 0 < gone < 25 and runs - back - gone > 10


def test_the_date_of_a_second_spill_moves_the_lowest_point_and_not_the_recovery():
    explorer, found = show.explore_second_spill(), []
    for preset in explorer.presets.values():
        explorer.set(**preset)
        found.append(list(map(int, re.findall(r"\d+", explorer.readout))))
    (early_low, _, early_year, _), (late_low, _, late_year, _) = found
    assert early_low < 0.7 * late_low and {early_year, late_year} <= {125, 126}
    explorer.set(gap=60, size=0)
    assert "year 63, against 63" in explorer.readout


def test_figure_4_shows_the_range_that_its_exercise_asks_for():
    band = show.figure_4().figure.axes[0].collections[0].get_paths()[0].vertices
    assert band[band[:, 0] == 100, 1].max() == pytest.approx(125.9, abs=0.05)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"model": WHALE.with_mortality(0.02)}, "assumption A2"),
        ({"severity": 0.001}, "assumption A2"),
        ({"severity": 0.6}, "largest vulnerability"),
        ({"vulnerability": [1, 2]}, "one for each stage"),
    ],
)
def test_a_scenario_that_the_lesson_cannot_draw_is_refused(changes, words):
    with pytest.raises(pk.InputError, match=words):
        replace(GULF, **changes)
