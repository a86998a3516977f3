"""How large each disturbance was: which column says so, which rows are flows, and in what unit."""

import re

import numpy as np

from popkit.models.checks import Array, InputError, quote, require_between
from popkit.readers.steps.numbers import is_number
from popkit.readers.steps.records import Records
from popkit.readers.steps.sheet import CellError, listed, words
from popkit.readers.steps.units import Unit, flow_units, has_stray_multiple, is_no_flow

#: 00060 is the code that USGS gives to discharge, which it always reports in cubic feet a second.
_USGS_FLOW = r"(.* )?x?(00060|peak va)( .*)?"
_FLOW = (
    r"(.* )?((stream|river|in|out)?flows?|discharge|q(obs|mean|max|m?j|mn?j)?|x?00060|d[ée]bit"
    r"|abfluss|durchfluss|caudal|vaz[ãa]o|portata|va(tten|nn)f[öø]ring)( .*)?"
)
_NO_FLOW = (
    r"(.* )?(level|stage|height|ht|depth|elevation|niveau|wasserstand|vattenstånd|x?00065|x?00010"
    r"|temp(erature)?|w?temp|rain(fall)?|precip(itation)?|velocity|conductance|turbidity)( .*)?"
    r"|h|hixn [jm]"
)
_VALUE = r"(.* )?(value|valeur|wert|valor|result(at)?)( .*)?"
_FLAG = r"(.* )?(cd|code|flags?|date|dt|tm|quality|qual|qualifiers?|symbol|sym|grade|status)( .*)?"
_LABEL = (
    r"(.* )?(time|id|no|number|units?|year|month|day|doy|lat|lon|long|latitude|longitude|type"
    r"|unnamed)( .*)?|x|y"
)
_SITE = (
    r"(\w+ )?(site|station|gauge|gage|location|river|stream|catchment|basin)s?"
    r"( ?(no|nr|num|number|id|code|name|ref|reference))?|sta ?id"
)
_QUANTITY = r"(param(eter)?|parm|variable|measure|quantity|grandeur|observed property)( .*)?"
_STATISTIC = r"stat(istic)?( (id|cd|code))?|peak code"
_UNIT = r"(\w+ )?(units?|uom|unit[ée])( of measure(ment)?| name| code| symbol)?"
#: What USGS writes in place of a flow: ice, equipment failure, a seasonal gauge and so on.
_GAUGE_GAPS = frozenset(
    ["ice", "eqp", "ssn", "dis", "bkw", "mnt", "rat", "fld", "pr", "tst", "***"]
)
_NO_UNIT = Unit("none", 1.0)
_CFS = flow_units("cfs")[0]


def _says(pattern: str, text: str) -> bool:
    return bool(re.fullmatch(pattern, words(text)))


def _is_flow(text: str) -> bool:
    return bool(flow_units(text)) or (_says(_FLOW, text) and not _says(_NO_FLOW, text))


def given_unit(unit: str | None) -> Unit | None:
    """The unit that a user named."""
    if unit is None or unit == "none":
        return None if unit is None else _NO_UNIT
    found = flow_units(unit) if isinstance(unit, str) and not is_no_flow(unit) else []
    if len(found) != 1 or has_stray_multiple(unit):
        raise InputError(
            "unit must be 'cfs', 'cms', a volume over a time such as 'l/s' or 'ML/day', or 'none' "
            f"for what is no flow, not {quote(unit)}"
        )
    return found[0]


def keep_one_record(table: Records, unit: Unit | None) -> None:
    """Keep the rows that are flows, and refuse a table that still mixes sites or quantities."""
    named = table.matches(_QUANTITY)
    named += [i for i in table.spare() if i not in named and _lists_quantities(table, i)]
    quantities = [i for i in named if len(table.distinct(i)) < 50]
    quantities = [
        i
        for i in quantities
        if not any(re.fullmatch(r"\d+[.,]\d*[1-9]", c) for c in table.distinct(i))
    ]
    for column in [*quantities, *table.matches(_UNIT)] if unit is not _NO_UNIT else []:
        meanings = {cell: _meaning(table, column, cell) for cell in table.distinct(column)}
        flows = {cell for cell, text in meanings.items() if _is_flow(text)}
        others = [cell for cell in meanings if cell not in flows and not table.is_gap(cell)]
        if flows and others:
            is_other = table.read(column, set(others).__contains__, bool)
            table.leave_out(is_other, f"in {listed(meanings[c] for c in others)}, which is no flow")
        elif others and (column not in quantities or _says(_NO_FLOW, meanings[others[0]])):
            raise table.sheet.error(
                f"the rows are in {quote(meanings[others[0]])}, which is no flow; to read them as "
                "they are, pass unit='none'",
                column=table.names[column],
            )
    for column in table.matches(_SITE):
        # In a list of fires, each may have its own place.
        if unit is not _NO_UNIT or len(table.distinct(column)) < len(table.rows):
            table.refuse_mixture(column, "sites")
    for column in table.matches("id"):
        if 2 * len(table.distinct(column)) <= len(table.rows):
            table.refuse_mixture(column, "sites")
    for column in [
        *quantities,
        *table.matches(_STATISTIC),
        *(table.matches(_UNIT) if unit is _NO_UNIT else []),
    ]:
        table.refuse_mixture(column, "quantities")


