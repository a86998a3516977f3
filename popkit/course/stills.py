"""As a notebook is saved, turn each explorer into a still of how the student left it.

A saved widget needs its kernel, so it would reopen as "model not found". JupyterLab can send the
state of every widget along with the notebook, and `on_save` swaps that for ordinary outputs: the
picture, the control values and the readout. The open notebook stays live. `lab.py` switches
this on.
"""

import html
import re
from collections.abc import Iterator
from typing import Any

from popkit.models.results import plain_html

_VIEW = "application/vnd.jupyter.widget-view+json"
_STATE = "application/vnd.jupyter.widget-state+json"
_RUN_AGAIN = "Saved as it was left. Run the notebook down to this cell to use its controls."
Json = dict[str, Any]


def on_save(model: Json, **_: Any) -> None:
    """Jupyter Server's pre-save hook."""
    if model.get("type") == "notebook" and isinstance(model.get("content"), dict):
        make_stills(model["content"])


def make_stills(notebook: Json) -> None:
    """Replace popkit's live outputs, in place. Other widgets keep their views and their state."""
    metadata = notebook.get("metadata", {})
    state = metadata.get("widgets", {}).get(_STATE, {}).get("state", {})
    has_other_widgets = False
    for cell in notebook.get("cells", []):
        if "outputs" in cell:
            cell["outputs"] = [still for each in cell["outputs"] for still in _stills(each, state)]
            has_other_widgets |= any(_VIEW in each.get("data", {}) for each in cell["outputs"])
    if not has_other_widgets:
        metadata.pop("widgets", None)


def _inside(model_id: str, state: Json) -> Iterator[Json]:
    """The saved state of a widget, and of every widget in it."""
    if model_id in state:
        yield state[model_id]
        for child in state[model_id]["state"].get("children", []):
            yield from _inside(child.removeprefix("IPY_MODEL_"), state)


def _setting(control: Json) -> str:
    """A control's label and value. JupyterLab leaves out whatever equals its own default."""
    if "_options_labels" in control:
        value = control["_options_labels"][control.get("index") or 0]
    else:
        value = f"{control.get('value', 0):.10g}"
    return f"{control.get('description', '')}: {value}"


def _as_text(markup: str) -> str:
    return " ".join(html.unescape(re.sub(r"</?span>", "", markup)).split())


def _stills(output: Json, state: Json) -> list[Json]:
    data = output.get("data", {})
    if _VIEW not in data or "popkit" not in output.get("metadata", {}):
        return [output]
    parts = list(_inside(data[_VIEW]["model_id"], state))
    first_words = "".join(data.get("text/plain", ""))

    def marked(name: str) -> list[Json]:
        return [each["state"] for each in parts if name in each["state"].get("_dom_classes", [])]

    settings = "; ".join(map(_setting, marked("popkit-control")))
    readout = "".join(each.get("value", "") for each in marked("popkit-readout"))
    footer = _RUN_AGAIN
    if not parts:  # no state was sent, so all that is known is how it first looked
        readout = f"<div>{plain_html(first_words.splitlines()[-1])}</div>"
        footer = _RUN_AGAIN.replace("as it was left", "as it first appeared")
    readout_text = _as_text(re.sub(r"<(?!/?span>)[^>]*>", " ", readout))
    caption = {
        "text/html": (
            f'<div class="popkit-still"><div>{plain_html(settings)}</div>{readout}'
            f'<div style="font-size:90%;font-style:italic">{footer}</div></div>'
        ),
        "text/plain": "\n".join(filter(None, [settings, readout_text, footer])),
    }
    if "image/png" not in data:
        return [output | {"data": caption, "metadata": {}}]
    buffers = [each["data"] for part in parts for each in part.get("buffers", [])]
    title = first_words.splitlines()[0]
    picture = {"image/png": buffers[0] if buffers else data["image/png"], "text/plain": title}
    alt = f"{title.removeprefix('Explorer: ')} {readout_text}"
    return [
        output | {"data": picture, "metadata": {"image/png": {"alt": alt}}},
        {"output_type": "display_data", "data": caption, "metadata": {}},
    ]
