"""Damaged files and odd options raise nothing but InputError."""

import contextlib
import random
import re
import zipfile
from io import BytesIO

import pytest

import popkit as pk
from tests.readers import test_census, test_disturbances, test_matrix_layouts, test_yearly
from tests.readers.files import CASES, quietly, zipped

PIECES = [
    *"01,,;|\t \n\n[]()\"'#%-:/.\\&$²٣\0\r",
    *[
        "0.5",
        "NA",
        "1e999",
        "-1",
        "9999",
        "99999999999999999999",
        "0000",
        "2001",
        "2001-02-03",
        "9999-12-31T23:59-23:00",
    ],
    *[
        "year",
        "date",
        "day",
        "time",
        "matU",
        "matF",
        "season",
        "spring",
        "fall",
        "cfs",
        "from",
        "to",
        "dead",
        "fate",
        "n",
        "Total",
        "c(",
        "---",
    ],
    "0001-01-01 00:00+23:00",
]
SHARED = [
    {"cells": "B2:D9"},
    {"cells": "2:"},
    {"decimal": ","},
    {"sheet": "a"},
    {"encoding": "utf-16"},
    {"header": 0},
    {"header": 2},
    {"header": 99},
    {"missing": [0, "a"]},
    {"where": {"A": "a"}},
]
OPTIONS = {
    pk.read_matrices: [
        *SHARED,
        {"where": {"from": "a"}},
        {"skip_bad": True},
        {"empty_as_zero": True},
        {"transpose": True},
    ],
    pk.read_disturbances: [
        *SHARED,
        *({"unit": unit} for unit in ("cms", "none")),
        *({"date": date} for date in ("A", ["A", "B"], ["A", "B", "C"])),
        *({"magnitude": size} for size in ("B", 1)),
        {"date_format": "%d/%m/%y"},
        {"time_zone": "Europe/Oslo"},
        {"kind": "series"},
    ],
    pk.read_counts: [
        *SHARED,
        {"first": "breeding"},
        {"year": "A"},
        {"breeding": "B", "nonbreeding": "C"},
    ],
    pk.read_presence: [*SHARED, {"absent": ""}, {"absent": "1"}, {"presence": "B"}],
    pk.read_census: [
        *SHARED,
        {"breaks": [2]},
        {"dead": 0},
        {"individual": ["A", "B"]},
        {"status": "D"},
        {"fate": "B"},
    ],
}


def samples(*groups):
    sources = (
        each[0] if isinstance(each, tuple) else each for group in groups for each in group.values()
    )
    return [
        each.encode() if isinstance(each, str) else each
        for each in sources
        if isinstance(each, str | bytes)
    ]


FILES = [path.read_bytes() for path in sorted(CASES.iterdir()) if path.suffix != ".json"]
SAMPLES = {
    pk.read_matrices: samples(
        test_matrix_layouts.NAMED, test_matrix_layouts.UNNAMED, test_matrix_layouts.SEVERAL
    ),
    pk.read_disturbances: samples(test_disturbances.DOWNLOADS, test_disturbances.ADVICE),
    pk.read_counts: samples(test_yearly.SPRING_FIRST, test_yearly.AUTUMN_FIRST, test_yearly.ADVICE),
    pk.read_presence: samples(test_yearly.PRESENCE),
    pk.read_census: samples(test_census.LAYOUTS, test_census.TABLES, test_census.ADVICE),
}


def damaged(rng, data):
    """A file with some of its words or lines changed; inside it, if it is a workbook."""
    if data.startswith(b"PK") and rng.random() < 0.7:
        book = zipfile.ZipFile(BytesIO(data))
        parts = {name: book.read(name) for name in book.namelist()}
        name = rng.choice([name for name in parts if re.search(r"sheet\d|content", name)])
        return zipped(parts | {name: damaged(rng, parts[name])})
    if data.startswith((b"PK", b"\xd0\xcf", b"\x1f\x8b")):
        changed = bytearray(data)
        for _ in range(rng.randint(1, 3)):
            changed[rng.randrange(len(data))] = rng.randrange(256)
        return bytes(changed)
    parts = re.findall(rb"[\w.]+|[^\w.]", data) if rng.random() < 0.7 else data.splitlines(True)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(parts) + 1)
        new = rng.choice([[], [rng.choice(PIECES).encode()], [rng.choice(parts or [b""])]])
        parts[at : at + rng.choice([0, 1, 1, 3])] = new
    return b"".join(parts)


def attempt(reader, seed):
    rng = random.Random(seed)
    data = damaged(rng, rng.choice(rng.choice([SAMPLES[reader], SAMPLES[reader], FILES])))
    options = {
        k: v for each in rng.sample(OPTIONS[reader], rng.randrange(3)) for k, v in each.items()
    }
    with contextlib.suppress(pk.InputError):
        result = quietly(reader, data, **options)
        for each in result.values() if isinstance(result, dict) else [result]:
            assert repr(each) and each.reading


@pytest.mark.parametrize("reader", OPTIONS, ids=lambda reader: reader.__name__)
def test_damaged_files(reader):
    for seed in range(200):
        attempt(reader, seed)


def test_lines_of_one_length_whose_columns_do_not_line_up():
    assert len(quietly(pk.read_matrix, "  a  b\t\na 1   0\nb  0  1\n").stages) == 2
