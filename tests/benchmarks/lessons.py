"""What a student waits for: a notebook to run, and a picture to follow its slider."""

import os
import re
import statistics
import tempfile
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient
from playwright.sync_api import expect

from popkit import Table
from tests.benchmarks.timing import comparison, faster
from tests.browser import PATIENCE, jupyter_lab, nudge, run_all
from tests.lessons import NOTEBOOKS, cells

MONTE_CARLO = {"explore_chance", "explore_years", "explore_soil", "explore_risk"}
_PEAK_MEMORY = "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
#: The whale's first explorer, as it would be written with `interact` and pyplot.
_WITH_INTERACT = """
%matplotlib inline
import matplotlib.pyplot as plt
from ipywidgets import interact
from popkit.papers.recovery import FEMALES, WHALE, spill

@interact(severity=(0, 0.2, 0.005))
def draw(severity=0.05):
    result = spill(severity, 10)
    counts = result.project(140)
    totals = counts.sum(axis=1)
    figure, (left, right) = plt.subplots(
        1, 2, figsize=(8.4, 3.3), width_ratios=[2, 1], layout="constrained"
    )
    left.plot(totals, linewidth=2)
    left.plot([result.time], [FEMALES], "*", markersize=13, label="recovery")
    left.plot(totals[:11], linewidth=4, label="while the oil acts")
    left.axhline(FEMALES, linestyle=":", label="starting size")
    left.set(xlabel="Years since the spill", ylabel="Female whales", xlim=(0, 140), ylim=(0, 800))
    right.barh(WHALE.stages, counts[10])
    right.set(xlabel="Female whales", title="When the spill ends", xlim=(0, 400))
    figure.legend(loc="outside lower center", ncols=3)
    plt.show()
"""


def notebooks():
    """Each notebook from kernel start to its last cell, held to one core. This needs Linux."""
    rows, cores = [], os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        for path in NOTEBOOKS:
            notebook, start = nbformat.read(path, as_version=4), time.perf_counter()
            notebook.cells.append(nbformat.v4.new_code_cell(_PEAK_MEMORY))
            NotebookClient(notebook, resources={"metadata": {"path": str(path.parent)}}).execute()
            seconds = time.perf_counter() - start
            memory, stored = int(notebook.cells[-1].outputs[0].text) * 1024, path.stat().st_size
            met = seconds <= 60 and memory <= 700e6 and stored < 2e6
            rows.append(
                (path.stem, round(seconds), round(memory / 1e6), f"{stored / 1e6:.2f}", met)
            )
    finally:
        os.sched_setaffinity(0, cores)
    header = ["notebook", "seconds", "kernel's peak MB", "stored MB", "met"]
    return Table("Notebooks on one core: the targets are 60 s, 700 MB and 2 MB", header, rows)


def _waits(page, box, rounds):
    """Milliseconds from key press to painted frame: three steps one way, three back, and again."""
    box.scroll_into_view_if_needed()
    page.wait_for_timeout(500)
    waits = []
    for key in (["ArrowRight"] * 3 + ["ArrowLeft"] * 3) * rounds:
        waits.append(nudge(page, box, key))
        page.wait_for_timeout(250)  # a slider holds back changes that follow closely on another
    changed = [wait for wait in waits if wait is not None]  # a step may leave the picture as it is
    assert len(changed) >= len(waits) / 2
    return changed


def explorers():
    """The first slider of every explorer, in JupyterLab."""
    rows = []
    with tempfile.TemporaryDirectory() as home, jupyter_lab(Path(home)) as notebook:
        for path in NOTEBOOKS:
            names = re.findall(r"show\.(explore_\w+)", "\n".join(c.source for c in cells(path)))
            with notebook(path.name) as page:
                run_all(page)
                boxes = page.locator(".popkit-explorer")
                expect(boxes).to_have_count(len(names), timeout=PATIENCE)
                for name, box in zip(names, boxes.all(), strict=True):
                    wait = statistics.median(_waits(page, box, 3))
                    target = 400 if name in MONTE_CARLO else 120
                    rows.append((path.stem, name, round(wait), target, wait < target))
    header = ["notebook", "explorer", "median ms", "target ms", "met"]
    return Table("From key press to painted picture", header, rows)


def interact():
    """One figure in one JupyterLab page, as an explorer and with plain `interact`."""
    sources = ["from popkit.views.recovery import explore_spill\nexplore_spill()", _WITH_INTERACT]
    with tempfile.TemporaryDirectory() as home, jupyter_lab(Path(home)) as notebook:
        both = nbformat.read(NOTEBOOKS[0], as_version=4)
        both.cells = [nbformat.v4.new_code_cell(source) for source in sources]
        nbformat.write(both, Path(home) / "my workbook" / "both.ipynb")
        with notebook("both.ipynb") as page:
            run_all(page)
            boxes, waits = (".popkit-explorer", ".widget-interact"), ([], [])
            for _ in range(5):
                for box, each in zip(boxes, waits, strict=True):
                    each += _waits(page, page.locator(box), 1)
    ours, theirs = (statistics.median(each) / 1000 for each in waits)
    row = faster("key press to painted picture", ours, theirs, 3)
    return comparison("A slider update, against plain interact", [row])
