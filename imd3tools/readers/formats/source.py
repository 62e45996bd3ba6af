"""Open a path, a stream or a DataFrame, and pass it to the parser for its format."""

import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO, Any, NamedTuple, Protocol, runtime_checkable

from imd3tools.readers.formats.rows import CELLS, MAX_ROWS, Parse, cell_text, stripped_row
from imd3tools.readers.formats.text import decoded, text_lines, text_parses
from imd3tools.readers.formats.unsupported import refuse_binary, refuse_markup
from imd3tools.readers.formats.workbook import OLE_SIGNATURE, ZIP_SIGNATURE, workbook_parses
from imd3tools.readers.messages import Notes, RowError, setting

MAX_BYTES = 30_000_000
STANDARD_INPUT = "-"


@runtime_checkable
class Frame(Protocol):
    """The part of a pandas DataFrame that is used, so that pandas need not be installed."""

    index: Any
    items: Any
    itertuples: Any


Source = str | os.PathLike[str] | IO[str] | IO[bytes] | Frame


class Opened(NamedTuple):
    name: str
    parses: Iterable[Parse]  # the most usual first
    lines: list[str]  # if it is text
    notes: Notes


def open_source(source: Source, encoding: str | None, sheet: str | None) -> Opened:
    """Read a source, and offer the ways to split it into rows."""
    name = source_name(source)
    notes = Notes()
    if isinstance(source, Frame):
        return Opened(name, [_frame_parse(source)], [], notes)
    content = _content(source)
    if len(content) > MAX_BYTES:
        raise ValueError(f"the file is larger than the limit of {MAX_BYTES // 10**6} MB")
    if isinstance(content, str):
        content, encoding = content.encode(errors="replace"), "utf-8"
    if content.startswith((ZIP_SIGNATURE, OLE_SIGNATURE)):
        if encoding:
            notes.not_applied(setting("--encoding"), "this is a workbook")
        return Opened(name, workbook_parses(content, sheet), [], notes)
    if sheet:
        warning = "sheet {sheet!r} was asked for, but this is text, which has no sheets"
        notes.add("not_applied", warning, sheet=sheet)
    refuse_binary(content)
    text = decoded(content, encoding, notes)
    refuse_markup(text, name)
    lines = text_lines(text)
    return Opened(name, text_parses(lines), lines, notes)


def source_name(source: Source) -> str:
    """The name of a source, for messages."""
    if isinstance(source, Frame):
        return "the DataFrame"
    if source == STANDARD_INPUT:
        return "standard input"
    is_path = isinstance(source, str | os.PathLike)
    return str(source if is_path else getattr(source, "name", "the input"))


@contextmanager
def errors_prefixed(name: str) -> Iterator[None]:
    """Prefix the source's name to any ValueError raised in the block."""
    try:
        yield
    except ValueError as error:
        punctuation = "," if isinstance(error, RowError) else ":"
        raise ValueError(f"{name}{punctuation} {error}") from None


def _content(source: object) -> bytes | str:
    """All of the source, or just enough to show that it is too large."""
    if isinstance(source, str) and source == STANDARD_INPUT:
        source = getattr(sys.stdin, "buffer", sys.stdin)
    if isinstance(source, str | os.PathLike):
        with open(source, "rb") as stream:
            return stream.read(MAX_BYTES + 1)
    if not hasattr(source, "read"):
        raise ValueError(f"give a path, an open file or a DataFrame, not a {type(source).__name__}")
    content: bytes | str = source.read(MAX_BYTES + 1)
    return content


def _frame_parse(frame: Frame) -> Parse:
    """Rows are numbered from 0, as `iloc` counts them. An index of names or frequencies is a column too."""
    if len(frame.index) > MAX_ROWS:
        raise ValueError(f"there are {len(frame.index):,} rows; the limit is {MAX_ROWS:,}")
    columns = list(frame.items())
    if frame.index.name is not None or frame.index.inferred_type == "string":
        columns.append((frame.index.name or "id", frame.index.to_series()))
    texts = [
        ["" if missing else cell_text(value) for value, missing in zip(column, column.isna(), strict=True)]
        for _, column in columns
    ]
    rows = [stripped_row(number, list(cells)) for number, cells in enumerate(zip(*texts, strict=True))]
    if not all(isinstance(heading, int) for heading, _ in columns):
        rows.insert(0, stripped_row(-1, [str(heading) for heading, _ in columns]))
    return Parse(CELLS, lambda: filter(None, rows))
