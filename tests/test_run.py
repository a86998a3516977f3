"""run.py, in a folder of its own, with venv and pip replaced by fakes that leave traces."""

import importlib.util
import shutil
import subprocess
from types import SimpleNamespace

import pytest

from tests.lessons import ROOT


@pytest.fixture
def launcher(tmp_path, monkeypatch):
    for path in [ROOT / "run.py", ROOT / "pyproject.toml", *ROOT.glob("requirements*.txt")]:
        shutil.copy(path, tmp_path)
    spec = importlib.util.spec_from_file_location("launcher", tmp_path / "run.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    venv = module.Environment(".venv")
    state = SimpleNamespace(module=module, venv=venv, log=[], fails=set(), interrupt=False)
    state.start = lambda task="lab": module.ready(venv, task)

    def run(*command):
        words = " ".join(map(str, command[1:]))
        if "install" in command:
            step = "pins" if "requirements.txt" in command else "ranges"
            state.log.append(step)
            # As pip does, take the old version away before the new one is there.
            (venv.folder / "jupyterlab").unlink(missing_ok=True)
            (venv.folder / "half").touch()
            if state.interrupt:
                raise KeyboardInterrupt
            if works := step not in state.fails:
                (venv.folder / "half").rename(venv.folder / "jupyterlab")
        elif words.startswith("-m venv"):
            state.log.append("venv")
            venv.folder.mkdir()
            (venv.folder / "pip").touch()
            works = True
        elif "ensurepip" in words:
            works = "venv" not in state.fails
        else:
            works = (venv.folder / ("jupyterlab" if "jupyterlab" in words else "pip")).exists()
        return subprocess.CompletedProcess(command, int(not works), "No matching distribution")

    monkeypatch.setattr(module, "run", run)
    monkeypatch.setattr(module.signal, "signal", lambda *_: None)
    return state


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_set_up_happens_once_and_again_when_the_pins_change(launcher):
    assert all(map(launcher.start, ["lab", "lab", "test", "lab", "test", "edit"]))
    assert launcher.log == ["venv", "pins", "pins"]
    (launcher.venv.folder / "seaborn").write_text("the user installed this")
    pins = launcher.module.ROOT / "requirements.txt"
    before = pins.read_text()
    for text in ("numpy", before):  # going back to old pins installs them too
        pins.write_text(text)
        assert launcher.start()
    assert launcher.log[3:] == ["pins", "pins"] and (launcher.venv.folder / "seaborn").exists()
    assert not launcher.venv.backup.exists() and not launcher.venv.scratch.exists()


def test_the_ranges_stand_in_for_pins_that_do_not_install(launcher, capsys):
    launcher.fails = {"pins"}
    assert launcher.start() and "ranges in pyproject.toml" in capsys.readouterr().out
    assert launcher.start() and launcher.log == ["venv", "pins", "ranges"]


@pytest.mark.parametrize("how", ["offline", "interrupted"])
def test_a_failed_install_leaves_a_working_environment_as_it_was(launcher, how, capsys):
    launcher.start()
    before = contents(launcher.venv.folder)
    launcher.fails, launcher.interrupt = {"pins", "ranges"}, how == "interrupted"
    assert not launcher.start("test") and "again to retry" in capsys.readouterr().out
    launcher.log.clear()
    assert launcher.start() and launcher.log == [] and contents(launcher.venv.folder) == before


def test_an_install_that_was_killed_is_undone_by_the_next_start(launcher):
    launcher.start()
    before = contents(launcher.venv.folder)
    launcher.venv.back_up()
    (launcher.venv.folder / "jupyterlab").unlink()
    launcher.fails = {"pins", "ranges"}
    assert launcher.start() and contents(launcher.venv.folder) == before


@pytest.mark.parametrize("marked_unfinished", [False, True])
def test_offline_the_environment_of_an_older_release_still_opens(
    launcher, marked_unfinished, capsys
):
    launcher.venv.folder.mkdir()
    for name in ("pip", "jupyterlab", "installed-long-ago"):
        (launcher.venv.folder / name).write_text("0.1")
    if marked_unfinished:
        launcher.venv.suspect.touch()
    before, launcher.fails = contents(launcher.venv.folder), {"pins", "ranges"}
    assert launcher.start() and "what was installed before" in capsys.readouterr().out
    assert contents(launcher.venv.folder) == before
    launcher.fails = set()
    assert launcher.start() and not launcher.venv.suspect.exists()
    assert ("venv" in launcher.log) == marked_unfinished


def test_a_first_install_that_fails_starts_again(launcher, capsys):
    launcher.fails = {"pins", "ranges"}
    assert launcher.module.main([]) == 1 and "No matching" in capsys.readouterr().out
    launcher.fails = set()
    assert launcher.start() and launcher.log[3:] == ["venv", "pins"]


def test_a_missing_venv_module_gets_the_command_that_installs_it(launcher, capsys):
    launcher.fails = {"venv"}
    assert launcher.module.main([]) == 1
    assert "sudo apt install python3." in capsys.readouterr().out


def test_a_second_set_up_does_not_undo_one_that_is_under_way(launcher, capsys):
    launcher.start()
    with launcher.module.only_one_at_a_time(launcher.venv.lock):
        launcher.venv.back_up()
        assert not launcher.start() and "let it finish" in capsys.readouterr().out
        assert launcher.venv.backup.exists()


def test_the_readmes_commands_need_no_extra_and_students_get_an_ignored_copy(launcher):
    run = launcher.module
    assert not {run.SITE, run.GRADING} & {*run.NEEDS["lab"], *run.NEEDS["test"]}
    assert run.commands("test", ["-k", "whale"])[0][-2:] == ["-k", "whale"]
    assert run.commands("edit", []) == [["-m", "popkit", "lab", "notebooks"]]
    folder = run.commands("lab", [])[0][-1]
    assert f"/{folder}/" in (ROOT / ".gitignore").read_text().split()
    assert run.main(["site"]) == run.main(["tset"]) == 2 and launcher.log == []
