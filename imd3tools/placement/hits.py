"""Counts of the harmonics and two-transmitter products, i·a + j·b, that land on a victim.

An intercept point gives levels at the third order alone, so at the orders that `place` is asked to avoid,
each product on each victim counts as one *hit*. A product is as wide as its factors together.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from imd3lib.support.checks import Flags, Ints
from imd3tools.support.sums import Ranges

THIRD = 3
MAX_PRODUCTS = 2_000_000  # in one layout, which bounds the time of a step of the search
ELEMENTS_PER_PATTERN = 8000  # Python's own cost of counting the products of one (i, j)
ELEMENTS_PER_PRODUCT = 3
ELEMENTS_PER_PLACE = 8

Multiples = tuple[int, int]  # i and j; a harmonic has a j of 0


@dataclass(frozen=True)
class Hits:
    """Counts the hits among carriers at whole positions. Bands are in the units of `support.sums`.

    Attributes:
        multiples: By order, from the lowest up, each (i, j) that could land. Empty if no order is avoided.
        origin: The frequency of position 0.
        unit: The step from one position to the next.
        sent: The band that each carrier occupies, about its own frequency.
        heard: The band in which each carrier listens, about its own frequency.
        sending: Which carriers transmit.
    """

    multiples: dict[int, list[Multiples]]
    origin: int
    unit: int
    sent: Ranges
    heard: Ranges
    sending: Flags

    @property
    def beyond_third(self) -> Self:
        """The same without the third order."""
        return replace(self, multiples={n: pairs for n, pairs in self.multiples.items() if n != THIRD})

    @property
    def by_order(self) -> list[Self]:
        return [replace(self, multiples={order: pairs}) for order, pairs in self.multiples.items()]

    def check_size(self) -> None:
        """Refuse a job that is too large, before any of it is done."""
        count = len(self.sending)
        if sum(map(len, self.multiples.values())) * math.comb(count, 2) > MAX_PRODUCTS:
            raise ValueError(
                f"up to order {max(self.multiples)}, {count} carriers over so wide a range pass the limit of "
                f"{MAX_PRODUCTS:,} products: ask for a lower order"
            )

    def elements(self, carriers: int, places: int = 0) -> int:
        """The cost of one count, in array elements."""
        each = ELEMENTS_PER_PATTERN + ELEMENTS_PER_PRODUCT * carriers**2 + ELEMENTS_PER_PLACE * places
        return each * sum(map(len, self.multiples.values()))

    def among(self, carriers: Ints, at: Ints) -> Ints:
        """By order, the hits of these carriers, at these positions, on each other and on themselves."""
        sources, victims = self._bands(carriers, at)
        counts = [
            sum(products.sorted_ends().touching(victims).sum() for products in _products(sources, pairs))
            for pairs in self.multiples.values()
        ]
        return np.array(counts, np.int64)

    def added(self, carriers: Ints, at: Ints, n: int, places: Ints) -> Ints:
        """By order and place, how many hits transmitter `n` would add to those `among` the others."""
        sources, victims = self._bands(carriers, at)
        own, listening = self._bands(np.full(len(places), n), places)
        counts = np.zeros((len(self.multiples), len(places)), np.int64)
        for row, pairs in zip(counts, self.multiples.values(), strict=True):
            for products in _products(sources, pairs):
                row += products.sorted_ends().touching(listening)
            for i, j in pairs:
                # i·x + j·b lands on v if i·x meets v − j·b, and on x itself if i·x − x meets −j·b.
                partners = sources.times(-j) if j else Ranges(np.zeros(1, np.int64), np.zeros(1, np.int64))
                row += _every_sum(victims, partners).sorted_ends().touching(own.times(i))
                row += partners.sorted_ends().touching(own.times(i) + listening.times(-1))
        return counts

    def _bands(self, carriers: Ints, at: Ints) -> tuple[Ranges, Ranges]:
        """The bands that the transmitters among these carriers occupy, and those in which all listen."""
        frequencies = self.origin + self.unit * at
        centres = Ranges(frequencies, frequencies)
        heard = self.heard[carriers] + centres
        above_zero = Ranges(np.maximum(heard.low, 1), heard.high)
        return (self.sent[carriers] + centres)[self.sending[carriers]], above_zero


def multiples_in_reach(order: int, sources: Ranges, victims: Ranges) -> dict[int, list[Multiples]]:
    """Each (i, j) up to this order that could put a product of the `sources` on one of the `victims`."""
    hull = Ranges(sources.low.min(keepdims=True), sources.high.max(keepdims=True))
    ends = victims.sorted_ends()
    found: dict[int, list[Multiples]] = {}
    for n in range(2, order + 1):
        mixed = [(i, sign * (n - abs(i))) for i in range(1 - n, n) if i for sign in (1, -1)]
        for i, j in (n, 0), *mixed:
            if ends.touching(hull.times(i) + hull.times(j)).any():
                found.setdefault(n, []).append((i, j))
    return found


def _products(sources: Ranges, multiples: list[Multiples]) -> list[Ranges]:
    """Each product once: both (i, j) and (j, i) are among the multiples, so a comes before b."""
    is_pair = ~np.tri(len(sources), dtype=bool).ravel()
    return [
        _every_sum(sources.times(i), sources.times(j))[is_pair] if j else sources.times(i)
        for i, j in multiples
    ]


def _every_sum(a: Ranges, b: Ranges) -> Ranges:
    return Ranges(np.add.outer(a.low, b.low).ravel(), np.add.outer(a.high, b.high).ravel())
