"""Collect warnings, place errors, and quote cells and options for messages."""

import re
from collections.abc import Collection, Sequence

from imd3lib.support.checks import choice
from imd3lib.support.words import abridged

LONGEST_SHOWN = 40  # characters of a heading or a cell in a message
MOST_LISTED = 12
MOST_ROWS_LISTED = 5
NOT_PORTABLE = re.compile(r'["$`\\\0-\x1f]|!(?!=)|%(?=\w+%)')  # within double quotes, in sh or in cmd.exe


class RowError(ValueError):
    """An error in one row of a file, and perhaps in one column of it."""

    def __init__(self, row: int, problem: str, column: object = None) -> None:
        super().__init__(
            f"row {row}: {problem}" if column is None else f"row {row}, column {column}: {problem}"
        )
        self.row = row


class Notes:
    """The warnings about one file, with one sentence for each kind.

    >>> notes = Notes()
    >>> for row in 4, 6, 7:
    ...     notes.add_row("row {} is a total", row)
    >>> notes.sentences()
    ['row 4 is a total; likewise rows 6, 7']
    """

    def __init__(self) -> None:
        self._kinds: dict[str, tuple[str, dict[int, None]]] = {}

    def add(self, sentence: str) -> None:
        self._kinds.setdefault(sentence, (sentence, {}))

    def add_row(self, template: str, row: int, *details: str) -> None:
        """The first row and its details fill the template. Later rows are listed after that sentence."""
        self._kinds.setdefault(template, (template.format(row, *details), {}))[1][row] = None

    def sentences(self) -> list[str]:
        return [_with_rows(sentence, list(rows)[1:]) for sentence, rows in self._kinds.values()]


def _with_rows(sentence: str, rows: list[int]) -> str:
    noun = "row" if len(rows) == 1 else "rows"
    return f"{sentence}; likewise {noun} {abridged(rows, MOST_ROWS_LISTED)}" if rows else sentence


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


def named(typed: str, kind: str, names: Collection[str]) -> str:
    """The one of `names` that was typed: exactly, in another letter case, or in its portable form."""
    alike = [name for name in names if portable(name).casefold() == typed.casefold()]
    return alike[0] if alike and typed not in names else choice(typed, kind, names)


def listed(items: Sequence[object]) -> str:
    return abridged(items, MOST_LISTED)
