"""Which slots are still open to a carrier that is to be clean.

A carrier is *clean* if no product lands on it, and none that it helps to make lands on another carrier or a
receiver. That does not depend on levels, so everything here is a count.
"""

from functools import cache

import numpy as np

from imd3lib.support.checks import Ints
from imd3tools.placement.problem import Problem


class Conflicts:
    """Clean carriers at the positions `marks`, beside the pinned carriers of a problem.

    `counts` holds, for each slot, the number of reasons why one more carrier cannot go there. With
    transmitters a, b and c, and a transmitter or receiver v, a carrier at x is barred by

        x ≈ a + b − v     x ≈ a − c + v     2x ≈ a + v,

    where ≈ means within half a window. Unless `triples` count, the first needs a = b and the second is
    dropped. In a wide band each carrier also stands at minus its frequency, as in a two-sided spectrum.
    The same conditions and 3x ≈ v then cover harmonics, sums and the products that fold through zero.

    A change makes new lists and arrays, so a shallow copy keeps its state.
    """

    def __init__(self, problem: Problem, triples: bool = True) -> None:
        self.problem = problem
        self.triples = triples
        self.marks: list[int] = []
        self.counts = np.zeros(len(problem.slots), np.int64)
        self._slots = problem.slots + problem.offset  # in a wide band, these count from 0 Hz

        pinned = problem.pinned_at[problem.pinned]
        is_transmitter = problem.power[problem.pinned] > 0
        receivers = pinned[~is_transmitter].tolist()
        self._fixed: list[int] = []
        self._receivers = np.array(self._images(receivers), np.int64)
        for position in pinned[is_transmitter].tolist():
            self.counts += self._caused_by(position)
            self._fixed.append(position)
        for position in receivers:
            self.counts += self._near(position)
        if problem.is_wideband:
            self.counts += self._barred(3, self._receivers)
        if triples and (np.diff(np.sort(self._fixed)) <= problem.half).any():
            self.counts += 1  # two fixed carriers in one window put x + a − c on any carrier at all

    def open_slots(self) -> Ints:
        return np.asarray(self.problem.slots[self.counts == 0])

    def open_among(self, places: Ints) -> Ints:
        return np.asarray(places[self.counts[np.searchsorted(self.problem.slots, places)] == 0])

    def add(self, position: int) -> None:
        self.counts = self.counts + self._caused_by(position)
        self.marks = [*self.marks, position]

    def remove(self, position: int) -> None:
        self.marks = [mark for mark in self.marks if mark != position]
        self.counts = self.counts - self._caused_by(position)

    def move_to(self, positions: list[int]) -> None:
        """Add and remove marks until they are at these positions."""
        for position in sorted(set(self.marks) - set(positions)):
            self.remove(position)
        for position in sorted(set(positions) - set(self.marks)):
            self.add(position)

    def _images(self, positions: list[int]) -> list[int]:
        """The positions counted from 0 Hz, and in a wide band their negatives too."""
        from_zero = [position + self.problem.offset for position in positions]
        if self.problem.is_wideband:
            return from_zero + [-position for position in from_zero]
        return from_zero

    def _caused_by(self, position: int) -> Ints:
        """The conflicts that a transmitter here adds to those of all the others."""
        counts = self._near(position)
        others = np.array(self._images(self._fixed + self.marks), np.int64)
        for new in self._images([position]):
            transmitters = np.append(others, new)
            victims = np.append(transmitters, self._receivers)
            if self.triples:
                a, b = _pairs(len(others))
                beats = np.append(new - others, others - new)
                products = [
                    np.subtract.outer(new + transmitters, victims).ravel(),
                    others[a] + others[b] - new,
                    np.add.outer(beats, self._receivers).ravel(),
                ]
            else:
                products = [2 * new - victims, 2 * others - new]
            counts += self._barred(1, np.concatenate(products)) + self._barred(2, new + victims)
            if self.problem.is_wideband:
                counts += self._barred(3, np.array([new]))
            others = transmitters
        return counts

    def _near(self, position: int) -> Ints:
        """1 for each slot that is too close to a carrier here."""
        return np.asarray(np.abs(self.problem.slots - position) < self.problem.spacing).astype(np.int64)

    def _barred(self, multiple: int, values: Ints) -> Ints:
        """For each slot x, how many of the values lie within half a window of `multiple` times x."""
        half = self.problem.half
        values = np.sort(values)  # which makes the searches several times faster
        first = np.searchsorted(self._slots, -((half - values) // multiple))
        past = np.searchsorted(self._slots, (values + half) // multiple, "right")
        length = len(self._slots) + 1
        return np.cumsum(np.bincount(first, minlength=length) - np.bincount(past, minlength=length))[:-1]


@cache
def _pairs(count: int) -> tuple[Ints, ...]:
    """The indices a ≤ b of all pairs."""
    return np.triu_indices(count)
