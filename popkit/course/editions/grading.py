"""Turn the notebooks into a course for nbgrader, going by their cells' tags."""

import ast
import re
from collections.abc import Mapping
from typing import Any

from popkit.course.editions.files import Cell, cells_of, has_tag, tags_of, text_of, with_cells
from popkit.models.checks import InputError

#: By the level in an exercise's heading. One with no level, a "Your turn", counts as easy.
POINTS = {"easy": 1, "medium": 2, "hard": 3}
OPEN_QUESTION_POINTS = 3

_CONFIG = """\
c = get_config()  # noqa: F821

c.CourseDirectory.course_id = "popkit"

# Students get each exercise's skeleton, so nothing has to stand in for its solution.
c.ClearSolutions.code_stub = {"python": ""}
c.ClearSolutions.text_stub = "*Your answer:* (double-click here, and type it)"

# Students may try another species. Marking puts the lesson's own back, and any deleted test.
c.LockCells.lock_readonly_cells = False
c.OverwriteCells.add_missing_cells = True

# Seconds for one cell. After that it is interrupted, and marking goes on with the next.
c.Execute.timeout = 60
"""
#: A student's working copy has a notebook of the same name, which nbgrader cannot mark.
_NOTICE = "> **This is the copy to hand in.** Work in this file, and keep its name.\n\n"
_ANSWER = """\
{skeleton}
### BEGIN SOLUTION
{solution}
### END SOLUTION
{check}"""
_TEST = """\
# Marks: {points}. This tests `{attempt}`, as the cell above leaves it.
from popkit.course.editions import marking

### BEGIN HIDDEN TESTS
marking.hidden_test({arguments}, {inputs})
### END HIDDEN TESTS
marking.visible_test({arguments})"""


def course_files(masters: Mapping[str, bytes]) -> dict[str, bytes]:
    """The course: one assignment for each notebook that has anything to mark, with its data."""
    data = {name: content for name, content in masters.items() if name.startswith("data/")}
    files = {"nbgrader_config.py": _CONFIG.encode()}
    for name, content in masters.items():
        if has_tag(content, "exercise") or has_tag(content, "your-answer"):
            assignment = {name: _as_assignment(name, content), **data}
            folder = f"source/{name.removesuffix('.ipynb')}"
            files |= {f"{folder}/{each}": value for each, value in assignment.items()}
    return files


def _as_assignment(name: str, notebook: bytes) -> bytes:
    old, new = cells_of(notebook), []
    counts = {"your-answer": 0, "parameters": 0}
    for index, cell in enumerate(old):
        tags, text = tags_of(cell), text_of(cell)
        for tag in counts.keys() & set(tags):
            counts[tag] += 1
        if "exercise" in tags:
            try:
                new += _answer_and_test(old, index)
            except (InputError, SyntaxError) as error:
                raise InputError(f"{name}, cell {index + 1}: {error}") from None
        elif "your-answer" in tags:
            label, points = f"open-question-{counts['your-answer']}", OPEN_QUESTION_POINTS
            new.append(_marked(cell, text, label, solution=True, grade=True, points=points))
        elif "parameters" in tags:
            new.append(_marked(cell, text, f"parameters-{counts['parameters']}", locked=True))
        elif "solution" not in tags:
            # Each lesson is now in a folder of its own.
            new.append(_retyped(cell, re.sub(r"\]\(([\w-]+)\.ipynb", r"](../\1/\1.ipynb", text)))
    if new[0]["cell_type"] == "markdown" and "nbgrader" not in new[0]["metadata"]:
        new[0] = _retyped(new[0], _NOTICE + text_of(new[0]))
    return with_cells(notebook, new)


def _retyped(cell: Cell, text: str) -> Cell:
    if cell["cell_type"] == "code":
        cell = cell | {"outputs": [], "execution_count": None}
    return cell | {"source": text.splitlines(keepends=True)}


