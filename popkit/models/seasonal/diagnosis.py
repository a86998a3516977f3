"""Which season is driving a decline? Compare fits of the seasonal model to two counts a year."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from popkit.models.checks import Array, InputError, as_floats, require_vector
from popkit.models.results import Interval, Result, Table
from popkit.models.seasonal.fitting import Fit, Parameters, fit
from popkit.models.seasonal.model import SEASONS, SeasonalRicker

MIN_YEARS, MAX_YEARS = 8, 500
#: Deviance needed to claim habitat loss at all (χ² on 2 degrees of freedom at 0.1%, strict because
#: the year of onset is searched for), and to prefer one account to another (a likelihood ratio
#: of 20).
_LOSS_EVIDENCE, _SEASON_EVIDENCE = 13.8, 6.0


@dataclass(frozen=True, repr=False, eq=False)
class Diagnosis(Result):
    """What two counts a year say about a decline.

    Attributes
    ----------
    verdict : {"breeding", "nonbreeding", "cannot tell", "no clear decline"}
        The season that is losing habitat, if the counts single one out.
    reason : str
        Why, in words.
    support : dict
        The share of the likelihood that each season's account holds, of the two.
    loss_rate : Interval or None
        Habitat lost each year, with an approximate 95% interval, if a season is named.
    onset : float or None
        Years from the first count until the loss begins, if a season is named.
    model : SeasonalRicker
        The fitted population before any loss. Near a steady state it is poorly pinned down.

    Examples
    --------
    >>> import popkit as pk
    >>> run = pk.SeasonalRicker(2, 227, -0.051, -84.5).simulate(pk.HabitatLoss("breeding", 0.05))
    >>> found = pk.diagnose_season(run.nonbreeding[15:], run.breeding[15:])
    >>> round(found.loss_rate.value, 2), round(found.onset)
    (0.05, 4)
    """

    verdict: str
    reason: str
    support: dict[str, float]
    loss_rate: Interval | None
    onset: float | None
    model: SeasonalRicker

    def _table(self) -> Table:
        values = {"verdict": self.verdict, "why": self.reason}
        if self.verdict != "no clear decline":
            values |= {f"support for {name}": f"{p:.0%}" for name, p in self.support.items()}
        if self.loss_rate:
            rate = self.loss_rate
            values["habitat lost each year"] = (
                f"{rate.value:.1%} ({rate.low:.1%} to {rate.high:.1%})"
            )
            values["from"] = f"about {self.onset:.0f} years after the first count"
        return Table.of_values("Which season is driving the decline?", values)


def _log_counts(nonbreeding: ArrayLike, breeding: ArrayLike) -> tuple[Array, int]:
    """Log counts as (years, 2) from the first with a non-breeding count, and the years skipped."""
    series = []
    for name, values in ("nonbreeding", nonbreeding), ("breeding", breeding):
        counts = as_floats(name, values)
        require_vector(name, np.where(np.isnan(counts), 0, counts))
        series.append(np.log(np.where(counts > 0, counts, np.nan)))
    if len(series[0]) != len(series[1]) or len(series[0]) > MAX_YEARS:
        raise InputError(
            f"nonbreeding has {len(series[0])} counts and breeding has {len(series[1])}; give one "
            f"of each for every year (NaN if missed), for at most {MAX_YEARS} years"
        )
    logs = np.column_stack(series)
    complete = np.isfinite(logs).all(axis=1).sum()
    if complete < MIN_YEARS:
        raise InputError(
            f"only {complete} years have both counts above 0; the fit needs at least {MIN_YEARS}"
        )
    first = int(np.isfinite(logs[:, 0]).argmax())
    return logs[first : np.flatnonzero(np.isfinite(logs).any(axis=1))[-1] + 1], first


def _trend_score(logs: Array) -> float:
    """The slope of log counts against time, in standard errors."""
    years = np.flatnonzero(np.isfinite(logs))
    centred, values = years - years.mean(), logs[years] - logs[years].mean()
    slope = centred @ values / (centred @ centred)
    scatter = ((values - slope * centred) ** 2).sum() / (len(years) - 2) + 1e-6
    return float(slope / math.sqrt(scatter / (centred @ centred)))


def _as_model(p: Parameters, typical_count: float) -> SeasonalRicker:
    return SeasonalRicker(
        p.breeding_rate,
        typical_count * p.breeding_rate / p.breeding_crowding,
        -p.death_rate,
        -typical_count * p.death_rate / p.nonbreeding_crowding,
    )


def _loss_rate(best: Fit, season: str) -> Interval:
    loss = getattr(best.parameters, f"{season}_loss")
    reach = math.exp(min(1.96 * best.loss_error / max(loss, 1e-9), 20))
    value, low, high = (-math.expm1(-loss * factor) for factor in (1, 1 / reach, reach))
    return Interval("loss rate", value, low, high, 0.95)


def diagnose_season(nonbreeding: ArrayLike, breeding: ArrayLike) -> Diagnosis:
    """Compare no habitat loss, loss in either season, and loss in both.

    Parameters
    ----------
    nonbreeding : array
        Individuals entering the non-breeding season, N_nb, in each year. NaN marks a missed
        count. A count of 0 has no logarithm and is also left out.
    breeding : array
        Individuals that then survive to breed, N_b, in the same way.

    Returns
    -------
    Diagnosis
        The verdict and the reason for it; if a season is named, how fast its habitat is going.

    Examples
    --------
    >>> import popkit as pk
    >>> run = pk.SeasonalRicker(2, 227, -0.051, -84.5).simulate(pk.HabitatLoss("breeding", 0.05))
    >>> found = pk.diagnose_season(run.nonbreeding[15:], run.breeding[15:])
    >>> found.verdict
    'breeding'
    """
    logs, skipped = _log_counts(nonbreeding, breeding)
    log_typical = float(np.nanquantile(logs[:, 1], 0.75))
    counts, years = (logs - log_typical).ravel().tolist(), len(logs)
    deaths = max(float(np.nanquantile(logs[:, 0] - logs[:, 1], 0.3)), 0.02)

    def guess(rate: float, onset: float = 0, loss: float = 0) -> Parameters:
        return Parameters(rate + deaths, rate, deaths / 2, deaths / 2, 0.3, onset, loss, loss)

    stable = fit(counts, [guess(0.5), guess(1.5), guess(2.5)], [])
    starts = [
        guess(1, 0.1 * years, 0.03),
        guess(2.3, 0.3 * years, 0.1),
        guess(1.5, 0.6 * years, 0.1),
    ]
    single = {season: fit(counts, starts, [season]) for season in SEASONS}
    nudged = [Parameters(*np.add(each.parameters, 0.005)) for each in single.values()]
    both = fit(counts, nudged, SEASONS)

    lead = single["nonbreeding"].deviance - single["breeding"].deviance
    share = (1 + math.tanh(lead / 4)) / 2
    support = {"breeding": share, "nonbreeding": 1 - share}
    season = "breeding" if lead >= 0 else "nonbreeding"
    best = single[season]
    breeders = logs[np.isfinite(logs[:, 1]), 1]
    falling = breeders[-max(len(breeders) // 5, 2) :].mean() < np.median(breeders)

    def diagnosis(verdict: str, why: str, chosen: Fit, rate: Interval | None = None) -> Diagnosis:
        model = _as_model(chosen.parameters, math.exp(log_typical))
        onset = skipped + chosen.parameters.onset if rate else None
        return Diagnosis(verdict, why, support, rate, onset, model)

    if stable.deviance - min(best.deviance, both.deviance) < _LOSS_EVIDENCE or not falling:
        if _trend_score(logs[:, 1]) < -3:
            reason = "the counts fall, but they are too few or too noisy to say why"
            return diagnosis("cannot tell", reason, stable)
        reason = "the counts do not show habitat loss; a slow or recent one could still be hidden"
        return diagnosis("no clear decline", reason, stable)
    if best.deviance - both.deviance > _SEASON_EVIDENCE:
        return diagnosis("cannot tell", "loss in both seasons fits better than loss in one", both)
    if abs(lead) < _SEASON_EVIDENCE:
        return diagnosis("cannot tell", "loss in either season explains the counts", best)
    reason = "loss in this season explains the counts far better than loss in the other"
    return diagnosis(season, reason, best, _loss_rate(best, season))
