"""The explorer: controls, a one-line readout and a picture that follows them.

It is built on `observe` and `Image` alone. `interact`, `Output` and `Button.on_click` swallow
exceptions under a test runner, so a broken explorer would pass its tests.
"""

import io
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import ipywidgets as widgets
import PIL.Image
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from popkit.models.checks import InputError, require_between, require_choice
from popkit.models.results import plain_html
from popkit.views.picture import Bundle, Picture
from popkit.views.style import WIDTH

_NO_PRESET = "choose an example…"
_MOST_BACKGROUNDS = 12  # about 1 MB each


def _looks() -> dict[str, Any]:
    return {"style": {"description_width": "200px"}, "layout": {"width": "410px"}}


@dataclass(frozen=True)
class Slider:
    """A number. `name` is the keyword that `update` receives; `label` gives the unit too."""

    name: str
    label: str
    low: float
    high: float
    value: float
    step: float = 1

    def build(self) -> widgets.ValueWidget:
        numbers = {"min": self.low, "max": self.high, "value": self.value, "step": self.step}
        if all(isinstance(number, int) for number in numbers.values()):
            return widgets.IntSlider(description=self.label, **numbers, **_looks())
        decimals = len(f"{self.step:.6f}".rstrip("0").partition(".")[2])
        return widgets.FloatSlider(
            description=self.label, readout_format=f".{decimals}f", **numbers, **_looks()
        )

    def check(self, value: Any) -> None:
        require_between(self.name, value, self.low, self.high)


@dataclass(frozen=True)
class Choice:
    """One of a few `options`; the first is the default."""

    name: str
    label: str
    options: Sequence[str]

    def build(self) -> widgets.ValueWidget:
        return widgets.Dropdown(description=self.label, options=list(self.options), **_looks())

    def check(self, value: Any) -> None:
        require_choice(self.name, value, self.options)


Controls = Sequence[Slider | Choice]
Presets = Mapping[str, Mapping[str, Any]]


def status_html(text: str, is_error: bool = False) -> str:
    """One line of plain text for under some controls, in the theme's own colours."""
    colour = "var(--jp-error-color1, #c62828)" if is_error else "var(--jp-content-font-color1)"
    role = "alert" if is_error else "status"
    style = f"color:{colour};font-weight:600;line-height:1.5"
    return f'<div role="{role}" style="{style}">{plain_html(text)}</div>'


class Explorer(Picture):
    """A figure that follows its controls.

    Parameters
    ----------
    figure : Figure
        Artists made with `animated=True` are redrawn on each change. Everything else is drawn
        once for each set of axis limits.
    update : function
        Takes each control's value by name, moves the animated artists, and returns the readout.
    presets : dict, optional
        For each example's name, the values that differ from the defaults.
    """

    def __init__(
        self,
        figure: Figure,
        update: Callable[..., str],
        controls: Controls,
        alt: str,
        presets: Presets | None = None,
    ) -> None:
        super().__init__(figure, alt)
        self.update, self.presets, self.readout = update, dict(presets or {}), ""
        self._specs = {control.name: control for control in controls}
        self.controls = {control.name: control.build() for control in controls}
        self._defaults = self.values
        self._canvas = FigureCanvasAgg(figure)
        self._backgrounds: dict[object, Any] = {}
        self._busy = False

        # An Image has no alt text, and a tooltip stops it from showing in JupyterLab at all. So the
        # description goes in a box of no size, which screen readers still read.
        described = widgets.HTML(
            plain_html(alt), layout={"height": "0", "margin": "0", "overflow": "hidden"}
        )
        self._image = widgets.Image(
            format="png", layout={"max_width": "100%", "width": f"{100 * WIDTH:.0f}px"}
        )
        self._status = widgets.HTML(
            layout={"min_height": "1.6em", "max_width": f"{100 * WIDTH:.0f}px"}
        )
        self._preset = widgets.Dropdown(
            description="Examples", options=[_NO_PRESET, *self.presets], layout={"width": "316px"}
        )
        self._reset = widgets.ToggleButton(
            description="Reset", icon="undo", layout={"width": "90px"}
        )
        for control in self.controls.values():
            control.observe(self._on_control, "value")
        self._preset.observe(self._on_preset, "value")
        self._reset.observe(self._on_reset, "value")
        buttons = widgets.HBox([*[self._preset] * bool(self.presets), self._reset])
        row = [*self.controls.values(), buttons]
        bar = widgets.Box(
            row, layout={"flex_flow": "row wrap", "max_width": f"{100 * WIDTH:.0f}px"}
        )
        self.widget = widgets.VBox([bar, described, self._image, self._status])
        self.widget.add_class("popkit-explorer")
        self._refresh()

    @property
    def values(self) -> dict[str, Any]:
        """The value of each control."""
        return {name: control.value for name, control in self.controls.items()}

    def set(self, **values: Any) -> None:
        """Move several controls, and redraw once."""
        self._move(values, _NO_PRESET)

    def reset(self) -> None:
        """Put every control back to its default."""
        self.set(**self._defaults)

    def _move(self, values: Mapping[str, Any], preset: str) -> None:
        for name, value in values.items():
            require_choice("the control", name, list(self._specs))
            self._specs[name].check(value)
        self._busy = True
        try:
            for name, value in values.items():
                self.controls[name].value = value
            self._preset.value, self._reset.value = preset, False
        finally:
            self._busy = False
        self._refresh()

    def _on_control(self, _: object) -> None:
        if not self._busy:
            self._move({}, _NO_PRESET)

    def _on_preset(self, _: object) -> None:
        if not self._busy and (name := self._preset.value) != _NO_PRESET:
            self._move({**self._defaults, **self.presets[name]}, name)

    def _on_reset(self, _: object) -> None:
        if not self._busy:
            self.reset()

    def _refresh(self) -> None:
        try:
            self.readout = self.update(**self.values)
            self._image.value = self._paint()
        except Exception as error:
            kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
            self.readout = f"The picture was not updated. {kind}{error}"
            self._status.value = status_html(self.readout, is_error=True)
            raise  # a test must see it too
        self._status.value = status_html(self.readout)

    def _paint(self) -> bytes:
        canvas, axes = self._canvas, self.figure.axes
        limits = tuple((ax.get_xlim(), ax.get_ylim()) for ax in axes)
        if limits not in self._backgrounds:
            if len(self._backgrounds) == _MOST_BACKGROUNDS:
                self._backgrounds.clear()
            canvas.draw()
            self._backgrounds[limits] = canvas.copy_from_bbox(self.figure.bbox)
            # The first layout stays, so that panels do not jump while a slider is dragged.
            self.figure.set_layout_engine("none")
        canvas.restore_region(self._backgrounds[limits])
        for ax in axes:
            for artist in sorted(ax.get_children(), key=lambda each: each.get_zorder()):
                if artist.get_animated():
                    ax.draw_artist(artist)
        data = io.BytesIO()
        pixels = PIL.Image.frombuffer(
            "RGBA", canvas.get_width_height(), canvas.buffer_rgba(), "raw", "RGBA", 0, 1
        )
        pixels.convert("RGB").save(data, "png", compress_level=1)
        return data.getvalue()

    def __repr__(self) -> str:
        return f"Explorer: {self.alt}"

    def _repr_mimebundle_(self, **options: Any) -> Bundle:
        data = self.widget._repr_mimebundle_(**options)
        data |= {"image/png": bytes(self._image.value), "text/plain": f"{self!r}\n{self.readout}"}
        return data, {"image/png": {"alt": f"{self.alt} {self.readout}"}}
