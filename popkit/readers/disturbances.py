"""Read a river gauge record, or any list of dated disturbances."""

import datetime
import re
from dataclasses import dataclass

import numpy as np

from popkit.models.checks import Array, InputError, require_between, require_choice
from popkit.models.results import Result, Table
from popkit.readers.cells import DateReader, is_date
from popkit.readers.columns import Records
from popkit.readers.source import Source

_CUBIC_METRES = {"cfs": 0.3048**3, "cms": 1.0, "none": 1.0}
_UNIT_WORDS = {
    "cfs": r"(?<![a-z])(cfs|cusecs?|(ft|feet)\W?[3³]|cubic.f(ee|oo)t|cu\.? ?ft)|00060|peak.va",
    "cms": r"(?<![a-z])(cms|cumecs?|m\W?[3³]|cubic.met(re|er))",
}
_OTHER_RATE = (
    r"(/|per ?)(d|day|h|hr|hour|min|minute|yr|year)\b|(?<![a-z])(l/s|ml/d|mgd|gpm|kcfs)\b"
    r"|hundred|thousand|million|(?<!\d)1[,. ]?000(?![\d]|_\d)|10(\^|\*\*|³)|\blog"
)
_DATE = r"(\w+ )?(date|datetime|timestamp|dt)( .*)?|time|days?|year"
_MAGNITUDE = (
    r"(?!.*\b(cd|code|flag|date|dt|tm|quality)\b)"
    r".*\b(magnitude|flow|streamflow|discharge|q|cfs|cms|peak|00060)\b.*"
)
#: What USGS writes in place of a flow: ice, equipment failure, a seasonal gauge and so on.
_GAUGE_GAPS = frozenset(
    ["ice", "eqp", "ssn", "dis", "bkw", "mnt", "rat", "fld", "pr", "tst", "***"]
)


@dataclass(frozen=True, repr=False, eq=False)
class DisturbanceRecord(Result):
    """`magnitudes` (flows in m³/s) at `days` since `start`, in order of time.

    Attributes
    ----------
    start : datetime or None
        Midnight on the first date; None if the file counted days itself.
    is_series : bool
        Whether this is a running record of flow, and not a list of events.
    """

    days: Array
    magnitudes: Array
    start: datetime.datetime | None
    is_series: bool

    def events(self, threshold: float | None = None) -> Array:
        """(day, magnitude) rows for `DisturbedLogistic.simulate`.

        A series gives one event for each unbroken spell at or above `threshold`, at its peak;
        a missing day breaks a spell. A list of events gives those at or above `threshold`.
        """
        if threshold is None and self.is_series:
            raise InputError(
                "this is a daily series, so give the threshold flow at which a flood begins; if "
                "each row is an event of its own, read it with kind='events'"
            )
        least = 0 if threshold is None else require_between("threshold", threshold, 0)
        high = np.flatnonzero(self.magnitudes >= least)
        if self.is_series and high.size:
            broken = (np.diff(high) > 1) | (np.diff(np.floor(self.days[high])) > 1)
            spells = np.split(high, np.flatnonzero(broken) + 1)
            high = np.array([spell[self.magnitudes[spell].argmax()] for spell in spells])
        return np.column_stack([self.days[high], self.magnitudes[high]])

    def date_of(self, day: float) -> datetime.date:
        """The calendar date of a day number."""
        if self.start is None:
            raise InputError("this record counts days and has no calendar dates")
        return (self.start + datetime.timedelta(require_between("day", day))).date()

    def _table(self) -> Table:
        columns: dict[str, list[object]] = {}
        if self.start:
            columns["date"] = [self.date_of(day) for day in self.days]
        columns |= {"day": self.days.tolist(), "magnitude": self.magnitudes.tolist()}
        return Table.of_columns("Flow series" if self.is_series else "Disturbance events", columns)


