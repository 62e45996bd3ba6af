"""Argument checks shared by the library. Each raises ValueError and names the argument."""

import math
from collections.abc import Collection
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Complexes = NDArray[np.complex128]
Flags = NDArray[np.bool_]

MAX_FLOAT = 1e308
MAX_DB = 300  # the cube of a power this large, or this small, still fits in a float
MAX_LISTED = 12  # an error lists the valid choices if there are no more than this


def number(value: Any, name: str, low: float = -math.inf, high: float = math.inf) -> float:
    """A finite real number from `low` to `high`."""
    real = type(value) in (float, int) or (isinstance(value, Real) and not isinstance(value, bool))
    if not (real and abs(value if isinstance(value, int) else float(value)) < MAX_FLOAT):
        raise ValueError(f"{name} must be a finite number, not {value!r}")
    if not low <= float(value) <= high:
        limits = f"at least {low:,.15g}" if high == math.inf else f"from {low:,.15g} to {high:,.15g}"
        raise ValueError(f"{name} must be {limits}, not {float(value):,.15g}")
    return float(value)


def whole(value: object, name: str, low: float = 1, high: float = math.inf) -> int:
    """An integer from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, Integral):
        raise ValueError(f"{name} must be a whole number, not {value!r}")
    number(value, name, low, high)
    return int(value)


def flag(value: object, name: str) -> bool:
    """True or False, or 1 or 0. Text such as "no", and NaN, would otherwise count as true."""
    if not (isinstance(value, bool | np.bool_ | Integral) and value in (0, 1)):
        raise ValueError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def decibels(value: object, name: str) -> float:
    """A level or ratio in dB."""
    return number(value, name, -MAX_DB, MAX_DB)


def choice(value: str, name: str, options: Collection[str]) -> str:
    """One of `options`; the error suggests the nearest."""
    if not isinstance(value, str) or value not in options:
        nearest = get_close_matches(str(value), list(options), n=1, cutoff=0)
        hint = f"; the nearest valid one is {nearest[0]!r}" if nearest else ""
        listed = f" (choose from {', '.join(options)})" if 1 < len(options) <= MAX_LISTED else ""
        raise ValueError(f"unknown {name} {value!r}{hint}{listed}")
    return value


def vector(values: ArrayLike, name: str, low: float = -math.inf) -> Floats:
    """A non-empty, flat array of finite real numbers, none below `low`."""
    try:
        array = np.asarray(values)
        if array.dtype == object and all(isinstance(v, Real) for v in array.flat):
            array = array.astype(float)
    except (ValueError, OverflowError):
        raise ValueError(f"{name} must be a flat list of numbers") from None
    if array.dtype.kind not in "biuf" or array.ndim != 1:
        raise ValueError(f"{name} must be a flat list of real numbers, not {values!r:.60}")
    if array.size == 0:
        raise ValueError(f"{name} is empty: give at least one value")
    array = array.astype(np.float64, copy=False)
    if not (array.min() >= low and np.isfinite([array.min(), array.max()]).all()):
        index = int(np.argmin(np.isfinite(array) & (array >= low)))
        if low == 0 and array[index] < 0:
            problem = "is negative"
        elif np.isfinite(array[index]):
            problem = f"is below {low:g}"
        else:
            problem = "is not finite"
        raise ValueError(f"{name}[{index}] {problem}: {array[index]}")
    return array
