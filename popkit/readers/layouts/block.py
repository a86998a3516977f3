"""A rectangle of entries with the words around it."""

import re
from dataclasses import dataclass, field
from functools import cached_property

from popkit.readers.layouts.grids import Row, is_entry
from popkit.readers.steps.sheet import Sheet, says, words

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


def is_aside(name: str) -> bool:
    """Whether a row or column of this name is known to be no stage."""
    return bool(_ASIDE.fullmatch(words(name)))


def loosely(name: str) -> str:
    """R turns awkward column names into "X0.5.cm" and the like."""
    return re.sub(r"^[xv](?=\d)", "", words(name).replace(" ", ""))


def without_remark(name: str) -> str:
    """A name without what follows it in brackets, as in "pole (5-10 cm)"."""
    return loosely(name.partition("(")[0])


#: Ways to compare a row's name with a column's, the strictest first.
NAME_KEYS = (str, loosely, without_remark)
