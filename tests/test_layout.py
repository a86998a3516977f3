"""The shape of the package, and the docs that describe it."""

import ast
import contextlib
import re
import shutil
import subprocess
import sys

import pytest

import popkit
from tests.lessons import ROOT, python_blocks

MAY_IMPORT = {
    "models": {"models"},
    "readers": {"models", "readers"},
    "papers": {"models", "papers"},
    "views": {"models", "readers", "papers", "views"},
    "course": {"models", "readers", "papers", "course"},
}
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("layer", MAY_IMPORT)
def test_imports_run_one_way(layer):
    names = set()
    for path in (ROOT / "popkit" / layer).glob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                names |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0
                names.add(node.module)
    ours = {[*name.split("."), "the top"][1] for name in names if name.startswith("popkit")}
    assert "models" in ours and ours <= MAY_IMPORT[layer]
    assert layer == "views" or not {name.split(".")[0] for name in names} & {
        "matplotlib",
        "ipywidgets",
    }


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
