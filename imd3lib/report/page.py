"""What a notebook puts on the page: computed sentences, captioned figures and tables, and exercises.

Each is a Markdown output, which nbval compares. Files are written only during a build, which names
a folder for them in IMD3_FIGURES, so playing with a notebook never changes the paper's figures.
"""

import ast
import math
import os
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from imd3lib.report.compare import check, compare, require
from imd3lib.report.environment import FIGURES_VARIABLE
from imd3lib.report.live import Moving, picture, show_moving
from imd3lib.report.markup import PLAIN_SPACE, number, pipe_table, show, text
from imd3lib.report.style import NARROW_IN, canvas, choose_fonts, render
from imd3lib.support.files import Columns, csv_text, for_excel, locate
from imd3lib.support.words import abridged

__all__ = [
    "NARROW_IN",
    "as_list",
    "at_most",
    "between",
    "canvas",
    "check",
    "compare",
    "counted",
    "exercise",
    "figure",
    "highest",
    "listed",
    "locate",
    "named",
    "number",
    "require",
    "say",
    "spread",
    "table",
    "text",
    "warn",
]

MAX_ROWS = 48
SAMPLE_ROWS = 21  # shown of a longer table
TIE = 1e-9  # values this near to each other count as equal
MAX_LISTED = 10  # items in a sentence


def say(*sentences: str) -> None:
    """A paragraph of Markdown. Pass anything a user typed through `text` first."""
    show({"text/markdown": " ".join(filter(None, sentences))})


def figure(
    label: str,
    name: str,
    drawing: Figure,
    caption: str,
    data: Columns | None = None,
    *,
    alt: str = "",
    live: Moving | None = None,
    title: str = "",
) -> None:
    """Show Figure `label`. A build saves it as `name`.png and .svg, and its `data` as .csv.

    `alt` tells what the picture shows. A `live` figure takes the drawing's place wherever it can run.
    With a `title`, the figure is listed in the report's contents.
    """
    undrawn = choose_fonts(drawing)
    png = render(drawing, "png")
    if folder := os.environ.get(FIGURES_VARIABLE):
        Path(folder, f"{name}.png").write_bytes(png)
        Path(folder, f"{name}.svg").write_bytes(render(drawing, "svg"))
    _save(name, data)
    still, notes = picture(png, drawing.get_figwidth(), alt)
    notes |= {"figure": name, "title": title} if title else {"figure": name}
    if live:
        show_moving(live, still, notes)
    else:
        show(still, notes)
    show({"text/markdown": f"**Figure {label}.** {caption}"})
    warn(undrawn)


def table(
    label: str,
    name: str,
    caption: str,
    columns: Columns,
    formats: str | Sequence[str] = ".2f",
    *,
    links: bool = False,
) -> None:
    """Show Table `label`, whose cells are plain text or numbers. A build saves it as `name`.csv.

    With `links`, which is only for our own words, the cells' mentions of equations and figures become links.
    """
    full = {header: list(values) for header, values in columns.items()}
    _save(name, full)
    rows = len(next(iter(full.values())))
    if rows > MAX_ROWS:
        caption += f" This is a sample of its {rows:,} rows; the CSV file has them all."
        full = {
            header: [values[row - 1] for row in spread(rows, SAMPLE_ROWS)] for header, values in full.items()
        }
    content = f"**Table {label}.** {caption}\n\n{pipe_table(full, formats)}"
    show({"text/markdown": content.replace(PLAIN_SPACE, " ") if links else content}, {"table": name})


def exercise(question: str, *answer: str) -> None:
    """Something to try, with its answer folded away."""
    folded = f"<details><summary>Answer</summary>\n\n{' '.join(answer)}\n\n</details>"
    show({"text/markdown": f"{question}\n\n{folded}"}, {"exercise": True})


def spread(size: int, most: int) -> list[int]:
    """The numbers 1 to `size`, thinned evenly to `most` of them.

    >>> spread(3, 5), spread(101, 5)
    ([1, 2, 3], [1, 26, 51, 76, 101])
    """
    return sorted({1 + round(step * (size - 1) / (most - 1)) for step in range(most)})


def listed(items: Iterable[object]) -> str:
    """Items as a sentence lists them; a long list is cut short.

    >>> listed([1, 2, 3])
    '1, 2 and 3'
    """
    words = [str(item) for item in items] or ["none"]
    if len(words) > MAX_LISTED:
        return abridged(words, MAX_LISTED - 2)
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def counted(count: float, noun: str) -> str:
    """A number with its noun.

    >>> counted(1, "symbol rate"), counted(1200, "product")
    ('1 symbol rate', '1,200 products')
    """
    return f"{count:,.10g} {noun}" if count == 1 else f"{count:,.10g} {noun}s"


def named(noun: str, items: Sequence[object]) -> str:
    """Items after their noun.

    >>> named("channel", [3]), named("channel", [3, 4])
    ('channel 3', 'channels 3 and 4')
    """
    return f"{noun} {listed(items)}" if len(items) == 1 else f"{noun}s {listed(items)}"


def highest(values: Iterable[float]) -> list[int]:
    """The places, from 1, of the greatest value and of all that tie with it to within rounding.

    >>> highest([1e-15, 3e-15, 3.0000000001e-15])
    [2, 3]
    """
    every = list(values)
    most = max(every)
    return [n for n, value in enumerate(every, 1) if math.isclose(value, most, rel_tol=TIE)]


def between(values: Iterable[float], spec: str) -> str:
    """The lowest and the highest value, or one alone if they print alike.

    >>> between([0.2, -0.5], "+.1f"), between([1.01, 1.02], ".1f")
    ('−0.5 to +0.2', '1.0')
    """
    every = list(values)
    return " to ".join(dict.fromkeys(number(end, spec) for end in (min(every), max(every))))


def at_most(value: float, decimals: int) -> str:
    """An upper bound as a sentence states it: rounded up, so that it stays true.

    >>> at_most(0.24, 1), at_most(0.3, 1)
    ('0.3', '0.3')
    """
    return number(math.ceil(value * 10**decimals - TIE) / 10**decimals, f".{decimals}f")


def warn(warnings: Iterable[str]) -> None:
    """Show each warning once, as part of the page."""
    for warning in dict.fromkeys(warnings):
        say("*Warning:*", text(warning) + ".")


def as_list(value: Any, name: str) -> list[Any]:
    """A list parameter, which `papermill -p` delivers as text. The notebooks of release 0.1 use this."""
    if isinstance(value, str):
        try:
            value = ast.literal_eval(value.strip())
        except (ValueError, SyntaxError):
            raise ValueError(f"{name} must be a list such as [1, 2, 3], not {value!r}") from None
    return list(value) if hasattr(value, "__iter__") and not isinstance(value, str) else [value]


def _save(name: str, columns: Columns | None) -> None:
    if columns and (folder := os.environ.get(FIGURES_VARIABLE)):
        content = csv_text(columns, digits=9)  # few enough to be the same on any processor
        Path(folder, f"{name}.csv").write_bytes(for_excel(content).encode())
