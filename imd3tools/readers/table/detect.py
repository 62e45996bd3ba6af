"""Find the table in a source: its parse, its headings and its first row of data.

Every plausible parse is tried. The one whose rows best fit known headings is used, or else the most numeric.
"""

import re
from collections.abc import Callable, Collection, Iterable
from typing import NamedTuple

from imd3tools.model.units import parts
from imd3tools.readers.formats.rows import CELLS, MAX_ROWS, Parse, Row, refuse_unreadable
from imd3tools.readers.formats.source import Opened
from imd3tools.readers.formats.text import UNIT
from imd3tools.readers.formats.unsupported import refuse_key_values
from imd3tools.readers.messages import setting
from imd3tools.readers.table.headings import parse_heading
from imd3tools.readers.table.selection import Choices, chosen_columns
from imd3tools.readers.table.table import Column, Rank, RankedRole, Table

PREVIEW_ROWS = 300  # the headings must be among these
PREVIEW_COLUMNS = 256
MAX_CELLS_TRIED = 4000  # as headings, in each parse, so that prose is rejected quickly
MAX_HEADING_ROWS = 3
MIN_FIT = 0.4  # limits the penalty for ragged rows, since reports have them
SEPARATOR_BONUS = 0.25  # less than one role: where they tie, a real separator beats spaces
UNIT_CELL = re.compile(rf"[(\[]?({UNIT}|-?)[)\]]?", re.I)
SECOND_LINE = re.compile(r"(power|level|freq(uency)?|rate|shift|back ?off|name|voltage|current|[rt]x|)")
# "470MHz|-20" has a unit as a heading does, but is data that was split at the wrong delimiter.
STARTS_AS_QUANTITY = re.compile(r"[-+]?[\d.,]+ ?[kmg]?hz[^\w\s]", re.I)
ONE_OR_TWO_NUMBERS = re.compile(r"\d+\.\d{3},\d+( ?db\w+)?", re.I)  # such as 500.100,20

Preview = tuple[Parse, list[Row]]  # a parse, and its first rows


class Schema(NamedTuple):
    """A kind of table: how to classify a column, and the key roles, of which one must hold numbers."""

    classify: Callable[[Column], RankedRole]
    keys: Collection[str]
    sheet_option: str = "--sheet"
    least_columns: int = 1
    least_numbers: int = 1  # in a row of data
    allows_names_alone: bool = False  # a named row is data even if its keys' cells are empty

    def make_columns(self, headings: list[str]) -> list[Column]:
        """A column for each heading, with the role that the heading suggests."""
        columns = [Column(n, heading, *parse_heading(heading)) for n, heading in enumerate(headings)]
        for column in columns[:PREVIEW_COLUMNS]:
            column.assign(*self.classify(column))
        return columns


class DataStart(NamedTuple):
    """The headings, and the index of the first row below them. `score` compares the parses of one file."""

    headings: list[str]
    stop: int
    score: float = 0
    is_regular: bool = False  # each row has a cell for each of several headings, and a number for each key


def find_table(source: Opened, schema: Schema, choices: Choices, decimal: str | None) -> Table:
    """The table in a source, with the roles that its headings suggest. `choices` help to find it."""
    previews: list[Preview] = []
    failures: list[ValueError] = []
    headed = None
    for parse in source.parses:
        if parse.is_spaced and headed and headed[1].is_regular:
            break
        try:
            rows = [Row(r.number, r.cells[:PREVIEW_COLUMNS], r.comment) for r in parse.rows(PREVIEW_ROWS)]
        except ValueError as error:
            failures.append(error)
            continue
        if rows:
            previews.append((parse, rows))
        start = _start_by_headings(parse, rows, schema, choices)
        if start and (not headed or start.score > headed[1].score):
            headed = parse, start
        if start and parse.sheet:  # later sheets are not even opened
            break
    if not headed or headed[0].is_spaced or len(headed[1].headings) == 1:
        refuse_key_values(source.lines)
    parse, start = headed or _by_numbers(previews, failures, schema, choices, decimal)
    if len(start.headings) > MAX_ROWS:
        raise ValueError(f"a row has {len(start.headings):,} cells; the limit is {MAX_ROWS:,}")
    rows = parse.rows()
    parse = parse._replace(split=rows.copy)  # releases the text of a long file
    above, below = rows[: start.stop], rows[start.stop :]
    columns = schema.make_columns(start.headings)
    for column in columns:
        if any(column.position in hidden for hidden in parse.hidden_columns):
            column.rank = Rank.HIDDEN
    if parse.later_sheets:
        warning = "only sheet {sheet!r} was read; for the next, give {other}"
        other = setting(schema.sheet_option, parse.later_sheets[0])
        source.notes.add("other_sheets", warning, sheet=parse.sheet, other=other)
    return Table(source.name, parse, above, below, columns, bool(headed), decimal, source.notes)


