"""Parse the numbers in a table: their decimal mark, their units and the impedance for voltages."""

import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import cached_property

import numpy as np

from imd3lib.support.checks import Floats, choice, decibels
from imd3tools.model import units
from imd3tools.model.units import BAUD, HERTZ, MAX_HZ, decimal_mark, parts, spelled
from imd3tools.readers.formats.rows import CELLS
from imd3tools.readers.messages import quoted
from imd3tools.readers.table.headings import IMPEDANCE
from imd3tools.readers.table.table import Column, Table
from imd3tools.support.notices import Setting

MARKS = {"point": ".", "comma": ","}
PLAIN = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,20})?")  # a number with no unit, thousands or exponent
TO_PATTERN = str.maketrans("23456789", "11111111")  # these digits are equivalent in finding the decimal mark
OFTEN_LARGE = "hz", "khz", "bd", "kbd"  # units whose numbers may well have thousands
STATED_IMPEDANCE = re.compile(r"impedance(?:\W*ohms?)?\W*(\d{1,6}(?:\.\d+)?)", re.I)
PLAUSIBLE_HZ = 10**6, 10**11  # of a frequency; these limits only choose the units that a message suggests
NARROWEST_HZ = 100  # of a plausible width
WIDEST_SHARE = 0.25  # of the frequency
WIDEST_SPANS = 10  # times the span of the plan
FLOAT_ERROR_HZ = 0.01  # above a float's error at the highest frequency, so that whole Hz stay exact


