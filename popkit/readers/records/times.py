"""When each row of a record happened, from whichever columns say so."""

import math
import re
from collections.abc import Sequence
from datetime import datetime, timedelta

import numpy as np

from popkit.models.checks import Array, InputError, quote
from popkit.readers.records.amounts import read_amounts
from popkit.readers.records.table import Records
from popkit.readers.steps import dates
from popkit.readers.steps.dates import DAY, EPOCH, HOUR, DateReader, Moment
from popkit.readers.steps.numbers import is_number
from popkit.readers.steps.sheet import CellError, counted, says, words

_WHOLE_DATE = r"(\w+ ){0,2}(date|datetime|time ?stamp|dt|datum|fecha|yyyy ?mm ?dd)( .*)?"
_NOT_THE_DATE = r"(.* )?(prod|modified|updated?|created|issued?|retrieved|entered|end|last)( .*)?"
_YEAR = r"(\w+ )?(year|yr|yyyy)( nu| ad| ce)?|yy|jahr|ann[ée]e|a[ñn]o"
_MONTH = r"month( nu)?|mon|mo|mnth|mth|mm|monat|mois|mes"
_DAY = r"days?|day (nu|of month)|dd|dy|tag|jour|d[ií]a"
_DAY_OF_YEAR = r"doy|day of (the )?year|julian( day| date)?|[jy] ?day|ordinal day"
_CLOCK = r"time( of day| utc| local| [a-z]{3,4})?|hh ?mm( ss)?|(uhr)?zeit|heure|hora"
_ZONE = r"tz( cd)?|time ?zone|utc offset"
_OTHER_STEP = r"(.* )?(seconds?|minutes?|hours?|weeks?|months?|years?|h|hr|yr)( .*)?"
#: Any name that can tell the time of a row.
TIME = "|".join([_WHOLE_DATE, _YEAR, _DAY, r"time( .*)?"])


def read_days(
    table: Records,
    given: str | Sequence[str] | None,
    day_first: bool | None,
    date_format: str | None,
    time_zone: str | None,
) -> tuple[Array, datetime | None]:
    """The time of each row in days, and the midnight that they count from, if there are dates."""
    columns = _time_columns(table, given)
    roles = {1: ["date"], 2: ["year", "month or day"], 3: ["year", "month", "day"]}[len(columns)]
    table.roles.update(zip(columns, roles, strict=True))
    if table.matches(_YEAR) and given is None and _counts_days(table, columns[0], None):
        raise table.sheet.error(
            f"is {quote(table.names[columns[0]])} a day within the year, or a count of days? Pass "
            f"date={[table.names[table.matches(_YEAR)[0]], table.names[columns[0]]]} or "
            f"date={table.names[columns[0]]!r}"
        )
    undated = table.read(columns[0], table.is_gap, bool)
    table.leave_out(undated, "with no date", loudly=True)
    if len(columns) == 1 and not date_format and _counts_days(table, columns[0], given):
        table.roles[columns[0]] = "day number"
        return read_amounts(table, columns[0])[0], None
    if len(columns) == 1:
        seconds, offsets, is_rough = _whole_dates(table, columns[0], day_first, date_format).T
    else:
        seconds, offsets, is_rough = _dates_in_parts(table, columns).T
    rough = f"put {counted(int(is_rough.sum()), 'date')} with no day in mid-month or mid-year"
    if is_rough.all() and not table.matches(r"(.* )?(month|week|day|season)( .*)?"):
        table.note(rough)
    elif is_rough.any():
        table.warn(rough)
    seconds = seconds + _clock_times(table, columns, seconds)
    seconds = _on_one_clock(table, seconds, offsets, time_zone)
    first, last = math.floor(seconds.min() / DAY), math.floor(seconds.max() / DAY)
    if first < (datetime.min - EPOCH).days or last > (datetime.max - EPOCH).days:
        raise table.sheet.error("its dates run outside the years 1 to 9999")
    return (seconds - first * DAY) / DAY, EPOCH + timedelta(first)


