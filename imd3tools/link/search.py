"""Searches along the drive in dB, with few evaluations, since each may be a simulation."""

from collections.abc import Callable, Iterable, Mapping
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from imd3tools.link.methods.saturation import laguerre
from imd3tools.model.amplifier import Amplifier
from imd3tools.model.plan import Plan

TOLERANCE_DB = 0.005
FAR_DB = 1000  # stands for an infinite value, which the solvers cannot take
MAX_STEP_DB = 10
SCAN_STEP_DB, SCAN_NEIGHBOURS = 0.25, 4  # a turning point is the most or the least within this many steps
LEAST_SCANNED = 1e-20  # weaker distortion is too near to rounding for its turning points to mean anything
CHECK_STEP_DB = 1.0
NEAR_MISS_DB = 5  # a turning point with less headroom or shortfall than this is located exactly
OUTWARD_STEP_DB = 4.0
RIVAL_DB = 3  # a peak that seems this much lower than the highest is still located exactly
PEAK_STEP_DB = 0.05  # a level is a smooth peak if those this far to each side are only just worse
PEAK_DECIMALS = 2  # of a level near a peak
PEAK_TOLERANCE_DB = 0.03  # Brent's least step is a third of this, which that rounding does not lose


class Bracket(NamedTuple):
    """Two neighbouring levels, between which the headroom changes its sign."""

    low: float
    high: float


def zero_of(function: Callable[[float], float], low: float, high: float, tolerance: float) -> float:
    """Where a function that has opposite signs at `low` and `high` passes zero."""
    from scipy.optimize import brentq

    return float(brentq(lambda x: np.clip(function(x), -FAR_DB, FAR_DB), low, high, xtol=tolerance))


def highest_point(
    function: Callable[[float], float], low: float, high: float, tolerance: float = TOLERANCE_DB
) -> float:
    """Where a function with one peak between `low` and `high` has it."""
    from scipy.optimize import minimize_scalar

    def negated(x: float) -> float:
        return -float(np.clip(function(x), -FAR_DB, FAR_DB))

    return float(minimize_scalar(negated, bounds=(low, high), options={"xatol": tolerance}).x)


def turning_points(plan: Plan, amplifier: Amplifier, low: float, high: float) -> list[float]:
    """The levels at which the distortion, or one of its lowest orders, turns against the signal.

    They follow quickly from the distribution of the input's power. Between two of them, a victim's C/IM
    can be taken to rise or to fall throughout. The orders go up to the first that reaches every receiver.
    """
    sent_hz = plan.frequency_hz[plan.sending]
    outside_hz = max(sent_hz.min() - plan.frequency_hz.min(), plan.frequency_hz.max() - sent_hz.max())
    orders = 2 + outside_hz // max(np.ptp(sent_hz), plan.width_hz.max(), 1)
    levels = np.arange(low, high, SCAN_STEP_DB)
    polynomials = laguerre.of_plan(plan)
    signal, *rest = np.array([polynomials.powers(amplifier.gain, 10 ** (x / 10)) for x in levels]).T
    ratios = np.array([sum(rest), *rest[: int(orders)]]) / signal
    around = np.lib.stride_tricks.sliding_window_view(ratios, 2 * SCAN_NEIGHBOURS + 1, axis=1)
    least, middle, most = around.min(axis=2), around[..., SCAN_NEIGHBOURS], around.max(axis=2)
    turns = ((middle == least) | (middle == most)) & (most > LEAST_SCANNED)
    return [float(x) for x in levels[SCAN_NEIGHBOURS:-SCAN_NEIGHBOURS][turns.any(axis=0)]]


def search_for_peak(
    ratio_db: Callable[[float], float],
    tries: Iterable[float],
    hopes: Mapping[float, float],
    low: float,
    high: float,
) -> float:
    """The level at which a ratio that may have several peaks is highest, from `low` to `high`.

    The search starts from two or more `tries`. The `hopes` are further levels near which a peak may lie,
    each with the most that the ratio can be there.

    >>> search_for_peak(lambda x: max(-abs(x - 3), 2 - abs(x - 30)), [0, 4, 8], {29: 5}, -20, 80)
    30.0
    """
    found = {level: ratio_db(level) for level in tries}

    def value_at(level: float) -> float:
        if level not in found:
            found[level] = ratio_db(level)
        return found[level]

    def value_near(level: float) -> float:
        return value_at(level if level in found else round(level, PEAK_DECIMALS))

    # Try each hope, unless it cannot beat what has been found.
    for level, most_db in hopes.items():
        if most_db > max(found.values()):
            value_at(level)

    # Go on beyond each end while the ratio rises, so that every peak lies between two levels.
    for step in -OUTWARD_STEP_DB, OUTWARD_STEP_DB:
        *_, inner, end = sorted(found, reverse=step < 0)
        while low < end < high and found[end] >= found[inner]:
            inner, end = end, min(max(end + step, low), high)
            value_at(end)

    # Locate each peak that could be the highest. At an end of the range, the ratio is flat and slow to find.
    least_db = max(found.values()) - RIVAL_DB
    levels = sorted(found)
    for before, here, after in zip([levels[0], *levels], levels, [*levels[1:], levels[-1]], strict=False):
        if low < here < high and found[here] >= max(found[before], found[after], least_db):
            _try_around_peak(value_near, before, here, after)
    return float(max(found, key=found.__getitem__))


