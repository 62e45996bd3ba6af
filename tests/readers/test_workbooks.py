"""Workbooks mean what a spreadsheet shows. stage.xls holds the plan `STAGE`, as do the ones written here."""

import io
import zipfile
from pathlib import Path

import openpyxl
import pytest

from imd3tools import Carrier, read_curve, read_plan
from imd3tools.readers.formats import workbook, xlsx

HEADINGS = [
    "Name",
    "Frequency (MHz)",
    "Level (dBm)",
    "Modulation",
    "Symbol rate (MBd)",
    "Roll-off (%)",
    "Role",
]
STAGE = (
    Carrier("Ä", 1_000_000_000, -20, modulation="qpsk", symbol_rate_hz=1e6, rolloff=0.35),
    Carrier("B", 1_001_350_000, -20, modulation="qpsk", symbol_rate_hz=1e6, rolloff=0.2),
    Carrier("Ear 1", 1_003_000_000, -60, receive_only=True),
    Carrier("Ear 2", 1_004_500_000, -60, receive_only=True),
)
OLD_WORKBOOK = Path(__file__).with_name("stage.xls")


def sheet_of(*rows):
    sheet = openpyxl.Workbook().active
    for row in rows:
        sheet.append(row)
    return sheet


def saved(sheet, replacements=()):
    """The workbook as a file, with changes to its XML that openpyxl cannot make."""
    first, second = io.BytesIO(), io.BytesIO()
    sheet.parent.save(first)
    with zipfile.ZipFile(first) as source, zipfile.ZipFile(second, "w") as target:
        for name in source.namelist():
            content = source.read(name).replace(b"<v></v>", b"<v />").replace(b"<v/>", b"<v />")
            for old, new in replacements:
                content = content.replace(old, new)
            target.writestr(name, content)
    return io.BytesIO(second.getvalue())


def ods(*tables, styles=""):
    spaces = "".join(
        f' xmlns:{part}="urn:oasis:names:tc:opendocument:xmlns:{part}:1.0"'
        for part in ("office", "style", "table", "text", "datastyle")
    ).replace("xmlns:datastyle=", "xmlns:number=")
    hidden = '<style:style style:name="off"><style:table-properties table:display="false"/></style:style>'
    body = f"<office:body><office:spreadsheet>{''.join(tables)}</office:spreadsheet></office:body>"
    styles = f"<office:automatic-styles>{hidden}{styles}</office:automatic-styles>"
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr(
            "content.xml", f"<office:document-content{spaces}>{styles}{body}</office:document-content>"
        )
    return io.BytesIO(stream.getvalue())


def ods_table(name, rows, style="", columns=""):
    def cell(value):
        if not isinstance(value, str):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        if value.startswith("<table:"):
            return value
        return f"<table:table-cell><text:p>{value}</text:p></table:table-cell>"

    rest = '<table:table-cell table:number-columns-repeated="16000"/>'
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}{rest}</table:table-row>" for row in rows)
    blank = f'<table:table-row table:number-rows-repeated="1048000">{rest}</table:table-row>'
    return f'<table:table table:name="{name}" table:style-name="{style}">{columns}{body}{blank}</table:table>'


def test_xlsx():
    old = sheet_of(["Frequency (MHz)"], [500])
    old.sheet_state = "hidden"
    sheet = old.parent.create_sheet("Plan")
    old.parent.active = 1
    sheet.append(["Frequency plan"])
    sheet.merge_cells("A1:G1")
    for row in HEADINGS, ["Ä", 1000, -20, "qpsk", 1, 0.35], ["B", 1001.35, -20, "qpsk", 1, 20]:
        sheet.append(row)
    sheet.append(["Ear 1", 1003, -60, None, None, None, "rx"])
    sheet.append(["Ear 2", 1004.5])
    sheet["F3"].number_format = "0.0%"
    sheet["F4"].number_format = '0"%"'
    sheet.merge_cells("G5:G6")
    sheet.merge_cells("C5:C6")
    plan = read_plan(saved(sheet))
    assert plan.carriers == STAGE and not plan.warnings and "sheet 'Plan'" in plan.source
    assert read_plan(saved(sheet), sheet="Sheet").frequency_hz.tolist() == [500_000_000]


def test_xls():
    assert read_plan(OLD_WORKBOOK).carriers == STAGE


@pytest.mark.parametrize("case", ["error", "date", "flag"])
def test_what_xls_stores_as_a_number_is_not_one(case):
    with pytest.raises(ValueError, match="is not a number"):
        read_plan(OLD_WORKBOOK, sheet="Slips", where={"Case": case})


