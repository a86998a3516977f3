"""Find the matrices on a sheet, as grids of text cells: tables, brackets or Rcompadre's rows."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

from popkit.readers.cells import is_blank, is_date, is_missing, is_number
from popkit.readers.columns import words
from popkit.readers.source import Row, Sheet

PARTS = {"a": "A", "u": "U", "f": "F", "c": "C"}
_BRACKETS = re.compile(
    r"^[ \t]*(?:(\w+)[ \t]*=[ \t]*)?(?:[\w.]+\()?(\[[^=\"]*?\])\)?[ \t]*;?[ \t]*(?:%.*)?$",
    re.MULTILINE,
)


@dataclass(frozen=True)
class Grid:
    """A square of cells, each row in the order of the columns, with the stage names if any."""

    rows: list[Row]
    stages: list[str] | None
    separator: str


@dataclass(frozen=True)
class Entry:
    """One model in a file. Its grids, by part (A, U, F, C), are cut out only when asked for."""

    name: str
    sheet: Sheet
    parts: dict[str, Callable[[], Grid]] = field(default_factory=dict)


def part_named(title: str) -> str | None:
    """Which of A, U, F and C a title such as "matU" stands for."""
    return PARTS.get(words(title).replace(" ", "").removeprefix("mat"))


def find_entries(sheet: Sheet) -> list[Entry]:
    """Every matrix on a sheet."""
    for index, row in enumerate(sheet.rows[:50]):
        if len(sheet.rows) > index + 1 and any(
            c.startswith("[") for c in sheet.rows[index + 1].cells
        ):
            columns = {
                part_named(c): i for i, c in enumerate(row.cells) if words(c).startswith("mat")
            }
            if {"A", "U"} & set(columns) and (len(row.cells) > 1 or ";" not in sheet.text):
                return list(_flat_table(sheet, index, columns))
    return list(_bracketed(sheet)) or list(_blocks(sheet))


def _flat_table(sheet: Sheet, index: int, columns: dict[str | None, int]) -> Iterator[Entry]:
    header = {words(name).replace(" ", ""): i for i, name in enumerate(sheet.rows[index].cells)}
    named = [header[key] for key in ("speciesaccepted", "species", "name", "id") if key in header]
    for row in sheet.rows[index + 1 :]:
        if len(row.cells) == 1 and not row[0].startswith("["):
            continue  # a remark under the table
        classes = row[header["matrixclassauthor"]] if "matrixclassauthor" in header else ""
        stages = [name.strip() for name in classes.removeprefix("[").removesuffix("]").split("||")]
        parts: dict[str, Callable[[], Grid]] = {
            part: partial(_bracket_grid, sheet, row.number, row[column], stages)
            for part, column in columns.items()
            if part
        }
        yield Entry(row[named[0]] if named else "", sheet, parts)


def _bracketed(sheet: Sheet) -> Iterator[Entry]:
    if re.search(r"\[,\s*1\]|\[1,\]", sheet.text):  # R prints these as labels
        return
    text = re.sub(r"(?m)^[ \t]*[#%].*", "", sheet.text)
    for match in _BRACKETS.finditer(text):
        inside = match[2]
        # Stage names can be in brackets too; a matrix has no brackets inside but its rows' own.
        if re.search(r"\d", inside) and (
            inside.startswith(("[[", "[\n", "[ [")) or "]" not in inside[:-1]
        ):
            number = text.count("\n", 0, match.start(2)) + 1
            yield Entry(
                match[1] or "", sheet, {"A": partial(_bracket_grid, sheet, number, inside, [])}
            )


def _bracket_grid(sheet: Sheet, number: int, text: str, stages: list[str]) -> Grid:
    rows = []
    for offset, line in enumerate(re.sub(r"\.\.\.[ \t]*\n|%.*", " ", text).split("\n")):
        for piece in re.split(r"[;\]]", line):
            if cells := re.findall(r"[^\s,\[]+", piece):
                rows.append(Row(number + offset, cells))
    if len(rows) == 1:  # Rcompadre writes a matrix on one line, row after row
        cells, size = rows[0].cells, math.isqrt(len(rows[0].cells))
        if size**2 != len(cells):
            raise sheet.error(
                f"{len(cells)} numbers in brackets cannot make a square matrix", rows[0]
            )
        rows = [Row(number, cells[i : i + size]) for i in range(0, len(cells), size)]
    for index, row in enumerate(rows or [Row(number, ["", ""])]):
        if len(row.cells) != len(rows):
            raise sheet.error(
                f"the matrix is not square: it has {len(rows)} rows, and its row {index + 1} has "
                f"{len(row.cells) if rows else 0} entries",
                row,
            )
    return Grid(rows, stages if len(stages) == len(rows) and all(stages) else None, ",")


def _is_entry(cell: str) -> bool:
    return is_number(cell) or is_missing(cell)


def _is_data(row: Row, above: Row | None, names: list[str], wide: bool) -> bool:
    """Whether a row holds matrix entries, and is not a title or a header."""
    if (
        row[0]
        and row[0] in names
        and (len(row.cells) > 1 or above and any(map(_is_entry, above.cells[1:])))
    ):
        if row.cells != names and not (is_number(row[0]) and len(row.cells) == 1):
            return True
    filled = [cell for cell in row.cells[not _is_entry(row[0]) :] if not is_blank(cell)]
    entries = [cell for cell in filled if _is_entry(cell)]
    if (
        wide
        and len(row.cells) <= 3
        and len(entries) == 1
        and re.fullmatch(r"(19|20)\d\d", entries[0])
    ):
        return (
            len(row.cells) > 1 and (_is_entry(row[0]) or not row[0]) and len(filled) == 1
        )  # else a year
    if any(map(is_date, row.cells)):
        return False
    aligned = (
        above is not None
        and len(above.cells) == len(row.cells)
        and any(map(_is_entry, above.cells))
    )
    return bool(entries) and (2 * len(entries) > len(filled) or aligned)


def _blocks(sheet: Sheet) -> Iterator[Entry]:
    """Runs of data rows, each under its own titles and header."""
    several = [row for row in sheet.rows if sum(map(bool, row.cells)) > 1] or sheet.rows
    indent = min(next(i for i, cell in enumerate(row.cells) if cell) for row in several)
    rows = [Row(row.number, row.cells[indent:] or row.cells[-1:]) for row in sheet.rows]
    wide = any(sum(map(_is_entry, row.cells)) > 1 for row in rows)
    runs: list[tuple[list[Row], list[Row]]] = []
    for index, row in enumerate(rows):
        names = runs[-1][0][-1].cells if runs and runs[-1][0] else []
        data = _is_data(
            row, rows[index - 1] if index else None, names if len(names) > 1 else [], wide
        )
        if not runs or (runs[-1][1] and not data):
            runs.append(([], []))
        runs[-1][data].append(row)
    for text, data in runs:
        # A lone "sample size, 40" beside a real matrix is a remark, not a model with one stage.
        if data and not (
            wide
            and len(data) == 1
            and sum(map(_is_entry, data[0].cells)) == 1
            and not _is_entry(data[0][0])
        ):
            yield from _block(sheet, text, data)


def _block(sheet: Sheet, text: list[Row], data: list[Row]) -> Iterator[Entry]:
    width = max(len(row.cells) for row in data)
    header = None
    if text and (len(text[-1].cells) > 1 or width <= 2 and len(data) == 1):
        if (
            len(text[-1].cells) in (width - 1, width)
            or len(text[-1].cells) - len(data) in (0, 1)
            and sheet.separator != " "
        ):
            header, text = text[-1].cells, text[:-1]
    if header is None and _is_numeric_header(data, width):
        header, data = data[0].cells, data[1:]
    firsts = [row[0] for row in data]
    worded = sum(bool(cell) and not _is_entry(cell) and not is_blank(cell) for cell in firsts)
    labelled = 2 * worded > len(firsts) or bool(header and worded and set(firsts) & set(header))
    if header:
        counted = firsts in (header[1:], *([str(i + k) for i in range(len(data))] for k in (0, 1)))
        corner = not header[0] or (len(header) == len(data) + 1 and (labelled or counted))
        corner = corner or (labelled and len(header) == width and len(header) != len(data))
        labelled = (
            labelled
            or corner
            or (len(header) == width - 1 and (counted or set(firsts) == set(header)))
        )
        header = header[corner:]
    size = max(width - labelled, len(header or ()))
    title = " ".join(filter(None, text[-1].cells)) if text else sheet.tab
    if part_named(sheet.tab):
        title = title if part_named(title) else sheet.tab
    if len(data) % size or (header and len(header) != size):
        error = sheet.error(
            f"the matrix is not square: rows {data[0].number} to {data[-1].number} hold "
            f"{len(data)} rows and {size} columns"
            + (f" under {len(header)} names" if header else "")
        )
        yield Entry(title, sheet, {"A": partial(_refuse, error)})
        return
    for first in range(0, len(data), size):
        piece = data[first : first + size]
        yield Entry(title, sheet, {"A": partial(_table_grid, sheet, piece, header, labelled)})


def _refuse(error: Exception) -> Grid:
    raise error


def _is_numeric_header(data: list[Row], width: int) -> bool:
    """Stages named by numbers, such as ages 0, 1, 2."""
    top, firsts = data[0].cells, [row[0] for row in data[1:]]
    if len(data) > 1 and len(set(firsts)) == len(firsts):
        if not _is_entry(top[0]) and sorted(top[1:]) == sorted(firsts):
            return True
        if len(top) == width - 1 and sorted(top) == sorted(firsts):
            return True
    counts = ([str(i + start) for i in range(len(data) - 1)] for start in (0, 1))
    return len(data) > 2 and any(top in (each, ["", *each]) for each in counts)


def _table_grid(sheet: Sheet, data: list[Row], header: list[str] | None, labelled: bool) -> Grid:
    size = len(data)
    rows = [Row(row.number, [row[labelled + i] for i in range(size)]) for row in data]
    if not labelled:
        return Grid(rows, header, sheet.separator)
    labels = [row[0] for row in data]
    if not header:
        return Grid(rows, None if labels[0] == "[1,]" else labels, sheet.separator)
    # R turns awkward column names into "X0.5.cm" and the like, so also compare them loosely.
    for key in (str, lambda name: re.sub(r"^[xv](?=\d)", "", words(name).replace(" ", ""))):
        ours, theirs = list(map(key, labels)), list(map(key, header))
        if len(set(ours)) == size and set(ours) == set(theirs):
            order = [ours.index(name) for name in theirs]
            names = header if all(map(str.isdigit, labels)) else [labels[i] for i in order]
            return Grid(
                [rows[i] for i in order], None if header[0] == "[,1]" else names, sheet.separator
            )
    if all(map(str.isdigit, labels)):
        if (numbers := list(map(int, labels))) != sorted(numbers):
            raise sheet.error(
                f"the rows are numbered {numbers}; put them in the order of the columns"
            )
        return Grid(rows, header, sheet.separator)
    for row, name in zip(data, ours, strict=True):
        if name in theirs and theirs[data.index(row)] != name:
            raise sheet.error(
                f"the row names {labels} are not the column names {header}, and {row[0]!r} is in a "
                "different place in each; make them match",
                row,
            )
    if all(map(str.isdigit, theirs)):
        return Grid(rows, labels, sheet.separator)
    if ours != theirs:
        sheet.warn(
            f"the row names {labels} differ from the column names; taken to be in the same order"
        )
    return Grid(rows, header, sheet.separator)
