"""The figures of sections 1 to 6: their numbers are the library's, and they do what their hints say."""

import re
from itertools import pairwise

import numpy as np
import pytest
from browser import centre, mount, needs_chromium, touch
from pytest import approx

from imd3lib import aci_power, beats, equal_aci_power, l_d, l_t, paper
from imd3lib.live import Bend, Chain, Filter, Lattice, Profile, Ruler
from imd3tools import appendix

pytestmark = needs_chromium
SLIDE = """([name, value]) => {
  const slider = document.querySelector(`[name=${name}]`);
  slider.value = value;
  slider.dispatchEvent(new Event("input"));
  return document.querySelector(".verdict").textContent;
}"""


def numbers(words):
    plain = words.replace("Eq. (2.1)", "").replace("−", "-")
    return [
        float(found.replace(",", "")) for found in re.findall(r"-?\d[\d,]*(?:\.\d+)?(?:e[-+]\d+)?", plain)
    ]


def slid(page, name, value):
    """The numbers in the read-out, once this slider is there."""
    return numbers(page.evaluate(SLIDE, [name, value]))


def test_products_rise_three_times_as_fast_as_the_tones(blank):
    mount(blank, Bend())
    drives = np.arange(-20, -1)
    tones, products = np.transpose([slid(blank, "power_dbm", int(drive)) for drive in drives])
    assert np.diff(products) == approx(3)
    for drive, tone, product in zip(drives, tones, products, strict=True):
        amplitude = 10 ** ((drive - 10) / 20)  # 1 V is 10 dBm
        kept = 1 - 4 / 3 * paper.gain_term([amplitude] * 2)[0] / amplitude
        assert tone == approx(drive + 20 * np.log10(kept), abs=0.051)
        assert product == approx(beats.third_order([20, 22], [drive] * 2, 10).landed_dbm([18], 0)[0])


@pytest.mark.parametrize(
    ("amplitudes", "channel"),
    [([1, 0.5, 2, 0, 1], 4), ([1] * 9, 5), ([1, 2, 1], 1), ([1, 3], 2), ([2], 1), ([1e-3, 1, 5] * 4, 12)],
)
def test_the_mean_settles_on_the_formula_and_equal_phases_line_up(blank, amplitudes, channel):
    figure = Chain(amplitudes=amplitudes, channel=channel)
    mount(blank, figure)
    expected = aci_power(amplitudes)[channel - 1]
    powers = abs(figure.phasors.sum(axis=1)) ** 2 / 2
    *_, now, _, mean, formula = slid(blank, "shuffles", 1000)
    assert [now, mean, formula] == approx([powers[-1], powers[1:].mean(), expected], rel=1e-3)
    assert mean == approx(expected, rel=0.12)  # three standard deviations, where many products add
    blank.get_by_role("button", name="Equal phases").click()
    coherent = abs(paper.phasors(amplitudes, np.zeros(len(amplitudes)), channel).sum()) ** 2 / 2
    assert numbers(blank.inner_text(".verdict"))[2] == approx(coherent, rel=1e-3)


def test_the_sum_jumps_about_and_nine_tones_are_the_papers(blank):
    mount(blank, Chain(amplitudes=[1, 1, 1], channel=2))
    blank.get_by_role("button", name="Nine equal tones").click()
    sums = [slid(blank, "shuffles", shuffle)[2] for shuffle in range(1, 12)]
    assert max(sums) > 5 * min(sums)
    assert slid(blank, "shuffles", 0) == [5, 24, 544.5, 23.63]


