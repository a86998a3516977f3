"""The interval for the rate of habitat loss, among diagnoses that name the right season."""

import popkit as pk
from tests.benchmarks.coverage import row
from tests.benchmarks.diagnosis import synthetic_counts


def rows():
    found = []
    for years, error, count in (12, 0.03, 130), (30, 0.1, 90):
        covered, flagged = [], []
        for series in range(count):
            truth = "nonbreeding" if series % 2 else "breeding"
            counts, rate = synthetic_counts(truth, error, series, years)
            diagnosis = pk.diagnose_season(*counts)
            if diagnosis.verdict == truth:
                covered.append(diagnosis.loss_rate.low <= rate <= diagnosis.loss_rate.high)
                flagged.append(diagnosis.loss_rate.note)
        sample = f"{years} years, {error:.0%} counting error"
        found.append(row("diagnose_season(...).loss_rate", sample, covered, flagged))
    return found
