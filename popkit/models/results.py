"""How every result shows itself: as a labelled table, in text, HTML or pandas."""

import html
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from popkit.models.checks import Array, InputError, UndefinedError, require_choice

if TYPE_CHECKING:
    import pandas as pd

#: Longer tables show their first and last few rows; `to_frame()` always has them all.
_MOST_ROWS_SHOWN = 40


def plain_html(text: str) -> str:
    """Escape `text` so that neither a browser nor Jupyter's maths renderer acts on it."""
    escaped = html.escape(text)
    return escaped.replace("$", "<span>$</span>").replace("\\", "<span>\\</span>")


def format_value(value: object) -> str:
    """A cell as it is shown: numbers to four significant figures, or to the nearest unit."""
    if value is None:
        return ""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, float | np.floating):
        value = float(value)
        if math.isnan(value):
            return "missing"
        if math.isinf(value):
            return "∞" if value > 0 else "-∞"
        return f"{value:,.0f}" if 1e4 <= abs(value) < 1e12 else f"{value + 0.0:.4g}"
    if isinstance(value, tuple | list | np.ndarray):
        return ", ".join(map(format_value, value))
    return str(value)


def value_or_reason(compute: Callable[..., Any], *arguments: Any) -> Any:
    """`compute(*arguments)` for a cell of a table, or the words for why it is undefined."""
    try:
        return compute(*arguments)
    except UndefinedError as error:
        return str(error)


class Result:
    """Anything that can be shown as a table."""

    def _table(self) -> "Table":
        raise NotImplementedError

    def to_frame(self) -> "pd.DataFrame":
        """The whole result as a pandas DataFrame."""
        import pandas as pd

        table = self._table()
        return pd.DataFrame(list(table.rows), columns=list(table.header))

    def __repr__(self) -> str:
        return self._table().as_text()

    def _repr_html_(self) -> str:
        return self._table().as_html()


@dataclass(frozen=True, repr=False, eq=False)
class Table(Result):
    """Rows under a header. `table["name"]` gives a column as an array."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]
    note: str = ""

    @classmethod
    def of_columns(
        cls, title: str, columns: Mapping[str, Iterable[Any]], note: str = ""
    ) -> "Table":
        """A table from named columns of equal length."""
        return cls(title, list(columns), list(zip(*columns.values(), strict=True)), note)

    @classmethod
    def of_values(cls, title: str, values: Mapping[str, Any], note: str = "") -> "Table":
        """A table with one named quantity on each row."""
        return cls(title, ["quantity", "value"], list(values.items()), note)

    @classmethod
    def of_matrix(
        cls, title: str, labels: Sequence[str], matrix: Array, corner: str = "to ↓  from →"
    ) -> "Table":
        """A square table with the same labels on its rows and columns."""
        rows = [(label, *row) for label, row in zip(labels, matrix.tolist(), strict=True)]
        return cls(title, [corner, *labels], rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, name: str) -> NDArray[Any]:
        require_choice("the column", name, self.header)
        index = list(self.header).index(name)
        return np.array([row[index] for row in self.rows])

    def _table(self) -> "Table":
        return self

    def _cells(self) -> list[list[str]]:
        rows = list(self.rows)
        if len(rows) > _MOST_ROWS_SHOWN:
            gap = [f"… {len(rows) - 8:,} more rows", *[None] * (len(self.header) - 1)]
            rows = [*rows[:5], gap, *rows[-3:]]
        return [[format_value(cell) for cell in row] for row in rows]

    def as_text(self) -> str:
        """The table in aligned plain text."""
        cells = [list(self.header), *self._cells()]
        widths = [min(48, max(map(len, column))) for column in zip(*cells, strict=True)]
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in cells]
        return "\n".join(filter(None, [self.title, *lines, self.note]))

    def as_html(self) -> str:
        """The table in HTML, with every cell escaped."""

        def line(tag: str, row: Sequence[str]) -> str:
            cells = (f'<{tag} style="text-align:left">{plain_html(c)}</{tag}>' for c in row)
            return f"<tr>{''.join(cells)}</tr>"

        body = "".join(line("td", row) for row in self._cells())
        note = f"<p>{plain_html(self.note)}</p>" if self.note else ""
        return (
            f'<p style="margin:0.3em 0"><b>{plain_html(self.title)}</b></p>'
            '<table style="margin-left:0;table-layout:auto">'
            f"<thead>{line('th', self.header)}</thead><tbody>{body}</tbody></table>{note}"
        )


@dataclass(frozen=True, repr=False)
class Estimate(Result):
    """A simulated value and its Monte Carlo standard error."""

    name: str
    value: float
    standard_error: float
    _sweep_columns = ("value", "standard_error")

    @classmethod
    def of_mean(cls, name: str, sample: Array) -> "Estimate":
        """The mean of independent runs."""
        if len(sample) < 2:
            raise InputError(f"a standard error needs at least 2 runs, not {len(sample)}")
        return cls(name, float(sample.mean()), float(sample.std(ddof=1) / np.sqrt(len(sample))))

    def _table(self) -> Table:
        return Table(self.name, ["value", "standard error"], [(self.value, self.standard_error)])


@dataclass(frozen=True, repr=False)
class Interval(Result):
    """A value and the interval around it, which has coverage `level`."""

    name: str
    value: float
    low: float
    high: float
    level: float
    _sweep_columns = ("value", "low", "high")

    @classmethod
    def of_share(cls, name: str, hits: int, trials: int, level: float) -> "Interval":
        """A proportion with Wilson's interval, which stays honest at 0 and at 1."""
        from scipy.special import ndtri

        z, share = float(ndtri((1 + level) / 2)), hits / trials
        centre = (hits + z**2 / 2) / (trials + z**2)
        reach = z * math.sqrt(trials * share * (1 - share) + z**2 / 4) / (trials + z**2)
        low = 0.0 if hits == 0 else centre - reach
        return cls(name, share, low, 1.0 if hits == trials else centre + reach, level)

    @classmethod
    def of_sample(cls, name: str, value: float, sample: Array, level: float) -> "Interval":
        """The central share of a sample, which may hold infinities."""
        low, high = np.quantile(sample, [(1 - level) / 2, (1 + level) / 2], method="inverted_cdf")
        return cls(name, value, float(low), float(high), level)

    def _table(self) -> Table:
        return interval_table(f"Estimate with its {100 * self.level:g}% interval", [self])


def interval_table(title: str, intervals: Iterable[Interval], note: str = "") -> Table:
    """Several intervals, one on each row."""
    rows = [(each.name, each.value, each.low, each.high) for each in intervals]
    return Table(title, ["quantity", "value", "low", "high"], rows, note)
