"""A matrix found in a file, before its cells are turned into numbers."""

from collections.abc import Callable
from dataclasses import dataclass

from popkit.readers.columns import words
from popkit.readers.source import Row, Sheet


@dataclass(frozen=True)
class Grid:
    """A square of cells, its rows in the order of its columns, with the stage names if any."""

    rows: list[Row]
    stages: list[str] | None
    separator: str


@dataclass(frozen=True)
class Entry:
    """One model in a file. Its grids, by part (A, U, F, C), are cut out only when asked for,
    so that one bad matrix does not spoil the others.
    """

    name: str
    sheet: Sheet
    parts: dict[str, Callable[[], Grid]]


def part_named(title: str) -> str | None:
    """Which of A, U, F and C a title such as "matU" stands for."""
    letter = words(title).replace(" ", "").removeprefix("mat").upper()
    return letter if letter in ("A", "U", "F", "C") else None
