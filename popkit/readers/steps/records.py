"""A table of records: pick its rows and columns, read them, and account for the rest."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain, compress, count
from operator import itemgetter
from typing import Any

import numpy as np
from numpy.typing import NDArray

from popkit.models.checks import Array, InputError, Mask, quote
from popkit.readers.source import Source, cropped, read_sheets
from popkit.readers.steps.dates import is_calendar_year, is_split_year, is_value, read_year
from popkit.readers.steps.headers import Key, cell_at, find_header, is_type_row, year_in
from popkit.readers.steps.numbers import NumberReader, is_blank, is_missing, is_number
from popkit.readers.steps.sheet import (
    CellError,
    Cells,
    column_index,
    counted,
    letters,
    listed,
    require_few_cells,
    trimmed,
    warn,
    words,
)
from popkit.readers.steps.workbooks import cell_text

Missing = str | float | Iterable[str | float] | None
Where = Mapping[str, Any] | None
YEAR = r"((survey|census|sample|count|calendar|obs) )?(years?|yr|yyyy)|generations?|gen"
_MOST_COLUMNS = 2000
_TOTAL = re.compile(r"(grand )?(total|sum|mean|average)s?|.*:", re.IGNORECASE)
_SUMMARY = re.compile(r"median|min(imum)?|max(imum)?|count|sd|n", re.IGNORECASE)
_NINES = r"9{2,}(?:\.9*0*)?"
_CODE = rf"(?<![\w.-])(-\d+(?:\.\d+)?|{_NINES})(?![\w-]|\.\d)"
_NO_VALUE = r"(?:missing|no.?data|gaps?|fill.?value|not (?:surveyed|measured|recorded|counted))"
_STATED_CODE = re.compile(
    rf"(?<!of ){_NO_VALUE}[^\d;]{{0,40}}?{_CODE}|{_CODE}[^\d;,]{{1,20}}{_NO_VALUE}"
    rf"|{_NO_VALUE}[^\d;]{{0,30}}(?:coded|indicated|marked|shown|given) (?:as|by|with) (\d+)\b"
)


@dataclass(frozen=True)
class Options:
    """What every reader of records takes. `read_disturbances` describes them."""

    sheet: str | None
    cells: str | None
    header: int | None
    where: Where
    missing: Missing
    decimal: str | None
    encoding: str | None


class Records:
    """The rows under a header, and an account of what became of them.

    A column is read by converting each of its different cells once, which keeps long files quick.
    A table with a column for each year is first turned into one with a row for each.
    """

    def __init__(self, source: Source, options: Options, *keys: Key) -> None:
        sheets = cropped(read_sheets(source, options.encoding, options.sheet), options.cells)
        self.sheet, key, header = find_header(sheets, keys, options.header)
        self.options, self.names, self.runs_across = options, header.names, header.runs_across
        self.preamble = self.sheet.lines_before(header.index)[-_MOST_COLUMNS:]
        self.is_unnamed = header.index == header.start
        #: The columns that were used, with what for; and those that `where` picked from.
        self.roles: dict[int, str] = {}
        self.chosen: set[int] = set()
        self._notes: list[str] = []
        self._warnings: list[str] = []
        self._distinct: dict[int, tuple[list[str], NDArray[np.intp]]] = {}
        if len(self.names) > _MOST_COLUMNS:
            raise self.sheet.error(
                f"it has more than {_MOST_COLUMNS:,} columns, which is the limit"
            )
        if others := [each.tab for each in sheets if each is not self.sheet]:
            self.note(f"Found no such table on {listed(others)}")
        self._take_rows(header.start, key)
        self.units = [cell_at(header.units, i) for i in range(len(self.names))]
        if header.runs_across:
            self._turn_long()
        self._codes = spellings(options.missing)
        for line in self.preamble:
            for match in _STATED_CODE.findall(line[:500].lower()):
                self._codes.add(_plain("".join(match)))
        self._apply_where(options.where)

    def _take_rows(self, start: int, key: Key) -> None:
        sheet, width = self.sheet, len(self.names)
        filled = list(map(any, sheet.rows[start:]))
        self.rows: list[Cells] = list(compress(sheet.rows[start:], filled))
        self.numbers = start + 1 + np.flatnonzero(filled)
        require_few_cells(sheet.origin, len(self.rows) * width)
        body = len(self.rows)
        while body and self._is_footer(self.rows[body - 1], key):
            body -= 1
        self.leave_out(np.arange(len(self.rows)) >= body, "of totals or remarks")
        if min(map(len, self.rows)) < width:
            self.rows = [(*row, *[""] * (width - len(row))) for row in self.rows]
        self._leave_out_headers(key)
        if hidden := [
            i + 1 for i, line in sheet.comments.items() if i >= start and re.match(r"\s*#\w", line)
        ]:
            self.warn(f"left out {counted(len(hidden), 'row')} marked with #, from row {hidden[0]}")
        if max(map(len, self.rows)) > width:
            self._refuse_spill(width)

    def _is_footer(self, row: Cells, key: Key) -> bool:
        filled, columns = [cell for cell in row if cell], key.columns(self.names)
        if any(key.fits(cell_at(row, i)) for i in columns) and len(filled) > 1:
            return bool(key.holds_words and _TOTAL.fullmatch(filled[0]))
        if _TOTAL.fullmatch(filled[0]) or (not self.runs_across and _SUMMARY.fullmatch(filled[0])):
            return True
        is_remark = len(filled) == 1 < len(self.names) or not (self.runs_across or key.holds_words)
        return is_remark and not filled[0][0].isdigit() and not any(map(is_value, filled))

    def _leave_out_headers(self, key: Key) -> None:
        """Files that were joined end to end repeat their header."""
        column = (key.columns(self.names) or [0])[0]
        if (
            self.is_unnamed
            or not self.names[column]
            or self.names[column] not in self.distinct(column)
        ):
            return

        def bare(names: Cells) -> list[str]:
            return [re.sub(r"^\d+_(?=\d{5})", "", name) for name in trimmed(names)]

        again = self.read(column, lambda cell: cell == self.names[column], bool)
        for index in np.flatnonzero(again):
            if bare(self.rows[index]) != bare(self.names):
                row = int(self.numbers[index])
                raise self.sheet.error(
                    f"a second table, with other columns, starts here; read one at a time, with "
                    f"cells='1:{row - 1}' or cells='{row}:'",
                    row,
                )
        types = np.fromiter(map(is_type_row, self.rows), bool) & np.roll(again, 1)
        self.leave_out(again | types, "of repeated headings")

    def _refuse_spill(self, width: int) -> None:
        for number, row in zip(self.numbers, self.rows, strict=True):
            if cell_at(row, width):
                span = f"{letters(self.sheet.left)}:{letters(self.sheet.left + width - 1)}"
                raise self.sheet.error(
                    f"it has {len(trimmed(row))} cells under a header of {width}. Is a decimal "
                    "comma or a thousands separator splitting a number? If not, leave the extra "
                    f"cells out with cells={span!r}",
                    int(number),
                )
        if any(any(row[width:]) for row in self.rows):
            self.note("Left out the notes to the right of the table")

    def _turn_long(self) -> None:
        places: dict[tuple[str, str], int] = {}
        fixed = []
        for i, name in enumerate(self.names):
            if not (dated := year_in(name)):
                fixed.append(i)
            elif places.setdefault(dated, i) != i:
                raise self.sheet.error(f"two columns are named {quote(name)}; keep one")
        stems = list(dict.fromkeys(stem for stem, _ in places))
        years = list(dict.fromkeys(year for _, year in places))
        require_few_cells(
            self.sheet.origin, len(self.rows) * len(years) * (len(fixed) + len(stems))
        )
        picks = {year: [places.get((stem, year)) for stem in stems] for year in years}
        self.rows = [
            (*(row[i] for i in fixed), year, *("" if i is None else row[i] for i in picks[year]))
            for row in self.rows
            for year in years
        ]
        self.numbers, self._distinct = np.repeat(self.numbers, len(years)), {}
        labels = [self.names[i] for i in fixed]
        labels = [
            name if name and not re.fullmatch(YEAR, words(name)) else letters(self.sheet.left + i)
            for i, name in zip(fixed, labels, strict=True)
        ]
        self.names = [*labels, "year", *(stem or "value" for stem in stems)]
        self.units = [""] * len(self.names)
        self.note(f"The years {years[0]} to {years[-1]} run across the top")

    def _apply_where(self, where: Where) -> None:
        if not isinstance(where, Mapping | None):
            raise InputError(f"where must be like {{'site': 'north'}}, not {quote(where)}")
        for name, wanted in (where or {}).items():
            column = self.named(name, "where")
            allowed = spellings(wanted)
            fits = np.array([_plain(cell) in allowed for cell in self.distinct(column)])
            if not fits.any():
                has = listed(self.distinct(column))
                raise self.sheet.error(f"no row has {quote(wanted)}; there are {has}", column=name)
            self.chosen.add(column)
            self.leave_out(~fits[self.codes(column)], f"where {name} is not {quote(wanted)}")

    def note(self, sentence: str) -> None:
        """Add a sentence to the account."""
        self._notes.append(sentence[0].upper() + sentence[1:])

    def warn(self, message: str) -> None:
        """Add to the account something that deserves a warning as well."""
        self._warnings.append(message)
        self.note(message)

    def leave_out(self, unwanted: Mask, why: str, loudly: bool = False) -> None:
        """Drop rows, and say `why`."""
        if unwanted.all():
            raise self.sheet.error(f"there are no data, only rows {why}")
        if unwanted.any():
            first = self.numbers[unwanted.argmax()]
            message = f"left out {counted(int(unwanted.sum()), 'row')} {why}, from row {first}"
            (self.warn if loudly else self.note)(message)
            self.rows = list(compress(self.rows, (~unwanted).tolist()))
            self.numbers, self._distinct = self.numbers[~unwanted], {}

    def reading(self, spare: str = "Not used") -> str:
        """Give the warnings, and say what was read and what was not."""
        for message in self._warnings:
            warn(self.sheet.origin, message)
        used = ", ".join(f"{role} from {quote(self.names[i])}" for i, role in self.roles.items())
        unused = [self.names[i] for i in self.spare() if i not in self.chosen]
        notes = [*self._notes, f"{spare}: {listed(unused)}"] if unused else self._notes
        rows = f"rows {self.numbers[0]} to {self.numbers[-1]}"
        return ". ".join([f"Read {rows} of {self.sheet.origin}: {used}", *notes]) + "."

    def spare(self) -> list[int]:
        """The named columns that have no role yet."""
        return [i for i, name in enumerate(self.names) if name and i not in self.roles]

    def matches(self, pattern: str) -> list[int]:
        """The spare columns whose names fit `pattern`."""
        return [i for i in self.spare() if re.fullmatch(pattern, words(self.names[i]))]

    def named(self, name: str, option: str) -> int:
        """The column that a user gave for `option`: by its name, or else by its letter."""
        for same in (str, words):
            found = [i for i, each in enumerate(self.names) if same(each) == same(str(name))]
            if len(found) == 1:
                return found[0]
        if re.fullmatch("[A-Z]{1,3}", str(name)):
            column = column_index(name) - self.sheet.left
            if 0 <= column < len(self.names) and not self.runs_across:
                return column
        raise self.sheet.error(
            f"{option}= names {quote(name)}, but there is no single column of that name; choose "
            f"from {listed(self.names, 20)}, or give its letter"
        )

    def label(self, column: int) -> str:
        """What a user can call a column: its name, or its letter if that name will not do."""
        name = self.names[column]
        return name if name and self.names.count(name) == 1 else letters(self.sheet.left + column)

    def take(self, option: str, given: str | None, *likely: Sequence[int]) -> int:
        """The column `given` for `option`, or else the only one of the first `likely` ones."""
        found = next(filter(None, likely), []) if given is None else [self.named(given, option)]
        if len(found) != 1:
            choices = [self.label(i) for i in found or self.spare()]
            example = f", as in {option}={choices[0]!r}" if choices else ""
            raise self.sheet.error(
                f"cannot tell which is the {option} column; choose from "
                f"{listed(choices or self.names, 20)}{example}"
            )
        if found[0] in self.roles:
            both = f"{self.roles[found[0]]} and the {option}"
            raise self.sheet.error(f"it cannot be both the {both}", column=self.names[found[0]])
        self.roles[found[0]] = option
        return found[0]

    def _factors(self, column: int) -> tuple[list[str], NDArray[np.intp]]:
        if column not in self._distinct:
            places: dict[str, int] = defaultdict(
                count().__next__
            )  # a new cell takes the next place
            cells = map(itemgetter(column), self.rows)
            codes = np.fromiter(map(places.__getitem__, cells), np.intp, len(self.rows))
            self._distinct[column] = list(places), codes
        return self._distinct[column]

    def distinct(self, column: int) -> list[str]:
        """The different cells of a column, in order of appearance."""
        return self._factors(column)[0]

    def codes(self, column: int) -> NDArray[np.intp]:
        """For each row, the place of its cell in `distinct`."""
        return self._factors(column)[1]

    def mostly(self, column: int, test: Callable[[str], object]) -> bool:
        """Whether most of the first values of a column pass `test`."""
        cells = [row[column] for row in self.rows[:200] if not self.is_gap(row[column])]
        return 2 * sum(bool(test(cell)) for cell in cells) > len(cells)

    def read(self, column: int, convert: Callable[[str], Any], kind: type = float) -> NDArray[Any]:
        """`convert` of each cell in a column. Its CellError is given the row and the column."""
        cells, codes = self._factors(column)
        values = []
        for code, cell in enumerate(cells):
            try:
                values.append(convert(cell))
            except CellError as error:
                raise self.error(str(error), int(np.argmax(codes == code)), column) from None
        return np.array(values, dtype=kind)[codes]

    def error(self, problem: str, index: int, column: int | None = None) -> InputError:
        """An error about the `index`th of the rows that are left."""
        name = "" if column is None else self.names[column]
        return self.sheet.error(problem, int(self.numbers[index]), name)

    def is_coded_missing(self, cell: str) -> bool:
        """Whether the user, or a note above the table, calls this a missing value."""
        return bool(self._codes) and _plain(cell) in self._codes

    def is_gap(self, cell: str) -> bool:
        """Whether a cell holds no value."""
        return is_blank(cell) or is_missing(cell) or self.is_coded_missing(cell)

    def number_reader(self, *columns: int) -> NumberReader:
        """Reads numbers by the decimal mark of these columns, or else of the rest of the table."""
        own = (cell for column in columns for cell in self.distinct(column))
        others = (
            re.sub(r".*:\d\d([.,]\d+).*", r"0\1", c[:99]) for row in self.rows[:20] for c in row
        )
        return NumberReader(chain(own, others), self.sheet.separator, self.options.decimal)

    def amounts(
        self, *columns: int, signed: bool = False, gaps: frozenset[str] = frozenset()
    ) -> list[Array]:
        """Columns of numbers, with NaN for gaps. Only if `signed` may they be negative."""
        read = self.number_reader(*columns)

        def amount(cell: str) -> float:
            if self.is_gap(cell) or cell.lower() in gaps:
                return math.nan
            if not is_number(cell):
                raise CellError(f"{quote(cell)} is not a number{self.missing_advice(cell)}")
            if (value := read(cell)) < 0 and not signed:
                raise CellError(f"{cell} is negative{self.missing_advice(cell)}")
            return value

        values = [self.read(column, amount) for column in columns]
        for column, each in zip(columns, values, strict=True):
            self.refuse_nines(column, each, "9{3,}")
        return values

    def missing_advice(self, cell: str) -> str:
        """The end of a message about a cell that may be a code for "no value"."""
        codes = [*_several(self.options.missing), str(cell)[:60]]
        return f"; if it marks a missing value, pass missing={codes!r}"

    def refuse_nines(self, column: int, values: Array, nines: str) -> None:
        """A value such as 9999, far above all the others, is probably a code."""
        known = values[~np.isnan(values)]
        if self.options.missing is not None or not known.size:
            return
        top = known.max()
        is_nines = re.fullmatch(rf"{nines}(\.9+)?", f"{top:.12g}")
        if is_nines and top > 3 * known[known < top].max(initial=0) and (known < top).any():
            raise self.error(
                f"{top:.12g} looks like a code for a missing value; pass missing={top:.12g} if it "
                "is, or missing=[] if it is real",
                int(np.nanargmax(values)),
                column,
            )

    def years(self, given: str | None) -> NDArray[np.int64]:
        """The column of years, which `given` may name."""
        dated = [i for i in self.spare() if self.mostly(i, is_calendar_year)]
        if self.runs_across:
            given = "year"
        column = self.take(
            "year",
            given,
            self.matches(YEAR),
            self.matches("(.* )?date"),
            dated[:1] if dated[:1] == self.spare()[:1] else [],
        )
        years = self.read(column, lambda cell: read_year(cell) if cell else -1, np.int64)
        if years[0] < 0:
            raise self.error("the year is missing", 0, column)
        if (years < 0).any():
            self.warn("gave each row with no year the year of the row above it")
            years = years[np.maximum.accumulate(np.where(years < 0, 0, np.arange(len(years))))]
        if split := next(filter(is_split_year, self.distinct(column)), None):
            self.note(f"{split} is counted as {read_year(split)}")
        return (
            years if words(self.names[column]).startswith("gen") else self._in_full(years, column)
        )

    def _in_full(self, years: NDArray[np.int64], column: int) -> NDArray[np.int64]:
        """Two-digit years that run through 99 and 00 get their centuries."""
        seen = np.unique(years)
        gaps = np.diff(seen, append=seen[0] + 100)
        if seen[0] < 100 and seen[-1] >= 1000:
            problem = f"the year {seen[0]} stands among years such as {seen[-1]}; write it in full"
            raise self.error(problem, int(years.argmin()), column)
        if seen[-1] > 99 or gaps[-1] >= gaps.max() / 2 or gaps.max() < 20:
            return years
        earliest = seen[gaps.argmax() + 1]
        self.warn(f"read the two-digit years as {1900 + earliest} to {2000 + seen[gaps.argmax()]}")
        return years + np.where(years >= earliest, 1900, 2000)

    def refuse_mixture(self, column: int, what: str) -> None:
        """Refuse a column with several values, such as sites, unless `where` chose them."""
        values = [cell for cell in self.distinct(column) if not self.is_gap(cell)]
        if len(values) > 1 and column not in self.chosen:
            raise self.sheet.error(
                f"it mixes {what}: {listed(values)}. Choose with "
                f"{self.where_advice(column, values[0])}, or give a list to keep several",
                column=self.names[column],
            )

    def where_advice(self, column: int, value: str) -> str:
        """The `where` option that also asks for `value` in `column`."""
        return f"where={ {**(self.options.where or {}), self.label(column): str(value)}!r}"

    @staticmethod
    def twins(keys: NDArray[Any]) -> tuple[int, int] | None:
        """The first two rows that have the same key."""
        order = np.argsort(keys, kind="stable")
        same = np.flatnonzero(keys[order][1:] == keys[order][:-1])
        if not same.size:
            return None
        place = same[order[same + 1].argmin()]
        return int(order[place]), int(order[place + 1])

    def repeat_error(self, keys: NDArray[Any], what: str, advice: str = "") -> InputError | None:
        """The error for two rows with the same key, with the option that would part them."""
        if not (twins := self.twins(keys)):
            return None
        first, second = twins
        problem = f"{what} is already on row {self.numbers[first]}"
        unused = [i for i in range(len(self.names)) if i not in self.roles]
        differing = [i for i in unused if self.rows[first][i] != self.rows[second][i]]
        if differing:
            column = min(differing, key=lambda i: len(self.distinct(i)))
            if self.names[column] and (
                len(self.distinct(column)) < len(self.rows) or not self.mostly(column, is_number)
            ):
                advice = f"choose with {self.where_advice(column, self.rows[first][column])}"
        advice = (
            advice
            or f"keep one, or read only the rows above with cells='1:{self.numbers[second] - 1}'"
        )
        return self.error(f"{problem}; {advice}", second)


def spellings(values: Any) -> set[str | float]:
    """One value or several, each in the form that all its spellings share."""
    return {_plain(cell_text(value)) for value in _several(values)}


def _several(values: Any) -> list[Any]:
    if values is None:
        return []
    return list(values) if np.iterable(values) and not isinstance(values, str) else [values]


def _plain(cell: str) -> str | float:
    """What two spellings of one code share: "-999.0" is -999, and "North" is "north"."""
    if re.fullmatch(r"[-+]?[0-9]{1,15}([.,][0-9]+)?", cell):
        return float(cell.replace(",", "."))
    return cell.casefold()
