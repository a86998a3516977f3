"""A matrix model whose matrix is drawn afresh each step from a set."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from popkit.models.checks import (
    Array,
    InputError,
    UndefinedError,
    generator,
    require_array,
    require_between,
    require_room,
    require_vector,
    require_whole,
    set_fields,
)
from popkit.models.matrix.model import MatrixModel, as_model, starting_population
from popkit.models.matrix.spectrum import Spectrum
from popkit.models.results import Estimate, Interval, Table

_BURN_IN = 200


@dataclass(frozen=True, init=False, repr=False, eq=False)
class RandomEnvironment:
    """Good and bad years, independent or following a Markov chain.

    Parameters
    ----------
    models : list or dict of MatrixModel
        One for each kind of year.
    probabilities : one for each model, optional
        How often each occurs, independently from step to step. Equal by default.
    transitions : square array, optional
        For a Markov chain: the chance of each kind of year (rows) after each kind (columns), so
        that every column sums to 1. The chain starts from its long-run frequencies.

    Examples
    --------
    >>> import popkit as pk
    >>> good, bad = pk.MatrixModel([[0, 2], [0.5, 0.8]]), pk.MatrixModel([[0, 0], [0.2, 0.6]])
    >>> weather = pk.RandomEnvironment([good, bad])
    >>> round(weather.mean_model.growth_rate, 2), round(weather.log_growth_rate(seed=1).value, 2)
    (1.04, -0.06)
    """

    models: tuple[MatrixModel, ...]
    probabilities: Array
    transitions: Array

    def __init__(
        self,
        models: Iterable[MatrixModel] | Mapping[str, MatrixModel],
        probabilities: ArrayLike | None = None,
        transitions: ArrayLike | None = None,
    ) -> None:
        listed = models.values() if isinstance(models, Mapping) else models
        given = list(listed) if isinstance(listed, Iterable) else []
        if not given:
            raise InputError("models must be a list or dict with at least one matrix")
        first, count = as_model("model 1", given[0]), len(given)
        checked = tuple(as_model(f"model {i + 1}", m, like=first) for i, m in enumerate(given))
        if transitions is None:
            chances = np.full(count, 1 / count) if probabilities is None else probabilities
            name, chain = "probabilities", require_vector("probabilities", chances, high=1)
            chain = np.tile(chain[:, None], count)
        elif probabilities is None:
            name, chain = "transitions", require_array("transitions", transitions, high=1)
        else:
            raise InputError("give probabilities or transitions, not both: a chain sets its own")
        if chain.shape != (count, count):
            raise InputError(f"{name} must cover the {count} models, but has {len(chain)} rows")
        sums = chain.sum(axis=0)
        if np.abs(sums - 1).max() > 1e-6:
            worst = int(np.abs(sums - 1).argmax())
            where = "" if transitions is None else f" (column {worst + 1}; columns are 'from')"
            raise InputError(f"{name} must sum to 1, not {sums[worst]:.6g}{where}")
        spectrum = Spectrum(chain / sums)
        if len(spectrum.fastest) > 1:
            raise InputError("transitions has separate sets of years that never lead to each other")
        set_fields(
            self, models=checked, transitions=chain / sums, probabilities=spectrum.right_vector()
        )

    def __repr__(self) -> str:
        return f"RandomEnvironment of {len(self.models)} matrices"

    @property
    def _matrices(self) -> Array:
        return np.array([model.matrix for model in self.models])

    @property
    def mean_model(self) -> MatrixModel:
        """The average matrix. Its λ overstates the growth of a typical population."""
        return MatrixModel(
            np.tensordot(self.probabilities, self._matrices, 1), self.models[0].stages
        )

    def _walk(
        self, start: Array, steps: int, runs: int, seed: int | None
    ) -> Iterator[tuple[Array, Array]]:
        """After each step, each run's stage mix and the log of its total."""
        require_room("runs × stages", runs * max(len(start), len(self.models)))
        rng, matrices = generator(seed), self._matrices
        ladders = self.transitions.cumsum(axis=0)[:-1].T
        kind = rng.choice(len(matrices), runs, p=self.probabilities)
        mix, log_total = (
            np.tile(start / start.sum(), (runs, 1)),
            np.full(runs, math.log(start.sum())),
        )
        for _ in range(steps):
            kind = (rng.random((runs, 1)) >= ladders[kind]).sum(axis=1)
            for index in np.unique(kind):
                chosen = kind == index
                mix[chosen] = mix[chosen] @ matrices[index].T
            growth = mix.sum(axis=1)
            mix /= np.where(growth > 0, growth, 1)[:, None]
            with np.errstate(divide="ignore"):
                log_total = log_total + np.log(growth)
            yield mix, log_total

    def log_growth_rate(
        self, steps: int = 2000, runs: int = 200, seed: int | None = None
    ) -> Estimate:
        """log λₛ, the stochastic growth rate, with the standard error between independent runs.

        Each run is timed over `steps`, after 200 more in which it forgets how it started.

        Parameters
        ----------
        steps, runs : int
            The steps over which each run is timed, and how many runs there are.
        seed : int, optional
            For the random years.

        Returns
        -------
        Estimate
            log λₛ, per step. Below 0, the population is doomed.
        """
        steps, runs = require_whole("steps", steps, 1, 10**6), require_whole("runs", runs, 2, 10**6)
        walk = self._walk(np.ones(len(self.models[0].stages)), _BURN_IN + steps, runs, seed)
        marks = {_BURN_IN, _BURN_IN + steps}
        first, last = (logs for step, (_, logs) in enumerate(walk, start=1) if step in marks)
        if np.isinf(last).any():
            raise UndefinedError(
                "the stochastic growth rate is 0 and has no logarithm: some sequence of these "
                "matrices kills every individual"
            )
        return Estimate.of_mean("Log stochastic growth rate", (last - first) / steps)

    def tuljapurkar(self) -> float:
        """Tuljapurkar's small-noise approximation to log λₛ, with its autocorrelation term.

        Variances are those of the environment itself, weighted by `probabilities`. popbio
        multiplies them by n / (n - 1), as for a sample of years.

        Returns
        -------
        float
            log λₛ, per step, if the years differ little.
        """
        mean = self.mean_model
        v, w, size = mean.reproductive_value, mean.stable_stage, len(mean.stages)
        deviations = (self._matrices - mean.matrix) / mean.growth_rate
        value = math.log(mean.growth_rate) - self.probabilities @ (v @ deviations @ w) ** 2 / 2
        memory = self.transitions - self.probabilities[:, None]
        if np.abs(memory).max() < 1e-12:
            return float(value)
        # Each year's deviation bends the stage mix; later, correlated years then act on the bend.
        require_room("(models × stages)²", (len(memory) * size) ** 2)
        stable = np.outer(w, v)
        bends = self.probabilities[:, None] * (deviations @ w) @ (np.eye(size) - stable).T
        fading = np.kron(memory, mean.matrix / mean.growth_rate - stable)
        if np.abs(np.linalg.eigvals(memory)).max() / mean.damping_ratio > 1 - 1e-9:
            raise UndefinedError(
                "Tuljapurkar's approximation is undefined: the environment and the life cycle are "
                "both locked into cycles"
            )
        felt = np.linalg.solve(np.eye(len(fading)) - fading, (memory @ bends).ravel())
        return float(value + (v @ deviations).ravel() @ felt)

    def quasi_extinction(
        self,
        initial: ArrayLike,
        threshold: float,
        steps: int = 50,
        runs: int = 5000,
        seed: int | None = None,
        weights: ArrayLike | None = None,
        rounded: bool = False,
    ) -> Table:
        """The chance of having fallen below `threshold` by each step, with its 95% interval.

        Parameters
        ----------
        initial : one number for each stage
            Individuals at the start.
        threshold : float
            Individuals, counted with `weights`.
        steps, runs : int
            The length of each run, and how many there are.
        seed : int, optional
            For the random years.
        weights : one number for each stage, optional
            What each stage counts for: 0 leaves seeds out, say.
        rounded : bool
            Count each stage to the nearest whole individual, which is popbio's convention.

        Returns
        -------
        Table
            For each step, the "chance" with its "low" and "high".
        """
        start = starting_population(self.models[0], initial)
        counted = np.ones(len(start)) if weights is None else weights
        counted = require_vector("weights", counted, len(start))
        require_between("threshold", threshold, 1e-100, 1e100)
        steps, runs = require_whole("steps", steps, 1, 10**5), require_whole("runs", runs, 1, 10**6)
        fallen, rows = np.full(runs, counted @ start < threshold), []
        for step, (mix, log_total) in enumerate(self._walk(start, steps, runs, seed), start=1):
            numbers = mix * np.exp(np.minimum(log_total, 600))[:, None]
            fallen |= (numbers.round() if rounded else numbers) @ counted < threshold
            chance = Interval.of_share("", int(fallen.sum()), runs, 0.95)
            rows.append((step, chance.value, chance.low, chance.high))
        return Table(
            f"Chance of falling below {threshold:g}", ["step", "chance", "low", "high"], rows
        )
