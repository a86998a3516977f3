import numpy as np
import pytest

import popkit as pk
from popkit.views import life_cycle
from popkit.views.lessons import own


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
