"""Presence and absence, from words, marks or counts."""

import math
import re

import numpy as np

from popkit.models.checks import Array, quote
from popkit.readers.records.amounts import missing_advice, refuse_nines
from popkit.readers.records.table import Records
from popkit.readers.records.years import may_be_count
from popkit.readers.steps.numbers import NumberReader, is_blank, is_number
from popkit.readers.steps.sheet import CellError, words

_PRESENCE = r"(.* )?(presence|present|disturbed|disturbance|occupied|detected|seen|found)( .*)?"
_OPPOSITE = r"(not|no|non) (?!of )|(?!.*presen).*\b(absen|undisturbed|unoccupied|quiet)"
_MEANINGS = dict.fromkeys(["yes", "y", "true", "t", "present", "p", "+", "seen", "found"], 1.0)
_MEANINGS |= dict.fromkeys(["no", "n", "false", "f", "absent", "a", "not seen", "not found"], 0.0)
_TICKS, _CROSSES = {"✓", "✔", "√", "*"}, {"x", "×", "✗", "✘"}


def presence_column(table: Records, given: str | None, absent: str | None) -> int:
    """The column that says whether the species was there."""
    others = [i for i in table.spare() if may_be_count(table, i)]
    named = [i for i in table.matches(_PRESENCE) if i in others]
    across = table.matches("value") if table.runs_across else []
    column = table.take("presence", given, across, named, others, table.spare())
    name = table.names[column]
    if given is None and absent is None and re.match(_OPPOSITE, words(name)):
        raise table.sheet.error(
            f"in a column named {quote(name)}, 1 may mean absent; if it does, pass absent='1', and "
            f"if 1 means present, pass presence={name!r}"
        )
    return column


def read_marks(table: Records, column: int, absent: str | None) -> Array:
    """1, 0 or NaN for each row."""
    marks = {cell.lower() for cell in table.distinct(column)}
    meanings = _MEANINGS | dict.fromkeys(_TICKS, 1.0)
    meanings |= dict.fromkeys(_CROSSES, 0.0 if marks & _TICKS else 1.0)
    if absent is not None:
        mark = str(absent).lower()
        if (mark == "1" and "2" not in marks) or _MEANINGS.get(mark):  # a column of absences
            return 1 - read_marks(table, column, None)
        meanings[mark] = 0.0

    def amount(cell: str) -> float:
        if cell.lower() in meanings and not table.is_coded_missing(cell):
            return meanings[cell.lower()]
        is_doubtful = (cell and is_blank(cell)) or cell.lower() in ("none", "nd")
        if is_doubtful and not table.is_coded_missing(cell):
            raise CellError(
                f"{cell!r} could mean absent or not surveyed; pass absent={cell!r} or "
                f"missing={cell!r}"
            )
        if table.is_gap(cell):
            return math.nan
        if not is_number(cell) or cell[0] in "-−":
            raise CellError(
                f"{quote(cell)} is not a count, yes or no, present or absent, or NA"
                f"; {missing_advice(table, cell)}, or if it means absent, absent={cell[:60]!r}"
            )
        # All that matters is whether it is 0, so either decimal mark will do.
        return NumberReader([cell, "0.5"], "", None)(cell)

    values = table.read(column, amount)
    refuse_nines(table, column, values, "9{2,}" if (values[values < 9] > 1).any() else "9+")
    if (
        "" in marks
        and marks & (_TICKS | _CROSSES)
        and not (values == 0).any()
        and not table.is_coded_missing("")
    ):
        raise table.sheet.error(
            "an empty cell could mean absent or not surveyed; pass absent='' or missing=''",
            column=table.names[column],
        )
    if set(values[~np.isnan(values)]) == {1, 2} and absent is None:
        raise table.sheet.error(
            "1 and 2 could be codes or counts; pass absent='2' or absent='1' for the code that "
            "means absent, or absent='0' if they are counts",
            column=table.names[column],
        )
    if np.isnan(values).all():
        raise table.sheet.error("there are no values", column=table.names[column])
    if (values > 1).any():
        table.note("Any count above 0 is a presence")
    return np.sign(values)
