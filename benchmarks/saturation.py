"""Saturating amplifiers: the default method against brute force on random plans, and how long it takes."""

from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measure import line, seconds, tests_module
from imd3tools import Carrier, Plan, Rapp, Saleh, backoff_sweep, link_budget, read_plan
from imd3tools.model.plan import even_plan

PLANS = {"tones": 60, "scattered tones": 15, "modulated": 40, "mixed": 15, "many modulated": 10}
PLANS |= {"tone blocks": 80, "modulated blocks": 60}
MOST_WARNED = 0.02  # of the figures
ORACLE_SAMPLES = 2**24
COVERAGE_SEEDS = 60
HARD_CASE_RATIO = 8  # to the reference sweep, which takes about 0.3 s


def _survey(family: str, count: int) -> None:
    oracles = tests_module("oracles_saturation")
    scores, bounds = [], 0
    for seed in range(count):
        case = oracles.random_case(family, seed)
        budget = case.budget()
        scores.append(oracles.score(budget, case.truth(ORACLE_SAMPLES)))
        bounds += budget.im_is_bound.sum()
    error_db, is_wrong, is_warned, is_sure = map(np.concatenate, zip(*scores, strict=True))
    line(
        f"{family}, {count} plans: of {len(error_db)} figures, {is_wrong.sum()} are wrong, {is_warned.sum()} "
        f"warned of and {bounds} bounds; where the oracle is sure, {is_sure.sum()} are within "
        f"{error_db[is_sure].max():.2f} dB",
        f"none wrong, under {MOST_WARNED:.0%} warned of",
        not is_wrong.any() and is_warned.mean() < MOST_WARNED,
    )


def _coverage() -> None:
    """Against the two cases that have an exact answer: tones, and flat noise.

    In the last amplifier, rare peaks of the noise decide.
    """
    covered = []
    for plan in even_plan(6, "cw", 0), even_plan(3, "ofdm", 0):
        for amplifier, backoff_db in (Saleh(), 3), (Rapp(3), 15), (Rapp(4), 20):
            budget = partial(link_budget, plan, amplifier, input_backoff_db=backoff_db)
            exact_dbm = budget().im_dbm
            for seed in range(COVERAGE_SEEDS):
                run = budget(simulate=True, accuracy_db=0.2, seed=seed)
                covered += (np.abs(run.im_dbm - exact_dbm) <= run.interval_db).tolist()
    part = float(np.mean(covered))
    line(
        f"{part:.1%} of {len(covered)} simulated intervals hold the truth", "about 95%", 0.92 <= part <= 0.98
    )


def _tones(count: int, slots: int) -> Plan:
    rng = np.random.default_rng(0)
    taken = rng.choice(slots, count, replace=False).tolist()
    return Plan([Carrier(str(slot), 12 * 10**9 + 25_000 * slot, rng.uniform(-3, 0)) for slot in taken])


def _speed() -> None:
    plans = {
        "12 tones in 200 slots": _tones(12, 200),
        "12 tones in 10,000 slots": _tones(12, 10_000),
        "3 16QAM carriers": even_plan(3, "16qam", 0.2),
        "12 QPSK carriers": even_plan(12, "qpsk", 0.35),
    }
    amplifiers = Saleh(), Rapp(3)
    for name, plan in plans.items():
        budget_s = max(
            seconds(partial(link_budget, plan, amplifier, input_backoff_db=backoff_db), 1)
            for amplifier in amplifiers
            for backoff_db in (0, 10, 20)
        )
        sweep_s = max(
            seconds(partial(backoff_sweep, plan, amplifier, saturated_c_over_n_db=25), 1)
            for amplifier in amplifiers
        )
        text = (
            f"{name}: the slowest budget takes {budget_s:.2f} s, and a sweep with its optimum {sweep_s:.1f} s"
        )
        line(text, "2 s and 15 s", budget_s <= 2 and sweep_s <= 15)


def _hard_cases() -> None:
    """Plans with a very fine grid, or very unlike scales, against a sweep of three QPSK carriers."""

    def qpsk(name: str, mhz: float, level_dbm: float, rate_hz: float) -> Carrier:
        return Carrier(
            name, round(mhz * 1e6), level_dbm, modulation="qpsk", symbol_rate_hz=rate_hz, rolloff=0.25
        )

    uplink = Carrier("uplink", 1_750_000_000, -100, bandwidth_hz=5e6, receive_only=True)
    near = Carrier("near", 1_790_000_000, bandwidth_hz=5e6, receive_only=True)
    two_bands = Plan([qpsk("A", 1810, -6, 5e6), qpsk("B", 2030, -6, 5e6), uplink, near])
    beacon = Plan(
        [
            qpsk("TV", 12_000, 0, 27e6),
            qpsk("voice", 12_018, -20, 64e3),
            Carrier("beacon", 12_018_600_000, -25),
        ]
    )
    cable = read_plan(Path(__file__).parents[1] / "examples" / "cable_lineup.csv")
    cases = {
        "the cable line-up": partial(link_budget, cable, Rapp(2), input_backoff_db=15, window_hz=1e5),
        "two bands and a receiver's highest drive": partial(
            link_budget, two_bands, Saleh(saturation_dbm=0), required_c_over_im_db=10
        ),
        "24 tones in 5,300 slots": partial(link_budget, _tones(24, 5300), Saleh(), input_backoff_db=10),
        "a beacon beside a wide carrier": partial(
            link_budget, beacon, Saleh(), input_backoff_db=4, window_hz=1e4
        ),
    }
    reference_s = seconds(
        partial(backoff_sweep, even_plan(3, "qpsk", 0.35), Saleh(), saturated_c_over_n_db=25), 3
    )
    for name, call in cases.items():
        time_s = seconds(call, 1)
        text = f"{name}: {time_s:.1f} s, or {time_s / reference_s:.1f} reference sweeps"
        line(text, f"at most {HARD_CASE_RATIO}", time_s <= HARD_CASE_RATIO * reference_s)


def run() -> None:
    _hard_cases()
    _speed()
    _coverage()
    for family, count in PLANS.items():
        _survey(family, count)
