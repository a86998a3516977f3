"""How well a set of parameters explains the counts, and how far each can move: for `fitting.py`.

The search works on x = asinh(value / unit), which is like a logarithm but reaches 0.
"""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from popkit.models.checks import Array
from popkit.models.logistic.model import MOST_E_FOLDINGS, DisturbedLogistic, LogisticRun

_NEAR_ZERO = 1e-6
#: A population smaller than this counts as this, so that its logarithm is finite.
TINY = 1e-300


class Likelihood:
    """Counts that scatter lognormally about the model; those under `limit` are only known to be so.

    `error` is σ, the standard deviation of log(count / population). `best` is the best x so far,
    and `misfit` its sum of squared residuals.
    """

    def __init__(
        self,
        model: DisturbedLogistic,
        events: Array,
        times: Array,
        counts: Array,
        free: Sequence[str],
        initial: float | None,
        limit: float,
    ) -> None:
        self.model, self.events, self.times = model, events, times
        self.free, self.initial, self.seen = list(free), initial, counts >= limit
        self.log_counts = np.log(np.maximum(counts, limit))
        # Rounding to a whole number adds a variance of 1/12, which matters for small counts.
        self.rounding = np.zeros(len(counts))
        if not (counts % 1).any():
            self.rounding[self.seen] = (1 / counts[self.seen]) ** 2 / 12
        self.degrees_of_freedom = int(self.seen.sum()) - len(free)

        ranges = _ranges(times.max() or 1, events[events[:, 1] > 0, 1], counts[self.seen])
        self.units, tops, *typical = np.array([ranges[name] for name in free]).T
        self.top, self.typical = np.arcsinh(tops / self.units), np.arcsinh(typical / self.units)
        given = {**vars(model), "initial": model.baseline_capacity if initial is None else initial}
        start = np.arcsinh([given[name] for name in free] / self.units)
        self.best, self.misfit, self.error = np.clip(start, _NEAR_ZERO, self.top), math.inf, 0.5

    def values(self, x: Array) -> dict[str, float]:
        """The free parameters at x, by name."""
        return dict(zip(self.free, (self.units * np.sinh(x)).tolist(), strict=True))

    def run(self, x: Array) -> LogisticRun:
        """The model's population at the time of each count."""
        values = self.values(x)
        initial = values.pop("initial", self.initial)
        return replace(self.model, **values).simulate(self.events, self.times, initial)

    def residuals(self, x: Array) -> Array:
        """Numbers whose squares add up to -2 log likelihood, but for a term in σ alone."""
        return self._standardised(self._log_ratios(x), self.error)

    def _log_ratios(self, x: Array) -> Array:
        return self.log_counts - np.log(np.maximum(self.run(x).population, TINY))

    def _standardised(self, log_ratios: Array, error: float) -> Array:
        from scipy.special import log_ndtr

        z = log_ratios / np.sqrt(error**2 + self.rounding)
        return np.where(self.seen, z, np.sqrt(-2 * log_ndtr(z)))

    def descend(self, start: Array, held: int | None = None) -> tuple[float, Array]:
        """The least misfit downhill from `start`, and where it is. Parameter `held` stays put."""
        from scipy.optimize import least_squares

        x, moving = start.copy(), np.arange(len(start)) != held

        def residuals(moved: Array) -> Array:
            x[moving] = moved
            return self.residuals(x)

        if moving.any():
            bounds = _NEAR_ZERO, self.top[moving]
            # A profile makes many descents, each from near its answer, and may crawl along a ridge.
            effort = {"ftol": 1e-6} if held is None else {"ftol": 1e-3 / len(self.times)}
            effort["max_nfev"] = 100 if held is None else 30
            with np.errstate(divide="ignore", invalid="ignore"):  # a flat surface has no downhill
                found = least_squares(residuals, start[moving], bounds=bounds, gtol=1e-6, **effort)
            x[moving] = found.x
        misfit = float(np.sum(self.residuals(x) ** 2))
        if misfit < self.misfit:
            self.best, self.misfit = x, misfit
        return misfit, x

    def search(self) -> None:
        """Descend from the model's own values, and from the best of many typical ones."""
        shares = np.random.default_rng(0).random((16 * len(self.free), len(self.free)))
        guesses = self.typical[0] + shares * (self.typical[1] - self.typical[0])
        ranked = sorted(guesses, key=lambda x: np.sum(self.residuals(x) ** 2))
        for start in [self.best, *ranked[: len(self.free)]]:
            self.descend(start)
        self.estimate_error()

    def estimate_error(self) -> None:
        """Find σ and the best parameters in turn, until σ stops moving."""
        from scipy.optimize import minimize_scalar

        def deviance(log_error: float, log_ratios: Array) -> float:
            error = math.exp(log_error)
            # Degrees of freedom in place of the sample size, as in a sample's variance.
            spread = self.degrees_of_freedom * np.log(error**2 + self.rounding[self.seen]).mean()
            return float(np.sum(self._standardised(log_ratios, error) ** 2) + spread)

        for _ in range(10):
            found = minimize_scalar(deviance, bounds=(-9, 7), args=(self._log_ratios(self.best),))
            before, self.error, self.misfit = self.error, math.exp(found.x), math.inf
            self.descend(self.best)
            if math.isclose(before, self.error, rel_tol=0.01):
                break

    def slopes(self) -> Array:
        """How each residual (a row) changes with each x (a column), at the best fit."""
        columns = []
        for step in 1e-4 * np.eye(len(self.free)):
            up, down = (np.clip(self.best + way * step, _NEAR_ZERO, self.top) for way in (1, -1))
            columns.append((self.residuals(up) - self.residuals(down)) / (up - down).sum())
        return np.column_stack(columns)

    def profile_end(self, index: int, step: float, t: float) -> float | None:
        """Move one parameter, refitting the rest, until the misfit has risen by t².

        The sign of `step` gives the direction. None if the end of its range comes first.
        """
        from scipy.optimize import brentq

        least, inside = self.misfit, self.best
        excesses = {float(inside[index]): -t}

        def excess(place: float) -> float:
            nonlocal inside
            if place not in excesses:
                start = inside.copy()
                start[index] = place
                misfit, x = self.descend(start, held=index)
                excesses[place] = math.sqrt(max(misfit - least, 0)) - t
                if excesses[place] < 0:
                    inside = x
            return excesses[place]

        near = float(inside[index])
        while (far := float(np.clip(near + step, _NEAR_ZERO, self.top[index]))) != near:
            if excess(far) >= 0:
                end = brentq(excess, near, far, xtol=abs(far - near) / 1000)
                return float(self.units[index] * math.sinh(end))
            near, step = far, float(np.clip(2 * step, -2, 2))
        return None


def _ranges(span: float, sizes: Array, counts: Array) -> dict[str, tuple[float, ...]]:
    """For each parameter: its unit, the most it may be, and the two ends of its typical range."""
    small, large = (sizes.min(), sizes.max()) if len(sizes) else (1, 1)
    rate = 0.1 / span, MOST_E_FOLDINGS / 2 / span, 0.5 / span, 500 / span
    abundance = counts.min() / 1000, counts.max() * 10_000, counts.min(), counts.max() * 3
    return {
        "growth_rate": rate,
        "succession_rate": rate,
        "susceptibility": (0.1 / large, 600 / small, 0.1 / large, 20 / large),
        "baseline_capacity": abundance,
        "disturbed_capacity": abundance,
        "initial": abundance,
        "min_magnitude": (small / 10, large, small / 10, large / 2),
        "half_saturation": (small / 10, large * 10_000, small / 10, large * 3),
        "fixed_mortality": (0.1, 1 - 1e-9, 0.05, 0.95),
    }
