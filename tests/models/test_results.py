import pytest

import popkit as pk
from popkit.models.results import interval_table


def test_wilsons_interval_matches_newcombes_published_example():
    # Newcombe (1998), Statistics in Medicine 17: the score method, 81 of 263 and 0 of 20.
    some, none = (pk.Interval.of_share("", *counts, 0.95) for counts in [(81, 263), (0, 20)])
    assert (some.low, some.high) == pytest.approx((0.2553, 0.3662), abs=5e-5)
    assert (none.low, none.high) == pytest.approx((0, 0.1611), abs=5e-5)


def test_a_sample_gives_its_central_share():
    interval = pk.Interval.of_sample("", 50, range(1, 101), 0.5)
    assert (interval.low, interval.high) == (25, 75)


def test_a_note_is_shown_wherever_its_interval_is():
    doubtful = pk.Interval("a", 1, 0, 2, 0.95, "Too few runs.")
    assert "Too few runs." in repr(doubtful) and "Few." in repr(pk.Estimate("a", 1, 1, "Few."))
    assert interval_table("", [doubtful, doubtful], "Both.").note == "Both. Too few runs."


@pytest.mark.parametrize(
    ("build", "arguments", "words"),
    [
        (pk.Interval.of_share, (0, 0, 0.95), "trials"),
        (pk.Interval.of_share, (5, 3, 0.95), "hits"),
        (pk.Interval.of_share, (1, 3, 95), "write 95% as 0.95"),
        (pk.Interval.of_sample, (1, [], 0.95), "at least one"),
        (pk.Interval.of_sample, (1, [1, float("nan")], 0.95), "no NaN"),
        (pk.Estimate.of_mean, ([1, float("nan")],), "finite"),
    ],
)
def test_bad_samples_are_refused(build, arguments, words):
    with pytest.raises(pk.InputError, match=words):
        build("", *arguments)
