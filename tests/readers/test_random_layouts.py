"""Random values, written in random layouts, come back as they were or are clearly refused."""

import datetime
import gzip
import random

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import popkit as pk
from tests.readers.files import quietly, workbook, zipped

STAGES = [
    ["seed", "seedling", "rosette", "bolter", "dormant", "old"],
    [f"Age {i}" for i in range(6)],
    ["0-5 cm", "5-10 cm", "10-20 cm", "20-40 cm", "40-80 cm", "> 80 cm"],
    ["œuf", "jeune âge", "J2", "sub-adult", "adult, small", "adult (large)"],
    [str(age) for age in (1, 2, 3, 4, 5, 6)],
]


def saved(rng, rows, may_indent=False):
    """Rows of strings and floats, as some program might save them."""
    rows = [
        [title]
        for title in rng.sample(["Our survey", "Spring 2019", "Checked: yes"], rng.randrange(3))
    ] + rows
    rows += rng.choice([[], [[], ["Source: our notebooks"]]])
    if rng.random() < 0.05:
        indent = [None] * (rng.randrange(3) if may_indent else 0)
        return workbook(data=[indent + row for row in rows])
    separator = rng.choice(",;\t| ")
    mark = rng.choice(".,") if separator in ";\t" else "."
    quotes_all, width = rng.random() < 0.3, rng.choice([0, max(map(len, rows))])

    def text(cell):
        if not isinstance(cell, str):
            return repr(cell).replace(".", mark)
        return (
            f'"{cell}"'
            if quotes_all or separator in cell or (separator == " " and not cell)
            else cell
        )

    padding = [] if separator == " " else [""] * width
    lines = [separator.join([*map(text, row), *padding[len(row) :]]) for row in rows]
    data = (
        rng.choice(["\n", "\r\n", "\n\n"])
        .join(lines)
        .encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"]))
    )
    return rng.choice([bytes, bytes, gzip.compress, lambda each: zipped({"a.csv": each})])(data)


def a_matrix(rng):
    size = rng.randint(2, 6)
    values = [0, 0, 0, 1, 2, 0.5, 0.125, 1e-7, 2038, 17.25, round(rng.random(), 4)]
    matrix = np.array(rng.choices(values, k=size**2), float).reshape(size, size)
    matrix[1, 0] = 0.25
    names = rng.choice(STAGES)[:size]
    frame = pd.DataFrame(matrix, names, names)
    printed = [
        lambda: np.array2string(matrix, max_line_width=rng.choice([30, 75])) + "\n",
        lambda: f"A = {matrix!r}\n",
        lambda: (
            "A = ["
            + rng.choice([";", ";\n", "\n"]).join(" ".join(map(str, r)) for r in matrix)
            + "];"
        ),
        lambda: frame.to_string(line_width=rng.choice([None, 40]), float_format=str),
        lambda: frame,
    ]
    if rng.random() < 0.35:
        return rng.choice(printed)(), matrix
    has_header, has_labels = rng.random() < 0.7, rng.random() < 0.7
    if names[0] == "1":
        has_labels = has_header
    order = rng.sample(range(size), size) if has_header and has_labels else range(size)
    is_whole = rng.random() < 0.5
    cells = [[int(x) if is_whole and x % 1 == 0 else x for x in row] for row in matrix.tolist()]
    rows = [[names[i], *cells[i]] if has_labels else cells[i] for i in order]
    if has_header:
        rows.insert(0, [rng.choice(["", "stage", "to \\ from"]), *names] if has_labels else names)
    rows += rng.choice([[], [], [["lambda", 1.05]], [[], ["n", 40]]])
    return saved(rng, rows, may_indent=True), matrix


def a_river(rng):
    start = datetime.datetime(rng.randint(1900, 2030), rng.randint(1, 12), rng.randint(1, 28))
    days = sorted(rng.sample(range(1, rng.choice([30, 4000])), rng.randint(1, 25)))
    dates = [start + datetime.timedelta(day) for day in [0, *days]]
    flows = [round(rng.lognormvariate(2, 2), rng.randint(0, 3)) for _ in dates]
    unit, size = rng.choice([("m3/s", 1), ("cfs", 0.3048**3), ("L/s", 1e-3), ("ML/day", 1 / 86.4)])
    spelling = rng.choice(
        ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d %b %Y", "%Y%m%d", "%Y-%m-%d %H:%M", None]
    )
    parts = {"Year": "%Y", "Month": rng.choice(["%m", "%b"]), "Day": "%d"}
    columns = {
        name: [f"{d:{code}}" for d in dates]
        for name, code in ({"Date": spelling} if spelling else parts).items()
    }
    place = rng.choice(["heading", "title", "column"])
    columns[f"Discharge ({unit})" if place == "heading" else "Discharge"] = flows
    others = {"site_no": "0950", "Stage (m)": 2.5, "Quality": "A", "temperature": 11}
    columns |= {
        name: [others[name]] * len(dates) for name in rng.sample(list(others), rng.randrange(4))
    }
    if place == "column":
        columns["unit"] = [unit] * len(dates)
    names = rng.sample(list(columns), len(columns))
    rows = [[columns[name][i] for name in names] for i in range(len(dates))][:: rng.choice([1, -1])]
    title = [[f"Flows in {unit}"]] if place == "title" else []
    return saved(rng, [*title, names, *rows]), [[0, *days], size * np.array(flows)]


