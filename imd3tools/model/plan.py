"""A carrier plan: the transmitters and the receivers."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from os import PathLike
from typing import Any, Self

import numpy as np

from imd3lib.support.checks import Flags, Floats, Ints, choice, flag, number, whole
from imd3lib.support.decibels import linear
from imd3lib.support.words import abridged
from imd3tools.model.carrier import Carrier
from imd3tools.model.units import LOWEST_LIKELY_HZ, MAX_HZ, hertz, mhz, unit_question
from imd3tools.support.notices import Notice, kind_of
from imd3tools.support.tabular import Tabular, warned

MAX_CARRIERS = 200_000
MAX_SPREAD_DB = 300  # between the strongest level and the weakest
MAX_SUGGESTED = 2000  # names searched for the nearest to a misspelt one
NARROWEST_LIKELY_HZ = 100  # a smaller number may well be a symbol rate in MBd
OPTIONAL_FIELDS = "modulation", "symbol_rate_hz", "rolloff", "bandwidth_hz", "receive_only", "fixed"
MOST_UNUSED_NAMED = 3
MAX_EVEN = 2000
EVEN_START_HZ = 10**10
EVEN_RATE_HZ = 1e6
EVEN_LEVEL_DBM = -20
NOMINAL_START_HZ = 10**12 + 10**6  # so high that no harmonic, sum or difference reaches the carriers
SMALL_NUMBER = "small_number"  # the kind of warning that asks whether MHz were meant


@dataclass(frozen=True, repr=False)
class Plan(Tabular):
    """The carriers that share an amplifier, and the receivers that listen among them.

    `read_plan` makes one from a file or a DataFrame, and `Plan.equal` from a number of carriers.

    Args:
        carriers: From 1 to 200,000 of them, with at least one transmitter. Results keep their order.
        warnings: Doubts that go with every result from this plan, such as those that reading it raised.
        suggests_output: Its file speaks of output levels.
        source: For a plan that was read, a sentence that says which columns were used.
        unused_columns: The columns that look like frequencies or levels, but were not used.
        unused_rows: The rows with a number that looks like a frequency, and is not in the plan.
        is_nominal: The frequencies only stand for a spacing, as those of `Plan.equal` do.

    Attributes:
        frequency_hz: An array of each carrier's centre, in Hz.
        power_dbm: Each one's level in dBm; NaN if it has none.
        width_hz: The band that each occupies in Hz; 0 for a tone.
        sending: Whether each transmits.
        labels: The names, made distinct.

    Raises:
        ValueError: If no carrier transmits, or if two have the same centre and width.

    >>> plan = Plan([Carrier("A", 470_100_000, -20), Carrier("B", 470_200_000, -20)])
    >>> plan
    name  frequency_hz  power_dbm
    A        470100000     -20.00
    B        470200000     -20.00
    """

    carriers: Sequence[Carrier]
    warnings: Sequence[str] = ()
    suggests_output: bool = False
    source: str = field(default="", compare=False, kw_only=True)
    unused_columns: tuple[str, ...] = field(default=(), compare=False, kw_only=True)
    unused_rows: tuple[int, ...] = field(default=(), compare=False, kw_only=True)
    is_nominal: bool = field(default=False, kw_only=True)

    def __post_init__(self) -> None:
        object.__setattr__(self, "carriers", _checked_carriers(self.carriers))
        object.__setattr__(self, "suggests_output", flag(self.suggests_output, "suggests_output"))
        is_list = isinstance(self.warnings, Sequence) and not isinstance(self.warnings, str)
        if not is_list or not all(isinstance(warning, str) for warning in self.warnings):
            raise ValueError(f"a plan's warnings must be a list of texts, not {self.warnings!r:.60}")
        if not self.sending.any():
            raise ValueError("every carrier is receive-only, so nothing drives the amplifier")
        _refuse_repeats(self.carriers)
        # A file states its units, and a copy of a plan has its warning already.
        if not self.source and SMALL_NUMBER not in map(kind_of, self.warnings):
            self._warn_of_megahertz()

    def _warn_of_megahertz(self) -> None:
        """Warn of the first number that is too small for the Hz that it is taken in."""
        for carrier in self.carriers:
            hz: float | None = carrier.frequency_hz
            if hz and hz < LOWEST_LIKELY_HZ:
                template, question = "{carrier!r} is at only {value_hz} Hz: {question}", unit_question(hz)
            elif 0 < carrier.rate_hz < NARROWEST_LIKELY_HZ:
                template = "{carrier!r} is only {value_hz:g} Hz wide: {question}"
                hz, question = carrier.width_hz, unit_question(carrier.rate_hz)
            else:
                continue
            doubt = Notice(SMALL_NUMBER, template, carrier=carrier.name, value_hz=hz, question=question)
            object.__setattr__(self, "warnings", (*self.warnings, doubt))
            return

    @classmethod
    def equal(
        cls,
        count: int,
        power_dbm: float | None = None,
        *,
        modulation: str | None = None,
        rolloff: float | None = None,
    ) -> Self:
        """Equal carriers named C1, C2 and so on: evenly spaced tones, or modulated carriers edge to edge.

        They lie well within an octave, and no ratio depends on their frequencies or their symbol rate. So
        those are nominal: a budget does not show them, and takes no window.

        Args:
            count: The number of carriers, up to 200,000.
            power_dbm: The level of each, in dBm. Leave it out if a total or a back-off sets the drive.
            modulation: As for a `Carrier`, such as "qpsk". Without one, they are tones.
            rolloff: Of the root-raised-cosine pulse, from 0 to 1. They lie 1 + `rolloff` symbol rates apart.

        Returns:
            A plan that `is_nominal`.

        Raises:
            ValueError: If a value is out of range, or if one of a modulation and a roll-off lacks the other.

        >>> from imd3tools import Cubic, link_budget
        >>> plan = Plan.equal(9, -20, modulation="qpsk", rolloff=0.35)
        >>> round(float(link_budget(plan, Cubic(iip3_dbm=10)).c_over_im_db.min()), 1)
        41.7
        """
        rate_hz = None if modulation in (None, "cw") else EVEN_RATE_HZ
        shape: dict[str, Any] = {"modulation": modulation, "symbol_rate_hz": rate_hz, "rolloff": rolloff}
        step_hz = round(Carrier("C1", None, **shape).width_hz or EVEN_RATE_HZ)
        count = whole(count, "the number of carriers", 1, MAX_CARRIERS)
        return cls(_in_a_row(count, NOMINAL_START_HZ, step_hz, power_dbm, **shape), is_nominal=True)

    @property
    def columns(self) -> dict[str, list[Any]]:
        """The carriers' fields, which `read_plan` reads back; optional ones only if they are used."""
        columns: dict[str, list[Any]] = {
            "name": [carrier.name for carrier in self.carriers],
            "frequency_hz": [carrier.frequency_hz for carrier in self.carriers],
            "power_dbm": self.power_dbm.tolist(),
        }
        for key in OPTIONAL_FIELDS:
            values = [getattr(carrier, key) for carrier in self.carriers]
            if any(value is not None and value is not False for value in values):
                columns[key] = values
        return columns

    @property
    def remarks(self) -> list[str]:
        warnings = warned(self.warnings)
        return [self.source, *warnings] if self.source else warnings

    def unused_clause(self) -> str:
        """What a sentence that says no product lands must add before its full stop; usually nothing.

        Returns:
            A clause that names the unused columns and rows, or empty text.

        >>> Plan([Carrier("A", 470_100_000)], unused_columns=("3 ('Input')",)).unused_clause()
        ", but the file's column 3 ('Input') was not used"
        """
        unused = {"column": self.unused_columns, "row": self.unused_rows}
        names = [
            f"{noun}{'s' if len(items) > 1 else ''} {abridged(items, MOST_UNUSED_NAMED)}"
            for noun, items in unused.items()
            if items
        ]
        verb = "were" if sum(map(len, unused.values())) > 1 else "was"
        extent = "read in full" if self.unused_rows else "used"
        return f", but the file's {' and '.join(names)} {verb} not {extent}" if names else ""

    @cached_property
    def frequency_hz(self) -> Ints:
        for carrier in self.carriers:
            if carrier.frequency_hz is None:
                raise ValueError(f"{carrier.name!r} has no frequency")
        return np.array([carrier.frequency_hz for carrier in self.carriers], np.int64)

    @cached_property
    def power_dbm(self) -> Floats:
        """NaN for a carrier without a level."""
        return np.array([carrier.power_dbm for carrier in self.carriers], float)

    @property
    def has_levels(self) -> bool:
        """Whether any transmitter has a level."""
        return not np.isnan(self.power_dbm[self.sending]).all()

    @cached_property
    def share(self) -> Floats:
        """Each carrier's part of the power that drives the amplifier; equal parts if there are no levels."""
        missing = np.isnan(self.power_dbm) & self.sending
        if missing.any() and not missing[self.sending].all():
            name = self.carriers[int(missing.argmax())].name
            raise ValueError(f"{name!r} has no level, though other carriers do")
        power = np.where(self.sending, linear(np.nan_to_num(self.power_dbm)), 0)
        if power[self.sending].min() < linear(-MAX_SPREAD_DB) * power.max():
            raise ValueError(f"the levels are more than {MAX_SPREAD_DB} dB apart")
        return np.asarray(power / power[self.sending].sum())  # so that a receiver changes no last bit

    @cached_property
    def sending(self) -> Flags:
        return np.array([not carrier.receive_only for carrier in self.carriers])

    @cached_property
    def rate_hz(self) -> Floats:
        return np.array([carrier.rate_hz for carrier in self.carriers], float)

    @cached_property
    def width_hz(self) -> Floats:
        return np.array([carrier.width_hz for carrier in self.carriers], float)

    @cached_property
    def edges_hz(self) -> tuple[float, float]:
        """The lowest and the highest frequency that any carrier occupies."""
        half = self.width_hz / 2
        return float((self.frequency_hz - half).min()), float((self.frequency_hz + half).max())

    @property
    def is_wide(self) -> bool:
        """Whether a cubic's sum and folded products come within one span of the carriers."""
        low, high = self.edges_hz
        return 3 * low < 2 * high - low

    @cached_property
    def labels(self) -> list[str]:
        """The names. One that occurs twice gets its frequency, and if that does too, half its width."""
        uses = Counter(carrier.name for carrier in self.carriers)
        labels = [
            f"{c.name}@{mhz(c.frequency_hz or 0)}" if uses[c.name] > 1 else c.name for c in self.carriers
        ]
        uses = Counter(labels)
        return [
            f"{label}±{mhz(round(c.width_hz / 2))}" if uses[label] > 1 and c.width_hz else label
            for label, c in zip(labels, self.carriers, strict=True)
        ]

    def find(self, carrier: str | float) -> int:
        """Look a carrier up.

        Args:
            carrier: Its name; or its frequency, as a number in Hz or as text with a unit.

        Returns:
            Its index in `carriers`, and in a result's arrays.

        Raises:
            ValueError: If no carrier fits, or several do. The message names the nearest.

        >>> plan = Plan([Carrier("A", 470_100_000), Carrier("B", 470_200_000)])
        >>> plan.find("B"), plan.find("470.2 MHz"), plan.find(470.2e6)
        (1, 1, 1)
        """
        if not isinstance(carrier, str):
            return self._index_at(
                round(number(carrier, "a carrier's name, or its frequency in Hz,", 0, MAX_HZ))
            )
        if carrier in self.labels:
            return self.labels.index(carrier)
        try:
            frequency_hz = hertz(carrier)
        except ValueError:
            return self.labels.index(choice(carrier, "carrier", self.labels[:MAX_SUGGESTED]))
        return self._index_at(frequency_hz)

    def _index_at(self, frequency_hz: int) -> int:
        there = [repr(self.labels[n]) for n, c in enumerate(self.carriers) if c.frequency_hz == frequency_hz]
        if len(there) > 1:
            raise ValueError(f"{' and '.join(there)} are at {mhz(frequency_hz)} MHz: give one's name")
        placed = {c.frequency_hz: n for n, c in enumerate(self.carriers) if c.frequency_hz}
        if frequency_hz in placed:
            return placed[frequency_hz]
        problem = f"unknown carrier: there is none at {mhz(frequency_hz)} MHz"
        if frequency_hz < LOWEST_LIKELY_HZ:
            problem += ", and a number is taken in Hz"
        elif placed:
            nearest = min(placed, key=lambda other: abs(other - frequency_hz))
            problem += f"; the nearest is {self.labels[placed[nearest]]!r}, at {mhz(nearest)} MHz"
        raise ValueError(problem)


