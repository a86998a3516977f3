"""Time to a critical threshold under periodic disturbance: Ackleh, Veprauskas et al. (2023)."""

import math
import warnings
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from popkit.models.checks import (
    Array,
    DataWarning,
    InputError,
    UndefinedError,
    require_array,
    require_between,
    require_choice,
    require_positive,
    require_type,
    require_whole,
)
from popkit.models.crossing.numerics.adjoint import Chain, unrolled
from popkit.models.crossing.numerics.census_search import on_target
from popkit.models.crossing.numerics.timeline import Timeline
from popkit.models.crossing.periodic import PeriodicDisturbance
from popkit.models.crossing.result import Crossing
from popkit.models.crossing.sensitivity import Sensitivity, Slope, to_vital_rates
from popkit.models.matrix.model import MatrixModel, as_model, starting_population
from popkit.models.results import Result, Table

#: Dips between censuses are looked for this many periods either side of the crossing.
_WATCHED_PERIODS = 50


@dataclass(frozen=True, repr=False, eq=False)
class Trajectory(Result):
    """The `population` of each stage at every step, and the `censuses`: the steps that count."""

    population: Array
    censuses: range

    @property
    def total(self) -> Array:
        """All stages together, at every step."""
        return np.asarray(self.population.sum(axis=1))

    def _table(self) -> Table:
        rows = [(step, total, step in self.censuses) for step, total in enumerate(self.total)]
        return Table("Population at every step", ["step", "total", "census"], rows)


@dataclass(frozen=True, repr=False, eq=False)
class ThresholdCrossing(Crossing):
    """The `Crossing` that `threshold_time` returns. Derivatives hold the starting mix fixed."""

    _disturbance: PeriodicDisturbance

    def trajectory(self, steps: int) -> Trajectory:
        """The population at steps 0 to `steps`, with the census steps marked."""
        line = self._timeline
        population = self._disturbance.project(self._model, line.initial, steps)
        return Trajectory(population, range(line.step_of(0), len(population), line.period))

    @cached_property
    def warning(self) -> str:
        """What the censuses miss, within 50 periods of the crossing; empty if nothing."""
        line = self._timeline
        first = max(0, (line.index or 0) - _WATCHED_PERIODS)
        state, chain, partial = line.state_at(first), None, np.empty(0)
        for census in range(first, (line.index or 0) + _WATCHED_PERIODS):
            if line.period == 1 or state.sum() > 1e100:
                break
            if chain is not line.period_after(census):
                chain = line.period_after(census)
                partial, whole = _partial_products(chain)
            sides = on_target(np.append(state.sum(), partial @ state), line.above)
            # Peaks before an upward crossing are expected: the censuses are meant to be troughs.
            if sides[0] == sides[-1] and (sides != sides[0]).any() and (sides[0] or not line.above):
                step = line.step_of(census) + int((sides != sides[0]).argmax())
                move = "dips below" if sides[0] == line.above else "rises above"
                return (
                    f"the population {move} the threshold at step {step}, between two censuses "
                    "that do not show it"
                )
            state = whole @ state
        return ""

    def _slopes(self) -> tuple[Array, Array]:
        """The derivative of the time to the model's matrix, and to each row of mortality."""
        regime, matrix = self._disturbance, self._model.matrix
        to_matrix, to_mortality = np.zeros_like(matrix), np.zeros_like(regime._rows)
        for link, (step, slope) in enumerate(self._timeline.gradient.links):
            rows = regime._acting(step - regime.delay) if link else range(0)  # link 0: the delay
            to_matrix += slope * regime._spared(rows)
            for row in rows:
                others = regime._spared([other for other in rows if other != row])
                to_mortality[row] -= (slope * matrix).sum(axis=0) * others
        return to_matrix, to_mortality

    def sensitivity_to_entries(self) -> Sensitivity:
        """To each entry of the undisturbed matrix."""
        model = self._model
        return self._sensitivity("each matrix entry", model.stages, model.matrix, self._slopes()[0])

    def sensitivity_to_rates(self, rate: str = "survival") -> Sensitivity:
        """To "survival", "maturation" or "fertility" in each stage that has it."""
        rates = to_vital_rates(rate, self._slopes()[0], self._model, self._model)
        return self._sensitivity(rate, *rates)

    def sensitivity_to_intensity(
        self, intensity: float = 1.0, slope: ArrayLike | None = None
    ) -> Slope:
        """To the intensity ε that the disturbance's mortality stands for.

        `slope` is the derivative of each mortality to ε. Without it, mortality is taken to be
        proportional to ε, and the elasticity does not depend on `intensity`.
        """
        mortality = self._disturbance.mortality
        if slope is None:
            slope = mortality / require_positive("intensity", intensity)
        change = require_array("slope", slope, -math.inf)
        if change.shape != mortality.shape:
            raise InputError(f"slope has shape {change.shape}; mortality has {mortality.shape}")
        total = float((self._slopes()[1] * change).sum())
        return Slope(
            "intensity", total, total * require_between("intensity", intensity) / self.time
        )

    def sensitivity_to_period(self, change: int = 1) -> Slope:
        """The change in time per step of period, when the period is changed by `change` steps."""
        regime, line = self._disturbance, self._timeline
        if require_whole("change", change, 1 - regime.period, 10**5) == 0:
            raise InputError("change must not be 0; use 1 or -1")
        changed = PeriodicDisturbance(regime.period + change, regime.mortality, regime.delay)
        other = _cross(self._model, changed, line.initial, line.level, line.above, line.rule)
        if math.inf in (self.time, other.time) or self.time == 0:
            reason = self.reason or other.reason or "the time is 0"
            raise UndefinedError(f"there is no finite difference and elasticity: {reason}")
        added = (other.time - self.time) / change
        return Slope("period", added, added * regime.period / self.time)

    def _table(self) -> Table:
        return self._summary("Threshold time", self.warning and f"Note: {self.warning}.")