class NumberParser:
    """Parses cells as quantities. Create it before rows are selected, so that all show the decimal mark."""

    def __init__(self, table: Table, impedance_ohms: float | None) -> None:
        self.table = table
        self.mark, self.is_doubtful = _decimal_mark(table)
        self.plan_hz: list[int] = []  # the plan's frequencies, once they are read
        self._given_ohms = None if impedance_ohms is None else units.impedance(impedance_ohms)

    def quantity(self, text: str, column: Column, given_unit: str | None = None) -> tuple[Decimal, str]:
        """A cell's value and its unit: from the cell, else the heading, else `given_unit`, else ""."""
        digits, unit = parts(text) or ("", "")
        mark = self.mark or self._likely_mark(digits, (unit or column.unit or given_unit or "").lower())
        value, unit = units.quantity(text, mark)
        return value, unit or column.unit or given_unit or ""

    def plain_column(self, role: str, known: Mapping[str, int], given_unit: str | None) -> Floats | None:
        """A fast path if every cell is a plain number: the values, scaled by the unit's power of ten."""
        column = self.table.used[role]
        unit = spelled(column.unit or given_unit or "", known)
        if not unit or column.unknown_unit or (given_unit and not same_unit(given_unit, unit)):
            return None
        texts = self.table.texts(role)
        is_doubtful = self.is_doubtful or (not self.mark and self.table.parse.delimiter == ";")
        if self.mark == "," or is_doubtful or not all(map(PLAIN.fullmatch, _digit_patterns(texts))):
            return None
        column.units_read[unit] = unit
        return np.asarray(np.array(list(map(float, texts))) * 10 ** known[unit])

    def cell_parser(
        self, role: str, known: Mapping[str, object], given_unit: str | None = None, flag: str = ""
    ) -> Callable[[str], tuple[Decimal, str]]:
        """A function from a cell of the role's column to its value and its unit, which is one of `known`.

        `given_unit` is that of the option `flag`. It applies only where the heading has no unit at all.
        """
        column = self.table.used[role]
        if given_unit and spelled(column.unit, known) and not same_unit(given_unit, column.unit):
            raise ValueError(f"column {column} is in {column.unit}, not {given_unit}: drop {flag}")
        if column.unknown_unit:
            given_unit = None

        def read(text: str) -> tuple[Decimal, str]:
            value, unit = self.quantity(text, column, given_unit)
            if not unit:
                raise ValueError(self._no_unit(text, value, role, known, flag))
            unit = units.known(unit, known)
            column.units_read.setdefault(unit, unit)
            return value, unit

        return read

    def frequencies_hz(self, role: str, given_unit: str | None) -> list[int | None]:
        """A column of frequencies, rounded to 1 Hz. In a pair of columns, 0 means that there is none."""
        if role not in self.table.used:
            return [None] * len(self.table.rows)
        if (hertz := self.plain_column(role, HERTZ, given_unit)) is not None:
            whole = np.rint(hertz)
            if whole.min() >= 1 and whole.max() <= MAX_HZ and np.abs(hertz - whole).max() < FLOAT_ERROR_HZ:
                return list(whole.astype(np.int64).tolist())
        read = self.cell_parser(role, HERTZ, given_unit, "--frequency-unit")
        rounded = set()

        def convert(text: str) -> int | None:
            exact = units.scaled(*read(text), HERTZ)
            if not exact and "rx" in self.table.used:
                return None
            if not 1 <= exact <= MAX_HZ:
                raise ValueError(f"{text!r} must be from 1 Hz to 10,000 GHz")
            if exact != round(exact):
                rounded.add(text)
            return round(exact)

        frequencies = self.table.values(role, convert)
        self.table.note_cells("rounded", role, rounded, "was rounded to 1 Hz")
        return frequencies

    def to_dbm(self, value: Decimal, unit: str, column: Column) -> float:
        """A level that `cell_parser` gave for this column, in dBm."""
        if unit not in units.VOLTAGES:
            return decibels(units.to_dbm(value, unit), "the level")
        column.units_read[unit] = f"{unit} at {self._ohms:g} Ω"
        return decibels(units.to_dbm(value, unit, self._ohms), "the level")

    @cached_property
    def _ohms(self) -> float:
        """The impedance given by a heading, a column, a row above the table or the user; by default 75 Ω."""
        table = self.table
        stated = {ohms for column in table.used.values() for ohms in IMPEDANCE.findall(column.heading)}
        for column in table.columns:
            if re.fullmatch("impedance( ohms?| ω)?", column.words):
                stated.update(found[0] for found in map(parts, table.entries(column)) if found)
        in_file = sorted({float(ohms.replace(",", ".")) for ohms in stated}) or _stated_above(table)
        if len(in_file) > 1 and (stated or self._given_ohms not in in_file):
            first, second = (f"{ohms:g}" for ohms in in_file[:2])
            fix = "keep to one" if stated else f"give --impedance {first} or --impedance {second}"
            raise ValueError(f"the file states both {first} Ω and {second} Ω: {fix}")
        ohms = self._given_ohms or units.impedance(in_file[0] if in_file else units.CABLE_OHMS)
        if in_file and ohms not in in_file:
            raise ValueError(f"the file says {in_file[0]:g} Ω, not {ohms:g} Ω: drop --impedance")
        if not self._given_ohms and ohms != units.CABLE_OHMS:
            scope = Setting("its own levels only", f"options and results only with --impedance {ohms:g}")
            table.notes.add("impedance_of_file", "its {ohms:g} Ω applies to {scope}", ohms=ohms, scope=scope)
        return ohms

    def _no_unit(self, text: str, value: Decimal, role: str, known: Mapping[str, object], flag: str) -> str:
        """The message for a bare number. It suggests a unit only if no other is plausible."""
        column = self.table.used[role]
        if column.unknown_unit:
            unit = quoted(column.unknown_unit)
            return f"the heading's {unit} is not a unit for this: convert the column to {units.usual(known)}"
        plausible = units.usual(known).split(", ")
        if "Hz" in known:
            low, high = PLAUSIBLE_HZ if flag else (NARROWEST_HZ, self._widest_hz())
            plausible = [unit for unit in plausible if low <= value.scaleb(BAUD[unit]) <= high] or plausible
        unit = plausible[0] if len(plausible) == 1 else "UNIT"
        is_for_all = flag and not any(spelled(other.unit, known) for other in self.table.used.values())
        fix = f"{flag} {unit}" if is_for_all else self.table.column_option(role, column, unit)
        which = f", where UNIT is one of {', '.join(plausible)}" if unit == "UNIT" else f" if it is in {unit}"
        return f"{text!r} has no unit: put it in the heading, or give {fix}{which}"

    def _widest_hz(self) -> float:
        """The greatest width that is plausible for one of the plan's carriers."""
        highest = max(self.plan_hz, default=PLAUSIBLE_HZ[1])
        span = highest - min(self.plan_hz, default=0)
        return min(WIDEST_SHARE * highest, WIDEST_SPANS * span or highest)

    def _likely_mark(self, digits: str, unit: str) -> str:
        """The decimal mark of digits such as 470,100, where no other number in the file shows it."""
        is_continental = self.table.parse.delimiter == ";"  # where the comma marks decimals
        often_large = unit in OFTEN_LARGE
        if decimal_mark(digits) or not re.search("[.,]", digits):  # they are not ambiguous
            return ""
        if "." in digits and not (self.is_doubtful or (is_continental and often_large)):
            return "."
        thousands_too_high = unit == "ghz" or unit.startswith("db") or (unit == "mhz" and len(digits) == 7)
        if "," in digits and (thousands_too_high or (is_continental and not often_large)):
            return ","
        advice = "give --decimal point or --decimal comma, whichever marks decimals in this file"
        raise ValueError(f"{digits} may have decimals or thousands: {advice}")