def test_ods():
    percent = '<table:table-cell office:value-type="percentage" office:value="0.35"/>'
    gap = '<table:table-cell table:number-columns-repeated="3"/>'
    merged = '<table:table-cell table:number-rows-spanned="2"><text:p>rx</text:p></table:table-cell>'
    rows = [
        HEADINGS,
        ["Ä", 1000, -20, "qpsk", 1, percent],
        ["B", 1001.35, -20, "qpsk", 1, 20],
        ["Ear<text:s/>1", 1003, -60, gap, merged],
        ["Ear 2", 1004.5, -60, gap, "<table:covered-table-cell/>"],
    ]
    book = ods(ods_table("Old", [["Frequency (MHz)"], [500]], "off"), ods_table("Plan", rows))
    assert read_plan(book).carriers == STAGE
    formula = '<table:table-cell table:formula="of:=[.A2]+1"/>'
    with pytest.raises(ValueError, match="cell A3 holds a formula"):
        read_plan(ods(ods_table("Plan", [["f (MHz)"], [500], [formula]])))


def test_formulas():
    sheet = sheet_of(["f (MHz)", "Level (dBm)", "Note"], [470.1, -20], ["=A2+0.1", -20])
    with pytest.raises(ValueError, match="cell A3 holds a formula that was never calculated"):
        read_plan(saved(sheet))
    calculated = saved(sheet, [(b"<v />", b"<v>470.2</v>")])
    assert read_plan(calculated).frequency_hz.tolist() == [470_100_000, 470_200_000]
    with pytest.raises(ValueError, match="cell A2 holds a formula"):
        read_plan(saved(sheet_of(["f (MHz)"], ["=470+1"])))
    assert len(read_plan(saved(sheet_of(["f (MHz)", "Note"], [470, "=1+1"]))).carriers) == 1
    assert read_plan(saved(sheet_of(["f (MHz)", "Input (MHz)"], [470, "=A2+5"]))).unused_columns
    with pytest.raises(ValueError, match="cell B3 holds a formula"):
        read_curve(saved(sheet_of(["In (dBm)", "Out (dBm)"], [0, 10], [1, "=A3+10"])))


def test_a_stand_in_of_zero_is_not_a_level():
    sheet = sheet_of(["f (MHz)", "Level (dBm)"], [470.1, -20], [470.2, "=B2-3"])
    zero = (b"<v />", b"<v>0</v>")
    with pytest.raises(ValueError, match="cell B3"):
        read_plan(saved(sheet, [zero]))
    assert read_plan(saved(sheet, [zero, (b'fullCalcOnLoad="1"', b"")])).power_dbm[1] == 0


def test_units_in_formats_merged_headings_and_hidden_rows():
    sheet = sheet_of(
        ["Name", "Frequency", "Level"], [None, None, "dBm"], ["A", 470.125, -20], ["B", 470.25, -20]
    )
    sheet.merge_cells("A1:A2")
    sheet.merge_cells("B1:B2")
    sheet["B3"].number_format = sheet["B4"].number_format = '0.0 "MHz"'
    sheet.row_dimensions[4].hidden = True
    plan = read_plan(saved(sheet))
    assert plan.carriers == (Carrier("A", 470_125_000, -20), Carrier("B", 470_250_000, -20))
    assert ["row 4 is hidden, but was read" in warning for warning in plan.warnings] == [True]


def test_a_fraction_under_a_percent_heading_is_doubted():
    plan = read_plan(saved(sheet_of(HEADINGS, ["A", 1000, -20, "qpsk", 1, 0.35])))
    assert plan.carriers[0].rolloff == 0.0035 and "taken as a percentage" in plan.warnings[0]


def test_damaged_and_oversized_workbooks():
    with pytest.raises(ValueError, match="not a readable xls workbook"):
        read_plan(io.BytesIO(OLD_WORKBOOK.read_bytes()[:700]))
    endless = ods_table("Plan", [["f (MHz)"], [500]]).replace(
        "<table:table-row>", '<table:table-row table:number-rows-repeated="999999999">'
    )
    with pytest.raises(ValueError, match="too large"):
        read_plan(ods(endless))


def formatted(value, number_format):
    sheet = sheet_of(["f (MHz)", "Level (dBm)"], [500, value])
    sheet["B2"].number_format = number_format
    return saved(sheet)


