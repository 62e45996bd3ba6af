"""Duplex pairs: rows that give a transmit and a receive frequency.

The second frequency has a column of its own, or is the first plus or minus an offset. The listed frequency is
taken to transmit, as it does at the repeater.
"""

import re
from itertools import product

from imd3tools.model.units import HERTZ, parts, scaled
from imd3tools.readers.formats.rows import Row
from imd3tools.readers.messages import quoted, setting
from imd3tools.readers.plan.roles import holds_frequencies
from imd3tools.readers.table.quantities import NumberParser, first_quantity
from imd3tools.readers.table.table import Column, Rank, Table

TX_HEADING = re.compile(r"(tx|transmit|transmitter) ?(fr[eé][cq].*)?|f(r[eé][cq]\w*)? ?(tx|transmit)")
RX_HEADING = re.compile(r"(rx|receive|receiver) ?(fr[eé][cq].*)?|f(r[eé][cq]\w*)? ?(rx|receive)")
DIRECTION_HEADING = re.compile(r"duplex|dup|((offset|shift|duplex) )?(direction|dir|sign)")
OFFSET_HEADING = re.compile(r"((duplex|repeater|rpt|[rt]x) )?(offset|shift|split)( freq\w*)?")
DIRECTIONS = {
    **dict.fromkeys(["+", "plus", "dup+", "+dup", "+rpt", "up"], "+"),
    **dict.fromkeys(["-", "−", "–", "minus", "dup-", "-dup", "-rpt", "down"], "-"),
    **dict.fromkeys(["", "simplex", "s", "none", "0"], ""),
    "split": "split",  # the offset's cell holds the other frequency itself
    "off": "off",  # the radio may not transmit
}
LEAST_OFFSET_HZ = 100_000  # smaller ones, as in television and cable plans, are not duplex offsets
LARGEST_OFFSET = 0.25  # of the frequency; a larger one is in another unit
USUAL_OFFSETS_HZ = {khz * 1000 for khz in (100, 500, 600, 1600, 4600, 5000, 7600, 9400)}  # of repeaters

Frequencies = list[int | None]
Pairs = tuple[Frequencies, Frequencies]


def assign_duplex_columns(table: Table) -> None:
    """Find the columns of a pair: two of frequencies, or else an offset and perhaps its direction."""
    _assign_tx_and_rx(table)
    for column in table.columns:
        is_candidate = DIRECTION_HEADING.fullmatch(column.words) or OFFSET_HEADING.fullmatch(column.words)
        if is_candidate and column.rank > Rank.DIALECT and (role := _role_by_cells(table, column)):
            column.assign(role, Rank.EXACT if role in column.words else Rank.NAMED)
    for column in table.candidates("duplex")[1:] + table.candidates("offset")[1:]:
        column.role = ""
    offsets = table.candidates("offset")
    if table.candidates("rx") and not any(column.rank == Rank.CHOSEN for column in offsets):
        table.unassign("duplex", "offset")
    elif offsets:
        table.unassign("rx")
    elif directions := table.candidates("duplex"):
        if {DIRECTIONS.get(text.casefold()) for text in table.texts_of(directions[0])} & {"+", "-", "split"}:
            warning = "column {column} has no offsets beside it, so no receiver was added"
            table.notes.add("no_offsets", warning, column=str(directions[0]))
        table.unassign("duplex")


def _assign_tx_and_rx(table: Table) -> None:
    """Assign a pair of columns. A "TX frequency" or an "RX frequency" alone is just the frequency."""
    plain = [column for column in table.candidates("frequency") if column.rank == Rank.EXACT]
    free = [c for c in table.columns if c.role in ("", "frequency") and Rank.DIALECT < c.rank < Rank.HIDDEN]
    transmit, receive = (
        [c for c in table.candidates(role) if c.rank <= Rank.DIALECT]
        or [c for c in free if heading.fullmatch(c.words)]
        for role, heading in (("frequency", TX_HEADING), ("rx", RX_HEADING))
    )
    if transmit and "output" in transmit[0].words:  # a repeater's, whose input is the other side
        receive += [column for column in free if column.words == transmit[0].words.replace("output", "input")]
    # A plain "Frequency" is the other side of a named one, as in a memory's "Frequency" and "TX frequency".
    named = [column for column in transmit if TX_HEADING.fullmatch(column.words)]
    for tx, rx in *product(transmit or plain, receive), *product(named, plain):
        # The cells count too, since a bare "TX" or "RX" may head a flag, a level or a rack's number.
        are_frequencies = holds_frequencies(table, tx, [*plain, rx][0]) and holds_frequencies(table, rx, tx)
        if are_frequencies and tx.words != rx.words:
            tx.assign("frequency", min(tx.rank, Rank.DIALECT))
            rx.assign("rx", min(rx.rank, Rank.DIALECT))
            return


def _role_by_cells(table: Table, column: Column) -> str:
    """Programs differ on whether "Shift", "Duplex" or "Offset" holds a direction or an amount."""
    entries = {text.casefold() for text in table.texts_of(column) if text != column.heading}
    if any(map(parts, entries - {"0"})):
        return "offset" if column.role != "role" else ""
    if column.role == "role":  # "Direction" may also hold tx and rx, or up and down
        return "duplex" if entries & {"+", "plus", "minus"} else ""
    has_direction = any(DIRECTIONS.get(text) for text in entries)
    is_only_simplex = DIRECTION_HEADING.fullmatch(column.words) and entries <= DIRECTIONS.keys()
    return "duplex" if has_direction or is_only_simplex else ""


