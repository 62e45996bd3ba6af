"""`imd3 place`."""

import os
import re
from argparse import ArgumentParser, Namespace
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from imd3lib.support.checks import whole
from imd3tools.cli import amplifier, options, output, plotting, reading
from imd3tools.cli.values import BAND, RANGE, typed
from imd3tools.link import sentences
from imd3tools.link.budget import Budget, link_budget
from imd3tools.model import units
from imd3tools.model.cubic import Cubic
from imd3tools.model.plan import Plan
from imd3tools.placement import Placement, place
from imd3tools.placement.carriers import MAX_CARRIERS, with_new
from imd3tools.placement.hits import THIRD
from imd3tools.placement.rules import MAX_SLOTS, even_slots
from imd3tools.products.finder import MAX_ORDER
from imd3tools.readers.plan import read_plan
from imd3tools.support.notices import POWER, Notice, Setting, kind_of
from imd3tools.views import tables

USAGE = "[PLAN] [--carriers K] [--slots M | --band START:STOP:STEP | --channels LIST] [options]"
EXAMPLE = """--carriers max --band 470MHz:494MHz:25kHz --min-spacing 350kHz --window 200kHz
--carriers max --band 470MHz:494MHz:25kHz --window 200kHz --order 5"""
NOMINAL_DBM = -30.0
NOMINAL_IIP3_DBM = 0.0
FACTS = "load packed_load gain_db proven proven_that method interrupted most_clean most_clean_proven"


def add_options(parser: ArgumentParser) -> None:
    parser.set_defaults(usage_error=parser.error)
    parser.add_argument(
        "plan", nargs="?", metavar="PLAN", help="a plan, whose carriers may have no frequency yet"
    )
    parser.add_argument(
        "--carriers",
        **typed(_count, "K"),
        help="this many equal carriers, or max for as many as can be clean; they add to any PLAN",
    )
    where = parser.add_argument_group(
        "where (with none of the first three: the fewest slots free of products)"
    )
    room = where.add_mutually_exclusive_group()
    room.add_argument("--slots", type=int, metavar="M", help="this many evenly spaced slots")
    room.add_argument("--band", **BAND, action="append", help="of the carriers' centres; repeatable")
    room.add_argument(
        "--channels",
        action="append",
        metavar="LIST",
        help="only these: a file, or frequencies and bands with commas between them; repeatable",
    )
    where.add_argument(
        "--block", **RANGE, action="append", default=[], help="keep out of this range; repeatable"
    )
    where.add_argument(
        "--min-spacing", metavar="SPACING", help="a frequency; in bare slots, a number of them"
    )
    where.add_argument(
        "--fix", action="append", default=[], metavar="CARRIER", help="do not move it; repeatable"
    )
    search = parser.add_argument_group("search (Ctrl-C gives the best so far)")
    search.add_argument(
        "--two-tone-first",
        action="store_true",
        help="minimise the worst two-tone load, to none if possible, and only then the whole loads",
    )
    search.add_argument(
        "--order",
        type=int,
        metavar="N",
        help=f"also keep harmonics, and two-transmitter products up to this order (2 to {MAX_ORDER}), off "
        "every window; it needs --band or --channels (default: third order alone)",
    )
    search.add_argument(
        "--effort", type=float, default=1, metavar="X", help="search this many times as long (1)"
    )
    options.add_seed(search)
    amplifier.add_options(parser, cubic=True, saturating=False, optional_for="C/IM in dB")
    options.add_levels(parser)
    options.add_answers(parser, plot=True)
    reading.add_options(parser, curves=False)


def run(args: Namespace) -> int:
    if args.plan is None and args.carriers is None:
        args.usage_error("give a PLAN, or --carriers, or both")
    plotting.check(args.plot)
    cubic = amplifier.cubic_from(args)
    min_spacing, min_spacing_hz = _spacing(args)
    carriers, add = _carriers(args)
    found = place(
        carriers,
        args.slots,
        channels_hz=_channels(args),
        blocked_hz=args.block,
        min_spacing=min_spacing,
        min_spacing_hz=min_spacing_hz,
        window_hz=args.window,
        add=add,
        power_dbm=args.power,
        total_power_dbm=args.total_power,
        two_tone_first=args.two_tone_first,
        order=args.order,
        effort=args.effort,
        seed=args.seed,
        progress=True,
    )
    before, after = (_budget(plan, cubic, args) for plan in (found.packed, found.plan))
    _print(found, before, after, cubic is not None, args)
    if args.plot:
        from imd3tools.views import placement_plots

        plotting.save(placement_plots.before_and_after(before, after, args.block), args.plot)
    return output.INTERRUPTED if found.interrupted else output.DONE


