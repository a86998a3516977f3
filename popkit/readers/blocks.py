"""Matrices laid out as tables: blocks of numbers, perhaps with a title, a header and row names."""

import re
from collections.abc import Iterator
from functools import partial

from popkit.readers.cells import is_blank, is_date, is_missing, is_number
from popkit.readers.columns import words
from popkit.readers.grids import Entry, Grid, part_named
from popkit.readers.source import Row, Sheet


def _is_entry(cell: str) -> bool:
    return is_number(cell) or is_missing(cell)


def _entries(row: Row) -> int:
    return sum(map(_is_entry, row.cells))


def _is_data(row: Row, above: Row, header: list[str]) -> bool:
    """Whether a row holds matrix entries, and is not a title or a header."""
    if row[0] and row[0] in header and not _is_entry(row[0]) and row.cells != header:
        return True  # a named row, even if its cells are empty or mistyped
    # A year, or the ", , 2" over each layer of an R array.
    is_title = re.fullmatch(r"(\D+ )?(19|20)\d\d|, , \d+", " ".join(row.cells))
    if is_title or any(map(is_date, row.cells)):
        return False
    filled = [cell for cell in row.cells[not _is_entry(row[0]) :] if not is_blank(cell)]
    lines_up = len(above.cells) == len(row.cells) and _entries(above) > 0
    return _entries(row) > 0 and (2 * _entries(row) > len(filled) or lines_up)


def blocks(sheet: Sheet) -> Iterator[Entry]:
    """Each run of data rows, with the rows of text above it."""
    tabular = [row for row in sheet.rows if sum(map(bool, row.cells)) > 1] or sheet.rows
    indent = min(next(i for i, cell in enumerate(row.cells) if cell) for row in tabular)
    rows = [Row(row.number, row.cells[indent:] or row.cells[-1:]) for row in sheet.rows]
    runs: list[tuple[list[Row], list[Row]]] = [([], [])]
    for above, row in zip([Row(0, []), *rows], rows, strict=False):
        text, data = runs[-1]
        if _is_data(row, above, text[-1].cells if text and len(text[-1].cells) > 1 else []):
            data.append(row)
        elif data:
            runs.append(([row], []))
        else:
            text.append(row)
    # A lone "sample size, 40" beside a real matrix is a remark, not a model with one stage.
    larger = [(text, data) for text, data in runs if sum(map(_entries, data)) > 1 or len(data) > 1]
    for text, data in larger or [run for run in runs if run[1]]:
        header, text, data = _take_header(sheet, text, data)
        header, data = _without_remarks(header, data)
        labelled, header = _labels(header, data)
        title = " ".join(filter(None, text[-1].cells)) if text else sheet.tab
        if part_named(sheet.tab) and not part_named(title):
            title = sheet.tab
        size = max(max(len(row.cells) for row in data) - labelled, len(header), 1)
        # Several matrices can be stacked with only blank rows between them.
        for first in range(0, len(data), len(data) if len(data) % size else size):
            piece = data if len(data) % size else data[first : first + size]
            yield Entry(title, sheet, {"A": partial(_grid, sheet, piece, size, header, labelled)})


def _counting(length: int) -> list[list[str]]:
    """Row numbers as pandas and R write them."""
    return [[str(start + i) for i in range(length)] for start in (0, 1)]


def _take_header(
    sheet: Sheet, text: list[Row], data: list[Row]
) -> tuple[list[str], list[Row], list[Row]]:
    """The header's cells (none if there is no header), and the text and data without it."""
    width = max(len(row.cells) for row in data)
    top, firsts = data[0].cells, [row[0] for row in data[1:]]
    # Stages named by numbers, such as ages, make a header that looks like data.
    cornered = not _is_entry(top[0]) and sorted(top[1:]) == sorted(firsts)
    cornerless = len(top) == width - 1 and sorted(top) == sorted(firsts)
    counted = any(top in (each, ["", *each]) for each in _counting(len(firsts)))
    if len(firsts) == len(set(firsts)) > 0 and (cornered or cornerless):
        return top, text, data[1:]
    if len(firsts) > 1 and counted:
        return top, text, data[1:]
    if len(text) > 1 and all(
        is_blank(cell) or cell[0] == "(" for cell in text[-1].cells[1:] or ["x"]
    ):
        text = text[:-1]  # a row of units
    if text and (len(text[-1].cells) > 1 or len(data) == 1):
        names = len(text[-1].cells)
        # Empty cells at the ends of rows can make the data narrower than its header.
        fits_rows = names - len(data) in (0, 1) and sheet.separator != " "
        no_corner = names == width - 1 and (len(data) != width or sheet.separator != " ")
        if names == width or no_corner or fits_rows:
            return text[-1].cells, text[:-1], data
    return [], text, data


