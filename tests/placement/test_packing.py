"""Carriers are said not to fit only when they cannot."""

from contextlib import nullcontext
from dataclasses import replace
from itertools import combinations, permutations, product

import numpy as np
import pytest
from oracles_placement import legal_plans, seeds

from imd3tools import Carrier, Plan, place
from imd3tools.placement.packing import Packer, pack
from imd3tools.placement.raster import Raster
from imd3tools.placement.rules import Band

MHZ = 10**6


def flat(widths_mhz):
    return [
        Carrier(f"W{n}", None, -30, bandwidth_hz=width * MHZ or None) for n, width in enumerate(widths_mhz)
    ]


@pytest.mark.parametrize("widths", list(permutations([2, 3, 9])))
def test_the_order_of_the_rows_does_not_matter(widths):
    """The widest fits only below the block, and then the others only above it."""
    rules = {"band_hz": (4000e6, 4024e6, 5e5), "blocked_hz": [(4005e6, 4020e6)], "effort": 0.01}
    found = place(Plan(flat(widths)), **rules)
    assert [f < 4005e6 for f in found.plan.frequency_hz] == [width == 9 for width in widths]


@pytest.mark.parametrize("seed", seeds(10, 40))
def test_as_many_fit_as_brute_force_finds(seed):
    rng = np.random.default_rng(seed)
    free = flat(rng.choice([0, 0, 0.5, 1, 2, 2.5, 3, 4], 4))
    channels = (MHZ * (100 + np.sort(rng.choice(11, 8, replace=False)))).tolist()
    blocked = ((low := rng.uniform(101, 109) * MHZ, low + MHZ),)
    fixed = [Carrier("F", rng.uniform(98, 112) * MHZ, -30, fixed=True)] if seed % 2 else []
    spacing, window = rng.choice([0, 2 * MHZ], 2).tolist()
    most = max(
        count
        for count in range(5)
        for some in combinations(free, count)
        if next(legal_plans([*some, *fixed], channels, blocked, spacing, window), None) is not None
    )
    raster = Raster(Plan(free + fixed), Band(np.array(channels), blocked, spacing, window))
    if most == 4:
        raster.band.check(raster.plan, raster.plan_at(pack(raster, effort=1)))
    else:
        with pytest.raises(ValueError, match=f"only {most} of the 4 carriers fit"):
            pack(raster, effort=1)


@pytest.mark.parametrize("role", ["fixed", "receive_only"])
@pytest.mark.parametrize("window", [0, 2 * MHZ, 8 * MHZ])
def test_no_transmitter_enters_the_band_in_which_another_carrier_listens(role, window):
    """The search and the check of the rules must each allow just what the oracle does."""
    channels = [MHZ * f for f in range(91, 110)]
    band = Band(np.array(channels), window=window)
    for free, other in product(flat([0, 2]), flat([0, 4])):
        given = Plan([free, replace(other, name="Pinned", frequency_hz=100 * MHZ, **{role: True})])
        legal = [plan[0].frequency_hz for plan in legal_plans(given.carriers, channels, window=window)]
        raster = Raster(given, band)
        assert [raster.origin + raster.unit * x for x in Packer(raster.problem).open[0]] == legal
        for frequency in set(channels) - {100 * MHZ}:
            placed = Plan([replace(free, frequency_hz=frequency), given.carriers[1]])
            with nullcontext() if frequency in legal else pytest.raises(RuntimeError, match="window"):
                band.check(given, placed)


def test_a_tone_needs_half_its_window_beyond_the_edge_of_a_wide_carrier(monkeypatch):
    plan = Plan([Carrier("LTE", 800e6, -30, bandwidth_hz=10e6, fixed=True), Carrier("Link", None, -30)])
    rules = {"window_hz": 400e3, "effort": 0.01}
    assert place(plan, channels_hz=[805.1e6, 805.2e6], **rules).slots == [None, 2]
    with pytest.raises(ValueError, match="only 0 of the 1 carriers fit"):
        place(plan, channels_hz=[794.9e6, 805.1e6], **rules)
    monkeypatch.setattr(Raster, "_gaps", lambda *_: np.zeros((2, 2), np.int64))
    with pytest.raises(RuntimeError, match="'Link' overlaps 'LTE', or one of them is in the other's window"):
        place(plan, channels_hz=[805.1e6], **rules)


def filled_exactly(seed):
    """Twenty carriers that fill the four gaps between five blocks with nothing to spare, shuffled."""
    rng = np.random.default_rng(seed)
    widths = rng.integers(1, 12, (4, 5))
    blocks = 100 + np.cumsum([0, *(widths.sum(axis=1) + 1)])
    band = Band(MHZ // 2 * np.arange(200, 2 * blocks[-1]), tuple((f * MHZ, (f + 1) * MHZ) for f in blocks))
    return rng.permutation(widths.ravel()).tolist(), band


@pytest.mark.parametrize("seed", range(5))
def test_a_perfect_fit_is_found_and_one_more_is_refused(seed):
    widths, band = filled_exactly(seed)
    raster = Raster(Plan(flat(widths)), band)
    band.check(raster.plan, raster.plan_at(pack(raster, effort=1)))
    with pytest.raises(ValueError, match="only 20 of the 21 carriers fit"):
        pack(Raster(Plan(flat([*widths, 1])), band), effort=1)


def test_a_search_that_gives_up_does_not_say_that_they_cannot_fit(monkeypatch):
    monkeypatch.setattr("imd3tools.placement.packing.STEPS_PER_ATTEMPT", 10)
    monkeypatch.setattr("imd3tools.placement.packing.STEPS", 10)
    widths, band = filled_exactly(0)
    with pytest.raises(ValueError, match=r"were found to fit .* a greater effort may fit more"):
        pack(Raster(Plan(flat(widths)), band), effort=1)
