"""Packing: fit the carriers into the band, with no regard to intermodulation.

For a given order along the band, it is optimal to give each carrier the lowest slot that is left. So the
carriers fit if and only if that greedy rule succeeds in some order, and only their widths matter.
"""

import math
from bisect import bisect_left
from collections.abc import Iterator
from itertools import islice

import numpy as np

from imd3lib.support.checks import Floats, Ints
from imd3tools.placement.problem import OutOfSteps, Problem
from imd3tools.placement.raster import Raster
from imd3tools.support.ranges import union

STEPS = 60_000  # at an effort of 1 or less, for each number of carriers that is tried
STEPS_PER_ATTEMPT = 3000  # then the search restarts with other priorities, and keeps its failed states
SLACK = 1e-6  # of a position, for rounding in sums of widths


class Packer:
    """Greedy packing of the free carriers of a problem. `open` holds the slots that each may take."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.gaps: list[list[int]] = problem.gaps.tolist()
        width = {n: problem.width[n] for n in problem.free.tolist()}
        example = {w: n for n, w in width.items()}  # carriers of one width have the same open slots
        slots = {w: self._left(n, problem.pinned_at, problem.pinned).tolist() for w, n in example.items()}
        mirrored = {w: [-x for x in reversed(slots[w])] for w in slots}
        self.open: dict[int, list[int]] = {n: slots[w] for n, w in width.items()}
        self._mirrored = {n: mirrored[w] for n, w in width.items()}

    def first_fit(self) -> Ints | None:
        """Give each free carrier, in the plan's order, the lowest slot left to it. None if one has none."""
        at = self.problem.pinned_at.copy()
        placed = self.problem.pinned.tolist()
        for n in self.open:
            left = self._left(n, at, placed)
            if len(left) == 0:
                return None
            at[n] = left[0]
            placed.append(n)
        return at

    def nearest(self, target: Ints, upwards: bool) -> Ints | None:
        """A valid layout in the order of `target`, with carriers that collide pushed up or down."""
        sign = 1 if upwards else -1
        targets = (sign * target).tolist()
        order = sorted(self.open, key=targets.__getitem__)
        furthest = self.in_order(order[::-1], [-math.inf] * len(order), -sign)
        if furthest is None:
            return None
        least = [min(targets[n], -limit) for n, limit in zip(order, reversed(furthest), strict=True)]
        layout = self.problem.pinned_at.copy()
        layout[order] = sign * np.array(self.in_order(order, least, sign))  # it fits, since `furthest` does
        return layout

    def in_order(self, order: list[int], least: list[float], sign: int = 1) -> list[int] | None:
        """The lowest positions, none below `least`, for this order. A `sign` of −1 mirrors the band."""
        open_to = self.open if sign > 0 else self._mirrored
        positions: list[int] = []
        for rank, n in enumerate(order):
            lowest = least[rank]
            if positions:
                lowest = max(lowest, positions[-1] + self.gaps[order[rank - 1]][n])
            index = bisect_left(open_to[n], lowest)
            if index == len(open_to[n]):
                return None
            positions.append(open_to[n][index])
        return positions

    def _left(self, n: int, at: Ints, others: Ints | list[int]) -> Ints:
        """The slots in which carrier `n` is clear of the blocked ranges and of these others."""
        problem = self.problem
        is_clear = problem.clear_of(at[others], problem.gaps[n, others])
        return np.asarray(problem.slots[problem.allowed[n] & is_clear])


