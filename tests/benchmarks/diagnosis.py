"""How often diagnose_season is right, on synthetic series whose truth is known."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

import numpy as np

import popkit as pk

SERIES, YEARS = 200, 30
VERDICTS = ("breeding", "nonbreeding", "cannot tell", "no clear decline")
#: Series with no trend, but with runs of high and low years.
DRIFTS = ("none, with runs of bad weather", "none, with drifting counts")


def runs_of_luck(rng, years, persistence, spread):
    """An autoregressive series that has no trend."""
    luck = [rng.normal(0, spread)]
    for _ in range(years - 1):
        luck.append(persistence * luck[-1] + rng.normal(0, spread * np.sqrt(1 - persistence**2)))
    return np.array(luck)


def synthetic_counts(truth, counting_error, series, years=YEARS):
    """One made-up species, counted with lognormal error: its two counts, and its rate of loss."""
    rng = np.random.default_rng([2024, series])
    r_b, k_b = rng.uniform(0.8, 2.3), rng.uniform(500, 5000)
    r_nb = -rng.uniform(0.03, 0.2)
    k_nb = r_nb * k_b / rng.uniform(0.05, 0.3)
    rate, onset = rng.uniform(0.02, 0.1), rng.integers(years // 6, years // 2)
    luck = rng.normal(0, 0.03, (30 + years, 2))
    if truth == DRIFTS[0]:
        for season in luck.T:
            season += runs_of_luck(rng, len(luck), rng.uniform(0.6, 0.9), rng.uniform(0.05, 0.25))
    counts, n = [], k_b / 2
    for year, (summer, winter) in enumerate(luck, start=-30):
        left = (1 - rate) ** max(year - onset, 0)
        h_b, h_nb = (left if truth == season else 1 for season in VERDICTS[:2])
        autumn = n * np.exp(r_b * h_b * (1 - n / (k_b * h_b)) + summer)
        n = autumn * np.exp(r_nb * (2 - h_nb) * (1 - autumn / (k_nb * h_nb)) + winter)
        counts.append((autumn, n))
    if truth == DRIFTS[1]:  # no Ricker model at all
        drift = runs_of_luck(rng, years, rng.uniform(0.7, 0.95), rng.uniform(0.15, 0.5))
        counts = np.outer(np.exp(drift), [k_b, 0.75 * k_b])
    return np.round(counts[-years:] * rng.lognormal(0, counting_error, (years, 2))).T, rate


def trial(truth, counting_error, series):
    counts, _ = synthetic_counts(truth, counting_error, series)
    return {"verdict": pk.diagnose_season(*counts).verdict}


def diagnosis():
    """The share of each verdict, by the true cause and the counting error."""
    grid = {
        "truth": [*VERDICTS[:2], "none", *DRIFTS],
        "counting_error": [0.05, 0.1, 0.2],
        "series": range(SERIES),
    }
    with ProcessPoolExecutor(mp_context=get_context("spawn")) as pool:
        table = pk.sweep(trial, grid, executor=pool)
    assert not any(table["error"]), set(table["error"])
    rows = []
    for first in range(0, len(table), SERIES):
        verdicts = table["verdict"][first : first + SERIES]
        shares = [f"{(verdicts == verdict).mean():.1%}" for verdict in VERDICTS]
        rows.append((table["truth"][first], f"{table['counting_error'][first]:.0%}", *shares))
    header = ["true loss", "counting error", *VERDICTS]
    return pk.Table(f"Verdicts on {SERIES} synthetic series of {YEARS} years a row", header, rows)


BENCHMARKS = [diagnosis]
