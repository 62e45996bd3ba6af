"""Questions as the trades put them: N modulated carriers, an output back-off, and a channel-load rating."""

import doctest
import json
import re

import numpy as np
import oracles
import pytest
from checkout import ROOT
from oracles_saturation import Signal, measure, plan_of

from imd3tools import Cubic, Curve, Plan, Rapp, Saleh, link_budget, list_products

QPSK = "--modulation qpsk --roll-off 0.35"
CUBIC = "--power -20 --iip3 10"


@pytest.fixture
def ask(imd3):
    def as_json(line):
        status, out, err = imd3(*line.split(), "--format", "json")
        assert status == 0, err
        return json.loads(out)

    return as_json


def ratios_db(result):
    return [row["c_over_im_db"] for row in result.get("carriers") or result["points"]]


@pytest.mark.parametrize(
    "carriers",
    [
        f"--carriers 3 {QPSK}",
        "--carriers 3 --modulation QPSK --roll-off 35%",
        f"700MHz:702.7MHz 702.7MHz:705.4MHz 705.4MHz:708.1MHz {QPSK}",
    ],
)
def test_three_qpsk_carriers_edge_to_edge(ask, carriers):
    result = ask(f"budget {carriers} {CUBIC}")
    assert ratios_db(result) == pytest.approx([56.7, 54.1, 56.7], abs=0.1) and not result["warnings"]


def test_nine_qpsk_carriers_show_no_frequency(ask, imd3):
    line = f"budget --carriers 9 {QPSK} {CUBIC} --explain C2"
    result = ask(line)
    assert ratios_db(result)[::4] == pytest.approx([43.5, 41.7, 43.5], abs=0.1)
    rows = result["carriers"] + result["products"]
    assert {value for row in rows for key, value in row.items() if key.endswith("_hz")} == {None}
    assert "Hz" not in imd3(*line.split())[1]
    assert "Hz" not in repr(link_budget(Plan.equal(9, -20), Cubic(iip3_dbm=10)))


def test_one_carrier_like_noise_needs_no_roll_off(ask):
    result = ask("budget --carriers 1 --modulation ofdm --power -10 --iip3 10")
    assert ratios_db(result) == pytest.approx([38.75], abs=0.02)


@pytest.mark.slow
def test_a_sweep_of_modulated_carriers_against_a_waveform(ask):
    signals = [Signal(48 * n, 1, 40, 0.2, "16qam") for n in range(-8, 8)]
    truth = measure(signals, oracles.saleh, 8, 4096, 150)
    result = ask("backoff --carriers 16 --modulation 16qam --roll-off 0.2 --saleh --range 8:8:1")
    assert ratios_db(result) == pytest.approx([truth.ratio_db[6:10].mean()], abs=0.3)


def test_a_modulated_band_gives_products_what_it_gives_a_budget(ask):
    bands = f"700MHz:705MHz 706MHz:711MHz --victim 714MHz --window 1MHz {QPSK} {CUBIC}"
    parts_dbm = [
        level
        for product in ask(f"products {bands}")["products"]
        for victim, level in zip(product["hits"], product["in_band_dbm"], strict=True)
        if victim == "Receiver 714" and level is not None
    ]
    total_dbm = 10 * np.log10(sum(10 ** (level / 10) for level in parts_dbm))
    assert total_dbm == pytest.approx(ask(f"budget {bands}")["carriers"][-1]["im_dbm"], abs=0.05)


@pytest.mark.parametrize("carriers", ["470MHz 471MHz", "wireless_microphones.csv"])
def test_a_modulation_that_has_no_carrier_to_go_to_says_so(ask, carriers):
    line = f"budget {carriers} {CUBIC}"
    result = ask(f"{line} {QPSK}")
    idle = [each["fields"]["option"] for each in result["warning_details"] if each["kind"] == "not_applied"]
    assert idle == ["--modulation", "--roll-off"] and result["carriers"] == ask(line)["carriers"]


def test_nominal_frequencies_take_no_window():
    with pytest.raises(ValueError, match="no window applies"):
        link_budget(Plan.equal(3, -20), Cubic(iip3_dbm=10), window_hz=5e6)