@pytest.mark.parametrize("N", [1, 2, 3, 4, 9, 10, 100])
def test_the_lattice_counts_eq_29_and_loses_more_towards_an_edge(blank, N):
    mount(blank, Lattice(N=N, n=1))
    channels = sorted({1, 1 + N // 4, (N + 1) // 2})
    rows = [slid(blank, "n", n) for n in channels]
    for n, (every, corners, gain, two_tone, triple, _, power) in zip(channels, rows, strict=True):
        assert (two_tone, triple) == (l_d(N)[n - 1], l_t(N)[n - 1])
        assert every == N**2 == corners + gain + two_tone + triple
        assert power == approx(equal_aci_power(N)[n - 1], rel=1e-3)
    assert all(outer[1] > inner[1] and outer[-1] < inner[-1] for outer, inner in pairwise(rows))


def test_fewer_carriers_take_the_channel_along(blank):
    mount(blank, Lattice(N=9, n=7))
    slid(blank, "N", 4)
    assert blank.evaluate("[state.N, state.n]") == [4, 4]


def test_products_land_just_where_a_distance_repeats(blank):
    mount(blank, Ruler(frequencies=[5, 7, 10, 11], step=1))
    for last, words in [
        (12, "The distance 2 repeats: 7 − 5 = 12 − 10. So 7 + 10 − 5 lands on 12. Products land on 4 of"),
        (13, "The distance 3 repeats: 10 − 7 = 13 − 10. So 10 + 10 − 7 lands on 13. Products land on 3 of"),
        (14, "No distance repeats, and no third-order product lands"),
    ]:
        blank.get_by_role("slider").last.press("ArrowRight")
        assert blank.evaluate("state.frequencies") == [5, 7, 10, last]
        assert words in blank.inner_text(".verdict")
        assert blank.locator("path.thick.product").count() == {12: 4, 13: 2, 14: 0}[last]


def test_the_ruler_finds_the_hits_that_the_library_finds(blank):
    rng = np.random.default_rng(4)
    outcomes = set()
    plans = [first + rng.choice(24, rng.integers(1, 7), replace=False) for first in [1, 4701] * 10]
    for tenths in [np.array([1, 3, 7]), *plans]:
        mount(blank, Ruler(frequencies=tenths / 10, step=0.1))
        words = blank.inner_text(".verdict")
        hit = np.isfinite(beats.c_over_im_db(tenths, np.zeros(len(tenths)), 0)).sum()
        assert (f"land on {hit} of" if hit else "no third-order product lands") in words
        outcomes.add(words[:24] if words.startswith("No") else "repeats")
    assert len(outcomes) == 3  # clean, a repeat, and a plan that is hit only because it is wide


def test_the_profile_climbs_to_the_parabola(blank):
    mount(blank, Profile())
    sizes = [3, 9, 10, 31, 99, 200]
    _, peaks, shares, ratios = np.transpose([slid(blank, "N", N) for N in sizes])
    powers = [aci_power(np.ones(N)) / N**2 for N in sizes]
    assert peaks == approx([power.max() for power in powers], abs=5.1e-4)
    assert ratios == approx([power.max() / power.min() for power in powers], abs=5.1e-4)
    assert (np.diff(shares) > 0).all() and shares[-1] == 99
    assert (np.diff(ratios) < 0).all() and ratios[-1] == approx(3 / 2, abs=0.005)


def test_the_filter_passes_less_as_the_rolloff_rises(blank):
    mount(blank, Filter())
    rolloffs = [0, 0.15, 0.35, 0.7, 1]
    own, _, passed_db = np.transpose([slid(blank, "rolloff", rolloff) for rolloff in rolloffs])
    assert own[0] == 67  # two thirds of a flat carrier's triple convolution
    assert (np.diff(passed_db) < 0).all()
    among_many = [appendix.formula_error_db(200, "qpsk", rolloff)[0] for rolloff in rolloffs]
    assert passed_db == approx(among_many, abs=0.1)


@pytest.mark.parametrize("kind", [Bend, Chain, Lattice, Ruler, Profile, Filter])
def test_each_fits_a_phone_and_moves_by_key_and_by_finger(blank, kind):
    blank.set_viewport_size({"width": 360, "height": 700})
    mount(blank, kind())
    control = blank.get_by_role("slider").first
    states = [blank.evaluate("state")]
    control.press("ArrowRight")
    states.append(blank.evaluate("state"))
    x, y = centre(control)
    touch(blank, ("Start", (x, y)), ("Move", (x - 18, y)), ("Move", (x - 24, y)), ("End",))
    blank.wait_for_function("before => JSON.stringify(state) != JSON.stringify(before)", arg=states[1])
    assert states[0] != states[1] and "NaN" not in blank.locator("svg").inner_html()
    outside = """labels => labels.map(label => [label.textContent, label.getBoundingClientRect()])
      .filter(([, box]) => box.left < 0 || box.right > 360)"""
    assert blank.locator("svg text").evaluate_all(outside) == []
    assert blank.evaluate("document.documentElement.scrollWidth") <= 360
