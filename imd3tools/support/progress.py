"""A progress bar on standard error, if that is a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from dataclasses import dataclass
from functools import wraps
from threading import Event, Thread
from typing import ParamSpec, TypeVar

DELAY_S = 1  # so that quick work shows nothing
TICK_S = 0.2


@dataclass
class _Line:
    """What the bar is to show when it is next drawn. The layout is a `bar_format` of tqdm's."""

    layout: str
    percent: int = 0
    remark: str = ""


_OPEN: ContextVar[_Line | None] = ContextVar("the line of the bar that is open", default=None)
Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


@contextmanager
def progress_bar(verb: str, shown: bool, delay_s: float = 0) -> Iterator[Callable[[float, str], None]]:
    """Give a function that takes the part done, from 0 to 1, and a remark.

    Until that is called, only the time shows. A bar within another borrows its line.
    """
    if not (shown and sys.stderr.isatty()):
        yield lambda done, remark: None
        return
    outer = _OPEN.get()
    with _drawn(_Line(verb + " {elapsed}"), delay_s) if outer is None else nullcontext(outer) as line:
        layout = line.layout

        def show(done: float, remark: str) -> None:
            line.percent, line.remark = min(100, int(100 * done)), remark
            line.layout = verb + " {bar:20} {n}% {elapsed}{postfix}"

        yield show
        if outer is not None:
            line.layout = layout


@contextmanager
def _drawn(line: _Line, delay_s: float) -> Iterator[_Line]:
    """Draw `line` from a thread of its own, so that the clock runs on through a step that reports nothing.

    Only that thread may touch the bar. Ctrl-C stops the main thread at any point, and if that is while
    tqdm draws, tqdm's lock stays held and every other thread waits for it for ever.
    """
    from tqdm import tqdm

    is_over = Event()

    def draw() -> None:
        with tqdm(total=100, delay=delay_s, miniters=0, bar_format=line.layout) as bar:
            is_last = False
            while not is_last:
                is_last = is_over.wait(TICK_S)
                bar.bar_format = line.layout
                bar.set_postfix_str(line.remark, refresh=False)
                bar.update(line.percent - bar.n)

    drawer = Thread(target=draw, daemon=True)
    token = _OPEN.set(line)
    try:
        drawer.start()
        yield line
    finally:
        is_over.set()
        _OPEN.reset(token)
        if drawer.is_alive():  # Ctrl-C may have come before it started
            drawer.join()


def shows_progress(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Keep a bar open for the whole of each call that is given `progress=True`."""

    @wraps(function)
    def with_bar(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with progress_bar("calculating", kwargs.get("progress") is True, DELAY_S):
            return function(*args, **kwargs)

    return with_bar
