"""Parse one heading into its words and its unit."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from imd3tools.readers.formats.text import UNIT

LONGEST_HEADING = 100  # characters of a heading that are parsed
LETTER = r"[^\W\d_]"
# A unit stands apart from other letters, or is run together with a common word, as in "freqMHz".
KNOWN_UNIT = re.compile(
    rf"(?:(?<!{LETTER})|(?<=freq)|(?<=ency)|(?<=level)|(?<=power)|(?<=rate)|(?<=width))({UNIT})(?!{LETTER})",
    re.IGNORECASE,
)
SPELT_OUT = {
    "hertz": "Hz",
    "kilohertz": "kHz",
    "megahertz": "MHz",
    "gigahertz": "GHz",
    "kc/s": "kHz",
    "mc/s": "MHz",
    "milliwatts?": "mW",
    "kilowatts?": "kW",
    "watts?": "W",
}
IMPEDANCE = re.compile(r"(\d{1,6}(?:\.\d+)?)[ -]?(?:Ω|ohms?\b)", re.IGNORECASE)
# A test frequency, as in "Pout at 2 GHz", "FREQ=2GHz" or "2 GHz" alone, is not its unit.
TEST_FREQUENCY = re.compile(r"([@=]|\bat |^)\s*[\d.,]+ ?[kmg]?hz\b(?![^\w\s)\]])", re.IGNORECASE)
BRACKET = re.compile(r"[(\[]\s*([^()\[\]]+?)\s*[)\]]")
# A known unit that a factor or a divisor has changed, as in "x100 kHz" or "dBµV/m".
SCALED_UNIT = re.compile(rf"[x×*]?\s*\d[\d.^e]*\s*[x×*]?\s*({UNIT})\b.*|({UNIT})\s*/\s*c?m[2²]?", re.I)
UNIT_STEM = re.compile(r"hz|hertz|volt|watt|cycle|met(er|re)|/s\b|\bx ?10", re.I)
LAST_UNIT = re.compile(r"(?:_|/|\bin |\s)\s*([kmuµμn]?V(?:rms|pp?k?)?|[Vv]olts?|nm|rpm|[kM]c)$")
# Bracketed text that is not a unit: a common qualifier, a participle, a name, several words, or a blank.
QUALIFIER = re.compile(
    r"(?i:[rt]x|[ri]f|[du]l|in|out|(in|out)put|(up|down)link|cent(er|re)|carrier|video|visual|audio|peak|rms"
    r"|avg|average|mean|new|old|set|main|primary|current|left|right|\w+(ed|ing|al)|[pv](in|out)|\w*(power|gain)\w*)"
    r"|[A-Z][a-z]{3,}|[A-Z]*\d+|.*[ _].*|[-–—?]+"
)


class Heading(NamedTuple):
    """`unknown_unit` is written as a unit but is not a known one. No option may override it."""

    words: str
    unit: str
    unknown_unit: str


@lru_cache(maxsize=4096)
def parse_heading(heading: str) -> Heading:
    """The words in lower case, and the unit.

    >>> parse_heading("CenterFreq_kHz")
    Heading(words='center freq', unit='kHz', unknown_unit='')
    >>> parse_heading("Level (dBµV/m)").unknown_unit, parse_heading("Level (measured)").unknown_unit
    ('dBµV/m', '')
    """
    heading = IMPEDANCE.sub(" ", " ".join(heading[:LONGEST_HEADING].split()))
    heading = TEST_FREQUENCY.sub(" ", heading)
    for name, unit in SPELT_OUT.items():
        heading = re.sub(rf"\b{name}\b", unit, heading, flags=re.IGNORECASE)
    apart = re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", KNOWN_UNIT.sub(" ", heading))
    words = " ".join(re.findall(f"{LETTER}+", apart.casefold()))
    brackets = BRACKET.findall(heading)
    if brackets and SCALED_UNIT.fullmatch(brackets[-1]):
        return Heading(words, "", brackets[-1])
    if units := KNOWN_UNIT.findall(heading):
        return Heading(words, units[-1], "")
    for text in brackets:
        if text.strip() and (UNIT_STEM.search(text) or not QUALIFIER.fullmatch(text)):
            return Heading(words, "", text)
    last = LAST_UNIT.search(heading)
    return Heading(words, "", last[1] if last else "")


def first_match(words: str, vocabulary: Mapping[str, str]) -> str | None:
    """The first key whose pattern matches whole words."""
    return next((key for key, pattern in vocabulary.items() if re.search(rf"\b({pattern})\b", words)), None)
