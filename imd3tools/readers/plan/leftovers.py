"""Warn of the rows that `unread` finds, after telling it what was left out on purpose."""

import re
from collections.abc import Iterator

from imd3tools.model.carrier import Carrier
from imd3tools.model.units import parts
from imd3tools.readers.formats.rows import Row
from imd3tools.readers.formats.source import Opened
from imd3tools.readers.messages import quoted
from imd3tools.readers.plan.roles import TOTALS, VOCABULARY, likely_role
from imd3tools.readers.plan.typed_line import UnclearLine, commas_in, parse_line
from imd3tools.readers.plan.typed_list import LONGEST_LINE
from imd3tools.readers.plan.unread import unread_rows
from imd3tools.readers.table.headings import first_match
from imd3tools.readers.table.table import Column, Table

SQUELCH_TONE = re.compile(r"\btone\b")


def note_unread(
    source: Opened, table: Table, carriers: list[Carrier], every_row: list[Row], selected: list[Row]
) -> tuple[int, ...]:
    """Name each row with a frequency that went unused. No option or dialect dropped the rows `selected`."""

    def explained() -> Iterator[str]:
        kept = {row.number for row in selected}
        above = {row.number for row in table.above}
        positions = [column.position for column in table.columns if _is_explained(table, column)]
        for row in every_row:
            if row.number not in kept or not TOTALS.isdisjoint(map(str.casefold, row.cells[:2])):
                yield from row.cells
            elif not (row.comment or row.number in above) and (len(row.cells) > 1 or row.cells[0].isdigit()):
                yield from map(row.cell, positions)

    def lines() -> Iterator[tuple[int, str]]:
        if source.lines:
            return enumerate(source.lines, 1)
        return ((row.number, "\t".join(row.cells)) for row in every_row)

    frequencies_hz = [carrier.frequency_hz for carrier in carriers if carrier.frequency_hz]
    unread = unread_rows(lines(), frequencies_hz, explained)
    if left_out := table.notes.rows_of("title", "row_left_out"):
        for row, text in lines():
            if row in left_out and row not in unread and (number := _possible_frequency(row, text)):
                unread[row] = number
    rows = tuple(sorted(unread))
    for row in rows:
        warning = "row {row} holds {text}, which looks like a frequency but was not used"
        table.notes.add_row("unread_frequency", warning, row, text=quoted(unread[row]))
    return rows


def _possible_frequency(row: int, text: str) -> str:
    """The number that a list would take for the line's frequency, unless it is a year or a count.

    The net passes over a small number far from the plan, yet "HF 28" may be a carrier in another band.
    """
    text = text[:LONGEST_LINE]
    try:
        line = parse_line(row, text, 0, commas_in([text]))
    except UnclearLine:
        return text.strip()
    if not (number := line.frequency):
        return ""
    is_count = number.is_small and bool(line.after)  # as in "4 packs"
    return "" if number.is_year or is_count else str(number)


def _is_explained(table: Table, column: Column) -> bool:
    """Whether a column was read as another quantity, is named in a warning, or is headed as another."""
    if column in table.used.values():
        return column.role not in ("name", "frequency", "rx")
    if table.dialect or likely_role(table, column):
        return True
    is_other = SQUELCH_TONE.search(column.words) or first_match(column.words, VOCABULARY) not in (
        None,
        "frequency",
    )
    is_surely_headed = table.is_headed and column.heading and not table.parse.is_spaced
    return bool(is_other or (is_surely_headed and all(map(parts, table.entries(column)))))
