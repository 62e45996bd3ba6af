"""Products as rows: those that hit, the nearest that do not, and the missing transmitter."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from imd3lib.support.checks import Ints
from imd3lib.support.decibels import db
from imd3tools.link.methods.amplitudes import shape_of
from imd3tools.link.product_levels import ProductLevels, formula
from imd3tools.products.in_band import Factor, passed
from imd3tools.products.mixer import Mixer
from imd3tools.products.victims import Victims
from imd3tools.support import sums
from imd3tools.support.sums import UNITS_PER_HZ, Pattern, Ranges, Term
from imd3tools.support.tabular import as_columns

ROWS_AT_ONCE = 256  # rows are made into text only as they are needed
NEAREST = 20  # products shown when none hits
WIDENING = 8  # the search for them reaches this many times as far at each step
UNKNOWN = "X"  # the name of the missing transmitter


class _ListedFields(NamedTuple):
    formula: str
    order: int
    frequency_hz: int
    width_hz: int
    power_dbm: float | None
    hits: tuple[str, ...]
    distance_hz: int


class Listed(_ListedFields):
    """One product of a `ProductList`. A level is None where the model gives none.

    Attributes:
        formula: The carriers that make it, such as "2·A − B".
        order: The sum of their multiples, without the signs.
        frequency_hz: Its centre, in Hz.
        width_hz: The band that it covers in Hz; 0 for a product of tones.
        power_dbm: The level of the whole of it in dBm, as if all carriers were tones.
        hits: The names of the victims on which it lands.
        distance_hz: How far it is from the nearest victim in Hz; 0 for a hit.
        in_band_dbm: The part that passes the filter of each of the `hits` in dBm, with the carriers as
            they are. It is no part of the tuple.

    >>> from imd3tools import list_products
    >>> (product,) = list_products([1930e6, 1960e6], into_hz=[(1830e6, 1910e6)]).products
    >>> product.formula, product.frequency_hz, product.hits
    ('2·A − B', 1900000000, ('1830 to 1910 MHz',))
    """

    in_band_dbm: tuple[float | None, ...] = ()


def listed_columns(products: Sequence[Listed]) -> dict[str, list[Any]]:
    return as_columns(products, Listed._fields) | {"in_band_dbm": [p.in_band_dbm for p in products]}


class Missing(NamedTuple):
    """A place from which one more tone, X, would put a product on a victim.

    Attributes:
        formula: The product, such as "2·A − X".
        order: Its order.
        frequency_hz: The frequency of X, in Hz.
        tolerance_hz: How far X may be from that, in Hz.
        victim: The name of the receiver or the band.

    >>> from imd3tools import list_products
    >>> list_products([151.2e6], into_hz=[(151.49e6, 151.51e6)], order=2, missing=True).missing[0]
    Missing(formula='X + A', order=2, frequency_hz=300000, tolerance_hz=10000, victim='151.49 to 151.51 MHz')
    """

    formula: str
    order: int
    frequency_hz: int
    tolerance_hz: int
    victim: str


@dataclass(frozen=True)
class Lister:
    """`labels` names the mixer's transmitters. Every listing runs from the lowest order up."""

    mixer: Mixer
    labels: list[str]
    victims: Victims
    orders: Sequence[int]
    levels: ProductLevels | None

    def hits(self) -> Iterator[Listed]:
        """Every product that hits. Within an order, those on receivers come before those on transmitters."""
        receivers = self.victims.bands[self.victims.is_receiver]
        transmitters = self.victims.bands[~self.victims.is_receiver]
        for order in self.orders:
            for pattern, rows in self.mixer.hitting(order, receivers):
                yield from self._described(pattern, rows)
            for pattern, rows in self.mixer.hitting(order, transmitters):
                is_new = receivers.sorted_ends().touching(sums.total(self.mixer.bands, pattern, rows)) == 0
                yield from self._described(pattern, rows[is_new])

    def nearest(self) -> list[Listed]:
        """The products nearest to a victim, for a plan in which none hits.

        If some are close-in products, the distant harmonics and differences are left out.
        """
        farthest = max(self.orders) * int(self.mixer.bands.high.max())
        reach = UNITS_PER_HZ
        while True:
            wider = self.victims.bands.widened(reach)
            wider = Ranges(np.maximum(wider.low, 1), wider.high)
            found = heapq.nsmallest(NEAREST, self._nearest_in(wider), key=lambda p: (p.distance_hz, p.order))
            if len(found) == NEAREST or reach > farthest:
                close_in_hz = max(self.orders) * int(np.ptp(self.mixer.frequency_hz))
                return [product for product in found if product.distance_hz <= close_in_hz] or found
            reach *= WIDENING

    def missing(self) -> Iterator[Missing]:
        """Solve k x + S = ±v for the new transmitter x, for each receiver v and each sum S of the others."""
        for order in self.orders:
            for others in range(min(self.mixer.mix, order)):
                for k in range(1, order + 1):
                    for pattern in self.mixer.patterns(order - k, others):
                        if len(pattern) == others:
                            yield from self._solved(k, pattern)

    def _solved(self, k: int, pattern: Pattern) -> Iterator[Missing]:
        unknown = UNKNOWN
        while unknown in self.labels:
            unknown += "'"
        labels = [*self.labels, unknown]
        lowest = -sums.order_of(pattern) * int(self.mixer.bands.high.max())
        for n in np.flatnonzero(self.victims.is_receiver).tolist():
            for sign in 1, -1:
                target = self.victims.bands[n : n + 1].times(sign)
                signed = [Term(sign * term.multiple, term.pairs) for term in (*pattern, Term(k))]
                below = Ranges(np.array([lowest]), target.high)  # x must be above 0
                no_others = [np.zeros((1, 0), np.int64)]
                for rows in sums.listed(self.mixer.bands, pattern, below) if pattern else no_others:
                    k_x = sums.total(self.mixer.bands, pattern, rows).times(-1) + target
                    low_hz = np.maximum(k_x.low, 0) / (k * UNITS_PER_HZ)
                    high_hz = k_x.high / (k * UNITS_PER_HZ)
                    for row in np.flatnonzero(low_hz + high_hz > 1).tolist():
                        terms = zip([*rows[row].tolist(), -1], signed, strict=True)
                        yield Missing(
                            formula(terms, labels),
                            k + sums.order_of(pattern),
                            round((low_hz[row] + high_hz[row]) / 2),
                            round((high_hz[row] - low_hz[row]) / 2),
                            self.victims.names[n],
                        )

    def _nearest_in(self, ranges: Ranges) -> Iterator[Listed]:
        for order in self.orders:
            for pattern, rows in self.mixer.hitting(order, ranges):
                distance_hz = self._distance_hz(sums.total(self.mixer.bands, pattern, rows))
                best = np.argsort(distance_hz, kind="stable")
                yield from self._described(pattern, rows[best[:NEAREST]])

    def _distance_hz(self, products: Ranges) -> Ints:
        """From each product's band to the nearest victim's; 0 for a hit."""
        ends = self.victims.bands.sorted_ends()
        above = np.searchsorted(ends.low, products.high, "right")
        below = np.searchsorted(ends.high, products.low, "left") - 1
        gap_above = np.append(ends.low, np.inf)[above] - products.high
        gap_below = products.low - np.append(ends.high, -np.inf)[below]
        gap = np.where(ends.touching(products), 0, np.minimum(gap_above, gap_below))
        return np.asarray(np.rint(gap / UNITS_PER_HZ), np.int64)

    def _levels_dbm(self, pattern: Pattern, rows: Ints) -> list[float | None]:
        if self.levels is None:
            return [None] * len(rows)
        least_dbm = self.levels.least_dbm
        return [level if level > least_dbm else None for level in self.levels.dbm(pattern, rows).tolist()]

    def _described(self, pattern: Pattern, every_row: Ints) -> Iterator[Listed]:
        multiples = sums.multiples_of(pattern)
        uses = np.array([term.order for term in pattern])
        order = sums.order_of(pattern)
        for start in range(0, len(every_row), ROWS_AT_ONCE):
            rows = every_row[start : start + ROWS_AT_ONCE]
            bands = sums.total(self.mixer.bands, pattern, rows)
            for members, frequency_hz, width_hz, level_dbm, hits, distance_hz in zip(
                rows.tolist(),
                (self.mixer.frequency_hz[rows] @ multiples).tolist(),
                (self.mixer.width_hz[rows] @ uses).tolist(),
                self._levels_dbm(pattern, rows),
                self.victims.hit_by(bands),
                self._distance_hz(bands).tolist(),
                strict=True,
            ):
                text = formula(zip(members, pattern, strict=True), self.labels)
                names = tuple(self.victims.names[n] for n in hits)
                listed = Listed(text, order, frequency_hz, round(width_hz), level_dbm, names, distance_hz)
                listed.in_band_dbm = tuple(self._in_band_dbm(listed, pattern, members, n) for n in hits)
                yield listed

    def _in_band_dbm(
        self, product: Listed, pattern: Pattern, members: list[int], victim: int
    ) -> float | None:
        if self.levels is None or product.power_dbm is None or not self.levels.knows_spectra:
            return None
        carriers = [self.levels.transmitters[n] for n in members]
        factors = tuple(
            Factor(shape_of(c), c.rate_hz, term.order, term.pairs > 0)
            for c, term in zip(carriers, pattern, strict=True)
            if c.rate_hz
        )
        centre_hz, band = self.victims.filters[victim]
        part = passed(factors, abs(centre_hz - product.frequency_hz), band)
        if any(term.multiple for term in pattern):  # its image below 0 Hz folds back; A − A is its own image
            part += passed(factors, centre_hz + product.frequency_hz, band)
        return product.power_dbm + float(db(part)) if part > 0 else None
