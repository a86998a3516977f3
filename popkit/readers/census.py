"""Read a census of marked individuals."""

import math
import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any
from unicodedata import normalize

import numpy as np
from numpy.typing import ArrayLike, NDArray

from popkit.models.checks import Array, InputError, Mask, as_floats, quote, require_room, set_fields
from popkit.models.matrix.census import Census
from popkit.readers.source import Source
from popkit.readers.steps.headers import Key
from popkit.readers.steps.numbers import is_number
from popkit.readers.steps.records import YEAR, Missing, Options, Records, Where, spellings
from popkit.readers.steps.sheet import MAX_CELLS, CellError, listed, words

_ID = r"( ?(id|no|nr|num|number|tag|code))?"
#: Names for the column of individuals, the likeliest first.
_INDIVIDUAL = (
    rf"(individual|indiv|ind){_ID}",
    rf"(plant|tree|animal|bird|genet|ramet|stem){_ID}",
    "(unique )?id",
    rf"(tag|band|ring){_ID}",
)
_STAGE = r"((life|size|age|stage|current) )?(stage|class|state)( ?(t|t0|0|now))?|from( stage)?"
_SIZE = r"(size|height|ht|length|diameter|diam|dbh|area|mass|weight)( ?(t|t0|0|now|[cm]?m2?|k?g))?"
_FATE = r"fate|to( stage)?|next (stage|class|size)|(stage|class|state|size) ?(next|t ?1)"
_ALIVE = r"(is )?(alive|living|live)"
_SURVIVED = r"surv(ival|ived|ives)?"
_DEAD = r"dead|died|death"
_YES_OR_NO = {"true": 1, "yes": 1, "y": 1, "t": 1, 1: 1, "false": 0, "no": 0, "n": 0, "f": 0, 0: 0}
_WHOLE = re.compile("[1-9][0-9]{0,14}|0")
Labels = NDArray[np.object_]


