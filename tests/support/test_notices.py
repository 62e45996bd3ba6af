"""Each warning has a kind and fields, and is worded for whoever reads it."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pytest

from imd3lib.report.markup import number
from imd3lib.support.bounds import Above, Below
from imd3tools import Carrier, Cubic, Curve, Plan, Saleh, link_budget, list_products
from imd3tools.support.notices import Notice, for_command_line, kind_of
from imd3tools.views.link_prose import MARKDOWN

CUBIC = Cubic(iip3_dbm=10)
TONES = [Carrier(name, 470_100_000 + 100_000 * n, -20) for n, name in enumerate(["{A}", "B", "C"])]
BAND = Carrier("W", 471_000_000, -20, bandwidth_hz=2e5)
RECEIVER = Carrier("R", 470_400_000, receive_only=True)
SHORT_TABLE = Curve([-20, -10, -5, 0], [0, 9.93, 14.61, 18.52])


def budget(carriers, amplifier=CUBIC, **options):
    return lambda: link_budget(Plan(carriers), amplifier, **options)


@pytest.mark.parametrize(
    ("ask", "kind", "in_python", "as_option"),
    [
        (lambda: link_budget(Plan(TONES, (), True), CUBIC), "suggests_output", "levels_at", "--levels-at"),
        (budget(TONES, Cubic(oip3_dbm=10)), "no_gain", "gain_db", "--gain"),
        (budget([*TONES, Carrier("D", 10**9, -20)]), "spans_an_octave", "iip2_dbm", "--iip2"),
        (budget(TONES, window_hz=12.5), "window_rounded", "rounded to 12 Hz", "rounded to 12 Hz"),
        (budget([*TONES, BAND]), "no_window", "window_hz", "--window"),
        (budget([BAND], window_hz=5000), "window_unused", "window_hz", "--window"),
        (budget(TONES, accuracy_db=1), "not_simulated", "accuracy_db", "--accuracy"),
        (budget([*TONES, RECEIVER], c_over_n_db=20), "no_wanted_level", "c_over_n_db", "--cn"),
        (budget([*TONES[:2], Carrier("C", 470_300_500, -20)]), "near_miss", "window_hz", "--window"),
        (budget([BAND, replace(BAND, name="{V}", frequency_hz=471.1e6)]), "overlap", "'{V}'", "'{V}'"),
        (budget(TONES, Cubic(iip3_dbm=-5)), "near_intercept", "10.2 dB below", "10.2 dB below"),
        (budget(TONES, SHORT_TABLE, total_power_dbm=-30), "below_table", "10.0 dB", "10.0 dB"),
        (budget(TONES, SHORT_TABLE, total_power_dbm=0), "in_doubt", "last row", "last row"),
        (budget(TONES, required_c_over_im_db=10), "at_highest_drive", "unreliable", "unreliable"),
        (budget(TONES, Saleh(), input_backoff_db=6, required_c_over_im_db=250), "never_met", "no", "no"),
        (budget([Carrier("A", 470, -20)]), "small_number", "470e6", "470e6"),
        (lambda: list_products([1e9, 2e9], CUBIC), "no_levels", "power_dbm", "--power"),
        (lambda: list_products([1e9, 2e9], total_power_dbm=0), "no_amplifier", "amplifier", "amplifier"),
        (lambda: list_products(Plan([BAND]), window_hz=5000), "window_unused", "window_hz", "--window"),
        (lambda: list_products(Plan([BAND]), Saleh(), input_backoff_db=6), "no_in_band_levels", "", ""),
    ],
)
def test_python_hears_of_arguments_and_the_command_line_of_options(ask, kind, in_python, as_option):
    warnings = pickle.loads(pickle.dumps(list(ask().warnings)))
    assert all(isinstance(warning, Notice) and "--" not in warning for warning in warnings)
    warning = next(warning for warning in warnings if kind_of(warning) == kind)
    assert in_python in warning and as_option in for_command_line(warning)


@pytest.mark.parametrize(
    ("ask", "in_python", "line", "as_option"),
    [
        (budget(TONES, Saleh()), "(input_backoff_db)", "budget 1GHz --power 0 --saleh", "(--backoff)"),
        (budget([Carrier("A", 1e9)]), "(total_power_dbm)", "budget PLAN --iip3 0", "(--total-power)"),
        (lambda: list_products([1e9], missing=True), "into_hz", "products 1GHz --missing", "or --into"),
    ],
)
def test_so_do_errors(imd3, file, ask, in_python, line, as_option):
    with pytest.raises(ValueError) as refusal:
        ask()
    assert in_python in str(refusal.value) and "--" not in str(refusal.value)
    plan = file("Frequency (MHz)\n1000\n")
    assert as_option in imd3(*(plan if word == "PLAN" else word for word in line.split()))[2]


def test_a_copy_of_a_plan_does_not_repeat_its_warning():
    plan = Plan([Carrier("A", 470)])
    assert len(replace(plan, suggests_output=True).warnings) == len(plan.warnings) == 1


def test_json_gives_each_warning_its_kind_and_fields(imd3):
    line = "budget 470.1MHz 470.2MHz --power -20 --oip3 10 --victim 470.3005MHz --result-unit dBW --top 2"
    result = json.loads(imd3(*line.split(), "--format", "json")[1])
    assert result["warnings"][-1].endswith("with one of 2 kHz, -110.00 dBW would land on 'Receiver 470.3005'")
    change = {
        "kind": "worse_level",
        "fields": {"im_dbw": pytest.approx(-110), "carrier": "Receiver 470.3005"},
    }
    assert result["warning_details"] == [
        {"kind": "not_applied", "fields": {"option": "--top", "reason": "it goes with --explain"}},
        {"kind": "no_gain", "fields": {"setting": "--gain", "plane": "input"}},
        {"kind": "near_miss", "fields": {"setting": "--window", "wider_khz": 2, "change": change}},
    ]


def test_json_names_every_carrier_though_the_sentence_does_not(imd3):
    victims = [f"--victim={mhz}MHz" for mhz in (468, 469, 472, 473)]
    line = "budget 470MHz 471MHz --saleh --backoff 6 --cn 20 --format json"
    result = json.loads(imd3(*line.split(), *victims)[1])
    (details,) = result["warning_details"]
    assert "and 1 more" in result["warnings"][0] and len(details["fields"]["carriers"]) == 4


@pytest.mark.parametrize(
    ("value", "shown"), [(Below(-105.6), r"\< −105"), (Above(-0.2), r"\> −1"), (np.float64(-3.04), "−3.0")]
)
def test_a_bound_is_set_alike_in_a_table_and_in_a_sentence(value, shown):
    assert number(value, ".1f") == MARKDOWN.figure(value) == shown
