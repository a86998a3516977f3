import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import popkit as pk
from tests.readers.files import following, quietly, workbook

NAN = np.nan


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


def long(head, template, seasons=("spring", "autumn")):
    rows = [
        (2011, seasons[0], 10),
        (2011, seasons[1], 20),
        (2012, seasons[0], 11),
        (2012, seasons[1], 21),
    ]
    return "\n".join([head, *(template.format(*row) for row in rows)]) + "\n"


def wide(head, years=(2011, 2012)):
    return f"{head}\n{years[0]},10,20\n{years[1]},11,21\n"


SPRING_FIRST = {
    "years across": ",2011,2012\nSpring,10,11\nAutumn,20,21\n",
    "years across, under year": (
        "Counts, 2011 and 2012\nYear,2011,2012\nSpring,10,11\nAutumn,20,21\n"
    ),
    "years across, from R": '"X2011" "X2012"\n"spring" 10 11\n"fall" 20 21\n',
    "years across, falling": "season,2012,2011\nspring,11,10\nfall,21,20\nTotal,32,30\n",
    "years across, in a workbook": workbook(
        a=[["site", None, 2011, 2012], ["n", "spring", 10, 11], ["n", "fall", 20, 21]]
    ),
    "a column for each year and season": (
        "spring 2011,fall 2011,spring 2012,fall 2012\n10,20,11,21\n"
    ),
    "standard errors": "year,spring,spring SE,fall,fall SE\n2011,10,1,20,2\n2012,11,1,21,2\n",
    "months": wide("year,breeding (May),nonbreeding (Sept)"),
    "no name for the years": wide(",spring,autumn"),
    "years in another language": wide("Jahr,spring,autumn"),
    "long, with another name": long("Year,Period,Birds", "{},{},{}"),
    "long, with dates": long("date,season,n", "{}-{},{}", ("05-01,spring", "09-01,autumn")),
    "long, with each year written once": (
        "year,season,n\n2011,spring,10\n,fall,20\n2012,spring,11\n,fall,21\n"
    ),
    "a tibble": (
        "# A tibble: 2 × 3\n   year spring autumn\n  <dbl> <dbl> <dbl>\n1 2011 10 20\n"
        "2 2012 11 21\n"
    ),
    "pandas's print": str(
        pd.DataFrame({"year": [2011, 2012], "spring": [10, 11], "fall": [20, 21]})
    ),
    "a DataFrame": pd.DataFrame({"spring": [10, 11], "fall": [20.0, 21.0]}, [2011, 2012]),
}
AUTUMN_FIRST = {
    "next spring": wide("year,fall,next spring"),
    "t+1": wide("year,autumn (t),spring (t+1)"),
    "southern months": wide("year,autumn_Apr,spring_Oct"),
    "southern months, under the names": wide("year,autumn,spring\n,April,October"),
    "southern months, in a column": (
        "year,month,season,n\n2011,4,autumn,10\n2011,10,spring,20\n2012,4,autumn,11\n"
        "2012,10,spring,21\n"
    ),
    "southern dates": (
        "date,season,n\n2011-04-02,autumn,10\n2011-10-02,spring,20\n2012-04-02,autumn,"
        "11\n2012-10-02,spring,21\n"
    ),
    "southern dates, day first": (
        "year,date,season,n\n2011,22/04/2011,autumn,10\n2011,22/10/2011,spring,20\n"
        "2012,22/04/2012,autumn,11\n2012,22/10/2012,spring,21\n"
    ),
}


def as_rows(counts):
    return [counts.years, counts.nonbreeding, counts.breeding]


SPRING_ROWS = [[2010, 2011, 2012], [NAN, 20, 21], [10, 11, NAN]]


@pytest.mark.parametrize("source", SPRING_FIRST.values(), ids=SPRING_FIRST)
def test_spring_first(source):
    assert_array_equal(as_rows(quietly(pk.read_counts, source)), SPRING_ROWS)


@pytest.mark.parametrize("source", AUTUMN_FIRST.values(), ids=AUTUMN_FIRST)
def test_autumn_first(source):
    assert_array_equal(as_rows(pk.read_counts(source)), [[2011, 2012], [10, 11], [20, 21]])


ADVICE = {
    "no order": (wide("year,breeding,nonbreeding"), "first"),
    "the south": ("# Counts from New Zealand\n" + wide("year,spring,autumn"), "first"),
    "one southern month": (wide("year,spring (Oct),autumn"), "first"),
    "the spring after": (wide("year,spring after,autumn"), "first"),
    "the autumn before": (wide("year,spring,previous autumn"), "first"),
    "split years": (wide("year,spring,autumn", ("2011-12", "2012/2013")), "first"),
    "two measures": (long("year,season,density,biomass", "{},{},{},7"), "count"),
    "two sites": (long("site,year,season,n", "a,{},{},{}") + "b,2011,spring,5\n", "where"),
    "two sites in turn": (
        "site,year,spring,fall\na,2011,10,20\na,2012,11,21\nb,2013,1,2\n",
        "where",
    ),
}


