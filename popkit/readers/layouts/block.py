"""A rectangle of entries with the words around it, and what those words say about it."""

import re
from dataclasses import dataclass, field
from functools import cached_property

from popkit.readers.layouts.grids import Entry, Grid, Row, is_entry, part_named
from popkit.readers.steps.sheet import Sheet, listed, says, warn, words

TOTAL = r"(grand |row |col |column )?(total|sum)s?|all"
#: Rows and columns that often stand beside a matrix, and are none of its stages.
_ASIDE = re.compile(
    rf"{TOTAL}|dead|deaths?|died|mortality|(total )?survival|notes?|comments?|remarks?|source"
    r"|(λ|lambda|eigen\w+|dominant|(finite |population )?growth rate|stable|reproductive value"
    r"|damping|sample size|initial|start(ing)?|abundance)( .*)?|[nrwv]|[nr] ?[0t]|ssd|rv"
)
_DERIVED = re.compile(
    r"\b(sensitivit\w+|elasticit\w+|eigen\w+|st ?dev|sd|se|standard (deviation|error)s?"
    r"|(co)?variances?|correlations?|constraints?)\b"
)
_VITAL_RATE = (
    r"(surv(ival|ivorship)?|fec(undity)?|fert(ility)?|births|mortality|maturation)"
    r"( (rates?|prob\w*|\w{1,2}))?|[lspqmfb] ?x"
)
_RECORD = r"years?|date|time|site|plot|mean|sd|se|value|count|estimate|lambda"
_FROM = r"from( (stage|class|state))?|now|this year|current( stage)?|(.* )?t minus 1"
_TO = r"to( (stage|class|state))?|fate|next( \w+)?|(.* )?t plus 1"
_IS = r"(?: ?[=:]| are| is| as| give| show| represent)\W+(?:the )?\W?"
_ROWS_ARE_FROM = re.compile(
    rf"\brows?{_IS}(from|source|current)\b|\bcol(umn)?s?{_IS}(to|fates?|next)\b"
    r"|\bfrom\W? ?(\(|in |down |on |= ?)(the )?rows?\b|\btransposed\b"
)


