"""A progress bar on standard error, if that is a terminal."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from functools import wraps
from threading import Event, Thread
from typing import Any, ParamSpec, TypeVar

DELAY_S = 1  # so that quick work shows nothing
TICK_S = 0.5

_OPEN: ContextVar[Any] = ContextVar("the bar that is open", default=None)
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
    with _ticking(verb, delay_s) if outer is None else nullcontext(outer) as bar:
        layout = bar.bar_format

        def show(done: float, remark: str) -> None:
            bar.bar_format = verb + " {bar:20} {n}% {elapsed}{postfix}"
            bar.set_postfix_str(remark, refresh=False)
            bar.update(min(100, int(100 * done)) - bar.n)

        yield show
        if outer is not None:
            bar.bar_format = layout


@contextmanager
def _ticking(verb: str, delay_s: float) -> Iterator[Any]:
    """A bar whose clock runs on through a long step that reports nothing."""
    from tqdm import tqdm

    is_over = Event()
    with tqdm(total=100, delay=delay_s, miniters=0, bar_format=verb + " {elapsed}") as bar:

        def tick() -> None:
            while not is_over.wait(TICK_S):
                bar.update(0)

        clock = Thread(target=tick, daemon=True)
        clock.start()
        token = _OPEN.set(bar)
        try:
            yield bar
        finally:
            _OPEN.reset(token)
            is_over.set()
            clock.join()


def shows_progress(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Keep a bar open for the whole of each call that is given `progress=True`."""

    @wraps(function)
    def with_bar(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        with progress_bar("calculating", kwargs.get("progress") is True, DELAY_S):
            return function(*args, **kwargs)

    return with_bar
