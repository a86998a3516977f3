"""Time things side by side, and judge the figures against their targets."""

import math
import time

from popkit import Table

HEADER = ["measure", "popkit", "baseline", "result", "target", "met"]


def side_by_side(*functions, repeats=7):
    """The least time of each function, in seconds. They take turns, so noise hits all alike."""
    best = [math.inf] * len(functions)
    for _ in range(repeats):
        for index, function in enumerate(functions):
            start = time.perf_counter()
            function()
            best[index] = min(best[index], time.perf_counter() - start)
    return best


def duration(seconds):
    unit, scale = next(
        (each for each in [("s", 1), ("ms", 1e-3), ("µs", 1e-6)] if seconds >= each[1]),
        ("ns", 1e-9),
    )
    return f"{seconds / scale:.3g} {unit}"


def faster(measure, ours, theirs, target):
    ratio = theirs / ours
    words = f"{ratio:.1f} times as fast"
    return measure, duration(ours), duration(theirs), words, f"≥ {target}", ratio >= target


def costlier(measure, ours, theirs, target):
    ratio = ours / theirs
    words = f"{ratio:.2f} times as long"
    return measure, duration(ours), duration(theirs), words, f"≤ {target}", ratio <= target


def comparison(title, rows, note=""):
    return Table(title, HEADER, rows, note)
