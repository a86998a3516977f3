"""Wheels of popkit and the pure-Python packages that Pyodide lacks, made from what is installed.

So the browser gets the versions that were tested, and a build needs no network.
"""

import base64
import hashlib
import zipfile
from importlib import metadata
from pathlib import Path

import popkit
from popkit.course.editions.files import workbook_files, workbook_folder

PURE = ["comm", "ipywidgets", "openpyxl", "et_xmlfile", "tqdm", "cloudpickle"]
STARTUP = "popkit/_browser_startup.py"
_WHEEL = b"Wheel-Version: 1.0\nGenerator: popkit\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
_ABOUT_THE_INSTALL = {"RECORD", "INSTALLER", "REQUESTED", "WHEEL", "direct_url.json"}


def write_wheels(folder: Path) -> list[Path]:
    """Write every wheel into a folder."""
    folder.mkdir(parents=True, exist_ok=True)
    package = Path(popkit.__file__).parent
    source = {
        path.relative_to(package.parent).as_posix(): path.read_bytes()
        for path in sorted(package.rglob("*"))
        if path.is_file() and "__pycache__" not in path.parts
    }
    # Some checks read the workbook's own data, which an installed popkit has inside it.
    data = workbook_files(workbook_folder()).items()
    source |= {f"popkit/notebooks/{name}": each for name, each in data if name.startswith("data/")}
    source[STARTUP] = Path(__file__).with_name("startup.py").read_bytes()
    # Our own install only points at the checkout.
    about = {n: c for n, c in _installed("popkit-workbook").items() if ".dist-info/" in n}
    return [_write(folder, files) for files in [*map(_installed, PURE), source | about]]


def _installed(name: str) -> dict[str, bytes]:
    return {
        file.as_posix(): file.read_binary()
        for file in metadata.files(name) or []
        if not {"..", "__pycache__"} & set(file.parts) and file.name not in _ABOUT_THE_INSTALL
    }


def _write(folder: Path, files: dict[str, bytes]) -> Path:
    info = next(name.split("/")[0] for name in files if name.endswith(".dist-info/METADATA"))
    files = files | {f"{info}/WHEEL": _WHEEL}
    record = [f"{name},sha256={_hash(content)},{len(content)}" for name, content in files.items()]
    files[f"{info}/RECORD"] = "\n".join([*record, f"{info}/RECORD,,\n"]).encode()
    path = folder / f"{info.removesuffix('.dist-info')}-py3-none-any.whl"
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as wheel:
        for name, content in files.items():
            wheel.writestr(name, content)
    return path


def _hash(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
