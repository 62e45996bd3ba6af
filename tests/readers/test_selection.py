"""Choosing columns and rows, and sources other than a path."""

import io

import pytest

from imd3tools import Carrier, Plan, read_plan

SITES = """Who,Site,Up (MHz),Down (MHz),Out
A,North,14000,11700,-20
B,south,14010,11710,-25
C,North,14020,11720,-30
"""


def megahertz(plan):
    return (plan.frequency_hz / 1e6).tolist()


@pytest.mark.parametrize(
    "columns",
    [
        ["frequency=Down (MHz)", "level=Out:dBm", "name=Who"],
        ["Frequency = down", "power=out (dBm)", "name=1"],
        ["freq=4", "level=5 dBm", "name=who"],
        ("frequency=4:MHz", "level=5[dbm]", "name=1"),
        {"frequency": 4, "level": "Out:dBm", "name": "Who"},
    ],
)
def test_columns_by_heading_or_number(file, columns):
    plan = read_plan(file(SITES), columns=columns)
    assert (plan.labels, megahertz(plan)) == (["A", "B", "C"], [11700, 11710, 11720])
    assert plan.power_dbm.tolist() == [-20, -25, -30] and plan.unused_columns == ("3 ('Up (MHz)')",)
    assert plan.source == (
        "Read plan.csv: name from 'Who', frequency from 'Down (MHz)' in MHz, level from 'Out' in dBm."
    )


@pytest.mark.parametrize(
    "content",
    [
        "Wer;Kanal;Nr\nA;470,1;7\nB;470,2;8",
        "Made in 2024\nWer,Kanal,Nr\nA,470.1,7\nB,470.2,8",
        "A\t470.1\t7\nB\t470.2\t8",
    ],
)
def test_headings_that_are_unknown(file, content):
    assert megahertz(read_plan(file(content), columns="frequency=2:MHz")) == [470.1, 470.2]
    if "Kanal" in content:
        assert megahertz(read_plan(file(content), columns="frequency=Kanal:MHz")) == [470.1, 470.2]


def test_a_column_can_be_left_out(file):
    plan = read_plan(
        file("f (MHz),BW,Level (V)\n470,wide,2"), columns=["bandwidth=none", "level="], power_dbm=-3
    )
    assert plan == Plan([Carrier("C1", 470_000_000, -3)], plan.warnings)


@pytest.mark.parametrize(
    ("where", "names"),
    [
        ("Site=north", "AC"),
        ({"Site": "South"}, "B"),
        (["Site=North", "Out=-30.0"], "C"),
        (["Who=A", "Who=B"], "AB"),
        (["Site!=North"], "B"),
        (["Up=14.01 GHz"], "B"),
        (["2=North", "Who!=A"], "C"),
        ("", "ABC"),
        (None, "ABC"),
    ],
)
def test_rows(file, where, names):
    assert read_plan(file(SITES), columns=["frequency=3", "name=1"], where=where).labels == list(names)


def test_rows_left_out_still_show_the_decimal_mark(file):
    path = file("Site\tf (MHz)\nA\t1,200\nB\t470,5")
    assert megahertz(read_plan(path, where="Site=A")) == [1.2]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, r'give --column "frequency=Up \(MHz\)" --column "rx=Down \(MHz\)" or --column "frequency=Down'),
        ({"columns": "frequency=Side"}, r"no column 'Side'; the columns are 1 \('Who'\), 2 \('Site'\)"),
        ({"columns": "frequency=9"}, "no column '9'"),
        ({"columns": "frequncy=3"}, "nearest valid one is 'frequency'"),
        ({"columns": "frequency"}, "ROLE=HEADING"),
        ({"columns": [3]}, "ROLE=HEADING"),
        ({"columns": ["frequency=3", "frequency=4"]}, "two columns for the frequency"),
        ({"columns": ["frequency=3", "level=3"]}, "both the frequency and the level"),
        ({"columns": "frequency=3:kHz"}, "never overridden"),
        ({"columns": ["frequency=3", "level=5"]}, "--power-unit UNIT, where UNIT is one of dBm, dBW, W"),
        ({"columns": "frequency=3", "where": "Site=West"}, "no row has 'West' .* holds 'North', 'south'"),
        ({"columns": "frequency=3", "where": ["Site=south", "Who=A"]}, "no row has 'A'"),
        ({"columns": "frequency=3", "where": "Site"}, "HEADING=VALUE"),
    ],
)
def test_bad_columns_and_conditions(file, options, words):
    with pytest.raises(ValueError, match=words):
        read_plan(file(SITES), **options)


def test_the_plain_heading_wins_and_the_other_is_named(file):
    plan = read_plan(file("ToneFreq,Frequency,Backup frequency\n88.5,145.1,146"), frequency_unit="MHz")
    assert megahertz(plan) == [145.1]
    assert ["columns=['rx=Backup frequency']" in warning for warning in plan.warnings] == [True]


def test_numbers_that_repeat_are_no_names(file):
    assert read_plan(file("Ch,Act,f (MHz)\n1,Sue,500\n1,Tom,501")).labels == ["Sue", "Tom"]
    assert read_plan(file("Ch,Act,f (MHz)\n1,Sue,500\n2,Tom,501")).labels == ["1", "2"]
    assert read_plan(file("Name,Act,f (MHz)\nMic,Sue,500\nMic,Tom,501")).labels == ["Mic@500", "Mic@501"]


@pytest.mark.parametrize("first", [None, 470_000_000])
def test_names_are_enough_for_carriers_that_are_yet_to_be_placed(file, first):
    path = file(f"Our stage\nName,Frequency (Hz)\nA,{first or ''}\nB,\nC,\n")
    plan = read_plan(path, unplaced=True)
    assert (
        plan.carriers == (Carrier("A", first), Carrier("B", None), Carrier("C", None)) and not plan.warnings
    )
    with pytest.raises(ValueError, match="no frequenc"):
        read_plan(path)


def test_open_files():
    for stream in io.StringIO("f (MHz),name\n470,Ü"), io.BytesIO("f (MHz),name\n470,Ü".encode("utf-16")):
        assert read_plan(stream).carriers == (Carrier("Ü", 470_000_000),)
    with pytest.raises(ValueError, match="give a path, an open file or a DataFrame, not a list"):
        read_plan([470e6])


def test_dataframes():
    pandas = pytest.importorskip("pandas")
    frame = pandas.DataFrame(
        {"Frequency (MHz)": [470.05 + 0.2, 471.125], "power_dbm": [-20, None], "receive_only": [False, True]},
        index=["#1", "Ear"],
    )
    expected = Carrier("#1", 470_250_000, -20), Carrier("Ear", 471_125_000, receive_only=True)
    assert read_plan(frame).carriers == expected
    assert read_plan(frame.convert_dtypes()).carriers == expected
    assert megahertz(read_plan(frame.set_index("Frequency (MHz)"))) == [470.25, 471.125]
    assert megahertz(read_plan(pandas.DataFrame([470.1, 470.2]), frequency_unit="MHz")) == [470.1, 470.2]
    with pytest.raises(ValueError, match=r"the DataFrame, row 0, column 1 \('frequency'\): .* no unit"):
        read_plan(pandas.DataFrame({"frequency": [470.1]}))
    with pytest.raises(ValueError, match="call read_plan"):
        Plan(frame)
