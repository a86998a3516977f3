"""What a student leaves in a real JupyterLab is there when they come back, or hand it in."""

import base64
import copy
import os

import nbformat
import pytest
from playwright.sync_api import expect

from popkit.course.lab import swap_in_stills
from popkit.views import explore
from tests.browser import jupyter_lab, nudge, require_chromium, run_all, save, upload

EXPORT = "'notebook:export-to-format', {format: 'html'}"
VIEW = "application/vnd.jupyter.widget-view+json"
CELLS = [
    "import popkit as pk\nfrom popkit.views import explore\n"
    "from popkit.views.upload import DataPicker",
    "explore(lambda rate, name, zero: {name: [1, rate]}, rate=(0, 8), name=['a', '<b>$x$'], "
    "zero=(-1.0, 1.0))",
    "picker = DataPicker(pk.read_matrix, 'data/sperm_whale.csv')\npicker",
    "print(picker.use().growth_rate)",
]


@pytest.fixture(
    scope="module", params=["popkit lab", pytest.param("Binder", marks=pytest.mark.slow)]
)
def lab(request, tmp_path_factory):
    require_chromium()
    if request.param == "Binder" and os.name == "nt":
        pytest.skip("Binder runs Linux")
    home = tmp_path_factory.mktemp("lab")
    with jupyter_lab(home, as_binder=request.param == "Binder") as opener:
        mine = nbformat.read(home / "my workbook" / "00_start_here.ipynb", as_version=4)
        mine.cells = list(map(nbformat.v4.new_code_cell, CELLS))
        nbformat.write(mine, home / "my workbook" / "mine.ipynb")
        yield opener, home / "my workbook"


def picture_in(explorer):
    """The PNG that an explorer shows now."""
    fetch = "async img => Array.from(new Uint8Array(await (await fetch(img.src)).arrayBuffer()))"
    return base64.b64encode(bytes(explorer.locator("img").evaluate(fetch))).decode()


def test_an_explorer_and_an_upload_survive_saving_reopening_and_exporting(lab):
    notebook, folder = lab
    with notebook("mine.ipynb") as page:
        run_all(page)
        explorer, picker = page.locator(".popkit-explorer"), page.locator(".popkit-picker")
        explorer.locator("select").first.select_option(index=1)
        expect(explorer).to_contain_text("<b>$x$ ends at 4")
        (folder.parent / "big.csv").write_bytes(b"0" * 21_000_000)
        upload(page, picker, folder.parent / "big.csv")
        expect(picker).to_contain_text("20 MB")
        (folder.parent / "mine.csv").write_text("0.75\n")
        upload(page, picker, folder.parent / "mine.csv")
        expect(picker).to_contain_text("Using your file uploads/mine.csv")
        save(page)

        # Only a slider moves after that save, and the export must still notice.
        nudge(page, explorer, "ArrowRight")
        expect(explorer).to_contain_text("ends at 5")
        picture = picture_in(explorer)
        page.wait_for_function("jupyterapp.shell.currentWidget.context.model.dirty")
        page.wait_for_timeout(500)
        page.evaluate(f"void jupyterapp.commands.execute({EXPORT})")
        with page.expect_download() as download:
            page.locator(".jp-Dialog .jp-mod-accept").click()  # with its default, to sanitise
        exported = download.value.path().read_text(encoding="utf-8")
        assert f"base64,{picture}" in exported
        assert "widget-view" not in exported.partition("<body")[2]
        assert "rate: 5; name: &lt;b&gt;" in exported and "; zero: 0" in exported
        assert "ends at 5" in exported and "Using your file uploads/mine.csv" in exported
        expect(explorer).to_be_visible()  # the open notebook is still live

    assert (folder / "mine.ipynb").stat().st_size < 200_000
    with notebook("mine.ipynb") as page:
        outputs = page.locator(".jp-Notebook")
        expect(outputs).to_contain_text("rate: 5; name: <b>$x$; zero: 0")
        expect(outputs).to_contain_text("<b>$x$ ends at 5.")
        assert picture in page.locator(".jp-RenderedImage img").get_attribute("src")
        expect(outputs).not_to_contain_text("widget")
        save(page)
        assert picture in (folder / "mine.ipynb").read_text(encoding="utf-8")
        run_all(page)
        expect(page.locator(".jp-OutputArea").last).to_contain_text("uploads/mine.csv. 0.75")

        # A restart leaves the widgets without their kernel, but not without their values.
        nudge(page, page.locator(".popkit-explorer"), "ArrowLeft")
        expect(outputs).to_contain_text("ends at 3")
        page.wait_for_timeout(500)
        page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()")
        save(page)
        assert "rate: 3; name: a" in (folder / "mine.ipynb").read_text(encoding="utf-8")


def file_with(output):
    cells = [{"cell_type": "markdown"}, {"cell_type": "code", "outputs": [output]}]
    return {"type": "notebook", "content": {"cells": cells, "metadata": {"widgets": "state"}}}


def test_with_no_still_the_first_picture_is_kept_and_called_that(tmp_path):
    data, metadata = explore(lambda rate: [1, rate], rate=(0, 8))._repr_mimebundle_()
    file = file_with({"output_type": "display_data", "data": data, "metadata": metadata})
    swap_in_stills(tmp_path, file)
    picture, caption = file["content"]["cells"][1]["outputs"]
    assert picture["data"]["image/png"] == data["image/png"] and VIEW not in picture["data"]
    assert "as it first appeared" in caption["data"]["text/plain"]
    assert file["content"]["metadata"] == {}


def test_a_students_own_widgets_are_left_alone(tmp_path):
    file = file_with({"data": {VIEW: {"model_id": "theirs"}}, "metadata": {}})
    before = copy.deepcopy(file)
    swap_in_stills(tmp_path, file)
    assert file == before