def _marked(cell: Cell, text: str, label: str, **role: Any) -> Cell:
    plain = {"grade": False, "solution": False, "locked": False, "task": False}
    marks = {"schema_version": 3, "grade_id": label, **plain, **role}
    return _retyped(cell, text) | {"metadata": cell["metadata"] | {"nbgrader": marks}}


def _answer_and_test(cells: list[Cell], index: int) -> list[Cell]:
    cell = cells[index]
    skeleton, check, exercise, attempt = _split(text_of(cell))
    solution, _, *solved = _split(_solution(cells[index + 1 :]))
    if solved != [exercise, attempt]:
        raise InputError(f"its solution must end in the same line, {check}")
    label = "exercise-" + re.sub(r"[^A-Za-z0-9]+", "-", str(exercise))
    points = _points(cells[:index])
    arguments = f"{_checks_module(cells[:index])!r}, {exercise!r}, {attempt!r}, globals()"
    answer = _ANSWER.format(skeleton=skeleton, solution=solution, check=check)
    test = _TEST.format(
        points=points, attempt=attempt, arguments=arguments, inputs=_inputs(skeleton, attempt)
    )
    # With this tag, Run All goes on past an exercise that is not done yet.
    blank = {"cell_type": "code", "metadata": {"tags": ["raises-exception"]}}
    identity = {"id": f"{cell['id'][:50]}-test"} if "id" in cell else {}
    made = [
        _marked(cell, answer, f"{label}-answer", solution=True),
        _marked(blank | identity, test, label, grade=True, locked=True, points=points),
    ]
    # If a later exercise fails to set the same name, this answer must not be marked as its own.
    later = [text_of(each) for each in cells[index + 1 :] if "exercise" in tags_of(each)]
    if attempt.isidentifier() and any(code.rstrip().endswith(f", {attempt})") for code in later):
        identity = {"id": f"{cell['id'][:50]}-reset"} if "id" in cell else {}
        reset = f"{attempt} = ...  # cleared, because a later exercise uses this name"
        made.append(
            _marked(blank | identity | {"metadata": {}}, reset, f"{label}-reset", locked=True)
        )
    return made


def _split(code: str) -> tuple[str, str, int | str, str]:
    """An exercise's body and last line, and that line's two arguments."""
    match ast.parse(code).body[-1:]:
        case [
            ast.Expr(
                ast.Call(ast.Name("check"), [ast.Constant(int() | str() as name), what])
            ) as last
        ]:
            lines = code.split("\n")
            body, check = lines[: last.lineno - 1], lines[last.lineno - 1 :]
            return "\n".join(body).rstrip(), "\n".join(check).strip(), name, ast.unparse(what)
    raise InputError(
        'an exercise and its solution must end in a line such as check("name", answer)'
    )


def _inputs(skeleton: str, name: str) -> list[str]:
    """The arguments of the function of this name, if the skeleton defines one."""
    functions = [each for each in ast.parse(skeleton).body if isinstance(each, ast.FunctionDef)]
    return [each.arg for f in functions if f.name == name for each in f.args.args]


def _solution(later: list[Cell]) -> str:
    for cell in later:
        if "exercise" in tags_of(cell):
            break
        block = re.search(r"```python\n(.*?)```", text_of(cell), re.DOTALL)
        if block and "solution" in tags_of(cell):
            return block[1]
    raise InputError("no solution follows this exercise; a course needs the full edition")


def _points(earlier: list[Cell]) -> int:
    prose = "\n".join(text_of(cell) for cell in earlier if cell["cell_type"] == "markdown")
    heading = ["", *re.findall(r"^#+ .*", prose, re.MULTILINE)][-1]
    return next((points for level, points in POINTS.items() if f"({level}" in heading), 1)


def _checks_module(earlier: list[Cell]) -> str:
    code = "\n".join(text_of(cell) for cell in earlier if cell["cell_type"] == "code")
    if not (modules := re.findall(r"^from (\S+) import .*\bcheck\b", code, re.MULTILINE)):
        raise InputError("no cell above this exercise has a line `from ... import check`")
    return str(modules[-1])
