"""Files that are no table are refused by name, whatever options come with them."""

import pytest

from imd3tools import read_curve, read_plan

LOOSE = {"frequency_unit": "MHz", "power_dbm": -30}
UNSUPPORTED = [
    ('<?xml version="1.0"?>\n<list saved="3 May 2025">\n<f>470.1</f>\n</list>', "XML"),
    ("<list><f>470.1</f><f>470.2</f></list>", "XML"),
    ('<list at="May 3 2025">\n <f>470.1</f>\n <f>470', "XML"),
    ("<list>\n470.1\n470.2\n</list>".encode("utf-16"), "XML"),
    ('<show version="1.0">\n<f>470100</f>\n</show>', "XML.* Wireless Workbench, export"),
    ("<!DOCTYPE WSM>\n<WSM>\n<f>470100</f>\n</WSM>", "XML.* Wireless Systems Manager, export"),
    ("<!doctype html>\n<table>\n<tr><td> 470.1 </td></tr>\n</table>", "HTML"),
    ('{\n "frequency": 470.1,\n "level": 3\n}', "JSON"),
    ('{"f": 470.1}\n{"f": 470.2}', "JSON"),
    ("[\n 470.1,\n 470.2\n]", "JSON"),
    ('[{"name": "A", "f": 470.1}]', "JSON"),
    ("[Tuner]\nFREQUENCY = 474\nSYMBOL_RATE = 6900\n[Tuner]\nFREQUENCY = 482", "key-value"),
    ("frequency=470.1\ngain=20\n", "key-value"),
    ("centre frequency: 500 MHz\nspan: 10 MHz\n", "key-value"),
    ("ports:\n  - a\n  - b\ngain: 470.1\n", "key-value"),
    ("mics:\n  - name: A\n    frequency: 470.1\n  - name: B\n    frequency: 470.2\n", "key-value"),
    ("! A filter\n# GHz S MA R 50\n1.0 0.5 10 0.9 20 0.9 20 0.5 10\n", "Touchstone"),
    ("%PDF-1.4\n1 0 obj\n470\n", "PDF"),
    ("frequency 500\ngain 20\n", "is a setting"),
    ("import x\nf = 470.1\nprint(f)\nn = 3\n", "key-value"),
    ("Center frequency,500\nSpan,20\n", "is a setting"),
    ("We meet at 10 in the hall.\nBring all of the spare cables.\n", "running text"),
    ("Notes\nfor the crew\nof the late show\nwho come at\n10\nand\nstop\nlate\n", "not a table"),
    ("Name,Frequency\nA,470.1\nsome words\nmore words\nand yet more\n", "3 of its 4 rows"),
]


@pytest.mark.parametrize(("content", "words"), UNSUPPORTED)
def test_what_is_no_table_is_named(file, content, words):
    with pytest.raises(ValueError, match=words) as refusal:
        read_plan(file(content), **LOOSE)
    assert "\n" not in str(refusal.value) and "--frequency-unit" not in str(refusal.value)


def test_a_project_is_known_by_its_suffix_too(file):
    with pytest.raises(ValueError, match="coordination report as CSV"):
        read_plan(file("<project>\n<khz>500100</khz>\n</project>", "tour.SHW"), **LOOSE)
    with pytest.raises(ValueError, match="JSON"):
        read_curve(file('{"in": [1, 2]}'))


@pytest.mark.parametrize(
    "content",
    [
        "frequencies:\n  - 470.1\n  - 470.2\n",
        "A: 470.1 MHz\nB: 470.2 MHz\n",
        "<Name>,<Frequency>\nA,470.1\nB,470.2\n",
        "[Frequency]\n470.1\n470.2\n",
        "".join(f"Setting {n}: on\n" for n in "abcdefgh") + "Frequency\n470.1\n470.2\n",
        "Name,Frequency\nMic: 1,470.1\nMic: 2,470.2\n",
        "470.1MHz|-20dBm\n470.2 MHz|-20dBm\n",
    ],
)
def test_a_table_that_only_looks_like_another_format_is_read(file, content):
    assert read_plan(file(content), **LOOSE).frequency_hz.tolist() == [470_100_000, 470_200_000]


@pytest.mark.parametrize(
    "heading",
    [
        "f (THz)",
        "freq_THz",
        "Frequency [rad/s]",
        "Frequency (x100 kHz)",
        "f (10 kHz)",
        "Frequency (nm)",
        "f (ticks)",
    ],
)
@pytest.mark.parametrize("options", [{}, {"frequency_unit": "MHz"}, {"columns": "frequency=1:MHz"}])
def test_no_option_overrides_the_unit_of_a_frequency(file, heading, options):
    with pytest.raises(ValueError, match=r"not a unit|never overridden") as refusal:
        read_plan(file(f"{heading},Name\n194.1,A\n194.2,B"), **options)
    assert "give --" not in str(refusal.value)


@pytest.mark.parametrize("heading", ["Level (dBFS)", "Level (V)", "level_mV", "Level (dBµV/m)", "Power (%)"])
def test_no_option_overrides_the_unit_of_a_level(file, heading):
    with pytest.raises(ValueError, match="not a unit"):
        read_plan(file(f"f (MHz),{heading}\n470,3"), power_unit="dBm")


def test_units_spelt_out_and_words_in_brackets(file):
    plan = read_plan(file("Frequency (assigned),Power (Watts)\n470,1"), frequency_unit="MHz")
    assert (plan.frequency_hz[0], plan.power_dbm[0]) == (470_000_000, 30)
    with pytest.raises(ValueError, match="is in W, not dBm: drop --power-unit"):
        read_plan(file("f (MHz),Power (watts)\n470,1"), power_unit="dBm")


def test_a_level_is_not_taken_for_decimals(file):
    path = file("606.500,13\n606.900,7\n")
    with pytest.raises(ValueError, match=r"--column level=2:dBm .* --decimal comma"):
        read_plan(path, **LOOSE)
    with pytest.raises(ValueError, match="--decimal comma"):
        read_plan(file("606.500,13", "one.csv"), **LOOSE)
    assert read_plan(path, frequency_unit="MHz", power_unit="dBm").power_dbm.tolist() == [13, 7]
    assert read_plan(path, frequency_unit="kHz", decimal="comma").frequency_hz.tolist() == [
        606_500_130,
        606_900_700,
    ]
    whole = file("606,13\n607,7\n")
    assert "--column level=2:dBm" in read_plan(whole, **LOOSE).warnings[0].for_command_line()
    assert read_plan(whole, frequency_unit="MHz", columns="level=2:dBm").power_dbm.tolist() == [13, 7]


def test_a_heading_cut_in_two_does_not_shift_the_columns(file):
    with pytest.raises(ValueError, match="4 headings but only 3 cells"):
        read_plan(file("Name Assigned frequency(MHz) Group\nA 470.1 3\nB 470.2 4"))


def test_warnings_are_grouped(file):
    rows = [f"N{n},{470 + n}.0000001\nSection {n}" for n in range(50)]
    first, second = read_plan(file("\n".join(["Name,f (MHz)", *rows]))).warnings
    assert "row 3 ('Section 0')" in first and first.endswith("rows 5, 7, 9, 11, 13 and 44 more")
    assert "rounded" in second and second.endswith("and 44 more")
