"""Warnings for a result that is near or beyond the limits of its model."""

from dataclasses import replace
from itertools import compress

import numpy as np

from imd3lib.support.checks import Floats
from imd3lib.support.decibels import db, linear
from imd3tools.link.carrier_levels import CarrierLevels
from imd3tools.link.choice import MethodOptions
from imd3tools.link.methods.tones.third_order import Landings, landings, step_of
from imd3tools.model.amplifier import Amplifier
from imd3tools.model.plan import Plan
from imd3tools.model.units import Level, unit_question
from imd3tools.support.notices import WINDOW, Names, Notice, Setting

NEAR_INTERCEPT_DB = 15  # here a cubic compresses many carriers by over 0.5 dB
SUSPECT_WINDOW_HZ = 1000  # a fraction of a hertz below this was probably meant in kHz or MHz
# "Just outside" a window is within a tenth more of it, or within 1% of the closest spacing, up to 50 kHz.
WIDER_WINDOW, NEAR_SPACINGS, NEAR_HZ = 1.1, 0.01, 50_000
NOTABLE_DB = 1
DENSE = 100  # so many products and grid points in every window make a smooth spectrum


def input_warnings(plan: Plan, amplifier: Amplifier, levels_at: str | None) -> list[str]:
    """Warnings about the input, which apply to every analysis."""
    found = [*plan.warnings, *amplifier.notes]
    if plan.suggests_output and levels_at == "input":
        template = "the file speaks of output levels, but they were taken at the input ({setting})"
        found.append(Notice("suggests_output", template, setting=Setting("levels_at", "--levels-at")))
    if levels_at and amplifier.needs_gain(levels_at):
        template = "no gain was given ({setting}), so 0 dB was used to refer the amplifier to the {plane}"
        found.append(Notice("no_gain", template, setting=Setting("gain_db", "--gain"), plane=levels_at))
    return found


def plan_warnings(plan: Plan, amplifier: Amplifier, levels_at: str | None, window_hz: float) -> list[str]:
    found = input_warnings(plan, amplifier, levels_at)
    low, high = plan.edges_hz
    if high + window_hz / 2 >= 2 * low and 2 not in amplifier.intercepts_dbm("input"):
        found.append(_octave_warning(amplifier))
    if window_hz % 1 and window_hz < SUSPECT_WINDOW_HZ:
        template = "the window of {window_hz:g} Hz was rounded to {window_hz:.0f} Hz: {question}"
        question = unit_question(window_hz, "kHz")
        found.append(Notice("window_rounded", template, window_hz=window_hz, question=question))
    if plan.width_hz[plan.sending].any() and not plan.width_hz.all() and not window_hz:
        template = "with a window of 0 ({setting}), a tone's receiver passes none of the spread distortion"
        found.append(Notice("no_window", template, setting=WINDOW))
    return found + _overlap_warnings(plan)


def _octave_warning(amplifier: Amplifier) -> Notice:
    if amplifier.saturates:
        return Notice(
            "spans_an_octave",
            "the plan spans an octave or more: with this amplifier model, harmonics, sum products and "
            "second order are not modelled",
        )
    return Notice(
        "spans_an_octave",
        "the plan spans an octave or more: sum, third-harmonic and folded products are included, but "
        "second order is not without a second-order intercept point ({setting})",
        setting=Setting("iip2_dbm", "--iip2"),
    )


def unused_warnings(plan: Plan, window_hz: int, options: MethodOptions, is_simulated: bool) -> list[str]:
    """The arguments that were given, and that have no effect on this plan."""
    found: list[str] = []
    if window_hz and plan.width_hz.all():
        template = "the window ({setting}) has no effect: every carrier has a filter of its own width"
        found.append(Notice("window_unused", template, setting=WINDOW))
    for name, setting, is_given in (
        ("seed", Setting("seed", "--seed"), options.seed),
        ("accuracy", Setting("accuracy_db", "--accuracy"), options.accuracy_db != MethodOptions.accuracy_db),
    ):
        if is_given and not is_simulated:
            template = "the {name} ({setting}) has no effect: no figure was simulated"
            found.append(Notice("not_simulated", template, name=name, setting=setting))
    return found


def wanted_level_warnings(budget: CarrierLevels) -> list[str]:
    """Whether a ratio that was given could not be applied to a receiver on which something lands."""
    lacking = Names(compress(budget.plan.labels, np.isnan(budget.power_dbm) & (budget.im_dbm > -np.inf)))
    ratios = (
        ("required C/IM", Setting("required_c_over_im_db", "--required"), budget.required_c_over_im_db),
        ("C/N", Setting("c_over_n_db", "--cn"), budget.c_over_n_db),
    )
    template = (
        "the {ratio} ({setting}) was not applied to {carriers}, for lack of a wanted level: "
        "give each receiver a row of its own in the plan, with the role rx and its wanted signal as the level"
    )
    return [
        Notice("no_wanted_level", template, ratio=ratio, setting=setting, carriers=lacking)
        for ratio, setting, value in ratios
        if lacking and value is not None
    ]


