"""`read_plan`: find the table, assign its columns, select its rows, and build the plan."""

import gc
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial

from imd3lib.support.checks import decibels, flag
from imd3tools.model.plan import MAX_CARRIERS, Plan
from imd3tools.model.units import HERTZ, LEVELS, known, parts
from imd3tools.readers.formats.rows import Row
from imd3tools.readers.formats.source import Source, errors_prefixed, open_source, source_name
from imd3tools.readers.formats.unsupported import KeyValueFile
from imd3tools.readers.messages import LACKS_KEY, quoted, setting
from imd3tools.readers.plan import roles
from imd3tools.readers.plan.carriers import read_carriers
from imd3tools.readers.plan.dialects import apply_dialect
from imd3tools.readers.plan.duplex import assign_duplex_columns, read_pairs
from imd3tools.readers.plan.leftovers import note_unread
from imd3tools.readers.plan.levels import LevelOptions
from imd3tools.readers.plan.modulations import assign_type_columns
from imd3tools.readers.plan.typed_line import UnclearLine
from imd3tools.readers.plan.typed_list import is_headed_by_a_carrier, is_plain_table, typed_list
from imd3tools.readers.plan.unheaded import assign_by_cells
from imd3tools.readers.table import selection
from imd3tools.readers.table.detect import MAX_HEADING_ROWS, Schema, find_table
from imd3tools.readers.table.quantities import NumberParser, same_unit
from imd3tools.readers.table.selection import Assignments, Choices
from imd3tools.readers.table.table import Rank, Table
from imd3tools.support.notices import for_command_line

KEYS = "frequency", "rx", "level"
STARTS_AS_NUMBER = re.compile(r"[-+.,]?\d")
NO_FREQUENCY = re.compile(r"([0., ]|e[-+]\d\d|[kmg]?hz)*", re.I)  # empty, or 0 however it is written
OUTPUT = re.compile(r"\b(p|power|rf|tx)?out(put)?\b")
MAX_TITLE_ROWS = 2  # above a short list that has no headings


