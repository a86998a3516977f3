"""Matrices written in square brackets: MATLAB, Python and Rcompadre's flat table."""

import math
import re
from collections.abc import Callable, Iterator
from functools import partial

from popkit.readers.columns import words
from popkit.readers.grids import Entry, Grid, part_named
from popkit.readers.source import Row, Sheet

#: A line, or several, of the form `name = np.array([...]);`, where all but [...] is optional.
_ASSIGNMENT = re.compile(
    r'^[ \t]*(?:(\w+)[ \t]*=[ \t]*)?(?:[\w.]+\()?(\[[^="]*?\])\)?[ \t]*;?[ \t]*(?:%.*)?$',
    re.MULTILINE,
)


def flat_table(sheet: Sheet) -> Iterator[Entry]:
    """One model for each row under a header with matA, or matU and matF."""
    for at, header in enumerate(sheet.rows[:-1][:50]):
        keys = {words(name).replace(" ", ""): i for i, name in enumerate(header.cells)}
        if {"mata", "matu"} & set(keys) and len(keys) > 1:
            rows = [row for row in sheet.rows[at + 1 :] if any("[" in cell for cell in row.cells)]
            yield from (_flat_row(sheet, row, keys) for row in rows if row.cells != header.cells)
            return


def _flat_row(sheet: Sheet, row: Row, keys: dict[str, int]) -> Entry:
    names = [row[keys[key]] for key in ("speciesaccepted", "species", "name", "id") if key in keys]
    classes = row[keys["matrixclassauthor"]] if "matrixclassauthor" in keys else ""
    stages = [name.strip() for name in classes.removeprefix("[").removesuffix("]").split("||")]
    parts: dict[str, Callable[[], Grid]] = {
        part: partial(_grid, sheet, row.number, row[column], stages)
        for key, column in keys.items()
        if key.startswith("mat") and (part := part_named(key))
    }
    return Entry(names[0] if names else "", sheet, parts)


def bracketed(sheet: Sheet) -> Iterator[Entry]:
    """Each bracketed matrix in a text file, named by its variable."""
    if re.search(r"\[,\s*1\]|\[1,\]", sheet.text):  # these are R's printed labels
        return
    text = re.sub(r"(?m)^[ \t]*[#%].*", "", sheet.text)
    for match in _ASSIGNMENT.finditer(text):
        inside = match[2]
        # Stage names can be in brackets too, but then they close before the end.
        whole = re.match(r"\[\s*\[", inside) or "]" not in inside[:-1]
        if whole and re.search(r"\d", inside):
            line = text.count("\n", 0, match.start(2)) + 1
            yield Entry(match[1] or "", sheet, {"A": partial(_grid, sheet, line, inside, [])})


def _grid(sheet: Sheet, number: int, text: str, stages: list[str]) -> Grid:
    rows = []
    for offset, line in enumerate(re.sub(r"\.\.\.[ \t]*\n|%.*", " ", text).split("\n")):
        for piece in re.split(r"[;\]]", line):
            if cells := re.findall(r"[^\s,\[]+", piece):
                rows.append(Row(number + offset, cells))
    if len(rows) < 2:  # Rcompadre writes a matrix on one line, row after row
        cells = rows[0].cells if rows else []
        size = math.isqrt(len(cells))
        if not cells or size**2 != len(cells):
            problem = f"{len(cells)} numbers in brackets cannot make a square matrix"
            raise sheet.error(problem, Row(number, cells))
        rows = [Row(number, cells[i : i + size]) for i in range(0, len(cells), size)]
    for index, row in enumerate(rows, start=1):
        if len(row.cells) != len(rows):
            shape = f"it has {len(rows)} rows, and its row {index} has {len(row.cells)} entries"
            raise sheet.error(f"the matrix is not square: {shape}", row)
    return Grid(rows, stages if len(stages) == len(rows) and all(stages) else None, ",")
