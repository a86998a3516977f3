"""Estimates from seed bank runs, with standard errors that say when they cannot be trusted."""

import math
from dataclasses import replace

import numpy as np

from popkit.models.checks import Array
from popkit.models.results import Estimate
from popkit.models.seedbank.regime import MarkovDisturbance, Regime

_FEW_SPELLS, _FEW_RUNS = 30, 10


def mean_of(name: str, sample: Array) -> Estimate:
    """The mean of the runs. A skewed sample needs more of them: 28 + 25 skewness² is the rule."""
    mean = Estimate.of_mean(name, sample)
    deviations = sample - mean.value
    deviations /= np.abs(deviations).max() or 1  # or the cubes of a dying population underflow
    skewness = np.mean(deviations**3) / (np.mean(deviations**2) ** 1.5 or 1)
    if len(sample) >= 28 + 25 * skewness**2:
        return mean
    note = (
        f"{name}: {len(sample):,} runs are too few for values as lopsided as these, so the "
        "standard error may be too small; use more runs."
    )
    return replace(mean, note=note)


def variance_of(name: str, sample: Array) -> Estimate:
    """The sample variance, with its standard error."""
    correction = len(sample) / max(len(sample) - 1, 1)
    return mean_of(name, (sample - sample.mean()) ** 2 * correction)


def long_run_growth(
    logs: Array, by_cell: Array, years: int, regime: Regime, boom: float
) -> Estimate:
    """λ, from each run's log growth over `years`: in all, and in each depth cell.

    `boom` is the log of how much better a disturbed year can be than a quiet one.
    """
    runs, notes = len(logs), []
    mean = Estimate.of_mean("", logs / years)
    # In the long run, no cell outgrows the whole. One that still does shows how far short we fall.
    leads = (by_cell[np.isfinite(by_cell).all(axis=1)] - logs) / years
    lead, noise = leads.mean(axis=1), leads.std(axis=1, ddof=1) / math.sqrt(runs)
    bias = lead[lead > 3.5 * noise].max(initial=0)
    error = math.hypot(mean.standard_error, bias)
    if bias > mean.standard_error / 2 + 1e-12:
        notes.append(
            "The seeds had not yet settled into their long-run depths, so λ is a little higher "
            "than this. The standard error is widened to allow for that; more years will narrow it."
        )
    if isinstance(regime, MarkovDisturbance) and 0 < regime.frequency < 1:
        h, r = regime.frequency, regime.autocorrelation
        spells = runs * (min(h, 1 - h) + years * h * (1 - h) * (1 - r))
        if spells < _FEW_SPELLS:
            error = math.hypot(error, min(h, 1 - h) * boom / math.sqrt(max(spells, 1)))
            notes.append(
                "The runs met few spells of the rarer kind of year. The standard error is "
                "widened, and is rough; use more runs."
            )
        if r == 1:
            notes.append(
                "At autocorrelation 1 no run ever changes its kind of year, so this is an average "
                "of sites that are always disturbed and sites that never are."
            )
    if runs < _FEW_RUNS:
        notes.append(f"With under {_FEW_RUNS} runs, the standard error is itself uncertain.")
    value = math.exp(mean.value)
    return Estimate("Growth rate when rare", value, value * error, " ".join(notes))
