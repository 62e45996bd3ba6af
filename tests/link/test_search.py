"""The highest drive and the best back-off of amplifiers with a sweet spot, against a scan of exact sums."""

import numpy as np
import pytest
from oracles_saturation import class_ab

from imd3tools import Carrier, Plan, backoff_sweep, link_budget
from imd3tools.link.search import passing_edges, search_for_peak

THREE = Plan([Carrier(name, 10**9 + 10**5 * n, 0) for n, name in enumerate("ABC")])
BACKOFFS_DB = np.arange(0, 42, 0.05)


def scan(amplifier):
    """At each back-off, the worst C/IM of three even tones and their output, over a grid of their phases."""
    turn = np.exp(2j * np.pi * np.arange(32) / 32)
    outer = turn.real * 2  # the outer tones together, over one beat
    x = (np.add.outer(turn, outer) / 3**0.5)[None] * 10 ** (-BACKOFFS_DB / 20)[:, None, None]
    lines = np.fft.fft(x * amplifier.gain(np.abs(x) ** 2), axis=2)[..., :2] / 32
    wanted = np.abs((lines * np.array([turn.conj(), 0 * turn + 1]).T).mean(axis=1)) ** 2
    ratio = wanted / ((np.abs(lines) ** 2).mean(axis=1) - wanted)
    return 10 * np.log10(ratio.min(axis=1)), wanted @ [1, 2] / amplifier.ceiling


@pytest.fixture(scope="module", params=[(1.5, -18, 3), pytest.param((0.8, -14, 0), marks=pytest.mark.slow)])
def stage(request):
    amplifier = class_ab(*request.param)
    ratio_db, output = scan(amplifier)
    rises = np.diff(ratio_db) > 0
    sweet = np.flatnonzero(rises[:-1] & ~rises[1:])[0] + 1
    return amplifier, ratio_db, output, (ratio_db[sweet:].min(), ratio_db[sweet])


@pytest.mark.parametrize(
    ("part", "start_db"),
    [(0.3, 3), pytest.param(0.5, 20, marks=pytest.mark.slow), pytest.param(0.97, 38, marks=pytest.mark.slow)],
)
def test_the_highest_drive_is_the_highest_wherever_the_search_starts(stage, part, start_db):
    amplifier, ratio_db, _, (dip_db, sweet_db) = stage
    required_db = dip_db + part * (sweet_db - dip_db)
    budget = link_budget(THREE, amplifier, input_backoff_db=start_db, required_c_over_im_db=required_db)
    edges_dbm = amplifier.saturation_dbm - BACKOFFS_DB[np.flatnonzero(np.diff(ratio_db >= required_db))]
    assert budget.max_total_power_dbm == pytest.approx(edges_dbm[0], abs=0.1)
    assert budget.failing_dbm == pytest.approx((edges_dbm[-1], edges_dbm[1]), abs=0.1)
    assert "it is also missed at some totals from" in repr(budget)


def test_a_requirement_that_is_crossed_once_names_no_lower_range(stage):
    amplifier, _, _, (dip_db, _) = stage
    budget = link_budget(THREE, amplifier, input_backoff_db=30, required_c_over_im_db=dip_db - 1)
    assert budget.failing_dbm == () and "also missed" not in repr(budget)


@pytest.mark.parametrize(
    ("saturated_db", "rows_db"),
    [
        (78, range(10, 41, 3)),
        *(pytest.param(*case, marks=pytest.mark.slow) for case in [(50, [30]), (78, [2])]),
    ],
)
def test_the_best_backoff_is_the_best_of_all(stage, saturated_db, rows_db):
    amplifier, ratio_db, output, _ = stage
    overall_db = -10 * np.log10(10 ** (-ratio_db / 10) + 10 ** (-saturated_db / 10) / output)
    sweep = backoff_sweep(THREE, amplifier, input_backoff_db=rows_db, saturated_c_over_n_db=saturated_db)
    assert sweep.best.c_over_n_plus_im_db == pytest.approx(overall_db.max(), abs=0.05)
    assert sweep.best.c_over_n_plus_im_db >= max(sweep.columns["c_over_n_plus_im_db"])


@pytest.mark.parametrize(
    ("headroom", "edges"),
    [
        (lambda x: 1, [np.inf]),
        (lambda x: -1, [-np.inf]),
        (lambda x: x, [np.inf, -80, 0]),
        (lambda x: 4 - x * x, [2, -80, -2]),
    ],
)
def test_headroom_that_does_not_run_out_in_the_usual_way(headroom, edges):
    assert passing_edges(headroom, [-5, 1, 10], -80, 20) == pytest.approx(edges, abs=0.01)


@pytest.mark.parametrize("peak", [3.0, 4.3, 5.77])
@pytest.mark.parametrize(
    ("shape", "most_tries"),
    [(lambda x: -0.1 * x**2 + 0.001 * x**3, 3), (lambda x: min(5 * x, -x), 30), (lambda x: -abs(x), 30)],
)
def test_a_smooth_peak_takes_three_tries_and_a_cusp_is_still_found(peak, shape, most_tries):
    tried = set()
    found = search_for_peak(lambda x: tried.add(x) or shape(x - peak), range(10), {}, -20, 80)
    assert found == pytest.approx(peak, abs=0.03) and len(tried) <= 10 + most_tries
