"""Any source becomes sheets of text cells: fetch it, unpack it, decode it and cut it up."""

import codecs
import gzip
import io
import os
import re
import zipfile
import zlib
from dataclasses import replace
from pathlib import Path, PurePosixPath, PureWindowsPath
from typing import IO, Any, Protocol

from popkit.models.checks import InputError, quote
from popkit.readers.steps.sheet import MAX_BYTES, Sheet, listed, require_few_cells, warn
from popkit.readers.steps.text import split_text
from popkit.readers.steps.workbooks import MAX_WORKBOOK_BYTES, frame_sheet, workbook_sheets


class Frame(Protocol):
    """A pandas DataFrame or Series, described here so that pandas need not be imported."""

    @property
    def iloc(self) -> Any:
        """Its cells by position."""


Source = str | bytes | os.PathLike[str] | IO[bytes] | IO[str] | Frame
_PASTED = re.compile(
    r"[\r\n]|^\s*+(\w++\s*+=\s*+)?([\w.]++\()?\[.*\]\)?[;']*\s*$|\(\s*c\(|\\begin\{"
)
_GZIP, _ZIP, _XLS = b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, IndexError, zlib.error, zipfile.BadZipFile)
_NO_TABLE = re.compile(r"(^|/)(\.|__MACOSX)|/$|\.(pdf|png|jpe?g|docx?|html?|xml|json|zip)$", re.I)


def read_sheets(source: Source, encoding: str | None, sheet: str | None) -> list[Sheet]:
    """Every sheet that has something on it, or just the one named `sheet`."""
    if hasattr(source, "iloc"):
        origin, sheets = "the DataFrame", [frame_sheet(source)]
    else:
        origin, content = _fetch(source)
        sheets = _opened(origin, content, encoding, sheet)
    sheets = [each for each in sheets if any(map(any, each.rows))]
    if not sheets:
        raise InputError(f"{origin} is empty")
    return sheets


def cropped(sheets: list[Sheet], cells: str | None) -> list[Sheet]:
    """The range `cells` of each sheet that has something there."""
    parts = sheets if cells is None else [each.cropped(cells) for each in sheets]
    parts = [each for each in parts if any(map(any, each.rows))]
    if not parts:
        raise sheets[0].error(f"there is nothing in cells={cells!r}")
    return parts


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
            name = Path(source).name if Path(source).is_absolute() else os.fspath(source)
            reason = getattr(error, "strerror", None) or error
            raise InputError(f"cannot open {quote(name)}: {reason}") from None
    elif hasattr(source, "read"):
        label = getattr(source, "name", None)
        origin = PureWindowsPath(label).name if isinstance(label, str) else "the data"
        try:
            content = source.read(MAX_BYTES + 1)
        except _DAMAGE as error:
            raise InputError(f"cannot read {origin} ({error}); give its path instead") from None
    else:
        raise InputError(
            f"source must be a path, pasted text, an open file or a DataFrame, not {quote(source)}"
        )
    if len(content) > MAX_BYTES:
        raise InputError(f"{origin} is larger than {MAX_BYTES // 10**6} MB, which is the limit")
    return origin, content


def _require_small(origin: str, size: int, limit: int) -> None:
    if size > limit:
        raise InputError(f"{origin} unpacks to more than {limit // 10**6} MB, which is the limit")


def _opened(
    origin: str, content: bytes | str, encoding: str | None, sheet: str | None
) -> list[Sheet]:
    if isinstance(content, str):
        return [split_text(origin, content)]
    try:
        files = _unpacked(origin, content, sheet)
        kinds = {name: _workbook_kind(data) for name, data in files.items()}
        parts = (part for name in files if kinds[name] for part in _parts(files[name]))
        _require_small(origin, sum(part.file_size for part in parts), MAX_WORKBOOK_BYTES)
        files = {name: _repacked(data) for name, data in files.items()}
    except InputError:
        raise
    except _DAMAGE as error:
        problem = f"{origin} is not a readable workbook, zip or gzip file ({str(error)[:100]})"
        raise InputError(problem) from None
    sheets, cells = [], 0
    for name, data in files.items():
        place, stem = (f"{origin}, file {name!r}" if name else origin), PurePosixPath(name).stem
        if kind := kinds[name]:
            found = workbook_sheets(place, data, kind, None if sheet in (name, stem) else sheet)
        else:
            found = [replace(split_text(place, _decode(place, data, encoding)), tab=stem)]
        cells += sum(sum(map(len, each.rows)) for each in found)
        require_few_cells(origin, cells)
        sheets += found
    return sheets


