"""The code of docs/recipes.md, run as it stands, against independent values."""

import re
from pathlib import Path

import numpy as np
import pytest
from oracles import saleh
from oracles_saturation import Signal, measure, plan_of, ratios_db
from scipy.integrate import quad

from imd3tools import Saleh, backoff_sweep, link_budget
from imd3tools.link import choice
from imd3tools.model.amplifier import Saturating

PAGE = Path(__file__).parents[1] / "docs" / "recipes.md"


def blocks(heading):
    """The Python blocks under a heading."""
    section = PAGE.read_text(encoding="utf-8").split(f"\n## {heading}\n")[1].split("\n## ")[0]
    return re.findall(r"```python\n(.*?)```", section, re.DOTALL)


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
