"""Read projection matrices."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from popkit.models.checks import Array, InputError, require_choice
from popkit.models.matrix.health import data_warnings
from popkit.models.matrix.model import MAX_STAGES, MatrixModel
from popkit.readers.blocks import blocks
from popkit.readers.brackets import bracketed, flat_table
from popkit.readers.cells import NumberReader, is_blank, is_missing
from popkit.readers.grids import Entry, Grid, part_named
from popkit.readers.lookalikes import refuse_lookalikes
from popkit.readers.source import Source, read_sheets


def read_matrix(
    source: Source,
    name: str | None = None,
    *,
    empty_as_zero: bool = False,
    transpose: bool = False,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> MatrixModel:
    """Read one matrix from a path, pasted text, bytes or an open file.

    Parameters
    ----------
    name : str, optional
        Which matrix, if there are several: a key of what `read_matrices` returns.
    empty_as_zero : bool
        Read an empty cell as 0. Otherwise it is refused, as it may be a value that was left out.
    transpose : bool
        The file has "from" in its rows and "to" in its columns.
    decimal : {".", ","}, optional
        The decimal mark, needed only if the numbers do not reveal it.
    encoding, sheet : str, optional
        A text file's code page; a workbook's sheet.
    """
    entries = _entries(source, encoding, sheet)
    if name is None and len(entries) > 1:
        raise InputError(
            f"{next(iter(entries.values())).sheet.origin} holds {len(entries)} matrices, such as "
            f"{list(entries)[:5]}; choose one with name=, or use read_matrices. If it should hold "
            "one, that one is not square"
        )
    name = next(iter(entries)) if name is None else name
    require_choice("name", name, list(entries))
    return _Builder(empty_as_zero, transpose, decimal).model(entries[name])


def read_matrices(
    source: Source,
    *,
    skip_bad: bool = False,
    empty_as_zero: bool = False,
    transpose: bool = False,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> dict[str, MatrixModel]:
    """Read every matrix in a file, named by title, sheet, variable or species.

    With `skip_bad`, one that cannot be used is left out with a warning. The other options are
    those of `read_matrix`.
    """
    builder, models = _Builder(empty_as_zero, transpose, decimal), {}
    entries = _entries(source, encoding, sheet)
    for name, entry in entries.items():
        try:
            models[name] = builder.model(entry)
        except InputError as error:
            if len(entries) == 1:
                raise
            if not skip_bad:
                raise InputError(f"{error} (in {name!r}; skip_bad=True reads the rest)") from None
            entry.sheet.warn(f"left out {name!r}: {error}")
    return models


def _numbered(names: Iterable[str], default: str) -> list[str]:
    """Number the names that are empty or that repeat."""
    listed = [name or default for name in names]
    totals, seen = Counter(listed), Counter[str]()
    for index, name in enumerate(listed):
        while (name == default or totals[name] > 1) and listed[index] in totals:
            seen[name] += 1
            listed[index] = f"{name} {seen[name]}"
    return listed


def _entries(source: Source, encoding: str | None, sheet: str | None) -> dict[str, Entry]:
    sheets = read_sheets(source, encoding, sheet)
    entries: list[Entry] = []
    for each in sheets:
        found = list(flat_table(each))
        if not found:
            refuse_lookalikes(each)
        entries += found or list(bracketed(each)) or list(blocks(each))
    if not entries:
        raise sheets[0].error("found no matrix: expected a square block of numbers")
    parts = {part_named(entry.name) or "": entry.parts.get("A") for entry in entries}
    if len(parts) == len(entries) and {"U", "F"} <= set(parts) and "" not in parts:
        entries = [replace(entries[0], name="", parts={k: cut for k, cut in parts.items() if cut})]
    return dict(zip(_numbered((entry.name for entry in entries), "matrix"), entries, strict=True))


@dataclass(frozen=True)
class _Builder:
    empty_as_zero: bool
    transpose: bool
    decimal: str | None

    def model(self, entry: Entry) -> MatrixModel:
        if "A" not in entry.parts:
            model = self._from_parts(entry, None)
        else:
            whole = entry.parts["A"]()
            model = MatrixModel(self._numbers(entry, whole), self._stages(whole))
            try:
                model = self._from_parts(entry, model) if {"U", "F"} <= set(entry.parts) else model
            except InputError as error:
                entry.sheet.warn(f"kept the whole matrix but not its parts: {error}")
        for message in data_warnings(model):
            advice = "; if so, pass transpose=True" if "transposed" in message else ""
            entry.sheet.warn(f"{entry.name and f'in {entry.name!r}, '}{message}{advice}")
        return model

    def _from_parts(self, entry: Entry, whole: MatrixModel | None) -> MatrixModel:
        if "F" not in entry.parts:
            raise entry.sheet.error("there is a matU but neither a matF nor a matA")
        grids = [entry.parts[part]() for part in "UFC" if part in entry.parts]
        if len({tuple(grid.stages) for grid in grids if grid.stages}) > 1:
            raise entry.sheet.error("U, F and C must have the same stages in the same order")
        u, f, *c = (self._numbers(entry, grid) for grid in grids)
        stages = whole.stages if whole else self._stages(grids[0])
        model = MatrixModel.from_parts(u, f, c[0] if c else None, stages)
        if whole and not np.allclose(model.matrix, whole.matrix, rtol=1e-9, atol=1e-12):
            gap = np.abs(model.matrix - whole.matrix)
            row, column = np.unravel_index(gap.argmax(), gap.shape)
            raise InputError(
                f"U + F + C differs from A by {gap.max():.3g} at row {row + 1}, column {column + 1}"
            )
        return model

    @staticmethod
    def _stages(grid: Grid) -> list[str] | None:
        return _numbered(grid.stages, "stage") if grid.stages else None

    def _numbers(self, entry: Entry, grid: Grid) -> Array:
        size = len(grid.rows)
        if size > MAX_STAGES:
            raise entry.sheet.error(f"the matrix has {size} stages; the limit is {MAX_STAGES}")
        read = NumberReader(
            (c for row in grid.rows for c in row.cells), grid.separator, self.decimal
        )
        matrix = np.zeros((size, size))

        def blame(problem: str, i: int, j: int) -> InputError:
            row, column = (
                f"{k + 1} ({grid.stages[k]!r})" if grid.stages else k + 1 for k in (i, j)
            )
            where = f"line {grid.rows[i].number}, matrix row {row}, column {column}"
            return InputError(f"{entry.sheet.origin}, {where}: {problem}")

        for i, j in np.ndindex(size, size):
            cell, here = grid.rows[i][j], partial(blame, i=i, j=j)
            if is_missing(cell):
                raise here(
                    f"the entry is {cell}, a missing value (NA); put an estimate in its place"
                )
            if is_blank(cell) and not self.empty_as_zero:
                raise here("the cell is empty; if empty cells mean 0, pass empty_as_zero=True")
            matrix[i, j] = 0 if is_blank(cell) else read(cell, here)
            if matrix[i, j] < 0:
                raise here(f"{cell} is negative; every entry must be 0 or more")
        return matrix.T if self.transpose else matrix
