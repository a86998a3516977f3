"""Explorers in a real kernel."""

import nbformat
from nbclient import NotebookClient

MAKE = "explore(lambda rate: [1, rate], rate=(0, 9))"
COUNT = """\
gc.collect()
alive = gc.get_objects()
print(sum(isinstance(x, Widget) for x in alive), sum(isinstance(x, Explorer) for x in alive))
del alive"""
START = "import gc\nfrom ipywidgets import Widget\nfrom popkit.views import Explorer, explore"


def run(*sources):
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    return [cell.outputs for cell in NotebookClient(notebook).execute().cells]


def test_rerunning_a_cell_frees_its_old_explorer_and_no_other():
    kept = "kept = explore(lambda size: [size, 2], size=(0, 9))\nkept.set(size=7)\nkept"
    outputs = run(START, kept, *[MAKE] * 4, COUNT, *[MAKE] * 5, COUNT, "kept.widget.comm is None")
    assert outputs[6][0].text == outputs[-2][0].text
    assert outputs[-1][0].data["text/plain"] == "False"
    assert {"image/png", "application/vnd.jupyter.widget-view+json"} <= set(outputs[2][0].data)


def test_a_freed_explorer_that_a_variable_holds_comes_back_as_it_was():
    add = f"made.append({MAKE})\nmade[-1].set(rate=7)"
    outputs = run(START, "made = []", add, add, "made[0]", "made[0].set(rate=2)\nmade[0].readout")
    assert "ends at 7" in outputs[4][0].data["text/plain"] and outputs[4][0].data["image/png"]
    assert "ends at 2" in outputs[5][0].data["text/plain"]
