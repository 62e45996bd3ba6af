"""The level of each row of a plan, from the file or from the options."""

import re
from typing import NamedTuple

from imd3lib.support.checks import MAX_DB
from imd3tools.model.units import LEVELS, parts
from imd3tools.readers.formats.rows import EMPTY
from imd3tools.readers.messages import setting
from imd3tools.readers.plan.roles import RECEIVER
from imd3tools.readers.table.quantities import NumberParser
from imd3tools.readers.table.table import Rank, Table
from imd3tools.support.notices import POWER

PLAIN = {"dBm": 0}  # the only unit of level that needs no conversion
SETTING = re.compile(r"((very|super|ultra) )?(hi(gh)?|mid|med(ium)?|low?|turbo|max|min|[hml]) ?\d?", re.I)
REPLACE_LEVELS = setting("--replace-levels")


class LevelOptions(NamedTuple):
    unit: str | None  # --power-unit
    power_dbm: float | None  # --power
    replace: bool  # --replace-levels


def read_levels(
    table: Table, numbers: NumberParser, receive_only: list[bool], options: LevelOptions
) -> tuple[list[float | None], bool]:
    """Each row's level in dBm, and whether any transmitter's came from the file."""
    levels: list[float | None] = [None] * len(receive_only)
    if "level" in table.used:
        levels = _levels_in_file(table, numbers, receive_only, options)
    elif options.replace:
        table.notes.not_applied(REPLACE_LEVELS, "no column of levels was read")
    transmitters = [n for n, is_rx in enumerate(receive_only) if not is_rx]
    missing = [n for n in transmitters if levels[n] is None]
    has_file_levels = len(missing) < len(transmitters)
    default_dbm = options.power_dbm
    if has_file_levels and default_dbm is None and missing:
        if not is_transmitter_power(table):
            problem = "there is no level: fill it in, write rx for a receiver, or give --power"
            raise table.error(table.rows[missing[0]], "level", problem)
        default_dbm = max(level for level in levels if level is not None)
        for n in missing:
            warning = "row {row} has no power, so it was given the highest"
            table.notes.add_row("given_highest_power", warning, table.rows[n].number)
    if options.power_dbm is not None and {levels[n] for n in transmitters} - {None, options.power_dbm}:
        warning = (
            "the file's own levels were kept, since {power} only fills in the others; "
            "to put it in their place, add {replace}"
        )
        table.notes.add("levels_kept", warning, power=POWER, replace=REPLACE_LEVELS)
    for n in missing:
        levels[n] = default_dbm
    return levels, has_file_levels


def is_transmitter_power(table: Table) -> bool:
    """Whether the levels are a radio list's power settings, which `--power` replaces."""
    return bool(table.dialect) and "level" in table.used and table.used["level"].rank == Rank.WEAK


def _levels_in_file(
    table: Table, numbers: NumberParser, receive_only: list[bool], options: LevelOptions
) -> list[float | None]:
    """The levels that are used. A receiver's is that of its wanted signal, and is never replaced."""
    column = table.used["level"]
    texts = table.texts("level")
    if is_transmitter_power(table):
        texts = ["" if is_rx else text for text, is_rx in zip(texts, receive_only, strict=True)]
    powers = [t for t, is_rx in zip(texts, receive_only, strict=True) if not (is_rx or t.casefold() in EMPTY)]
    if options.replace or _are_settings(table, powers, options):
        texts = [text if is_rx else "" for text, is_rx in zip(texts, receive_only, strict=True)]
        if all(text.casefold() in EMPTY or RECEIVER.fullmatch(text) for text in texts):
            del table.used["level"]
            return [None] * len(texts)
    elif (dbm := numbers.plain_column("level", PLAIN, options.unit)) is not None and abs(dbm).max() <= MAX_DB:
        return list(dbm.tolist())
    read = numbers.cell_parser("level", LEVELS, options.unit, "--power-unit")

    def convert(text: str) -> float | None:
        return None if RECEIVER.fullmatch(text) else numbers.to_dbm(*read(text), column)

    return table.values("level", convert, texts)


def _are_settings(table: Table, texts: list[str], options: LevelOptions) -> bool:
    """Whether the transmitters' cells, which these are, hold settings that are not used as levels."""
    column = table.used["level"]
    is_radio_power = is_transmitter_power(table)
    if texts and is_radio_power and options.power_dbm is None and all(f and f[1] for f in map(parts, texts)):
        warning = (
            "the transmitters' power in column {column} was taken as their level; "
            "give {power} for the level that reaches the amplifier"
        )
        table.notes.add("power_as_level", warning, column=str(column), power=POWER)
    elif texts and (is_radio_power or all(map(SETTING.fullmatch, texts))):
        warning = "column {column} holds power settings, and was not used for the levels"
        table.notes.add("power_settings", warning, column=str(column))
        return True
    return False
