"""Fast binomial draws, for many runs that share one chance. `rng.binomial` means the same.

NumPy sets its sampler up again for every number of trials, and that is most of the cost of a
simulation. This module looks the answer up, in three steps.

1. To draw, take a uniform number u, and find the first outcome whose cumulative chance reaches u.
2. Binomial draws add: 75 trials are 64 trials and 11 more. So a table with rows for 0, 1... 31
   trials, and for 0, 32... 992 trials, serves every number below 1,024 with two look-ups.
3. Cut the range of u into 1,024 equal slots. Nearly every slot lies within one outcome, which is
   written down in advance. Only a u in one of the other slots needs a search.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from popkit.models.checks import Array

Counts = NDArray[np.int64]
#: The most chances whose tables are kept, at 0.7 MB each.
MOST_TABLES = 64
_BUNDLE = 32
_OUTCOMES = _BUNDLE**2
_SLOTS = 1024
_NEEDS_SEARCH = -1
#: With fewer runs than this, NumPy's own sampler is as fast.
_FEWEST_RUNS = 300


def cumulative_chances(chance: float) -> Array:
    """P(at most k successes) in column k. Rows: 0, 1... 31 trials, and then 0, 32... 992."""
    masses, added = np.zeros((2, _BUNDLE, _OUTCOMES)), np.array([1 - chance, chance])
    for half in masses:
        mass = np.ones(1)
        for row in half:
            row[: len(mass)] = mass
            mass = np.convolve(mass, added)  # the distribution of a sum; SciPy's cdf is far slower
        added = mass  # the second half adds 32 trials at a time
    cumulative = masses.reshape(-1, _OUTCOMES).cumsum(axis=1)
    return np.asarray(cumulative / cumulative[:, -1:])


@lru_cache(maxsize=MOST_TABLES)
def _tables(chance: float) -> tuple[Array, NDArray[np.int16]]:
    """The cumulative chances as one rising list, and the outcome of each slot, row after row."""
    cumulative = cumulative_chances(chance)
    rows = np.arange(len(cumulative))[:, None]
    last_slot = (cumulative * _SLOTS).astype(np.intp) + _SLOTS * rows
    ending = np.bincount(last_slot.ravel())[:-1].reshape(-1, _SLOTS)
    # The outcome of a slot is the number of its row's outcomes that end before it.
    outcomes = (ending.cumsum().reshape(ending.shape) - _OUTCOMES * rows).astype(np.int16)
    outcomes[ending > 0] = _NEEDS_SEARCH
    # Row r is raised by 2r, which keeps the rows apart and lets one search serve them all.
    return (cumulative + 2 * rows).ravel(), outcomes.ravel()


def tabled_binomial(rng: "np.random.Generator", trials: Counts, chance: float) -> Counts:
    """Like `rng.binomial`. It is worth its table only if `chance` will be used many times."""
    runs = len(trials)
    if runs < _FEWEST_RUNS or trials.max() >= _OUTCOMES:
        return rng.binomial(trials, chance)
    rising, outcomes = _tables(chance)
    bundles = trials // _BUNDLE
    rows = np.concatenate([trials - _BUNDLE * bundles, _BUNDLE + bundles], dtype=np.intp)
    u = rng.random(2 * runs)
    found = outcomes.take(_SLOTS * rows + (_SLOTS * u).astype(np.intp))
    (unsure,) = (found == _NEEDS_SEARCH).nonzero()
    found[unsure] = rising.searchsorted(2 * rows[unsure] + u[unsure]) % _OUTCOMES
    return (found[:runs] + found[runs:]).astype(np.int64)
