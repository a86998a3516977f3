"""What `header=` and `where=` leave of the sheets that are searched for matrices."""

from dataclasses import replace
from typing import Any

from popkit.models.checks import quote
from popkit.readers.layouts.grids import filled_rows
from popkit.readers.options import Options, spelling, spellings
from popkit.readers.steps.headers import cell_at, names_on
from popkit.readers.steps.sheet import Cells, Sheet, listed, words


def narrowed(sheets: list[Sheet], options: Options) -> list[Sheet]:
    """The sheets, blank above their header and in the rows that are not wanted."""
    if options.header is not None:
        sheets = [_from_header(each, options.header) for each in sheets]
    for name, wanted in (options.where or {}).items():
        kept = [_rows_where(each, name, wanted) for each in sheets]
        if not any(kept):
            raise sheets[0].error(f"where= names {quote(name)}, but no column has that name")
        sheets = list(filter(None, kept))
    return sheets


def _from_header(sheet: Sheet, number: int) -> Sheet:
    if number == 0:
        return replace(sheet, header=0)
    if not any(names := names_on(sheet, number)):
        raise sheet.error(f"header={number}, but that row has no names")
    rows = [() if i < number - 1 else row for i, row in enumerate(sheet.rows)]
    rows[number - 1] = names
    # A title above the header may still say that the rows are "from".
    return replace(sheet, rows=rows, text="", header=number, above=sheet.lines_before(number - 1))


def _rows_where(sheet: Sheet, name: str, wanted: Any) -> Sheet | None:
    """None if the sheet has no such column."""
    top = filled_rows(sheet)[:50]
    head = next((row for row in top if words(str(name)) in map(words, row.cells)), None)
    if head is None:
        return None
    column, allowed = list(map(words, head.cells)).index(words(str(name))), spellings(wanted)
    above, body = sheet.rows[: head.number - 1], sheet.rows[head.number :]
    kept = [row if spelling(cell_at(row, column)) in allowed else () for row in body]
    if not any(kept):
        has = listed(dict.fromkeys(cell_at(row, column) for row in body if any(row)))
        raise sheet.error(f"no row has {quote(wanted)}; there are {has}", column=name)
    table: list[Cells] = [head.cells, *kept]
    if len(allowed) == 1:  # the column now tells nothing apart, and is no part of a matrix
        table = [row and [*row[:column], "", *row[column + 1 :]] for row in table]
    return replace(sheet, rows=[*above, *table], text="")
