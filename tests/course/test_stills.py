"""The cases of saving that test_lab.py does not meet in a browser."""

import copy

from popkit.course.stills import make_stills, on_save
from popkit.views import explore

VIEW = "application/vnd.jupyter.widget-view+json"


def notebook_with(*outputs):
    cells = [{"cell_type": "markdown"}, {"cell_type": "code", "outputs": list(outputs)}]
    return {"cells": cells, "metadata": {"widgets": {"kept": "if needed"}}}


def test_with_no_state_the_first_picture_is_kept_and_called_that():
    data, metadata = explore(lambda rate: [1, rate], rate=(0, 8))._repr_mimebundle_()
    notebook = notebook_with({"output_type": "display_data", "data": data, "metadata": metadata})
    on_save(model={"type": "notebook", "content": notebook}, path="a.ipynb")
    picture, caption = notebook["cells"][1]["outputs"]
    assert picture["data"]["image/png"] == data["image/png"] and VIEW not in picture["data"]
    assert "ends at 4.\nSaved as it first appeared" in caption["data"]["text/plain"]
    assert notebook["metadata"] == {}


def test_a_students_own_widgets_are_left_alone():
    notebook = notebook_with({"data": {VIEW: {"model_id": "theirs"}}, "metadata": {}})
    before = copy.deepcopy(notebook)
    make_stills(notebook)
    assert notebook == before
