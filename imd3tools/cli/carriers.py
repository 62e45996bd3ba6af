"""The carriers that a command is asked about: a file, typed frequencies and bands, or `--carriers N`."""

import re
from argparse import ArgumentParser, Namespace, _ArgumentGroup
from functools import partial
from pathlib import Path
from typing import Any

from imd3lib.support.checks import whole
from imd3tools.cli import options, output, reading
from imd3tools.cli.values import FRACTION
from imd3tools.link.backoff import NOISE
from imd3tools.model import units
from imd3tools.model.carrier import MODULATIONS
from imd3tools.model.plan import MAX_CARRIERS, Plan
from imd3tools.products.finder import plan_of
from imd3tools.support.notices import Notice

SOURCES: dict[str, Any] = {
    "metavar": "PLAN",
    "help": "a file of carriers; or type tones and flat bands instead, such as 470.1MHz 777MHz:787MHz",
}
LIKE_A_FREQUENCY = re.compile(r".*hz|[+.,]?\d(?!.*\.[a-z]).*", re.IGNORECASE)  # but not 2024.csv


def add_options(parser: ArgumentParser, *, required: bool) -> None:
    group = parser.add_argument_group("carriers")
    either = group.add_mutually_exclusive_group(required=required)
    either.add_argument("sources", nargs="*", default=[], **SOURCES)
    either.add_argument(
        "--carriers",
        type=int,
        metavar="N",
        help="or N equal tones, evenly spaced; if modulated, edge to edge",
    )
    add_modulation(group, "--carriers or typed bands")


def add_modulation(group: _ArgumentGroup, subject: str) -> None:
    names = [name for name in MODULATIONS if name != "cw"]
    group.add_argument(
        "--modulation",
        type=str.lower,
        choices=names,
        metavar="NAME",
        help=f"of {subject}: {', '.join(names)}",
    )
    group.add_argument("--roll-off", **FRACTION, help="of their root-raised-cosine pulse, such as 0.35")


def plan_from(args: Namespace) -> Plan:
    """The plan, with any `--victim`; flat noise if no carriers were given. Sets `args.plan` to any file."""
    words: list[str] = args.sources
    is_file = len(words) == 1 and (Path(words[0]).is_file() or not LIKE_A_FREQUENCY.fullmatch(words[0]))
    args.plan = words[0] if is_file else None
    power_dbm = vars(args).get("power")
    shape = _shape(args)
    if is_file:
        if args.plan.lower().endswith("hz"):
            template = "{file} is the name of a file here, so that file is read"
            output.warn([Notice("file_like_a_frequency", template, file=args.plan)])
        plan = reading.plan_from(args)
    elif words:
        plan = plan_of([_with_unit(word, args) for word in words], power_dbm, **shape)
    else:
        plan = NOISE if args.carriers is None else _evenly_spaced(args, power_dbm, shape)
    if not is_file and "power" in args and (scale := units.current_scale()).unit in units.VOLTAGES:
        output.preface(f"Results in {scale.unit} are across {scale.ohms:g} Ω.")
    plan = reading.with_victims(plan, args) if "victim" in args else plan
    _warn_of_idle_options(plan, args)
    return plan


def _shape(args: Namespace) -> dict[str, Any]:
    """The modulation and the roll-off of the carriers that take them, as a `Carrier`'s arguments."""
    if not vars(args).get("carriers") and (args.plan or not any(":" in word for word in args.sources)):
        reason = "a file gives its carriers' own" if args.plan else "no band was typed"
        options.not_applied(args, reason, "--modulation", "--roll-off")
        return {}
    if args.roll_off is None and args.modulation not in (None, "ofdm"):
        raise ValueError(f"--modulation {args.modulation} needs --roll-off, such as 0.35")
    if args.roll_off is not None and args.modulation is None:
        raise ValueError("--roll-off needs --modulation, such as qpsk")
    return {"modulation": args.modulation, "rolloff": args.roll_off}


def _with_unit(word: str, args: Namespace) -> str:
    """A frequency or a band, in which a bare number takes `--frequency-unit`."""
    ends = word.split(":")
    if not all(map(units.parts, ends)):
        problem = "there is no such file" if len(args.sources) == 1 else "a file must be given alone"
        raise ValueError(
            f"{word!r} is not a frequency or a band, such as 470.1MHz or 777MHz:787MHz, and {problem}"
        )
    return ":".join(end if units.quantity(end)[1] else end + (args.frequency_unit or "") for end in ends)


def _evenly_spaced(args: Namespace, power_dbm: float | None, shape: dict[str, Any]) -> Plan:
    """Equal carriers at nominal frequencies. Only 0 is a window that does not depend on their spacing."""
    if vars(args).get("victim"):
        raise ValueError("--carriers gives no frequencies for a --victim to lie among: type them instead")
    options.not_applied(args, "--carriers gives no frequencies", "--window", "--iip2", "--oip2")
    args.window, args.iip2, args.oip2 = 0, None, None
    N = whole(args.carriers, "--carriers", 1, MAX_CARRIERS)
    one, several = "one tone", "equal, evenly spaced tones"
    if args.modulation:
        name, pulse = args.modulation.upper(), f"with a roll-off of {args.roll_off or 0:g}"
        one, several = f"one of {name}, {pulse}", f"equal {name} carriers edge to edge, {pulse}"
    output.preface(f"Carriers: {N:,} {several}." if N > 1 else f"Carrier: {one}.")
    return Plan.equal(N, power_dbm, **shape)


def _warn_of_idle_options(plan: Plan, args: Namespace) -> None:
    warn = partial(options.not_applied, args)
    sets_proportions = args.plan and (args.replace_levels or len(set(plan.power_dbm[plan.sending])) > 1)
    if options.times_given(args, "--total-power", "--backoff") and not sets_proportions:
        warn("--total-power or --backoff sets the levels", "--power")
    if options.times_given(args, "--output-backoff") and not sets_proportions:
        warn("--output-backoff sets the levels", "--power")
    has_curve = vars(args).get("curve")  # not every command takes one
    if not has_curve:
        warn("there is no --curve", "--curve-sheet")
    if args.plan:
        return
    warn("no plan was read from a file", *reading.PLAN_OPTIONS)
    if all("hz" in end.lower() for word in args.sources for end in word.split(":")):
        warn("no frequency lacks a unit", "--frequency-unit")
    if not has_curve:
        warn("no file was read", *reading.FILE_OPTIONS)
        if not any(unit.lower() in word.lower() for unit in units.VOLTAGES for word in args.words):
            warn("no level is in dBmV or dBuV", "--impedance")
    elif args.curve_sheet:
        warn("no plan was read from a file", "--sheet")
