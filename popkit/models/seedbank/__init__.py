"""The seed bank: an annual plant whose seeds lie at different depths, under random disturbance.

Read `model.py` first: it has the plant and its seeds. `soil.py` is one year in the soil, with the
burial and mixing of seeds; `soil_compiled.py` is the same for numba. `regime.py` says which years
are disturbed, and `presence.py` estimates that from a record.
"""

from popkit.models.seedbank.model import SeedBank
from popkit.models.seedbank.presence import RegimeEstimate, estimate_regime
from popkit.models.seedbank.regime import MarkovDisturbance
from popkit.models.seedbank.runs import SeedBankPaths, SeedBankRun

__all__ = [
    "MarkovDisturbance",
    "RegimeEstimate",
    "SeedBank",
    "SeedBankPaths",
    "SeedBankRun",
    "estimate_regime",
]