def read_disturbances(
    source: Source,
    unit: str | None = None,
    *,
    kind: str | None = None,
    date: str | None = None,
    magnitude: str | None = None,
    day_first: bool | None = None,
    date_format: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> DisturbanceRecord:
    """Read dates and magnitudes from CSV, text, xlsx or a USGS RDB download.

    Parameters
    ----------
    unit : {"cfs", "cms", "none"}, optional
        Cubic feet or metres a second, needed if the file does not say. Flows come back in m³/s.
        "none" keeps magnitudes that are not flows as they are.
    kind : {"series", "events"}, optional
        By default a series, if more than four in five rows follow the last within a day.
    date, magnitude : str, optional
        Column names, if they cannot be recognised.
    """
    if kind is not None:
        require_choice("kind", kind, ["series", "events"])
    table = Records(source, _DATE, date, "date", encoding, sheet, decimal)
    days, start = _days(table, date, day_first, date_format)
    pattern = _MAGNITUDE if table.matches(_MAGNITUDE) else "value"
    column = table.find(pattern, magnitude, "magnitude", spare=True)
    for site in table.matches(
        r"(site|station|monitoring location)( no| number| id| name)?|gauge|river|stream"
    ):
        if site != column and len(sites := {row[site] for row in table.rows} - {""}) > 1:
            raise table.sheet.error(f"it mixes sites {sorted(sites)[:5]}; keep one in a file")
    (sizes,) = table.numbers(column, gaps=_GAUGE_GAPS)
    sizes = sizes * _CUBIC_METRES[_unit(table, column, unit)]
    order = np.argsort(days, kind="stable")
    waits = np.diff(days[order])
    is_series = kind == "series" if kind else len(waits) > 1 and bool((waits <= 1).mean() > 0.8)
    if is_series and not waits.all():
        twice = table.rows[order[waits.argmin() + 1]]
        raise table.sheet.error("this time appears twice in a flow series; keep one row", twice)
    unknown = np.isnan(sizes)
    if unknown.all():
        raise table.sheet.error(f"column {table.header[column]!r} has no values")
    if unknown.any():
        first = table.rows[unknown.argmax()].number
        table.sheet.warn(
            f"left out {unknown.sum()} row(s) with no magnitude; the first is row {first}"
        )
    order = order[~unknown[order]]
    return DisturbanceRecord(days[order], sizes[order], start, is_series)


def _days(
    table: Records, named: str | None, day_first: bool | None, date_format: str | None
) -> tuple[Array, datetime.datetime | None]:
    whole_dates = table.matches(r"(\w+ )?(date|datetime|timestamp|dt)( .*)?")
    parts = [table.matches(name) for name in ("year", "month", "day")]
    if named is None and whole_dates:
        table.time = whole_dates[0]
    elif named is None and table.matches("days?"):
        table.time = table.matches("days?")[0]
    cells = list(table.cells(table.time))
    if named is None and not whole_dates and all(parts):
        spelled = ("-".join(row[found[0]] for found in parts) for row in table.rows)
        cells = [(text, blame) for text, (_, blame) in zip(spelled, cells, strict=True)]
    elif table.time in table.matches("days?") and not date_format and not is_date(cells[0][0]):
        (days,) = table.numbers(table.time)
        for index in np.flatnonzero(np.isnan(days)):
            raise cells[index][1]("the day is missing")
        return days, None
    read = DateReader((cell for cell, _ in cells), day_first, date_format)
    moments = [read(*each) for each in cells]
    start = datetime.datetime.combine(min(moments), datetime.time())
    return np.array([(moment - start) / datetime.timedelta(1) for moment in moments]), start


def _stated_units(text: str) -> list[str]:
    return [unit for unit, pattern in _UNIT_WORDS.items() if re.search(pattern, text.lower())]


def _unit(table: Records, column: int, given: str | None) -> str:
    if given is not None:
        given = {"m3/s": "cms", "m³/s": "cms", "ft3/s": "cfs"}.get(given, given)
        require_choice("unit", given, list(_CUBIC_METRES))
    if given == "none":
        return given
    heading = f"{table.header[column]} {table.units[column]}"
    listed = {row[i] for i in table.matches("units?|unit of measure") for row in table.rows} - {""}
    if unknown := sorted(each for each in listed if not _stated_units(each)):
        raise table.sheet.error(f"some rows are in {unknown[0]!r}, which is neither cfs nor m³/s")
    beside = " ".join(listed)
    if re.search(_OTHER_RATE, f"{heading} {beside}".lower()):
        raise table.sheet.error(f"{heading.strip()!r} is in neither cfs nor m³/s; convert it first")
    stated = _stated_units(f"{heading} {beside}")
    if len(stated) > 1:
        raise table.sheet.error("the flows are in both cfs and m³/s; convert them to one unit")
    if given and stated and [given] != stated:
        raise table.sheet.error(f"unit={given!r}, but column {heading.strip()!r} says {stated[0]}")
    titles = " ".join(table.preamble).lower()
    if not (given or stated or re.search(_OTHER_RATE, titles)):
        stated = _stated_units(titles)
    if not given and len(stated) != 1:
        raise table.sheet.error(
            f"the unit of column {table.header[column]!r} is not stated; pass unit='cfs' for cubic "
            "feet a second, unit='cms' for cubic metres a second, or unit='none' if it is no flow"
        )
    return given or stated[0]
