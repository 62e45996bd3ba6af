"""Carriers and plans catch the slips that are made in a notebook."""

import math
from dataclasses import replace

import numpy as np
import pytest

from imd3tools import Carrier, Cubic, Plan, Saleh, link_budget

PLAN = Plan([Carrier("A", 470_100_000, -20), Carrier("<b>", 470_200_000, receive_only=True)])


@pytest.mark.parametrize("name", ["receive_only", "fixed"])
def test_flags(name):
    for bad in math.nan, "no", "", 2, [False]:
        with pytest.raises(ValueError, match=f"{name} must be True or False"):
            Carrier("A", 10**9, **{name: bad})
    for given, meant in (np.True_, True), (1, True), (0, False), (None, False):
        assert getattr(Carrier("A", 10**9, **{name: given}), name) is meant


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: Carrier(470e6, -20), "name must be text"),
        (lambda: Carrier("A", "470 MHz"), "frequency in Hz must be a finite number"),
        (lambda: Carrier("A", True), "frequency in Hz"),
        (lambda: Carrier("A", 0), "frequency in Hz must be from 1"),
        (lambda: Carrier("A", 470.4, -20), "was MHz meant.* write 470.4e6"),
        (lambda: Carrier("A", 10**9, "-20"), "level in dBm"),
        (lambda: Carrier("A", 10**9, math.nan), "level in dBm"),
        (lambda: Carrier("A", 10**9, modulation=math.nan), "modulation"),
        (lambda: Carrier("A", 10**9, bandwidth_hz=np.array([1e3, 2e3])), "bandwidth"),
        (lambda: Plan("plan.csv"), "call read_plan"),
        (lambda: Plan(None), "not None"),
        (lambda: Plan(Carrier("A", 10**9)), "list of Carrier"),
        (lambda: Plan([470e6]), "470000000.0 is not one"),
        (lambda: Plan(PLAN.carriers, "careful"), "list of texts"),
        (lambda: Plan(PLAN.carriers, suggests_output="no"), "suggests_output"),
        (lambda: Plan([*PLAN.carriers, Carrier("R", 470.1e6, receive_only=True)]), "drop the receiver"),
        (lambda: PLAN.find(470.1), "a number is taken in Hz"),
        (lambda: PLAN.find("470.11MHz"), "the nearest is 'A', at 470.1 MHz"),
        (lambda: PLAN.find(None), "name, or its frequency"),
    ],
)
def test_slips_are_named(make, words):
    with pytest.raises(ValueError, match=words):
        make()


def test_frequencies_are_rounded_to_whole_hertz():
    for given, rounded in (1e9 / 3, 333_333_333), (np.int64(10**9), 10**9), (0.1 * 3e4, 3000):
        frequency = Carrier("A", given).frequency_hz
        assert (frequency, type(frequency)) == (rounded, int)


@pytest.mark.parametrize("carrier", [Carrier("A", 470, -20), Carrier("A", 10**9, -20, bandwidth_hz=36)])
def test_whole_megahertz_typed_as_hertz_are_doubted_once(carrier):
    plan = replace(Plan([carrier]), suggests_output=False)
    assert ["was MHz meant" in warning for warning in plan.warnings] == [True]
    assert plan.warnings[0] in link_budget(plan, Cubic(iip3_dbm=10)).warnings
    assert not PLAN.warnings


def test_receivers_change_no_share_to_the_last_bit():
    levels = np.random.default_rng(0).uniform(-40, 0, 40)
    sending = [Carrier(f"T{n}", 10**9 + 2 * n, level) for n, level in enumerate(levels)]
    listening = [Carrier(f"R{n}", 10**9 + 2 * n + 1, receive_only=True) for n in range(40)]
    for count in range(1, 40):
        both = Plan(listening[:count] + sending)
        assert both.share[both.sending].tolist() == Plan(sending).share.tolist()


def test_carriers_of_different_widths_may_share_a_centre():
    plan = Plan([Carrier("A", 10**8, -20, bandwidth_hz=4e6), Carrier("A", 10**8, -30)])
    assert plan.labels == ["A@100±2", "A@100"] and plan.find("A@100") == 1
    with pytest.raises(ValueError, match="'A@100±2' and 'A@100' are at 100 MHz: give one's name"):
        plan.find("100MHz")
    with pytest.raises(ValueError, match="list it once"):
        Plan([*plan.carriers, Carrier("B", 10**8, bandwidth_hz=4e6)])


def test_a_pilot_at_the_centre_of_a_band():
    """For noise a of power p and a pilot t, the products are a|a|², t|a|², a²t* and a*t²."""
    plan = Plan([Carrier("band", 10**8, -20, bandwidth_hz=4e6), Carrier("pilot", 10**8, -23)])
    p, t = 10**-2, 10**-2.3
    in_band = 2 / 3 * 2 * p**3 + 3 / 4 * (4 + 2) * p**2 * t + p * t**2
    budget = link_budget(plan, Cubic(iip3_dbm=10))
    assert budget.im_dbm[0] == pytest.approx(10 * math.log10(in_band) - 20, abs=0.02)
    assert len(link_budget(plan, Saleh(), input_backoff_db=30).strongest_products("band", 9)) == 4


def test_find():
    assert [PLAN.find(key) for key in ("<b>", "470.2 MHz", 470.2e6, np.int64(470_200_000))] == [1] * 4


def test_a_plan_prints_as_a_table():
    assert [line.split() for line in repr(PLAN).splitlines()] == [
        ["name", "frequency_hz", "power_dbm", "receive_only"],
        ["A", "470100000", "-20.00", "False"],
        ["<b>", "470200000", "-", "True"],
    ]
    assert "&lt;b&gt;" in PLAN._repr_html_()
