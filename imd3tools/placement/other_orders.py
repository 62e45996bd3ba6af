"""What lands in a placed plan at the orders that the search leaves out."""

from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from imd3lib.support.words import abridged
from imd3tools.model.plan import Plan
from imd3tools.model.units import mhz
from imd3tools.products.finder import list_products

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
        found = "; ".join(self.products) or "none lands"
        if (count := sum(self.hits.values())) > len(self.products):
            found += f". In all, {count:,} hits on {abridged(list(self.hits), MOST_NAMED)}"
        scope = f", up to {self.mix} carriers in a product" if self.order > self.mix else ""
        return f"Order {self.order} (not searched{scope}): {found}."


def other_orders(plan: Plan, window_hz: int) -> list[OtherOrder]:
    listed = list_products(plan, order=max(ORDERS), mix=MIX, window_hz=window_hz, top=1)
    found = []
    for order in ORDERS:
        counts = zip(listed.victims, listed.counts[order].tolist(), strict=True)
        first = islice(replace(listed.lister, orders=[order]).hits(), MOST_NAMED)
        named = [f"{p.formula} at {mhz(p.frequency_hz)} MHz hits {abridged(p.hits, 1)}" for p in first]
        found.append(OtherOrder(order, MIX, {name: count for name, count in counts if count}, named))
    return found
