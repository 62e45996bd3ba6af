"""The kinds of value that options take, as keywords for `add_argument`."""

from argparse import ArgumentTypeError
from collections.abc import Callable
from functools import partial
from typing import Any

from imd3tools.model import units


def typed(convert: Callable[[str], object], metavar: str) -> dict[str, Any]:
    """An option whose text `convert` reads. Its ValueError becomes the message."""

    def checked(text: str) -> object:
        try:
            return convert(text)
        except ValueError as error:
            raise ArgumentTypeError(str(error)) from None

    return {"type": checked, "metavar": metavar}


def numbers(metavar: str, mark: str) -> dict[str, Any]:
    """As many plain numbers as `metavar` shows, with `mark` between them."""
    count = len(metavar.split(mark))

    def convert(text: str) -> list[float]:
        parts = text.split(mark)
        if len(parts) != count:
            raise ValueError(f"give {count} numbers with {mark!r} between them, not {text!r}")
        return [units.level(part, "dB") for part in parts]

    return typed(convert, metavar)


def _fraction(text: str) -> float:
    """A plain number, or a percentage.

    >>> _fraction("0.35"), _fraction("35%")
    (0.35, 0.35)
    """
    value, unit = units.quantity(text)
    return float(value if not unit else units.scaled(value, unit, {"%": -2}))


FRACTION = typed(_fraction, "FRACTION")
DBM = typed(units.level, "DBM")
DB = typed(partial(units.level, plain="dB"), "DB")
OHMS = typed(units.impedance, "OHMS")
RESULT_UNIT = typed(partial(units.known, units=units.RESULT_UNITS), "UNIT")
FREQUENCY = typed(units.hertz, "FREQ")
RANGE = typed(partial(units.frequencies, count=2), "LOW:HIGH")
BAND = typed(partial(units.frequencies, count=3), "START:STOP:STEP")
