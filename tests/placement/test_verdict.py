"""Each branch of a placement's verdict, and of the advice that follows it."""

from dataclasses import replace

import pytest
from oracles import loads_in_slots

from imd3tools import Carrier, Plan, place
from imd3tools.cli.place import fallback_advice

MHZ = 10**6
NOTHING_LANDS = "no product lands on any carrier, at third order."
LEAST_LOAD = "It is proven optimal at third order: no plan has a lower worst load."


@pytest.fixture(scope="module")
def crowded():
    """Four tones in four channels are all hit, and only three can be clean."""
    return place(4, band_hz=(100e6, 103e6, 1e6))


def test_a_clean_plan_in_bare_slots():
    assert place(3, 9).verdict == [
        f"The worst carrier's load is 0, against 4 side by side: {NOTHING_LANDS}",
        "The plan spans 4 slots.",
        f"{LEAST_LOAD} Method: the shortest Golomb ruler.",
    ]
    status = "It is the best found, not proven optimal. Method: a Golomb ruler, perhaps not the shortest."
    assert place(14).verdict[1:] == ["The plan spans 128 slots.", status]


def test_a_plan_on_which_products_land():
    found = place(6, band_hz=(100e6, 111e6, 1e6))
    hit = sum(load > 0 for load in loads_in_slots(found.slots))
    assert found.verdict[:4] == [
        "The worst carrier's load is 5, against 30 side by side: a gain of 7.78 dB.",
        f"Products land on {hit} of the 6 carriers placed.",
        "At most 5 of the 6 can be clean.",
        f"{LEAST_LOAD} Method: exhaustive search of 924 layouts.",
    ]


@pytest.mark.parametrize(
    ("arguments", "two_tone_first", "claim"),
    [
        ((4,), False, "no fewer slots hold these carriers clean"),
        ((4, 5), False, "no plan has a lower worst load"),
        ((4, 7), True, "no plan has a lower worst load"),
        ((4, 5), True, "lower worst two-tone load, and none that equals it has a lower worst load"),
        (("max", 5), False, "no more carriers can be clean"),
        (("max", 5), True, "no more carriers can be clear of two-tone products"),
    ],
)
def test_proven_says_what_is_proven(arguments, two_tone_first, claim):
    found = place(*arguments, two_tone_first=two_tone_first)
    assert found.proven and found.proven_that.endswith(claim)
    assert f"proven optimal at third order: {found.proven_that}." in found.verdict[-1]


def test_how_many_fit():
    assert place("max", 1).verdict[0] == "1 carrier fits clean."
    assert place("max", 7).verdict[0] == "4 carriers fit clean."
    found = place("max", 5, two_tone_first=True)  # 1, 2, 4 and 5 hold no arithmetic progression
    assert found.verdict[0] == "4 carriers fit clear of two-tone products."
    assert found.verdict[2:4] == [
        "Products land on 4 of the 4 carriers placed.",
        "None of them is a two-tone product.",
    ]


def test_products_on_pinned_carriers():
    fixed = [Carrier(f"F{f}", f * MHZ, fixed=True) for f in (100, 101, 102)]
    assert place(Plan(fixed), add=1, channels_hz=[120e6]).verdict[1:-3] == [
        "The carriers placed are clean: what lands comes from the fixed carriers alone."
    ]
    receiver = Carrier("R", 110 * MHZ, receive_only=True)  # at 2 × 105 − 100
    assert place(Plan([fixed[0], receiver]), add=1, channels_hz=[105e6]).verdict[1:-3] == [
        "Products land on none of the 1 carriers placed.",
        "Some land on fixed carriers or receivers.",
        "At most 0 of the 1 can be clean.",
    ]


@pytest.mark.parametrize(
    ("change", "sentences"),
    [
        ({}, ["At most 3 of the 4 can be clean."]),
        ({"most_clean_proven": False}, ["The most that were found to be clean together is 3."]),
        ({"most_clean": None}, []),
    ],
)
def test_the_most_clean_is_called_a_limit_only_if_it_is_proven(crowded, change, sentences):
    hit = "Products land on 4 of the 4 carriers placed."
    assert replace(crowded, **change).verdict[1:-3] == [hit, *sentences]


def test_modulated_carriers_have_no_count_of_products():
    found = place(Plan([Carrier("TV", None, bandwidth_hz=1e6)]), channels_hz=[500e6], effort=0.01)
    loads, status = found.verdict[:2]
    assert loads.endswith("a gain of 0.00 dB.") and status.endswith("annealing of the carriers' spectra.")
    assert fallback_advice(found) == [] and list(found.other_orders[1].hits) == found.plan.labels


def test_two_tone_first_is_suggested_only_where_it_could_help(crowded):
    assert "--two-tone-first" in fallback_advice(crowded)[0]
    for change in {"nominal": True}, {"most_clean": 4}, {"two_tone_products": [0] * 4}, {"order": 3}:
        assert fallback_advice(replace(crowded, **change)) == []
