"""Read a list as people type it: a carrier to a line, with numbers, bullets, names, remarks and titles."""

import re
from collections.abc import Sequence

from imd3tools.model.units import HERTZ, LEVELS, parts, spelled
from imd3tools.readers.formats.rows import CELLS, COMMENT, Parse, Row
from imd3tools.readers.formats.source import Opened
from imd3tools.readers.formats.unsupported import is_setting
from imd3tools.readers.messages import LACKS_KEY, TAKEN_AS_TITLE, RowError, quoted
from imd3tools.readers.plan.roles import IN_BAND_RATIO, counts_rows
from imd3tools.readers.plan.typed_line import (
    LIKE_A_FREQUENCY,
    OTHER_LEVEL,
    RANGE,
    Line,
    Number,
    UnclearLine,
    commas_in,
    parse_line,
)
from imd3tools.readers.table.headings import KNOWN_UNIT
from imd3tools.readers.table.table import Column, Rank, Table

MAX_LINES = 5000  # a longer text is read only as a table
LONGEST_LINE = 500
MOST_EXTRA_NOTES = 8  # lines with no frequency, beyond one for each carrier: a greeting, titles, a signature
MOST_NAME_WORDS = 6  # more are a sentence
HIGHEST_ROW_NUMBER = 99  # or the number of lines, if that is more
ROW_NUMBER = re.compile(r"[\s>*•|]*(\d{1,4})(\)|\.(?=\D)|(?=[\s;|:-]|,(?!\d{1,3}(?![\d.]))))")
HASH_NUMBER = re.compile(r"\s*#\d\d?(?!\.?\d)")  # "#2" is a name, but "#606.5" is a comment
TITLE = re.compile(r":\s*$|\b(band|range|plan|list|frequencies)\b", re.I)
OTHER_HERTZ = re.compile(r"\d ?[kmg]?hz|step|spacing|window|width|offset", re.I)
ONE_NUMBER = re.compile(r"[-+]?[\d.]+(e[-+]?\d+)?( ?[kmg]?hz)?", re.I)


class ListTable(Table):
    """The columns that a list's lines were sorted into. The file has none, so messages name none."""

    def error(self, row: Row, role: str, problem: str) -> RowError:
        return RowError(row.number, problem)

    def columns_read(self) -> str:
        units = {role: " and ".join(column.units_read.values()) for role, column in self.used.items()}
        read = ", ".join(f"{role} in {unit}" for role, unit in units.items() if unit)
        return f" as a list, line by line: {read}"


def is_headed_by_a_carrier(table: Table) -> bool:
    """Whether a line such as "Alto 863.1 MHz (headset)" may have been taken for the headings."""
    unsure = [c for c in table.columns if c.role in ("", "frequency") and c.rank > Rank.NAMED]
    return any(LIKE_A_FREQUENCY.search(column.heading) for column in unsure)


def is_plain_table(table: Table) -> bool:
    """Whether the text is surely the table that was found, and not a list with a title for its headings."""
    if table.parse.delimiter == CELLS:
        return True
    rows = [row for row in table.rows if not row.comment]
    roles = {column.role for column in table.columns} - {""}
    if is_headed_by_a_carrier(table):
        return False
    for column in table.candidates("frequency")[:1]:
        if counts_rows(table.texts_of(column)):
            return False
        if column.unknown_unit and all(map(parts, table.entries(column))):
            return True
        if roles == {"frequency"} and len(table.columns) > 1 and TITLE.search(column.heading):
            return False
    if len(table.columns) == 1:
        return all(len(row.cells) == 1 and ONE_NUMBER.fullmatch(row.cells[0]) for row in rows)
    others = roles - {"name", "frequency"}
    if not table.parse.is_spaced:
        has_headings = table.is_headed or others or any(column.unknown_unit for column in table.columns)
        return bool(has_headings) and any(len(row.cells) > 1 for row in rows)
    fits = all(len(row.cells) == len(table.columns) for row in rows)
    return table.is_headed and bool(others or (fits and "name" in roles))


def typed_list(source: Opened, decimal: str | None, has_power_unit: bool) -> Table | None:
    """The list as a table; None if the text is no list. One with a line in doubt raises `UnclearLine`."""
    texts = source.lines
    if not 0 < len(texts) <= MAX_LINES or max(map(len, texts)) > LONGEST_LINE:
        return None
    lines, doubts = _parsed(texts)
    if any(map(_is_setting, lines)):
        return None
    carriers = _carriers(lines, doubts)
    if all(line.frequency and line.frequency.is_small for line in carriers):
        return None
    if len(doubts) > 2 * len(carriers) or len(lines) > 2 * len(carriers) + MOST_EXTRA_NOTES:
        return None
    rows = {line.row for line in carriers}
    titles = [text for row, text in enumerate(texts, 1) if row not in rows]
    hertz = _stated_unit([title for title in titles if not OTHER_HERTZ.search(title)], HERTZ)
    power = _stated_unit([t for t in titles if not (OTHER_LEVEL.search(t) or re.search(r"\d", t))], LEVELS)
    if len(hertz) > 1 or len(power) > 1:
        return None
    if not power and (not has_power_unit or any(map(OTHER_LEVEL.search, titles))):
        problem = "has a number after its frequency: if that is a level, write its unit"
        doubts += [line.unclear(problem) for line in carriers if line.level and not line.level.unit]
    if doubts:
        raise min(doubts, key=lambda doubt: doubt.row)
    _note_other_lines(source, [line for line in lines if line.row not in rows], carriers[0].row)
    return _as_table(source, carriers, {"frequency": "".join(hertz), "level": "".join(power)}, decimal)


