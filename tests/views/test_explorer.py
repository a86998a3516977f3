import datetime
import io

import numpy as np
import PIL.Image
import pytest

import popkit as pk
from popkit.views import Choice, Explorer, Slider, life_cycle
from popkit.views.lessons import own, recovery
from popkit.views.style import live_line, panels
from popkit.views.upload import DataPicker


@pytest.fixture
def explorer():
    figure, (ax,) = panels()
    line = live_line(ax)

    def update(height, width):
        line.set_data([0, 1], [0, 1 / height])
        ax.set(xlim=(0, {"narrow": 1, "wide": 2}[width]), ylim=(0, 1))
        return f"height {height}"

    controls = [
        Slider("height", "Height (m)", 0, 9, 2),
        Choice("width", "Width", ["narrow", "wide"]),
    ]
    return Explorer(figure, update, controls, "A line.", {"tall": {"height": 9}})


def pixels(png):
    return np.asarray(PIL.Image.open(io.BytesIO(png)).convert("RGB"), dtype=int)


def shown(explorer):
    return pixels(explorer._repr_mimebundle_()[0]["image/png"])


def test_blitting_paints_what_a_full_redraw_would(explorer):
    for values in {"height": 5}, {"width": "wide"}, {"height": 1}:
        before = shown(explorer)
        explorer.set(**values)
        assert (shown(explorer) != before).any()
        # Only where the line meets an axis does the order of drawing differ.
        assert (shown(explorer) != pixels(explorer._render("png", 100))).any(axis=2).sum() < 30


def test_presets_and_reset(explorer):
    presets, reset = explorer.widget.children[0].children[-1].children
    explorer.controls["width"].value = "wide"
    presets.value = "tall"
    assert explorer.values == {"height": 9, "width": "narrow"}
    reset.value = True
    assert (explorer.readout, reset.value, presets.index) == ("height 2", False, 0)


def test_a_late_second_spill_of_no_size_changes_nothing():
    explorer = recovery.explore_second_spill()
    explorer.set(gap=60, size=0)
    assert "year 63, against 63" in explorer.readout


def test_an_error_shows_in_place_and_still_raises(explorer):
    with pytest.raises(ZeroDivisionError):
        explorer.controls["height"].value = 0
    assert "ZeroDivisionError" in explorer.widget.children[-1].value
    explorer.controls["height"].value = 3
    assert "height 3" in explorer.widget.children[-1].value
    with pytest.raises(pk.InputError, match="from 0 to 9"):
        explorer.set(height=10)


def test_the_picker_reads_uploads_pastes_and_paths_and_never_keeps_stale_data(tmp_path):
    picker = DataPicker(pk.read_matrix, "[1]", transpose=True)
    picker.paste.value = "[0 0.5; 2 0]"
    assert picker.value.matrix[0, 1] == 2
    upload = {
        "name": "m.csv",
        "type": "",
        "size": 2,
        "content": memoryview(b"3\n"),
        "last_modified": datetime.datetime(2020, 1, 1),
    }
    picker.upload.value = [upload]
    assert (picker.value.growth_rate, picker.readout) == (3, "Read m.csv.")
    picker.path.value = str(tmp_path / "absent.csv")
    assert "cannot open" in picker.readout
    with pytest.raises(pk.InputError, match="cannot open"):
        _ = picker.value


@pytest.mark.parametrize(
    "matrix",
    [
        [[0.8]],
        [[0, 500], [0.5, 0]],
        [[0, 0], [1, 0]],
        np.diag(np.full(29, 0.9), -1) + np.eye(30)[:, :1] * 0.2,
    ],
    ids=["one declining stage", "explosive and cyclic", "no loop", "thirty stages"],
)
def test_the_workbench_copes_with_awkward_matrices(matrix):
    model = pk.MatrixModel(matrix)
    assert life_cycle(model)._repr_mimebundle_()[0]["image/png"]
    for explorer in own.explore_recovery(model), own.explore_threshold(model):
        for mortality in (0, explorer.controls["mortality"].max):
            explorer.set(mortality=mortality)
            assert any(words in explorer.readout for words in ("at step", "never", "kills every"))
