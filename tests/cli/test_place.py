"""`imd3 place`, as a user types it."""

import csv
import io
import json
import os
import pty
import random
import signal
import subprocess
import sys
import termios
from contextlib import suppress
from itertools import combinations
from math import log10

import pytest
from checkout import heed_ctrl_c
from oracles import products_of
from oracles_placement import are_clean, legal_plans, seeds

from imd3tools import Carrier

MHZ = 10**6


def test_place_gives_slots_from_one(imd3):
    result = json.loads(imd3("place", "--carriers", 4, "--slots", 7, "--format", "json")[1])
    assert result["slots"] in ([1, 2, 5, 7], [1, 3, 6, 7])
    assert (result["proven"], result["load"], result["gain_db"]) == (True, 0, None)


@pytest.mark.parametrize(
    ("what", "shared"),
    [
        ("--carriers 6 --slots 12", ""),
        ("--carriers 6 --band 470MHz:471MHz:100kHz --victim 470.5MHz", "--total-power -10"),
        (
            "wireless_microphones.csv --band 606MHz:614MHz:400kHz --fix Host --min-spacing 350kHz",
            "--window 300kHz",
        ),
        ("satellite_transponder.csv --band 11.7GHz:11.76GHz:1MHz", ""),
    ],
)
def test_budget_reads_what_place_writes(imd3, file, what, shared):
    shared = [*shared.split(), "--iip3", 10]
    status, out, _ = imd3("place", *what.split(), *shared, "--effort", 0.02, "--format", "csv")
    ratios = [
        float(row["c_over_im_db"]) if row["c_over_im_db"] else None
        for row in csv.DictReader(io.StringIO(out))
    ]
    _, out, err = imd3("budget", file(out), *shared, "--format", "json")
    assert (status, err) == (0, "") and any(ratios)
    assert [c["c_over_im_db"] for c in json.loads(out)["carriers"]] == pytest.approx(ratios)


def placed(imd3, *words):
    status, out, _ = imd3("place", *words, "--format", "json")
    assert status == 0
    return json.loads(out)


SITE = """Name,Frequency (MHz),Level (dBm),Role
A,,-20,tx
B,,-26,tx
C,,-31,tx
F,103,-23,tx
R,105,-60,rx
"""
SITE_DBM = {"A": -20, "B": -26, "C": -31, "F": -23, "R": -60}
SITE_CHANNELS = [f * MHZ for f in range(100, 107)]
INTERCEPT_DBM = 10


def site_rows(frequencies):
    """What `place` should say of each carrier of the site, from the expansion of the cube."""
    powers = [10 ** (level / 10) for level in SITE_DBM.values()]
    every = list(products_of(frequencies[:4], powers[:4]))
    for name, frequency, power in zip(SITE_DBM, frequencies, powers, strict=True):
        landing = [(p, kind) for f, p, kind in every if f == frequency]
        ratio = sum(p for p, _ in landing) / power
        yield {
            "name": name,
            "frequency_hz": frequency,
            "power_dbm": SITE_DBM[name],
            "receive_only": name == "R",
            "fixed": name == "F",
            "slot": SITE_CHANNELS.index(frequency) + 1,
            "c_over_im_db": 2 * INTERCEPT_DBM - 10 * log10(ratio) if ratio else None,
            "two_tone_products": sum(kind == "two_tone" for _, kind in landing),
            "triple_products": sum(kind == "triple" for _, kind in landing),
            "load": ratio / (sum(powers[:4]) / 4) ** 2,
        }


def worst_row(rows):
    return max(rows, key=lambda row: row["load"])


@pytest.fixture(scope="module")
def site():
    """The rows of the best of all plans, those of the packed plan, and the most that can be clean."""
    pinned = [Carrier("F", 103 * MHZ, fixed=True), Carrier("R", 105 * MHZ, receive_only=True)]
    plans = legal_plans([*(Carrier(name, None) for name in "ABC"), *pinned], SITE_CHANNELS)
    every = [list(site_rows([carrier.frequency_hz for carrier in plan])) for plan in plans]
    best = min(every, key=lambda rows: sorted((round(row["load"], 9) for row in rows), reverse=True))
    free = [f for f in SITE_CHANNELS if f not in (103 * MHZ, 105 * MHZ)]
    subsets = (some for count in range(4) for some in combinations(free, count))
    most_clean = max(len(some) for some in subsets if are_clean(some, [103 * MHZ], [105 * MHZ], 0))
    return best, list(site_rows([f * MHZ for f in (100, 101, 102, 103, 105)])), most_clean


