import gzip
import io
import struct
import sys
import tracemalloc
import zipfile

import pytest

import popkit as pk
from popkit.readers import source
from popkit.readers.steps import sheet
from tests.readers.files import CASES, following, ods, workbook, zipped

MATRIX, TEXT = [[0, 4.5], [0.3, 0.9]], b"0,4.5\n0.3,0.9\n"
RIVER = "date,cms\n2019-03-14,4.2\n2019-03-15,5.1\n2019-03-16,19.6\n"
CELL = '<table:table-cell office:value-type="float" office:value="0.5" {}/>'
CONTAINERS = {
    "gzip": gzip.compress(TEXT),
    "zip": zipped({"data/": "", "data/a.csv": TEXT, "__MACOSX/._a.csv": b"\0\5", "map.png": b"\0"}),
    "gzip in zip": zipped({"a.csv.gz": gzip.compress(TEXT), "README.txt": "Our matrix"}),
    "xlsx in zip": zipped({"a.xlsx": workbook(a=MATRIX)}),
    "xlsx in gzip": gzip.compress(workbook(a=MATRIX)),
    "an open gzip file": gzip.GzipFile(fileobj=io.BytesIO(gzip.compress(TEXT))),
}


@pytest.mark.parametrize("data", CONTAINERS.values(), ids=CONTAINERS)
def test_containers(data):
    assert pk.read_matrix(data).matrix.tolist() == MATRIX


def test_an_old_workbook():
    path = CASES / "two_sheets.xls"
    model, river = pk.read_matrix(path, sheet="matrix"), pk.read_disturbances(path)
    assert model.matrix.tolist() == MATRIX and "C3:D4" in model.reading
    assert (str(river.date_of(2)), river.magnitudes[2]) == ("2019-03-16", 19.6)


def test_several_files_in_a_zip():
    assert list(pk.read_matrices(zipped({"wet.csv": TEXT, "dry.csv": TEXT}))) == ["wet", "dry"]
    rivers = zipped(
        {"about.txt": "Made on\n2024-01-01", "a.csv": RIVER, "b.csv": RIVER.replace("4.2", "7")}
    )
    assert following(pk.read_disturbances, rivers, "sheet").magnitudes[0] == 4.2
    assert pk.read_disturbances(rivers, sheet="b.csv").magnitudes[0] == 7


