"""Advice leads to the right plan. That it parses and changes something is checked on every read of a test."""

import io
import shutil
import subprocess
from argparse import ArgumentError

import advice
import openpyxl
import pytest

import imd3tools
from imd3tools import read_curve, read_plan
from imd3tools.readers.messages import option, portable

AWKWARD = [
    "a b",
    "it's",
    '5" rack',
    "$HOME",
    "`id`",
    "a\\b",
    "a!b",
    "%PATH%",
    "50%",
    "a&b|c^<d>",
    "-x y",
    "é",
    "*",
]


def advised(text, **options):
    """The plan that following the first suggestion of each refusal gives."""
    with pytest.raises(ValueError):
        read_plan(io.StringIO(text), **options)
    return advice.outcomes(imd3tools.read_plan, io.StringIO(text), options)[0]


@pytest.mark.parametrize(
    "text",
    [
        'Name,"Costs $1 ""net""",Freq A (MHz),Freq A (MHz)\nA,1,500.1,1\nB,1,500.2,2',
        "Name,Frequency\nA,500100\nB,500200",
        "Name,Kanal,Level (dBm)\nA,500.1 MHz,0\nB,500.2 MHz,0",
        "Name,None,Level (dBm)\nA,500.1 MHz,0\nB,500.2 MHz,0",
        "1,500.1\n2,500.2",
        "T 500100000 8MHz QAM64\nT 500200000 8MHz QAM64",
        "Name,f (MHz)\nA,500.1\nB,500.2\nC,\nD,\nE,",
        "f (MHz),Power (W)\n500.1,5\n500.2,5\n500.1,5",
    ],
)
def test_the_first_suggestion_gives_the_carriers(text):
    assert advised(text).frequency_hz.tolist() == [500_100_000, 500_200_000]


@pytest.mark.parametrize("headings", ["Output (MHz),Input (MHz)", "Uplink (MHz),Downlink (MHz)"])
def test_two_columns_of_frequencies_are_suggested_as_a_pair(headings):
    plan = advised(f"{headings}\n439.1,431.5")
    assert [(c.frequency_hz, c.receive_only) for c in plan.carriers] == [(439.1e6, False), (431.5e6, True)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Frequency\n868.3", "--frequency-unit MHz if"),
        ("Frequency\n868300000", "--frequency-unit Hz if"),
        ("Frequency\n12.5", "UNIT is one of MHz, GHz$"),
        ("Frequency\n14250", "UNIT is one of kHz, MHz$"),
        ("f (MHz),BW\n868,250000", "bandwidth=BW:Hz if"),
        ("f (MHz),BW\n868,500", "UNIT is one of Hz, kHz$"),
        ("f (MHz),BW\n868.1,25\n868.2,25", "bandwidth=BW:kHz if"),
        ("f (MHz),BW\n5760.1,2400\n5760.15,2400", "bandwidth=BW:Hz if"),
        ("f (MHz),BW\n868,8", "UNIT is one of kHz, MHz$"),
        ("f (GHz),Modulation,Symbol rate\n12,ofdm,27500", "UNIT is one of Bd, kBd$"),
        ("f (MHz),Power\n868,25", "UNIT is one of dBm, dBW, W, mW"),
    ],
)
def test_a_unit_is_suggested_only_if_no_other_is_plausible(text, words):
    with pytest.raises(ValueError, match=words):
        read_plan(io.StringIO(text))


@pytest.mark.skipif(not shutil.which("sh"), reason="there is no sh")
def test_a_shell_passes_an_option_on_unchanged():
    command = " ".join(option("--where", value) for value in AWKWARD)
    printed = subprocess.run(
        ["sh", "-c", f"printf '%s\\n' {command}"], capture_output=True, check=True
    ).stdout
    assert printed.decode().splitlines() == advice.words(command)
    assert advice.PARSER.parse_args(advice.words(command)).where == list(map(portable, AWKWARD))


@pytest.mark.parametrize("name", AWKWARD)
def test_any_value_or_sheet_can_be_chosen(name):
    book = openpyxl.Workbook()
    book.active.append(["Run", "Pin (dBm)", "Pout (dBm)"])
    for run, gain in (name, 10), ("other", 20):
        for level in range(4):
            book.active.append([run, level, level + gain])
    book.create_sheet(name.replace("\\", "").replace("*", "+")).append(["470 MHz"])
    book.save(stream := io.BytesIO())
    (curve,) = advice.outcomes(imd3tools.read_curve, stream, {})
    assert curve.output_dbm == [10, 11, 12, 13]
    (options,) = advice.changed_options(curve.warnings[0], {})
    assert read_plan(io.BytesIO(stream.getvalue()), **options).frequency_hz[0] == 470e6


@pytest.mark.parametrize(
    "message",
    ["give --decimal point", "give --column type=Mode", "give --where 'Name!='", "give --decimal dot"],
)
def test_bad_advice_is_caught(message):
    def read(source, **options):
        if options.get("columns"):
            return read_curve(source, **options)
        raise ValueError(message)

    with pytest.raises((AssertionError, ArgumentError)):
        advice.checked(read)(io.StringIO("f (MHz)\n500"))


MEMORIES = (
    "1,439.1,431.5,7.6,FM,Peak,71.9 Hz,25kHz\n2,439.3,431.7,7.6,FM,Quay,94.8 Hz,25kHz\n"
    "3,439.4,431.8,7.6,FM,Fen,,"
)


def test_advice_never_takes_a_tone_or_a_row_number_for_a_frequency_or_a_level():
    with pytest.raises(ValueError, match=r"give --column frequency=2 --column rx=3 if they are duplex"):
        read_plan(io.StringIO(MEMORIES))
    plan = read_plan(io.StringIO(MEMORIES), columns=["frequency=2:MHz", "rx=3:MHz"])
    assert len(plan.carriers) == 6 and not plan.unused_columns
    with pytest.raises(ValueError, match=r"add a row of headings$"):
        read_plan(io.StringIO("439.1,431.5,433.2\n439.3,431.7,433.4"))
