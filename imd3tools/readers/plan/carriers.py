"""Build the carriers of a plan: read each column whole, and then combine them row by row."""

from dataclasses import replace

from imd3lib.support.files import unguarded
from imd3tools.model.carrier import Carrier
from imd3tools.model.units import mhz
from imd3tools.readers.formats.rows import Row
from imd3tools.readers.messages import quoted
from imd3tools.readers.plan.duplex import Pairs
from imd3tools.readers.plan.levels import LevelOptions, is_transmitter_power, read_levels
from imd3tools.readers.plan.modulations import read_signal_fields
from imd3tools.readers.plan.roles import RECEIVER, TRANSMITTER, prefer_distinct_names
from imd3tools.readers.table.quantities import NumberParser
from imd3tools.readers.table.table import Table

YES = "yes", "y", "true", "1", "x", "fixed"
NO = "no", "n", "false", "0", "free"


def read_carriers(
    table: Table, numbers: NumberParser, pairs: Pairs, options: LevelOptions, unplaced: bool
) -> list[Carrier]:
    """One carrier for each row, or two for a duplex pair. `pairs` are from `read_pairs`."""
    transmit, receive = pairs
    receive_only = _receive_only(table)
    for n, frequency in enumerate(receive):
        if frequency and (receive_only[n] or not transmit[n]):  # a row that only receives is one carrier
            transmit[n], receive[n], receive_only[n] = frequency, None, True
    if not unplaced and None in transmit:
        raise table.error(table.rows[transmit.index(None)], "frequency", "there is no frequency: fill it in")
    levels, has_file_levels = read_levels(table, numbers, receive_only, options)
    prefer_distinct_names(table, has_pairs=any(receive))
    names = [unguarded(name) or f"C{n}" for n, name in enumerate(table.texts("name"), 1)]
    signals = read_signal_fields(table, numbers)
    fixed = table.values("fixed", _flag)

    rows: list[Row] = []
    carriers: list[Carrier] = []
    for n, row in enumerate(table.rows):
        fields = signals[n]
        if receive_only[n] or fixed[n]:  # keywords are passed only if needed, since they slow a long plan
            fields = fields | {"receive_only": receive_only[n], "fixed": bool(fixed[n])}
        try:
            basics = names[n], transmit[n], levels[n]
            carriers.append(Carrier(*basics, **fields) if fields else Carrier(*basics))
            rows.append(row)
            if receive[n] and receive[n] != transmit[n]:
                carriers.append(Carrier(f"{names[n]} RX", receive[n], receive_only=True, **signals[n]))
                rows.append(row)
        except ValueError as error:
            raise table.error(row, "", str(error)) from None
    are_channels = not has_file_levels or is_transmitter_power(table)
    return _merged(table, rows, carriers, are_channels)


def _receive_only(table: Table) -> list[bool]:
    """Whether each row only receives, according to its level, role, type or flag."""
    flags = [bool(flag) for flag in table.values("receive only", _flag)]
    for role in {"level", "role", "type"} & table.used.keys():
        texts = table.texts(role)
        if receiving := {text for text in texts if text[:1].isalpha() and RECEIVER.fullmatch(text)}:
            flags = [flag or text in receiving for flag, text in zip(flags, texts, strict=True)]
    if "role" in table.used:
        entries = table.entries(table.used["role"])
        unknown = {text for text in entries if not (RECEIVER.fullmatch(text) or TRANSMITTER.fullmatch(text))}
        table.note_cells(
            "unknown_role", "role", unknown, "is a role that is neither tx nor rx, and was taken as tx"
        )
    return flags


def _flag(text: str) -> bool:
    if text.casefold() not in YES + NO:
        raise ValueError(f"write yes or no, not {quoted(text)}")
    return text.casefold() in YES


def _merged(table: Table, rows: list[Row], carriers: list[Carrier], are_channels: bool) -> list[Carrier]:
    """The carriers, with one for each frequency. `rows` holds the row of each.

    In a list of channels, a frequency that comes twice is one channel under two names. Where the file gives
    levels at the amplifier, they might be meant to add, so a repeat is refused. There, a tone at the centre
    of a band is no repeat, but a pilot.
    """
    if len({carrier.frequency_hz for carrier in carriers}) == len(carriers):
        return carriers
    kept: dict[tuple[int, bool], tuple[Row, Carrier]] = {}
    bands = {c.frequency_hz for c in carriers if c.width_hz and not c.receive_only and not are_channels}
    for n, (row, carrier) in enumerate(zip(rows, carriers, strict=True)):
        frequency_hz = carrier.frequency_hz or -n  # one that is yet to be placed repeats nothing
        key = frequency_hz, frequency_hz in bands and not (carrier.width_hz or carrier.receive_only)
        if key in kept:
            first_row, first = kept[key]
            repeat = f"{mhz(frequency_hz)} MHz is also in row {first_row.number}"
            row, carrier = first_row, _merge(table, row, repeat, first, carrier, are_channels)
        kept[key] = row, carrier
    return [carrier for _, carrier in kept.values()]


def _merge(
    table: Table, row: Row, repeat: str, first: Carrier, second: Carrier, are_channels: bool
) -> Carrier:
    if first.receive_only != second.receive_only:
        transmitter, receiver = (second, first) if first.receive_only else (first, second)
        clash = f"{quoted(receiver.name)} receives where {quoted(transmitter.name)} transmits"
        if receiver.power_dbm is not None:
            raise table.error(row, "frequency", f"{repeat}, so {clash}: keep one of them")
        warning = (
            "row {row}: {clash}, so it has co-channel interference; "
            "products there are shown on the transmitter"
        )
        table.notes.add_row("co_channel", warning, row.number, clash=clash)
        return transmitter
    if first.receive_only and first.power_dbm != second.power_dbm:
        raise table.error(row, "frequency", f"{repeat}, with another level: keep one of them")
    if not (first.receive_only or are_channels):
        advice = "keep one of them, with their combined power if both are meant"
        raise table.error(row, "frequency", f"{repeat}: {advice}; for one channel, give --replace-levels")
    table.notes.add_row(
        "repeat", "row {row}: {repeat}, so they count as one carrier", row.number, repeat=repeat
    )
    widest = max(first, second, key=lambda carrier: carrier.width_hz)
    levels = [carrier.power_dbm for carrier in (first, second) if carrier.power_dbm is not None]
    fixed = first.fixed or second.fixed
    return replace(widest, name=first.name, power_dbm=max(levels, default=None), fixed=fixed)
