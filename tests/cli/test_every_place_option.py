"""Each option of `imd3 place` changes the result: the carriers' frequencies, their levels or their C/IM."""

import json

import pytest
from openpyxl import Workbook

from imd3tools.cli.command import parser_for

ZONE = "RF zone: {}\nPrimary frequencies (1)\nType,Channel name,Frequency\nX,Mic,{}.000 MHz\n"
FILES = {
    "pair.csv": "Name,Frequency (MHz),Level (dBm),Group,Spare (dBm)\nA,505,-20,x,-7\nB,507,-26,y,-9\n",
    "bare.csv": "Name,Frequency,Level\nA,505,2\nB,507,3\n",
    "duplex.csv": "Name,TX (MHz),RX (MHz)\nRepeater,505,520\n",
    "comma.csv": "Name;Frequency (MHz)\nA;505,125\n",
    "greek.csv": "Name,Frequency (MHz)\nΨ,505\n".encode("cp1253"),
    "report.csv": ZONE.format("Hall", 503) + ZONE.format("Foyer", 506),
}
BAND = "--band 500MHz:510MHz:1MHz"
THREE = f"--carriers 3 {BAND}"
CROWDED = "--carriers 3 --band 500MHz:502MHz:1MHz --power -20"
MOST = "--carriers max --band 500MHz:580MHz:1MHz --order 5"
BESIDE = f"--carriers 1 {BAND}"

# For each option: the rest of the command, and two ways to end it. Only one of them may lack the option.
CASES = {
    "--carriers": (BAND, "--carriers 2", "--carriers 3"),
    "--slots": ("--carriers 4", "--slots 5", "--slots 7"),
    "--band": (THREE, "", "--band 490MHz:499MHz:1MHz"),
    "--channels": ("--carriers 1 --channels 500MHz", "", "--channels 490MHz"),
    "--block": (THREE, "", "--block 500MHz:501MHz"),
    "--min-spacing": (THREE, "", "--min-spacing 2MHz"),
    "--fix": (f"pair.csv {BAND}", "", "--fix B"),
    "--two-tone-first": ("--carriers 4 --slots 6", "", "--two-tone-first"),
    "--order": (THREE, "", "--order 5"),
    "--effort": (MOST, "--effort 0.01", "--effort 0.04"),
    "--seed": (f"{MOST} --effort 0.01", "", "--seed 1"),
    "--iip3": (CROWDED, "--iip3 10", "--iip3 12"),
    "--oip3": (f"{CROWDED} --gain 10", "--oip3 20", "--oip3 22"),
    "--stage": (f"{CROWDED} --stage 10,30", "", "--stage 10,30"),
    "--ip1db": (CROWDED, "--ip1db 0", "--ip1db 2"),
    "--op1db": (f"{CROWDED} --gain 10", "--op1db 10", "--op1db 12"),
    "--im3": (CROWDED, "--im3 -60,-20", "--im3 -60,-18"),
    "--ctb": (CROWDED, "--ctb -62,-10,60", "--ctb -60,-10,60"),
    "--gain": (f"{CROWDED} --oip3 20", "--gain 10", "--gain 12"),
    "--power": (THREE, "--power -20", "--power -22"),
    "--total-power": (f"{CROWDED} --iip3 10", "", "--total-power -20"),
    "--levels-at": (f"{CROWDED} --iip3 10 --gain 10", "", "--levels-at output"),
    "--window": (THREE, "", "--window 2MHz"),
    "--victim": (THREE, "", "--victim 502MHz"),
    "--result-unit": (CROWDED, "", "--result-unit dBW"),
    "--impedance": (f"{THREE} --power 30dBmV", "", "--impedance 50"),
    "--column": (f"pair.csv {BAND}", "--column level=3", "--column level=5"),
    "--where": (f"pair.csv {BAND}", "", "--where Group=x"),
    "--frequency-unit": (
        f"bare.csv {BESIDE} --power-unit mW",
        "--frequency-unit MHz",
        "--frequency-unit GHz",
    ),
    "--power-unit": (f"bare.csv {BAND} --frequency-unit MHz", "--power-unit mW", "--power-unit W"),
    "--replace-levels": (f"pair.csv {BAND} --power -10", "", "--replace-levels"),
    "--swap-tx-rx": (f"duplex.csv {BESIDE}", "", "--swap-tx-rx"),
    "--decimal": (f"comma.csv {BESIDE}", "--decimal comma", "--decimal point"),
    "--encoding": (f"greek.csv {BAND}", "--encoding cp1253", "--encoding cp1251"),
    "--sheet": (f"book.xlsx {BESIDE}", "--sheet North", "--sheet South"),
    "--zone": (f"report.csv {BESIDE}", "--zone Hall", "--zone Foyer"),
}
TESTED_BELOW = {"--format", "--plot"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plans")
    for name, content in FILES.items():
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    book = Workbook()
    for title, frequency in ("North", 503), ("South", 506):
        sheet = book.create_sheet(title)
        sheet.append(["Name", "Frequency (MHz)"])
        sheet.append(["A", frequency])
    book.save(folder / "book.xlsx")
    return folder


@pytest.fixture
def place(imd3, folder, monkeypatch):
    monkeypatch.chdir(folder)

    def run(words):
        status, out, error = imd3("place", *words.split())
        assert status == 0, error
        return out

    return run


def test_the_table_has_every_option():
    options = {option for action in parser_for("place", "place")._actions for option in action.option_strings}
    assert options - {"-h", "--help"} == set(CASES) | TESTED_BELOW


@pytest.mark.parametrize("option", CASES)
def test_the_option_changes_the_carriers(place, option):
    rest, *endings = CASES[option]
    assert all(ending.split()[:1] in ([], [option]) for ending in endings)
    first, second = (json.loads(place(f"{rest} {ending} --format json"))["carriers"] for ending in endings)
    if option == "--victim":  # the receiver's own row would be a mere echo
        second = [row for row in second if not row["receive_only"]]
    assert [figures(row) for row in first] != [figures(row) for row in second]


def figures(row):
    """A row's name, place, level and C/IM, whatever their units, and no flag that repeats an option."""
    return [
        value for key, value in row.items() if key.startswith(("name", "slot", "freq", "power", "c_over"))
    ]


def test_the_format_changes_how_the_same_plan_is_written(place):
    table, as_csv, as_json = (place(f"{THREE} --format {form}") for form in ("table", "csv", "json"))
    assert " 503\n" in table and ",503000000," in as_csv
    assert json.loads(as_json)["carriers"][2]["frequency_hz"] == 503e6


def test_the_plot_draws_the_plans_and_the_blocked_range(place, folder):
    place(f"{THREE} --block 504MHz:505MHz --plot plan.svg")
    drawing = (folder / "plan.svg").read_text()
    assert all(label in drawing for label in ("Side by side", "Placed", "Blocked"))