class OrderSearch:
    """Backtracking over the order of some free `carriers`. Those of one width are one kind."""

    def __init__(self, packer: Packer, carriers: list[int]) -> None:
        self.packer = packer
        width = packer.problem.width
        self.widths = sorted(set(width[carriers].tolist()), reverse=True)
        self.kinds = [[n for n in carriers if width[n] == w] for w in self.widths]
        self.open = [packer.open[kind[0]] for kind in self.kinds]
        self.gaps = [[packer.gaps[a[0]][b[-1]] for b in self.kinds] for a in self.kinds]
        self.edges, self.room_above = self._room()
        self._failed: dict[tuple[tuple[int, ...], int | None], int] = {}  # the lowest start that failed
        self._steps_left = 0

    def layout(self, steps: int) -> Ints | None:
        """A layout in which these carriers fit; None if there is none; `OutOfSteps` if that is not known."""
        counts = tuple(len(kind) for kind in self.kinds)
        for preference in islice(self._preferences(), max(1, steps // STEPS_PER_ATTEMPT)):
            self._steps_left = STEPS_PER_ATTEMPT
            try:
                chosen = self._extend(counts, None, 0, preference)
            except OutOfSteps:
                continue
            if chosen is None:
                return None
            layout = self.packer.problem.pinned_at.copy()
            waiting = [iter(kind) for kind in self.kinds]
            for kind, position in chosen:
                layout[next(waiting[kind])] = position
            return layout
        raise OutOfSteps

    def _preferences(self) -> Iterator[list[int]]:
        """Ranks for the kinds: widest first; then the two widest at the ends, to overhang; then random."""
        count = len(self.kinds)
        yield list(range(count))
        yield [0, count, *range(2, count)]
        rng = np.random.default_rng(0)
        while True:
            yield rng.permutation(count).tolist()

    def _extend(
        self, counts: tuple[int, ...], last: int | None, position: int, preference: list[int]
    ) -> list[tuple[int, int]] | None:
        """The kinds and positions of the carriers still to go, above one of the kind `last` at `position`."""
        if not any(counts):
            return []
        if self._failed.get((counts, last), math.inf) <= position:
            return None
        self._steps_left -= 1
        if self._steps_left < 0:
            raise OutOfSteps

        top = -math.inf if last is None else position + self.widths[last] / 2
        needed = sum(count * width for count, width in zip(counts, self.widths, strict=True))
        if needed <= np.interp(top, self.edges, self.room_above) + SLACK:
            for _, _, kind, place in sorted(self._next(counts, last, position, preference)):
                fewer = (*counts[:kind], counts[kind] - 1, *counts[kind + 1 :])
                rest = self._extend(fewer, kind, place, preference)
                if rest is not None:
                    return [(kind, place), *rest]
        self._failed[counts, last] = position
        return None

    def _next(
        self, counts: tuple[int, ...], last: int | None, position: int, preference: list[int]
    ) -> list[tuple[bool, int, int, int]]:
        """For each kind that is left: whether it must skip slots, its rank, the kind and its lowest place."""
        options = []
        for kind, count in enumerate(counts):
            if count == 0:
                continue
            lowest = 0 if last is None else position + self.gaps[last][kind]
            index = bisect_left(self.open[kind], lowest)
            if index == len(self.open[kind]):
                return []  # it could not come later either
            place = self.open[kind][index]
            skips = place - lowest >= self.packer.problem.stride
            options.append((skips, preference[kind], kind, place))
        return options

    def _room(self) -> tuple[Floats, Floats]:
        """The edges of the intervals that any of the carriers could cover, and how much lies above each."""
        centres = np.concatenate([[0], *self.open])
        halves = np.repeat([0, *self.widths], [1, *map(len, self.open)]) / 2
        starts, stops = union(centres - halves, centres + halves)
        above_start = np.cumsum((stops - starts)[::-1])[::-1]
        above_stop = above_start - (stops - starts)
        return np.column_stack([starts, stops]).ravel(), np.column_stack([above_start, above_stop]).ravel()


def pack(raster: Raster, effort: float) -> Ints:
    """The carriers side by side from the bottom, in the plan's order if they fit so, else in another."""
    problem = raster.problem
    packer = Packer(problem)
    layout = packer.first_fit()
    if layout is not None:
        return layout

    # If any k carriers fit, the k narrowest do. Try them all, and then bisect on k.
    narrowest_first = sorted(packer.open, key=problem.width.__getitem__)
    everyone = len(narrowest_first)
    count = everyone
    fitting = 0
    too_many = everyone + 1
    is_certain = True
    while too_many - fitting > 1:
        try:
            layout = OrderSearch(packer, narrowest_first[:count]).layout(int(STEPS * max(effort, 1)))
            is_decided = True
        except OutOfSteps:
            layout = None
            is_decided = False
        if layout is None:
            too_many = count
            is_certain = is_decided
        elif count == everyone:
            return layout
        else:
            fitting = count
        count = (fitting + too_many) // 2
    raise ValueError(_shortfall(raster, fitting, is_certain))


def _shortfall(raster: Raster, fitting: int, is_certain: bool) -> str:
    """Say how many of the free carriers fit, and under which rules."""
    problem = raster.problem
    slot_hz = raster.band.slot_hz
    least_step = np.diff(slot_hz).min() if len(slot_hz) > 1 else math.inf
    rules = {
        "the blocked ranges": len(raster.band.blocked) > 0,
        "the fixed carriers": len(problem.pinned) > 0,
        "the spacing they need": problem.gaps.max() * raster.unit > least_step,
    }
    verb = "fit" if is_certain else "were found to fit"
    message = f"only {fitting} of the {len(problem.free)} carriers {verb} in the {len(slot_hz):,} slots"
    if given := " and ".join(rule for rule, applies in rules.items() if applies):
        message += f", given {given}"
    if not is_certain:
        message += "; not every order could be tried, so a greater effort may fit more"
    return message
