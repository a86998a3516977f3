import datetime

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import popkit as pk
from tests.readers.test_matrices import workbook

DATES = [datetime.date(2020, 1, day) for day in (10, 11, 12, 13, 14, 15)]
FLOWS = [1.5, 8, 1200.25, 2, 5, 1]
NAN = np.nan


def gauge(spelling="%Y-%m-%d", header="date,flow (m3/s)"):
    return "\n".join([header, *(f"{d:{spelling}},{q}" for d, q in zip(DATES, FLOWS, strict=True))])


GAUGES = {
    **{
        s: gauge(s)
        for s in (
            "%Y-%m-%d",
            "%d/%m/%Y",
            "%m/%d/%Y",
            "%d.%m.%Y",
            "%d-%b-%Y",
            '"%B %d, %Y"',
            "%Y%m%d",
            "%Y-%m-%dT00:00:00Z",
        )
    },
    "titles and totals": "Mill Creek, by year\n\n"
    + gauge(header=" Date ,DISCHARGE_CMS")
    + "\nTotal,1217.75\nChecked by us\n",
    "the unit in a title": "Flows in cubic metres per second\n" + gauge(header="date,value"),
    "the unit under the header": gauge(header="date,flow\n,m³/s"),
    "decimal commas": gauge()
    .replace(",", ";")
    .replace(".", ",")
    .replace("1200", "1.200")
    .encode("utf-16"),
    "a column of units": "site,time,value,unit_of_measure\n"
    + "".join(f"a,{line},m^3/s\n" for line in gauge().splitlines()[1:]),
    "newest first": "\n".join([gauge().splitlines()[0], *gauge().splitlines()[:0:-1]]),
    "three date columns": gauge("%Y,%m,%d", "year,month,day,q_cms"),
    "xlsx": workbook(
        notes=[["About"]], data=[["Date", "Flow m3/s"], *zip(DATES, FLOWS, strict=True)]
    ),
}


@pytest.mark.parametrize("source", GAUGES.values(), ids=GAUGES)
def test_a_series_gives_one_event_for_each_spell(source):
    record = pk.read_disturbances(source)
    assert record.events(5).tolist() == [[2, 1200.25], [4, 5]]
    assert record.date_of(2) == DATES[2]


def test_a_usgs_daily_download():
    rows = [
        f"USGS\t0950\t{d}\t{q}\tA" for d, q in zip(DATES, [1, 500, "Ice", 600, 700, 1], strict=True)
    ]
    text = "\n".join(
        [
            "# comments",
            "agency_cd\tsite_no\tdatetime\t77_00060_00003\t77_00060_00003_cd",
            "5s\t15s\t20d\t14n\t10s",
            *rows,
        ]
    )
    with pytest.warns(pk.DataWarning, match="row 6"):
        record = pk.read_disturbances(text)
    assert_allclose(record.events(5), [[1, 14.1584233], [4, 19.8217926]])  # the gap ends a spell
    with pytest.raises(pk.InputError, match="mixes sites"):
        pk.read_disturbances(text.replace("0950", "0951", 1))
    with pytest.raises(pk.InputError, match="mixes sites"):
        pk.read_disturbances("river,date,flow_cms\nA,2001-01-01,10\nB,2001-03-01,20\n")


def test_lists_of_events_and_options():
    assert pk.read_disturbances("day,magnitude\n30,2\n0,7\n", "none").events().tolist() == [
        [0, 7],
        [30, 2],
    ]
    either = "date,flow\n01/02/2020,100\n01/03/2020,100\n"
    assert pk.read_disturbances(either, "cms", day_first=True).days.tolist() == [0, 29]
    assert_allclose(
        pk.read_disturbances(either, "cfs", day_first=False).events(),
        [[0, 2.8316847], [1, 2.8316847]],
    )
    assert (
        len(pk.read_disturbances(gauge("%d/%m/%y"), date_format="%d/%m/%y", kind="events").events())
        == 6
    )