def _by_numbers(
    previews: list[Preview], failures: list[ValueError], schema: Schema, choices: Choices, decimal: str | None
) -> tuple[Parse, DataStart]:
    """The parse with most numbers. A failed parse's error is raised unless another separator fits."""
    if not previews:
        raise failures[0] if failures else ValueError("the file is empty")
    refuse_unreadable(cell for parse, rows in previews if parse.sheet for row in rows for cell in row.cells)
    scores = [_numeric_score(parse, rows, schema, choices, decimal) for parse, rows in previews]
    parse, rows = previews[scores.index(max(scores))]
    if failures and (parse.is_spaced or all(len(row.cells) == 1 for row in rows)):
        raise failures[0]
    return parse, _start_by_numbers(parse.rows(PREVIEW_ROWS), parse.is_spaced, schema, choices)


def _start_by_headings(parse: Parse, rows: list[Row], schema: Schema, choices: Choices) -> DataStart | None:
    """Take as headings the row above the data that names most roles; in a tie, the last non-comment."""
    is_spaced = parse.is_spaced
    best = None
    best_rating = 0, False
    last_numbers = max((n for n, row in enumerate(rows) if _count_numbers(row)), default=0)
    data_begin = len(rows) if schema.allows_names_alone else last_numbers  # at the latest
    cells_tried = 0
    for start, row in enumerate(rows):
        if start >= data_begin or cells_tried > MAX_CELLS_TRIED:
            break
        is_continuation = best and start < best.stop and _is_unit_row(row, rows[start - 1])
        if is_continuation or (_count_numbers(row) and not _has_chosen_heading(row, choices)):
            continue
        headings, stop = _joined_headings(rows, start)
        cells_tried += len(headings)
        roles = _roles(headings, schema, choices)
        keys = [position for position, role in roles.items() if role in schema.keys]
        data = [n for n in range(stop, len(rows)) if keys and _has_number_at(rows[n], keys, is_spaced)]
        if schema.allows_names_alone and keys and not (data or is_spaced) and "name" in roles.values():
            data = [n for n in range(stop, len(rows)) if not any(map(rows[n].cell, keys))]
        if not data or (is_spaced and all(_count_numbers(rows[n]) > len(headings) for n in data)):
            continue
        data_begin = min(data_begin, data[0])
        named = len(set(roles.values()))
        rating = named, not row.comment
        if rating >= best_rating:
            best_rating = rating
            below = [rows[n] for n in data]
            score = _score(named, below, len(headings), is_spaced)
            best = DataStart(headings, stop, score, not is_spaced and _is_regular(below, len(headings), keys))
    return best


def _roles(headings: list[str], schema: Schema, choices: Choices) -> dict[int, str]:
    """The role at each position that has one. Columns chosen by number do not help to find the headings."""
    columns = schema.make_columns(headings)
    for role, typed in choices.items():
        if typed in headings or not typed[:1].isdigit():
            for column in chosen_columns(columns, typed)[0]:
                column.role = role
    return {c.position: c.role for c in columns if c.role and not STARTS_AS_QUANTITY.match(c.heading)}


def _score(named: int, data: list[Row], width: int, is_spaced: bool) -> float:
    """The roles named, times the share of rows that fit the headings. Delimited rows may end early."""
    fitting = sum(len(row.cells) == width or (len(row.cells) < width and not is_spaced) for row in data)
    return named * max(MIN_FIT, fitting / len(data)) + (SEPARATOR_BONUS if width > 1 and not is_spaced else 0)


def _is_regular(data: list[Row], width: int, keys: list[int]) -> bool:
    return width > 1 and all(
        len(row.cells) == width and all(parts(row.cell(n)) for n in keys) for row in data
    )


def _has_chosen_heading(row: Row, choices: Choices) -> bool:
    """Whether a row with numbers in it, such as "Pin, 2 GHz, 3 GHz", has a heading that was chosen."""
    typed = [column.casefold() for column in choices.values() if not column.isdigit()]
    return any(text.startswith(cell.casefold()) for cell in row.cells if len(cell) > 2 for text in typed)


def _has_number_at(row: Row, positions: list[int], is_spaced: bool) -> bool:
    """Whether there is a number at one of `positions`, or further right if spaces may have split a name."""
    cells = row.cells[min(positions) :] if is_spaced else map(row.cell, positions)
    return not row.comment and any(map(parts, cells))