@pytest.fixture
def site_words(file):
    return file(SITE), "--band", "100MHz:106MHz:1MHz", "--fix", "F"


@pytest.mark.parametrize(("plane", "intercept"), [("input", "--iip3"), ("output", "--oip3")])
def test_every_json_field_equals_enumeration(imd3, site, site_words, plane, intercept):
    rows, packed_rows, most_clean = site
    best, packed = worst_row(rows), worst_row(packed_rows)
    assert best["c_over_im_db"] > packed["c_over_im_db"] + 1
    result = placed(imd3, *site_words, intercept, INTERCEPT_DBM, "--levels-at", plane)
    assert [order["order"] for order in result.pop("other_orders")] == [2, 5]
    assert result == {
        "slots": [row["slot"] for row in rows],
        "load": pytest.approx(best["load"]),
        "packed_load": pytest.approx(packed["load"]),
        "gain_db": pytest.approx(best["c_over_im_db"] - packed["c_over_im_db"]),
        "proven": True,
        "proven_that": "no plan has a lower worst load",
        "method": "exhaustive search of 210 layouts",
        "interrupted": False,
        "most_clean": most_clean,
        "most_clean_proven": True,
        "c_over_im_db": pytest.approx(best["c_over_im_db"]),
        "packed_c_over_im_db": pytest.approx(packed["c_over_im_db"]),
        "levels_at": plane,
        "carriers": [pytest.approx(row) for row in rows],
        "warnings": [],
        "warning_details": [],
    }


def test_every_csv_field_equals_enumeration(imd3, site, site_words):
    _, out, err = imd3("place", *site_words, "--iip3", INTERCEPT_DBM, "--format", "csv")
    for row, expected in zip(csv.DictReader(io.StringIO(out)), site[0], strict=True):
        assert (row.pop("name"), row.pop("levels_at")) == (expected["name"], "input")
        for key in "receive_only", "fixed":
            assert row.pop(key) == ("yes" if expected[key] else "no")
        numbers = {key: expected[key] for key in ("frequency_hz", "power_dbm", "slot", "c_over_im_db")}
        assert {key: float(cell) if cell else None for key, cell in row.items()} == pytest.approx(numbers)
    assert "It is proven optimal at third order" in err


def test_the_table_marks_the_worst_carrier(imd3, site, site_words):
    worst = worst_row(site[0])
    out = imd3("place", *site_words, "--iip3", INTERCEPT_DBM)[1]
    (marked,) = [line.split() for line in out.splitlines() if line.endswith("<< worst")]
    assert marked[0] == worst["name"] and f"{worst['c_over_im_db']:.2f}" in marked
    assert f"{worst['c_over_im_db']:.2f} dB" in out


def test_an_unproven_result_and_a_total_power_reach_the_fields(imd3):
    result = placed(imd3, "--carriers", 20, "--slots", 200, "--effort", 0.01, "--total-power", -10)
    assert (result["proven"], result["most_clean_proven"]) == (False, False)
    assert [c["power_dbm"] for c in result["carriers"]] == pytest.approx([-10 - 10 * log10(20)] * 20)
    assert "c_over_im_db" not in result and "frequency_hz" not in result["carriers"][0]


def test_a_modulated_carrier_keeps_its_fields(imd3, file):
    plan = file(
        "name,power_dbm,modulation,symbol_rate_hz,rolloff,bandwidth_hz\nA,-30,qpsk,1e6,0.2,\nB,-33,,,,2e6\n"
    )
    result = placed(imd3, plan, "--channels", "500MHz,510MHz", "--effort", 0.01)
    keys = "symbol_rate_hz", "rolloff", "bandwidth_hz"
    assert [[c[key] for key in keys] for c in result["carriers"]] == [[1e6, 0.2, None], [None, None, 2e6]]
    assert result["carriers"][0]["modulation"] == "qpsk" and result["most_clean"] is None
    assert "two_tone_products" not in result["carriers"][0]


