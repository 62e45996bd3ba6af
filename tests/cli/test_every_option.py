"""Each option of `budget`, `backoff` and `products` changes the figures: not just an echo, or a warning."""

import csv
import io
import json
from typing import NamedTuple

import openpyxl
import pytest

from imd3tools.cli import COMMANDS, plotting
from imd3tools.cli.command import parser_for

BUDGET, BACKOFF, PRODUCTS = ALL = "budget", "backoff", "products"
WITH_LEVELS = BUDGET, PRODUCTS
ROWS = "Name,Frequency (MHz),Level (dBm)\nA,470.1,-20\nB,470.2,-23\nC,470.3,-26\nD,470.4,-20\n"
SWEEP = [("Pin (dBm)", "Pout (dBm)"), (-40, -20), (-30, -10.01), (-20, -0.1), (-10, 9), (-5, 12), (0, 13)]
HARDER_SWEEP = [*SWEEP[:4], (-10, 9.8), (-5, 14), (0, 15)]
ZONE = "RF zone: {}\nPrimary frequencies (3)\nType,Band,Channel name,Group & Channel,Frequency,\n"
FILES = {
    "plan.csv": ROWS,
    "unitless.csv": ROWS.replace(" (MHz)", ""),
    "milliwatts.csv": "Frequency (MHz),Level\n470.1,0.01\n470.2,0.02\n470.3,0.05\n",
    "volts.csv": "Frequency (MHz),Level\n470.1,28 dBmV\n470.2,-20 dBm\n470.3,-20 dBm\n",
    "commas.csv": "Frequency (MHz);Level (uW)\n470;1,500\n471;20\n472;30\n",
    "powers.csv": ROWS.replace("Level", "TX power"),
    "duplex.csv": "TX (MHz),RX (MHz),Level (dBm)\n470,460,-20\n471,461,-20\n472,462,-20\n475,463,-20\n",
    "zones.csv": "Coordination report\n\n"
    + "".join(
        ZONE.format(zone) + "".join(f"X,G1,Mic {mhz},G:-- Ch:--,{mhz}.000 MHz,\n" for mhz in frequencies)
        for zone, frequencies in [("Nave", (500, 501, 502)), ("Crypt", (503, 507, 508))]
    ),
    "soft.csv": "".join(f"{a},{b}\n" for a, b in SWEEP),
    "hard.csv": "".join(f"{a},{b}\n" for a, b in HARDER_SWEEP),
}
# What stands for a word in capitals, in each command's own terms.
WORDS = {
    "AMPLIFIER": {BUDGET: "--iip3 10", BACKOFF: "--saleh --range 6:6:1", PRODUCTS: "--iip3 10"},
    "DRIVE": {BUDGET: "--backoff 6", BACKOFF: "--range 6:6:1", PRODUCTS: "--backoff 6"},
    "LEVEL": {BUDGET: "--power -20", BACKOFF: "", PRODUCTS: "--power -20"},
    "TONES": dict.fromkeys(ALL, "470MHz 471MHz 472MHz"),
    "BANDS": dict.fromkeys(ALL, "470MHz:471MHz 471MHz:472MHz"),
    "OCTAVES": dict.fromkeys(ALL, "50MHz 100MHz 150MHz"),
}
# The fields of the rows that are worked out, and not just repeated. A level's name ends in its unit.
FIGURES = {
    BUDGET: ("im_db", "c_over_im", "c_over_n_plus_im", "margin", "formula"),
    BACKOFF: ("c_over_im", "c_over_n_plus_im"),
    PRODUCTS: ("formula", "frequency", "power", "in_band"),
}


class Case(NamedTuple):
    """The option is added to the line with one value and then the other. None leaves it out."""

    commands: tuple[str, ...]
    option: str
    line: str
    one: str | None
    other: str