def some_counts(rng):
    years = range(first := rng.randint(1950, 2020), first + rng.randint(2, 12))
    counts = {
        name: [rng.choice([0, 7, 1990, 2001, 52.5, rng.randint(1, 900)]) for _ in years]
        for name in ("Spring", "Autumn")
    }
    seasons = rng.sample(list(counts), 2)
    layouts = [
        [["Year", *seasons], *([y, *(counts[s][i] for s in seasons)] for i, y in enumerate(years))],
        [
            ["Season", "Year", "N"],
            *([s, y, counts[s][i]] for s in seasons for i, y in enumerate(years)),
        ],
        [[rng.choice(["", "Season", "Year"]), *years], *([s, *counts[s]] for s in seasons)],
    ]
    wanted = [
        range(first - 1, years.stop),
        [np.nan, *counts["Autumn"]],
        [*counts["Spring"], np.nan],
    ]
    return saved(rng, rng.choice(layouts)), wanted


def a_presence(rng):
    years = range(first := rng.randint(1950, 2020), first + rng.randint(2, 12))
    present, absent = rng.choice([(1, 0), ("yes", "no"), ("X", 0), (14, 0), ("TRUE", "FALSE")])
    values = [1, *rng.choices([1, 0, np.nan], k=len(years) - 1)]
    cells = [{1: present, 0: absent}.get(value, "NA") for value in values]
    rows = [["Year", *years], ["Aster", *cells]]
    return saved(rng, rng.choice([rows, list(map(list, zip(*rows, strict=True)))])), [years, values]


def a_census(rng):
    years, rows = range(2001, 2001 + rng.randint(2, 5)), []
    for tag in range(1, rng.randint(3, 9)):
        life = [
            "size 1",
            *rng.choices(["size 1", "big", "NA"], k=rng.randrange(len(years))),
            "dead",
        ]
        rows.append([rng.choice([tag, f"p{tag}"]), *(life + ["NA"] * 5)[: len(years)]])
    long = [[row[0], year, row[1 + i]] for row in rows for i, year in enumerate(years)]
    wanted = sorted((str(tag), year, stage) for tag, year, stage in long if stage != "NA")
    layouts = [[["Tag", "Year", "Stage"], *rng.sample(long, len(long))], [["Tag", *years], *rows]]
    return saved(rng, rng.choice(layouts)), wanted


def check_census(census, wanted):
    rows = zip(map(str, census["individual"]), census["year"], census["stage"], strict=True)
    assert sorted(row for row in rows if row[2] != "missing") == wanted


KINDS = {
    "matrix": (a_matrix, pk.read_matrix, lambda m, wanted: assert_array_equal(m.matrix, wanted)),
    "river": (
        a_river,
        pk.read_disturbances,
        lambda r, w: assert_allclose([r.days, r.magnitudes], w),
    ),
    "counts": (
        some_counts,
        pk.read_counts,
        lambda c, w: assert_array_equal([c.years, c.nonbreeding, c.breeding], w),
    ),
    "presence": (
        a_presence,
        pk.read_presence,
        lambda p, w: assert_array_equal([p.years, p.presence], w),
    ),
    "census": (a_census, pk.read_census, check_census),
}


def outcome(kind, seed):
    """ "right", "refused" with an option to try, "unclear" without one, or "misread"."""
    write, read, check = KINDS[kind]
    source, wanted = write(random.Random(seed))
    try:
        check(quietly(read, source), wanted)
    except pk.InputError as error:
        return "refused" if "=" in str(error) else "unclear"
    except AssertionError:
        return "misread"
    return "right"


@pytest.mark.parametrize("kind", KINDS)
def test_random_layouts(kind):
    outcomes = {seed: outcome(kind, seed) for seed in range(150)}
    assert {seed: each for seed, each in outcomes.items() if each in ("misread", "unclear")} == {}
    assert list(outcomes.values()).count("right") >= 135
