import numpy as np
import pandas as pd
import pytest

import popkit as pk
from popkit.models.checks import as_floats

DATES = pd.Series(pd.date_range("2020", periods=3))


@pytest.mark.parametrize(
    "times", [DATES, DATES - DATES[0], DATES.to_numpy(), DATES.dt.tz_localize("UTC")]
)
def test_dates_are_not_taken_for_numbers_of_microseconds(times):
    with pytest.raises(pk.InputError, match="times holds dates or durations"):
        as_floats("times", times)


def test_whole_days_are_numbers():
    assert as_floats("times", np.array([1, 7], dtype="timedelta64[D]")).tolist() == [1, 7]


def test_a_masked_value_is_missing():
    record = np.ma.array([1, 0, 0, 0, 1, 1, 0], mask=[0, 0, 1, 1, 0, 0, 0])
    assert pk.estimate_regime(record).years_observed == 5
    with pytest.raises(pk.InputError, match="value 3 must be a finite number"):
        pk.MatrixModel(np.eye(7)).project(record, 1)
