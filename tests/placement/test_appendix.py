"""Appendix D's sentences, under awkward parameters."""

import re

import pytest

pytestmark = pytest.mark.slow


def test_a_new_plan_with_no_frequencies_and_two_equal_carriers(notebook_text, file):
    plan = file("Name,Level (dBm)\n*A*,0\nB,0\nC,0\n")
    text = notebook_text(
        "d_placement", f"plan_file = '{plan}'\ntotal_power_dbm = -20\nN = 2\nslots = 2\neffort = 0.01"
    )
    assert "Side by side, the worst C/IM is 53.5 dB, on B, which meets" in text  # 2 (5 + 24.77) − 6.02
    assert "After the search, no third-order product lands on a carrier" in text
    assert r"\*A\*" in text and "As it stands" not in text
    assert "takes slots 1 and 2. No third-order product lands on them." in text
    assert "A curve ends where every carrier is clean." in text


def test_modulated_carriers_and_one_equal_carrier(notebook_text):
    settings = [
        "plan_file = 'satellite_transponder.csv'",
        "band = '11702MHz:11738MHz:100kHz'",
        "blocked = []",
        "required_c_over_im_db = 70",
        "N = 1",
        "slots = 1",
        "effort = 0.01",
    ]
    text = notebook_text("d_placement", "\n".join(settings))
    assert text.count("misses the required 70 dB") >= 2 and "meets" not in text
    assert "For 1 carrier in 1 slot, the search takes slot 1." in text


def test_no_window_reaches_into_a_blocked_range(notebook_text):
    text = notebook_text("d_placement", "band = '606.1MHz:611.9MHz:25kHz'\nblocked = ['607.9MHz:609.3MHz']")
    moved_mhz = [float(f) for f in re.findall(r"[\d.]+", re.search("carriers move to (.*?) MHz", text)[1])]
    assert "stay out of 607.9 to 609.3 MHz" in text
    assert len(moved_mhz) == 8 and all(f <= 607.8 or f >= 609.4 for f in moved_mhz)
