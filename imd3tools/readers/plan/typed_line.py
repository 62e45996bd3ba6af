"""Parse one line of a typed list, such as "2. Lead vocal - 606.500 MHz (spare)".

imd3lib/live/lists.js follows the same rules, and tests/readers/typed_lists.py holds both to them.
"""

import re
from collections.abc import Collection
from typing import NamedTuple

from imd3tools.model.units import HERTZ, LEVELS, LOWEST_LIKELY_HZ, PLAIN_FORMS, spelled
from imd3tools.readers.formats.text import UNIT
from imd3tools.readers.messages import RowError, quoted
from imd3tools.readers.plan.roles import RECEIVER

HIGHEST_BARE_LEVEL = 60  # a larger number with no sign or unit is not a level
LEAST_UNLIKE_A_LABEL = 100  # a smaller whole number may well be that of a channel or a microphone
RIVAL_RATIO = 10  # a name such as "PSM 1000" holds no number so many times the frequency
GROUP = 3  # digits, after a mark of thousands

_NUMBER = r"(?<![\w.])((?:(?<!\))[-+])?(?:\d+(?:\.\d+{})?|\.\d+)(?:e[-+]?\d+)?)(?: ?({}))?(?!\w|\.\d)"
NUMBER = re.compile(_NUMBER.format("", UNIT), re.I)
NUMBER_WITH_COMMA = re.compile(_NUMBER.format(r"|,\d+", UNIT), re.I)
SEPARATING_COMMA = re.compile(r"[^\d\s],\d|\d,[^\d\s]|\d,\d+,\d")
LIKE_A_FREQUENCY = re.compile(r"\d\d[.,]\d|\d ?[kmg]hz", re.I)
DATE_OR_ROOM = re.compile(r"(?<![\w.])(\d{1,4}([./-])\d\d?\2\d{2,4}|\d\d?:\d\d|room \d+)(?![.,]?\d)", re.I)
RANGE = re.compile(r"(?<![\w.,])\d{3,}(-| - | to )\d{3,}(?![.,]?\d)( ?[kmg]hz)?", re.I)
MARKER = re.compile(r"\s*([>•·◦▪‣*—]+|[-+]+(?![\d.])|[(\[]?[1-4]?\d(\)|\]|[.:](?!\d))|[a-z]\)(?=\s))", re.I)
LABEL = re.compile(
    r"(#|\b(ch|chan|channel|kanal|mic|iem|pack|no|nr|group|bank|stage|section|zone|day)\.? ?)$", re.I
)
REMARK = re.compile(r"\([^()]*\)|\[[^][]*\]|\s(#|//)\s.*")
YEAR = re.compile(r"20[1-4]\d")
OTHER_LEVEL = re.compile(r"sens|squelch|threshold|noise|gain", re.I)
CELL = re.compile(r'"([^"]*)"|((?:[^\s;|,"]| (?! ))+)')
PUNCTUATION = " -−–—:=@>→(["
ROLE = re.compile(rf"\W*(tx|{RECEIVER.pattern})\s*($|[;|,\t)])", re.I)


class UnclearLine(RowError):
    """A line cannot be read as one of a list. The text may still be a table."""

    def __init__(self, row: int, text: str, problem: str) -> None:
        super().__init__(row, f"{quoted(text)} {problem}")


class Number(NamedTuple):
    digits: str
    unit: str
    start: int
    end: int
    is_in_remark: bool
    is_label: bool  # as in "Mic 2"

    @property
    def value(self) -> float:
        return float(self.digits.replace(",", "."))

    @property
    def is_whole(self) -> bool:
        return self.digits.isdigit()

    @property
    def is_signed(self) -> bool:
        return self.digits[0] in "+-"

    @property
    def may_be_frequency(self) -> bool:
        return not (self.is_signed or self.is_label) and (not self.unit or bool(spelled(self.unit, HERTZ)))

    @property
    def is_sure(self) -> bool:
        """Whether it can only be a radio frequency: by its unit, or by its size and its decimals."""
        if not self.may_be_frequency:
            return False
        if unit := spelled(self.unit, HERTZ):
            return bool(self.value * 10 ** HERTZ[unit] >= LOWEST_LIKELY_HZ)
        return not self.is_whole and (
            self.value > HIGHEST_BARE_LEVEL or bool(re.search(r"\d{3}", self.digits))
        )

    @property
    def is_small(self) -> bool:
        return self.is_whole and not self.unit and self.value < LEAST_UNLIKE_A_LABEL

    @property
    def is_year(self) -> bool:
        return bool(YEAR.fullmatch(str(self)))

    def __str__(self) -> str:
        return f"{self.digits} {self.unit}".strip()


