"""Amplifiers by the figures on their data sheets, against waveforms and known values."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from imd3lib import __version__
from imd3tools import Carrier, Cubic, Plan, link_budget

HARMONIC = Plan([Carrier(name, 50_000_000 * n, -20) for n, name in enumerate("ABC", 1)])
PLAN = "name,f (MHz),level (dBm)\nA,50,-20\nB,100,-20\nC,150,-20\n"


@pytest.mark.parametrize("plane", ["input", "output"])
def test_one_tone_at_the_compression_point_loses_one_decibel(plane):
    amplifier = Cubic.from_compression(3, at=plane, gain_db=20)
    input_mw = 10 ** ((3 if plane == "input" else 3 - 19) / 10)
    x = np.sqrt(input_mw) * np.cos(2 * np.pi * np.arange(16) / 16)
    y = x - 4 / 3 * x**3 / 10 ** (amplifier.intercept_dbm("input") / 10)
    assert 20 * np.log10(abs(np.fft.fft(y)[1] / np.fft.fft(x)[1])) == pytest.approx(-1)
    assert "estimated" in str(amplifier)


@pytest.mark.parametrize("plane", ["input", "output"])
def test_a_two_tone_test_gives_its_rating_back(plane):
    tones = [Carrier("A", 1930e6, 43), Carrier("B", 1960e6, 43), Carrier("R", 1900e6, receive_only=True)]
    budget = link_budget(Plan(tones), Cubic.from_two_tones(-153, 43, at=plane), levels_at=plane)
    assert (budget.im_dbm[2], budget.warnings) == (pytest.approx(43 - 153), [])


@pytest.mark.parametrize(
    ("amplifier", "options"),
    [
        (Cubic(iip3_dbm=10, iip2_dbm=40), {}),
        (Cubic(iip3_dbm=10, oip2_dbm=52, gain_db=12), {}),
        (Cubic(oip3_dbm=10, iip2_dbm=33, gain_db=7), {"levels_at": "output"}),
    ],
)
def test_the_second_order_adds_and_stands_apart(amplifier, options):
    both, third = link_budget(HARMONIC, amplifier, **options), link_budget(HARMONIC, Cubic(iip3_dbm=10))
    assert_allclose(both.power_dbm - both.im2_dbm, [56.99, 59.03, 60], atol=0.005)
    assert_allclose(both.im3_dbm, third.im_dbm)
    assert_allclose(10 ** (both.im_dbm / 10), 10 ** (both.im2_dbm / 10) + 10 ** (third.im_dbm / 10))
    assert both.warnings == [] and "iip2_dbm" in third.warnings[0] and np.isnan(third.im2_dbm).all()
    explained = sum(10 ** (product.power_dbm / 10) for product in both.strongest_products("A", 50))
    assert explained == pytest.approx(10 ** (both.im_dbm[0] / 10), abs=0, rel=1e-9)


@given(
    st.lists(st.floats(-40, -15), min_size=3, max_size=3),
    st.sampled_from([None, 70, 90]),
    st.integers(40, 58),
)
def test_the_needed_intercept_and_the_highest_drive_just_meet_the_requirement(levels, iip2_dbm, required):
    plan = Plan(
        [Carrier(c.name, c.frequency_hz, level) for c, level in zip(HARMONIC.carriers, levels, strict=True)]
    )
    amplifier = Cubic(iip3_dbm=10, iip2_dbm=iip2_dbm)
    budget = link_budget(plan, amplifier, required_c_over_im_db=required)
    better = link_budget(plan, Cubic(iip3_dbm=budget.needed_ip3_dbm, iip2_dbm=iip2_dbm))
    driven = link_budget(plan, amplifier, total_power_dbm=budget.max_total_power_dbm)
    assert better.c_over_im_db.min() == pytest.approx(required)
    assert driven.c_over_im_db.min() == pytest.approx(required, abs=0.01)


def test_no_intercept_is_enough_if_the_second_order_fails_alone():
    budget = link_budget(HARMONIC, Cubic(iip3_dbm=10, iip2_dbm=40), required_c_over_im_db=58)
    assert budget.needed_ip3_dbm == np.inf and "no IIP3 would be enough" in str(budget)


@pytest.mark.parametrize(
    ("options", "iip3_dbm", "oip3_dbm"),
    [
        ("--ip1db 0 --gain 20", 9.64, 29.64),
        ("--op1db 100mW --gain 20", 10.64, 30.64),
        ("--im3 -153dBc,43dBm", 119.5, None),
        ("--im3 60,-20 --levels-at output --gain 5", 5, 10),
        ("--stage 11,30 --stage -3,inf --stage 7,10", -5.02, 9.98),
    ],
)
def test_the_command_gives_both_intercepts(imd3, file, options, iip3_dbm, oip3_dbm):
    result = json.loads(imd3("budget", file(PLAN), *options.split(), "--format", "json")[1])
    assert (result["iip3_dbm"], result.get("oip3_dbm")) == pytest.approx((iip3_dbm, oip3_dbm), abs=0.005)
    table = imd3("budget", file(PLAN), *options.split())[1]
    assert "IIP3" in table and ("OIP3" in table) == (oip3_dbm is not None)


def test_the_command_shows_the_second_order_and_the_needed_intercept(imd3, file):
    out = imd3("budget", file(PLAN), "--iip3", 10, "--iip2", 40, "--required", 50)[1]
    assert "C/IM2" in out and "56.99" in out and "it needs an IIP3 of at least" in out
    clean = imd3("budget", file("f (MHz)\n100\n101"), "--power", -20, "--iip3", 10, "--iip2", 40)[1]
    assert "No product lands on any carrier. Orders 2 and 3 only." in clean


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--im3 -153", "DBC,DBM"),
        ("--iip3 10 --iip2 40 --oip2 50", "not both"),
        ("--saleh --backoff 3 --iip2 40", "third-order intercept"),
        ("--iip3 10 --ip1db 0", "not allowed"),
    ],
)
def test_figures_that_do_not_go_together(imd3, file, options, words):
    status, out, err = imd3("budget", file(PLAN), *options.split())
    assert status and not out and words in err


def test_the_version_and_no_progress_bar_off_a_terminal(imd3, file):
    assert imd3("--version")[:2] == (0, f"imd3 {__version__}\n")
    err = imd3("budget", file(PLAN), "--iip3", 10, "--iip2", 40, "--simulate", "--accuracy", 0.5)[2]
    assert err == ""
