"""Timing, and the line that reports it."""

import sys
import timeit
import tracemalloc
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any


def seconds(call: Callable[[], object], repeats: int = 5) -> float:
    """The best of several runs."""
    return min(timeit.repeat(call, number=1, repeat=repeats))


def peak_mb(call: Callable[[], object]) -> float:
    """The most memory that Python and numpy hold at once for the call."""
    tracemalloc.start()
    call()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def line(text: str, target: str = "", met: bool = True) -> None:
    """Print a result, and whether it meets its `target`, if it has one."""
    if target:
        text += f"  [{target}: {'met' if met else 'MISSED'}]"
    print(f"  {text}", flush=True)


def tests_module(name: str) -> Any:
    """One of the tests' oracles."""
    sys.path.append(str(Path(__file__).parents[1] / "tests"))
    return import_module(name)
