import importlib.util
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import popkit as pk
from tests.oracles import KernelMatrix

BANK, REGIME = pk.SeedBank(), pk.MarkovDisturbance(0.5, 0.45)
NUMBA = pytest.mark.skipif(not importlib.util.find_spec("numba"), reason="needs the fast extra")
ENGINES = ["numpy", pytest.param("numba", marks=NUMBA)]
#: s₀, c, h, r; then, from an independent implementation with 400 cells and 12,000 runs: the mean
#: at year 1,000, its standard error, the standard deviation, P(< 50) and λ.
CASES = [
    (0.95, 50, 0.5, 0, 1759, 9, 992, 0.000, 1.782),
    (0.95, 50, 0.5, 0.45, 2485, 12, 1304, 0.000, 2.108),
    (0.5, 50, 0.6, 0, 201.7, 2.5, 269, 0.432, 1.800),
    (0.5, 150, 0.5, -0.45, 365, 5, 534, 0.287, 1.804),
]


@pytest.mark.parametrize("engine", ENGINES)
def test_every_path_equals_the_kernel_matrix(engine):
    run = BANK.simulate(REGIME, 120, 3, seed=1, paths=True, engine=engine)
    for profiles, plants, depths in zip(
        run.paths.profiles, run.paths.plants, run.paths.depths, strict=True
    ):
        expected_profiles, expected_plants = zip(*KernelMatrix(BANK).run(depths), strict=True)
        assert_allclose(profiles, expected_profiles, rtol=1e-7, atol=1e-9)
        assert_allclose(plants, expected_plants, rtol=1e-7)
    assert_allclose(
        run.final_seeds, BANK.simulate(REGIME, 120, 3, seed=1, engine=engine).final_seeds
    )


@NUMBA
def test_results_do_not_depend_on_engine_threads_or_other_runs():
    plain = BANK.simulate(REGIME, 300, 700, seed=5, engine="numpy").final_seeds
    for threads in (1, 3):
        assert_allclose(
            BANK.simulate(REGIME, 300, 700, 5, engine="numba", threads=threads).final_seeds,
            plain,
            rtol=1e-10,
        )
    assert_allclose(BANK.simulate(REGIME, 300, 70, seed=5).final_seeds, plain[:70], rtol=1e-10)
    rates = [BANK.rare_growth_rate(REGIME, 1, years=50, engine=e).value for e in ("numpy", "numba")]
    assert rates[0] == pytest.approx(rates[1], rel=1e-10)


@pytest.mark.parametrize(("s0", "c", "h", "r", "mean", "error", "spread", "risk", "growth"), CASES)
def test_the_reference_table(s0, c, h, r, mean, error, spread, risk, growth):
    bank, regime = pk.SeedBank(s0, c), pk.MarkovDisturbance(h, r)
    run, rare = bank.simulate(regime, 1000, 8192, seed=1), bank.rare_growth_rate(regime, seed=1)
    assert abs(run.mean.value - mean) < 3 * np.hypot(error, run.mean.standard_error) + 0.01 * mean
    assert abs(run.variance.value - spread**2) < 4 * run.variance.standard_error + 0.02 * spread**2
    assert abs(run.quasi_extinction().value - risk) < 0.02
    assert abs(rare.value - growth) < 3 * rare.standard_error + 0.01 * growth


@pytest.mark.parametrize("case", CASES)
def test_the_default_mesh_is_within_one_percent(case):
    bank, regime = pk.SeedBank(*case[:2]), pk.MarkovDisturbance(*case[2:4])
    default, fine = (
        each.simulate(regime, 100, 512, 1).mean.value for each in (bank, replace(bank, cells=400))
    )
    assert default == pytest.approx(fine, rel=0.01)


