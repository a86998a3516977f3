import numpy as np
import pytest

import popkit as pk
from popkit.papers.seasons import MODERATE

SEASONS = ["breeding", "nonbreeding"]


def counted(season, rate, error, seed, years=30):
    run, rng = (
        MODERATE.simulate(pk.HabitatLoss(season, rate), 10 + years),
        np.random.default_rng(seed),
    )
    return [
        series[10:] * rng.lognormal(0, error, years) for series in (run.nonbreeding, run.breeding)
    ]


@pytest.mark.parametrize("season", SEASONS)
def test_the_diagnosis_finds_the_season_and_the_rate(season):
    exact = pk.diagnose_season(*counted(season, 0.05, 0, 0))
    assert (exact.verdict, exact.loss_rate.value) == (season, pytest.approx(0.05, rel=0.05))
    for seed in range(4):
        after, before = counted(season, 0.07, 0.1, seed)
        after[[0, 9]] = before[14] = np.nan
        assert pk.diagnose_season(after, before).verdict == season


def test_the_diagnosis_holds_back():
    assert {
        pk.diagnose_season(*counted("breeding", 0, 0.15, seed)).verdict for seed in range(6)
    } == {"no clear decline"}
    rising = np.exp(0.05 * np.arange(25))
    assert pk.diagnose_season(120 * rising, 100 * rising).verdict == "no clear decline"
    after, before = counted("breeding", 0.05, 0.1, 1)
    assert pk.diagnose_season(after[-9:], before[-9:]).verdict == "cannot tell"


def test_the_onset_counts_from_the_first_year_given_and_the_model_is_in_individuals():
    after, before = counted("nonbreeding", 0.05, 0, 0)
    after[:2] = np.nan
    found = pk.diagnose_season(after, before)
    assert found.onset == pytest.approx(9, abs=0.2)
    assert found.model.simulate().breeding[-1] == pytest.approx(204.1, rel=0.01)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: pk.diagnose_season([5] * 5, [4] * 5), "at least 8"),
        (lambda: pk.diagnose_season([5] * 9, [4] * 10), "9 counts and breeding has 10"),
        (lambda: pk.diagnose_season([5] * 9, [-4] * 9), "breeding, value 1"),
    ],
)
def test_bad_input_is_named(build, words):
    with pytest.raises(pk.InputError, match=words):
        build()
