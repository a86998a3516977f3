import os
import subprocess
import sys
import tracemalloc

import pytest
from numpy.testing import assert_allclose

from tests.lessons import ROOT
from tests.models.seedbank.test_model import BANK, NUMBA, REGIME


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


def test_memory_does_not_grow_with_years():
    peaks = []
    for years in (600, 1800):
        tracemalloc.start()
        BANK.simulate(REGIME, years, 64, seed=1, engine="numpy")
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


@pytest.mark.parametrize("failure", ["ImportError", "OSError"])
def test_a_numba_that_cannot_be_imported_leaves_numpy_and_no_threads(failure, tmp_path):
    (tmp_path / "numba.py").write_text(f"raise {failure}('built for another NumPy')")
    program = """
import threading, popkit as pk
threading.Thread.start = None
bank, regime = pk.SeedBank(), pk.MarkovDisturbance(0.5, 0.45)
print(bank.simulate(regime, 5, 600, seed=1).mean.value)
bank.rare_growth_rate(regime, 1, years=5)
bank.simulate(regime, 5, 5, engine="numba")
"""
    path = {"PYTHONPATH": os.pathsep.join([str(tmp_path), str(ROOT)])}
    done = subprocess.run(
        [sys.executable, "-c", program], env=os.environ | path, capture_output=True, text=True
    )
    expected = BANK.simulate(REGIME, 5, 600, seed=1, engine="numpy").mean.value
    assert float(done.stdout) == pytest.approx(expected)
    last = done.stderr.splitlines()[-1]
    assert "InputError" in last and "built for another NumPy" in last
