"""A Ricker model with a breeding and a non-breeding season: Burant & Norris (2023)."""

import math
from dataclasses import astuple, dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from popkit.models.checks import (
    Array,
    InputError,
    generator,
    require_between,
    require_choice,
    require_positive,
    require_room,
    require_type,
    require_vector,
    require_whole,
)
from popkit.models.results import Result, Table

#: A population is extinct when this many individuals, or fewer, begin a breeding season.
EXTINCT = 2
SEASONS = ("breeding", "nonbreeding")
_MAX_RATE = 50


@dataclass(frozen=True)
class HabitatLoss:
    """Habitat in one season shrinking by a fixed share each generation.

    Parameters
    ----------
    season : {"breeding", "nonbreeding"}
    rate : float
        Share lost each generation: v in equation 3.
    start : int
        The first generation with less habitat, where t = 1.
    compounding : bool
        Apply H(t) to the previous generation's capacity and not, as printed, to the original.
    """

    season: str
    rate: float
    start: int = 21
    compounding: bool = False

    def __post_init__(self) -> None:
        require_choice("season", self.season, SEASONS)
        require_between("rate", self.rate, 0, 1, hint="write 10% as 0.1")
        require_whole("start", self.start, 1)
        if self.compounding not in (True, False):
            raise InputError(f"compounding must be True or False, not {self.compounding!r}")


@dataclass(frozen=True, repr=False, eq=False)
class SeasonalRun(Result):
    """One value for each generation, from generation 1; for replicates, one such row each.

    Attributes
    ----------
    nonbreeding, breeding : array
        The number entering the non-breeding season, and the number that survive it to breed.
    reproduction : array
        Offspring per breeder in the breeding season that follows `breeding`.
    survival : array
        `breeding / nonbreeding`.
    extinction_time : float, or one for each replicate
        Generations of habitat loss until 2 or fewer breed; infinite if that is not in the run.
        The equations carry on past it.
    """

    nonbreeding: Array
    breeding: Array
    reproduction: Array
    survival: Array
    extinction_time: Any

    def _table(self) -> Table:
        replicate, generation = np.indices(np.atleast_2d(self.breeding).shape) + 1
        columns: dict[str, Any] = {"replicate": replicate} if self.breeding.ndim > 1 else {}
        columns["generation"] = generation
        for name in ("nonbreeding", "breeding", "reproduction", "survival"):
            columns[name] = getattr(self, name)
        flat = {name: column.ravel().tolist() for name, column in columns.items()}
        return Table.of_columns("Two counts in each generation", flat)


