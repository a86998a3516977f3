"""How often each interval holds the truth, by simulation. Each module here has a `rows()`."""

import importlib
import pkgutil

from popkit import Table


def row(call, sample, covered, flagged=None):
    """One line of the table, from whether each simulated 95% interval held the truth.

    For a standard error, the interval is the value ± 1.96 standard errors. `flagged` is whether
    each result itself said that its interval may be off: that is required outside 90% to 98%.
    """
    share = sum(map(bool, covered)) / len(covered)
    said = sum(map(bool, flagged)) / len(flagged) if flagged is not None else 0
    met = 0.9 <= share <= 0.98 or said >= 0.9
    return call, sample, len(covered), f"{share:.1%}", f"{said:.0%}" if said else "", met


def coverage():
    found = pkgutil.iter_modules(__path__, f"{__name__}.")
    rows = [line for each in found for line in importlib.import_module(each.name).rows()]
    header = ["interval", "sample", "trials", "covers", "says that it may be off", "met"]
    return Table("Coverage of 95% intervals: the target is 90% to 98%, or to say so", header, rows)


BENCHMARKS = [coverage]
