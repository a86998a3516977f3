import numpy as np
import pytest
from numpy.testing import assert_allclose

import popkit as pk
from tests.models.seedbank.test_regime import sampled


def test_the_estimate_counts_transitions_and_its_intervals_cover():
    records = (sampled(pk.MarkovDisturbance(0.4, 0.5), 2000, 40) > 0).astype(float)
    before, after = records[0, :-1], records[0, 1:]
    counted = after[before == 1].mean() - after[before == 0].mean()
    assert pk.estimate_regime(records[0]).autocorrelation.value == pytest.approx(counted, abs=2e-3)
    records[np.random.default_rng(1).random(records.shape) < 0.4] = np.nan
    assert pk.estimate_regime(records[0]).autocorrelation.value == pytest.approx(0.5, abs=0.07)
    fits = [pk.estimate_regime(record[:150]) for record in records]
    assert sum(fit.frequency.low < 0.4 < fit.frequency.high for fit in fits) >= 34
    assert sum(fit.autocorrelation.low < 0.5 < fit.autocorrelation.high for fit in fits) >= 34
    assert max(fit.autocorrelation.high - fit.autocorrelation.low for fit in fits) < 0.7
    assert pk.estimate_regime([1, 0] * 10).regime().autocorrelation == pytest.approx(-1, abs=1e-4)


def test_the_intervals_end_where_a_plain_likelihood_has_dropped_enough():
    record = [1, 1, 0, 0, 0, 1, 1, 1, 1, 0, 1, 1, 0, 0, 0, 0, 1, 1, 1, 0]
    p, q = np.meshgrid(*[np.linspace(0.001, 0.999, 500)] * 2)
    h, r = (1 - q) / (2 - p - q), p + q - 1
    chances = {(1, 1): p, (1, 0): 1 - p, (0, 0): q, (0, 1): 1 - q}
    score = np.log(h) + sum(np.log(chances[pair]) for pair in zip(record, record[1:], strict=False))
    inside, fit = score > score.max() - 3.841 / 2, pk.estimate_regime(record)
    for interval, values in (fit.frequency, h), (fit.autocorrelation, r):
        expected = [values.flat[score.argmax()], values[inside].min(), values[inside].max()]
        assert_allclose([interval.value, interval.low, interval.high], expected, atol=0.005)


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: pk.estimate_regime([1, 1, 1, 1]), "no autocorrelation"),
        (lambda: pk.estimate_regime([1, 0, 2, 1]), "value 3"),
        (lambda: pk.estimate_regime([1, None, 0, None, 1, None, 1]), "even number"),
    ],
)
def test_bad_input_is_named(build, words):
    with pytest.raises(pk.InputError, match=words):
        build()
