"""One look for every figure, and the same bytes from every run."""

import io
import warnings
from pathlib import Path
from typing import Any

import matplotlib.style
from matplotlib.figure import Figure

WIDTH_IN = 6.6


def canvas(rows: int = 1, columns: int = 1, height_in: float = 2.7, **options: Any) -> tuple[Figure, Any]:
    """A figure of print width and its axes. This sets matplotlib's style for the process."""
    matplotlib.style.use(["default", Path(__file__).with_name("assets") / "report.mplstyle"])
    drawing = Figure(figsize=(WIDTH_IN, height_in), layout="constrained")
    return drawing, drawing.subplots(rows, columns, **options)


def render(drawing: Figure, kind: str, dpi: int = 200) -> bytes:
    """The figure as a "png", "svg" or "pdf" file, with no date in it."""
    undated = {
        "png": {"Software": None},
        "svg": {"Date": None, "Creator": None},
        "pdf": {"CreationDate": None},
    }
    stream = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in another script shows as boxes
        drawing.savefig(stream, format=kind, dpi=dpi, metadata=undated[kind])
    drawing.set_layout_engine("none")  # laid out once: a second format is quicker, and identical
    return stream.getvalue()