def without_nominal(plan: Plan, columns: dict[str, list[Any]]) -> dict[str, list[Any]]:
    """The columns of a result, with None for each frequency if the plan's are nominal."""
    nominal = [key for key in columns if plan.is_nominal and key.endswith("_hz")]
    return columns | {key: [None] * len(columns[key]) for key in nominal}


def _checked_carriers(given: Any) -> tuple[Carrier, ...]:
    if isinstance(given, str | PathLike) or hasattr(given, "itertuples"):
        raise ValueError("a plan is a list of Carrier objects; for a file or a DataFrame, call read_plan")
    if not isinstance(given, Iterable):
        raise ValueError(f"a plan is a list of Carrier objects, not {given!r:.60}")
    carriers = tuple(given)
    whole(len(carriers), "the number of carriers", 1, MAX_CARRIERS)
    for carrier in carriers:
        if not isinstance(carrier, Carrier):
            raise ValueError(f"a plan is a list of Carrier objects, and {carrier!r:.60} is not one")
    return carriers


def _refuse_repeats(carriers: Sequence[Carrier]) -> None:
    """Every carrier is also a victim, so even a receiver adds nothing with the same frequency and width."""
    seen: dict[tuple[int, float], Carrier] = {}
    for carrier in carriers:
        if carrier.frequency_hz is None:
            continue
        place = carrier.frequency_hz, carrier.width_hz
        if first := seen.get(place):
            problem = f"{first.name!r} and {carrier.name!r} are both at {mhz(carrier.frequency_hz)} MHz"
            if first.receive_only != carrier.receive_only:
                raise ValueError(
                    f"{problem}: drop the receiver, since products are given on transmitters too"
                )
            raise ValueError(f"{problem}: list it once")
        seen[place] = carrier


def even_plan(N: int, modulation: str, rolloff: float, spacing: float | None = None) -> Plan:
    """`N` carriers of −20 dBm and 1 MBd, `spacing` symbol rates apart; by default, edge to edge."""
    shape: dict[str, Any] = {}
    if modulation != "cw":
        shape = {"symbol_rate_hz": EVEN_RATE_HZ, "rolloff": rolloff}
    if spacing is None:
        spacing = 1 + rolloff
    step_hz = round(EVEN_RATE_HZ * number(spacing, "the spacing", 0.01, 100))
    count = whole(N, "N", 1, MAX_EVEN)
    return Plan(_in_a_row(count, EVEN_START_HZ, step_hz, EVEN_LEVEL_DBM, modulation=modulation, **shape))


def _in_a_row(
    count: int, start_hz: int, step_hz: int, power_dbm: float | None, **shape: Any
) -> list[Carrier]:
    return [Carrier(f"C{n + 1}", start_hz + n * step_hz, power_dbm, **shape) for n in range(count)]
