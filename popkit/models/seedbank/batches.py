"""Share seed bank runs out among batches, each with its random years and its engine."""

import importlib
import importlib.util
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from popkit.models.checks import Array, InputError, require_choice, require_whole, seed_sequence
from popkit.models.seedbank.regime import MarkovDisturbance

#: Each random stream serves this many runs. A run's years therefore depend on the seed and on its
#: own number alone: not on the engine, the threads or how many other runs there are.
_STREAM = 64
#: Streams in one batch. NumPy needs long rows; the compiled loop needs to stay in cache.
_STREAMS = {"numpy": 8, "numba": 1}
Outcome = TypeVar("Outcome")


class Batch:
    """Some of the runs, and the disturbances that they meet."""

    def __init__(
        self,
        regime: MarkovDisturbance,
        streams: "list[np.random.SeedSequence]",
        engine: str,
        stop: threading.Event,
    ) -> None:
        module = "soil_compiled" if engine == "numba" else "soil"
        self.engine = importlib.import_module(f"popkit.models.seedbank.{module}")
        self.runs = _STREAM * len(streams)
        self._regime, self._stop = regime, stop
        self._generators = [np.random.default_rng(stream) for stream in streams]
        self._disturbed = self._uniform(1)[0] < regime.frequency

    def _uniform(self, *shape: int) -> Array:
        draws = [rng.random((*shape, _STREAM)) for rng in self._generators]
        return draws[0] if len(draws) == 1 else np.concatenate(draws, axis=-1)

    def depths(self, years: int, chunk: int) -> Iterator[Array]:
        """The depth of disturbance, 0 in a quiet year, as (years, runs) in chunks.

        Every year uses two random numbers whatever happens, so that two regimes with one seed
        differ by their parameters and not by luck.
        """
        regime = self._regime
        for done in range(0, years, chunk):
            if self._stop.is_set():
                raise InterruptedError
            draws = self._uniform(min(chunk, years - done), 2)
            depths = np.log(1 - draws[:, 1])
            depths *= -regime.mean_depth
            depths.clip(1e-200, 1, out=depths)  # equation 1
            p, q = float(regime.stay_disturbed), float(regime.stay_undisturbed)
            self.engine.choose_years(draws[:, 0], depths, self._disturbed, p, q)
            yield depths


def _cores() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1


def run_batches(
    work: Callable[[Batch], Outcome],
    regime: MarkovDisturbance,
    runs: int,
    seed: int | None,
    engine: str,
    threads: int | None,
) -> list[Outcome]:
    """Call `work` on enough batches to cover `runs`, in order. The last may have runs to spare."""
    require_choice("engine", engine, ["auto", "numpy", "numba"])
    has_numba = importlib.util.find_spec("numba") is not None
    if engine == "numba" and not has_numba:
        raise InputError("engine='numba' needs the numba package, which the `fast` extra installs")
    if engine == "auto":
        engine = "numba" if has_numba else "numpy"
    threads = _cores() if threads is None else require_whole("threads", threads, 1, 1024)
    streams, size = seed_sequence(seed).spawn(-(-runs // _STREAM)), _STREAMS[engine]
    stop = threading.Event()
    batches = [
        Batch(regime, streams[i : i + size], engine, stop) for i in range(0, len(streams), size)
    ]
    if engine == "numpy" or threads == 1 or len(batches) == 1:
        return [work(batch) for batch in batches]
    with ThreadPoolExecutor(threads) as pool:
        try:
            return list(pool.map(work, batches))
        finally:
            stop.set()  # after an interrupt, the other threads give up at their next chunk
