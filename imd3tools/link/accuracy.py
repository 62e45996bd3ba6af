"""The accuracy that is asked of each figure, and what is stated of a figure that falls short of it."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import compress
from typing import NamedTuple

import numpy as np

from imd3lib.support.checks import Flags, Floats, Ints
from imd3lib.support.decibels import db, linear
from imd3tools.link.methods.base import Answer, Method, Need
from imd3tools.link.methods.filters import ABOVE, BELOW, ON
from imd3tools.link.methods.saturation import bessel, laguerre
from imd3tools.link.methods.spectral.prediction import CUBE_POWER
from imd3tools.link.table_doubt import Doubt
from imd3tools.model.plan import Plan
from imd3tools.support.notices import Names, Notice

TONES_AIM_DB, MODULATED_AIM_DB, ADJACENT_AIM_DB = 0.2, 0.3, 1
NEGLIGIBLE = 1e-10  # of a transmitter's own power; for a receiver, of the total
WORTH_REFINING = 1e-5  # of all distortion: a larger figure is refined even if it is negligible
RESOLVED = 1e-24  # no method can refine less than this
CLEARANCE = 4  # a negligible figure is also this many times below its limit
NEAR_LIMIT = 1.25  # a search refines a figure only within this factor of its limit
LOW_EFFORT = 1 / 8  # in a search, and where all distortion is negligible
LEAST_SAFETY, MOST_SAFETY = 2, 10  # a bound lies this many times above the most that a method allows
# From these errors on, a bound says more than a number. A table's are the better known.
MOST_METHOD_ERROR_DB, MOST_TABLE_ERROR_DB = float(db(2)), 6
BY_METHOD, BY_PEAKS, BY_ROUNDING = range(3)
CAUSES = (
    Notice("limit_on_work", "no method resolves it within its limit on work"),
    Notice("peaks_past_table", "peaks pass the curve's last row"),
    Notice("rounding_of_table", "it is near the rounding of the curve's rows"),
)
BELOW_BOUND, FAR_OUT = "may be far below the bound that is given", "may be far out"


class Judged(NamedTuple):
    """What can be said of each of some figures."""

    most: Floats  # that it may be
    is_bound: Flags
    uncertainty_db: Floats  # if it is to be warned of, and inf if it is a bound too; else 0
    cause: Ints  # of the largest part of its error, among the `CAUSES`

    def part(self, which: int | tuple[Ints, Ints]) -> "Judged":
        return Judged(self.most[which], self.is_bound[which], self.uncertainty_db[which], self.cause[which])

    def warnings(self, subject: Callable[[Flags], str], if_bound: str = BELOW_BOUND) -> list[str]:
        """A sentence for each cause and outcome. `subject` names the figures that it is about."""
        found: list[str] = []
        is_far = np.isinf(self.uncertainty_db)
        for cause, reason in enumerate(CAUSES):
            is_warned = (self.cause == cause) & (self.uncertainty_db > 0)
            if (numbers := is_warned & ~is_far).any():
                found.append(_in_doubt(subject(numbers), self.uncertainty_db[numbers].max(), reason))
            if (bounds := is_warned & is_far).any():
                fields = {"subject": subject(bounds), "outcome": if_bound, "cause": reason}
                found.append(Notice("unresolved", "{subject} {outcome}: {cause}", **fields))
        return found


def judge(
    power: Floats, error: Floats | float, doubt: Doubt | None, aim: Floats | float, negligible: Floats | float
) -> Judged:
    """Each figure is within the aim; or else a bound, if it is negligible; or else it draws a warning.

    `error` is the method's, and `doubt` is what a table adds. The `aim` is a part of the figure.
    """
    less, more = np.zeros((2, 2, *power.shape)) if doubt is None else (doubt.less, doubt.more)
    method_db = _error_db(power, error, 0, MOST_METHOD_ERROR_DB)
    table_db = _error_db(power, less.sum(axis=0), more.sum(axis=0), MOST_TABLE_ERROR_DB)
    most = power + error + more.sum(axis=0)

    misses_aim = (error > aim * power) | (table_db > -db(1 - aim))
    is_negligible = LEAST_SAFETY * most <= np.maximum(negligible, RESOLVED)
    is_bound = misses_aim & (is_negligible | np.isinf(method_db + table_db))
    uncertainty_db = np.where(misses_aim & ~is_negligible, method_db + table_db, 0)
    cause = np.argmax([error + 0 * power, *np.maximum(less, more)], axis=0)
    return Judged(most, is_bound, uncertainty_db, cause)


def aim_of(error_db: float) -> float:
    """The error that is allowed, as a part of the figure."""
    return float(1 - linear(-error_db))


def output_warnings(output_db: float) -> list[str]:
    """Whether a table leaves the carriers' output in doubt, and so their gain and the output back-off."""
    if output_db <= TONES_AIM_DB:
        return []
    return [_in_doubt(Notice("output", "the output"), output_db, CAUSES[BY_PEAKS])]


