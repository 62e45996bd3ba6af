"""The largest set of clean carriers that can be found.

Modular Golomb rulers do most of the work. Each is mapped onto every k-th slot, with all multipliers and
cyclic shifts, and the mappings that keep the most marks are completed greedily. A random walk covers what
the rulers do not: fixed carriers, lists of channels, and two-tone products alone.
"""

import math
from contextlib import suppress
from copy import copy

import numpy as np
from numpy.random import Generator

from imd3lib.support.checks import Flags, Ints
from imd3tools.placement import golomb
from imd3tools.placement.problem import OutOfSteps, Problem
from imd3tools.placement.search.conflicts import Conflicts
from imd3tools.placement.search.state import Progress

# These are for an effort of 1, at which the whole search takes a few seconds at most.
RULER_ELEMENTS = 3e9  # to score the rulers
WORK = 2.5e8  # array elements, to add and remove carriers
MOST_CHANGES_PER_SLOT = 40  # a small problem needs no more
BACKTRACKING_STEPS = 6e5
SUBRASTERS_TRIED = 5

ELEMENTS_PER_CHANGE = 6000  # Python's own cost of adding or removing a carrier
ELEMENTS_PER_PRODUCT = 4
WIDEBAND_COST = 8  # twice the changes, each among twice the carriers
LOWEST_ORDER = 0.7  # the best rulers have from this many marks, times √(open slots of the sub-raster)
HIGHEST_ORDER = 1.6  # to this many
MOST_SLOTS_TO_EXHAUST = 64
MOST_MARKS_TO_BACKTRACK = 11
RESTART_AFTER = 1500  # steps of a walk with no gain
SEEDS_UNTIL = 0.4  # the part of the work after which a walk on the sub-raster replaces the rulers
SUBRASTER_UNTIL = 0.8  # and after which the walk uses all the slots


