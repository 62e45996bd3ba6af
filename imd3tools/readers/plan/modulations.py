"""The modulation, symbol rate, roll-off and bandwidth of each row of a plan."""

import re
from functools import cache
from typing import Any

from imd3lib.support.checks import choice
from imd3tools.model.carrier import MODULATIONS
from imd3tools.model.units import BAUD, HERTZ, PLAIN_FORMS, scaled
from imd3tools.readers.messages import quoted
from imd3tools.readers.plan.roles import RECEIVER, SIGNAL_ROLES
from imd3tools.readers.table.quantities import NumberParser
from imd3tools.readers.table.table import Rank, Table

LONGEST_NAME = 40  # characters of a name that are parsed
NOISE = "noise"
SYNONYMS = {"tone": "cw", "flat": NOISE, "2psk": "bpsk", "4psk": "qpsk", "4qam": "qpsk", "cofdm": "ofdm"}
# What may follow a name: a code rate, DVB-S2X's "-L", or a remark in brackets.
SUFFIX = re.compile(r"((?<=[a-z])|[-_ ]+)\d{1,3}/\d.*|[-_ ]l\b.*|\(.*| (mono|stereo)$")
CODE_RATE = r"\d+/\d+"
# The code rates at which DVB-S2 and S2X keep to the points that are modelled. Their slowest BPSK is π/2-BPSK.
EXACT_RATES = {
    "16apsk": "3/4|13/18|32/45",
    "8+8apsk": "1/2|8/15|5/9",
    "32apsk": "3/4",
    "bpsk": f"(?!1/5|11/45|4/15|1/3){CODE_RATE}",
}
SIZE_LAST = re.compile(r"(a?psk|qam)(\d+)")
# Modulations that are recognised but not modelled, in lower case and without spaces or hyphens.
UNMODELLED = re.compile(
    r"(n|w|nb|wb)?fm[nw]?|n?am|amvsb|pm|ssb|[ul]sb|dsb|cwr|rttyr?|\d*vsb|atsc\d?|ntsc|pal|secam|analog(ue)?"
    r"|.*(psk|qam|fsk|ofdm).*|g?msk|ook|ask|c4fm|(a?t|w?c|scf)dma|dvb[cst]2?x?|isdbt|dab\+?|lte|(5g)?nr|gsm|umts"
    r"|wifi|lora|dmr|dstar|dv|dn|p25|nxdn|tetra|fusion|ysf|dig(ital)?|pkt|auto|other|unknown"
)
WIDTHS = HERTZ | {"k": HERTZ["kHz"]}  # radios write 12.5K
SMALLEST_LIKELY_ROLLOFF = 0.01

Fields = dict[str, Any]  # the keyword arguments of `Carrier` that give its spectrum; none for a tone
Modulation = tuple[str, bool]  # its name, and whether a suffix may have changed its constellation


def assign_type_columns(table: Table) -> None:
    """Keep a "Type" or a "Mode" only if it names modulations or receivers. Of several, each takes a role."""
    is_needed = not table.candidates("modulation")
    for column in table.candidates("type"):
        if not any((is_needed and _recognised(t)) or RECEIVER.fullmatch(t) for t in table.entries(column)):
            column.role = ""
    if len(columns := table.candidates("type")) > 1:
        for column in columns:
            column.assign("modulation" if any(map(_recognised, table.entries(column))) else "role", Rank.WEAK)


def read_signal_fields(table: Table, numbers: NumberParser) -> list[Fields]:
    """Each row's modulation and width, as they are modelled. Any approximation gives a warning."""
    if table.used.keys().isdisjoint(["type", *SIGNAL_ROLES]):
        return [{}] * len(table.rows)
    role = "modulation" if "modulation" in table.used else "type"
    texts = table.texts(role)
    for column in (column for column in table.unused if re.search(r"\b(fec|code ?rate)\b", column.words)):
        texts = list(map(_with_code_rate, texts, table.texts_of(column)))
    names = table.values(role, _required if role == "modulation" else _recognised, texts)
    rates = _widths(table, numbers, "symbol rate", BAUD)
    rolloffs = _rolloffs(table, numbers)
    bandwidths = _widths(table, numbers, "bandwidth", WIDTHS)
    modelled = list(map(cache(_modelled), names, rates, rolloffs, bandwidths))
    for row, text, (_, approximation) in zip(table.rows, texts, modelled, strict=True):
        if approximation:
            table.notes.add_row(
                "approximated", "row {row}: {text} " + approximation, row.number, text=quoted(text)
            )
    return [fields for fields, _ in modelled]


