"""The state that every method shares: the best layout so far, and the order on layouts.

The order is lexicographic min-max: the better layout has the lower worst load, or if those are equal the
lower second worst, and so on.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from imd3lib.support.checks import Flags, Floats, Ints
from imd3tools.placement.cost.base import Loads
from imd3tools.placement.cost.counted import CountedLoads
from imd3tools.placement.packing import pack
from imd3tools.placement.problem import Problem, moved
from imd3tools.placement.raster import Raster

Progress = Callable[[float], None]  # called with the part of a search that is done, from 0 to 1
ROUNDING = 1e-14  # of the cube of the total power; distortion below this is rounding noise
TONE_RESOLUTION = 1e-9  # loads that differ by a smaller part than this count as the same
SPREAD_RESOLUTION = 0.0023  # 0.01 dB; else a negligible gain for the worst carrier outweighs all others


class Settings(NamedTuple):
    """The arguments of `place` that say how to search."""

    effort: float
    seed: int
    two_tone_first: bool
    shows_bar: bool


class Outcome(NamedTuple):
    """How the best layout was found, and whether that shows it to be the best."""

    method: str
    proven: bool


def part_of(progress: Progress, start: float, stop: float) -> Progress:
    """The callback for a stage that takes a search from `start` to `stop`."""
    return lambda done: progress(start + (stop - start) * min(done, 1))


class Search:
    """`best` always holds the best layout so far, and `loads` each carrier's load in it.

    The last of the `criteria` is the `model`. Any before it come first in a comparison, each by the most that
    the free carriers add to one carrier's load.
    """

    def __init__(
        self, problem: Problem, criteria: Sequence[Loads], start: Ints, parent: "Search | None" = None
    ) -> None:
        self.problem = problem
        self.criteria = criteria
        self.model = criteria[-1]
        self.parent = parent
        self.resolution = SPREAD_RESOLUTION if problem.width.any() else TONE_RESOLUTION
        self.noise = ROUNDING * problem.power.sum() ** 3 / problem.wanted
        self.lower_bounds = [criterion.lower_bound() for criterion in criteria]
        self.best = start
        self.loads = np.full(len(start), np.inf)
        self.adopt(start)

    @property
    def worst(self) -> float:
        return float(self.loads.max())

    @property
    def at_bound(self) -> Flags:
        """Which carriers are at their lower bound."""
        return np.asarray(self.loads <= self.with_slack(self.lower_bounds[-1]))

    @property
    def is_clear(self) -> bool:
        """Whether the free carriers add nothing by any criterion that comes before the model."""
        return bool(np.isneginf(self.rank[: -len(self.loads)]).all())

    @property
    def is_ideal(self) -> bool:
        """Whether every carrier is at its lower bound by every criterion, so that nothing can improve."""
        return bool(self.at_bound.all() and self.is_clear)

    @property
    def worst_is_at_bound(self) -> bool:
        """Whether the worst carrier is at its lower bound by every criterion, which proves the optimum."""
        return bool(self.at_bound[self.loads.argmax()] and self.is_clear)

    def with_slack(self, loads: Floats) -> Floats:
        """The highest loads that count as the same as these."""
        return np.asarray(loads * (1 + self.resolution) + self.noise)

    def trial(self, problem: Problem, start: Ints) -> "Search":
        """A separate search from this start, perhaps on fewer slots. Its results are offered here too."""
        return Search(problem, self.criteria, start, parent=self)

    def adopt(self, layout: Ints) -> None:
        """Keep this layout, whether or not it is better."""
        self.rank = [np.inf]  # of two ranks, the lesser is the better
        self.offer(layout)

    def offer(self, layout: Ints) -> bool:
        """Keep this layout, and offer it to the parent, if it is the best so far. Say whether it is."""
        loads = [criterion.of(layout) for criterion in self.criteria]
        rank = self._ranks(loads).tolist()
        if rank >= self.rank:
            return False
        self.best = layout.copy()
        self.loads = np.where(loads[-1] > self.noise, loads[-1], 0)
        self.rank = rank
        if self.parent:
            self.parent.offer(layout)
        return True

    def offer_best(self, layouts: Ints, loads: Sequence[Floats]) -> bool:
        """Offer the best of several layouts. `loads` holds their loads by each criterion."""
        if len(layouts) == 0:
            return False
        ranks = self._ranks(loads)
        first = np.lexsort(ranks.T[::-1])[0]
        return ranks[first].tolist() < self.rank and self.offer(layouts[first])

    def offer_places(self, at: Ints, n: int, places: Ints) -> bool:
        """Offer the layout `at` with carrier `n` in the best of these places."""
        loads = [criterion.if_moved(at, n, places) for criterion in self.criteria]
        return self.offer_best(moved(at, n, places), loads)

    def _ranks(self, loads: Sequence[Floats]) -> Floats:
        earlier = zip(loads[:-1], self.lower_bounds, strict=False)
        worst_added = [self._steps(values - bound)[..., :1] for values, bound in earlier]
        return np.concatenate([*worst_added, self._steps(loads[-1])], axis=-1)

    def _steps(self, loads: Floats) -> Floats:
        """The loads from the worst down, in whole steps of the resolution."""
        steps = np.rint(np.log(np.maximum(loads, self.noise)) / self.resolution)
        return np.sort(np.where(loads > self.noise, steps, -np.inf))[..., ::-1]


class Strategy(ABC):
    """A sequence of methods for one kind of problem. `packed` is the side-by-side layout it starts from.

    `counted` holds the criteria that come first: the hits at each order to be avoided, from the lowest up.
    """

    search: Search

    def __init__(self, raster: Raster, settings: Settings) -> None:
        self.raster = raster
        self.problem = raster.problem
        self.settings = settings
        self.effort = settings.effort
        self.packed = pack(raster, settings.effort)
        self.counted: list[Loads] = [CountedLoads(self.problem, hits) for hits in self.problem.hits.by_order]
        self.rng = np.random.default_rng(settings.seed)

    @abstractmethod
    def run(self, progress: Progress) -> Outcome:
        """Improve `search`, which holds the best layout so far even if this is interrupted."""
