"""Collect warnings, place errors, and quote cells and options for messages."""

import re
from collections.abc import Collection, Sequence

from imd3lib.support.checks import choice
from imd3lib.support.words import abridged
from imd3tools.support.notices import Notice, Setting

LONGEST_SHOWN = 40  # characters of a heading or a cell in a message
MOST_LISTED = 12
MOST_ROWS_LISTED = 5
TAKEN_AS_TITLE = "row {row} ({text}) was taken as a title, and left out"
LACKS_KEY = "row {row} ({text}) has no {key} and was left out"
# The arguments that are not named as their options are.
ARGUMENTS = {"--column": "columns", "--power": "power_dbm", "--curve-sheet": "sheet"}
NOT_PORTABLE = re.compile(r'["$`\\\0-\x1f]|!(?!=)|%(?=\w+%)')  # within double quotes, in sh or in cmd.exe


class RowError(ValueError):
    """An error in one row of a file, and perhaps in one column of it."""

    def __init__(self, row: int, problem: str, column: object = None) -> None:
        super().__init__(
            f"row {row}: {problem}" if column is None else f"row {row}, column {column}: {problem}"
        )
        self.row = row


class Notes:
    """The warnings about one file. Those that differ only in their row become one.

    >>> notes = Notes()
    >>> for row in 4, 6, 7:
    ...     notes.add_row("total", "row {row} is a total", row)
    >>> notes.notices("plan.csv")
    ['plan.csv: row 4 is a total; likewise rows 6, 7']
    """

    def __init__(self) -> None:
        self._found: dict[str, tuple[Notice, dict[int, None]]] = {}

    def add(self, kind: str, template: str, /, **fields: object) -> None:
        """A `Notice`, unless the same has been added."""
        notice = Notice(kind, template, **fields)
        self._found.setdefault(notice, (notice, {}))

    def not_applied(self, given: Setting, reason: str) -> None:
        self.add("not_applied", "{setting} was not applied, since {reason}", setting=given, reason=reason)

    def add_row(self, kind: str, template: str, row: int, /, **fields: object) -> None:
        """The first row and its fields fill the template. Later rows are listed after that sentence."""
        if template not in self._found:
            self._found[template] = Notice(kind, template, row=row, **fields), {}
        self._found[template][1][row] = None

    def rows_of(self, *kinds: str) -> set[int]:
        """The rows that have a warning of one of these kinds."""
        return {row for first, rows in self._found.values() if first.kind in kinds for row in rows}

    def notices(self, file: str = "") -> list[str]:
        found: list[str] = []
        for first, rows in self._found.values():
            template = "{file}: " + first.template if file else first.template
            fields = {**first.fields, "file": file}
            if later := list(rows)[1:]:
                template += "; likewise row {likewise}" if len(later) == 1 else "; likewise rows {likewise}"
                fields["likewise"] = abridged(later, MOST_ROWS_LISTED)
            found.append(Notice(first.kind, template, **fields))
        return found


def quoted(text: str) -> str:
    """Text from a file, for a message: on one line, truncated, and in quotation marks."""
    text = " ".join(text[: 2 * LONGEST_SHOWN].split())
    return repr(text if len(text) <= LONGEST_SHOWN else text[: LONGEST_SHOWN - 3] + "...")


def portable(text: str) -> str:
    """The text with a ? for each character that cannot be quoted alike in sh and in cmd.exe."""
    return NOT_PORTABLE.sub("?", text)


def option(flag: str, value: str) -> str:
    """An option as it can be typed in sh and in cmd.exe.

    >>> print(option("--where", "Band=A"), option("--where", "f (MHz)!=900"), option("--sheet", "-$5"))
    --where Band=A --where "f (MHz)!=900" --sheet="-?5"
    """
    typed = value if re.fullmatch(r"[\w=:./+-]+", value, re.ASCII) else f'"{portable(value)}"'
    return f"{flag}={typed}" if value.startswith("-") else f"{flag} {typed}"


def setting(flag: str, *values: str) -> Setting:
    """An option of the readers, with any values, as Python and the command line each spell it.

    >>> setting("--column", "level=2"), setting("--swap-tx-rx").in_python
    (Setting(in_python="columns=['level=2']", as_option='--column level=2'), 'swap_tx_rx')
    """
    argument = ARGUMENTS.get(flag, flag.removeprefix("--").replace("-", "_"))
    if not values:
        return Setting(argument, flag)
    given = list(values) if flag == "--column" else values[0]
    return Setting(f"{argument}={given!r}", " ".join(option(flag, value) for value in values))


def named(typed: str, kind: str, names: Collection[str]) -> str:
    """The one of `names` that was typed: exactly, in another letter case, or in its portable form."""
    alike = [name for name in names if portable(name).casefold() == typed.casefold()]
    return alike[0] if alike and typed not in names else choice(typed, kind, names)


def listed(items: Sequence[object]) -> str:
    return abridged(items, MOST_LISTED)
