"""Demographic stochasticity: every individual survives, moves and breeds by chance.

Section 3.4 and the interval procedure of section 4.2 in Ackleh et al. (2019).
"""

import math
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from popkit.models.checks import (
    Array,
    InputError,
    UndefinedError,
    generator,
    require_choice,
    require_level,
    require_room,
    require_whole,
    set_fields,
)
from popkit.models.crossing.impact import Impact, blend
from popkit.models.crossing.numerics.binomial import MOST_TABLES, Counts, tabled_binomial
from popkit.models.crossing.recovery import recovery_time
from popkit.models.matrix.model import MatrixModel, starting_population
from popkit.models.results import Interval, Result, Table

_MOST_INDIVIDUALS = 1e15
_MAX_STEPS = 100_000


@dataclass(frozen=True, repr=False, eq=False)
class Moments(Result):
    """The exact `mean` (steps + 1, stages) and `covariance` (steps + 1, stages, stages)."""

    mean: Array
    covariance: Array

    @property
    def total_variance(self) -> Array:
        """The variance of the whole population at each step."""
        return np.asarray(self.covariance.sum(axis=(1, 2)))

    def _table(self) -> Table:
        columns = {
            "step": range(len(self.mean)),
            "mean": self.mean.sum(axis=1),
            "standard deviation": np.sqrt(np.abs(self.total_variance)),
        }
        return Table.of_columns("Total population under demographic stochasticity", columns)


@dataclass(frozen=True, repr=False, eq=False)
class RecoveryTimes(Result):
    """The recovery step of each simulated run; infinite if it did not recover.

    Attributes
    ----------
    died_out, unresolved : int
        Runs that went extinct, and runs still alive but unrecovered at the `horizon`.
    """

    steps: Array
    died_out: int
    unresolved: int
    horizon: int

    def interval(self, level: float = 0.95) -> Interval:
        """The median recovery step, and the quantiles that hold `level` of the runs."""
        median = float(np.quantile(self.steps, 0.5, method="inverted_cdf"))
        return Interval.of_sample("recovery step", median, self.steps, require_level(level))

    def chance_of_never(self, level: float = 0.95) -> Interval:
        """The share of runs that died out or were `unresolved`, with Wilson's interval."""
        failed = self.died_out + self.unresolved
        return Interval.of_share("never recovers", failed, len(self.steps), require_level(level))

    def _table(self) -> Table:
        interval = self.interval()
        values = {
            "median step": interval.value,
            "95% of runs, from": interval.low,
            "95% of runs, to": interval.high,
            "runs that died out": self.died_out,
            f"runs still waiting at step {self.horizon}": self.unresolved,
        }
        return Table.of_values(f"Recovery in {len(self.steps):,} simulated runs", values)


