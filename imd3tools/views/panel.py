"""A live panel: controls, a picture and a message. One drawing function serves JupyterLab and the HTML."""

import base64
import html
import io
import math
from collections.abc import Callable, Iterable
from itertools import product
from typing import Any, Self

import ipywidgets
from matplotlib.figure import Figure
from PIL import Image

from imd3lib.live.base import KeyGuard, Shown
from imd3lib.report.style import choose_fonts, render

Drawn = tuple[Figure, str]
ON_RELEASE = {"continuous_update": False}  # for a control whose drawing is too slow to follow a drag
SCREEN_DPI = 110  # the size at which a picture is shown
FRAME_DPI = 160  # sharp on a phone
FRAME_COLOURS = 64  # a palette makes a frame a third of the size
MAX_FRAMES = 60  # each costs about 15 kB of HTML and 0.1 s of the build


class Panel(Shown):
    """Calls `draw` with the values of `controls` whenever one changes.

    `draw` gives a figure and a sentence. A ValueError from it becomes the message; any other error is
    a bug, and since the first drawing happens here and not in a callback, it fails the notebook.
    """

    def __init__(self, draw: Callable[..., Drawn], **controls: Any) -> None:
        self.draw = draw
        self.controls = controls
        self.caption = ipywidgets.HTML(layout={"max_width": "700px"})
        self.stops: dict[str, list[Any]] = {}
        self.message = ipywidgets.HTML(layout={"max_width": "700px"})
        self.message.add_class("mathjax_ignore")  # a dollar sign in a name is no mathematics
        self.picture = ipywidgets.Image(format="png", layout={"max_width": "100%"})
        for control in controls.values():
            control.style.description_width = "130px"
            control.layout.width = "345px"
            control.observe(self.update, "value")
        knobs = ipywidgets.Box(
            list(controls.values()), layout={"flex_flow": "row wrap", "max_width": "700px"}
        )
        self.box = ipywidgets.VBox([self.caption, knobs, self.picture, self.message, KeyGuard()])
        self.box.add_class("imd3-live")
        self.update()

    def on_page(self, caption: str, **stops: Iterable[Any]) -> Self:
        """Show this panel in the HTML too, with the named controls and these values for each.

        A build draws every combination beforehand, so the page needs no kernel. The other controls stay
        where they start, and each named one gains its starting value if `stops` lacks it.
        """
        self.caption.value = html.escape(caption)
        for name, values in stops.items():
            start = self.controls[name].value
            self.stops[name] = list(values)
            if start not in self.stops[name]:
                self.stops[name] = sorted([*self.stops[name], start])
        if (count := math.prod(map(len, self.stops.values()))) > MAX_FRAMES:
            raise ValueError(f"the page would need {count} frames; the limit is {MAX_FRAMES}")
        return self

    @property
    def model_id(self) -> str:
        return str(self.box.model_id)

    @property
    def values(self) -> dict[str, Any]:
        return {name: control.value for name, control in self.controls.items()}

    def still(self) -> Figure:
        """The picture as it stands."""
        return self._drawn(self.values)[0]

    def update(self, _: object = None) -> None:
        try:
            drawing, sentence = self._drawn(self.values)
        except ValueError as error:
            self.picture.layout.display = "none"
            sentence = f"Cannot draw this: {error}."
        else:
            self.picture.value = render(drawing, "png", dpi=FRAME_DPI)
            self.picture.layout.width = f"{drawing.get_figwidth() * SCREEN_DPI:.0f}px"
            self.picture.layout.display = None
        self.message.value = html.escape(sentence, quote=False)

    def handover(self) -> dict[str, Any]:
        """What the page needs: its controls, and a frame for each combination, the last control fastest."""
        if not self.stops:
            return {}
        frames = []
        for combination in product(*self.stops.values()):
            drawing, sentence = self._drawn(self.values | dict(zip(self.stops, combination, strict=True)))
            frames.append({"png": _small_png(drawing), "sentence": sentence})
        return {
            "caption": html.unescape(self.caption.value),
            "controls": [_described(self.controls[name], values) for name, values in self.stops.items()],
            "frames": frames,
        }

    def _drawn(self, values: dict[str, Any]) -> Drawn:
        drawing, sentence = self.draw(**values)
        return drawing, " ".join([sentence, *(f"Warning: {text}." for text in choose_fonts(drawing))])

    def __repr__(self) -> str:
        return html.unescape(self.message.value)


def slider(name: str, start: float, low: float, high: float, step: float) -> Any:
    """A slider that redraws when it is let go. Its range always holds its `start`."""
    ends = {"min": min(low, start), "max": max(high, start)}
    return ipywidgets.FloatSlider(start, **ends, step=step, description=name, **ON_RELEASE)


def _described(control: Any, values: list[Any]) -> dict[str, Any]:
    """A widget as the page shows it: a menu or a slider, with a label for each of its `values`."""
    options = getattr(control, "options", ())
    pairs = options.items() if isinstance(options, dict) else options
    names = {pair[1]: pair[0] for pair in pairs if isinstance(pair, tuple)}
    plain = [
        f"{value:.10g}".replace("-", "−") if isinstance(value, float) else str(value) for value in values
    ]
    return {
        "name": control.description,
        "is_menu": isinstance(control, ipywidgets.Dropdown),
        "labels": [names.get(value, label) for value, label in zip(values, plain, strict=True)],
        "start": values.index(control.value),
    }


def _small_png(drawing: Figure) -> str:
    drawing.set_dpi(FRAME_DPI)
    pixels = render(drawing, "rgba", dpi=FRAME_DPI)
    picture = Image.frombytes("RGBA", drawing.canvas.get_width_height(), pixels).convert("RGB")
    stream = io.BytesIO()
    picture.quantize(FRAME_COLOURS, Image.Quantize.MAXCOVERAGE).save(stream, "png")
    return base64.b64encode(stream.getvalue()).decode()