class CleanSearch:
    """The search for `target` clean tones. `best` always holds the most positions found so far.

    `proven` says that there is no larger set. Unless `triples` count, clean means clear of two-tone products.
    Either way, a clean carrier adds none of the problem's `hits`.
    """

    def __init__(
        self, problem: Problem, target: int, effort: float, rng: Generator, triples: bool = True
    ) -> None:
        self.problem = problem
        self.target = target
        self.effort = effort
        self.rng = rng
        self.best: list[int] = []
        self.proven = False
        self._empty = Conflicts(problem, triples)
        self._hits = problem.hits.beyond_third  # the conflicts cover the third order
        half_widths = problem.hits.sent.high[problem.free]
        self._widest = int(problem.free[half_widths.argmax()])  # each mark's hits are counted at this width
        self._work = 0.0
        self._limit = math.inf
        self._progress: Progress = lambda done: None

    @property
    def is_done(self) -> bool:
        return self.proven or len(self.best) >= self.target

    def run(self, progress: Progress) -> None:
        """Try each method in turn, from the quickest, until the target is met or the work is spent."""
        problem = self.problem
        self._progress = progress
        open_slots = self._open(self._empty, problem.slots)
        self.offer([], at_random=False)
        per_change = self._cost() + self._hits.elements(len(self.best))
        ample = max(self.effort, 1) * MOST_CHANGES_PER_SLOT * len(open_slots) * per_change
        self._limit = self._work + min(self.effort * WORK, ample)
        self.proven = len(open_slots) == 0
        if self.is_done:
            return
        is_textbook = problem.is_ruler and self._empty.triples
        if len(open_slots) <= MOST_SLOTS_TO_EXHAUST and not is_textbook:
            self._exhaust(progress)
        if self._empty.triples and not self.is_done:
            self._map_rulers(progress)
        if is_textbook:
            self._backtrack()
            if problem.spacing == 1:
                return  # no better rulers are known than the modular ones
        subraster = problem.on_best_subraster()
        while self._has_work(SUBRASTER_UNTIL, progress):
            self._walk(self._filled(copy(self._empty), subraster), subraster, SUBRASTER_UNTIL, progress)
        while self._has_work(1, progress):
            self._walk(self.offer(self.best), True, 1, progress)

    def offer(self, positions: list[int], at_random: bool = True) -> Conflicts:
        """Take each of these positions if it is clean, then others: at random, or else from the lowest up."""
        state = self._take(copy(self._empty), np.array(positions, np.int64), at_random=False)
        return self._filled(state, at_random=at_random)

    def _take(self, state: Conflicts, places: Ints, at_random: bool) -> Conflicts:
        """Add carriers in these places, at random or in turn, until none of them is open."""
        while len(state.marks) < self.target and len(places := self._open(state, places)):
            self._add(state, int(self.rng.choice(places) if at_random else places[0]))
        return state

    def _open(self, state: Conflicts, places: Ints) -> Ints:
        """Those of the places in which one more carrier would be clean."""
        places = state.open_among(places)
        if not (self._hits.multiples and len(places)):
            return places
        self._progress(self._work / self._limit if self._limit else 1)  # at a high order, each count is slow
        pinned = self.problem.pinned
        carriers = np.append(pinned, np.full(len(state.marks), self._widest))
        at = np.array([*self.problem.pinned_at[pinned], *state.marks], np.int64)
        self._work += self._hits.elements(len(at), len(places))
        return np.asarray(places[~self._hits.added(carriers, at, self._widest, places).any(axis=0)])

    def _add(self, state: Conflicts, position: int) -> None:
        state.add(position)
        self._work += self._cost()
        if len(state.marks) > len(self.best):
            self.best = sorted(state.marks)

    def _cost(self) -> float:
        """The array elements of one change."""
        problem = self.problem
        carriers = len(self.best) + len(problem.pinned)
        products = carriers**2 if self._empty.triples else carriers
        if problem.is_wideband:
            products *= WIDEBAND_COST
        return ELEMENTS_PER_CHANGE + len(problem.slots) + ELEMENTS_PER_PRODUCT * products

    def _has_work(self, part: float, progress: Progress) -> bool:
        if self.is_done or self._work >= part * self._limit:
            return False
        progress(self._work / self._limit)
        return True

    def _filled(self, state: Conflicts, usable: Flags | bool = True, at_random: bool = True) -> Conflicts:
        """Add carriers in `usable` slots until none is open."""
        return self._take(state, self.problem.slots[usable & (state.counts == 0)], at_random)

    def _walk(self, state: Conflicts, usable: Flags | bool, until: float, progress: Progress) -> None:
        """A random walk: move one carrier to another clean slot, and fill any slot that this opens."""
        idle = 0
        while state.marks and idle < RESTART_AFTER and self._has_work(until, progress):
            removed = state.marks[self.rng.integers(len(state.marks))]
            trial = copy(state)
            trial.remove(removed)
            self._work += self._cost()
            idle += 1
            self._filled(trial, usable & (self.problem.slots != removed))
            if len(trial.marks) < len(state.marks):
                continue
            self._filled(trial, usable)  # the slot that it left may be open again
            if len(trial.marks) > len(state.marks):
                idle = 0
            state = trial
        self._filled(state)
        self._work += self._cost()  # so that even a walk with no carriers comes to an end

    def _map_rulers(self, progress: Progress) -> None:
        """Map the modular rulers onto the best sub-rasters, and complete those that keep the most marks."""
        problem = self.problem
        open_slots = self._open(self._empty, problem.slots)
        residues = problem.residues()[: math.ceil(SUBRASTERS_TRIED * self.effort)]
        seeds = []
        for residue in residues:
            sites = open_slots[open_slots % problem.stride == residue] // problem.stride
            root = min(math.sqrt(len(sites)), self.target)
            orders = range(int(LOWEST_ORDER * root), math.ceil(HIGHEST_ORDER * root) + 1)
            rulers: list[golomb.ModularRuler] = []
            for q in orders:
                progress(0)  # the longest rulers take seconds to build
                rulers += golomb.rulers_of_order(q)
            elements = sum(ruler.modulus * len(ruler.marks) * len(ruler.multipliers) for ruler in rulers)
            for ruler in rulers:
                progress(0)
                share = self.effort * RULER_ELEMENTS / len(residues) / elements
                taken = golomb.best_mappings(ruler, sites, problem.spacing / problem.stride, share, self.rng)
                mappings = [marks * problem.stride + residue for marks in taken]
                seeds += mappings
                if len(mappings[0]) >= self.target:
                    self.offer(mappings[0].tolist())
                if self.is_done:
                    return
        for seed in sorted(seeds, key=len, reverse=True):
            self.offer(seed.tolist())
            if not self._has_work(SEEDS_UNTIL, progress):
                return

    def _exhaust(self, progress: Progress) -> None:
        """Try every clean set that could be larger than the best, if the work allows."""
        start = self._work

        def extend(state: Conflicts, above: int) -> None:
            left = self._open(state, self.problem.slots[self.problem.slots > above]).tolist()
            for rank, position in enumerate(left):
                if self.is_done or len(state.marks) + len(left) - rank <= len(self.best):
                    return
                if self._work > start + self.effort * WORK:
                    raise OutOfSteps
                progress(0)
                larger = copy(state)
                self._add(larger, position)
                extend(larger, position)

        with suppress(OutOfSteps):
            extend(self._empty, -1)
            self.proven = not self.is_done
        self._work = start

    def _backtrack(self) -> None:
        """Search for a Golomb ruler with one more mark, until it is shown that there is none."""
        slots = self.problem.slots
        steps = int(self.effort * BACKTRACKING_STEPS)
        with suppress(OutOfSteps):
            while not self.is_done and len(self.best) < MOST_MARKS_TO_BACKTRACK:
                rulers = golomb.shorter(len(self.best) + 1, self.problem.spacing, len(slots) - 1, steps)
                if ruler := next(rulers, None):
                    self.best = slots[ruler].tolist()
                else:
                    self.proven = True
