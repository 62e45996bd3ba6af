"""The strategy for tones: a clean plan if there is one, and otherwise the least loads."""

from contextlib import suppress

import numpy as np

from imd3lib.support.checks import Ints
from imd3tools.placement import golomb
from imd3tools.placement.cost.tones import tone_loads
from imd3tools.placement.hits import THIRD
from imd3tools.placement.packing import Packer
from imd3tools.placement.problem import OutOfSteps, Problem
from imd3tools.placement.raster import Raster
from imd3tools.placement.search.clean import CleanSearch
from imd3tools.placement.search.conflicts import Conflicts
from imd3tools.placement.search.exhaustive import exhaust, layout_count
from imd3tools.placement.search.local import CANDIDATES, Moves, anneal, anneal_next_worst, descend, shed_hits
from imd3tools.placement.search.state import Outcome, Progress, Search, Settings, Strategy, part_of

# These are for an effort of 1, at which each method takes a few seconds at most.
BACKTRACKING_STEPS = 2e6
EXHAUSTIVE_ELEMENTS = 6e8
ANNEALING_ELEMENTS = 4e8
DESCENT_ELEMENTS = 5e7
MOST_MOVES_PER_CARRIER = 4000

MOST_MARKS_TO_BACKTRACK = 12  # longer rulers are out of reach at any effort
WARM_UP_MOVES_PER_CARRIER = 20  # a good bound lets the exhaustive search prune sooner
LEAST_ELEMENTS_PER_LAYOUT = 100  # the cost of listing a layout
ELEMENTS_PER_CALL = 4000  # Python's own cost of making a move
LOOKUP_ELEMENTS = 4  # the cost of looking up a sorted list, in place of a table
WIDEBAND_LOOKUPS = 3  # how many times as much the sum and folded products add
SUBRASTER_SHARE = 0.8  # of the moves, if there is a sub-raster; in a crowded band it gains about 2 dB
NON_RULER_SHARE = 0.6  # of the moves, where the search for clean carriers has taken time too
FOLLOW_UP_SHARE = 0.25  # more moves, for the carriers after the worst
DESCENT_REACH = 2000  # slots
CLEAN_PART = 0.3  # of the progress bar
DESCENT_PART = 0.05