@settings(max_examples=25)
@given(st.integers(2, 80), st.floats(0.001, 5), st.integers(0, 999))
def test_mixing_conserves_seeds(cells, depth, seed):
    inert = pk.SeedBank(survival_curve=lambda x: 1, germination_curve=np.zeros_like, cells=cells)
    run = inert.simulate(pk.MarkovDisturbance(0.8, 0, depth), 30, 5, seed, engine="numpy")
    assert_allclose(run.final_seeds, 5000 + 15 * 50, rtol=1e-12)
    assert run.final_profile.min() >= 0


def test_growth_rates_and_per_capita_rates_have_closed_forms_when_depth_is_irrelevant():
    bank = pk.SeedBank(survival_curve=lambda x: 0.6, germination_curve=lambda x: 0.2)
    always = pk.MarkovDisturbance(1)
    assert bank.rare_growth_rate(always, 1, years=50, runs=2).value == pytest.approx(
        0.6 * 0.8 + 0.2 * 0.8 * 50
    )
    # Undisturbed, the top cell holds the most: its own density of 1 and one plant's seeds.
    top = 1 + KernelMatrix(bank).landing[0] * 50 / bank.edges[1]
    finite = bank.finite_growth_rate(pk.MarkovDisturbance(0), 1, runs=2).value
    assert finite == pytest.approx((top * 0.6**151) ** (1 / 150))
    run = bank.simulate(always, 1, 2, 1)
    rates = [run.per_capita(rate)[0] for rate in ("germination", "survival", "seed production")]
    assert_allclose(rates, [0.2, 0.6, 750 / 5750])


def test_memory_does_not_grow_with_years():
    peaks = []
    for years in (600, 6000):
        tracemalloc.start()
        BANK.simulate(REGIME, years, 64, seed=1, engine="numpy")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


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


def test_the_estimate_counts_transitions_and_its_intervals_cover():
    records = (sampled(pk.MarkovDisturbance(0.4, 0.5), 2000, 40) > 0).astype(float)
    before, after = records[0, :-1], records[0, 1:]
    counted = after[before == 1].mean() - after[before == 0].mean()
    assert pk.estimate_regime(records[0]).autocorrelation.value == pytest.approx(counted, abs=2e-3)
    records[np.random.default_rng(1).random(records.shape) < 0.4] = np.nan
    assert pk.estimate_regime(records[0]).autocorrelation.value == pytest.approx(0.5, abs=0.07)
    fits = [pk.estimate_regime(record[:150]) for record in records]
    assert sum(fit.frequency.low < 0.4 < fit.frequency.high for fit in fits) >= 34
    assert sum(fit.autocorrelation.low < 0.5 < fit.autocorrelation.high for fit in fits) >= 34
    assert max(fit.autocorrelation.high - fit.autocorrelation.low for fit in fits) < 0.7
    assert pk.estimate_regime([1, 0] * 10).regime().autocorrelation == pytest.approx(-1, abs=1e-4)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: pk.MarkovDisturbance(0.8, -0.5), "from -0.25 to 1"),
        (lambda: pk.MarkovDisturbance.from_transitions(1, 1), "no long-run frequency"),
        (lambda: pk.SeedBank(survival_curve=lambda x: 2 * x), r"survival_curve\(0.5"),
        (lambda: pk.SeedBank(survival_curve=lambda x: 1 if x > 0.5 else 0), "array of depths"),
        (lambda: BANK.simulate(REGIME, 10**5, 500, paths=True), "limit"),
        (lambda: BANK.simulate(REGIME, 10**7, 10**5), "limit"),
        (lambda: BANK.simulate(REGIME, 2, 2).paths, "paths=True"),
        (lambda: pk.SeedBank(0).rare_growth_rate(REGIME, 1), "lost every seed"),
        (lambda: pk.estimate_regime([1, 1, 1, 1]), "no autocorrelation"),
        (lambda: pk.estimate_regime([1, 0, 2, 1]), "value 3"),
        (lambda: pk.estimate_regime([1, None, 0, None, 1, None, 1]), "even number"),
    ],
)
def test_bad_input_is_named(build, words):
    with pytest.raises(pk.InputError, match=words):
        build()
