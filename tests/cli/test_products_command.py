"""`imd3 products`, as a user types it."""

import csv
import io
import json
from math import log10

import pytest
from oracles import products_of
from oracles_products import every_product, multiples_in, overlaps

from imd3tools.cli import products

MAST = "products", "1930MHz", "1960MHz"
COMB = "products", *(f"{100 + n}MHz" for n in range(12))


def as_json(imd3, *words):
    status, out, _ = imd3(*words, "--format", "json")
    assert status == 0
    return json.loads(out)


def test_the_fifth_order_is_found(imd3):
    result = as_json(imd3, *MAST, "--order", 5, "--victim", "1870MHz")
    (product,) = result["products"]
    assert (product["formula"], product["order"], product["frequency_hz"]) == ("3·A − 2·B", 5, 1_870_000_000)
    assert (product["hits"], product["power_dbm"]) == (["Receiver 1870"], None)
    assert {"victim": "Receiver 1870", "order": 5, "count": 1} in result["counts"]


MHZ = 10**6
SITE = """name,frequency (MHz),power (dBm),bandwidth (kHz),role
A,100,-20,,tx
B,103,-26,200,tx
C,106,-31,,tx
R,97,,,rx
"""
SITE_HZ = [100 * MHZ, 103 * MHZ, 106 * MHZ]
SITE_OPTIONS = ["--order", 4, "--window", "50kHz", "--into", "96MHz:110MHz", "--into", "2MHz:4MHz"]
VICTIMS_KHZ = {
    "A": (99_975, 100_025),
    "B": (102_900, 103_100),
    "C": (105_975, 106_025),
    "R": (96_975, 97_025),
    "96 to 110 MHz": (96_000, 110_000),
    "2 to 4 MHz": (2000, 4000),
}


@pytest.fixture(scope="module")
def site_hits():
    """The fields of each product that hits, by its multiples, for an intercept point of 10 dBm."""
    third_order = list(products_of([1, 10, 100], [10**-2.0, 10**-2.6, 10**-3.1]))  # a digit for each multiple
    rows = {}
    for multiples, frequency, width in every_product(SITE_HZ, [0, 200_000, 0], 4, 3):
        hits = [v for v, (a, b) in VICTIMS_KHZ.items() if overlaps(frequency, width, 1000 * a, 1000 * b)]
        order = sum(map(abs, multiples))
        code = abs(multiples[0] + 10 * multiples[1] + 100 * multiples[2])
        levels = [10 * log10(power) - 2 * 10 for f, power, _ in third_order if f == code and order == 3]
        if order == 3 and len(multiples) > 3:  # B is added and subtracted, as if it were two tones
            levels = [
                {(1, 0, 0): -20 + 10 * log10(4), (0, 1, 0): -26, (0, 0, 1): -31 + 10 * log10(4)}[
                    multiples[:3]
                ]
                - 2 * 26
                - 2 * 10
            ]
        if hits:
            rows[multiples] = {
                "order": order,
                "frequency_hz": frequency,
                "width_hz": width,
                "power_dbm": pytest.approx(*levels) if levels else None,
                "hits": sorted(hits, key=VICTIMS_KHZ.get),
                "distance_hz": 0,
            }
    return rows


@pytest.mark.parametrize(("plane", "intercept"), [("input", "--iip3"), ("output", "--oip3")])
def test_every_json_field_equals_enumeration(imd3, file, site_hits, plane, intercept):
    result = as_json(imd3, "products", file(SITE), *SITE_OPTIONS, intercept, 10, "--levels-at", plane)
    assert all(len(row.pop("in_band_dbm")) == len(row["hits"]) for row in result["products"])
    assert {multiples_in(row.pop("formula"), "ABC"): row for row in result.pop("products")} == site_hits
    assert result.pop("warnings") == result.pop("warning_details") == []
    hits = [(victim, row["order"]) for row in site_hits.values() for victim in row["hits"]]
    assert result == {
        "order": 4,
        "mix": 3,
        "window_hz": 50_000,
        "levels_at": plane,
        "summary": "Orders 2 to 4: harmonics, and products of up to 3 carriers. "
        "A product's level is the whole of it, as if all carriers were tones. "
        "Its in-band level is the part that a victim receives, from the carriers as they are. "
        "Victims hit: 6 of 6. The lowest order that hits is 2.",
        "is_cut": False,
        "shows_nearest": False,
        "counts": [
            {"victim": victim, "order": order, "count": hits.count((victim, order))}
            for victim in VICTIMS_KHZ
            for order in (2, 3, 4)
        ],
    }


