"""Live figures: as a notebook's outputs, and as HTML that assets/report.js brings to life.

There are two kinds. One is an anywidget module, which computes in the browser. The other is a set of
frames, drawn during the build, of which its controls pick one.
"""

import base64
import json
import os
from html import escape
from typing import Any, Protocol

from imd3lib.report.environment import FIGURES_VARIABLE
from imd3lib.report.markup import show

WIDGET = "application/vnd.jupyter.widget-view+json"
HANDOVER = "application/vnd.imd3.live+json"  # the output that a build takes a live figure from
PIXELS_PER_INCH = 106  # of a picture in a notebook

# JupyterLab shows an error for a widget whose kernel is gone, and not the picture in the same output. So a
# live figure is three outputs: this note, the widget and its still. The note's styles hide the dead widget,
# or else the other two.
NOTE = """<style>
.jp-OutputArea-child:has(.imd3-note) + * .jupyter-widgets.jp-OutputArea-output:not(:has(*)),
.jp-OutputArea-child:has(.imd3-note):has(+ * .imd3-live),
.jp-OutputArea-child:has(.imd3-live) + .jp-OutputArea-child { display: none; }
</style><i class="imd3-note">This figure moves once you run the notebook.</i>"""

Output = tuple[dict[str, Any], dict[str, Any]]


class Moving(Protocol):
    """A live figure."""

    @property
    def model_id(self) -> str: ...

    def handover(self) -> dict[str, Any]: ...


def picture(png: bytes, width_in: float, alt: str) -> Output:
    """The output that shows a picture."""
    notes = {"width": round(PIXELS_PER_INCH * width_in), "alt": alt}
    return {"image/png": base64.b64encode(png).decode()}, {"image/png": notes}


def view(figure: Moving) -> dict[str, Any]:
    """The output that shows the figure's widget."""
    return {WIDGET: {"version_major": 2, "version_minor": 1, "model_id": figure.model_id}}


def show_moving(figure: Moving, still: dict[str, Any], notes: dict[str, Any]) -> None:
    """Put a live figure under the running cell, with the output of its `still` for wherever it cannot run."""
    show({"text/html": NOTE})
    show(view(figure) | {"text/html": ""})
    if FIGURES_VARIABLE in os.environ and (content := figure.handover()):
        still = still | {HANDOVER: content}
    show(still, notes)


def html(data: dict[str, Any], alt: str) -> str:
    """The body of the figure for the output of this still. Without JavaScript it shows the still."""
    content = data[HANDOVER]
    still = f'<img src="data:image/png;base64,{"".join(data["image/png"])}" alt="{escape(alt)}">'
    if "module" in content:
        return f'<div class="module">{still}{_script(content)}</div>'
    controls = "".join(map(_control, content["controls"]))
    sentence = '<p aria-live="polite"></p>'
    return f'<div class="frames">{controls}{still}{sentence}{_script(content["frames"])}</div>'


def _script(content: object) -> str:
    data = json.dumps(content, sort_keys=True).replace("<", r"\u003c")  # so that no text can end the script
    return f'<script type="application/json">{data}</script>'


def _control(control: dict[str, Any]) -> str:
    labels, start = control["labels"], control["start"]
    listed = f'data-labels="{escape(json.dumps(labels))}" autocomplete="off"'
    if control["is_menu"]:
        options = [
            f'<option value="{n}"{" selected" if n == start else ""}>{escape(label)}</option>'
            for n, label in enumerate(labels)
        ]
        widget = f"<select {listed}>{''.join(options)}</select>"
    else:
        widget = (
            f'<input type="range" min="0" max="{len(labels) - 1}" value="{start:d}" {listed}>'
            f"<output>{escape(labels[start])}</output>"
        )
    return f"<label><span>{escape(control['name'])}</span>{widget}</label>"
