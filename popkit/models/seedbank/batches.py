"""Share seed bank runs out among batches, each with its random years and its engine."""

import importlib
import math
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from types import ModuleType
from typing import TypeVar

import numpy as np

from popkit.models.checks import Array, InputError, require_choice, require_whole, seed_sequence
from popkit.models.seedbank import soil
from popkit.models.seedbank.regime import CalendarDisturbance, Regime

#: Each random stream serves this many runs. A run's years therefore depend on the seed and on its
#: own number alone: not on the engine, the threads or how many other runs there are.
_RUNS_PER_STREAM = 64
#: NumPy needs long rows. The compiled loop takes one stream at a time, to stay in cache.
_STREAMS_FOR_NUMPY = 8
Outcome = TypeVar("Outcome")


class Batch:
    """Some of the runs, and the disturbances that they meet."""

    def __init__(
        self,
        regime: Regime,
        streams: "list[np.random.SeedSequence]",
        engine: ModuleType,
        stop: threading.Event,
    ) -> None:
        self.engine, self.runs = engine, _RUNS_PER_STREAM * len(streams)
        self._regime, self._stop, self._year = regime, stop, 0
        self._generators = [np.random.default_rng(stream) for stream in streams]
        self._disturbed = self._uniform(1)[0] < regime.frequency

    def _uniform(self, *shape: int) -> Array:
        draws = [rng.random((*shape, _RUNS_PER_STREAM)) for rng in self._generators]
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
            depths = -regime.mean_depth * np.log(1 - draws[:, 1])
            depths.clip(1e-200, 1, out=depths)  # equation 1
            if isinstance(regime, CalendarDisturbance):
                dates = self._year + np.arange(len(depths))
                depths[np.take(regime.calendar, dates % len(regime.calendar)) == 0] = 0
            else:
                p, q = float(regime.stay_disturbed), float(regime.stay_undisturbed)
                self.engine.choose_years(draws[:, 0], depths, self._disturbed, p, q)
            self._year += len(depths)
            yield depths


def _load_engine(name: str) -> ModuleType:
    require_choice("engine", name, ["auto", "numpy", "numba"])
    if name == "numpy":
        return soil
    try:
        return importlib.import_module("popkit.models.seedbank.soil_compiled")
    except Exception as error:  # numba is missing, or does not suit this NumPy or this machine
        if name == "auto":
            return soil
        raise InputError(
            "engine='numba' needs a working numba package, which the `fast` extra installs "
            f"({type(error).__name__}: {error}); engine='numpy' gives the same results"
        ) from error


def _cores() -> int:
    usable = getattr(os, "sched_getaffinity", None)
    return len(usable(0)) if usable else os.cpu_count() or 1


def run_batches(
    work: Callable[[Batch], Outcome],
    regime: Regime,
    runs: int,
    seed: int | None,
    engine: str,
    threads: int | None,
) -> list[Outcome]:
    """Call `work` on enough batches to cover `runs`, in order. The last may have runs to spare.

    Only the compiled engine starts threads.
    """
    module = _load_engine(engine)
    threads = _cores() if threads is None else require_whole("threads", threads, 1, 1024)
    streams = seed_sequence(seed).spawn(math.ceil(runs / _RUNS_PER_STREAM))
    size, stop = _STREAMS_FOR_NUMPY if module is soil else 1, threading.Event()
    batches = [
        Batch(regime, streams[i : i + size], module, stop) for i in range(0, len(streams), size)
    ]
    if module is soil or threads == 1 or len(batches) == 1:
        return [work(batch) for batch in batches]
    with ThreadPoolExecutor(threads) as pool:
        try:
            return list(pool.map(work, batches))
        finally:
            stop.set()  # after an interrupt, the other threads give up at their next chunk
