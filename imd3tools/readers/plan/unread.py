"""Check a plan against the raw text of its file, for what looks like a frequency and went unused.

This is a net under the parsers, so it imports nothing from them. It finds numbers by patterns of its own, and
knows nothing of separators, headings or columns.
"""

import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

SCALES = {"hz": 1.0, "khz": 1e3, "mhz": 1e6, "ghz": 1e9}
NEAR = 1.5  # the ratio by which a number may lie outside the plan's range, and still be near it
LEAST_BARE = 100  # from here up, a number with decimals looks like a frequency wherever the plan lies
LEAST_HZ = 1e6  # likewise, for a number with a unit
MOST_GROUPS = 5  # in one number, as in 11 704 800 000,0
MOST_COMMENT_WORDS = 8  # a longer comment is prose, and not a carrier that was commented out
YEARS = range(2010, 2050)
BESIDE = 1.1  # within this ratio of a carrier, even a year in a title looks like a frequency
COMMENT_MARKS = "#", "//", "%", "!"

PIECE = r"\d[\d.]{0,24}(?<!\.)(?:e[-+]?\d\d?)?"
# Any sign or letter; digits, with the marks that may group them or stand between cells; and any unit.
RUN = re.compile(
    rf"((?<!\w)[-−]|[^\W\d_])?({PIECE}(?:[ ,'’]{PIECE})*)( ?(?:[kmg]?hz|db|ohm|[%°Ω]|(?:m?w|k?m|v)\b))?", re.I
)
ONE_NUMBER = re.compile(r"\d{1,3}([ ,.'’]\d{3})+([.,]\d+)?|\d+,\d+")
CSV_COMMA = re.compile(r"[^\d\s],\d|\d,[^\d\s]")
BAND = re.compile(r"[\d.]{1,12} ?((-|–|to) ?[\d.]{1,12} ?[kmg]hz|[kmg]hz (band|range))", re.I)
QUICK = re.compile(r"\d(?<![-\d.]\d)\d*(?:\.\d+|\d{5}|(?= ?[kKMmGg][Hh]))")  # all but short whole numbers


class Found(NamedTuple):
    text: str
    value: float
    unit: str
    is_attached: bool  # to a minus sign or a word


class _Place(NamedTuple):
    """The kind of line that a number stands in."""

    is_comment: bool
    is_above: bool  # the first carrier
    has_carrier: bool


def unread_rows(
    lines: Iterable[tuple[int, str]], frequencies_hz: Sequence[int], explained: Callable[[], Iterable[str]]
) -> dict[int, str]:
    """For each row with a number that looks like a frequency and is not in the plan, the first such number.

    `explained` gives the texts that were left out on purpose, or read as another quantity.

    >>> lines = enumerate(["Act 2", "Lectern 606.5 (lapel)", "Guitar 607.1", "Bass 607.7 or 611,25 MHz"], 1)
    >>> unread_rows(lines, [607_100_000, 607_700_000], list)
    {2: '606.5', 4: '611,25 MHz'}
    """
    net = _Net(frequencies_hz)
    doubtful = [
        (row, line) for row, line in lines if not net.is_plainly_used(line) and net.note_use(row, line)
    ]
    if not any(net.first_unread(row, line) for row, line in doubtful):
        return {}
    for text in set(explained()):
        net.explained.update(value for run in RUN.finditer(_plain(text)) for value in _all_values(run[2]))
    return {row: number for row, line in doubtful if (number := net.first_unread(row, line))}


