"""Binomial draws for many runs that share one chance, by looking up the inverse distribution.

NumPy sets its sampler up again for every number of trials. Here n is split as 32a + b, and the
draws for 32a and for b trials are added, so 64 tabled distributions serve every n below 1,024.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

Counts = NDArray[np.int64]
#: The most chances whose tables are kept, at 0.7 MB each.
MOST_TABLES = 64
_BASE, _WIDTH = 32, 1024
#: Probabilities are whole multiples of 2⁻⁵⁰. A key holds one, with its table row in front.
_BITS, _BUCKET_BITS = 50, 40


@lru_cache(maxsize=MOST_TABLES)
def _tables(chance: float) -> tuple[Counts, NDArray[np.int16]]:
    """The key at which each outcome ends, and each bucket's outcome: -1 if it has several."""
    masses, factor = np.zeros((2, _BASE, _WIDTH)), np.array([1 - chance, chance])
    for digit in masses:
        mass = np.ones(1)
        for row in digit:
            row[: len(mass)] = mass
            mass = np.convolve(mass, factor)
        factor = mass
    below = masses.reshape(-1, _WIDTH).cumsum(axis=1)
    below /= below[:, -1:] / 2**_BITS
    ends = below.astype(np.int64)
    ends += np.arange(2 * _BASE)[:, None] << _BITS
    ended = np.bincount(ends.ravel() >> _BUCKET_BITS)[:-1]
    outcomes = ended.cumsum(dtype=np.int16) & (_WIDTH - 1)  # wrapping round does no harm
    outcomes[ended > 0] = -1
    return ends.ravel(), outcomes


def tabled_binomial(rng: "np.random.Generator", trials: Counts, chance: float) -> Counts:
    """Like `rng.binomial`. It is worth its table only if `chance` will be used many times."""
    if len(trials) < 300 or trials.max() >= _WIDTH:
        return rng.binomial(trials, chance)
    ends, outcomes = _tables(chance)
    keys = np.concatenate([trials & (_BASE - 1), _BASE + trials // _BASE]) << _BITS
    keys += (rng.random(len(keys)) * 2**_BITS).astype(np.int64)
    found = outcomes.take(keys >> _BUCKET_BITS)
    (unsure,) = (found < 0).nonzero()
    found[unsure] = ends.searchsorted(keys[unsure], "right") & (_WIDTH - 1)
    return (found[: len(trials)] + found[len(trials) :]).astype(np.int64)