CASES = [
    Case((BUDGET, BACKOFF), "--carriers", "LEVEL AMPLIFIER", "3", "4"),
    Case(WITH_LEVELS, "--modulation", "BANDS LEVEL AMPLIFIER --roll-off 0.3", "ofdm", "qpsk"),
    Case(WITH_LEVELS, "--roll-off", "BANDS LEVEL AMPLIFIER --modulation ofdm", None, "0.3"),
    Case((BUDGET, BACKOFF), "--modulation", "--carriers 16 LEVEL AMPLIFIER", None, "ofdm"),
    Case((BUDGET, BACKOFF), "--roll-off", "--carriers 16 LEVEL AMPLIFIER --modulation ofdm", None, "0.3"),
    Case(WITH_LEVELS, "--iip3", "plan.csv", "10", "11"),
    Case(WITH_LEVELS, "--oip3", "plan.csv", "10", "11"),
    Case(WITH_LEVELS, "--stage", "plan.csv --stage 10,30", None, "5,20"),
    Case(WITH_LEVELS, "--ip1db", "plan.csv", "0", "1"),
    Case(WITH_LEVELS, "--op1db", "plan.csv", "0", "1"),
    Case(WITH_LEVELS, "--im3", "plan.csv", "-60,0", "-60,1"),
    Case(WITH_LEVELS, "--ctb", "plan.csv", "-60,0,9", "-60,0,10"),
    Case(ALL, "--saleh", "plan.csv DRIVE", "", "2,1,1,1"),
    Case(ALL, "--rapp", "plan.csv DRIVE", "1", "2"),
    Case(ALL, "--curve", "TONES DRIVE", "soft.csv", "hard.csv"),
    Case(WITH_LEVELS, "--gain", "plan.csv --oip3 30", None, "10"),
    Case(
        WITH_LEVELS,
        "--gain",
        "470MHz 471MHz --victim 472MHz LEVEL --saleh --saturation 0 --levels-at output",
        None,
        "10",
    ),
    Case(WITH_LEVELS, "--iip2", "OCTAVES LEVEL AMPLIFIER", "40", "41"),
    Case(WITH_LEVELS, "--oip2", "OCTAVES LEVEL AMPLIFIER", "40", "41"),
    Case(WITH_LEVELS, "--saturation", "plan.csv --saleh", "0", "1"),
    Case(WITH_LEVELS, "--power", "TONES AMPLIFIER", "-20", "-21"),
    Case(WITH_LEVELS, "--total-power", "plan.csv AMPLIFIER", None, "-20"),
    Case(WITH_LEVELS, "--backoff", "plan.csv --saleh", "6", "7"),
    Case(WITH_LEVELS, "--output-backoff", "plan.csv --saleh", "6", "7"),
    Case(WITH_LEVELS, "--levels-at", "plan.csv AMPLIFIER --gain 10", None, "output"),
    Case(ALL, "--window", "470MHz 471MHz 472.01MHz LEVEL AMPLIFIER", None, "25kHz"),
    Case(WITH_LEVELS, "--victim", "TONES LEVEL AMPLIFIER", "473MHz", "474MHz"),
    Case(WITH_LEVELS, "--result-unit", "plan.csv AMPLIFIER", None, "dBW"),
    Case((BUDGET,), "--cn", "plan.csv AMPLIFIER --cn 50", None, "50"),
    Case((BUDGET,), "--required", "plan.csv AMPLIFIER", "40", "41"),
    Case((BUDGET,), "--explain", "plan.csv AMPLIFIER", "A", "B"),
    Case((BUDGET,), "--top", "plan.csv AMPLIFIER --explain B", None, "1"),
    Case((BUDGET,), "--simulate", "plan.csv AMPLIFIER --accuracy 1", None, ""),
    Case((BUDGET,), "--accuracy", "plan.csv AMPLIFIER --simulate", "1", "0.05"),
    Case((BUDGET,), "--seed", "plan.csv AMPLIFIER --simulate --accuracy 1", None, "1"),
    Case((BACKOFF,), "--seed", "--carriers 2 --modulation qpsk --roll-off 0.25 AMPLIFIER", None, "1"),
    Case((BACKOFF,), "--range", "--saleh", "6:6:1", "7:7:1"),
    Case((BACKOFF,), "--saturated-cn", "AMPLIFIER", "20", "21"),
    Case((PRODUCTS,), "--order", "TONES", None, "5"),
    Case((PRODUCTS,), "--mix", "TONES", None, "2"),
    Case((PRODUCTS,), "--into", "TONES", None, "473MHz:475MHz"),
    Case((PRODUCTS,), "--missing", "TONES --victim 480MHz", None, ""),
    Case((PRODUCTS,), "--top", "TONES", None, "1"),
    Case((PRODUCTS,), "--all", "TONES 473MHz 474MHz 475MHz 476MHz 477MHz 478MHz", None, ""),
    Case(ALL, "--column", "plan.csv LEVEL AMPLIFIER", None, "level=none"),
    Case(ALL, "--where", "plan.csv AMPLIFIER", None, "Name!=D"),
    Case(ALL, "--frequency-unit", "unitless.csv AMPLIFIER --window 1kHz", "MHz", "kHz"),
    Case(ALL, "--frequency-unit", "470 471 472.01 LEVEL AMPLIFIER --window 1kHz", "MHz", "kHz"),
    Case(ALL, "--power-unit", "milliwatts.csv AMPLIFIER", "mW", "dBm"),
    Case(ALL, "--impedance", "volts.csv AMPLIFIER", None, "50"),
    Case(WITH_LEVELS, "--impedance", "TONES --power 30dBmV AMPLIFIER", None, "50"),
    Case(ALL, "--replace-levels", "powers.csv LEVEL AMPLIFIER", None, ""),
    Case(ALL, "--swap-tx-rx", "duplex.csv AMPLIFIER", None, ""),
    Case(ALL, "--decimal", "commas.csv AMPLIFIER", "point", "comma"),
    Case(ALL, "--encoding", "accents.csv AMPLIFIER --where Name!=é", "cp437", "cp1252"),
    Case(ALL, "--sheet", "book.xlsx AMPLIFIER", "Four", "Three"),
    Case(ALL, "--curve-sheet", "plan.csv --curve book.xlsx DRIVE", "Soft", "Hard"),
    Case(ALL, "--zone", "zones.csv LEVEL AMPLIFIER", None, "Nave"),
]
WITH_OWN_TESTS = {"--help", "--format", "--plot"}
NEVER_APPLIED = {BACKOFF: {"--result-unit"}}  # a sweep has no levels; test_options.py has its warning


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")
    for name, text in FILES.items():
        (folder / name).write_text(text, "utf-8")
    # Each of these two bytes is é in one of the encodings.
    (folder / "accents.csv").write_bytes(ROWS.encode().replace(b"A,", b"\x82,").replace(b"D,", b"\xe9,"))
    rows = [row.split(",") for row in ROWS.splitlines()]
    book = openpyxl.Workbook()
    for name, content in {"Four": rows, "Three": rows[:-1], "Soft": SWEEP, "Hard": HARDER_SWEEP}.items():
        sheet = book.create_sheet(name)
        for row in content:
            sheet.append(row)
    book.save(folder / "book.xlsx")
    return folder


