"""Saturating amplifiers, against waveforms."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose
from oracles import noise, rapp, ratios_in_time, saleh
from oracles_saturation import Signal, measure, plan_of

from imd3tools import Carrier, Curve, Plan, Rapp, Saleh, backoff_sweep, link_budget
from imd3tools.link.backoff import NOISE
from imd3tools.model.plan import even_plan


def tabulated(step_db=1):
    levels = np.arange(-35, 12.1, step_db)
    y = saleh(10 ** (levels / 20))
    return Curve(levels - 7, 20 * np.log10(np.abs(y)) + 40, np.degrees(np.angle(y)))


@pytest.mark.parametrize(
    ("amplifier", "response"),
    [(Saleh(), saleh), (Rapp(2), rapp), (tabulated(), saleh)],
)
@pytest.mark.slow
def test_noise_from_deep_backoff_to_saturation(amplifier, response):
    rng, backoffs = np.random.default_rng(1), [0, 6, 12, 20]
    flat = noise(rng, lambda f: np.abs(f) < 1 / 16)
    notched = noise(rng, lambda f: (np.abs(f) < 1 / 16) & (np.abs(f) > 1 / 1600))
    f = np.abs(np.fft.fftfreq(len(flat)))
    for point in backoff_sweep(None, amplifier, input_backoff_db=backoffs).points:
        scale = 10 ** (-point.input_backoff_db / 20)
        y = response(scale * flat)
        wanted = np.vdot(flat, y) / np.vdot(flat, flat) * flat
        distortion = np.abs(np.fft.fft(y - wanted)[f < 1 / 16]) ** 2
        assert point.c_over_im_db == pytest.approx(
            10 * np.log10(np.var(wanted) * len(y) ** 2 / distortion.sum()), abs=0.3
        )
        assert point.output_backoff_db == pytest.approx(-10 * np.log10(np.var(wanted)), abs=0.05)
        density = np.abs(np.fft.fft(response(scale * notched))) ** 2
        npr = density[(f > 1 / 1600) & (f < 1 / 160)].mean() / density[f < 1 / 1600].mean()
        assert point.npr_db == pytest.approx(10 * np.log10(npr), abs=0.3)


@pytest.mark.parametrize(
    ("amplifier", "backoff_db"),
    [
        (Saleh(), 0),
        pytest.param(Rapp(1), 8, marks=pytest.mark.slow),
        pytest.param(Rapp(2), 20, marks=pytest.mark.slow),
    ],
)
@pytest.mark.parametrize(
    "plan", [even_plan(16, "bpsk", 0.35), even_plan(30, "16apsk", 0.2), even_plan(20, "cw", 0)]
)
def test_a_simulation_confirms_the_other_methods(amplifier, plan, backoff_db):
    predicted, measured = (
        link_budget(plan, amplifier, input_backoff_db=backoff_db, simulate=flag) for flag in (False, True)
    )
    assert not predicted.warnings and not predicted.is_simulated
    assert_allclose(predicted.c_over_im_db, measured.c_over_im_db, atol=0.3)


def test_few_carriers_are_simulated_without_aliasing():
    measured = link_budget(even_plan(2, "qpsk", 0.35), Saleh(), input_backoff_db=0)
    assert (measured.method, measured.warnings) == ("waveform simulation", [])
    carriers = [(side * 1.35 / 128, 0.5, "qpsk", 64, 0.35) for side in (-1, 1)]
    expected = ratios_in_time(carriers, saleh, np.random.default_rng(0), 2**18) - measured.output_backoff_db
    assert_allclose(measured.c_over_im_db, expected, atol=0.2)


@pytest.mark.slow
def test_the_best_backoff_beats_its_neighbours_in_the_budget():
    plan = even_plan(12, "8psk", 0.2)
    best = backoff_sweep(plan, Saleh(), saturated_c_over_n_db=22).best

    def overall(backoff_db):
        clear = 22 - link_budget(plan, Saleh(), input_backoff_db=backoff_db).output_backoff_db
        return link_budget(
            plan, Saleh(), input_backoff_db=backoff_db, c_over_n_db=clear
        ).c_over_n_plus_im_db.min()

    assert overall(best.input_backoff_db) == pytest.approx(best.c_over_n_plus_im_db)
    assert max(overall(best.input_backoff_db + step) for step in (-0.1, 0.1)) < best.c_over_n_plus_im_db


def test_absolute_levels_and_the_highest_drive():
    plan, tube = Plan([Carrier("noise", 10**9, -17, bandwidth_hz=1e6)]), tabulated()
    budget = link_budget(plan, tube, required_c_over_im_db=25)
    assert budget.input_backoff_db == pytest.approx(10)
    assert link_budget(plan, tube, total_power_dbm=budget.max_total_power_dbm).c_over_im_db[
        0
    ] == pytest.approx(25, abs=0.01)
    output = link_budget(plan, tube, levels_at="output", total_power_dbm=40 - budget.output_backoff_db)
    assert output.input_backoff_db == pytest.approx(10, abs=0.01)
    with pytest.raises(ValueError, match="can deliver"):
        link_budget(plan, tube, levels_at="output", total_power_dbm=40)
    with pytest.raises(ValueError, match="how hard"):
        link_budget(plan, Saleh())


def test_a_short_curve_is_warned_of():
    curve = Curve([-20, -10, -5, 0], [0, 9.5, 13, 15])
    assert "last row" in link_budget(NOISE, curve, input_backoff_db=2).warnings[0]


def test_a_tone_within_a_short_curve_is_not_warned_of():
    curve = Curve([-20, -10, -5, 0], [0, 9.5, 13, 15])
    assert link_budget(even_plan(1, "cw", 0), curve, input_backoff_db=0).warnings == []


def rounded_table():
    levels = np.arange(-30.0, 11)
    return Curve(levels, (20 * np.log10(np.abs(rapp(10 ** (levels / 20))))).round(1))


@pytest.mark.parametrize(
    "plan",
    [
        *(pytest.param(even_plan(N, "qpsk", 0.2), marks=pytest.mark.slow) for N in (3, 20)),
        even_plan(3, "cw", 0),
    ],
)
@pytest.mark.parametrize(
    ("total_dbm", "words"), [(-45, "15.0 dB below the first row"), (-18, "near the rounding")]
)
def test_a_drive_below_what_a_table_can_tell_is_warned_of_and_is_no_all_clear(plan, total_dbm, words):
    budget = link_budget(plan, rounded_table(), total_power_dbm=total_dbm)
    assert any(words in w for w in budget.warnings)
    assert np.isfinite(budget.im_dbm).all()


def test_a_rounded_table_is_trusted_near_saturation():
    assert link_budget(even_plan(3, "cw", 0), rounded_table(), total_power_dbm=0).warnings == []


def test_one_tone_saturates_the_output():
    assert link_budget(even_plan(1, "cw", 0), Saleh(), input_backoff_db=0).output_backoff_db == pytest.approx(
        0, abs=1e-4
    )


def test_two_tones_are_best_where_they_deliver_most():
    backoffs = np.arange(0, 3, 0.01)
    x = np.outer(10 ** (-backoffs / 20), 2**0.5 * np.cos(np.linspace(0, 2 * np.pi, 256, endpoint=False)))
    delivered = np.abs((saleh(x) * x).mean(axis=1)) ** 2 / (x**2).mean(axis=1)
    sweep = backoff_sweep(even_plan(2, "cw", 0), Saleh(), saturated_c_over_n_db=25)
    assert sweep.best.input_backoff_db == pytest.approx(backoffs[delivered.argmax()], abs=0.02)
    assert sweep.best.c_over_n_plus_im_db == pytest.approx(25 + 10 * np.log10(delivered.max()), abs=1e-3)
    assert "No product lands on any carrier. Odd orders 3 to 65" in repr(sweep)


def test_what_one_shaped_carrier_can_deliver():
    signals = [Signal(0, 1, 256, 0.2)]
    plan, tube = plan_of(signals), Saleh(saturation_dbm=0, gain_db=20 * np.log10(2))
    output_dbm = {b: 10 * np.log10(measure(signals, saleh, b, 2048, 200).output[0]) for b in (0, 0.5, 1, 4)}
    budget = link_budget(plan, tube, levels_at="output", total_power_dbm=output_dbm[4])
    assert budget.input_backoff_db == pytest.approx(4, abs=0.05)
    most_dbm = max(output_dbm.values())
    link_budget(plan, tube, levels_at="output", total_power_dbm=most_dbm - 0.02)
    with pytest.raises(ValueError, match="can deliver"):
        link_budget(plan, tube, levels_at="output", total_power_dbm=most_dbm + 0.02)


DOMINATED = [Signal(0, 30, 512, 0.2), Signal(400, 1, 128, 0.2), Signal(560, 1, 128, 0.2)]


def test_a_large_carrier_suppresses_small_ones():
    tube = Saleh(saturation_dbm=0, gain_db=20 * np.log10(2))
    budget = link_budget(plan_of(DOMINATED), tube, input_backoff_db=0)
    assert_allclose(
        budget.output_dbm, 10 * np.log10(measure(DOMINATED, saleh, 0, 8192, 800).output), atol=0.05
    )
    assert "weaker against C0" in repr(budget)


@pytest.mark.parametrize("signals", [DOMINATED, [Signal(0, 30), Signal(1, 1), Signal(2, 2)]])
def test_levels_at_the_output_give_back_the_drive_that_made_them(signals):
    plan, tube = plan_of(signals), Saleh(saturation_dbm=-5, gain_db=40)
    at_input = link_budget(plan, tube, input_backoff_db=3)
    carriers = [
        replace(c, power_dbm=level) for c, level in zip(plan.carriers, at_input.output_dbm, strict=True)
    ]
    at_output = link_budget(Plan(carriers), tube, levels_at="output")
    assert at_output.input_backoff_db == pytest.approx(3, abs=0.01)
    assert_allclose(at_output.power_dbm, at_input.output_dbm)
    assert_allclose(at_output.c_over_im_db, at_input.c_over_im_db, atol=0.02)


@pytest.mark.parametrize("plane", ["input", "output"])
@pytest.mark.parametrize("signals", [DOMINATED, [Signal(0, 30), Signal(1, 1), Signal(2, 2)]])
def test_the_highest_drive_just_meets_the_requirement(signals, plane):
    plan, tube = plan_of(signals), Saleh(saturation_dbm=0, gain_db=0)
    highest = link_budget(plan, tube, levels_at=plane, required_c_over_im_db=22).max_total_power_dbm
    there = link_budget(plan, tube, levels_at=plane, total_power_dbm=highest)
    assert there.c_over_im_db.min() == pytest.approx(22, abs=0.05)


@pytest.mark.parametrize(("required_db", "words"), [(-50, "every drive"), (250, "no drive")])
def test_a_requirement_that_sets_no_drive(required_db, words):
    budget = link_budget(
        even_plan(3, "cw", 0), Saleh(), input_backoff_db=5, required_c_over_im_db=required_db
    )
    assert budget.max_total_power_dbm is None and words in budget.warnings[-1]


@pytest.mark.parametrize("plan", [even_plan(3, "cw", 0), even_plan(2, "qpsk", 0.2)])
def test_a_sweep_is_the_budget_at_each_point(plan):
    sweep = backoff_sweep(plan, Rapp(2), input_backoff_db=[2, 9], seed=4)
    for point in sweep.points:
        budget = link_budget(plan, Rapp(2), input_backoff_db=point.input_backoff_db, seed=4)
        assert point.c_over_im_db == pytest.approx(budget.c_over_im_db.min())
        assert (point.output_backoff_db, sweep.method) == (budget.output_backoff_db, budget.method)


def test_a_fine_sweep_of_a_simulated_plan_is_interpolated_closely():
    plan = even_plan(2, "qpsk", 0.2)
    point = backoff_sweep(plan, Saleh(), input_backoff_db=np.linspace(4, 6, 2001)).points[500]
    budget = link_budget(plan, Saleh(), input_backoff_db=4.5)
    assert point.c_over_im_db == pytest.approx(budget.c_over_im_db.min(), abs=0.05)
    assert point.output_backoff_db == pytest.approx(budget.output_backoff_db, abs=0.02)
