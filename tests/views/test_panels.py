"""The live figures of the appendices, and of the released notebooks, with no browser."""

import pytest
from numpy.testing import assert_allclose

from imd3tools import Carrier, Cubic, Plan, Saleh, appendix, backoff_sweep, link_budget
from imd3tools.model.plan import even_plan
from imd3tools.views import link_plots, panels, retired


def backoff_panel(N=3):
    plan = even_plan(N, "cw", 0)
    return panels.backoff(plan, backoff_sweep(plan, Saleh(), saturated_c_over_n_db=25), 10)


def mast_panel():
    return panels.mast([1930_000_000, 1945_000_000], (1850_000_000, 1910_000_000), 9)


@pytest.mark.parametrize(
    ("make", "control", "value", "words"),
    [
        (backoff_panel, "backoff_db", 3, "The worst C/IM is 13.3 dB"),
        (mast_panel, "moving", 1960_000_000, "orders 3 and 5"),
        (retired.modulated, "modulation", "cw", "Worst: C6"),
    ],
)
def test_a_change_redraws(redraws, make, control, value, words):
    redraws(make(), control, value, words)


@pytest.mark.slow
@pytest.mark.parametrize("make", [retired.modulated, lambda: backoff_panel(2), mast_panel])
def test_no_control_reaches_an_error(never_fails, make):
    never_fails(make())


def test_the_ladder_is_drawn_outside_the_band_too():
    lines = {line.get_label(): line.get_xydata().tolist() for line in mast_panel().still().axes[0].lines}
    assert [1915, 3] in lines["Misses"] and [1900, 5] not in lines["Misses"]


@pytest.mark.parametrize("levels_at", ["input", "output"])
def test_the_figure_of_a_budget_starts_with_the_same_ratios(levels_at):
    tones = [Carrier(name, 470_100_000 + 100_000 * n, -20 - n) for n, name in enumerate("ABC")]
    plan = Plan([*tones, Carrier("R", 470_405_000, -70, receive_only=True)])
    budget = link_budget(plan, Cubic(iip3_dbm=10, gain_db=17), window_hz=10e3, levels_at=levels_at)
    figure = panels.budget(budget)
    assert_allclose(figure.c_over_im_db, budget.c_over_im_db)
    assert figure.carriers[0]["power_dbm"] == {"input": -20, "output": -37}[levels_at]


def test_a_budget_that_is_more_than_the_third_order_of_tones_has_no_figure(said):
    assert panels.budget(link_budget(even_plan(3, "qpsk", 0.35), Cubic(iip3_dbm=10))) is None
    assert panels.budget(link_budget(even_plan(3, "cw", 0), Cubic(iip3_dbm=10, iip2_dbm=40))) is None
    assert " ".join(said).count("left out") == 2


def test_the_released_placement_panel_shows_the_best_plan():
    assert "the worst C/IM is 47.7 dB" in repr(retired.placement(8, 16))  # 60 dB, less a load of 17


def test_a_best_point_beyond_the_sweep_lies_on_its_curve():
    sweep = backoff_sweep(None, Saleh(), input_backoff_db=[0, 1, 2], saturated_c_over_n_db=25)
    curves = {
        line.get_label(): line.get_xydata().tolist() for line in link_plots.backoff(sweep).axes[0].lines
    }
    assert curves["Best"][0] in curves["C/(N+IM)"]


@pytest.mark.parametrize(
    ("signal", "errors_db"),
    [
        ((3, "qpsk", 0.35), (-0.1, 3.3)),
        ((40, "qpsk", 0.35), (-1.2, -1.1)),
        ((3, "16qam", 0.35), (1.6, 6.2)),
        ((3, "ofdm", 0.35), (4.3, 9.7)),
        ((40, "qpsk", 0), (0.1, 0.2)),
        ((5, "16qam", 0.2), (1.0, 2.1)),
        ((9, "ofdm", 0), (1.6, 2.4)),
    ],
)
def test_the_formulas_error_for_modulated_carriers(signal, errors_db):
    assert appendix.formula_error_db(*signal) == pytest.approx(errors_db, abs=0.06)
