"""Placement that also avoids harmonics and two-transmitter products, against enumeration."""

from collections import Counter
from itertools import combinations

import numpy as np
import pytest
from oracles import products_of
from oracles_placement import (
    are_apart,
    are_clean,
    differences_are_distinct,
    hits_by_order,
    legal_plans,
    seeds,
)

from imd3tools import Carrier, Plan, place
from imd3tools.placement.raster import Raster
from imd3tools.placement.rules import Band
from imd3tools.support.notices import kind_of

MHZ = 10**6


def site(seed, wide=False):
    """Pinned carriers, channels, a window and an order: in a band of many octaves, or in a narrow one."""
    rng = np.random.default_rng(seed)
    start = [12, 300][seed % 2]
    channels = sorted((MHZ * (start + 2 * rng.choice(16, 7, replace=False))).tolist())
    fixed, receiver = (MHZ * (start - 3 + 2 * rng.choice(22, 2, replace=False))).tolist()
    widths = [1e6 * int(rng.integers(2)) or None if wide else None for _ in range(2)]
    pinned = [
        Carrier("F", fixed, 0, fixed=True, bandwidth_hz=widths[0]),
        Carrier("R", receiver, 0, receive_only=True, bandwidth_hz=widths[1]),
    ]
    pinned = [carrier for carrier in pinned if rng.random() < 0.7]
    return pinned, channels, MHZ * int(rng.integers(3)), int(rng.integers(2, 8))


def counts(carriers, window, order):
    return [len(names) for names in hits_by_order(carriers, window, order).values()]


def worst_load(carriers, window):
    """For carriers of one level."""
    sources = [c.frequency_hz for c in carriers if not c.receive_only]
    every = list(products_of(sources, [1] * len(sources)))
    return max(sum(p for f, p, _ in every if 2 * abs(f - c.frequency_hz) <= window) for c in carriers)


def assert_reported_hits_are_true(found, window):
    expected = hits_by_order(found.plan.carriers, window, found.order)
    assert {o.order: o.hits for o in found.searched_orders} == {n: Counter(v) for n, v in expected.items()}
    lands = any(expected.values())
    assert ("order_not_clear" in map(kind_of, found.warnings)) == lands
    assert ("were counted" in " ".join(found.verdict)) == lands
    assert ("no harmonic or two-transmitter product lands" in " ".join(found.verdict)) != lands


@pytest.mark.parametrize("wide", [False, True])
@pytest.mark.parametrize("seed", seeds(4, 40))
def test_the_hits_of_a_move_equal_enumeration(seed, wide):
    pinned, channels, window, order = site(seed, wide)
    free = [Carrier("A", None, 0, bandwidth_hz=1e6 if wide else None), Carrier("B", None, 0)]
    raster = Raster(Plan([*free, *pinned]), Band(np.array(channels), window=window, order=order))
    problem = raster.problem
    at = problem.layout(problem.slots[[0, 0]])
    others, places = np.arange(1, len(at)), problem.slots[1:]
    added = problem.hits.added(others, at[others], 0, places)
    for place_, more in zip(places, added.T, strict=True):
        at[0] = place_
        hits = hits_by_order(raster.plan_at(at).carriers, window, order)
        expected = [len(hits.pop(n)) for n in problem.hits.multiples]
        assert not any(hits.values())  # at the orders that were found to be out of reach
        assert problem.hits.among(np.arange(len(at)), at).tolist() == expected
        assert (problem.hits.among(others, at[others]) + more).tolist() == expected


@pytest.mark.parametrize("seed", seeds(2, 30))
def test_tones_get_the_fewest_hits_from_the_lowest_order_up_and_then_the_least_load(seed):
    pinned, channels, window, order = site(seed)
    free = [Carrier(name, None, 0) for name in "ABCD"[: 2 + seed % 3]]
    rising = (
        plan
        for plan in legal_plans([*free, *pinned], channels, window=window)
        if np.all(np.diff([c.frequency_hz for c in plan[: len(free)]]) > 0)
    )
    hits, load = min((counts(plan, window, order), worst_load(plan, window)) for plan in rising)
    found = place(Plan([*free, *pinned]), channels_hz=channels, window_hz=window, order=order)
    assert (counts(found.plan.carriers, window, order), found.proven) == (hits, True)
    assert found.load == pytest.approx(load)
    assert_reported_hits_are_true(found, window)


