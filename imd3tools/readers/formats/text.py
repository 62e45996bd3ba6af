"""Decode text files, and split their lines into cells."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import islice

from imd3tools.readers.formats.rows import COMMENT, MAX_ROWS, Parse, Row, stripped_row
from imd3tools.readers.messages import Notes, RowError, setting

SEPARATORS = "\t;|,"
MAX_LINE = 3_000_000  # characters; room for the largest plan as a list on one line
MAX_SPACED_LINE = 10_000
ROWS_COMPARED = 5
UTF_16_ZEROS = 0.2  # Latin letters in UTF-16 are half zero bytes; other text has none
# The "surrogateescape" handler marks each byte that is not UTF-8 by adding 0xDC00 to it.
STRAYS_AS_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
DOS_END_OF_FILE = "\x1a"

UNIT = r"[kmg]?(?:hz|bd|baud|sym/s|sps|s/s)|thz|db[^\W\d]*|[kmnuµμ]?w|deg(?:rees?)?|rad(?:ians?)?|%|°"
# A quoted text, or a word with any bracket or unit that follows it.
WORD = rf'"(?:[^"]|"")*"|\S+(?:\s+(?:\([^()]*\)|\[[^][]*\]|(?:in\s+|/\s+)?(?:{UNIT}))(?!\S))*'
# The first word of a heading of two, such as "symbol rate".
PHRASE = (
    r"(?:(?:carrier|channel|cent(?:er|re)|input|output|signal|symbol|roll|receive|power|phase|[rt]x|rf|(?:up|down)link)\s+"
    r"(?=name|freq|level|power|rate|off|only|shift))?"
)
# The pattern of one cell, for each way of splitting space-separated text.
SPACED = {"columns": r"\S+(?: \S+)*", "phrases": f"{PHRASE}(?:{WORD})", "words": WORD}
SPLIT_AT_EACH_SPACE = "phrases", "words"
INLINE_COMMENT = re.compile(r"\s#\s.*")


def decoded(content: bytes, encoding: str | None, notes: Notes) -> str:
    """The text in `encoding`; by default in the Unicode encoding detected, or else in Windows-1252."""
    name = encoding or _wide_encoding(content)
    try:
        text = content.decode(name or "utf-8")
    except LookupError:
        raise ValueError(f"there is no text encoding {name!r}") from None
    except UnicodeError:
        if name:
            raise ValueError(f"this is not {name} text: save it as UTF-8, or give --encoding") from None
        text = _legacy_text(content)
        warning = "what is not UTF-8 in it was read as Windows-1252; if names look wrong, give {encoding}"
        notes.add("not_utf_8", warning, encoding=setting("--encoding"))
    if "\0" in text:
        raise ValueError("this is neither text nor xlsx: save it as CSV")
    return text.lstrip("\ufeff").rstrip(DOS_END_OF_FILE)


def _legacy_text(content: bytes) -> str:
    """Windows-1252; or UTF-8 with a few stray bytes of it, as when one line was pasted from an older file."""
    text = content.decode("utf-8", errors="surrogateescape")
    beyond_ascii = re.sub("[\0-\x7f]+", "", text)
    if 2 * sum(ord(character) in STRAYS_AS_WINDOWS for character in beyond_ascii) >= len(beyond_ascii):
        return content.decode("cp1252", errors="replace")
    return text.translate(STRAYS_AS_WINDOWS)


def _wide_encoding(content: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte-order mark or the zero bytes show it."""
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):  # one starts as UTF-16's does
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if content.count(0) <= UTF_16_ZEROS * len(content):
        return None
    zeros_follow = content[1::2].count(0) > content[::2].count(0)
    return "utf-16-le" if zeros_follow else "utf-16-be"


def text_lines(text: str) -> list[str]:
    lines = list(islice(io.StringIO(text, newline=None), MAX_ROWS + 1))
    if len(lines) > MAX_ROWS:
        raise ValueError(f"the file has too many rows; the limit is {MAX_ROWS:,}")
    if max(map(len, lines), default=0) > MAX_LINE:
        raise ValueError(f"a row is longer than the limit of {MAX_LINE:,} characters")
    return lines


def text_parses(lines: list[str]) -> list[Parse]:
    """A parse for each separator, and then one for each way of splitting at spaces."""
    parses = [Parse(mark, partial(_delimited, lines, mark)) for mark in SEPARATORS]
    for name, cell in SPACED.items():
        parses.append(Parse(name, partial(_spaced, lines, re.compile(cell, re.I)), is_spaced=True))
    return parses


def _delimited(lines: list[str], separator: str) -> Iterator[Row]:
    resume = 0  # the first line after a multi-line quoted cell
    for start, line in enumerate(lines):
        if start < resume:
            continue
        comment = COMMENT.match(line)
        if comment and separator == "\t" and _heads_row_numbers(lines, start):
            comment = None
        if comment:
            cells, _ = _quoted_cells([line[comment.end() :]], separator, start)
        elif '"' in line:
            cells, taken = _quoted_cells(map(lines.__getitem__, range(start, len(lines))), separator, start)
            resume = start + taken
            if taken > 1 and "".join(lines[start:resume]).count('"') % 2:
                raise RowError(start + 1, "a quotation mark is never closed")
        else:
            cells = line.split(separator)
        if row := stripped_row(start + 1, cells, comment is not None):
            yield row


def _heads_row_numbers(lines: list[str], start: int) -> bool:
    """Whether a line starts with a cell "#", which has a column below it, and not with a comment's mark."""
    if not lines[start].startswith("#\t"):
        return False
    below = [line for line in lines[start + 1 : start + 1 + ROWS_COMPARED] if line[0] != "#"]
    tabs = lines[start].rstrip().count("\t")
    return any(re.match(r"\d{1,4}\t", line) and line.rstrip().count("\t") == tabs for line in below)


def _quoted_cells(lines: Iterable[str], separator: str, start: int) -> tuple[list[str], int]:
    """The cells of the first row in `lines`, and how many lines it takes."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    try:
        return next(reader, []), reader.line_num
    except csv.Error:
        raise RowError(start + 1, "a cell is too long, or a quotation mark is not closed") from None


def _spaced(lines: list[str], cell: re.Pattern[str]) -> Iterator[Row]:
    for number, line in enumerate(lines, 1):
        if len(line) > MAX_SPACED_LINE:
            raise RowError(number, "it is too long")
        comment = COMMENT.match(line)
        content = line[comment.end() :] if comment else line
        cells = [_unquoted(text) for text in cell.findall(INLINE_COMMENT.sub("", content))]
        if row := stripped_row(number, cells, bool(comment)):
            yield row


def _unquoted(cell: str) -> str:
    return cell[1:-1].replace('""', '"') if cell[0] == cell[-1] == '"' else cell