def _is_setting(line: Line) -> bool:
    """Whether a line is like "Span: 10 MHz" or "n = 3"."""
    if not line.frequency:
        return False
    return "=" in line.text if line.frequency.is_small else is_setting(line.before)


def _parsed(texts: Sequence[str]) -> tuple[list[Line], list[UnclearLine]]:
    """The lines other than comments, and an error for each that cannot be parsed."""
    kept = {
        row: text.rstrip()
        for row, text in enumerate(texts, 1)
        if text.strip() and (HASH_NUMBER.match(text) or not COMMENT.match(text))
    }
    highest = max(HIGHEST_ROW_NUMBER, len(kept))
    leading = {row: m for row, text in kept.items() if (m := ROW_NUMBER.match(text)) and int(m[1]) <= highest}
    is_numbered = counts_rows([match[1] for match in leading.values()])
    commas = commas_in(kept.values())
    lines = []
    doubts = []
    for row, text in kept.items():
        skip = leading[row].end() if is_numbered and row in leading else 0
        try:
            lines.append(parse_line(row, text, skip, commas))
        except UnclearLine as doubt:
            doubts.append(doubt)
    return lines, doubts


def _carriers(lines: list[Line], doubts: list[UnclearLine]) -> list[Line]:
    """The lines that are carriers. An error is added to `doubts` for each that may or may not be one."""
    numbered = [(line, line.frequency) for line in lines if line.frequency]
    sure = [number.value for _, number in numbered if number.is_sure]
    usual = sure or [number.value for _, number in numbered[1:] or numbered if not number.is_small]
    carriers: list[Line] = []
    for line in lines:
        if not (number := line.frequency):
            if carriers and RANGE.search(line.text):
                doubts.append(line.unclear("holds a range: give a centre and a bandwidth, under headings"))
            continue
        words = f"{line.before} {line.after}".split()
        is_near = number.is_sure or any(
            1 / IN_BAND_RATIO < v / (number.value or 1) < IN_BAND_RATIO for v in usual
        )
        may_be_title = not (
            carriers or line.is_marked or re.search(r"[\t;|,]\s*$", line.text[: number.start])
        )
        if sure and may_be_title and len(words) > 1 and number.is_year:
            continue
        if is_near and not carriers and not line.level and words and _is_odd(line, number, numbered[1:]):
            if not (may_be_title and TITLE.search(line.text)):
                doubts.append(
                    line.unclear("may be a title or a carrier: delete it, or write it like the others")
                )
        elif len(line.before.split()) > MOST_NAME_WORDS and is_near:
            doubts.append(line.unclear("may be a sentence or a carrier: delete it, or shorten the name"))
        elif is_near or line.level or not words:
            carriers.append(line)
        elif not _is_note(line, number, may_be_title):
            doubts.append(
                line.unclear(f"holds {number}, unlike the other lines: if it is a frequency, add its unit")
            )
    return carriers


def _is_odd(line: Line, number: Number, others: list[tuple[Line, Number]]) -> bool:
    """Whether a first line has a round number, as "600 MHz band" has, and is not written like the others."""
    is_round = (number.is_whole and not any(other.is_whole for _, other in others)) or (
        number.unit.lower() == "ghz" and all(other.unit != number.unit for _, other in others)
    )
    shapes = {(other.is_marked, bool(other.before)) for other, _ in others}
    is_unlike = (line.is_marked, bool(line.before)) not in shapes or TITLE.search(line.text)
    return bool(others and is_round and is_unlike)


def _is_note(line: Line, number: Number, may_be_title: bool) -> bool:
    """Whether a line whose number is far from the frequencies is a title or a note, as "Tour 2031" is."""
    if number.is_small or number.is_year:
        return not line.is_marked and (
            may_be_title or bool(line.after) or " " in line.before or ":" in line.text
        )
    return bool(may_be_title and TITLE.search(line.text))


def _stated_unit(titles: list[str], units: dict[str, int]) -> set[str]:
    """The units that titles such as "Frequencies in MHz" give."""
    found = (spelled(unit, units) for title in titles for unit in KNOWN_UNIT.findall(title) if len(unit) > 1)
    return set(filter(None, found))


def _note_other_lines(source: Opened, lines: list[Line], first_row: int) -> None:
    """Warn of each line that might have been meant as a carrier."""
    for line in lines:
        if line.text.endswith(":") or not re.search(r"[^\W_]", line.text):
            continue
        if line.row > first_row or line.is_marked:
            source.notes.add_row("row_left_out", LACKS_KEY, line.row, text=quoted(line.text), key="frequency")
        elif line.frequency:
            source.notes.add_row("title", TAKEN_AS_TITLE, line.row, text=quoted(line.text))


def _as_table(source: Opened, carriers: list[Line], units: dict[str, str], decimal: str | None) -> Table:
    cells = {
        "frequency": [str(line.frequency) for line in carriers],
        "name": [line.before or line.after for line in carriers],
        "level": [str(line.level or "") for line in carriers],
        "role": ["rx" if line.is_receiver else "" for line in carriers],
    }
    cells = {role: texts for role, texts in cells.items() if any(texts)}
    columns = [Column(n, "", "", units.get(role, ""), "", role, Rank.EXACT) for n, role in enumerate(cells)]
    rows = [Row(line.row, [texts[n] for texts in cells.values()]) for n, line in enumerate(carriers)]
    delimiter = ";" if all(";" in line.text for line in carriers) else "\t"  # a hint of the decimal mark
    return ListTable(source.name, Parse(delimiter, rows.copy), [], rows, columns, True, decimal, source.notes)
