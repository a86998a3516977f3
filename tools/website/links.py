"""Find the links in a built site that lead nowhere, raw HTML's included, which Sphinx passes by."""

from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import parse_qs, unquote, urlsplit

from tools.website import LIVE


class _Page(HTMLParser):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self.links: set[str] = set()
        self.anchors = {""}
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.links |= {value for name, value in attrs if value and name in ("href", "src")}
        self.anchors |= {value for name, value in attrs if value and name == "id"}


def broken_links(site: Path) -> list[str]:
    """A line for each link from the book to a missing file, heading or notebook."""
    site = site.resolve()
    not_ours = (LIVE, "_static", "_downloads")
    paths = [
        p for p in sorted(site.rglob("*.html")) if p.relative_to(site).parts[0] not in not_ours
    ]
    pages = {path: _Page(path) for path in paths}

    def works(path: Path, link: str) -> bool:
        parts = urlsplit(link)
        if parts.scheme or parts.netloc:
            return True
        target = (path.parent / unquote(parts.path)).resolve() if parts.path else path
        if not target.is_relative_to(site) or not target.exists():
            return False  # so is any link from "/", which would break under a sub-path
        if target in pages:
            return unquote(parts.fragment) in pages[target].anchors
        notebooks = parse_qs(parts.query).get("path", [])
        return all((site / LIVE / "files" / name).exists() for name in notebooks)

    return [
        f"{path.relative_to(site).as_posix()}: {link}"
        for path, page in pages.items()
        for link in sorted(page.links)
        if not works(path, link)
    ]
