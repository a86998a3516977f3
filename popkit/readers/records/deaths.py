"""Who is dead in a census, and who was only not found."""

import re
from unicodedata import normalize

import numpy as np
from numpy.typing import NDArray

from popkit.models.checks import Mask, quote
from popkit.readers.options import Missing, spelling, spellings
from popkit.readers.records.table import Records
from popkit.readers.steps.sheet import listed, says, words

_ALIVE = r"(is )?(alive|living|live)"
_SURVIVED = r"surv(ival|ived|ives)?"
_DEAD = r"dead|died|death"
_PERHAPS_DEAD = rf"(.* )?({_DEAD}|killed|gone|mort|tot|muert[oa])( .*)?"
_DEATHS = rf"(is )?({_DEAD}|mort(ality)?)"
_YES_OR_NO = {"true": 1, "yes": 1, "y": 1, "t": 1, 1: 1, "false": 0, "no": 0, "n": 0, "f": 0, 0: 0}
Labels = NDArray[np.object_]


def folded(name: str) -> str:
    """What "Small", "small." and other typings of one word have in common."""
    return " ".join(normalize("NFKC", name).casefold().split()).rstrip(".")


def no_stage(table: Records, cell: str, dead: Missing) -> str:
    """The word "dead" or "missing" for a cell that says so, and otherwise nothing."""
    if re.fullmatch(_DEAD, folded(cell)) or (
        dead is not None and spelling(cell) in spellings(dead)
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
    return worded + table.matches(f"{_ALIVE}|{_SURVIVED}|{_DEATHS}")


def mark_deaths(
    table: Records, column: int, labels: list[Labels], dead: Missing, is_certain: bool
) -> None:
    """Write "dead" for the stage, or for the fate if there is one, where a status says so."""
    name = words(table.names[column])
    code_of_death = 1 if re.fullmatch(_DEATHS, name) else 0

    def is_dead(cell: str) -> bool:
        is_coded = dead is None and _YES_OR_NO.get(spelling(cell)) == code_of_death
        return is_coded or no_stage(table, cell, dead) == "dead"

    died: Mask = table.read(column, is_dead, bool)
    was_measured = died & (labels[0] != "missing") & (labels[0] != "dead")
    if (
        len(labels) == 1
        and was_measured.any()
        and not is_certain
        and re.fullmatch(f"{_SURVIVED}|fate|died|mort(ality)?", name)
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


def question_deaths(table: Records, column: int, labels: list[Labels], dead: Missing) -> None:
    """Ask about marks that may be deaths. If nobody has died, even a letter or a 0 may be one."""
    has_deaths = any((each == "dead").any() for each in labels)
    statuses = [i for i, name in enumerate(table.names) if says("(.* )?status", name)]
    letters = set() if has_deaths else {"d", "x", "†", 0}
    for place in [column, *statuses] if dead is None else []:
        cells = [cell for cell in table.distinct(place)[:500] if not no_stage(table, cell, dead)]
        if marks := [c for c in cells if says(_PERHAPS_DEAD, c) or spelling(c) in letters]:
            raise table.sheet.error(
                f"some are {listed(marks)}, and not 'dead'; pass dead={marks[:20]!r} if that is a "
                "death, or dead=[] if it is not",
                column=table.names[place],
            )
    if has_deaths:
        return
    table.note("No death is recorded")
    for place in table.spare():
        if any(says(_PERHAPS_DEAD, cell) for cell in table.distinct(place)[:500]):
            name = table.label(place)
            table.warn(f"{quote(name)} speaks of deaths; to count them, pass status={name!r}")