@pytest.mark.parametrize("triples", [True, False])
@pytest.mark.parametrize("seed", seeds(2, 20))
def test_the_most_that_fit_equal_enumeration(seed, triples):
    pinned, channels, window, order = site(seed)
    fixed, receivers = ([c.frequency_hz for c in pinned if c.receive_only == rx] for rx in (False, True))
    own = counts(pinned, window, order)

    def fit(new):
        carriers = [*pinned, *(Carrier(str(f), f) for f in new)]
        is_clean = are_apart(new, fixed + receivers, 0, window) and are_clean(
            new, fixed, receivers, window, triples
        )
        return is_clean and counts(carriers, window, order) == own

    most = max(count for count in range(8) if any(map(fit, combinations(channels, count))))
    rules = {"channels_hz": channels, "window_hz": window, "order": order, "two_tone_first": not triples}
    found = place(Plan([Carrier("A", None, 0), *pinned]), add="max", **rules)
    assert found.is_most == (most > 0)
    if most:
        assert len(found.placed) == most and found.proven
        assert fit(found.plan.frequency_hz[found.placed].tolist())


@pytest.mark.parametrize("seed", seeds(2, 20))
def test_wide_carriers_get_the_fewest_hits(seed):
    pinned, channels, window, order = site(seed, wide=True)
    carriers = [Carrier("A", None, 0, bandwidth_hz=1e6), Carrier("B", None, -3), *pinned]
    fewest = min(counts(plan, window, order) for plan in legal_plans(carriers, channels, window=window))
    found = place(Plan(carriers), channels_hz=channels, window_hz=window, order=order, effort=0.03)
    assert counts(found.plan.carriers, window, order) == fewest
    assert_reported_hits_are_true(found, window)


@pytest.mark.slow
@pytest.mark.parametrize("two_tone_first", [False, True])
def test_annealing_keeps_the_hits_off_when_too_many_carriers_are_asked_for(two_tone_first):
    rules = {"band_hz": (470e6, 476e6, 100e3), "two_tone_first": two_tone_first, "effort": 0.05}
    usual, found = place(11, **rules), place(11, order=5, **rules)
    assert found.method == "simulated annealing" and 0 < found.load < found.packed_load / 4
    assert any(counts(usual.plan.carriers, 0, 5)) and not any(counts(found.plan.carriers, 0, 5))


def test_an_all_clear_names_its_orders_and_what_it_leaves_out():
    plan = Plan([Carrier("A", None)], unused_columns=("3 ('Input')",))
    found = place(plan, add="max", band_hz=(400e6, 404e6, 1e6), order=5)
    assert found.verdict[0] == (
        "3 carriers fit clean, with harmonics and two-transmitter products avoided up to order 5."
    )
    assert found.verdict[2] == (
        "At orders 2 to 5, no harmonic or two-transmitter product lands on any carrier or receiver, "
        "but the file's column 3 ('Input') was not used."
    )
    wide = place(Plan([Carrier("TV", None, bandwidth_hz=1e6)]), channels_hz=[5e8], order=5, effort=0.01)
    assert "That leaves out regrowth" in wide.verdict[2]
    assert wide.verdict[-1].startswith("Order 5 (searched only in part, up to 3 carriers in a product): 3·TV")


def test_a_load_that_rose_for_fewer_hits_is_not_called_a_gain():
    """At 60 MHz the harmonic hits one receiver, and at 90 MHz only 2 × 101 − 90 hits the other."""
    receivers = [Carrier(f"R{f}", f * MHZ, 0, receive_only=True) for f in (120, 112)]
    plan = Plan([Carrier("A", None, 0), Carrier("F", 101 * MHZ, 0, fixed=True), *receivers])
    found = place(plan, channels_hz=[60e6, 90e6], order=2)
    assert (found.slots[0], found.load, found.packed_load) == (2, 1, 0)
    assert found.verdict[0].endswith("against 0 side by side: fewer hits came before a lower load.")


@pytest.mark.parametrize(
    ("carriers", "rules", "words"),
    [
        *(
            (2, {"channels_hz": [1e8, 3e8], "order": order}, "the order must")
            for order in (0, 1, 16, 5.0, True)
        ),
        (3, {"slots": 9, "order": 5}, "bare slots have no frequencies"),
        (3, {"order": 2}, "bare slots have no frequencies"),
        (200, {"band_hz": (1e6, 1e9, 1e6), "order": 15}, "pass the limit of 2,000,000 products"),
    ],
)
def test_an_order_that_cannot_be_met_is_refused(carriers, rules, words):
    with pytest.raises(ValueError, match=words):
        place(carriers, **rules)


@pytest.mark.slow
@pytest.mark.parametrize("order", [5, 7])
def test_the_microphone_job_holds_27_or_more(order):
    blocked = [(482e6, 488e6), (500e6, 506e6), (524e6, 536e6), (560e6, 566e6), (584e6, 590e6)]
    rules = {"band_hz": (470e6, 608e6, 25e3), "blocked_hz": blocked, "min_spacing_hz": 350e3}
    found = place("max", window_hz=200e3, order=order, **rules)
    frequencies = found.plan.frequency_hz.tolist()
    assert len(frequencies) >= 27 and are_apart(frequencies, [], 350e3, 200e3)
    assert not any(low <= f <= high for f in frequencies for low, high in blocked)
    assert differences_are_distinct(frequencies, 200e3)
    assert not any(counts(found.plan.carriers, 200e3, order))
