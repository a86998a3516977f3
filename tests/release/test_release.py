"""What was written against release 0.1, or saved by it, still works. See record.py."""

import contextlib
import importlib
import json
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose

import popkit as pk
from tests.lessons import run_cell
from tests.release.record import objects, parameters

RELEASE = Path(__file__).parent / "0.1"
SAVED = RELEASE / "saved"


def recorded(name):
    return json.loads((RELEASE / name).read_text(encoding="utf-8"))


def corrected_cells(notebook):
    """Cells whose output has rightly changed. Each line of the file is a number, then why."""
    files = RELEASE.glob(f"corrected/{notebook[:2]}*.txt")
    lines = [line for file in files for line in file.read_text(encoding="utf-8").splitlines()]
    return {int(line.split()[0]) for line in lines}


@pytest.fixture
def students_folder(tmp_path):
    shutil.copytree(RELEASE / "data", tmp_path / "data")
    with contextlib.chdir(tmp_path):
        yield


def shown_text(value):
    if hasattr(value, "_repr_mimebundle_"):
        return value._repr_mimebundle_()[0]["text/plain"]
    return "" if value is None else repr(value)


@pytest.mark.parametrize("notebook", recorded("notebooks.json"))
def test_a_notebook_shows_what_it_did_and_its_solutions_pass(notebook, students_folder, capsys):
    namespace, changed = {}, {}
    for step in recorded("notebooks.json")[notebook]:
        if "solution" in step:
            assert run_cell(step["solution"], dict(namespace)).status == "right", step["cell"]
            capsys.readouterr()
            continue
        value = run_cell(step["code"], namespace)
        text = capsys.readouterr().out + shown_text(value)
        if hasattr(value, "alt"):  # a picture's words may improve, but it must still be drawn
            assert value._repr_mimebundle_()[0]["image/png"].startswith(b"\x89PNG")
        elif text.split() != step["output"].split():
            changed[step["cell"]] = text
    assert {n: text for n, text in changed.items() if n not in corrected_cells(notebook)} == {}


@pytest.mark.parametrize("page", recorded("docs.json"))
def test_the_examples_of_a_page_run(page, students_folder):
    namespace = {"__name__": "docs"}
    for block in recorded("docs.json")[page]:
        exec(compile(block, page, "exec"), namespace)


def incompatibility(place, old):
    """Why a program that used this name, with these parameters, would now fail; or None."""
    module, _, name = place.partition(":")
    owner, *member = name.split(".")
    thing = getattr(importlib.import_module(module), owner, None)
    if thing is None:
        return "it is gone"
    if member:
        if member[0] not in [*dir(thing), *getattr(thing, "__dataclass_fields__", [])]:
            return "it is gone"
        thing = getattr(thing, member[0], None)
    if old is None:
        return None
    new = parameters(thing)
    now = {each: (kind, default) for each, kind, default in new}
    for position, (each, kind, default) in enumerate(old):
        if each not in now:
            return f"{each} is gone"
        if kind == "POSITIONAL_OR_KEYWORD" and new[position][:2] != [each, kind]:
            return f"{each} has moved"
        if default is not None and now[each][1] != default:
            return f"the default of {each} has changed"
    for each in now.keys() - {each for each, _, _ in old}:
        if now[each][1] is None and not now[each][0].startswith("VAR"):
            return f"{each} is new, and has no default"
    return None


def test_every_name_imports_from_where_it_was_and_takes_what_it_took():
    faults = {
        place: incompatibility(place, old) for place, old in recorded("interface.json").items()
    }
    assert {place: fault for place, fault in faults.items() if fault} == {}


def test_the_interface_check_notices_a_break():
    place = "popkit.models.recovery:recovery_time"
    old = recorded("interface.json")[place]
    assert "moved" in incompatibility(place, [old[1], old[0], *old[2:]])
    assert "no default" in incompatibility(place, old[:2])
    assert "default of rule" in incompatibility(place, [*old[:4], [*old[4][:2], "'last'"]])
    assert incompatibility(place + "s", None) == "it is gone"


def test_pickles_open():
    then, now = pickle.loads((SAVED / "objects.pickle").read_bytes()), objects()
    for name, thing in now.items():
        assert type(then[name]) is type(thing)
    for name in ("bird", "plain", "hunt", "mayfly", "flies", "loss", "sunflower", "regime"):
        assert repr(then[name]) == repr(now[name])
    again = pk.threshold_time(then["bird"], then["hunt"], [40, 60], 200)
    assert again.time == pytest.approx(then["threshold"].time)
    assert then["recovery"].time == pytest.approx(now["recovery"].time)


@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_saved_tables_read_back_whole(kind):
    made = objects()
    for name in ("bird", "plain"):
        model = pk.read_matrix(SAVED / f"{name}.{kind}")
        assert (model.stages, model.has_parts) == (("=young", "adult, é"), name == "bird")
        assert_allclose(model.matrix, made[name].matrix)
    assert_allclose(pk.read_matrix(SAVED / f"bird.{kind}").fertility, made["bird"].fertility)
    counts = pk.read_counts(SAVED / f"counts.{kind}", first="nonbreeding")
    assert_allclose(counts.nonbreeding, [np.nan, 90, 95, 99])
    assert_allclose(counts.breeding, [50, 60, 70, np.nan])
    river = pk.read_disturbances(SAVED / f"river.{kind}", unit="cms")
    assert (river.days.tolist(), river.magnitudes.tolist()) == ([0, 1], [2, 9.5])
    assert_allclose(pk.read_presence(SAVED / f"presence.{kind}").presence, [1, 0, np.nan, 1])


@pytest.mark.parametrize("name", ["bird", "plain", "flood", "counts", "river", "presence"])
def test_a_table_is_saved_as_it_was(name, tmp_path):
    import openpyxl

    def cells(path):
        return [list(row) for row in openpyxl.load_workbook(path).active.values]

    result = objects()[name]
    rows = cells(pk.save_table(result, tmp_path / "new.xlsx"))
    assert rows == [pytest.approx(row) for row in cells(SAVED / f"{name}.xlsx")]
    if name != "flood":  # its last digits depend on the processor
        new = pk.save_table(result, tmp_path / "new.csv")
        assert new.read_bytes() == (SAVED / f"{name}.csv").read_bytes()
