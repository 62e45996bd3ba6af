"""Local search: simulated annealing with single-carrier moves and geometric cooling, and greedy descent."""

import math
from itertools import combinations

import numpy as np

from imd3lib.support.checks import Flags, Floats, Ints
from imd3tools.placement.packing import Packer
from imd3tools.placement.problem import Problem, moved, swapped
from imd3tools.placement.search.conflicts import Conflicts
from imd3tools.placement.search.state import TONE_RESOLUTION, Progress, Search, part_of

HOT = 0.2  # the initial temperature of a run, in typical steps of the energy
COLD = 0.03  # and the final one
MOVES_PER_CARRIER = 150  # in one run; many short runs from the best layout beat one long run
MOVES_PER_REPORT = 64
SHEDDING_SHARE = 0.5  # of the moves of annealing; at most so many more are made to be rid of hits
LEAST_SHEDDING_MOVES = 100  # at any effort, since the hits come before the loads
MOVES_PER_KICK = 4  # for each carrier; hits may stay until two carriers have moved
FOLLOW_UPS = 4
PRODUCTS_PER_CUBE = 1 / 4.5  # of K carriers, about K³ times this many products fall among them
TINY = 1e-12  # a load that keeps logarithms and quotients finite
CANDIDATES = 192  # the most places that are evaluated in one move
SWAP_CHANCE = 0.3  # of a move that exchanges two unlike tones
REARRANGE_CHANCE = 0.6  # of a move that pushes modulated carriers aside, since few holes are wide enough
NUDGE = 0.3  # the usual length of a push, in widths of the mean carrier


class Moves:
    """The random moves of annealing. Each keeps the rules, and with `two_tone_clear` avoids 2a − b too.

    Of the layouts that a move could lead to, only those with the fewest hits are given, so hits never rise.
    """

    def __init__(self, search: Search, rng: np.random.Generator, two_tone_clear: bool = False) -> None:
        self.search = search
        self.problem = search.problem
        self.rng = rng
        self._conflicts = Conflicts(self.problem, triples=False) if two_tone_clear else None
        self._packer = Packer(self.problem) if self.problem.width[self.problem.free].any() else None

    def neighbours(self, at: Ints) -> tuple[Ints, Floats]:
        """The layouts that one move can lead to, and the loads in each. To stay at `at` is such a move."""
        problem = self.problem
        n, other = problem.free[self.rng.integers(len(problem.free), size=2)]
        if self._packer and self.rng.random() < REARRANGE_CHANCE:
            layouts = self._rearranged(self._packer, at, n, other)
        elif not self._packer and not problem.alike and self.rng.random() < SWAP_CHANCE:
            layouts = np.array([at, swapped(at, n, other)])
        else:
            places = self._places(at, n)
            if problem.hits.multiples:
                others = np.delete(np.arange(len(at)), n)
                places = places[_fewest(problem.hits.added(others, at[others], n, places))]
            return moved(at, n, places), self.search.model.if_moved(at, n, places)
        if problem.hits.multiples:
            everyone = np.arange(len(at))
            layouts = layouts[_fewest(np.transpose([problem.hits.among(everyone, row) for row in layouts]))]
        return layouts, np.array([self.search.model.of(layout) for layout in layouts])

    def kicked(self, at: Ints) -> Ints:
        """The layout `at` with one carrier moved at random, whatever the hits."""
        n = self.rng.choice(self.problem.free)
        return np.asarray(self.rng.choice(moved(at, n, self._places(at, n))))

    def _places(self, at: Ints, n: int) -> Ints:
        """Where carrier `n` could go while the others stay."""
        problem = self.problem
        if self._conflicts:
            self._conflicts.move_to(at[problem.free[problem.free != n]].tolist())
            places = self._conflicts.open_slots()
        else:
            places = problem.slots[problem.allowed[n]]
        if len(places) > CANDIDATES:
            places = np.append(places[self.rng.integers(len(places), size=CANDIDATES)], at[n])
        return problem.with_room(at, n, places)

    def _rearranged(self, packer: Packer, at: Ints, n: int, other: int) -> Ints:
        """`at`, and what a swap, a jump or a nudge of carrier `n` gives with its neighbours pushed aside."""
        problem = self.problem
        jumped = at.copy()
        jumped[n] = self.rng.integers(problem.slots[0], problem.slots[-1] + 1)
        nudged = at.copy()
        nudged[n] += round(self.rng.normal() * NUDGE * problem.width[problem.free].mean())
        upwards = bool(nudged[n] > at[n])
        layouts = [packer.nearest(target, upwards) for target in (swapped(at, n, other), jumped, nudged)]
        return np.array([at, *(layout for layout in layouts if layout is not None)])


def _fewest(hits: Ints) -> Ints:
    """From hits by order and layout, the layouts with the fewest at the lowest order, then the next."""
    kept = np.arange(hits.shape[1])
    for row in hits:
        kept = kept[row[kept] == row[kept].min()]
    return kept


