"""From the arguments of `place` to the carriers: which are pinned, which are free, and which are new."""

from dataclasses import replace
from itertools import count, islice
from numbers import Real
from typing import Any

from imd3lib.support.checks import decibels, whole
from imd3lib.support.decibels import db, linear
from imd3tools.model.carrier import Carrier
from imd3tools.model.plan import Plan
from imd3tools.support.notices import Notice

MAX_CARRIERS = 200


def is_pinned(carrier: Carrier) -> bool:
    """Whether the carrier keeps its frequency. The others are *free*."""
    return carrier.fixed or carrier.receive_only


def checked_carriers(
    given: Any, add: Any, power_dbm: float | None
) -> tuple[list[Carrier], int | None, list[str]]:
    """The carriers that are given, how many new ones are wanted (None for the most), and any warnings."""
    if power_dbm is not None:
        decibels(power_dbm, "the level in dBm")
    new = _count(add, "the number of carriers to add", least=0)
    if isinstance(given, Plan):
        marked, warnings = _marked(given, new != 0, power_dbm)
        return marked, new, warnings
    if new != 0:
        raise ValueError("add= adds carriers to a Plan: with no plan, give their number first")
    if not isinstance(given, Real | str):
        raise ValueError(f'the carriers to place are a number, "max" or a Plan([...]), not {given!r:.60}')
    return [], _count(given, "the number of carriers to place", least=1), []


def _count(value: Any, name: str, least: int) -> int | None:
    if not isinstance(value, str):
        return whole(value, name, least, MAX_CARRIERS)
    if value != "max":
        raise ValueError(f'{name} must be a whole number or "max", not {value!r:.60}')
    return None


def _marked(given: Plan, adding: bool, power_dbm: float | None) -> tuple[list[Carrier], list[str]]:
    """The plan's carriers, with those that must not move marked as fixed, and any warnings."""
    carriers = list(given.carriers)
    whole(len(carriers), "the number of carriers to place", 1, MAX_CARRIERS)
    warnings = list(given.warnings)
    transmitters = [carrier for carrier in carriers if not carrier.receive_only]
    on_air = [carrier for carrier in transmitters if carrier.frequency_hz]
    some_are_new = len(on_air) < len(transmitters)
    if on_air and (some_are_new or adding) and not any(carrier.fixed for carrier in carriers):
        carriers = [replace(carrier, fixed=carrier in on_air) for carrier in carriers]
        if not adding:
            template = "only some carriers have a frequency, so those were kept where they are"
            warnings.append(Notice("kept_in_place", template))
    if not adding and all(map(is_pinned, carriers)):
        raise ValueError("every carrier is fixed, so there is nothing to place")
    if any(carrier.receive_only and carrier.power_dbm is None for carrier in carriers):
        template = "a receiver with no level is protected as well as the weakest carrier"
        warnings.append(Notice("receiver_without_level", template))
    if power_dbm is not None:
        carriers = [
            replace(c, power_dbm=power_dbm) if c.power_dbm is None and not c.receive_only else c
            for c in carriers
        ]
    return carriers, warnings


def with_new(carriers: list[Carrier], how_many: int, power_dbm: float | None) -> Plan:
    """These carriers and `how_many` new tones, at `power_dbm` or else at the mean level of the others."""
    whole(len(carriers) + how_many, "the number of carriers to place", 1, MAX_CARRIERS)
    levels = [c.power_dbm for c in carriers if c.power_dbm is not None and not c.receive_only]
    if power_dbm is None and levels:
        power_dbm = round(float(db(linear(levels).mean())), 2)
    taken = {carrier.name for carrier in carriers}
    names = (name for n in count(1) if (name := f"C{n}") not in taken)
    return Plan([*carriers, *(Carrier(name, None, power_dbm) for name in islice(names, how_many))])
