"""A budget's setting and verdict in sentences, for the command and for the report."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np

from imd3lib.support.bounds import Above, Below, written
from imd3lib.support.words import abridged
from imd3tools.link.carrier_levels import CarrierLevels
from imd3tools.model.cubic import Cubic
from imd3tools.model.units import level_text, mhz
from imd3tools.support.notices import NAMED

NOTABLE_SUPPRESSION_DB = 0.5


class Formatter(NamedTuple):
    """How to write a number of decibels, the user's own text, and a number with just the digits it has."""

    number: Callable[[float], str]
    text: Callable[[object], str]
    exact: Callable[[float], str] = "{:g}".format

    def figure(self, value: float) -> str:
        return written(value, self.number, self.exact, self.text)

    def level(self, level_dbm: float) -> str:
        return level_text(level_dbm, self.figure)


PLAIN = Formatter("{:z.2f}".format, str)


def setting(budget: CarrierLevels, write: Formatter = PLAIN) -> list[str]:
    """The amplifier, the levels and the method."""
    has_window = not (budget.plan.width_hz.all() or budget.plan.is_nominal)
    window = f" Window: {mhz(1000 * budget.window_hz)} kHz." if has_window else ""
    return [*amplifier_and_levels(budget, write), f"Method: {budget.method}.{window}"]


def amplifier_and_levels(budget: CarrierLevels, write: Formatter = PLAIN) -> list[str]:
    """The amplifier with its back-off, and the plane and the total of the levels."""
    model = budget.amplifier
    amplifier = (
        f"Amplifier: {write.text(model.described(write.exact) if isinstance(model, Cubic) else model)}"
    )
    if budget.input_backoff_db is not None and budget.output_backoff_db is not None:
        amplifier += f", at {write.number(budget.input_backoff_db)} dB input"
        amplifier += f" and {write.number(budget.output_backoff_db)} dB output back-off"
    if not model.has_scale:
        amplifier += ", taking saturation as 0 dBm"
    total = write.level(budget.total_power_dbm)
    levels = f"Levels are per carrier at the amplifier's {budget.levels_at}, {total} in total."
    return [f"{amplifier}.", levels]


def worst_carrier(budget: CarrierLevels, write: Formatter = PLAIN) -> str:
    """The carrier that suffers most, or that nothing lands on any."""
    if budget.worst is None:
        return nothing_lands(budget.orders, f"any carrier{write.text(budget.plan.unused_clause())}")
    return f"Worst: {_victim(budget, budget.worst, write)}."


def verdict(budget: CarrierLevels, write: Formatter = PLAIN) -> list[str]:
    """The worst carrier and receiver, and the margin over the requirement."""
    found = [worst_carrier(budget, write)]
    if budget.worst is None:
        return found + _suppression(budget, write)
    if budget.worst_receiver is not None and budget.worst_receiver != budget.worst:
        found.append(f"Worst receiver: {_victim(budget, budget.worst_receiver, write)}.")
    if budget.amplifier.saturates and len(clear := np.flatnonzero(budget.im_dbm == -np.inf)):
        names = [write.text(budget.plan.labels[n]) for n in clear]
        unused = write.text(budget.plan.unused_clause())
        found.append(nothing_lands(budget.orders, abridged(names, NAMED) + unused))
    found += _suppression(budget, write)
    if np.isfinite(margin_db := budget.margin_db[budget.worst]):
        outcome = f"{'met' if margin_db >= 0 else 'missed'} by {write.number(abs(margin_db))} dB"
        if budget.im_is_bound[budget.worst]:
            outcome = (
                f"met by {write.figure(Above(margin_db))} dB" if margin_db >= 0 else "not shown to be met"
            )
        found.append(f"The required {budget.required_c_over_im_db:g} dB is {outcome}.")
    if (highest_dbm := budget.max_total_power_dbm) is not None:
        change_db = highest_dbm - budget.total_power_dbm
        change = "could go up" if change_db >= 0 else "would have to come down"
        found.append(
            f"The highest drive that meets it is {write.level(highest_dbm)} in total at the "
            f"{budget.levels_at}, so every carrier {change} by {write.number(abs(change_db))} dB."
        )
    if budget.failing_dbm:
        low, high = map(write.level, budget.failing_dbm)
        found.append(
            f"Less drive is not always better: it is also missed at some totals from {low} to {high}."
        )
    intercept = "IIP3" if budget.levels_at == "input" else "OIP3"
    if budget.needed_ip3_dbm == np.inf:
        found.append(f"At these levels the second order alone misses it, so no {intercept} would be enough.")
    elif budget.needed_ip3_dbm is not None:
        found.append(
            f"At these levels, it needs an {intercept} of at least {write.level(budget.needed_ip3_dbm)}."
        )
    return found


def method_text(methods: Iterable[str], orders: tuple[int, ...]) -> str:
    """The methods that gave a result's figures, each named once.

    >>> method_text(["a series", "a simulation", "a series"], (3, 5))
    'a series, and for some figures a simulation'
    """
    names = ", and for some figures ".join(dict.fromkeys(methods))
    return f"{names}, with the second order added" if 2 in orders else names


def nothing_lands(orders: tuple[int, ...], victims: str) -> str:
    """The statement that no product lands, with the orders for which it holds.

    >>> nothing_lands((3, 5, 7), "any carrier")
    'No product lands on any carrier. Odd orders 3 to 7 only.'
    """
    scope = f"Odd orders {orders[0]} to {orders[-1]}"
    if orders[-1] <= 3:
        scope = f"Order {orders[0]}" if len(orders) == 1 else f"Orders {orders[0]} and {orders[1]}"
    return f"No product lands on {victims}. {scope} only."


def _victim(budget: CarrierLevels, n: int, write: Formatter) -> str:
    place = write.text(budget.plan.carriers[n].name)
    if not budget.plan.is_nominal:
        place += f" at {mhz(budget.plan.frequency_hz[n])} MHz"
    below, above = (Below, Above) if budget.im_is_bound[n] else (float, float)
    if np.isfinite(budget.c_over_im_db[n]):
        return f"{place}, with C/IM {write.figure(above(budget.c_over_im_db[n]))} dB"
    return f"{place}, with {write.level(below(budget.im_dbm[n]))} of IM"


def _suppression(budget: CarrierLevels, write: Formatter) -> list[str]:
    if not budget.amplifier.saturates:
        return []
    least = int(np.nanargmin(budget.compression_db.round(9)))
    most = int(np.nanargmax(budget.compression_db.round(9)))
    loss_db = budget.compression_db[most] - budget.compression_db[least]
    if loss_db < NOTABLE_SUPPRESSION_DB:
        return []
    weak, strong = (write.text(budget.plan.labels[n]) for n in (most, least))
    return [f"{weak} comes out {loss_db:.1f} dB weaker against {strong} than it goes in."]
