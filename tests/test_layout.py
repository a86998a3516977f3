"""The shape of the package, and the docs that describe it."""

import ast
import contextlib
import re
import shutil
import subprocess
import sys

import pytest

import popkit
from popkit._old_paths import MOVED
from tests.lessons import ROOT, python_blocks

MAY_IMPORT = {
    "models": {"models"},
    "readers": {"models", "readers"},
    "papers": {"models", "papers"},
    "views": {"models", "readers", "saving", "student_code", "papers", "views"},
    "course": {"models", "readers", "saving", "student_code", "papers", "course"},
}
FAMILIES = ["logistic", "seasonal", "matrix", "crossing", "seedbank"]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def imported(paths):
    """Everything that these files import, at any depth, as dotted names."""
    names = set()
    for path in paths:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0
                names |= {f"{node.module}.{alias.name}" for alias in node.names}
    return names


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_run_one_way(layer):
    names = imported((ROOT / "popkit" / layer).rglob("*.py"))
    ours = {[*name.split("."), "the top"][1] for name in names if name.startswith("popkit")}
    assert "models" in ours and ours <= MAY_IMPORT[layer]
    drawing = {name.split(".")[0] for name in names} & {"matplotlib", "ipywidgets"}
    assert layer == "views" or not drawing


@pytest.mark.parametrize("family", FAMILIES)
def test_only_crossing_stands_on_another_family(family):
    folder = ROOT / "popkit" / "models" / family
    names = imported(folder.rglob("*.py"))
    used = {name.split(".")[2] for name in names if name.startswith("popkit.models.")}
    allowed = {family, "checks", "results", "charts"}
    assert family in used and used - allowed == ({"matrix"} if family == "crossing" else set())
    first = re.search(r"Read `(\w+\.py)` first", (folder / "__init__.py").read_text("utf-8"))
    assert (folder / first[1]).exists()


def test_what_is_shared_knows_no_family_and_no_lesson():
    shared = [ROOT / "popkit/models" / f"{name}.py" for name in ("checks", "results", "sweep")]
    families = tuple(f"popkit.models.{family}" for family in FAMILIES)
    assert [name for name in imported(shared) if name.startswith(families)] == []
    views = imported((ROOT / "popkit/views").glob("*.py"))
    assert [n for n in views if n.startswith(("popkit.views.lessons", "popkit.papers"))] == []


def test_no_folder_holds_more_than_16_modules():
    folders = [path.parent for top in ("popkit", "tests") for path in (ROOT / top).rglob("*.py")]
    assert {folder for folder in folders if folders.count(folder) > 16} == set()


def test_the_package_uses_no_old_path():
    old = tuple(f"popkit.{name}." for name in MOVED)
    assert [n for n in imported((ROOT / "popkit").rglob("*.py")) if f"{n}.".startswith(old)] == []


def test_importing_popkit_loads_nothing_heavy():
    script = "import sys, popkit; print(*sys.modules)"
    loaded = set(
        subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).split()
    )
    assert not loaded & {"matplotlib", "ipywidgets", "pandas", "numba", "openpyxl", "tqdm"}


def test_every_export_is_in_the_reference():
    reference = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    assert [name for name in popkit.__all__ if not re.search(rf"`(pk\.)?{name}\b", reference)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_resolve(page, tmp_path):
    text, namespace = page.read_text(encoding="utf-8"), {"__name__": "docs"}
    for link in re.findall(r"\]\((?!http)([^)#]+)", text):
        assert (page.parent / link).exists(), link
    shutil.copytree(ROOT / "notebooks" / "data", tmp_path / "data")
    with contextlib.chdir(tmp_path):
        for block in python_blocks(text):
            exec(compile(block, page.name, "exec"), namespace)
