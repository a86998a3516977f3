"""Rows that belong to different sites, or that say the same thing twice."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from popkit.readers.records.table import Records
from popkit.readers.steps.numbers import is_number
from popkit.readers.steps.sheet import listed


def refuse_mixture(table: Records, column: int, what: str) -> None:
    """Refuse a column with several values, such as sites, unless `where` chose them."""
    values = [cell for cell in table.distinct(column) if not table.is_gap(cell)]
    if len(values) > 1 and column not in table.chosen:
        where = table.options.also_where(table.label(column), values[0])
        raise table.sheet.error(
            f"it mixes {what}: {listed(values)}. Choose with {where}, or list several",
            column=table.names[column],
        )


def twin_rows(keys: NDArray[Any]) -> tuple[int, int] | None:
    """The first two rows that have the same key."""
    order = np.argsort(keys, kind="stable")
    same = np.flatnonzero(keys[order][1:] == keys[order][:-1])
    if not same.size:
        return None
    place = same[order[same + 1].argmin()]
    return int(order[place]), int(order[place + 1])


def refuse_repeats(table: Records, keys: NDArray[Any], what: str, advice: str = "") -> None:
    """Refuse two rows with the same key, and name the option that would part them."""
    if not (twins := twin_rows(keys)):
        return
    first, second = (table.rows[i] for i in twins)
    differing = [i for i in table.spare() if first[i] != second[i]]
    for column in sorted(differing, key=lambda i: len(table.distinct(i))):
        if len(table.distinct(column)) < len(table.rows) or not table.mostly(column, is_number):
            advice = f"choose with {table.options.also_where(table.label(column), first[column])}"
            break
    above = table.options.also_cells(f":{table.numbers[twins[1]] - 1}")
    advice = advice or f"keep one, or read only the rows above with {above}"
    raise table.error(f"{what} is already on row {table.numbers[twins[0]]}; {advice}", twins[1])