@pytest.mark.parametrize(
    ("words", "nominal"),
    [
        ("--slots 4", []),
        ("--slots 4 --iip3 9", ["nominal -30 dBm"]),
        ("--slots 4 --format csv --power -20", ["in the CSV are nominal"]),
        ("--slots 4 --plot plan.png", ["nominal -30 dBm", "in the plot are nominal", "nominal IIP3"]),
    ],
)
def test_each_nominal_value_that_is_shown_gets_a_warning(imd3, monkeypatch, tmp_path, words, nominal):
    monkeypatch.chdir(tmp_path)
    err = imd3("place", "--carriers", 3, *words.split())[2]
    warnings = [line for line in err.splitlines() if line.startswith("warning")]
    assert all(part in warning for part, warning in zip(nominal, warnings, strict=True))


def test_how_many_fit(imd3):
    result = placed(imd3, "--carriers", "max", "--band", "470MHz:472.5MHz:100kHz")
    assert (len(result["carriers"]), result["load"], result["proven"]) == (7, 0, True)
    assert "7 carriers fit clean." in imd3("place", "--carriers", "max", "--slots", 26)[1]


def test_how_many_fit_beside_a_plan_or_a_receiver(imd3, file):
    house = file("Name,Frequency (MHz),Level (dBm)\nA,470.0,-30\nB,470.1,-30\n")
    band = "--band", "470MHz:471.1MHz:100kHz"
    carriers = placed(imd3, house, "--carriers", "max", *band, "--power", -40)["carriers"]
    assert [c["slot"] for c in carriers] == [1, 2, 5, 10, 12]
    assert [c["power_dbm"] for c in carriers] == [-30, -30, -40, -40, -40]
    result = placed(imd3, "--carriers", "max", *band, "--victim", "470.5MHz")
    assert result["load"] == 0 and result["most_clean"] == len(result["carriers"]) - 1 >= 4


def test_when_not_all_can_be_clean_it_says_how_many_could_and_offers_the_fallback(imd3):
    words = "--carriers", 7, "--band", "470MHz:471.3MHz:100kHz"
    out = imd3("place", *words)[1]
    assert "At most 5 of the 7 can be clean." in out and "--two-tone-first" in out
    carriers = placed(imd3, *words, "--two-tone-first")["carriers"]
    assert not any(c["two_tone_products"] for c in carriers)
    assert all(c["load"] == 4 * c["triple_products"] for c in carriers)


def test_channels_as_a_list_as_bands_and_as_a_file(imd3, file):
    listed = file("Frequency (MHz)\n5740\n5760\n5780\n5800\n5917\n")
    plan = file("Name,Level (dBm)\nA,-30\nB,-30\nC,-30\nD,-30\n", "pilots.csv")
    for words in (
        ["--carriers", 4, "--channels", "5917MHz, 5740MHz,5.76GHz,5780MHz,5800MHz"],
        ["--carriers", 4, "--channels", "5740MHz:5800MHz:20MHz", "--channels", "5917MHz"],
        ["--carriers", 4, "--channels", listed],
        [plan, "--channels", listed],
    ):
        result = placed(imd3, *words, "--min-spacing", "20MHz")
        assert [c["frequency_hz"] / 1e6 for c in result["carriers"]] == [5740, 5760, 5800, 5917]


def test_bands_combine(imd3):
    """Each of the two holds two clean carriers, if their distances differ."""
    bands = "600MHz:600.2MHz:100kHz", "700MHz:700.1MHz:100kHz"
    result = placed(imd3, "--carriers", "max", "--band", bands[1], "--band", bands[0])
    assert [c["frequency_hz"] / 1e6 for c in result["carriers"]] == [600, 600.2, 700, 700.1]
    assert result == placed(imd3, "--carriers", "max", "--channels", ",".join(bands))


