"""The `popkit` command, the wheel and run.py."""

import importlib.util
import os
import shutil
import subprocess
import sys
import zipfile

import nbformat
import pytest

from popkit import cli
from tests.lessons import NOTEBOOKS, ROOT, cells, python_blocks


def test_copy_never_overwrites(tmp_path, capsys):
    mine = tmp_path / NOTEBOOKS[0].name
    mine.write_text("my work")
    assert cli.main(["copy", str(tmp_path)]) == 0
    assert mine.read_text() == "my work" and f"Kept your {mine.name}" in capsys.readouterr().out
    assert (tmp_path / NOTEBOOKS[1].name).read_bytes() == NOTEBOOKS[1].read_bytes()
    assert cli.main(["copy", str(mine)]) == 1


def test_the_student_edition_has_no_solutions(tmp_path, capsys):
    assert cli.main(["copy", str(tmp_path / "students"), "--no-solutions"]) == 0
    for path in NOTEBOOKS:
        copy = tmp_path / "students" / path.name
        nbformat.validate(nbformat.read(copy, as_version=4))
        text = "\n".join(cell.source + str(cell.get("outputs")) for cell in cells(copy))
        assert "Worked solution" not in text and "Right." not in text
        assert not any(
            python_blocks(cell.source)[0].strip() in text for cell in cells(path, "solution")
        )
        assert len(cells(copy)) == len(cells(path)) - len(cells(path, "exercise"))
    cli.main(["copy", str(tmp_path / "full")])
    assert cli.main(["copy", str(tmp_path / "full"), "--no-solutions"]) == 1
    assert "may hold solutions" in capsys.readouterr().err


@pytest.mark.parametrize(("words", "folder"), [([], "popkit-workbook"), (["my lab"], "my lab")])
def test_lab_passes_options_on(tmp_path, monkeypatch, words, folder):
    calls = []
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(cli, "open_lab", lambda *given: calls.append(given) or 0)
    assert cli.main(["lab", *words, "--port", "9000"]) == 0
    assert [(str(place), options) for place, options in calls] == [(folder, ["--port", "9000"])]
    assert (tmp_path / folder / "data" / "sperm_whale.csv").exists()


def test_the_wheel_carries_the_workbook(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("popkit_workbook-*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    script = (
        "from popkit.course.workbook import *; print(workbook_folder()); copy_workbook(Path('out'))"
    )
    environment = os.environ | {"PYTHONPATH": str(tmp_path / "site")}
    master = subprocess.check_output(
        [sys.executable, "-c", script], cwd=tmp_path, env=environment, text=True
    )
    assert "site" in master and str(ROOT) not in master
    for source in [*NOTEBOOKS, *ROOT.glob("notebooks/data/*")]:
        assert (
            tmp_path / "out" / source.relative_to(ROOT / "notebooks")
        ).read_bytes() == source.read_bytes()


@pytest.fixture
def launcher(tmp_path, monkeypatch):
    """run.py in a folder of its own, with venv and pip replaced by a log of what it asked for."""
    for name in ("run.py", "requirements.txt", "requirements-test.txt", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    spec = importlib.util.spec_from_file_location("launcher", tmp_path / "run.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.log, module.interrupt = [], False

    def run(command, **_):
        module.log.append(command[2])
        module.VENV.mkdir(exist_ok=True)
        if command[2] == "pip" and module.interrupt:
            (module.VENV / "half-installed").touch()
            raise KeyboardInterrupt

    monkeypatch.setattr(module.subprocess, "run", run)
    monkeypatch.setattr(module, "succeeds", lambda *_: module.VENV.exists())
    return module


def test_set_up_happens_once_and_again_when_the_pins_change(launcher):
    for task in ("lab", "lab", "test", "lab", "test"):
        launcher.set_up(launcher.NEEDS[task])
    assert launcher.log == ["venv", "pip", "pip"]
    (launcher.ROOT / "requirements.txt").write_text("numpy")
    launcher.set_up(launcher.NEEDS["lab"])
    assert launcher.log[3:] == ["pip"]
    assert launcher.commands("test", ["-k", "whale"])[0][-2:] == ["-k", "whale"]


def test_an_interrupted_install_starts_again(launcher, capsys):
    launcher.interrupt = True
    assert launcher.main([]) == 1 and "again to retry" in capsys.readouterr().out
    launcher.interrupt = False
    launcher.set_up(launcher.NEEDS["lab"])
    assert launcher.log == ["venv", "pip"] * 2 and not (launcher.VENV / "half-installed").exists()