def _try_around_peak(value_at: Callable[[float], float], low: float, middle: float, high: float) -> None:
    """Evaluate a function near its one peak, which lies between `low` and `high`.

    A smooth peak is at the vertex of the parabola through the three levels. Any other takes a search.
    """
    known = np.clip([value_at(level) for level in (low, middle, high)], -FAR_DB, FAR_DB)
    bend, slope, _ = np.polyfit([low, middle, high], known, 2)
    vertex = float(-slope / bend / 2) if bend < 0 else middle
    if low + PEAK_STEP_DB < vertex < high - PEAK_STEP_DB:
        drops = [value_at(vertex) - value_at(vertex + step) for step in (-PEAK_STEP_DB, PEAK_STEP_DB)]
        if all(0 <= drop <= TOLERANCE_DB for drop in drops):
            return
    highest_point(value_at, low, high, PEAK_TOLERANCE_DB)


def passing_edges(
    headroom_db: Callable[[float], float], tries: Iterable[float], low: float, high: float
) -> list[float]:
    """The highest level with headroom; then, if some lower ones have none, their lowest and their highest.

    The first is −inf if no level in the range has headroom, and +inf if `high` has. The headroom must
    turn only near the `tries`.

    >>> [round(x, 2) for x in passing_edges(lambda x: (1 - x) * (x + 9) * (x + 30) / 99, [-20, -4], -80, 20)]
    [1.0, -30.0, -9.0]
    """
    headroom_db = cache(headroom_db)
    levels = _with_near_misses(headroom_db, sorted(set(tries)))
    falls, rises = _crossings(headroom_db, levels, low, high)
    if rises:  # headroom that has turned once may do so again, so check the highest range that has some
        checks = np.arange(rises[-1].low, falls[-1].high, CHECK_STEP_DB).tolist()
        levels = sorted({*levels, *checks})
        falls, rises = _crossings(headroom_db, levels, low, high)

    def edge(bracket: Bracket, sign: int) -> float:
        """Where the headroom runs out (+1) or comes back (−1), sought from the end that is nearer to that."""
        start = min(set(bracket) & set(levels), key=lambda level: abs(headroom_db(level)))
        return last_with_headroom(lambda level: sign * headroom_db(level), start, *bracket)

    failing = [max(edge(falls[0], 1), low), edge(rises[-1], -1)] if rises else []
    return [edge(falls[-1], 1), *failing]


def _with_near_misses(headroom_db: Callable[[float], float], levels: list[float]) -> list[float]:
    """Add the exact turning point wherever the headroom nearly changes its sign, since there it may."""

    def nearest_miss(before: float, here: float, after: float) -> float:
        sign = 1 if headroom_db(here) >= 0 else -1
        left, middle, right = (sign * headroom_db(level) for level in (before, here, after))
        if middle < min(left, right, NEAR_MISS_DB):
            return highest_point(lambda level: -sign * headroom_db(level), before, after)
        return here

    return sorted({*levels, *map(nearest_miss, levels, levels[1:], levels[2:])})


def _crossings(
    headroom_db: Callable[[float], float], levels: list[float], low: float, high: float
) -> tuple[list[Bracket], list[Bracket]]:
    """Where the headroom runs out, and where it comes back. It is expected at `low`, and not at `high`."""
    passes = [True, *(headroom_db(level) >= 0 for level in levels), False]
    falls, rises = [], []
    for ends, (passed, will_pass) in zip(pairwise([low, *levels, high]), pairwise(passes), strict=True):
        if passed and not will_pass:
            falls.append(Bracket(*ends))
        elif will_pass and not passed:
            rises.append(Bracket(*ends))
    return falls, rises


def last_with_headroom(headroom_db: Callable[[float], float], start: float, low: float, high: float) -> float:
    """The level nearest to `start` at which the headroom runs out; ±inf if it never does in the range.

    `headroom_db` estimates how far the level may rise. The first step is that estimate, which is exact
    for a cubic. Later steps overshoot by a growing factor, until they bracket the root.

    >>> last_with_headroom(lambda level: 3 - level, 0, -80, 20)
    3.0
    """
    headroom_db = cache(headroom_db)
    longest = MAX_STEP_DB if np.isfinite(high) else FAR_DB
    here = start
    overshoot = 1
    while abs(headroom_db(here)) > 1e-9:
        step = np.clip(overshoot * headroom_db(here), -longest, longest)
        there = float(np.clip(here + step, low, high))
        if there == here:
            return float(np.sign(step) * np.inf)
        if abs(headroom_db(there)) > 1e-9 and np.sign(headroom_db(there)) != np.sign(step):
            return zero_of(headroom_db, here, there, TOLERANCE_DB)
        here = there
        overshoot *= 3
    return here