def test_second_order_is_named_in_place_of_a_general_warning(imd3, file):
    plan = file("Name,Frequency (MHz),Level (dBm),Role\nVHF,150,0,tx\nPager,310,-90,rx\n")
    words = "place", plan, "--carriers", 1, "--iip3", 30, "--channels"
    _, out, err = imd3(*words, "460MHz")
    assert "Order 2 (not searched): C1 − VHF at 310 MHz hits Pager." in out
    assert err == "warning: the search does not avoid second order, and C1 − VHF at 310 MHz hits Pager\n"
    _, out, err = imd3(*words, "463MHz")
    assert "Order 2 (not searched): none lands." in out and err == ""


def test_an_order_moves_a_carrier_until_its_difference_misses_a_receiver(imd3, file):
    """With the pager's window up to 312 MHz, x − 150 MHz is clear from 463 MHz."""
    plan = file("Name,Frequency (MHz),Level (dBm),Role\nVHF,150,0,tx\nPager,310,-90,rx\n")
    words = plan, "--carriers", 1, "--window", "4MHz", "--band"
    assert placed(imd3, *words, "459MHz:470MHz:1MHz")["carriers"][-1]["frequency_hz"] == 459 * MHZ
    result = placed(imd3, *words, "459MHz:470MHz:1MHz", "--order", 2)
    assert (result["carriers"][-1]["frequency_hz"], result["order"], result["warnings"]) == (463 * MHZ, 2, [])
    assert result["searched_orders"] == [{"order": 2, "mix": 2, "hits": {}, "products": []}]
    result = placed(imd3, *words, "459MHz:462MHz:1MHz", "--order", 2)
    assert result["searched_orders"][0]["hits"] == {"Pager": 1}
    assert result["warnings"] == ["order 2 is not clear: C1 − VHF at 309 MHz hits Pager"]


@pytest.mark.parametrize(
    ("words", "option"),
    [
        ("--carriers 3 --two-tone-first", "--two-tone-first"),
        ("--carriers 3 --slots 4 --where a=b", "--where"),
        ("--carriers 1 --channels 500MHz --frequency-unit MHz", "--frequency-unit"),
        ("--carriers 3 --power 0 --total-power 3", "--power"),
        ("--carriers 3 --levels-at output", "--levels-at"),
        ("--carriers 3 --result-unit dBW", "--result-unit"),
        ("WIDE --channels 500MHz --window 25kHz --effort 0.01", "--window"),
    ],
)
def test_an_option_that_could_not_be_applied_says_so(imd3, file, words, option):
    wide = file("Name,Level (dBm),Bandwidth (MHz)\nTV,0,6\n")
    (warning,) = placed(imd3, *(wide if word == "WIDE" else word for word in words.split()))["warnings"]
    assert warning.startswith(f"{option} was not applied: ")


PLANS = [
    SITE,
    "Name,Level (dBm)\nA,-20\nB,-30\n",
    "Name,Frequency (MHz),Role\nF,51,tx\nR,103,rx\n",
    "Name,Frequency (MHz),Level (dBm),Bandwidth (MHz),Role\nF,103,-20,2,tx\nA,,-25,,tx\nR,110,,3,rx\n",
    "Name,Level (dBm),Bandwidth (MHz)\nA,0,1\nB,-3,2\n",
]
ROOMS = [
    "",
    "--slots 7",
    *["--band 100MHz:108MHz:1MHz"] * 3,
    "--band 100MHz:103MHz:1MHz --band 102MHz:320MHz:50MHz",
    "--channels 101MHz,104MHz:108MHz:2MHz",
    "--channels LIST --channels 120MHz",
]
OPTIONS = {
    "--carriers": ["1", "3", "max", "0"],
    "--block": ["101MHz:102MHz", "0Hz:1GHz"],
    "--min-spacing": ["2", "2MHz"],
    "--fix": ["F", "A"],
    "--two-tone-first": [""],
    "--order": ["2", "5", "1"],
    "--window": ["1MHz", "3MHz", "1GHz"],
    "--victim": ["104.5MHz", "103MHz"],
    "--iip3": ["10"],
    "--oip3": ["30"],
    "--gain": ["20"],
    "--levels-at": ["output"],
    "--power": ["-20", "3dBmV"],
    "--total-power": ["-10"],
    "--replace-levels": [""],
    "--result-unit": ["dBmV"],
    "--format": ["csv", "json"],
    "--where": ["Name!=A"],
    "--seed": ["7", "-1"],
}