def _time_columns(table: Records, given: str | Sequence[str] | None) -> list[int]:
    """One column of dates; or year and month, year and day of the year, or year, month and day."""
    if given is not None:
        names = list(given) if isinstance(given, list | tuple) else [given]
        if not 1 <= len(names) <= 3:
            raise InputError(f"date must be a column, or a list of up to three, not {quote(given)}")
        return [table.named(str(name), "date") for name in names]
    whole = [i for i in table.matches(_WHOLE_DATE) if i not in table.matches(_DAY_OF_YEAR)]
    whole = [i for i in whole if table.mostly(i, lambda cell: len(cell) > 3)]
    whole = [i for i in whole if i not in table.matches(_NOT_THE_DATE)] or whole
    written = [i for i in table.spare() if table.mostly(i, dates.is_date)]
    year, month, day, ordinal = map(table.matches, (_YEAR, _MONTH, _DAY, _DAY_OF_YEAR))
    if year and not (month or day):  # fire_year, fire_month and fire_day
        prefix = re.escape(words(table.names[year[0]]).rpartition(" ")[0])
        month, day = table.matches(f"{prefix} ({_MONTH})"), table.matches(f"{prefix} ({_DAY})")
        if prefix and month:
            return [year[0], month[0], *day[:1]]
    year = [i for i in year if " " not in re.sub(" (nu|ad|ce)$", "", words(table.names[i]))] or (
        [] if month or day or ordinal else year
    )
    timed = [i for i in written if i in table.matches(rf"time( .*)?|{_DAY}")]
    if whole and not (timed and whole[0] in table.matches(_NOT_THE_DATE)):
        return whole[:1]
    if year and month and day:
        return [year[0], month[0], day[0]]
    if written:
        return (timed or written)[:1]
    if year and ordinal:
        return [year[0], ordinal[0]]
    if year and day:
        return _year_and_day(table, year[0], day[0])
    if year and month:
        return [year[0], month[0]]
    found = day or year or table.matches(r"time( .*)?") or table.matches(_WHOLE_DATE)
    return found[:1] or _by_content(table)


def _year_and_day(table: Records, year: int, day: int) -> list[int]:
    latest = np.nanmax(read_amounts(table, day)[0], initial=0)
    if latest > 31:
        return [day] if latest > 366 else [year, day]
    names = [table.names[year], table.names[day]]
    raise table.sheet.error(
        f"there is a year and a day, but no month. For a day of the year, pass date={names}; "
        f"or name the month too, as in date={[names[0], 'month', names[1]]}"
    )


def _by_content(table: Records) -> list[int]:
    """Columns that look like 20190314, or like a year with perhaps a month and a day after it."""

    def holds(column: int, pattern: str) -> bool:
        cells = table.distinct(column) if column < len(table.names) else ["none"]
        return all(re.fullmatch(pattern, cell) for cell in cells)

    for i in table.spare():
        if holds(i, r"(1[89]|20)\d\d[01]\d[0-3]\d"):
            return [i]
        if table.mostly(i, dates.is_calendar_year):
            in_parts = holds(i + 1, "0?[1-9]|1[0-2]") and holds(i + 2, r"[0-2]?\d|3[01]")
            return [i, i + 1, i + 2] if in_parts and i + 3 < len(table.names) else [i]
    return [table.take("date", None)]


def _counts_days(table: Records, column: int, given: object) -> bool:
    """Whether a column holds plain day numbers, and not dates or years."""
    name = words(table.names[column])
    if not table.mostly(column, is_number) or table.mostly(column, re.compile(r"\d{8}").match):
        return False
    if re.fullmatch(r"days?|time (in )?(d|days?)", name):
        return True
    is_small = any(re.fullmatch(r"\d{1,3}([.,]\d+)?", cell) for cell in table.distinct(column))
    if not is_small or re.fullmatch(_YEAR, name):
        return False
    if given is None or re.fullmatch(_OTHER_STEP, name):
        raise table.sheet.error(
            f"if these numbers count days, pass date={table.label(column)!r}"
            if given is None
            else "time must be in dates, calendar years or days; convert it first",
            column=table.names[column],
        )
    return True


def _whole_dates(
    table: Records, column: int, day_first: bool | None, date_format: str | None
) -> Array:
    read = DateReader(table.distinct(column), day_first, date_format)
    is_year = not date_format and says(_YEAR, table.names[column])

    def moment(cell: str) -> Moment:
        if is_year and not dates.is_date(cell):
            return dates.calendar_day(_full_year(cell), 0, 0)
        return read(cell)

    return table.read(column, moment)