def _lists_quantities(table: Records, column: int) -> bool:
    """Whether a column, whatever its name, has cells such as "flow" and "level"."""
    cells = {row[column] for row in [*table.rows[:50], *table.rows[-50:]]}
    others = {cell for cell in cells if _says(_NO_FLOW, cell) and len(cell.split()) < 4}
    is_mixed = bool(others) and others != cells
    are_quantities = all(_says(_FLOW, cell) for cell in cells - others)
    return are_quantities and (is_mixed or any(len(cell) > 1 for cell in others))


def _meaning(table: Records, column: int, cell: str) -> str:
    """A code in words, if a title explains it as in "Discharge (m3/s) (PARAM = 1)"."""
    legend = rf"\({re.escape(table.names[column])} ?= ?{re.escape(cell[:20].removesuffix('.0'))}\)"
    for line in table.preamble[-20:]:
        if match := re.search(legend, line[:500], re.IGNORECASE):
            return re.split(r"= ?\w+\)(?: and|,)?", line[: match.start()])[-1].strip()
    is_usgs_code = re.fullmatch("6[05]", cell) and _says(
        "(parameter|parm) (code|cd)", table.names[column]
    )
    return f"000{cell}" if is_usgs_code else cell


def magnitude_column(table: Records, given: str | float | None, unit: Unit | None) -> int | None:
    """The column of magnitudes; None if every event has the same size."""
    if isinstance(given, str):
        return table.take("magnitude", given)
    if given is not None:
        table.note(f"Every event has size {require_between('magnitude', given, 0):g}")
        return None
    columns = [i for i in table.spare() if _may_be_magnitude(table, i)]
    numeric = [i for i in columns if _has_numbers(table, i)]

    def named(pattern: str) -> list[int]:
        found = [i for i in columns if _says(pattern, table.names[i])]
        return [i for i in found if not _says(_NO_FLOW, table.names[i])]

    with_unit = [i for i in columns if flow_units(_heading(table, i))]
    flows = sorted({*named(_FLOW), *named("(.* )?magnitude( .*)?"), *with_unit})
    flows = [i for i in flows if not is_no_flow(_heading(table, i))] or flows
    likely = [flows, named("(.* )?peak( .*)?"), named(_VALUE)]
    if numeric or any(likely):
        filled = ([i for i in each if i in numeric] for each in likely)
        return table.take("magnitude", None, *filled, *likely, numeric)
    others = [table.label(i) for i in table.spare() if _has_numbers(table, i)]
    if unit is not _NO_UNIT or others:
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
    if _says(f"{_SITE}|{_STATISTIC}|{_QUANTITY}|{_FLAG}", name):
        return False
    return not _says(_LABEL, name) or _says(_FLOW, name) or bool(flow_units(name))


def _has_numbers(table: Records, column: int) -> bool:
    return any(map(is_number, table.distinct(column)[:200]))


def _heading(table: Records, column: int) -> str:
    return f"{table.names[column]} {table.units[column]}".strip()


