"""Fruit flies that lose habitat in one season.

Burant, J. B. & Norris, D. R. (2023). Demographic signals of population decline and time to
extinction in a seasonal, density-dependent model. Theoretical Ecology.
doi:10.1007/s12080-023-00562-4
"""

from dataclasses import replace

import numpy as np

from popkit.models.checks import Array
from popkit.models.results import Table
from popkit.models.seasonal.model import SEASONS, HabitatLoss, SeasonalRicker
from popkit.papers.claim import Claim

PAPER, LESSON = "Burant & Norris 2023", 2

WEAK = SeasonalRicker(1.3, 227, -0.033, -84.5)
MODERATE = SeasonalRicker(2.0, 227, -0.051, -84.5)
STRONG = SeasonalRicker(2.65, 227, -0.069, -84.5)
#: The laboratory estimates of Betini et al. (2013), from which the other three are scaled.
EXPERIMENTAL = SeasonalRicker(2.24, 227, -0.0568, -84.5)
STRENGTHS = {"weak": WEAK, "moderate": MODERATE, "strong": STRONG}
LOSS_RATES = (0.02, 0.05, 0.1, 0.2, 0.25)
#: Generations to extinction under breeding habitat loss, at each of `LOSS_RATES`.
PUBLISHED_TIMES = (19, 11, 7, 4, 3)
READINGS = {"as printed": False, "compounding": True}

#: Means and standard errors of 25 control populations, at weak, moderate and strong crowding.
_CONTROLS: dict[str, tuple[str, list[float], list[float]]] = {
    "breeding": ("breeding abundance", [206, 200, 199], [2.48, 3.89, 2.51]),
    "nonbreeding": ("non-breeding abundance", [233, 247, 276], [3.20, 5.54, 26.5]),
    "reproduction": ("per capita reproduction", [1.13, 1.28, 2.07], [0.004, 0.04, 0.40]),
    "survival": ("non-breeding survival", [0.884, 0.791, 0.757], [0.003, 0.006, 0.02]),
}


def extinction_time(model: SeasonalRicker, season: str, rate: float, compounding: bool) -> float:
    """Generations of habitat loss to extinction, in a run long enough to see it."""
    loss = HabitatLoss(season, rate, compounding=compounding)
    return float(model.simulate(loss, generations=400).extinction_time)


def extinction_times(season: str, compounding: bool) -> Array:
    """A row for each of `STRENGTHS` and a column for each of `LOSS_RATES`."""
    return np.array(
        [
            [extinction_time(model, season, rate, compounding) for rate in LOSS_RATES]
            for model in STRENGTHS.values()
        ]
    )


def extinction_table(season: str = "breeding") -> Table:
    """Extinction times under both readings, and the published ones where there are any."""
    rows: list[list[object]] = [["published", *PUBLISHED_TIMES]] if season == "breeding" else []
    for reading, compounding in READINGS.items():
        times = extinction_times(season, compounding).tolist()
        rows += [[f"{reading}, {name}", *row] for name, row in zip(STRENGTHS, times, strict=True)]
    header = ["loss per generation", *(f"{rate:.0%}" for rate in LOSS_RATES)]
    return Table(f"Generations to extinction under {season} habitat loss", header, rows)


def one_season_varied(season: str) -> dict[str, SeasonalRicker]:
    """Figure 5: each strength of crowding in this season, with the other season moderate."""
    rate = f"{season}_rate"
    return {name: replace(MODERATE, **{rate: getattr(m, rate)}) for name, m in STRENGTHS.items()}


def claims() -> list[Claim]:
    """The paper's claims, computed."""
    controls = [model.replicate(runs=5000, seed=1) for model in STRENGTHS.values()]
    rows = []
    for series, (name, published, errors) in _CONTROLS.items():
        means = [getattr(run, series)[:, 20:].mean() for run in controls]
        note = "Tolerance: two published standard errors (25 replicates; ours has 5,000)."
        if series == "survival":
            note += " They are printed with a % sign, but read here as proportions."
        title = f"Control {name}: weak, moderate, strong"
        rows.append(Claim.number(title, "Results", published, means, 2 * np.array(errors), note))
    for reading, compounding in READINGS.items():
        rows += _reading_claims(reading, compounding)
    losing = MODERATE.simulate(HabitatLoss("nonbreeding", 0.1), generations=30)
    capacity = MODERATE.nonbreeding_capacity * 0.9 ** np.maximum(np.arange(30) - 19, 0)
    # Equation 2.2 rearranged: -log(survival) = (r / K)(N - K).
    crowding = -np.log(losing.survival) / (losing.nonbreeding - capacity)
    ratio = float(crowding[-1] / crowding[19])
    rows.append(
        Claim.number(
            "r / K in the non-breeding season after 10 generations of 10% loss, relative to before",
            "equation 4.2",
            1,
            ratio,
            0.01,
            "The text says that the equations hold it constant.",
        )
    )
    return rows


def _reading_claims(reading: str, compounding: bool) -> list[Claim]:
    breeding, nonbreeding = (extinction_times(season, compounding) for season in SEASONS)
    guess = "Compounding is our guess at the authors' code, which we have not seen."
    guess = guess if compounding else ""

    def listed(times: Array) -> str:
        pairs = zip(STRENGTHS, times, strict=True)
        return "; ".join(f"{name} {', '.join(f'{t:.0f}' for t in row)}" for name, row in pairs)

    def varied(season: str) -> list[float]:
        models = one_season_varied(season).values()
        return [extinction_time(model, "nonbreeding", 0.1, compounding) for model in models]

    changes = []
    for season in SEASONS:
        run = MODERATE.simulate(HabitatLoss(season, 0.1, compounding=compounding))
        changes += [rates[24] / rates[18] - 1 for rates in (run.reproduction, run.survival)]
    return [
        Claim.finding(
            f"Generations to extinction, breeding loss of 2 to 25%, {reading}",
            "Figure 4a",
            ", ".join(map(str, PUBLISHED_TIMES)),
            listed(breeding),
            (np.abs(breeding - PUBLISHED_TIMES) <= 1).all(),
            f"Tolerance: one generation. {guess}".strip(),
        ),
        Claim.finding(
            f"The same for non-breeding loss, {reading}",
            "Figure 4b",
            "always earlier",
            listed(nonbreeding),
            (nonbreeding < breeding).all(),
            f"Earlier in {(nonbreeding < breeding).sum()} of {breeding.size} cases.",
        ),
        Claim.finding(
            f"Stronger breeding density dependence, 10% non-breeding loss, {reading}",
            "Figure 5",
            "earlier extinction",
            varied("breeding"),
            varied("breeding")[0] > varied("breeding")[2],
        ),
        Claim.finding(
            f"Stronger non-breeding density dependence, the same loss, {reading}",
            "Figure 5",
            "no effect",
            varied("nonbreeding"),
            np.ptp(varied("nonbreeding")) == 0,
        ),
        Claim.finding(
            f"Reproduction and survival under breeding, then non-breeding loss, {reading}",
            "Figures 2 and 3",
            "down, up; up, down",
            ", ".join(f"{change:+.0%}" for change in changes),
            (np.sign(changes) == [-1, 1, 1, -1]).all(),
            "Five generations into 10% loss, moderate crowding.",
        ),
    ]
