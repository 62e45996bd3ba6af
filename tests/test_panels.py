"""The panels' callbacks, with no browser."""

import pytest

from imd3lib import Carrier, Cubic, Plan, link_budget, link_panels, panels


def budget_panel():
    plan = Plan([Carrier(name, 470_100_000 + 100_000 * n, -20) for n, name in enumerate(["A", "<b>", "C"])])
    return link_panels.budget(link_budget(plan, Cubic(iip3_dbm=10)))


@pytest.mark.parametrize(
    ("make", "control", "value", "words"),
    [
        (panels.analysis, "amplitudes", "1 1 1", "Channel 2 receives the most: 1.125"),
        (panels.analysis, "change_db", 20, "Channel 1 receives the most: 4.501e+04"),
        (panels.equal_powers, "n", 1, "4 two-tone terms and 24 lattice points, which give 14.625"),
        (panels.unequal_spacing, "moving", 12, "land on 4 of the 4"),
        (panels.numerical_results, "N", 99, "0.4092 N², or 1.508 times"),
        (panels.numerical_results, "N", 2, "no product lands"),
        (panels.qpsk, "N", 2, "fewer than three"),
        (panels.qpsk, "pulse", "rectangular", "dB from eq. (30)"),
        (budget_panel, "intercept_dbm", 15, "&lt;b&gt; at 470.2 MHz, with C/IM 63.98 dB"),
        (budget_panel, "shift_khz", -50, "No product lands"),
        (link_panels.modulated, "N", 2, "not noise-like"),
        (link_panels.modulated, "modulation", "cw", "Worst: C6"),
        (link_panels.placement, "slots", 18, "no product lands"),
    ],
)
def test_a_change_redraws(make, control, value, words):
    panel = make()
    before = bytes(panel.picture.value)
    panel.controls[control].value = value
    assert words in panel.message.value
    assert bytes(panel.picture.value) != before


@pytest.mark.parametrize(
    ("make", "control", "value", "words"),
    [
        (panels.analysis, "amplitudes", "1, x, 2", "must be numbers"),
        (panels.analysis, "amplitudes", "1, -1, 2", "negative"),
        (panels.analysis, "channel", 9, "from 1 to 5"),
        (panels.equal_powers, "n", 30, "n must be from 1 to 9"),
        (panels.unequal_spacing, "moving", 7, "already a carrier"),
        (panels.unequal_spacing, "fixed", "1, 2.0001", "5,000"),
        (budget_panel, "shift_khz", 200, "both at 470.3 MHz"),
        (link_panels.placement, "slots", 3, "only 3 of the 6"),
    ],
)
def test_a_bad_value_gives_a_message_and_can_be_undone(make, control, value, words):
    panel = make()
    start, message = panel.controls[control].value, panel.message.value
    panel.controls[control].value = value
    assert words in panel.message.value and panel.picture.layout.display == "none"
    panel.controls[control].value = start
    assert (panel.message.value, panel.picture.layout.display) == (message, None)
