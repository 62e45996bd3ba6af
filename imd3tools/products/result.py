"""The result of `list_products`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from imd3lib.support.checks import Ints
from imd3tools.products.listing import Listed, Lister, Missing, listed_columns
from imd3tools.support.tabular import Tabular, warned

EMPTY = {"width_hz": 0, "tolerance_hz": 0, "distance_hz": 0, "power_dbm": None}  # in optional columns


@dataclass(frozen=True, repr=False)
class ProductList(Tabular):
    """What `list_products` gives. It prints as a table with a verdict.

    Attributes:
        products: Each `Listed` product that hits, from the lowest order up.
        is_cut: Whether there are more of them, which `every_product` gives.
        shows_nearest: Whether nothing hits, so that the `products` are only the nearest.
        victims: The names of the carriers, the receivers and the bands.
        counts: For each order, the number of hits on each of the `victims`. It is never cut.
        missing: Each `Missing` place for one more transmitter; None unless that was asked for.
        missing_is_cut: Whether there are more of them, which `every_missing` gives.
        scope: A sentence on the orders and the mixes that were covered.
        verdict: A sentence on what is hit.
        warnings: The doubts about this result, each a sentence with a `kind` and `fields`.
        lister: What makes the rows, for the two methods that stream them.

    >>> from imd3tools import list_products
    >>> found = list_products([470.1e6, 470.2e6, 470.3e6])
    >>> found.victims, found.counts[3].tolist()
    (['A', 'B', 'C'], [1, 1, 1])
    """

    products: list[Listed]
    is_cut: bool
    shows_nearest: bool
    counts: dict[int, Ints]
    missing: list[Missing] | None
    missing_is_cut: bool
    warnings: list[str]
    lister: Lister

    @property
    def victims(self) -> list[str]:
        return self.lister.victims.names

    def every_product(self) -> Iterator[Listed]:
        """The whole list, made as it is read, so that it takes little memory however long it is.

        Returns:
            Each `Listed` product, from the lowest order up. Within an order they may be unsorted.

        >>> from imd3tools import list_products
        >>> found = list_products([470.1e6, 470.2e6, 470.3e6], top=1)
        >>> len(found.products), len(list(found.every_product()))
        (1, 3)
        """
        return self.lister.hits() if self.is_cut else iter(self.products)

    def every_missing(self) -> Iterator[Missing]:
        """The whole list of places for one more transmitter, made as it is read.

        Returns:
            Each `Missing` place, from the lowest order up; none unless they were asked for.

        >>> from imd3tools import list_products
        >>> found = list_products([151.2e6], into_hz=[(151.49e6, 151.51e6)], missing=True, top=1)
        >>> len(found.missing), len(list(found.every_missing()))
        (1, 8)
        """
        return self.lister.missing() if self.missing_is_cut else iter(self.missing or ())

    @property
    def columns(self) -> dict[str, list[Any]]:
        columns = without_empty(listed_columns(self.products))
        columns["hits"] = [", ".join(hits) for hits in columns["hits"]]
        if "in_band_dbm" in columns:
            columns["in_band_dbm"] = list(map(in_one_cell, columns["in_band_dbm"]))
        return columns

    @property
    def level_notes(self) -> list[str]:
        """What the levels mean, where a product or a victim has a width."""
        if self.lister.levels and self.lister.victims.plan.width_hz.any():
            return [
                "A product's level is the whole of it, as if all carriers were tones. "
                "Its in-band level is the part that a victim receives, from the carriers as they are."
            ]
        return []

    @property
    def scope(self) -> str:
        """The orders and the number of carriers covered. Show it wherever nothing is said to land."""
        highest = max(self.counts)
        orders = "Order 2" if highest == 2 else f"Orders 2 {'and' if highest == 3 else 'to'} {highest}"
        mix = self.lister.mixer.mix
        kinds = f"harmonics, and products of up to {mix} carriers"
        if mix == 1:
            kinds = "harmonics and regrowth only" if self.lister.mixer.width_hz.any() else "harmonics only"
        return f"{orders}: {kinds}."

    @property
    def verdict(self) -> str:
        is_hit = np.any(list(self.counts.values()), axis=0)
        is_receiver = self.lister.victims.is_receiver
        unused = self.lister.victims.plan.unused_clause()
        if is_hit.any():
            lowest = min(order for order, counts in self.counts.items() if counts.any())
            hit = f"Victims hit: {is_hit.sum():,} of {len(is_hit):,}. The lowest order that hits is {lowest}."
            if is_receiver.any() and not is_hit[is_receiver].any():
                return f"{hit} All are transmitters: no product lands on a receiver or band{unused}."
            return hit
        if self.shows_nearest:
            return f"No product lands on a carrier, so the nearest are shown{unused}."
        return f"No product lands on any carrier, receiver or band{unused}."

    @property
    def remarks(self) -> list[str]:
        remarks = [self.scope, *self.level_notes, self.verdict]
        if self.is_cut:
            remarks.append(f"The list is cut at {len(self.products):,}; every_product() gives it all.")
        if self.missing is not None:
            remarks.append("The places for one more transmitter are in .missing.")
        return remarks + warned(self.warnings)


def without_empty(columns: Mapping[str, list[Any]]) -> dict[str, list[Any]]:
    """The columns, less the optional ones that hold no value, or only repeat the whole level."""
    kept = {
        key: values
        for key, values in columns.items()
        if key not in EMPTY or any(value != EMPTY[key] for value in values)
    }
    levels = zip(columns.get("power_dbm", ()), columns.get("in_band_dbm", ()), strict=False)
    if all(part in (whole, None) for whole, parts in levels for part in parts):
        kept.pop("in_band_dbm", None)
    return kept


def in_one_cell(levels: Sequence[float | None]) -> float | str | None:
    """The level for a single hit, or as text those for several.

    >>> in_one_cell([-80.0]), in_one_cell([-80.0, None]), in_one_cell([None, None])
    (-80.0, '-80.00; -', None)
    """
    if all(level is None for level in levels):
        return None
    return levels[0] if len(levels) == 1 else "; ".join("-" if x is None else f"{x:.2f}" for x in levels)
