"""Identify the columns of a plan by their headings."""

import re
from collections.abc import Sequence
from itertools import permutations

from imd3tools.model.units import BAUD, HERTZ, LEVELS, LOWEST_LIKELY_HZ, parts, scaled, spelled
from imd3tools.readers.formats.rows import CELLS
from imd3tools.readers.formats.text import SPLIT_AT_EACH_SPACE
from imd3tools.readers.messages import listed, quoted
from imd3tools.readers.table.headings import first_match
from imd3tools.readers.table.quantities import first_quantity
from imd3tools.readers.table.table import NO_ROLE, Column, Rank, RankedRole, Table

SIGNAL_ROLES = "modulation", "symbol rate", "roll-off", "bandwidth"
ROLES = "name", "frequency", "level", "role", "rx", "duplex", "offset", *SIGNAL_ROLES, "receive only", "fixed"
FREQUENCY = r"fr[eé][cq]\w*"
# The first pattern that matches among a heading's words gives its role. "other" and "limit" give none.
VOCABULARY = {
    "plane": "levels at",
    "other": "tolerance|squelch|im|noise|offset|nearest|margin|gain|step|sensitivity|threshold|ctcss|dcs|dtcs"
    "|impedance|[rt]x tone|[rc] tone|deviation|spacing|span|rbw|max total",
    "limit": "min|max|minimum|maximum|start|stop",
    "symbol rate": "symbol ?rate|sym ?rate|baud ?rate|symbols|^rate$|^rs$|^sr$",
    "roll-off": "roll ?off|alpha(?! tag)|beta|α|excess",
    "bandwidth": "band ?width|bw|obw|width",
    "modulation": "modulation|^mod$|^modcod$",
    "receive only": "(receive|rx) ?only|^victim$",
    "fixed": "fixed|locked|pinned|stay",
    "frequency": rf"{FREQUENCY}|(cent(er|re)|carrier)freq\w*|^f$|^fc$|^cf$",
    "level": "level|power|powerlevel|pwr|lvl|amplitude|pegel|leistung|niveau|puissance|^p$|^p ?(in|out)$",
    "role": "^role$|^direction$|^tx rx$|^rx tx$",
}
PLAIN_FREQUENCY = re.compile(rf"((cent(er|re)|carrier|channel|rf) ?)?({FREQUENCY}|f|fc|cf)")
UNITS = {"frequency": HERTZ, "symbol rate": BAUD, "level": LEVELS}
TYPES = "type", "mode", "kind"  # these may hold a modulation or a role, or anything else
NAMES = "name", "label", "nom", "nombre", "carrier", "id", "channel", "ch", "signal", "service", "description"
TRUE_NAMES = NAMES[:4]
TOTALS = {"total", "grand total", "sum"}
SIDE = re.compile(r"\b([rt]x|receiver?|transmit(ter)?|(in|out)(put)?|(up|down)(link)?|[du]l)\b")  # of a pair
OFFSET = re.compile(r"\b(offset|shift|split|duplex)\b")
LOWEST_UHF_CHANNEL = 14
ROWS_COUNTED = 6  # row numbers start among these
IN_BAND_RATIO = 1.5  # of two frequencies in one band, at most
CROSS_BAND_RATIO = 4  # a cross-band repeater has 3
NUMBER_AND_FREQUENCY = re.compile(
    r"(\d\d?)(?=,\d{3}\.| )([ ,])[1-9]\d\d([.,]\d+)?( ?[MG]Hz)?", re.I
)  # as "3 606.5"
RECEIVER = re.compile(r"rx|receiver?|(rx|receive)[-_ ]?only|victim", re.I)
TRANSMITTER = re.compile(r"tx|transmit(ter)?|send|carrier|tx/rx|both", re.I)


def classify(column: Column) -> RankedRole:
    """The role that a heading suggests, and its rank."""
    words = column.words
    role = first_match(words, VOCABULARY)
    if role in ("other", "limit"):
        return NO_ROLE
    if role:
        is_plain = role == "frequency" and PLAIN_FREQUENCY.fullmatch(words)
        return role, Rank.EXACT if is_plain else Rank.NAMED
    if by_unit := role_of_unit(column.unit):
        return by_unit, Rank.UNIT
    if words in TYPES:
        return "type", Rank.NAMED
    places = [place for place, name in enumerate(NAMES) if name in words.split()]
    return ("name", Rank.NAMED + places[0]) if places else NO_ROLE


def role_of_unit(unit: str) -> str:
    return next((role for role, units in UNITS.items() if spelled(unit, units)), "")


def counts_rows(texts: Sequence[str]) -> bool:
    """Whether these cells, from the top of a column, count 1, 2, 3 as row numbers do.

    >>> counts_rows(["0", "1.", "2.", "3.", "5."]), counts_rows(["1", "2", "4"])
    (True, False)
    """
    numbers = [text.rstrip(".") for text in texts[:ROWS_COUNTED] if text]
    return any(numbers[start : start + 3] == ["1", "2", "3"] for start in range(len(numbers)))


def is_audio(table: Table, column: Column) -> bool:
    """Whether a column's unit puts it below any radio frequency, as that of a squelch tone or a step does."""
    value, unit = first_quantity(table, column)
    return bool(spelled(unit, HERTZ) and 0 < scaled(value, unit, HERTZ) < LOWEST_LIKELY_HZ)


def holds_frequencies(table: Table, column: Column, beside: Column) -> bool:
    """Whether a column's heading or unit says so, or its bare numbers are near those of the one `beside`."""
    value, unit = first_quantity(table, column)
    ratio = CROSS_BAND_RATIO if SIDE.search(column.words) else IN_BAND_RATIO
    other = float(first_quantity(table, beside)[0])
    is_near = not unit and column is not beside and other / ratio < value < other * ratio
    return bool(value and (column.role in ("frequency", "rx") or spelled(unit, HERTZ) or is_near))