def read_magnitudes(table: Records, column: int, unit: Unit | None) -> Array:
    """The magnitudes, in m³/s if they are flows, with NaN where there is none."""
    (sizes,) = table.amounts(column, signed=unit is not _NO_UNIT, gaps=_GAUGE_GAPS)
    if np.isnan(sizes).all():
        raise table.sheet.error("there are no values", column=table.names[column])
    if unit is _NO_UNIT:
        table.note("The magnitudes are kept as they are")
        return sizes
    heading, beside = _heading(table, column), _unit_column(table, column)
    stated = _stated_unit(table, heading, unit)
    if beside is None:
        used = [stated or unit or _implied_unit(table, column)]
        factors = np.array(used[0].size)
    else:
        table.roles[beside] = "unit"
        by_cell = {c: _stated_unit(table, c, stated or unit) for c in table.distinct(beside)}
        used = list(dict.fromkeys(filter(None, by_cell.values())))
        fallback = stated or unit or (used[0] if len(used) == 1 else None)

        def factor(cell: str) -> float:
            if not (found := by_cell[cell] or fallback):
                raise CellError("the unit is missing")
            return found.size

        factors = table.read(beside, factor)
    if not stated and beside is None and not _says(_FLOW, heading):
        _refuse_other_quantity(table, heading)
    is_converted = any(each.size != 1 for each in used)
    names = " and ".join(each.name for each in used)
    table.note(
        f"The flows are in {names}, converted to m³/s" if is_converted else "The flows are in m³/s"
    )
    with np.errstate(over="ignore"):
        return sizes * factors


def _unit_column(table: Records, column: int) -> int | None:
    found = [i for i in table.matches(_UNIT) if any(map(flow_units, table.distinct(i)[:50]))]
    return found[0] if found else None


def _stated_unit(table: Records, text: str, given: Unit | None) -> Unit | None:
    """The unit that a heading or a cell states, which must agree with the one that is given."""
    found = flow_units(text) or ([_CFS] if _says(_USGS_FLOW, text) else [])
    if is_no_flow(text):
        raise table.sheet.error(
            f"{quote(text)} cannot be turned into m³/s; to read it as it is, pass unit='none'"
        )
    if len(found) > 1 or has_stray_multiple(text):
        if given is None:
            raise table.sheet.error(
                f"cannot tell the unit from {quote(text)}; give it in full, as in "
                "unit='thousand m3/day' or unit='million US gal/day'"
            )
        return None
    if found and given and not np.isclose(found[0].size, given.size, atol=0):
        raise table.sheet.error(
            f"the unit is given as {given.name}, but {quote(text)} says {found[0].name}; leave "
            "unit= out, or pass unit='none' to keep the numbers as they are"
        )
    return found[0] if found else None


def _implied_unit(table: Records, column: int) -> Unit:
    """The one unit that the titles, or a column that names the quantity, speak of."""
    heading = _heading(table, column)
    texts = [_meaning(table, i, table.rows[0][i]) for i in table.matches(_QUANTITY)]
    found = {unit.size: unit for text in texts for unit in flow_units(text)}
    if not found and any(_says(_USGS_FLOW, text) for text in texts):
        return _CFS
    lines = [line for line in table.preamble if flow_units(line)]
    found = found or {unit.size: unit for line in lines for unit in flow_units(line)}
    has_own_unit = re.search(
        r"[(\[].*(/|\b(m|ft|cm|ha|ml|l|m3|m³|af|mgd|gpm)\b)|\b(mgd|gpm|m3|ml)\b",
        heading.lower().replace("_", " "),
    )
    is_doubtful = any(has_stray_multiple(line) or is_no_flow(line) for line in lines)
    if len(found) != 1 or has_own_unit or is_doubtful:
        _refuse_other_quantity(table, heading)
        raise table.sheet.error(
            f"the unit of {quote(heading)} is not stated; pass unit='cfs' for cubic feet a second, "
            "unit='cms' for cubic metres a second, another such as unit='l/s' or "
            "unit='US gal/min', or unit='none' if it is no flow"
        )
    return next(iter(found.values()))


def _refuse_other_quantity(table: Records, heading: str) -> None:
    """A water level must not pass for a flow because a unit of flow was given."""
    about = [
        line for line in table.preamble if re.search("(?i)param|variable|data.?type|content", line)
    ]
    is_flow = any(_says(_FLOW, line) or flow_units(line) for line in table.preamble)
    suspects = [heading] if is_flow or _says(_FLOW, heading) else [heading, *about]
    for text in suspects:
        has_other_unit = re.search(r"[(\[](m|cm|ft|ha)[)\]]", text)
        if has_other_unit or (_says(_NO_FLOW, text) and not _says(_FLOW, text)):
            raise table.sheet.error(
                f"{quote(text)} is no flow; to read it as it is, pass unit='none'"
            )