def _count(text: str) -> int | Literal["max"]:
    if text.lower() == "max":
        return "max"
    try:
        return int(text)
    except ValueError:
        raise ValueError(f"give a whole number or max, not {text!r}") from None


def _carriers(args: Namespace) -> tuple[Plan | int | Literal["max"], int | Literal["max"]]:
    """The carriers to place, and how many to add to them."""
    if isinstance(args.carriers, int):
        whole(args.carriers, "--carriers", 1, MAX_CARRIERS)
    if args.plan:
        plan = reading.plan_from(args, unplaced=True)
        fixed = {plan.find(name) for name in args.fix}
        carriers = [replace(c, fixed=True) if n in fixed else c for n, c in enumerate(plan.carriers)]
        return reading.with_victims(replace(plan, carriers=carriers), args), args.carriers or 0
    if args.fix:
        raise ValueError("--fix names a carrier of a PLAN, and none was given")
    if not args.victim:
        return args.carriers, 0
    if args.carriers == "max":
        return reading.with_victims(with_new([], 1, args.power), args), "max"
    return reading.with_victims(with_new([], args.carriers, args.power), args), 0


def _channels(args: Namespace) -> list[int] | None:
    channels = [frequency for band in args.band or () for frequency in even_slots(band)[0].tolist()]
    unit = units.known(args.frequency_unit, units.HERTZ) if args.frequency_unit else ""
    for text in args.channels or ():
        try:
            channels += _listed(text, "" if _is_file(text) else unit)
        except ValueError as error:
            if not _is_file(text):
                raise ValueError(f"--channels: {error}, and there is no file of that name") from None
            channels += _from_file(text, args)
    whole(len(set(channels)), "the number of slots in all", 0, MAX_SLOTS)
    return sorted(set(channels)) or None


def _is_file(text: str) -> bool:
    return text == "-" or os.path.isfile(os.path.expanduser(text))  # Path raises if a list is too long a name


def _lacks_unit(text: str) -> bool:
    found = units.parts(text)
    return found is not None and not found[1]


def _listed(text: str, unit: str) -> list[int]:
    """The frequencies and bands in a typed list. A bare number takes `unit`."""
    channels = []
    for item in text.split(","):
        item = ":".join(part + unit if _lacks_unit(part) else part for part in item.split(":"))
        if ":" in item:
            channels += even_slots(units.frequencies(item, 3))[0].tolist()
        else:
            channels.append(units.hertz(item))
    return channels


def _from_file(file: str, args: Namespace) -> list[int]:
    """The frequencies in a file. If there is a PLAN, the options that pick rows and columns are for that."""
    if args.plan:
        plan = read_plan(
            file, frequency_unit=args.frequency_unit, decimal=args.decimal, encoding=args.encoding
        )
    else:
        plan = reading.plan_from(Namespace(**vars(args) | {"plan": file}))
    output.warn(plan.warnings)
    return list(plan.frequency_hz.tolist())


def _spacing(args: Namespace) -> tuple[int, int]:
    """The minimum spacing in slots and in Hz. At most one of them is given."""
    try:
        if args.band or args.channels:
            return 1, units.hertz(args.min_spacing or "0")
        if not (args.min_spacing or "1").isdecimal():
            raise ValueError(f"without --band it is a whole number of slots, not {args.min_spacing!r}")
        return int(args.min_spacing or 1), 0
    except ValueError as error:
        raise ValueError(f"--min-spacing: {error}") from None


def _budget(plan: Plan, cubic: Cubic | None, args: Namespace) -> Budget:
    """The budget of a plan, with a nominal level and a nominal amplifier where none was given."""
    if not plan.has_levels:
        plan = Plan([c if c.receive_only else replace(c, power_dbm=NOMINAL_DBM) for c in plan.carriers])
    return link_budget(
        plan,
        cubic or Cubic(iip3_dbm=NOMINAL_IIP3_DBM),
        window_hz=args.window,
        levels_at=args.levels_at,
        total_power_dbm=args.total_power,
    )


