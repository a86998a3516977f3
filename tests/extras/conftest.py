import os
from pathlib import Path

import pytest

from tests.browser import find_chromium
from tests.extras.website import serving
from tools.website.__main__ import build


def named_pyodide():
    folder = os.environ.get("POPKIT_PYODIDE")
    return Path(folder) if folder else None


@pytest.fixture(scope="session")
def pyodide():
    if not named_pyodide():
        pytest.skip("POPKIT_PYODIDE does not name a folder that holds Pyodide: see docs/website.md")
    return named_pyodide()


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("host") / "a-fork"
    build(folder, named_pyodide())
    return folder


@pytest.fixture(scope="session")
def address(site):
    if not find_chromium():
        give_up = pytest.fail if os.environ.get("POPKIT_REQUIRE_BROWSER") else pytest.skip
        give_up("no Chromium or Chrome on PATH; install one, or name it in POPKIT_CHROMIUM")
    with serving(site) as url:
        yield url
