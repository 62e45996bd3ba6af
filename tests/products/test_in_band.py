"""The part of a product that a victim receives, against closed forms, waveforms and the budget."""

import pickle

import numpy as np
import pytest
from oracles_modulated import im_dbm_in_time
from oracles_placement import seeds
from oracles_products import cosine_filter, envelope

from imd3tools import Carrier, Cubic, Plan, Saleh, link_budget, list_products

MHZ = 10**6
CUBIC = Cubic(iip3_dbm=10, iip2_dbm=40)
SYMBOLS = {
    "ofdm": lambda rng, count: rng.normal(size=count) + 1j * rng.normal(size=count),
    "bpsk": lambda rng, count: rng.choice([-1, 1], count),
    "qpsk": lambda rng, count: 1j ** rng.integers(4, size=count),
    "16qam": lambda rng, count: rng.choice([-3, -1, 1, 3], (count, 2)) @ [1, 1j],
}


def shaped(name, at_mhz, modulation, rate_mhz, rolloff, **more):
    shape = {"modulation": modulation, "symbol_rate_hz": rate_mhz * MHZ, "rolloff": rolloff}
    return Carrier(name, round(at_mhz * MHZ), -20, **shape, **more)


def part(found, formula, victim=None):
    """The power on a victim, by default the product's only one, over that of the whole product of tones."""
    (product,) = [product for product in found.products if product.formula == formula]
    (in_band_dbm,) = [
        x for hit, x in zip(product.hits, product.in_band_dbm, strict=True) if victim in (hit, None)
    ]
    return 10 ** ((in_band_dbm - product.power_dbm) / 10)


@pytest.mark.parametrize(
    ("band_hz", "expected"),
    [
        ((850 * MHZ, 950 * MHZ), 2),
        ((900 * MHZ, 950 * MHZ), 1),
        ((914 * MHZ, 950 * MHZ), 2 * 0.1**3 / 6),
        ((850 * MHZ, 885.1 * MHZ), 2 * 0.01**3 / 6),
        ((900 * MHZ, 900 * MHZ + 10), 2 * 0.75e-6),
    ],
)
def test_flat_carriers_follow_the_sum_of_three_uniform_variables(band_hz, expected):
    plan = Plan(
        [Carrier(name, f * MHZ, -20, bandwidth_hz=10 * MHZ) for name, f in [("A", 1000), ("B", 1100)]]
    )
    assert part(list_products(plan, CUBIC, into_hz=[band_hz]), "2·A − B") == pytest.approx(
        expected, rel=0.005
    )


