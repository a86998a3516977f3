"""Numbers and dates as people write them. What is ambiguous is asked about, never guessed."""

import datetime
import math
import re
from collections.abc import Callable, Iterable

from popkit.models.checks import InputError, require_choice

#: Turns a problem into an error that names the file, row and column.
Blame = Callable[[str], InputError]

_MISSING = {"na", "n/a", "#n/a", "nan", "null", "none", "missing", "?", "<na>"}
_BLANK = {"", "-", "--", "–", "—", "."}
_GAPS = " \u00a0\u202f\u2009'’"


def _number_pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{group}{_GAPS}][0-9]{{3}})+)"
    digits = rf"(?:{whole}(?:[{decimal}][0-9]+|\.)?|[{decimal}][0-9]+)"
    return re.compile(rf"[-+−]?{digits}(?:[eE][-+−]?[0-9]+)?\s?%?")


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_MONTHS = "january february march april may june july august september october november december"
_DATE = re.compile(
    r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
    r"(\d{1,4}|[a-z]{3,9})(?:st|nd|rd|th)?([-/., ]+)"
    r"(\d{1,2}|[a-z]{3,9})(?:st|nd|rd|th)?[-/., ]+(\d{1,4})"
    r"(?:(?:t|,?\s+)(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,]\d+)?)?"
    r"\s*([ap]m)?\s*(?:z|utc|[-+]\d\d:?\d\d)?)?"
)


class Exact(str):
    """A number from a spreadsheet cell, which needs no decimal convention."""


def is_blank(cell: str) -> bool:
    """An empty cell, or a dash or dot that stands for one."""
    return cell in _BLANK


def is_missing(cell: str) -> bool:
    """A cell that says outright that the value is not known."""
    return cell.lower() in _MISSING


def is_number(cell: str) -> bool:
    return any(pattern.fullmatch(cell) for pattern in _NUMBER.values())


def is_date(cell: str) -> bool:
    return bool(_DATE.fullmatch(cell.lower())) and _date_fields(cell) is not None


def is_value(cell: str) -> bool:
    """A number, a date or a missing-value mark: anything that is data and not a label."""
    return is_number(cell) or is_missing(cell) or is_date(cell)


class NumberReader:
    """Reads numbers by the decimal mark that the cells of one table reveal."""

    def __init__(self, cells: Iterable[str], separator: str, decimal: str | None) -> None:
        if decimal is not None:
            require_choice("decimal", decimal, [".", ","])
        for cell in cells if decimal is None else ():
            marks = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]
            if len(marks) == 1 and not isinstance(cell, Exact):
                decimal = marks[0]
                break
        self._decimal, self._separator = decimal, separator

    def __call__(self, cell: str, blame: Blame) -> float:
        if isinstance(cell, Exact):
            return float(cell)
        if not is_number(cell):
            raise blame(f"{cell[:40]!r} is not a number")
        mark = self._decimal or "."
        # Where commas part the cells, a point is a decimal point.
        if not self._decimal and ("," in cell or ("." in cell and self._separator != ",")):
            raise blame(
                f"in {cell!r} the mark could be a decimal mark or a thousands separator; "
                "say which is the decimal mark with decimal='.' or decimal=','"
            )
        if not _NUMBER[mark].fullmatch(cell):
            raise blame(f"{cell!r} does not use the decimal mark {mark!r} like the other numbers")
        plain = re.sub(rf"[^-+0-9eE{mark}]", "", cell.replace("−", "-")).replace(",", ".")
        value = float(plain) / (100 if cell.endswith("%") else 1)
        if math.isinf(value):
            raise blame(f"{cell[:40]!r} is too large a number")
        return value


def _month(word: str) -> int | None:
    return next((i for i, name in enumerate(_MONTHS.split(), 1) if name.startswith(word)), None)


def _date_fields(cell: str) -> tuple[str, int, int, bool | None] | None:
    """Year, two more numbers, and whether the day is the first of them (None: it may be either)."""
    match = _DATE.fullmatch(cell.lower())
    if not match:
        return None
    a, _, b, c = match.groups()[:4]
    if a.isalpha():
        month = _month(a)
        return (c, month, int(b), False) if month and b.isdigit() else None
    middle = _month(b) if b.isalpha() else int(b)
    if middle is None:
        return None
    if len(a) == 4:
        return a, middle, int(c), False
    if len(c) not in (2, 4) or (match[2].strip(" ,") == "" and not b.isalpha()):
        return None
    return c, int(a), middle, True if b.isalpha() else None


class DateReader:
    """Reads dates in the order of day and month that the cells of one column reveal."""

    def __init__(
        self, cells: Iterable[str], day_first: bool | None, date_format: str | None
    ) -> None:
        for cell in cells if day_first is None else ():
            fields = _date_fields(cell)
            if fields and fields[3] is None and max(fields[1:3]) > 12:
                day_first = fields[1] > 12
                break
        self._day_first, self._format = day_first, date_format

    def __call__(self, cell: str, blame: Blame) -> datetime.datetime:
        try:
            if self._format:
                return datetime.datetime.strptime(cell, self._format).replace(tzinfo=None)
            if re.fullmatch(r"\d{8}", cell):
                return datetime.datetime.strptime(cell, "%Y%m%d")
            if re.fullmatch(r"\d{5}(\.\d+)?", cell):  # a spreadsheet's count of days
                return datetime.datetime(1899, 12, 30) + datetime.timedelta(float(cell))
            return self._spelled(cell, blame)
        except InputError:
            raise
        except ValueError as error:
            raise blame(f"{cell[:40]!r} is not a date ({error})") from None

    def _spelled(self, cell: str, blame: Blame) -> datetime.datetime:
        match, fields = _DATE.fullmatch(cell.lower()), _date_fields(cell)
        if not match or not fields:
            raise ValueError("write it like 2020-03-31, or describe it with date_format=")
        year, first, second, day_first = fields
        if len(year) < 4:
            raise blame(
                f"{cell!r} does not say which century; write the year in full, or pass a "
                "date_format such as '%d/%m/%y', which reads 69 to 99 as 1969 to 1999"
            )
        day_first = self._day_first if day_first is None else day_first
        if day_first is None and first != second:
            raise blame(
                f"in {cell!r} either the day or the month could come first, and no other date "
                "settles it; pass day_first=True or day_first=False"
            )
        day, month = (first, second) if day_first else (second, first)
        hour, minute, seconds = (int(part or 0) for part in match.groups()[4:7])
        if match[8]:
            hour = hour % 12 + 12 * (match[8] == "pm")
        return datetime.datetime(int(year), month, day, hour, minute, seconds)