def shed_hits(moves: Moves, annealing_moves: float, progress: Progress) -> None:
    """Before annealing, make moves with no regard to the loads, until the free carriers add no hits."""
    search = moves.search
    if not search.problem.hits.multiples:
        return
    at = search.best
    count = max(int(SHEDDING_SHARE * annealing_moves), LEAST_SHEDDING_MOVES)
    for move in range(count):
        if search.is_clear:
            return
        progress(move / count)
        if (move + 1) % (MOVES_PER_KICK * len(search.problem.free)) == 0:
            at = moves.kicked(at)
        layouts, _ = moves.neighbours(at)
        at = layouts[moves.rng.integers(len(layouts))]
        search.offer(at)


def anneal(moves: Moves, count: int, progress: Progress, held: int = 0) -> None:
    """Make about `count` moves, in runs that each restart from the best layout so far.

    The loads of the `held` worst carriers are constraints, and those of the rest are minimised.
    """
    search = moves.search
    problem = search.problem
    runs = max(1, count // (MOVES_PER_CARRIER * len(problem.power)))
    length = count // runs
    step = _typical_step(problem)
    least_load = max(TINY, 0.5 * problem.power[problem.free].min() ** 3 / problem.wanted.max())
    for run in range(runs):
        at = search.best.copy()
        minimised = _minimised(search, held)
        if not minimised.any():
            return
        limits = np.where(minimised, np.inf, search.with_slack(search.loads))
        has_limits = not minimised.all()
        to_beat = search.loads[minimised].max()
        for move in range(length):
            if move % MOVES_PER_REPORT == 0 or problem.hits.multiples:  # counting hits may be slow
                progress((run * length + move) / count)
            layouts, loads = moves.neighbours(at)
            if has_limits:
                within = (loads <= limits).all(axis=1)
                layouts = layouts[within]
                loads = loads[within][:, minimised]
            if len(layouts) == 0:
                continue
            worst = np.maximum(loads.max(axis=1), 0)
            if worst.min() < to_beat * (1 - TONE_RESOLUTION):
                search.offer(layouts[worst.astype(np.float32).argmin()])  # float32 keeps noise out of ties
                to_beat = search.loads[minimised].max()
                if search.is_ideal:
                    return

            # The Gumbel-max trick: this draws a layout with the Boltzmann weight exp(−energy / T).
            temperature = step * HOT * (COLD / HOT) ** (move / length)
            energy = np.log(_eight_norm(loads, worst) + least_load)
            at = layouts[np.argmin(energy / temperature - moves.rng.gumbel(size=len(energy)))]


def anneal_next_worst(moves: Moves, count: int, progress: Progress) -> None:
    """Spend about `count` moves on the second worst carrier, then the third, and so on."""
    rounds = min(FOLLOW_UPS, len(moves.problem.power) - 1)
    for done in range(rounds):
        stage = part_of(progress, done / rounds, (done + 1) / rounds)
        anneal(moves, max(1, count // rounds), stage, held=done + 1)


def _minimised(search: Search, held: int) -> Flags:
    """The carriers that are left once the `held` worst of those above their lower bound are passed over."""
    worst_first = np.argsort(-search.loads, kind="stable")
    could_improve = np.cumsum(~search.at_bound[worst_first])
    minimised = np.zeros(len(worst_first), bool)
    minimised[worst_first] = could_improve > held
    return minimised


def _typical_step(problem: Problem) -> float:
    """How far one move shifts the energy: further when few products land, or when the levels differ."""
    count = len(problem.power)
    window = max(2 * problem.half + 1, float(problem.width.mean()))
    chance_to_land = max(1 / len(problem.slots), window / problem.size)
    landing = count**3 * PRODUCTS_PER_CUBE * chance_to_land
    spread_of_levels = float(np.log(problem.wanted).std())
    return (1 + 2 * spread_of_levels) / math.sqrt(count * (1 + landing))


def _eight_norm(loads: Floats, worst: Floats) -> Floats:
    """(Σ load⁸)^(1/8) of each row: a smooth maximum, which also falls when the other loads do."""
    relative = np.maximum(loads, 0) / (worst[:, None] + TINY)
    eighth_powers = np.square(np.square(np.square(relative)))
    return np.asarray(worst * eighth_powers.sum(axis=1) ** (1 / 8))


def descend(search: Search, reach: int, most_moves: int, progress: Progress) -> None:
    """Take every improving move, until none is left: a carrier by up to `reach` slots, or a swap of two."""
    problem = search.problem
    pairs = [] if problem.alike else list(combinations(problem.free.tolist(), 2))
    moves = 0
    improved = True
    while improved and not search.is_ideal:
        improved = False
        worst_first = problem.free[np.argsort(-search.loads[problem.free], kind="stable")]
        for n, other in [*((n, n) for n in worst_first.tolist()), *pairs]:
            if moves >= most_moves:
                return
            progress(moves / most_moves)
            at = search.best
            if n == other:
                slots = problem.slots[problem.allowed[n]]
                here = int(np.searchsorted(slots, at[n]))
                places = problem.with_room(at, n, slots[max(0, here - reach) : here + reach + 1])
                improved |= search.offer_places(at, n, places[places != at[n]])
                moves += 1
            elif problem.fits(layout := swapped(at, n, other)):
                improved |= search.offer(layout)
                moves += 1
