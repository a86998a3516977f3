"""Logistic growth under pulse disturbance: McMullen, De Leenheer, Tonkin & Lytle (2017).

Equations 3 and 4 overflow as printed. But u = 1/N obeys the linear equation u' = -ru + r/K, so
that after a wait τ, u = u₀ e^(-rτ) + crowding(τ). Everything here works with log u.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from popkit.models.checks import (
    Array,
    InputError,
    as_floats,
    require_array,
    require_between,
    require_positive,
    require_room,
    require_vector,
)
from popkit.models.results import Result, Table

#: The limit on growth rate × time. Past it, rounding in log u would show in the eighth digit.
_MOST_E_FOLDINGS = 1e6
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(7)


@dataclass(frozen=True, repr=False, eq=False)
class LogisticRun(Result):
    """`population` and `capacity` at each of `times`; at an event's time, just after it."""

    times: Array
    population: Array
    capacity: Array

    def _table(self) -> Table:
        columns = {"time": self.times, "population": self.population, "capacity": self.capacity}
        return Table.of_columns("Population and carrying capacity", columns)


@dataclass(frozen=True)
class DisturbedLogistic:
    """A population that each disturbance both thins and gives a new carrying capacity.

    Parameters
    ----------
    growth_rate : float
        r: per capita growth when rare, per unit of time.
    susceptibility : float
        h: an event of magnitude Q leaves a share e^(-hQ) alive (equation 5).
    baseline_capacity, disturbed_capacity : float
        K_b, to which the habitat returns, and K_d, to which a huge event takes it.
    succession_rate : float
        g: how fast capacity returns to its baseline (equation 8).
    min_magnitude, half_saturation : float
        Q_min and a: habitat is unchanged up to Q_min, and goes halfway to K_d at Q_min + a
        (equation 7). With a = 0, any larger event resets it to K_d.
    mortality_threshold : float
        Events smaller than this kill nobody.
    fixed_mortality : float
        A share that every event kills whatever its size, on top of equation 5.
    """

    growth_rate: float
    susceptibility: float
    baseline_capacity: float
    disturbed_capacity: float
    succession_rate: float
    min_magnitude: float = 0.0
    half_saturation: float = 0.0
    mortality_threshold: float = 0.0
    fixed_mortality: float = 0.0

    def __post_init__(self) -> None:
        require_positive("growth_rate", self.growth_rate)
        require_between("fixed_mortality", self.fixed_mortality, 0, 1, "write 26% as 0.26")
        for name, value in vars(self).items():
            require_between(name, value, 0)

    def simulate(
        self,
        events: ArrayLike,
        times: ArrayLike,
        initial: float | None = None,
        initial_capacity: float | None = None,
    ) -> LogisticRun:
        """Follow the population from time 0 through any list of events: equations 4 to 8.

        Parameters
        ----------
        events : list of (time, magnitude)
            In any order; several may share a time.
        times : list of float
            When to report, in any order.
        initial, initial_capacity : float, optional
            N and K at time 0, before any event. Both default to the baseline capacity.
        """
        asked = require_vector("times", np.atleast_1d(as_floats("times", times)))
        end = asked.max(initial=0)
        self._require_span(self.growth_rate, end)
        when, size = _sorted_events(events, end)
        log_u, log_k = self._start(initial, initial_capacity)

        # The capacity at time 0 and just after each event; equation 8 runs on from each.
        restarts, log_ks = np.append(0.0, when), [log_k]
        for wait, share in zip(np.diff(restarts), self._renewal(size), strict=True):
            log_ks.append(self._renewed(self._succession(log_ks[-1], wait), share))

        knots, place = np.unique(np.concatenate([asked, restarts]), return_inverse=True)
        latest = np.searchsorted(restarts, knots, side="right") - 1
        log_capacity = self._succession(np.array(log_ks)[latest], knots - restarts[latest])
        killed = np.append(0.0, np.cumsum(self._kill(size, self.susceptibility)))[latest]
        crowding = self._crowding(self.growth_rate, log_capacity[:-1], np.diff(knots))
        # Equation 4 for all intervals at once: u e^(rt - killed) only ever gains crowding terms.
        gains = crowding + self.growth_rate * knots[1:] - killed[:-1]
        log_us = (
            np.logaddexp.accumulate(np.append(log_u, gains)) - self.growth_rate * knots + killed
        )
        place = place[: len(asked)]
        return LogisticRun(asked, np.exp(-log_us[place]), np.exp(log_capacity[place]))

    def response(
        self,
        magnitude: ArrayLike,
        wait: ArrayLike,
        count: ArrayLike = 1,
        gap: float = 5.0,
        *,
        growth_rate: ArrayLike | None = None,
        susceptibility: ArrayLike | None = None,
    ) -> Array:
        """The population `wait` after the last of `count` equal events, `gap` apart.

        It starts at the baseline capacity. Arrays broadcast against one another, so one call
        fills a response surface; `growth_rate` and `susceptibility` stand in for the model's own.
        """
        size, waits = require_array("magnitude", magnitude), require_array("wait", wait)
        counts = require_array("count", count, 0, 1000)
        r = self.growth_rate if growth_rate is None else growth_rate
        h = self.susceptibility if susceptibility is None else susceptibility
        r, h = require_array("growth_rate", r, 1e-300), require_array("susceptibility", h)
        if (counts % 1).any():
            raise InputError("count must hold whole numbers of events")
        shapes = [part.shape for part in (size, waits, counts, r, h)]
        try:
            require_room("the surface", math.prod(np.broadcast_shapes(*shapes)))
        except ValueError as error:
            raise InputError(f"arrays of shapes {shapes} make no surface: {error}") from None
        gap = require_between("gap", gap, 0)
        self._require_span(r.max(initial=0), waits.max(initial=0) + gap * counts.max(initial=0))

        log_u, log_k = self._start(None, None)
        for event in range(int(counts.max(initial=0))):
            pause = np.where(counts > event, gap * (event > 0), 0)
            log_u = np.logaddexp(log_u - r * pause, self._crowding(r, log_k, pause))
            log_u = log_u + self._kill(size, h) * (counts > event)
            share = self._renewal(size) * (counts > event)
            log_k = self._renewed(self._succession(log_k, pause), share)
        log_u = np.logaddexp(log_u - r * waits, self._crowding(r, log_k, waits))
        return np.exp(-np.broadcast_to(log_u, np.broadcast_shapes(*shapes)))

    @staticmethod
    def _require_span(rate: float, end: float) -> None:
        if rate * end > _MOST_E_FOLDINGS:
            raise InputError(
                f"growth_rate × time reaches {rate * end:.3g}; the limit is {_MOST_E_FOLDINGS:g}"
            )

    def _start(self, initial: float | None, capacity: float | None) -> tuple[Array, Array]:
        baseline = self.baseline_capacity
        number = baseline if initial is None else require_between("initial", initial, 0)
        room = baseline if capacity is None else require_between("initial_capacity", capacity, 0)
        return -_log(number), _log(room)

    def _kill(self, size: Array, susceptibility: Array | float) -> Array:
        """-log of the share that survives: equation 5. Capped where no regrowth could undo it."""
        loss = susceptibility * size - _log(1 - self.fixed_mortality)
        counts = (size > 0) & (size >= self.mortality_threshold)
        return np.where(counts, np.minimum(loss, 10 * _MOST_E_FOLDINGS), 0)

    def _renewal(self, size: Array) -> Array:
        """Q_f: equation 7."""
        excess = np.maximum(size - self.min_magnitude, 0)
        return np.asarray(excess / np.where(excess > 0, self.half_saturation + excess, 1))

    def _renewed(self, log_k: Array, share: Array | float) -> Array:
        """log K just after an event: equation 6."""
        return np.logaddexp(log_k + _log(1 - share), _log(self.disturbed_capacity * share))

    def _succession(self, log_k: Array, wait: Array | float) -> Array:
        """log K after a wait: equation 8."""
        fade = self.succession_rate * wait
        return np.logaddexp(log_k - fade, _log(self.baseline_capacity * -np.expm1(-fade)))

    def _crowding(self, rate: Array | float, log_k: Array, wait: Array) -> Array:
        """log ∫ r e^(-r(τ - s)) / K(s) ds over the wait τ, where K starts at e^log_k."""
        r, log_k, wait = np.broadcast_arrays(rate, log_k, wait)
        g, result = self.succession_rate, np.full(wait.shape, -math.inf)
        result[(wait > 0) & np.isinf(log_k)] = math.inf  # no habitat, no population
        live = (wait > 0) & np.isfinite(log_k)
        r, log_k, wait = r[live], log_k[live], wait[live]
        if g == 0 or self.baseline_capacity == 0:  # K is a pure exponential, so this is exact
            result[live] = _log(r / (r + g) * -np.expm1(-(r + g) * wait)) + g * wait - log_k
        else:
            start = np.maximum(np.exp(log_k) / self.baseline_capacity, 1e-300)
            result[live] = _log(_integral(r, g, start, wait)) - math.log(self.baseline_capacity)
        return result


