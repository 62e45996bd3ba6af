"""Recognise formats that hold numbers but are not tables, and refuse them by name."""

import re
from itertools import pairwise

from imd3tools.readers.formats.rows import COMMENT

SAVE_AS_CSV = "save the rows as CSV, or paste them into a spreadsheet"
OPENING = 4000  # characters that are searched for a format's signature
SIGNATURES = {
    b"%PDF-": "a PDF document",
    b"{\\rtf": "a rich-text document",
    b"\x1f\x8b": "a gzip archive",
    b"SQLite format 3": "an SQLite database",
    b"MATLAB 5": "a MATLAB data file",
}
DECLARATION = re.compile(r"<(\?xml|!doctype|!--)", re.I)
TAG = re.compile(r"<[A-Za-z][\w:.-]*[\s/>]")
HTML = re.compile(r"<(!doctype html|html|body|table|div)\b", re.I)
PROJECT_FILES = {  # what to export instead, and a pattern in the project's XML or at the end of its name
    "Wireless Workbench, export the coordination report": r"<show\b|appl_version=|\.(shw|cws|inv)$",
    "Wireless Systems Manager, export the list of frequencies": r"<(!DOCTYPE )?WSM\b|\.wsm$",
}
JSON = re.compile(r'\{\s*["}]|\[\s*+([{\["]|[-+\d.eE,\s]*+(\](?! *\w)|$))')
TOUCHSTONE = re.compile(r"^[ \t]*#[ \t]*[kmg]?hz[ \t]+[syzhg][ \t]+(ma|db|ri)\b", re.I | re.M)
SECTION = re.compile(r"\[.*\]|---|[{}];?|-\s.*")  # of an INI file, or the punctuation of YAML
KEY_VALUE = re.compile(r"(\w[\w .()\[\]-]{0,60})[=:]\s*(.*)")
SETTING = re.compile(
    r"\b((start|stop|cent(er|re)) ?freq\w*|span|rbw|vbw|band ?width|(symbol|sample|baud) ?rate|sweep ?time"
    r"|ref(erence)? ?level|points|date|version)\b"
    r"|^(freq\w*|gain|level|power|mode|port|time ?out|squelch|attenuation|offset|step|rate|count)\W*$",
    re.I,
)
LINES_SEARCHED = 2000


class KeyValueFile(ValueError):
    """The lines are like settings. They may still be a list, such as "Ch1: 147.075"."""


def refuse_binary(content: bytes) -> None:
    for signature, name in SIGNATURES.items():
        if content.startswith(signature):
            raise ValueError(f"this is {name}, not a table: {SAVE_AS_CSV}")


def refuse_markup(text: str, name: str) -> None:
    """Refuse XML, HTML, JSON and Touchstone files. `name` is the file's."""
    text = text.strip()
    opening = text[:OPENING]
    has_tags = TAG.match(opening) and ("</" in opening or "/>" in opening)
    if DECLARATION.match(opening) or (has_tags and (text.endswith(">") or re.search(r">\s*<", opening))):
        for export, pattern in PROJECT_FILES.items():
            if re.search(pattern, opening + name.lower()):
                raise ValueError(f"this is XML, not a table: in {export} as CSV, and give that file")
        raise ValueError(f"this is {'HTML' if HTML.search(opening) else 'XML'}, not a table: {SAVE_AS_CSV}")
    if JSON.match(text):
        raise ValueError(f"this is JSON, not a table: {SAVE_AS_CSV}")
    if TOUCHSTONE.search(opening):
        raise ValueError("this is a Touchstone file of S-parameters, not a table of carriers or of levels")


def refuse_key_values(lines: list[str]) -> None:
    """Refuse a file of settings, such as INI, TOML or YAML. Settings above a table are not one."""
    lines = [line.strip() for line in lines[:LINES_SEARCHED]]
    lines = [line for line in lines if line and not COMMENT.match(line) and not line.startswith(";")]
    pairs = [KEY_VALUE.fullmatch(line) for line in lines]
    are_settings = [bool(pair or SECTION.fullmatch(line)) for pair, line in zip(pairs, lines, strict=True)]
    has_table = any(not first and not second for first, second in pairwise(are_settings))
    if has_table or (not any(pair and pair[2] for pair in pairs) and not any(map(SECTION.fullmatch, lines))):
        return
    if 2 * sum(are_settings) > len(lines):
        raise KeyValueFile(f"this is a key-value file, not a table: {SAVE_AS_CSV}")


def is_setting(name: str) -> bool:
    """Whether this names a setting of an instrument or a program, and not a carrier."""
    return bool(SETTING.search(name.replace("_", " ")))
