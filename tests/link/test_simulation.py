"""How long a simulation runs, and how far its intervals can be trusted."""

from functools import partial

import numpy as np
import pytest
from oracles_saturation import Signal, limiter, plan_of

from imd3tools import Cubic, Rapp, Saleh, backoff_sweep, link_budget
from imd3tools.link.accuracy import refine
from imd3tools.link.methods import amplitudes
from imd3tools.link.methods.base import Need
from imd3tools.link.methods.simulation import batches, monte_carlo, peaks, trials
from imd3tools.link.methods.simulation.control_variate import controlled_mean
from imd3tools.model.plan import even_plan
from imd3tools.support.notices import kind_of


@pytest.mark.slow
def test_intervals_cover_the_exact_series():
    plan = even_plan(6, "cw", 0)
    covered = []
    for amplifier, backoff_db in (Saleh(), 3), (Rapp(3), 15):
        exact = link_budget(plan, amplifier, input_backoff_db=backoff_db).im_dbm
        for seed in range(25):
            run = link_budget(
                plan, amplifier, input_backoff_db=backoff_db, simulate=True, accuracy_db=1, seed=seed
            )
            covered += (np.abs(run.im_dbm - exact) <= run.interval_db).tolist()
    assert 0.9 <= np.mean(covered) <= 0.99


def test_a_control_variate_tames_a_heavy_tail_and_its_interval_covers():
    rng = np.random.default_rng(0)
    errors, intervals = [], []
    for _ in range(300):
        control = (rng.exponential(size=(64, 20)) ** 4).mean(axis=1)
        values = control * rng.uniform(0.9, 1.1, 64)
        (mean,), (interval,) = controlled_mean(values[:, None], control, 24, doubt=0)
        errors.append(10 * np.log10(mean / 24))
        intervals.append(interval)
    assert np.std(errors) < 0.1
    assert 0.9 <= np.mean(np.abs(errors) <= intervals) <= 0.99


def test_what_is_negligible_is_not_refined():
    """Cross-modulation has a null on the tone itself, and the clock's line is steady."""
    plan = plan_of([Signal(0, 1, 1000, 0.5), Signal(3000, 1), Signal(4000)])
    method = monte_carlo.Simulation(plan, Cubic(iip3_dbm=0), 5000, 0.1, 0, strict=True, progress=False)
    figures = refine(method, 0.002, plan, np.inf).stated()
    answer = figures.answer
    assert answer.interval_db[1] > 0.1 >= answer.interval_db[[0, 2]].max()
    assert figures.is_bound[0].tolist() == [False, True, False] and figures.warnings == []
    line = 4 * 0.001**2 * 0.5 * (0.5 / np.pi) ** 2  # the mean envelope's ripple is 2α/π
    assert answer.distortion[0, 2] == pytest.approx(line, rel=0.03)


def test_an_unasked_simulation_warns_only_beyond_its_promise(monkeypatch):
    monkeypatch.setattr(monte_carlo, "MAX_SAMPLES", 1)
    plan = even_plan(3, "64qam", 0.2)
    assert link_budget(plan, Saleh(), input_backoff_db=3).warnings == []
    budget = link_budget(plan, Rapp(5), input_backoff_db=10)
    assert "dB out" in budget.warnings[0] and (budget.uncertainty_db > 1.5 * budget.interval_db).all()


def test_the_weights_of_aligned_records_leave_a_rare_mean_unbiased():
    """Four Gaussian carriers exceed ten times their mean power for e^−10 of the time."""
    rng = np.random.default_rng(0)
    carriers = rng.normal(size=(4, 4000, 8, 2)) @ [1, 1j] / 8
    odds = np.prod([peaks.align(values, 6, rng) for values in carriers], axis=0)
    x = 256 * np.fft.ifft(np.concatenate(carriers, axis=1), 256)
    exceeding = (np.abs(x) ** 2 > 10).mean(axis=1)
    assert np.mean(exceeding * odds / peaks.mean_odds(x, 6)) == pytest.approx(np.exp(-10), rel=0.15)


@pytest.mark.slow
def test_intervals_hold_where_rare_peaks_decide():
    """Flat noise has an exact answer. At this drive, fewer than one record in 30 would be clipped."""
    budget = partial(link_budget, even_plan(3, "ofdm", 0), Rapp(100), input_backoff_db=11)
    exact_db = -10 * np.log10(clipped_noise(10**1.1))
    runs = [budget(simulate=True, accuracy_db=0.3, seed=seed) for seed in range(8)]
    misses = np.array([np.abs(run.c_over_im_db - exact_db) / run.interval_db for run in runs])
    assert misses.max() < 1.5 and np.mean(misses < 1) >= 0.8


