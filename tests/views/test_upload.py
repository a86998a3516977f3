"""These, and test_live.py, also run on ipywidgets 7.7, in an environment of its own."""

import datetime
from pathlib import Path

import ipywidgets
import pytest

import popkit as pk
from popkit.views.upload import DataPicker

EXAMPLE = "data/synthetic_bird.csv"


@pytest.fixture(autouse=True)
def beside_a_notebook(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("data").mkdir()
    Path(EXAMPLE).write_text("0,2\n0.5,0\n")


def upload(picker, name, content):
    """Send a file as the browser does."""
    about = {"name": name, "type": "", "size": len(content)}
    if ipywidgets.__version__.startswith("7"):
        picker.upload.set_state({"_counter": 1, "metadata": [about], "data": [memoryview(content)]})
    else:
        modified = datetime.datetime(2020, 1, 1)
        picker.upload.value = [about | {"content": memoryview(content), "last_modified": modified}]


def restarted(**options):
    return DataPicker(pk.read_matrix, EXAMPLE, **options)


def test_an_upload_is_kept_and_used_again_after_a_restart(capsys):
    picker = restarted()
    assert "not your data" in picker.readout and not Path("uploads").exists()
    upload(picker, "mine.csv", b"3\n")
    assert restarted().use().growth_rate == picker.value.growth_rate == 3
    assert capsys.readouterr().out == "Using your file uploads/mine.csv.\n"
    assert "not your data" in DataPicker(pk.read_matrix, "data/synthetic_other.csv").readout
    picker.back.value = True
    assert restarted().value.matrix.shape == (2, 2) and Path("uploads/mine.csv").exists()


def test_an_upload_never_replaces_another_or_leaves_its_folder():
    picker = restarted()
    for name, content in ("a.csv", b"3"), ("a.csv", b"4"), ("a.csv", b"3"), ("../b.csv", b"5"):
        upload(picker, name, content)
        assert picker.value.growth_rate == int(content)
    kept = {path.name: path.read_bytes() for path in Path("uploads").glob("*.csv")}
    assert kept == {"a.csv": b"3", "a (2).csv": b"4", "_b.csv": b"5"}


def test_pasted_text_and_paths_last_too(tmp_path):
    picker = restarted()
    picker.paste.value = "[0 3; 0.5 0]"
    assert restarted().value.matrix[0, 1] == 3
    (tmp_path / "elsewhere.csv").write_text("0.7")
    picker.path.value = f'"{tmp_path / "elsewhere.csv"}"'
    assert restarted().value.growth_rate == 0.7
    (tmp_path / "elsewhere.csv").unlink()
    with pytest.raises(pk.InputError, match="elsewhere.csv"):
        restarted().use()


def test_a_refused_upload_never_falls_back_and_the_option_that_it_names_works():
    picker = restarted()
    upload(picker, "gaps.csv", b"0.1,4\n0.25,\n")
    for each in picker, restarted():
        with pytest.raises(pk.InputError, match="empty_as_zero") as refusal:
            each.use()
        assert len(refusal.value._render_traceback_()) == 1
    assert restarted(empty_as_zero=True).value.matrix.tolist() == [[0.1, 4], [0.25, 0]]


def test_options_are_for_the_users_data_and_not_for_the_example():
    assert restarted(transpose=True).value.matrix[0, 1] == 2
    assert DataPicker(pk.read_matrix, "[0 0.5; 2 0]", transpose=True).value.matrix[0, 1] == 2


def test_a_file_that_cannot_be_kept_is_still_read_and_says_so():
    Path("uploads").write_text("a file in the way")
    picker = restarted()
    upload(picker, "mine.csv", b"3\n")
    assert picker.value.growth_rate == 3 and "was not kept" in picker.readout