def _partial_products(chain: Chain) -> tuple[Array, Array]:
    """What each stage adds to the total after each step of a period, and the period's matrix."""
    product, rows = np.eye(len(chain[0][0])), []
    for matrix in unrolled(chain):
        product = matrix @ product
        rows.append(product.sum(axis=0))
    return np.array(rows), product


def threshold_time(
    model: MatrixModel,
    disturbance: PeriodicDisturbance,
    initial: ArrayLike,
    threshold: float,
    direction: str = "above",
    rule: str = "lasting",
    *,
    warn: bool = True,
) -> ThresholdCrossing:
    """When a periodically disturbed population reaches a threshold: inequalities 7 and 8.

    Parameters
    ----------
    initial : one number for each stage
    threshold : float
        A total population, in the units of `initial`.
    direction : {"above", "below"}
        "above" is censused one step after each disturbance (steps 1, k + 1...), and "below" just
        before each (steps 0, k...). A delay moves every census by the same amount.
    rule : {"lasting", "first"}
        The census from which all are on the target side, or the first that is.
    warn : bool
        Whether to issue the result's `warning`, if it has one, as a `DataWarning`.
    """
    model = as_model("model", model)
    require_type("disturbance", disturbance, PeriodicDisturbance)
    require_choice("direction", direction, ["above", "below"])
    start, level = starting_population(model, initial), require_positive("threshold", threshold)
    crossing = _cross(model, disturbance, start, level, direction == "above", rule)
    if warn and crossing.warning:
        warnings.warn(crossing.warning, DataWarning, stacklevel=2)
    return crossing


def _cross(
    model: MatrixModel,
    regime: PeriodicDisturbance,
    initial: Array,
    level: float,
    above: bool,
    rule: str,
) -> ThresholdCrossing:
    # Starting each period at its census gives the same powers as inequality 7: X f(YX) = f(XY) X.
    opening, cycle = regime._periods(model, first=int(above))
    lead_in = [(model.matrix, regime.delay), *regime._chain(model, 0, int(above))]
    timeline = Timeline(initial, level, above, rule, lead_in, cycle, opening)
    return ThresholdCrossing(*timeline.crossing(f"{level:g}"), model, timeline, regime)