def _without_remarks(header: list[str], data: list[Row]) -> tuple[list[str], list[Row]]:
    """Drop a last column of notes, which has a heading that says so."""
    if not header or not re.fullmatch(r"notes?|comments?|remarks?|source", words(header[-1])):
        return header, data
    width = max(len(header), *(len(row.cells) for row in data))
    return header[:-1], [Row(row.number, row.cells[: width - 1]) for row in data]


def _labels(header: list[str], data: list[Row]) -> tuple[bool, list[str]]:
    """Whether the first column names the rows, and the header without its corner cell."""
    width, firsts = max(len(row.cells) for row in data), [row[0] for row in data]
    worded = sum(not _is_entry(cell) and not is_blank(cell) for cell in firsts)
    labelled = 2 * worded > len(firsts) or bool(worded and set(firsts) & set(header) - {""})
    if not header:
        return labelled, header
    counted = firsts in (header[1:], *_counting(len(data)))
    one_more = len(header) == len(data) + 1 and (labelled or counted)
    if not header[0] or one_more or (labelled and len(header) == width != len(data)):
        return True, header[1:]
    # R's write.table leaves the corner out.
    return labelled or (
        len(header) == width - 1 and (counted or set(firsts) == set(header))
    ), header


def _grid(sheet: Sheet, data: list[Row], size: int, header: list[str], labelled: bool) -> Grid:
    if len(data) != size or len(header) not in (0, size):
        names = f", under {len(header)} names" if header else ""
        raise sheet.error(
            f"the matrix is not square: rows {data[0].number} to {data[-1].number} hold "
            f"{len(data)} rows and {size} columns{names}"
        )
    stages = header
    if labelled:
        data, stages = _in_column_order(sheet, data, header)
    else:
        numbers = [int(name[1:]) for name in header if re.fullmatch(r"[AVX]\d+", name)]
        if numbers != sorted(numbers):
            raise sheet.error(f"the columns {header} are out of order, and the rows have no names")
    rows = [Row(row.number, [row[labelled + i] for i in range(size)]) for row in data]
    return Grid(rows, stages if stages and stages[0] != "[1,]" else None, sheet.separator)


def _loosely(name: str) -> str:
    """R turns awkward column names into "X0.5.cm" and the like."""
    return re.sub(r"^[xv](?=\d)", "", words(name).replace(" ", ""))


def _in_column_order(
    sheet: Sheet, data: list[Row], header: list[str]
) -> tuple[list[Row], list[str]]:
    """The rows, matched to the columns by name, and the stage names."""
    labels = [row[0] for row in data]
    numbered = all(map(str.isdecimal, labels))
    if not header:
        return data, labels
    for key in (str, _loosely):
        ours, theirs = list(map(key, labels)), list(map(key, header))
        if len(set(ours)) == len(data) and set(ours) == set(theirs):
            data = [data[ours.index(name)] for name in theirs]
            return data, header if numbered else [row[0] for row in data]
    if numbered:
        if (numbers := list(map(int, labels))) != sorted(numbers):
            raise sheet.error(f"the rows are numbered {numbers}; put them in the columns' order")
        return data, header
    for row, name, column in zip(data, ours, theirs, strict=True):
        if name in theirs and name != column:
            raise sheet.error(
                f"the row names {labels} are not the column names {header}, and {row[0]!r} is in "
                "a different place in each; make them match",
                row,
            )
    if all(map(str.isdecimal, theirs)):
        return data, labels
    if ours != theirs:
        sheet.warn(f"the row names {labels} differ from the column names; assumed the same order")
    return data, header