def _integral(r: Array, g: float, start: Array, wait: Array) -> Array:
    """The crowding integral for a capacity that relaxes from `start` to 1, by Gauss's rule."""
    # After `settled` the capacity is 1 to rounding; before `forgotten` nothing is left of it.
    settled = np.clip((_log(np.abs(start - 1)) + 37) / g, 0, wait)
    forgotten = np.clip(wait - (40 - np.minimum(_log(start), 0)) / r, 0, settled)
    total = -np.expm1(-r * (wait - settled))
    owner, left, width = np.arange(len(r)), forgotten, settled - forgotten
    while len(owner):
        rate, first = r[owner], start[owner]
        capacity = first * np.exp(-g * left) - np.expm1(-g * left)
        # A panel is smooth enough when neither e^(rs) nor K(s) changes much across it.
        rough = ((rate + g) * width > 2.5) | (g * width > 0.7 * np.minimum(capacity, 1))
        s = left + width * (_NODES[:, None] + 1) / 2
        fade = np.expm1(-g * s)
        values = np.exp(rate * (s - wait[owner])) / (first * np.exp(-g * s) - fade)
        total += np.bincount(owner, (_WEIGHTS @ values) * rate * width / 2 * ~rough, len(r))
        owner, left, width = owner[rough], left[rough], width[rough] / 2
        owner, left, width = np.tile(owner, 2), np.append(left, left + width), np.tile(width, 2)
    return np.asarray(total)


def _log(values: Array | float) -> Array:
    with np.errstate(divide="ignore"):
        return np.asarray(np.log(values))


def _sorted_events(events: ArrayLike, end: float) -> tuple[Array, Array]:
    pairs = require_array("events", events)
    if pairs.size and (pairs.ndim != 2 or pairs.shape[1] != 2):
        raise InputError(
            "events must be a list of (time, magnitude) pairs, such as [(0, 298)]; "
            f"its shape is {pairs.shape}"
        )
    pairs = pairs.reshape(-1, 2)
    pairs = pairs[pairs[:, 0] <= end]
    when, size = pairs[np.argsort(pairs[:, 0], kind="stable")].T
    return when, size
