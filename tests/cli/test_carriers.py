"""Carriers without a file: typed frequencies and bands, and --carriers."""

import csv
import io
import json
import re

import numpy as np
import pytest

from imd3lib import aci_power
from imd3tools.cli import plotting

CUBIC = "--power -20 --iip3 10"
COMMANDS = f"budget {CUBIC}", "backoff --rapp 2 --range 6:6:1", f"products {CUBIC}"


@pytest.fixture
def run(imd3, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return lambda line: imd3(*line.split())


def as_json(run, line):
    status, out, err = run(f"{line} --format json")
    assert status == 0, err
    return json.loads(out)


@pytest.mark.parametrize("N", [3, 9, 10, 301])
def test_equal_carriers_give_the_papers_power(run, N):
    carriers = as_json(run, f"budget --carriers {N} --power -40 --iip3 10")["carriers"]
    two_tone_product = (3 / 4) ** 2 / 2  # in the paper's units; here it is 100 dB below a carrier
    expected = 100 - 10 * np.log10(aci_power(np.ones(N)) / two_tone_product)
    assert [carrier["c_over_im_db"] for carrier in carriers] == pytest.approx(expected)


def test_equal_carriers_in_saturation(run):
    budget = as_json(run, "budget --carriers 3 --saleh --backoff 3")
    assert [c["c_over_im_db"] for c in budget["carriers"]] == pytest.approx([20.66, 13.29, 20.66], abs=0.01)
    sweep = as_json(run, "backoff --carriers 3 --saleh --range 3:10:7")
    assert [point["c_over_im_db"] for point in sweep["points"]] == pytest.approx([13.29, 21.52], abs=0.01)


@pytest.mark.parametrize("N", [1, 2, 4])
@pytest.mark.parametrize("drive", [CUBIC, "--total-power -20 --iip3 10", "--saleh --backoff 6"])
def test_nominal_frequencies_are_never_shown(run, N, drive):
    line = f"budget --carriers {N} {drive} --explain C1 --required 10"
    status, out, err = run(line)
    assert status == 0 and "Hz" not in out + err
    result = as_json(run, line)
    rows = [
        *result["carriers"],
        *result["products"],
        *csv.DictReader(io.StringIO(run(f"{line} --format csv")[1])),
    ]
    assert {value for row in rows for key, value in row.items() if key.endswith("_hz")} == {None, ""}


def test_the_plot_of_equal_carriers_numbers_them(run, monkeypatch):
    drawings = []
    monkeypatch.setattr(plotting, "save", lambda drawing, path: drawings.append(drawing))
    run(f"budget --carriers 3 {CUBIC} --plot p.png")
    ax = drawings[0].axes[-1]
    low, high = ax.get_xlim()
    ticks = [label.get_text() for label in ax.get_xticklabels() if low <= label.get_position()[0] <= high]
    assert (ax.get_xlabel(), ticks) == ("Carrier number", ["1", "2", "3"])


def test_a_window_cannot_reach_the_neighbours_of_nominal_carriers(run):
    line = f"budget --carriers 5 {CUBIC}"
    result = as_json(run, f"{line} --window 5MHz")
    assert result["warnings"] == ["--window was not applied: --carriers gives no frequencies"]
    assert result | {"warnings": [], "warning_details": []} == as_json(run, line)


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(
    ("typed", "rows"),
    [
        ("470.1MHz 470200kHz 0.4703GHz", "A,470.1,\nB,470.2,\nC,470.3,"),
        ("470MHz:472MHz 472MHz:473MHz", "A,471,2\nB,472.5,1"),
        ("470:472 472MHz:473 --frequency-unit MHz", "A,471,2\nB,472.5,1"),
    ],
)
def test_what_is_typed_equals_a_file(run, file, command, typed, rows):
    file(f"Name,Frequency (MHz),Bandwidth (MHz)\n{rows}\n")
    assert as_json(run, f"{command} {typed}") == as_json(run, f"{command} plan.csv")


def test_a_band_is_flat_noise(run):
    (carrier,) = as_json(run, "budget 777MHz:787MHz --power -10 --iip3 10")["carriers"]
    assert (carrier["c_over_im_db"], carrier["adjacent_upper_dbc"]) == pytest.approx(
        (38.75, -44.77), abs=0.02
    )


@pytest.mark.parametrize("command", ["budget --backoff 6", "backoff --range 6:6:1", "products --backoff 6"])
def test_typed_frequencies_go_with_a_curve(run, command):
    status, out, _ = run(f"{command} 1930MHz 1960MHz --curve twt_curve.csv")
    assert status == 0 and "measured curve" in out


def test_a_low_frequency_with_its_unit_is_not_doubted(run):
    assert run(f"budget 19kHz 20kHz 21kHz {CUBIC}")[2] == ""


def test_results_in_volts_state_their_impedance(run):
    assert "across 50 Ω" in run(f"budget --carriers 3 {CUBIC} --result-unit dBmV --impedance 50")[1]


def test_a_file_named_like_a_frequency_is_read_and_said_to_be(run, file):
    for name in "433MHz", "2m":
        file("Name,Frequency (MHz)\nMine,145\n", name)
    _, out, err = run(f"budget 433MHz {CUBIC}")
    assert "Mine" in out and "433MHz is the name of a file" in err
    assert "Mine" not in run(f"budget 433MHz 434MHz {CUBIC}")[1]
    _, out, err = run(f"budget 2m {CUBIC}")
    assert "Mine" in out and not err


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ("470.1", "'470.1' has no unit"),
        ("470.1 MHz", "'MHz' is not a frequency"),
        ("777:787MHz", "'777' has no unit"),
        ("470.1MHzz", "'MHzz' is not a unit"),
        ("47O.1MHz", "not a frequency .* no such file"),
        ("470MHz,471MHz", "not a frequency .* no such file"),
        ("777MHz-787MHz", "such as 470.1MHz or 777MHz:787MHz"),
        ("2024.csv", "2024.csv: No such file"),
        ("nowhere.csv", "nowhere.csv: No such file"),
        ("470MHz plan.csv", "a file must be given alone"),
        ("787MHz:777MHz", "end above its start"),
        ("0:5MHz", "start above 0 Hz"),
        ("470MHz:478MHz:25kHz", "must be 2 frequencies"),
        ("-5MHz", "from 0 Hz"),
    ],
)
def test_a_slip_is_named_in_one_line(run, command, typed, cause):
    status, out, err = run(f"{command} {typed}")
    assert (status, out, err.count("\n")) == (1, "", 1) and re.search(cause, err)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (CUBIC, "PLAN --carriers is required"),
        (f"--carriers 3 470MHz {CUBIC}", "not allowed with"),
        (f"--carriers 0 {CUBIC}", "--carriers must be from 1"),
        (f"--carriers 1000000000 {CUBIC}", "--carriers must be from 1"),
        (f"--carriers 3 {CUBIC} --victim 470MHz", "no frequencies for a --victim"),
        (f"--carriers 3 {CUBIC} --explain 470MHz", "a name from C1 to C3"),
        ("--carriers 3 --iip3 10", "give --power or --total-power"),
    ],
)
def test_what_equal_carriers_cannot_do(run, words, cause):
    status, out, err = run(f"budget {words}")
    assert status and not out and cause in err