class ToneStrategy(Strategy):
    """Places tones. `clean` holds the largest set of clean carriers so far."""

    def __init__(self, raster: Raster, settings: Settings) -> None:
        super().__init__(raster, settings)
        problem = self.problem
        self.two_tone_first = settings.two_tone_first
        self.model = tone_loads(problem)
        criteria = [tone_loads(problem, triple=0), self.model] if self.two_tone_first else [self.model]
        self.search = Search(problem, [*self.counted, *criteria], self.packed)
        rng = np.random.default_rng(settings.seed)  # as for "max", so that both give the same count
        self.clean = CleanSearch(problem, len(problem.free), self.effort, rng)

    def run(self, progress: Progress) -> Outcome:
        if self.problem.is_ruler and (outcome := self._shortest_ruler(progress)):
            return outcome
        try:
            self.clean.run(part_of(progress, 0, CLEAN_PART))
        finally:  # even on Ctrl-C, what is clean so far makes a good plan
            nearly_clean = self._completed(self.clean.best)
        if len(self.clean.best) == len(self.problem.free):
            self._adopt_clean(self.clean.best)
            return Outcome("a search for clean carriers", proven=True)

        progress = part_of(progress, CLEAN_PART, 1)
        outcome = self._search_exhaustively(progress)
        if outcome is None:
            if nearly_clean:
                self._descend(nearly_clean, part_of(progress, 0, DESCENT_PART))
            self._anneal(part_of(progress, DESCENT_PART, 1 - DESCENT_PART))
            self._descend(self.search, part_of(progress, 1 - DESCENT_PART, 1))
            outcome = Outcome("simulated annealing", proven=self.search.worst_is_at_bound)

        # This layout may have more clean carriers than the search for them found.
        worst_last = self.problem.free[np.argsort(self.search.loads[self.problem.free], kind="stable")]
        self.clean.offer(self.search.best[worst_last].tolist(), at_random=False)
        return outcome

    def _adopt_clean(self, positions: list[int]) -> None:
        self.clean.best = positions
        self.search.adopt(self.problem.layout(positions))

    def _shortest_ruler(self, progress: Progress) -> Outcome | None:
        """Search for the shortest Golomb ruler. None if none is found to fit."""
        slots = self.problem.slots
        count = len(self.problem.free)
        room = len(slots) - 1
        if room < count * (count - 1) // 2:  # each pair needs a distance of its own
            return None
        ruler = golomb.constructed(count, self.problem.spacing)
        if ruler[-1] <= room:
            self._adopt_clean(slots[ruler].tolist())
            room = ruler[-1] - 1
        is_shortest = False
        if count <= MOST_MARKS_TO_BACKTRACK:
            steps = int(BACKTRACKING_STEPS * self.effort)
            with suppress(OutOfSteps):
                for ruler in golomb.shorter(count, self.problem.spacing, room, steps, progress):
                    self._adopt_clean(slots[ruler].tolist())
                is_shortest = True
        if not self.clean.best:
            return None
        if is_shortest:
            return Outcome("the shortest Golomb ruler", proven=True)
        return Outcome("a Golomb ruler, perhaps not the shortest", proven=False)

    def _completed(self, positions: list[int]) -> Search | None:
        """A trial from these positions, with each missing carrier where it meets the fewest conflicts."""
        problem = self.problem
        conflicts = Conflicts(problem)
        conflicts.move_to(positions)
        while len(conflicts.marks) < len(problem.free):
            taken = np.array([*conflicts.marks, *problem.pinned_at[problem.pinned]], np.int64)
            has_room = problem.clear_of(taken, problem.spacing)
            if not has_room.any():
                return None
            conflicts.add(int(problem.slots[has_room][conflicts.counts[has_room].argmin()]))
        return self.search.trial(problem, problem.layout(sorted(conflicts.marks)))

    def _search_exhaustively(self, progress: Progress) -> Outcome | None:
        """Try every layout, if there are few enough."""
        problem = self.problem
        count = len(problem.power)
        layouts = layout_count(problem, len(problem.free))
        per_layout = max(LEAST_ELEMENTS_PER_LAYOUT, count * count + problem.size / 4 + count * problem.half)
        if problem.is_ruler and problem.alike:  # only the layouts that hold the first slot are tried
            per_layout *= count / len(problem.slots)
        can_batch = self.model.is_tabled and not problem.is_wideband and len(self.search.criteria) == 1
        models = len(self.search.criteria) - len(self.counted)
        per_start = ELEMENTS_PER_CALL + models * self._elements_per_move(len(problem.slots))
        if can_batch and layouts <= self.effort * EXHAUSTIVE_ELEMENTS / per_layout:
            anneal(Moves(self.search, self.rng), WARM_UP_MOVES_PER_CARRIER * count, progress)
            exhaust(self.search, progress, in_batches=True)
        elif layout_count(problem, len(problem.free) - 1) <= self.effort * ANNEALING_ELEMENTS / per_start:
            exhaust(self.search, progress, in_batches=False)
        else:
            return None
        return Outcome(f"exhaustive search of {layouts:,} layouts", proven=True)

    def _anneal(self, progress: Progress) -> None:
        """Anneal on the best sub-raster, if there are several, and on all slots; continue the better."""
        problem = self.problem
        count = len(problem.power)
        per_move = self._elements_per_move(min(len(problem.slots), CANDIDATES))
        if self.two_tone_first:
            per_move += 2 * (ELEMENTS_PER_CALL + len(problem.slots))  # to keep count of the conflicts
        moves = self.effort * min(MOST_MOVES_PER_CARRIER * count, ANNEALING_ELEMENTS / per_move)
        if not problem.is_ruler:
            moves *= NON_RULER_SHARE
        is_on = problem.on_best_subraster()
        subraster_trial = None if is_on.all() else self._trial(problem.restricted_to(is_on), progress)
        full_trial = self._trial(problem, progress) or self._two_tone_trial()
        stages = [(full_trial, 1.0)]
        if subraster_trial:
            stages = [(subraster_trial, SUBRASTER_SHARE), (full_trial, 1 - SUBRASTER_SHARE)]

        done = 0.0
        for trial, share in stages:
            until = done + share / (1 + FOLLOW_UP_SHARE)
            stage_moves = max(count, int(share * moves))
            shed_hits(trial, stage_moves, part_of(progress, done, done))
            anneal(trial, stage_moves, part_of(progress, done, until))
            done = until
        if not problem.is_ruler:  # there the loads are alike, so the energy covers them all
            best = min((trial for trial, _ in stages), key=lambda trial: trial.search.rank)
            anneal_next_worst(best, int(FOLLOW_UP_SHARE * moves), part_of(progress, done, 1))

    def _trial(self, problem: Problem, progress: Progress) -> Moves | None:
        """The moves of a new trial on these slots. None if the carriers do not fit, or cannot be clear."""
        avoids_two_tone = self.two_tone_first or THIRD in problem.hits.multiples
        start = self._clear_of_two_tone(problem, progress) if avoids_two_tone else None
        if start is None and not self.two_tone_first:
            start = Packer(problem).first_fit()
        if start is None:
            return None
        return Moves(self.search.trial(problem, start), self.rng, two_tone_clear=self.two_tone_first)

    def _clear_of_two_tone(self, problem: Problem, progress: Progress) -> Ints | None:
        """A layout on these slots to which the free carriers add no two-tone product, if one is found."""
        clear = CleanSearch(problem, len(problem.free), self.effort, self.clean.rng, triples=False)
        clear.offer(np.intersect1d(self.search.best[problem.free], problem.slots).tolist(), at_random=False)
        clear.run(part_of(progress, 0, 0))
        return problem.layout(clear.best) if len(clear.best) == len(problem.free) else None

    def _two_tone_trial(self) -> Moves:
        """Where two-tone products cannot be avoided, anneal for the least of them alone."""
        two_tone_alone = self.search.criteria[:-1]
        return Moves(Search(self.problem, two_tone_alone, self.packed, parent=self.search), self.rng)

    def _descend(self, search: Search, progress: Progress) -> None:
        per_move = self._elements_per_move(min(len(self.problem.slots), 2 * DESCENT_REACH))
        descend(search, DESCENT_REACH, int(self.effort * DESCENT_ELEMENTS / per_move), progress)

    def _elements_per_move(self, places: int) -> float:
        """The cost of evaluating this many places for one carrier."""
        problem = self.problem
        count = len(problem.power)
        looked_up = ELEMENTS_PER_CALL + LOOKUP_ELEMENTS * count * (count + places)
        tabled = ELEMENTS_PER_CALL + count * (count * (1 + problem.half) + places) + problem.size / 2
        extra = WIDEBAND_LOOKUPS * looked_up if problem.is_wideband else 0
        return (tabled if self.model.is_tabled else looked_up) + extra + problem.hits.elements(count, places)
