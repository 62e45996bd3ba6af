"""The band and its rules: built from the arguments of `place`, and checked against each result."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from imd3lib.support.checks import Flags, Floats, Ints, number, whole
from imd3tools.model.carrier import Carrier
from imd3tools.model.plan import Plan
from imd3tools.model.units import LOWEST_LIKELY_HZ, MAX_HZ, mhz, unit_question, whole_hertz
from imd3tools.placement import golomb
from imd3tools.placement.carriers import is_pinned
from imd3tools.products.finder import MAX_ORDER
from imd3tools.support.notices import Notice

MAX_SLOTS = 100_000
MAX_BLOCKED = 10_000
NOMINAL_START_HZ = 10**9  # these two stand in for a band when only slots are given
NOMINAL_STEP_HZ = 10_000
TYPED_UNITS = {"MHz": 10**6, "kHz": 10**3, "GHz": 10**9}
TOUCH_HZ = 1  # the edge of a modulated carrier may reach this far past a limit, so that edges can touch


_whole_hertz = partial(whole_hertz, exact_below=TYPED_UNITS["kHz"])  # a step may be 8333.3 Hz


@dataclass(frozen=True)
class Band:
    """The rules of a placement, all in Hz.

    Attributes:
        slot_hz: The frequencies that a carrier may take, in rising order.
        blocked: Ranges in which no part of a carrier may lie, ends included.
        spacing: The least distance from a carrier that is placed to any other.
        window: The width of a tone's receiver.
        is_nominal: Only a number of slots was given, so the frequencies mean nothing.
        order: Harmonics and two-transmitter products up to this order are kept off the windows too.
    """

    slot_hz: Ints
    blocked: tuple[tuple[float, float], ...] = ()
    spacing: float = 0
    window: int = 0
    is_nominal: bool = False
    order: int | None = None

    def up_to(self, order: Any) -> "Band":
        """The same rules with this `order`, which may be None."""
        if order is None:
            return self
        order = whole(order, "the order", 2, MAX_ORDER)
        if self.is_nominal:
            raise ValueError(
                f"bare slots have no frequencies, and so no harmonics: order {order} needs a band or channels"
            )
        return replace(self, order=order)

    def slot(self, frequency_hz: int) -> int | None:
        """The number of the slot at this frequency, from 1."""
        index = int(np.searchsorted(self.slot_hz, frequency_hz))
        is_slot = index < len(self.slot_hz) and self.slot_hz[index] == frequency_hz
        return index + 1 if is_slot else None

    def open_to(self, width_hz: Floats) -> Flags:
        """By width and slot, whether a carrier is clear of the blocked ranges."""
        allowed = np.ones((len(width_hz), len(self.slot_hz)), bool)
        lows, highs = np.array(self.blocked, float).reshape(-1, 2).T
        for row, width in zip(allowed, width_hz.tolist(), strict=True):
            firsts = np.searchsorted(self.slot_hz + _reach(width), lows)
            pasts = np.searchsorted(self.slot_hz - _reach(width), highs, "right")
            for first, past in np.transpose([firsts, pasts]):
                row[first:past] = False
        return allowed

    def check(self, given: Plan, placed: Plan) -> None:
        """Verify a result in hertz, independently of the search. A violation is a bug, not bad input."""
        for n, name in enumerate(placed.labels):
            if violation := self._violation(given, placed, n):
                raise RuntimeError(f"internal error: the plan found breaks a rule: {name!r} {violation}")

    def _violation(self, given: Plan, placed: Plan, n: int) -> str | None:
        carrier = given.carriers[n]
        frequency = int(placed.frequency_hz[n])
        if is_pinned(carrier):
            return None if frequency == carrier.frequency_hz else "has moved, though it is fixed"
        if self.slot(frequency) is None:
            return "is on no slot"
        reach = _reach(carrier.width_hz)
        if any(frequency + reach >= low and frequency - reach <= high for low, high in self.blocked):
            return "is in a blocked range"
        for other in *placed.carriers[:n], *placed.carriers[n + 1 :]:
            distance = abs(frequency - (other.frequency_hz or 0))
            if distance < self.spacing:
                return f"is nearer to {other.name!r} than the minimum spacing"
            if self._reaches(carrier, other, distance) or self._reaches(other, carrier, distance):
                return f"overlaps {other.name!r}, or one of them is in the other's window"
        return None

    def _reaches(self, source: Carrier, victim: Carrier, distance: int) -> bool:
        clearance = distance - _reach(source.width_hz) - (victim.width_hz or self.window) / 2
        return clearance <= 0 and not source.receive_only


def _reach(width_hz: float) -> float:
    return max(width_hz / 2 - TOUCH_HZ, 0)


def checked_band(
    plan: Plan,
    slots: Any,
    band_hz: Any,
    channels_hz: Any,
    blocked_hz: Any,
    min_spacing: Any,
    min_spacing_hz: Any,
    window_hz: Any,
) -> Band:
    """The rules. With no slots, band or channels, there are just enough slots for a Golomb ruler."""
    if sum(room is not None for room in (slots, band_hz, channels_hz)) > 1:
        raise ValueError("give either a number of slots, or a band, or a list of channels")
    blocked = _blocked_ranges(blocked_hz)
    min_spacing = whole(min_spacing, "the minimum spacing in slots", 1, MAX_SLOTS)
    window = _whole_hertz(window_hz, "the window", 0)
    _whole_hertz(min_spacing_hz, "the minimum spacing", 0)
    spacing = float(min_spacing_hz)

    if band_hz is not None:
        slot_hz, step = even_slots(band_hz)
        if min_spacing > 1:
            spacing = max(spacing, min_spacing * step)
    elif channels_hz is not None:
        slot_hz = _listed_slots(channels_hz)
        if min_spacing > 1:
            raise ValueError("channels need not be evenly spaced, so give min_spacing_hz, not min_spacing")
    else:
        if blocked or spacing or window or any(map(is_pinned, plan.carriers)) or plan.width_hz.any():
            raise ValueError("frequencies, widths and fixed carriers mean nothing in bare slots: give a band")
        if slots is None:
            slots = golomb.constructed(len(plan.carriers), min_spacing)[-1] + 1
        whole(slots, "the number of slots", 1, MAX_SLOTS)
        slot_hz = NOMINAL_START_HZ + NOMINAL_STEP_HZ * np.arange(int(slots))
        return Band(slot_hz, spacing=min_spacing * NOMINAL_STEP_HZ, is_nominal=True)

    for low, high in blocked:
        if unit := _unit_meant(low, high, slot_hz):
            raise ValueError(
                f"the blocked range {low:g} to {high:g} Hz is far below the band: {unit_question(low, unit)}"
            )
    return Band(slot_hz, blocked, spacing, window)


def even_slots(band_hz: Any) -> tuple[Ints, int]:
    """The frequencies of a band given as (start, stop, step), and its step."""
    values = _listed(band_hz, "band_hz", "(470e6, 478e6, 25e3)", MAX_SLOTS)
    if len(values) != 3:
        raise ValueError("band_hz must be a start, a stop and a step, such as (470e6, 478e6, 25e3)")
    names = "the band's start", "the band's stop", "the band's step"
    start, stop, step = (_whole_hertz(value, name, 1) for value, name in zip(values, names, strict=True))
    if stop < start:
        raise ValueError("the band's stop lies below its start")
    whole((stop - start) // step + 1, "the number of slots in the band", 1, MAX_SLOTS)
    return np.arange(start, stop + 1, step), step


def _listed_slots(channels_hz: Any) -> Ints:
    """The frequencies of a list of channels, in rising order and each once."""
    values = _listed(channels_hz, "channels_hz", "[5658e6, 5695e6, 5732e6]", MAX_SLOTS)
    if not values:
        raise ValueError("the list of channels is empty")
    return np.unique([_whole_hertz(value, f"channel {n}", 1) for n, value in enumerate(values, 1)])


def _blocked_ranges(blocked_hz: Any) -> tuple[tuple[float, float], ...]:
    """Ranges from any iterable of pairs. It is read once, so a generator serves as well as a list."""
    example = "[(482e6, 488e6)]"
    ranges = []
    for pair in _listed(() if blocked_hz is None else blocked_hz, "blocked_hz", example, MAX_BLOCKED):
        ends = list(islice(pair, 3)) if _is_list(pair) else []
        if len(ends) != 2:
            raise ValueError(f"blocked_hz must hold pairs (low, high), such as {example}, not {pair!r:.60}")
        low = number(ends[0], "the bottom of a blocked range in Hz", 0, MAX_HZ)
        high = number(ends[1], "the top of a blocked range in Hz", low, MAX_HZ)
        ranges.append((low, high))
    return tuple(ranges)


def doubtful_units(plan: Plan, band: Band) -> list[str]:
    """Warnings of values that could be right, but look like MHz or kHz typed as Hz."""
    warnings: list[str] = []
    first, last = band.slot_hz[[0, -1]].tolist()
    if last < LOWEST_LIKELY_HZ:
        template = "the band ends at {hz:,} Hz: {question}"
        warnings.append(Notice("doubtful_unit", template, hz=last, question=unit_question(last)))
    mean_step = np.ptp(band.slot_hz) / max(1, len(band.slot_hz) - 1)
    for name, value in ("minimum spacing", band.spacing), ("window", band.window):
        if 0 < value < min(TYPED_UNITS["kHz"], mean_step):
            template = "the {name} of {hz:g} Hz is less than one step: {question}"
            question = unit_question(value, "kHz")
            warnings.append(Notice("doubtful_unit", template, name=name, hz=value, question=question))
    for carrier in plan.carriers:
        frequency = carrier.frequency_hz
        if not frequency or not is_pinned(carrier):
            continue
        if unit := _unit_meant(frequency, frequency, band.slot_hz):
            template = "{name!r} is at {hz:,} Hz, and the band starts at {start_mhz} MHz: {question}"
            fields = {"name": carrier.name, "hz": frequency, "start_mhz": mhz(first)}
            question = unit_question(frequency, unit)
            warnings.append(Notice("doubtful_unit", template, **fields, question=question))
    return warnings


def _unit_meant(low: float, high: float, slot_hz: Ints) -> str | None:
    """The unit in which a range far below the slots would lie near them, if there is one."""
    if high * TYPED_UNITS["kHz"] > 2 * slot_hz[-1] or high >= slot_hz[0]:
        return None
    for unit, scale in TYPED_UNITS.items():
        if low > 0 and low * scale <= 2 * slot_hz[-1] and high * scale >= slot_hz[0] / 2:
            return unit
    return None


def _is_list(values: object) -> bool:
    is_scalar_array = isinstance(values, np.ndarray) and values.ndim == 0
    return isinstance(values, Iterable) and not (isinstance(values, str | bytes | Mapping) or is_scalar_array)


def _listed(values: Any, name: str, example: str, most: int) -> list[Any]:
    if not _is_list(values):
        raise ValueError(f"{name} must be a list in Hz, such as {example}, not {values!r:.60}")
    listed = list(islice(values, most + 1))
    if len(listed) > most:
        raise ValueError(f"{name} holds more than the limit of {most:,} items")
    return listed