def _unpacked(origin: str, data: bytes, wanted: str | None) -> dict[str, bytes]:
    """The files in a zip file, by name; or else the one file, with no name."""
    if not data.startswith(_ZIP) or _workbook_kind(data):
        return {"": _gunzipped(origin, data, MAX_BYTES)}
    parts = [part for part in _parts(data) if not _NO_TABLE.search(part.filename)]
    chosen = [p for p in parts if wanted in (None, p.filename, PurePosixPath(p.filename).stem)]
    if not chosen and not any(re.search(r"\.(xlsx?|ods)$", part.filename) for part in parts):
        names = listed((part.filename for part in parts), 20) or "no table"
        raise InputError(f"{origin} has no file {wanted or 'to read'!r}; it holds {names}")
    _require_small(origin, sum(part.file_size for part in chosen or parts), MAX_BYTES)
    archive, files, room = zipfile.ZipFile(io.BytesIO(data)), {}, MAX_BYTES
    for part in chosen or parts:
        files[part.filename] = _gunzipped(origin, _extracted(archive, part), room)
        room -= len(files[part.filename])
    return files


def _extracted(archive: zipfile.ZipFile, part: zipfile.ZipInfo) -> bytes:
    """One part, unpacked no further than the size that it declares, which may be false."""
    with archive.open(part) as file:
        return file.read(part.file_size + 1)


def _repacked(data: bytes) -> bytes:
    """A workbook with its parts already unpacked, so that no library unpacks more of it."""
    if not data.startswith(_ZIP):
        return data
    archive, plain = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    with zipfile.ZipFile(plain, "w") as copy:
        for name, part in {part.filename: part for part in archive.infolist()}.items():
            copy.writestr(name, _extracted(archive, part))
    return plain.getvalue()


def _gunzipped(origin: str, data: bytes, room: int) -> bytes:
    if data.startswith(_GZIP):
        data = gzip.GzipFile(fileobj=io.BytesIO(data)).read(room + 1)
    _require_small(origin, MAX_BYTES - room + len(data), MAX_BYTES)
    return data


def _parts(data: bytes) -> list[zipfile.ZipInfo]:
    parts = zipfile.ZipFile(io.BytesIO(data)).infolist() if data.startswith(_ZIP) else []
    if any(part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for part in parts):
        raise ValueError("it is packed in an unusual way; unzip it first")
    return parts


def _workbook_kind(data: bytes) -> str | None:
    names = {part.filename for part in _parts(data)}
    if "[Content_Types].xml" in names:
        return "xlsx"
    if {"content.xml", "mimetype"} <= names:
        return "ods"
    return "xls" if data.startswith(_XLS) else None


def _marked_encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if data.count(0) > len(data) / 4:
        return "utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"
    return "utf-8"


def _decode(origin: str, data: bytes, encoding: str | None) -> str:
    tried = encoding or _marked_encoding(data)
    try:
        text = data.decode(tried)
    except (LookupError, TypeError):
        raise InputError(f"encoding {encoding!r} is unknown; try 'utf-8' or 'cp1252'") from None
    except UnicodeError:
        if encoding or tried != "utf-8":
            raise InputError(f"{origin} is not valid {tried}; name its encoding=") from None
        text = data.decode("cp1252", errors="replace")
        if "\0" not in text:
            warn(
                origin,
                "this is not UTF-8, so it was read as Windows-1252. Numbers are unaffected; if "
                "names look wrong, pass encoding=, such as 'cp1250'",
            )
    if "\0" in text.rstrip("\0"):
        raise InputError(f"{origin} is not a text file or a workbook; save it as CSV")
    return text
