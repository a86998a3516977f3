"""Where release 0.1 kept its modules. Its notebooks and pickles still import them from there."""

import importlib
import sys
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "models.adjoint": "models.crossing.numerics.adjoint",
    "models.batches": "models.seedbank.batches",
    "models.between": "models.crossing.numerics.fractional_steps",
    "models.binomial": "models.crossing.numerics.binomial",
    "models.branching": "models.crossing.branching",
    "models.diagnosis": "models.seasonal.diagnosis",
    "models.environments": "models.matrix.environments",
    "models.health": "models.matrix.health",
    "models.impact": "models.crossing.impact",
    "models.life_history": "models.matrix.life_history",
    "models.ltre": "models.matrix.contributions",
    "models.management": "models.crossing.management",
    "models.markov": "models.seedbank.regime",
    "models.periodic": "models.crossing.periodic",
    "models.presence": "models.seedbank.presence",
    "models.recovery": "models.crossing.recovery",
    "models.releases": "models.logistic.releases",
    "models.search": "models.crossing.numerics.census_search",
    "models.seedbank_run": "models.seedbank.runs",
    "models.sensitivity": "models.crossing.sensitivity",
    "models.soil": "models.seedbank.soil",
    "models.spectrum": "models.matrix.spectrum",
    "models.summary": "models.matrix.life_history",
    "models.thresholds": "models.crossing.thresholds",
    "models.timeline": "models.crossing.numerics.timeline",
    "models.transients": "models.matrix.transients",
    "models.varying": "models.logistic.general_solution",
    "readers.saving": "saving",
    "views.floods": "views.lessons.floods",
    "views.own": "views.lessons.own",
    "views.primer": "views.lessons.primer",
    "views.recovery": "views.lessons.recovery",
    "views.seasons": "views.lessons.seasons",
    "views.seed_bank": "views.lessons.seed_bank",
    "views.thresholds": "views.lessons.thresholds",
}


class _Forwarder:
    """An import hook, which Python asks last: it answers an old name with the new module."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        package, _, rest = name.partition(".")
        if package != "popkit" or rest not in MOVED:
            return None
        return ModuleSpec(name, self)  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        new_name = MOVED[module.__name__.removeprefix("popkit.")]
        sys.modules[module.__name__] = importlib.import_module(f"popkit.{new_name}")


def install() -> None:
    """Let the old names be imported."""
    sys.meta_path.append(_Forwarder())