class _Net:
    """The plan's frequencies, and what the text has shown so far of how they are written."""

    def __init__(self, frequencies_hz: Sequence[int]) -> None:
        self.hertz = set(frequencies_hz)
        self.lowest = min(frequencies_hz, default=0) / NEAR
        self.highest = max(frequencies_hz, default=0) * NEAR
        self.scales: set[float] = set()
        self.as_written: set[float] = set()  # the frequencies, on each of those scales
        self.least_large: float = LEAST_BARE  # no smaller bare number looks like a frequency
        self.first_row = 0  # that holds one of them
        self.explained: set[float] = set()

    def is_plainly_used(self, line: str) -> bool:
        """A fast path for the usual line, whose numbers are in the plan or too small to matter."""
        if "." not in line and (";" in line or "\t" in line):
            line = line.replace(",", ".")
        values = list(map(float, QUICK.findall(line)))
        if self.as_written.issuperset(values):
            return bool(values)
        large = [value for value in values if value >= self.least_large]
        return bool(large) and self.as_written.issuperset(large) and "hz" not in line.lower()

    def note_use(self, row: int, line: str) -> bool:
        """Note the scale of any frequency in a line. Gives whether it holds any other number."""
        unused, scales = self._unused(line)
        for scale in scales - self.scales:
            self.scales.add(scale)
            self.least_large = min(self.least_large, self.lowest / scale)
            self.as_written.update([hz / scale for hz in self.hertz])
        if scales and not self.first_row:
            self.first_row = row
        return bool(unused)

    def first_unread(self, row: int, line: str) -> str:
        is_comment = line.lstrip().startswith(COMMENT_MARKS)
        is_above = row < self.first_row
        if is_comment and len(re.findall(r"[^\W\d]{2} ", line)) > MOST_COMMENT_WORDS:
            return ""
        unused, scales = self._unused(BAND.sub(" ", line) if is_above or is_comment else line)
        place = _Place(is_comment, is_above, has_carrier=bool(scales))
        return next((found.text for found in unused if self._is_like_a_frequency(found, place)), "")

    def _is_like_a_frequency(self, found: Found, place: _Place) -> bool:
        """Whether a number is near the plan's frequencies, or is written as only frequencies are."""
        has_decimals = bool(re.search(r"[.,]\d", found.text))
        if found.unit:
            hz = found.value * SCALES[found.unit]
            is_near = self.lowest <= hz <= self.highest
            if place.is_comment and place.is_above:  # it describes the file
                return is_near and has_decimals
            is_plain = hz >= LEAST_HZ and (has_decimals or not (place.has_carrier or place.is_above))
            return is_near or (is_plain and not found.is_attached)
        is_near = any(self.lowest <= found.value * scale <= self.highest for scale in self.scales)
        if has_decimals:
            return is_near or (found.value >= LEAST_BARE and not found.is_attached)
        if place.is_above and found.value in YEARS:
            is_near = any(1 / BESIDE < found.value / written < BESIDE for written in self.as_written)
        return is_near and found.value >= LEAST_BARE and not (place.has_carrier or found.is_attached)

    def _unused(self, line: str) -> tuple[list[Found], set[float]]:
        """The numbers in a line that are not in the plan or explained, and the scales of those that are."""
        line = _plain(line)
        has_csv_commas = bool(CSV_COMMA.search(line)) and not re.search("[\t;]", line)
        unused = []
        scales: set[float] = set()
        for run in RUN.finditer(line):
            before, digits, after = run.groups("")
            unit = after.strip().lower()
            pieces = re.split("([ ,'’])", digits)
            left = dict(enumerate(pieces[::2]))
            for span, value in _readings(pieces):
                used = {scale for scale in SCALES.values() if round(value * scale) in self.hertz}
                if value >= LEAST_BARE or value % 1 or unit in SCALES:  # a label may match by chance
                    scales |= used
                for n in span if used or value in self.explained else ():
                    left.pop(n, None)
            last = len(pieces) // 2
            if (
                len(left) > last > 0
                and ONE_NUMBER.fullmatch(digits)
                and not (has_csv_commas and "," in digits)
            ):
                left, last = {0: digits}, 0
            for n, text in left.items():
                own = after if n == last else ""
                if not own or unit in SCALES:
                    is_attached = bool(before) and n == 0
                    unused += [Found(text + own, v, own and unit, is_attached) for v in _values(text)]
        return unused, scales


def _plain(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFKC", text)


def _readings(pieces: list[str]) -> Iterator[tuple[range, float]]:
    """Each value that neighbouring groups of digits may have. `pieces` has their marks between them."""
    count = len(pieces) // 2 + 1
    for start in range(count):
        for stop in range(start + 1, min(start + MOST_GROUPS, count) + 1):
            text = "".join(pieces[2 * start : 2 * stop - 1])
            if stop == start + 1 or ONE_NUMBER.fullmatch(text):
                yield from ((range(start, stop), value) for value in _values(text))


def _values(text: str) -> list[float]:
    """The value with a decimal point, and with a decimal comma if it may have one."""
    with_point = re.sub("[ ,'’]", "", text)
    with_comma = re.sub("[ .'’]", "", text).replace(",", ".")
    may_have_comma = ONE_NUMBER.fullmatch(text) and "." not in text.partition(",")[2]
    texts = [with_point, with_comma] if may_have_comma else [with_point]
    return [float(text) for text in texts if text.count(".") <= 1]


def _all_values(digits: str) -> Collection[float]:
    return [value for _, value in _readings(re.split("([ ,'’])", digits))]
