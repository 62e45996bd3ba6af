"""The live figures' side in Python: a value that the page could not show is refused, by name."""

import numpy as np
import pytest

from imd3lib import live
from imd3lib.report import live as outputs

A = {"name": "A", "frequency_hz": 1e6, "power_dbm": -20}


def opening():
    return live.on_channels("", [1, 2, 3])


@pytest.mark.parametrize(
    ("make", "name", "value", "words"),
    [
        (opening, "window_hz", -5, "window_hz must be at least 0"),
        (opening, "window_hz", 1e9, "window_hz is so wide"),
        (opening, "iip3_dbm", np.nan, "iip3_dbm must be a finite number"),
        (opening, "carriers", [], "number of carriers"),
        (opening, "carriers", "A", "carriers must be a list"),
        (opening, "carriers", [1e6], r"carriers\[0\] must be a dict"),
        (opening, "carriers", [A, {"frequency_hz": 2e6, "power_dbm": 0}], r"carriers\[1\] must have a name"),
        (opening, "carriers", [A | {"power_dbm": "loud"}], r"power_dbm of carriers\[0\]"),
        (opening, "carriers", [A | {"receive_only": "no"}], r"receive_only of carriers\[0\]"),
        (opening, "carriers", [A | {"recieve_only": True}], "nearest valid one is 'receive_only'"),
        (opening, "carriers", [A | {"receive_only": True}], "at least one that transmits"),
        (opening, "carriers", [A, A | {"frequency_hz": 1e6 + 0.2}], "share 1,000,000 Hz"),
        (live.Bend, "power_dbm", 30, "power_dbm must be from -20 to -2"),
        (live.Chain, "amplitudes", [1, -1], r"amplitudes\[1\] is negative"),
        (live.Chain, "channel", 10, "channel must be from 1 to 9"),
        (live.Lattice, "n", 2.5, "n must be a whole number"),
        (live.Lattice, "n", 10, "n must be from 1 to 9"),
        (live.Lattice, "N", "nine", "N must be a whole number"),
        (live.Ruler, "frequencies", [5, 5], "frequencies must all differ"),
        (live.Ruler, "frequencies", [5, 7.0000001], "six decimals"),
        (live.Ruler, "step", 0, "step must be from"),
        (live.Profile, "N", 2, "N must be from 3 to 200"),
        (live.Filter, "rolloff", 35, "rolloff must be from 0 to 1"),
    ],
)
def test_a_bad_value_is_refused_by_name_and_changes_nothing(make, name, value, words):
    figure = make()
    before = figure.values
    with pytest.raises(ValueError, match=words):
        setattr(figure, name, value)
    assert figure.values == before
    with pytest.raises(ValueError, match=words):
        type(figure)(**before | {name: value})


def test_a_list_changes_only_when_it_is_set():
    figure, heard = opening(), []
    figure.observe(heard.append, "carriers")
    carriers = figure.carriers
    carriers[0]["power_dbm"] = np.float32(-10)
    assert figure.carriers[0]["power_dbm"] == -20
    figure.carriers = carriers
    assert len(heard) == 1 and type(figure.carriers[0]["power_dbm"]) is float


def test_values_from_the_page_are_checked_together():
    figure = live.Lattice(N=9, n=7)
    figure.set_state({"N": 4, "n": 4})
    assert figure.values == {"N": 4, "n": 4}


def test_values_that_a_figure_cannot_take_get_a_sentence(said):
    assert live.Lattice.if_possible("", N=500, n=3) is None
    assert "no live figure" in said[0] and "N must be from 1 to 100" in said[0]


@pytest.mark.parametrize("make", [opening, live.Lattice, live.Ruler])
def test_the_still_is_an_output_of_its_own(make, monkeypatch):
    shown = []
    monkeypatch.setattr(outputs, "show", lambda data, notes=None: shown.append(data))
    make()._ipython_display_()
    assert [(outputs.WIDGET in data, "image/png" in data) for data in shown[1:]] == [(1, 0), (0, 1)]
