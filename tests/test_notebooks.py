"""What nbval cannot see: the controls, the exercises, and how the notebooks are stored."""

import contextlib
import re

import nbformat
import pytest

from popkit.views import Explorer
from tests.lessons import NOTEBOOKS, cells, python_blocks, run_cell, run_notebook


@pytest.fixture(scope="module", params=NOTEBOOKS, ids=lambda path: path.stem)
def path(request):
    return request.param


@pytest.fixture(scope="module")
def lesson(path):
    return run_notebook(path)


def is_paper(path):
    return path.stem[:2] not in ("00", "06")


def positions(control):
    return control.options if hasattr(control, "options") else (control.min, control.max)


def test_every_control_goes_to_both_ends(path, lesson):
    explorers = [value for _, value in lesson[1] if isinstance(value, Explorer)]
    assert len(explorers) >= (3 if is_paper(path) else 2)
    for explorer in explorers:
        start = explorer._repr_mimebundle_()[0]["image/png"]
        for name, control in explorer.controls.items():
            pictures = set()
            for position in positions(control):
                control.value = position
                pictures.add(explorer._repr_mimebundle_()[0]["image/png"])
                assert not re.search(r"\bnan\b|\binf\b", explorer.readout), explorer.readout
            assert len(pictures) > 1, f"{name} does nothing in {explorer}"
            explorer.reset()
        for end in (0, -1):
            explorer.set(**{name: positions(each)[end] for name, each in explorer.controls.items()})
        for preset in explorer.presets.values():
            explorer.reset()
            explorer.set(**preset)
            assert explorer._repr_mimebundle_()[0]["image/png"] != start
        explorer.reset()
        assert explorer._repr_mimebundle_()[0]["image/png"] == start


def test_solutions_pass_and_starters_and_mistakes_do_not(path, lesson):
    namespace, values = lesson
    exercises, solutions = namespace["check"].exercises, cells(path, "solution")
    starters = [value for cell, value in values if "exercise" in cell.metadata.get("tags", [])]
    assert len(exercises) == len(starters) == len(solutions) == len(cells(path, "hint"))
    assert len(exercises) >= (5 if is_paper(path) else 3)
    assert {starter.status for starter in starters} == {"not tried"}
    for number, (exercise, solution) in enumerate(zip(exercises, solutions, strict=True), start=1):
        (code,) = python_blocks(solution.source)
        with contextlib.chdir(path.parent):
            assert f"check({number}, " in code and run_cell(code, dict(namespace)).status == "right"
        assert exercise.mistakes and exercise.check(-123.4).status == "wrong"
        for hint, mistake in exercise.mistakes.items():
            assert exercise.check(mistake()).message == f"Not yet. {hint}"


def test_it_is_stored_clean_and_shows_every_figure(path, lesson):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    assert path.stat().st_size < 2_000_000 and "widgets" not in notebook.metadata
    for cell, value in lesson[1]:
        for output in cell.outputs:
            assert output.output_type != "error" and output.get("name") != "stderr"
            assert not any("widget" in kind for kind in output.get("data", {}))
        if hasattr(value, "alt"):
            (stored,) = (output for output in cell.outputs if "image/png" in output.get("data", {}))
            assert value.alt in stored.metadata["image/png"]["alt"]


def test_it_links_to_the_next_lesson_and_to_nothing_missing(path):
    prose = "\n".join(cell.source for cell in cells(path) if cell.cell_type == "markdown")
    links = set(re.findall(r"\]\((\w+\.ipynb)\)", prose))
    assert links <= {each.name for each in NOTEBOOKS}
    assert {each.name for each in NOTEBOOKS[NOTEBOOKS.index(path) + 1 :][:1]} <= links
    predictions = re.findall(r"\*\*Predict (\d)\.", prose)
    assert predictions == [str(i + 1) for i in range(len(predictions))]
