"""The site's size, and each notebook's time in the browser beside its time in CPython."""

import os
import sys
import tempfile
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from popkit import Table
from tests.extras.website import run_every_cell, serving, visitor, wait_for_python
from tests.lessons import NOTEBOOKS
from tools.website.__main__ import build, megabytes


def sizes(site):
    whole, live, pyodide = (megabytes(site / part) for part in ("", "live", "live/static/pyodide"))
    parts = {
        "the book": whole - live,
        "JupyterLite, the wheels and the notebooks": live - pyodide,
        "the site, as published": whole - pyodide,
        "Pyodide and its packages": pyodide,
    }
    return Table("Size", ["part", "MB"], [(name, round(size)) for name, size in parts.items()])


def native_seconds(path):
    """From the first cell to the last, in a kernel that has started."""
    starts = []
    NotebookClient(
        nbformat.read(path, as_version=4),
        resources={"metadata": {"path": str(path.parent)}},
        on_cell_execute=lambda **_: starts.append(time.perf_counter()),
    ).execute()
    return time.perf_counter() - starts[0]


def times(address):
    rows = []
    for path in NOTEBOOKS:
        with visitor() as page:  # a new browser, with nothing in its cache
            opened = time.perf_counter()
            page.goto(f"{address}live/notebooks/index.html?path={path.name}")
            wait_for_python(page)
            ready = time.perf_counter()
            run_every_cell(page)
            seconds = [ready - opened, time.perf_counter() - ready]
        rows.append((path.stem, *map(round, [*seconds, native_seconds(path)])))
    header = ["notebook", "browser: start", "browser: all cells", "native: all cells"]
    return Table("Seconds", header, rows)


def main():
    if not (pyodide := os.environ.get("POPKIT_PYODIDE")):
        return "POPKIT_PYODIDE must name a folder that holds Pyodide: see docs/website.md"
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with tempfile.TemporaryDirectory() as scratch:
        site = Path(scratch, "site")
        build(site, Path(pyodide))
        print(sizes(site), end="\n\n", flush=True)
        with serving(site) as address:
            print(times(address))
    return 0


if __name__ == "__main__":
    sys.exit(main())
