"""C/IM and noise power ratio against back-off, and the back-off that maximises C/(N+IM)."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from imd3lib.support.bounds import Above, like
from imd3lib.support.checks import Flags, decibels, flag, number, vector, whole
from imd3lib.support.decibels import db, linear
from imd3tools.link import sentences, validity
from imd3tools.link.accuracy import (
    BY_METHOD,
    LEAST_SAFETY,
    MODULATED_AIM_DB,
    NEGLIGIBLE,
    TONES_AIM_DB,
    Figures,
    Judged,
    Refined,
    against_limit,
    aim_of,
    judge,
    output_warnings,
    refine,
)
from imd3tools.link.budget import checked_window, output_backoff_db
from imd3tools.link.choice import MethodOptions, choose
from imd3tools.link.drive import BACKOFF_RANGE_DB
from imd3tools.link.methods.base import Method
from imd3tools.link.methods.filters import ON
from imd3tools.link.methods.saturation.bessel import outputs
from imd3tools.link.methods.saturation.laguerre import noise_power_ratio, of_noise, of_plan
from imd3tools.link.result import SHOWN_DB
from imd3tools.link.search import RIVAL_DB, search_for_peak, turning_points
from imd3tools.link.table_doubt import TableDoubt
from imd3tools.model.amplifier import Amplifier, Saturating
from imd3tools.model.carrier import Carrier
from imd3tools.model.plan import Plan
from imd3tools.support.notices import Notice
from imd3tools.support.progress import progress_bar, shows_progress
from imd3tools.support.tabular import Tabular, as_columns, warned

NOISE = Plan([Carrier("noise", 10**9, bandwidth_hz=1e6)])
MAX_POINTS = 10_000
MOST_NPR_DB = 240  # a higher one is lost in rounding
FIRST_TRIES_DB = 0.0, 4.0, 8.0, 12.0  # where the search for the best back-off starts
ROUGH_FROM_DB = 6  # this far from the best back-off so far, the search first asks for a rough figure
SEARCH_POINTS = 8  # about how many the search takes, for the progress bar


class Point(NamedTuple):
    """One drive level. The ratios are the worst carrier's; the NPR is that of flat noise.

    A ratio that is only a lower bound is an `Above`, a float that prints as such.

    Attributes:
        input_backoff_db: The total input, in dB below the one tone that saturates the amplifier.
        output_backoff_db: The carriers' total output, in dB below the output of that tone.
        c_over_im_db: The lowest C/IM of any carrier, in dB; inf if nothing lands.
        npr_db: The noise power ratio, in dB.
        c_over_n_db: Each carrier's C/N, in dB; NaN if the sweep was given none.
        c_over_n_plus_im_db: The lowest C/(N+IM), in dB; NaN likewise.

    >>> from imd3tools import Saleh
    >>> (point,) = backoff_sweep(None, Saleh(), input_backoff_db=[10]).points
    >>> round(point.output_backoff_db, 1), round(point.c_over_im_db, 1)
    (5.5, 19.6)
    """

    input_backoff_db: float
    output_backoff_db: float
    c_over_im_db: float
    npr_db: float
    c_over_n_db: float
    c_over_n_plus_im_db: float


@dataclass(frozen=True, repr=False)
class Sweep(Tabular):
    """A point for each back-off given, and the `best` back-off of all if a C/N was given.

    Attributes:
        amplifier: The amplifier that was swept.
        method: The methods that gave the figures, in words.
        points: A `Point` for each back-off, in the order given.
        best: The `Point` of highest C/(N+IM), which may lie between or beyond those; None without a C/N.
        warnings: What is in doubt, or was not used.
        orders: The orders of distortion that the figures cover.
        plan: The transmitters that were swept.
        columns: The points as a table: a list for each field, and whether each ratio is a bound.
        remarks: The sentences that go with that table.

    >>> from imd3tools import Rapp
    >>> sweep = backoff_sweep(None, Rapp(2), input_backoff_db=[3, 6])
    >>> sweep.columns["input_backoff_db"], sweep.best
    ([3.0, 6.0], None)
    """

    amplifier: Saturating
    method: str
    points: list[Point]
    best: Point | None
    warnings: list[str]
    orders: tuple[int, ...] = (3,)
    plan: Plan = NOISE

    @property
    def columns(self) -> dict[str, list[Any]]:
        found = as_columns(self.points, Point._fields)
        for name, ratios in ("im", found["c_over_im_db"]), ("npr", found["npr_db"]):
            found[f"{name}_is_bound"] = [isinstance(ratio, Above) for ratio in ratios]
        return found

    @property
    def remarks(self) -> list[str]:
        setting = f"Amplifier: {self.amplifier}. Method: {self.method}."
        return [setting, *sweep_verdict(self), *warned(self.warnings)]


def sweep_verdict(sweep: Sweep) -> list[str]:
    found = []
    if all(point.c_over_im_db == np.inf for point in sweep.points):
        found.append(sentences.nothing_lands(sweep.orders, f"any carrier{sweep.plan.unused_clause()}"))
    if best := sweep.best:
        where = f"{best.input_backoff_db:z.1f} dB input and {best.output_backoff_db:z.1f} dB output back-off"
        if np.isfinite(best.c_over_im_db):
            where += f", where C/IM is {sentences.PLAIN.figure(best.c_over_im_db)} dB"
        found.append(
            f"C/(N+IM) is highest, {sentences.PLAIN.figure(best.c_over_n_plus_im_db)} dB, at {where}."
        )
    return found


@shows_progress
def backoff_sweep(
    plan: Plan | None,
    amplifier: Saturating,
    *,
    input_backoff_db: ArrayLike = range(21),
    saturated_c_over_n_db: float | None = None,
    window_hz: float = 0,
    seed: int = 0,
    progress: bool = False,
) -> Sweep:
    """Scale a plan, or flat noise if it is None, through a range of input back-offs.

    Each point is found as `link_budget` would find it. Output back-off compares the carriers' total
    output with one saturated tone. Noise is added after the amplifier.

    Args:
        plan: The carriers, of whose levels only the proportions count; or None. Receivers are left out.
        amplifier: One that saturates: `Saleh`, `Rapp` or `Curve`.
        input_backoff_db: Up to 10,000 back-offs of the total input from saturation, from −20 to 80 dB.
        saturated_c_over_n_db: Each carrier's C/N in dB at an output back-off of 0 dB. With it, the back-off
            of highest C/(N+IM) is sought over that whole range.
        window_hz: A tone's receiver counts the products within half of this, in Hz, edges included.
        seed: For a simulation's random numbers.
        progress: Show the progress of a long sweep on standard error, if that is a terminal.

    Returns:
        A `Sweep`, with a `Point` for each back-off.

    Raises:
        ValueError: If the amplifier does not saturate, an argument is out of its range, or the plan is
            beyond the limits of every method.

    >>> from imd3tools import Saleh
    >>> round(backoff_sweep(None, Saleh(), saturated_c_over_n_db=25).best.input_backoff_db)
    11
    """
    if plan is not None and not isinstance(plan, Plan):
        raise ValueError(f"backoff_sweep takes a Plan, or None for flat noise, not {plan!r:.60}")
    if not isinstance(amplifier, Amplifier):
        raise ValueError(f"backoff_sweep takes an amplifier, such as Saleh(), not {amplifier!r:.60}")
    if not amplifier.saturates:
        raise ValueError("back-off counts from saturation: use a Saleh or Rapp model, or a measured curve")
    plan = plan or NOISE
    backoffs = vector(input_backoff_db, "input_backoff_db").tolist()
    whole(len(backoffs), "the number of back-offs", 1, MAX_POINTS)
    for extreme in min(backoffs), max(backoffs):
        number(extreme, "the back-off in dB", *BACKOFF_RANGE_DB)
    saturated_db = math.nan if saturated_c_over_n_db is None else decibels(saturated_c_over_n_db, "C/N")
    window = checked_window(plan, window_hz)

    warnings = validity.plan_warnings(plan, amplifier, None, window_hz)
    if not plan.sending.all():
        warnings.append(Notice("receivers_not_swept", "receive-only carriers are left out of a sweep"))
        plan = replace(plan, carriers=[carrier for carrier in plan.carriers if not carrier.receive_only])
    options = MethodOptions(seed=seed)
    method = choose(plan, amplifier, window, options)

    expected = len(backoffs) if saturated_c_over_n_db is None else len(backoffs) + SEARCH_POINTS
    with progress_bar("sweeping", flag(progress, "progress")) as show:
        evaluator = SweepEvaluator(
            method, saturated_db, lambda done, at_db: show(done / expected, f"{at_db:.1f} dB")
        )
        points = evaluator.points(backoffs)
        best = None if saturated_c_over_n_db is None else evaluator.best(points)

    if best and best.input_backoff_db in BACKOFF_RANGE_DB:
        warnings.append(Notice("still_rising", "C/(N+IM) is still rising at the end of the range searched"))
    shown = sorted({*backoffs, best.input_backoff_db} if best else backoffs)
    in_range = [b for b in evaluator.refined if math.floor(shown[0]) <= b <= math.ceil(shown[-1])]
    figures = {b: evaluator.refined[b].stated() for b in in_range}
    least_certain_db = max(
        in_range, key=lambda b: (figures[b].own.uncertainty_db.max(), len(figures[b].warnings))
    )
    warnings += _at([least_certain_db], figures[least_certain_db].warnings)
    warnings += evaluator.table_warnings(best)
    warnings += _at([shown[-1]], validity.drive_warnings(amplifier, float(linear(-shown[-1]))))
    answers = [figures[backoff_db].answer for backoff_db in in_range]
    is_simulated = any(answer.interval_db is not None for answer in answers)
    warnings += validity.unused_warnings(plan, window, options, is_simulated)
    orders = min(answer.orders for answer in answers)
    names = sentences.method_text((name for answer in answers for name in answer.methods), orders)
    return Sweep(amplifier, names, points, best, warnings, orders, plan)


def _where(backoffs_db: Sequence[float]) -> Notice:
    low_db, high_db = min(backoffs_db), max(backoffs_db)
    span = "{low_db:g}" if low_db == high_db else "{low_db:g} to {high_db:g}"
    return Notice("backoffs", f"at {span} dB of back-off", low_db=low_db, high_db=high_db)


def _at(backoffs_db: Sequence[float], warnings: list[str]) -> list[str]:
    """Each warning, with the back-offs at which it holds."""
    return [
        Notice("at_backoff", "{where}, {warning}", where=_where(backoffs_db), warning=w) for w in warnings
    ]


class Row(NamedTuple):
    """A point of a measured curve as it is reported, and what its table leaves in doubt there."""

    point: Point
    worst: Judged
    notch: Judged
    output_db: float


class SweepEvaluator:
    """Evaluates a method at one back-off after another, and caches its figures.

    A measured curve is searched as it stands. What its table leaves in doubt is estimated only for the
    points that are reported.
    """

    def __init__(self, method: Method, saturated_db: float, report: Callable[[int, float], None]) -> None:
        self.method = method
        self.saturated_db = saturated_db
        self.report = report
        self.refined: dict[float, Refined] = {}
        self._points: dict[float, Point] = {}
        self._rows: dict[float, Row] = {}
        self._table = TableDoubt.of(method)
        self._notch = TableDoubt.of_notch(self._table.curve) if self._table else None

    def point(self, backoff_db: float) -> Point:
        """Of the amplifier as it stands."""
        if backoff_db not in self._points:
            level = float(linear(-backoff_db))
            found = refine(self.method, level, self.method.plan, limit=math.inf, adjacent=False)
            self.refined[backoff_db] = replace(found, answer=replace(found.answer, spectrum=None))
            self.report(len(self.refined), backoff_db)
            output_db = output_backoff_db(self.method.amplifier, level, found.answer.output)
            ratio_db, _ = self._worst(found.stated())
            self._points[backoff_db] = self._with_noise(
                backoff_db, output_db, ratio_db, self._npr_db(backoff_db)
            )
        return self._points[backoff_db]

    def reported(self, backoff_db: float) -> Point:
        """The same, with a bound in place of any ratio that a table leaves too far in doubt."""
        point = self.point(backoff_db)
        if not (self._table and self._notch):
            return point
        if backoff_db not in self._rows:
            level, refined = float(linear(-backoff_db)), self.refined[backoff_db]
            doubt = self._table.at(level, refined.answer.distortion)
            ratio_db, worst = self._worst(refined.stated(doubt))

            in_notch = self._notch.at(level, 1 / (linear(np.array([point.npr_db])) - 1))
            notch = judge(in_notch.power, 0, in_notch, aim_of(MODULATED_AIM_DB), NEGLIGIBLE).part(0)
            npr_db = Above(db(1 + 1 / (LEAST_SAFETY * notch.most))) if notch.is_bound else point.npr_db
            point = self._with_noise(backoff_db, point.output_backoff_db, ratio_db, npr_db)
            self._rows[backoff_db] = Row(point, worst, notch, doubt.output_db)
        return self._rows[backoff_db].point

    def points(self, backoffs_db: list[float]) -> list[Point]:
        """Between whole decibels that were simulated, points are interpolated if that takes fewer runs."""
        knots_db = {float(end(b)) for b in backoffs_db for end in (math.floor, math.ceil)}
        evaluate = self._between_knots if len(knots_db) < len(backoffs_db) else self.reported
        return list(map(evaluate, backoffs_db))

    def _between_knots(self, backoff_db: float) -> Point:
        knots_db = [float(math.floor(backoff_db)), float(math.ceil(backoff_db))]
        knots = [self.point(knot_db) for knot_db in knots_db]
        is_simulated = any(self.refined[knot_db].answer.interval_db is not None for knot_db in knots_db)
        if not is_simulated or any(isinstance(knot.c_over_im_db, Above) for knot in knots):
            return self.reported(backoff_db)

        def between(figures: tuple[float, ...]) -> float:
            kind = Above if any(isinstance(figure, Above) for figure in figures) else float
            return kind(np.interp(backoff_db, knots_db, figures))

        _, output_db, ratio_db, npr_db, *_ = map(between, zip(*map(self.reported, knots_db), strict=True))
        if not isinstance(npr_db, Above):
            npr_db = self._npr_db(backoff_db)
        return self._with_noise(backoff_db, output_db, ratio_db, npr_db)

    def best(self, rows: list[Point]) -> Point:
        """The highest C/(N+IM) among the table's rows and the points that a search tries."""
        best_db = search_for_peak(
            self._for_search,
            [*FIRST_TRIES_DB, *self._points],
            self._sweet_spots(),
            *BACKOFF_RANGE_DB,
        )
        return max([*rows, self.reported(best_db)], key=lambda point: point.c_over_n_plus_im_db)

    def _for_search(self, backoff_db: float) -> float:
        """C/(N+IM). Far from the best point so far, a rough figure will do if it is no rival to that."""
        best = max(self._points.values(), key=lambda point: point.c_over_n_plus_im_db)
        if backoff_db not in self._points and abs(backoff_db - best.input_backoff_db) >= ROUGH_FROM_DB:
            plan, level = self.method.plan, float(linear(-backoff_db))
            limit = plan.share * linear(RIVAL_DB - best.c_over_n_plus_im_db)
            distortion, doubts = against_limit(self.method, level, plan, limit)
            if (distortion > limit).any() and not doubts:
                amplifier = self.method.amplifier
                output_db = output_backoff_db(amplifier, level, outputs(plan, amplifier, level))
                noise = linear(output_db - self.saturated_db)
                return -float(db(noise + max(distortion / plan.share)))
        return self.point(backoff_db).c_over_n_plus_im_db

    def table_warnings(self, best: Point | None) -> list[str]:
        """The back-offs at which a table leaves each figure in doubt; and the doubt at the best of them."""
        if not self._rows:
            return []
        backoffs_db, rows = np.array(list(self._rows)), list(self._rows.values())

        def subject(figure: str) -> Callable[[Flags], str]:
            return lambda chosen: _at(backoffs_db[chosen].tolist(), [figure])[0]

        def of_table(each: list[Judged]) -> Judged:
            judged = Judged(*map(np.array, zip(*each, strict=True)))
            return judged._replace(
                uncertainty_db=np.where(judged.cause == BY_METHOD, 0, judged.uncertainty_db)
            )

        above = "may be far above the bound that is given"
        found = of_table([row.worst for row in rows]).warnings(subject("C/IM"), above)
        found += of_table([row.notch for row in rows]).warnings(subject("the NPR"), above)
        output_db = np.array([row.output_db for row in rows])
        found += _at(backoffs_db[output_db > TONES_AIM_DB].tolist(), output_warnings(output_db.max()))
        if best and (row := self._rows.get(best.input_backoff_db)):
            found += of_table([row.worst]).warnings(lambda _: "at the best back-off, C/IM", above)
        return found

    def _worst(self, figures: Figures) -> tuple[float, Judged]:
        """The lowest C/IM, and what can be said of it."""
        ratios_db = db(self.method.plan.share) - db(figures.power[ON])
        worst = int(ratios_db.argmin())
        return (Above if figures.is_bound[ON, worst] else float)(ratios_db[worst]), figures.own.part(worst)

    def _npr_db(self, backoff_db: float) -> float:
        powers = of_noise().powers(self.method.amplifier.gain, float(linear(-backoff_db)))
        npr_db = float(db(noise_power_ratio(powers)))
        return npr_db if npr_db < MOST_NPR_DB else Above(MOST_NPR_DB)

    def _sweet_spots(self) -> dict[float, float]:
        """The back-offs at which the distortion turns, each with its C/N, which C/(N+IM) cannot pass."""
        low_db, high_db = BACKOFF_RANGE_DB
        plan, amplifier = self.method.plan, self.method.amplifier
        polynomials = of_plan(plan)
        c_over_n_db = {}
        for level_db in turning_points(plan, amplifier, -high_db, -low_db):
            output = polynomials.powers(amplifier.gain, float(linear(level_db)))[0] / amplifier.ceiling
            c_over_n_db[-level_db] = self.saturated_db + level_db + float(db(output))
        return c_over_n_db

    def _with_noise(self, backoff_db: float, output_db: float, ratio_db: float, npr_db: float) -> Point:
        c_over_n_db = self.saturated_db - output_db
        overall_db = -float(db(linear(-c_over_n_db) + linear(-ratio_db)))
        return Point(
            input_backoff_db=backoff_db,
            output_backoff_db=output_db,
            c_over_im_db=ratio_db,
            npr_db=npr_db,
            c_over_n_db=c_over_n_db,
            c_over_n_plus_im_db=like(overall_db, ratio_db)
            if overall_db < c_over_n_db - SHOWN_DB
            else overall_db,
        )
