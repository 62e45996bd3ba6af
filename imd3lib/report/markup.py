"""Markdown in which data stays data."""

import math
import re
from collections.abc import Sequence
from decimal import Decimal
from numbers import Integral
from typing import Any

from imd3lib.support.bounds import written
from imd3lib.support.files import Columns

PLAIN_SPACE = "&#32;"  # shows as a space, but keeps a name such as "Table 1" from becoming a link
SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def text(value: object) -> str:
    r"""Markdown that shows `value` letter for letter, in JupyterLab and through pandoc.

    >>> print(text("<b>*A*</b>"), text("$5"))
    \<b\>\*A\*\</b\> ` $5 `
    """
    plain = " ".join(re.sub(r"[\x00-\x1f\x7f]", " ", str(value)).split())
    if re.search(r"[$\\]", plain):  # JupyterLab finds mathematics even in escaped text, but not in code
        fence = "`" * (max(map(len, re.findall("`+", plain)), default=0) + 1)
        return f"{fence} {plain} {fence}"
    escaped = re.sub(r"[`*_{}\[\]<>#!|~^&@]|:(?=\S)|(?<=www)\.|^[-+=]", r"\\\g<0>", plain)
    escaped = re.sub(r"(?i)\b((?:eq|equation|fig|figure|table)s?\.?) ", rf"\1{PLAIN_SPACE}", escaped)
    return re.sub(r"^(\d+)([.)])(?= |$)", r"\1\\\2", escaped)  # "1. Mic" would start a list


def pipe_table(columns: Columns, formats: str | Sequence[str] = ".2f") -> str:
    """A table with numbers to the right. `formats` is for floats: one for all, or one per column."""
    values = [list(column) for column in columns.values()]
    specs = [formats] * len(values) if isinstance(formats, str) else formats
    cells = [[_cell(v, spec) for v in column] for column, spec in zip(values, specs, strict=True)]
    rule = [":--" if any(isinstance(v, str) for v in column) else "--:" for column in values]
    headers = [_cell(header, "").replace(PLAIN_SPACE, " ") for header in columns]
    return "\n".join(map(row, [headers, rule, *zip(*cells, strict=True)]))


def row(cells: Sequence[str]) -> str:
    return f"| {' | '.join(cells)} |"


def show(data: dict[str, Any], metadata: dict[str, Any] | None = None) -> None:
    """Put an output under the running cell."""
    from IPython.display import publish_display_data

    publish_display_data(data, metadata or {})  # type: ignore[no-untyped-call]


def number(value: float, spec: str = ".2f") -> str:
    """A number as print sets it: with a true minus sign, no sign on a zero, and no rounding noise.

    >>> number(-0.001), number(-1.25e-9, ".3g")
    ('0.00', '−1.25 × 10⁻⁹')
    """
    return written(value, lambda exact: _typeset(exact, spec), lambda whole: _typeset(whole, ".0f"), text)


def _typeset(value: float, spec: str) -> str:
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    plain = format(float(f"{value:.12g}"), re.sub(r"^(\+?)", r"\1z", spec))
    digits, _, exponent = plain.partition("e")
    if exponent:
        return f"{digits} × 10{str(int(exponent)).translate(SUPERSCRIPTS)}".replace("-", "−")
    return plain.replace("-", "−") if plain.strip("+0.") else plain.removeprefix("+")


def _cell(value: object, spec: str) -> str:
    if isinstance(value, float):
        return number(value, spec) if math.isfinite(value) else "–"
    if isinstance(value, Integral):
        return f"{int(value):,}"
    if isinstance(value, Decimal):
        return f"{value:f}"
    if value is None:
        return "–"
    shown = text(value)
    return shown.replace("|", r"\|") if shown.startswith("`") else shown
