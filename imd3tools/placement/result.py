"""The result of `place`."""

from dataclasses import dataclass, field
from typing import Any

from imd3lib.support.decibels import db
from imd3tools.model.plan import Plan
from imd3tools.placement.carriers import is_pinned
from imd3tools.placement.other_orders import OtherOrder
from imd3tools.support.tabular import Tabular, warned


@dataclass(frozen=True, repr=False)
class Placement(Tabular):
    """The plan found, beside the same carriers `packed` side by side. Lists are in the plan's order.

    A carrier's *load* is its IM3 over its own level, counting 1 for a two-tone product and 4 for a triple
    among carriers of the mean level. A carrier is *clean* if no product lands on it, and it helps to make
    none that lands on another. That is at the third order, and for harmonics and two-transmitter products at
    each order up to `order`.

    Attributes:
        plan: The carriers at the frequencies found.
        slots: Each carrier's slot or channel, from 1. A fixed carrier that is on none has None.
        load: The worst carrier's load, as a ratio of powers.
        packed: The same carriers side by side from the bottom of the band, under the same rules.
        packed_load: The worst carrier's load in that plan.
        proven: Whether the plan is known to be the best.
        method: How the plan was found.
        interrupted: Whether Ctrl-C stopped the search.
        warnings: What is in doubt, and which arguments were not applied.
        loads: Each carrier's load.
        two_tone_products: How many products 2a − b land on each carrier. Modulated plans have None.
        triple_products: The same for a + b − c.
        most_clean: The most of the movable carriers that were found to be clean together. It is None for
            modulated carriers, and where that was not searched for.
        most_clean_proven: No more than that can be.
        is_most: The question was how many carriers fit, and the answer is the number `placed`.
        nominal: Only slots were given, so the plans' frequencies mean nothing.
        proven_that: The statement that is proven, or None.
        other_orders: What lands at the second and fifth orders. It is empty if the frequencies are nominal.
        order: The highest order that was to be avoided, or None.
        searched_orders: The harmonics and two-transmitter products that land at each order from 2 to that.
        gain_db: How far the worst C/IM is above that of `packed`, in dB; inf if no product lands any more.
        placed: The indices of the carriers that were free to move.
        verdict: The result in plain sentences.

    >>> from imd3tools import place
    >>> found = place(3, band_hz=(470e6, 470.3e6, 100e3))
    >>> found.plan.frequency_hz.tolist(), found.load, found.packed_load
    ([470000000, 470100000, 470300000], 0.0, 4.0)
    """

    plan: Plan
    slots: list[int | None]
    load: float
    packed: Plan
    packed_load: float
    proven: bool
    method: str
    interrupted: bool
    warnings: list[str]
    loads: list[float] = field(default_factory=list)
    two_tone_products: list[int] | None = None
    triple_products: list[int] | None = None
    most_clean: int | None = None
    most_clean_proven: bool = False
    is_most: bool = False
    nominal: bool = False
    proven_that: str | None = None
    other_orders: list[OtherOrder] = field(default_factory=list)
    order: int | None = None
    searched_orders: list[OtherOrder] = field(default_factory=list)

    @property
    def gain_db(self) -> float:
        """How much the worst C/IM has risen; inf if no product lands any more."""
        return 0.0 if self.load == self.packed_load else float(db(self.packed_load) - db(self.load))

    @property
    def placed(self) -> list[int]:
        """The indices of the carriers that were free to move."""
        return [n for n, carrier in enumerate(self.plan.carriers) if not is_pinned(carrier)]

    @property
    def columns(self) -> dict[str, list[Any]]:
        """One row for each carrier. With real frequencies, `read_plan` takes this table as a plan."""
        given = self.plan.columns
        levels = [carrier.power_dbm for carrier in self.plan.carriers]
        columns: dict[str, list[Any]] = {"name": given["name"], "slot": self.slots, **given}
        columns |= {"power_dbm": levels, "load": self.loads}
        if self.nominal:
            del columns["frequency_hz"]
        if all(level is None for level in levels):
            del columns["power_dbm"]
        if self.two_tone_products and self.triple_products:
            columns["two_tone_products"] = self.two_tone_products
            columns["triple_products"] = self.triple_products
        return columns

    @property
    def remarks(self) -> list[str]:
        return [*self.verdict, *warned(self.warnings)]

    @property
    def verdict(self) -> list[str]:
        """The result in plain sentences."""
        loads = f"The worst carrier's load is {self.load:,.6g}, against {self.packed_load:,.6g} side by side"
        if self.order and self.load > self.packed_load:
            sentences = [f"{loads}: fewer hits came before a lower load.", *self._hits()]
        elif self.load:
            sentences = [f"{loads}: a gain of {self.gain_db:z.2f} dB.", *self._hits()]
        else:
            sentences = [
                f"{loads}: no product lands on any carrier, at third order{self.plan.unused_clause()}."
            ]
        if self.order:
            sentences += self._searched()
        if self.is_most:
            sentences.insert(0, self._how_many_fit())
        if self.nominal:
            used = [slot for slot in self.slots if slot]
            sentences.append(f"The plan spans {max(used) - min(used) + 1:,} slots.")
        status = "the best found, not proven optimal"
        if self.proven:
            orders = "the orders searched" if self.order else "third order"
            status = f"proven optimal at {orders}: {self.proven_that}"
        sentences.append(f"It is {status}. Method: {self.method}.")
        return sentences + self._not_searched()

    def _searched(self) -> list[str]:
        """What lands at the orders that were to be avoided, and how many carriers could be clean there."""
        orders = "order 2" if self.order == 2 else f"orders 2 to {self.order}"
        landing = [counted.worded("searched") for counted in self.searched_orders if counted.hits]
        if landing:
            sentences = [
                f"At {orders}, the hits of harmonics and two-transmitter products were counted, not weighed: "
                "levels are known only at third order.",
                *landing,
                *([] if self.load else self._most_clean()),
            ]
        else:
            sentences = [
                f"At {orders}, no harmonic or two-transmitter product lands on any carrier or receiver"
                f"{self.plan.unused_clause()}."
            ]
        if self.plan.width_hz[self.plan.sending].any():
            sentences.append(
                "That leaves out regrowth and cross-modulation, whose third order is in the loads."
            )
        return sentences

    def _not_searched(self) -> list[str]:
        """A sentence for each of the `other_orders`, unless the search has covered all that lands there."""
        searched = {counted.order: counted.hits for counted in self.searched_orders}
        return [
            other.worded("searched only in part") if other.order in searched else other.sentence
            for other in self.other_orders
            if other.hits != searched.get(other.order)
        ]

    def _how_many_fit(self) -> str:
        count = len(self.placed)
        carriers = "1 carrier fits" if count == 1 else f"{count} carriers fit"
        kind = "clean" if self.most_clean == count else "clear of two-tone products"
        return f"{carriers} {kind}{self._scope}."

    @property
    def _scope(self) -> str:
        """The orders that a count of clean carriers covers, unless that is the third alone."""
        if not self.order:
            return ""
        return f", with harmonics and two-transmitter products avoided up to order {self.order}"

    def _hits(self) -> list[str]:
        """Where the third-order products of tones land."""
        if self.two_tone_products is None:
            return []
        count = len(self.placed)
        if self.most_clean == count:
            return self._most_clean()
        hit = sum(self.loads[n] > 0 for n in self.placed)
        products = "Third-order products" if self.order else "Products"
        sentences = [f"{products} land on {hit or 'none'} of the {count} carriers placed."]
        if any(load > 0 for n, load in enumerate(self.loads) if n not in self.placed):
            sentences.append("Some land on fixed carriers or receivers.")
        if not any(self.two_tone_products):
            sentences.append("None of them is a two-tone product.")
        return sentences + self._most_clean()

    def _most_clean(self) -> list[str]:
        count = len(self.placed)
        if self.most_clean is None:
            return []
        if self.most_clean == count:
            unused = self.plan.unused_clause()
            return [f"The carriers placed are clean: what lands comes from the fixed carriers alone{unused}."]
        if self.most_clean_proven:
            return [f"At most {self.most_clean} of the {count} can be clean{self._scope}."]
        return [f"The most that were found to be clean together is {self.most_clean}{self._scope}."]
