"""Identify the columns of a plan in which no heading names the frequency or the level."""

from imd3tools.model.units import HERTZ, LOWEST_LIKELY_HZ, parts, spelled
from imd3tools.readers.formats.rows import CELLS, Row
from imd3tools.readers.formats.unsupported import SAVE_AS_CSV, is_setting
from imd3tools.readers.messages import TAKEN_AS_TITLE, RowError, quoted, setting
from imd3tools.readers.plan.roles import IN_BAND_RATIO, NAMES, VOCABULARY, counts_rows, is_audio, role_of_unit
from imd3tools.readers.table.headings import first_match
from imd3tools.readers.table.quantities import first_quantity
from imd3tools.readers.table.table import Column, Rank, Table

MOST_WORDS_BESIDE_NUMBERS = 2  # in a row split at spaces, with no heading and no unit; more is prose
HIGHEST_LIKELY_LEVEL = 100


def assign_by_cells(table: Table, power_unit: str | None) -> None:
    """Assign the roles by the units in the first row's cells."""
    if not table.rows:
        raise ValueError("no frequencies were found: give them a heading such as 'Frequency (MHz)'")
    is_specified = any(column.role and column.rank <= Rank.DIALECT for column in table.columns)
    if not is_specified:
        _refuse_prose_and_settings(table)
        if not power_unit:
            _split_list_in_one_row(table)
    first = table.rows[0]
    bare = []  # columns of numbers with no unit
    for column in table.columns:
        found = parts(first.cell(column.position))
        if column.role and (is_specified or (found and column.role not in ("name", "type"))):
            continue
        column.role = ""
        if not found:
            column.assign("name", Rank.NAMED + len(NAMES))
        elif role := role_of_unit(found[1]):
            column.assign(role, Rank.UNIT)
        elif first_match(column.words, VOCABULARY) not in ("other", "limit"):
            bare.append(column)
    expected = ["frequency", "level"] if power_unit else ["frequency"]
    wanted = [role for role in expected if not table.candidates(role)]
    is_frequency_specified = is_specified and "frequency" not in wanted
    if len(bare) > len(wanted) and not is_frequency_specified:
        raise _unidentified_column(table, bare, bare[len(wanted)])
    for role, column in zip(wanted, bare, strict=False):
        column.assign(role, Rank.WEAK)
        if column.heading:
            warning = "no heading names the {role}, so column {column} was taken for it"
            table.notes.add("role_by_place", warning, role=role, column=str(column))
    _note_commas(table)
    for row in table.above:
        if not row.comment and row.has_number:
            table.notes.add_row("title", TAKEN_AS_TITLE, row.number, text=quoted(" ".join(row.cells)))


def _refuse_prose_and_settings(table: Table) -> None:
    first = table.rows[0]
    words = [cell for cell in first.cells if not parts(cell)]
    has_unit = any(found and role_of_unit(found[1]) for found in map(parts, first.cells))
    widths = [len(row.cells) for row in table.rows if not row.comment]
    is_even = len(widths) > 1 and len(set(widths)) == 1
    if table.parse.is_spaced and not (has_unit or is_even) and len(words) > MOST_WORDS_BESIDE_NUMBERS:
        raise ValueError(f"this is running text, not a table: {SAVE_AS_CSV}")
    if "=" in first.cells and not has_unit:
        raise ValueError(f"this is a key-value file, not a table: {SAVE_AS_CSV}")
    for row in table.rows:
        name = " ".join(cell for cell in row.cells if not parts(cell))
        if not row.comment and row.has_number and is_setting(name):
            raise table.error(row, "", f"{quoted(name)} is a setting, so this is not a table of carriers")


def _split_list_in_one_row(table: Table) -> None:
    """Turn a single row that holds only frequencies into a column."""
    first, *others = table.rows
    if any(not row.comment and row.has_number for row in others) or table.columns[0].heading:
        return
    quantities = [parts(cell) for cell in first.cells]
    is_list = all(found and (not found[1] or spelled(found[1], HERTZ)) for found in quantities)
    if is_list and not _is_one_number(table, first):
        table.rows = [Row(first.number, [cell]) for cell in first.cells]
        del table.columns[1:]


def _is_one_number(table: Table, row: Row) -> bool:
    """Whether the two cells of a row may be one number with a decimal comma, as 500.100,20 may."""
    return table.parse.delimiter == "," and len(row.cells) == 2 and bool(parts(",".join(row.cells)))


def _note_commas(table: Table) -> None:
    """Warn that a bare list such as 500,20 could also be two columns."""
    has_commas = "," in table.rows[0].cells[0]
    if len(table.columns) == 1 and has_commas and not table.decimal and table.parse.delimiter != CELLS:
        warning = "the commas were taken as part of the numbers; if levels in dBm follow them, give {columns}"
        table.notes.add(
            "commas_in_numbers", warning, columns=setting("--column", "frequency=1", "level=2:dBm")
        )


def _unidentified_column(table: Table, bare: list[Column], extra: Column) -> ValueError:
    """The error for a column of bare numbers. It suggests only columns whose numbers suit their roles."""
    first = table.rows[0]
    sizes = {c: float(first_quantity(table, c)[0]) for c in bare if not counts_rows(table.texts_of(c))}
    largest = max(sizes.values(), default=0)
    frequencies = [column for column in table.candidates("frequency") if not is_audio(table, column)]
    if not frequencies or largest > LOWEST_LIKELY_HZ:  # as in "506000000 8MHz"
        frequencies = [column for column, size in sizes.items() if size * IN_BAND_RATIO > largest > 0]
    options = [table.column_option("frequency", column) for column in frequencies]
    advice = f", or give {options[0]} if that is the frequency" if len(options) == 1 else ""
    if len(options) == 2:
        advice = (
            f", or give {options[0]} {table.column_option('rx', frequencies[1])} if they are duplex pairs"
        )
    for column, size in sizes.items() if len(options) == 1 and not table.candidates("level") else ():
        if column.position == frequencies[0].position + 1 and abs(size) <= HIGHEST_LIKELY_LEVEL:
            advice += f", and {table.column_option('level', column, 'dBm')} if that is the level in dBm"
    if all(_is_one_number(table, row) for row in table.rows if not row.comment):
        mark = "point" if "." in first.cells[1] else "comma"
        advice += f"; or --decimal {mark} if {','.join(first.cells)} is one number"
    problem = f"{quoted(first.cell(extra.position))} has no heading or unit to identify it"
    return RowError(first.number, f"{problem}: add a row of headings{advice}", extra)
