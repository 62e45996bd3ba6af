"""The hits at one order, as a criterion that comes before the loads."""

from dataclasses import dataclass

import numpy as np

from imd3lib.support.checks import Floats, Ints
from imd3tools.placement.hits import Hits
from imd3tools.placement.problem import Problem


@dataclass(frozen=True)
class CountedLoads:
    """`Loads` that give every carrier the number of `hits` in the whole layout, so that it is the worst."""

    problem: Problem
    hits: Hits

    def of(self, at: Ints) -> Floats:
        return np.full(len(at), self.hits.among(np.arange(len(at)), at).sum(), float)

    def if_moved(self, at: Ints, n: int, places: Ints) -> Floats:
        others = np.delete(np.arange(len(at)), n)
        added = self.hits.added(others, at[others], n, places).sum(axis=0)
        return np.outer(self.hits.among(others, at[others]).sum() + added, np.ones(len(at)))

    def lower_bound(self) -> Floats:
        """The fixed carriers' hits on each other and on the receivers."""
        pinned, at = self.problem.pinned, self.problem.pinned_at
        return np.full(len(at), self.hits.among(pinned, at[pinned]).sum(), float)