@pytest.mark.parametrize(
    ("read", "words"),
    [
        (lambda: pk.read_disturbances(gauge(header="date,flow")), "unit='cfs'"),
        (lambda: pk.read_disturbances(gauge(), "cfs"), "says m3.s"),
        (lambda: pk.read_disturbances("time,value,unit\n2020-01-01,3,ft\n", "cfs"), "in 'ft'"),
        (lambda: pk.read_presence("year,absent\n1990,1\n"), "1 may mean absent"),
        (lambda: pk.read_disturbances("date,cfs\n01/02/2020,1\n"), "row 2.*day_first"),
        (lambda: pk.read_disturbances(gauge("%d/%m/%y")), "century"),
        (lambda: pk.read_disturbances("date,cfs\n2020-02-30,1\n"), "not a date"),
        (lambda: pk.read_disturbances(gauge().replace("1.5", "1,5")), "row 2.*splitting"),
        (lambda: pk.read_disturbances(gauge().replace("-15", "-14")), "twice"),
        (lambda: pk.read_disturbances(gauge()).events(), "threshold"),
        (lambda: pk.read_counts("year,breeding,nonbreeding\n1990,1,2\n"), "first="),
        (lambda: pk.read_counts("year,spring,autumn\n1990,1,2\n1990,1,2\n"), "already on row 2"),
        (lambda: pk.read_counts('year,spring,autumn\n1990,"1,200",2\n'), "decimal="),
        (lambda: pk.read_counts("year,spring,autumn\n1990,1,\n"), "no counts"),
        (lambda: pk.read_presence("year,present\n1990,maybe\n"), "row 2, column 'present'"),
        (lambda: pk.read_presence("year,present\n1990,-\n"), "absent or not surveyed"),
    ],
)
def test_problems_are_named(read, words):
    with pytest.raises(pk.InputError, match=words):
        read()


@pytest.mark.parametrize(
    ("source", "first"),
    [
        ("year,spring,autumn\n1990,10,20\n1991,11,21\n1993,13,23\n", None),
        ("year, fall, spring\n1990, 20, 10\n1993, 23, 13\n1991, 21, 11\n", None),
        (
            "Year;Non-breeding;Breeding count\n1990;20;10\n1991;21;11\n1992;NA;\n1993;23;13\n",
            "breeding",
        ),
        ('"year" "spring" "autumn"\n"1" 1990 10 20\n"2" 1991 11 21\n"3" 1993 13 23\n', None),
        (
            "year,season,count\n"
            + "".join(f"{1990 + i},spring,1{i}\n{1990 + i},autumn,2{i}\n" for i in (0, 1, 3)),
            None,
        ),
    ],
)
def test_each_spring_is_paired_with_the_autumn_before(source, first):
    counts = pk.read_counts(source, first)
    assert_array_equal(
        [counts.years, counts.nonbreeding, counts.breeding],
        [range(1989, 1994), [NAN, 20, 21, NAN, 23], [10, 11, NAN, 13, NAN]],
    )


def test_a_saved_simulation_reads_back(tmp_path):
    run = pk.SeasonalRicker(2, 227, -0.051, -84.5).simulate()
    for name in ("run.csv", "run.xlsx"):
        counts = pk.read_counts(pk.save_table(run, tmp_path / name))
        assert_allclose(
            [counts.nonbreeding, counts.breeding], [run.nonbreeding, run.breeding], rtol=1e-14
        )


@pytest.mark.parametrize(
    "marks", [("1", "0", "NA"), ("Yes", "no", ""), ("TRUE", "FALSE", "?"), ("1.0", "0.0", "nan")]
)
@pytest.mark.parametrize("separator", [",", ", ", ";", "\t"])
def test_presence(marks, separator):
    rows = [("YEAR", "Plants"), *zip(("1990", "1993", "1991"), marks, strict=True)]
    record = pk.read_presence("\n".join(map(separator.join, rows)))
    assert_array_equal([record.years, record.presence], [range(1990, 1994), [1, NAN, NAN, 0]])