def read_plan(
    path: Source,
    *,
    frequency_unit: str | None = None,
    power_unit: str | None = None,
    power_dbm: float | None = None,
    zone: str | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    unplaced: bool = False,
    columns: Assignments = (),
    where: Assignments = (),
    impedance_ohms: float | None = None,
    replace_levels: bool = False,
    swap_tx_rx: bool = False,
) -> Plan:
    """Read a plan from a typed list, a text table, a workbook or a DataFrame.

    Args:
        path: A path, "-" for standard input, an open file, or a pandas DataFrame.
        frequency_unit: The unit of frequencies that have none in their cell or heading, such as "MHz".
        power_unit: The same for levels, such as "dBm".
        power_dbm: The level in dBm of every transmitter that has none in the file.
        zone: One RF zone of a Wireless Workbench report; by default all.
        sheet: One sheet of a workbook; by default the first visible one that holds a plan.
        decimal: "point" or "comma", where the numbers are ambiguous.
        encoding: For text that is neither Unicode nor Windows-1252.
        unplaced: Allow carriers with no frequency, for `place`.
        columns: The column for each role, as in ["frequency=Freq", "level=3:dBm"], or a dict.
        where: Which rows to read, as in ["Site=North", "Skip!=S"], or a dict.
        impedance_ohms: For levels in dBmV or dBµV; by default what the file says, or else 75.
        replace_levels: Ignore the transmitters' levels in the file, so that they take `power_dbm`.
        swap_tx_rx: Swap the transmit and receive frequencies of each duplex pair.

    Returns:
        The `Plan`. Its `warnings` name whatever was left out or assumed.

    Raises:
        ValueError: If the content is unclear or malformed. It names the row and the column.
        OSError: If the file cannot be opened.

    >>> from io import StringIO
    >>> plan = read_plan(StringIO("Site,Out,In\\nNorth,145.45,144.85"), columns=["tx=Out:MHz", "rx=In:MHz"])
    >>> [(carrier.name, carrier.frequency_hz) for carrier in plan.carriers]
    [('North', 145450000), ('North RX', 144850000)]
    """
    if power_dbm is not None:
        decibels(power_dbm, "the level in dBm")
    frequency_unit = known(frequency_unit, HERTZ) if frequency_unit else None
    power_unit = known(power_unit, LEVELS) if power_unit else None
    level_options = LevelOptions(power_unit, power_dbm, flag(replace_levels, "replace_levels"))
    swap_tx_rx = flag(swap_tx_rx, "swap_tx_rx")
    choices = selection.parse_choices(columns, roles.ROLES)
    conditions = selection.parse_conditions(where)
    least_columns = 2 if power_unit and power_dbm is None else 1  # a unit for levels implies their column
    schema = Schema(roles.classify, KEYS, least_columns=least_columns, allows_names_alone=unplaced)

    def plan_in(table: Table) -> Plan:
        every_row = table.above + table.rows
        apply_dialect(table, zone)
        _assign_columns(table, choices, power_unit)
        if "frequency" not in table.used and not (unplaced and "level" in table.used):
            raise roles.no_frequency_column(table)
        if table.parse.is_spaced and "name" in table.used:
            table.rows = _with_names_joined(table)
        numbers = NumberParser(table, impedance_ohms)
        selection.select_rows(table, conditions)
        selected = table.rows if table.dialect else table.above + table.rows
        table.rows = _carrier_rows(table, unplaced)
        roles.refuse_row_numbers(table)
        pairs = read_pairs(table, numbers, frequency_unit, swap_tx_rx)
        unused = table.note_unused(roles.likely_role)
        carriers = read_carriers(table, numbers, pairs, level_options, unplaced)
        unread = note_unread(source, table, carriers, every_row, selected)
        _note_idle_units(table, frequency_unit, power_unit)
        words = table.used["level"].words if "level" in table.used else ""
        is_output = bool(OUTPUT.search(words)) or table.cell(table.rows[-1], "plane") == "output"
        table.used.pop("plane", None)
        return Plan(
            carriers,
            table.warnings(),
            is_output,
            source=table.description(),
            unused_columns=unused,
            unused_rows=unread,
        )

    with errors_prefixed(source_name(path)), _gc_paused():
        source = open_source(path, encoding, sheet)
        as_table = partial(find_table, source, schema, choices, decimal)
        if choices or conditions:  # these speak of columns
            return plan_in(as_table())
        return _table_or_list(as_table, partial(typed_list, source, decimal, bool(power_unit)), plan_in)


def _table_or_list(
    as_table: Callable[[], Table], as_list: Callable[[], Table | None], plan_in: Callable[[Table], Plan]
) -> Plan:
    """Read a plain table as one, and any other text as a list if that leaves no doubt.

    If neither reading works, the error is the table's where the rows are even, and otherwise the list's.
    """
    try:
        table = as_table()
    except KeyValueFile:
        if not (listed := as_list()):
            raise
        return plan_in(listed)
    if is_plain_table(table):
        return plan_in(table)
    try:
        listed = as_list()
    except UnclearLine as doubt:
        if is_headed_by_a_carrier(table) and (table.parse.is_spaced or len(table.columns) == 1):
            raise
        widths = {len(row.cells) for row in table.rows if not row.comment}
        is_even = len(widths) == 1 and widths != {1}
        try:
            return plan_in(table)
        except ValueError as error:
            raise (error if is_even else doubt) from None
    return plan_in(listed or table)


def _note_idle_units(table: Table, frequency_unit: str | None, power_unit: str | None) -> None:
    for option, unit in ("--frequency-unit", frequency_unit), ("--power-unit", power_unit):
        read = (other for column in table.used.values() for other in column.units_read)
        if unit and not any(same_unit(unit, other) for other in read):
            table.notes.not_applied(setting(option, unit), "no number that was read needs it")


