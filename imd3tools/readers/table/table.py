"""A table: its rows, its columns and their roles."""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from enum import IntEnum
from pathlib import Path
from typing import TypeVar

from imd3tools.model.units import parts
from imd3tools.readers.formats.rows import COMMENT, EMPTY, Parse, Row, refuse_unreadable
from imd3tools.readers.messages import (
    LONGEST_SHOWN,
    MOST_LISTED,
    Notes,
    RowError,
    listed,
    option,
    portable,
    quoted,
    setting,
)


class Rank(IntEnum):
    """The priority of a column for its role. The lowest value wins."""

    CHOSEN = 0  # with --column
    DIALECT = 1
    EXACT = 2  # the heading is the role's name
    NAMED = 3  # the heading holds the role's name
    UNIT = 4  # only the unit suggests the role
    WEAK = 5
    HIDDEN = 100  # in a workbook


RankedRole = tuple[str, int]
NO_ROLE: RankedRole = "", Rank.WEAK
NO_COLUMN = "", "none"  # as in --column bandwidth=none
MEANINGS = {"rx": "receive frequency", "offset": "duplex offset"}
Value = TypeVar("Value")


@dataclass(eq=False)
class Column:
    position: int
    heading: str
    words: str
    unit: str
    unknown_unit: str
    role: str = ""
    rank: int = Rank.WEAK
    units_read: dict[str, str] = field(default_factory=dict)  # each unit, and how a description names it

    def assign(self, role: str, rank: int) -> None:
        self.role = role
        self.rank = rank

    def __str__(self) -> str:
        """Its number, and its heading if it has one."""
        return f"{self.position + 1} ({quoted(self.heading)})" if self.heading else str(self.position + 1)


