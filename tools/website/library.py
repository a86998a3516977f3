"""The library reference: a page for each part of popkit, filled in from the docstrings."""

import inspect
from pathlib import Path
from types import ModuleType

import popkit
from popkit import readers, views
from popkit.models import crossing, logistic, matrix, seasonal, seedbank

_PARTS = {
    "Floods and fire": logistic,
    "Seasonal models": seasonal,
    "Matrix models": matrix,
    "Recovery and thresholds": crossing,
    "Seed banks": seedbank,
    "Reading files": readers,
}


def write_library(folder: Path) -> list[str]:
    """Write the pages, and return their names for the table of contents."""
    pages = {title: (popkit, part.__all__) for title, part in _PARTS.items()}
    placed = {name for part in _PARTS.values() for name in part.__all__}
    pages["Results and tools"] = popkit, [name for name in popkit.__all__ if name not in placed]
    pages["Pictures and explorers"] = views, views.__all__
    folder.mkdir(parents=True)
    names = []
    for title, (module, exports) in pages.items():
        name = title.lower().replace(" ", "-")
        entries = [_entry(module, each) for each in exports]
        text = "\n\n".join([f"{title}\n{'=' * len(title)}", *entries])
        (folder / f"{name}.rst").write_text(f"{text}\n", "utf-8")
        names.append(f"{folder.name}/{name}")
    return names


def _entry(module: ModuleType, name: str) -> str:
    thing, place = getattr(module, name), f"{module.__name__}.{name}"
    if not inspect.isclass(thing):
        return f".. auto{'function' if callable(thing) else 'data'}:: {place}"
    if issubclass(thing, BaseException):
        return f".. autoexception:: {place}"
    return f".. autoclass:: {place}\n   :members:\n   :inherited-members: tuple, ndarray, dict"
