"""Warnings as data. Each has a kind and fields, and becomes words once, for the reader at hand."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from imd3lib.support.words import abridged

NAMED = 3  # victims in a sentence


@dataclass(frozen=True)
class Setting:
    """Something that the user sets: as Python and the notebooks spell it, and as the command line does."""

    in_python: str
    as_option: str


WINDOW = Setting("window_hz", "--window")
POWER = Setting("power_dbm", "--power")


class Listing(tuple[object, ...]):
    """A field of several values, which a sentence gives with commas between them."""

    def __str__(self) -> str:
        return ", ".join(map(str, self))


class Names(tuple[str, ...]):
    """A field that holds every name, of which a sentence quotes the first few.

    >>> Notice("hit", "{carriers} are hit", carriers=Names("ABCDE"))
    "'A', 'B', 'C' and 2 more are hit"
    """

    def __str__(self) -> str:
        return abridged(list(map(repr, self)), NAMED)


class Notice(str):
    """A warning. As a string, it is worded for Python; its `kind` and `fields` are for programs.

    The `template` is filled as by `str.format`. Whatever came from the user goes in a field, and so does
    each `Setting`, and any other Notice that is a part of this one. An error that names a setting is
    raised as `ValueError(Notice(…))`.

    >>> gain = Setting("gain_db", "--gain")
    >>> notice = Notice("no_gain", "give {gain} for the {plane}", gain=gain, plane="output")
    >>> notice, notice.for_command_line(), notice.kind
    ('give gain_db for the output', 'give --gain for the output', 'no_gain')
    """

    kind: str
    template: str
    fields: Mapping[str, Any]

    def __new__(cls, kind: str, template: str, /, **fields: Any) -> Self:
        words = {name: f.in_python if isinstance(f, Setting) else f for name, f in fields.items()}
        notice = super().__new__(cls, template.format(**words))
        notice.kind, notice.template, notice.fields = kind, template, fields
        return notice

    def __getnewargs_ex__(self) -> tuple[tuple[str, str], dict[str, Any]]:
        return (self.kind, self.template), dict(self.fields)

    def for_command_line(self) -> str:
        return self.template.format(**{name: for_command_line(f) for name, f in self.fields.items()})


def for_command_line(value: Any) -> Any:
    """A Notice or a Setting in the command line's words. Anything else, such as a user's own text, stays."""
    if isinstance(value, Setting):
        return value.as_option
    return value.for_command_line() if isinstance(value, Notice) else value


def kind_of(warning: str) -> str:
    """The kind of a warning. A program may give a plan or a curve warnings of its own, as plain text."""
    return warning.kind if isinstance(warning, Notice) else "other"
