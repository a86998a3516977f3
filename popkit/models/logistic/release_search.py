"""The search behind `best_releases`: a good schedule for each of many caps on the water.

Start from the best evenly spaced schedules, try random small changes, and keep what helps. All the
schedules are scored together: `days` and `sizes` have releases on their last axis, and a size of 0
is no release.
"""

import numpy as np

from popkit.models.checks import Array
from popkit.models.logistic.model import DisturbedLogistic

_ROUND_NUMBERS = np.array([10, 12, 15, 20, 25, 30, 40, 50, 60, 80])
_STARTS, _ROUNDS, _TRIALS = 2, 100, 16


def water_caps(species: DisturbedLogistic, season: int, max_releases: int) -> Array:
    """Round totals, from too little to matter up to more than the species could use."""
    least = species.min_magnitude
    if species.half_saturation > 0:
        largest = least + 1000 * species.half_saturation  # renewal is all but complete
    else:
        largest = 2 * least if least > 0 else 1  # any release past Q_min renews it all
    if species.susceptibility > 0:
        beyond_recovery = (species.growth_rate * season + 10) / species.susceptibility
        largest = min(largest, max(beyond_recovery, species.mortality_threshold))
    power = np.ceil(np.log10(min(max_releases * largest, 1e290)))
    caps = np.outer(10 ** np.arange(power - 7, power), _ROUND_NUMBERS).ravel()
    if species.half_saturation < least:  # what matters is how many releases just pass Q_min
        caps = np.append(caps, np.arange(1, max_releases + 1) * least * (1 + 1e-6))
    return np.unique(caps[(caps > least) & (caps < 2 * max_releases * largest)])


def good_schedules(
    species: DisturbedLogistic, caps: Array, season: int, max_releases: int, min_gap: int
) -> list[Array]:
    """For each cap, (day, magnitude) rows that keep within it."""
    if not len(caps):
        return []
    rng = np.random.default_rng(0)
    limits = np.repeat(caps, _STARTS)[:, None, None]

    def scored(days: Array, sizes: Array) -> tuple[Array, Array, Array]:
        """Make the schedules keep the rules, and score them."""
        spacing = min_gap * np.arange(max_releases)
        days = np.maximum.accumulate(np.maximum(days.round() - spacing, 0), axis=-1) + spacing
        sizes = np.where((days < season) & (sizes > species.min_magnitude), sizes, 0)
        water = sizes.sum(axis=-1, keepdims=True)
        sizes = sizes * (limits / np.maximum(water * (1 + 1e-12), limits))
        return days, sizes, _rough_means(species, days, sizes, season)

    def best_of(days: Array, sizes: Array, means: Array) -> tuple[Array, Array]:
        chosen = np.arange(len(means)), means.argmax(axis=1)
        return days[chosen][:, None], sizes[chosen][:, None]

    # The starts for one cap take turns at the number of releases: odd for one, even for the other.
    days, shares = _even_schedules(season, max_releases)
    days, sizes, means = scored(np.tile(days, (len(limits), 1, 1)), shares * limits)
    turn = np.count_nonzero(shares, axis=-1) % _STARTS == np.arange(len(limits))[:, None] % _STARTS
    days, sizes = best_of(days, sizes, np.where(turn, means, 0))

    shape = len(limits), _TRIALS, max_releases
    for reach in np.geomspace(0.5, 0.02, _ROUNDS):
        shifts, factors = rng.normal(size=(2, *shape)) * (rng.random((2, *shape)) < 0.2)
        shifts[:, ::2] = shifts[:, ::2].cumsum(axis=-1) / 2  # the later releases move too
        factors[:, ::4] += rng.normal(size=factors[:, ::4, :1].shape) / 2  # all change in size
        new_days = days + shifts * max(reach * season / 15, 0.7)
        new_sizes = sizes * np.exp(factors * reach)
        # Each start also tries its own schedule again, and those of the caps on either side.
        for step in (_STARTS, -_STARTS):
            stretch = limits / np.roll(limits, step, axis=0)
            new_days = np.hstack([np.roll(days, step, axis=0), new_days])
            new_sizes = np.hstack(
                [np.roll(sizes, step, axis=0) * np.maximum(stretch, 1), new_sizes]
            )
        days, sizes = best_of(*scored(np.hstack([days, new_days]), np.hstack([sizes, new_sizes])))

    by_cap = len(caps), _STARTS, max_releases
    days, sizes = days.reshape(by_cap), sizes.reshape(by_cap)
    days, sizes = best_of(days, sizes, _rough_means(species, days, sizes, season))
    return [rows[rows[:, 1] > 0] for rows in np.stack([days[:, 0], sizes[:, 0]], axis=-1)]


def _even_schedules(season: int, max_releases: int) -> tuple[Array, Array]:
    """Equal releases from day 0, of every number, packed tightly or spread over the season."""
    order = np.arange(max_releases)
    counts, spreads = (
        grid.reshape(-1, 1) for grid in np.meshgrid(order + 1, [0.1, 0.3, 0.5, 0.7, 0.85, 1])
    )
    return order * spreads * season / counts, np.where(order < counts, 1 / counts, 0)


def _rough_means(species: DisturbedLogistic, days: Array, sizes: Array, season: int) -> Array:
    """The season's mean population, nearly: K is held still for a few steps after each release.

    With K still, the logistic equation gives the area under N exactly: K (t - log(N₁/N₀) / r).
    """
    r, baseline = species.growth_rate, species.baseline_capacity
    days, sizes = np.moveaxis(days, -1, 0), np.moveaxis(sizes, -1, 0)
    starts = np.minimum.accumulate(np.where(sizes > 0, days, season)[::-1])[::-1]
    waits = np.diff(starts, axis=0, append=np.full_like(starts[:1], season))
    survivals = np.maximum(1 - species.mortality(sizes), 1e-300)
    population = capacity = np.full(starts.shape[1:], float(baseline))
    area = baseline * starts[0]
    for wait, survival, renewal in zip(waits, survivals, species.renewal(sizes), strict=True):
        population = np.maximum(population * survival, 1e-200 * baseline)
        capacity = capacity + (species.disturbed_capacity - capacity) * renewal
        for share in np.diff(np.linspace(0, 1, 6) ** 2):  # short steps first, where K moves most
            step = share * wait
            fade = np.exp(-species.succession_rate * step / 2)
            halfway = baseline + (capacity - baseline) * fade
            growth = 1 / (np.exp(-r * step) * (1 - population / halfway) + population / halfway)
            area = area + halfway * (step - np.log(growth) / r)
            population, capacity = population * growth, baseline + (halfway - baseline) * fade
    return area / season
