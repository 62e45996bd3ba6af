"""The notebooks on awkward parameters: what their sentences name must still be so."""

import pytest

pytestmark = pytest.mark.slow
CASES = [
    (
        "00_answer",
        "N = 4\npower_dbm = 5\niip3_dbm = 10",
        ["2 × (10 − 5) = 10 dB", "1 + 4 × 2 = 9, or 9.5 dB", "**0.5 dB**", "1.0 dB above IIP3"],
    ),
    ("00_answer", "N = 40\npower_dbm = 0", ["at **−13.5 dB**. **But this drive is too high"]),
    (
        "01_introduction",
        "amplitude = 1e-6\nuneven_channels = [1, 2, 3]\ntrials = 2",
        ["3 land on carriers in the middle panel", "1.125 × 10⁻³⁶"],
    ),
    ("02_analysis", "amplitudes = [1, 3]\ntrials = 2", ["no product lands"]),
    (
        "02_analysis",
        "amplitudes = [0.01, 0.02, 0.01, 0.005, 0.01]\ntrials = 50",
        ["puts the most on channel 4.", " × 10⁻⁵∠"],
    ),
    (
        "02_analysis",
        "amplitudes = [1e9, 1e9, 1e9, 1e9, 1e9, 1e9]\ntrials = 50",
        ["most on channels 3 and 4."],
    ),
    (
        "02_analysis",
        "amplitudes = [1e6, 0, 0, 0, 1, 1, 1]\ntrials = 50",
        ["channel 2.", "lost in the waveform"],
    ),
    ("03_equal_powers", "N = 2", ["$N = 2$: 0 for channel 1. "]),
    ("03_equal_powers", "N = 3", ["it is (1, 3, 2) and (3, 1, 2) in eq. (20)"]),
    ("03_equal_powers", "N = 200\nchecked_up_to = 2", ["for channel 100", "They agree | 1 | 22 | 43 |"]),
    (
        "04_unequal_spacing",
        "frequencies = [2.5, 1.5, 2]\nsecond_plan_mhz = [7]\nrough_plan_mhz = [5, 6, 7.1]\n"
        "steps_mhz = [0.1, 0.5, 1]\nwindow_mhz = 0.05",
        ["land on all of the", "take channel 1 of", "steps 0.5 and 1 MHz, a carrier that is clean seems hit"],
    ),
    (
        "04_unequal_spacing",
        "frequencies = [1, 3, 7]",
        ["folded products. With them, products land on all of the"],
    ),
    (
        "05_numerical_results",
        "N_fig1 = 1\nN_fig2 = 2\nN_fig3 = 500\nN_max = 3",
        ["of 1 tone,", "no product lands", "on channels 250 and 251", "is 4 at $N = 3$."],
    ),
    (
        "06_qpsk",
        "N = 2\nN_fig8 = 2\npulse = 'rrc'\ntrials = 4",
        ["misses all the distortion", "hold no measurable $I_3$"],
    ),
    ("06_qpsk", "N = 3\ntrials = 8\nshared_clock = 'false'", ["agree at $n = 2$", "independent symbol"]),
    (
        "06_qpsk",
        "N = 10\nshared_clock = true\nspacing = 1\ntrials = 4\nsymbols = 64",
        ["1 symbol rate apart, one shared clock", "What reaches the detector is"],
    ),
    ("07_summary", "checked_up_to = 2\nN_max = 3\ntrials = 32\nseed = 0", ["all 2 cases", "for N = 3 to 3"]),
    (
        "a_link_budget",
        "window_hz = 0\nexplain = 'Host'\nstages = ['11,30', '-3,inf']\nrequired_c_over_im_db = 'none'",
        ["No third-order product lands on Host", "IIP3 19 dBm, OIP3 27 dBm"],
    ),
    (
        "a_link_budget",
        "plan_file = 'cable_lineup.csv'\niip3_dbm = 15\nwindow_hz = '100e3'\nc_over_n_db = 45\niip2_dbm = 45",
        ["no single product is to blame", "C/N, of 45 dB, whatever its level", "IIP2 45 dBm"],
    ),
    (
        "a_link_budget",
        "plan_file = 'cable_lineup.csv'\nwindow_hz = 100e3",
        [r"second-order intercept point (iip2\_dbm)"],
    ),
    (
        "04_unequal_spacing",
        "steps_mhz = [0.2]",
        ["is hit seems clean", "worst carrier reads 0 V² where it has 11.5"],
    ),
    (
        "e_other_orders",
        "plan_file = 'wireless_microphones.csv'\nwindow_hz = 200e3\ntransmit_mhz = [1930, 1960]",
        ["No second-order product lands", "Order 3 already reaches the band"],
    ),
    (
        "e_other_orders",
        "transmit_mhz = [1930, 1931]\norder = 3",
        ["No product reaches the band. Orders 2 and 3"],
    ),
]


@pytest.mark.parametrize(("stem", "settings", "phrases"), CASES, ids=[case[0] for case in CASES])
def test_the_text_follows_the_parameters(notebook_text, stem, settings, phrases):
    text = notebook_text(stem, settings)
    assert [phrase for phrase in phrases if phrase not in text] == [], text
