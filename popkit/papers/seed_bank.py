"""Wild sunflower and its seed bank, when disturbed years come in runs.

Eager, E. A., Pilson, D., Alexander, H. M. & Tenhumberg, B. (2017). Assessing the influence of
temporal autocorrelations on the population dynamics of a disturbance specialist plant population
in a random environment. The American Naturalist 190, 570-583. doi:10.1086/692911
"""

from dataclasses import dataclass
from functools import cache, partial
from typing import Any

import numpy as np

from popkit.models.checks import Array
from popkit.models.results import Estimate, Table
from popkit.models.seedbank.model import SeedBank
from popkit.models.seedbank.regime import MarkovDisturbance
from popkit.models.seedbank.runs import PER_CAPITA, variance_of
from popkit.models.sweep import sweep
from popkit.papers.claim import Claim

PAPER, LESSON = "Eager et al. 2017", 5

SURVIVALS, FECUNDITIES = (0.5, 0.95), (50, 150)
FREQUENCIES = (0.4, 0.5, 0.6, 0.7, 0.8)
MEAN_DEPTHS = (0.14, 0.31, 0.48, 0.66, 0.83)
#: The paper's main study. Its 30 frequencies are "evenly spaced between 0 and 1".
WHOLE_GRID = {
    "max_survival": SURVIVALS,
    "frequency": np.linspace(0, 1, 32)[1:-1].tolist(),
    "mean_depth": MEAN_DEPTHS,
    "autocorrelation": (-0.75, -0.45, -0.15, 0.0, 0.15, 0.45, 0.75),
}


@dataclass(frozen=True)
class StudySize:
    """How much to simulate for each scenario. Quasi-extinction is read by year 1,000."""

    runs: int
    years: int
    autocorrelations: tuple[float, ...]
    engine: str
    threads: int | None = None


REDUCED = StudySize(1024, 150, (-0.8, -0.6, -0.4, -0.2, 0.0, 0.2, 0.4, 0.6, 0.8), "numpy")
PAPER_SIZE = StudySize(500, 10_000, tuple(np.linspace(-0.85, 0.85, 20).tolist()), "auto")


def scenario(
    size: StudySize,
    max_survival: float,
    frequency: float,
    autocorrelation: float,
    fecundity: float = 50,
    mean_depth: float = 0.5,
    seed: int = 1,
    measures: tuple[str, ...] = (),
) -> dict[str, Any]:
    """The paper's outputs for one scenario; `measures` may add "per capita" and "growth"."""
    bank = SeedBank(max_survival, fecundity)
    regime = MarkovDisturbance(frequency, autocorrelation, mean_depth)
    how: dict[str, Any] = {"seed": seed, "engine": size.engine, "threads": size.threads}
    simulate = partial(bank.simulate, regime, runs=size.runs, **how)
    run = simulate(years=size.years)
    early = run if size.years <= 1000 else simulate(years=1000)
    results = {"mean": run.mean, "median": run.median, "variance": run.variance}
    results["risk"] = early.quasi_extinction()
    if "per capita" in measures:
        # A doomed population underflows in 10,000 years, but its depth profile settles in 100.
        recent = run if size.years <= 300 else simulate(years=300)
        for rate in PER_CAPITA:
            results[rate] = Estimate.of_mean(rate, recent.per_capita(rate))
            results[f"{rate} variance"] = variance_of(rate, recent.per_capita(rate))
    if "growth" in measures:
        years = min(size.years, 2000)
        results["growth"] = bank.rare_growth_rate(regime, years=years, **how)
    return results


@cache
def autocorrelation_study(size: StudySize = REDUCED) -> Table:
    """Figures 3 to 5. An impossible (h, r) pair is a row with an error."""
    grid = {
        "max_survival": SURVIVALS,
        "fecundity": FECUNDITIES,
        "frequency": FREQUENCIES,
        "autocorrelation": size.autocorrelations,
    }
    work = partial(scenario, size, measures=("per capita",))
    return sweep(work, grid, seed=1, progress=size != REDUCED)


@cache
def depth_study(size: StudySize = REDUCED) -> Table:
    """The effect of the depth of disturbance, for low seed survival."""
    grid = {"frequency": (0.4, 0.6, 0.8), "autocorrelation": (0.0, 0.45), "mean_depth": MEAN_DEPTHS}
    work = partial(scenario, size, max_survival=0.5, measures=("growth",))
    return sweep(work, grid, seed=1, progress=size != REDUCED)


def clipped(frequency: float, autocorrelation: float) -> MarkovDisturbance:
    """The chain that results if impossible transition chances are forced into 0 to 1."""
    p = frequency + (1 - frequency) * autocorrelation
    q = 1 - frequency * (1 - autocorrelation)
    return MarkovDisturbance.from_transitions(max(p, 0), max(q, 0))


def pick(table: Table, *columns: str, **where: float) -> list[Array]:
    """Columns of a study, from the rows that succeeded and have these parameter values."""
    keep = table["error"] == ""
    for name, value in where.items():
        keep &= table[name] == value
    return [table[column][keep].astype(float) for column in columns]


