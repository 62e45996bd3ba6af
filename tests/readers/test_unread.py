"""What looks like a frequency in a file is in the plan, or its row is named."""

import io
import random
import re

import openpyxl
import pytest
from checkout import ROOT

from imd3tools import read_plan
from imd3tools.readers.plan.unread import unread_rows

TABLE = "Name,Frequency (MHz),Site\nAlto,863.1,A\nSax,863.75,A\n"
FORMS = [
    lambda khz: f"{khz / 1000:.3f}",
    lambda khz: f"{khz / 1000:.3f} MHz",
    lambda khz: f"{khz / 1000:.3f}".replace(".", ","),
    lambda khz: f"{khz / 1e6:.6f}GHz",
    lambda khz: f"{khz}",
    lambda khz: f"{khz * 1000:,}",
    lambda khz: f"{khz:,} kHz".replace(",", " "),
    lambda khz: f"{khz * 1000:.6e}",
]


def named_rows(plan):
    return [warning for warning in plan.warnings if "looks like a frequency" in warning]


@pytest.mark.parametrize("form", FORMS)
def test_the_net_finds_the_very_line_that_a_parser_dropped(form):
    rng = random.Random(0)
    for _ in range(20):
        khz = [863_005 + 25 * step for step in rng.sample(range(80), 5)]
        shape = rng.choice(["{1}", "Mic {0}\t{1}\t-20.5 dBm", "{0}. Alto; {1} (pack 2)", "- {1} - Sax"])
        lines = [(n, shape.format(n, form(each))) for n, each in enumerate(khz, 1)]
        assert unread_rows(lines, [1000 * each for each in khz], list) == {}
        lost = rng.randrange(5)
        assert list(unread_rows(lines, [1000 * each for each in khz if each != khz[lost]], list)) == [
            lost + 1
        ]


@pytest.mark.parametrize("megahertz", [[1, 2], [1863.1, 2863.75]])
def test_the_net_finds_row_numbers_that_were_taken_or_joined(megahertz):
    lines = [(1, "1\t863.1"), (2, "2\t863.75")]
    assert unread_rows(lines, [round(1e6 * each) for each in megahertz], list) == {1: "863.1", 2: "863.75"}


@pytest.mark.parametrize(
    ("text", "row"),
    [
        (TABLE + "MC 864.9", 4),
        (TABLE + "#3,864.9,A", 4),
        (TABLE + "MC,864.9,A or 433.92", 4),
        (TABLE + '"MC\nHost,864.2,A\nGuest",864.9,A', 5),
        ("Link on 2412.5 MHz\n" + TABLE, 1),
    ],
)
def test_a_frequency_that_no_carrier_has_is_named(file, text, row):
    (warning,) = named_rows(read_plan(file(text)))
    assert f"row {row} holds" in warning


def test_a_workbook_is_checked_too():
    book = openpyxl.Workbook()
    for row in ["Name", "f (MHz)"], ["Alto", 863.1], ["Sax 863.75"], ["MC", 864.9]:
        book.active.append(row)
    book.save(stream := io.BytesIO())
    assert "row 3 holds '863.75'" in named_rows(read_plan(io.BytesIO(stream.getvalue())))[0]


@pytest.mark.parametrize(
    ("text", "options"),
    [
        *(
            (path.read_text("utf-8"), {})
            for path in sorted(ROOT.glob("examples/*.csv"))
            if "curve" not in path.name
        ),
        (TABLE + "MC,864.9,B", {"where": "Site=A"}),
        (TABLE + "Total,1726.85,", {}),
        ("Tour 2031, 863-865 MHz, 14.03.2031\n# 860 MHz and up\n" + TABLE, {}),
        ("f (MHz),Tone,Longitude\n145.1,88.5,-122.419\n145.2,146.2,151.209", {}),
        ("f (MHz),Input (MHz)\n145.1,144.5", {}),
    ],
    ids=lambda value: str(value)[:20],
)
def test_the_net_is_quiet_where_each_number_is_accounted_for(file, text, options):
    assert not named_rows(read_plan(file(text), **options))


@pytest.mark.parametrize(
    ("text", "megahertz"),
    [("1\n2\n3", [1, 2, 3]), ("1 575.42\n1 227.6", [1575.42, 1227.6]), ("1,575.42", [1575.42])],
)
def test_row_numbers_and_joined_numbers_are_frequencies_only_when_asked_for(file, text, megahertz):
    with pytest.raises(ValueError, match=r"give --column frequency=1$"):
        read_plan(file(text), frequency_unit="MHz")
    assert (read_plan(file(text), columns="frequency=1:MHz").frequency_hz / 1e6).tolist() == megahertz


def test_a_heading_asks_for_them_too(file):
    assert read_plan(file("f (MHz)\n1 176,45\n1 278,75")).frequency_hz.tolist() == [1176.45e6, 1278.75e6]
    assert read_plan(file("f (GHz)\n1\n2\n3")).frequency_hz.tolist() == [1e9, 2e9, 3e9]


@pytest.mark.parametrize(
    "command",
    [
        "products",
        "budget --power -20 --iip3 10",
        "budget --power -20 --iip3 10 --explain Alto",
        "backoff --rapp 2 --range 20:20:1",
        "place --band 863MHz:865MHz:100kHz --effort 0.01",
        "place --carriers max --band 863MHz:864MHz:250kHz --effort 0.01",
    ],
)
def test_each_all_clear_names_the_row_in_the_same_sentence(imd3, file, command):
    name, *options = command.split()
    out = imd3(name, file("Alto 863.1 MHz\nSax 863.75 MHz (or 864.4)"), *options)[1]
    all_clears = re.findall(r"no [\w -]*product[\w -]* lands.*", out, re.I)
    assert all_clears and all("but the file's row 2 was not read in full." in line for line in all_clears)


def test_columns_and_rows_share_a_clause(file):
    plan = read_plan(file("f (MHz),Input (MHz)\n145.1,144.5\n#145.2,144.6"))
    assert plan.unused_rows == (3,)
    assert plan.unused_clause() == ", but the file's column 2 ('Input (MHz)') and row 3 were not read in full"


@pytest.mark.parametrize(
    ("text", "row"),
    [
        ("Link A 2025\nLink B 2050.5\nLink C 2076.0", 1),
        ("HF 28\nA 433.1\nB 433.4", 1),
        ("A 433.1\nB 433.4\nHF: 28", 3),
        ("Name,Frequency,Notes\nA,433.1,also 433.7\nB,433.4,", 2),
    ],
)
def test_a_frequency_that_passes_for_a_year_a_title_or_a_note_reaches_the_all_clear(text, row):
    plan = read_plan(io.StringIO(text), frequency_unit="MHz")
    assert plan.unused_clause() == f", but the file's row {row} was not read in full"


@pytest.mark.parametrize("end", ["", ","], ids=["alone", "before an empty cell"])
@pytest.mark.parametrize(
    ("line", "rows"),
    [
        *((line, (4,)) for line in ["HF 28 [spare]", "HF 28.5", "Mic 145", "HF 28 -20 dBm", "HF 7.1 14.2"]),
        *((line, ()) for line in ["Mic 14", "Stage 2 (left)", "4 packs", "Tour 2031", "Doors 19:30"]),
    ],
)
def test_a_row_left_out_of_a_table_reaches_the_all_clear_if_it_may_be_a_carrier(line, rows, end):
    plan = read_plan(io.StringIO(f"Name,f (MHz)\nAlto,863.1\nSax,863.75\n{line}{end}"))
    assert len(plan.carriers) == 2 and plan.unused_rows == rows