def as_csv(imd3, *words):
    return list(csv.DictReader(io.StringIO(imd3(*words, "--format", "csv")[1].removeprefix("\ufeff"))))


def test_every_csv_field_equals_enumeration(imd3, file, site_hits):
    found = {}
    for row in as_csv(imd3, "products", file(SITE), *SITE_OPTIONS, "--iip3", 10):
        multiples, hits = multiples_in(row.pop("formula"), "ABC"), row.pop("hits").split("; ")
        assert bool(row.pop("in_band_dbm")) == bool(row["power_dbm"])
        found[multiples] = {key: float(cell) if cell else None for key, cell in row.items()} | {"hits": hits}
    assert found == site_hits


def test_the_second_harmonic_of_a_transmit_band(imd3):
    words = "products", "777MHz:787MHz", "--into", "1559MHz:1610MHz"
    product, regrowth = as_json(imd3, *words)["products"]
    assert (regrowth["formula"], regrowth["hits"]) == ("2·A − A", ["A"])
    assert (product["formula"], product["frequency_hz"], product["width_hz"]) == ("2·A", 1564 * MHZ, 20 * MHZ)
    assert "A from 777 to 787 MHz" in imd3(*words)[1]


def test_a_transmit_band_regrows_into_its_own_receive_band(imd3):
    words = "products", "1805MHz:1880MHz", "--power", 40, "--iip3", 110, "--into"
    result = as_json(imd3, *words, "1710MHz:1785MHz")
    (product,) = result["products"]
    assert (product["formula"], product["width_hz"], result["warnings"]) == ("2·A − A", 225 * MHZ, [])
    assert product["in_band_dbm"][0] == pytest.approx(-100 + 10 * log10(2 * (55 / 75) ** 3 / 6), abs=0.001)
    assert "no product lands" not in result["summary"].lower()
    assert "no product lands on a receiver or band." in imd3(*words, "1710MHz:1730MHz")[1]


def test_every_format_tells_the_whole_product_from_the_part_in_a_band(imd3):
    words = (
        "products",
        "920MHz:925MHz",
        "945MHz:950MHz",
        "--power",
        40,
        "--iip3",
        110,
        "--into",
        "904MHz:915MHz",
    )
    part_dbm = -100 + 10 * log10(2 * 0.2**3 / 6)  # noise doubles 2·A − B, and the band takes its last MHz
    product, *_ = as_json(imd3, *words)["products"]
    assert [product["power_dbm"], *product["in_band_dbm"]] == pytest.approx([-100, part_dbm], abs=0.001)
    row, *_ = as_csv(imd3, *words, "--result-unit", "dBW")
    assert [float(row["power_dbw"]), float(row["in_band_dbw"])] == pytest.approx(
        [-130, part_dbm - 30], abs=0.001
    )
    table = imd3(*words)[1]
    assert "Whole, as tones (dBm)" in table and f"-100.00  904 to 915 MHz ({part_dbm:.2f} dBm)" in table
    row, *_ = as_csv(imd3, *words, "--into", "880MHz:906MHz")
    assert (row["hits"], row["in_band_dbm"]) == ("880 to 906 MHz; 904 to 915 MHz", f"'-96.99; {part_dbm:.2f}")


def test_every_field_of_the_missing_transmitter(imd3):
    words = "products", "100MHz", "--victim", "130MHz", "--window", "20kHz", "--order", 2, "--missing"
    expected = [
        {
            "formula": formula,
            "order": 2,
            "frequency_hz": f * MHZ,
            "tolerance_hz": hz,
            "victim": "Receiver 130",
        }
        for formula, f, hz in [("X + A", 30, 10_000), ("2·X", 65, 5000), ("X − A", 230, 10_000)]
    ]
    result = as_json(imd3, *words)
    assert (result["missing"], result["missing_is_cut"], result["products"]) == (expected, False, [])
    assert as_csv(imd3, *words) == [{key: str(value) for key, value in row.items()} for row in expected]
    cut = as_json(imd3, *words, "--top", 2)
    assert (len(cut["missing"]), cut["missing_is_cut"], cut["is_cut"]) == (2, True, False)


