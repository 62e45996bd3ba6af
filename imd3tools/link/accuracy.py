"""The accuracy that is asked of each figure, and what is stated of a figure that falls short of it."""

import math
from dataclasses import dataclass

import numpy as np

from imd3lib.support.checks import Flags, Floats
from imd3lib.support.decibels import db, linear
from imd3lib.support.words import abridged
from imd3tools.link.methods.base import Answer, Method, Need
from imd3tools.link.methods.filters import ON
from imd3tools.link.methods.saturation import bessel, laguerre
from imd3tools.link.methods.spectral.prediction import CUBE_POWER
from imd3tools.model.plan import Plan

TONES_AIM_DB, MODULATED_AIM_DB, ADJACENT_AIM_DB = 0.2, 0.3, 1
NEGLIGIBLE = 1e-10  # of a transmitter's own power; for a receiver, of the total
WORTH_REFINING = 1e-5  # of all distortion: a larger figure is refined even if it is negligible
RESOLVED = 1e-24  # no method can refine less than this
CLEARANCE = 4  # a negligible figure is also this many times below its limit
NEAR_LIMIT = 1.25  # a search refines a figure only within this factor of its limit
LOW_EFFORT = 1 / 8  # in a search, and where all distortion is negligible
NAMED = 3  # victims in a sentence
LEAST_SAFETY, MOST_SAFETY = 2, 10  # a bound lies this many times above the most that a method allows


@dataclass(frozen=True)
class Figures:
    """An answer's distortion as it is stated: referred to a plane, as a part of the total there."""

    answer: Answer
    power: Floats
    is_bound: Flags
    uncertainty_db: Floats  # of each carrier's own figure, if that is warned of; inf for a bound
    warnings: list[str]


@dataclass(frozen=True)
class Refined:
    """A method's answer, with the accuracy that was asked of it."""

    plan: Plan  # with the levels at the plane to which the figures are referred
    answer: Answer
    need: Need
    negligible: Floats  # so little distortion does not matter to each carrier
    most_safety: float

    def stated(self) -> Figures:
        """Every figure: within the aim, or as a bound if it is negligible, or else with a warning."""
        power = self.answer.distortion
        error = np.where(np.isfinite(self.need.floor), self.answer.error, 0)  # 0 if it was not asked for
        most = power + error
        misses_aim = error > self.need.aim * power
        is_negligible = LEAST_SAFETY * most <= np.maximum(self.negligible, RESOLVED)
        error_db = _error_db(power, error)

        # A figure that misses the aim is a bound if its value does not matter, or means too little.
        is_bound = _alike_on_both_sides(misses_aim & (is_negligible | np.isinf(error_db)), most)
        # A bound is as high as it can be while still negligible, since a method's error is an estimate.
        bound = np.clip(self.negligible, LEAST_SAFETY * most, self.most_safety * most)
        referred = np.where(is_bound, bound, power) / _gains(self.plan, self.answer.output)

        # It draws a warning unless it is negligible.
        uncertainty_db = np.where(misses_aim & ~is_negligible, error_db, 0)
        warnings = self.answer.warnings + _warnings(self.plan, "the distortion on", uncertainty_db[ON])
        warnings += _warnings(self.plan, "the adjacent power of", uncertainty_db[1:].max(axis=0))
        return Figures(self.answer, referred, is_bound, uncertainty_db[ON], warnings)


