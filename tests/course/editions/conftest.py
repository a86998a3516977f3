"""A small workbook of the test's own, and a student who uses it."""

import json
import subprocess

import pytest

from popkit import cli
from popkit.course import workbook


def cell(kind, source, *tags):
    more = {"outputs": [], "execution_count": None} if kind == "code" else {}
    return {"cell_type": kind, "metadata": {"tags": list(tags)}, "source": [source], **more}


def everything(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


class Course:
    def __init__(self, root, capsys):
        self.root, self.master, self.mine = root, root / "notebooks", root / "my-work"
        self.capsys = capsys
        (self.master / "data").mkdir(parents=True)
        (self.master / "data" / "counts.csv").write_text("1,2\n")
        (root / ".gitignore").write_text("/my-work/\n")
        self.publish("one")
        self.publish("one", "b.ipynb")

    def publish(self, version, name="a.ipynb"):
        cells = [
            cell("markdown", f"# Version {version}"),
            cell("code", "answer = ...\ncheck(1, answer)", "exercise"),
            cell("markdown", "The secret", "solution"),
        ]
        (self.master / name).write_text(json.dumps({"cells": cells, "metadata": {}}))

    def run(self, path):
        """Leave a notebook as JupyterLab does after Run All and Save."""
        notebook = json.loads(path.read_bytes())
        notebook["metadata"]["language_info"] = {"name": "python", "version": "3.12.1"}
        for each in notebook["cells"]:
            each["source"] = "".join(each["source"])
            if each["cell_type"] == "code":
                each |= {"execution_count": 7, "outputs": [{"text": "my output"}]}
        notebook["cells"].append(cell("code", ""))
        path.write_text(json.dumps(notebook, indent=2))

    def answer(self, path):
        self.run(path)
        path.write_text(path.read_text().replace("answer = ...", "answer = 42"))
        return path.read_bytes()

    def command(self, *words):
        self.capsys.readouterr()
        assert cli.main([words[0], str(self.mine), *words[1:]]) == 0
        return self.capsys.readouterr().out

    def refused(self, *words):
        """What a command complains of. It must have written nothing."""
        before = everything(self.root)
        assert cli.main([words[0], str(self.mine), *words[1:]]) == 1
        assert everything(self.root) == before
        return self.capsys.readouterr().err

    def lab(self):
        """The lines that a start prints after the first, which names the folder."""
        return self.command("lab").splitlines()[1:]

    def text(self, name):
        return (self.mine / name).read_text()

    def notebooks(self):
        return sorted(path.stem for path in self.mine.glob("*.ipynb"))

    def git(self, *words):
        who = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
        command = ["git", *who, "-c", "commit.gpgsign=false", *words]
        return subprocess.check_output(command, cwd=self.root, text=True, stderr=subprocess.STDOUT)

    def commit(self):
        self.git("add", "-A")
        self.git("commit", "-m", "Publish")


@pytest.fixture
def course(tmp_path, monkeypatch, capsys):
    made = Course(tmp_path, capsys)
    monkeypatch.setattr(workbook, "workbook_folder", lambda: made.master)
    monkeypatch.setattr(cli, "workbook_folder", lambda: made.master)
    monkeypatch.setattr(cli, "open_lab", lambda *_: 0)
    return made
