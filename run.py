"""Set up a virtual environment in .venv, then run something in it.

python run.py [JupyterLab options]     open the workbook
python run.py test [pytest options]    run every test, the notebooks included
python run.py lint                     run ruff and mypy
python run.py store [notebooks]        re-execute the notebooks and store them clean
python run.py bench [names]            run the benchmarks beside their baselines
"""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
#: Exists only while an install is under way, so finding it means that one was cut short.
UNFINISHED = ROOT / ".venv-unfinished"

WORKBOOK, TESTS = "requirements.txt", "requirements-test.txt"
BENCHMARKS = "tests/benchmarks/requirements.txt"
NEEDS = {
    "lab": [WORKBOOK],
    "store": [WORKBOOK],
    "test": [WORKBOOK, TESTS],
    "lint": [WORKBOOK, TESTS],
    "bench": [WORKBOOK, TESTS, BENCHMARKS],
}


def fingerprint(requirements: str) -> str:
    """Changes when the pins do, or when the folder moves."""
    files = (ROOT / name for name in (requirements, "pyproject.toml"))
    return hashlib.sha256(os.fsencode(ROOT) + b"".join(map(Path.read_bytes, files))).hexdigest()


def succeeds(*arguments: str) -> bool:
    """Whether the environment's Python runs these arguments without error."""
    try:
        return subprocess.run([PYTHON, *arguments], capture_output=True).returncode == 0
    except OSError:
        return False


def set_up(needs: list[str]) -> None:
    """Install whatever is missing. Nothing is marked as installed until pip has finished."""
    stamps = {VENV / f"installed-{fingerprint(name)}": name for name in needs}
    if not UNFINISHED.exists() and all(map(Path.exists, stamps)) and succeeds("-c", ""):
        return
    print("Setting up. The first time takes a few minutes.", flush=True)
    start_again = UNFINISHED.exists() or not succeeds("-m", "pip", "--version")
    UNFINISHED.touch()
    if start_again:
        shutil.rmtree(VENV, ignore_errors=True)
        subprocess.run([sys.executable, "-m", "venv", VENV], check=True)
    pins = [word for name in needs for word in ("-r", name)]
    subprocess.run([PYTHON, "-m", "pip", "install", "-q", *pins, "-e", "."], cwd=ROOT, check=True)
    for old in VENV.glob("installed-*"):
        old.unlink()
    for stamp, name in stamps.items():
        stamp.write_text(name)
    UNFINISHED.unlink()


def commands(task: str, extra: list[str]) -> list[list[str]]:
    """The arguments to give Python for a task."""
    return {
        "lab": [["-m", "popkit", "lab", "notebooks", *extra]],
        "test": [["-m", "pytest", "-n", "2", "--dist", "loadfile", *extra]],
        "lint": [["-m", "ruff", "check"], ["-m", "ruff", "format", "--check"], ["-m", "mypy"]],
        "store": [["tools/store_notebooks.py", *extra]],
        "bench": [["-m", "tests.benchmarks", *extra]],
    }[task]


def main(arguments: list[str]) -> int:
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__)
        return 0
    if sys.version_info[:2] < (3, 11):  # noqa: UP036 - this script must speak to older Pythons
        print(f"popkit needs Python 3.11 or later; this is {sys.version.split()[0]}.")
        return 1
    task, *extra = arguments if arguments and arguments[0][:1] != "-" else ["lab", *arguments]
    if task not in NEEDS:
        print(f"There is no command {task!r}.\n\n{__doc__}")
        return 2
    try:
        set_up(NEEDS[task])
    except (subprocess.CalledProcessError, OSError, KeyboardInterrupt) as error:
        print(f"\nSet-up did not finish. {error}\nRun the same command again to retry.")
        return 1
    os.chdir(ROOT)
    os.environ["PATH"] = f"{PYTHON.parent}{os.pathsep}{os.environ.get('PATH', '')}"
    *earlier, last = ([str(PYTHON), *command] for command in commands(task, extra))
    failed = [subprocess.call(command) for command in earlier]
    if os.name == "posix" and not any(failed):
        os.execv(PYTHON, last)  # hand over, so that Ctrl-C and kill reach the real program
    return subprocess.call(last) or int(any(failed))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
