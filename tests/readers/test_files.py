"""Plans and curves as people save them."""

import io
import math

import openpyxl
import pytest

from imd3tools import read_curve, read_plan
from imd3tools.readers.formats import source

CLEAN = "name,frequency (MHz),level (dBm)\nA,470.1,-20\nB,470.25,-30\n"
EXPECTED = [("A", 470_100_000, -20), ("B", 470_250_000, -30)]


def summary(plan):
    return [(c.name, c.frequency_hz, c.power_dbm) for c in plan.carriers]


def workbook(**sheets):
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(stream)
    return stream.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", ",,\n\n")),
        *(CLEAN.replace(",", mark) for mark in ("\t", ";", "|", " ", "   ", " , ")),
        *(CLEAN.replace(",", mark).replace(".", ",") for mark in ("\t", ";", " ")),
        CLEAN.upper(),
        CLEAN.replace("470.1", "\uff14\uff17\uff10\uff0e\uff11"),  # as typed on a Japanese keyboard
        CLEAN.replace("-", "−"),
        "sep=;\n" + CLEAN.replace(",", ";"),
        "Frequency plan, site 4\n\n# frequencies in GHz\n" + CLEAN + "# the end, 12\n",
        "# name freq_MHz power_dBm\nA 470.1 -20\nB 470.25 -30\n",
        'name,freq [MHz],power [dBm]\n"A","470,1",-20\nB,"470,25",-30\n',
        "Tx Power/dBW;Notes;CenterFreq_kHz;Label\n-50;x;470100;A\n-60;;470 250;B\n",
        "Carrier name  Centre frequency in GHz  Level\nA  0.4701  10 µW\nB  0.47025  1e-3mW\n",
        "Carrier name Centre frequency (Hz) Input level (W)\nA 4.701e8 1e-5\nB 470,250,000 0.000001\n",
        "Name,Frequency,Level\n,MHz,dBm\nA,470.1,-20\nB,470.25,-30\n",
        "Name,MHz,dBm\nA,470.1,-20\nName,MHz,dBm\nB,470250 kHz,-30\n",
        "Channel frequency (MHz)\tLevel (dBm)\tID\n470.1\t-20\tA\n470.25\t-30\tB\n",
        "A,470.1 MHz,-20 dBm\nB,470.25MHz,-30dBm\n",
        "My plan\n-20 dBm A 470,1 MHz\n-30 dBm B 470,25 MHz\n",
        "Channel,Name,Frequency (MHz),Level (dBm),Step (kHz)\n1,A,470.1,-20,1\n2,B,470.25,-30,1\n",
        workbook(
            Plan=[
                ["Site"],
                [],
                [None, "Name", "f (MHz)", "P (dBm)"],
                [None, "A", 470.1, -20],
                [None, "B", 470.05 + 0.2, "-30"],
            ]
        ),
    ],
)
def test_every_spelling_gives_the_same_plan(file, content):
    plan = read_plan(file(content))
    assert summary(plan) == EXPECTED
    assert not plan.warnings


@pytest.mark.parametrize(
    "content",
    [
        "470.1\n470.25\n",
        "470,1\n470,25",
        "470.1, 470.25\n",
        "Frequency\n470,1\n470,25\n",
        "470.1 470.25",
        "470.1,470.25",
        "Frequency plan, site 4\nFrequency\n470,1\n470,25",
    ],
)
def test_a_bare_list(file, content):
    plan = read_plan(file(content), frequency_unit="mhz", power_dbm=-7)
    assert summary(plan) == [("C1", 470_100_000, -7), ("C2", 470_250_000, -7)]


def test_units_by_option_and_names_with_spaces(file):
    assert (
        summary(read_plan(file("A,470.1,-20\nB,470.25,-30"), frequency_unit="MHz", power_unit="dBm"))
        == EXPECTED
    )
    plan = read_plan(file("name freq_MHz level_dBm\nLead vocal 470.1 -20\nMic 2 470.25 -30\n"))
    assert summary(plan) == [("Lead vocal", 470_100_000, -20), ("Mic 2", 470_250_000, -30)]


