"""Who is dead in a census, and who was only not found."""

import re
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from popkit.models.checks import Mask
from popkit.readers.options import Missing, spellings
from popkit.readers.records.table import Records
from popkit.readers.steps.sheet import words

_ALIVE = r"(is )?(alive|living|live)"
_SURVIVED = r"surv(ival|ived|ives)?"
_DEAD = r"dead|died|death"
_YES_OR_NO = {"true": 1, "yes": 1, "y": 1, "t": 1, 1: 1, "false": 0, "no": 0, "n": 0, "f": 0, 0: 0}
Labels = NDArray[np.object_]


def folded(name: str) -> str:
    """What "Small", "small." and other typings of one word have in common."""
    return " ".join(normalize("NFKC", name).casefold().split()).rstrip(".")


def no_stage(table: Records, cell: str, dead: Missing) -> str:
    """The word "dead" or "missing" for a cell that says so, and otherwise nothing."""
    if re.fullmatch(_DEAD, folded(cell)) or (
        dead is not None and spellings(cell) & spellings(dead)
    ):
        return "dead"
    is_unseen = table.is_gap(cell) or cell.lower() in ("not found", "not seen", "lost")
    return "missing" if is_unseen else ""


def tells_survival(table: Records, column: int) -> bool:
    """Whether a column says only alive or dead, and gives no stage."""
    return any(
        re.fullmatch(f"{_ALIVE}|{_SURVIVED}", cell.lower()) for cell in table.distinct(column)[:9]
    )


def status_columns(table: Records, given: str | None, dead: Missing) -> list[int]:
    """Columns, besides the stages, that say who is dead."""
    if given is not None:
        return [table.named(given, "status")]
    worded = [
        i
        for i in table.matches("(.* )?(status|state|condition|fate|stage)( .*)?")
        if any(no_stage(table, cell, dead) == "dead" for cell in table.distinct(i)[:50])
    ]
    return worded + table.matches(f"{_ALIVE}|{_SURVIVED}|(is )?({_DEAD})")


def mark_deaths(
    table: Records, column: int, labels: list[Labels], dead: Missing, is_certain: bool
) -> None:
    """Write "dead" for the stage, or for the fate if there is one, where a status says so."""
    name = words(table.names[column])
    code_of_death = 1 if re.fullmatch(f"(is )?({_DEAD})", name) else 0

    def is_dead(cell: str) -> bool:
        is_coded = dead is None and _YES_OR_NO.get(spellings(cell).pop()) == code_of_death
        return is_coded or no_stage(table, cell, dead) == "dead"

    died: Mask = table.read(column, is_dead, bool)
    was_measured = died & (labels[0] != "missing") & (labels[0] != "dead")
    if (
        len(labels) == 1
        and was_measured.any()
        and not is_certain
        and re.fullmatch(f"{_SURVIVED}|fate|died", name)
    ):
        raise table.error(
            "this row has both a stage and a death. If it was dead at this census, pass "
            f"status={table.label(column)!r}; if it died before the next, name the column of next "
            "stages with fate=",
            int(was_measured.argmax()),
            column,
        )
    table.roles[column] = "deaths"
    labels[-1][died] = "dead"


def question_no_deaths(table: Records, column: int, dead: Missing) -> None:
    """If nobody dies, the deaths may be there under another name."""
    for place in [column, *table.matches("(.* )?status")]:
        marks = [cell for cell in table.distinct(place) if spellings(cell) & {"d", "x", "†", 0}]
        if marks and dead is None:
            raise table.sheet.error(
                f"nobody is 'dead', but some are {marks[0]!r}; pass dead={marks[0]!r} if that is a "
                "death, or dead=[] if it is not",
                column=table.names[place],
            )
    table.note("No death is recorded")
