import numpy as np
import pytest

import popkit as pk
from popkit.models.charts import Bars, Grid, Histogram, Lines
from popkit.views.plotting import draw


def test_each_kind_of_chart_shows_its_numbers():
    picture = draw(
        [
            Lines([0, 1], {"_a": [3, 4], "runs": [[1, 2], [5, 6]]}, "x", "y", levels={"start": 3}),
            Bars(["a", "b", "c"], [2, -5, np.inf], "Size"),
            Histogram([1, 1, 2, np.inf], "Years"),
            Grid(["a", "b"], [[0, 9], [1, 0]], "Effect"),
        ]
    )
    lines, bars, histogram, grid = picture.figure.axes[:4]
    np.testing.assert_equal(lines.lines[1].get_ydata(), [1, 2, np.nan, 5, 6, np.nan])
    assert [bar.get_width() for bar in bars.patches] == [2, -5, 0]
    assert [text.get_text() for text in bars.texts] == [" infinite"]
    assert [bar.get_height() for bar in histogram.patches] == [2, 1]
    assert "1 of 4" in picture.alt and "column for b and the row for a" in picture.alt
    assert picture._repr_mimebundle_()[0]["image/png"].startswith(b"\x89PNG")


def test_a_table_draws_its_columns_of_numbers_and_keeps_them_as_numbers():
    table = pk.Table("Counts", ["site", "n", "note"], [("a", 1.5, 2), ("b", 3, "lost")])
    assert [bar.get_width() for bar in table.plot().figure.axes[0].patches] == [1.5, 3]
    assert table["note"].tolist() == [2, "lost"]
    with pytest.raises(pk.InputError, match="'note' does not hold numbers"):
        table.plot(y="note")


def test_a_results_axes_take_the_users_own_names():
    bird = pk.MatrixModel.from_rates([0.4, 0.8], [1], [0, 0.8])
    recovery = pk.recovery_time(bird, bird.with_mortality(0.2), 3)
    picture = recovery.plot(x_label="Years", y_label="Birds at $5 and $6")
    (ax,) = picture.figure.axes
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("Years", r"Birds at \$5 and \$6")
    assert picture.alt.startswith("Birds at $5 and $6 against Years")
    assert recovery.plot(x_label="Years").figure.axes[0].get_ylabel() == "Population"
    both = draw([Histogram([1], "Steps"), Histogram([2], "Steps")], "Years", "Herds").figure.axes
    assert [(ax.get_xlabel(), ax.get_ylabel()) for ax in both] == [
        ("Years", "Herds"),
        ("Years", "Runs"),
    ]
    with pytest.raises(pk.InputError, match="no x axis"):
        bird.plot(x_label="Years")
