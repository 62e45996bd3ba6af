"""Products of any order, against enumeration and against waveforms."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from oracles import saleh
from oracles_products import every_product, multiples_in, overlaps

from imd3tools import Carrier, Cubic, Plan, Saleh, link_budget, list_products
from imd3tools.products.mixer import Mixer
from imd3tools.support import sums

STEP = 100_000
transmitters = st.lists(
    st.tuples(st.integers(2, 30), st.sampled_from([0, 0, 0, 1, 2, 3])),
    min_size=1,
    max_size=4,
    unique_by=lambda carrier: carrier[0],
)


def plan_of(carriers, receivers=()):
    sending = [
        Carrier(name, STEP * slot, bandwidth_hz=STEP * width or None)
        for name, (slot, width) in zip("ABCD", carriers, strict=False)
    ]
    return Plan(sending + [Carrier(f"R{n}", f, receive_only=True) for n, f in enumerate(receivers)])


@given(transmitters, st.integers(2, 5), st.integers(1, 4), st.integers(0, 3), st.integers(0, 40))
@example([(2, 3), (4, 3), (6, 0)], 4, 3, 2, 0)  # wide products that straddle 0 Hz
def test_lists_and_counts_equal_enumeration(carriers, order, mix, window, into):
    plan, band = plan_of(carriers, [1_750_000]), (STEP * into, STEP * (into + 3))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sums, "CHUNK", 5)
        found = list_products(plan, order=order, mix=mix, window_hz=STEP * window, into_hz=[band], top=3)
        listed = list(found.every_product())
    halves = [Fraction(int(c.width_hz) or STEP * window, 2) for c in plan.carriers]
    bands = [
        (c.frequency_hz - half, c.frequency_hz + half) for c, half in zip(plan.carriers, halves, strict=True)
    ]
    victims = dict(zip(found.victims, [*bands, band], strict=True))
    expected = {}
    for multiples, frequency, width in every_product(*(STEP * np.transpose(carriers)).tolist(), order, mix):
        if hits := {name for name, ends in victims.items() if overlaps(frequency, width, *ends)}:
            expected[multiples] = sum(map(abs, multiples)), frequency, width, hits

    names = "ABCD"[: len(carriers)]
    assert len(listed) == len(expected) and found.is_cut == (len(expected) > 3)
    assert {
        multiples_in(p.formula, names): (p.order, p.frequency_hz, p.width_hz, set(p.hits)) for p in listed
    } == (expected)
    assert [p.order for p in listed] == sorted(p.order for p in listed)
    for m, counts in found.counts.items():
        assert counts.tolist() == [
            sum(o == m and v in hits for o, _, _, hits in expected.values()) for v in victims
        ]


@given(transmitters, st.integers(2, 4), st.integers(1, 3))
def test_the_missing_transmitter_equals_trying_every_frequency(carriers, order, mix):
    slots, victim = [12 * slot for slot, _ in carriers[:2]], 12 * 31  # every solution is then a whole slot
    found = list_products(
        plan_of([(slot, 0) for slot in slots], [STEP * victim]), order=order, mix=mix, missing=True, top=2
    )
    others = [(0,) * len(slots), *(k for k, _, _ in every_product([1] * len(slots), [0] * len(slots), 4, 2))]
    others += [tuple(int(n == m) for n in range(len(slots))) for m in range(len(slots))]
    others = {*others, *(tuple(-k for k in multiples) for multiples in others)}
    expected = sorted(
        ((*multiples, k), STEP * x)
        for multiples in others
        for k in range(-order, order + 1)
        if k and 2 <= abs(k) + sum(map(abs, multiples)) <= order and np.count_nonzero(multiples) < mix
        for x in np.flatnonzero(k * np.arange(1500) + np.dot(multiples, slots) == victim).tolist()
        if x
    )
    names = [*"AB"[: len(slots)], "X"]
    assert sorted((multiples_in(m.formula, names), m.frequency_hz) for m in found.every_missing()) == expected


def test_a_missing_tone_may_be_cross_modulated_onto_a_receiver():
    places = list_products(plan_of([(9000, 20)], [700 * 10**6]), missing=True).missing
    assert ("X + A − A", 3, 700 * 10**6, 20 * STEP, "R0") in places


def test_the_known_two_tone_answers():
    plan = Plan([Carrier("A", 151_200_000), Carrier("R", 151_500_000, receive_only=True)])
    places = list_products(plan, missing=True, window_hz=20e3).missing
    two_tone = {m.frequency_hz: m.tolerance_hz for m in places if m.order == 3 and "A" in m.formula}
    assert two_tone == {150_900_000: 10_000, 151_350_000: 5000, 453_900_000: 10_000, 150_000: 5000}


@given(st.lists(st.integers(1000, 3000), min_size=1, max_size=3, unique=True), st.integers(2, 6))
def test_with_no_hit_the_nearest_are_shown(slots, order):
    frequencies = [STEP * slot for slot in slots]
    found = list_products(frequencies, order=order)
    distances = sorted(
        min(abs(f - own) for own in frequencies)
        for _, f, _ in every_product(frequencies, [0] * len(slots), order, 3)
        if f
    )
    assert found.shows_nearest == (distances[0] > 0)
    if found.shows_nearest:
        near = [d for d in distances if d <= order * np.ptp(frequencies)] or distances
        assert sorted(product.distance_hz for product in found.products) == near[:20]
        assert "Orders 2" in str(found) or "Order 2" in str(found)


def test_receivers_come_first_in_a_cut_list():
    comb = [Carrier(f"C{n}", 470_000_000 + 25_000 * n) for n in range(100)]
    found = list_products(Plan([*comb, Carrier("R", 473_000_000, receive_only=True)]), top=10)
    assert {product.hits for product in found.products} == {("R",)}
    budget = link_budget(Plan(comb), Cubic(iip3_dbm=10), total_power_dbm=-20)
    assert found.counts[3][:100].tolist() == (budget.counts["two_tone"] + budget.counts["triple"]).tolist()


def test_the_remarks_point_to_what_the_table_leaves_out():
    found = list_products([1930e6, 1960e6], order=7, into_hz=[(1830e6, 1910e6)], missing=True, top=2)
    assert found.remarks == [
        "Orders 2 to 7: harmonics, and products of up to 3 carriers.",
        "Victims hit: 1 of 3. The lowest order that hits is 3.",
        "The list is cut at 2; every_product() gives it all.",
        "The places for one more transmitter are in .missing.",
    ]
    assert list(found.columns) == ["formula", "order", "frequency_hz", "hits"]


def lines_dbm(waveform):
    return 20 * np.log10(np.abs(np.fft.fft(waveform)) / len(waveform) + 1e-30)


def test_a_cubic_gives_levels_to_its_own_orders_alone():
    slots, levels = [100, 111, 147], [-20, -23, -30]
    plan = Plan([Carrier(n, f * 10**6, p) for n, f, p in zip("ABC", slots, levels, strict=True)])
    found = list_products(plan, Cubic(iip3_dbm=10, iip2_dbm=40), order=4, into_hz=[(0, 1e9)], top=1000)
    t = np.arange(2048) / 2048
    x = sum(10 ** (p / 20) * np.cos(2 * np.pi * f * t) for f, p in zip(slots, levels, strict=True))
    measured = lines_dbm(2 * (x**2 / 10 ** (40 / 20) + 4 / 3 * x**3 / 10 ** (10 / 10)))
    for product in found.products:
        expected = pytest.approx(measured[product.frequency_hz // 10**6]) if product.order < 4 else None
        assert product.power_dbm == expected
    assert {p.order for p in list_products(plan, Cubic(iip3_dbm=10)).products if p.power_dbm} == {3}


def test_a_saturating_amplifier_gives_levels_near_the_carriers_alone():
    found = list_products([1000e6, 1001e6], Saleh(), order=7, into_hz=[(1e6, 4e9)], input_backoff_db=10)
    t = np.arange(256) / 256
    measured = lines_dbm(saleh(0.05**0.5 * (1 + np.exp(2j * np.pi * t))))
    levels = {p.frequency_hz // 10**6 - 1000: p.power_dbm for p in found.products if p.power_dbm is not None}
    assert sorted(levels) == [-3, -2, -1, 2, 3, 4]
    for offset, level in levels.items():
        assert level - (-10 - 3.0103) == pytest.approx(measured[offset] - measured[0], abs=0.02)


def test_no_level_is_invented():
    found = list_products([100e6, 101e6], Cubic(iip3_dbm=10))
    assert {product.power_dbm for product in found.products} == {None} and "power_dbm" in found.warnings[0]
    faint = list_products(
        [1000e6, 1001e6], Saleh(), order=15, into_hz=[(992.5e6, 993.5e6)], input_backoff_db=50
    )
    assert [(product.order, product.power_dbm) for product in faint.products] == [(15, None)]


@pytest.mark.parametrize(
    ("frequencies", "options", "words"),
    [
        ([1e8, 2e8], {"order": 16}, "from 2 to 15"),
        ([1e8, 2e8], {"order": 2.5}, "whole number"),
        ([1e8, 2e8], {"missing": True}, "needs a receiver"),
        ([1e8, 2e8], {"missing": float("nan")}, "True or False"),
        ([1e8, 2e8], {"into_hz": (1e8, 2e8)}, "each band is a pair"),
        ([1e8, 2e8], {"into_hz": [(2e8, 1e8)]}, "top of a band"),
        ([1e8, 2e8], {"into_hz": [(1830, 1910)]}, "MHz meant"),
        (["100", "101"], {}, "no unit"),
        ("plan.csv", {}, "give a Plan"),
        ([1e8 + 1e3 * n for n in range(500)], {"order": 5, "mix": 5}, "pass the limit"),
    ],
)
def test_bad_requests(frequencies, options, words):
    with pytest.raises(ValueError, match=words):
        list_products(frequencies, **options)


@pytest.mark.parametrize(("most", "order", "mix"), [(1519, 5, 3), (861, 7, 3), (273, 15, 3), (75, 9, 4)])
def test_the_limit_takes_as_many_wide_carriers_as_it_did_at_release(most, order, mix):
    """These are the largest jobs of their kind that 8df7be9 takes."""

    def check(count):
        frequency_hz = np.linspace(700e6, 2640e6, count).astype(np.int64)
        mixer = Mixer(frequency_hz, np.full(count, 970e6 / count), mix)
        mixer.check_size(range(2, order + 1), mixer.bands)

    check(most)
    with pytest.raises(ValueError, match="pass the limit"):
        check(most + 1)
