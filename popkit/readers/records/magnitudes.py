"""Which column says how large each disturbance was."""

import re

from popkit.models.checks import require_between
from popkit.readers.records.gauges import BURNT_AREA, FLOW, NO_FLOW, QUANTITY, SITE, STATISTIC
from popkit.readers.records.table import Records
from popkit.readers.steps.dates import month_number
from popkit.readers.steps.numbers import is_number
from popkit.readers.steps.sheet import says
from popkit.readers.steps.units import NO_UNIT, Unit, flow_units, is_no_flow

_VALUE = r"(.* )?(value|valeur|wert|valor|result(at)?)( .*)?"
_FLAG = r"(.* )?(cd|code|flags?|date|dt|tm|quality|qual|qualifiers?|symbol|sym|grade|status)( .*)?"
_ABOUT_FLOW = r"(.* )?(lower|upper|error|se|sd|uncertainty|anomaly|(base|quick) ?flow)( .*)?"
_LABEL = (
    r"(.* )?(time|id|no|number|units?|year|month|day|doy|lat|lon|long|latitude|longitude|type"
    r"|unnamed)( .*)?|x|y|(object|[fo])id"
)


def magnitude_column(table: Records, given: str | float | None, unit: Unit | None) -> int | None:
    """The column of magnitudes; None if every event has the same size."""
    if isinstance(given, str):
        return table.take("magnitude", given)
    if given is not None:
        table.note(f"Every event has size {require_between('magnitude', given, 0):g}")
        return None
    if sum(bool(month_number(name)) for name in table.names) > 2:
        raise table.sheet.error(
            "it has a column for each month; give each month a row instead, as pandas.melt does"
        )
    columns = [i for i in table.spare() if _may_be_magnitude(table, i)]
    numeric = [i for i in columns if _has_numbers(table, i)]

    def named(pattern: str) -> list[int]:
        found = [i for i in columns if says(pattern, table.names[i])]
        return [i for i in found if not says(NO_FLOW, table.names[i])]

    with_unit = [i for i in columns if flow_units(table.heading(i))]
    flows = sorted({*named(FLOW), *named("(.* )?magnitude( .*)?"), *with_unit})
    flows = [i for i in flows if not says(_ABOUT_FLOW, table.names[i])]
    flows = [i for i in flows if not is_no_flow(table.heading(i))] or flows
    likely = [flows, named("(.* )?peak( .*)?"), named(_VALUE), named(BURNT_AREA)]
    if numeric or any(likely):
        filled = ([i for i in each if i in numeric] for each in likely)
        return table.take("magnitude", None, *filled, *likely, numeric)
    others = [table.label(i) for i in table.spare() if _has_numbers(table, i)]
    if unit is not NO_UNIT or others:
        choice = f", or name their column, as in magnitude={others[0]!r}" if others else ""
        raise table.sheet.error(
            f"there is no column of magnitudes; give every event one size with magnitude=1{choice}"
        )
    table.warn("there is no column of magnitudes, so every event has size 1")
    return None


def _may_be_magnitude(table: Records, column: int) -> bool:
    """Whether a column is not plainly a flag, a part of the date or the name of a place."""
    name = table.names[column].partition("(")[0]
    if table.is_unnamed:  # such as a station's number
        return not table.mostly(column, re.compile(r"0\d{4}").match)
    if says(f"{SITE}|{STATISTIC}|{QUANTITY}|{_FLAG}", name):
        return False
    return not says(_LABEL, name) or says(FLOW, name) or bool(flow_units(name))


def _has_numbers(table: Records, column: int) -> bool:
    return any(map(is_number, table.distinct(column)[:200]))
