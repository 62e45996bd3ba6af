"""Progress on a terminal."""

import io
import re
import sys
import threading
import time

import pytest

from imd3tools import Carrier, Cubic, Plan, Saleh, backoff_sweep, link_budget
from imd3tools.cli import main
from imd3tools.support import progress


class Terminal(io.StringIO):
    def __init__(self):
        super().__init__()
        self.writers = set()

    def isatty(self):
        return True

    def write(self, text):
        self.writers.add(threading.current_thread())
        return super().write(text)

    def wait_for(self, words):
        """Until these words are written anew."""
        start, deadline = len(self.getvalue()), time.monotonic() + 20
        while words not in self.getvalue()[start:]:
            assert time.monotonic() < deadline
            time.sleep(0.01)


def test_a_step_that_reports_nothing_still_shows_and_an_inner_bar_borrows_the_line(monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.setattr(progress, "TICK_S", 0.01)
    with progress.progress_bar("waiting", True, delay_s=0.05):
        terminal.wait_for("waiting 00:")
        with progress.progress_bar("counting", True) as show:
            show(0.4, "two of five")
            terminal.wait_for("40%")
        terminal.wait_for("waiting 00:")
    assert "two of five" in terminal.getvalue() and terminal.getvalue().count("\n") == 1


@pytest.mark.parametrize(
    ("asked", "delay_s", "is_shown"), [(True, 0, True), (False, 0, False), (True, 99, False)]
)
def test_a_sweep_shows_progress_if_it_is_asked_to_and_is_slow(monkeypatch, asked, delay_s, is_shown):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.setattr(progress, "DELAY_S", delay_s)
    backoff_sweep(None, Saleh(), input_backoff_db=[3], progress=asked)
    assert bool(terminal.getvalue()) == is_shown


def test_a_budget_shows_progress_even_if_it_does_not_simulate(monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.setattr(progress, "DELAY_S", 0)
    link_budget(Plan([Carrier("A", 10**9, -20)]), Cubic(iip3_dbm=10), progress=True)
    assert "calculating" in terminal.getvalue()


def test_the_products_command_shows_that_it_is_at_work(monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    monkeypatch.setattr(progress, "DELAY_S", 0)
    assert main(["products", "1930MHz", "1960MHz"]) == 0
    assert "counting" in terminal.getvalue()


@pytest.mark.parametrize("delay_s", [0, 0.01])
def test_the_thread_that_takes_ctrl_c_never_draws(monkeypatch, delay_s):
    """tqdm keeps its lock if it is interrupted while it draws, and every other thread then waits for ever."""
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    with pytest.raises(KeyboardInterrupt), progress.progress_bar("counting", True, delay_s) as show:
        show(0.4, "two of five")
        terminal.wait_for("40%")
        show(0.6, "three of five")
        raise KeyboardInterrupt
    assert threading.main_thread() not in terminal.writers
    assert not any(writer.is_alive() for writer in terminal.writers)
    assert re.search(r"60% [\d:]+, three of five *\n$", terminal.getvalue())
