"""Every figure is within the aim, a stated bound, or warned of: blocks of carriers, and hard amplifiers."""

import json
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import saleh
from oracles_saturation import Signal, limiter, measure, plan_of, random_case, ratios_db, score

from imd3lib.report.markup import pipe_table
from imd3tools import Carrier, Cubic, Plan, Rapp, Saleh, appendix, backoff_sweep, link_budget
from imd3tools.link.accuracy import refine
from imd3tools.link.methods.saturation.graf import GridSeries
from imd3tools.link.methods.saturation.series import ProductSeries
from imd3tools.link.methods.spectral.prediction import NoiseLike
from imd3tools.model.plan import even_plan
from imd3tools.views import link_prose


def slow(*values):
    return pytest.param(*values, marks=pytest.mark.slow)


def blocks(size, apart, *heard):
    return [*(Signal(start + n, 1) for start in (0, apart) for n in range(size)), *map(Signal, heard)]


@pytest.mark.parametrize(
    ("family", "seed"),
    [
        ("tone blocks", 5),
        ("modulated blocks", 4),
        *(slow("tone blocks", seed) for seed in (*range(5), *range(6, 14))),
        *(slow("modulated blocks", seed) for seed in (*range(4), *range(5, 9), 39, 56)),
    ],
)
def test_the_hard_family(family, seed):
    case = random_case(family, seed)
    found = score(case.budget(), case.truth(samples=2**21))
    assert not found.is_wrong.any() and not found.is_warned.any()


def test_receivers_between_and_beside_two_blocks():
    """No product below the ninth order reaches the first two, and narrow records fold some onto the third."""
    signals = blocks(7, 60, -22, 27, 33, 240)
    budget = link_budget(plan_of(signals), Saleh(), input_backoff_db=4)
    truth = measure(signals, saleh, 4, 4000, 1000)
    assert_allclose(ratios_db(budget), truth.ratio_db, atol=0.2 + truth.interval_db.max())
    assert budget.warnings == [] and not budget.im_is_bound.any()


@pytest.mark.parametrize(("method", "size"), [(ProductSeries, 7), slow(NoiseLike, 14)])
def test_a_method_that_extrapolates_knows_its_error(method, size):
    plan = plan_of(blocks(size, 90, *range(-60, 0, 6), *range(20, 88, 6), 200, 400))
    rough, exact = (refine(m(plan, Saleh(), 0), 0.3, plan, np.inf).answer for m in (method, GridSeries))
    off = np.abs(rough.distortion - exact.distortion)[0]
    assert (off > 0.1 * exact.distortion[0]).any()
    assert (off <= rough.error[0] + exact.error[0]).all()


@pytest.mark.parametrize("backoff_db", [5, slow(6.5)])
def test_rare_peaks_of_five_tones_agree_with_their_exact_products(backoff_db):
    plan = even_plan(5, "cw", 0)
    exact, measured = (
        link_budget(plan, Rapp(100), input_backoff_db=backoff_db, simulate=flag) for flag in (False, True)
    )
    assert_allclose(measured.im_dbm, exact.im_dbm, atol=0.15)


@pytest.mark.slow
def test_a_rounding_floor_is_no_result():
    """The series cannot tell so little from its rounding. Brute force just can."""
    signals = [Signal(n, 1) for n in range(24)]
    sweep = backoff_sweep(plan_of(signals), Rapp(100), input_backoff_db=[9, 11, 12])
    truth = measure(signals, lambda x: limiter(100, x), 9, 192, 20_000)
    first, second, third = sweep.columns["c_over_im_db"]
    assert first == pytest.approx(truth.ratio_db.min(), abs=0.2 + 1.5 * truth.interval_db.max())
    assert first + 30 < second < third - 25 and sweep.warnings == []


GAP = "Name,Frequency (MHz),Level (dBm),Bandwidth (MHz),Role\nA,900,-9,2,\nB,980,-9,2,\nEar,940,-95,2,rx\n"


def test_a_negligible_figure_is_a_bound_wherever_it_is_shown(imd3, file):
    words = "budget", file(GAP), "--saleh", "--saturation", 10, "--required", 30
    _, _, ear = json.loads(imd3(*words, "--format", "json")[1])["carriers"]
    assert ear["im_is_bound"] is True and ear["im_dbm"] < -95 - 30
    level, ratio = int(np.ceil(ear["im_dbm"])), int(ear["c_over_im_db"])
    _, out, err = imd3(*words)
    row = next(line for line in out.splitlines() if line.startswith("Ear"))
    assert row.split()[4:10] == ["<", str(level), ">", str(ratio), ">", str(ratio - 30)]
    assert f"Ear at 940 MHz, with C/IM > {ratio} dB" in out and "warning" not in err
    assert f"< {int(np.ceil(ear['im_dbm'] + 48.75))} " in imd3(*words, "--result-unit", "dBmV")[1]
    heading, first, _, last = (line.split(",") for line in imd3(*words, "--format", "csv")[1].splitlines())
    place = heading.index("im_is_bound")
    assert (first[place], last[place]) == ("no", "yes")
    assert float(last[heading.index("im_dbm")]) == pytest.approx(ear["im_dbm"])


