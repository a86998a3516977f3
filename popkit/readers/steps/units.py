"""Units of flow, by one rule: an optional multiple, a volume, and a time to divide it by."""

import re
import unicodedata
from typing import NamedTuple

_CUBIC_FOOT = 0.3048**3
_METRE = "met(?:re|er)s?"
_LITRE = "lit(?:re|er)s?"
#: Cubic metres in each volume.
_VOLUMES = {
    rf"m ?3|cubic {_METRE}|cu ?m|cbm": 1.0,
    r"(?:ft|feet) ?3|cubic f(?:ee|oo)?t|cu ?ft": _CUBIC_FOOT,
    rf"l|{_LITRE}|dm ?3": 1e-3,
    "cm ?3": 1e-6,
    rf"kl|kilo{_LITRE}": 1.0,
    rf"ml|mega{_LITRE}|dam ?3": 1e3,
    rf"gl|giga{_LITRE}|hm ?3|mcm": 1e6,
    r"km ?3": 1e9,
    r"ac(?:re)? ?f(?:ee|oo)?t|af": 43_560 * _CUBIC_FOOT,
    r"us gal(?:lon)?s?": 3.785411784e-3,
    r"(?:uk|imp|imperial) gal(?:lon)?s?": 4.54609e-3,
}
#: Seconds in each time.
_TIMES = {
    "s|secs?|seconds?|seg": 1.0,
    "min|minutes?": 60.0,
    "h|hrs?|hours?": 3600.0,
    "d|days?": 86_400.0,
    "wk|weeks?": 7 * 86_400.0,
    "a|y|yr|years?|annum": 365.25 * 86_400,
}
_MULTIPLES = {"hundreds?": 1e2, "thousands?": 1e3, "millions?|mio": 1e6, "billions?": 1e9}
_SHORT_FORMS = {
    "kcfs": "thousand ft3/s",
    "cfs|cusecs?": "ft3/s",
    "cms|cumecs?": "m3/s",
    "lps|ls(?=-1)": "l/s",
    "mld": "ml/d",
    "gpm": "gal/min",
    "mgd": "million gal/d",
}
_VOLUME = "|".join(_VOLUMES)
_RATE = re.compile(
    rf"(?<![a-z])({_VOLUME})(?: ?/ ?| per | |(?<=3))({'|'.join(_TIMES)})(?: ?-? ?1\b)?(?![a-z])"
)
#: A flow that is divided by something more, transformed, or a depth: no multiple makes it m³/s.
_NO_FLOW = re.compile(
    rf"(?<![a-z])(log|ln\b|sqrt|mm\b|(k?m|mi) ?-?2\b|/ ?ha\b|per (square|sq|ha)\b|({_VOLUME})"
    r"( ?/ ?| per | )(mo|mon|month|\d+ ?(min|h|d)\w*)\b)"
)


class Unit(NamedTuple):
    """A unit as it was written, and its size in m³/s."""

    name: str
    size: float


#: For magnitudes that are not flows, and are kept as they are.
NO_UNIT = Unit("none", 1.0)


def _plain(text: str) -> str:
    """One spelling of "m³ s⁻¹", "m^3/s", "M3_S" and the like."""
    text = re.sub("10([²³⁴⁵⁶⁷⁸⁹])", r"10^\1", text[:2000].replace("Â", ""))
    text = re.sub(r"(?<![a-zA-Z])m[lL](?= ?/ ?(s|min))", "cm3", text)  # milli, and not mega
    text = unicodedata.normalize("NFKC", text).lower().replace("−", "-").replace("**", "^")
    text = re.sub(r"\b10\^(\d)|\b1e\+?0?(\d)", lambda m: f"{10 ** int(m[1] or m[2])} ", text)
    text = re.sub(r"(?<=\d)[, ](?=000\b)", "", text)
    text = re.sub(r"\bm[?\ufffd](?=/)", "m3", text)  # a ³ that was lost in another encoding
    text = re.sub(r"[\^{}$]|</?sup>", "", text)
    text = re.sub(r"(?:[\s_·*]|(?<!\d)\.|\.(?!\d)|-(?!\d))+", " ", text)
    for short, full in _SHORT_FORMS.items():
        text = re.sub(rf"(?<![a-z])(?:{short})(?![a-z])", full, text)
    return text


def _look_up(table: dict[str, float], name: str) -> float:
    return next(size for pattern, size in table.items() if re.fullmatch(pattern, name))


def flow_units(text: str) -> list[Unit]:
    """Every different unit of flow that `text` names."""
    plain, found = _plain(text), {}
    for match in _RATE.finditer(plain):
        size = _look_up(_VOLUMES, match[1]) / _look_up(_TIMES, match[2])
        name = f"{match[1]}/{match[2]}"
        if (multiple := _multiple(plain[: match.start()], plain[match.end() :])) != 1:
            name, size = f"{multiple:,.10g} {name}", multiple * size
        found[size] = Unit(name, size)
    return list(found.values())


def _multiple(before: str, after: str) -> float:
    """The 1000 of "1000 cfs", "thousands of cfs" or "cfs x 1000"."""
    amount = rf"(10+|0\.0*1|{'|'.join(_MULTIPLES)})"
    match = re.search(rf"(?<![\w.]) ?x? ?{amount}(?:'?s)?(?: of| x)?[ (]*$", before[-40:])
    match = match or re.match(rf"[ ,()]*(?:[x×]|in) ?{amount}\b", after)
    if not match:
        return 1.0
    return float(match[1]) if match[1][0].isdigit() else _look_up(_MULTIPLES, match[1])


def has_stray_multiple(text: str) -> bool:
    """Whether `text` has a "thousand", or the like, that `flow_units` could not place."""
    plain = _plain(text)
    amount = rf"(?<![\w.])(1000+|000s?|{'|'.join(_MULTIPLES)})\b|[/x×] ?10+\b|\b10-\d"
    rates = _RATE.finditer(plain)
    is_placed = any(_multiple(plain[: m.start()], plain[m.end() :]) != 1 for m in rates)
    return bool(re.search(amount, plain)) and not is_placed


def is_no_flow(text: str) -> bool:
    """Whether `text` gives a unit that cannot be turned into m³/s, such as mm/day or log cfs."""
    return bool(_NO_FLOW.search(_plain(text)))
