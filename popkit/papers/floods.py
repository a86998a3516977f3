"""River invertebrates under floods, and a savanna grass under fire.

McMullen, L. E., De Leenheer, P., Tonkin, J. D. & Lytle, D. A. (2017). High mortality and enhanced
recovery: modelling the countervailing effects of disturbance on population dynamics. Ecology
Letters 20, 1566-1575.
"""

from dataclasses import replace

import numpy as np

from popkit.models.checks import Array, require_between
from popkit.models.logistic.model import DisturbedLogistic, LogisticRun
from popkit.models.results import Table
from popkit.papers.claim import Claim

PAPER, LESSON = "McMullen et al. 2017", 1

#: Table 1. Time is in days, magnitude in m³/s, and abundance in % of the most possible.
MAYFLY = DisturbedLogistic(
    growth_rate=0.23,
    susceptibility=0.02,
    baseline_capacity=40,
    disturbed_capacity=100,
    succession_rate=0.01,
    min_magnitude=5,
    half_saturation=100,
)
DRAGONFLY = replace(MAYFLY, growth_rate=0.08, susceptibility=0.01)
OSTRACOD = replace(
    MAYFLY, growth_rate=0.16, susceptibility=0.05, baseline_capacity=100, disturbed_capacity=40
)
SPECIES = {"mayfly": MAYFLY, "dragonfly": DRAGONFLY, "ostracod": OSTRACOD}

#: Andropogon semiberbis, by the year, with g = 0.02 read per year and read per month.
GRASS_PER_YEAR = DisturbedLogistic(
    growth_rate=0.2251,
    susceptibility=0,
    baseline_capacity=0,
    disturbed_capacity=100,
    succession_rate=0.02,
    fixed_mortality=0.26,
)
GRASS_PER_MONTH = replace(GRASS_PER_YEAR, succession_rate=0.24)
FIRE_INTERVALS = range(1, 21)

#: Table 2 of the paper, from three releases on the Bill Williams River, Arizona. After the flood,
#: days and site, each species has predicted/observed/standard error; * is the paper's mark for a
#: prediction outside the 95% interval.
_TABLE_2 = """
68.8  21-23 Alamo   56/66/43 -        20/9/9
68.8  21-23 Rankin  59/52/23 12/17/13 -
68.8  21-23 Mineral 56/44/13 17/3/2*  17/0/0*
29.2  1-2   Alamo   9/10/3   -        6/43/20
29.2  1-2   Rankin  18/9/5   41/29/17 53/9/6
29.2  1-2   Mineral 34/4/1*  8/5/3    13/37/12
29.2  12-13 Alamo   38/29/19 -        27/50/22
29.2  12-13 Rankin  44/16/4* 46/62/13 53/4/2*
29.2  12-13 Mineral 49/12/3* 15/14/4  45/17/11
64.85 1-3   Alamo   0/0/0    -        1/3/1
64.85 1-3   Rankin  5/4/1    22/6/3*  0/1/1
64.85 1-3   Mineral 18/23/7  8/19/5   0/1/1
64.85 16    Alamo   9/0/0*   -        9/3/1*
64.85 16    Rankin  43/11/2* 38/5/2*  4/0/0*
64.85 16    Mineral 53/6/3*  18/41/33 1/2/1
64.85 33-34 Alamo   51/0/0*  -        54/3/1*
64.85 33-34 Rankin  56/28/4* 51/13/5* 39/14/11
64.85 33-34 Mineral 57/63/20 36/34/14 13/0/0*
"""


def field_test() -> Table:
    """The paper's Table 2, one row for each prediction, with both ways of scoring it."""
    rows = []
    for flood, days, site, *cells in map(str.split, _TABLE_2.strip().splitlines()):
        for species, cell in zip(SPECIES, cells, strict=True):
            if cell != "-":
                predicted, observed, error = map(int, cell.rstrip("*").split("/"))
                hits = not cell.endswith("*"), abs(predicted - observed) <= 1.96 * error
                rows.append((float(flood), days, site, species, predicted, observed, error, *hits))
    header = [
        "flood",
        "days",
        "site",
        "species",
        "predicted",
        "observed",
        "SE",
        "unstarred",
        "within 1.96 SE",
    ]
    return Table("Field test: Table 2 of McMullen et al. (2017)", header, rows)


def burn(grass: DisturbedLogistic, interval: float, years: float = 50) -> LogisticRun:
    """Grass that starts at 100 and burns every `interval` years from year 0, mid-month."""
    end = require_between("years", years, 1, 10_000)
    fires = np.arange(0, end, require_between("interval", interval, 0.1))
    months = (np.arange(12 * end) + 0.5) / 12
    return grass.simulate(np.column_stack([fires, np.ones(len(fires))]), months, initial=100)


