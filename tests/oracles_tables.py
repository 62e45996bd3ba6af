"""Tables that are cut and rounded from known amplifiers, and the figures of those amplifiers."""

from typing import NamedTuple

import numpy as np
from oracles import saleh
from oracles_saturation import Signal, limiter, plan_of, random_tones
from scipy.special import erf

from imd3tools import Curve, link_budget

FAMILIES = "cut", "rounded", "both"
KINDS = "rapp", "rapp with AM/PM", "saleh", "tanh", "erf", "class AB"


def random_response(rng):
    """The complex output for a real input amplitude, which saturates near 1."""
    kind, p, twist = rng.choice(KINDS), rng.uniform(0.9, 4), rng.uniform(0.05, 0.5)
    expansion_db, knee = rng.uniform(0.3, 1.5), 10 ** rng.uniform(-2, -1.2)
    return {
        "rapp": lambda r: limiter(p, r),
        "rapp with AM/PM": lambda r: limiter(p, r) * np.exp(1j * twist * r**2 / (1 + r**2)),
        "saleh": saleh,
        "tanh": np.tanh,
        "erf": lambda r: erf(r * np.pi**0.5 / 2),
        "class AB": lambda r: limiter(p, r * 10 ** (expansion_db / 20 * r**2 / (knee + r**2))),
    }[kind]


def table_of(response, levels_db, decimals=None):
    """With `decimals`, the output is rounded to that many, and the phase to one fewer."""
    output = response(10 ** (levels_db / 20))
    output_db, phase_deg = 20 * np.log10(np.abs(output)), np.degrees(np.angle(output))
    if decimals is not None:
        output_db, phase_deg = output_db.round(decimals), phase_deg.round(decimals - 1)
    return Curve(levels_db, output_db, phase_deg)


class TableCase(NamedTuple):
    signals: list
    response: object
    table: Curve
    total_dbm: float

    def budget(self, curve):
        return link_budget(plan_of(self.signals), curve, total_power_dbm=self.total_dbm)

    def truth(self):
        """From a table so long, fine and exact that it leaves nothing in doubt."""
        return self.budget(table_of(self.response, np.arange(-70, 30, 0.1)))


class TableScore(NamedTuple):
    """For each figure of a budget on which something lands."""

    is_wrong: np.ndarray  # the truth is outside the aim, the warning or the bound
    is_warned: np.ndarray
    is_needless: np.ndarray  # it is warned of, though the truth is within the aim


def score_table(case):
    budget, truth = case.budget(case.table), case.truth()
    lands = np.isfinite(budget.im_dbm) & ~truth.im_is_bound
    excess_db = truth.im_dbm[lands] - budget.im_dbm[lands]
    is_bound, said_db = budget.im_is_bound[lands], budget.uncertainty_db[lands]
    aim_db = 0.3 if budget.plan.width_hz.any() else 0.2
    is_wrong = np.where(is_bound, excess_db > 0, np.abs(excess_db) > np.maximum(said_db, aim_db))
    return TableScore(is_wrong, said_db > 0, (said_db > 0) & ~is_bound & (np.abs(excess_db) <= aim_db))


def random_table_case(family, seed):
    """The table is of one of the `FAMILIES`. The input is tones, flat noise or 16 QPSK carriers."""
    rng = np.random.default_rng(seed)
    response = random_response(rng)
    last_db = 20 if family == "rounded" else rng.uniform(-6, 8)
    step_db = rng.choice([0.25, 0.5, 1])
    levels_db = np.arange(-40, last_db, step_db)
    decimals = None if family == "cut" else int(rng.choice([1, 2, 3]))
    count = int(rng.integers(2, 10))
    signals = [
        random_tones(rng, count, count + int(rng.choice([1, 4])))[0],
        [Signal(0, 1, 200, 0, "ofdm"), Signal(200, 0, 100, 0, "ofdm")],
        [Signal(50 * n, 1, 40, 0.25) for n in range(16)],
    ][rng.choice([0, 0, 1, 2])]
    total_dbm = min(last_db, 0) - rng.uniform(0, 12 if family == "cut" else 22)
    return TableCase(signals, response, table_of(response, levels_db, decimals), total_dbm)
