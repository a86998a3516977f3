"""Which season is driving a decline? Fit the seasonal Ricker model to two counts a year.

A ratio of two noisy counts shares its error with the count that it is plotted against, which
fakes density dependence. So the model is fitted as a state-space model, by an extended Kalman
filter on log counts that keeps counting error apart from real year-to-year variation.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from popkit.models.checks import Array, InputError, as_floats, require_vector
from popkit.models.results import Interval, Result, Table
from popkit.models.seasonal.model import SEASONS, SeasonalRicker

MIN_YEARS, MAX_YEARS = 8, 500
#: Deviance needed to claim habitat loss at all (χ² on 2 degrees of freedom at 0.1%, strict because
#: the year of onset is searched for), and to prefer one account to another (a likelihood ratio
#: of 20).
_LOSS_EVIDENCE, _SEASON_EVIDENCE = 13.8, 6.0
#: Limits for r_b, α_b, -r_nb, α_nb, the process-to-counting noise ratio, onset and two loss rates.
_LOWEST = np.array([1e-3, 1e-4, 1e-4, 1e-5, 0.0, 0.0, 0.0, 0.0])
_HIGHEST = np.array([6.0, 20.0, 5.0, 20.0, 10.0, math.inf, 1.5, 1.5])
_NOISE, _ONSET, _LOSS = 4, 5, 6


@dataclass(frozen=True, repr=False, eq=False)
class Diagnosis(Result):
    """What two counts a year say about a decline.

    Attributes
    ----------
    verdict : {"breeding", "nonbreeding", "cannot tell", "no clear decline"}
    support : dict
        The share of the likelihood that each season's account holds, of the two.
    loss_rate : Interval or None
        Habitat lost each year, with an approximate 95% interval, if a season is named.
    onset : float or None
        Years from the first count until the loss begins, if a season is named.
    model : SeasonalRicker
        The fitted population before any loss. Near a steady state it is poorly pinned down.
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


@dataclass(frozen=True)
class _Fit:
    deviance: float
    parameters: Array
    loss_error: float


def _innovations(parameters: Sequence[float], counts: Sequence[float]) -> list[float]:
    """Prediction errors, scaled so that least squares on them is maximum likelihood."""
    r_b, crowd_b, mortality, crowd_nb, noise, onset, loss_b, loss_nb = parameters
    level, variance, log_spread, errors = counts[0], 1.0, 0.0, []
    for half in range(1, len(counts)):
        t = max((half // 2) - onset, 0.0)
        if half % 2:  # equations 2.2 and 4.2
            habitat = math.exp(max(-loss_nb * t, -30))
            rate, crowding = -mortality * (2 - habitat), crowd_nb * (2 - habitat) / habitat
        else:  # equations 2.1 and 4.1
            rate, crowding = r_b * math.exp(-loss_b * t), crowd_b
        crowding = min(crowding * math.exp(min(level, 20)), 30)
        level += rate - crowding
        variance = min((1 - crowding) ** 2 * variance + noise, 1e6)
        if counts[half] == counts[half]:  # NaN marks a missing count
            error, spread = counts[half] - level, variance + 1
            errors.append(error / math.sqrt(spread))
            log_spread += math.log(spread)
            level, variance = level + error * variance / spread, variance / spread
    scale = math.exp(log_spread / (2 * len(errors)))
    return [error * scale for error in errors]


def _fit(counts: list[float], starts: Sequence[Array], seasons: Sequence[int]) -> _Fit:
    from scipy.optimize import least_squares

    free = [*range(_ONSET + bool(seasons)), *(_LOSS + season for season in seasons)]
    highest = np.where(np.isinf(_HIGHEST), len(counts) // 2 - 2, _HIGHEST)

    def residuals(values: Array) -> list[float]:
        parameters = np.zeros(len(_LOWEST))
        parameters[free] = values
        return _innovations(parameters.tolist(), counts)

    bounds = _LOWEST[free], highest[free]
    scale = np.array([1, 1, 0.1, 0.1, 1, 5, 0.05, 0.05])[free]
    tries = [
        least_squares(
            residuals,
            np.clip(x[free], *bounds),
            bounds=bounds,
            x_scale=scale,
            ftol=1e-5,
            max_nfev=60,
        )
        for x in starts
    ]
    best = min(tries, key=lambda result: result.cost)
    parameters = np.zeros(len(_LOWEST))
    parameters[free] = best.x
    spare = len(best.fun) - len(_LOWEST)
    # No count is better than 0.1%; without this floor, exact data would compare rounding errors.
    variance = 2 * best.cost / spare + 1e-6
    information = best.jac.T @ best.jac / variance + np.diag(1 / (bounds[1] - bounds[0]) ** 2)
    error = math.sqrt(abs(np.linalg.inv(information)[-1, -1]))
    return _Fit(spare * math.log(variance), parameters, error)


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


def diagnose_season(nonbreeding: ArrayLike, breeding: ArrayLike) -> Diagnosis:
    """Compare no habitat loss, loss in either season, and loss in both.

    Parameters
    ----------
    nonbreeding, breeding : one count for each year
        The number entering the non-breeding season, and the number that then survive to breed.
        NaN marks a missed count. A count of 0 has no logarithm and is also left out.
    """
    logs, skipped = _log_counts(nonbreeding, breeding)
    unit = float(np.nanquantile(logs[:, 1], 0.75))
    counts, years = (logs - unit).ravel().tolist(), len(logs)
    deaths = max(float(np.nanquantile(logs[:, 0] - logs[:, 1], 0.3)), 0.02)

    def guess(rate: float, onset: float, loss: float) -> Array:
        return np.array([rate + deaths, rate, deaths / 2, deaths / 2, 0.3, onset, loss, loss])

    stable = _fit(counts, [guess(rate, 0, 0) for rate in (0.5, 1.5, 2.5)], [])
    starts = [
        guess(1, 0.1 * years, 0.03),
        guess(2.3, 0.3 * years, 0.1),
        guess(1.5, 0.6 * years, 0.1),
    ]
    single = [_fit(counts, starts, [season]) for season in (0, 1)]
    both = _fit(counts, [fit.parameters + 0.005 for fit in single], [0, 1])

    lead = single[1].deviance - single[0].deviance
    share = (1 + math.tanh(lead / 4)) / 2
    support = dict(zip(SEASONS, (share, 1 - share), strict=True))
    season = int(lead < 0)
    best = single[season]
    breeders = logs[np.isfinite(logs[:, 1]), 1]
    falling = breeders[-max(len(breeders) // 5, 2) :].mean() < np.median(breeders)

    def diagnosis(verdict: str, reason: str, fit: _Fit, rate: Interval | None = None) -> Diagnosis:
        r_b, crowd_b, mortality, crowd_nb = fit.parameters[:_NOISE].tolist()
        size = math.exp(unit)
        model = SeasonalRicker(r_b, size * r_b / crowd_b, -mortality, -size * mortality / crowd_nb)
        onset = skipped + float(fit.parameters[_ONSET]) if rate else None
        return Diagnosis(verdict, reason, support, rate, onset, model)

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
    loss = best.parameters[_LOSS + season]
    reach = math.exp(min(1.96 * best.loss_error / max(loss, 1e-9), 20))
    value, low, high = (-math.expm1(-loss * factor) for factor in (1, 1 / reach, reach))
    reason = "loss in this season explains the counts far better than loss in the other"
    return diagnosis(SEASONS[season], reason, best, Interval("loss rate", value, low, high, 0.95))
