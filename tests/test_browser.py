"""Every notebook in real JupyterLab."""

import os

import pytest
from playwright.sync_api import expect

from tests.browser import PATIENCE, find_chromium, jupyter_lab, nudge, run_all
from tests.lessons import NOTEBOOKS, cells


@pytest.fixture(scope="module")
def notebook(tmp_path_factory):
    if not find_chromium():
        give_up = pytest.fail if os.environ.get("POPKIT_REQUIRE_BROWSER") else pytest.skip
        give_up("no Chromium or Chrome on PATH; install one, or name it in POPKIT_CHROMIUM")
    with jupyter_lab(tmp_path_factory.mktemp("lab")) as opener:
        yield opener


def test_the_lab_opens_at_the_start(notebook):
    with notebook() as page:
        expect(page.locator(".jp-Notebook h1")).to_contain_text("Start here")
        expect(
            page.locator(".jp-RenderedImage img").first
        ).to_be_attached()  # stored, before any run


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_lesson_runs_and_its_sliders_move_its_pictures(notebook, path):
    with notebook(path.name) as page:
        run_all(page)
        explorers = page.locator(".popkit-explorer")
        expect(explorers).to_have_count(
            sum("show.explore_" in c.source for c in cells(path)), timeout=PATIENCE
        )
        for explorer in explorers.all():
            picture = explorer.locator("img")
            expect(picture).to_be_attached()
            picture.scroll_into_view_if_needed()
            before = picture.screenshot()
            assert nudge(page, explorer, "ArrowRight") is not None
            assert picture.screenshot() != before
            labels = explorer.locator(".widget-label")
            assert (
                labels.evaluate_all(
                    "all => all.filter(l => l.scrollWidth > l.clientWidth).map(l => l.textContent)"
                )
                == []
            )
        prose = "".join(page.locator(".jp-RenderedMarkdown").all_inner_texts())
        assert "$" not in prose and "**" not in prose.replace("`**`", "").replace(
            "In Python, **", ""
        )
        assert page.locator("mjx-container").count() > 0 == page.locator("mjx-merror").count()
        if path.name.startswith("06"):
            upload_a_matrix(page)


def upload_a_matrix(page):
    names = ["<b>x</b>", "$a_{", "=1+1", "$x$"]
    rows = [",".join(names), "0,0,0,9", "0.5,0,0,0", "0,0.5,0,0", "0,0,0.5,0.2"]
    picker = page.locator(".popkit-picker").first
    for content, answer in (
        (b"0" * 21_000_000, "larger than 20 MB"),
        ("\n".join(rows).encode(), "Read mine.csv"),
    ):
        with page.expect_file_chooser() as chooser:
            picker.locator(".widget-upload").click()
        chooser.value.set_files({"name": "mine.csv", "mimeType": "text/csv", "buffer": content})
        expect(picker).to_contain_text(answer, timeout=PATIENCE)
    expect(picker.locator("th")).to_have_text(["to ↓  from →", *names])
    # The cells below now work on the upload.
    cell = page.locator(".jp-CodeCell", has_text="NEWBORN = None")
    cell.locator(".cm-content").click()
    page.keyboard.press("Control+Enter")
    expect(cell.locator("th")).to_have_text(["to ↓  from →", *names], timeout=PATIENCE)
    assert cell.locator("table b, table mjx-container").count() == 0
