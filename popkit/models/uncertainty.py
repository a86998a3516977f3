"""Carry uncertain vital rates through to an interval for anything computed from the model."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from popkit.models.checks import (
    Array,
    InputError,
    generator,
    require_level,
    require_room,
    require_vector,
    require_whole,
    set_fields,
)
from popkit.models.crossing.periodic import PeriodicDisturbance
from popkit.models.crossing.recovery import recovery_time
from popkit.models.crossing.sensitivity import column_shares
from popkit.models.crossing.thresholds import threshold_time
from popkit.models.matrix.model import MatrixModel, as_model
from popkit.models.results import Interval


def _each_stage(name: str, values: ArrayLike, size: int, low: float = 0) -> Array:
    return require_vector(name, [values] * size if np.isscalar(values) else values, size, low)


def _rates(model: MatrixModel) -> dict[str, Array]:
    """Each stage's survival, the share of survivors that change stage, and its offspring."""
    survival = model.survival.sum(axis=0)
    stays = np.divide(
        model.survival.diagonal(), survival, out=np.ones_like(survival), where=survival > 0
    )
    births = (model.fertility + model.clonal).sum(axis=0)
    return {"survival": survival, "maturation": 1 - stays, "fertility": births}


def _room_to_vary(chances: Array) -> Array:
    """p(1 - p), the most variance that a chance can have; 0 for a structural 0 or 1."""
    return np.where((chances > 1e-12) & (chances < 1 - 1e-12), chances * (1 - chances), 0)