def _trend(table: Table, column: str, **where: float) -> int:
    """+1 or -1 if the last value is clear of the first by more than Monte Carlo error, else 0."""
    if column == "risk":
        low, high = pick(table, "risk_low", "risk_high", **where)
    else:
        value, error = pick(table, column, f"{column}_standard_error", **where)
        low, high = value - error, value + error
    return int(low[-1] > high[0]) - int(high[-1] < low[0])


def claims() -> list[Claim]:
    """The paper's claims, computed at the reduced size."""
    study, depths = autocorrelation_study(REDUCED), depth_study(REDUCED)
    poor = {"max_survival": 0.5, "fecundity": 50}
    cases = [
        {"max_survival": s, "fecundity": c, "frequency": h}
        for s in SURVIVALS
        for c in FECUNDITIES
        for h in FREQUENCIES
    ]
    regimes = [{"frequency": h, "autocorrelation": r} for h in (0.4, 0.6, 0.8) for r in (0.0, 0.45)]
    pairs = [
        {"frequency": h, "mean_depth": depth} for h in (0.4, 0.6, 0.8) for depth in MEAN_DEPTHS
    ]
    size = f"{REDUCED.runs:,} runs of {REDUCED.years} years; ends compared, beyond their errors."

    def always(
        claim: str, place: str, sign: int, table: Table, column: str, among: list[dict[str, float]]
    ) -> Claim:
        word, hits = (
            "rises" if sign > 0 else "falls",
            [_trend(table, column, **each) == sign for each in among],
        )
        return Claim.finding(
            claim, place, word, f"{word} in {sum(hits)} of {len(hits)} cases", all(hits), size
        )

    def ends(column: str, table: Table, **where: float) -> str:
        (values,) = pick(table, column, **where)
        return f"{values[0]:.3g} to {values[-1]:.3g}"

    def one(claim: str, place: str, sign: int, table: Table, column: str, **where: float) -> Claim:
        holds = _trend(table, column, **where) == sign
        return Claim.finding(
            claim, place, "rises" if sign > 0 else "falls", ends(column, table, **where), holds
        )

    (risk,) = pick(study, "risk", frequency=0.8, **poor)
    impossible = int((study["error"] != "").sum())
    bank, regime = SeedBank(), MarkovDisturbance(0.5)
    growth = [
        bank.finite_growth_rate(regime, 1, engine="numpy"),
        bank.rare_growth_rate(regime, 1, engine="numpy"),
    ]
    rates = "; ".join(f"{rate} {ends(rate, study, frequency=0.5, **poor)}" for rate in PER_CAPITA)
    return [
        always("Mean seed bank as r rises", "Figures 3a, 4a", 1, study, "mean", cases),
        always("Its variance as r rises", "Figures 3b, 4b", 1, study, "variance", cases),
        always("Growth rate when rare as r rises", "Discussion", 1, depths, "growth", pairs),
        always("Growth rate when rare as depth ρ rises", "Results", -1, depths, "growth", regimes),
        *(
            one(
                f"Mean as ρ rises, s₀ 0.5, c 50, h {h}",
                "Results",
                sign,
                depths,
                "mean",
                frequency=h,
                autocorrelation=0,
            )
            for h, sign in ((0.4, -1), (0.8, 1))
        ),
        *(
            one(
                f"Quasi-extinction as r rises, s₀ 0.5, c 50, h {h}",
                "Figure 5a",
                sign,
                study,
                "risk",
                frequency=h,
                **poor,
            )
            for h, sign in ((0.4, -1), (0.5, -1), (0.8, 1))
        ),
        Claim.finding(
            "Quasi-extinction at high h has a minimum",
            "Discussion",
            "lowest near r = -0.35",
            "lowest at the smallest possible r"
            if risk.argmin() == 0
            else "lowest inside the range",
            0 < risk.argmin() < len(risk) - 1,
            "At h 0.8, r cannot go below -0.25. Clipped transition chances do make such a "
            "minimum; that they are the cause is our guess.",
        ),
        Claim.finding(
            "The range of r",
            "Model Analysis",
            "-0.85 to 0.85 at every h",
            f"{impossible} of our {len(study)} scenarios do not exist",
            impossible == 0,
            "A two-state chain needs r >= -min(h / (1 - h), (1 - h) / h).",
        ),
        Claim.finding(
            "λ₁₅₀ stands in for the long-run λ (s₀ 0.95, c 50, h 0.5, r 0)",
            "Model Analysis",
            "a proxy",
            [each.value for each in growth],
            abs(growth[0].value - growth[1].value)
            < 3 * np.hypot(growth[0].standard_error, growth[1].standard_error),
            "λ₁₅₀, then λ. Tolerance: three standard errors.",
        ),
        Claim.unpublished(
            "Per capita rates as r rises",
            "Figures 3c-f, 4c-f",
            "germination and survival rise; seed production is flat",
            rates,
            "The text does not define them. Ours are shares of the seeds present after mixing, at "
            "s₀ 0.5, c 50, h 0.5.",
        ),
        Claim.unpublished(
            "h and r at four sunflower sites",
            "Introduction",
            "h 0.42-0.69, r 0.09-0.44",
            "none",
            "The yearly records are in a data archive, not in the paper.",
        ),
    ]