def test_an_ambiguous_comma_is_resolved_by_an_option(file):
    path = file("f (MHz)\tlevel (dBm)\n1,200\t-20\n")
    with pytest.raises(ValueError, match=r"row 2, column 1 .*--decimal"):
        read_plan(path)
    assert [read_plan(path, decimal=mark).frequency_hz[0] for mark in ("comma", "point")] == [
        1_200_000,
        1_200_000_000,
    ]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            "name,frequency,level (dBm)\nA,470.1,-20",
            r"plan.csv, row 2, column 2 \('frequency'\): .* no unit.*--frequency-unit",
        ),
        ("f (MHz),level\n470.1,-20", r"row 2, column 2 .* no unit.*--power-unit"),
        ("470.1\n470.2\n", "row 1, column 1: .* no unit"),
        ("470.1 MHz,-20\n470.2 MHz,-20", "row 1, column 2: .* no heading or unit"),
        (CLEAN + "C,470100 kHz,-5", "row 4, column 2 .* also in row 2"),
        (CLEAN + "C,47O.4,-5", "row 4, column 2 .* not a number"),
        (CLEAN + "C,471,nan", "row 4, column 3 .* not a number"),
        (CLEAN + "C,-471,0", "row 4, column 2 .* from 1 Hz"),
        (CLEAN + "C,1e999,0", "row 4, column 2 .* from 1 Hz"),
        (CLEAN + "C,471,", "row 4, column 3 .* no level"),
        (CLEAN + "C,,-3", "row 4, column 2 .* no frequency"),
        (CLEAN + "C,471,5,-20", "row 4, column 4: .* more cells"),
        (CLEAN + "C,471,0 mW", "row 4, column 3 .* above 0"),
        (CLEAN + '"C,471,-5\nD,472,-5\n', "row 4: a quotation mark"),
        (CLEAN.replace("dBm", "dBFS"), "'dBFS' is not a unit"),
        ("Uplink frequency (MHz),Downlink frequency (MHz)\n14000,11700", "columns 1 .* and 2 .* both"),
        ("f (kHz);level (dBm)\n470.100;-20,5", "row 2, column 1 .* 470.100 may have decimals or thousands"),
        ("f (MHz),level (dBm),symbol rate,modulation\n100,0,5,qpsk", "column 3 .* no unit"),
        ("f (MHz),level (dBm),symbol rate (MBd),modulation\n100,0,5,qpsk", "row 2: qpsk needs a roll-off"),
        ("f (MHz),level (dBm),modulation\n100,0,qspk", "column 3 .* nearest valid one is 'qpsk'"),
        ("f (kHz);level (dBm)\n470.100;-20", "row 2, column 1 .*--decimal"),
        ("f (kHz);level (dBm)\n470,100;-20", "row 2, column 1 .*--decimal"),
        ("f (MHz),level (dBm)\n470,-20\n#REF!,-20", "row 3, column 1 .* not a number"),
        ("f (MHz),level (dBm),name\n470,1,-20,A", "row 2, column 4: .* more cells"),
        ("", "empty"),
        ("name,frequency (MHz)\n", "no frequencies"),
        (b"\x89PNG\0\1\2\3\4\5\6\7\x08\x09\x0b", "neither text nor xlsx"),
        (b"PK\x03\x04 cut short", "not a readable xlsx"),
    ],
)
def test_errors_name_the_place_and_the_fix(file, content, words):
    with pytest.raises(ValueError, match=words):
        read_plan(file(content))


def test_limits(file, monkeypatch):
    with pytest.raises(ValueError, match="limit is 250,000"):
        read_plan(file("1\n" * 250_001))
    monkeypatch.setattr(source, "MAX_BYTES", 20)
    with pytest.raises(ValueError, match="larger than the limit"):
        read_plan(file(CLEAN))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CLEAN + "#C,471,-20\n", "row 4 holds '471', which looks like a frequency"),
        (CLEAN + "Total,940.35,-19.6\n", "row 4 looks like a total"),
        (CLEAN + "C,,\n", "row 4 ('C') has no frequency"),
        (CLEAN.replace("470.1", "470.1000001"), "rounded to 1 Hz"),
        (("Bühne\n" + CLEAN).encode("cp1252"), "Windows-1252"),
        (workbook(One=[r.split(",") for r in CLEAN.split("\n")], Two=[["f (MHz)"], [5]]), "only sheet 'One'"),
    ],
)
def test_what_is_left_out_gives_a_warning(file, content, words):
    plan = read_plan(file(content))
    assert summary(plan) == EXPECTED
    assert [words in warning for warning in plan.warnings] == [True]


def test_a_stray_byte_spoils_no_other_name(file):
    plan = read_plan(file("name,f (MHz)\nBühne Süd,470\n".encode() + "Café,471".encode("cp1252")))
    assert plan.labels == ["Bühne Süd", "Café"] and "Windows-1252" in plan.warnings[0]


def test_optional_columns(file):
    plan = read_plan(
        file(
            "Name;f (MHz);Level (dBm);Symbol rate (kBd);Roll-off;Modulation;BW (MHz);Role;Fixed\n"
            "A;100;-20;500;35%;16-QAM;;tx;yes\nB;102;-20;;;;1,5;;\nC;104;-20;;;CW;;;no\nD;106;;;;;;Rx\nE;108;rx"
        )
    )
    a, b, c, d, e = plan.carriers
    assert (a.modulation, a.symbol_rate_hz, a.rolloff, a.fixed) == ("16qam", 5e5, 0.35, True)
    assert (b.width_hz, c.width_hz, d.receive_only, e.receive_only) == (1.5e6, 0, True, True)


