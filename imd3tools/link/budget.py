"""The link budget: a plan and an amplifier in, each carrier's ratio to intermodulation out.

It has three steps: find the drive, select a method, and evaluate it.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from imd3lib.support.checks import Floats, choice, decibels
from imd3lib.support.decibels import db, linear
from imd3tools.link import sentences, validity
from imd3tools.link.accuracy import against_limit, output_warnings, refine, table_warnings_near
from imd3tools.link.choice import ACCURACY_DB, MethodOptions, choose
from imd3tools.link.drive import Drive, DriveSolver
from imd3tools.link.methods.base import Answer, Method
from imd3tools.link.methods.filters import ABOVE, BELOW, ON
from imd3tools.link.methods.spectral.second_order import WithSecondOrder
from imd3tools.link.methods.tones.third_order import FAR, Landings, landings
from imd3tools.link.ranking import Product
from imd3tools.link.result import Budget
from imd3tools.link.search import passing_edges, turning_points
from imd3tools.link.table_doubt import TableDoubt
from imd3tools.model.amplifier import PLANES, Amplifier
from imd3tools.model.plan import Plan
from imd3tools.model.units import whole_hertz
from imd3tools.support.notices import Notice
from imd3tools.support.progress import shows_progress

__all__ = ["Budget", "Product", "checked_window", "link_budget"]

DOUBTFUL_DB = 0.5  # so little headroom ends the search for a drive, if the figures are in doubt
USUAL_RATIO_DB = 10  # without a requirement, distortion is not negligible if it would miss this C/IM
ALWAYS_MET = Notice("always_met", "every drive within the model's range meets the required C/IM")
NEVER_MET = Notice("never_met", "no drive within the model's range meets the required C/IM")


@shows_progress
def link_budget(
    plan: Plan,
    amplifier: Amplifier,
    *,
    window_hz: float = 0,
    levels_at: str = "input",
    total_power_dbm: float | None = None,
    input_backoff_db: float | None = None,
    output_backoff_db: float | None = None,
    c_over_n_db: float | None = None,
    required_c_over_im_db: float | None = None,
    simulate: bool = False,
    accuracy_db: float = ACCURACY_DB,
    seed: int = 0,
    progress: bool = False,
) -> Budget:
    """Each carrier's intermodulation power and C/IM, by the method that suits the plan and the amplifier.

    C/IM is a carrier's power over that of all the distortion that passes its receive filter. A constant
    change of a carrier's gain is no distortion. docs/methods.md says how far to trust each method.

    Args:
        plan: The transmitters and the receivers.
        amplifier: A `Cubic`, `Saleh`, `Rapp` or `Curve`.
        window_hz: A tone's receive bandwidth in Hz. It counts the products within half of this, edges
            included. A wide carrier has a filter of its own.
        levels_at: Whether levels, given and returned, are at the amplifier's "input" or "output".
        total_power_dbm: A total in dBm, to share out in proportion to the plan's levels, or equally if it
            has none.
        input_backoff_db: Or put the total input so many dB below a saturating amplifier's saturation.
        output_backoff_db: Or put the carriers' total output so many dB below that of one saturating tone.
            If two drives give it, the lower is taken.
        c_over_n_db: Each carrier's ratio to noise in dB, for C/(N+IM).
        required_c_over_im_db: The C/IM that is needed in dB, for the margin and the highest drive.
        simulate: Measure a waveform, even where another method would be chosen.
        accuracy_db: The 95% interval in dB at which a simulation stops.
        seed: For a simulation's random numbers.
        progress: Show the progress of a long budget on standard error, if that is a terminal.

    Returns:
        A `Budget`, with each carrier's figures, the verdict and any warnings.

    Raises:
        ValueError: If an argument is out of range, if the drive is given twice or not at all, if the
            amplifier cannot give the output that is asked, or if the plan passes a method's limits.

    >>> from imd3tools import Carrier, Cubic
    >>> plan = Plan([Carrier(name, 470_100_000 + 100_000 * n, -20) for n, name in enumerate("ABC")])
    >>> budget = link_budget(plan, Cubic(iip3_dbm=10))
    >>> budget.c_over_im_db.round(2).tolist(), budget.strongest_products("A")[0].formula
    ([60.0, 53.98, 60.0], '2·B − C')
    """
    if not isinstance(plan, Plan):
        raise ValueError(
            f"link_budget takes a Plan, from read_plan or Plan([Carrier(…), …]), not {plan!r:.60}"
        )
    if not isinstance(amplifier, Amplifier):
        raise ValueError(f"link_budget takes an amplifier, such as Cubic(iip3_dbm=10), not {amplifier!r:.60}")
    for value, name in (c_over_n_db, "C/N"), (required_c_over_im_db, "the required C/IM"):
        if value is not None:
            decibels(value, name)
    window = checked_window(plan, window_hz)
    options = MethodOptions(simulate, accuracy_db, seed, progress)

    solver = DriveSolver(plan, amplifier, choice(levels_at, "plane", PLANES))
    drive = solver.find(total_power_dbm, input_backoff_db, output_backoff_db)

    def method_for(driven: Plan) -> Method:
        chosen = choose(driven, amplifier, window, options)
        if 2 in amplifier.intercepts_dbm(levels_at):
            return WithSecondOrder(driven, amplifier, window, chosen, levels_at)
        return chosen

    method = method_for(drive.plan)
    refined = refine(method, drive.level, plan, _limits(plan, drive, required_c_over_im_db))
    answer = refined.answer
    table = TableDoubt.of(method)
    doubt = table.at(drive.level, answer.distortion) if table else None
    figures = refined.stated(doubt)

    tones = _third_order_of_tones(drive.plan, answer, window)
    counts, nearest_hz = {}, np.full(len(plan.share), np.nan)
    if tones is not None:
        counts = {"two_tone": tones.two_tone, "triple": tones.triple, "harmonic": tones.harmonic}
        nearest_hz = np.where((tones.power == 0) & (tones.nearest_hz < FAR), tones.nearest_hz, np.nan)
    power_dbm = _powers_dbm(plan, drive)
    distortion_dbm = drive.total_dbm + db(figures.power)
    im_dbm = distortion_dbm[ON]
    interval_db = np.nan if answer.interval_db is None else answer.interval_db
    spectrum = None
    if answer.spectrum is not None:
        frequency_hz, density = answer.spectrum
        spectrum = frequency_hz, drive.total_dbm + db(density / answer.output.sum())
    input_backoff_db, output_backoff_db = _backoffs_db(amplifier, drive.level, answer)
    budget = Budget(
        plan,
        amplifier,
        sentences.method_text(answer.methods, answer.orders),
        levels_at,
        window,
        drive.total_dbm,
        power_dbm,
        im_dbm,
        adjacent_dbc=np.where((plan.width_hz > 0) & plan.sending, distortion_dbm[1:] - power_dbm, np.nan),
        interval_db=np.where(np.isfinite(im_dbm) & ~figures.is_bound[ON], interval_db, np.nan),
        counts=counts,
        nearest_product_hz=nearest_hz,
        c_over_n_db=c_over_n_db,
        required_c_over_im_db=required_c_over_im_db,
        max_total_power_dbm=None,
        input_backoff_db=input_backoff_db,
        output_backoff_db=output_backoff_db,
        warnings=[],
        spectrum=spectrum,
        orders=answer.orders,
        compression_db=_compression_db(drive.plan, amplifier, answer),
        is_simulated=answer.interval_db is not None,
        drive=drive,
        by_order_dbm={order: drive.total_dbm + db(power) for order, power in answer.by_order.items()},
        im_is_bound=figures.is_bound[ON],
        adjacent_is_bound=figures.is_bound[BELOW] | figures.is_bound[ABOVE],
        uncertainty_db=figures.own.uncertainty_db,
    )
    budget.warnings.extend(validity.plan_warnings(plan, amplifier, levels_at, window_hz))
    budget.warnings.extend(validity.drive_warnings(amplifier, drive.level) + figures.warnings)
    budget.warnings.extend(output_warnings(doubt.output_db) if doubt else [])
    budget.warnings.extend(validity.near_miss_warnings(budget, tones))
    budget.warnings.extend(validity.unused_warnings(plan, window, options, budget.is_simulated))
    budget.warnings.extend(validity.wanted_level_warnings(budget))
    if not np.isfinite(budget.margin_db).any():
        return budget
    as_it_stands = replace(budget, im_dbm=drive.total_dbm + db(refined.stated().power[ON]))
    return _with_highest_drive(
        budget,
        as_it_stands.margin_db,
        solver,
        lambda other: method if other is drive.plan else method_for(other),
    )


def checked_window(plan: Plan, window_hz: float) -> int:
    window = whole_hertz(window_hz, "the window", 0, exact_below=1)
    if window and plan.is_nominal:
        raise ValueError("the frequencies of Plan.equal are nominal, so no window applies: give real ones")
    if window // 2 >= plan.frequency_hz.min():
        raise ValueError("the window reaches from the lowest carrier down to 0 Hz: check its unit")
    return window


def output_backoff_db(amplifier: Amplifier, level: float, output: Floats) -> float:
    """How far the carriers' total output is below that of one saturating tone."""
    return -float(db(level * output.sum() / amplifier.ceiling))


