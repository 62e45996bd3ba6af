"""Numbers with units, as people type them. A unit is never guessed."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from imd3lib.support.bounds import like
from imd3lib.support.checks import number

MAX_HZ = 10**13
LOWEST_LIKELY_HZ = 100_000  # a radio frequency typed in MHz or GHz is less than this
ROUNDING_NOISE_HZ = 1e-6
PREFIXES = {"": 0, "k": 3, "M": 6, "G": 9}
HERTZ = {f"{prefix}Hz": power for prefix, power in PREFIXES.items()}  # unit: power of ten
BAUD = {
    p + unit: power for unit in ("Bd", "baud", "sym/s", "sps", "S/s", "Hz") for p, power in PREFIXES.items()
}
POWERS = {"dBm": 0, "dBW": 3, "W": 3, "mW": 0, "µW": -3, "uW": -3, "kW": 6, "nW": -6}  # in mW
VOLTAGES = {"dBmV": -3, "dBµV": -6, "dBuV": -6, "dBV": 0}  # in V rms
LEVELS = POWERS | VOLTAGES
RESULT_UNITS = {unit: power for unit, power in LEVELS.items() if unit.startswith("dB")}
CABLE_OHMS = 75.0
USUAL_UNITS = 4  # how many a message lists

WHOLE = r"\d{1,3}(?:[ '’]\d{3})+|\d{1,3}(?:,\d{3})+|\d{1,3}(?:\.\d{3})+|\d+"
QUANTITY = re.compile(
    rf"([-+]?(?:(?:{WHOLE})(?:\.\d*|,\d+)?|[.,]\d+)(?:e[-+]?\d{{1,3}})?) ?([^\W\d_]+(?:/s)?|%|°|)",
    re.IGNORECASE,
)
BETWEEN_CELLS = re.compile(r"\d(?:[\t\n]|\s\s+)\d")  # only one space can group thousands
LONGEST_QUANTITY = 63  # characters
FULL_WIDTH = range(0xFF01, 0xFF5F)  # East Asian forms of the ASCII characters from "!" on
PLAIN_FORMS = {code: chr(code - FULL_WIDTH.start + ord("!")) for code in FULL_WIDTH}
PLAIN_FORMS |= dict.fromkeys(map(ord, "−–"), "-")
SPACERS = str.maketrans("", "", " '’")
GROUPED = {mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+") for mark in ".,"}


@lru_cache(maxsize=1024)
def parts(text: str) -> tuple[str, str] | None:
    """The digits and the unit of a quantity, or None for any other text.

    >>> parts("−20,5 dBm"), parts("Mic 1")
    (('-20,5', 'dBm'), None)
    """
    if len(text) > LONGEST_QUANTITY or BETWEEN_CELLS.search(text):
        return None
    match = QUANTITY.fullmatch(" ".join(text.split()).translate(PLAIN_FORMS))
    return (match[1].translate(SPACERS), match[2]) if match else None


@lru_cache(maxsize=1024)
def decimal_mark(digits: str) -> str:
    """The decimal mark that these digits prove, if they prove one.

    >>> [decimal_mark(d) for d in ("470,1", "1,234.5", "1.000.000", "470,100", "470")]
    [',', '.', ',', '', '']
    """
    marks = re.sub("[^.,]", "", digits)
    if len(marks) > 1 and len(set(marks)) == 1:
        return "," if marks[0] == "." else "."
    if not marks or GROUPED[marks[-1]].fullmatch(digits):
        return ""
    return marks[-1]


def quantity(text: str, mark: str = "") -> tuple[Decimal, str]:
    """The exact value and the unit as typed. `mark` is the decimal mark, where that is known."""
    if not (found := parts(text)):
        raise ValueError(f"{text!r:.50} is not a number")
    digits, unit = found
    if not (mark := decimal_mark(digits) or mark) and "," in digits:
        raise ValueError(
            f"the comma in {text!r} may mark decimals or thousands: write it with a point or none"
        )
    mark = mark or "."
    group = "," if mark == "." else "."
    head, _, tail = digits.partition(mark)
    if (group in head and not GROUPED[group].fullmatch(head)) or not {".", ","}.isdisjoint(tail):
        raise ValueError(f"{text!r} is not a number")
    return Decimal(digits.replace(group, "").replace(mark, ".")), unit


def spelled(unit: str, units: Mapping[str, object]) -> str | None:
    """The usual spelling of `unit`, in whatever case it was typed."""
    return unit if unit in units else next((u for u in units if u.casefold() == unit.casefold()), None)


def known(unit: str, units: Mapping[str, object]) -> str:
    """The usual spelling of `unit`, which must be one of `units`."""
    if unit in units:
        return unit
    if not isinstance(unit, str) or not (found := spelled(unit, units)):
        raise ValueError(f"{unit!r:.20} is not a unit for this: use {usual(units)}")
    return found


def usual(units: Mapping[str, object]) -> str:
    """The most usual of these units, for a message."""
    voltages = [unit for unit in ("dBmV", "dBµV") if unit in units]
    return ", ".join(dict.fromkeys([*list(units)[:USUAL_UNITS], *voltages]))


def scaled(value: Decimal, unit: str, units: Mapping[str, int]) -> Decimal:
    return value.scaleb(units[known(unit, units)])


def to_dbm(value: Decimal, unit: str, ohms: float = CABLE_OHMS) -> float:
    """A level in any of `LEVELS`, in dBm. A voltage V across `ohms` is the power V² / `ohms`.

    >>> to_dbm(Decimal(-50), "dBW"), to_dbm(Decimal(10), "µW"), round(to_dbm(Decimal(0), "dBmV"), 2)
    (-20.0, -20.0, -48.75)
    """
    unit = known(unit, LEVELS)
    if unit in VOLTAGES:
        return float(value + 20 * VOLTAGES[unit] + 10 * POWERS["W"]) - 10 * math.log10(ohms)
    if not unit.startswith("dB"):
        if value <= 0:
            raise ValueError(f"a power in {unit} must be above 0, not {value}")
        value = 10 * value.log10()
    return float(value + 10 * POWERS[unit])


def impedance(ohms: float | str) -> float:
    """An impedance in ohms, given as a number or as text such as "50" or "50 ohm"."""
    if isinstance(ohms, str):
        ohms = float(scaled(*quantity(ohms), dict.fromkeys(["ohm", "ohms", "Ω", ""], 0)))
    return number(ohms, "the impedance in ohms", 0.001, 1e6)


class Scale(NamedTuple):
    """The unit in which results are shown, and the impedance that turns voltages into powers."""

    unit: str = "dBm"
    ohms: float = CABLE_OHMS

    def from_dbm(self, level_dbm: float) -> float:
        return level_dbm - to_dbm(Decimal(0), self.unit, self.ohms)


_SCALE: ContextVar[Scale | None] = ContextVar("scale", default=None)


def current_scale() -> Scale:
    return _SCALE.get() or Scale()


@contextmanager
def using(scale: Scale) -> Iterator[None]:
    """Make `level` read, and `level_text` write, on this scale. A command runs inside it.

    >>> with using(Scale("dBmV", 50)):
    ...     level_text(level("60 dBµV"))
    '0.00 dBmV'
    """
    token = _SCALE.set(scale)
    try:
        yield
    finally:
        _SCALE.reset(token)


def hertz(text: str) -> int:
    """A frequency such as "25 kHz", to 1 Hz. Only 0 needs no unit."""
    value, unit = quantity(text)
    if value and not unit:
        raise ValueError(f"{text!r} has no unit: write {value}Hz, {value}kHz or {value}MHz")
    if not 0 <= (exact := scaled(value, unit or "Hz", HERTZ)) <= MAX_HZ:
        raise ValueError(f"{text!r} must be from 0 Hz to 10,000 GHz")
    return round(exact)


def unit_question(value: float, unit: str = "MHz") -> str:
    """What to ask of a number that looks as if it were in `unit`, where Hz are wanted.

    >>> unit_question(470.1)
    'was MHz meant? Frequencies are in Hz, so write 470.1e6'
    """
    return f"was {unit} meant? Frequencies are in Hz, so write {value:.15g}e{HERTZ[unit]}"


def whole_hertz(value: object, name: str, least: int, exact_below: float = LOWEST_LIKELY_HZ) -> int:
    """A frequency to 1 Hz. A fraction below `exact_below` shows another unit, and is refused."""
    exact = number(value, f"{name} in Hz", 0, MAX_HZ)
    if exact < exact_below and abs(exact - round(exact)) > ROUNDING_NOISE_HZ:
        raise ValueError(f"{name} is {exact:g} Hz: {unit_question(exact)}")
    return round(number(exact, f"{name} in Hz", least, MAX_HZ))


def level(text: str, plain: str = "dBm") -> float:
    """A level or ratio typed for an option whose own unit is `plain`: "dBm" or "dB"."""
    value, unit = quantity(text)
    if plain == "dBm":
        return to_dbm(value, unit or plain, current_scale().ohms)
    return float(scaled(value, unit or plain, {"dB": 0}))


def level_text(level_dbm: float, number: Callable[[float], str] = "{:.2f}".format) -> str:
    """A level as it stands in a sentence.

    >>> level_text(-20), level_text(-20, "{:g}".format)
    ('-20.00 dBm', '-20 dBm')
    """
    return f"{number(on_scale(level_dbm))} {current_scale().unit}"


def on_scale(level_dbm: float) -> float:
    """A level in the unit in which results are shown. A bound stays one."""
    return like(current_scale().from_dbm(float(level_dbm)), level_dbm)


class Level(float):
    """A field of a warning that is in dBm for a program, and in the unit of the results in the sentence."""

    def __str__(self) -> str:
        return level_text(self)


def stage(text: str) -> tuple[float, float]:
    """A stage's gain in dB and OIP3 in dBm.

    >>> stage("11,30dBm"), stage("-3,inf")
    ((11.0, 30.0), (-3.0, inf))
    """
    if len(pair := re.split("[,:]", text)) != 2:
        raise ValueError(f"a stage is GAIN,OIP3, such as 11,30 or -3,inf; not {text!r}")
    gain, intercept = pair
    is_linear = intercept.strip().lower() == "inf"
    return level(gain, "dB"), float("inf") if is_linear else level(intercept)


def frequencies(text: str, count: int) -> tuple[int, ...]:
    """`count` frequencies with colons between them, each with its unit.

    >>> frequencies("470MHz:471 MHz", 2)
    (470000000, 471000000)
    """
    if len(typed := text.split(":")) != count:
        example = "470MHz:478MHz:25kHz" if count == 3 else "470MHz:478MHz"
        raise ValueError(f"{text!r} must be {count} frequencies with colons between them, such as {example}")
    return tuple(hertz(part) for part in typed)


def mhz(frequency_hz: int) -> str:
    """A frequency in MHz with all its digits.

    >>> mhz(470_100_000), mhz(10**9 + 1)
    ('470.1', '1000.000001')
    """
    return f"{Decimal(int(frequency_hz)).scaleb(-6).normalize():f}"
