"""Rules for the exports of known programs. Each applies only to a table that has its signature."""

import re

from imd3tools.readers.formats.rows import Row
from imd3tools.readers.messages import named, quoted, setting
from imd3tools.readers.table.table import Rank, Table

# The headings that identify each program's export, in lower case.
RADIO_LISTS = [
    ("a CHIRP list", {"location", "frequency", "duplex", "offset"}),
    ("an RT Systems list", {"receive frequency", "transmit frequency", "offset direction", "operating mode"}),
    ("a RepeaterBook list", {"output freq", "input freq", "offset", "call"}),
    ("a RepeaterBook list", {"freq", "input", "offset", "tone", "call"}),  # of the United States
]
RADIO_ROLES = {  # the headings of each role; one that identifies the list is preferred
    "name": ["name", "call"],
    "frequency": ["frequency", "transmit frequency", "output freq", "freq"],
    "rx": ["receive frequency", "input freq", "input"],
    "duplex": ["duplex"],
    "offset": ["offset"],
    "type": ["mode", "operating mode"],
    "level": ["tx power", "power"],
}
IN_MEGAHERTZ = "frequency", "rx", "offset"
ADDED_ROLES = "level", "bandwidth"  # columns that a user may have added, with units

WSM_HEADINGS = {"frequency", "tolerance", "minfrequency", "maxfrequency", "squelchlevel"}

# Wireless Workbench
ZONE = re.compile(r"RF zone:\s*(.*)", re.I)
SECTION = re.compile(r"(primary|backup) frequencies \((\d{1,6})\)", re.I)
LAST_SECTION = "frequency coordination parameters"
ROWS_SEARCHED = 300  # below the headings, for the first section's title


def apply_dialect(table: Table, zone: str | None) -> None:
    """If a known program wrote the table, set its columns' roles and units, and drop its other rows."""
    _adapt_workbench(table, zone)
    for adapt in DIALECTS:
        adapt(table)


def _adapt_workbench(table: Table, zone: str | None) -> None:
    """Shure Wireless Workbench: keep the primary frequencies of one zone or of all, and no backups."""
    is_report = any(SECTION.fullmatch(_title(row)) for row in table.above + table.rows[:ROWS_SEARCHED])
    zones = _primary_rows(table) if is_report and table.candidates("frequency") else {}
    if zone and not zones:
        raise ValueError("only a Wireless Workbench report has zones to choose from: drop --zone")
    if not zones:
        return
    table.dialect = "a Wireless Workbench report"
    if zone:
        name = named(zone, "zone", zones)
        zones = {name: zones[name]}
        table.conditions.append(f"zone={name}")
    table.rows = [row for rows in zones.values() for row in rows]
    if len(zones) > 1:
        counts = ", ".join(f"{name!r}: {len(rows)}" for name, rows in zones.items())
        warning = "all zones are taken to share the amplifier ({counts}); choose one, as in {example}"
        table.notes.add("all_zones", warning, counts=counts, example=setting("--zone", next(iter(zones))))


def _primary_rows(table: Table) -> dict[str, list[Row]]:
    """The rows of each zone's primary frequencies, checked against the counts that the report declares."""
    position = table.candidates("frequency")[0].position
    zones: dict[str, list[Row]] = {}
    declared = 0
    zone = "Default"
    is_primary = False
    for row in table.above + table.rows:
        title = _title(row)
        if match := ZONE.fullmatch(title):
            zone = match[1]
            is_primary = False
        elif match := SECTION.fullmatch(title):
            is_primary = match[1].lower() == "primary"
            if is_primary:
                declared += int(match[2])
                zones.setdefault(zone, [])
        elif title.lower() == LAST_SECTION:
            is_primary = False
        elif is_primary and not row.comment and row.cell(position)[:1].isdigit():
            zones[zone].append(row)
    found = sum(map(len, zones.values()))
    if found != declared:
        raise ValueError(f"the report declares {declared} primary frequencies but lists {found}")
    return zones


def _title(row: Row) -> str:
    return next(filter(None, row.cells))


def _adapt_wsm(table: Table) -> None:
    """Sennheiser Wireless Systems Manager: frequencies are in kHz, and some rows are bands."""
    columns = {column.heading.casefold(): column for column in table.columns}
    if not columns.keys() >= WSM_HEADINGS:
        return
    table.dialect = "a WSM list"
    for heading in WSM_HEADINGS:
        columns[heading].role = ""
    columns["frequency"].assign("frequency", Rank.DIALECT)
    columns["frequency"].unit = "kHz"
    kept = []
    for row in table.rows:  # the `type` column is not reliable, but a band's two ends differ
        low, high = (row.cell(columns[end].position) for end in ("minfrequency", "maxfrequency"))
        if not row.comment and low[:1].isdigit() and high[:1].isdigit() and low != high:
            warning = "row {row} ({text}) is a band, and was left out"
            table.notes.add_row("band_left_out", warning, row.number, text=quoted(row.cells[0]))
        else:
            kept.append(row)
    table.rows = kept


def _adapt_radio_list(table: Table) -> None:
    """Channel lists of two-way radios are in MHz, and do not state it."""
    columns = {column.heading.casefold(): column for column in table.columns}
    name, signature = next((known for known in RADIO_LISTS if columns.keys() >= known[1]), ("", set()))
    if not name:
        return
    table.dialect = name
    for column in table.columns:
        if not (column.unit and column.role in ADDED_ROLES):
            column.role = ""
    for role, headings in RADIO_ROLES.items():
        if found := [h for h in headings if h in signature] or [h for h in headings if h in columns]:
            column = columns[found[0]]
            column.assign(role, Rank.WEAK if role == "level" else Rank.DIALECT)  # added levels rank higher
            column.unit = "MHz" if role in IN_MEGAHERTZ else ""
    if columns.keys() >= {"rxdtcscode", "mode"}:  # CHIRP's D-STAR rows lack that, "CrossMode" and "Power"
        written, meant = columns["rxdtcscode"].position, columns["mode"].position
        for row in table.rows:
            if row.cell(written) == "DV":
                row.cells[written:] = [""] * (meant - written) + ["DV"]


DIALECTS = [_adapt_wsm, _adapt_radio_list]  # each leaves alone a table that lacks its signature
