"""A notebook as a page to read, with a way into the notebook itself."""

import base64
import html
import re
from pathlib import Path
from urllib.parse import quote

from popkit import InputError
from popkit.course.editions.files import Cell, cells_of, tags_of, text_of, with_cells
from tools.website import LIVE

#: Places to type, which a page cannot offer.
_LEFT_OUT = {"guess", "your-answer"}


def live_address(notebook: Path) -> str:
    """Where the notebook opens in the browser edition, from the top of the site."""
    return f"{LIVE}/notebooks/index.html?path={quote(notebook.name)}"


def title_of(notebook: Path) -> str:
    """The heading that a notebook opens with."""
    cells = cells_of(notebook.read_bytes())
    if not cells or not (found := re.match(r"\s*# (.+)", text_of(cells[0]))):
        raise InputError(f"{notebook.name} must be a notebook that starts with a '# Title' line")
    return found[1]


def first_picture(notebook: Path) -> bytes | None:
    """The first stored picture, as a PNG. In a lesson that is the drawing of its organism."""
    for cell in cells_of(notebook.read_bytes()):
        for output in cell.get("outputs", []):
            if "image/png" in output.get("data", {}):
                return base64.b64decode("".join(output["data"]["image/png"]))
    return None


def as_page(notebook: Path) -> bytes:
    """The notebook that Sphinx is given."""
    content, live = notebook.read_bytes(), f"../{live_address(notebook)}"
    heading = f"# {title_of(notebook)}"
    button = (
        f'<p class="popkit-run"><a href="{live}">Run this lesson in your browser</a> '
        "<span>Sliders move and exercises check themselves there.</span></p>"
    )
    cells = [cell for cell in cells_of(content) if not _LEFT_OUT & set(tags_of(cell))]
    cells[0]["source"] = text_of(cells[0]).replace(heading, f"{heading}\n\n{button}\n", 1)
    for cell in cells:
        if cell["cell_type"] == "markdown":
            cell["source"] = _with_book_links(text_of(cell))
        elif "exercise" in tags_of(cell):
            cell["outputs"] = []  # "Not tried yet"
        elif cell["cell_type"] == "code":
            _describe_outputs(cell, live)
    return with_cells(content, cells)


def _with_book_links(text: str) -> str:
    """Jupyter links to a heading as #Its-Name, and the book as #its-name."""
    link = r"(\]\((?:[\w-]+\.ipynb)?#)([^)\s]+)"
    slugged = re.sub(link, lambda m: m[1] + re.sub(r"[^\w-]", "", m[2]).lower(), text)
    return slugged.replace("](../README.md", "](../index.md")


def _describe_outputs(cell: Cell, live: str) -> None:
    """Give a picture its alt text, and say under anything with controls where they are."""
    outputs = []
    for output in cell["outputs"]:
        outputs.append(output)
        data, metadata = output.get("data", {}), output.get("metadata", {})
        if alt := metadata.get("image/png", {}).get("alt"):
            cell["metadata"]["mystnb"] = {"image": {"alt": alt}}
        words = "".join(data.get("text/plain", ""))
        if words.startswith("Explorer: "):
            readout = html.escape(words.partition("\n")[2])
            caption = (
                f'<p class="popkit-caption">{readout} <a href="{live}">Move the sliders</a></p>'
            )
            outputs.append(
                {"output_type": "display_data", "data": {"text/html": caption}, "metadata": {}}
            )
    cell["outputs"] = outputs
