"""Years with and without disturbance as a two-state Markov chain: Eager et al. (2017)."""

from dataclasses import dataclass

from popkit.models.checks import InputError, require_between, require_positive


@dataclass(frozen=True)
class MarkovDisturbance:
    """When the soil is disturbed, and how deeply.

    Parameters
    ----------
    frequency : float
        h: the long-run share of years with a disturbance.
    autocorrelation : float
        r: the correlation between one year and the next. It cannot go below
        `lowest_autocorrelation(frequency)`.
    mean_depth : float
        ρ: a disturbance reaches min(Exponential(ρ), 1) of the bank's depth (equation 1).

    Examples
    --------
    >>> import popkit as pk
    >>> regime = pk.MarkovDisturbance(frequency=0.5, autocorrelation=0.6)
    >>> regime.stay_disturbed, regime.stay_undisturbed
    (0.8, 0.8)
    """

    frequency: float
    autocorrelation: float = 0.0
    mean_depth: float = 0.5

    def __post_init__(self) -> None:
        lowest = self.lowest_autocorrelation(self.frequency)
        require_positive("mean_depth", self.mean_depth)
        if not lowest - 1e-12 <= require_between("autocorrelation", self.autocorrelation) <= 1:
            raise InputError(
                f"autocorrelation {self.autocorrelation:g} is impossible at frequency "
                f"{self.frequency:g}: no sequence of years has both. It must be from "
                f"{lowest:.4g} to 1"
            )

    @staticmethod
    def lowest_autocorrelation(frequency: float) -> float:
        """The most negative r that exists at this frequency: -min(h / (1 - h), (1 - h) / h).

        Parameters
        ----------
        frequency : float
            h: the long-run share of years with a disturbance.

        Returns
        -------
        float
            The autocorrelation at which p or q reaches 0.
        """
        h = require_between("frequency", frequency, 0, 1, hint="write 50% as 0.5")
        return 0.0 - min(h, 1 - h) / max(h, 1 - h)

    @classmethod
    def from_transitions(
        cls, stay_disturbed: float, stay_undisturbed: float, mean_depth: float = 0.5
    ) -> "MarkovDisturbance":
        """Build the chain from the paper's p and q.

        Parameters
        ----------
        stay_disturbed : float
            p: the chance that a disturbed year is followed by another.
        stay_undisturbed : float
            q: the chance that a quiet year is followed by another.
        mean_depth : float
            ρ, as a share of the bank's depth.

        Returns
        -------
        MarkovDisturbance
            With r = p + q - 1 and h = (1 - q) / (1 - r).
        """
        p = require_between("stay_disturbed", stay_disturbed, 0, 1)
        q = require_between("stay_undisturbed", stay_undisturbed, 0, 1)
        if p == q == 1:
            raise InputError(
                "stay_disturbed and stay_undisturbed are both 1, so no year ever changes and "
                "there is no long-run frequency; lower one of them"
            )
        return cls((1 - q) / ((1 - p) + (1 - q)), p + q - 1, mean_depth)

    @property
    def stay_disturbed(self) -> float:
        """p: the chance that a disturbed year is followed by another."""
        return max(0.0, self.frequency + (1 - self.frequency) * self.autocorrelation)

    @property
    def stay_undisturbed(self) -> float:
        """q: the chance that a quiet year is followed by another."""
        return max(0.0, 1 - self.frequency * (1 - self.autocorrelation))
