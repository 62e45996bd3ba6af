"""`imd3 budget --explain`, against enumeration and against `imd3 products`."""

import json
from math import log10

import numpy as np
import pytest
from oracles_placement import seeds
from oracles_products import every_product, multiples_in, overlaps

from imd3tools import Carrier, Cubic, Plan, Rapp, link_budget, list_products
from imd3tools.cli.explain import sentences

KHZ = 1000
HEADING = "Name,Frequency (MHz),Level (dBm),Bandwidth (MHz),Role\n"


def explained(imd3, file, rows, name, *amplifier):
    status, out, _ = imd3("budget", file(HEADING + rows), *amplifier, "--explain", name)
    assert status == 0
    return out.rpartition("Worst")[2]


def test_a_wide_product_is_named_though_its_centre_misses(imd3, file):
    """2 × 800 − 830 is 770 MHz, and 15 MHz wide, so it overlaps the receiver's 775 to 779 MHz."""
    rows = "A,800,-10,5,tx\nB,830,-16,5,tx\nUp,777,-80,4,rx\n"
    out = explained(imd3, file, rows, "Up", "--iip3", 20)
    assert ["2·A", "−", "B", "770", "-76.00"] in map(str.split, out.splitlines())
    assert "the whole product" in out and "not the part in the band of Up" in out


@pytest.mark.parametrize(
    ("rows", "amplifier", "cause"),
    [
        ("A,800,-10,,tx\nB,801,-10,,tx\nV,804,,,rx\n", "--rapp 2 --backoff 3", "4·B − 3·A at order 7."),
        ("A,800,-10,4,tx\nV,808,,1,rx\n", "--rapp 2 --backoff 3", "3·A − 2·A at order 5."),
        ("A,800,-10,4,tx\nV,831,,1,rx\n", "--rapp 9 --backoff -9", "higher orders."),
    ],
)
def test_what_hits_is_said_where_there_is_no_product_to_list(imd3, file, rows, amplifier, cause):
    out = explained(imd3, file, rows, "V", *amplifier.split())
    assert "V is hit by" in out and cause in out and "No product lands on V" not in out


@pytest.mark.parametrize(
    ("victim", "formulas"),
    [
        (Carrier("V", 806 * 10**6, bandwidth_hz=1e6, receive_only=True), ["2·A − A"]),
        (Carrier("V", 900 * 10**6, -10), ["V + A − A"]),
        (Carrier("V", 4 * 10**6, bandwidth_hz=1e6, receive_only=True), ["A − A"]),
    ],
)
def test_regrowth_and_cross_modulation_are_listed(victim, formulas):
    plan = Plan([Carrier("A", 800 * 10**6, -10, bandwidth_hz=5e6), victim])
    budget = link_budget(plan, Cubic(iip3_dbm=20, iip2_dbm=40), window_hz=1e4)
    assert [product.formula for product in budget.strongest_products("V")] == formulas


def test_in_saturation_the_regrowth_has_the_level_of_the_cubic_that_it_tends_to():
    plan = Plan([Carrier("A", 800 * 10**6, -40, bandwidth_hz=5e6)])
    (product,) = link_budget(plan, Rapp(1, saturation_dbm=0)).strongest_products("A")
    assert product.power_dbm == pytest.approx(3 * -40 - 20 * log10(2), abs=0.01)  # its gain is 1 − p/2


def test_a_victim_that_nothing_hits(imd3, file):
    rows = "A,800,-10,5,tx\nB,830,-16,5,tx\nV,700,,4,rx\n"
    assert "No product lands on V at the third order." in explained(imd3, file, rows, "V", "--iip3", 20)


def test_products_that_a_saturating_model_lacks_take_no_place_in_the_list():
    tones = [Carrier("A", 10**8, 0), Carrier("B", 2 * 10**8, -20), Carrier("V", 3 * 10**8, receive_only=True)]
    budget = link_budget(Plan(tones), Rapp(2), input_backoff_db=6)  # 3·A is far stronger, and lands too
    assert [product.formula for product in budget.strongest_products("V", 1)] == ["2·B − A"]
    alone = link_budget(Plan([tones[0], tones[2]]), Rapp(2), input_backoff_db=6)
    assert "apart from any harmonics" in sentences(alone, 1, alone.strongest_products("V"))[0]


def mixed_plan(seed):
    """Tones, flat and shaped carriers and receivers, whose edges often touch. Odd seeds span decades."""
    rng = np.random.default_rng(seed)
    start = [50_000, 300][seed % 2]
    shapes = [
        {},
        {"bandwidth_hz": 100 * KHZ},
        {"bandwidth_hz": 400 * KHZ},
        {"modulation": "qpsk", "symbol_rate_hz": 160 * KHZ, "rolloff": 0.25},
    ]
    carriers = [
        Carrier(name, KHZ * (start + 100 * step), rng.uniform(-40, -20), receive_only=name > "D", **shape)
        for name, step, shape in zip("ABCDEFG", rng.choice(60, 7, False), rng.choice(shapes, 7), strict=True)
    ]
    return Plan(carriers[rng.integers(3) :]), int(rng.choice([0, 50, 200])) * KHZ


@pytest.mark.parametrize("seed", seeds(6, 150))
def test_explain_and_products_agree_with_enumeration(seed):
    plan, window = mixed_plan(seed)
    amplifier = Cubic(iip3_dbm=10, iip2_dbm=40)
    budget = link_budget(plan, amplifier, window_hz=window)
    listed = list_products(plan, amplifier, window_hz=window, top=1000).products
    names, frequencies, widths = zip(
        *((c.name, c.frequency_hz, round(c.width_hz)) for c in plan.carriers if not c.receive_only),
        strict=True,
    )
    every = list(every_product(frequencies, widths, 3, 3))
    for n, victim in enumerate(plan.carriers):
        products = budget.strongest_products(n, 1000)
        half = (round(victim.width_hz) or window) // 2
        band = victim.frequency_hz - half, victim.frequency_hz + half
        landing = [(multiples, f) for multiples, f, width in every if overlaps(f, width, *band)]
        assert sorted((multiples_in(p.formula, names), p.frequency_hz) for p in products) == sorted(landing)
        levels = {p.formula: p.power_dbm for p in listed if victim.name in p.hits}
        assert {p.formula: p.power_dbm for p in products} == pytest.approx(levels)
        strongest = [p.power_dbm for p in budget.strongest_products(n, 2)]
        assert strongest == pytest.approx(sorted(levels.values(), reverse=True)[:2])
        is_cleared = "No product lands" in " ".join(sentences(budget, n, products))
        assert is_cleared == (not landing and budget.im_dbm[n] == -np.inf)


def test_the_json_lists_the_same_products_as_the_products_command(imd3, file):
    plan = file(HEADING + "A,800,-10,5,tx\nB,830,-16,5,tx\nC,845,-13,,tx\nUp,777,-80,14,rx\n")
    words = plan, "--iip3", 20, "--format", "json"
    named = json.loads(imd3("budget", *words, "--explain", "Up")[1])["products"]
    listed = [p for p in json.loads(imd3("products", *words)[1])["products"] if "Up" in p["hits"]]
    levels = {"2·A − B": -76, "A + B − C": -79 + 10 * log10(4)}
    for products in named, listed:
        assert {p["formula"]: p["power_dbm"] for p in products} == pytest.approx(levels)