@dataclass(frozen=True)
class Block:
    """Rows of entries from column `left`, with a `header` above and `labels` beside, if any.

    `above` is the text over it, the nearest last; `over` and `beside` are cells that may label
    its axes; `asides` are the rows and columns that were cut from its edges.
    """

    sheet: Sheet
    rows: list[Row]
    left: int
    header: list[str]
    labels: list[str]
    title: str = ""
    corner: str = ""
    header_row: int = 0
    above: list[str] = field(default_factory=list)
    over: list[str] = field(default_factory=list)
    beside: list[str] = field(default_factory=list)
    asides: list[str] = field(default_factory=list)

    @cached_property
    def width(self) -> int:
        """The number of columns of entries."""
        return max(len(self.header), 1, *(len(row.cells) for row in self.rows))

    @property
    def is_square(self) -> bool:
        """Whether it has the shape of a matrix."""
        return len(self.rows) == self.width and len(self.header) in (0, self.width)

    @property
    def is_derived(self) -> bool:
        """Whether a short title calls it sensitivities, standard errors or the like."""
        titles = [words(line) for line in [self.title, *self.above[-2:]]]
        return any(_DERIVED.search(title) and len(title.split()) < 9 for title in titles)

    @property
    def is_series(self) -> bool:
        """Whether its rows are years or steps, as in a projection."""
        is_timed = says(r"years?|time( steps?)?|t|steps?|date", self.corner)
        return bool(is_timed) and all(map(is_entry, self.labels)) and self.labels != self.header

    @property
    def span(self) -> str:
        """The range that holds its entries."""
        last = self.left + self.width - 1
        return self.sheet.span(self.rows[0].number, self.left, self.rows[-1].number, last)

    def entry(self) -> Entry:
        """The block as a model that is yet to be read."""
        named = [each for each in (self.title, self.corner, self.sheet.tab) if part_named(each)]
        if self.corner in named and not self.corner.lower().startswith("mat"):
            named.remove(self.corner)
        name = named[0] if named else self.title or self.sheet.tab
        notes = (f"Left out {listed(self.asides)}, which is no stage",) if self.asides else ()
        return Entry(name, self.sheet, {"A": self._grid}, self.span, notes, self.is_derived)

    def _grid(self) -> Grid:
        self._refuse_lookalike()
        if not self.is_square:
            raise self._not_square()
        rows, stages = self.rows, self.header
        if self.labels:
            rows, stages = self._in_column_order()
        else:
            numbers = [int(name[1:]) for name in stages if re.fullmatch(r"[AVX][0-9]{1,9}", name)]
            if numbers != sorted(numbers):
                raise self.sheet.error(
                    f"the columns {listed(stages)} are out of order, and the rows have no names; "
                    f"to read them as they stand, pass cells={self.span!r}"
                )
        if any(says("dead|death", name) for name in stages):
            warn(self.sheet.origin, "the dead are counted as a stage; leave them out with cells=")
        is_unnamed = not stages or stages[0] in ("[1,]", "[,1]")
        names = None if is_unnamed else stages
        return Grid(rows, names, self.sheet.separator, self._from_rows(), self.span)

    def _not_square(self) -> Exception:
        size = min(len(self.rows), len(self.header) or self.width)
        top, left = self.header_row or self.rows[0].number, self.left - bool(self.labels)
        square = self.sheet.span(top, left, self.rows[size - 1].number, self.left + size - 1)
        names = f", under {len(self.header)} names" if self.header else ""
        return self.sheet.error(
            f"the matrix is not square: rows {self.rows[0].number} to {self.rows[-1].number} hold "
            f"{len(self.rows)} rows and {self.width} columns{names}. If only a part of that is the "
            f"matrix, give its range, as in cells={square!r}"
        )

    def _refuse_lookalike(self) -> None:
        """Tables that could pass for a projection matrix, and would then give a wrong answer."""
        otherwise = f"If it is a projection matrix after all, pass cells={self.span!r}"
        cells = [cell for row in self.rows for cell in row.cells if is_entry(cell)]
        are_whole = all(re.fullmatch(r"\d+", cell) for cell in cells)
        if are_whole and any(says(f"{TOTAL}|dead", name) for name in self.asides):
            raise self.sheet.error(
                "these look like counts of individuals, not rates; list them by stage, fate and "
                f"count for read_census. {otherwise}"
            )
        if set(map(loosely, self.header)) == set(map(loosely, self.labels)):
            return
        if self.is_series:
            raise self.sheet.error(f"its rows are times, and not stages. {otherwise}")
        names = [words(name) for name in [*self.header, *self.labels]]
        has_symbols = bool(self.labels and self.header) and all(
            says("[pgfsmσγ]|stasis|growth|offspring", name) for name in self.header
        )
        has_symbols &= not any(re.match(r"\[?\d", label) for label in self.labels)
        if has_symbols or any(re.fullmatch(_VITAL_RATE, name) for name in names):
            raise self.sheet.error(
                "this is a table of vital rates, not a matrix; pass its columns to "
                f"MatrixModel.leslie or MatrixModel.from_rates. {otherwise}"
            )
        if self.header and says("site|plot|population|species", self.corner):
            names.append("site")
        if self.is_square and (odd := [n for n in names if re.fullmatch(f"{_RECORD}|age", n)]):
            raise self.sheet.error(f"{odd[0]!r} is not the name of a stage. {otherwise}")

    def _in_column_order(self) -> tuple[list[Row], list[str]]:
        """The rows, matched to the columns by name, and the stage names."""
        labels, header = self.labels, self.header
        numbers = [re.fullmatch(r"([0-9]{1,9})|\[([0-9]{1,9}),\]", label) for label in labels]
        order = [int(match[1] or match[2]) for match in numbers if match]
        is_numbered = len(order) == len(labels)
        if not header:
            return self.rows, labels
        for key in NAME_KEYS:
            place = {key(label): i for i, label in enumerate(labels)}
            if len(place) == len(labels) and set(place) == set(map(key, header)):
                moved = [place[key(name)] for name in header]
                names = (
                    header if is_numbered or key is without_remark else [labels[i] for i in moved]
                )
                return [self.rows[i] for i in moved], names
        as_they_stand = f"or to read them as they stand, pass cells={self.span!r}"
        if is_numbered:
            if order != sorted(order):
                raise self.sheet.error(
                    f"the rows are numbered {listed(order)}; sort them, {as_they_stand}"
                )
            return self.rows, header
        ours, theirs = list(map(loosely, labels)), list(map(loosely, header))
        for row, label, name, column in zip(self.rows, labels, ours, theirs, strict=True):
            if name != column and name in theirs:
                raise self.sheet.error(
                    f"the rows are {listed(labels)} but the columns are {listed(header)}, and "
                    f"{label!r} is in a different place in each; make them match, {as_they_stand}",
                    row.number,
                )
        if all(map(str.isdecimal, theirs)):
            return self.rows, labels
        if ours != theirs:
            message = f"the row names {listed(labels)} differ from the column names"
            warn(self.sheet.origin, f"{message}; assumed the same order")
        return self.rows, header

    def _from_rows(self) -> str:
        """Whether the words around it put "from" in its rows: "surely", "perhaps" or ""."""
        corner = self.corner.lower()
        if self.labels and all(words(label).startswith("from ") for label in self.labels):
            return "surely"
        if any(_means(_FROM, cell) for cell in self.over) or any(
            _means(_TO, c) for c in self.beside
        ):
            return ""
        if any(_means(_TO, cell) for cell in self.over) or any(
            _means(_FROM, c) for c in self.beside
        ):
            return "surely"
        comments = list(self.sheet.comments.values())[:50]
        for line in [corner, *self.above[-4:], *comments]:
            if match := _ROWS_ARE_FROM.search(line[:500].lower()):
                return "perhaps" if match[0] == "transposed" else "surely"
        if re.search("[↓→]", corner) and not re.fullmatch("from ?→ ?to", corner):
            arrows = r"↓ ?from|→ ?to" if corner[0] in "↓→" else r"from ?\(?↓|to ?\(?→"
            return "surely" if re.search(arrows, corner) else ""
        rows, *columns = re.split(r"[\\/|→]|[ _.-]+(?=to$)", corner)
        if _means(_FROM, rows) or (columns and _means(_TO, columns[-1])):
            return "surely" if "\\" in corner else "perhaps"
        return ""


def is_aside(name: str) -> bool:
    """Whether a row or column of this name is known to be no stage."""
    return bool(_ASIDE.fullmatch(words(name)))


def is_axis_label(cell: str) -> bool:
    """Whether a cell says "from", "to" or the like."""
    return _means(f"{_FROM}|{_TO}|(.* )?(year|time) t", cell)


def _means(pattern: str, cell: str) -> bool:
    spelled = re.sub(r"t ?[-−] ?1", "t minus 1", cell[:200].replace("+", " plus "))
    return says(pattern, spelled)


def loosely(name: str) -> str:
    """R turns awkward column names into "X0.5.cm" and the like."""
    return re.sub(r"^[xv](?=\d)", "", words(name).replace(" ", ""))


def without_remark(name: str) -> str:
    """A name without what follows it in brackets, as in "pole (5-10 cm)"."""
    return loosely(name.partition("(")[0])


#: Ways to compare a row's name with a column's, the strictest first.
NAME_KEYS = (str, loosely, without_remark)
