"""Files made in memory, and a user who does what an error message says."""

import ast
import io
import re
import warnings
import zipfile
from pathlib import Path

import openpyxl
import pytest

import popkit as pk

CASES = Path(__file__).parent / "cases"


def workbook(**sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(data)
    return data.getvalue()


def zipped(files, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def ods(rows):
    """An ods file whose one table has these rows of XML."""
    template = zipfile.ZipFile(CASES / "matrix.ods")
    parts = {name: template.read(name).decode() for name in template.namelist()}
    table = re.search(r"<table:table-row.*</table:table-row>", parts["content.xml"], re.DOTALL)
    return zipped(parts | {"content.xml": parts["content.xml"].replace(table[0], rows)})


def quietly(reader, *arguments, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", pk.DataWarning)
        return reader(*arguments, **options)


def advised(message, option):
    """The first value that a message suggests for an option, exactly as it is written there."""
    for match in re.finditer(rf"\b{option}=", message):
        rest = message[match.end() :]
        for end in range(len(rest), 0, -1):
            try:
                value = ast.literal_eval(rest[:end].rstrip(", "))
            except (SyntaxError, ValueError):
                continue
            if not isinstance(value, tuple):
                return value
    raise AssertionError(f"no value for {option}= in: {message}")


def following(reader, source, names, **options):
    """Be refused once for each of `names`, and pass what the refusal suggests for that option."""
    for name in names.split():
        with pytest.raises(pk.InputError) as refusal:
            quietly(reader, source, **options)
        options[name] = advised(str(refusal.value), name)
    return quietly(reader, source, **options)