def _with_code_rate(text: str, rate: str) -> str:
    return f"{text} {rate}" if re.match(CODE_RATE, rate) and re.search(r"psk\d*$", text, re.I) else text


def _modelled(
    modulation: Modulation | None, rate_hz: float | None, rolloff: float | None, bandwidth_hz: float | None
) -> tuple[Fields, str]:
    """The fields for one row, and a description of any approximation.

    >>> _modelled(("qpsk", False), None, None, 25e3)
    ({'bandwidth_hz': 25000.0}, 'has no roll-off, so it was taken as flat over its bandwidth')
    """
    fields = {"symbol_rate_hz": rate_hz, "rolloff": rolloff, "bandwidth_hz": bandwidth_hz}
    name, is_variant = modulation or (NOISE, False)
    if name == NOISE:
        return fields, ""
    if name != "cw" and not rate_hz and not bandwidth_hz:
        return {}, "has no symbol rate or bandwidth, so it was taken as a tone"
    lacks_pulse = rolloff is None and not rate_hz and name not in ("cw", "ofdm")
    if name in MODULATIONS and not lacks_pulse:
        doubt = f"was taken as {name}, though its suffix may mean another constellation, with another C/IM"
        return fields | {"modulation": name}, doubt if is_variant else ""
    reason = "has no roll-off" if name in MODULATIONS else "is not a modulation that is modelled"
    width_hz = bandwidth_hz or (rate_hz or 0) * (1 + (rolloff or 0))
    return {"bandwidth_hz": width_hz}, f"{reason}, so it was taken as flat over its bandwidth"


def _recognised(text: str) -> Modulation | None:
    """A modulation in its standard spelling; None if it is unknown.

    >>> [_recognised(text)[0] for text in ("QAM_16", "8-PSK 2/3", "16APSK 1/2-L", "WFM (stereo)")]
    ['16qam', '8psk', '8+8apsk', 'wfm']
    """
    text = text[:LONGEST_NAME].translate(PLAIN_FORMS).casefold()
    stem = SUFFIX.sub("", text)
    name, suffix = (re.sub(r"[-_\s]", "", part) for part in (stem, text[len(stem) :]))
    if size_last := SIZE_LAST.fullmatch(name):
        name = size_last[2] + size_last[1]
    name = SYNONYMS.get(name, name)
    if name == "16apsk" and re.fullmatch(f"l({CODE_RATE})?|{CODE_RATE}l", suffix):
        name, suffix = "8+8apsk", suffix.strip("l") or suffix
    is_variant = bool(suffix) and not re.fullmatch(EXACT_RATES.get(name, CODE_RATE), suffix)
    is_known = name in MODULATIONS or name == NOISE or UNMODELLED.fullmatch(name)
    return (name, is_variant) if is_known else None


def _required(text: str) -> Modulation:
    """As `_recognised`, but an unknown name is an error that suggests the nearest."""
    return _recognised(text) or (choice(text[:LONGEST_NAME].casefold(), "modulation", MODULATIONS), False)


def _widths(table: Table, numbers: NumberParser, role: str, units: dict[str, int]) -> list[float | None]:
    """Symbol rates or bandwidths, in Hz. A width of 0 counts as empty."""
    if role not in table.used:
        return [None] * len(table.rows)
    read = numbers.cell_parser(role, units)
    return table.values(role, lambda text: float(scaled(*read(text), units)) or None)


def _rolloffs(table: Table, numbers: NumberParser) -> list[float | None]:
    doubtful = set()

    def convert(text: str) -> float:
        value, unit = numbers.quantity(text, table.used["roll-off"])
        rolloff = scaled(value, unit, {"%": -2}) if unit else value
        if unit and "%" not in text and 0 < rolloff < SMALLEST_LIKELY_ROLLOFF:
            doubtful.add(text)
        return float(rolloff)

    rolloffs = table.values("roll-off", convert)
    remark = "is below 1, but was taken as a percentage, as it is headed"
    table.note_cells("small_percentage", "roll-off", doubtful, remark)
    return rolloffs
