"""Read yearly records: two counts a year, or presence and absence."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from popkit.models.checks import Array, require_choice
from popkit.models.results import Result, Table
from popkit.models.seasonal.model import SEASONS
from popkit.readers.cells import is_blank, is_missing
from popkit.readers.columns import Records, words
from popkit.readers.source import Row, Source

_YEAR = r"(survey |census )?(years?|yr)|generations?|gen"
_AFTER = r"non ?breed(ing|ers)|post ?breeding|autumn|fall"
_NONBREEDING = rf"(.* )?({_AFTER})( .*)?|n nb"
_BREEDING = rf"(?!.*({_AFTER}))(.* )?((pre)?breeding|breeders|spring)( .*)?|n b"
_PRESENCE = r"(.* )?(presence|present|disturbed|disturbance|occupied|detected)( .*)?"
_OPPOSITE = r"(not|no|non) |(?!.*presen).*\b(absen|undisturbed|unoccupied|quiet)"
_MEANINGS = dict.fromkeys(["1", "yes", "y", "true", "t", "present", "p", "+"], 1.0)
_MEANINGS |= dict.fromkeys(["0", "no", "n", "false", "f", "absent", "a"], 0.0)


@dataclass(frozen=True, repr=False, eq=False)
class SeasonalCounts(Result):
    """For each of `years`, the `nonbreeding` count and the `breeding` count that follows it."""

    years: NDArray[np.int64]
    nonbreeding: Array
    breeding: Array

    def _table(self) -> Table:
        columns = {"year": self.years, "nonbreeding": self.nonbreeding, "breeding": self.breeding}
        return Table.of_columns("Counts before and after each non-breeding season", columns)


@dataclass(frozen=True, repr=False, eq=False)
class PresenceRecord(Result):
    """For each of `years`, `presence` is 1, 0, or NaN if nobody looked."""

    years: NDArray[np.int64]
    presence: Array

    def _table(self) -> Table:
        return Table.of_columns("Presence record", {"year": self.years, "presence": self.presence})


def _by_year(table: Records, years: Sequence[int], rows: Sequence[tuple[Row, int, float]]) -> Array:
    """One value for every year from the first to the last; NaN where there is no row."""
    series, seen = np.full(max(years) - min(years) + 1, math.nan), dict[int, Row]()
    for row, year, value in rows:
        if year in seen:
            raise table.sheet.error(f"{year} is already on row {seen[year].number}; keep one", row)
        seen[year], series[year - min(years)] = row, value
    return series


def read_counts(
    source: Source,
    first: str | None = None,
    *,
    year: str | None = None,
    breeding: str | None = None,
    nonbreeding: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> SeasonalCounts:
    """Read two counts a year: a column for each season, or year, season and count columns.

    Parameters
    ----------
    first : {"breeding", "nonbreeding"}, optional
        Which count is made first within one row's year. It is known for spring and autumn
        counts (breeding) and for the paper's generations (nonbreeding), and needed otherwise.
    year, breeding, nonbreeding : str, optional
        Column names, if they cannot be recognised. The breeding count is made as the breeding
        season begins, and the non-breeding count as it ends.
    """
    table = Records(source, _YEAR, year, "year", encoding, sheet, decimal)
    years, wanted = table.years(), [(_NONBREEDING, nonbreeding), (_BREEDING, breeding)]
    if table.matches("season"):
        season = table.matches("season")[0]
        (values,) = table.numbers(table.find(r"counts?|n|abundance|number", None, "count"))
        patterns = [re.escape(words(given)) if given else pattern for pattern, given in wanted]
        parts: list[list[tuple[Row, int, float]]] = [[], []]
        for entry, (cell, blame) in zip(
            zip(table.rows, years, values, strict=True), table.cells(season), strict=True
        ):
            fits = [i for i, pattern in enumerate(patterns) if re.fullmatch(pattern, words(cell))]
            if not fits:
                raise blame(f"which season is {cell!r}? Name it with breeding= or nonbreeding=")
            parts[fits[0]].append(entry)
        names = " ".join({row[season] for row in table.rows})
    else:
        columns = [
            table.find(*each, name) for each, name in zip(wanted, SEASONS[::-1], strict=True)
        ]
        parts = [
            list(zip(table.rows, years, each, strict=True)) for each in table.numbers(*columns)
        ]
        names = " ".join(table.header[column] for column in columns)
    after, before = (_by_year(table, years, part) for part in parts)
    if np.isnan(after).all() or np.isnan(before).all():
        raise table.sheet.error("one of the two seasons has no counts at all")

    if first is None and {"spring"} < set(words(names).split()) & {"spring", "autumn", "fall"}:
        first = "breeding"
    elif first is None and words(table.header[table.time]).startswith("gen"):
        first = "nonbreeding"
    elif first is None:
        raise table.sheet.error(
            "it does not say which of a year's two counts is made first, and the wrong order "
            "would swap survival and reproduction; pass first='breeding' or first='nonbreeding'"
        )
    require_choice("first", first, SEASONS)
    start = min(years)
    if first == "breeding":  # each spring's breeders are the survivors of the year before's autumn
        start, after, before = start - 1, np.append(math.nan, after), np.append(before, math.nan)
    return SeasonalCounts(start + np.arange(len(after)), after, before)


def read_presence(
    source: Source,
    *,
    year: str | None = None,
    presence: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> PresenceRecord:
    """Read one row a year of 1 or 0, yes or no, present or absent. Other years are gaps.

    Parameters
    ----------
    year, presence : str, optional
        Column names, if they cannot be recognised.
    """
    table = Records(source, _YEAR, year, "year", encoding, sheet, None)
    years, values = table.years(), []
    column = table.find(_PRESENCE, presence, "presence", spare=True)
    if presence is None and re.match(_OPPOSITE, words(name := table.header[column])):
        raise table.sheet.error(
            f"in a column named {name!r}, 1 may mean absent; make 1 mean present, and then "
            f"rename the column or pass presence={name!r}"
        )
    for cell, blame in table.cells(column):
        meaning = _MEANINGS.get(re.sub(r"[.,]0+$", "", cell.lower()))
        if meaning is None and cell and is_blank(cell):
            raise blame(f"{cell!r} could mean absent or not surveyed; write 0 or NA")
        if meaning is None and cell and not is_missing(cell):
            raise blame(f"{cell[:40]!r} is not 1 or 0, yes or no, present or absent, or NA")
        values.append(math.nan if meaning is None else meaning)
    series = _by_year(table, years, list(zip(table.rows, years, values, strict=True)))
    return PresenceRecord(min(years) + np.arange(len(series)), series)
