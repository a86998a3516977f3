import datetime

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import popkit as pk
from tests.readers.files import CASES, following, quietly, workbook

DATES = [datetime.date(2020, 1, day) for day in (10, 11, 12, 13, 14, 15)]
FLOWS = [1.5, 8, 1200.25, 2, 5, 1]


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
        (lambda: pk.read_disturbances("date,cfs\n01/02/2020,1\n"), "row 2.*day_first"),
        (lambda: pk.read_disturbances(gauge("%d/%m/%y")), "century"),
        (lambda: pk.read_disturbances("date,cfs\n2020-02-30,1\n"), "not a date"),
        (lambda: pk.read_disturbances(gauge().replace("1.5", "1,5")), "row 2.*splitting"),
        (lambda: pk.read_disturbances(gauge().replace("-15", "-14")), "twice"),
        (lambda: pk.read_disturbances(gauge()).events(), "threshold"),
    ],
)
def test_problems_are_named(read, words):
    with pytest.raises(pk.InputError, match=words):
        read()


def lines(template, head, values=FLOWS):
    """The six days in another layout: {d} is the date, {q} the flow and {h} a water level."""
    rows = [
        template.format(d=d, q=q, h=2 + i / 10, i=i)
        for i, (d, q) in enumerate(zip(DATES, values, strict=True))
    ]
    return "\n".join([head, *rows]) + "\n"


