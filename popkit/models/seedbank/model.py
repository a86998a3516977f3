"""An annual plant and its seed bank under random disturbance: Eager et al. (2017)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from popkit.models.checks import (
    Array,
    InputError,
    UndefinedError,
    frozen,
    require_array,
    require_between,
    require_positive,
    require_room,
    require_type,
    require_whole,
    set_fields,
)
from popkit.models.results import Estimate
from popkit.models.seedbank.batches import Batch, run_batches
from popkit.models.seedbank.regime import MarkovDisturbance
from popkit.models.seedbank.runs import SeedBankPaths, SeedBankRun
from popkit.models.seedbank.soil import Soil, mix

Curve = Callable[[Array], ArrayLike]
_MAX_YEARS, _MAX_RUNS, _MAX_RUN_YEARS = 10**7, 200_000, 10**10
#: Years between rescalings of a rare population: short enough that it cannot overflow.
_RESCALE = 10
_BURN_IN = 100


@dataclass(frozen=True)
class SeedBank:
    """Equations 2 and 3. Depth runs from 0 at the surface to 1 at the bottom of the bank.

    Parameters
    ----------
    max_survival, survival_gain : float
        s₀ and b in the yearly survival of a seed, s₀ (1 - e^(-b·depth)).
    fecundity : float
        c: seeds per plant.
    max_germination, germination_decay : float
        g₀ and a in the chance of germinating after a disturbance, g₀ e^(-a·depth).
    max_plants, half_saturation : float
        α and β: y seedlings become αy / (β + y) plants.
    seed_depth : float
        μ: new seeds land at an exponential depth with this mean, cut off at 1.
    survival_curve, germination_curve : function, optional
        Your own curve in place of the paper's: an array of depths in, chances out.
    cells : int
        Depth cells. They are thinnest at the surface, where everything changes fastest.
    """

    max_survival: float = 0.95
    fecundity: float = 50
    survival_gain: float = 10
    max_germination: float = 0.95
    germination_decay: float = 10
    max_plants: float = 40
    half_saturation: float = 50
    seed_depth: float = 0.02
    survival_curve: Curve | None = None
    germination_curve: Curve | None = None
    cells: int = 40

    def __post_init__(self) -> None:
        for name in ("max_survival", "max_germination"):
            require_between(name, getattr(self, name), 0, 1, hint="write 95% as 0.95")
        for name in ("fecundity", "survival_gain", "germination_decay", "max_plants"):
            require_between(name, getattr(self, name), 0, 1e9)
        require_between("half_saturation", self.half_saturation, 1e-6, 1e12)
        require_positive("seed_depth", self.seed_depth)
        set_fields(self, cells=require_whole("cells", self.cells, 2, 2000))
        _ = self._soil  # a user's curves are checked now, not in the middle of a study

    @cached_property
    def edges(self) -> Array:
        """The depths that bound the cells."""
        even = np.linspace(0, 1, self.cells + 1)
        return frozen(np.expm1(4.5 * even) / math.expm1(4.5))

    def survival(self, depth: ArrayLike) -> Array:
        """s(x): the chance that a seed at each depth survives a year."""
        x = require_array("depth", depth, 0, 1 + 1e-12)
        if self.survival_curve is not None:
            return _chances("survival_curve", self.survival_curve, x)
        return self.max_survival * -np.expm1(-self.survival_gain * x)

    def germination(self, depth: ArrayLike) -> Array:
        """g(x): the chance that a seed at each depth germinates in a disturbed year."""
        x = require_array("depth", depth, 0, 1 + 1e-12)
        if self.germination_curve is not None:
            return _chances("germination_curve", self.germination_curve, x)
        return self.max_germination * np.exp(-self.germination_decay * x)

    @cached_property
    def _soil(self) -> Soil:
        top, width = self.edges[:-1].copy(), np.diff(self.edges)
        nodes, weights = np.polynomial.legendre.leggauss(4)
        inside = (top[:, None] + width[:, None] * (nodes + 1) / 2).ravel()
        landing = np.exp(-top / self.seed_depth) * -np.expm1(-width / self.seed_depth)
        return Soil(
            top,
            width,
            seed_rain=self.fecundity * landing / landing.sum() / width,
            survival=self.survival(inside).reshape(-1, 4) @ weights / 2,
            germination=self.germination(inside).reshape(-1, 4) @ weights / 2,
            recruitment=self.max_plants / self.half_saturation,
            crowding=1 / self.half_saturation,
        )

    def simulate(
        self,
        regime: MarkovDisturbance,
        years: int = 1000,
        runs: int = 500,
        seed: int | None = None,
        *,
        initial_seeds: float = 5000,
        initial_plants: float = 15,
        paths: bool = False,
        engine: str = "auto",
        threads: int | None = None,
    ) -> SeedBankRun:
        """Follow independent runs, from seeds spread evenly through the soil.

        Parameters
        ----------
        paths : bool
            Keep every year. Otherwise memory does not grow with `years`.
        engine : {"auto", "numpy", "numba"}
            "auto" is numba if it is installed. One seed gives one result on both, to rounding.
        threads : int, optional
            Threads for numba: all cores by default. Use 1 inside a parallel `sweep`.
        """
        years, runs = self._check_size(regime, years, runs)
        require_between("initial_seeds", initial_seeds, 0, 1e30)
        require_between("initial_plants", initial_plants, 0, 1e30)
        require_room(
            "runs × years × cells with paths=True", paths * runs * years * (self.cells + 3)
        )
        soil = self._soil

        def work(batch: Batch) -> dict[str, Array]:
            seeds = np.full((self.cells, batch.runs), float(initial_seeds))
            plants = np.full(batch.runs, float(initial_plants))
            kept = min(runs, batch.runs)  # spare runs are simulated but not stored
            profiles = np.empty(((years + 1) * paths, self.cells, kept))
            plant_path, depth_path = np.empty((2, (years + 1) * paths, kept))

            def record(year: int, depths: Array) -> None:
                if paths:
                    profiles[year], plant_path[year] = seeds[:, :kept], plants[:kept]
                    depth_path[year] = depths[0, :kept]

            record(0, np.zeros((1, kept)))
            for year, depths in enumerate(batch.depths(years - 1, 1 if paths else 250), start=1):
                batch.engine.advance(soil, seeds, plants, depths)
                record(year, depths)
            (depths,) = batch.depths(1, 1)
            per_seed = _per_seed(soil, seeds, plants, depths[0])
            batch.engine.advance(soil, seeds, plants, depths)
            record(years, depths)
            final = {"seeds": seeds, "plants": plants, "per_seed": per_seed}
            return final | {"profiles": profiles, "plant_path": plant_path, "depths": depth_path}

        outcomes = run_batches(work, regime, runs, seed, engine, threads)

        def joined(name: str) -> Array:
            whole = np.concatenate([outcome.pop(name) for outcome in outcomes], axis=-1)
            return np.moveaxis(whole[..., :runs], -1, 0)

        history = None
        if paths:
            profiles = joined("profiles")
            profiles *= soil.width
            history = SeedBankPaths(profiles, joined("plant_path"), joined("depths")[:, 1:])
        profile = joined("seeds") * soil.width
        return SeedBankRun(
            years, self.edges, profile, joined("plants"), joined("per_seed"), history
        )

    def rare_growth_rate(
        self,
        regime: MarkovDisturbance,
        seed: int | None = None,
        *,
        years: int = 2000,
        runs: int = 256,
        engine: str = "auto",
        threads: int | None = None,
    ) -> Estimate:
        """λ: the long-run yearly growth factor when plants are too few to crowd each other.

        Each run is timed over `years`, after 100 more in which it forgets how it started.
        """
        years, runs = self._check_size(regime, years, runs)

        def size(seeds: Array, plants: Array) -> Array:
            return np.asarray(self._soil.width @ seeds + self.fecundity * plants)

        logs = self._grow_rare(regime, [_BURN_IN, years], runs, seed, engine, threads, size)
        mean = Estimate.of_mean("", logs / years)
        value = math.exp(mean.value)
        return Estimate("Growth rate when rare", value, value * mean.standard_error)

    def finite_growth_rate(
        self,
        regime: MarkovDisturbance,
        seed: int | None = None,
        *,
        years: int = 150,
        runs: int = 500,
        engine: str = "auto",
        threads: int | None = None,
    ) -> Estimate:
        """The paper's λ₁₅₀, for comparison. It depends on `years`; prefer `rare_growth_rate`.

        As printed: from density 1, the highest density after years 0 to `years`, to the power
        1 / `years`, averaged over runs.
        """
        years, runs = self._check_size(regime, years, runs)

        def size(seeds: Array, plants: Array) -> Array:
            return np.asarray(np.maximum(seeds.max(axis=0), plants))

        logs = self._grow_rare(regime, [years + 1], runs, seed, engine, threads, size)
        return Estimate.of_mean(f"Growth rate over {years} years", np.exp(logs / years))

    def _grow_rare(
        self,
        regime: MarkovDisturbance,
        stretches: list[int],
        runs: int,
        seed: int | None,
        engine: str,
        threads: int | None,
        size: Callable[[Array, Array], Array],
    ) -> Array:
        """Each run's log growth in `size` over the last stretch of years, without crowding."""
        soil = self._soil._replace(crowding=0.0)

        def work(batch: Batch) -> Array:
            seeds, plants = np.ones((self.cells, batch.runs)), np.ones(batch.runs)
            for years in stretches:
                log_growth = np.zeros(batch.runs)
                for depths in batch.depths(years, _RESCALE):
                    batch.engine.advance(soil, seeds, plants, depths)
                    scale = size(seeds, plants)
                    if not scale.all():
                        raise UndefinedError(
                            "the growth rate when rare is 0: a run lost every seed and plant"
                        )
                    seeds /= scale
                    plants /= scale
                    log_growth += np.log(scale)
            return log_growth

        return np.concatenate(run_batches(work, regime, runs, seed, engine, threads))[:runs]

    def _check_size(self, regime: MarkovDisturbance, years: int, runs: int) -> tuple[int, int]:
        require_type("regime", regime, MarkovDisturbance)
        years = require_whole("years", years, 1, _MAX_YEARS)
        runs = require_whole("runs", runs, 1, _MAX_RUNS)
        require_room("runs × cells", runs * self.cells)
        if runs * years > _MAX_RUN_YEARS:
            raise InputError(f"runs × years is {runs * years:,}; the limit is {_MAX_RUN_YEARS:,}")
        return years, runs


def _chances(name: str, curve: Curve, depth: Array) -> Array:
    try:
        values = np.broadcast_to(curve(depth), depth.shape)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{name} must take an array of depths and give one chance for each ({error}); "
            "use np.exp and np.where in place of math.exp and if"
        ) from error
    for x, value in zip(depth.ravel(), values.ravel(), strict=True):
        require_between(f"{name}({x:.4g})", value, 0, 1)
    return np.array(values, dtype=float)


def _per_seed(soil: Soil, seeds: Array, plants: Array, depth: Array) -> Array:
    """For the coming year: all seeds; those that germinate; would survive; and are new."""
    mixed = seeds + soil.seed_rain[:, None] * plants
    mix(soil, mixed, depth)
    mixed *= soil.width[:, None]
    germinating = soil.germination @ mixed * (depth > 0)
    new = soil.seed_rain @ soil.width * plants
    return np.array([mixed.sum(axis=0), germinating, soil.survival @ mixed, new])