@contextmanager
def _gc_paused() -> Iterator[None]:
    """Rows hold no reference cycles, yet garbage collection would take a third of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _assign_columns(table: Table, choices: Choices, power_unit: str | None) -> None:
    """Apply `--column` over the roles from the headings and the dialect, infer the rest, and resolve them."""
    selection.apply_choices(table, choices)
    assign_duplex_columns(table)
    if table.is_headed:
        roles.refuse_split_headings(table)
    else:
        assign_by_cells(table, power_unit)
    assign_type_columns(table)
    table.unassign(*table.declined)
    roles.refuse_rival_frequencies(table)
    table.resolve_roles()


def _carrier_rows(table: Table, unplaced: bool) -> list[Row]:
    """The rows that are carriers. Warn of each other row that might have been meant as one."""
    if len(table.rows) > MAX_CARRIERS:
        raise ValueError(f"there are {len(table.rows):,} rows; the limit is {MAX_CARRIERS:,} carriers")
    key = "frequency" if "frequency" in table.used else "level"
    heading_rows = [row.cells for row in table.above[-MAX_HEADING_ROWS:] if not row.has_number]
    width = len(table.columns)
    is_delimited = width > 1 and not table.parse.is_spaced
    name_suffices = unplaced and table.is_headed and not any(table.texts("level"))
    is_radio_list = not (unplaced or table.used.keys().isdisjoint(["rx", "duplex"]))
    kept = []
    skipped = []
    for row, name in zip(table.rows, table.texts("name"), strict=True):
        if row.comment or row.cells in heading_rows:
            continue
        if (name or row.cells[0]).casefold() in roles.TOTALS:
            table.notes.add_row("total", "row {row} looks like a total and was left out", row.number)
        elif is_radio_list and NO_FREQUENCY.fullmatch(table.cell(row, key) + table.cell(row, "rx")):
            warning = "row {row} has no frequency, and was left out as an empty memory"
            table.notes.add_row("empty_memory", warning, row.number)
        elif is_delimited and len(row.cells) == width and row.cells[0]:  # the usual row
            kept.append(row)
        elif (name and name_suffices) or not _is_title(table, row):
            table.check_width(row)
            kept.append(row)
        elif any(map(str.isalnum, text := " ".join(row.cells))):
            skipped.append(row)
            table.notes.add_row("row_left_out", LACKS_KEY, row.number, text=quoted(text), key=key)
    _refuse_if_mostly_skipped(table, kept, skipped, key)
    return kept


def _with_names_joined(table: Table) -> list[Row]:
    """In space-separated text, a row with too many cells has spaces in its name."""
    start = table.used["name"].position
    rows = []
    for row in table.rows:
        stop = start + len(row.cells) - len(table.columns) + 1
        words = row.cells[start:stop] if stop > start else []
        if len(words) > 1 and not all(map(parts, words)):
            row = Row(row.number, [*row.cells[:start], " ".join(words), *row.cells[stop:]], row.comment)
        rows.append(row)
    return rows


def _is_title(table: Table, row: Row) -> bool:
    """Whether a row is a title or a note: one cell, or words without a number, and no frequency or level."""
    filled = len(row.cells) - row.cells.count("")
    if filled > 1 and (not table.parse.is_spaced or row.has_number):
        return False
    return not STARTS_AS_NUMBER.match("".join(table.cell(row, role) for role in KEYS))


def _refuse_if_mostly_skipped(table: Table, kept: list[Row], skipped: list[Row], key: str) -> None:
    if not kept:
        raise ValueError(
            "; ".join(["there are no carriers in it", *map(for_command_line, table.notes.notices())])
        )
    count = len(skipped)
    if not table.is_headed and not any(column.rank == Rank.CHOSEN for column in table.columns):
        titles = sum(not row.comment for row in table.above)
        is_under_headings = len(table.columns) > 1 and table.columns[0].heading and not table.parse.is_spaced
        count += 0 if is_under_headings else max(0, titles - MAX_TITLE_ROWS)
    if count > len(kept):
        total = count + len(kept)
        problem = f"{count:,} of its {total:,} rows have no {key}, so this is not a table of carriers"
        if table.is_headed and not any(table.cell(row, key) for row in skipped):
            only_filled = table.where_option(table.used[key], "", "!=")
            problem += f"; if it is one, give {only_filled} to read the others"
        raise ValueError(problem)
