"""The Jupyter Server extension that makes explorers last, and lets large uploads through.

A saved widget needs its kernel, so it would reopen as "model not found". So whenever an explorer
changes, its kernel leaves a still of it in a folder of this server's: see `popkit.views.live`. As a
notebook is saved, each explorer is swapped for its still. The open notebook stays live.
"""

import atexit
import json
import os
import shutil
import tempfile
from functools import partial
from pathlib import Path
from typing import Any

#: A Jupyter configuration folder. It loads this extension, and has JupyterLab count a new widget
#: as a change to the notebook. `popkit lab` adds it to JUPYTER_CONFIG_PATH, and Binder copies it.
CONFIG_FOLDER = Path(__file__).resolve().parent / "jupyter"

_VIEW = "application/vnd.jupyter.widget-view+json"
Json = dict[str, Any]


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: Any) -> None:
    stills = os.environ["POPKIT_STILLS"] = tempfile.mkdtemp(prefix="popkit-")  # kernels inherit it
    atexit.register(shutil.rmtree, stills, ignore_errors=True)
    server.contents_manager.register_pre_save_hook(partial(swap_in_stills, Path(stills)))
    # By default an upload over 10 MB is dropped without a word, so no reader could refuse it.
    server.web_app.settings.setdefault("websocket_max_message_size", 1_000_000_000)


def swap_in_stills(folder: Path, model: Json, **_: Any) -> None:
    """Replace popkit's live outputs in a file that is being saved. Other widgets are kept."""
    notebook = model.get("content")
    if model.get("type") != "notebook" or not isinstance(notebook, dict):
        return
    has_other_widgets = False
    for cell in notebook.get("cells", []):
        if "outputs" in cell:
            cell["outputs"] = [new for old in cell["outputs"] for new in _still(folder, old)]
            has_other_widgets |= any(_VIEW in each.get("data", {}) for each in cell["outputs"])
    if not has_other_widgets:
        notebook.get("metadata", {}).pop("widgets", None)


def _still(folder: Path, output: Json) -> list[Json]:
    data = output.get("data", {})
    if _VIEW not in data or "popkit" not in output.get("metadata", {}):
        return [output]
    try:
        name = Path(data[_VIEW]["model_id"]).name
        return list(json.loads((folder / f"{name}.json").read_bytes()))
    except (OSError, ValueError):  # its kernel runs elsewhere, or this server has been restarted
        first_look = {kind: content for kind, content in data.items() if kind != _VIEW}
        note = {"text/plain": "Saved as it first appeared. Run the cell to use its controls."}
        return [
            output | {"data": first_look},
            {"output_type": "display_data", "data": note, "metadata": {}},
        ]