def clipped_noise(saturation):
    """The distortion over the signal in each third of a flat band, from the output's autocorrelation."""
    u = np.linspace(0, 60, 12001)[1:]
    change = limiter(100, (u / saturation) ** 0.5) / (u / saturation) ** 0.5 - 1
    weight = change * u * np.exp(-u) * (u[1] - u[0])
    lag = np.arange(-3000, 3001) / 200
    before, laguerre, correlation = np.ones_like(u), 2 - u, 0
    rho = order = np.sinc(lag)
    for k in range(1, 3000):
        order = np.where(np.abs(order) > 1e-30, order * rho**2, 0)
        correlation += (weight @ laguerre) ** 2 / (k + 1) * order
        before, laguerre = laguerre, ((2 * k + 2 - u) * laguerre - (k + 1) * before) / (k + 1)
    thirds = np.sinc(lag / 3) * np.cos(2 * np.pi * np.outer([-1, 0, 1], lag) / 3)
    return thirds @ correlation / 200


@pytest.mark.parametrize("N", [1, 2, 7, 24, 200])
def test_the_amplitudes_of_equal_tones_have_their_known_moments(N):
    power, weight = amplitudes.of_plan(even_plan(N, "cw", 0))
    expected = [1, 2 - 1 / N, 6 - 9 / N + 4 / N**2]
    assert [weight @ power**k for k in (1, 2, 3)] == pytest.approx(expected, rel=5e-3)


def test_a_sweep_keeps_its_warnings_as_data(monkeypatch):
    monkeypatch.setattr(monte_carlo, "MAX_SAMPLES", 1)
    plan = plan_of([*(Signal(100 * n, 1, 64, 0.2) for n in range(2)), Signal(500)])
    sweep = backoff_sweep(plan, Rapp(5), input_backoff_db=[6])
    warnings = {kind_of(warning): warning for warning in sweep.warnings}
    assert "receivers_not_swept" in warnings
    assert warnings["at_backoff"].fields["where"].fields == {"low_db": 6, "high_db": 6}


@pytest.mark.parametrize("kept_bytes", [0, 5_000_000, batches.KEPT_BYTES])
def test_a_sweep_gives_each_budget_however_many_records_it_keeps(monkeypatch, kept_bytes):
    plan = even_plan(3, "16qam", 0.2)
    alone_db = link_budget(plan, Saleh(), input_backoff_db=9).c_over_im_db.min()
    monkeypatch.setattr(batches, "KEPT_BYTES", kept_bytes)
    sweep = backoff_sweep(plan, Saleh(), input_backoff_db=[2, 9])
    assert sweep.points[1].c_over_im_db == pytest.approx(alone_db, abs=1e-9)


@pytest.mark.parametrize(("weak", "has_table"), [(1, True), (1e-4, False)])
def test_a_table_of_gains_is_used_only_where_it_changes_nothing(monkeypatch, weak, has_table):
    """Beside a strong tone, a weak carrier moves the amplitude by too few of the table's steps."""
    plan = plan_of(
        [Signal(0, 1), Signal(300, weak, 256, 0.3), Signal(-300, 0, 256, 0.3), Signal(2500, 0, 256)]
    )
    assert (trials.Driven.of(plan, Saleh(), 1, may_tilt=False).table is not None) == has_table
    budget = partial(link_budget, plan, Saleh(), input_backoff_db=0, simulate=True, accuracy_db=1)
    quick_dbm = budget().im_dbm
    monkeypatch.setattr(trials, "MOST_TABLE_NOISE", 0)
    assert quick_dbm[1:] == pytest.approx(budget().im_dbm[1:], abs=1e-3)


def test_a_run_that_cannot_meet_the_need_goes_on_only_to_beat_another_method(monkeypatch):
    monkeypatch.setattr(monte_carlo, "MAX_SAMPLES", 2**22)
    method = monte_carlo.Simulation(even_plan(6, "cw", 0), Saleh(), 0, 0.1, 0, strict=False, progress=False)
    need = Need(np.full((3, 6), 0.01), np.zeros((3, 6)), np.full((3, 6), np.inf))
    whole = method.answer(0.1, need).error
    assert method.answer(0.1, need._replace(to_beat=3 * whole)).error == pytest.approx(whole)
    assert (method.answer(0.1, need._replace(to_beat=whole / 2)).error[0] > 1.5 * whole[0]).all()
