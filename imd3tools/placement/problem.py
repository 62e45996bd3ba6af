"""A placement problem in whole positions, with no hertz and no decibels.

A *layout* is an array that holds each carrier's position. Several layouts are stacked one to a row.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from imd3lib.support.checks import Flags, Floats, Ints
from imd3tools.placement.hits import Hits


class OutOfSteps(Exception):
    """A backtracking search reached its limit of steps before it was complete."""


@dataclass(frozen=True)
class Problem:
    """Carriers at positions from 0 to `size` − 1.

    Attributes:
        power: Each carrier's transmitted power, with a mean of 1 among the transmitters. A receiver has 0.
        wanted: Each carrier's wanted level, which its distortion is measured against, on the same scale.
        width: How many positions each carrier occupies. A tone has 0.
        spectrum_id: A number that carriers share if they have the same spectrum and receive filter.
        free: The indices of the carriers that may move.
        pinned_at: The position of each carrier that may not, and 0 for the free ones.
        slots: The positions that a free carrier may take, in rising order.
        allowed: By carrier and slot, whether the carrier is clear of the blocked ranges there.
        gaps: The least distance between each two carriers, and 0 on the diagonal.
        spacing: The least distance between any two tones.
        half: Half the window. A product lands on a tone if it is no further from it than this.
        offset: If harmonics, sums and folded products can land, how far position 0 is above 0 Hz; else 0.
        hits: Counts the harmonics and two-transmitter products of the orders that are to be avoided, if any.
    """

    size: int
    power: Floats
    wanted: Floats
    width: Floats
    spectrum_id: Ints
    free: Ints
    pinned_at: Ints
    slots: Ints
    allowed: Flags
    gaps: Ints
    spacing: int
    half: int
    offset: int
    hits: Hits

    @property
    def is_wideband(self) -> bool:
        return self.offset > 0

    @cached_property
    def pinned(self) -> Ints:
        """The indices of the fixed carriers and the receivers."""
        return np.setdiff1d(np.arange(len(self.power)), self.free)

    @cached_property
    def alike(self) -> bool:
        """Whether the free carriers are interchangeable."""
        return bool(np.ptp(self.power[self.free]) == 0 and np.ptp(self.spectrum_id[self.free]) == 0)

    @property
    def is_ruler(self) -> bool:
        """Whether this is the textbook case: tones, consecutive slots, and no rule but a spacing."""
        is_unbroken = self.slots[-1] - self.slots[0] == len(self.slots) - 1
        has_other_rules = len(self.pinned) or self.half or self.is_wideband or self.width.any()
        return bool(is_unbroken and not has_other_rules and not self.hits.beyond_third.multiples)

    def layout(self, positions: list[int]) -> Ints:
        """The layout that has the free carriers at these positions."""
        layout = self.pinned_at.copy()
        layout[self.free] = positions
        return layout

    def canonical(self, layout: Ints) -> Ints:
        """The same layout with each set of interchangeable carriers in rising order."""
        result = layout.copy()
        kinds = np.column_stack([self.power, self.spectrum_id])[self.free]
        for kind in np.unique(kinds, axis=0):
            same = self.free[(kinds == kind).all(axis=1)]
            result[same] = np.sort(layout[same])
        return result

    def restricted_to(self, kept: Flags) -> "Problem":
        """The same problem with some of its slots."""
        return replace(self, slots=self.slots[kept], allowed=self.allowed[:, kept])

    @cached_property
    def stride(self) -> int:
        """The least whole number of steps between slots that is more than half a window.

        Positions that are equal modulo the stride form a *sub-raster*. If the carriers lie on one, so do
        their products, and each lands on a carrier exactly or not at all. Elsewhere a product is nearly
        twice as likely to land.
        """
        step = int(np.gcd.reduce(self.slots - self.slots[0])) or 1
        return (self.half // step + 1) * step

    def residues(self) -> list[int]:
        """The sub-rasters, as residues modulo `stride`. Those with the most pinned carriers come first."""
        residues, slot_counts = np.unique(self.slots % self.stride, return_counts=True)
        pinned_counts = (residues[:, None] == self.pinned_at[self.pinned] % self.stride).sum(axis=1)
        return list(residues[np.lexsort([-slot_counts, -pinned_counts])].tolist())

    def on_best_subraster(self) -> Flags:
        """Which slots lie on the first of the `residues`."""
        return np.asarray(self.slots % self.stride == self.residues()[0])

    def fits(self, at: Ints) -> bool:
        """Whether the layout `at` satisfies the rules."""
        is_allowed = self.allowed[self.free, np.searchsorted(self.slots, at[self.free])]
        return bool(is_allowed.all() and (np.abs(at[self.free, None] - at) >= self.gaps[self.free]).all())

    def with_room(self, at: Ints, n: int, places: Ints) -> Ints:
        """Those of `places` where carrier `n` would be far enough from the others in the layout `at`."""
        distances = np.abs(places[:, None] - at)
        return np.asarray(places[(distances >= self.gaps[n]).all(axis=1)])

    def clear_of(self, positions: Ints, gaps: Ints | int) -> Flags:
        """Which slots are at least `gaps` away from each of these positions."""
        is_clear = np.ones(len(self.slots), bool)
        for first, past in np.searchsorted(self.slots, [positions - gaps + 1, positions + gaps]).T:
            is_clear[first:past] = False
        return is_clear


def moved(at: Ints, n: int, places: Ints) -> Ints:
    """The layouts that have carrier `n` in each of these places, and the others as in `at`."""
    layouts = np.repeat(at[None], len(places), axis=0)
    layouts[:, n] = places
    return layouts


def swapped(at: Ints, n: int, other: int) -> Ints:
    """The layout `at` with two carriers exchanged."""
    layout = at.copy()
    layout[[n, other]] = at[[other, n]]
    return layout
