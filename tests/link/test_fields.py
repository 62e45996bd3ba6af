"""The value of every output field of a budget and a sweep, against hand calculation or a waveform."""

import json

import numpy as np
import pytest
from oracles import saleh

from imd3tools import Carrier, Cubic, Plan, Saleh, backoff_sweep, link_budget
from imd3tools.views.link_text import budget_facts, budget_records, product_records
from imd3tools.views.tables import readable

TUBE = Saleh(saturation_dbm=-10, gain_db=30)
THREE = Plan([Carrier(name, 470_100_000 + 100_000 * n, -20) for n, name in enumerate("ABC")])


def db(ratio):
    return 10 * np.log10(ratio)


def near(fields, tolerance=0.006):
    return {name: pytest.approx(value, abs=tolerance) for name, value in fields.items()}


@pytest.fixture(scope="module")
def unequal():
    """B is 6 dB down; Ear receives 2·C − A alone, and the nearest product to Far is the same one."""
    a, b, c = THREE.carriers
    receivers = [
        Carrier("Ear", 470_500_000, receive_only=True),
        Carrier("Far", 470_530_000, receive_only=True),
    ]
    plan = Plan([a, Carrier("B", b.frequency_hz, -26), c, *receivers])
    amplifier = Cubic(iip3_dbm=10, gain_db=20)
    return link_budget(plan, amplifier, window_hz=1000, c_over_n_db=60, required_c_over_im_db=50)


def test_the_carriers_in_a_cubic(unequal):
    assert budget_records(unequal) == near(
        {
            "name": ["A", "B", "C", "Ear", "Far"],
            "frequency_hz": [470_100_000, 470_200_000, 470_300_000, 470_500_000, 470_530_000],
            "receive_only": [False, False, False, True, True],
            "power_dbm": [-20, -26, -20, None, None],
            "im_dbm": [-92, -79.98, -92, -80, None],
            "c_over_im_db": [72, 53.98, 72, None, None],
            "two_tone_products": [1, 0, 1, 1, 0],
            "triple_products": [0, 1, 0, 0, 0],
            "harmonic_products": [0, 0, 0, 0, 0],
            "nearest_product_hz": [None, None, None, None, 30_000],
            "c_over_n_plus_im_db": [59.73, 53.01, 59.73, None, None],
            "margin_db": [22, 3.98, 22, None, None],
            "im_is_bound": [False] * 5,
        }
    )
    assert product_records(unequal.strongest_products("B")) == near(
        {"formula": ["A + C − B"], "frequency_hz": [470_200_000], "power_dbm": [-79.98]}
    )


def test_the_facts_of_a_cubic(unequal):
    assert budget_facts(unequal) == near(
        {
            "amplifier": str(unequal.amplifier),
            "iip3_dbm": 10,
            "oip3_dbm": 30,
            "method": "exact sum of third-order products",
            "orders": (3,),
            "levels_at": "input",
            "window_hz": 1000,
            "total_power_dbm": -16.48,
            "c_over_n_db": 60,
            "required_c_over_im_db": 50,
            "max_total_power_dbm": -14.49,
            "failing_dbm": (),
            "needed_ip3_dbm": 8.01,
            "input_backoff_db": None,
            "output_backoff_db": None,
            "worst": "B",
            "worst_receiver": "Ear",
        }
    )


def test_each_heading_stands_over_its_own_value(unequal):
    table = readable(budget_records(unequal))
    assert {heading: values[1] for heading, values in table.items() if heading != "MHz"} == near(
        {
            "Carrier": "B",
            "Level (dBm)": -26,
            "IM (dBm)": -79.98,
            "C/IM (dB)": 53.98,
            "C/IM margin (dB)": 3.98,
            "Two-tone": 0,
            "Triple": 1,
            "Nearest (kHz)": None,
            "C/(N+IM) (dB)": 53.01,
        }
    )
    assert [str(table[heading][4]) for heading in ("Carrier", "MHz", "Nearest (kHz)")] == [
        "Far (rx)",
        "470.53",
        "30",
    ]


def test_the_orders_apart():
    """On 100 MHz: 2·A is the only product. On 150 MHz: 3·A."""
    plan = Plan(
        [Carrier("A", 50e6, -20), *(Carrier(str(n), n * 50e6, -60, receive_only=True) for n in (2, 3))]
    )
    records = budget_records(link_budget(plan, Cubic(iip3_dbm=10, iip2_dbm=40)))
    expected = {
        "im2_dbm": [None, -86.02, None],
        "c_over_im2_db": [None, 26.02, None],
        "im3_dbm": [None, None, -89.54],
        "c_over_im3_db": [None, None, 29.54],
        "harmonic_products": [0, 0, 1],
    }
    assert {name: records[name] for name in expected} == near(expected)