@pytest.mark.parametrize("modulation", SYMBOLS)
@pytest.mark.parametrize(
    ("formula", "a", "b"), [("2·A − B", 2, -1), ("3·A", 3, 0), ("2·A", 2, 0), ("B − A", -1, 1)]
)
def test_shaped_carriers_equal_a_waveform(modulation, formula, a, b):
    rng, count = np.random.default_rng(0), 2**14  # symbols of A
    A = envelope(SYMBOLS[modulation](rng, count), 0.35, 8 * count, rng)
    B = envelope(SYMBOLS["qpsk"](rng, 3 * count // 4), 0.2, 8 * count, rng)
    wave = (A**a if a > 0 else A.conj()) * (B**b if b >= 0 else B.conj())
    offset_mhz = np.fft.fftfreq(len(wave), 1 / 8)
    measured = np.abs(np.fft.fft(wave, norm="forward")) ** 2 @ cosine_filter(offset_mhz - 0.6, 0.8, 0.5)

    receiver = shaped("R", 1000 * a + 1130 * b + 0.6, "qpsk", 0.8, 0.5, receive_only=True)
    plan = Plan([shaped("A", 1000, modulation, 1, 0.35), shaped("B", 1130, "qpsk", 0.75, 0.2), receiver])
    assert part(list_products(plan, CUBIC), formula) == pytest.approx(measured, rel=0.05)


@pytest.mark.parametrize("modulation", SYMBOLS)
@pytest.mark.parametrize(("formula", "at_mhz"), [("2·A − A", 1001.1), ("B + A − A", 1130.9), ("A − A", 0.7)])
def test_regrowth_and_cross_modulation_equal_a_waveform(modulation, formula, at_mhz):
    rng, count = np.random.default_rng(0), 2**15  # symbols of A
    A = envelope(SYMBOLS[modulation](rng, count), 0.35, 8 * count, rng)
    B = envelope(SYMBOLS["qpsk"](rng, 3 * count // 4), 0.2, 8 * count, rng)
    centre_mhz, own = {"2·A − A": (1000, A), "B + A − A": (1130, B), "A − A": (0, np.ones(len(A)))}[formula]
    wave = own * np.abs(A) ** 2
    wave -= own * np.vdot(own, wave) / np.vdot(own, own)
    offset_mhz = centre_mhz + np.fft.fftfreq(len(wave), 1 / 8) - at_mhz
    measured = np.abs(np.fft.fft(wave, norm="forward")) ** 2 @ cosine_filter(offset_mhz, 0.8, 0.5)

    receiver = shaped("R", at_mhz, "qpsk", 0.8, 0.5, receive_only=True)
    plan = Plan([shaped("A", 1000, modulation, 1, 0.35), shaped("B", 1130, "qpsk", 0.75, 0.2), receiver])
    assert part(list_products(plan, CUBIC), formula, "R") == pytest.approx(measured, rel=0.05)


def test_a_clock_line_reaches_a_window_of_zero():
    tones = [Carrier("T", 130 * MHZ, -20), Carrier("R", 132 * MHZ, receive_only=True)]
    found = list_products(Plan([shaped("A", 100, "qpsk", 2, 0.5), *tones]), CUBIC)
    assert part(found, "T + A − A", "R") == pytest.approx((0.5 / np.pi) ** 2)


def test_the_line_of_a_squared_bpsk_carrier_passes_a_narrow_window_whole():
    found = list_products(Plan([shaped("A", 100, "bpsk", 10, 0.35)]), CUBIC, into_hz=[(200e6 - 5, 200e6 + 5)])
    assert part(found, "2·A") == pytest.approx(1, rel=0.002)


def summed_dbm(found, victim):
    levels = [
        level
        for p in found.products
        for hit, level in zip(p.hits, p.in_band_dbm, strict=True)
        if hit == victim
    ]
    power = sum(10 ** (level / 10) for level in levels if level is not None)
    return 10 * np.log10(power) if power else -np.inf


@pytest.mark.parametrize(
    "seed", [*range(3), *(pytest.param(n, marks=pytest.mark.slow) for n in range(3, 60))]
)
def test_the_parts_add_up_to_the_budget(seed):
    """Each receiver is on a product, and too far from the carriers for their own distortion to reach it."""
    rng = np.random.default_rng(seed)
    a, b, c = np.array([100, 137, 211]) + rng.uniform(-1, 1, 3)
    carriers = [
        shaped(n, f, rng.choice(list(SYMBOLS)), rng.uniform(1, 2), 0.35) for n, f in [("A", a), ("B", b)]
    ]
    carriers.append(Carrier("C", round(c * MHZ), -25, bandwidth_hz=rng.choice([None, 1.5 * MHZ])))
    for n, f in enumerate([2 * a - b, a + c - b, a + b - c, b - a, 2 * a, 3 * b, 2 * a + b, c - 2 * a]):
        at_mhz = f + rng.uniform(-0.4, 0.4)
        tone = Carrier(f"R{n}", round(at_mhz * MHZ), receive_only=True)
        carriers.append(
            shaped(f"R{n}", at_mhz, "qpsk", 1, 0.5, receive_only=True) if rng.integers(2) else tone
        )
    plan = Plan(carriers)
    found, budget = list_products(plan, CUBIC, window_hz=3e5), link_budget(plan, CUBIC, window_hz=3e5)
    assert [summed_dbm(found, name) for name in plan.labels[3:]] == pytest.approx(budget.im_dbm[3:], abs=0.1)


def tones_and_bands(seed):
    """Transmitters, which may overlap, and receivers among and beside them. Odd seeds reach down to 0 Hz."""
    rng = np.random.default_rng(seed)
    start_mhz = [900, 3][seed % 2]
    carriers = []
    for n, slot in enumerate(rng.choice(80, 9, replace=False).tolist()):
        at_mhz, width_mhz = start_mhz + slot, int(rng.choice([1, 2, 4]))
        role = {"receive_only": n > seed % 4}
        kinds = [
            Carrier(f"C{n}", at_mhz * MHZ, rng.uniform(-30, -20), **role),
            Carrier(f"C{n}", at_mhz * MHZ, rng.uniform(-30, -20), bandwidth_hz=width_mhz * MHZ, **role),
            shaped(f"C{n}", at_mhz, rng.choice(list(SYMBOLS)), width_mhz, 0.25, **role),
        ]
        carriers.append(kinds[rng.integers(3)])
    beside_hz = carriers[0].frequency_hz + round(carriers[0].width_hz) + MHZ // 4
    return Plan([*carriers, Carrier("beside", beside_hz, bandwidth_hz=MHZ, receive_only=True)])


@pytest.mark.parametrize("seed", seeds(8, 200))
def test_products_and_the_budget_agree_on_every_victim(seed):
    plan = tones_and_bands(seed)
    found = list_products(plan, CUBIC, window_hz=5e5, top=10_000)
    budget = link_budget(plan, CUBIC, window_hz=5e5)
    is_hit = sum(list_products(plan, window_hz=5e5).counts.values()) > 0
    assert is_hit.tolist() == np.isfinite(budget.im_dbm).tolist()
    assert is_hit.tolist() == [bool(budget.strongest_products(name)) for name in plan.labels]
    listed_dbm = np.array([summed_dbm(found, name) for name in plan.labels])
    listed, budgeted = 10 ** (np.array([listed_dbm, budget.im_dbm]) / 10)
    blur = 1e-4 * budgeted.max()  # of a budget's bins, at the tip of a skirt
    assert listed == pytest.approx(budgeted, rel=0.035, abs=blur)


def test_the_parts_add_up_to_a_cubed_waveform():
    receivers = [shaped(f"R{n}", at, "qpsk", 1, 0.5, receive_only=True) for n, at in enumerate([17.5, 28.5])]
    plan = Plan([shaped("A", 20, "16qam", 2, 0.35), Carrier("T", 27 * MHZ, -23), *receivers])
    measured = im_dbm_in_time(plan.carriers, 10, 1e6, 200 * MHZ, np.random.default_rng(0), samples=2**18)
    found = list_products(plan, Cubic(iip3_dbm=10), window_hz=1e6)
    assert [summed_dbm(found, name) for name in plan.labels] == pytest.approx(measured, abs=0.3)


def test_a_product_that_straddles_0_hz_folds_back():
    plan = Plan(
        [Carrier(name, f, -20, bandwidth_hz=MHZ) for name, f in [("A", 100 * MHZ), ("B", 200_200_000)]]
    )
    assert part(list_products(plan, CUBIC, into_hz=[(0, 5 * MHZ)]), "B − 2·A") == pytest.approx(2, rel=1e-4)


def test_a_line_follows_the_slope_of_a_filter():
    receiver = shaped("R", 90.5, "qpsk", 1, 0.5, receive_only=True)
    found = list_products(Plan([Carrier("A", 100 * MHZ, -20), Carrier("B", 110 * MHZ, -20), receiver]), CUBIC)
    assert part(found, "2·A − B") == pytest.approx(0.5)
    assert found.columns["in_band_dbm"] == [pytest.approx(-83.0103)] and "the whole of it" in str(found)


def test_in_saturation_only_tones_have_a_part():
    options = {"into_hz": [(890e6, 910e6)], "input_backoff_db": 6}
    (line,) = list_products(["1000MHz", "1100MHz"], Saleh(), **options).products
    found = list_products(["995MHz:1005MHz", "1100MHz"], Saleh(), **options)
    assert line.in_band_dbm == (line.power_dbm,) == (found.products[0].power_dbm,)
    assert found.products[0].in_band_dbm == (None,) and "only a budget" in found.warnings[0]


def test_a_product_is_still_a_tuple_of_seven():
    (product,) = list_products([100e6, 110e6], CUBIC, into_hz=[(89e6, 91e6)], total_power_dbm=-20).products
    assert len(product) == 7 and pickle.loads(pickle.dumps(product)).in_band_dbm == (product.power_dbm,)


@pytest.mark.parametrize("plane", ["input", "output"])
def test_the_one_product_on_a_weak_carrier_has_the_level_that_the_budget_gives(plane):
    plan = Plan([Carrier("A", 1000 * MHZ, -6), Carrier("B", 1001 * MHZ, -30), Carrier("C", 999 * MHZ, -60)])
    budget = link_budget(plan, Saleh(saturation_dbm=0, gain_db=3), levels_at=plane)
    assert budget.strongest_products("C")[0].power_dbm == pytest.approx(budget.im_dbm[2], abs=0.02)
