"""How often diagnose_season is right, on synthetic series whose truth is known."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

import popkit as pk

SERIES, YEARS = 200, 30
VERDICTS = ("breeding", "nonbreeding", "cannot tell", "no clear decline")


def trial(truth, counting_error, series):
    """One made-up species, with good and bad years, counted with lognormal error."""
    rng = np.random.default_rng([2024, series])
    r_b, k_b = rng.uniform(0.8, 2.3), rng.uniform(500, 5000)
    r_nb = -rng.uniform(0.03, 0.2)
    k_nb = r_nb * k_b / rng.uniform(0.05, 0.3)
    rate, onset = rng.uniform(0.02, 0.1), rng.integers(5, 15)
    counts, n = [], k_b / 2
    for year in range(-30, YEARS):
        left = (1 - rate) ** max(year - onset, 0)
        h_b, h_nb = (left if truth == season else 1 for season in VERDICTS[:2])
        luck = np.exp(rng.normal(0, 0.03, 2))
        autumn = n * np.exp(r_b * h_b * (1 - n / (k_b * h_b))) * luck[0]
        n = autumn * np.exp(r_nb * (2 - h_nb) * (1 - autumn / (k_nb * h_nb))) * luck[1]
        counts.append((autumn, n))
    seen = np.round(counts[-YEARS:] * rng.lognormal(0, counting_error, (YEARS, 2)))
    found = pk.diagnose_season(*seen.T)
    covered = found.verdict == truth and found.loss_rate.low <= rate <= found.loss_rate.high
    return {"verdict": found.verdict, "covered": covered}


def diagnosis():
    """The share of each verdict, by the true cause and the counting error."""
    grid = {
        "truth": [*VERDICTS[:2], "none"],
        "counting_error": [0.05, 0.1, 0.2],
        "series": range(SERIES),
    }
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        table = pk.sweep(trial, grid, executor=pool)
    assert not any(table["error"]), set(table["error"])
    rows = []
    for first in range(0, len(table), SERIES):
        truth, error = table["truth"][first], table["counting_error"][first]
        verdicts, covered = (table[n][first : first + SERIES] for n in ("verdict", "covered"))
        right = (verdicts == truth).sum()
        shares = [f"{(verdicts == verdict).mean():.1%}" for verdict in VERDICTS]
        rows.append(
            (truth, f"{error:.0%}", *shares, f"{covered.sum() / right:.0%}" if right else "")
        )
    header = ["true loss", "counting error", *VERDICTS, "interval holds the rate"]
    return pk.Table(f"Verdicts on {SERIES} synthetic series of {YEARS} years a row", header, rows)


BENCHMARKS = [diagnosis]
