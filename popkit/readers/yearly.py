"""Read yearly records: two counts a year, or presence and absence."""

import calendar
import datetime
import math
import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from popkit.models.charts import Lines
from popkit.models.checks import Array, quote, require_choice, set_fields
from popkit.models.results import Plottable, Table
from popkit.models.seasonal.model import SEASONS
from popkit.readers.source import Source
from popkit.readers.steps.dates import EPOCH, DateReader, is_date, is_split_year, month_number
from popkit.readers.steps.headers import Key
from popkit.readers.steps.numbers import NumberReader, is_blank, is_number
from popkit.readers.steps.records import YEAR, Missing, Options, Records, Where
from popkit.readers.steps.sheet import CellError, listed, words

_AFTER = r"non ?breed(ing|ers)|post ?breeding|autumn|fall"
_NONBREEDING = rf"(.* )?({_AFTER})( .*)?|n nb"
_BREEDING = rf"(?!.*({_AFTER}))(.* )?((pre)?breeding|breeders|spring)( .*)?|n b"
_COUNT = r"(.* )?(counts?|n|abundance|number|total|individuals|population|value)( .*)?"
_NO_COUNT = (
    r"(.* )?(se|sd|cv|ci|lcl|ucl|lower|upper|error|var|variance|date|day|month|effort|visits?|id"
    r"|observers?|notes?|remarks?|comments?|rain(fall)?|temp(erature)?)( .*)?"
)
_SITE = r"(site|plot|population|colony|transect|quadrat|location|species)( (id|name|code|no))?"
_LATER = r"\b(following|next|subsequent)\b|\+ ?1\b"
_EARLIER = r"\b(previous|prev|preceding|prior|last|before|after|later)\b|[a-z] ?- ?1\b"
_SOUTH = r"southern hemisphere|\baustral|new zealand|south africa|argentin|\bchile\b"
_PRESENCE = r"(.* )?(presence|present|disturbed|disturbance|occupied|detected|seen|found)( .*)?"
_OPPOSITE = r"(not|no|non) (?!of )|(?!.*presen).*\b(absen|undisturbed|unoccupied|quiet)"
_MEANINGS = dict.fromkeys(["yes", "y", "true", "t", "present", "p", "+", "seen", "found"], 1.0)
_MEANINGS |= dict.fromkeys(["no", "n", "false", "f", "absent", "a", "not seen", "not found"], 0.0)
_TICKS, _CROSSES = {"✓", "✔", "√", "*"}, {"x", "×", "✗", "✘"}


@dataclass(frozen=True, repr=False, eq=False)
class SeasonalCounts(Plottable):
    """Two counts a year, with NaN where there is none. `reading` says what was read.

    Attributes
    ----------
    years : array of int
        Every year from the first to the last.
    nonbreeding : array
        The count as each year's non-breeding season begins.
    breeding : array
        The count as the breeding season that follows it begins.

    Examples
    --------
    >>> import popkit as pk
    >>> counts = pk.read_counts("data/synthetic_counts.csv")
    >>> print(counts.years[1], counts.nonbreeding[1], counts.breeding[1])
    1991 971.0 628.0
    """

    years: NDArray[np.int64]
    nonbreeding: Array
    breeding: Array

    def _table(self) -> Table:
        columns = {"year": self.years, "nonbreeding": self.nonbreeding, "breeding": self.breeding}
        return Table.of_columns("Counts before and after each non-breeding season", columns)

    def _chart(self) -> Lines:
        lines = {"non-breeding": self.nonbreeding, "breeding, after it": self.breeding}
        return Lines(self.years, lines, "Year", "Count")


@dataclass(frozen=True, repr=False, eq=False)
class PresenceRecord(Plottable):
    """Whether a species was there each year. `reading` says what was read.

    Attributes
    ----------
    years : array of int
        Every year from the first to the last.
    presence : array
        1, 0, or NaN if nobody looked.

    Examples
    --------
    >>> import popkit as pk
    >>> pk.read_presence("data/synthetic_presence.csv").presence[:3].tolist()
    [1.0, 1.0, 1.0]
    """

    years: NDArray[np.int64]
    presence: Array

    def _table(self) -> Table:
        return Table.of_columns("Presence record", {"year": self.years, "presence": self.presence})

    def _chart(self) -> Lines:
        marks = {"present": self.presence == 1, "absent": self.presence == 0}
        points = {
            name: (self.years[at], self.presence[at]) for name, at in marks.items() if at.any()
        }
        return Lines(self.years, {}, "Year", "Present (1) or absent (0)", points=points)


