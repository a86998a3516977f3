"""What a `BranchingProcess` gives back: exact moments, and simulated recovery times."""

from dataclasses import dataclass

import numpy as np

from popkit.models.checks import Array, require_level
from popkit.models.results import Interval, Result, Table


@dataclass(frozen=True, repr=False, eq=False)
class Moments(Result):
    """The exact mean and covariance of a population whose individuals have their own luck.

    Attributes
    ----------
    mean : array of shape (steps + 1, stages)
        The expected individuals: E(n(t)) in equation 21 of Ackleh et al. (2019).
    covariance : array of shape (steps + 1, stages, stages)
        The covariance between each pair of stages: C(n(t)) in equation 22.

    Examples
    --------
    >>> import popkit as pk
    >>> bird = pk.MatrixModel.from_rates([0.4, 0.8], [1], [0, 0.8], ["young", "adult"])
    >>> flock = pk.BranchingProcess(bird, bird.with_mortality(0.3), 3, initial=[40, 60])
    >>> flock.moments(steps=2).total_variance.round(1)
    array([  0. ,  70.8, 102.6])
    """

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
    steps : array
        One recovery step for each run, counted from the start of the impact.
    died_out, unresolved : int
        Runs that went extinct, and runs still alive but unrecovered at the `horizon`.
    horizon : int
        The last step that was simulated.

    Examples
    --------
    >>> import popkit as pk
    >>> bird = pk.MatrixModel.from_rates([0.4, 0.8], [1], [0, 0.8], ["young", "adult"])
    >>> flock = pk.BranchingProcess(bird, bird.with_mortality(0.3), 3, initial=[40, 60])
    >>> flock.recovery_times(runs=2000, seed=1).interval().value
    9.0
    """

    steps: Array
    died_out: int
    unresolved: int
    horizon: int

    def interval(self, level: float = 0.95) -> Interval:
        """The range in which one population's recovery step is likely to fall.

        Parameters
        ----------
        level : float
            The share of the runs that the range should hold, such as 0.95.

        Returns
        -------
        Interval
            The median step, between a low and a high quantile.
        """
        median = float(np.quantile(self.steps, 0.5, method="inverted_cdf"))
        return Interval.of_sample("recovery step", median, self.steps, require_level(level))

    def chance_of_never(self, level: float = 0.95) -> Interval:
        """The chance that a population never recovers.

        Parameters
        ----------
        level : float
            The coverage of the interval, such as 0.95.

        Returns
        -------
        Interval
            The share of runs that died out or were `unresolved`, with Wilson's interval.
        """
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