CFS = [q / 0.3048**3 for q in FLOWS]
FRAME = pd.DataFrame({"flow_cms": FLOWS}, pd.DatetimeIndex(DATES))
STATIONS = lines("A1,{d},{q}", "Station Number,Date,Flow (m3/s)") + lines("B2,{d},{h}", "")
DOWNLOADS = {
    "dataRetrieval": lines(
        '"USGS","0950",{d},{q},"A",{h},"A"',
        (
            '"agency_cd","site_no","Date","X_00060_00003","X_00060_00003_cd",'
            '"X_00065_00003","X_00065_00003_cd"'
        ),
        CFS,
    ),
    "dataretrieval": lines(
        "{d} 00:00:00+00:00,{q},A,0950", "datetime,00060_Mean,00060_Mean_cd,site_no", CFS
    ),
    "USGS codes that lost their zeros": lines(
        "{d},60,{q}\n{d},65,{h}", "time,parameter_code,value", CFS
    ),
    "USGS peaks from R": lines(
        "{d},NA,{q},{h},{d:%Y}", "peak_dt,peak_tm,peak_va,gage_ht,year_last_pk", CFS
    ),
    "renamed columns under USGS's notes": lines(
        "{d}\t{q}\t{h}",
        "# 00060 Discharge, cubic feet per second\n# 00065 Gage height, feet\nDate\tFlow\tGH",
        CFS,
    ),
    "Canada, real time": lines(
        "05AA004,{d}T00:00:00-07:00,{h},,,1,{q},,,1",
        (
            " ID,Date,Water Level / Niveau d'eau (m),Grade,Symbol / Symbole,QA/QC,"
            "Discharge / Débit (cms),Grade,Symbol / Symbole,QA/QC"
        ),
    ),
    "Canada, with a disclaimer": lines(
        "05AA004,1,{d:%Y/%m/%d},{q},B",
        (
            "Daily Discharge (m3/s) (PARAM = 1) and Daily Water Level (m) (PARAM = 2)\n ID,"
            "PARAM,Date,Value,SYM"
        ),
    )
    + "\nDISCLAIMER\nIn no event, shall we be liable\n",
    "tidyhydat, real time": lines(
        "08MF005,{d},Level,{h},m\n08MF005,{d},Flow,{q},m3/s",
        "STATION_NUMBER,Date,Parameter,Value,Unit",
    ),
    "England": lines(
        "http://x/a-flow-m-86400-m3s-qualified,{d}T00:00:00,{d},{q},Complete,Good,",
        "measure,dateTime,date,value,completeness,quality,qcode",
    ),
    "NRFA with flags": lines(
        "{d},{q},", "file,timestamp,2024-02-01T10:00:00\ndataType,units,m3/s\ndata,last,2020-01-15"
    ).replace("8,", "8,E"),
    "Sweden": lines(
        "{d};{q};G;;;Notes",
        (
            "Stationsnamn;StationsId\nABISKO;2357\n\nParameternamn;Enhet\nVattenföring "
            "(Dygn);m³/s\n\nDatum (svensk sommartid);Vattenföring (Dygn);Kvalitet;;"
        ),
    ),
    "Germany": lines("{d:%d.%m.%Y};{q};{h}", "Datum;Abfluss [m³/s];Wasserstand [m]")
    .replace("1.5", "1,5")
    .replace(".25", ",25"),
    "France": lines(
        "{d}T00:00:00.000Z,{q},16,20", '"Date (TU)","Valeur (en m³/s)","Statut","Qualification"'
    ),
    "Australia": lines(
        "{d}T00:00:00.000+10:00,{q},10",
        (
            "#Station Long Name,Wattle\n#Parameter Type Name,Water Course Discharge\n#Unit,"
            "cumec\n#Timestamp,Value,Quality Code"
        ),
    ),
    "California": lines(
        "AMF,D,41,{d:%Y%m%d} 0000,{q},,CFS",
        "STATION_ID,DURATION,SENSOR_NUMBER,DATE TIME,VALUE,DATA_FLAG,UNITS",
        CFS,
    ),
    "GRDC, its ³ lost": lines(
        "{d};--:--; {q}",
        "# Catchment area (km²): 160\n# Unit of measure: m\ufffd/s\nYYYY-MM-DD;hh:mm; Value",
    ),
    "LamaH": lines("{d:%Y;%m;%d};{q};0", "# m3/s\nYYYY;MM;DD;qobs;ckhs"),
    "CAMELS-GB": lines(
        "{d},3.1,0.4,{q}", "date,precipitation,discharge_spec (mm/day),discharge_vol (m3 s-1)"
    ),
    "flow and level in a column of any name": lines(
        "{d},Q,{q}\n{d},H,{h}", "# cms\ndate,kind,value"
    ),
    "parts with a prefix": lines("{d:%Y,%m,%d},{q}", "obs_year,obs_month,obs_day,cms"),
    "month names": lines("{d:%d,%B,%Y},{q}", "Day,Month,Year,Q (m3/s)"),
    "day of the year": lines("{d:%Y,%j},{q}", "Year,Julian day,Q (m3/s)"),
    "a water year as well": lines("2021,{d:%Y,%m,%d},{q}", "water year,year,month,day,Q (m3/s)"),
    "unknown names": lines("{d},{q}", "päivä,virtaama m3/s"),
    "no header, packed dates": lines("{d:%Y%m%d} {q}", "% flow in m3/s"),
    "R's mangled names": lines('"{i}",{d},{q}', '"","Date","Flow..m3.s."'),
    "two units": lines("{d},{q},m3/s", "date,value,unit").replace("8,m3/s", "8000,l/s"),
    "thousands": lines("{d},{q}", "date,flow (1000 l/s)"),
    "a row that is there twice": gauge() + "\n2020-01-15,1",
    "files joined end to end": gauge().replace("\n2020-01-13", "\ndate,flow (m3/s)\n2020-01-13"),
    "a summary below": gauge() + "\n\nMean,202.9\nMax,1200.25\nSource:,USGS\n",
    "Markdown": lines("| {d} | {q} |", "| Date | Flow (m³/s) |\n|---|---|"),
    "a DataFrame": FRAME,
    "a Series": FRAME["flow_cms"],
    "a DataFrame in a zone": FRAME.tz_localize("America/Denver").reset_index(names="when"),
    "a DataFrame of periods": FRAME.to_period("D"),
}


@pytest.mark.parametrize("source", DOWNLOADS.values(), ids=DOWNLOADS)
def test_downloads(source):
    record = quietly(pk.read_disturbances, source)
    assert_allclose(record.magnitudes, FLOWS)
    assert (record.days.tolist(), record.start) == (
        [0, 1, 2, 3, 4, 5],
        datetime.datetime(2020, 1, 10),
    )