class Commas(NamedTuple):
    """What the whole list shows of its commas."""

    touch_words: bool  # as in "Alto,863.1", so they group no thousands
    separate: bool  # and so mark no decimals
    mark_decimals: bool


def commas_in(texts: Collection[str]) -> Commas:
    text = DATE_OR_ROOM.sub("", "\n".join(texts))
    touch_words = bool(SEPARATING_COMMA.search(text))
    has_points = bool(re.search(r"\d\.\d", text))
    separate = has_points and (touch_words or bool(re.search(r"\d,\d+\.\d", text)))
    mark_decimals = not (has_points or touch_words) and bool(re.search(r"\d,\d{3}|\d,\d+ ?[^\d\s]", text))
    return Commas(touch_words, separate, mark_decimals)


class Line(NamedTuple):
    """`frequency` is the line's likeliest number. Unless it is sure, the other lines decide what it is."""

    row: int
    text: str
    is_marked: bool  # with a bullet or a row number
    frequency: Number | None = None
    level: Number | None = None
    before: str = ""  # the first cell of words on each side of the frequency
    after: str = ""
    is_receiver: bool = False

    def unclear(self, problem: str) -> UnclearLine:
        return UnclearLine(self.row, self.text, problem)


def parse_line(row: int, text: str, skip: int, commas: Commas) -> Line:
    """The parts of a line, whose first `skip` characters are a row number.

    >>> line = parse_line(1, "2. Vocal 2 - 606.500 MHz, -20 dBm (pack 7)", 0, commas_in([]))
    >>> line.before, str(line.frequency), str(line.level)
    ('Vocal 2', '606.500 MHz', '-20 dBm')
    """
    plain = text.translate(PLAIN_FORMS).replace("\xa0", " ")
    while marker := MARKER.match(plain, skip):
        skip = marker.end()
    line = Line(row, text, skip > 0)
    plain = RANGE.sub(_blank, DATE_OR_ROOM.sub(_blank, _without(plain, 0, skip)))
    numbers = _numbers(plain, commas)
    rest = plain
    for number in numbers:
        if number.may_be_frequency or abs(number.value) < LEAST_UNLIKE_A_LABEL or number.unit:
            rest = _without(rest, number.start, number.end)
    if LIKE_A_FREQUENCY.search(rest):
        raise line.unclear("holds a number that cannot be read")
    if not (frequency := _frequency(line, numbers)):
        return line
    _refuse_joined(line, plain, frequency, numbers, commas)
    level = (
        _level(line, plain, frequency, numbers) if frequency.is_sure or not frequency.is_in_remark else None
    )
    words = _without(text, 0, skip)
    if level:
        words = _without(words, level.start, level.end)
    before, after = words[: frequency.start], words[frequency.end :]
    role = ROLE.match(after)
    after = REMARK.sub("", after[role.end() :] if role else after)
    is_receiver = bool(role and RECEIVER.fullmatch(role[1]))
    return Line(row, text, skip > 0, frequency, level, _first_cell(before), _first_cell(after), is_receiver)


def _blank(match: re.Match[str]) -> str:
    return "_" * len(match[0])


def _without(text: str, start: int, end: int) -> str:
    return text[:start] + " " * (end - start) + text[end:]


def _numbers(plain: str, commas: Commas) -> list[Number]:
    has_csv_commas = (commas.separate or SEPARATING_COMMA.search(plain)) and not re.search("[\t;]", plain)
    remarks = [range(*remark.span()) for remark in REMARK.finditer(plain)]
    numbers = []
    for match in (NUMBER if has_csv_commas else NUMBER_WITH_COMMA).finditer(plain):
        is_in_remark = any(match.start() in remark for remark in remarks)
        number = Number(match[1], match[2] or "", *match.span(), is_in_remark, False)
        numbers.append(
            number._replace(is_label=number.is_small and bool(LABEL.search(plain, 0, number.start)))
        )
    return numbers