HEAD = "Type,Band,Channel name,Group & Channel,Frequency,\n"
WORKBENCH = (
    f"Coordination report\n\nRF zone: Hall   \nPrimary frequencies (2)\n{HEAD}Group 1 (2),,,,,\n"
    "X,G1,Mic,G:-- Ch:--,500.100 MHz,\nX,G1,Mic,G:-- Ch:--,500.900 MHz,\n"
    f"Backup frequencies (1)\n{HEAD}X,G1,,G:-- Ch:--,510.000 MHz,\n"
    f"RF zone: Foyer\nPrimary frequencies (1)\n{HEAD}X,G1,Host,G:-- Ch:--,520.000 MHz,\n"
    "Frequency coordination parameters\nInclusions\nList,,,,530.000 MHz,\n"
)


def test_wireless_workbench_report(file):
    plan = read_plan(file(WORKBENCH))
    assert plan.labels == ["Mic@500.1", "Mic@500.9", "Host"]
    assert "zone='Hall'" in plan.warnings[0]
    assert read_plan(file(WORKBENCH), zone="foyer").labels == ["Host"]
    with pytest.raises(ValueError, match="'Hall'"):
        read_plan(file(WORKBENCH), zone="Hal")
    with pytest.raises(ValueError, match="declares 4"):
        read_plan(file(WORKBENCH.replace("frequencies (2)", "frequencies (3)")))


def test_wireless_systems_manager_list(file):
    heading = "name;type;frequency;tolerance;minfrequency;maxfrequency;priority;squelchlevel\n"
    assert summary(read_plan(file(heading + "Solo;0;600125;0;600125;600125;1;7\n"))) == [
        ("Solo", 600_125_000, None)
    ]


POINTS = [(-30, -10, 0), (-20, -0.2, 2), (-10, 7, 10), (0, 10, 30), (3, 9.5, 35)]


@pytest.mark.parametrize(
    ("heading", "row", "gain_db"),
    [
        ("Input (dBm),Output (dBm),Phase (deg)", lambda i, o, p: (i, o, p), 20),
        ("AM/PM [rad],Pin [mW],Gain [dB]", lambda i, o, p: (math.radians(p), 10 ** (i / 10), o - i), 20),
        ("IBO (dB),OBO (dB),Phase shift (°)", lambda i, o, p: (-i, 10 - o, p), 10),
        ("Input back-off (dB),Output back-off (dB),Phase (degrees)", lambda i, o, p: (i, o - 10, p), 10),
    ],
)
def test_curves(file, heading, row, gain_db):
    curve = read_curve(
        file("\n".join([heading, *(",".join(map(str, row(*point))) for point in POINTS[::-1])]))
    )
    assert curve.input_dbm == pytest.approx([point[0] for point in POINTS])
    assert curve.phase_deg == pytest.approx([point[2] for point in POINTS])
    assert (curve.saturation_dbm, curve.gain_db) == pytest.approx((0, gain_db), abs=0.03)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("in (dBm),out (dBm),phase\n1,2,3", r"row 2, column 3 .* no unit"),
        ("in (dBm),out (dBm)\n1,2\n1,3", "row 3: .* twice"),
        ("in (dBm),out (dBm)\n1,2\n2,3", "four rows"),
        ("1,2\n2,3", "needs headings"),
    ],
)
def test_bad_curves(file, content, words):
    with pytest.raises(ValueError, match=words):
        read_curve(file(content))


def test_spaces_in_one_cell_do_not_outvote_tabs(file):
    rows = [
        "Port ID\tLock State\tPort Type\tCentre Frequency\tPort Width\tSend Level\tModulation/Profile ID",
        "4\tLocked\tSC-QAM\t24000000 Hz\t3200000 Hz\t41.0 dBmV\tTDMA",
        "6\tLocked\tOFDMA\t52000000 Hz\t16000 kHz\t39.0 dBmV\t1, 2, 3, 4, 5, 6, 7, 8",
    ]
    plan = read_plan(file("\n".join(rows)), columns="modulation=none")
    assert plan.frequency_hz.tolist() == [24e6, 52e6] and plan.width_hz.tolist() == [3.2e6, 16e6]


@pytest.mark.parametrize("blank", ["[?]", "(-)"])
def test_a_blank_in_brackets_is_no_unit(file, blank):
    rows = [f"x {blank},y {blank}", *(f"{level},12" for level in range(4))]
    curve = read_curve(file("\n".join(rows)), columns=["input=1:dBm", "gain=2:dB"])
    assert curve.output_dbm == [12, 13, 14, 15]
