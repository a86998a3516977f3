"""Whom each row of a census is about: one tagged individual, or a number of them."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from popkit.models.checks import Mask, quote, require_room
from popkit.readers.options import several
from popkit.readers.records.amounts import read_amounts
from popkit.readers.records.deaths import Labels
from popkit.readers.records.repeats import twin_rows
from popkit.readers.records.table import Records
from popkit.readers.records.years import Years
from popkit.readers.steps.sheet import MAX_CELLS

_ID = r"( ?(id|no|nr|num|number|tag|code))?"
#: Names for the column of individuals, the likeliest first.
_INDIVIDUAL = (
    rf"(individual|indiv|ind){_ID}",
    rf"(plant|tree|animal|bird|genet|ramet|stem){_ID}",
    "(unique )?id",
    rf"(tag|band|ring){_ID}",
)
_TALLY = (
    r"counts?|freq(uency)?|n|number|total"
    r"|((n|no|num|number|count)( of)? )?(individuals|indiv|ind|plants|animals|trees|transitions)"
)
_WHOLE = re.compile("[1-9][0-9]{0,14}|0")


def individual_columns(
    table: Records, given: str | Sequence[str] | None, is_needed: bool
) -> list[int]:
    """The columns that together name each individual; none in a table of fates with no tags."""
    likely = [table.matches(pattern) for pattern in _INDIVIDUAL]
    if given is None and not is_needed and not any(likely):
        return []
    labels = table.spare()[:1] if table.runs_across else []
    names: list[Any] = several(given) or [given]
    return [table.take("individual", name, *likely, labels) for name in names]


def without_untagged(table: Records, columns: list[int], years: Years | None) -> Years | None:
    """Deal with the rows that have no tag, and return the years of those that are left."""
    for column in columns:
        has_none = table.read(column, table.is_gap, bool)
        if not has_none.any():
            continue
        if table.read(column, table.is_coded_missing, bool)[has_none].all():
            table.leave_out(has_none, "with no tag", loudly=True)
            years = None if years is None else years[~has_none]
        elif _years_run_on(table, years, has_none) and table.is_written_once(column):
            table.fill_down(column)
        else:
            gaps = list(filter(table.is_gap, table.distinct(column)))
            raise table.error(
                "the individual has no tag; give it one, or to leave out such rows, pass "
                f"{table.options.also_missing(*gaps)}",
                int(has_none.argmax()),
                column,
            )
    return years


def _years_run_on(table: Records, years: Years | None, rows: Mask) -> bool:
    """Whether each of these rows is for a later year than the row above it."""
    if years is None or table.runs_across:
        return False
    return bool((np.diff(years)[rows[1:]] > 0).all())


def read_tags(table: Records, columns: list[int], years: Years | None) -> NDArray[Any]:
    """The tag of each row, which no other row has in that year."""
    tags, keys = table.read(columns[0], str, object), table.codes(columns[0]).astype(np.int64)
    for column in columns[1:]:
        tags = tags + " " + table.read(column, str, object)
        keys = np.unique(keys * len(table.rows) + table.codes(column), return_inverse=True)[1]
    if years is not None:
        _refuse_twins(table, keys * 10_000 + years, tags, years, columns)
    is_whole = len(columns) == 1 and all(map(_WHOLE.fullmatch, table.distinct(columns[0])))
    return table.read(columns[0], int, np.int64) if is_whole else tags


def _refuse_twins(
    table: Records, keys: NDArray[np.int64], tags: Labels, years: Years, used: list[int]
) -> None:
    """Two rows for one individual and year are a slip, or else tags repeat between plots."""
    if not (twins := twin_rows(keys)):
        return
    first, second = twins
    advice = "remove one"
    for column in sorted(table.spare(), key=lambda i: len(table.distinct(i))):
        if not twin_rows(keys * len(table.distinct(column)) + table.codes(column)):
            names = [table.label(i) for i in (column, *used)]
            advice += f", or if they are different individuals, pass individual={names}"
            break
    raise table.error(
        f"individual {quote(tags[second])} already has a row for {years[second]}, row "
        f"{table.numbers[first]}; {advice}",
        second,
    )


def tallied_rows(table: Records) -> NDArray[np.intp] | slice:
    """The rows to take: each as often as it says, if a column counts those with each fate."""
    found = table.matches(_TALLY)
    if not found:
        return slice(None)
    (counts,) = read_amounts(table, table.take("count", None, found[:1]))
    if (counts % 1 != 0).any():
        raise table.error(
            "a count must be a whole number", int((counts % 1 != 0).argmax()), found[0]
        )
    if counts.sum() > MAX_CELLS:
        raise table.sheet.error(
            f"it counts more than {MAX_CELLS:,} individuals, which is the limit"
        )
    require_room("the census", counts.sum() * len(table.names))
    return np.repeat(np.arange(len(counts)), counts.astype(np.intp))
