"""The Jupyter Server extension that makes explorers last, and lets large uploads through."""

from pathlib import Path
from typing import Any

from popkit.course.stills import on_save

#: A Jupyter configuration folder, which loads this extension and has JupyterLab send its widgets'
#: state when it saves. `popkit lab` adds it to JUPYTER_CONFIG_PATH, and Binder copies it.
CONFIG_FOLDER = Path(__file__).resolve().parent / "jupyter"


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]


def _load_jupyter_server_extension(server: Any) -> None:
    server.contents_manager.register_pre_save_hook(on_save)
    # By default an upload over 10 MB is dropped without a word, so no reader could refuse it.
    server.web_app.settings.setdefault("websocket_max_message_size", 1_000_000_000)