@pytest.mark.parametrize("backoff_db", [0, 0.5, 3, 40])
def test_one_tone_in_a_tube_takes_the_lower_of_two_drives(backoff_db):
    """The amplitude is a = 2 r / (1 + r²), so r = (1 ± √(1 − a²)) / a."""
    a = 10 ** (-backoff_db / 20)
    budget = link_budget(Plan.equal(1), Saleh(), output_backoff_db=backoff_db)
    assert budget.input_backoff_db == pytest.approx(-20 * np.log10((1 - (1 - a**2) ** 0.5) / a), abs=0.005)


@pytest.mark.parametrize(("amplifier", "response"), [(Saleh(), oracles.saleh), (Rapp(2), oracles.rapp)])
@pytest.mark.parametrize(
    "signals",
    [
        [Signal(0, 1), Signal(1, 0.1), Signal(4, 0.3), Signal(5)],
        pytest.param([Signal(24 * n, 1, 20, 0.2) for n in range(-8, 8)], marks=pytest.mark.slow),
    ],
    ids=["tones", "qpsk"],
)
def test_a_waveform_has_the_output_back_off_that_was_asked(amplifier, response, signals):
    budget = link_budget(plan_of(signals), amplifier, output_backoff_db=4)
    truth = measure(signals, response, budget.input_backoff_db, 2048, 100)
    assert budget.output_backoff_db == pytest.approx(4, abs=0.005) and budget.input_backoff_db > 0
    assert -10 * np.log10(truth.output.sum()) == pytest.approx(4, abs=0.03)


def test_an_output_back_off_can_keep_the_proportions_at_the_output():
    plan, tube = plan_of([Signal(0, 1), Signal(1, 0.1), Signal(4, 0.1)]), Saleh(saturation_dbm=-5, gain_db=40)
    budget = link_budget(plan, tube, output_backoff_db=2, levels_at="output")
    assert budget.total_power_dbm == pytest.approx(-5 + 40 - 6.02 - 2, abs=0.005)
    driven = [Signal(at, share) for at, share in zip((0, 1, 4), budget.drive.plan.share, strict=True)]
    output = measure(driven, oracles.saleh, budget.input_backoff_db, 256, 1000).output
    assert output / output[0] == pytest.approx([1, 0.1, 0.1], rel=0.002)


def test_an_output_that_falls_and_rises_again_is_met_at_the_lowest_drive():
    """Two equal tones have the amplitude √2 r |cos θ|, and their output is its fundamental in θ."""
    levels_dbm = np.arange(-30, 21.0)
    tube_dbm = 20 * np.log10(abs(oracles.saleh(10 ** (levels_dbm / 20))))
    output_dbm = np.maximum(
        tube_dbm, np.where(levels_dbm > 0, -0.2 - 0.25 * np.maximum(16 - levels_dbm, 0), -99)
    )
    curve = Curve(levels_dbm, output_dbm)
    cosine = np.cos(np.linspace(0, np.pi / 2, 400, endpoint=False) + np.pi / 1600)
    totals_dbm = np.arange(-10, 20, 0.02)
    envelope_dbm = np.interp(totals_dbm[:, None] + 10 * np.log10(2 * cosine**2), levels_dbm, output_dbm)
    true_db = -10 * np.log10(2 * np.mean(10 ** (envelope_dbm / 20) * cosine, axis=1) ** 2)
    assert np.count_nonzero(np.diff(true_db < 1.6)) == 3
    budget = link_budget(Plan.equal(2), curve, output_backoff_db=1.6)
    assert budget.total_power_dbm == pytest.approx(totals_dbm[np.argmax(true_db < 1.6)], abs=0.2)


@pytest.mark.parametrize(
    ("question", "asked", "expected"),
    [
        ("--carriers 2 --rapp 10", 0, -10 * np.log10(8 / np.pi**2)),  # a hard limiter's two tones
        ("--carriers 1 --saleh", -1, 0),
        ("--carriers 1 --saleh", 90, 80 - 6.02),
    ],
)
def test_a_back_off_out_of_reach_is_refused_with_one_that_is_not(imd3, ask, question, asked, expected):
    status, out, err = imd3("budget", *question.split(), "--output-backoff", asked)
    nearest = float(re.search(r"the nearest is (\S+) dB", err)[1])
    assert (status, out) == (1, "") and nearest == pytest.approx(expected, abs=0.015)
    reached = ask(f"budget {question} --output-backoff {nearest}")
    assert reached["output_backoff_db"] == pytest.approx(nearest, abs=0.005)


