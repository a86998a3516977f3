"""Spend a water budget on the schedule of releases that best serves one species."""

from dataclasses import dataclass
from itertools import product

import numpy as np

from popkit.models.checks import Array, require_between, require_type, require_whole
from popkit.models.logistic.model import DisturbedLogistic
from popkit.models.results import Result, Table


@dataclass(frozen=True, repr=False, eq=False)
class ReleaseSchedule(Result):
    """When to release water, and how much.

    Attributes
    ----------
    events : array
        A (day, magnitude) row for each release, as `DisturbedLogistic.simulate` takes them.
    season : int
        The number of days over which the population is averaged.
    mean_population : float
        That average, for the species that the schedule was made for.

    Examples
    --------
    >>> import popkit as pk
    >>> ostracod = pk.DisturbedLogistic(0.16, 0.05, 100, 40, 0.01, 5, 100)
    >>> len(pk.best_releases(ostracod, budget=400).events)  # it is best left alone
    0
    """

    events: Array
    season: int
    mean_population: float

    def mean_for(self, species: DisturbedLogistic) -> float:
        """The season's mean population of another species under this schedule.

        Parameters
        ----------
        species : DisturbedLogistic
            It starts at its baseline capacity.

        Returns
        -------
        float
            The mean of its population at noon on each day.
        """
        require_type("species", species, DisturbedLogistic)
        return season_mean(species, self.events, self.season)

    def _table(self) -> Table:
        note = f"Mean population over {self.season} days: {self.mean_population:.1f}"
        rows = [(int(day), round(size)) for day, size in self.events]
        return Table("Release schedule", ["day", "magnitude"], rows, note)


def season_mean(species: DisturbedLogistic, events: Array, season: int) -> float:
    """The mean of the population at noon on each day, starting from the baseline capacity."""
    return float(species.simulate(events, np.arange(season) + 0.5).population.mean())


def even_releases(total: float, count: int, gap: float) -> Array:
    """`count` equal releases, `gap` days apart from day 0, that add up to `total`."""
    return np.column_stack([gap * np.arange(count), np.full(count, total / max(count, 1))])


def best_releases(
    species: DisturbedLogistic,
    budget: float,
    season: int = 180,
    max_releases: int = 10,
    min_gap: int = 5,
) -> ReleaseSchedule:
    """The schedule that gives the highest mean population over a season.

    Evenly spaced, equal releases are searched on a grid, no release at all among them. The best
    is then refined one release at a time: its day, and its share of the water. That finds a
    local optimum at least as good as every grid schedule; it does not prove a global one.

    Parameters
    ----------
    species : DisturbedLogistic
        The species to favour. It starts at its baseline capacity.
    budget : float
        The most that the magnitudes may add up to: the paper's cumulative flood magnitude.
    season : int
        The number of days over which the population is averaged.
    max_releases : int
        The most releases allowed, up to 20.
    min_gap : int
        The fewest days between releases. Without one, the model would treat two half floods at
        the same moment as better than one whole one.

    Returns
    -------
    ReleaseSchedule
        The releases, and the mean population that they give.

    Examples
    --------
    >>> import popkit as pk
    >>> mayfly = pk.DisturbedLogistic(0.23, 0.02, 40, 100, 0.01, 5, 100)
    >>> round(pk.best_releases(mayfly, budget=100, max_releases=1).mean_population)
    50
    """
    require_type("species", species, DisturbedLogistic)
    budget = require_between("budget", budget, 0)
    season = require_whole("season", season, 2, 3660)
    counts = range(1, require_whole("max_releases", max_releases, 1, 20) + 1)
    min_gap = require_whole("min_gap", min_gap, 1)

    def score(events: Array) -> float:
        days = np.sort(events[:, 0])
        if (np.diff(days) < min_gap).any() or ((days < 0) | (days >= season)).any():
            return -1.0
        return season_mean(species, events, season)

    candidates = [even_releases(0, 0, 0)]
    for count, spread, used in product(counts, (0.1, 0.3, 0.5, 0.7, 0.9), (1, 0.6, 0.3, 0.1)):
        gap = max(min_gap, int(spread * season / count))
        candidates.append(even_releases(budget * used, count, gap))
    best = max(candidates, key=score)
    top = score(best)
    for fineness in (8, 16, 32, 64, 128):
        for _ in range(20):
            before = top
            for release, move in product(range(len(best)), range(6)):
                trial = _nudged(best, release, move, max(1, season // fineness), fineness, budget)
                if (value := score(trial)) > top + 1e-6:
                    best, top = trial, value
            if top == before:
                break
    return ReleaseSchedule(best[np.argsort(best[:, 0])], season, top)


def _nudged(events: Array, release: int, move: int, days: int, parts: int, budget: float) -> Array:
    """Move one release earlier or later, or resize it alone, or at the others' expense."""
    trial, sign = events.copy(), (-1) ** move
    if move < 2:
        trial[release, 0] += sign * days
        return trial
    trial[release, 1] *= 1 + sign * 2 / parts
    limit = budget if move < 4 else events[:, 1].sum()
    if move >= 4 or trial[:, 1].sum() > limit:
        trial[:, 1] *= limit / trial[:, 1].sum()
    return trial
