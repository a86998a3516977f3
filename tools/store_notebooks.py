"""Re-execute notebooks and store them clean. With no arguments: all, and docs/replication.md.

A stored widget shows as "model not found" without its kernel, so only its picture is kept.
A notebook that fails is left as it was.
"""

import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from popkit.papers.ledger import ledger
from popkit.saving import write_file

ROOT = Path(__file__).resolve().parent.parent
METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}
REPLICATION = """\
# Replication results

`python run.py store` writes this page from the ledger, which `popkit replicate` prints.

| Status | Meaning |
| --- | --- |
| reproduced | Computed from published inputs, and within the tolerance. |
| calibrated | Used to fit a missing input, so agreement is no evidence. |
| explained | Differs as printed, and matches under another reading, which is named. |
| differs | Computed, and outside the tolerance. |
| not checkable | An input, or the value itself, is not in the paper's text. |

Every tolerance is ours: one unit in the last printed digit, and 0 for a count, unless a note says
otherwise. A statement in words either holds or does not. We worked from the papers' texts, without
their figures, appendices or code: the lessons' figures are redrawn from captions and equations.

"""


def store(path: Path) -> None:
    """Run one notebook in its own folder, and write it back."""
    notebook = nbformat.read(path, as_version=4)
    resources = {"metadata": {"path": str(path.parent)}}
    NotebookClient(
        notebook, resources=resources, record_timing=False, coalesce_streams=True
    ).execute()
    notebook.metadata = nbformat.from_dict(METADATA)
    for cell in notebook.cells:
        cell.metadata = {"tags": cell.metadata["tags"]} if cell.metadata.get("tags") else {}
        for output in cell.get("outputs", []):
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
    write_file(path, (nbformat.writes(notebook) + "\n").encode(), overwrite=True)


def main(names: list[str]) -> None:
    for path in map(Path, names) if names else sorted(ROOT.glob("notebooks/[0-9][0-9]_*.ipynb")):
        store(path)
        print(f"stored {path.name}", flush=True)
    if not names:
        claims = ledger()
        page = f"{REPLICATION}In all, {claims.totals}.\n\n{claims.as_markdown()}"
        write_file(ROOT / "docs" / "replication.md", page.encode(), overwrite=True)


if __name__ == "__main__":
    main(sys.argv[1:])
