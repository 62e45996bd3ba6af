"""Parse and apply `--column` and `--where`."""

import re
from collections.abc import Collection, Iterable, Mapping
from typing import NamedTuple

from imd3lib.support.checks import choice
from imd3tools.model.units import HERTZ, scaled, spelled
from imd3tools.readers.formats.text import UNIT
from imd3tools.readers.messages import listed, portable, quoted, setting
from imd3tools.readers.table.headings import BRACKET, LONGEST_HEADING, parse_heading
from imd3tools.readers.table.quantities import cell_quantity, same_unit
from imd3tools.readers.table.table import NO_COLUMN, Column, Rank, Table

Assignments = str | Iterable[str] | Mapping[str, object] | None
Choices = dict[str, str]  # for each role, its column as typed: a heading or a number, perhaps with a unit
WITH_UNIT = re.compile(rf"(.+?)\s*[:,@(\[ ]\s*({UNIT})[)\]]?", re.IGNORECASE)
ALIASES = {"freq": "frequency", "tx": "frequency", "power": "level", "pin": "input", "pout": "output"}


class Condition(NamedTuple):
    column: str
    value: str
    is_negated: bool = False

    def __str__(self) -> str:
        return f"{self.column}{'!=' if self.is_negated else '='}{self.value}"


def parse_choices(columns: Assignments, roles: Collection[str]) -> Choices:
    """The `--column` options, by role.

    >>> parse_choices(["Frequency=Freq", "symbol_rate=3:MBd"], ["frequency", "symbol rate"])
    {'frequency': 'Freq', 'symbol rate': '3:MBd'}
    """
    by_letters = {_letters(role): role for role in roles}
    by_letters |= {alias: role for alias, role in ALIASES.items() if role in roles}
    choices: Choices = {}
    for typed, column in _pairs(columns, "--column", "ROLE=HEADING, such as frequency=Freq or level=3:dBm"):
        role = by_letters.get(_letters(typed))
        role = role or choice(typed, "role for --column", [role.replace(" ", "-") for role in roles])
        if choices.setdefault(role, column) != column:
            raise ValueError(f"--column names two columns for the {role}: keep one")
    return choices


def parse_conditions(where: Assignments) -> list[Condition]:
    """The `--where` options.

    >>> parse_conditions("Skip != S")
    [Condition(column='Skip', value='S', is_negated=True)]
    """
    pairs = _pairs(where, "--where", "HEADING=VALUE, such as Band=A")
    return [Condition(column.rstrip("! "), value, column.endswith("!")) for column, value in pairs]


def _pairs(given: Assignments, flag: str, usage: str) -> list[tuple[str, str]]:
    """The two sides of each NAME=VALUE. A notebook's parameter may be one text, a list or a dict."""
    if isinstance(given, Mapping):
        return [(str(k).strip(), "" if v is None else str(v).strip()) for k, v in given.items()]
    if not given:
        return []
    pairs = []
    for text in given if isinstance(given, Iterable) and not isinstance(given, str) else [given]:
        if not isinstance(text, str) or not text.find("=") > 0:
            raise ValueError(f"{flag} takes {usage}; not {text!r:.60}")
        name, _, value = text.partition("=")
        pairs.append((name.strip(), value.strip()))
    return pairs


def _letters(text: str) -> str:
    return re.sub(r"[-_\s]", "", text.casefold())


def find_columns(columns: list[Column], typed: str) -> list[Column]:
    """The columns that `typed` names: by heading, by number, or by heading less its unit."""
    plain = typed.casefold().split()
    if exact := [column for column in columns if plain and column.heading.casefold().split() == plain]:
        return exact
    if re.fullmatch("[0-9]{1,6}", typed):
        return [column for column in columns if column.position + 1 == int(typed)]
    if parse_heading(typed).unit:
        return []
    return [column for column in columns if _letters(typed) in _short_names(column.heading) - {""}]


def _short_names(heading: str) -> set[str]:
    """A heading without its unit or its brackets, and its first line alone."""
    names = [heading.partition("\n")[0], BRACKET.sub("", heading[:LONGEST_HEADING])]
    if with_unit := WITH_UNIT.fullmatch(" ".join(heading[:LONGEST_HEADING].replace("_", " ").split())):
        names.append(with_unit[1])
    return set(map(_letters, names))


def chosen_columns(columns: list[Column], typed: str) -> tuple[list[Column], str]:
    """The columns that a choice names, and the unit that it gives them."""
    found = find_columns(columns, typed)
    with_unit = WITH_UNIT.fullmatch(typed)
    if found or not with_unit:
        return found, ""
    return find_columns(columns, with_unit[1]), with_unit[2]


def apply_choices(table: Table, choices: Choices) -> None:
    for role, typed in choices.items():
        if typed.casefold() in NO_COLUMN:
            table.declined.append(role)
            continue
        found, unit = chosen_columns(table.columns, typed)
        column = _single(table, found, typed)
        if column.rank == Rank.CHOSEN:
            raise ValueError(f"column {column} cannot be both the {column.role} and the {role}")
        stated = column.unit or column.unknown_unit
        if unit and stated and not same_unit(unit, stated):
            raise ValueError(f"column {column} is in {stated}, not {unit}; a unit is never overridden")
        column.unit = column.unit or unit
        column.assign(role, Rank.CHOSEN)


def _single(table: Table, found: list[Column], typed: str) -> Column:
    if not found:
        raise ValueError(f"there is no column {quoted(typed)}; the columns are {listed(table.columns)}")
    if len(found) > 1:
        raise ValueError(f"{quoted(typed)} fits columns {found[0]} and {found[1]}: give the column's number")
    return found[0]


def select_rows(table: Table, conditions: list[Condition]) -> None:
    """Keep the rows that meet the conditions. Several values for one column are alternatives."""
    alternatives: dict[tuple[Column, bool], list[Condition]] = {}
    for condition in conditions:
        column = _single(table, find_columns(table.columns, condition.column), condition.column)
        alternatives.setdefault((column, condition.is_negated), []).append(condition)
    for (column, is_negated), group in alternatives.items():
        cells: set[str] = set()
        for condition in group:
            equal = equal_cells(table, column, condition.value)
            if not equal:
                values = listed([quoted(text) for text in table.entries(column)]) or "nothing"
                problem = f"no row has {quoted(condition.value)} in column {column}, which holds {values}"
                if not is_negated:
                    raise ValueError(problem)
                warning = "{where} left nothing out, since {problem}"
                table.notes.add("not_applied", warning, where=setting("--where"), problem=problem)
            cells |= equal
        table.rows = [row for row in table.rows if (row.cell(column.position) in cells) != is_negated]
        table.conditions.append((" and " if is_negated else " or ").join(map(str, group)))


def equal_cells(table: Table, column: Column, value: str) -> set[str]:
    """The cells of a column that equal `value`: in any letter case, or as the same quantity."""
    wanted = cell_quantity(value, column)

    def is_equal(text: str) -> bool:
        if not (wanted and (found := cell_quantity(text, column))):
            return value.casefold() in (text.casefold(), portable(text).casefold())
        if spelled(wanted[1], HERTZ) and spelled(found[1], HERTZ):
            return scaled(*wanted, HERTZ) == scaled(*found, HERTZ)
        return wanted[0] == found[0] and wanted[1] in ("", found[1])

    return set(filter(is_equal, set(table.texts_of(column))))
