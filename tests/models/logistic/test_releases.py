import numpy as np

import popkit as pk
from popkit.models.logistic.releases import even_releases, season_mean
from popkit.papers.floods import MAYFLY, OSTRACOD


def test_the_best_releases_keep_to_the_rules_and_beat_even_ones():
    plan = pk.best_releases(MAYFLY, 400)
    assert plan.events[:, 1].sum() <= 400 + 1e-9 and np.diff(plan.events[:, 0]).min() >= 5
    rivals = [
        even_releases(total, n, gap) for total in (250, 400) for n in (1, 6, 10) for gap in (7, 15)
    ]
    assert (
        plan.mean_population
        == plan.mean_for(MAYFLY)
        > max(season_mean(MAYFLY, each, 180) for each in rivals)
    )
    assert len(pk.best_releases(OSTRACOD, 400).events) == 0
