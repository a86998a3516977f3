"""The options that every reader takes."""

import inspect
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from popkit.models.checks import InputError, quote, require_whole, set_fields
from popkit.readers.steps.sheet import range_edges
from popkit.readers.steps.workbooks import cell_text

Missing = str | float | Iterable[str | float] | None
Where = Mapping[str, Any] | None
Reader = TypeVar("Reader", bound=Callable[..., Any])

SOURCE_HELP = """\
source : path, str, bytes, open file or DataFrame
    A text file, a workbook (xlsx, ods, xls), one in gzip or zip, or pasted text."""
OPTIONS_HELP = """\
sheet : str, optional
    Which sheet of a workbook, or which file in a zip file.
cells : str, optional
    The range to read, such as "B3:F40", "A:C" or "12:40".
header : int, optional
    The number of the row with the column names; 0 if there is none. Any column can also be
    named by its letter.
where : dict, optional
    The rows to keep, such as `{"site": "north"}`; a list keeps several values.
missing : value or list, optional
    What else marks a missing value, besides blanks, NA and codes that the file declares.
decimal : {".", ","}, optional
    The decimal mark, if the numbers do not reveal it.
encoding : str, optional
    A text file's code page, such as "cp1250"."""


def with_shared_help(reader: Reader) -> Reader:
    """Fill in {source} and {options} in a reader's docstring, so that they are written once."""
    text = inspect.cleandoc(reader.__doc__ or "")
    reader.__doc__ = text.replace("{source}", SOURCE_HELP).replace("{options}", OPTIONS_HELP)
    return reader


@dataclass(frozen=True)
class Options:
    """What a user passed for each of the options in `OPTIONS_HELP`."""

    sheet: str | None
    cells: str | None
    header: int | None
    where: Where
    missing: Missing
    decimal: str | None
    encoding: str | None

    def __post_init__(self) -> None:
        if self.missing is not None:
            set_fields(self, missing=several(self.missing))
        if self.header is not None:
            set_fields(self, header=require_whole("header", self.header))
        if not isinstance(self.where, Mapping | None):
            raise InputError(f"where must be like {{'site': 'north'}}, not {quote(self.where)}")

    @cached_property
    def missing_codes(self) -> set[str | float]:
        """The `spelling` of each code for a missing value."""
        return spellings(self.missing)

    def also_missing(self, *cells: str) -> str:
        """The `missing` option with more codes, as a user would type it."""
        return f"missing={[*several(self.missing), *(str(cell)[:60] for cell in cells)]!r}"

    def also_cells(self, span: str) -> str:
        """The `cells` option, narrowed to the rows ("2:9") or the columns ("A:C") of `span`."""
        given, new = range_edges(self.cells or ":"), range_edges(span)
        left, top, right, bottom = (b or a for a, b in zip(given, new, strict=True))
        top = top or ("1" if bottom else "")
        return f"cells='{left}{top}:{right}{bottom}'"

    def also_where(self, column: str, value: str) -> str:
        """The `where` option that also asks for `value` in `column`, as a user would type it."""
        return f"where={ {**(self.where or {}), str(column): str(value)}!r}"


def several(values: Any) -> list[Any]:
    """None, one value or several, as a list."""
    if values is None:
        return []
    return list(values) if np.iterable(values) and not isinstance(values, str) else [values]


def spelling(cell: str) -> str | float:
    """What two spellings of one code share: "-999.0" is -999, and "North" is "north"."""
    if re.fullmatch(r"[-+]?[0-9]{1,15}([.,][0-9]+)?", cell):
        return float(cell.replace(",", "."))
    return cell.casefold()


def spellings(values: Any) -> set[str | float]:
    """The `spelling` of each value that a user gave."""
    return {spelling(cell_text(value)) for value in several(values)}