def mean_by_fire_interval(grass: DisturbedLogistic) -> Array:
    """The mean abundance over 50 years at each of `FIRE_INTERVALS`."""
    return np.array([burn(grass, interval).population.mean() for interval in FIRE_INTERVALS])


def best_single_flood(species: DisturbedLogistic) -> tuple[float, float, float]:
    """The flood size and day that give the largest population, and that population."""
    from scipy.optimize import minimize

    fit = minimize(lambda x: -float(species.response(*np.abs(x))), [200, 60], method="Nelder-Mead")
    return float(fit.x[0]), float(fit.x[1]), float(-fit.fun)


def _best_series(species: DisturbedLogistic, wait: float) -> tuple[int, float, float]:
    counts, totals = np.arange(1, 11)[:, None], np.arange(0, 1001, 25)
    surface = species.response(totals / counts, wait, counts)
    row, column = divmod(int(surface.argmax()), len(totals))
    return row + 1, float(totals[column]), float(surface.max())


def claims() -> list[Claim]:
    """The paper's claims, computed."""
    rows = []
    for name, (size, day, peak) in {"mayfly": (298, 47, 68), "dragonfly": (236, 60, 60)}.items():
        best, there = best_single_flood(SPECIES[name]), float(SPECIES[name].response(size, day))
        note = f"On day {day} it is {there:.2f}, against {best[2]:.2f} at the peak."
        rows += [
            Claim.number(
                f"Best single flood, {name}: m³/s and population",
                "Figure 1",
                [size, peak],
                best[::2],
                1,
            ),
            Claim.number(f"Day of that peak, {name}", "Figure 1", day, best[1], 1, note),
        ]
    mayfly, dragonfly = _best_series(MAYFLY, 20), _best_series(DRAGONFLY, 100)
    return [
        *rows,
        Claim.number(
            "Mayfly, 20 days after a series: floods and total m³/s",
            "Figure 3",
            [10, 400],
            mayfly[:2],
            0,
            f"Population {mayfly[2]:.2f}; totals are searched in steps of 25.",
        ),
        Claim.finding(
            "Dragonfly, 100 days after a series",
            "Figure 3",
            "8-10 floods, 400-700 in total",
            f"{dragonfly[0]} floods, {dragonfly[1]:.0f} in total",
            8 <= dragonfly[0] <= 10 and 400 <= dragonfly[1] <= 700,
            f"Population {dragonfly[2]:.2f}.",
        ),
        *_field_claims(),
        *_fire_claims(),
    ]


def _field_claims() -> list[Claim]:
    table = field_test()
    unstarred, inside, count = table["unstarred"], table["within 1.96 SE"], len(table)
    excess = table["predicted"] - table["observed"]
    return [
        Claim.unpublished(
            "The predictions of the field test",
            "Table 2",
            f"{count} values",
            "none",
            "The abundances before each flood are unpublished.",
        ),
        Claim.number(
            "% inside the interval, by the table's asterisks",
            "Table 2",
            62,
            100 * unstarred.mean(),
            1,
            f"{unstarred.sum()} of {count}.",
        ),
        Claim.number(
            "% inside the interval, by mean ± 1.96 SE",
            "Table 2",
            62,
            100 * inside.mean(),
            1,
            f"{inside.sum()} of {count}. Wider t intervals for small samples are our guess at the "
            "cause.",
        ),
        Claim.finding(
            "The model over-predicts",
            "Discussion",
            "in every case",
            f"{(excess < 0).sum()} of {count} predictions are too low",
            (excess > 0).all(),
            f"{(excess[~unstarred] > 0).sum()} of the {(~unstarred).sum()} starred rows are too "
            "high, which may be what is meant.",
        ),
    ]


def _fire_claims() -> list[Claim]:
    rows = []
    for reading, grass in {"year": GRASS_PER_YEAR, "month": GRASS_PER_MONTH}.items():
        best, second = (FIRE_INTERVALS[i] for i in np.argsort(-mean_by_fire_interval(grass))[:2])
        left = grass.simulate([(0, 1)], [3]).capacity[0]
        note = (
            f"{second} years is next. Capacity is {left:.0f}% after 3 years; the text says about "
            "50%."
        )
        rows.append(
            Claim.finding(
                f"Best fire interval, with g per {reading}",
                "Figure 4",
                "3-4 years",
                f"{best} years",
                best in (3, 4),
                note,
            )
        )
    gentle = replace(GRASS_PER_MONTH, fixed_mortality=0.13)
    full, half = (burn(grass, 1, 300).population[-1] for grass in (GRASS_PER_MONTH, gentle))
    return [
        *rows,
        Claim.finding(
            "Yearly fire", "Figure 4", "collapse", f"{full:.2g} left after 300 years", full < 1e-3
        ),
        Claim.finding(
            "Yearly fire at half intensity",
            "Discussion",
            "persistence",
            f"{half:.1f} left after 300 years",
            half > 1,
            "Read as half the mortality.",
        ),
    ]