ADVICE = {
    "two stations": (STATIONS, "where"),
    "two places": (STATIONS.replace("Station Number", "place"), "where"),
    "two places, day by day": (lines("A,{d},{q}\nB,{d},{h}", "place,date,cms"), "where"),
    "a station in each column": (
        lines("{d},{q},{h}", "# m3/s\ndate,09503700,09504000"),
        "magnitude",
    ),
    "two statistics": (
        lines("{d},00003,{q}\n{d},00001,{h}", "time,statistic_id,flow_cms"),
        "where",
    ),
    "codes with no legend": (
        lines("{d},47,{q}\n{d},46,{h}", "Date,Parameter,Value (cms)"),
        "where",
    ),
    "original and calculated": (
        lines("{d};{q};{h};-999", "# Unit: m³/s\nYYYY-MM-DD;Original;Calculated;Flag"),
        "magnitude",
    ),
    "no header, two columns": (lines("{d},{q},{h}", "# m3/s"), "magnitude"),
    "no unit": (lines("{d},{q}", "date,flow", CFS), "unit"),
    "two-digit years": (gauge("%d/%m/%y"), "date_format"),
    "two-digit years and a time": (gauge("%d-%b-%y %I:%M %p"), "date_format"),
    "a code": (gauge() + "\n2020-01-16,M", "missing"),
    "two codes": (gauge() + "\n2020-01-16,M\n2020-01-17,<0.01", "missing missing"),
    "nines": (gauge() + "\n2020-01-16,99999", "missing"),
    "notes with no heading": (gauge().replace(",8", ",8,estimated"), "cells"),
    "a second table": (gauge() + "\n\ndate,level (m)\n2020-01-10,2", "cells"),
    "a year and a day": (lines("{d:%Y,%j},{q}", "year,day,cms"), "date"),
    "two sheets": (
        workbook(**dict.fromkeys("ab", [["date", "cms"], *zip(DATES, FLOWS, strict=True)])),
        "sheet",
    ),
}


@pytest.mark.parametrize(("source", "options"), ADVICE.values(), ids=ADVICE)
def test_the_advice_of_a_refusal_works(source, options):
    record = following(pk.read_disturbances, source, options)
    assert_allclose(record.magnitudes, FLOWS)
    assert (record.days.tolist(), record.start) == (
        [0, 1, 2, 3, 4, 5],
        datetime.datetime(2020, 1, 10),
    )


@pytest.mark.parametrize(
    "source",
    [
        gauge(header="date,water level"),
        gauge(header="date,value (m)"),
        gauge(header="date,runoff (mm/day)"),
        gauge(header="date,flow (l/s/km2)"),
        gauge(header="date,log flow (cfs)"),
        gauge(header="date,flow (m3/month)"),
        gauge(header="#parametertype_name,Water Course Level\n#Timestamp,Value"),
        lines(
            "2.0,{d},{q}", "Discharge (m3/s) (PARAM = 1), Level (m) (PARAM = 2)\nparam,date,value"
        ),
        lines("{d},level,{q}", "date,type,value"),
        lines("{d};{q};HIXnJ", "date_obs;resultat_obs;grandeur_hydro"),
        gauge(header="date,flow (m3/15 min)"),
        lines("{d},Level,{q}", "Date,Parameter,Value"),
        lines("{d},{q},ft", "time,value,unit_of_measure"),
        lines("{d}\t{q}", "datetime\t77_00065_00003"),
    ],
    ids=lambda source: source[:40],
)
@pytest.mark.parametrize("unit", [None, "cms"])
def test_what_is_no_flow_is_never_taken_for_one(source, unit):
    assert following(pk.read_disturbances, source, "unit", unit=unit).magnitudes.tolist() == FLOWS


