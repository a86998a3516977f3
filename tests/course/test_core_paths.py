"""Each lesson takes the time that it says, and its ★ sections fit a class and stand alone."""

import ast
import builtins
import re
from collections import Counter

import pytest

from tests.lessons import NOTEBOOKS, cells, python_blocks, tags

WORDS_A_MINUTE = 150
MINUTES = {"exercise": 5, "numbered": 8, "guess": 3, "your-answer": 10, "code": 1, "equation": 1}
MATHEMATICS, MATHEMATICS_EQUATION = "The mathematics", 3
LONGEST_CORE = 83
QUARTERS = {"": 0, "¼": 15, "½": 30, "¾": 45}

pytestmark = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def pieces(path):
    """Each cell with its section's heading and its text. A cell of two sections comes twice."""
    heading = "The opening ★"
    for cell in cells(path):
        is_prose = cell.cell_type == "markdown"
        for text in re.split(r"(?m)^(?=## )", cell.source) if is_prose else [cell.source]:
            if is_prose and text.startswith("## "):
                heading = text.splitlines()[0].removeprefix("## ")
            yield heading, cell, text


def minutes_for(heading, cell, text):
    kind = next(iter(tags(cell)), "")
    if kind in ("hint", "solution"):  # part of their exercise's time
        return 0
    if kind == "exercise" and re.search(r"check\(\d", text):
        return MINUTES["numbered"]
    if kind in MINUTES:
        return MINUTES[kind]
    if cell.cell_type == "code":
        return MINUTES["code"]
    text = text.split("### Python to look up later")[0]
    prose, equations = re.subn(r"(?s)\$\$.*?\$\$", "", text)
    words = sum(bool(re.search(r"\w", word)) for word in prose.split())
    each = MATHEMATICS_EQUATION if heading == MATHEMATICS else MINUTES["equation"]
    return words / WORDS_A_MINUTE + each * equations


def minutes_by_section(path):
    found = Counter()
    for heading, cell, text in pieces(path):
        found[heading] += minutes_for(heading, cell, text)
    return found


def test_the_core_path_fits_a_class_with_time_to_spare(path):
    sections = minutes_by_section(path)
    assert sum(time for heading, time in sections.items() if "★" in heading) <= LONGEST_CORE


def test_the_stated_time_is_within_a_quarter_of_an_hour(path):
    sections = minutes_by_section(path)
    mathematics = sections.pop(MATHEMATICS, 0)
    prose = "\n".join(cell.source for cell in cells(path))
    hours, part, rest = re.search(r"\*\*Time:\*\* about (\d)([¼½¾]?) hours(.*)", prose).groups()
    assert 60 * int(hours) + QUARTERS[part] == pytest.approx(sections.total(), abs=15)
    more = re.search(r"(\d+) minutes more", rest)
    assert (int(more[1]) if more else 0) == pytest.approx(mathematics, abs=5)


def test_the_core_path_uses_no_name_from_another_section(path):
    known = set(dir(builtins))
    for heading, cell, text in pieces(path):
        if "★" not in heading:
            continue
        for code in [text] if cell.cell_type == "code" else python_blocks(text):
            tree = ast.parse(code)
            names = [node for node in ast.walk(tree) if isinstance(node, ast.Name)]
            local = {node.arg for node in ast.walk(tree) if isinstance(node, ast.arg)}
            local |= {node.id for node in names if isinstance(node.ctx, ast.Store)}
            known |= names_made_by(tree)
            assert {node.id for node in names} - known - local == set(), code


def names_made_by(node):
    """The names that code leaves behind: not those inside its functions."""
    if isinstance(node, ast.FunctionDef):
        return {node.name}
    if isinstance(node, ast.alias):
        return {node.asname or node.name}
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        return {node.id}
    return set().union(*map(names_made_by, ast.iter_child_nodes(node)))
