"""Run the benchmarks that are named, or all of them. The exit status is 1 if a target is missed."""

import importlib
import os
import pkgutil
import sys

# One thread for linear algebra, set before NumPy loads, so that "per core" is true.
os.environ.update(OPENBLAS_NUM_THREADS="1", OMP_NUM_THREADS="1", MKL_NUM_THREADS="1")


def main(names):
    found = pkgutil.iter_modules([os.path.dirname(__file__)], "tests.benchmarks.")
    modules = [importlib.import_module(each.name) for each in found if "__" not in each.name]
    everything = [each for module in modules for each in getattr(module, "BENCHMARKS", [])]
    known, missed = {each.__name__: each for each in everything}, []
    if unknown := set(names) - set(known):
        return f"There is no benchmark {min(unknown)!r}. Choose from: {', '.join(known)}"
    for name in names or known:
        table = known[name]()
        print(f"{table.as_text(whole=True)}\n", flush=True)
        if "met" in table.header and not all(table["met"]):
            missed.append(name)
    return f"Targets missed in: {', '.join(missed)}" if missed else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