def _frequency(line: Line, numbers: list[Number]) -> Number | None:
    """The one sure number; or else the first that has decimals or is the largest."""
    sure = [number for number in numbers if number.is_sure]
    sure = [number for number in sure if not number.is_in_remark] or sure
    possible = sure or [number for number in numbers if number.may_be_frequency and not number.is_in_remark]
    if len(sure) > 1 or sum(number.value >= LEAST_UNLIKE_A_LABEL for number in possible) > 1:
        raise line.unclear("holds more than one frequency: give each a line of its own")
    rivals = [
        n.value for n in numbers if n.may_be_frequency and not (n.is_in_remark or n.is_sure or n.is_small)
    ]
    if sure and max(rivals, default=0) > RIVAL_RATIO * sure[0].value:  # as in "506000000 8MHz"
        raise line.unclear(f"holds a larger number than {sure[0]}: put any remark in brackets")
    largest = max((number.value for number in possible), default=0)
    return next((number for number in possible if not number.is_whole or number.value == largest), None)


def _refuse_joined(line: Line, plain: str, frequency: Number, numbers: list[Number], commas: Commas) -> None:
    """Refuse what may be one number or two, as "3 606.5" and "606,13" may."""
    if re.fullmatch(r"\s*\d+,\d\d?", line.text) and not (commas.mark_decimals or commas.separate):
        raise line.unclear(
            "may be one number or two: write decimals with a point, and a space before a level"
        )
    previous = next((number for number in numbers if number.end + 1 == frequency.start), None)
    if not previous or not previous.is_whole or previous.unit or previous.is_label:
        return
    mark = plain[previous.end]
    if mark in "\t;|" or (mark == "," and commas.touch_words):
        return
    ends_name = mark == " " and re.search(r"[^\W\d] $", plain[: previous.start])
    is_group = len(re.split("[.,]", frequency.digits)[0]) == GROUP
    is_likely_group = frequency.digits[0] == "0" or frequency.unit.lower() in ("hz", "khz")
    if (is_group and (is_likely_group or not ends_name)) or (frequency.is_small and not ends_name):
        raise line.unclear("may hold one number or two: join the digits, or put a tab between them")


def _level(line: Line, plain: str, frequency: Number, numbers: list[Number]) -> Number | None:
    """A number with a unit of power, or a bare one right after the frequency. Others must be among words."""
    levels = []
    for number in numbers:
        gap = plain[frequency.end : number.start]
        is_next = number.start >= frequency.end and not re.search(r"\w", gap)
        if number is frequency or OTHER_LEVEL.search(plain, frequency.end, number.start):
            continue
        if spelled(number.unit, LEVELS) or (is_next and number.is_signed and not number.unit):
            levels.append(number)
        elif number.is_in_remark:
            continue
        elif is_next and _is_bare_level(number, gap, plain[number.end :]):
            levels.append(number)
        elif (is_next and not frequency.is_small) or number.unit or not number.is_whole:
            raise line.unclear(
                f"holds {number}, which is neither its frequency nor a level: put it in brackets"
            )
    if len(levels) > 1:
        raise line.unclear("holds more than one level")
    return levels[0] if levels else None


def _is_bare_level(number: Number, gap: str, rest: str) -> bool:
    """Whether a number with no sign is a level, and not the start of a remark or a group of thousands."""
    is_alone = not gap.strip(" \t;|,") and re.match(r"\s*($|[;|,\t(#]|[rt]x\b)", rest, re.I)
    is_low = number.value <= HIGHEST_BARE_LEVEL and not re.match(r"0\d", number.digits)
    return bool(is_alone and is_low and not number.unit)


def _first_cell(text: str) -> str:
    """The first cell that has a letter, or else the first of all."""
    cells = [in_quotes or plain.strip(PUNCTUATION) for in_quotes, plain in CELL.findall(text)]
    cells = [cell for cell in cells if re.search(r"\w", cell)]
    return next((cell for cell in cells if re.search(r"[^\W\d]", cell)), cells[0] if cells else "")