@pytest.mark.slow
def test_the_report_and_the_best_backoff_show_a_bound_as_one(imd3):
    plan = even_plan(3, "cw", 0)
    budget = link_budget(plan, Rapp(100), input_backoff_db=20)
    cells = pipe_table(appendix.readable(appendix.budget_records(budget)), ".1f").splitlines()[2].split(" | ")
    assert re.fullmatch(r"\\< −\d+", cells[3]) and re.fullmatch(r"\\> \d+", cells[4])
    sweep = backoff_sweep(plan, Rapp(100), input_backoff_db=[18, 20], saturated_c_over_n_db=25)
    assert "The worst C/IM is > " in repr(appendix.backoff_panel(plan, sweep, 20))
    options = "--carriers 3 --rapp 100 --range 0:2:1 --saturated-cn 290 --format json"
    assert json.loads(imd3("backoff", *options.split())[1])["best"]["im_is_bound"] is True


@pytest.mark.parametrize("carriers", ["--carriers 3", "100MHz:110MHz"])
def test_every_carrier_says_whether_its_figure_is_a_bound(imd3, carriers):
    words = "budget", *carriers.split(), "--power", -20, "--iip3", 10, "--format", "json"
    for row in json.loads(imd3(*words)[1])["carriers"]:
        assert row["im_is_bound"] is False
        assert row.get("adjacent_is_bound") is (False if "adjacent_lower_dbc" in row else None)


def test_bounds_in_python():
    """Three tones peak 4.8 dB above their mean, so this limiter is linear to the last digit."""
    plan = even_plan(3, "cw", 0)
    budget = link_budget(plan, Rapp(100), input_backoff_db=20, required_c_over_im_db=30, c_over_n_db=20)
    assert budget.im_is_bound.all() and budget.warnings == []
    assert "is met by > " in repr(budget) and "is_bound" not in repr(budget)
    assert "&lt; -" in budget._repr_html_() and "&gt; 2" in link_prose.verdict(budget).replace("\\>", "&gt;")
    assert repr(budget.columns["c_over_n_plus_im_db"][0]) == "20.0"
    sweep = backoff_sweep(plan, Rapp(100), input_backoff_db=[2, 20])
    assert sweep.columns["im_is_bound"] == sweep.columns["npr_is_bound"] == [False, True]
    assert repr(sweep).splitlines()[2].count(">") == 2


@pytest.mark.slow
def test_tones_on_no_grid_are_not_called_clear_of_the_higher_orders():
    """Of the 10⁹ products of the seventh order, dozens fall on each hertz."""
    frequencies = 10**9 + np.random.default_rng(0).choice(10**7, 40, replace=False)
    budget = link_budget(Plan([Carrier(str(hz), int(hz)) for hz in frequencies]), Saleh(), input_backoff_db=3)
    assert np.isfinite(budget.im_dbm).all() and "may be far below the bound" in repr(budget)


def test_where_nothing_lands_on_some_the_orders_are_named():
    budget = link_budget(
        plan_of([Signal(0, 1), Signal(2, 1), Signal(4), Signal(5)]), Saleh(), input_backoff_db=6
    )
    assert "No product lands on C0, C1, C3. Odd orders 3 to 65 only." in repr(budget)


@pytest.mark.parametrize(("option", "words"), [("required_c_over_im_db", "required"), ("c_over_n_db", "C/N")])
def test_a_ratio_that_a_receiver_cannot_take_says_so(option, words):
    plan = plan_of([Signal(0, 1), Signal(100, 1), Signal(200)])
    (warning,) = link_budget(plan, Cubic(iip3_dbm=10), **{option: 12}).warnings
    assert words in warning and "not applied to 'C2'" in warning and "role rx" in warning
    wanted = Carrier("C2", plan.frequency_hz[2], -100, receive_only=True)
    assert link_budget(Plan([*plan.carriers[:2], wanted]), Cubic(iip3_dbm=10), **{option: 12}).warnings == []


@pytest.mark.parametrize(
    ("option", "value", "words"),
    [("window_hz", 1e3, "window"), ("seed", 3, "seed"), ("accuracy_db", 0.5, "accuracy")],
)
def test_an_argument_without_effect_says_so(option, value, words):
    noise = even_plan(2, "ofdm", 0)
    (warning,) = link_budget(noise, Saleh(), input_backoff_db=9, **{option: value}).warnings
    assert warning.startswith(f"the {words} ({option}) has no effect")
    if option != "accuracy_db":
        assert backoff_sweep(noise, Saleh(), input_backoff_db=[9], **{option: value}).warnings == [warning]
    mixed = plan_of([Signal(0, 1, 256, 0.2), Signal(400, 1), Signal(2000, 1, 256, 0.2)])
    used = link_budget(mixed, Cubic(iip3_dbm=10), simulate=True, **{"accuracy_db": 1, option: value})
    assert not any("no effect" in warning for warning in used.warnings)
