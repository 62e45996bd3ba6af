"""A live panel: controls, a message and a picture."""

import html
from collections.abc import Callable
from typing import Any

import ipywidgets
from matplotlib.figure import Figure

from imd3lib.report.style import render


class Panel:
    """Calls `draw` with the values of `controls` whenever one changes.

    `draw` gives a figure and a sentence. A ValueError from it becomes the message; any other error is
    a bug, and since the first drawing happens here and not in a callback, it fails the notebook.
    """

    def __init__(self, draw: Callable[..., tuple[Figure, str]], **controls: Any) -> None:
        self.draw, self.controls = draw, controls
        self.message = ipywidgets.HTML(layout={"max_width": "700px"})
        self.picture = ipywidgets.Image(format="png", layout={"max_width": "700px"})
        for control in controls.values():
            control.style.description_width = "130px"
            control.layout.width = "345px"
            control.observe(self.update, "value")
        knobs = ipywidgets.Box(
            list(controls.values()), layout={"flex_flow": "row wrap", "max_width": "700px"}
        )
        self.box = ipywidgets.VBox([knobs, self.picture, self.message])
        self.update()

    def update(self, _: object = None) -> None:
        try:
            drawing, sentence = self.draw(**{name: control.value for name, control in self.controls.items()})
        except ValueError as error:
            self.picture.layout.display, sentence = "none", f"Cannot draw this: {error}."
        else:
            self.picture.value = render(drawing, "png", dpi=106)
            self.picture.layout.display = None
        self.message.value = html.escape(sentence, quote=False)

    def _repr_mimebundle_(self, **options: Any) -> dict[str, Any]:
        return {**self.box._repr_mimebundle_(**options), "text/plain": repr(self)}

    def __repr__(self) -> str:
        return "[A live panel: run this notebook in JupyterLab to use it.]"
