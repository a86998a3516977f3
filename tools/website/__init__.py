"""The website: a book made from the notebooks and docs, with JupyterLite inside it.

Read `__main__.py` first. `pages.py`, `lessons.py` and `library.py` prepare the book's sources,
`browser.py` and `wheels.py` make the browser edition, and `links.py` checks what was built.
"""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
#: Where the browser edition sits within the site.
LIVE = "live"