@dataclass(frozen=True)
class SeasonalRicker:
    """Equations 2.1 and 2.2: a Ricker step in each of two seasons.

    Parameters
    ----------
    breeding_rate, breeding_capacity : float
        r_b and K_b, both positive.
    nonbreeding_rate, nonbreeding_capacity : float
        r_nb and K_nb. Both are negative in a season of deaths, so that crowding, r / K, harms.
    """

    breeding_rate: float
    breeding_capacity: float
    nonbreeding_rate: float
    nonbreeding_capacity: float

    def __post_init__(self) -> None:
        require_between("breeding_rate", self.breeding_rate, 0, _MAX_RATE)
        require_positive("breeding_capacity", self.breeding_capacity)
        rate = require_between("nonbreeding_rate", self.nonbreeding_rate, -_MAX_RATE, _MAX_RATE)
        capacity = require_between("nonbreeding_capacity", self.nonbreeding_capacity)
        if capacity == 0 or rate / capacity < 0:
            raise InputError(
                f"nonbreeding_capacity is {capacity:g} and nonbreeding_rate is {rate:g}; they must "
                "have the same sign (both negative in the paper), or crowding would help"
            )

    def simulate(
        self, loss: HabitatLoss | None = None, generations: int = 50, initial: float = 20
    ) -> SeasonalRun:
        """One population, with `initial` individuals entering its first non-breeding season."""
        run = _run(np.array(astuple(self), dtype=float)[:, None], loss, generations, initial)
        series = run.nonbreeding[0], run.breeding[0], run.reproduction[0], run.survival[0]
        time = run.extinction_time[0]
        return SeasonalRun(*series, int(time) if time < math.inf else math.inf)

    def replicate(
        self,
        loss: HabitatLoss | None = None,
        generations: int = 50,
        initial: float = 20,
        runs: int = 1000,
        seed: int | None = None,
    ) -> SeasonalRun:
        """Many populations, each with its own fixed parameters, drawn as in the paper.

        Each r is normal with standard deviation |r| / 10, and each K with √|K|. A draw of the
        wrong sign is drawn again.
        """
        runs = require_whole("runs", runs, 1, 10**6)
        means = np.array(astuple(self), dtype=float)[:, None]
        spread = np.abs(means) / 10
        spread[1::2] = np.sqrt(np.abs(means[1::2]))
        rng, drawn = generator(seed), np.zeros((4, runs))
        while (wrong := np.sign(drawn) != np.sign(means)).any():
            drawn = np.where(wrong, rng.normal(means, spread, drawn.shape), drawn)
        return _run(drawn, loss, generations, initial)

    def bifurcation(self, breeding_rates: ArrayLike, keep: int = 60) -> Array:
        """The last `keep` non-breeding counts after 500 generations, a row for each r_b.

        r_nb is scaled along with r_b, as the paper does to vary density dependence.
        """
        rates = require_vector("breeding_rates", breeding_rates, high=_MAX_RATE)
        parameters = np.tile(np.array(astuple(self), dtype=float)[:, None], len(rates))
        parameters[[0, 2]] *= rates / require_positive("breeding_rate", self.breeding_rate)
        keep = require_whole("keep", keep, 1, 10_000)
        start = self.breeding_capacity / 10
        return _run(parameters, None, 500 + keep, start).nonbreeding[:, -keep:]


def _run(
    parameters: Array, loss: HabitatLoss | None, generations: int, initial: float
) -> SeasonalRun:
    """Iterate in log abundance, where vanishing habitat cannot produce 0 / 0."""
    loss = HabitatLoss("breeding", 0, start=1) if loss is None else loss
    require_type("loss", loss, HabitatLoss)
    generations = require_whole("generations", generations, 1, 100_000)
    require_room("runs × generations × 4 series", parameters.size * generations)
    r_b, k_b, r_nb, k_nb = parameters
    # Row g is generation g + 1. One spare row gives the last breeders their reproduction.
    t = np.maximum(np.arange(1, generations + 2) - (loss.start - 1), 0)[:, None]
    log_kept = math.log(max(1 - loss.rate, 1e-300))
    habitat = np.exp(t * log_kept)  # equation 3
    log_room = (t * (t + 1) / 2 if loss.compounding else t) * log_kept
    with np.errstate(divide="ignore", over="ignore"):
        log_n = np.full(len(r_b), np.log(require_between("initial", initial, 0)))
        if loss.season == "breeding":  # equation 4.1
            birth_rate, birth_crowding = r_b * habitat, np.log(r_b / k_b) + t * log_kept - log_room
            death_rate, death_crowding = r_nb + 0 * t, np.log(r_nb / k_nb) + 0 * t
        else:  # equation 4.2
            birth_rate, birth_crowding = r_b + 0 * t, np.log(r_b / k_b) + 0 * t
            death_rate = r_nb - np.abs(r_nb) * (1 - habitat)
            death_crowding = np.log(death_rate / k_nb) - log_room
        logs = np.empty((4, generations, len(r_b)))
        for g in range(generations):
            survive = death_rate[g] - np.exp(death_crowding[g] + log_n)  # equation 2.2
            breed = birth_rate[g + 1] - np.exp(birth_crowding[g + 1] + log_n + survive)  # 2.1
            logs[:, g] = log_n, log_n + survive, breed, survive
            log_n = log_n + survive + breed
    nonbreeding, breeding, reproduction, survival = np.exp(logs).transpose(0, 2, 1)
    nonbreeding[:, 0] = initial
    times = np.where((breeding <= EXTINCT) & (t[:-1, 0] > 0), t[:-1, 0], math.inf)
    return SeasonalRun(nonbreeding, breeding, reproduction, survival, times.min(axis=1))