def test_products_take_an_output_back_off():
    plan = Plan.equal(3)
    budget = link_budget(plan, Saleh(), output_backoff_db=5)
    by_output = list_products(plan, Saleh(), output_backoff_db=5)
    assert (
        by_output.products == list_products(plan, Saleh(), input_backoff_db=budget.input_backoff_db).products
    )


@pytest.mark.parametrize("count", [3, 4, 7, 12, 31])
def test_a_channel_load_rating_against_counted_beats(count):
    load = max(oracles.loads_in_slots(list(range(count))))
    amplifier = Cubic.from_triple_beat(-58, -7, count, at="output")
    assert amplifier.oip3_dbm == pytest.approx(-7 + (58 + 10 * np.log10(load)) / 2)


@pytest.mark.parametrize(
    "words",
    [
        "--power -10 --ctb -62,-10,60",
        "--power 44dBmV --ctb 62dBc,44dBmV,60 --levels-at output --gain 20 --impedance 50",
    ],
)
def test_the_rated_load_gives_the_rating_back(ask, words):
    result = ask(f"budget --carriers 60 {words}")
    assert min(ratios_db(result)) == pytest.approx(62) and not result["warnings"]


def test_products_and_place_take_a_channel_load_rating(ask):
    rating = "--power -20 --ctb -53.98,-20,3"  # an IIP3 of 10 dBm
    (product,) = ask(f"products 470MHz 471MHz --victim 472MHz {rating}")["products"]
    assert product["power_dbm"] == pytest.approx(-80, abs=0.005)
    assert ask(f"place --carriers 3 --slots 3 {rating}")["c_over_im_db"] == pytest.approx(53.98)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (f"{CUBIC} --modulation qpsk", "qpsk needs --roll-off"),
        (f"{CUBIC} --roll-off 0.2", "--roll-off needs --modulation"),
        (f"{CUBIC} --modulation qpsk --roll-off 35", "a percentage with its % sign"),
        (f"{CUBIC} --modulation qpsk --roll-off 0.3dB", "'dB' is not a unit for this"),
        (f"{CUBIC} --modulation gmsk --roll-off 0.3", "invalid choice: 'gmsk'"),
        ("--iip3 10 --output-backoff 5", "an intercept point does not give"),
        ("--saleh --backoff 5 --output-backoff 5", "an input back-off or an output back-off, not both"),
        ("--saleh --total-power 5 --output-backoff 5", "a total power or a back-off, not both"),
        ("--power 0 --ctb -62,-10", "DBC,LEVEL,N"),
        ("--power 0 --ctb -62,-10,6.5", "DBC,LEVEL,N"),
        ("--power 0 --ctb -62,-10,2", "tones in the rating must be from 3"),
    ],
)
def test_a_slip_is_named(imd3, words, cause):
    status, out, err = imd3("budget", "--carriers", 3, *words.split())
    assert status and not out and cause in err


def test_the_manuals_recipe_for_a_filter_a_noise_floor_and_a_limit():
    """Tones of the filtered levels go through a cubic, and the noise is k T B F."""
    manual = (ROOT / "docs/commands.md").read_text("utf-8")
    recipe = doctest.DocTestParser().get_doctest(manual, {}, "the recipe", None, 0)
    failed, tried = doctest.DocTestRunner().run(recipe, clear_globs=False)
    assert tried and not failed

    turns = 2 * np.pi * np.arange(2048) / 2048
    x = sum((2 * 10 ** (dbm / 10)) ** 0.5 * np.cos(mhz * turns) for mhz, dbm in [(152, -26), (153, -39)])
    product_mw = 2 * abs(np.fft.rfft(2 / 3 * x**3 / 10)[151] / 2048) ** 2
    noise_mw = 1000 * 1.380649e-23 * 290 * 12.5e3 * 10**0.8
    total_dbm = 10 * np.log10(product_mw + noise_mw)
    assert recipe.globs["total_dbm"] == pytest.approx(total_dbm, abs=0.01)
    assert recipe.globs["margin_db"] == pytest.approx(-116 - total_dbm, abs=0.01)
