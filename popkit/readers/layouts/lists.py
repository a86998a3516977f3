"""Matrices kept in lists: one on each row, or one entry on each row."""

import re
from collections.abc import Callable
from functools import partial

from popkit.models.checks import quote
from popkit.models.matrix.stages import MAX_STAGES
from popkit.readers.layouts.brackets import bracket_grid
from popkit.readers.layouts.grids import Entry, Grid, Row, is_entry, is_name, part_named
from popkit.readers.steps.numbers import is_number
from popkit.readers.steps.sheet import Sheet, listed, require_few_cells, says, words


def listed_matrices(sheet: Sheet, rows: list[Row]) -> list[Entry]:
    """The matrices under the first header that announces such a list."""
    for at, header in enumerate(rows[:-1][:50]):
        keys = {words(name).replace(" ", ""): i for i, name in enumerate(header.cells[:5000])}
        for layout in (_flattened, _a_column_for_each_entry, _a_row_for_each_entry):
            if entries := layout(sheet, header, keys, rows[at + 1 :] if _may_list(keys) else []):
                return entries
    return []


def _may_list(keys: dict[str, int]) -> bool:
    return any(re.fullmatch(r"mat[au]|from(stage)?|fate|[a-z]\d\d", key) for key in keys)


def _flattened(sheet: Sheet, header: Row, keys: dict[str, int], rows: list[Row]) -> list[Entry]:
    """Rcompadre's flat table, with a whole matrix in brackets under matA, or matU and matF."""
    if not {"mata", "matu"} & set(keys):
        return []
    parts = {
        part[1]: i
        for key, i in keys.items()
        if re.fullmatch("mat[aufc]", key) and (part := part_named(key))
    }
    titles = [keys[key] for key in ("speciesaccepted", "species", "name", "id") if key in keys]
    entries = []
    for row in rows:
        if len(keys) > 1 and any(row[i].startswith("[") for i in parts.values()):
            classes = row[keys.get("matrixclassauthor", -1)].removeprefix("[").removesuffix("]")
            stages = [name.strip() for name in classes.split("||")]
            grids: dict[str, Callable[[], Grid]] = {
                part: partial(bracket_grid, sheet, row.number, row[i] or "NA", stages)
                for part, i in parts.items()
            }
            entries.append(
                Entry(row[titles[0]] if titles else "", sheet, grids, f"row {row.number}")
            )
    return entries


def _a_column_for_each_entry(
    sheet: Sheet, header: Row, keys: dict[str, int], rows: list[Row]
) -> list[Entry]:
    """Columns a11, a12 and so on, whose digits are the matrix's row and column."""
    names = [key for key in keys if re.fullmatch(r"[a-z][0-9]{2}", key)]
    places = {(int(name[1]), int(name[2])): keys[name] for name in names}
    down, across = ({place[axis] for place in places} for axis in (0, 1))
    if (
        len({name[0] for name in names}) != 1
        or min(len(down), len(across)) < 2
        or 0 in down | across
    ):
        return []
    if any(words(row[0]) in names for row in rows[:9]):
        return []  # these name the stages
    stages = range(1, max(down | across) + 1)
    others = [i for i, name in enumerate(header.cells) if i not in places.values()]
    titles = [i for i in others if i < min(places.values()) and (header[i] or is_name(rows[0][i]))]
    unused = [header[i] for i in others if i not in titles and header[i]]
    notes = (f"Not used: {listed(unused)}",) if unused else ()

    def grid(row: Row) -> Grid:
        square = [Row(row.number, [row[places.get((i, j), -1)] for j in stages]) for i in stages]
        return Grid(square, None, sheet.separator)

    return [
        Entry(
            " ".join(row[i] for i in titles).strip(),
            sheet,
            {"A": partial(grid, row)},
            f"row {row.number}",
            notes,
        )
        for row in rows
        if any(is_entry(row[i]) for i in places.values())
    ]


def _a_row_for_each_entry(
    sheet: Sheet, header: Row, keys: dict[str, int], rows: list[Row]
) -> list[Entry]:
    """Columns from, to and a value. Any other column tells several matrices apart."""
    pairs = [("from", "to"), ("fromstage", "tostage"), ("stage", "fate")]
    source, target = next(
        ((keys[a], keys[b]) for a, b in pairs if a in keys and b in keys), (-1, -1)
    )
    rows = [row for row in rows if len(row.cells) > 1 and row.cells != header.cells]
    if min(source, target) < 0 or not rows or not all(row[source] and row[target] for row in rows):
        return []
    others = [i for i, name in enumerate(header.cells) if name and i not in (source, target)]
    pattern = r"value|rate|prob(ability)?|p|estimate|entry|mean|a ?ij|weight|transition"
    values = [i for i in others if says(pattern, header[i])]
    # A column of whole numbers, unless its name says otherwise, counts individuals or years.
    rates = [i for i in others if any(is_number(row[i]) and not row[i].isdecimal() for row in rows)]
    values = values or rates
    if len(values) != 1:
        advice = "if these are individuals or counts of them, use read_census"
        if values and values[0] > max(source, target):
            span = sheet.span(header.number, 0, rows[-1].number, values[0])
            advice = f"if it is {quote(header[values[0]])}, pass {sheet.option(span)}"
        problem = "this lists one transition on each row, but which column has the rates?"
        raise sheet.error(f"{problem} Name it 'value', or {advice}", header.number)
    # A column after the rates, such as a site, tells matrices apart only if transitions repeat.
    titles = [i for i in others if i < values[0]]
    if len({tuple(row[i] for i in (source, target, *titles)) for row in rows}) < len(rows):
        titles += [i for i in others if i > values[0] and i not in rates]
    groups: dict[str, list[Row]] = {}
    for row in rows:
        groups.setdefault(" ".join(row[i] for i in titles), []).append(row)
    stages = list(dict.fromkeys(row[i] for i in (source, target) for row in rows))
    if all(re.fullmatch("[0-9]{1,9}", name) for name in stages):
        stages.sort(key=int)
    if len(stages) > MAX_STAGES:
        raise sheet.error(f"the matrix has {len(stages)} stages; the limit is {MAX_STAGES}")
    require_few_cells(sheet.origin, len(groups) * len(stages) ** 2)

    def grid(group: list[Row]) -> Grid:
        cells: dict[tuple[str, str], str] = {}
        for row in group:
            if (row[target], row[source]) in cells:
                raise sheet.error("this transition is listed twice; keep one", row.number)
            cells[row[target], row[source]] = row[values[0]]
        square = [[cells.get((to, start), "") for start in stages] for to in stages]
        return Grid([Row(group[0].number, each) for each in square], stages, sheet.separator)

    unused = [header[i] for i in others if i != values[0] and i not in titles]
    notes = (f"Not used: {listed(unused)}",) if unused else ()
    return [
        Entry(
            name,
            sheet,
            {"A": partial(grid, group)},
            f"rows {group[0].number} to {group[-1].number}",
            notes,
        )
        for name, group in groups.items()
    ]