def _stated_above(table: Table) -> list[float]:
    """The impedances that the titles and comments above a table mention."""
    lines = [" ".join(row.cells) for row in table.above]
    found = [ohms for line in lines for ohms in IMPEDANCE.findall(line) or STATED_IMPEDANCE.findall(line)]
    return sorted(set(map(float, found)))


def same_unit(first: str, second: str) -> bool:
    """Whether two spellings are of one unit, as "uW" and "µW" are, or "deg" and "degrees"."""
    first, second = (unit.casefold().replace("μ", "u") for unit in (first, second))
    return first == second or {first[:3], second[:3]} in ({"deg"}, {"deg", "°"}, {"rad"})


def _decimal_mark(table: Table) -> tuple[str, bool]:
    """The decimal mark as given or shown, or ""; and whether points are in doubt, as 470.100 beside 20,5."""
    if table.decimal:
        return MARKS[choice(table.decimal, "decimal mark", MARKS)], False
    columns = [table.texts_of(column) for role, column in table.used.items() if role != "name"]
    numbers = [found[0] for texts in columns for found in map(parts, _digit_patterns(texts)) if found]
    marks = {decimal_mark(digits) for digits in numbers} - {""}
    if marks == {","} and any("." in digits and not decimal_mark(digits) for digits in numbers):
        return "", table.parse.delimiter != CELLS
    return marks.pop() if len(marks) == 1 else "", False


def _digit_patterns(texts: list[str]) -> set[str]:
    """The distinct patterns of digits, marks and units among many cells.

    >>> sorted(_digit_patterns(["470.25", "471.35", "482.45"]))
    ['110.11', '111.11']
    """
    return set("\0".join(texts).translate(TO_PATTERN).split("\0"))


def cell_quantity(text: str, column: Column) -> tuple[Decimal, str] | None:
    """The number in a cell and its unit in lower case; a comma counts as a decimal mark here."""
    try:
        value, unit = units.quantity(text, "," if "," in text else ".")
    except ValueError:
        return None
    return value, (unit or column.unit or column.unknown_unit).casefold()


def first_quantity(table: Table, column: Column) -> tuple[Decimal, str]:
    """A column's first number other than 0, and its unit in lower case; 0 if it has none."""
    quantities = (cell_quantity(text, column) for text in table.entries(column) if parts(text))
    return next((found for found in quantities if found and found[0]), (Decimal(0), ""))
