"""A notebook's parameters, read alike from its own cell, `papermill -p` or `-y`, and a TOML file.

Papermill hands over `false`, `25e3` or `[1, 2]` as text, and a name such as `5` as a number. Each function
takes the value in any of those forms, and raises a ValueError that names the parameter.
"""

import ast
import math
from collections.abc import Iterable
from numbers import Real
from os import PathLike
from typing import Any

from imd3lib.support import checks

FLAGS = dict.fromkeys(["true", "yes", "on", "1"], True) | dict.fromkeys(["false", "no", "off", "0"], False)
NOTHING = "", "none", "null"


def number(value: Any, name: str, low: float = -math.inf, high: float = math.inf) -> float:
    """A finite number from `low` to `high`.

    >>> number("25e3", "window_hz")
    25000.0
    """
    return checks.number(_real(value, f"{name} must be a number"), name, low, high)


def optional(value: Any, name: str, low: float = -math.inf, high: float = math.inf) -> float | None:
    """A number, or None. TOML has no None, so the text "none" stands for it."""
    if value is None or (isinstance(value, str) and value.strip().lower() in NOTHING):
        return None
    return number(value, name, low, high)


def whole(value: Any, name: str, low: float = 1, high: float = math.inf) -> int:
    """A whole number from `low` to `high`, which may be written as 1e3."""
    real = _real(value, f"{name} must be a whole number")
    return checks.whole(int(real) if real == int(real) else real, name, low, high)


def flag(value: Any, name: str) -> bool:
    """True or false.

    >>> flag("false", "shared_clock")
    False
    """
    if isinstance(value, str):
        value = FLAGS.get(value.strip().lower(), value)
    return checks.flag(value, name)


def text(value: Any, name: str) -> str:
    """Text; None is none."""
    if isinstance(value, bool) or not isinstance(value, str | Real | PathLike | None):
        raise ValueError(f"{name} must be text in quotes, not {value!r:.60}")
    return "" if value is None else str(value)


def numbers(value: Any, name: str, low: float = -math.inf, high: float = math.inf) -> list[float]:
    """A list of at least one number.

    >>> numbers("1, 2e3", "amplitudes")
    [1.0, 2000.0]
    """
    if isinstance(value, str):
        value = value.strip("[]() ").replace(",", " ").split()
    reals = [_real(item, f"{name} must be a list, each item a number") for item in _items(value)]
    if not reals:
        raise ValueError(f"{name} is empty: give at least one value")
    return [checks.number(real, f"each of {name}", low, high) for real in reals]


def texts(value: Any, name: str) -> list[str]:
    """A list of text. Text with no brackets round it is a list of one, and a pair becomes "11,30".

    >>> texts("11,30", "stages"), texts('["11,30", (-3, "inf")]', "stages")
    (['11,30'], ['11,30', '-3,inf'])
    """
    if value is None or (isinstance(value, str) and not value.strip()):
        return []
    if isinstance(value, str) and value.lstrip().startswith(("[", "(")):
        try:
            value = ast.literal_eval(value.strip())
        except (ValueError, SyntaxError):
            raise ValueError(f'{name} must be a list such as ["one", "two"], not {value!r:.60}') from None
    return [",".join(text(part, f"each of {name}") for part in _items(item)) for item in _items(value)]


def like(default: object, value: Any, name: str) -> Any:
    """`value`, read as the kind of thing that the parameter's `default` is."""
    if isinstance(default, bool):
        return flag(value, name)
    if isinstance(default, int):
        return whole(value, name, -math.inf)
    if default is None or isinstance(default, float):
        real = optional(value, name)
        return value if isinstance(value, int) else real  # a user's own notebook may count with it
    if isinstance(default, str):
        return text(value, name)
    if not isinstance(default, list):
        raise ValueError(f"{name} cannot be set from a file")
    if not default or isinstance(default[0], str):
        return texts(value, name)
    items = numbers(value, name) if isinstance(value, str) else _items(value)
    try:
        return [like(default[0], item, "each item") for item in items]
    except ValueError as error:
        raise ValueError(f"{name} must be a list, and {error}") from None


def _items(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str | dict) else [value]


def _real(value: Any, complaint: str) -> Any:
    """`value` as a finite real number."""
    try:
        real: Any = float(value) if isinstance(value, str) else value
        if isinstance(real, Real) and not isinstance(real, bool) and math.isfinite(real):
            return real
    except (ValueError, OverflowError):
        pass
    raise ValueError(f"{complaint}, not {value!r:.60}")