@pytest.mark.parametrize(("source", "options"), ADVICE.values(), ids=ADVICE)
def test_the_advice_of_a_refusal_works(source, options):
    assert_array_equal(as_rows(following(pk.read_counts, source, options)), SPRING_ROWS)


def test_seasons_with_other_names():
    options = {"breeding": "wet", "nonbreeding": "dry", "first": "breeding"}
    across = "season,2011,2012\nwet,10,11\ncold,1,2\ndry,20,21\n"
    for source in wide("year,wet,dry"), long("year,season,n", "{},{},{}", ("wet", "dry")), across:
        with pytest.raises(pk.InputError, match="nonbreeding="):
            pk.read_counts(source)
        assert_array_equal(as_rows(pk.read_counts(source, **options)), SPRING_ROWS)


def test_codes_and_marks_in_counts():
    for code in ("-1", "9999", "x"):
        counts = following(pk.read_counts, wide("year,spring,fall").replace("21", code), "missing")
        assert_array_equal(counts.nonbreeding, [NAN, 20, NAN])
    assert (
        following(pk.read_counts, 'year,spring,fall\n1990,"1,200",2\n', "decimal").breeding[0]
        == 1200
    )


def test_short_years():
    with pytest.warns(pk.DataWarning, match="1999 to 2000"):
        assert pk.read_presence("yr,seen\n99,1\n0,0\n").years.tolist() == [1999, 2000]
    assert pk.read_presence("year,seen\n1,1\n30,0\n").years[0] == 1
    assert pk.read_presence("generation,seen\n1,1\n95,0\n").years[0] == 1
    assert (
        len(pk.read_presence("year,seen\n" + "".join(f"{y},1\n" for y in range(100))).years) == 100
    )


@pytest.mark.parametrize(
    ("read", "source", "words"),
    [
        (pk.read_counts, wide("year,spring,autumn", (1990, 1990)), "already on row 2"),
        (pk.read_counts, "year,spring,autumn\n1990,1,\n", "no counts"),
        (pk.read_counts, wide("year,spring,autumn", (99, 2000)), "write it in full"),
        (pk.read_counts, wide("year,spring,autumn", ("2011/13", 2014)), "not a year"),
        (pk.read_presence, "year,present\n1990,NA\n", "no values"),
        (pk.read_presence, "year,present\n1990,maybe\n", "row 2, column 'present'"),
    ],
)
def test_problems_are_named(read, source, words):
    with pytest.raises(pk.InputError, match=words):
        read(source)


def marks(*cells, head="year,plants"):
    return "\n".join([head, *(f"{2011 + i},{cell}" for i, cell in enumerate(cells))]) + "\n"


PRESENCE = {
    "counts": (marks(14, 0, '"1,200"'), ""),
    "cover": (marks("0.5", "0.0", "12%"), ""),
    "ticks and crosses": (marks("✓", "✗", "✓"), ""),
    "ticks and x": (marks("✓", "x", "✓"), ""),
    "years across": ("2011,2012,2013\n1,0,1\n", ""),
    "years across, after a name": ("species,2011,2012,2013\nAster,P,A,P\n", ""),
    "years across, under year": ("year,2011,2012,2013\nplot 1,1,0,1\n", ""),
    "no header": ("2011,1\n2012,0\n2013,1\n", ""),
    "an observer as well": (marks("1,Al", "0,Al", "3,Bo", head="year,plants,observer"), ""),
    "a DataFrame": (pd.DataFrame({"year": [2011, 2012, 2013], "seen": [True, False, True]}), ""),
    "crosses and blanks": (marks("X", "", "X"), "absent"),
    "plus and minus": (marks("+", "-", "+"), "absent"),
    "none": (marks(4, "none", 2), "absent"),
    "one and two": (marks(1, 2, 1), "absent"),
    "a column of absences": (marks(0, 1, 0, head="year,absent"), "absent"),
    "a plot in each row": ("plot,2011,2012,2013\na,1,0,1\nb,0,0,1\n", "where"),
    "a plot in each column": (marks("1,0", "0,0", "1,1", head="year,a,b"), "presence"),
}


@pytest.mark.parametrize(("source", "options"), PRESENCE.values(), ids=PRESENCE)
def test_presence_layouts(source, options):
    record = following(pk.read_presence, source, options)
    assert_array_equal([record.years, record.presence], [[2011, 2012, 2013], [1, 0, 1]])


@pytest.mark.parametrize("cells", [(1, 0, 9), (14, 0, 999), (1, 0, -1), ("X", "0", "-")])
def test_a_code_for_nobody_looked(cells):
    assert_array_equal(following(pk.read_presence, marks(*cells), "missing").presence, [1, 0, NAN])


def test_readings_and_pictures():
    counts, record = pk.read_counts(AUTUMN_FIRST["southern months"]), pk.read_presence(marks(3, 0))
    assert counts.reading.endswith("Within a year, 'autumn_Apr' comes before 'spring_Oct'.")
    assert record.reading.endswith("presence from 'plants'. Any count above 0 is a presence.")
    assert [list(line.get_ydata()) for line in counts.plot().figure.axes[0].lines] == [
        [20, 21],
        [10, 11],
    ]
    assert record.plot().alt
