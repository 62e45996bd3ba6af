"""Choose frequencies that maximise the worst C/IM, then the second worst, and so on."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from typing import Literal

import numpy as np

from imd3lib.support.checks import Floats, decibels, flag, number, whole
from imd3tools.model.plan import Plan
from imd3tools.placement.carriers import MAX_CARRIERS, checked_carriers, with_new
from imd3tools.placement.other_orders import OtherOrder, other_orders, searched_orders
from imd3tools.placement.problem import Problem
from imd3tools.placement.raster import Raster
from imd3tools.placement.result import Placement
from imd3tools.placement.rules import checked_band, doubtful_units
from imd3tools.placement.search.clean import CleanSearch
from imd3tools.placement.search.spread_strategy import SpreadStrategy
from imd3tools.placement.search.state import Outcome, Settings, Strategy
from imd3tools.placement.search.tone_strategy import ToneStrategy
from imd3tools.support.notices import WINDOW, Notice, Setting
from imd3tools.support.progress import DELAY_S, progress_bar

EFFORTS = 0.01, 1000
LOAD_DIGITS = 11  # the rest is rounding noise, without which equal tones have whole loads
INTERRUPTED = Outcome("stopped by Ctrl-C", proven=False)
LEAST_LOAD = "no plan has a lower worst load"
LEAST_TWO_TONE = "no plan has a lower worst two-tone load, and none that equals it has a lower worst load"
FEWEST_HITS = (
    "no plan has fewer hits, from the lowest order up, and none with as few has a lower worst {load}"
)


def place(
    carriers: int | Literal["max"] | Plan,
    slots: int | None = None,
    *,
    band_hz: Iterable[float] | None = None,
    channels_hz: Iterable[float] | None = None,
    blocked_hz: Iterable[Iterable[float]] = (),
    min_spacing: int = 1,
    min_spacing_hz: float = 0,
    window_hz: float = 0,
    add: int | Literal["max"] = 0,
    power_dbm: float | None = None,
    total_power_dbm: float | None = None,
    two_tone_first: bool = False,
    order: int | None = None,
    effort: float = 1.0,
    seed: int = 0,
    progress: bool = False,
) -> Placement:
    """Choose frequencies that are clean, or else that maximise the worst C/IM, then the second worst.

    Plans are compared by the third-order `link_budget`, whose ranking does not depend on the intercept point.
    On Ctrl-C, the best plan so far is returned.

    Args:
        carriers: A number of equal carriers; "max" for as many as can be clean; or a plan, whose `fixed` and
            receive-only carriers do not move.
        slots: The number of evenly spaced slots. With no slots, band or channels, the search is for the
            fewest slots in which no product lands.
        band_hz: Or the slots as (start, stop, step) in Hz, ends included.
        channels_hz: Or the slots as a list of frequencies in Hz.
        blocked_hz: Ranges (low, high) in Hz in which nothing may be placed, ends included.
        min_spacing: The least distance from a placed carrier to any other, in slots.
        min_spacing_hz: Or that distance in Hz.
        window_hz: The width of a tone's receiver in Hz. What lies within half of it lands, edges included.
        add: The number of new tones to place beside a plan, or "max" for as many as can be clean.
        power_dbm: The level in dBm of each carrier that has none. By default, new ones have the plan's mean.
        total_power_dbm: The transmitters' total in dBm, which weighs them against a receiver's wanted level.
        two_tone_first: Minimise the worst two-tone load, to none if possible, and only then the whole loads.
            With "max", place as many as can be clear of two-tone products.
        order: From 2 to 15. Also keep harmonics and two-transmitter products, up to this order, off every
            window. If some must land, their hits are counted, and minimised from the lowest order up before
            the loads are. It needs a band or channels.
        effort: Scales the length of the search, from 0.01 to 1000.
        seed: For the random numbers. The result depends on it and on `effort`, and never on the clock.
        progress: Show a progress bar, if standard error is a terminal.

    Returns:
        A `Placement`: the plan, each carrier's load, and what is proven of them.

    Raises:
        ValueError: If an argument is out of range or at odds with another, or the carriers do not fit.

    >>> found = place(6, 12)
    >>> found.load, found.packed_load, found.proven, found.most_clean
    (5.0, 30.0, True, 5)
    >>> place("max", 35).slots
    [1, 2, 5, 10, 16, 23, 33, 35]
    >>> place(2, channels_hz=[100e6, 200e6, 230e6], order=2).slots  # 200 MHz is the harmonic of 100 MHz
    [1, 3]
    """
    settings = Settings(
        effort=number(effort, "the effort", *EFFORTS),
        seed=whole(seed, "the seed", 0),
        two_tone_first=flag(two_tone_first, "two_tone_first"),
        shows_bar=flag(progress or False, "progress"),
    )
    if total_power_dbm is not None:
        decibels(total_power_dbm, "the total power in dBm")
    given, new, warnings = checked_carriers(carriers, add, power_dbm)
    wants_most = new is None
    columns, rows = (
        (carriers.unused_columns, carriers.unused_rows) if isinstance(carriers, Plan) else ((), ())
    )
    plan = with_new(given, 1 if new is None else new, power_dbm)
    plan = replace(plan, unused_columns=columns, unused_rows=rows)
    if plan.width_hz.any() and (wants_most or settings.two_tone_first):
        raise ValueError(
            "only tones can be clean, or clear of two-tone products: enter the modulated carriers as tones, "
            "with a window and a minimum spacing"
        )

    wants_fewest_slots = slots is None and band_hz is None and channels_hz is None
    if wants_fewest_slots and wants_most:
        raise ValueError("to find how many carriers fit, give a number of slots, a band or channels")
    band = checked_band(plan, slots, band_hz, channels_hz, blocked_hz, min_spacing, min_spacing_hz, window_hz)
    band = band.up_to(order)
    warnings += doubtful_units(plan, band)
    if wants_fewest_slots and settings.two_tone_first:
        template = "{setting} was not applied: in the fewest slots, no product lands at all"
        setting = Setting("two_tone_first", "--two-tone-first")
        warnings.append(Notice("not_applied", template, setting=setting))
    if band.window and plan.width_hz.all():
        template = "{setting} was not applied: it is for tones, and each carrier has a width of its own"
        warnings.append(Notice("not_applied", template, setting=WINDOW))
    raster = Raster(plan, band, total_power_dbm)
    raster.problem.hits.check_size()
    if not wants_most:
        strategy = (SpreadStrategy if plan.width_hz.any() else ToneStrategy)(raster, settings)
        raster.budget(strategy.packed)  # so that an invalid plan is refused before the search
        claim = "no fewer slots hold these carriers clean" if wants_fewest_slots else None
        return _result(strategy, _run(strategy), warnings, claim)

    kind = "clear of two-tone products" if settings.two_tone_first else "clean"
    most, outcome = _most_that_fit(raster.problem, settings, kind)
    own = len(raster.problem.free) - 1  # the plan's own free carriers are among those found
    if not most.best and not own:
        raise ValueError("no slot is open to one more carrier that would be clean")
    if len(most.best) == most.target:
        template = "more carriers may fit than the limit of {limit}"
        warnings.append(Notice("carrier_limit", template, limit=MAX_CARRIERS))
    plan = replace(plan, carriers=with_new(given, max(0, len(most.best) - own), power_dbm).carriers)
    tones = ToneStrategy(Raster(plan, band, total_power_dbm), settings)
    claim = f"no more carriers can be {kind}" if len(most.best) >= own else None
    return replace(_result(tones, _refine(tones, most, outcome), warnings, claim), is_most=bool(claim))


def _run(strategy: Strategy) -> Outcome:
    start = strategy.search.worst
    with suppress(KeyboardInterrupt), progress_bar("searching", strategy.settings.shows_bar, DELAY_S) as show:
        return strategy.run(lambda done: show(done, f"load {strategy.search.worst:.4g}, from {start:.4g}"))
    return INTERRUPTED


def _most_that_fit(problem: Problem, settings: Settings, kind: str) -> tuple[CleanSearch, Outcome]:
    triples = not settings.two_tone_first
    rng = np.random.default_rng(settings.seed)
    most = CleanSearch(problem, MAX_CARRIERS - len(problem.pinned), settings.effort, rng, triples)
    with suppress(KeyboardInterrupt), progress_bar("searching", settings.shows_bar, DELAY_S) as show:
        most.run(lambda done: show(done, f"{len(most.best)} fit"))
        return most, Outcome(f"a search for the most carriers that are {kind}", most.proven)
    return most, INTERRUPTED


def _refine(strategy: ToneStrategy, most: CleanSearch, outcome: Outcome) -> Outcome:
    """Start from the positions in `most`, and search further if triples may land or they are too few."""
    is_enough = len(most.best) == len(strategy.problem.free)
    if is_enough:
        strategy.search.adopt(strategy.problem.layout(most.best))
    if is_enough and not strategy.settings.two_tone_first:
        strategy.clean = most
    elif outcome is not INTERRUPTED:
        further = _run(strategy)
        if further is INTERRUPTED or not is_enough:
            return further
    return outcome


def _result(strategy: Strategy, outcome: Outcome, warnings: list[str], claim: str | None) -> Placement:
    """The figures are the link budget's, not the search's. With no `claim`, a proof is of the least load."""
    raster = strategy.raster
    budget = raster.budget(raster.problem.canonical(strategy.search.best))
    packed = raster.budget(strategy.packed)
    for plan in budget.plan, packed.plan:
        raster.band.check(raster.plan, plan)
    others = [] if raster.band.is_nominal else other_orders(budget.plan, raster.band.window)
    order = raster.band.order
    searched = searched_orders(budget.plan, raster.band.window, order) if order else []
    warnings += _landing_warnings(searched, others)
    loads = _rounded(raster.loads_in(budget))
    any_lands = any(loads) or any(counted.hits for counted in searched)
    proven = outcome.proven or not (claim or any_lands)
    claim = claim or (_least(strategy) if any_lands else LEAST_LOAD)
    found = Placement(
        plan=budget.plan,
        slots=[raster.band.slot(frequency) for frequency in budget.plan.frequency_hz.tolist()],
        load=max(loads),
        packed=packed.plan,
        packed_load=max(_rounded(raster.loads_in(packed))),
        proven=proven,
        method=outcome.method,
        interrupted=outcome is INTERRUPTED,
        warnings=warnings,
        loads=loads,
        nominal=raster.band.is_nominal,
        proven_that=claim if proven else None,
        other_orders=others,
        order=order,
        searched_orders=searched,
    )
    if not isinstance(strategy, ToneStrategy):
        return found
    return replace(
        found,
        two_tone_products=budget.counts["two_tone"].tolist(),
        triple_products=budget.counts["triple"].tolist(),
        most_clean=len(strategy.clean.best),
        most_clean_proven=strategy.clean.proven,
    )


def _landing_warnings(searched: list[OtherOrder], others: list[OtherOrder]) -> list[Notice]:
    """A warning of the lowest order that was to be avoided and lands, or else of the second."""
    if landing := next((counted for counted in searched if counted.hits), None):
        template = "order {order} is not clear: {product}"
        return [Notice("order_not_clear", template, order=landing.order, product=landing.products[0])]
    if not searched and others and others[0].hits:
        template = "the search does not avoid second order, and {product}"
        return [Notice("second_order_lands", template, product=others[0].products[0])]
    return []


def _least(strategy: Strategy) -> str:
    """What a proof shows of a plan in which something lands."""
    two_tone_first = strategy.settings.two_tone_first
    if strategy.raster.band.order:
        return FEWEST_HITS.format(load="two-tone load" if two_tone_first else "load")
    return LEAST_TWO_TONE if two_tone_first else LEAST_LOAD


def _rounded(loads: Floats) -> list[float]:
    return [float(f"{load:.{LOAD_DIGITS}g}") for load in loads]
