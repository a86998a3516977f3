"""A rectangle of entries with the words around it, and what those words say about it."""

import re
from dataclasses import dataclass, field
from functools import cached_property

from popkit.models.checks import InputError
from popkit.readers.layouts.grids import Entry, Grid, Row, is_entry, part_named
from popkit.readers.steps.numbers import is_number, rough_value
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
    r"(.* )?(surv(ival|ivorship)?|fec(undity)?|fert(ility)?|births|mortality|maturation"
    r"|überleben\w*|survie|supervivencia|sobrevivência|fertilit[äée]t?|f[eé]c[ou]ndi[dt]\w+)( .*)?"
    r"|[lspqmfb] ?x"
)
_SURVIVAL_SYMBOL = r"([spglqσφϕγ]|phi|sigma|stasis|growth)( ?[ia\d])?"
_FERTILITY_SYMBOL = r"([fbm]|offspring|reproduction)( ?[ia\d])?"
_RECORD = r"years?|date|time|site|plot|mean|sd|se|value|count|estimate|lambda|age"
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
        return is_timed and all(map(is_entry, self.labels)) and self.labels != self.header

    @property
    def span(self) -> str:
        """The range that holds its entries."""
        last = self.left + self.width - 1
        return self.sheet.span(self.rows[0].number, self.left, self.rows[-1].number, last)

    @property
    def way_out(self) -> str:
        """How to have its numbers read as they stand, with no regard to the words around them."""
        return f"pass {self.sheet.option(self.span)}"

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
                    f"to read them as they stand, {self.way_out}"
                )
        if any(says("dead|death", name) for name in stages):
            warn(self.sheet.origin, "the dead are counted as a stage; leave them out with cells=")
        is_unnamed = not stages or stages[0] in ("[1,]", "[,1]")
        names = None if is_unnamed else stages
        way_out = self.way_out if rows == self.rows else "delete the label"
        return Grid(rows, names, self.sheet.separator, self._from_rows(), way_out)

    def _not_square(self) -> InputError:
        names = f", under {len(self.header)} names" if self.header else ""
        return self.sheet.error(
            f"the matrix is not square: rows {self.rows[0].number} to {self.rows[-1].number} hold "
            f"{len(self.rows)} rows and {self.width} columns{names}. {self._way_to_a_square()}"
        )

    def _way_to_a_square(self) -> str:
        """Advice for a block that is not square: a range, but only if one part stands out."""
        if self.corner and self.labels.count(self.labels[0]) == self.width:
            return f"If it is several, choose with where={ {self.corner: self.labels[0]}!r}"
        size = min(len(self.rows), self.width)
        # The square at each end, as (its first row, its first column).
        squares = [(0, 0), (len(self.rows) - size, self.width - size)]
        squares = [each for each in squares if size > 1 and self._may_be_matrix(*each, size)]
        if len(squares) != 1:
            return "Look for a missing or extra cell, or give the matrix's own range with cells="
        top, left = squares[0]
        first, last, start = (
            self.rows[top].number,
            self.rows[top + size - 1].number,
            self.left + left,
        )
        if squares[0] == (0, 0) and self.header_row:  # the names can come too
            first, start = self.header_row, start - bool(self.labels)
        span = self.sheet.span(first, start, last, self.left + left + size - 1)
        return f"If the rest is no part of it, pass {self.sheet.option(span)}"

    def _may_be_matrix(self, top: int, left: int, size: int) -> bool:
        """Whether a square has the same names on both sides, or else shares below its top row."""
        rows = self.rows[top : top + size]
        if len({len(row.cells) for row in rows}) > 1:
            return False  # a cell too many or too few has shifted the others
        if self.header and self.labels:
            names, labels = self.header[left : left + size], self.labels[top : top + size]
            if set(map(loosely, self.header)) & set(map(loosely, self.labels)):
                return list(map(loosely, names)) == list(map(loosely, labels))
        cells = [[row[j] for j in range(left, left + size)] for row in rows]
        is_full = all(is_number(cell) for row in cells for cell in row)
        is_top_a_tally = all(re.fullmatch("[1-9][0-9]*", cell) for cell in cells[0])
        return (
            is_full
            and not is_top_a_tally
            and all(rough_value(c) <= 1 for r in cells[1:] for c in r)
        )

    def _refuse_lookalike(self) -> None:
        """Tables that could pass for a projection matrix, and would then give a wrong answer."""
        cells = [cell for row in self.rows for cell in row.cells if is_entry(cell)]
        names = [*self.header, *self.labels]
        if self.header and says("site|plot|population|species", self.corner):
            names.append("site")
        odd = [words(name) for name in names if says(_RECORD, name)]
        if all(map(str.isdecimal, cells)) and any(says(f"{TOTAL}|dead", n) for n in self.asides):
            problem = (
                "these look like counts of individuals, not rates; list them by stage, fate and "
                "count for read_census"
            )
        elif set(map(loosely, self.header)) == set(map(loosely, self.labels)):
            return
        elif self.is_series:
            problem = "its rows are times, and not stages"
        elif _name_rates(self.header) or _name_rates(self.labels):
            problem = (
                "this is a table of vital rates, not a matrix; pass its columns to "
                "MatrixModel.leslie or MatrixModel.from_rates"
            )
        elif self.is_square and odd:
            problem = f"{odd[0]!r} is not the name of a stage"
        else:
            return
        otherwise = f". If it is a projection matrix after all, {self.way_out}"
        raise self.sheet.error(problem + otherwise if self.is_square else problem)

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
        as_they_stand = f"or to read them as they stand, {self.way_out}"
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
        titles = self.sheet.above[-4:] if self.sheet.header else []
        for line in [corner, *self.above[-4:], *comments, *titles]:
            if match := _ROWS_ARE_FROM.search(line[:500].lower()):
                return "perhaps" if match[0] == "transposed" else "surely"
        if re.search("[↓→]", corner) and not re.fullmatch("from ?→ ?to", corner):
            arrows = r"↓ ?from|→ ?to" if corner[0] in "↓→" else r"from ?\(?↓|to ?\(?→"
            return "surely" if re.search(arrows, corner) else ""
        rows, *columns = re.split(r"[\\/|→]|[ _.-]+(?=to$)", corner)
        if _means(_FROM, rows) or (columns and _means(_TO, columns[-1])):
            return "surely" if "\\" in corner else "perhaps"
        return ""


def _name_rates(names: list[str]) -> bool:
    """Whether these are the names of rates, or the symbols for them, such as s and f."""
    if list(map(words, names)) == ["s", "m", "l"]:  # small, medium and large
        return False
    survivals = [name for name in names if says(_SURVIVAL_SYMBOL, name)]
    births = [name for name in names if says(_FERTILITY_SYMBOL, name)]
    others = [name for name in names if name not in survivals and name not in births]
    are_symbols = survivals and births and all(says("x|age|stage|class", n) for n in others)
    return bool(are_symbols) or any(says(_VITAL_RATE, name) for name in names)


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