@pytest.mark.parametrize(
    ("value", "number_format", "dbm"),
    [
        (-20.25, "0", -20.25),  # the digits that a format rounds away are kept
        (-20, '0 "dBW"', 10),
        (-20, r"0.0\ \d\B\W", 10),
        (-20, "0 [$dBW-409]", 10),
        (-20, '"dBW "0', 10),
        (10, 'General" W"', 40),
        (10_000, '0.0,"W"', 40),
        (1e7, '#,##0.0,," W"', 40),
        (10_000, '#,##0" mW"', 40),
        (10_000, '# ##0" mW"', 40),
        (0.01, '0.0E+00" W"', 10),
        (0.1, '[<1]0.0" W";0" mW"', 20),
        (10, '[<1]0.0" W";0" mW"', 10),
        (1000, '[>=1000000]0,," kW";[>=1000]0," W";0" mW"', 30),
        (100, '[>=1000000]0,," kW";[>=1000]0," W";0" mW"', 20),
        (3, "(0.0)", 3),
        (3, '"("0" dBW)"', 33),
        (-3, "0.0;(0.0)", -3),
        (-20, "0.0;0.0\\-", -20),
        (-20, '0" dBW";0"- dBW"', 10),
        (-20, "0.0;@", -20),
        (-20, "@", -20),
        (27, "# ?/8", 27),
        (27.25, "# ??/16", 27.25),
        (27.25, "# ?/?", 27.25),
        (0, "0;-0;;@", 0),
        (0, '0" dBW";-0" dBW";"-"', 30),
        (-7, "0;;", -7),
        (7, ";;;", 7),
        (20, "+0;-0;0", 20),
        (-20, '0" dBm";[Red]-0" dBW"', 10),
        (-20, '_(* #,##0_);_(* (#,##0);_(* "-"??_);_(@_)', -20),
        (10, '0"; "', None),
        (-20, '0" dBc"', None),
        (-20, '"off"', None),
        (20, "dd.mm", None),
        (0.2, "0%", None),
    ],
)
def test_number_formats(value, number_format, dbm):
    if dbm is None:
        with pytest.raises(ValueError, match=r"row 2, column 2 .* not a (number|unit)"):
            read_plan(formatted(value, number_format))
    else:
        assert read_plan(formatted(value, number_format)).power_dbm[0] == pytest.approx(dbm)


@pytest.mark.parametrize(
    ("value", "number_format"),
    [
        (-20, "0;[Red]0"),
        (20, '"-"0'),
        (205, r"00\.0"),
        (2, '0"5"'),
        (2, '"1"0'),
        (2, '0".5"'),
        (2, '"."0'),
        (2, '"9"'),
    ],
)
def test_a_cell_that_shows_another_number_than_it_stores_is_named(value, number_format):
    with pytest.raises(ValueError, match="cell B2 has a number format"):
        read_plan(formatted(value, number_format))


def number_style(name, unit="", factor=1, sign="", maps=""):
    parts = f'<number:text>{sign}</number:text><number:number number:display-factor="{factor}"/>'
    return (
        f'<number:number-style style:name="N{name}">{parts}<number:text>{unit}</number:text>{maps}'
        f'</number:number-style><style:style style:name="{name}" style:data-style-name="N{name}"/>'
    )


def test_ods_has_the_same_number_formats():
    def cell(value, style):
        return (
            f'<table:table-cell table:style-name="{style}" office:value-type="float" office:value="{value}"/>'
        )

    def when(condition, style):
        return f'<style:map style:condition="value(){condition}" style:apply-style-name="N{style}"/>'

    styles = number_style("thousands", factor=1000) + number_style("GHz", " GHz") + number_style("W", " W")
    styles += number_style("either", " mW", maps=when("&lt;1", "W"))
    styles += number_style("signed", " dBW", sign="-", maps=when("&gt;=0", "W"))
    styles += '<style:style style:name="child" style:parent-style-name="GHz"/>'
    rows = [
        ["f (MHz)", "Level (dBm)"],
        [470_100, cell(0.1, "either")],
        [cell(1.5, "GHz"), cell(10, "either")],
        [cell(2.5, "child"), cell(-30, "signed")],
    ]
    column = '<table:table-column table:default-cell-style-name="thousands"/>'
    plan = read_plan(ods(ods_table("Plan", rows, columns=column), styles=styles))
    assert (plan.frequency_hz / 1e6).tolist() == [470.1, 1500, 2500]
    assert plan.power_dbm == pytest.approx([20, 10, 0])


