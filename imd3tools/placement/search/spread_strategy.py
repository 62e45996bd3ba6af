"""The strategy for modulated carriers: annealing on their spectra, and then descent on the link budget."""

import math
from dataclasses import replace

import numpy as np

from imd3tools.placement.cost.base import BudgetLoads
from imd3tools.placement.cost.spread import MixedLoads, SpreadLoads
from imd3tools.placement.raster import Raster
from imd3tools.placement.search.clean import CleanSearch
from imd3tools.placement.search.local import Moves, anneal, anneal_next_worst, descend, shed_hits
from imd3tools.placement.search.state import Outcome, Progress, Search, Settings, Strategy, part_of

# These are for an effort of 1.
ANNEALING_ELEMENTS = 5e8
MOST_MOVES_PER_CARRIER = 1500
BUDGET_ELEMENTS = 5e7
MOST_BUDGET_MOVES = 60

ELEMENTS_PER_CALL = 20_000  # Python's own cost of a move
TRANSFORMS_PER_SPECTRUM = 4
COUNTS_PER_MOVE = 4  # of the hits, one for each layout that a rearrangement gives
MIXED_COST = 2.5  # of a move among tones and modulated carriers, over one among the latter alone
BUDGET_ELEMENTS_PER_BIN = 100
FOLLOW_UP_SHARE = 0.25  # more moves, for the carriers after the worst
DESCENT_SHARE = 0.05
DESCENT_REACH = 2000  # slots
CLEARANCES = 2, 1.5, 1, 0.5  # widths from a product's centre to a carrier's; at 2, nothing of it is left
CLEARANCE_EFFORT = 0.1


class SpreadStrategy(Strategy):
    """Places modulated carriers, and any tones among them."""

    def __init__(self, raster: Raster, settings: Settings) -> None:
        super().__init__(raster, settings)
        self.model = (SpreadLoads if self.problem.width.all() else MixedLoads)(self.problem, raster)
        self.search = Search(self.problem, [*self.counted, self.model], self.packed)

    def run(self, progress: Progress) -> Outcome:
        problem = self.problem
        count = len(problem.power)
        spectra = problem.spectrum_id.max() + 1
        per_move = ELEMENTS_PER_CALL + self.model.length * (count + TRANSFORMS_PER_SPECTRUM * spectra)
        if isinstance(self.model, MixedLoads):
            per_move *= MIXED_COST
        per_move += COUNTS_PER_MOVE * problem.hits.elements(count)
        moves = self.effort * min(MOST_MOVES_PER_CARRIER * len(problem.free), ANNEALING_ELEMENTS / per_move)

        self._start_from_clean_tones(part_of(progress, 0, 0.05))
        neighbours = Moves(self.search, self.rng)
        shed_hits(neighbours, moves, part_of(progress, 0.05, 0.05))
        anneal(neighbours, max(count, int(moves)), part_of(progress, 0.05, 0.7))
        anneal_next_worst(neighbours, int(FOLLOW_UP_SHARE * moves), part_of(progress, 0.7, 0.85))
        descent_moves = max(count, int(DESCENT_SHARE * moves))
        descend(self.search, DESCENT_REACH, descent_moves, part_of(progress, 0.85, 0.9))

        proven = self.search.worst_is_at_bound
        self.search = Search(problem, [*self.counted, BudgetLoads(self.raster)], self.search.best)
        self.search.offer(self.packed)
        budget_moves = min(MOST_BUDGET_MOVES, BUDGET_ELEMENTS / BUDGET_ELEMENTS_PER_BIN / self.model.length)
        descend(self.search, 1, int(self.effort * budget_moves), part_of(progress, 0.9, 1))
        return Outcome("simulated annealing of the carriers' spectra", proven)

    def _start_from_clean_tones(self, progress: Progress) -> None:
        """In a sparse band, start from tones that are clean in a window as wide as the real products."""
        problem = self.problem
        count = len(problem.free)
        effort = CLEARANCE_EFFORT * self.effort
        for clearance in CLEARANCES:
            half = max(problem.half, math.ceil(clearance * problem.width[problem.free].max()))
            if count * (count - 1) // 2 * (half + 1) > np.ptp(problem.slots):  # each pair needs a distance
                continue
            spacing = max(half + 1, int(problem.gaps[problem.free].max()))
            as_tones = replace(problem, half=half, spacing=spacing, width=np.zeros(len(problem.width)))
            open_to_all = problem.allowed[problem.free[problem.width[problem.free].argmax()]]
            if not open_to_all.any():
                return
            clean = CleanSearch(as_tones.restricted_to(open_to_all), count, effort, self.rng)
            clean.run(progress)
            if len(clean.best) == count:
                self.search.offer(problem.layout(clean.best))
                return
