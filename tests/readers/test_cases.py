"""Small files in layouts that ecologists use. Each gives the right values, or advice that does."""

import datetime
import json

import numpy as np
import pytest
from numpy.testing import assert_allclose

import popkit as pk
from tests.readers.files import CASES, following, quietly

EXPECTED = json.loads((CASES / "expected.json").read_text(encoding="utf-8"))
#: The files that have two readings, or hold something else, and the option that each is told of.
ADVICE = {
    "wsc_level_only.csv": "unit",
    "two_stations_site_code.csv": "where",
    "lifetable_surv_fec.csv": "",
}


def check_model(model, wanted):
    assert_allclose(model.matrix, wanted["matrix"])
    assert wanted["stages"] in (None, list(model.stages))
    if "survival" in wanted:
        assert_allclose(model.survival, wanted["survival"])
    assert model.reading.startswith("Read ")


def check_record(record, wanted, left_out):
    sizes, dates = list(wanted.get("flows_m3s") or wanted["magnitudes"]), list(wanted["dates"])
    if left_out is not None:
        del sizes[left_out], dates[left_out]
    assert_allclose(record.magnitudes, sizes, rtol=1e-6)
    if dates[0].endswith("Z"):
        seconds = [datetime.datetime.fromisoformat(date).timestamp() for date in dates]
        assert_allclose(np.diff(record.days) * 86400, np.diff(seconds))
    else:
        times = [record.start + datetime.timedelta(seconds=round(d * 86400)) for d in record.days]
        assert [t.isoformat()[: len(d)] for t, d in zip(times, dates, strict=True)] == dates


@pytest.mark.parametrize("case", EXPECTED, ids=lambda case: case["file"])
def test_a_case(case):
    reader, path, wanted = getattr(pk, case["reader"]), CASES / case["file"], case["expected"]
    if wanted is None:
        with pytest.raises(pk.InputError):
            reader(path, **case["options"])
        if ADVICE[case["file"]]:
            assert len(following(reader, path, ADVICE[case["file"]]).days) in (2, 4)
        return
    got = quietly(reader, path, **case["options"])
    if case["reader"] == "read_matrix":
        check_model(got, wanted)
    elif case["reader"] == "read_matrices":
        models = wanted["matrices"]
        if isinstance(models, dict):
            assert list(got) == list(models)
            models = models.values()
        for model, each in zip(got.values(), models, strict=True):
            check_model(model, each)
    elif case["reader"] == "read_disturbances":
        check_record(got, wanted, case.get("may_leave_out"))
    else:
        for name, values in wanted.items():
            assert_allclose(getattr(got, name), np.array(values, float))


def test_the_published_savanna_sheet(reference):
    folder = reference / "field"
    models = following(pk.read_matrices, folder / "savanna-as-published.csv", "empty_as_zero")
    assert len(models) == 8
    for title, name in {"No fire": "none", "Early": "early", "Late": "late", "Wet": "wet"}.items():
        tidy = quietly(pk.read_matrix, folder / f"savanna-{name}-fire.csv")
        assert_allclose(models[f"{title}, Sorghum"].matrix, tidy.matrix)