def test_general_options():
    text = "x,y\n1,2\n" + lines("{i},{d},{q},{h}", "n,when,what,else") + "9,end,of,file\n"
    for options in (
        {"header": 3, "cells": "1:9", "date": "when", "magnitude": "what"},
        {"cells": "B4:C9"},
        {"cells": "A4:D9", "header": 0, "date": "B", "magnitude": "C"},
    ):
        assert pk.read_disturbances(text, "cms", **options).magnitudes.tolist() == FLOWS
    both = pk.read_disturbances(STATIONS, kind="events", where={"station number": ["a1", "B2"]})
    assert len(both.days) == 12
    with pytest.raises(pk.InputError, match="no row has 'C3'; there are 'A1', 'B2'"):
        pk.read_disturbances(STATIONS, where={"Station Number": "C3"})
    numbered = STATIONS.replace("A1", "0950").replace("B2", "0951")
    assert (
        pk.read_disturbances(numbered, where={"Station Number": 950}).magnitudes.tolist() == FLOWS
    )


@pytest.mark.parametrize(
    ("note", "code", "is_missing"),
    [
        ("Missing values are indicated by -999.000", "-999", True),
        ("9999 = no data", "9999.0", True),
        ("NODATA_value 99", "99", True),
        ("gaps are coded as 0", "0", True),
        ("Missing days: 12", "12", False),
        ("Number of missing values: 99", "99", False),
    ],
)
def test_missing_codes_that_the_file_declares(note, code, is_missing):
    record = quietly(pk.read_disturbances, f"# {note}\n{gauge()}\n2020-01-16,{code}", "none")
    assert len(record.days) == (6 if is_missing else 7)


def test_a_dry_day_is_a_flow():
    assert pk.read_disturbances(gauge().replace(",8", ",0")).magnitudes[1] == 0


def test_a_series_needs_more_than_four_short_waits_in_five():
    days = "day,cms\n0,1\n1,1\n2,1\n3,1\n4,1\n9,1\n"
    assert not pk.read_disturbances(days).is_series
    assert pk.read_disturbances(days + "10,1\n").is_series


def test_real_nines_can_be_kept():
    assert (
        pk.read_disturbances(gauge().replace("1200.25", "999") + "\n2020-01-16,400").days[-1] == 6
    )
    assert pk.read_disturbances(gauge() + "\n2020-01-16,9999", missing=[]).magnitudes[-1] == 9999
    assert pk.read_disturbances(gauge() + "\n2020-01-16,999").magnitudes[-1] == 999


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("date,time", ["2020-01-10,12:30 AM", "2020-01-10,12:30 PM", "2020-01-10,6:00 pm"]),
        ("date", ["1/10/2020 12:30 AM", "1/10/2020 12:30 PM", "1/10/2020 6:00 PM"]),
        ("date,time", ["2020-01-10,30", "2020-01-10,1230", "2020-01-10,1800"]),
        ("year,month,day,hour,minute", ["2020,1,10,0,30", "2020,1,10,12,30", "2020,1,10,18,0"]),
        ("date,tz", ["2020-01-10 00:30,-05:00", "2020-01-10 13:30,-04:00", "2020-01-10 18:00,-5"]),
        ("date", ["43840.0208333", "43840.5208333", "43840.75"]),
        ("date", ["202001100030", "202001101230", "202001101800"]),
        ("date", ["2020-01-10T00:30-05:00", "2020-01-10T13:30-04:00", "2020-01-10T19:00-04:00"]),
        ("date", ["2020-01-10 00:30 CET", "2020-01-10 13:30 CEST", "2020-01-10 18:00 CET"]),
    ],
)
def test_times_of_day(header, times):
    text = "\n".join([f"{header},cms", *(f"{time},1" for time in times)])
    record = pk.read_disturbances(text, day_first=False)
    assert record.start == datetime.datetime(2020, 1, 10)
    assert_allclose(record.days * 24, [0.5, 12.5, 18])