def test_only_xlsx_opens_without_calamine(monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    assert pk.read_matrix(workbook(a=MATRIX)).matrix.tolist() == MATRIX
    with pytest.raises(pk.InputError, match="needs the package python-calamine"):
        pk.read_matrix(CASES / "matrix.ods")


def test_an_ods_sheet_may_end_in_a_million_empty_rows():
    row = (
        CELL.format('table:number-columns-repeated="2"')
        + '<table:table-cell table:number-columns-repeated="1022"/>'
    )
    rows = f'<table:table-row table:number-rows-repeated="2">{row}</table:table-row>'
    rows += (
        '<table:table-row table:number-rows-repeated="1048574"><table:table-cell '
        'table:number-columns-repeated="1024"/></table:table-row>'
    )
    assert pk.read_matrix(ods(rows)).matrix.tolist() == [[0.5, 0.5], [0.5, 0.5]]


def understated(data):
    """A zip file whose last part claims to be 10 bytes long."""
    place = data.rindex(b"PK\x01\x02") + 24
    return data[:place] + struct.pack("<I", 10) + data[place + 4 :]


def test_the_limit_is_enforced_while_unpacking(monkeypatch):
    monkeypatch.setattr(source, "MAX_BYTES", 1_000_000)
    monkeypatch.setattr(source, "MAX_WORKBOOK_BYTES", 1_000_000)
    big = b"0" * 20_000_000
    repeated = CELL.format('table:number-columns-repeated="16000"')
    files = [
        (gzip.compress(big), "unpacks to more than 1 MB"),
        (zipped({"a.csv": big}), "unpacks to more than 1 MB"),
        (zipped(dict.fromkeys(["a.gz", "b.gz"], gzip.compress(big[:600_000]))), "more than 1 MB"),
        (zipped({"[Content_Types].xml": big}), "unpacks to more than 1 MB"),
        (zipped({"mimetype": "", "content.xml": big}), "unpacks to more than 1 MB"),
        (understated(zipped({"a.csv": big})), "not a readable"),
        (understated(zipped({"[Content_Types].xml": big})), "not a readable"),
        (zipped({"a.csv": TEXT}, zipfile.ZIP_BZIP2), "unzip it first"),
        (
            ods(
                f'<table:table-row table:number-rows-repeated="999999">{repeated}</table:table-row>'
            ),
            "5,000,000 cells",
        ),
    ]
    tracemalloc.start()
    try:
        for data, words in files:
            with pytest.raises(pk.InputError, match=words):
                pk.read_matrix(data)
        assert tracemalloc.get_traced_memory()[1] < 8_000_000
    finally:
        tracemalloc.stop()


def test_the_limit_on_cells(monkeypatch):
    monkeypatch.setattr(sheet, "MAX_CELLS", 100)
    for data in ("0,1\n" * 60, "0 1\n" * 60, "\n" * 200, workbook(a=[[0, 1]] * 60)):
        with pytest.raises(pk.InputError, match="more than 100 cells"):
            pk.read_matrix(data)


@pytest.mark.parametrize(
    ("data", "options", "words"),
    [
        (b"", {}, "empty"),
        (b"PK\x03\x04 broken", {}, "not a readable"),
        (gzip.compress(TEXT)[:-9], {}, "not a readable"),
        (b"\xd0\xcf\x11\xe0 old", {}, "save it as .xlsx"),
        (b"\x89PNG\0\0 and so on and so on", {}, "not a text file"),
        ("no such file.csv", {}, "cannot open"),
        (b"0" * 20_000_001, {}, "20 MB"),
        (42, {}, "source must be"),
        (TEXT, {"encoding": "runes"}, "unknown"),
        (TEXT, {"cells": "top left"}, "range such as"),
        (TEXT, {"cells": "F9:G12"}, "nothing in cells="),
        (workbook(a=MATRIX), {"sheet": "b"}, "no sheet 'b'; it has .*'a'"),
        (zipped({"a.csv": TEXT}), {"sheet": "b"}, "no file 'b'; it holds 'a.csv'"),
        ("<!DOCTYPE html>\n<p>Not found</p>", {}, "web page"),
        (
            'date,cms,note\n2019-03-14,1,"\n2019-03-15,2,ice\n2019-03-16,3,"\n',
            {},
            "row 2: a quotation",
        ),
    ],
    ids=lambda value: value[:30] if isinstance(value, str) else type(value).__name__,
)
def test_problems_are_named(data, options, words):
    with pytest.raises(pk.InputError, match=words):
        pk.read_disturbances(data, **options)


def test_a_row_marked_as_a_comment_is_not_lost_in_silence():
    with pytest.warns(pk.DataWarning, match="1 row marked with #, from row 3"):
        pk.read_disturbances(RIVER.replace("2019-03-15", "#2019-03-15"))


def test_no_message_names_the_folder(tmp_path):
    path = tmp_path / "mine.csv"
    with pytest.raises(pk.InputError, match="^cannot open 'mine.csv'"):
        pk.read_matrix(path)
    path.write_bytes(TEXT)
    upload = io.BytesIO(TEXT)
    upload.name = r"C:\fakepath\mine.csv"
    with path.open("rb") as file:
        assert all(" of mine.csv." in pk.read_matrix(each).reading for each in (path, file, upload))


def test_a_rare_quoted_cell_may_hold_a_comma_or_a_line_break():
    rows = "".join(f"{year},1,fine\n" for year in range(1951, 2000))
    record = pk.read_presence(f'year,seen,notes\n1950,0,"wet, and\nwindy"\n{rows}')
    assert record.presence.tolist() == [0] + [1] * 49


def test_short_rows_under_a_wide_header_count_at_their_full_width(monkeypatch):
    notes = ",".join(f"note {letter}" for letter in "abcdefghijklmnopqrst")
    monkeypatch.setattr(sheet, "MAX_CELLS", 60)
    with pytest.raises(pk.InputError, match="more than 60 cells"):
        pk.read_disturbances(RIVER.replace("cms", f"cms,{notes}").encode())