def _backoffs_db(amplifier: Amplifier, level: float, answer: Answer) -> tuple[float | None, float | None]:
    """At the input and at the output, if the amplifier saturates."""
    if not amplifier.saturates:
        return None, None
    return -float(db(level)), output_backoff_db(amplifier, level, answer.output)


def _powers_dbm(plan: Plan, drive: Drive) -> Floats:
    """The transmitters rise with the drive. A receiver's wanted level stays."""
    return np.where(plan.sending, drive.total_dbm + db(plan.share), plan.power_dbm)


def _limits(plan: Plan, drive: Drive, required_db: float | None) -> Floats:
    """The distortion that each carrier can bear, as a part of the total; NaN if it has no level."""
    ratio_db = USUAL_RATIO_DB if required_db is None else required_db
    return linear(_powers_dbm(plan, drive) - drive.total_dbm - ratio_db)


def _with_highest_drive(
    budget: Budget, margin_db: Floats, solver: DriveSolver, method_for: Callable[[Plan], Method]
) -> Budget:
    """Find the highest drive at which every carrier has a margin, and any lower ones at which one has not.

    A measured curve is searched as it stands, with `margin_db` at the budget's own drive. What its table
    leaves in doubt is estimated only at the drive that is found.
    """
    plan, required_db = budget.plan, budget.required_c_over_im_db
    start_db = float(db(budget.drive.level))
    slope = np.where(plan.sending, 2, 3)  # of the third order: the dB of margin that each dB of drive costs
    tried: dict[float, tuple[Floats, list[str]]] = {}  # the distortion and the warnings at each level

    def headroom_db(level_db: float) -> float:
        if level_db == start_db:
            return float(np.nanmin(margin_db / slope))
        drive = solver.at(level_db)
        if drive.total_dbm == -np.inf:  # no input gives such an output
            return -np.inf
        limit = _limits(plan, drive, required_db)
        distortion, doubts = tried[level_db] = against_limit(method_for(drive.plan), drive.level, plan, limit)
        found_db = float(np.fmin.reduce((db(limit) - db(distortion)) / slope, initial=np.inf))
        return 0 if doubts and 0 < found_db < DOUBTFUL_DB else found_db

    low_db, high_db = min(solver.range_db[0], start_db), max(solver.range_db[1], start_db)
    tries = [start_db]
    if budget.amplifier.saturates:
        tries += turning_points(budget.drive.plan, budget.amplifier, low_db, high_db)
    level_db, *failing_db = passing_edges(headroom_db, tries, low_db, high_db)
    if level_db == -np.inf or (level_db == np.inf and not failing_db):
        note = ALWAYS_MET if level_db > 0 else NEVER_MET
        return replace(budget, warnings=[*budget.warnings, note])

    highest = solver.at(min(level_db, high_db))
    there = validity.drive_warnings(budget.amplifier, highest.level)
    if tried:
        distortion, doubts = tried[min(tried, key=lambda tried_db: abs(tried_db - level_db))]
        there += doubts
        if table := TableDoubt.of(method_for(highest.plan)):
            doubt = table.at(highest.level, np.pad(distortion[None], ((0, 2), (0, 0))))
            there += table_warnings_near(_limits(plan, highest, required_db), plan, doubt)
    added: list[str] = [
        Notice("at_highest_drive", "at the highest drive, {warning}", warning=warning)
        for warning in there
        if warning not in budget.warnings
    ]
    return replace(
        budget,
        max_total_power_dbm=highest.total_dbm,
        failing_dbm=tuple(solver.at(edge_db).total_dbm for edge_db in failing_db),
        warnings=budget.warnings + added,
    )


def _compression_db(plan: Plan, amplifier: Amplifier, answer: Answer) -> Floats:
    compression_db = np.full(len(plan.share), np.nan)
    if amplifier.saturates:
        compression_db[plan.sending] = db(plan.share[plan.sending] / answer.output[plan.sending])
    return compression_db


def _third_order_of_tones(plan: Plan, answer: Answer, window_hz: int) -> Landings | None:
    """For the counts, which a plan has only if all its carriers are tones."""
    if plan.width_hz.any():
        return None
    if answer.tones is not None:
        return answer.tones
    f = plan.frequency_hz
    return landings(f[plan.sending], plan.share[plan.sending], f, window_hz, wide=answer.orders[-1] == 3)
