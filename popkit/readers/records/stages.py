"""The stage of each row of a census, from its name or from a size."""

import math
from collections.abc import Sequence
from itertools import pairwise
from unicodedata import normalize

import numpy as np
from numpy.typing import ArrayLike

from popkit.models.checks import Array, InputError, as_floats, quote
from popkit.readers.options import Missing
from popkit.readers.records.amounts import missing_advice, number_reader, refuse_nines
from popkit.readers.records.deaths import Labels, folded, no_stage, tells_survival
from popkit.readers.records.table import Records
from popkit.readers.steps.numbers import is_number
from popkit.readers.steps.sheet import CellError, listed, says, words

_STAGE = r"((life|size|age|stage|current) )?(stage|class|state)( ?(t|t0|0|now))?|from( stage)?"
_SIZE = r"(size|height|ht|length|diameter|diam|dbh|area|mass|weight)( ?(t|t0|0|now|[cm]?m2?|k?g))?"
FATE = r"fate|to( stage)?|next (stage|class|size)|(stage|class|state|size) ?(next|t ?1)"
NUMBERED_STAGE = r"(stage|class|state|size) ?t? ?[0-9]"


def stage_columns(
    table: Records, given: str | None, fate: str | None, has_breaks: bool
) -> tuple[int, int | None]:
    """The column of stages or sizes, and that of fates if there is one."""
    likely = [table.matches(_STAGE), table.matches("value|status"), table.matches(_SIZE)]
    numbered = sorted(table.matches(NUMBERED_STAGE), key=lambda i: words(table.names[i]))
    first = numbered[:1] if len(numbered) == 2 else []  # of stage_t1 and stage_t2
    if given is None and not has_breaks and not any([*likely, first]):
        raise table.sheet.error(
            f"found no column of stages among {listed(table.names, 20)}; name it with stage=, or "
            "name a column of sizes with size= and give the breaks= between stages"
        )
    now = table.take(
        "size" if has_breaks else "stage", given, *(likely[::-1] if has_breaks else likely), first
    )
    fates = [i for i in table.matches(FATE) if not tells_survival(table, i)]
    fates = fates or (numbered[1:] if numbered[:1] == [now] else [])
    is_used = fate is not None or (fates and not table.runs_across)
    return now, table.take("fate", fate, fates) if is_used else None


def read_stages(
    table: Records, columns: list[int], stages: Sequence[str] | None, dead: Missing, is_size: bool
) -> tuple[Sequence[str] | None, list[Labels]]:
    """The stages in order, and each row's label in each of `columns`."""
    living = [c for i in columns for c in table.distinct(i) if not no_stage(table, c, dead)]
    are_numbers = bool(living) and all(map(is_number, living))
    is_size |= says(_SIZE, table.names[columns[0]]) and are_numbers
    if is_size or (
        are_numbers
        and stages is None
        and (len(set(living)) > 50 or not all(map(str.isdecimal, living)))
    ):
        raise table.sheet.error(
            "these are sizes, so give the size at which each stage after the first begins, as in "
            "breaks=[2, 5]",
            column=table.names[columns[0]],
        )
    # "Small" and "small" are one stage, unless `stages` lists both.
    listing = [str(name) for name in stages] if np.iterable(stages) else []
    usual = {folded(name): normalize("NFC", name) for name in reversed([*listing, *living])}
    usual |= {folded(name): name for name in listing}
    if len(usual) < len(set(living)) and not listing:
        table.warn("took stages that differ only in capitals or the like to be the same")

    def label(cell: str) -> str:
        return no_stage(table, cell, dead) or (cell if cell in listing else usual[folded(cell)])

    if stages is None and are_numbers:
        stages = sorted(usual.values(), key=float)
    return stages, [table.read(column, label, object) for column in columns]


def read_sizes(
    table: Records,
    columns: list[int],
    breaks: ArrayLike,
    stages: Sequence[str] | None,
    dead: Missing,
) -> tuple[Sequence[str], list[Labels]]:
    """The size classes in order, and each row's class in each of `columns`."""
    edges, names = _size_classes(breaks, stages)
    read = number_reader(table, *columns)

    def measured(cell: str) -> float:
        if no_stage(table, cell, dead):
            return math.nan
        if not is_number(cell) or (read(cell) < 0 <= edges[1]):
            raise CellError(
                f"{quote(cell)} is not a size; {missing_advice(table, cell)}, or if it marks a "
                f"death, dead={cell[:60]!r}"
            )
        if not edges[0] <= read(cell) < edges[-1]:
            raise CellError(f"{cell} is outside the breaks, {edges[0]:g} to under {edges[-1]:g}")
        return read(cell)

    def label(cell: str) -> str:
        return no_stage(table, cell, dead) or names[np.searchsorted(edges, read(cell), "right") - 1]

    for column in columns:
        refuse_nines(table, column, table.read(column, measured), "9{3,}")
    table.note(f"The sizes are cut at {', '.join(f'{edge:g}' for edge in edges[1:-1])}")
    return names, [table.read(column, label, object) for column in columns]


def _size_classes(breaks: ArrayLike, stages: Sequence[str] | None) -> tuple[Array, list[str]]:
    """The edges of the classes, outer ones included, and their names."""
    given = np.atleast_1d(as_floats("breaks", breaks))
    if (
        given.ndim != 1
        or not given.size
        or np.isnan(given).any()
        or (given[1:] <= given[:-1]).any()
    ):
        raise InputError(
            f"breaks must be sizes in rising order, such as [2, 5], not {quote(breaks)}"
        )
    count = None if stages is None else np.size(stages)
    # R's cut() is given the outer edges too, as in [0, 2, 5, Inf].
    has_ends = count == len(given) - 1
    low = (
        []
        if has_ends or given[0] == -math.inf or (given[0] == 0 and count != len(given) + 1)
        else [-math.inf]
    )
    high = [] if has_ends or given[-1] == math.inf else [math.inf]
    edges = np.array([*low, *given, *high])
    if len(edges) < 3 or count not in (None, len(edges) - 1) or isinstance(stages, str):
        raise InputError(
            f"breaks={quote(given.tolist())} makes {max(len(edges) - 1, 1)} stage(s); there must "
            "be at least two, and one name in stages for each"
        )
    names = [f"{a:.10g} to under {b:.10g}" for a, b in pairwise(edges)]
    names[0] = f"under {edges[1]:.10g}"
    if edges[-1] == math.inf:
        names[-1] = f"{edges[-2]:.10g} or more"
    return edges, names if stages is None else [str(name) for name in stages]