def test_the_nearest_products_have_their_distances(imd3):
    result = as_json(imd3, *MAST, "--window", "2MHz", "--mix", 2)
    distances = {row["frequency_hz"]: (row["distance_hz"], row["hits"]) for row in result["products"]}
    assert distances == {1900 * MHZ: (29 * MHZ, []), 1990 * MHZ: (29 * MHZ, [])}
    assert (result["shows_nearest"], result["mix"]) == (True, 2)


@pytest.mark.parametrize(
    ("words", "sentence"),
    [
        ("--order 2", "Order 2: harmonics, and products of up to 3 carriers. Window: 0 kHz."),
        ("--mix 1 --window 25kHz", "Orders 2 and 3: harmonics only. Window: 25 kHz."),
        ("", "Transmitters: A at 1930, B at 1960 MHz."),
        ("", "No product lands on a carrier, so the nearest are shown."),
        ("--victim 1870MHz", "No product lands on any carrier, receiver or band."),
        ("--victim 1870MHz --order 7", "Victims hit: 1 of 3. The lowest order that hits is 5."),
        ("--victim 1870MHz --missing", "One more transmitter would put a product on a receiver from"),
        ("--victim 1870MHz --missing --top 1", "The list is cut at 1."),
        ("--into 0Hz:1Hz --missing --mix 1 --order 2", "No further transmitter would put such a product"),
        ("--saleh --backoff 10", "taking saturation as 0 dBm."),
        ("--power -20 --iip3 10", "Levels are at its input; a dash means"),
    ],
)
def test_each_verdict(imd3, words, sentence):
    assert sentence in imd3(*MAST, *words.split())[1]


def test_a_cell_names_only_a_few_victims(imd3):
    assert "A, B, C, D and 8 more" in imd3(*COMB, "--window", "100MHz")[1]


def test_an_all_clear_states_its_orders(imd3):
    out = imd3(*MAST, "--victim", "1870MHz")[1]
    assert "No product lands" in out and "Orders 2 and 3" in out and "up to 3 carriers" in out


def test_a_two_tone_test_shows_its_products_and_their_levels(imd3):
    status, out, _ = imd3(*MAST, "--power", -20, "--iip3", 10)
    (row,) = [line.split() for line in out.splitlines() if "2·A − B" in line]
    assert (status, row[-3:]) == (0, ["1900", "30000", "-80.00"])


def test_a_plan_needs_no_levels(imd3, file):
    plan = file("name,f (MHz),role\n=A,151.2,tx\nMine,151.5,rx\n")
    result = as_json(imd3, "products", plan, "--missing")
    assert {"formula": "2·X − =A", "order": 3, "frequency_hz": 151_350_000}.items() <= next(
        place for place in result["missing"] if place["frequency_hz"] == 151_350_000
    ).items()
    rows = list(csv.reader(io.StringIO(imd3("products", plan, "--missing", "--format", "csv")[1])))
    assert len(rows) == 1 + len(result["missing"]) and not any(row[0].startswith("=") for row in rows)


@pytest.mark.parametrize("kind", ["table", "csv", "json"])
def test_a_long_list_is_cut_and_all_gives_it_whole(imd3, monkeypatch, kind):
    monkeypatch.setattr(products, "ROWS_IN_PART", 50)
    hits = sum(row["count"] for row in as_json(imd3, *COMB)["counts"])
    for options, rows in ((), 100), (("--all",), hits):
        _, out, err = imd3(*COMB, *options, "--format", kind)
        assert out.count(r"\u2212" if kind == "json" else "−") == rows
        assert ("--all" in out + err) == (not options)
    assert len(as_json(imd3, *COMB, "--all")["products"]) == hits > 100


def test_is_cut_says_whether_the_printed_list_is(imd3):
    assert [as_json(imd3, *COMB, *options)["is_cut"] for options in ([], ["--all"])] == [True, False]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("products 1930 1960", "has no unit"),
        ("products 1930MHz plan.csv", "not a frequency"),
        ("products nowhere.csv", "No such file"),
        ("products 1930MHz 1930MHz", "both at 1930 MHz"),
        ("products 1930MHz --order 99", "from 2 to 15"),
        ("products 1930MHz --into 5MHz", "2 frequencies"),
        ("products 1930MHz --iip2 3", "needs an amplifier"),
    ],
)
def test_errors_are_one_plain_message(imd3, words, cause):
    status, out, err = imd3(*words.split())
    assert status and not out and cause in err