def refine(method: Method, level: float, plan: Plan, limit: Floats | float, adjacent: bool = True) -> Refined:
    """Ask a method for every figure that matters, to within the aim.

    `plan` has the levels at the plane to which the figures are referred. `limit` is the distortion that
    each carrier can bear there: only what is clear of it is negligible.
    """
    signal, everything = _signal_and_distortion(method, level)
    negligible = signal * np.fmin(NEGLIGIBLE * np.where(plan.sending, plan.share, 1), limit / CLEARANCE)
    # No accuracy is needed of a figure that is both negligible and a small part of all the distortion.
    floor = np.maximum(np.minimum(negligible, WORTH_REFINING * everything) / LEAST_SAFETY, RESOLVED)
    need = _need(plan, floor, math.inf, adjacent)
    answer = method.answer(level, need._replace(effort=1 if everything > NEGLIGIBLE else LOW_EFFORT))
    most_safety = MOST_SAFETY if method.amplifier.saturates else LEAST_SAFETY  # a cubic has only rounding
    return Refined(plan, answer, need, negligible, most_safety)


def _signal_and_distortion(method: Method, level: float) -> tuple[float, float]:
    """The power of all the carriers and of all their distortion, which need no spectrum."""
    if not method.amplifier.saturates:
        return 1, CUBE_POWER * level**2
    signal, *orders = laguerre.of_plan(method.plan).powers(method.amplifier.gain, level)
    return signal, sum(orders)


def _alike_on_both_sides(is_bound: Flags, most: Floats) -> Flags:
    """One field marks both adjacent channels. So if one is a bound, so is the other, if anything lands."""
    return np.vstack([is_bound[ON], is_bound[1:].any(axis=0) & (most[1:] > 0)])


def against_limit(method: Method, level: float, plan: Plan, limit: Floats) -> tuple[Floats, list[str]]:
    """Each carrier's distortion as `Figures` refer it, accurate only near its `limit`; and warnings.

    A figure that stays in doubt is given the most that it may be.
    """
    gain = _gains(plan, bessel.outputs(method.plan, method.amplifier, level))
    limit = np.nan_to_num(gain * limit, nan=np.inf, posinf=np.inf)
    need = _need(plan, limit / NEAR_LIMIT, limit * NEAR_LIMIT, adjacent=False)
    answer = method.answer(level, need._replace(effort=LOW_EFFORT))
    is_open = need.is_open(answer.distortion, answer.error)
    error_db = np.where(is_open, _error_db(answer.distortion, answer.error), 0)
    safe = answer.distortion + np.where(is_open, answer.error, 0)
    return safe[ON] / gain, _warnings(plan, "the distortion on", error_db[ON])


def _gains(plan: Plan, output: Floats) -> Floats:
    """The gain by which each victim's distortion is referred. A receiver takes the gain of the total."""
    of_total = np.full(len(output), output.sum())
    return np.asarray(np.divide(output, plan.share, out=of_total, where=plan.sending))


def _need(plan: Plan, floor: Floats, ceiling: Floats | float, adjacent: bool) -> Need:
    aim, floors, ceilings = np.full((3, 3, len(floor)), np.inf)
    aim[:] = 1 - linear(-ADJACENT_AIM_DB)
    aim[ON] = 1 - linear(-(MODULATED_AIM_DB if plan.width_hz[plan.sending].any() else TONES_AIM_DB))
    floors[: 3 if adjacent else 1] = floor
    ceilings[ON] = ceiling
    return Need(aim, floors, ceilings)


def _error_db(power: Floats, error: Floats) -> Floats:
    """How far the truth may be below each figure; inf from 3 dB on, where a bound says more."""
    part = np.divide(error, power, out=np.ones_like(power), where=2 * error < power)
    return -db(1 - part)


def _warnings(plan: Plan, what: str, uncertainty_db: Floats) -> list[str]:
    is_bound = np.isinf(uncertainty_db)
    worst_db = math.ceil(10 * uncertainty_db[~is_bound].max(initial=0)) / 10
    outcomes = {
        f"may be {worst_db:g} dB out": (uncertainty_db > 0) & ~is_bound,
        "may be far below the bound that is given": is_bound,
    }
    return [
        f"{what} {abridged([repr(plan.labels[n]) for n in np.flatnonzero(victims)], NAMED)} {outcome}: "
        "no method resolves it within its limit on work"
        for outcome, victims in outcomes.items()
        if victims.any()
    ]
