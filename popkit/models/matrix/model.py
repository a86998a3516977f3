"""The stage-structured matrix model that lessons 3, 4 and 6 stand on."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from popkit.models.checks import (
    Array,
    InputError,
    UndefinedError,
    frozen,
    quote,
    require_array,
    require_between,
    require_choice,
    require_room,
    require_vector,
    require_whole,
    set_fields,
)
from popkit.models.matrix.spectrum import SAME_RATE, Spectrum
from popkit.models.results import Result, Table

MAX_STAGES = 500
SHARE = "write 90% as 0.9"


def _labels(values: object, axis: str) -> list[str]:
    """The names along one axis of a pandas object; none for anything else, or for numbering."""
    found = getattr(values, axis, ())
    return list(found) if np.iterable(found) and all(isinstance(x, str) for x in found) else []


def stage_vector(name: str, values: ArrayLike, model: "MatrixModel", **limits: Any) -> Array:
    """One number for each stage. A pandas Series that names the stages is read by name."""
    vector = require_vector(name, values, len(model.stages), **limits)
    names = _labels(values, "index")
    if sorted(names) == sorted(model.stages):
        return frozen(vector[[names.index(stage) for stage in model.stages]])
    return vector


def _square(name: str, values: ArrayLike, size: int | None = None) -> Array:
    matrix = require_array(name, values)
    rows, columns = _labels(values, "index"), _labels(values, "columns")
    if rows != columns and sorted(rows) == sorted(columns):
        raise InputError(
            f"{name} has its rows in the order {rows}, but its columns in the order {columns}; "
            "line them up with frame.loc[frame.columns]"
        )
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size:
        raise InputError(
            f"{name} must be square, with a row and a column for each stage; "
            f"its shape is {matrix.shape}"
        )
    if len(matrix) > MAX_STAGES:
        raise InputError(f"{name} has {len(matrix)} stages; the limit is {MAX_STAGES}")
    if size not in (None, len(matrix)):
        raise InputError(f"{name} has {len(matrix)} stages, but should have {size}")
    if matrix.max() > 1e30:
        raise InputError(f"{name} has an entry of {matrix.max():g}; the limit is 1e30")
    return matrix


def _stage_names(stages: Sequence[str] | None, size: int) -> tuple[str, ...]:
    if stages is None:
        return tuple(f"stage {i + 1}" for i in range(size))
    names = tuple(map(str, stages)) if np.ndim(stages) == 1 else ()
    if len(names) != size or len(set(names)) != size:
        raise InputError(f"stages must be a list of {size} different names, not {quote(stages)}")
    return names


@dataclass(frozen=True, init=False, repr=False, eq=False)
class MatrixModel(Result):
    """A population that moves one step at a time by n(t + 1) = A n(t).

    Parameters
    ----------
    matrix : square array
        The projection matrix A, in individuals per individual per step. Columns are "from" and
        rows are "to".
    stages : list of str, optional
        A name for each stage. By default, a DataFrame's labels, or "stage 1", "stage 2"...

    Examples
    --------
    >>> import popkit as pk
    >>> bird = pk.MatrixModel([[0, 0.8], [0.4, 0.8]], stages=["young", "adult"])
    >>> round(bird.growth_rate, 3)
    1.093
    >>> bird.project([0, 100], steps=2).round(1).tolist()
    [[0.0, 100.0], [80.0, 80.0], [64.0, 96.0]]
    """

    matrix: Array
    stages: tuple[str, ...]
    _parts: tuple[Array, Array, Array] | None = field(default=None, init=False)

    def __init__(self, matrix: ArrayLike, stages: Sequence[str] | None = None) -> None:
        checked = _square("matrix", matrix)
        if stages is None:
            stages = _labels(matrix, "columns") or None
        set_fields(self, matrix=checked, stages=_stage_names(stages, len(checked)))

    @classmethod
    def from_parts(
        cls,
        survival: ArrayLike,
        fertility: ArrayLike,
        clonal: ArrayLike | None = None,
        stages: Sequence[str] | None = None,
    ) -> "MatrixModel":
        """Build A = U + F + C from its survival, sexual and clonal matrices.

        Parameters
        ----------
        survival : square array
            U: the chance that an individual in each stage (column) is alive in each stage (row)
            one step later.
        fertility : square array
            F: sexual offspring per individual per step, by the stage that they enter (row).
        clonal : square array, optional
            C: the same for clonal offspring. None by default.
        stages : list of str, optional
            A name for each stage.

        Returns
        -------
        MatrixModel
            With survival and births kept apart.
        """
        survival = _square("survival", survival)
        size = len(survival)
        fertility = _square("fertility", fertility, size)
        clonal = _square("clonal", np.zeros((size, size)) if clonal is None else clonal, size)
        model = cls(survival + fertility + clonal, stages)
        set_fields(model, _parts=(survival, fertility, clonal))
        return model

    @classmethod
    def from_rates(
        cls,
        survival: ArrayLike,
        maturation: ArrayLike,
        fertility: ArrayLike,
        stages: Sequence[str] | None = None,
        returns_to: str | None = None,
    ) -> "MatrixModel":
        """Build a life cycle in which survivors either stay or move on to the next stage.

        Parameters
        ----------
        survival : one value for each stage
            The chance of surviving one step: σ.
        maturation : one value for each stage; the last may be left out
            The share of survivors that move on in one step: γ.
        fertility : one value for each stage
            Offspring per individual per step. They enter the first stage.
        stages : list of str, optional
            A name for each stage.
        returns_to : str, optional
            The stage that those leaving the last stage go back to.

        Returns
        -------
        MatrixModel
            With survival and births kept apart.
        """
        survive = require_vector("survival", survival, high=1, hint=SHARE)
        size = require_whole("the number of survival rates", len(survive), 1, MAX_STAGES)
        move = require_vector("maturation", maturation, high=1, hint=SHARE)
        move = require_vector("maturation", [*move, 0] if len(move) == size - 1 else move, size)
        names = _stage_names(stages, size)
        fates = np.diag(1 - move) + np.diag(move[:-1], k=-1)
        if returns_to is not None:
            require_choice("returns_to", returns_to, names)
            fates[names.index(returns_to), -1] += move[-1]
        elif move[-1] > 0:
            raise InputError(
                f"the last stage has maturation {move[-1]:g} but nowhere to go: "
                "make it 0, or name a stage with returns_to="
            )
        births = np.zeros((size, size))
        births[0] = require_vector("fertility", fertility, size)
        return cls.from_parts(fates * survive, births, stages=names)

    @classmethod
    def from_stage_lengths(
        cls,
        lengths: ArrayLike,
        stage_survival: ArrayLike,
        fertility: ArrayLike,
        stages: Sequence[str] | None = None,
    ) -> "MatrixModel":
        """Build rates per step from whole-stage data, as Ackleh et al. (2023) do.

        A stage that lasts T steps and is survived with chance S has maturation 1 / T and
        survival S^(1 / T). Nobody leaves the last stage alive.

        Parameters
        ----------
        lengths : one value for each stage
            How long the stage lasts, in steps: T. At least 1.
        stage_survival : one value for each stage
            The chance of surviving the whole stage: S.
        fertility : one value for each stage
            Offspring per individual per step. They enter the first stage.
        stages : list of str, optional
            A name for each stage.

        Returns
        -------
        MatrixModel
            With survival and births kept apart.
        """
        steps = require_vector("lengths", lengths, low=1)
        whole = require_vector("stage_survival", stage_survival, len(steps), high=1, hint=SHARE)
        return cls.from_rates(whole ** (1 / steps), 1 / steps[:-1], fertility, stages)

    @classmethod
    def leslie(
        cls, survival: ArrayLike, fertility: ArrayLike, stages: Sequence[str] | None = None
    ) -> "MatrixModel":
        """Build an age-classified model.

        Parameters
        ----------
        survival : one value for each age class; the last may be left out
            The chance of reaching the next class. A value for the oldest lets it live on.
        fertility : one value for each age class
            Offspring per individual per step. They enter the first class.
        stages : list of str, optional
            A name for each stage.

        Returns
        -------
        MatrixModel
            With survival and births kept apart.
        """
        size = len(require_vector("fertility", fertility))
        survive = require_vector("survival", survival)
        survive = require_vector(
            "survival", [*survive, 0] if len(survive) == size - 1 else survive, size
        )
        return cls.from_rates(survive, np.ones(size)[1:], fertility, stages)

    def split(self, newborn: str | Sequence[str]) -> "MatrixModel":
        """Say which entries are births: all that enter a `newborn` stage from any other stage.

        If newborns themselves breed, or older stages shrink back into a newborn stage, this rule
        is wrong for your species: use `from_parts`.

        Parameters
        ----------
        newborn : str, or list of str
            The stage or stages that offspring enter.

        Returns
        -------
        MatrixModel
            With survival and births kept apart.
        """
        names = [newborn] if isinstance(newborn, str) or not np.iterable(newborn) else list(newborn)
        for name in names:
            require_choice("newborn", name, self.stages)
        young = np.isin(self.stages, names)
        births = np.where(np.outer(young, ~young), self.matrix, 0)
        return self.from_parts(self.matrix - births, births, stages=self.stages)

    def with_mortality(self, mortality: ArrayLike) -> "MatrixModel":
        """The same model with each stage's survival cut by a share, and births as they were.

        Parameters
        ----------
        mortality : one value for each stage, or one for all
            The share of would-be survivors that die each step: k ε in equation 25 of Ackleh et
            al. (2019).

        Returns
        -------
        MatrixModel
            With survival and births kept apart.
        """
        lost = per_stage("mortality", mortality, self)
        return self.from_parts(self.survival * (1 - lost), self.fertility, self.clonal, self.stages)

    @property
    def has_parts(self) -> bool:
        """Whether the model knows which entries are survival and which are births."""
        return self._parts is not None

    def _part(self, index: int) -> Array:
        if self._parts is None:
            raise UndefinedError(
                "this needs to know which entries are survival and which are births, and a matrix "
                f"alone does not say: use model.split({self.stages[0]!r}) if that is the newborn "
                "stage, or MatrixModel.from_parts"
            )
        return self._parts[index]

    @property
    def survival(self) -> Array:
        """U: the transitions of individuals that are already alive."""
        return self._part(0)

    @property
    def fertility(self) -> Array:
        """F: sexual reproduction."""
        return self._part(1)

    @property
    def clonal(self) -> Array:
        """C: clonal reproduction."""
        return self._part(2)

    @cached_property
    def _spectrum(self) -> Spectrum:
        return Spectrum(self.matrix)

    @property
    def growth_rate(self) -> float:
        """λ: the factor by which the population multiplies each step in the long run."""
        return self._spectrum.radius

    @property
    def damping_ratio(self) -> float:
        """λ / |λ₂|: how fast the stage mix settles. 1 if it never does; infinite if λ₂ = 0."""
        return float(self._spectrum.damping_ratio)

    @cached_property
    def stable_stage(self) -> Array:
        """w: the stage mix that a step leaves unchanged, summing to 1."""
        return frozen(self._spectrum.right_vector())

    @cached_property
    def reproductive_value(self) -> Array:
        """v: what one individual of each stage adds to the distant future, with v·w = 1."""
        self._spectrum.require_simple("reproductive value (and so sensitivity and inertia)")
        left = self._spectrum.left_vector()
        return frozen(left / (left @ self.stable_stage))

    @property
    def sensitivity(self) -> Array:
        """dλ / dA: the change in λ per unit added to each entry."""
        return np.outer(self.reproductive_value, self.stable_stage)

    @property
    def elasticity(self) -> Array:
        """The percentage change in λ for a 1% change in each entry. These sum to 1."""
        return self.sensitivity * self.matrix / self.growth_rate

    @property
    def net_reproductive_rate(self) -> float:
        """R0: growth per generation, the dominant eigenvalue of (F + C)(I - U)⁻¹."""
        births = self.fertility + self.clonal
        # Stages past their last birth add nothing to R0, even if they never die.
        will_breed = Spectrum(self.survival).paths[births.any(axis=0)].any(axis=0)
        if not will_breed.any():
            return 0.0
        keep = np.ix_(will_breed, will_breed)
        return Spectrum(births[keep] @ time_in_stages(self.survival[keep], "R0")).radius

    def project(self, initial: ArrayLike, steps: int) -> Array:
        """Apply the matrix step after step.

        Parameters
        ----------
        initial : one number for each stage
            Individuals at step 0: n(0).
        steps : int
            How many steps to take.

        Returns
        -------
        array of shape (steps + 1, stages)
            The number in each stage at steps 0 to `steps`.
        """
        count = require_whole("steps", steps, 0, 10**6)
        return project(stage_vector("initial", initial, self), [self.matrix] * count)

    def _table(self) -> Table:
        table = Table.of_matrix("Projection matrix", self.stages, self.matrix)
        return replace(table, note=f"Growth rate λ = {self.growth_rate:.5f}")


def time_in_stages(survival: Array, quantity: str) -> Array:
    """(I - U)⁻¹: the steps that one individual of each stage will spend in each stage."""
    spectrum = Spectrum(survival)
    if spectrum.radius >= 1 - SAME_RATE:
        raise UndefinedError(
            f"{quantity} is undefined: some individuals never die (the survival matrix has an "
            f"eigenvalue of {spectrum.radius:.6g}, and needs all to be below 1)"
        )
    times = np.linalg.inv(np.eye(len(survival)) - survival)
    # Rounding leaves specks, of either sign, where one stage never leads to another.
    return np.where(spectrum.paths, np.abs(times), 0)


def project(initial: Array, matrices: Sequence[Array]) -> Array:
    """Apply each matrix in turn, and keep every state."""
    require_room("steps × stages", len(matrices) * len(initial))
    states = np.empty((len(matrices) + 1, len(initial)))
    states[0] = initial
    with np.errstate(over="ignore", invalid="ignore"):
        for step, matrix in enumerate(matrices):
            states[step + 1] = matrix @ states[step]
        finite = np.isfinite(states.sum(axis=1))
    if not finite.all():
        raise InputError(
            f"the population passes the largest number a computer holds at step "
            f"{finite.argmin()}; project fewer steps"
        )
    return states


def as_model(
    name: str, model: "MatrixModel | ArrayLike", like: MatrixModel | None = None
) -> MatrixModel:
    """Accept a model or a bare matrix; with `like`, one that has the same stages."""
    size = None if like is None else len(like.stages)
    if not isinstance(model, MatrixModel):
        return MatrixModel(_square(name, model, size), like.stages if like else None)
    _square(name, model.matrix, size)
    if like and model.stages != like.stages and set(model.stages) == set(like.stages):
        raise InputError(
            f"{name} has its stages in the order {model.stages}; they must be {like.stages}"
        )
    return model


def per_stage(name: str, shares: ArrayLike, model: MatrixModel) -> Array:
    """A share from 0 to 1 for each stage; one number stands for all of them."""
    if np.isscalar(shares):
        return np.full(len(model.stages), require_between(name, shares, 0, 1, SHARE))
    return stage_vector(name, shares, model, high=1, hint=SHARE)


def starting_population(model: MatrixModel, initial: ArrayLike | None) -> Array:
    """Check `initial`, for which None means one individual spread over the stable stage mix."""
    if initial is None:
        return model.stable_stage
    start = stage_vector("initial", initial, model)
    if not start.any():
        raise InputError("initial is 0 in every stage; give a population to start from")
    return start
