"""`RandomEnvironment`: its growth rate, elasticities and risk."""

import math

import numpy as np

import popkit as pk
from tests.benchmarks.coverage import row
from tests.benchmarks.coverage.seed_bank import judged

YEARS = [[[0.1, 2.5], [0.5, 0.8]], [[0.3, 0.2], [0.1, 0.5]]]
SLOW = np.array([[0, 0, 0.3, 920], [0.05, 0, 0, 0], [0, 0.05, 0, 0], [0, 0, 0.5, 0]])
INDEPENDENT = pk.RandomEnvironment(YEARS)
MARKOV = pk.RandomEnvironment(YEARS, transitions=[[0.9, 0.2], [0.1, 0.8]])
STICKY = pk.RandomEnvironment(YEARS, transitions=[[0.999, 0.004], [0.001, 0.996]])


def growth_rates():
    call = "RandomEnvironment.log_growth_rate"
    slow = pk.RandomEnvironment([SLOW, SLOW * [1, 1, 1, 0.5]])
    cases = [
        ("independent years", INDEPENDENT, 20, 20, 200),
        ("Markov years", MARKOV, 500, 200, 150),
        ("spells of 1,000 years", STICKY, 100, 200, 150),
        ("slow mixing", slow, 200, 50, 60),
    ]
    for name, weather, steps, runs, trials in cases:
        truth = weather.log_growth_rate(10_000, 500, seed=0).value
        results = [weather.log_growth_rate(steps, runs, n + 1) for n in range(trials)]
        yield judged(call, f"{name}, {runs} runs of {steps} steps", results, truth)
    biennial = pk.RandomEnvironment([[[0, 8], [0.5, 0]], [[0, 1], [0.2, 0]]])
    results = [biennial.log_growth_rate(500, 200, seed) for seed in range(40)]
    yield judged(call, "periodic matrices, 200 runs of 500 steps", results, math.log(0.8) / 4)
    rare = pk.RandomEnvironment([[[1.0]], [[0.1]]], [0.9995, 0.0005])
    results = [rare.log_growth_rate(100, 20, seed) for seed in range(100)]
    yield judged(call, "a catastrophe that is seldom met", results, 0.0005 * math.log(0.1))


def elasticities():
    for name, weather in ("independent", INDEPENDENT), ("Markov", MARKOV):
        truth = weather.elasticity(5000, 1000, seed=0).value
        for steps, runs in (20, 20), (300, 100):
            results = [weather.elasticity(steps, runs, n + 1) for n in range(100)]
            covered = [np.abs(e.value - truth) <= 1.96 * e.standard_error for e in results]
            sample = f"{name} years, {runs} runs of {steps} steps, each entry"
            flagged = [each.note for each in results]
            yield row("RandomEnvironment.elasticity", sample, np.ravel(covered), flagged)


def risks():
    # Doubling or halving from 1, the chance of having been below 1 within three steps is 5 in 8.
    coin = pk.RandomEnvironment([[[2.0]], [[0.5]]])
    for runs in 30, 5000:
        tables = [coin.quasi_extinction([1], 0.9, 3, runs, seed) for seed in range(400)]
        covered = [table["low"][-1] <= 0.625 <= table["high"][-1] for table in tables]
        flagged = [table.note for table in tables]
        yield row("RandomEnvironment.quasi_extinction", f"{runs:,} runs", covered, flagged)


def rows():
    return [*growth_rates(), *elasticities(), *risks()]