def test_clock_changes():
    clock = ["00:30", "01:00", "01:30", "01:00", "01:30", "02:00"]
    rows = [
        f"2021-11-07 {time},{flow}" for time, flow in zip(clock, [1, 2, 3, 2, 5, 6], strict=True)
    ]
    for order in (rows, rows[::-1]):
        record = following(pk.read_disturbances, "\n".join(["time,cms", *order]), "time_zone")
        assert_allclose(np.diff(record.days) * 24, 0.5)
        assert record.magnitudes.tolist() == [1, 2, 3, 2, 5, 6]
    daily = "date,cms\n2021-03-27T00:00+01:00,1\n2021-03-28T00:00+01:00,2\n2021-03-29T00:00+02:00,3"
    assert pk.read_disturbances(daily).days.tolist() == [0, 1, 2]
    with pytest.raises(pk.InputError, match="time_zone='Mars'"):
        pk.read_disturbances(gauge(), time_zone="Mars")


@pytest.mark.parametrize(
    ("source", "dates"),
    [
        ("Fire year\n1450\n1988\n", ["1450-07-01", "1988-07-01"]),
        ("1450\n1988\n", ["1450-07-01", "1988-07-01"]),
        ("Year,Name\n1961,Big\n1988,Bigger\n", ["1961-07-01", "1988-07-01"]),
        ("Year,Location\n1961,North\n1988,South\n", ["1961-07-01", "1988-07-01"]),
        ("Year,Month\n1961,Aug\n1988,2\n", ["1961-08-15", "1988-02-15"]),
        (
            "date,name\n1961,a\nAug 1988,b\n1990-03,c\n1991-00-00,d\n",
            ["1961-07-01", "1988-08-15", "1990-03-15", "1991-07-01"],
        ),
        ("year\n1961/62\n1999-2000\n", ["1961-07-01", "1999-07-01"]),
        ("Date of fire\n3 March 1961\n20 August 1988\n", ["1961-03-03", "1988-08-20"]),
    ],
)
def test_events_with_rough_dates_and_no_magnitude(source, dates):
    for record in (
        quietly(pk.read_disturbances, source, magnitude=1),
        quietly(pk.read_disturbances, source, "none"),
    ):
        assert [str(record.date_of(day)) for day in record.days] == dates
        assert set(record.magnitudes) == {1}


def test_day_numbers():
    assert following(pk.read_disturbances, "day\n0\n47\n", "magnitude").days.tolist() == [0, 47]
    assert following(pk.read_disturbances, "time,cms\n0,2\n47,3\n", "date").days.tolist() == [0, 47]
    with pytest.raises(pk.InputError, match="a day within the year, or a count"):
        pk.read_disturbances("water year,day,cms\n2011,212,2\n2012,35,3\n")
    with pytest.raises(pk.InputError, match="convert it first"):
        pk.read_disturbances("hours,cms\n0,2\n47,3\n", date="hours")
    with pytest.raises(pk.InputError, match="2011 has no day 366"):
        pk.read_disturbances("year,doy,cms\n2012,366,2\n2011,366,3\n")


def test_the_reading_accounts_for_everything():
    with pytest.warns(pk.DataWarning) as caught:
        record = pk.read_disturbances(
            "date,flow (l/s),flag\n2020-01-01,5\nNA,7\n2020-01-02,Ice\n2020-01-03,-2\n"
            "2020-01-04,9\nTotal,19"
        )
    assert record.reading == (
        "Read rows 2 to 6 of the pasted text: date from 'date', magnitude from 'flow (l/s)'. Left "
        "out 1 row of totals or remarks, from row 7. Left out 1 row with no date, from row 3. The "
        "flows are in l/s, converted to m³/s. Left out 1 row with no magnitude, from row 4. Left "
        "out 1 row with a negative flow, from row 5. It is a running series. Not used: 'flag'."
    )
    assert len(caught) == 3 and {each.filename for each in caught} == {__file__}


def test_pictures():
    series = quietly(pk.read_disturbances, CASES / "three_dashes.csv")
    (line,) = series.plot().figure.axes[0].lines
    assert_allclose(line.get_ydata(), [4.2, 5.1, np.nan, 8.3])
    assert pk.read_disturbances(CASES / "fire_years_area.csv", "none").plot().alt
