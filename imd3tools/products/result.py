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
    """The products that hit, lowest order first, or the nearest if `shows_nearest`.

    `counts` maps each order to the number of hits on each of the `victims`. It is complete even where a
    list `is_cut`. `missing` is None unless it was asked for.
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
        """The whole list, made as it is read, so that it takes little memory however long it is."""
        return self.lister.hits() if self.is_cut else iter(self.products)

    def every_missing(self) -> Iterator[Missing]:
        """The same for the missing transmitter."""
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