@pytest.mark.parametrize("simulate", [False, True])
def test_the_lower_and_the_upper_adjacent_channel(simulate):
    """Noise with an equal tone two widths above it."""
    plan = Plan([Carrier("noise", 10**9, -10, bandwidth_hz=1e6), Carrier("tone", 1_002_000_000, -10)])
    budget = link_budget(plan, Cubic(iip3_dbm=10), window_hz=1e5, simulate=simulate)
    records = budget_records(budget)
    # Each has 1/6 of the regrowth 2 p³. The lower has 1/8 of 2 p² t, from 2·noise − tone, and the upper
    # 1/8 of 4 p² t, from the cross-modulation on the tone.
    assert records["adjacent_lower_dbc"] == pytest.approx([db(2 / 6 + 2 / 8) - 40, None], abs=0.15)
    assert records["adjacent_upper_dbc"] == pytest.approx([db(2 / 6 + 4 / 8) - 40, None], abs=0.15)
    assert ("interval_db" in records) == simulate
    assert all(0 < interval_db <= 0.1 for interval_db in records.get("interval_db", []))


def three_tones_in_a_tube(backoff_db):
    """Each tone's output and its distortion against the saturated output, over all relative phases."""
    time = np.arange(128) / 128
    phase = np.exp(2j * np.pi * np.arange(64) / 64)[:, None]
    x = 10 ** (-backoff_db / 20) / 3**0.5 * (2 * np.cos(2 * np.pi * time) + phase)
    lines = np.fft.fft(saleh(x), norm="forward")[:, [-1, 0, 1]]
    lines[:, 1:2] /= phase
    return np.abs(lines.mean(axis=0)) ** 2, lines.var(axis=0)


def test_the_fields_of_a_tube():
    output, distortion = three_tones_in_a_tube(6)
    budget = link_budget(THREE, TUBE, input_backoff_db=6)
    found = budget_records(budget) | budget_facts(budget)
    power_dbm = -16 - db(3)
    output_dbm = db(output) - 10 + 30 - db(4)  # Saleh's gain is 6.02 dB down at saturation
    expected = {
        "power_dbm": [power_dbm] * 3,
        "im_dbm": power_dbm - db(output / distortion),
        "output_dbm": output_dbm,
        "compression_db": power_dbm + 30 - output_dbm,
        "total_power_dbm": -16,
        "input_backoff_db": 6,
        "output_backoff_db": -db(output.sum()),
    }
    assert {name: found[name] for name in expected} == near(expected)


def test_the_fields_of_a_sweep(imd3, file):
    plan = file("name,f (MHz)\nA,470.1\nB,470.2\nC,470.3\n")
    printed = json.loads(imd3("backoff", plan, "--saleh", "--saturated-cn", 25, "--format", "json")[1])
    assert [point["input_backoff_db"] for point in printed["points"]] == list(range(21))
    for point in printed["points"][6], printed["best"]:
        backoff_db = point["input_backoff_db"]
        output, distortion = three_tones_in_a_tube(backoff_db)
        c_over_n_db = 25 + db(output.sum())
        assert not point.pop("im_is_bound", False) and not point.pop("npr_is_bound", False)
        assert point == near(
            {
                "input_backoff_db": backoff_db,
                "output_backoff_db": -db(output.sum()),
                "c_over_im_db": db(output / distortion).min(),
                # test_saturation.py checks the NPR of noise against a notched waveform.
                "npr_db": backoff_sweep(None, Saleh(), input_backoff_db=[backoff_db]).points[0].npr_db,
                "c_over_n_db": c_over_n_db,
                "c_over_n_plus_im_db": -db(10 ** (-c_over_n_db / 10) + (distortion / output).max()),
            }
        )
    assert (printed["method"], printed["amplifier"]) == ("exact series of products", str(Saleh()))
    assert (printed["orders"], printed["warnings"]) == (list(range(3, 66, 2)), [])


@pytest.mark.parametrize("amplifier", [Cubic(iip3_dbm=10), TUBE])
def test_a_roll_off_on_a_tone_does_not_widen_its_window(amplifier):
    ear = Carrier("Ear", 470_300_600, modulation="cw", rolloff=0.5, receive_only=True)
    assert link_budget(Plan([*THREE.carriers[:2], ear]), amplifier, window_hz=1000).worst is None