def _full_year(cell: str) -> int:
    if (year := dates.read_year(cell)) < 100:
        raise CellError(f"{quote(cell)} does not say which century; write the year in full")
    return year


def _dates_in_parts(table: Records, columns: list[int]) -> Array:
    def whole(cell: str) -> int:
        if table.is_gap(cell):
            return 0
        if re.fullmatch("[0-9]{1,3}([.,]0+)?", cell):
            return int(re.split("[.,]", cell)[0])
        if not (month := dates.month_number(cell.rstrip("."))):
            raise CellError(f"{quote(cell)} is not a month or a day")
        return month

    years = table.read(columns[0], _full_year, int).tolist()
    parts = [table.read(column, whole, int).tolist() for column in columns[1:]]
    is_ordinal = len(parts) == 1 and not says(_MONTH, table.names[columns[1]])
    table.roles[columns[1]] = "day of the year" if is_ordinal else "month"
    moments = []
    for index, (year, second, *day) in enumerate(zip(years, *parts, strict=True)):
        try:
            if is_ordinal:
                moments.append(dates.day_of_year(year, second))
            else:
                moments.append(dates.calendar_day(year, second, day[0] if day else 0))
        except CellError as error:
            raise table.error(str(error), index) from None
    return np.array(moments)


def _clock_times(table: Records, date_columns: list[int], seconds: Array) -> Array | float:
    """Seconds to add to each date, from a column of times or from hours and minutes."""
    hours, named = table.matches("hour|hr|hh"), table.matches(_CLOCK)
    beside = [
        i for i in table.spare() if i == date_columns[-1] + 1 and "peak" not in table.names[i]
    ]
    written = [
        i for i in named + hours + beside if table.mostly(i, re.compile(r"\d\d?:\d\d").match)
    ]
    plain = [i for i in named + hours if table.mostly(i, str.isdecimal)]
    if (seconds % DAY).any() or not (written or plain):
        return 0
    column = (written or plain)[0]
    is_whole_hours = not written and all(len(cell) < 3 for cell in table.distinct(column))

    def clock(cell: str) -> int:
        if table.is_gap(cell) or cell == "--:--":
            return 0
        return dates.read_clock(f"{cell}:00" if is_whole_hours else cell)

    table.roles[column] = "time of day"
    times = table.read(column, clock)
    for minute in table.matches("min(ute)?s?")[:1] if is_whole_hours else []:
        table.roles[minute] = "minute"
        times += table.read(minute, lambda cell: dates.read_clock(f"0:{cell:0>2}"))
    return times


def _on_one_clock(table: Records, seconds: Array, offsets: Array, time_zone: str | None) -> Array:
    """Local times with the clock changes taken out, so that they are all in standard time."""
    zones = [i for i in table.matches(_ZONE) if len(table.distinct(i)) > 1]
    if np.isnan(offsets).all() and time_zone is not None:
        offsets = _offsets_in(table, seconds, time_zone)
    elif np.isnan(offsets).all() and zones and np.ptp(seconds % DAY):
        table.roles[zones[0]] = "time zone"
        offsets = table.read(
            zones[0], lambda c: math.nan if table.is_gap(c) else dates.read_zone(c)
        )
    known = np.unique(offsets[~np.isnan(offsets)])
    # One value a day, at the same local time, belongs to its date whatever the clocks do.
    if len(known) < 2 or not np.ptp(seconds % DAY):
        return seconds
    table.note(f"The clock changes, so all times are given in UTC{known[0] / HOUR:+g}")
    return seconds - np.nan_to_num(offsets - known[0])


def _offsets_in(table: Records, seconds: Array, time_zone: str) -> Array:
    import pandas as pd

    step = -1 if seconds[0] > seconds[-1] else 1
    try:
        local = pd.DatetimeIndex(seconds[::step].astype("datetime64[s]"))
        # Of two rows at the same time, the first is before the clocks go back.
        zoned = local.tz_localize(time_zone, ambiguous=~local.duplicated(), nonexistent="raise")
    except Exception as error:  # its type depends on the library that pandas uses for zones
        raise table.sheet.error(
            f"its times cannot be placed in time_zone={quote(time_zone)} ({str(error)[:100]}); "
            "give a name such as 'America/Denver', or none if the clock never changes"
        ) from None
    return np.array((local - zoned.tz_convert(None)).total_seconds())[::step]
