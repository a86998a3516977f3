"""The one table reader: any source becomes sheets of rows of text cells."""

import codecs
import csv
import datetime
import io
import os
import re
import warnings
import zipfile
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from popkit.models.checks import DataWarning, InputError, quote
from popkit.readers.cells import Exact, is_value

Source = str | bytes | os.PathLike[str] | IO[bytes] | IO[str]
MAX_BYTES = 20_000_000
MAX_CELLS = 5_000_000
_WHITESPACE = " "
_FLATTENED = re.compile(r"\[[-+\d .eENA]+\]")
_PASTED = re.compile(r"[\r\n]|^\s*(\w+\s*=\s*)?\[.*\];?\s*$|\(\s*c\(")
_WORD = re.compile(r'"((?:[^"\\]|\\.|"")*)"|(\S+)')


@dataclass(frozen=True)
class Row:
    """The trimmed cells of one row that is not blank, and its number in the file."""

    number: int
    cells: list[str]

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Sheet:
    """One table. `origin` names it in messages; `text` is the whole of a text file."""

    origin: str
    rows: list[Row]
    tab: str = ""
    separator: str = ""
    text: str = ""
    comments: list[str] = field(default_factory=list)

    def error(self, problem: str, row: Row | None = None, column: str = "") -> InputError:
        """An error that says where in the file the problem is."""
        place = [self.origin, f"row {row.number}" if row else "", column and f"column {column}"]
        return InputError(f"{', '.join(filter(None, place))}: {problem}")

    def warn(self, message: str) -> None:
        warnings.warn(f"{self.origin}: {message}", DataWarning, stacklevel=4)


def read_sheets(source: Source, encoding: str | None, sheet: str | None) -> list[Sheet]:
    """Every sheet that has something on it, or just the one named `sheet`."""
    origin, content = _fetch(source)
    if isinstance(content, bytes) and content.startswith(b"PK\x03\x04"):
        sheets = _workbook(origin, content, sheet)
    else:
        text = content if isinstance(content, str) else _decode(origin, content, encoding)
        sheets = [_split(origin, text)]
    sheets = [each for each in sheets if each.rows]
    if not sheets:
        raise InputError(f"{origin} is empty")
    return sheets


def _fetch(source: Source) -> tuple[str, bytes | str]:
    content: bytes | str
    if isinstance(source, bytes):
        origin, content = "the data", source
    elif isinstance(source, str) and _PASTED.search(source):
        origin, content = "the pasted text", source
    elif isinstance(source, str | os.PathLike):
        try:
            path = Path(source).expanduser()
            with path.open("rb") as file:
                origin, content = path.name, file.read(MAX_BYTES + 1)
        except (OSError, ValueError, RuntimeError) as error:
            reason = getattr(error, "strerror", None) or error
            raise InputError(f"cannot open {quote(os.fspath(source))}: {reason}") from None
    elif hasattr(source, "read"):
        name = getattr(source, "name", None)
        origin = Path(name).name if isinstance(name, str) else "the data"
        content = source.read(MAX_BYTES + 1)
    else:
        raise InputError(f"source must be a path, pasted text or an open file, not {quote(source)}")
    if len(content) > MAX_BYTES:
        raise InputError(f"{origin} is larger than {MAX_BYTES // 10**6} MB, which is the limit")
    return origin, content


def _decode(origin: str, data: bytes, encoding: str | None) -> str:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{origin} is an old .xls or a locked workbook; save it as .xlsx or CSV")
    guessed = encoding
    if guessed is None:
        guessed = "utf-8"
        if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
            guessed = "utf-32"
        elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            guessed = "utf-16"
        elif data.count(0) > len(data) / 4:
            guessed = "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(guessed)
    except LookupError:
        raise InputError(f"encoding {encoding!r} is unknown; try 'utf-8' or 'cp1252'") from None
    except UnicodeError:
        if encoding or guessed != "utf-8":
            raise InputError(f"{origin} is not valid {guessed}; name its encoding=") from None
        text = data.decode("cp1252", errors="replace")
        if "\0" not in text:
            Sheet(origin, []).warn(
                "this is not UTF-8, so it was read as Windows-1252. Numbers are unaffected; if "
                "names look wrong, pass encoding=, such as 'cp1250'"
            )
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{origin} is not a text file or an .xlsx workbook; save it as CSV")
    return text


def _trimmed(number: int, cells: Iterable[str]) -> Row:
    kept = [cell if isinstance(cell, Exact) else _clean(cell) for cell in cells]
    while kept and not kept[-1]:
        kept.pop()
    return Row(number, kept)


