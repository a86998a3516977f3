"""The book's sources: the README, the docs and the notebooks, laid out as in the repository."""

import html
import re
from collections.abc import Sequence
from pathlib import Path
from urllib.parse import unquote

from popkit.course.editions.files import cells_of, text_of
from tools.website.lessons import as_page, first_picture, live_address, title_of
from tools.website.library import write_library

_LINK = re.compile(r"\]\((?![a-z]+:)([^)#\s]+)")
#: Marks a page that is linked to, and is not in the table of contents.
_UNLISTED = b"---\norphan: true\n---\n"


def write_sources(root: Path, source: Path) -> None:
    """Fill `source` with all that Sphinx reads."""
    notebooks = sorted(root.glob("notebooks/[!.]*.ipynb"))
    readme = (root / "README.md").read_text("utf-8")
    # In the order in which the README's table gives them.
    docs = sorted(root.glob("docs/*.md"), key=lambda p: (readme.rfind(f"docs/{p.name}"), p.name))
    for path in notebooks:
        _write(source / "notebooks" / path.name, as_page(path))
    for path in docs:
        _write(source / "docs" / path.name, _link_to_front(path.read_text("utf-8")).encode())
    parts = {
        "Lessons": [f"notebooks/{path.stem}" for path in notebooks],
        "Manual": [f"docs/{path.stem}" for path in docs],
        "Library": write_library(source / "library"),
    }
    front = _front_page(readme, _gallery(notebooks, source), live_address(notebooks[0]))
    trees = [_toctree(caption, names) for caption, names in parts.items()]
    _write(source / "index.md", "\n\n".join([front, *trees]).encode())
    for path in [root / "README.md", *docs, *notebooks]:
        _copy_linked_files(path, root, source)


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


def _link_to_front(text: str) -> str:
    return text.replace("](../README.md", "](../index.md")


def _toctree(caption: str, names: Sequence[str]) -> str:
    return "\n".join(["```{toctree}", ":hidden:", f":caption: {caption}", "", *names, "```"])


def _front_page(readme: str, gallery: str, live: str) -> str:
    """The README, with a way in under its title, and the lessons' pictures after its opening."""
    title, _, rest = readme.partition("\n")
    button = (
        f'<p class="popkit-run"><a href="{live}">Start in your browser</a> '
        "<span>There is nothing to install.</span></p>"
    )
    opening, *sections = re.split(r"(?m)^(?=## )", rest, maxsplit=1)
    return "\n\n".join([title, button, opening, gallery, *sections])


def _gallery(notebooks: Sequence[Path], source: Path) -> str:
    cards = []
    for path in notebooks:
        image = ""
        if picture := first_picture(path):
            _write(source / "_extra" / "covers" / f"{path.stem}.png", picture)
            image = f'<img src="covers/{html.escape(path.stem)}.png" alt="" class="dark-light">'
        link, title = html.escape(f"notebooks/{path.stem}.html"), html.escape(title_of(path))
        cards.append(f'<li><a href="{link}">{image}<span>{title}</span></a></li>')
    (source / "_extra").mkdir(exist_ok=True)
    return f'<ul class="popkit-gallery">{"".join(cards)}</ul>'


def _copy_linked_files(page: Path, root: Path, source: Path) -> None:
    """Pictures, and files to download, such as the licence or a table of data."""
    cells = cells_of(page.read_bytes())
    text = "\n".join(map(text_of, cells)) if cells else page.read_text("utf-8")
    for link in _LINK.findall(text):
        file = (page.parent / unquote(link)).resolve()
        if file.is_file() and file.is_relative_to(root.resolve()):
            target = source / file.relative_to(root.resolve())
            if not target.exists() and target != source / "README.md":
                _write(target, (_UNLISTED if file.suffix == ".md" else b"") + file.read_bytes())