def read_census(
    source: Source,
    *,
    individual: str | Sequence[str] | None = None,
    year: str | None = None,
    stage: str | None = None,
    fate: str | None = None,
    size: str | None = None,
    breaks: ArrayLike | None = None,
    stages: Sequence[str] | None = None,
    status: str | None = None,
    dead: Missing = None,
    offspring: str | None = None,
    sheet: str | None = None,
    cells: str | None = None,
    header: int | None = None,
    where: Where = None,
    missing: Missing = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Census:
    """Read a census: a row for each individual and year, years across the top, or stage and fate.

    A blank, NA or "missing" is an individual that was not found, which is not the same as dead.
    Every other column is kept, as in `census["fruits"]`.

    Parameters
    ----------
    source : path, str, bytes, open file or DataFrame
        A text file, a workbook (xlsx, ods, xls), one in gzip or zip, or pasted text.
    individual : str or list of str, optional
        The column of tags; or several, such as `["plot", "tag"]`, if tags repeat between plots.
    year, stage : str, optional
        The columns of years and of stages. With years across the top, `stage` is what the
        headings have besides the year: "class" for class_2001, class_2002 and so on.
    fate : str, optional
        The column with the stage, or the size, one step later.
    size : str, optional
        The column of sizes, in any unit, to use in place of stages.
    breaks : list of float, optional
        The size at which each stage after the first begins: `[2, 5]` gives "under 2",
        "2 to under 5" and "5 or more".
    stages : list of str, optional
        The stages in order; with `breaks`, their names.
    status : str, optional
        A column that says who is dead, in words or as 1 and 0 for alive and dead.
    dead : value or list, optional
        What else marks a death, besides "dead" and "died".
    offspring : str, optional
        The column with the newborns that each individual adds to the next census.
    sheet : str, optional
        Which sheet of a workbook, or which file in a zip file.
    cells : str, optional
        The range to read, such as "B3:F40", "A:C" or "12:40".
    header : int, optional
        The number of the row with the column names; 0 if there is none. Any column can also be
        named by its letter.
    where : dict, optional
        The rows to keep, such as `{"site": "north"}`; a list keeps several values.
    missing : value or list, optional
        What else marks a missing value, besides blanks, NA and codes that the file declares.
    decimal : {".", ","}, optional
        The decimal mark, if the numbers do not reveal it.
    encoding : str, optional
        A text file's code page, such as "cp1250".

    Returns
    -------
    Census
        For `estimate_matrix`. Its `reading` says which rows and columns were read.

    Examples
    --------
    >>> import popkit as pk
    >>> sizes = "tag,2001,2002,2003\\na,1.5,4,dead\\nb,6,NA,7"
    >>> pk.read_census(sizes, breaks=[2, 5]).stages
    ('under 2', '2 to under 5', '5 or more')
    """
    if size is not None and stage is not None:
        raise InputError("give either stage, or size with its breaks, but not both")
    options = Options(sheet, cells, header, where, missing, decimal, encoding)
    keys = Key("year", year, YEAR), Key("fate", fate, _FATE, holds_words=True)
    table = Records(source, options, *keys[: 1 if year else 2])
    now, later = _stage_columns(table, stage if size is None else size, fate, breaks is not None)
    if table.runs_across and not _status_columns(table, status, dead):
        table.leave_out(table.read(now, "".__eq__, bool), "for years with an empty cell")
    has_years = later is None or year is not None or table.matches(YEAR)
    years = table.years(year) if has_years else None
    tags = _read_tags(table, individual, years, is_needed=later is None)

    columns = [now] if later is None else [now, later]
    if breaks is None:
        names, labels = _read_stages(table, columns, stages, dead, is_size=size is not None)
    else:
        names, labels = _read_sizes(table, columns, breaks, stages, dead)
    for column in _status_columns(table, status, dead)[:1]:
        _mark_deaths(table, column, labels, dead, is_certain=status is not None)
    if not any((each == "dead").any() for each in labels):
        _question_no_deaths(table, columns[-1], dead)

    times = _repeats(table) if tags is None else slice(None)
    others = _other_columns(table, offspring)
    try:
        census = Census(
            labels[0][times],
            tags,
            None if years is None else years[times],
            None if later is None else labels[1][times],
            names,
            {name: values[times] for name, values in others.items()},
        )
    except InputError as error:
        raise table.sheet.error(str(error)) from None
    set_fields(census, reading=table.reading(spare="Also kept"))
    return census


def _stage_columns(
    table: Records, given: str | None, fate: str | None, has_breaks: bool
) -> tuple[int, int | None]:
    """The column of stages or sizes, and that of fates if there is one."""
    likely = [table.matches(_STAGE), table.matches("value|status"), table.matches(_SIZE)]
    if given is None and not has_breaks and not any(likely):
        raise table.sheet.error(
            f"found no column of stages among {listed(table.names, 20)}; name it with stage=, or "
            "name a column of sizes with size= and give the breaks= between stages"
        )
    now = table.take(
        "size" if has_breaks else "stage", given, *(likely[::-1] if has_breaks else likely)
    )
    fates = [i for i in table.matches(_FATE) if not _tells_survival(table, i)]
    is_used = fate is not None or (fates and not table.runs_across)
    return now, table.take("fate", fate, fates) if is_used else None


def _tells_survival(table: Records, column: int) -> bool:
    """Whether a column says only alive or dead, and gives no stage."""
    return any(
        re.fullmatch(f"{_ALIVE}|{_SURVIVED}", cell.lower()) for cell in table.distinct(column)[:9]
    )


def _read_tags(
    table: Records,
    given: str | Sequence[str] | None,
    years: NDArray[np.int64] | None,
    is_needed: bool,
) -> NDArray[Any] | None:
    likely = [table.matches(pattern) for pattern in _INDIVIDUAL]
    if given is None and not is_needed and not any(likely):
        return None
    labels = table.spare()[:1] if table.runs_across else []
    names: list[Any] = list(given) if isinstance(given, list | tuple) and given else [given]
    columns = [table.take("individual", name, *likely, labels) for name in names]

    def tag(cell: str) -> str:
        if table.is_gap(cell):
            raise CellError(
                "the individual has no tag; give it one, or leave the row out with where="
            )
        return str(cell)

    tags, keys = table.read(columns[0], tag, object), table.codes(columns[0]).astype(np.int64)
    for column in columns[1:]:
        tags = tags + " " + table.read(column, tag, object)
        keys = np.unique(keys * len(table.rows) + table.codes(column), return_inverse=True)[1]
    if years is not None:
        _refuse_twins(table, keys * 10_000 + years, tags, years, columns)
    is_whole = len(columns) == 1 and all(map(_WHOLE.fullmatch, table.distinct(columns[0])))
    return table.read(columns[0], int, np.int64) if is_whole else tags


def _refuse_twins(
    table: Records, keys: NDArray[np.int64], tags: Labels, years: NDArray[np.int64], used: list[int]
) -> None:
    """Two rows for one individual and year are a slip, or else tags repeat between plots."""
    if not (twins := table.twins(keys)):
        return
    first, second = twins
    advice = "remove one"
    for column in sorted(table.spare(), key=lambda i: len(table.distinct(i))):
        if not table.twins(keys * len(table.distinct(column)) + table.codes(column)):
            names = [table.label(i) for i in (column, *used)]
            advice += f", or if they are different individuals, pass individual={names}"
            break
    raise table.error(
        f"individual {quote(tags[second])} already has a row for {years[second]}, row "
        f"{table.numbers[first]}; {advice}",
        second,
    )


def _folded(name: str) -> str:
    """What "Small", "small." and other typings of one word have in common."""
    return " ".join(normalize("NFKC", name).casefold().split()).rstrip(".")


def _no_stage(table: Records, cell: str, dead: Missing) -> str:
    """The word "dead" or "missing" for a cell that says so, and otherwise nothing."""
    if re.fullmatch(_DEAD, _folded(cell)) or (
        dead is not None and spellings(cell) & spellings(dead)
    ):
        return "dead"
    is_unseen = table.is_gap(cell) or cell.lower() in ("not found", "not seen", "lost")
    return "missing" if is_unseen else ""


def _read_stages(
    table: Records, columns: list[int], stages: Sequence[str] | None, dead: Missing, is_size: bool
) -> tuple[Sequence[str] | None, list[Labels]]:
    """The stages in order, and each row's label in each of `columns`."""
    living = [c for i in columns for c in table.distinct(i) if not _no_stage(table, c, dead)]
    are_numbers = bool(living) and all(map(is_number, living))
    is_size |= bool(re.fullmatch(_SIZE, words(table.names[columns[0]]))) and are_numbers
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
    spelling = {_folded(name): normalize("NFC", name) for name in reversed([*listing, *living])}
    spelling |= {_folded(name): name for name in listing}
    if len(spelling) < len(set(living)) and not listing:
        table.warn("took stages that differ only in capitals or the like to be the same")

    def label(cell: str) -> str:
        return _no_stage(table, cell, dead) or (
            cell if cell in listing else spelling[_folded(cell)]
        )

    if stages is None and are_numbers:
        stages = sorted(spelling.values(), key=float)
    return stages, [table.read(column, label, object) for column in columns]


def _read_sizes(
    table: Records,
    columns: list[int],
    breaks: ArrayLike,
    stages: Sequence[str] | None,
    dead: Missing,
) -> tuple[Sequence[str], list[Labels]]:
    """The size classes in order, and each row's class in each of `columns`."""
    edges, names = _size_classes(breaks, stages)
    read = table.number_reader(*columns)

    def measured(cell: str) -> float:
        if _no_stage(table, cell, dead):
            return math.nan
        if not is_number(cell) or (read(cell) < 0 <= edges[1]):
            raise CellError(
                f"{quote(cell)} is not a size{table.missing_advice(cell)}, or if it marks a death, "
                f"dead={cell[:60]!r}"
            )
        if not edges[0] <= read(cell) < edges[-1]:
            raise CellError(f"{cell} is outside the breaks, {edges[0]:g} to under {edges[-1]:g}")
        return read(cell)

    def label(cell: str) -> str:
        return (
            _no_stage(table, cell, dead) or names[np.searchsorted(edges, read(cell), "right") - 1]
        )

    for column in columns:
        table.refuse_nines(column, table.read(column, measured), "9{3,}")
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


def _status_columns(table: Records, given: str | None, dead: Missing) -> list[int]:
    """Columns, besides the stages, that say who is dead."""
    if given is not None:
        return [table.named(given, "status")]
    worded = [
        i
        for i in table.matches("(.* )?(status|state|condition|fate|stage)( .*)?")
        if any(_no_stage(table, cell, dead) == "dead" for cell in table.distinct(i)[:50])
    ]
    return worded + table.matches(f"{_ALIVE}|{_SURVIVED}|(is )?({_DEAD})")


def _mark_deaths(
    table: Records, column: int, labels: list[Labels], dead: Missing, is_certain: bool
) -> None:
    """Write "dead" for the stage, or for the fate if there is one, where a status says so."""
    name = words(table.names[column])
    code_of_death = 1 if re.fullmatch(f"(is )?({_DEAD})", name) else 0

    def is_dead(cell: str) -> bool:
        is_coded = dead is None and _YES_OR_NO.get(spellings(cell).pop()) == code_of_death
        return is_coded or _no_stage(table, cell, dead) == "dead"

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


def _question_no_deaths(table: Records, column: int, dead: Missing) -> None:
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


def _repeats(table: Records) -> NDArray[np.intp] | slice:
    """The rows to take: each as often as it says, if a column counts those with each fate."""
    found = table.matches("counts?|freq(uency)?|n|number|individuals|total")
    if not found:
        return slice(None)
    (counts,) = table.amounts(table.take("count", None, found[:1]))
    if (counts % 1 != 0).any():
        raise table.error(
            "a count must be a whole number", int((counts % 1 != 0).argmax()), found[0]
        )
    if counts.sum() > MAX_CELLS:
        raise table.sheet.error(
            f"it counts more than {MAX_CELLS:,} individuals, which is the limit"
        )
    require_room("the census", counts.sum() * len(table.names))
    return np.repeat(np.arange(len(counts)), counts.astype(np.intp))


def _other_columns(table: Records, offspring: str | None) -> dict[str, NDArray[Any]]:
    """Every column that is left: as numbers, as True and False, or else as text."""
    columns = {}
    if offspring is not None or table.matches("offspring"):
        column = table.take("offspring", offspring, table.matches("offspring"))
        (columns["offspring"],) = table.amounts(column)
    for column in [
        *table.spare(),
        *(i for i, role in table.roles.items() if role in ("size", "deaths")),
    ]:
        name = table.label(column)
        if name in ("individual", "year", "stage", "fate", *columns):
            name = f"{name} in the file"
        columns[name] = _typed(table, column)
    return columns


def _typed(table: Records, column: int) -> NDArray[Any]:
    cells = table.distinct(column)
    values = [cell for cell in cells if not table.is_gap(cell)]
    if {cell.lower() for cell in cells} <= {"true", "false"}:
        return table.read(column, lambda cell: cell.lower() == "true", bool)
    # A label such as 007 is no number.
    if all(is_number(cell) and not (cell[0] == "0" and cell[1:2].isdigit()) for cell in values):
        read = table.number_reader(column)
        return table.read(column, lambda cell: math.nan if table.is_gap(cell) else read(cell))
    return table.read(column, lambda cell: "" if table.is_gap(cell) else str(cell), object)
