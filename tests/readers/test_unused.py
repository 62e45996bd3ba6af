"""Every column that looks like frequencies or levels is used or named, and so is every option."""

import io
import random
from dataclasses import replace

import openpyxl
import pytest

from imd3tools import read_plan


def plan_with(heading, first, second, **options):
    text = f"Name,Frequency (MHz),Level (dBm),{heading}\nA,433.1,-20,{first}\nB,433.4,-20,{second}"
    return read_plan(io.StringIO(text), **options)


@pytest.mark.parametrize(
    ("heading", "first", "second", "role"),
    [
        ("Input (MHz)", 431.5, 431.8, "rx"),
        ("Input (MHz)", "", 431.8, "rx"),
        ("Input (MHz)", "431.5/431.6", "", "rx"),
        ("Uplink", 145.2, 145.5, "rx"),
        ("Listens on", "431.5 MHz", "431.8 MHz", "rx"),
        ("Eingabe", 425.5, 425.8, "rx"),
        ("Backup freq", 1296, 1297, "rx"),
        ("Stop (MHz)", 434, 435, "rx"),
        ("Frequency offset (MHz)", -1.6, -1.6, "offset"),
        ("Duplex spacing (kHz)", 1600, 1600, "offset"),
        ("ERP (W)", 25, 50, "level"),
        ("Max power (dBm)", 30, 33, "level"),
        ("Measured", "-3 dBm", "-4 dBm", "level"),
    ],
)
def test_an_unused_column_is_named_with_the_option_that_uses_it(heading, first, second, role):
    plan = plan_with(heading, first, second)
    (warning,) = plan.warnings
    assert f"column 4 ({heading!r}) was not used" in warning and f"{role}={heading}" in warning
    assert plan.unused_clause() == f", but the file's column 4 ({heading!r}) was not used"
    assert len(plan.carriers) == 2 and plan == replace(plan, unused_columns=())
    assert plan_with(heading, first, second, columns=[f"{role}=none"]).unused_clause() == ""


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        ("Rack", 1, 2),
        ("Tone", 250.3, 254.1),
        ("Tone frequency (Hz)", 88.5, 100),
        ("Step (kHz)", 12.5, 25),
        ("Gain (dB)", 12, 15),
        ("IM (dBm)", -80, -74),
        ("max_total_power_dbm", -8, -8),
        ("Height (m)", 420, 430),
        ("Input (MHz)", "", ""),
        ("Offset (kHz)", 0, 0),
        ("Notes", "moved from channel 12", ""),
    ],
)
def test_other_columns_raise_no_warning(heading, first, second):
    plan = plan_with(heading, first, second)
    assert not plan.warnings and plan.unused_clause() == ""


@pytest.mark.parametrize("count", [50, pytest.param(1000, marks=pytest.mark.slow)])
def test_any_column_of_frequencies_is_used_or_named_or_refused(count):
    rng = random.Random(0)
    words = [
        "Frequency",
        "f",
        "TX",
        "RX",
        "RX freq",
        "Input",
        "Output",
        "Uplink",
        "Spare",
        "Centre frequency",
    ]
    read = 0
    for _ in range(count):
        headings = [f"{rng.choice(words)} (MHz)" for _ in range(rng.randint(2, 4))]
        cells = [400 + 7 * n for n in range(len(headings))]
        text = f"{','.join(headings)}\n{','.join(map(str, cells))}"
        try:
            plan = read_plan(io.StringIO(text), columns=rng.choice([[], [], ["frequency=2"]]))
        except ValueError as error:
            assert "give --column" in str(error)
            continue
        read += 1
        used = [cells.index(hz / 1e6) for hz in plan.frequency_hz]
        named = [int(column.split()[0]) - 1 for column in plan.unused_columns]
        assert sorted(used + named) == list(range(len(cells))), text
        assert len({headings[n] for n in used}) == len(used), text
    assert read > 0.4 * count


@pytest.mark.parametrize("block", ["Ch,Freq (MHz)", "TX (MHz),RX (MHz)"])
def test_blocks_side_by_side_are_no_pairs(file, block):
    with pytest.raises(ValueError, match="have the same heading"):
        read_plan(file(f"{block},{block}\n601,602,603,604"))


def test_several_unused_columns_share_a_clause(file):
    plan = read_plan(file("f (MHz),f (MHz),f (MHz)\n601,602,603"), columns="frequency=1")
    assert plan.frequency_hz.tolist() == [601e6] and "['frequency=2']; likewise 3" in plan.warnings[0]
    assert plan.unused_clause() == ", but the file's columns 2 ('f (MHz)'), 3 ('f (MHz)') were not used"


@pytest.mark.parametrize(
    ("heading", "is_output"),
    [
        ("Level without pad", False),
        ("Layout level", False),
        ("Power out", True),
        ("Pout", True),
        ("OutputPower", True),
    ],
)
def test_only_a_whole_word_speaks_of_the_output(file, heading, is_output):
    assert read_plan(file(f"f (MHz),{heading} (dBm)\n500,3")).suggests_output == is_output


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"frequency_unit": "kHz"}, "--frequency-unit kHz was not applied"),
        ({"power_unit": "W", "power_dbm": 0}, "--power-unit W was not applied"),
        ({"replace_levels": True}, "--replace-levels was not applied"),
        ({"sheet": "Plan"}, "has no sheets"),
        ({"where": "Name!=Z"}, "--where left nothing out"),
    ],
)
def test_an_option_that_could_not_be_applied_says_so(file, options, words):
    (warning,) = read_plan(file("Name,Frequency\nA,500 MHz"), **options).warnings
    assert words in warning.for_command_line() and "--" not in warning


def test_a_workbook_has_no_encoding():
    book = openpyxl.Workbook()
    book.active.append(["500 MHz"])
    book.save(stream := io.BytesIO())
    (warning,) = read_plan(io.BytesIO(stream.getvalue()), encoding="cp1251").warnings
    assert "encoding was not applied" in warning


def test_a_pilot_at_the_centre_of_a_band_is_a_carrier_of_its_own(file):
    rows = "Name,Frequency (MHz),Level (dBm),Bandwidth (MHz)\nBand,105,-20,10\nPilot,105,-30,\n"
    assert [carrier.name for carrier in read_plan(file(rows)).carriers] == ["Band", "Pilot"]
    with pytest.raises(ValueError, match="also in row 2"):
        read_plan(file(rows + "Again,105,-20,10\n"))
