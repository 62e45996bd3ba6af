"""A curve is no surer than its table: tables cut and rounded from known amplifiers, against those."""

import re
from functools import partial

import numpy as np
import pytest
from oracles import saleh
from oracles_saturation import Signal, limiter, measure, plan_of, ratios_db
from oracles_tables import FAMILIES, random_table_case, score_table, table_of

from imd3tools import Rapp, backoff_sweep, link_budget, list_products
from imd3tools.link.table_doubt import TableDoubt

SOFT = partial(limiter, 1.2)
TONES = [Signal(n, 1) for n in range(5)]
PLAN = plan_of(TONES)
CUT = table_of(SOFT, np.arange(-35, -3.5))  # at about its 1 dB compression point
ROUNDED = table_of(SOFT, np.arange(-45, 16.0), decimals=2)
PEAKS, ROUNDING = "peaks pass the curve's last row", "near the rounding of the curve's rows"


def stated_db(warning):
    return float(re.search(r"may be ([\d.]+) dB out", warning)[1])


@pytest.mark.parametrize(("table", "total_dbm", "cause"), [(CUT, -9, PEAKS), (ROUNDED, -19, ROUNDING)])
def test_the_error_that_is_stated_holds_that_of_a_waveform(table, total_dbm, cause):
    budget = link_budget(PLAN, table, total_power_dbm=total_dbm)
    truth = measure(TONES, SOFT, -total_dbm, 128, 10_000)
    error_db = np.abs(ratios_db(budget) - truth.ratio_db)
    (warning,) = budget.warnings
    assert cause in warning and (error_db <= budget.uncertainty_db).all()
    assert budget.uncertainty_db.max() <= stated_db(warning) < 1 + 2 * error_db.max()


@pytest.mark.parametrize(("table", "total_dbm"), [(CUT, -12), (ROUNDED, -4)])
def test_a_table_that_is_good_enough_draws_no_warning(table, total_dbm):
    budget = link_budget(PLAN, table, total_power_dbm=total_dbm)
    assert budget.warnings == [] and not budget.uncertainty_db.any()
    assert ratios_db(budget) == pytest.approx(measure(TONES, SOFT, -total_dbm, 128, 10_000).ratio_db, abs=0.2)


def test_rows_that_round_to_a_straight_line_give_a_bound_and_no_all_clear():
    budget = link_budget(PLAN, ROUNDED, total_power_dbm=-36)
    truth_db = measure(TONES, SOFT, 36, 128, 2000).ratio_db
    assert budget.im_is_bound.all() and ROUNDING in budget.warnings[0]
    assert (truth_db - 30 < ratios_db(budget)).all() and (ratios_db(budget) < truth_db).all()


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.slow
def test_random_tables(family):
    scores = [score_table(random_table_case(family, seed)) for seed in range(25)]
    scores = [score for score in scores if len(score.is_wrong)]
    assert np.mean([score.is_wrong.mean() for score in scores]) <= 0.03
    assert np.mean([score.is_needless.mean() for score in scores]) <= 0.25


def test_one_tone_past_the_last_row_has_an_output_in_doubt():
    budget = link_budget(plan_of(TONES[:1]), CUT, total_power_dbm=0)
    (warning,) = budget.warnings
    error_db = 20 * np.log10(SOFT(1.0)) - budget.output_dbm[0]
    assert warning.startswith("the output") and error_db < stated_db(warning) < 2 * error_db
    assert "the last taken as saturation" in str(CUT)
    assert "last" not in str(table_of(saleh, np.arange(-20, 5.0)))


@pytest.mark.slow
def test_the_highest_drive_says_what_is_in_doubt_there():
    budget = link_budget(PLAN, CUT, total_power_dbm=-20, required_c_over_im_db=27)
    (warning,) = budget.warnings
    there = link_budget(PLAN, CUT, total_power_dbm=budget.max_total_power_dbm)
    assert warning.startswith("at the highest drive") and PEAKS in warning
    assert there.c_over_im_db.min() == pytest.approx(27, abs=0.05)
    assert there.uncertainty_db[there.worst] <= stated_db(warning) + 0.1


def test_a_sweep_names_its_rows_in_doubt_and_estimates_only_those_that_it_reports(monkeypatch):
    levels, at = set(), TableDoubt.at
    monkeypatch.setattr(
        TableDoubt, "at", lambda self, level, power: levels.add(level) or at(self, level, power)
    )
    sweep = backoff_sweep(None, CUT, input_backoff_db=[0, 8, 16], saturated_c_over_n_db=30)
    assert len(levels) == 4
    truth = backoff_sweep(None, Rapp(1.2), input_backoff_db=[4, 12, 20])  # the last row is at −4 dBm
    for name, column in ("C/IM", "c_over_im_db"), ("the NPR", "npr_db"):
        first, second, third = np.subtract(truth.columns[column], sweep.columns[column])
        number, bound = (w for w in sweep.warnings if f"dB of back-off, {name}" in w)
        assert bound.startswith("at 0 dB") and first > 0
        assert "8 dB of back-off" in number and 0.3 < second < stated_db(number) and abs(third) < 0.05
    assert sweep.columns["im_is_bound"] == sweep.columns["npr_is_bound"] == [True, False, False]
    assert any(warning.startswith("at the best back-off, C/IM") for warning in sweep.warnings)


def test_the_levels_of_products_say_what_is_in_doubt():
    listing = partial(list_products, [100e6, 101e6], into_hz=[(98.5e6, 99.5e6)])
    found, truth = (listing(model, total_power_dbm=-6.5) for model in (CUT, Rapp(1.2, saturation_dbm=0)))
    (warning,) = found.warnings
    assert "order 3" in warning and PEAKS in warning
    assert 0.2 < abs(found.products[0].power_dbm - truth.products[0].power_dbm) < stated_db(warning)
    assert listing(CUT, total_power_dbm=-10).warnings == []
