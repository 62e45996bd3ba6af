"""Tables as text, and a base for results that print, show in Jupyter and turn into a DataFrame."""

import html
import math
import unicodedata
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from importlib import import_module
from typing import Any

from imd3lib.support.bounds import written

MAX_ROWS = 60  # a longer table shows only its two ends
MAX_PADDED_WIDTH = 60  # one long name does not widen every row
GAP = "…"
BOUND_ENDING = "_is_bound"  # of the columns that tell a program what "<" and ">" tell a reader


class Tabular(ABC):
    """Give `columns`, and `remarks` if there are any. A dataclass needs `repr=False` to keep this repr.

    >>> class Levels(Tabular):
    ...     columns = {"name": ["A", "B"], "power_dbm": [-20.0, math.nan]}
    >>> Levels()
    name  power_dbm
    A        -20.00
    B             -
    """

    @property
    @abstractmethod
    def columns(self) -> Mapping[str, Sequence[Any]]:
        """Lists of equal length, under the names that a program would use."""

    @property
    def remarks(self) -> Sequence[str]:
        """Plain sentences to show below the table, warnings included."""
        return ()

    def to_dataframe(self) -> Any:
        """The columns as a pandas DataFrame. Nothing else in the library needs pandas.

        Returns:
            A DataFrame of the `columns`.

        Raises:
            ImportError: If pandas is not installed.
        """
        try:
            pandas = import_module("pandas")
        except ImportError:
            raise ImportError("to_dataframe needs pandas: install it, or use .columns") from None
        return pandas.DataFrame(dict(self.columns))

    def __repr__(self) -> str:
        return "\n".join([*aligned(self._shown()), *map(printable, self.remarks)])

    def _repr_html_(self) -> str:
        tagged = []
        for heading, values in self._shown().items():
            style = f'style="text-align: {"left" if _is_text(values) else "right"}"'
            body = [f"<td {style}>{html.escape(_cell(value))}</td>" for value in values]
            tagged.append([f"<th {style}>{html.escape(heading)}</th>", *body])
        rows = [f"<tr>{''.join(row)}</tr>" for row in zip(*tagged, strict=True)]
        table = f"<table><thead>{''.join(rows[:1])}</thead><tbody>{''.join(rows[1:])}</tbody></table>"
        remarks = "".join(f"<p>{html.escape(remark)}</p>" for remark in self.remarks)
        # These classes keep MathJax from reading the dollar signs in a name as mathematics.
        return f'<div class="tex2jax_ignore mathjax_ignore">{table}{remarks}</div>'

    def _shown(self) -> dict[str, Sequence[Any]]:
        """The columns, with the middle of a long table left out."""
        end = MAX_ROWS // 2
        return {
            heading: values if len(values) <= MAX_ROWS else [*values[:end], GAP, *values[-end:]]
            for heading, values in self.columns.items()
            if not heading.endswith(BOUND_ENDING)
        }


def aligned(columns: Mapping[str, Sequence[Any]], as_shown: Callable[[str], str] = str) -> list[str]:
    """The lines of a table, text to the left and numbers to the right.

    `as_shown` gives a cell as the terminal will have it, which may be longer.
    """
    padded = []
    for heading, values in columns.items():
        cells = [as_shown(_cell(value)) for value in (heading, *values)]
        full = min(MAX_PADDED_WIDTH, max(map(_width, cells)))
        gaps = [" " * (full - _width(cell)) for cell in cells]
        left, right = (cells, gaps) if _is_text(values) else (gaps, cells)
        padded.append([a + b for a, b in zip(left, right, strict=True)])
    return ["  ".join(row).rstrip() for row in zip(*padded, strict=True)]


def printable(value: object) -> str:
    """Text with nothing in it that a terminal would obey."""
    text = str(value)
    if text.isprintable():
        return text
    return "".join(" " if unicodedata.category(c)[0] in "CZ" else c for c in text)


def warned(warnings: Iterable[str]) -> list[str]:
    """Warnings as sentences."""
    return [f"Warning: {warning}." for warning in warnings]


def as_columns(rows: Sequence[tuple[Any, ...]], fields: Sequence[str]) -> dict[str, list[Any]]:
    """Rows as a list of values for each of their `fields`."""
    return {field: [row[place] for row in rows] for place, field in enumerate(fields)}


def _cell(value: object) -> str:
    if value is None:
        return "-"
    if isinstance(value, float):
        return "-" if math.isnan(value) else written(value)
    return printable(value)


def _is_text(values: Sequence[object]) -> bool:
    return len(values) > 0 and isinstance(values[0], str)


def _width(text: str) -> int:
    """The columns that text takes on a terminal: two for a Chinese character, and none for an accent."""
    if text.isascii():
        return len(text)
    wide = sum(unicodedata.east_asian_width(character) in "WF" for character in text)
    return len(text) + wide - sum(unicodedata.category(character) == "Mn" for character in text)
