"""The method that is chosen for a saturating amplifier, against brute force on seeded random plans."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from oracles import saleh
from oracles_saturation import Signal, measure, plan_of, random_case, ratios_db, score

from imd3tools import Carrier, Cubic, Plan, Rapp, Saleh, link_budget
from imd3tools.link.accuracy import refine
from imd3tools.link.methods.saturation.graf import GridSeries
from imd3tools.link.methods.saturation.series import ProductSeries
from imd3tools.model.plan import even_plan


@pytest.mark.parametrize(
    ("family", "seed"),
    [
        ("tones", 0),
        ("tones", 1),
        *(pytest.param("tones", seed, marks=pytest.mark.slow) for seed in range(2, 6)),
        *(pytest.param("scattered tones", seed, marks=pytest.mark.slow) for seed in range(2)),
        *(pytest.param("modulated", seed, marks=pytest.mark.slow) for seed in range(4)),
        ("mixed", 0),
        pytest.param("many modulated", 0, marks=pytest.mark.slow),
    ],
)
def test_the_default_keeps_its_promise(family, seed):
    case = random_case(family, seed)
    budget = case.budget()
    truth = case.truth(samples=2**22)
    known = truth.is_known
    assert known.any()
    promise_db = 0.2 if "tones" in family else 0.3
    error_db = np.abs(ratios_db(budget)[known] - truth.ratio_db[known])
    assert (error_db <= promise_db + truth.interval_db[known]).all()
    assert (ratios_db(budget)[truth.ratio_db > 110] > 100).all()


@pytest.mark.parametrize(
    ("plan", "words"),
    [
        (even_plan(3, "cw", 0), "exact series"),
        (even_plan(40, "cw", 0), "exact series"),
        (even_plan(300, "cw", 0), "prediction"),
        (even_plan(4, "qpsk", 0.35), "simulation"),
        (even_plan(20, "qpsk", 0.35), "prediction"),
        (even_plan(15, "qpsk", 0.35), "simulation"),
        (even_plan(1, "ofdm", 0), "prediction"),
        (even_plan(1, "ofdm", 1), "simulation"),
    ],
)
def test_the_method_is_named_and_repeats(plan, words):
    first, second = (link_budget(plan, Saleh(), input_backoff_db=6) for _ in range(2))
    assert words in first.method and first.warnings == []
    assert first.im_dbm.tolist() == second.im_dbm.tolist()


def test_the_skirts_of_a_predicted_input_are_simulated():
    signals = [*(Signal(100 * n, 1, 80, 0.25) for n in range(16)), Signal(3400, 0, 256, 0.2)]
    budget = link_budget(plan_of(signals), Saleh(), input_backoff_db=3)
    assert np.isnan(budget.interval_db).tolist() == [True] * 16 + [False]
    assert_allclose(ratios_db(budget), measure(signals, saleh, 3, 2**14, 200).ratio_db, atol=0.3)


@pytest.mark.slow
def test_an_input_that_cannot_be_simulated_says_how_far_out_it_may_be():
    narrow = Carrier("narrow", 10**9, 0, modulation="qpsk", symbol_rate_hz=10e3, rolloff=0.35)
    plan = Plan([narrow, replace(narrow, frequency_hz=1_100_000_000)])
    budget = link_budget(plan, Saleh(), input_backoff_db=3)
    assert "prediction" in budget.method and "the distortion on 'narrow" in budget.warnings[0]
    apart = measure([Signal(0, 1, 64, 0.35), Signal(1500, 1, 64, 0.35)], saleh, 3, 2**16, 100)
    assert not score(budget, apart).is_wrong.any()


@pytest.mark.parametrize("amplifier", [Saleh(), Rapp(2)])
@pytest.mark.slow
def test_the_two_series_agree_where_one_extrapolates(amplifier):
    slots = np.random.default_rng(0).choice(80, 12, replace=False).tolist()
    plan = plan_of([*(Signal(at, 1 + n / 4) for n, at in enumerate(slots)), Signal(-30)])
    listed, summed = (
        refine(method(plan, amplifier, 0), 1, plan, np.inf).answer for method in (ProductSeries, GridSeries)
    )
    assert listed.orders[-1] < summed.orders[-1]
    assert_allclose(listed.distortion[0], summed.distortion[0], rtol=0.01)


def test_the_products_of_two_tones_have_their_exact_levels():
    x = 0.1**0.5 * (1 + np.exp(2j * np.pi * np.arange(256) / 256)) / 2**0.5
    level_db = 20 * np.log10(np.abs(np.fft.fft(saleh(x))[:6]))
    plan = plan_of([Signal(0, 1), Signal(1, 1), *(Signal(at) for at in range(2, 6))])
    budget = link_budget(plan, Saleh(), input_backoff_db=10)
    assert_allclose(budget.im_dbm[2:] - budget.power_dbm[0], level_db[2:] - level_db[0], atol=0.01)
    assert budget.strongest_products(2)[0].power_dbm == pytest.approx(budget.im_dbm[2], abs=0.01)


@pytest.mark.parametrize(("modulation", "at"), [("qpsk", 1024), ("bpsk", -768)])
def test_a_line_of_a_modulated_carrier_reaches_a_window_of_zero(modulation, at):
    """The symbol clock's line beside a tone, and BPSK's square less the tone."""
    signals = [Signal(0, 1, 256, 0.5, modulation), Signal(768, 1), Signal(at)]
    budget = link_budget(plan_of(signals), Saleh(), input_backoff_db=6)
    assert ratios_db(budget)[2] == pytest.approx(measure(signals, saleh, 6, 8192, 100).ratio_db[2], abs=0.1)


amplifiers = st.sampled_from([Saleh(saturation_dbm=-20), Rapp(1.5, saturation_dbm=-25)])


@settings(max_examples=25)
@given(
    amplifiers, st.sets(st.integers(0, 12), min_size=1, max_size=7), st.integers(-40, 40), st.integers(1, 6)
)
def test_where_no_product_of_any_order_lands_nothing_lands(amplifier, slots, slot, beside):
    """Every product of tones on multiples of 7 is on a multiple of 7; and two tones miss each other."""
    signals = [*(Signal(7 * at, 1 + at) for at in slots), Signal(7 * slot + beside)]
    budget = link_budget(plan_of(signals), amplifier, window_hz=1998)
    assert budget.im_dbm[-1] == -np.inf
    assert len(slots) > 2 or budget.worst is None


@settings(max_examples=20)
@given(
    st.one_of(amplifiers, st.just(Cubic(iip3_dbm=10))),
    st.sampled_from(
        [
            [Signal(0, 1), Signal(300, 2), Signal(900, 1)],
            [Signal(100 * n, 1) for n in range(8)],
            [Signal(0, 1, 256, 0.2), Signal(400, 3, 256, 0.5, "bpsk")],
            [Signal(0, 1, 256, 0.2), Signal(400, 3)],
            [Signal(50 * n, 1, 40, 0.25) for n in range(16)],
        ]
    ),
    st.booleans(),
    st.sampled_from([Signal(-200), Signal(1001), Signal(-1500, 0, 64, 0.2), Signal(3000, 0, 512, 0.2)]),
)
def test_receivers_change_nothing(amplifier, transmitters, simulate, receiver):
    signals = [*transmitters, Signal(1100)]
    options = {"window_hz": 50e3, "simulate": simulate, "accuracy_db": 1}
    alone, heard = (link_budget(plan_of(s), amplifier, **options) for s in (signals, [*signals, receiver]))
    assert_allclose(heard.im_dbm[:-1], alone.im_dbm, rtol=0, atol=1e-6)
    assert_allclose(heard.adjacent_dbc[:, :-1], alone.adjacent_dbc, rtol=0, atol=1e-6)
    assert heard.output_backoff_db == pytest.approx(alone.output_backoff_db)


def test_tones_on_a_long_grid_are_listed_further_before_they_are_simulated():
    """The first lists are over 0.6 dB out here."""
    rng = np.random.default_rng(0)
    slots = rng.choice(10_000, 12, replace=False).tolist()
    plan = Plan([Carrier(str(slot), 12 * 10**9 + 25_000 * slot, rng.uniform(-3, 0)) for slot in slots])
    budget = link_budget(plan, Rapp(3), input_backoff_db=0)
    assert budget.method == "exact series of products" and budget.warnings == []