def _overlap_warnings(plan: Plan) -> list[str]:
    transmitters = np.flatnonzero(plan.sending)
    rising = transmitters[np.argsort(plan.frequency_hz[transmitters])]
    width = plan.width_hz[rising]
    overlaps = np.diff(plan.frequency_hz[rising]) + 1 < (width[1:] + width[:-1]) / 2
    if not overlaps.any():
        return []
    a, b = (plan.carriers[n].name for n in rising[overlaps.argmax() :][:2])
    template = "{lower!r} and {upper!r} overlap; what they do to each other directly is not counted"
    return [Notice("overlap", template, lower=a, upper=b)]


def drive_warnings(amplifier: Amplifier, level: float) -> list[str]:
    """Whether the drive is too near a cubic's intercept point, or below a table's first row."""
    if level < amplifier.known.lowest:
        template = (
            "the drive is {gap_db:.1f} dB below the first row of the curve's table, so the distortion is "
            "extrapolated, and may be far out"
        )
        return [Notice("below_table", template, gap_db=float(db(amplifier.known.lowest / level)))]
    gap_db = -float(db(level))
    if amplifier.saturates or gap_db >= NEAR_INTERCEPT_DB:
        return []
    template = (
        "the total power is {gap_db:.1f} dB {side} the intercept point; nearer than {limit_db} dB below it, "
        "a cubic model is unreliable"
    )
    side = "below" if gap_db > 0 else "above"
    return [Notice("near_intercept", template, gap_db=abs(gap_db), side=side, limit_db=NEAR_INTERCEPT_DB)]


def near_miss_warnings(budget: CarrierLevels, tones: Landings | None) -> list[str]:
    """Whether the third-order products just outside the window would change the verdict."""
    plan = budget.drive.plan
    is_source = plan.sending & (plan.width_hz == 0)
    is_victim = plan.width_hz == 0
    f = plan.frequency_hz[is_source]
    if len(f) < 2:
        return []
    near_hz = min(NEAR_SPACINGS * np.diff(np.sort(f)).min(), NEAR_HZ)
    wider_hz = int(max(WIDER_WINDOW * budget.window_hz, 2 * near_hz))
    if _changes_little(budget, wider_hz):
        return []
    is_wide = not budget.amplifier.saturates

    def received(window_hz: int) -> Floats:
        return landings(f, plan.share[is_source], plan.frequency_hz[is_victim], window_hz, is_wide).power

    inside = received(budget.window_hz) if tones is None else tones.power
    wider = received(wider_hz)
    outside = np.zeros(len(is_victim))
    outside[is_victim] = np.where(wider > inside * (1 + 1e-6), wider - inside, 0)
    if not outside.any():
        return []
    im_dbm = db(linear(budget.im_dbm) + outside * linear(budget.third_order_db))
    if change := _changed_verdict(budget, replace(budget, im_dbm=im_dbm)):
        template = (
            "products lie just outside the window ({setting}): with one of {wider_khz:.15g} kHz, {change}"
        )
        return [Notice("near_miss", template, setting=WINDOW, wider_khz=wider_hz / 1000, change=change)]
    return []


def _changes_little(budget: CarrierLevels, wider_hz: int) -> bool:
    """Whether the wider window can be seen to change little, without summing its products."""
    plan = budget.plan
    window_hz = budget.window_hz
    step_hz = step_of(plan.frequency_hz[plan.width_hz == 0])
    low, high = plan.edges_hz
    if wider_hz // 2 // step_hz == window_hz // 2 // step_hz and high < 2 * low:
        return True  # it holds no further point of the grid
    if not budget.counts:
        return False
    if (budget.nearest_product_hz > wider_hz / 2).all():
        return True
    is_dense = budget.counts["triple"].min() >= DENSE and DENSE * step_hz <= window_hz
    return bool(is_dense and wider_hz <= WIDER_WINDOW * window_hz)


def _changed_verdict(before: CarrierLevels, after: CarrierLevels) -> Notice | None:
    """How `after` is notably worse than `before`, if it is."""
    labels = before.plan.labels
    n = after.worst
    if n is not None and np.isfinite(after.c_over_im_db[n]):
        is_much_worse = after.c_over_im_db[n] < np.nanmin(before.c_over_im_db) - NOTABLE_DB
        now_fails = after.margin_db[n] < 0 and not (before.margin_db < 0).any()
        if is_much_worse or now_fails:
            template = "the worst C/IM would be {c_over_im_db:.2f} dB, on {carrier!r}"
            return Notice("worse_ratio", template, c_over_im_db=after.c_over_im_db[n], carrier=labels[n])
    n = after.worst_receiver
    if n is not None and after.im_dbm[n] > before.im_dbm[~before.plan.sending].max() + NOTABLE_DB:
        template = "{im_dbm} would land on {carrier!r}"
        return Notice("worse_level", template, im_dbm=Level(after.im_dbm[n]), carrier=labels[n])
    return None