@dataclass(frozen=True, eq=False)
class UncertainRates:
    """A model whose vital rates are estimates, independent of one another.

    Chances are drawn from beta distributions and fertilities from gamma distributions, with the
    model's value as the mean. A chance of exactly 0 or 1, or a fertility of 0, does not vary.

    Parameters
    ----------
    model : MatrixModel
        The estimates, with survival and births apart.
    survival, maturation, fertility : one standard error for each stage, or one for all
        Of the chance of surviving a step, σ; of the share of survivors that change stage, γ; and
        of the offspring per individual per step.

    Examples
    --------
    >>> import popkit as pk
    >>> bird = pk.MatrixModel.from_rates([0.4, 0.8], [1], [0, 0.8], stages=["young", "adult"])
    >>> growth = pk.UncertainRates(bird, survival=0.02, fertility=0.05).growth_rate(seed=1)
    >>> round(growth.low, 1), round(growth.value, 2), round(growth.high, 1)
    (1.0, 1.09, 1.1)
    """

    model: MatrixModel
    survival: ArrayLike = 0.0
    maturation: ArrayLike = 0.0
    fertility: ArrayLike = 0.0

    def __post_init__(self) -> None:
        model = as_model("model", self.model)
        for name, rates in _rates(model).items():
            errors = _each_stage(name, getattr(self, name), len(rates))
            most = np.sqrt(_room_to_vary(rates))
            impossible = (errors > 0) & ((rates > 1 + 1e-9) | ((errors >= most) & (most > 0)))
            if name != "fertility" and impossible.any():
                i = impossible.argmax()
                raise InputError(
                    f"{name} of {model.stages[i]!r} is {rates[i]:.4g}, and a chance like that "
                    f"cannot have a standard error of {errors[i]:g}; it must be below {most[i]:.4g}"
                )
            set_fields(self, **{name: errors})
        set_fields(self, model=model)

    @classmethod
    def from_sample_size(cls, model: MatrixModel, individuals: ArrayLike) -> "UncertainRates":
        """Binomial and Poisson standard errors, from how many were followed in each stage.

        Parameters
        ----------
        model : MatrixModel
            The estimates, with survival and births apart.
        individuals : one number for each stage, or one for all
            How many were followed for one step. One followed for three steps counts as three.

        Returns
        -------
        UncertainRates
            With the standard errors of such a sample.
        """
        rates = _rates(as_model("model", model))
        followed = _each_stage("individuals", individuals, len(rates["survival"]), low=2)
        survivors = np.maximum(followed * rates["survival"], 2)
        return cls(
            model,
            np.sqrt(_room_to_vary(rates["survival"]) / followed),
            np.sqrt(_room_to_vary(rates["maturation"]) / survivors),
            np.sqrt(rates["fertility"] / followed),
        )

    def sample(self, draws: int = 1000, seed: int | None = None) -> list[MatrixModel]:
        """Plausible models, each with its own draw of every rate.

        Parameters
        ----------
        draws : int
            How many plausible models to draw.
        seed : int, optional
            The same seed gives the same draws.

        Returns
        -------
        list of MatrixModel
            One for each draw.
        """
        model, rng, rates = self.model, generator(seed), _rates(self.model)
        draws = require_whole("draws", draws, 1, 100_000)
        require_room("draws × matrix entries", 4 * draws * model.matrix.size)
        drawn = {name: np.tile(mean, (draws, 1)) for name, mean in rates.items()}
        for name, means in rates.items():
            variances = np.asarray(getattr(self, name)) ** 2
            varies = (variances > 0) & (
                (means if name == "fertility" else _room_to_vary(means)) > 0
            )
            mean, variance, shape = means[varies], variances[varies], (draws, varies.sum())
            if name == "fertility":
                drawn[name][:, varies] = rng.gamma(mean**2 / variance, variance / mean, shape)
            else:
                weight = mean * (1 - mean) / variance - 1
                drawn[name][:, varies] = rng.beta(mean * weight, (1 - mean) * weight, shape)
        stay = np.eye(len(model.stages))
        onward = column_shares(model.survival * (1 - stay), stay)
        scales = drawn["fertility"] / np.where(rates["fertility"] > 0, rates["fertility"], 1)
        return [
            MatrixModel.from_parts(
                survival * (stay * (1 - moving) + onward * moving),
                model.fertility * scale,
                model.clonal * scale,
                model.stages,
            )
            for survival, moving, scale in zip(
                drawn["survival"], drawn["maturation"], scales, strict=True
            )
        ]

    def interval(
        self,
        quantity: Callable[[MatrixModel], float],
        draws: int = 1000,
        seed: int | None = None,
        level: float = 0.95,
        name: str = "quantity",
    ) -> Interval:
        """An interval for any number that is computed from the model.

        Parameters
        ----------
        quantity : function
            It takes a MatrixModel and returns a number; math.inf for "never".
        draws : int
            How many plausible models to draw.
        seed : int, optional
            The same seed gives the same draws.
        level : float
            The share of such intervals that should hold the truth.
        name : str
            What to call the quantity.

        Returns
        -------
        Interval
            The quantity at the estimates, and its quantiles over the draws.
        """
        level = require_level(level)
        values = np.array([quantity(model) for model in self.sample(draws, seed)], dtype=float)
        return Interval.of_sample(name, float(quantity(self.model)), values, level)

    def growth_rate(
        self, draws: int = 1000, seed: int | None = None, level: float = 0.95
    ) -> Interval:
        """An interval for λ.

        Parameters
        ----------
        draws : int
            How many plausible models to draw.
        seed : int, optional
            The same seed gives the same draws.
        level : float
            The share of such intervals that should hold the truth.

        Returns
        -------
        Interval
            The growth factor per step.
        """
        return self.interval(lambda model: model.growth_rate, draws, seed, level, "growth rate")

    def recovery_time(
        self,
        mortality: ArrayLike,
        duration: int,
        initial: ArrayLike | None = None,
        rule: str = "first",
        *,
        draws: int = 1000,
        seed: int | None = None,
        level: float = 0.95,
    ) -> Interval:
        """An interval for the recovery time after a spell of extra deaths.

        Parameters
        ----------
        mortality : one value for each stage, or one for all
            The share of would-be survivors that die in each step of it, as in `with_mortality`.
        duration : int
            How long it lasts, in steps: T_C.
        initial : one number for each stage, optional
            The starting population. None means each draw's own stable stage distribution.
        rule : {"first", "lasting"}
            As in `popkit.recovery_time`.
        draws : int
            How many plausible models to draw.
        seed : int, optional
            The same seed gives the same draws.
        level : float
            The share of such intervals that should hold the truth.

        Returns
        -------
        Interval
            The time in steps. An end is math.inf if enough draws never recover.
        """

        def time(model: MatrixModel) -> float:
            return recovery_time(
                model, model.with_mortality(mortality), duration, initial, rule
            ).time

        return self.interval(time, draws, seed, level, "recovery time")

    def threshold_time(
        self,
        disturbance: PeriodicDisturbance,
        initial: ArrayLike,
        threshold: float,
        direction: str = "above",
        rule: str = "lasting",
        *,
        draws: int = 1000,
        seed: int | None = None,
        level: float = 0.95,
    ) -> Interval:
        """An interval for the time to a threshold under a periodic disturbance.

        Parameters
        ----------
        disturbance : PeriodicDisturbance
            It is taken to be known exactly.
        initial : one number for each stage
            The starting population.
        threshold : float
            A total population, in the units of `initial`.
        direction : {"above", "below"}
            The side of the threshold that is the target.
        rule : {"lasting", "first"}
            As in `popkit.threshold_time`.
        draws : int
            How many plausible models to draw.
        seed : int, optional
            The same seed gives the same draws.
        level : float
            The share of such intervals that should hold the truth.

        Returns
        -------
        Interval
            The time in steps. An end is math.inf if enough draws never get there.
        """

        def time(model: MatrixModel) -> float:
            arguments = disturbance, initial, threshold, direction, rule
            return threshold_time(model, *arguments, warn=False).time

        return self.interval(time, draws, seed, level, "threshold time")