@dataclass(frozen=True)
class Figures:
    """An answer's distortion as it is stated: referred to a plane, as a part of the total there."""

    answer: Answer
    power: Floats
    is_bound: Flags
    own: Judged  # each carrier's own figure
    warnings: list[str]


@dataclass(frozen=True)
class Refined:
    """A method's answer, with the accuracy that was asked of it."""

    plan: Plan  # with the levels at the plane to which the figures are referred
    answer: Answer
    need: Need
    negligible: Floats  # so little distortion does not matter to each carrier
    most_safety: float

    def stated(self, doubt: Doubt | None = None) -> Figures:
        """The figures, bounds and warnings; without a table's `doubt`, those of the curve as it stands."""
        power = self.answer.distortion
        is_asked = np.isfinite(self.need.floor)
        error = np.where(is_asked, self.answer.error, 0)
        judged = judge(power, error, doubt, self.need.aim, self.negligible)

        # A bound is as high as it can be while still negligible, since each error is only an estimate.
        bound = np.clip(self.negligible, LEAST_SAFETY * judged.most, self.most_safety * judged.most)
        is_bound = _alike_on_both_sides(judged.is_bound, judged.most)
        referred = np.where(is_bound, bound, power) / _gains(self.plan, self.answer.output)

        worse_side = np.where(judged.uncertainty_db[BELOW] >= judged.uncertainty_db[ABOVE], BELOW, ABOVE)
        own, adjacent = judged.part(ON), judged.part((worse_side, np.arange(len(worse_side))))
        warnings = self.answer.warnings + own.warnings(_naming(self.plan))
        warnings += adjacent.warnings(
            _naming(self.plan, "adjacent_power", "the adjacent power of {carriers}")
        )
        return Figures(self.answer, referred, is_bound, own, warnings)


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
    judged = judge(answer.distortion, np.where(is_open, answer.error, 0), None, need.aim, 0).part(ON)
    return judged.most / gain, judged.warnings(_naming(plan))


def table_warnings_near(limit: Floats, plan: Plan, doubt: Doubt) -> list[str]:
    """What a table leaves in doubt of the carriers whose distortion may be near their `limit`."""
    unimportant = np.nan_to_num(LEAST_SAFETY * limit / NEAR_LIMIT, nan=np.inf)
    judged = judge(doubt.power, 0, doubt, _aim_on(plan), unimportant).part(ON)
    return judged.warnings(_naming(plan), FAR_OUT)


def _gains(plan: Plan, output: Floats) -> Floats:
    """The gain by which each victim's distortion is referred. A receiver takes the gain of the total."""
    of_total = np.full(len(output), output.sum())
    return np.asarray(np.divide(output, plan.share, out=of_total, where=plan.sending))


def _need(plan: Plan, floor: Floats, ceiling: Floats | float, adjacent: bool) -> Need:
    aim, floors, ceilings = np.full((3, 3, len(floor)), np.inf)
    aim[:] = aim_of(ADJACENT_AIM_DB)
    aim[ON] = _aim_on(plan)
    floors[: 3 if adjacent else 1] = floor
    ceilings[ON] = ceiling
    return Need(aim, floors, ceilings)


def _aim_on(plan: Plan) -> float:
    return aim_of(MODULATED_AIM_DB if plan.width_hz[plan.sending].any() else TONES_AIM_DB)


def _error_db(power: Floats, less: Floats | float, more: Floats | float, most_db: float) -> Floats:
    """How far each figure may be out, if it may be so much less or more; inf from `most_db` on."""
    least = np.maximum(power - less, 0)
    below = np.divide(
        power, least, out=np.where(np.greater(less, 0), np.inf, np.ones_like(power)), where=least > 0
    )
    above = np.divide(power + more, power, out=np.ones_like(power), where=power > 0)
    error_db = db(np.maximum(below, above))
    return np.where(error_db < most_db, error_db, np.inf)


def _in_doubt(subject: str, error_db: float, cause: Notice) -> Notice:
    template = "{subject} may be {error_db:g} dB out: {cause}"
    return Notice("in_doubt", template, subject=subject, error_db=math.ceil(10 * error_db) / 10, cause=cause)


def _naming(
    plan: Plan, kind: str = "distortion", template: str = "the distortion on {carriers}"
) -> Callable[[Flags], str]:
    return lambda victims: Notice(kind, template, carriers=Names(compress(plan.labels, victims)))
