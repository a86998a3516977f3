"""Eigenvalues and eigenvectors of any non-negative matrix.

A general eigensolver returns noise on reducible and defective matrices. Here the life cycle is
first cut into groups of stages that all lead to one another. Each group has a simple dominant
eigenvalue (Perron-Frobenius), and the whole answer is assembled from the groups.
"""

import math
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from popkit.models.checks import Array, Mask, UndefinedError

#: Growth rates that agree to this relative tolerance count as equal.
SAME_RATE = 1e-12


class LifeCycle:
    """Which stage leads to which: all that follows from where a matrix has its zeros."""

    def __init__(self, arrows: Mask) -> None:
        from scipy.sparse import csgraph, csr_array

        graph = csr_array(arrows.T)  # SciPy's graphs run from row to column
        count, group_of = csgraph.connected_components(graph, connection="strong")
        groups = [np.flatnonzero(group_of == label) for label in range(count)]
        distance = csgraph.shortest_path(graph, unweighted=True).T
        self.groups = sorted(groups, key=min)
        self.paths = np.isfinite(distance)
        self.paths.flags.writeable = False
        periods = [_period(arrows[np.ix_(g, g)], distance[g, g[0]]) for g in groups]
        self.period = math.lcm(*periods)


def _period(arrows: Mask, distance: Array) -> int:
    """The greatest common divisor of one group's loop lengths, from each stage's distance."""
    to, source = np.nonzero(arrows)
    detours = (distance[source] + 1 - distance[to]).astype(int)
    return int(np.gcd.reduce(detours)) if len(detours) else 1


def life_cycle_of(matrix: Array) -> LifeCycle:
    """The life cycle of a matrix. Sliders and draws keep its zeros, so it is remembered."""
    return _remembered((matrix > 0).tobytes(), len(matrix))


@lru_cache(maxsize=64)
def _remembered(arrows: bytes, size: int) -> LifeCycle:
    return LifeCycle(np.frombuffer(arrows, dtype=bool).reshape(size, size))


def leads_to(matrix: Array) -> Mask:
    """Entry (i, j) says whether stage j leads to stage i in any number of steps, 0 included."""
    return life_cycle_of(matrix).paths


def _perron_vector(block: Array) -> Array:
    # Largest real part, not largest modulus: a cyclic life cycle has several of that modulus.
    values, vectors = np.linalg.eig(block)
    return np.asarray(np.abs(vectors[:, np.argmax(values.real)]))


class Spectrum:
    """The groups of a life cycle and what follows from them, each computed when first needed."""

    def __init__(self, matrix: Array) -> None:
        cycle = life_cycle_of(matrix)
        self.matrix, self.paths, self.groups = matrix, cycle.paths, cycle.groups
        self.blocks = [matrix[np.ix_(group, group)] for group in self.groups]

    @property
    def period(self) -> int:
        """The number of steps after which every cycle of the life history is back in phase."""
        return life_cycle_of(self.matrix).period

    @cached_property
    def _eigenvalues(self) -> list[NDArray[Any]]:
        return [np.linalg.eigvals(block) for block in self.blocks]

    @cached_property
    def radius(self) -> float:
        """The dominant eigenvalue."""
        return max(float(values.real.max()) for values in self._eigenvalues)

    @cached_property
    def fastest(self) -> list[NDArray[np.intp]]:
        """The groups whose own growth rate is the dominant eigenvalue."""
        pairs = zip(self.groups, self._eigenvalues, strict=True)
        return [g for g, values in pairs if values.real.max() >= self.radius * (1 - SAME_RATE)]

    @property
    def damping_ratio(self) -> float:
        """The dominant eigenvalue over the modulus of the next largest."""
        self.require_growth("the damping ratio")
        moduli = np.sort(np.abs(np.concatenate([*self._eigenvalues, [0.0]])))
        if moduli[-2] <= self.radius * SAME_RATE:
            return math.inf
        return 1.0 if moduli[-2] >= self.radius * (1 - SAME_RATE) else self.radius / moduli[-2]

    def require_growth(self, quantity: str) -> None:
        """Refuse `quantity` if the growth rate is 0."""
        if self.radius == 0:
            raise UndefinedError(
                f"{quantity} is undefined: the life cycle has no loop, so the growth rate is 0 "
                "and any population is gone within a few steps"
            )

    def require_simple(self, quantity: str) -> None:
        """Refuse `quantity` unless the growth rate is a positive, simple eigenvalue."""
        self.require_growth(quantity)
        if len(self.fastest) > 1:
            raise UndefinedError(f"{quantity} is undefined: {self._tie()}")

    def _tie(self) -> str:
        firsts = " and ".join(str(group[0] + 1) for group in self.fastest[:3])
        return (
            f"the growth rate {self.radius:.4g} is a repeated eigenvalue, shared by separate "
            f"parts of the life cycle (those of stages {firsts})"
        )

    def right_vector(self) -> Array:
        """The dominant right eigenvector, summing to 1."""
        return self._vector(self.matrix, self.paths)

    def left_vector(self) -> Array:
        """The dominant left eigenvector, summing to 1."""
        return self._vector(self.matrix.T, self.paths.T)

    def _vector(self, matrix: Array, paths: Mask) -> Array:
        # A fastest group that feeds another fastest group is outgrown by it.
        firsts = [group[0] for group in self.fastest]
        last = [group for group in self.fastest if paths[firsts, group[0]].sum() == 1]
        if len(last) > 1:
            raise UndefinedError(
                f"there is no single stable stage distribution: {self._tie()}, so the long-run "
                "mix depends on the starting population"
            )
        vector = np.zeros(len(matrix))
        vector[last[0]] = _perron_vector(matrix[np.ix_(last[0], last[0])])
        fed = np.setdiff1d(np.flatnonzero(paths[:, last[0][0]]), last[0])
        shortfall = self.radius * np.eye(len(fed)) - matrix[np.ix_(fed, fed)]
        vector[fed] = np.abs(np.linalg.solve(shortfall, matrix[fed] @ vector))
        return np.asarray(vector / vector.sum())
