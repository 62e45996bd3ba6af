"""Transmitters as ranges of whole numbers, and their products that hit a victim."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from imd3lib.support.checks import Floats, Ints
from imd3tools.support import sums
from imd3tools.support.sums import Pattern, Ranges

MAX_TABLE = 5_000_000  # rows in one table of partial sums, which bounds the memory
MAX_STEPS = 100_000_000  # rows and look-ups in all, which bounds the time


@dataclass(frozen=True)
class Mixer:
    """Transmitters of these frequencies and widths, of which a product mixes at most `mix`.

    A product Σ k_i f_i is the same as its negative, and is taken with the signs that make it positive. It
    is Σ |k_i| B_i wide. A wide carrier may also be both added and subtracted, as in A + B − B, and each such
    pair adds 2 B_i. For a tone, a pair only changes the gain.
    """

    frequency_hz: Ints
    width_hz: Floats
    mix: int

    @cached_property
    def bands(self) -> Ranges:
        return sums.occupied(self.frequency_hz, self.width_hz)

    def patterns(self, order: int, most_terms: int | None = None) -> tuple[Pattern, ...]:
        most_terms = self.mix if most_terms is None else most_terms
        return sums.patterns(order, min(most_terms, len(self.bands)), self.bands.wide_count)

    def check_size(self, orders: Sequence[int], victims: Ranges, most_terms: int | None = None) -> None:
        """Refuse a job that is too large, before any of it is done.

        Patterns with pairs add no steps, so that as many wide carriers are taken as tones. At the highest
        orders they make the job up to about 20 times as long.
        """
        N = len(self.frequency_hz)
        steps = 0
        for order in orders:
            for pattern in self.patterns(order, most_terms):
                near = int(sums.within_reach(self.bands, pattern, victims).sum())
                rows = sums.size(self.bands, pattern[:-1]) if near else 0
                if not sums.paired_in(pattern):
                    steps += rows * len(pattern) + near * N
                if rows > MAX_TABLE or steps > MAX_STEPS:
                    raise ValueError(
                        f"{N:,} transmitters, mixed up to {self.mix} at a time, on {len(victims):,} victims "
                        f"pass the limit of {MAX_TABLE:,} partial sums or {MAX_STEPS:,} steps at order "
                        f"{order}: ask for a lower order, or mix fewer carriers"
                    )

    def count(self, order: int, victims: Ranges) -> Ints:
        """How many products of this order hit each victim."""
        counts = np.zeros(len(victims), np.int64)
        for pattern in self.patterns(order):
            counts += sums.count(self.bands, pattern, victims)
            for rows in self._mirror_images(pattern, victims):
                counts -= sums.total(self.bands, pattern, rows).sorted_ends().touching(victims)
        return counts

    def hitting(self, order: int, victims: Ranges) -> Iterator[tuple[Pattern, Ints]]:
        """The products of this order that hit any victim, as a pattern and rows of transmitters."""
        for pattern in self.patterns(order):
            for rows in sums.listed(self.bands, pattern, victims):
                yield pattern, rows[sums.is_positive(self.frequency_hz, pattern, rows)]

    def _mirror_images(self, pattern: Pattern, victims: Ranges) -> Iterator[Ints]:
        """Sums below 0 Hz that are wide enough to reach a victim. Their negatives are counted already."""
        reach = self.bands.widest * sums.order_of(pattern) // 2
        if reach >= victims.low.min():
            below_zero = Ranges(np.array([-reach]), np.array([0]))
            for rows in sums.listed(self.bands, pattern, below_zero):
                yield rows[~sums.is_positive(self.frequency_hz, pattern, rows)]
