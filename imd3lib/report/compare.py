"""Checks that teach. In a build or a test a failed one stops the notebook; anywhere else it is only shown."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from imd3lib.report.environment import is_strict
from imd3lib.report.markup import number, row, show, text

MOST_SHOWN = 9  # columns of a comparison
ROUNDING = 1e-9


def require(holds: object, claim: str) -> bool:
    """Check that what the text says is so."""
    if not holds:
        _stop_if_strict(f"this no longer holds: {claim}")
        show({"text/markdown": f"**✗ This no longer holds:** {text(claim)}."})
    return bool(holds)


def check(name: str, values: ArrayLike, other: str, expected: ArrayLike, **options: Any) -> None:
    """As `compare`, for an agreement that teaches nothing: the table is shown only if the two differ."""
    compare(name, values, other, expected, quiet=True, **options)


def compare(
    name: str,
    values: ArrayLike,
    other: str,
    expected: ArrayLike,
    *,
    rtol: float = ROUNDING,
    atol: float = 0,
    at: ArrayLike | None = None,
    quiet: bool = False,
) -> None:
    """Show two results, one above the other, and whether they agree to `atol` plus `rtol` of the second.

    `at` gives a heading for each value. By default they are numbered from 1, as channels are.
    A `quiet` comparison is shown only if they differ.
    """
    ours, theirs = np.ravel(values), np.ravel(expected)
    size = max(len(ours), len(theirs))
    shared = min(len(ours), len(theirs))
    differ = np.flatnonzero(~np.isclose(ours[:shared], theirs[:shared], rtol, atol)).tolist()
    differ += range(shared, size)
    if quiet and not differ:
        return
    shown = np.linspace(0, size - 1, min(size, MOST_SHOWN)).round().astype(int).tolist()
    if differ and differ[0] not in shown:
        shown = sorted([differ[0], *shown[1:]])
    cells = [[_cell(result, n, atol) for n in shown] for result in (ours, theirs)]
    if differ:
        _stop_if_strict(f"{name} gives {', '.join(cells[0])}, but {other} gives {', '.join(cells[1])}")
    verdict = "✗ They differ" if differ else "✓ They agree"
    if rtol > ROUNDING:
        verdict += f"{' by over' if differ else ' within'} {100 * rtol:g}%"
    headings = np.ravel(np.arange(1, size + 1) if at is None else at)
    marked = [("✗ " if n in differ else "") + _cell(headings, n, 0) for n in shown]
    lines = [
        row([verdict, *(marked if size != 1 or at is not None else [""])]),
        row([":--", *["--:"] * len(shown)]),
        row([name, *cells[0]]),
        row([other, *cells[1]]),
    ]
    show({"text/markdown": "\n".join(lines)}, {"comparison": True})


def _cell(values: NDArray[np.generic], n: int, atol: float) -> str:
    """A value to four digits. Noise below `atol` shows as 0, so that every processor prints the same."""
    if n >= len(values):
        return "–"
    value = values[n].item()
    if isinstance(value, str):
        return text(value)
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, int):
        return f"{value:,}".replace("-", "−")
    if abs(value) <= atol:
        return "0"
    if isinstance(value, complex):
        return f"{number(abs(value), '.3g')}∠{number(np.angle(value, deg=True), '.0f')}°"
    return number(value, ".4g")


def _stop_if_strict(message: str) -> None:
    if is_strict():
        raise AssertionError(message)