@dataclass(frozen=True, init=False, repr=False, eq=False)
class BranchingProcess:
    """A disturbed population of whole individuals, each with its own luck.

    Parameters
    ----------
    model, disturbed, duration, strength
        As for `recovery_time`. Both models must know their survival and births apart.
    initial : one number for each stage
        Individuals. Simulations round them to whole numbers, keeping the total.
    births : {"poisson", "bernoulli"}
        Bernoulli births, at most one for each parent and step, are the paper's equation 20.
    """

    initial: Array
    births: str
    _impact: Impact

    def __init__(
        self,
        model: MatrixModel,
        disturbed: MatrixModel,
        duration: int,
        initial: ArrayLike,
        births: str = "poisson",
        *,
        strength: ArrayLike | None = None,
    ) -> None:
        require_choice("births", births, ["poisson", "bernoulli"])
        impact = Impact.checked(model, disturbed, duration, strength)
        start = starting_population(impact.normal, initial)
        if not 1.5 <= start.sum() <= _MOST_INDIVIDUALS and start.max() != 1:
            raise InputError(
                f"initial totals {start.sum():g}; give numbers of individuals (at most 1e15), "
                "not shares"
            )
        set_fields(self, initial=start, births=births, _impact=impact)
        for level in (0.0, max(level for level, _ in impact.spells)):
            self._check_rates(*self._rates(level))

    def _rates(self, strength: float) -> tuple[Array, Array]:
        normal, harmed = self._impact.normal, self._impact.disturbed
        return (
            blend(normal.survival, harmed.survival, strength),
            blend(normal.fertility + normal.clonal, harmed.fertility + harmed.clonal, strength),
        )

    def _check_rates(self, survival: Array, fertility: Array) -> None:
        stages, sums = self._impact.normal.stages, survival.sum(axis=0)
        if sums.max() > 1 + 1e-9:
            raise InputError(
                f"survival of {stages[sums.argmax()]!r} is {sums.max():.6g}; "
                "a chance cannot be above 1"
            )
        if min(survival.min(), fertility.min()) < 0:
            raise InputError("strength is so high that a survival or birth rate is negative")
        if self.births == "bernoulli" and fertility.max() > 1:
            raise InputError(
                f"a fertility of {fertility.max():g} cannot be a chance of one birth: "
                "use births='poisson'"
            )

    def moments(self, steps: int) -> Moments:
        """The exact mean and covariance at steps 0 to `steps`: equations 19 to 23."""
        steps, size = require_whole("steps", steps, 0, _MAX_STEPS), len(self.initial)
        require_room("steps × stages²", steps * size**2)
        mean, covariance = np.zeros((steps + 1, size)), np.zeros((steps + 1, size, size))
        mean[0] = self.initial
        for t, strength in enumerate(self._impact.strengths(steps)):
            u, f = self._rates(strength)
            spread = f * (1 - f) if self.births == "bernoulli" else f
            fresh = np.diag((u + spread) @ mean[t]) - (u * mean[t]) @ u.T
            mean[t + 1] = (u + f) @ mean[t]
            covariance[t + 1] = fresh + (u + f) @ covariance[t] @ (u + f).T
            if mean[t + 1].sum() > 1e100:
                raise InputError(f"the mean passes 1e100 at step {t + 1}; ask for fewer steps")
        return Moments(mean, covariance)

    def gamma_interval(self, level: float = 0.95, by: str = "stage") -> Interval:
        """The paper's interval for recovery time, from gamma quantiles of abundance.

        At the recovery step, a low and a high population are taken from gamma distributions with
        the exact mean and variance: `by` "stage" as in the paper, or on the "total", which
        respects the covariance between stages. Each is then moved along the long-run growth
        curve to the starting size. The paper moves both forwards, which cannot give a time below
        the mean; here the high one goes backwards.
        """
        from scipy.special import gammaincinv

        require_choice("by", by, ["stage", "total"])
        tails = np.array([[1 + require_level(level)], [1 - level]]) / 2
        model, duration = self._impact.normal, self._impact.duration
        strength = self._impact.strengths(duration) if len(self._impact.spells) > 1 else None
        crossing = recovery_time(
            model, self._impact.disturbed, duration, self.initial, strength=strength
        )
        if crossing.reason or model.growth_rate <= 1:
            raise UndefinedError(
                "the gamma interval needs a growing population that recovers: "
                + (crossing.reason or f"the growth rate is {model.growth_rate:.6g}")
            )
        moments = self.moments(int(crossing.step))
        mean, variance = moments.mean[-1], moments.covariance[-1].diagonal()
        worth = model.reproductive_value
        if by == "total":
            mean, variance, worth = mean.sum(keepdims=True), moments.total_variance[-1:], np.ones(1)
        varies = variance > 0
        scale = variance[varies] / mean[varies]
        ends = np.tile(mean, (2, 1))
        ends[:, varies] = gammaincinv(mean[varies] / scale, tails) * scale
        with np.errstate(divide="ignore"):
            shift = np.log(self.initial.sum() / (ends @ worth)) / math.log(model.growth_rate)
        low, high = np.maximum(crossing.step + shift, duration).tolist()
        return Interval(f"recovery time, gamma by {by}", crossing.time, low, high, level)

    def simulate(self, steps: int, runs: int = 1000, seed: int | None = None) -> Counts:
        """The number in each stage, run by run: shape (runs, steps + 1, stages)."""
        steps = require_whole("steps", steps, 0, _MAX_STEPS)
        counts, rng = self._start(runs), generator(seed)
        require_room("runs × steps × stages", counts.size * steps)
        history = np.empty((steps + 1, *counts.shape), dtype=np.int64)
        history[0] = counts
        for t, strength in enumerate(self._impact.strengths(steps)):
            history[t + 1] = self._step(history[t], strength, rng)
        return history.transpose(2, 0, 1)

    def recovery_times(
        self, runs: int = 1000, seed: int | None = None, horizon: int = 2000
    ) -> RecoveryTimes:
        """Follow each run until it is back at its starting size, dies out or reaches `horizon`."""
        horizon = require_whole("horizon", horizon, self._impact.duration + 1, _MAX_STEPS)
        counts, rng = self._start(runs), generator(seed)
        target, waiting = counts[:, 0].sum(), np.arange(counts.shape[1])
        steps, duration = np.full(len(waiting), math.inf), self._impact.duration
        for t, strength in enumerate(self._impact.strengths(horizon), start=1):
            counts = self._step(counts, strength, rng)
            totals = counts.sum(axis=0)
            back = (totals >= target) & (t > duration)
            steps[waiting[back]] = t
            goes_on = ~back & (totals > 0)
            counts, waiting = counts[:, goes_on], waiting[goes_on]
            if not waiting.size:
                break
        return RecoveryTimes(
            steps, int(np.isinf(steps).sum()) - len(waiting), len(waiting), horizon
        )

    def _start(self, runs: int) -> Counts:
        """Whole individuals, as (stages, runs); the largest remainders round up."""
        runs = require_whole("runs", runs, 1)
        require_room("runs × stages", runs * len(self.initial))
        whole = np.floor(self.initial).astype(np.int64)
        short = round(self.initial.sum()) - whole.sum()
        whole[np.argsort(whole - self.initial, kind="stable")[:short]] += 1
        return np.tile(whole[:, None], runs)

    def _step(self, counts: Counts, strength: float, rng: "np.random.Generator") -> Counts:
        survival, fertility = self._rates(strength)
        if ((survival + fertility) @ counts.max(axis=1)).max() > _MOST_INDIVIDUALS:
            raise InputError("a run passes 1e15 individuals, the limit; simulate fewer steps")
        following = np.zeros_like(counts)
        # Only the undisturbed chances come up often enough to repay a table.
        repeats = strength == 0 and np.count_nonzero([survival, fertility]) <= MOST_TABLES
        binomial = partial(tabled_binomial, rng) if repeats else rng.binomial
        for source, chances in enumerate(survival.T):
            # A multinomial draw, one destination at a time, so that empty ones cost nothing.
            left, chance_left = counts[source], 1.0
            for to in np.flatnonzero(chances):
                moved = binomial(left, chances[to] / max(chance_left, chances[to]))
                following[to] += moved
                left, chance_left = left - moved, chance_left - chances[to]
        if self.births == "poisson":
            born = fertility.any(axis=1)
            following[born] += rng.poisson(fertility[born] @ counts)
        else:
            for to, source in np.argwhere(fertility):
                following[to] += binomial(counts[source], fertility[to, source])
        return following
