"""`read_curve`: an amplifier's AM/AM and AM/PM table."""

import re

import numpy as np

from imd3lib.support.checks import Floats, decibels
from imd3tools.model.amplifier import Curve
from imd3tools.model.units import LEVELS
from imd3tools.readers.curve import roles, sweeps
from imd3tools.readers.formats.rows import Row
from imd3tools.readers.formats.source import Source, errors_prefixed, open_source, source_name
from imd3tools.readers.table import selection
from imd3tools.readers.table.detect import Schema, find_table
from imd3tools.readers.table.quantities import NumberParser
from imd3tools.readers.table.selection import Assignments, Choices, Condition
from imd3tools.readers.table.table import Rank, Table

BACK_OFF = re.compile(r"back(ed)? ?off|[io]bo\b")
MAX_POINTS = 10_000
OUTPUT_SLOPE = 0.8  # in dB per dB; no gain rises this fast at low drive


def read_curve(
    path: Source,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    columns: Assignments = (),
    where: Assignments = (),
    impedance_ohms: float | None = None,
) -> Curve:
    """Read a power sweep: columns of input level, of output level or gain, and perhaps of phase.

    Args:
        path: A path, "-" for standard input, an open file, or a pandas DataFrame.
        sheet: One sheet of a workbook; by default the first visible one that holds a sweep.
        decimal: "point" or "comma", where the numbers are ambiguous.
        encoding: For text that is neither Unicode nor Windows-1252.
        columns: The column for each role, as in ["input=Pin", "gain=3:dB"], or a dict.
        where: Which rows to read, as in ["Frequency=2000"] or ["sweep=2"], or a dict.
        impedance_ohms: For levels in dBmV or dBµV; by default what the file says, or else 75.

    Returns:
        The `Curve`, with its levels in dBm and its phases in degrees.

    Raises:
        ValueError: If the content is unclear, or holds several sweeps. It names the row or the column.
        OSError: If the file cannot be opened.

    >>> from io import StringIO
    >>> text = StringIO("-20,0\\n-10,9.5\\n-5,13\\n0,15")
    >>> read_curve(text, columns=["input=1:dBm", "output=2:dBm"]).output_dbm
    [0.0, 9.5, 13.0, 15.0]
    """
    table = read_curve_table(path, selection.parse_choices(columns, roles.ROLES), sheet, decimal, encoding)
    return curve_from_table(table, selection.parse_conditions(where), impedance_ohms)


def read_curve_table(
    path: Source, choices: Choices, sheet: str | None, decimal: str | None, encoding: str | None
) -> Table:
    """The file's table, with its roles resolved and all of its rows."""
    with errors_prefixed(source_name(path)):
        schema = Schema(roles.classify, ["input"], "--curve-sheet", least_columns=2, least_numbers=2)
        table = find_table(open_source(path, encoding, sheet), schema, choices, decimal)
        selection.apply_choices(table, choices)
        table.unassign(*table.declined)
        roles.resolve(table)
        return table


def curve_from_table(table: Table, conditions: list[Condition], impedance_ohms: float | None) -> Curve:
    """The curve in those rows of a table that meet the conditions."""
    with errors_prefixed(table.name):
        numbers = NumberParser(table, impedance_ohms)
        by_order = [condition for condition in conditions if sweeps.selects_by_order(table, condition)]
        selection.select_rows(table, [condition for condition in conditions if condition not in by_order])
        table.rows = _point_rows(table)
        if by_order:
            table.rows = sweeps.select_sweep(table, _values(table, numbers, "input"), by_order)
        if len(table.rows) > MAX_POINTS:
            raise ValueError(f"there are {len(table.rows):,} rows; the limit is {MAX_POINTS:,}")
        inputs = _values(table, numbers, "input")
        response = _values(table, numbers, "output" if "output" in table.used else "gain")
        sweeps.refuse_several_sweeps(table, inputs, response)
        order = np.argsort(inputs)
        inputs = inputs[order]
        outputs = _outputs(table, inputs, response[order])
        table.note_unused(roles.likely_role)
        if any(table.texts("phase")):
            phases = _values(table, numbers, "phase")[order]
        else:
            phases = np.zeros(len(inputs))
            table.used.pop("phase", None)
            table.notes.add("no_phase", "there is no phase column, so AM/PM is taken as zero")
        return Curve(inputs.tolist(), outputs.tolist(), phases.tolist(), table.warnings())


def _point_rows(table: Table) -> list[Row]:
    """The rows with numbers. Titles, and headings repeated above a later sweep, have none."""
    rows = [row for row in table.rows if not row.comment]
    points = [row for row in rows if row.has_number]
    if not points or 2 * len(points) < len(rows):
        raise ValueError(f"this is not a curve: only {len(points):,} of its {len(rows):,} rows hold numbers")
    for row in points:
        table.check_width(row)
    return points


def _values(table: Table, numbers: NumberParser, role: str) -> Floats:
    """A column in dBm, in dB or in degrees."""
    column = table.used[role]
    read = numbers.cell_parser(role, roles.UNITS[role])
    # Back-off is written with either sign. Most of any table lies below saturation, which shows the sign.
    negative = sum(text[:1] in ("-", "−", "–") for text in table.texts(role))
    is_positive_back_off = BACK_OFF.search(column.words) and 2 * negative <= len(table.rows)

    def convert(text: str) -> float:
        value, unit = read(text)
        if role == "phase":
            return float(value) * roles.DEGREES_IN[unit]
        if unit in LEVELS:
            return numbers.to_dbm(value, unit, column)
        return decibels(float(-value if is_positive_back_off else value), "the level")

    values = table.values(role, convert)
    if None in values:
        raise table.error(table.rows[values.index(None)], role, "there is no number: fill it in")
    return np.array(values, float)


def _outputs(table: Table, inputs: Floats, response: Floats) -> Floats:
    """The output levels, from a column that may hold them or the gain."""
    slope = roles.low_drive_slope(dict(zip(inputs, response, strict=True)))
    if (column := table.used.get("gain")) and slope > OUTPUT_SLOPE and column.rank != Rank.CHOSEN:
        options = " or ".join(table.column_option(role, column) for role in ("output", "gain"))
        raise ValueError(f"column {column} rises with the input, as an output does: give {options}")
    if "output" in table.used and slope < roles.FLAT_SLOPE:
        _resolve_flat_output(table)
    return inputs + response if "gain" in table.used else response


def _resolve_flat_output(table: Table) -> None:
    """An output that does not rise at low drive is the gain if it is headed AM/AM, which means either."""
    column = table.used["output"]
    problem = f"column {column} does not rise with the input, even at low drive"
    in_decibels = list(column.units_read) == ["dB"]
    if column.rank == Rank.CHOSEN:
        warning = "column {column} was chosen as the output, but is flat at low drive, as a gain is"
        table.notes.add("flat_output", warning, column=str(column))
    elif in_decibels and re.search("am ?am", column.words):
        warning = "column {column} is flat at low drive, so it was taken as the gain"
        table.notes.add("taken_as_gain", warning, column=str(column))
        table.used["gain"] = table.used.pop("output")
    elif BACK_OFF.search(table.used["input"].words):
        raise ValueError(f"{problem}: most rows must lie below saturation, to show the sign of the back-off")
    else:
        suggested = ("gain", "output") if in_decibels else ("output",)
        options = " or ".join(table.column_option(role, column) for role in suggested)
        raise ValueError(f"{problem}: to say what it is, give {options}")
