"""Run any model over a grid of parameters, here or on any executor."""

import math
import warnings
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from itertools import islice, product
from typing import Any

from popkit.models.checks import DataWarning, InputError, quote
from popkit.models.results import Table

MAX_SCENARIOS = 1_000_000
#: Scenarios handed to an executor at one time: enough for a cluster, few enough to cancel.
_IN_FLIGHT = 2048
Row = dict[str, Any]


def _columns(outcome: Any, name: str = "") -> Row:
    """Spread a scenario's outcome over named columns."""
    if fields := getattr(outcome, "_sweep_columns", ()):
        outcome = {field: getattr(outcome, field) for field in fields}
    if not isinstance(outcome, Mapping):
        return {name or "value": outcome}
    row: Row = {}
    for key, value in outcome.items():
        row |= _columns(
            value, name if name and key == "value" else f"{name}_{key}" if name else key
        )
    return row


def _failure(error: BaseException) -> Row:
    return {"error": f"{type(error).__name__}: {error}"}


def _attempt(scenario: Callable[..., Any], arguments: Row) -> Row:
    try:
        row = _columns(scenario(**arguments))
    except Exception as error:
        return _failure(error)
    return {f"{k}_result" if k == "error" or k in arguments else k: v for k, v in row.items()}


def sweep(
    scenario: Callable[..., Any],
    grid: Mapping[str, Iterable[Any]],
    *,
    executor: Executor | None = None,
    seed: int | None = None,
    progress: bool = True,
) -> Table:
    """Call `scenario` with every combination of the values in `grid`, and tabulate the answers.

    The table has one row for each combination, in grid order: its parameters, its results, and
    an `error` column that is empty unless the scenario failed. After an interrupt, it is returned
    with the finished rows filled in and the rest marked "not run".

    Parameters
    ----------
    scenario : function
        Takes the grid's names as keywords. Returns a number, an estimate, an interval, a
        crossing, or a dict of those.
    executor : concurrent.futures.Executor, optional
        Such as a `ProcessPoolExecutor`, or `client.get_executor()` of a Dask client.
    seed : int, optional
        Passed to every scenario as `seed=`. They then share their random numbers, and the result
        cannot depend on which worker ran what.
    """
    from tqdm.auto import tqdm

    points = _points(scenario, grid, seed)
    jobs = enumerate(point if seed is None else point | {"seed": seed} for point in points)
    outcomes: dict[int, Row] = {}
    running: dict[Future[Row], int] = {}

    def collect(future: Future[Row]) -> None:
        try:
            outcomes[running[future]] = future.result()
        except Exception as error:  # the worker died, or the scenario could not be sent to it
            outcomes[running[future]] = _failure(error)
        del running[future]

    with tqdm(total=len(points), disable=not progress, unit="scenario") as bar:
        try:
            while len(outcomes) < len(points):
                for index, arguments in islice(jobs, _IN_FLIGHT - len(running) if executor else 1):
                    if executor is None:
                        outcomes[index] = _attempt(scenario, arguments)
                        continue
                    try:
                        running[executor.submit(_attempt, scenario, arguments)] = index
                    except Exception as error:
                        outcomes[index] = _failure(error)
                for future in wait(running, timeout=1, return_when=FIRST_COMPLETED).done:
                    collect(future)
                bar.update(len(outcomes) - bar.n)
        except KeyboardInterrupt:
            for future in list(running):
                if not future.cancel() and future.done() and future.exception() is None:
                    collect(future)
            warnings.warn(
                f"interrupted after {len(outcomes)} of {len(points)} scenarios", DataWarning, 2
            )
    rows = [point | outcomes.get(i, {"error": "not run"}) for i, point in enumerate(points)]
    names = list(dict.fromkeys(name for row in rows for name in row if name != "error"))
    cells = [[*(row.get(name) for name in names), row.get("error", "")] for row in rows]
    return Table(f"Sweep over {', '.join(grid)}", [*names, "error"], cells)


def _points(scenario: object, grid: Mapping[str, Iterable[Any]], seed: int | None) -> list[Row]:
    if not callable(scenario):
        raise InputError(f"scenario must be a function, not {quote(scenario)}")
    if not isinstance(grid, Mapping) or not grid:
        raise InputError(f"grid must be a dict such as {{'rate': [0.1, 0.2]}}, not {quote(grid)}")
    axes = []
    for name, values in grid.items():
        if name == "error" or (name == "seed" and seed is not None):
            raise InputError(f"grid cannot have a parameter named {name!r} here; rename it")
        listed = isinstance(values, Iterable) and not isinstance(values, str)
        axes.append(list(islice(values, MAX_SCENARIOS + 1)) if listed else [])
        if not axes[-1]:
            raise InputError(f"grid[{name!r}] must be a list of values, not {quote(values)}")
    if math.prod(map(len, axes)) > MAX_SCENARIOS:
        raise InputError(f"grid has more than {MAX_SCENARIOS:,} combinations, which is the limit")
    return [dict(zip(grid, values, strict=True)) for values in product(*axes)]