def fallback_advice(found: Placement) -> list[str]:
    """Suggest --two-tone-first, where that could change the plan."""
    is_short = found.most_clean is not None and found.most_clean < len(found.placed)
    is_done_already = (found.order or 0) >= THIRD  # the hits of 2a − b then come before the loads
    if found.nominal or is_done_already or not is_short or not any(found.two_tone_products or ()):
        return []
    return ["Try --two-tone-first, which minimises the worst two-tone load before the whole loads."]


def _shows_levels(has_amplifier: bool, args: Namespace) -> bool:
    return bool(has_amplifier or args.format == "csv" or args.plot)


def _has_levels(found: Placement, args: Namespace) -> bool:
    return found.plan.has_levels or args.total_power is not None


def _warnings(found: Placement, after: Budget, has_amplifier: bool, args: Namespace) -> list[str]:
    """Those of the placement and of its budget, and one for each nominal value that is shown."""
    warnings = list(found.warnings)
    if _shows_levels(has_amplifier, args) and not _has_levels(found, args):
        template = "no level was given, so each carrier has a nominal {dbm:g} dBm; see {setting}"
        warnings.append(Notice("nominal_level", template, dbm=NOMINAL_DBM, setting=POWER))
    for medium, is_written in ("CSV", args.format == "csv"), ("plot", args.plot):
        if found.nominal and is_written:
            template = "slots have no frequencies, so those in the {medium} are nominal; see {setting}"
            band = Setting("band_hz", "--band")
            warnings.append(Notice("nominal_frequencies", template, medium=medium, setting=band))
    if has_amplifier:
        warnings += [w for w in after.warnings if kind_of(w) != "spans_an_octave"]  # second order is listed
    elif args.plot:
        template = "no amplifier was given, so the plot is for a nominal IIP3 of {dbm:g} dBm; see {setting}"
        iip3 = Setting("iip3_dbm", "--iip3")
        warnings.append(Notice("nominal_amplifier", template, dbm=NOMINAL_IIP3_DBM, setting=iip3))
    return warnings


def _warn_of_unused_options(found: Placement, has_amplifier: bool, args: Namespace) -> None:
    if not (args.plan or any(map(_is_file, args.channels or ()))):
        options.not_applied(args, "no file was read", *reading.PLAN_OPTIONS, *reading.FILE_OPTIONS)
        if not any(map(_lacks_unit, re.split("[,:]", ",".join(args.channels or ())))):
            options.not_applied(args, "no frequency lacks a unit", "--frequency-unit")
    if args.total_power is not None and not args.plan:
        options.not_applied(args, "--total-power sets the levels", "--power")
    if not _shows_levels(has_amplifier, args):
        options.not_applied(args, "no amplifier was given", "--levels-at")
        if not _has_levels(found, args):
            options.not_applied(args, "no level is shown", "--result-unit")


def _print(found: Placement, before: Budget, after: Budget, has_amplifier: bool, args: Namespace) -> None:
    records = tables.plan_records(found.plan) | {"slot": found.slots}
    facts: dict[str, Any] = {key: getattr(found, key) for key in FACTS.split()}
    verdict = found.verdict
    if has_amplifier or args.total_power is not None or args.format == "csv":
        records["power_dbm"] = tables.finite(after.power_dbm)
    if has_amplifier:
        records["c_over_im_db"] = tables.finite(after.c_over_im_db)
        facts["c_over_im_db"] = float(np.nanmin(after.c_over_im_db))
        facts["packed_c_over_im_db"] = float(np.nanmin(before.c_over_im_db))
        facts["levels_at"] = args.levels_at
        verdict = [*sentences.amplifier_and_levels(after), *verdict]
        if after.worst is not None:
            verdict.append(sentences.worst_carrier(after))
    if not args.two_tone_first:
        verdict += fallback_advice(found)

    _warn_of_unused_options(found, has_amplifier, args)
    output.warn(_warnings(found, after, has_amplifier, args))
    if args.format == "csv":
        output.remark(verdict)
        output.print_csv(records, levels_at=args.levels_at)
        return
    if found.nominal:
        del records["frequency_hz"]
    if args.format == "json" or found.load:
        records |= {key: values for key, values in found.columns.items() if key.endswith("_products")}
    if args.format == "json":
        carriers = output.rows(records | {"load": found.loads})
        facts["other_orders"] = [order._asdict() for order in found.other_orders]
        if found.order:
            facts["order"] = found.order
            facts["searched_orders"] = [order._asdict() for order in found.searched_orders]
        output.print_json({"slots": found.slots, **facts, "carriers": carriers})
    else:
        output.print_table(records, after.worst if has_amplifier else None)
        output.say(verdict)
