"""Slow, plain implementations that the tests and benchmarks hold popkit against."""

import numpy as np
from hypothesis import strategies as st
from scipy.integrate import solve_ivp


@st.composite
def awkward_matrices(draw):
    """Dense, reducible, imprimitive, singular and defective matrices, with a start for each."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    size = draw(st.integers(1, 6))
    kind = draw(st.sampled_from(["dense", "sparse", "cycle", "singular", "defective", "blocks"]))
    matrix = rng.uniform(0.05, 1, (size, size))
    if kind == "sparse":
        matrix *= rng.random((size, size)) < 0.35
    elif kind == "cycle":
        matrix = np.roll(np.diag(rng.uniform(0.1, 4, size)), 1, axis=0)
    elif kind == "singular":
        matrix[:, -1] = matrix[:, 0] * rng.integers(2)
    elif kind == "defective":
        matrix = np.eye(size) + np.diag(matrix[0, 1:], -1)
    elif kind == "blocks":
        matrix[: size // 2, size // 2 :] = 0
    radius = np.abs(np.linalg.eigvals(matrix)).max()
    if radius > 1e-3:
        matrix *= draw(st.sampled_from([0.7, 0.93, 1.04, 1.3])) / radius
    start = rng.uniform(1, 50, size) * (rng.random(size) < 0.7)
    start[rng.integers(size)] += 1
    return matrix, start, rng


def slope(function, step=1e-6):
    """The derivative at 0, by a central difference."""
    return (function(step) - function(-step)) / (2 * step)


def sprayed_totals(matrix, rows, period, delay, start, steps):
    """The total at every step, with each disturbance's lingering effect applied by itself."""
    state, totals = np.array(start, float), [sum(start)]
    for step in range(steps):
        for age, row in enumerate(rows):
            if step - age >= delay and (step - age - delay) % period == 0:
                state = state * (1 - row)
        state = matrix @ state
        totals.append(state.sum())
    return np.array(totals)


def flood_ode(model, events, times, initial, tolerance=1e-12):
    """Equations 2 and 5 to 8 of McMullen et al., by an ODE solver restarted at each event."""
    times, result = np.asarray(times, float), np.empty(len(times))
    log_n, capacity, now = np.log(initial), model.baseline_capacity, 0.0
    for when, size in [*sorted(map(tuple, events)), (times.max() + 1, 0)]:

        def room(t, start=capacity, since=now):
            fade = np.exp(-model.succession_rate * (t - since))
            return start * fade + model.baseline_capacity * (1 - fade)

        if when > now:
            inside = (times >= now) & (times < when)
            path = solve_ivp(
                lambda t, y, room=room: (
                    model.growth_rate * (1 - np.exp(np.minimum(y, 50)) / room(t))
                ),
                (now, when),
                [log_n],
                "DOP853",
                np.append(times[inside], when),
                rtol=tolerance,
                atol=tolerance,
            ).y[0]
            result[inside], log_n = np.exp(path[:-1]), path[-1]
        capacity, now = room(when), when
        if size >= model.mortality_threshold:
            log_n += np.log(1 - model.fixed_mortality) - model.susceptibility * size
        if size > model.min_magnitude:
            excess = size - model.min_magnitude
            capacity += (
                (model.disturbed_capacity - capacity) * excess / (model.half_saturation + excess)
            )
    return result


class KernelMatrix:
    """The seed bank by the textbook method: build the disturbance kernel as a matrix each year."""

    def __init__(self, bank):
        self.bank, edges = bank, bank.edges
        self.top, self.width = edges[:-1], np.diff(edges)

        def cell_means(antiderivative):
            return np.diff(antiderivative(edges)) / self.width

        b, a = bank.survival_gain, bank.germination_decay
        self.s = bank.max_survival * cell_means(lambda x: x + np.exp(-b * x) / b)
        self.g = bank.max_germination * cell_means(lambda x: -np.exp(-a * x) / a)
        self.landing = np.diff(-np.exp(-edges / bank.seed_depth)) / (
            1 - np.exp(-1 / bank.seed_depth)
        )

    def run(self, depths, crowded=True):
        """Seeds in each cell, and plants, at every year."""
        bank, seeds, plants = self.bank, 5000 * self.width, 15.0
        history = [(seeds, plants)]
        for depth in depths:
            stirred = np.clip((depth - self.top) / self.width, 0, 1)
            kernel = np.diag(1 - stirred)
            if depth > 0:
                kernel += np.outer(stirred * self.width / depth, stirred)
            mixed = kernel @ (seeds + bank.fecundity * plants * self.landing)
            g = self.g * (depth > 0)
            seedlings, seeds = g @ mixed, self.s * (1 - g) * mixed
            plants = bank.max_plants * seedlings / (bank.half_saturation + crowded * seedlings)
            history.append((seeds, plants))
        return history