def read_counts(
    source: Source,
    first: str | None = None,
    *,
    year: str | None = None,
    breeding: str | None = None,
    nonbreeding: str | None = None,
    count: str | None = None,
    sheet: str | None = None,
    cells: str | None = None,
    header: int | None = None,
    where: Where = None,
    missing: Missing = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> SeasonalCounts:
    """Read two counts a year: a column for each season, a row for each, or years across the top.

    Parameters
    ----------
    source : path, str, bytes, open file or DataFrame
        A text file, a workbook (xlsx, ods, xls), one in gzip or zip, or pasted text.
    first : {"breeding", "nonbreeding"}, optional
        Which count is made first within one row's year. It is known for northern spring and
        autumn counts, for counts that name their months and for the paper's generations.
    year : str, optional
        The column of years.
    breeding, nonbreeding : str, optional
        The column of each count, or what the rows call its season. The breeding count is made
        as the breeding season begins, and the non-breeding count as it ends.
    count : str, optional
        The column of counts, in a table with a row for each season.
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
    SeasonalCounts
        Each non-breeding count, paired with the breeding count that follows it.

    Examples
    --------
    >>> import popkit as pk
    >>> counts = pk.read_counts("year,spring,autumn\\n2001,50,90\\n2002,60,95")
    >>> print(counts.years[1], counts.nonbreeding[1], counts.breeding[1])
    2001 90.0 60.0
    """
    if first is not None:
        require_choice("first", first, SEASONS)
    options = Options(sheet, cells, header, where, missing, decimal, encoding)
    table = Records(source, options, Key("year", year, YEAR))
    season = _season_column(table, nonbreeding, breeding)
    if season is None:
        years = table.years(year)
        columns = [
            table.take(option, given, [i for i in table.matches(pattern) if _is_count(table, i)])
            for option, given, pattern in _seasons(nonbreeding, breeding)
        ]
        names = [f"{table.names[i]} {table.units[i]}".strip() for i in columns]
        _require_one_row_each(table, years, "this year")
        after, before = (_by_year(years, each, years) for each in table.amounts(*columns))
    else:
        is_breeding, names = _read_seasons(table, season, nonbreeding, breeding)
        years = table.years(year)
        numeric = [i for i in table.spare() if _is_count(table, i) and table.mostly(i, is_number)]
        named = [i for i in table.matches(_COUNT) if _is_count(table, i)]
        (values,) = table.amounts(table.take("count", count, named, numeric))
        _require_one_row_each(table, 2 * years + is_breeding, "this year and season")
        after, before = (_by_year(years[k], values[k], years) for k in (~is_breeding, is_breeding))
    if np.isnan(after).all() or np.isnan(before).all():
        raise table.sheet.error("one of the two seasons has no counts at all")
    start = years.min()
    if (first or _first_count(table, *names)) == "breeding":
        # Each spring's breeders are the survivors of the autumn of the year before.
        start, after, before = start - 1, np.append(math.nan, after), np.append(before, math.nan)
        names.reverse()
    table.note(f"Within a year, {quote(names[0])} comes before {quote(names[1])}")
    counts = SeasonalCounts(start + np.arange(len(after)), after, before)
    set_fields(counts, reading=table.reading())
    return counts


def _seasons(nonbreeding: str | None, breeding: str | None) -> list[tuple[str, str | None, str]]:
    """For each season: its option, what was given for that, and the names that it goes by."""
    usual = [("nonbreeding", nonbreeding, _NONBREEDING), ("breeding", breeding, _BREEDING)]
    return [
        (option, given, pattern if given is None else re.escape(words(str(given))))
        for option, given, pattern in usual
    ]


def _is_count(table: Records, column: int) -> bool:
    return not re.fullmatch(f"{_NO_COUNT}|{_SITE}", words(table.names[column]))


def _season_column(table: Records, nonbreeding: str | None, breeding: str | None) -> int | None:
    """The column that names each row's season, unless each season has a column of its own."""
    patterns = [pattern for _, _, pattern in _seasons(nonbreeding, breeding)]
    if all(map(table.matches, patterns)):
        return None
    for column in range(len(table.names)):
        names = list(map(words, table.distinct(column)[:20]))
        if all(any(re.fullmatch(pattern, name) for name in names) for pattern in patterns):
            return column
    if named := table.matches("seasons?"):
        return named[0]
    has_row_labels = table.runs_across and table.names[0] != "year" and table.names[-1] == "value"
    return 0 if has_row_labels else None


def _read_seasons(
    table: Records, column: int, nonbreeding: str | None, breeding: str | None
) -> tuple[NDArray[np.bool_], list[str]]:
    """Which rows are breeding counts, and what each season is called, with its month if given."""
    table.roles[column] = "season"
    patterns = [pattern for _, _, pattern in _seasons(nonbreeding, breeding)]

    def season(cell: str) -> int:
        fits = [i for i, pattern in enumerate(patterns) if re.fullmatch(pattern, words(cell))]
        if not fits and not (breeding and nonbreeding):
            raise CellError(
                f"which season is {quote(cell)}? Of {listed(table.distinct(column))}, name the "
                "two to use with breeding= and nonbreeding="
            )
        return fits[0] if fits else -1

    table.leave_out(table.read(column, season, int) < 0, "of other seasons")
    is_breeding = table.read(column, season, int) == 1
    rows = [table.rows[is_breeding.argmin()], table.rows[is_breeding.argmax()]]
    names = [row[column] for row in rows]
    for when in table.matches("month|(.* )?date")[:1]:
        read = DateReader(table.distinct(when), None, None)
        months = [_month_of(row[when], read) for row in rows]
        names = [f"{name} {month}".strip() for name, month in zip(names, months, strict=True)]
    return is_breeding, names


def _month_of(cell: str, read: DateReader) -> str:
    """A month's name, from its name, its number or a date; "?" if the date is in doubt."""
    if re.fullmatch("0?[1-9]|1[0-2]", cell):
        return calendar.month_abbr[int(cell)]
    try:
        return (
            f"{EPOCH + datetime.timedelta(seconds=read(cell).seconds):%b}"
            if is_date(cell)
            else cell
        )
    except (CellError, OverflowError):
        return "?"


def _first_count(table: Records, nonbreeding: str, breeding: str) -> str:
    """Which count of a year is made first, if the names of the two settle it."""
    after, before = (name.lower().replace("_", " ") for name in (nonbreeding, breeding))
    months = [
        list(filter(None, map(month_number, words(name).split()))) for name in (after, before)
    ]
    year = next(i for i, role in table.roles.items() if role == "year")
    is_calendar = not any(map(is_split_year, table.distinct(year)))
    is_calendar &= not re.search(f"{_LATER}|{_EARLIER}", f"{after} {before}")
    is_calendar &= not after.endswith("?") and not before.endswith("?")
    is_southern = re.search(_SOUTH, " ".join([*table.preamble, after, before]).lower())
    if re.search(_LATER, before) and not re.search(f"{_LATER}|{_EARLIER}", after):
        return "nonbreeding"
    if is_calendar and all(months) and months[0][-1] != months[1][-1]:
        return "nonbreeding" if months[0][-1] < months[1][-1] else "breeding"
    is_spring_and_autumn = "spring" in before and re.search("autumn|fall", after)
    looks_southern = is_southern or max(months[1], default=1) > 6 or min(months[0], default=12) < 7
    if is_calendar and is_spring_and_autumn and not looks_southern:
        return "breeding"
    if words(table.names[year]).startswith("gen"):
        return "nonbreeding"
    raise table.sheet.error(
        "it does not say which of a year's two counts is made first, and the wrong order "
        "would swap survival and reproduction; pass first='breeding' or first='nonbreeding'"
    )


def _require_one_row_each(table: Records, keys: NDArray[np.int64], what: str) -> None:
    if error := table.repeat_error(keys, what):
        raise error
    for column in table.matches(_SITE):
        table.refuse_mixture(column, "populations")


def _by_year(years: NDArray[np.int64], values: Array, span: NDArray[np.int64]) -> Array:
    """One value for every year from the first of `span` to its last; NaN where there is none."""
    series = np.full(span.max() - span.min() + 1, math.nan)
    series[(years - span.min()).astype(np.intp)] = values
    return series


def read_presence(
    source: Source,
    *,
    year: str | None = None,
    presence: str | None = None,
    absent: str | None = None,
    sheet: str | None = None,
    cells: str | None = None,
    header: int | None = None,
    where: Where = None,
    missing: Missing = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> PresenceRecord:
    """Read whether a species was there each year: 1 or 0, yes or no, marks, or counts.

    A year that is blank, NA or not listed is one in which nobody looked.

    Parameters
    ----------
    source : path, str, bytes, open file or DataFrame
        A text file, a workbook (xlsx, ods, xls), one in gzip or zip, or pasted text.
    year, presence : str, optional
        The columns of years and of presence.
    absent : str, optional
        A mark that means absent, such as "-", or "" for an empty cell.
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
    PresenceRecord
        With every year from the first to the last.

    Examples
    --------
    >>> import popkit as pk
    >>> pk.read_presence("year,plants\\n2001,14\\n2002,0\\n2004,3").presence.tolist()
    [1.0, 0.0, nan, 1.0]
    """
    options = Options(sheet, cells, header, where, missing, decimal, encoding)
    table = Records(source, options, Key("year", year, YEAR))
    years = table.years(year)
    others = [i for i in table.spare() if _is_count(table, i)]
    named = [i for i in table.matches(_PRESENCE) if i in others]
    across = table.matches("value") if table.runs_across else []
    column = table.take("presence", presence, across, named, others, table.spare())
    name = table.names[column]
    if presence is None and absent is None and re.match(_OPPOSITE, words(name)):
        raise table.sheet.error(
            f"in a column named {quote(name)}, 1 may mean absent; if it does, pass absent='1', and "
            f"if 1 means present, pass presence={name!r}"
        )
    _require_one_row_each(table, years, "this year")
    series = _by_year(years, _read_marks(table, column, absent), years)
    record = PresenceRecord(years.min() + np.arange(len(series)), series)
    set_fields(record, reading=table.reading())
    return record


def _read_marks(table: Records, column: int, absent: str | None) -> Array:
    """1, 0 or NaN for each row."""
    marks = {cell.lower() for cell in table.distinct(column)}
    meanings = _MEANINGS | dict.fromkeys(_TICKS, 1.0)
    meanings |= dict.fromkeys(_CROSSES, 0.0 if marks & _TICKS else 1.0)
    if absent is not None:
        mark = str(absent).lower()
        if (mark == "1" and "2" not in marks) or _MEANINGS.get(mark):  # a column of absences
            return 1 - _read_marks(table, column, None)
        meanings[mark] = 0.0

    def amount(cell: str) -> float:
        if cell.lower() in meanings and not table.is_coded_missing(cell):
            return meanings[cell.lower()]
        is_doubtful = (cell and is_blank(cell)) or cell.lower() in ("none", "nd")
        if is_doubtful and not table.is_coded_missing(cell):
            raise CellError(
                f"{cell!r} could mean absent or not surveyed; pass absent={cell!r} or "
                f"missing={cell!r}"
            )
        if table.is_gap(cell):
            return math.nan
        if not is_number(cell) or cell[0] in "-−":
            raise CellError(
                f"{quote(cell)} is not a count, yes or no, present or absent, or NA"
                f"{table.missing_advice(cell)}, or if it means absent, absent={cell[:60]!r}"
            )
        # All that matters is whether it is 0, so either decimal mark will do.
        return NumberReader([cell, "0.5"], "", None)(cell)

    values = table.read(column, amount)
    table.refuse_nines(column, values, "9{2,}" if (values[values < 9] > 1).any() else "9+")
    if (
        "" in marks
        and marks & (_TICKS | _CROSSES)
        and not (values == 0).any()
        and not table.is_coded_missing("")
    ):
        raise table.sheet.error(
            "an empty cell could mean absent or not surveyed; pass absent='' or missing=''",
            column=table.names[column],
        )
    if set(values[~np.isnan(values)]) == {1, 2} and absent is None:
        raise table.sheet.error(
            "1 and 2 could be codes or counts; pass absent='2' or absent='1' for the code that "
            "means absent, or absent='0' if they are counts",
            column=table.names[column],
        )
    if np.isnan(values).all():
        raise table.sheet.error("there are no values", column=table.names[column])
    if (values > 1).any():
        table.note("Any count above 0 is a presence")
    return np.sign(values)