def _count_numbers(row: Row) -> int:
    return sum(1 for cell in row.cells[:PREVIEW_COLUMNS] if parts(cell))


def _joined_headings(rows: list[Row], start: int) -> tuple[list[str], int]:
    """Join a row of headings with any words and units in the rows below. Also give the next row's index."""
    headings = rows[start].cells
    stop = start + 1
    while stop < min(len(rows), start + MAX_HEADING_ROWS):
        above, row = rows[stop - 1 : stop + 1]
        is_units = _is_unit_row(row, above)
        if not (is_units or _is_second_line(row, rows[start])):
            break
        # A cell adds nothing if it repeats the one above, or is a dash for "no unit".
        below = {n: cell for n, cell in enumerate(row.cells) if cell != above.cell(n) and cell.strip("-()[]")}
        headings = [f"{heading} {below.get(n, '')}".strip() for n, heading in enumerate(headings)]
        stop += 1
        if is_units:
            break
    return headings, stop


def _is_unit_row(row: Row, above: Row) -> bool:
    """Whether each cell is a unit, or repeats the heading above it, as a merged cell does."""
    return all(UNIT_CELL.fullmatch(cell) or cell == above.cell(n) for n, cell in enumerate(row.cells))


def _is_second_line(row: Row, first: Row) -> bool:
    """Whether a row such as "Power, Power, Shift" continues one such as "Input, Output, Phase"."""
    is_as_wide = len(row.cells) == len(first.cells) > 1
    if not is_as_wide or row.comment != first.comment or _count_numbers(row):
        return False
    words = [parse_heading(cell).words for n, cell in enumerate(row.cells) if cell != first.cell(n)]
    return all(map(SECOND_LINE.fullmatch, words))


def _numeric_score(
    parse: Parse, rows: list[Row], schema: Schema, choices: Choices, decimal: str | None
) -> tuple[float, bool]:
    """How much of a parse is numbers; and, to break a tie, whether it has enough columns."""
    rows = [row for row in rows if not row.comment]
    if parse.delimiter != CELLS and _comma_may_separate(rows, decimal):
        return -1, False
    least_columns = max([schema.least_columns, *(n + 1 for n in _chosen_positions(choices, choices.keys()))])
    shares = [_count_numbers(row) / max(1, len(row.cells) - row.cells.count("")) for row in rows]
    return sum(shares), any(len(row.cells) >= least_columns for row in rows)


def _comma_may_separate(rows: list[Row], decimal: str | None) -> bool:
    """Whether the comma in a row's only number may instead separate a level, or a row count, from it."""
    lone = [row.cells[0] for row in rows if len(row.cells) == 1 and parts(row.cells[0])]
    if decimal != "comma" and any(map(ONE_OR_TWO_NUMBERS.fullmatch, lone)):
        return True
    is_counted = all(text.startswith(f"{count},") and "." in text for count, text in enumerate(lone, 1))
    return not decimal and len(lone) > 1 and is_counted


def _start_by_numbers(rows: list[Row], is_spaced: bool, schema: Schema, choices: Choices) -> DataStart:
    """Start at the first row of numbers. The row above gives the headings, if it has as many cells."""
    counts = [0 if row.comment else _count_numbers(row) for row in rows]
    data = [n for n, count in enumerate(counts) if count >= schema.least_numbers]
    if keys := _chosen_positions(choices, schema.keys):
        data = [n for n in data if _has_number_at(rows[n], keys, is_spaced=False)] or data
    if not data:
        return DataStart([], MAX_ROWS + 1)
    stop = data[0]
    if is_spaced and not parts(rows[stop].cells[0]):  # a title may have a number among its words
        stop = next(n for n in data if len(rows[n].cells) == len(rows[data[-1]].cells))
    while stop and not rows[stop - 1].comment and _is_mistyped(rows[stop - 1], rows[stop]):
        stop -= 1
    width = len(rows[stop].cells)
    above = rows[stop - 1] if stop else None
    if above and len(above.cells) == width and (width > 1 or not above.comment):
        return DataStart(above.cells, stop)
    return DataStart([""] * width, stop)


def _is_mistyped(row: Row, below: Row) -> bool:
    """Whether a row is data with a typing error: it starts with a digit where the next has a number."""
    return len(row.cells) == len(below.cells) and row.cells[0][:1].isdigit() and bool(parts(below.cells[0]))


def _chosen_positions(choices: Choices, roles: Iterable[str]) -> list[int]:
    """The positions of the columns that were chosen by number for these roles."""
    numbers = (re.fullmatch(r"([1-9][0-9]{0,5})([:,@(\[ ].*)?", choices.get(role, "")) for role in roles)
    return [int(number[1]) - 1 for number in numbers if number]
