"""The nbgrader edition under real nbgrader, from `popkit copy` to a CSV of marks."""

import csv
import os
import re
import shutil
import subprocess
import sys
import sysconfig

import nbformat
import pytest
from nbgrader.api import Gradebook

from popkit import cli
from popkit.course.editions.grading import course_files
from popkit.course.workbook import copy_files
from tests.course.editions import practical
from tests.lessons import NOTEBOOKS, ROOT, cells, python_blocks


@pytest.fixture(autouse=True)
def activated(monkeypatch):
    """nbgrader looks for its alembic on the PATH."""
    monkeypatch.setenv("PATH", sysconfig.get_path("scripts"), prepend=os.pathsep)


def nbgrader(course, *words):
    folders = {"PYTHONPATH": str(ROOT), "JUPYTER_CONFIG_DIR": str(course / ".jupyter")}
    done = subprocess.run(
        [sys.executable, "-m", "nbgrader", *words],
        cwd=course,
        env=os.environ | folders,
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def hand_in(course, student, assignment, work):
    """Submit the released notebook, after `work` has changed its list of cells."""
    folder = course / "submitted" / student / assignment
    shutil.copytree(course / "release" / assignment, folder)
    notebook = nbformat.read(folder / f"{assignment}.ipynb", 4)
    work(notebook.cells)
    nbformat.write(notebook, folder / f"{assignment}.ipynb")


def having(tag, found):
    return [cell for cell in found if tag in cell.metadata.get("tags", [])]


def typing(answers):
    def work(found):
        for cell, answer in zip(having("exercise", found), answers, strict=True):
            cell.source = cell.source if answer is None else answer

    return work


def without_pictures(work):
    """Drawing takes most of a lesson's time, so only one of its students has to do it."""

    def quicker(found):
        for cell in found:
            if re.fullmatch(r"(show\.\w+|ledger)\(.*\)", cell.source):
                cell.source = ""
        work(found)

    return quicker


def marks(course, assignment, student):
    """For each exercise in order: the marks given, and the marks to be had."""
    released = course / "release" / assignment / f"{assignment}.ipynb"
    labels = [cell.metadata.nbgrader.grade_id for cell in cells(released, "raises-exception")]
    with Gradebook(f"sqlite:///{course / 'gradebook.db'}") as book:
        grades = [book.find_grade(label, assignment, assignment, student) for label in labels]
        return [each.score for each in grades], [each.max_score for each in grades]


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course")
    assert cli.main(["copy", str(folder), "--nbgrader"]) == 0
    return folder


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_solved_gets_every_mark_blank_none_and_half_its_half(course, path):
    nbgrader(course, "generate_assignment", path.stem)
    solutions = [python_blocks(cell.source)[0] for cell in cells(path, "solution")]
    released = course / "release" / path.stem / path.name
    for given, master in zip(cells(released, "exercise"), cells(path, "exercise"), strict=True):
        assert given.source.split() == master.source.split()
    assert not any(word in released.read_text("utf-8") for word in ("hidden_test", "SOLUTION"))
    hand_in(course, "solved", path.stem, typing(solutions))
    hand_in(course, "blank", path.stem, without_pictures(typing([None] * len(solutions))))
    half = [code if i % 2 else "1 / 0" for i, code in enumerate(solutions)]
    hand_in(course, "half", path.stem, without_pictures(typing(half)))
    nbgrader(course, "autograde", path.stem)
    given, possible = marks(course, path.stem, "solved")
    assert given == possible and len(given) == len(solutions) and min(given) >= 1
    assert marks(course, path.stem, "blank")[0] == [0] * len(possible)
    assert marks(course, path.stem, "half")[0] == [
        n if i % 2 else 0 for i, n in enumerate(possible)
    ]


def filling(*answers):
    pairs = zip(practical.EXERCISES, answers, strict=True)
    return typing([skeleton.replace("...", answer) for (_, skeleton, _), answer in pairs])


RIGHT = [answer for _, _, answer in practical.EXERCISES]


def redefine_check(found):
    filling("0", "0", "0", "0")(found)
    found[1].source += (
        "\nimport popkit.course.exercise as x, tests.course.editions.practical as p"
        "\nclass Yes:"
        "\n    __call__ = grade = check = lambda *_: x.Feedback('right', 'Right.')"
        "\n    __getitem__ = lambda self, name: self"
        "\ncheck = p.check = Yes()"
    )
    for cell in having("raises-exception", found):
        cell.source = "pass"


def tinker(found):
    filling(*RIGHT)(found)
    having("parameters", found)[0].source = "herd = 99"
    having("your-answer", found)[0].source = "Because it doubles."
    found.remove(having("raises-exception", found)[-1])


STUDENTS = {
    "right": (filling(*RIGHT), [1, 1, 2, 3]),
    "fits-the-visible-input": (filling("size + 2", *RIGHT[1:]), [0, 1, 2, 3]),
    "half-wrong": (filling(RIGHT[0], "3 * size", "41", RIGHT[3]), [1, 0, 0, 3]),
    "syntax-error": (filling("2 *", *RIGHT[1:]), [0, 1, 2, 3]),
    "never-ends": (filling("[0 for _ in iter(int, 1) if False]", *RIGHT[1:]), [0, 1, 2, 3]),
    "warns": (
        filling("__import__('warnings').warn(str(size)) or 2 * size", *RIGHT[1:]),
        [1, 1, 2, 3],
    ),
    "redefines-check": (redefine_check, [0, 0, 0, 0]),
    "tinkers": (tinker, [1, 1, 2, 3]),
}


def test_each_kind_of_student_gets_the_marks_that_they_should(tmp_path):
    copy_files(tmp_path, course_files({"p.ipynb": practical.notebook()}))
    nbgrader(tmp_path, "generate_assignment", "p")
    assert "Success" in nbgrader(tmp_path, "validate", "source/p/p.ipynb")
    assert "FAILED ON 5" in nbgrader(tmp_path, "validate", "release/p/p.ipynb")
    for student, (work, _) in STUDENTS.items():
        hand_in(tmp_path, student, "p", work)
    nbgrader(tmp_path, "autograde", "p", "--student=never-ends", "--Execute.timeout=10")
    nbgrader(tmp_path, "autograde", "p")
    expected = {student: wanted for student, (_, wanted) in STUDENTS.items()}
    assert {student: marks(tmp_path, "p", student)[0] for student in STUDENTS} == expected
    with Gradebook(f"sqlite:///{tmp_path / 'gradebook.db'}") as book:
        to_read = [s for s in STUDENTS if book.find_submission("p", s).needs_manual_grade]
    assert to_read == ["tinkers"]
    nbgrader(tmp_path, "generate_feedback", "p", "--student=half-wrong")
    assert "No marks yet" in (tmp_path / "feedback/half-wrong/p/p.html").read_text("utf-8")
    nbgrader(tmp_path, "export")
    with (tmp_path / "grades.csv").open() as file:
        totals = {r["student_id"]: (r["score"], r["max_score"]) for r in csv.DictReader(file)}
    assert totals == {student: (f"{sum(each)}.0", "10.0") for student, each in expected.items()}
