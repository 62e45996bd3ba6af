"""The code of docs/recipes.md, run as it stands, against independent values."""

import io
import json
import re
import sys
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from oracles import saleh
from oracles_saturation import Signal, measure, plan_of, ratios_db
from scipy.integrate import quad

from imd3tools import Saleh, backoff_sweep, cli, link_budget, read_plan
from imd3tools.link import choice
from imd3tools.model.amplifier import Saturating
from imd3tools.readers.plan import dialects

PAGE = Path(__file__).parents[1] / "docs" / "recipes.md"


def blocks(heading, language="python"):
    """The blocks of code under a heading."""
    section = PAGE.read_text(encoding="utf-8").split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return re.findall(rf"```{language}\n(.*?)```", section, re.DOTALL)


def run(code):
    """The names that a block defines."""
    names = {"__name__": __name__}
    exec(code, names)
    return names


def test_an_amplifier():
    """Two equal tones are one whose amplitude is a cosine, so each product is a Fourier integral."""
    amplifier = run(*blocks("An amplifier"))["Tanh"]()
    peak = (2 * 10**-0.4) ** 0.5
    tone, third = (
        quad(lambda t, k: np.tanh(peak * np.cos(t)) * np.cos(k * t), 0, np.pi, k)[0] for k in (1, 3)
    )
    plan = plan_of([Signal(0, 1), Signal(1, 1), Signal(2)])
    budget = link_budget(plan, amplifier, input_backoff_db=4)
    assert budget.power_dbm[0] - budget.im_dbm[2] == pytest.approx(20 * np.log10(abs(tone / third)), abs=0.01)
    output_backoff_db = -10 * np.log10(2 * (tone / np.pi) ** 2)  # tanh levels off at 1
    assert budget.output_backoff_db == pytest.approx(output_backoff_db, abs=0.01)
    (point,) = backoff_sweep(plan, amplifier, input_backoff_db=[4], saturated_c_over_n_db=20).points
    assert point.c_over_n_db == pytest.approx(20 - output_backoff_db, abs=0.01)


@pytest.mark.parametrize(
    ("gain", "words"),
    [
        (lambda drive: np.tanh(drive**0.5) / drive**0.5, "is not at a drive of 0"),
        (lambda drive: 1, "one gain for each drive"),
        (lambda drive: 10 / (1 + drive), "small-signal gain"),
        (lambda drive: np.tanh(drive + 1e-99) / (drive + 1e-99), "A drive is a power"),
        (lambda drive: (1 + 4 * drive) ** -0.5, "must saturate"),
        (lambda drive: 1 - drive / 3, "must saturate"),
    ],
)
def test_a_gain_that_breaks_a_rule_is_refused(gain, words):
    with pytest.raises(ValueError, match=words):
        type("Mine", (Saturating,), {"gain": staticmethod(gain)})()


@pytest.fixture
def two_tones(monkeypatch):
    """The names of the method's file, with its line in `METHODS`."""
    file, listing = blocks("A method")
    names = run(file + listing)
    monkeypatch.setattr(choice, "METHODS", [*names["METHODS"], *choice.METHODS])
    return names


def test_a_method(two_tones):
    signals = [Signal(3, 1), Signal(0, 4), Signal(-3), Signal(6), Signal(9), Signal(1)]
    budget = link_budget(plan_of(signals), Saleh(), input_backoff_db=5)
    assert budget.method == "one beat of two tones" and budget.warnings == []
    truth = measure(signals, saleh, 5, 1024, 2)
    assert ratios_db(budget)[2:5] == pytest.approx(truth.ratio_db[2:5], abs=0.01)
    assert (budget.im_dbm[[0, 1, 5]] == -np.inf).all()
    assert "series" in link_budget(plan_of([*signals, Signal(20, 1)]), Saleh(), input_backoff_db=5).method


@pytest.mark.parametrize(
    ("power", "words"), [(np.zeros(1), "each of its filters"), (np.full(2, np.nan), "NaN")]
)
def test_a_method_that_breaks_a_rule_is_refused(two_tones, power, words):
    method = two_tones["TwoTones"](plan_of([Signal(0, 1), Signal(1, 1)]), Saleh(), 0)
    with pytest.raises(ValueError, match=words):
        method.answer_from("mine", 1, power, np.zeros(2))


def test_a_dialect(monkeypatch):
    (export,) = blocks("A file dialect", "csv")
    with pytest.raises(ValueError, match="has no unit"):
        read_plan(io.StringIO(export))
    names = vars(dialects).copy()
    exec(*blocks("A file dialect"), names)
    monkeypatch.setattr(dialects, "DIALECTS", [*names["DIALECTS"], *dialects.DIALECTS])
    plan = read_plan(io.StringIO(export))
    assert [(c.name, c.frequency_hz, c.power_dbm) for c in plan.carriers] == [
        ("Alto", 863_100_000, -20),
        ("Sax", 863_750_000, -23),
    ]
    assert "as a scanner's list" in plan.source and not plan.warnings


def test_a_command(monkeypatch, imd3, file):
    module, listing = blocks("A command")
    monkeypatch.setitem(sys.modules, "imd3tools.cli.total", SimpleNamespace(__spec__=None, **run(module)))
    monkeypatch.setattr(cli, "COMMANDS", cli.COMMANDS | run(listing)["COMMANDS"])
    assert "The total is -10.00 dBm." in imd3("total", "--carriers", 10, "--power", -20)[1]
    assert "-40.00 dBW" in imd3("total", "1MHz", "--power", -10, "--result-unit", "dBW")[1]
    plan = file("Frequency (MHz),Level (mW)\n100,30\n101,70")
    assert json.loads(imd3("total", plan, "--format", "json")[1])["total_power_dbm"] == pytest.approx(20)
    status, _, error = imd3("total", "1MHz")
    assert status == 1 and error == "imd3 total: error: the carriers need levels: give --power\n"
    assert "--carriers 9 --power -20" in imd3("total", "--help")[1]
