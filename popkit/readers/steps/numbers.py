"""Numbers as people write them. What is ambiguous is asked about, never guessed."""

import math
import re
from collections.abc import Iterable

from popkit.models.checks import quote, require_choice
from popkit.readers.steps.sheet import CellError

_MISSING = {"na", "n/a", "#n/a", "n.a.", "nan", "nat", "null", "none", "missing", "?", "<na>"}
_MISSING |= {"nd", "n.d.", "no data", "no survey", "not surveyed", "not counted", "not recorded"}
_GAPS = " \u00a0\u202f\u2009'’"


def _number_pattern(decimal: str, group: str) -> re.Pattern[str]:
    whole = rf"(?:[0-9]++|[1-9][0-9]{{0,2}}(?:[{group}{_GAPS}][0-9]{{3}})+)"
    digits = rf"(?:{whole}(?:[{decimal}][0-9]++|\.)?|[{decimal}][0-9]++)"
    return re.compile(rf"[-+−]?{digits}(?:[eE][-+−]?[0-9]++)?\s?%?")


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_DECORATION = {mark: re.compile(rf"[^-+0-9eE{mark}]") for mark in ".,"}


class Exact(str):
    """A number from a spreadsheet cell, which needs no decimal convention."""


def is_blank(cell: str) -> bool:
    """An empty cell, or dashes or a dot that stand for one."""
    return not cell.strip("-–—") or cell in (".", "·")


def is_missing(cell: str) -> bool:
    """A cell that says outright that the value is not known."""
    return cell.lower() in _MISSING


def is_number(cell: str) -> bool:
    """A number with either decimal mark."""
    return bool(_NUMBER["."].fullmatch(cell) or _NUMBER[","].fullmatch(cell))


def rough_value(cell: str) -> float:
    """A number by whichever decimal mark fits it: enough to tell 0 from more, or 0,4 from 4."""
    try:
        return NumberReader([cell, "0.5"], "", None)(cell)
    except CellError:
        return math.inf


class NumberReader:
    """Reads numbers by the decimal mark that the cells of one table reveal."""

    def __init__(self, cells: Iterable[str], separator: str, decimal: str | None) -> None:
        if decimal is not None:
            require_choice("decimal", decimal, [".", ","])
        self._decimal, self._separator = decimal or _revealed_mark(cells), separator

    def __call__(self, cell: str) -> float:
        value = float(cell) if isinstance(cell, Exact) else self._written(cell)
        if math.isinf(value):
            raise CellError(f"{quote(cell)} is too large a number")
        return value

    def _written(self, cell: str) -> float:
        if cell.isdigit() and cell.isascii():
            return float(cell)
        if not is_number(cell):
            raise CellError(f"{quote(cell)} is not a number")
        mark = self._decimal or "."
        # Where commas part the cells, a point is a decimal point.
        if not self._decimal and ("," in cell or ("." in cell and self._separator != ",")):
            raise CellError(
                f"in {quote(cell)} the mark could be a decimal mark or a thousands separator; "
                "say which is the decimal mark with decimal='.' or decimal=','"
            )
        if not _NUMBER[mark].fullmatch(cell):
            raise CellError(f"{quote(cell)} does not use the decimal mark {mark!r} like the rest")
        value = float(_DECORATION[mark].sub("", cell.replace("−", "-")).replace(",", "."))
        return value / 100 if cell.endswith("%") else value


def _revealed_mark(cells: Iterable[str]) -> str | None:
    for cell in cells:
        if "." not in cell and "," not in cell:
            continue
        marks = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(cell)]
        if len(marks) == 1 and not isinstance(cell, Exact):
            return marks[0]
    return None
