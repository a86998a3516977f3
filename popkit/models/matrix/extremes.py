"""The lowest and highest totals that Â = A / λ ever gives, however slowly they settle.

The totals are taken a block of steps at a time. By step t, whatever changes in much less than t
steps has died away, unless it is a cycle, which one block shows whole. So the blocks can lie
further and further apart, and a billion steps cost little more than a million.
"""

import math

import numpy as np

from popkit.models.checks import Array, UndefinedError
from popkit.models.matrix.spectrum import Spectrum

_BLOCK = 1024
_MAX_PERIOD = 100_000
#: Each doubling of time is sampled at this many blocks; until twice this, none is skipped.
_SAMPLES = 32


def extreme_totals(spectrum: Spectrum, starts: Array) -> tuple[float, float]:
    """The extremes over every step and every column of `starts`, their limits included."""
    scan = _Scan(spectrum, starts)
    sampled = scan.sample()
    low, high = -scan.peak(sampled, sign=-1), scan.peak(sampled, sign=1)
    # Whatever feeds no fastest group dwindles away. One that feeds another outgrows λ for ever.
    firsts = [group[0] for group in spectrum.fastest]
    reached = spectrum.paths[firsts] @ (starts > 0)
    feeds_another = spectrum.paths[np.ix_(firsts, firsts)].sum(axis=0) > 1
    return (
        low if reached.any(axis=0).all() else 0.0,
        math.inf if reached[feeds_another].any() else high,
    )


class _Scan:
    def __init__(self, spectrum: Spectrum, starts: Array) -> None:
        if spectrum.period > _MAX_PERIOD:
            raise UndefinedError(f"the life cycle repeats only every {spectrum.period:,} steps")
        scaled = spectrum.matrix / spectrum.radius
        # The slowest transient has shrunk by e⁻⁶⁰, after the time that it takes to build up.
        steps = math.ceil((60 + 2 * len(scaled)) / spectrum.gap)
        length = spectrum.period * math.ceil(min(steps, _BLOCK) / spectrum.period)
        self.last_block = math.ceil(steps / length)
        rows, leap = np.ones((1, len(scaled))), scaled
        while len(rows) < length:
            rows, leap = np.vstack([rows, rows @ leap]), leap @ leap
        self.rows = rows[:length]  # row r is 1ᵀ Âʳ
        self.leaps = [np.linalg.matrix_power(scaled, length)]  # 1, 2, 4... blocks
        while len(self.leaps) <= self.last_block.bit_length():
            self.leaps.append(self.leaps[-1] @ self.leaps[-1])
        # A stable mix always totals 1. Carried along, it cancels the drift from rounding λ.
        self.states = np.column_stack([starts, spectrum.stable_mixes()[0]])

    def _advance(self, states: Array, blocks: int) -> Array:
        for doublings, leap in enumerate(self.leaps):
            if blocks // 2**doublings % 2:
                states = leap @ states
        return states

    def _range(self, states: Array) -> tuple[float, float]:
        totals = self.rows @ states
        totals = totals[:, :-1] / totals[:, -1:]
        return float(totals.min()), float(totals.max())

    def sample(self) -> dict[int, tuple[float, float]]:
        """The lowest and highest total in each block that is sampled."""
        sampled, block, states = {}, 0, self.states
        while block <= self.last_block + _stride(block):
            sampled[block] = self._range(states)
            block, states = block + _stride(block), self._advance(states, _stride(block))
        return sampled

    def peak(self, sampled: dict[int, tuple[float, float]], sign: int) -> float:
        """The most that sign × total reaches: the best sample, then the blocks skipped near it."""

        def height(block: int) -> float:
            if block not in sampled:
                sampled[block] = self._range(self._advance(self.states, block))
            return max(sign * total for total in sampled[block])

        best = max(sampled, key=height)
        stride = _stride(best) // 2
        while stride:
            best, stride = max(best - stride, best, best + stride, key=height), stride // 2
        return height(best)


def _stride(block: int) -> int:
    """The blocks from this sample to the next: a power of 2."""
    return int(2 ** max((block // _SAMPLES).bit_length() - 1, 0))
