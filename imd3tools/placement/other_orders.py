"""What lands in a placed plan at other orders than the third, by a route that the search does not use."""

from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from imd3lib.support.checks import Ints
from imd3lib.support.words import abridged
from imd3tools.model.plan import Plan
from imd3tools.model.units import mhz
from imd3tools.products.finder import list_products
from imd3tools.products.listing import Lister
from imd3tools.products.mixer import Mixer
from imd3tools.products.victims import Victims
from imd3tools.support import sums

ORDERS = 2, 5
MIX = 3  # the most carriers in one product; five of 200 would take too long
MOST_NAMED = 3


class OtherOrder(NamedTuple):
    """What lands in a placed plan at one order.

    Attributes:
        order: The order of the products.
        mix: The most carriers in one product.
        hits: The number of products on each victim that has any, by its name.
        products: The first few in words, those on receivers first.

    >>> from imd3tools import place
    >>> place(2, channels_hz=[100e6, 200e6]).other_orders[0].hits
    {'C1': 1, 'C2': 1}
    """

    order: int
    mix: int
    hits: dict[str, int]
    products: list[str]

    @property
    def sentence(self) -> str:
        return self.worded("not searched")

    def worded(self, status: str) -> str:
        """A sentence that says what lands, and with this `status` what the search did about it."""
        found = "; ".join(self.products) or "none lands"
        if (count := sum(self.hits.values())) > len(self.products):
            found += f". In all, {count:,} hits on {abridged(list(self.hits), MOST_NAMED)}"
        scope = f", up to {self.mix} carriers in a product" if self.order > self.mix else ""
        return f"Order {self.order} ({status}{scope}): {found}."


class _WithoutRegrowth(Mixer):
    """Only the products in which no carrier is both added and subtracted."""

    def patterns(self, order: int, most_terms: int | None = None) -> tuple[sums.Pattern, ...]:
        return sums.patterns(order, min(self.mix, len(self.bands)))


def other_orders(plan: Plan, window_hz: int) -> list[OtherOrder]:
    """Everything that lands at the `ORDERS`."""
    listed = list_products(plan, order=max(ORDERS), mix=MIX, window_hz=window_hz, top=1)
    return [_described(listed.lister, order, listed.counts[order]) for order in ORDERS]


def searched_orders(plan: Plan, window_hz: int, highest: int) -> list[OtherOrder]:
    """The harmonics and two-transmitter products that land at each order from 2 to the `highest`."""
    mixer = _WithoutRegrowth(plan.frequency_hz[plan.sending], plan.width_hz[plan.sending], mix=2)
    labels = [plan.labels[n] for n in np.flatnonzero(plan.sending).tolist()]
    victims = Victims.of(plan, window_hz, ())
    lister = Lister(mixer, labels, victims, range(2, highest + 1), None)
    return [_described(lister, order, mixer.count(order, victims.bands)) for order in lister.orders]


def _described(lister: Lister, order: int, counts: Ints) -> OtherOrder:
    hits = {name: count for name, count in zip(lister.victims.names, counts.tolist(), strict=True) if count}
    first = islice(replace(lister, orders=[order]).hits(), MOST_NAMED)
    named = [f"{p.formula} at {mhz(p.frequency_hz)} MHz hits {abridged(p.hits, 1)}" for p in first]
    return OtherOrder(order, lister.mixer.mix, hits, named)