def likely_role(table: Table, column: Column) -> str:
    """The role to suggest for an unused column, if it looks like frequencies or levels."""
    value, unit = first_quantity(table, column)
    if not value and column.unit and not all(map(parts, table.entries(column))):  # such as 144.85/144.95
        unit = column.unit
    is_audio_tone = "tone" in column.words.split() and unit in ("", "hz")
    if not (value or unit) or is_audio_tone or (table.dialect and not column.unit):  # a program's own column
        return ""
    role = first_match(column.words, VOCABULARY)
    frequencies = table.used.get("frequency", column)
    if OFFSET.search(column.words) and (not unit or spelled(unit, HERTZ)):
        role = "offset" if "frequency" in table.used and "rx" not in table.used else ""
    elif role in (None, "limit", "frequency"):
        is_frequency = (
            role == "frequency" or spelled(unit, HERTZ) or holds_frequencies(table, column, frequencies)
        )
        if role != "frequency" and is_audio(table, column) and not is_audio(table, frequencies):
            return ""
        is_alternative = "rx" in table.used or column.words == frequencies.words
        role = ("frequency" if is_alternative else "rx") if is_frequency else role_of_unit(unit)
    return role if role in ROLES else ""


def refuse_rival_frequencies(table: Table) -> None:
    """Refuse blocks side by side under the same headings, and two columns that may be a duplex pair."""
    columns = table.candidates("frequency")
    if not columns or any(column.rank == Rank.CHOSEN for column in table.candidates("frequency", "rx")):
        return
    best = columns[0]
    twins = [c for c in table.columns if c.heading == best.heading != "" and c.rank != Rank.HIDDEN]
    if len(twins) > 1:
        raise ValueError(
            f"columns {listed(twins)} have the same heading: put the blocks one below another, "
            f"or give {table.column_option('frequency', best)} to read only the first"
        )
    if [column.rank for column in columns].count(best.rank) == 2:
        pairs = " or ".join(
            f"{table.column_option('frequency', tx)} {table.column_option('rx', rx)}"
            for tx, rx in permutations(columns[:2])
        )
        raise ValueError(
            f"columns {best} and {columns[1]} may both be the frequency: to say which transmits and which "
            f"receives, give {pairs}; or, to read one alone, make the second option rx=none"
        )


def refuse_row_numbers(table: Table) -> None:
    """Refuse frequencies that are row numbers, or that may have joined with them, unless they were chosen."""
    column = table.used.get("frequency")
    if not column or column.rank == Rank.CHOSEN:
        return
    texts = table.texts_of(column)
    as_it_is = table.column_option("frequency", column)
    has_rival = any(float(first_quantity(table, other)[0]) % 1 for other in table.unused if not other.unit)
    if counts_rows(texts) and (not column.heading or not table.is_headed or has_rival):
        problem = f"column {column} counts 1, 2, 3, as row numbers do"
        raise ValueError(f"{problem}: if those are the frequencies, give {as_it_is}")
    if column.position or table.parse.delimiter == CELLS or (table.is_headed and len(table.columns) > 1):
        return
    leading = [int(pair[1]) for pair in map(NUMBER_AND_FREQUENCY.fullmatch, texts) if pair]
    if table.is_headed and len(set(leading)) < len(leading) and max(leading) < LOWEST_UHF_CHANNEL:
        return  # row numbers do not repeat, so these are thousands, as in 1 575.42 and 1 227.6
    marks = " " if table.is_headed or table.decimal else " ,"
    for row, text in zip(table.rows, texts, strict=True):
        if (pair := NUMBER_AND_FREQUENCY.fullmatch(text)) and pair[2] in marks:
            problem = f"{quoted(text)} may be one number or two: if it is two, put a tab between them"
            raise table.error(row, "frequency", f"{problem}; if it is one, give {as_it_is}")


def prefer_distinct_names(table: Table, *, has_pairs: bool) -> None:
    """If channel numbers repeat, take the names from a column of distinct words instead.

    Duplex pairs need names for their receivers, so they take such a column even where none is headed as one.
    """
    current = table.used.get("name")
    names = list(filter(None, table.texts("name")))
    are_poor = current and current.rank >= Rank.NAMED + len(TRUE_NAMES) and len(set(names)) < len(names)
    for column in table.columns if are_poor or (has_pairs and not current) else ():
        entries = table.entries(column) if column.role in ("", "name") and column.heading else []
        if len(entries) == len(table.rows) and not any(map(parts, entries)):
            table.used["name"] = column
            return


def refuse_split_headings(table: Table) -> None:
    """In space-separated text, an unknown heading of two words would shift all later columns."""
    widest = max((len(row.cells) for row in table.rows if not row.comment), default=0)
    last_used = max((column.position for column in table.candidates("frequency", "level")), default=0)
    unknown = [column for column in table.columns[:last_used] if not column.role]
    if table.parse.delimiter in SPLIT_AT_EACH_SPACE and unknown and 0 < widest < len(table.columns):
        raise ValueError(
            f"there are {len(table.columns)} headings but only {widest} cells in a row: "
            "put any heading of several words in quotation marks, or save the table as CSV"
        )


def no_frequency_column(table: Table) -> ValueError:
    """The error for a plan with no frequencies. It suggests the columns that hold numbers."""
    options = [table.column_option("frequency", c) for c in table.unused if first_quantity(table, c)[0]]
    problem = "there is no frequency column: add one, under a heading such as 'Frequency (MHz)'"
    return ValueError(f"{problem}, or say which it is: {listed(options)}" if options else problem)
