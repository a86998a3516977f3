"""One box that takes a user's data by upload, by paste or by path."""

import io
import warnings
from collections.abc import Callable
from typing import Any, Generic, TypeVar

import ipywidgets as widgets

from popkit.models.checks import InputError
from popkit.models.results import Result
from popkit.readers.source import Source
from popkit.views.explorer import status_html
from popkit.views.picture import Bundle

Data = TypeVar("Data", bound=Result)


class DataPicker(Generic[Data]):
    """Reads whatever the user last gave it. `value` is the result.

    Parameters
    ----------
    reader : function
        Such as `popkit.read_matrix`; `options` are passed to it.
    example : path
        What to read until the user gives something.
    """

    def __init__(self, reader: Callable[..., Data], example: Source, **options: Any) -> None:
        self._reader, self._options = reader, options
        self._outcome: Data | InputError
        wide = {
            "layout": {"width": "640px", "max_width": "100%"},
            "style": {"description_width": "70px"},
        }
        self.upload = widgets.FileUpload(description="Upload a file", layout={"width": "180px"})
        self.paste = widgets.Textarea(
            description="or paste",
            placeholder="paste here, then click outside the box",
            rows=3,
            continuous_update=False,
            **wide,
        )
        self.path = widgets.Text(
            description="or a path",
            placeholder="type a path, then press Enter",
            continuous_update=False,
            **wide,
        )
        self._status, self._preview = widgets.HTML(), widgets.HTML()
        self._preview.layout.max_height, self._preview.layout.overflow = "300px", "auto"
        self._preview.add_class("jp-RenderedHTMLCommon")
        for control in (self.upload, self.paste, self.path):
            control.observe(self._on_change, "value")
        self.widget = widgets.VBox(
            [self.upload, self.paste, self.path, self._status, self._preview]
        )
        self.widget.add_class("popkit-picker")
        self._read(example, str(example))

    @property
    def value(self) -> Data:
        """What was read. After a failed attempt this raises, so that old data is never mistaken
        for new.
        """
        if isinstance(self._outcome, InputError):
            raise self._outcome
        return self._outcome

    def _on_change(self, change: Any) -> None:
        given = change.new
        if change.owner is self.upload and given:
            file = io.BytesIO(bytes(given[-1]["content"]))
            file.name = given[-1]["name"]
            self._read(file, file.name)
        elif change.owner is self.paste and given.strip():
            self._read(given + "\n", "the pasted text")
        elif change.owner is self.path and given.strip():
            self._read(given.strip().strip('"'), given)

    def _read(self, source: Source, name: str) -> None:
        self._outcome = InputError(f"{name} could not be read")
        self._preview.value, self.readout = "", str(self._outcome)
        try:
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                self._outcome = self._reader(source, **self._options)
            notes = "".join(f" Warning: {each.message}." for each in caught)
            self.readout = f"Read {name}.{notes}"
            self._preview.value = self._outcome._repr_html_()
        except InputError as error:
            self._outcome, self.readout = error, str(error)
        finally:
            self._status.value = status_html(self.readout, isinstance(self._outcome, InputError))

    def __repr__(self) -> str:
        return f"Data picker (run the notebook to upload, paste or give a path). {self.readout}"

    def _repr_mimebundle_(self, **options: Any) -> Bundle:
        return self.widget._repr_mimebundle_(**options) | {"text/plain": repr(self)}, {}