@dataclass
class Table:
    """`rows` are those below the headings, comments included; `above` holds the rest.

    Several `columns` may be assigned one role. `resolve_roles` then puts one for each role in `used`.
    """

    name: str  # of the source
    parse: Parse
    above: list[Row]
    rows: list[Row]
    columns: list[Column]
    is_headed: bool  # a heading was recognised
    decimal: str | None
    notes: Notes
    dialect: str = ""
    conditions: list[str] = field(default_factory=list)  # that selected the rows
    used: dict[str, Column] = field(default_factory=dict)
    declined: list[str] = field(default_factory=list)  # the role of each --column ROLE=none

    @property
    def unused(self) -> list[Column]:
        return [column for column in self.columns if column not in self.used.values()]

    def candidates(self, *roles: str) -> list[Column]:
        """The columns assigned any of these roles, best rank first."""
        return sorted((column for column in self.columns if column.role in roles), key=lambda c: c.rank)

    def unassign(self, *roles: str) -> None:
        for column in self.candidates(*roles):
            column.role = ""

    def resolve_roles(self) -> None:
        """Fill `used` with the best-ranked column for each role, and refuse a tie."""
        for role in dict.fromkeys(column.role for column in self.columns if column.role):
            columns = self.candidates(role)
            tied = [column for column in columns if column.rank == columns[0].rank]
            if len(tied) > 1 and role != "name":
                choices = " or ".join(self.column_option(role, column) for column in tied[:MOST_LISTED])
                raise ValueError(f"columns {tied[0]} and {tied[1]} may both be the {role}: give {choices}")
            self.used[role] = columns[0]
        for column in self.used.values() if self.parse.sheet else ():
            refuse_unreadable(self.texts_of(column))

    def cell(self, row: Row, role: str) -> str:
        return row.cell(self.used[role].position) if role in self.used else ""

    def texts_of(self, column: Column) -> list[str]:
        """The column's cell in each row; empty for a comment."""
        at = column.position
        return [row.cells[at] if at < len(row.cells) and not row.comment else "" for row in self.rows]

    def texts(self, role: str) -> list[str]:
        return self.texts_of(self.used[role]) if role in self.used else [""] * len(self.rows)

    def entries(self, column: Column) -> list[str]:
        """The distinct non-empty cells of a column, in order of appearance."""
        texts = dict.fromkeys(self.texts_of(column))
        return [text for text in texts if text.casefold() not in EMPTY and text != column.heading]

    def values(
        self, role: str, convert: Callable[[str], Value], texts: list[str] | None = None
    ) -> list[Value | None]:
        """Apply `convert` to the role's cell in each row, or to `texts`. An empty cell gives None."""
        texts = texts or self.texts(role)
        converted: dict[str, Value | None] = dict.fromkeys(texts)
        for text in converted:
            if text.casefold() not in EMPTY:
                try:
                    converted[text] = convert(text)
                except ValueError as error:
                    raise self.error(self.rows[texts.index(text)], role, str(error)) from None
        return [converted[text] for text in texts]

    def note_cells(self, kind: str, role: str, texts: Collection[str], remark: str) -> None:
        """Warn once of all the rows whose cell for this role is among `texts`."""
        for row in self.rows if texts else ():
            if (text := self.cell(row, role)) in texts:
                self.notes.add_row(kind, "row {row}: {text} " + remark, row.number, text=quoted(text))

    def error(self, row: Row, role: str, problem: str) -> RowError:
        """An error that names the row, and the role's column if there is one."""
        return RowError(row.number, problem, self.used.get(role))

    def check_width(self, row: Row) -> None:
        """Refuse cells beyond the last heading, unless they are text that no comma can have split off."""
        extra = row.cells[len(self.columns) :]
        if any(map(parts, extra)) or (extra and self.parse.delimiter == "," and not COMMENT.match(extra[-1])):
            advice = "quote any cell that holds the separator, or add the missing heading"
            raise RowError(row.number, f"there are more cells than headings; {advice}", len(self.columns) + 1)

    def _reference(self, column: Column) -> str:
        """How an option names this column: by its heading if that is plain and unique, else by its number."""
        heading = column.heading
        is_plain = re.fullmatch(r"[^\W\d][^=]*", heading) and heading.isprintable()
        is_unique = sum(other.heading.casefold() == heading.casefold() for other in self.columns) == 1
        is_typable = heading == portable(heading)[:LONGEST_SHOWN] and heading.casefold() not in NO_COLUMN
        return heading if is_plain and is_unique and is_typable else str(column.position + 1)

    def column_option(self, role: str, column: Column, unit: str = "") -> str:
        """The `--column` option that assigns this role to this column, quoted for a shell."""
        return option("--column", self._choice(role, column) + (f":{unit}" if unit else ""))

    def _choice(self, role: str, column: Column) -> str:
        return f"{role.replace(' ', '-')}={self._reference(column)}"

    def where_option(self, column: Column, value: str, operator: str = "=") -> str:
        """The `--where` option that selects rows by their value in this column, quoted for a shell."""
        return option("--where", self._reference(column) + operator + value)

    def note_unused(self, guess: Callable[["Table", Column], str]) -> tuple[str, ...]:
        """Name the unused columns for which there is a likely role, and warn with the option to use them."""
        roles = {c: role for c in self.unused if (role := guess(self, c)) and role not in self.declined}
        for role in dict.fromkeys(roles.values()):
            first, *others = (column for column in roles if roles[column] == role)
            warning = "column {column} was not used: if it is the {role}, give {choice}"
            self.notes.add(
                "unused_column",
                warning + "; likewise {others}" if others else warning,
                column=str(first),
                role=MEANINGS.get(role, role),
                choice=setting("--column", self._choice(role, first)),
                others=listed(others),
            )
        return tuple(map(str, roles))

    def warnings(self) -> list[str]:
        """All the warnings, with the file's name. Call it once, when the rows are final."""
        for row in self.rows if self.parse.hidden_rows else ():
            if row.number in self.parse.hidden_rows:
                self.notes.add_row("hidden_row", "row {row} is hidden, but was read", row.number)
        for column in self.used.values():
            if column.rank != Rank.CHOSEN and any(column.position in c for c in self.parse.hidden_columns):
                self.notes.add("hidden_column", "column {column} is hidden, but was read", column=str(column))
        return self.notes.notices(Path(self.name).name)

    def description(self) -> str:
        """One sentence that says which columns, units and rows were used."""
        sheet = f", sheet {quoted(self.parse.sheet)}" if self.parse.sheet else ""
        rows = f"; only rows with {' and '.join(self.conditions)}" if self.conditions else ""
        return f"Read {Path(self.name).name}{sheet}{self.columns_read()}{rows}."

    def columns_read(self) -> str:
        """The part of the description that says how the file was read."""
        dialect = f" as {self.dialect}" if self.dialect else ""
        used = []
        for role, column in sorted(self.used.items(), key=lambda item: item[1].position):
            place = quoted(column.heading) if column.heading else f"column {column.position + 1}"
            units = " and ".join(filter(None, column.units_read.values()))
            used.append(f"{role} from {place} in {units}" if units else f"{role} from {place}")
        return f"{dialect}: {', '.join(used)}"