@pytest.mark.parametrize("seed", seeds(15, 400))
def test_any_options_give_a_result_or_one_line_of_error(imd3, file, seed):
    rng = random.Random(seed)
    words = [file(rng.choice(PLANS))] if rng.random() < 0.6 else ["--carriers", rng.choice([1, 4, "max"])]
    channels = file("Frequency (MHz)\n100\n102\n107\n", "channels.csv")
    words += [channels if word == "LIST" else word for word in rng.choice(ROOMS).split()]
    for option in rng.choices(list(OPTIONS), k=rng.randrange(6)):
        words += [option, *rng.choice(OPTIONS[option]).split()]
    status, out, err = imd3("place", *words, "--effort", 0.01)
    if status:
        lines = [line for line in err.splitlines() if not line.startswith(("warning: ", "usage: "))]
        assert out == "" and len(lines) == 1 and lines[0].startswith("imd3 place: error: ")
    else:
        assert out and "error" not in err


def test_a_plot(imd3, tmp_path):
    words = "--carriers 4 --band 470MHz:471MHz:100kHz --block 470.2MHz:470.3MHz --iip3 5 --power -30"
    status, _, err = imd3("place", *words.split(), "--plot", tmp_path / "plan.png")
    assert (status, err) == (0, "") and (tmp_path / "plan.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        ("--slots 9", 2, "give a PLAN, or --carriers"),
        ("--carriers many", 2, "a whole number or max"),
        ("--carriers max", 1, "give a number of slots"),
        ("--carriers 2 --channels 5740,5760", 1, "--channels: '5740' has no unit"),
        (f"--carriers 2 --channels {'5740MHz,' * 40}5760", 1, "'5760' has no unit"),
        ("--carriers 2 --channels nowhere.csv", 1, "no file of that name"),
        ("--carriers 3 --channels 5740MHz,5760MHz", 1, "only 2 of the 3 carriers fit"),
        ("--carriers 2 --slots 4 --channels 5740MHz", 2, "not allowed with"),
        ("--carriers 2 --slots 4 --order 5", 1, "bare slots have no frequencies, and so no harmonics"),
        ("--carriers 1 --channels 5740MHz --order 16", 1, "the order must be"),
        ("--carriers 2 --slots 4 --fix C1", 1, "a carrier of a PLAN"),
    ],
)
def test_bad_requests(imd3, words, status, message):
    result = imd3("place", *words.split())
    assert result[0] == status and message in result[2]


@pytest.mark.slow
def test_ctrl_c_prints_the_best_so_far():
    command = [sys.executable, "-m", "imd3lib", "place", "--carriers=60", "--slots=150", "--effort=100"]
    terminal, child_end = pty.openpty()  # the bar is drawn only on a terminal
    termios.tcsetwinsize(terminal, (24, 80))
    streams = {"stdout": subprocess.PIPE, "stderr": child_end}
    with subprocess.Popen([*command, "--format=json"], preexec_fn=heed_ctrl_c, **streams) as process:
        os.close(child_end)
        shown = b""
        while b"searching" not in shown:
            shown += os.read(terminal, 1024)
        process.send_signal(signal.SIGINT)
        with suppress(OSError):  # which is how Linux ends a terminal's output
            while more := os.read(terminal, 1024):
                shown += more
        out, _ = process.communicate(timeout=60)
    os.close(terminal)
    result = json.loads(out)
    assert process.returncode == 130 and b"Traceback" not in shown
    assert result["interrupted"] and result["gain_db"] > 0 and len(result["slots"]) == 60


@pytest.mark.parametrize("channels", ["863.1,863.3,863.7", "863.1:863.3:200kHz,863700kHz"])
def test_bare_channels_take_the_unit_of_the_option(imd3, channels):
    words = "--carriers", 3, "--channels", channels, "--frequency-unit", "mhz"
    status, out, error = imd3("place", *words, "--format", "json")
    assert sorted(c["frequency_hz"] for c in json.loads(out)["carriers"]) == [863.1e6, 863.3e6, 863.7e6]
    assert status == 0 and "--frequency-unit" not in error
