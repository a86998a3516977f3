"""A table of records: find its header under any titles, and read its columns."""

import math
import re
from collections.abc import Iterator
from functools import partial

import numpy as np

from popkit.models.checks import Array, InputError
from popkit.readers.cells import Blame, NumberReader, is_blank, is_missing, is_value
from popkit.readers.source import Row, Sheet, Source, read_sheets

_FOOTER = re.compile(r"(grand )?(total|sum|mean|average)s?:?", re.IGNORECASE)
#: The row of column widths and types under the header of a USGS RDB file.
_RDB_FORMAT = re.compile(r"\d+[sdn]")


def words(name: str) -> str:
    """A column name in lower case, with its punctuation turned to single spaces."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


class Records:
    """The rows under the header that holds a time column.

    `time` is that column's name as the user gave it, or else `time_pattern` finds it.
    """

    def __init__(
        self,
        source: Source,
        time_pattern: str,
        time: str | None,
        option: str,
        encoding: str | None,
        sheet: str | None,
        decimal: str | None,
    ) -> None:
        pattern = time_pattern if time is None else re.escape(words(time))
        sheets = read_sheets(source, encoding, sheet)
        found = [(each, at) for each in sheets if (at := _header_index(each, pattern)) is not None]
        if len(found) > 1:
            tabs = [each.tab for each, _ in found]
            raise InputError(f"the workbook has records on sheets {tabs}; choose one with sheet=")
        if not found:
            raise sheets[0].error(
                f"found no header with {'a time' if time is None else f'the {time!r}'} column and "
                f"data under it; add a header row, or name the column with {option}="
            )
        self.sheet, at = found[0]
        self.header, self._decimal = self.sheet.rows[at].cells, decimal
        self.preamble = [*self.sheet.comments, *(" ".join(r.cells) for r in self.sheet.rows[:at])]
        below = [row for row in self.sheet.rows[at + 1 :] if row.cells != self.header]
        if _has_row_names(self.sheet, self.header, below):
            self.header = ["", *self.header]
        self.time = next(
            i for i, name in enumerate(self.header) if re.fullmatch(pattern, words(name))
        )
        self.units = below.pop(0) if _is_annotation(below[0]) else Row(0, [])
        while below and (_FOOTER.fullmatch(below[-1][0]) or _is_remark(below[-1])):
            below.pop()
        self.rows = below
        for row in below:
            if len(row.cells) > len(self.header):
                raise self.sheet.error(
                    f"it has {len(row.cells)} cells under a header of {len(self.header)}; is a "
                    "decimal comma or a thousands separator splitting a number?",
                    row,
                )
        if not below:
            raise self.sheet.error("there are no rows of data under the header")

    def matches(self, pattern: str) -> list[int]:
        """The columns whose names fit `pattern`."""
        return [i for i, name in enumerate(self.header) if re.fullmatch(pattern, words(name))]

    def find(self, pattern: str, given: str | None, option: str, spare: bool = False) -> int:
        """The column named `given`, or else the only one that fits `pattern`.

        With `spare`, the only column besides time will do.
        """
        found = self.matches(pattern if given is None else re.escape(words(given)))
        others = [i for i, name in enumerate(self.header) if name and i != self.time]
        found = [i for i in found if i != self.time] or (others if spare and not given else [])
        if len(found) != 1:
            problem = (
                f"there is no single column {given!r}"
                if given
                else f"cannot tell which is the {option} column"
            )
            raise self.sheet.error(f"{problem}; choose from {self.header[:20]} with {option}=")
        return found[0]

    def cells(self, column: int) -> Iterator[tuple[str, Blame]]:
        """Each cell of a column, with the means to blame it."""
        for row in self.rows:
            yield row[column], partial(self.sheet.error, row=row, column=repr(self.header[column]))

    def numbers(self, *columns: int, gaps: frozenset[str] = frozenset()) -> list[Array]:
        """Columns of numbers that are not negative; NaN where blank, missing or one of `gaps`."""
        everything = (row[column] for row in self.rows for column in columns)
        read = NumberReader(everything, self.sheet.separator, self._decimal)

        def number(cell: str, blame: Blame) -> float:
            if is_blank(cell) or is_missing(cell) or cell.lower() in gaps:
                return math.nan
            if (value := read(cell, blame)) < 0:
                raise blame(f"{cell} is negative; if it marks a missing value, write NA")
            return value

        return [np.array([number(*each) for each in self.cells(column)]) for column in columns]

    def years(self) -> list[int]:
        """The time column as whole years."""
        years = []
        for cell, blame in self.cells(self.time):
            if not re.fullmatch(r"\d{1,4}([.,]0{1,2})?", cell):
                raise blame(f"{cell[:40]!r} is not a year; write a whole number such as 2019")
            years.append(int(re.split("[.,]", cell)[0]))
        return years


def _is_annotation(row: Row) -> bool:
    """A row of units, or of RDB formats, straight under the header."""
    return all(map(_RDB_FORMAT.fullmatch, row.cells)) or not any(map(is_value, row.cells))


def _is_remark(row: Row) -> bool:
    return not row[0][:1].isdigit() and not any(map(is_value, row.cells))


def _has_row_names(sheet: Sheet, header: list[str], rows: list[Row]) -> bool:
    """R's write.table numbers its rows and gives that column no heading."""
    numbered = all(row[0].isdigit() for row in rows) and rows[0][0] == "1"
    return sheet.separator != "," and numbered and len(rows[0].cells) == len(header) + 1


def _header_index(sheet: Sheet, pattern: str) -> int | None:
    """The first row of names that has a time column and data under it."""

    def could_be_header(row: Row) -> bool:
        names_time = any(re.fullmatch(pattern, words(cell)) for cell in row.cells)
        return names_time and len(row.cells) > 1 and not any(map(is_value, row.cells))

    for index, row in enumerate(sheet.rows[:-1][:500]):
        below = sheet.rows[index + 1 : index + 3]
        # A title can mention "year" too. Then the next row is the header, unless it gives units.
        is_units = all(len(cell) < 6 or "(" in cell for cell in below[0].cells)
        is_title = could_be_header(below[0]) and not is_units
        has_data = any(re.search(r"\d", cell) for each in below for cell in each.cells)
        if could_be_header(row) and has_data and not is_title:
            return index
    return None
