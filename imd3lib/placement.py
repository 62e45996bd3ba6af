"""Where to put the carriers so that the worst of them suffers least."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from imd3lib import golomb
from imd3lib.amplifier import Cubic
from imd3lib.budget import link_budget
from imd3lib.checks import Ints, number, whole
from imd3lib.estimate import db, linear
from imd3lib.plan import MAX_HZ, Carrier, Plan, mhz
from imd3lib.progress import progress_bar
from imd3lib.search import Search, Tick

MAX_CARRIERS = 200
MAX_SLOTS = 100_000
NOMINAL_START_HZ, NOMINAL_STEP_HZ = 10**9, 10_000  # stand in for a band when only slots are given


@dataclass(frozen=True)
class Placement:
    """The plan found, beside the same carriers `packed` side by side.

    `slots` has each carrier's slot, from 1 (None for a fixed one off the grid). A load is the worst
    carrier's IM3, counting 1 for a two-tone product and 4 for a triple among carriers of the mean level.
    """

    plan: Plan
    slots: list[int | None]
    load: float
    packed: Plan
    packed_load: float
    proven: bool
    method: str
    interrupted: bool
    warnings: list[str]

    @property
    def gain_db(self) -> float:
        """How much the worst C/IM has risen; inf if no product lands any more."""
        return 0.0 if self.load == self.packed_load else float(db(self.packed_load) - db(self.load))


def place(
    carriers: int | Plan,
    slots: int | None = None,
    *,
    band_hz: tuple[float, float, float] | None = None,
    blocked_hz: Sequence[tuple[float, float]] = (),
    min_spacing: int = 1,
    min_spacing_hz: float = 0,
    window_hz: float = 0,
    effort: float = 1.0,
    seed: int = 0,
    progress: bool = False,
) -> Placement:
    """Maximise the worst C/IM. On Ctrl-C, the best plan so far is returned.

    Args:
        carriers: A number of equal carriers, or a plan; its `fixed` and receive-only carriers stay put.
        slots: The number of evenly spaced slots. With neither this nor a band, the search is for the
            fewest slots in which no product lands.
        band_hz: Or the slots as (start, stop, step), ends included.
        blocked_hz: Ranges (low, high) in which nothing may be placed, ends included.
        min_spacing, min_spacing_hz: The least distance between carriers, in slots or in Hz.
        window_hz: As in `link_budget`.
        effort: Scales the length of the search. The result depends on it and `seed`, not on the clock.

    >>> found = place(6, 12)
    >>> found.load, found.packed_load, found.proven
    (5.0, 30.0, True)
    """
    plan, warnings = _as_plan(carriers)
    effort, rng = number(effort, "the effort", 0.01, 1000), np.random.default_rng(whole(seed, "the seed", 0))
    spacing, K = whole(min_spacing, "the minimum spacing in slots", 1, MAX_SLOTS), len(plan.carriers)
    window = round(number(window_hz, "the window in Hz", 0, MAX_HZ))
    staying = any(c.fixed or c.receive_only for c in plan.carriers)
    fewest = slots is None and band_hz is None
    if band_hz is None:
        if blocked_hz or min_spacing_hz or window or staying or plan.width_hz.any():
            raise ValueError("frequencies, widths and fixed carriers mean nothing in bare slots: give a band")
        if slots is None:
            slots = (golomb.constructed(K, spacing) or [spacing * (golomb.constructed(K, 1) or [0])[-1]])[
                -1
            ] + 1
        last = whole(slots, "the number of slots", 1, MAX_SLOTS) - 1
        band_hz = NOMINAL_START_HZ, NOMINAL_START_HZ + last * NOMINAL_STEP_HZ, NOMINAL_STEP_HZ
    elif slots is not None:
        raise ValueError("give a number of slots or a band, not both")
    if len(band_hz) != 3:
        raise ValueError("a band is a start, a stop and a step")
    start, stop, step = (round(number(f, "each frequency of the band, in Hz,", 1, MAX_HZ)) for f in band_hz)
    if stop < start:
        raise ValueError("the band's stop lies below its start")
    whole((stop - start) // step + 1, "the number of slots in the band", 1, MAX_SLOTS)
    apart_hz = max(
        spacing * step * (spacing > 1), number(min_spacing_hz, "the minimum spacing in Hz", 0, MAX_HZ)
    )
    search, origin, unit = _problem(
        plan, np.arange(start, stop + 1, step), step, blocked_hz, apart_hz, window
    )

    def laid_out(layout: Ints) -> Plan:
        return Plan(
            [
                replace(c, frequency_hz=origin + unit * int(x))
                for c, x in zip(plan.carriers, layout, strict=True)
            ]
        )

    packed, exact = laid_out(search.best), not plan.width_hz.any()
    packed_load = _load(packed, search, window)
    if not exact:
        warnings.append(
            "the search treats modulated carriers as tones; the figures are for the real carriers"
        )
    if 3 * origin <= origin + unit * search.size + window:
        exact = False
        warnings.append(
            "the search ignores the sum and folded products of so wide a band; the figures do not"
        )
    bare = not staying and not search.half and search.allowed.all() and len(np.unique(search.gaps)) <= 2
    method, proven, interrupted = "best found before the interruption", False, False
    try:
        with progress_bar("searching", progress, delay_s=1) as show:

            def tick(done: float) -> None:
                show(done, f"load {search.worst:.4g}, from {packed_load:.4g}")

            method, proven = _run(search, bool(bare), fewest, effort, rng, tick)
    except KeyboardInterrupt:
        interrupted = True
    layout = np.sort(search.best) if isinstance(carriers, int | np.integer) else search.best
    found = laid_out(layout)
    load = _load(found, search, window)
    if load > packed_load:
        found, load = packed, packed_load
    offsets = [divmod(f - start, step) if start <= f <= stop else (0, 1) for f in found.frequency_hz.tolist()]
    proven = (proven and exact) or (not load and not fewest)
    numbers = [None if rest else n + 1 for n, rest in offsets]
    return Placement(found, numbers, load, packed, packed_load, proven, method, interrupted, warnings)


def _as_plan(carriers: int | Plan) -> tuple[Plan, list[str]]:
    count = len(carriers.carriers) if isinstance(carriers, Plan) else carriers
    whole(count, "the number of carriers to place", 1, MAX_CARRIERS)
    if not isinstance(carriers, Plan):
        return Plan([Carrier(f"C{n + 1}", None) for n in range(carriers)]), []
    given, warnings = carriers.carriers, list(carriers.warnings)
    placed = [c for c in given if c.frequency_hz and not c.receive_only]
    if placed and not all(c.frequency_hz for c in given) and not any(c.fixed for c in given):
        given = [replace(c, fixed=c in placed) for c in given]
        warnings.append("only some carriers have a frequency, so those were kept where they are")
    if all(c.fixed or c.receive_only for c in given):
        raise ValueError("every carrier is fixed, so there is nothing to place")
    if any(c.receive_only and c.power_dbm is None for c in given):
        warnings.append("a receiver with no level is protected as well as the weakest carrier")
    return Plan(given), warnings


def _problem(
    plan: Plan,
    slot_hz: Ints,
    step: int,
    blocked_hz: Sequence[tuple[float, float]],
    apart_hz: float,
    window: int,
) -> tuple[Search, int, int]:
    """The search, starting from the packed layout, and the frequency and step of its positions."""
    staying = {n: c.frequency_hz or 0 for n, c in enumerate(plan.carriers) if c.fixed or c.receive_only}
    free = [n for n in range(len(plan.carriers)) if n not in staying]
    ends = [int(slot_hz[0]), int(slot_hz[-1]), *staying.values()]
    origin, unit = min(ends), math.gcd(step, *(f - ends[0] for f in ends))
    size = (max(ends) - origin) // unit + 1
    if size > 4 * MAX_SLOTS:
        raise ValueError(f"the band and the fixed carriers share no grid coarser than {unit} Hz: round them")
    width = plan.width_hz
    half = int(max(window, width[width > 0].min(initial=math.inf) * 0.75 if width.any() else 0) // 2 // unit)
    if half * len(width) ** 2 > 2_000_000:
        raise ValueError("the window covers too many slots for so many carriers: use a coarser step")
    gaps = np.ceil(np.maximum(apart_hz, np.add.outer(width, width) / 2) / unit - 1e-9).astype(np.int64)
    gaps = np.maximum(gaps, half + 1) * (1 - np.eye(len(width), dtype=np.int64))
    allowed = np.ones((len(width), len(slot_hz)), bool)
    for low, high in blocked_hz:
        number(
            high, "the top of a blocked range, in Hz,", number(low, "its bottom, in Hz,", 0, MAX_HZ), MAX_HZ
        )
        reach = np.maximum(width[:, None] / 2 - 1, 0)
        allowed &= (slot_hz + reach < low) | (slot_hz - reach > high)
    slots, layout, done = (slot_hz - origin) // unit, np.zeros(len(width), np.int64), list(staying)
    layout[done] = [(f - origin) // unit for f in staying.values()]
    for n in free:
        open_ = allowed[n].copy()
        for other in done:
            open_[
                slice(*np.searchsorted(slots, layout[other] + [1, 0] + gaps[n, other] * np.array([-1, 1])))
            ] = False
        if not open_.any():
            rules = ["blocked ranges"] * bool(blocked_hz) + ["fixed carriers"] * bool(staying)
            rules += [
                f"a spacing of {mhz(int(gaps.max()) * unit)} MHz"
                if slot_hz[0] != NOMINAL_START_HZ
                else "the spacing"
            ] * bool(gaps.max() * unit > step)
            raise ValueError(
                f"only {len(done) - len(staying)} of the {len(free)} carriers fit in the {len(slots):,} slots"
                + f", given {' and '.join(rules)}" * bool(rules)
            )
        layout[n] = slots[open_.argmax()]
        done.append(n)
    power = plan.share * plan.sending.sum()
    level = linear(plan.power_dbm - db(linear(plan.power_dbm[plan.sending]).mean()))
    wanted = np.where(plan.sending, power, np.where(np.isnan(level), power[plan.sending].min(), level))
    usable = allowed[free].any(axis=0)
    search = Search(
        size, power, wanted, np.array(free), slots[usable], allowed[:, usable], gaps, half, layout
    )
    search.offer(layout)
    return search, origin, unit


def _run(
    search: Search, bare: bool, fewest: bool, effort: float, rng: np.random.Generator, tick: Tick
) -> tuple[str, bool]:
    """Give the method that had the last word, and whether it proves the result."""
    K, slots = len(search.power), search.slots
    if bare and slots[-1] - slots[0] == len(slots) - 1 >= K * (K - 1) // 2:
        spacing, room = max(1, int(search.gaps.max())), len(slots) - 1
        ruler = golomb.constructed(K, spacing) or [spacing * m for m in golomb.constructed(K, 1) or []]
        shortest = K <= 12
        if ruler[-1] <= room:
            search.best, search.worst, room = slots[ruler], 0, ruler[-1] - 1
        try:
            for ruler in golomb.shorter(K, spacing, room, int(2e6 * effort), tick) if shortest else ():
                search.best, search.worst = slots[ruler], 0
        except golomb.OutOfSteps:
            shortest = False
        if not search.worst:
            return (
                "backtracking: no plan free of products is shorter"
                if shortest
                else "a Golomb ruler, perhaps not the shortest"
            ), shortest or not fewest
    small = (
        search.layouts * (K * K + search.size / 4 + K * search.half) <= 6e8 * effort
        and search.layouts <= 4e6 * effort
    )
    cost = 4000 + K * (K * (1 + search.half) + min(len(slots), 192)) + search.size / 2
    search.anneal(20 * K if small else max(K, int(effort * min(4000 * K, 4e8 / cost))), rng, tick)
    if small and search.worst:
        search.exhaust(tick)
        return f"exhaustion of {search.layouts:,} layouts", True
    return "simulated annealing" + ", to a load that nothing can beat" * (not search.worst), False


def _load(plan: Plan, search: Search, window: int) -> float:
    """The worst load, from the link budget and not from the search's own tables."""
    mean_dbm = db(plan.sending.sum())
    budget = link_budget(plan, Cubic(iip3_dbm=0), window_hz=window, total_power_dbm=float(mean_dbm))
    return float(f"{(linear(budget.im_dbm) / search.wanted).max():.11g}")
