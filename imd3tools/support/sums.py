"""Count and list the sums Σ k_i v_i, over different i, that fall in given ranges.

A `Pattern` has a `Term` for each value in a sum: the multiples 2 and −1 stand for every 2 v_a − v_b. Values
are ranges, so v − v is not 0 unless v has no width, and a term may hold such pairs too.

All terms but the last are tabulated and sorted once. For each value in the last place, the rows that complete
a sum in a range are then found by bisection, so sums that fall elsewhere are never formed. Everything is in
whole numbers, and so exact.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache, cached_property
from typing import NamedTuple, Self

import numpy as np

from imd3lib.support.checks import Flags, Floats, Ints
from imd3tools.support.ranges import ragged, union

CHUNK = 2**15  # rows that are worked on at once, which bounds the memory of a listing
UNITS_PER_HZ = 64


class Term(NamedTuple):
    """A `multiple` of one value, and so many `pairs` v − v, which only a value with a width can have."""

    multiple: int
    pairs: int = 0

    @property
    def added(self) -> int:
        return self.pairs + max(self.multiple, 0)

    @property
    def subtracted(self) -> int:
        return self.pairs + max(-self.multiple, 0)

    @property
    def order(self) -> int:
        return abs(self.multiple) + 2 * self.pairs


Pattern = tuple[Term, ...]


def order_of(pattern: Pattern) -> int:
    return sum(term.order for term in pattern)


def multiples_of(pattern: Pattern) -> Ints:
    return np.array([term.multiple for term in pattern], np.int64)


@dataclass(frozen=True)
class Ranges:
    """Intervals from `low` to `high`, ends included. A plain value is an interval of no width."""

    low: Ints
    high: Ints

    def __len__(self) -> int:
        return len(self.low)

    def __getitem__(self, which: Ints | Flags | slice) -> Self:
        return type(self)(self.low[which], self.high[which])

    def __add__(self, other: Self) -> Self:
        return type(self)(self.low + other.low, self.high + other.high)

    def times(self, multiple: int) -> Self:
        low, high = (self.low, self.high) if multiple > 0 else (self.high, self.low)
        return type(self)(multiple * low, multiple * high)

    @cached_property
    def is_wide(self) -> Flags:
        return self.high > self.low

    @cached_property
    def wide_count(self) -> int:
        return int(self.is_wide.sum())

    @cached_property
    def widest(self) -> int:
        return int((self.high - self.low).max(initial=0))

    def taken_as(self, term: Term) -> Self:
        taken = self.times(term.multiple)
        return taken.widened(term.pairs * (self.high - self.low)) if term.pairs else taken

    def able_to_be(self, term: Term) -> Ints:
        """The indices of the values that can take this place in a sum."""
        return np.flatnonzero(self.is_wide) if term.pairs else np.arange(len(self))

    def widened(self, by: int | Ints) -> Self:
        return type(self)(self.low - by, self.high + by)

    def sorted_ends(self) -> Self:
        """The lows and the highs, each sorted by itself, which is all that `touching` needs."""
        return type(self)(np.sort(self.low), np.sort(self.high))

    def touching(self, others: Self) -> Ints:
        """How many of these, with `sorted_ends`, overlap each of the others."""
        begun = np.searchsorted(self.low, others.high, "right")
        ended = np.searchsorted(self.high, others.low, "left")
        return np.asarray(begun - ended, np.int64)


def around(centre_hz: Ints, width_hz: Floats) -> Ranges:
    """The bands of these widths, ends included, in `UNITS_PER_HZ`."""
    half = np.rint(width_hz).astype(np.int64) * UNITS_PER_HZ // 2
    return Ranges(centre_hz * UNITS_PER_HZ - half, centre_hz * UNITS_PER_HZ + half)


def occupied(centre_hz: Ints, width_hz: Floats) -> Ranges:
    """The same, less one unit at each end, so that a wide product which only touches a band misses it."""
    full = around(centre_hz, width_hz)
    return Ranges(full.low + full.is_wide, full.high - full.is_wide)


@cache
def terms(order: int, with_pairs: bool) -> tuple[Term, ...]:
    """Every term of this order or less, in rising order of its multiple.

    >>> [tuple(term) for term in terms(2, True)]
    [(-2, 0), (-1, 0), (0, 1), (1, 0), (2, 0)]
    """
    pairs = range(order // 2 + 1 if with_pairs else 1)
    every = (Term(multiple, count) for multiple in range(-order, order + 1) for count in pairs)
    return tuple(term for term in every if 0 < term.order <= order)


def patterns(order: int, most_terms: int, wide_count: int = 0) -> tuple[Pattern, ...]:
    """Every pattern of this order, for values of which so many have a width. The rarest term stands last.

    Those without pairs come first, and otherwise those with the fewest terms.

    >>> [multiples_of(pattern).tolist() for pattern in patterns(2, 2, 1)]
    [[-2], [2], [-1, -1], [-1, 1], [1, 1], [0]]
    """
    return _patterns(order, most_terms, min(wide_count, most_terms))


@cache
def _patterns(order: int, most_terms: int, most_paired: int) -> tuple[Pattern, ...]:
    found = []
    for pattern in _descending(order, most_terms, most_paired, Term(order)):
        uses = Counter(pattern)
        found.append(tuple(sorted(pattern, key=lambda term: (-uses[term], term))))
    return tuple(sorted(found, key=lambda pattern: (paired_in(pattern) > 0, len(pattern), pattern)))


def _descending(order: int, most_terms: int, most_paired: int, highest: Term) -> Iterator[Pattern]:
    if order == 0:
        yield ()
    elif most_terms:
        for first in terms(order, most_paired > 0):
            if first <= highest:
                still_paired = most_paired - (first.pairs > 0)
                for rest in _descending(order - first.order, most_terms - 1, still_paired, first):
                    yield first, *rest


def paired_in(pattern: Pattern) -> int:
    """How many of the terms hold pairs."""
    return sum(term.pairs > 0 for term in pattern)


def size(values: Ranges, pattern: Pattern) -> int:
    """How many sums of this pattern the values make.

    >>> size(Ranges(np.arange(4), np.arange(4)), (Term(1), Term(1), Term(-1)))
    12
    """
    paired = paired_in(pattern)
    ways = math.perm(values.wide_count, paired) * math.perm(len(values) - paired, len(pattern) - paired)
    return ways // math.prod(map(math.factorial, Counter(pattern).values()))


def total(values: Ranges, pattern: Pattern, members: Ints) -> Ranges:
    """The sum for each row of `members`, which holds the index of the value in each place of `pattern`."""
    zeros = np.zeros(len(members), np.int64)
    parts = (values[members[:, place]].taken_as(term) for place, term in enumerate(pattern))
    return sum(parts, Ranges(zeros, zeros))


def is_positive(centres: Ints, pattern: Pattern, members: Ints) -> Flags:
    """Of each sum and its negative, the one above 0. At 0, the first member that has a multiple decides.

    A sum of pairs alone is its own negative, and counts as positive.
    """
    multiples = multiples_of(pattern)
    centre = centres[members] @ multiples
    first = np.where(multiples != 0, members, len(centres)).argmin(axis=1)
    return np.asarray(np.where(centre == 0, multiples[first], centre) >= 0)


def within_reach(values: Ranges, pattern: Pattern, targets: Ranges) -> Flags:
    """The targets that lie between the lowest and the highest sum of this pattern."""
    if len(values) < len(pattern):
        return np.zeros(len(targets), bool)
    ends = values.low.min(), values.high.max()
    spread = values.widest * sum(term.pairs for term in pattern)
    lowest = sum(min(term.multiple * end for end in ends) for term in pattern) - spread
    highest = sum(max(term.multiple * end for end in ends) for term in pattern) + spread
    return np.asarray((targets.high >= lowest) & (targets.low <= highest))


def count(values: Ranges, pattern: Pattern, targets: Ranges) -> Ints:
    """How many sums of this pattern overlap each target. None of them is formed.

    >>> three = np.array([1, 2, 3])
    >>> count(Ranges(three, three), (Term(-1), Term(2)), Ranges(three, three)).tolist()
    [1, 0, 1]
    """
    counts = np.zeros(len(targets), np.int64)
    near = np.flatnonzero(within_reach(values, pattern, targets))
    if not len(near):
        return counts
    head, last = pattern[:-1], pattern[-1]
    members = _table(values, head)
    heads = total(values, head, members)
    ends = heads.sorted_ends()
    able = values.able_to_be(last)
    minus_last = values[able].taken_as(last).times(-1)
    for block in np.array_split(near, 1 + len(near) * len(able) // CHUNK):
        wanted = _each_plus_each(targets[block], minus_last)
        counts[block] = ends.touching(wanted).reshape(-1, len(able)).sum(axis=1)
    for earlier in members.T:  # subtract the sums in which the last place repeats a value
        repeated = heads + values[earlier].taken_as(last)
        if last.pairs:
            repeated = repeated[values.is_wide[earlier]]
        counts[near] -= repeated.sorted_ends().touching(targets[near])
    return counts // pattern.count(last)  # each sum was counted once for each equal term


def listed(values: Ranges, pattern: Pattern, targets: Ranges) -> Iterator[Ints]:
    """The members of each sum that overlaps any target, once, in chunks of rows.

    >>> three = Ranges(np.array([1, 2, 3]), np.array([1, 2, 3]))
    >>> [rows.tolist() for rows in listed(three, (Term(1), Term(1), Term(-1)), three)]
    [[[0, 2, 1]]]
    """
    targets = targets[within_reach(values, pattern, targets)]
    if not len(targets):
        return
    head, last = pattern[:-1], pattern[-1]
    members = _table(values, head)
    head_lows = total(values, head, members).low
    order = np.argsort(head_lows, kind="stable")
    members, head_lows = members[order], head_lows[order]

    # Search by each sum's low end, which may lie one width below a target; merged, no two searches overlap.
    searched = Ranges(*union(targets.low - values.widest * order_of(pattern), targets.high))
    able = values.able_to_be(last)
    last_lows = values[able].taken_as(last).low
    target_ends = targets.sorted_ends()
    for block in np.array_split(np.arange(len(searched)), 1 + len(searched) * len(able) // CHUNK):
        wanted = _each_plus_each(searched[block], Ranges(-last_lows, -last_lows))
        first = np.searchsorted(head_lows, wanted.low, "left")
        sizes = np.searchsorted(head_lows, wanted.high, "right") - first
        for query, row in _ragged_in_chunks(first, sizes):
            rows = np.column_stack([members[row], able[query % len(able)]])
            rows = rows[_may_follow(rows[:, :-1], pattern, rows[:, -1:])[:, 0]]
            rows = rows[target_ends.touching(total(values, pattern, rows)) > 0]
            if len(rows):
                yield rows


def _table(values: Ranges, pattern: Pattern) -> Ints:
    """The members of every sum of this pattern, one sum to a row."""
    members = np.zeros((1, 0), np.int64)
    for length, term in enumerate(pattern, 1):
        able = values.able_to_be(term)
        row, value = np.nonzero(_may_follow(members, pattern[:length], able[None]))
        members = np.column_stack([members[row], able[value]])
    return members


def _may_follow(members: Ints, pattern: Pattern, last: Ints) -> Flags:
    """Whether each `last` index may end each row: it is new, and rises among places of equal terms."""
    allowed = np.ones((len(members), last.shape[1]), bool)
    for place, term in enumerate(pattern[:-1]):
        earlier = members[:, place, None]
        allowed &= last > earlier if term == pattern[-1] else last != earlier
    return allowed


def _each_plus_each(first: Ranges, second: Ranges) -> Ranges:
    return Ranges(np.add.outer(first.low, second.low).ravel(), np.add.outer(first.high, second.high).ravel())


def _ragged_in_chunks(first: Ints, sizes: Ints) -> Iterator[tuple[Ints, Ints]]:
    """`ragged`, at most `CHUNK` integers at a time."""
    starts = sizes.cumsum() - sizes
    for start in range(0, int(sizes.sum()), CHUNK):
        done = np.clip(start - starts, 0, sizes)
        yield ragged(first + done, np.clip(start + CHUNK - starts, 0, sizes) - done)