def _clean(cell: str) -> str:
    cell = cell.strip()
    if cell.startswith('="') and cell.endswith('"'):  # how Excel is told to keep text as it is
        return cell[2:-1]
    # Spreadsheets, and save_table, put an apostrophe before text that looks like a formula.
    return cell[1:] if cell.startswith(("'=", "'+", "'-", "'@")) else cell


def _rows(origin: str, lines: list[str], separator: str) -> list[Row]:
    if separator == _WHITESPACE:
        words = ([a.replace('\\"', '"') or b for a, b in _WORD.findall(line)] for line in lines)
        rows = [_trimmed(number, cells) for number, cells in enumerate(words, start=1)]
    else:
        reader = csv.reader(
            (line + "\n" for line in lines), delimiter=separator, skipinitialspace=True
        )
        # A flattened matrix is one very long cell.
        limit = csv.field_size_limit(MAX_BYTES)
        try:
            rows = [_trimmed(reader.line_num, cells) for cells in reader]
        except csv.Error as error:
            raise InputError(f"{origin}, row {reader.line_num}: {error}") from None
        finally:
            csv.field_size_limit(limit)
    return [row for row in rows if row.cells]


def _separator(origin: str, sample: list[str]) -> str:
    cuts = {mark: _rows(origin, sample, mark) for mark in ("\t", ";", ",", "|", _WHITESPACE)}

    def fit(mark: str) -> int:
        """How much of the text becomes numbers and dates when it is cut this way."""
        cells = [cell for row in cuts[mark] if len(row.cells) > 1 for cell in row.cells]
        return sum(len(c) for c in cells if is_value(c) or _FLATTENED.fullmatch(c))

    def is_uncut(cell: str) -> bool:
        last = cell.split()[-2:]
        return len(last) == 2 and all(map(is_value, last)) and not is_value(cell)

    best = max("\t;,|", key=fit)
    data = [row.cells for row in cuts[best] if len(row.cells) > 1 and any(map(is_value, row.cells))]
    # Spaces also free the numbers in names such as "size 2", so they must not win on fit alone.
    is_clean = not any(is_uncut(cell) for row in data for cell in row)
    numeric = sum(any(map(is_value, row.cells)) for row in cuts[_WHITESPACE])
    return best if data and is_clean and 2 * len(data) >= numeric else max(cuts, key=fit)


def _split(origin: str, text: str) -> Sheet:
    text = re.sub("[\ufeff\u200b\x1a\0]", "", re.sub("\r+\n|\r", "\n", text))
    lines = text.split("\n")
    comments = [line for line in lines if line.lstrip().startswith("#")]
    lines = ["" if line.lstrip().startswith("#") else line for line in lines]
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\s]*', lines[0], re.IGNORECASE):
        separator, lines[0] = declared[1], ""
    else:
        separator = _separator(origin, [line for line in lines if line.strip()][:200])
    if sum(line.count(separator) + 1 for line in lines) > MAX_CELLS and separator != _WHITESPACE:
        raise InputError(f"{origin} has more than {MAX_CELLS:,} cells, which is the limit")
    return Sheet(origin, _rows(origin, lines, separator), "", separator, text, comments)


def _cell_text(value: Any) -> str:
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Exact(repr(value))
    return "" if value is None else str(value)


def _workbook(origin: str, data: bytes, wanted: str | None) -> list[Sheet]:
    import openpyxl

    too_big = InputError(f"{origin} unpacks to more than 100 MB or {MAX_CELLS:,} cells, the limit")
    sheets, cells = [], 0
    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 10**8:
            raise too_big
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl remarks on styles, which are not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        if wanted is not None and wanted not in book.sheetnames:
            raise InputError(f"{origin} has no sheet {wanted!r}; it has {book.sheetnames}")
        for tab in book.worksheets:
            if wanted not in (None, tab.title):
                continue
            tab.reset_dimensions()  # some programs record the wrong size
            rows = []
            for number, values in enumerate(tab.iter_rows(values_only=True), start=1):
                if (cells := cells + len(values) + 1) > MAX_CELLS:
                    raise too_big
                rows.append(_trimmed(number, map(_cell_text, values)))
            rows = [row for row in rows if row.cells and not row[0].startswith("# ")]
            sheets.append(Sheet(f"{origin}, sheet {tab.title!r}", rows, tab.title))
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can fail in any layer of the XML reader
        raise InputError(f"{origin} is not a readable .xlsx workbook ({error})") from None
    return sheets
