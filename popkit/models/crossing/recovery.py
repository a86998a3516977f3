"""Recovery time after one disturbance: Ackleh, Caswell, Chiquet, Tang & Veprauskas (2019)."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from popkit.models.checks import (
    Array,
    UndefinedError,
    require_choice,
    require_positive,
    require_whole,
)
from popkit.models.crossing.impact import Impact, blend
from popkit.models.crossing.numerics.timeline import Timeline
from popkit.models.crossing.result import Crossing
from popkit.models.crossing.sensitivity import Sensitivity, Slope, to_vital_rates
from popkit.models.matrix.model import MatrixModel, project, starting_population
from popkit.models.results import Table


@dataclass(frozen=True, repr=False, eq=False)
class Recovery(Crossing):
    """The `Crossing` that `recovery_time` returns. Derivatives hold the starting mix fixed."""

    _impact: Impact

    def project(self, steps: int) -> Array:
        """The number in each stage at steps 0 to `steps`: shape (steps + 1, stages)."""
        strengths = self._impact.strengths(require_whole("steps", steps, 0, 10**6))
        normal, harmed = self._impact.normal.matrix, self._impact.disturbed.matrix
        matrices = {level: blend(normal, harmed, level) for level in set(strengths)}
        return project(self._timeline.initial, [matrices[level] for level in strengths])

    def _to_matrix(self, when: str) -> tuple[MatrixModel, Array]:
        require_choice("when", when, ["during", "after"])
        slopes = [slope for _, slope in self._timeline.gradient.links]
        strengths = np.array([*(strength for strength, _ in self._impact.spells), 0])
        if when == "during":
            return self._impact.disturbed, np.tensordot(strengths, slopes, 1)
        return self._model, np.tensordot(1 - strengths, slopes, 1)

    def sensitivity_to_entries(self, when: str = "during") -> Sensitivity:
        """To each entry of the disturbed matrix ("during") or of the normal one ("after")."""
        model, slopes = self._to_matrix(when)
        title = f"each matrix entry {when} the impact"
        return self._sensitivity(title, self._model.stages, model.matrix, slopes)

    def sensitivity_to_rates(self, rate: str = "survival", when: str = "during") -> Sensitivity:
        """To "survival", "maturation" or "fertility" in each stage that has it: equation 15."""
        model, slopes = self._to_matrix(when)
        rates = to_vital_rates(rate, slopes, model, self._model)
        return self._sensitivity(f"{rate} {when} the impact", *rates)

    def sensitivity_to_severity(self, severity: float = 1.0) -> Slope:
        """To the size of the harm, all of its parts scaled together: equation 17.

        `severity` is the value, such as ε₀, that the disturbed matrix stands for. It sets the
        unit of the sensitivity; the elasticity does not depend on it.
        """
        disturbed, slopes = self._to_matrix("during")
        per_doubling = float((slopes * (disturbed.matrix - self._model.matrix)).sum())
        unit = require_positive("severity", severity)
        return Slope("severity", per_doubling / unit, per_doubling / self.time)

    def sensitivity_to_duration(self) -> Slope:
        """The time added by one more step of impact, at its opening strength: equation 18."""
        (strength, steps), *later = self._impact.spells
        impact = replace(self._impact, spells=((strength, steps + 1), *later))
        longer = _recover(impact, self._timeline.initial, self._timeline.rule)
        if math.inf in (self.time, longer.time):
            raise UndefinedError(f"there is no finite difference: {self.reason or longer.reason}")
        added = longer.time - self.time
        return Slope("duration", added, added * self._impact.duration / self.time)

    def _table(self) -> Table:
        return self._summary("Recovery time")


def recovery_time(
    model: MatrixModel,
    disturbed: MatrixModel | ArrayLike,
    duration: int,
    initial: ArrayLike | None = None,
    rule: str = "first",
    *,
    strength: ArrayLike | None = None,
) -> Recovery:
    """When the population is back at its starting size, counted from the start of the impact.

    Parameters
    ----------
    model, disturbed : MatrixModel
        The normal matrix A₀, and the matrix that rules the first `duration` steps.
    duration : int
        T_C in equation 8. Recovery is a step after this one with N >= N(0).
    initial : one number for each stage, optional
        The starting population. None means the stable stage distribution.
    rule : {"first", "lasting"}
        The first such step, or the one from which every later step is such a step.
    strength : one number for each step of the impact, optional
        0 is the normal matrix and 1 the disturbed one: see `fading_impact`, `repeated_impact`.
    """
    impact = Impact.checked(model, disturbed, duration, strength)
    return _recover(impact, starting_population(impact.normal, initial), rule)


def _recover(impact: Impact, initial: Array, rule: str) -> Recovery:
    timeline = Timeline(
        initial,
        level=float(initial.sum()),
        above=True,
        rule=rule,
        lead_in=impact.chain(),
        cycle=[(impact.normal.matrix, 1)],
        earliest=1,
    )
    return Recovery(*timeline.crossing("its starting size"), impact.normal, timeline, impact)