def read_pairs(table: Table, numbers: NumberParser, unit: str | None, swap: bool) -> Pairs:
    """Each row's transmit and receive frequency, in Hz. `unit` is for numbers that have none."""
    transmit = numbers.frequencies_hz("frequency", unit)
    receive = numbers.frequencies_hz("rx", unit)
    numbers.plan_hz = list(filter(None, transmit))
    sides = ["the listed frequency", "the one that its offset gives"]
    if "rx" in table.used:
        sides = [f"column {table.used[role]}" for role in ("frequency", "rx")]
        transmit, receive = (receive, transmit) if swap else (transmit, receive)
    elif "offset" in table.used and any(transmit) and _are_duplex_offsets(table, numbers, transmit):
        transmit, receive = _from_offsets(table, numbers, transmit, swap)
    else:
        table.used.pop("offset", None)
        table.used.pop("duplex", None)
    if any(receive) and any(tx and rx and tx != rx for tx, rx in zip(transmit, receive, strict=True)):
        tx, rx = reversed(sides) if swap else sides
        warning = "in each pair, {tx} transmits and {rx} receives; for the reverse, {verb} {swap}"
        verb = "drop" if swap else "give"
        table.notes.add("duplex_sides", warning, tx=tx, rx=rx, verb=verb, swap=setting("--swap-tx-rx"))
    elif swap:
        raise ValueError("no row has both a transmit and a receive frequency: drop --swap-tx-rx")
    return transmit, receive


def _from_offsets(table: Table, numbers: NumberParser, listed: Frequencies, swap: bool) -> Pairs:
    transmit = list(listed)
    receive: Frequencies = [None] * len(listed)
    for n, (frequency, offset) in enumerate(zip(listed, _offsets_hz(table, numbers), strict=True)):
        row = table.rows[n]
        sign = "" if not offset else "+" if offset > 0 else "-"
        mark = table.cell(row, "duplex") if "duplex" in table.used else sign
        if (direction := DIRECTIONS.get(mark.casefold())) is None:
            raise table.error(row, "duplex", f"write +, -, split, off or nothing, not {quoted(mark)}")
        if direction == "off":
            transmit[n], receive[n] = None, frequency
        elif frequency and direction:
            other = _other_frequency(table, row, frequency, direction, offset)
            transmit[n], receive[n] = (other, frequency) if swap else (frequency, other)
    if not any(transmit):
        warning = "no row may transmit, so the list was taken as one of stations that are on the air"
        table.notes.add("stations_on_air", warning)
        return listed, [None] * len(listed)
    return transmit, receive


def _offsets_hz(table: Table, numbers: NumberParser) -> list[int | None]:
    """An offset with no unit is in that of the frequencies, as in every radio's channel list."""
    frequency_units = list(table.used["frequency"].units_read)
    shared_unit = frequency_units[0] if len(frequency_units) == 1 else None
    read = numbers.cell_parser("offset", HERTZ, None if table.used["offset"].unit else shared_unit)
    return table.values("offset", lambda text: round(scaled(*read(text), HERTZ)))


def _other_frequency(table: Table, row: Row, frequency: int, direction: str, offset: int | None) -> int:
    if offset is None or (direction == "split" and offset <= 0):
        raise table.error(row, "offset", "the row is duplex, but has no offset")
    if direction == "split":
        return offset
    other = frequency - abs(offset) if direction == "-" else frequency + offset
    if other <= 0 or (abs(offset) > LARGEST_OFFSET * frequency and not table.dialect):
        column = table.used["offset"]
        problem = f"{quoted(table.cell(row, 'offset'))} is too large for an offset from this frequency"
        if not column.unit:
            problem += f": if it is in kHz, give {table.column_option('offset', column, 'kHz')}"
        raise table.error(row, "offset", problem)
    if direction == "+" and offset < 0:
        raise table.error(row, "offset", "the offset is negative, but the direction is +: make them agree")
    return other


def _are_duplex_offsets(table: Table, numbers: NumberParser, listed: Frequencies) -> bool:
    """Whether the offsets are duplex offsets, and not television offsets or from a band's centre."""
    column = table.used["offset"]
    if column.rank == Rank.DIALECT:  # such a program fills in an offset even where it is not used
        return "duplex" in table.used
    for candidate in table.candidates("offset", "duplex"):
        if candidate.rank == Rank.CHOSEN or re.search(r"\b(duplex|dup|repeater|rpt)\b", candidate.words):
            return True
    try:
        offsets = _offsets_hz(table, numbers)
    except ValueError:
        return False
    rows = [(f, offset) for f, offset in zip(listed, offsets, strict=True) if f and offset is not None]
    sizes = [abs(offset) for _, offset in rows if offset]
    has_one_centre = len({f - offset for f, offset in rows}) == 1 < len(set(rows))
    if "symbol rate" in table.used or min(sizes, default=0) < LEAST_OFFSET_HZ or has_one_centre:
        return False
    is_signed = any(text[0] in "+-−–" for text in table.entries(column))
    are_small = all(abs(offset) <= LARGEST_OFFSET * f for f, offset in rows)
    are_usual = 2 * sum(size in USUAL_OFFSETS_HZ for size in sizes) > len(sizes)
    has_unit = bool(first_quantity(table, column)[1])
    return "duplex" in table.used or (is_signed and are_small and (has_unit or are_usual))
