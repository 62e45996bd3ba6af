"""The file that `--plot` writes. Matplotlib is loaded only when there is one."""

from pathlib import Path
from typing import TYPE_CHECKING

from imd3lib.report.build import require
from imd3lib.support.checks import choice
from imd3lib.support.files import write_whole
from imd3tools.cli import output
from imd3tools.support.notices import Notice

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def check(path: Path | None) -> None:
    """Refuse a plot that cannot be made, before any work is done."""
    if path is not None:
        choice(path.suffix.lower(), "kind of plot file", [".png", ".svg", ".pdf"])
        require("matplotlib")


def save(drawing: "Figure", path: Path) -> None:
    from imd3lib.report.style import choose_fonts, render

    output.warn(Notice("no_font", "{problem}", problem=problem) for problem in choose_fonts(drawing))
    write_whole(path, render(drawing, path.suffix.lower().removeprefix(".")))