@pytest.fixture
def printed(imd3, folder, monkeypatch):
    monkeypatch.chdir(folder)

    def run(command, line):
        words = " ".join(WORDS[word][command] if word in WORDS else word for word in line.split())
        status, out, err = imd3(command, *words.split())
        assert status == 0, err
        return out

    return run


def figures(command, result):
    """Without their names, and to six decimals, so that neither a new name nor rounding is a change."""
    rows = [row for key in ("carriers", "points", "products", "missing") for row in result.get(key, ())]
    values = [value for row in rows for name, value in row.items() if name.startswith(FIGURES[command])]
    return json.loads(json.dumps(values), parse_float=lambda digits: round(float(digits), 6))


@pytest.mark.parametrize(
    ("command", "case"),
    [pytest.param(command, case, id=command + case.option) for case in CASES for command in case.commands],
)
def test_the_option_changes_the_figures(printed, command, case):
    added = ["" if value is None else f"{case.option} {value}" for value in (case.one, case.other)]
    results = [json.loads(printed(command, f"{case.line} {words} --format json")) for words in added]
    one, other = (figures(command, result) for result in results)
    assert one != other


@pytest.mark.parametrize("command", ALL)
def test_every_option_has_a_case(command):
    actions = parser_for(command, COMMANDS[command])._actions
    options = {action.option_strings[-1] for action in actions if action.option_strings}
    covered = {case.option for case in CASES if command in case.commands}
    assert options == covered | WITH_OWN_TESTS | NEVER_APPLIED.get(command, set())


@pytest.mark.parametrize(
    ("command", "rows", "field"),
    [
        (BUDGET, "carriers", "c_over_im_db"),
        (BACKOFF, "points", "c_over_im_db"),
        (PRODUCTS, "products", "order"),
    ],
)
def test_each_format_and_the_plot_hold_the_figures(printed, monkeypatch, command, rows, field):
    drawn = {}
    monkeypatch.setattr(plotting, "save", lambda drawing, path: drawn.update({path.name: drawing}))
    line = "plan.csv AMPLIFIER"
    values = [row[field] for row in json.loads(printed(command, f"{line} --format json --plot p.svg"))[rows]]
    as_csv = csv.DictReader(io.StringIO(printed(command, f"{line} --format csv").removeprefix("\ufeff")))
    assert [float(row[field]) for row in as_csv] == pytest.approx(values)
    assert {f"{value:.2f}" if command != PRODUCTS else str(value) for value in values} <= set(
        printed(command, line).split()
    )
    assert values in [list(curve.get_ydata()) for ax in drawn["p.svg"].axes for curve in ax.lines]
