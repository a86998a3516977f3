"""Copy the notebooks out to a folder of the user's, and open JupyterLab there."""

import json
import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path

from popkit.models.checks import InputError
from popkit.saving import write_file

FIRST_NOTEBOOK = "00_start_here.ipynb"
#: By default JupyterLab drops a widget's upload over 10 MB without a word, so no reader sees it.
_BIG_UPLOADS = "--ServerApp.tornado_settings={'websocket_max_message_size': 1000000000}"


def workbook_folder() -> Path:
    """The master notebooks: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parent.parent
    return (
        package / "notebooks" if (package / "notebooks").is_dir() else package.parent / "notebooks"
    )


def without_solutions(notebook: bytes) -> bytes:
    """The notebook less every cell tagged "solution"."""
    content = json.loads(notebook)
    content["cells"] = [
        c for c in content["cells"] if "solution" not in c["metadata"].get("tags", [])
    ]
    return (json.dumps(content, indent=1, ensure_ascii=False) + "\n").encode()


def copy_workbook(folder: Path, solutions: bool = True) -> tuple[list[Path], list[Path]]:
    """Copy each file that `folder` lacks. Returns those written, and those kept that differ."""
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file; give a folder to copy the workbook into")
    master, written, kept = workbook_folder(), [], []
    for source in sorted([*master.glob("[!.]*.ipynb"), *master.glob("data/[!.]*.*")]):
        target, content = folder / source.relative_to(master), source.read_bytes()
        if source.suffix == ".ipynb" and not solutions:
            content = without_solutions(content)
        if not os.path.lexists(target):
            written.append(write_file(target, content, overwrite=False))
        elif not target.is_file() or target.read_bytes() != content:
            kept.append(target)
    return written, kept


def open_lab(folder: Path, arguments: Sequence[str] = ()) -> int:
    """Run JupyterLab in `folder` until the user stops it, and return its exit status."""
    start = f"--LabApp.default_url=/lab/tree/{FIRST_NOTEBOOK}"
    command = [sys.executable, "-m", "jupyterlab", start, _BIG_UPLOADS, *arguments]
    if os.name == "posix":  # become JupyterLab, so that Ctrl-C and kill reach it directly
        sys.stdout.flush()
        os.chdir(folder)
        os.execv(sys.executable, command)
    process = subprocess.Popen(command, cwd=folder)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is JupyterLab's to handle
    return process.wait()