def test_ods_dates_and_strings():
    text = '<table:table-cell office:value-type="string" office:string-value="Lead"/>'
    assert read_plan(ods(ods_table("Plan", [["Name", "f (MHz)"], [text, 500]]))).labels == ["Lead"]
    date = '<table:table-cell office:value-type="date" office:date-value="2024-11-27">'
    rows = [["f (MHz)"], [500], [date + "<text:p>27.11</text:p></table:table-cell>"]]
    with pytest.raises(ValueError, match="'2024-11-27' is not a number"):
        read_plan(ods(ods_table("Plan", rows)))


def with_second_column_hidden(rows):
    sheet = sheet_of(*rows)
    sheet.column_dimensions["B"].hidden = True
    columns = '<table:table-column/><table:table-column table:visibility="collapse"/>'
    return saved(sheet), ods(ods_table("Plan", rows, columns=columns))


def test_a_hidden_column_is_read_only_if_no_other_has_its_role():
    for book in with_second_column_hidden([["f (MHz)", "Power (dBm)", "Received (dBm)"], [500, 43, -31]]):
        plan = read_plan(book)
        assert plan.power_dbm[0] == -31 and plan.unused_columns == ("2 ('Power (dBm)')",)
    for book in with_second_column_hidden([["Frequency (MHz)", "TX frequency (MHz)"], [500, 505]]):
        assert read_plan(book).frequency_hz.tolist() == [500e6]
    for book in with_second_column_hidden([["f (MHz)", "Power (dBm)"], [500, 43]]):
        plan = read_plan(book)
        assert plan.power_dbm[0] == 43 and "is hidden, but was read" in plan.warnings[0]


def test_covered_cells_are_not_read():
    sheet = sheet_of(["Name", "f (MHz)", "Level (dBm)"], ["A", 500, 1], ["B", 501, 2], ["Spare", 502, 3])
    merges = b'</sheetData><mergeCells><mergeCell ref="A4:C4"/><mergeCell ref="C2:C3"/></mergeCells>'
    plan = read_plan(saved(sheet, [(b"</sheetData>", merges)]))
    assert plan.carriers == (Carrier("A", 500e6, 1), Carrier("B", 501e6, 1)) and "'Spare'" in plan.warnings[0]


def test_a_column_far_to_the_right_is_read():
    sheet = sheet_of({"A": "f (MHz)", "CZ": "Level (dBm)"}, {"A": 500, "CZ": -7})
    sheet.print_area = "A1:B2"
    assert read_plan(saved(sheet)).power_dbm[0] == -7


def test_only_the_sheets_that_are_needed_are_expanded():
    row = '<table:table-cell table:number-columns-repeated="50"><text:p>x</text:p></table:table-cell>'
    full = ods_table("Full", [[row]]).replace("-row>", '-row table:number-rows-repeated="200000">', 1)
    small = ods_table("Plan", [["f (MHz)"], [500]])
    assert "give sheet='Full'" in read_plan(ods(small, full)).warnings[0]
    assert not read_plan(ods(full, small), sheet="plan").warnings
    with pytest.raises(ValueError, match=r"sheet 'Full' is too large; .* 2,000,000 cells"):
        read_plan(ods(full, small))

    sheet = sheet_of(["f (MHz)"], [500])
    sheet.parent.create_sheet("Empty")
    sheet.parent.create_sheet("Log")["A300000"] = 1
    assert "give sheet='Log'" in read_plan(saved(sheet)).warnings[0]
    with pytest.raises(ValueError, match="sheet 'Log' is too large"):
        read_plan(saved(sheet), sheet="Log")


def test_the_limit_on_cells_is_for_all_the_sheets_that_are_tried(monkeypatch):
    tables = ods_table("Notes", [["a", "b", "c"]]), ods_table("Plan", [["f (MHz)"], [500]])
    monkeypatch.setattr(workbook, "MAX_CELLS", 5)
    assert len(read_plan(ods(*tables)).carriers) == 1
    monkeypatch.setattr(workbook, "MAX_CELLS", 4)
    with pytest.raises(ValueError, match="too large"):
        read_plan(ods(*tables))


def test_xlsx_cells_are_counted_before_they_are_parsed(monkeypatch):
    monkeypatch.setattr(xlsx, "MAX_CELLS", 2)
    with pytest.raises(ValueError, match="too large"):
        read_plan(saved(sheet_of(["f (MHz)"], [500], [501]), [(b"</sheetData>", b"<broken")]))


def test_strict_open_xml_is_refused_by_name():
    strict = b"schemas.openxmlformats.org/spreadsheetml/2006/main", b"purl.oclc.org/ooxml/spreadsheetml/main"
    with pytest.raises(ValueError, match=r"Strict Open XML.* save it as ordinary xlsx"):
        read_plan(saved(sheet_of(["f (MHz)"], [500]), [strict]))
