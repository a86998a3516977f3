"""Reading takes time and memory in proportion to the size of the file."""

import time
import tracemalloc

import numpy as np
import pandas as pd

import popkit as pk
from tests.benchmarks.timing import comparison, costlier

#: Ten times the file may cost this many times as much.
ABOUT_LINEAR = 13


def river(size):
    rows = size // 40
    times = pd.date_range("1990-01-01", periods=rows, freq="15min").strftime("%Y-%m-%d %H:%M")
    flows = np.random.default_rng(1).lognormal(3, 1, rows).round(1)
    lines = (f"USGS,09503700,{when},{flow},A\n" for when, flow in zip(times, flows, strict=True))
    return "agency,site_no,datetime,flow (cfs),flag\n" + "".join(lines)


def census(size):
    sizes = np.random.default_rng(1).lognormal(1, 1, size // 30).round(1)
    lines = (f"p{i // 10},{2000 + i % 10},{each},measured\n" for i, each in enumerate(sizes))
    return "plant,year,height,status\n" + "".join(lines)


def yearly(size):
    rows = range(size // 29)
    lines = (f"plot {i // 100},{1900 + i % 100},{i % 977},{i % 881},yes\n" for i in rows)
    return "site,year,spring,autumn,present\n" + "".join(lines)


def matrices(size):
    names = [f"stage {i}" for i in range(12)]
    table = pd.DataFrame(np.full((12, 12), 0.0625), names, names).to_csv()
    return "".join(f"site {i}\n{table}\n" for i in range(size // (len(table) + 13)))


READS = {
    "river": (river, pk.read_disturbances),
    "census": (census, lambda data: pk.read_census(data, breaks=[2, 5], dead=[])),
    "counts": (yearly, lambda data: pk.read_counts(data, where={"site": "plot 1"})),
    "presence": (yearly, lambda data: pk.read_presence(data, where={"site": "plot 1"})),
    "matrix": (matrices, lambda data: pk.read_matrix(data, "site 1")),
}


def cost(read, data):
    """Seconds of processor time, and the most megabytes held."""
    start = time.process_time()
    read(data)
    seconds = time.process_time() - start
    tracemalloc.start()
    read(data)
    megabytes = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return seconds, megabytes


def large_files():
    rows = []
    for name, (write, read) in READS.items():
        small, large = (write(size).encode() for size in (2_000_000, 20_000_000))
        read(small)
        (quick, little), (slow, much) = cost(read, small), cost(read, large)
        rows.append(costlier(f"{name}, {len(large) / 1e6:.0f} MB: time", slow, quick, ABOUT_LINEAR))
        result, is_met = f"{much / little:.1f} times as much", much / little <= ABOUT_LINEAR
        rows.append(
            (
                f"{name}: memory",
                f"{much:.0f} MB",
                f"{little:.0f} MB",
                result,
                f"≤ {ABOUT_LINEAR}",
                is_met,
            )
        )
    return comparison("Reading a file near the limit, against a tenth of it", rows)


BENCHMARKS = [large_files]
