"""The text of a spreadsheet's cell. Formats are in Excel's notation, for every workbook.

A format may give a number a unit and a scale. It never changes the stored number's digits or its sign.
"""

import operator
import re

from imd3tools.model.units import BAUD, LEVELS, parts, spelled
from imd3tools.readers.formats.rows import UNREADABLE, cell_text

SECTION = re.compile(r'((?:"[^"]*"|[\\_*].|[^;])*);')
PLACEHOLDERS = r"((?:general|e[-+]|(?<=[0#?])/\d+|[0#?@.,/])+)"  # a fraction may state its denominator
# Placeholders; text, in quotation marks or as a currency; a colour, a condition or padding; or one character.
TOKEN = re.compile(PLACEHOLDERS + r'|"([^"]*)"|\[\$([^]-]*)[^]]*\]|\[[^]]*\]|[_*].|\\?(.)', re.I)
CONDITION = re.compile(r"\[([<>=]+)\s*([-+]?[\d.]+(?:e[-+]?\d+)?)\]", re.I)
SIGNS = {"<": operator.lt, "=": operator.eq, ">": operator.gt}
NOT_AS_STORED = f"{UNREADABLE}has a number format that changes its sign or its digits: clear the format"
MINUS = "-−–"
PADDING = " +()" + MINUS  # brackets are an accountant's minus


def displayed(value: object, number_format: str) -> str:
    """A cell's value with all its digits and its own sign, and with the scale and the text of its format.

    >>> displayed(0.35, "0%"), displayed(470125, '0.0, "MHz"'), displayed(20, '[<1]0.0" W";0" mW"')
    ('35 %', '470.125 MHz', '20 mW')
    """
    if number_format in ("", "General") or isinstance(value, bool) or not isinstance(value, int | float):
        return cell_text(value)
    sections = SECTION.findall(number_format + ";")[:3]
    if len(sections) > 1 and any(token[1] == "@" for token in TOKEN.finditer(sections[-1])):
        sections.pop()  # that one is for text
    place, section = _section(value, sections)
    texts, scaled = _applied(value, section)
    if len(texts) == 1:  # no digits are shown
        if texts[0].strip(PADDING):
            return NOT_AS_STORED if parts(texts[0]) else texts[0]
        return displayed(value, sections[0] if place else "")
    before, *between, after = texts
    ends = {text.strip()[at] for text in (before, after) if text.strip() for at in (0, -1)}
    has_minus = not ends.isdisjoint(MINUS)
    hides_minus = value < 0 and place and not (has_minus or "(" in ends)  # the first section adds its own
    unit = before.strip(PADDING) + after.strip(PADDING)
    if any(map(str.isalpha, before)) and not spelled(unit, BAUD | LEVELS):  # a name, such as "Mic "0
        return NOT_AS_STORED if "".join(between).strip() else before + cell_text(scaled) + after
    adds_digits = "".join(between).strip() or re.match(r"[.,]?\d|[.,]$", unit)
    if hides_minus or (value > 0 and has_minus) or adds_digits:
        return NOT_AS_STORED
    return f"{cell_text(scaled)} {unit}".strip()


def _applied(value: float, section: str) -> tuple[list[str], float]:
    """The texts before, between and after a section's placeholders, and the value on its scale."""
    texts = [""]
    scaled = float(value)
    for token in TOKEN.finditer(section):
        if token[1]:
            texts.append("")
            scaled /= 1000 ** len(re.findall(",(?!,*[0#?])", token[1]))  # for each trailing comma
        texts[-1] += token[2] or token[3] or token[4] or ""
        scaled *= 100 if token[0] == "%" else 1
    return texts, scaled


def _section(value: float, every_section: list[str]) -> tuple[int, str]:
    """The section that applies, and its place. By default they are for positive, negative and zero values."""
    *sections, last = every_section
    for place, section in enumerate(sections):
        default = ("<" if place else ">" if len(sections) > 1 else ">="), "0"
        signs, limit = next(iter(CONDITION.findall(section)), default)
        if any(SIGNS[sign](value, float(limit)) for sign in signs):
            return place, section
    return len(sections), last
