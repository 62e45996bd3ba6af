"""Options that several commands share. Each has one name and one meaning wherever it appears."""

from argparse import ArgumentError, ArgumentParser, Namespace, _ArgumentGroup
from collections.abc import Sequence
from pathlib import Path

from imd3tools.cli import output
from imd3tools.cli.values import DB, DBM, FREQUENCY, OHMS, RESULT_UNIT
from imd3tools.model.amplifier import PLANES
from imd3tools.model.units import CABLE_OHMS, Scale
from imd3tools.support.notices import Notice


def times_given(args: Namespace, *options: str) -> int:
    return sum(word.partition("=")[0] in options for word in args.words)


def not_applied(args: Namespace, reason: str, *options: str) -> None:
    """Warn of each of these options that the user gave."""
    output.warn(
        Notice("not_applied", "{option} was not applied: {reason}", option=option, reason=reason)
        for option in options
        if times_given(args, option)
    )


def add_levels(parser: ArgumentParser, *, backoff: bool = False) -> None:
    add = parser.add_argument_group("levels (in dBm, or with a unit: 10mW, 30dBmV)").add_argument
    add("--power", **DBM, help="the level of each carrier, unless a file gives it one")
    add("--total-power", **DBM, help="or their total, shared in proportion to any levels in a file")
    if backoff:
        add("--backoff", **DB, help="or how far their total is below the input that saturates")
        add("--output-backoff", **DB, help="or how far their total output is below one saturated carrier's")
    add("--levels-at", choices=PLANES, default="input", help="the side of the amplifier (default: input)")


def add_answers(parser: ArgumentParser, *, plot: bool, victims: bool = True) -> _ArgumentGroup:
    """Add the options for the receivers and the output. Gives the group of the output."""
    add = parser.add_argument_group("receivers").add_argument
    add("--window", **FREQUENCY, default=0, help="each tone's receive bandwidth, such as 25kHz (default: 0)")
    if victims:
        add("--victim", **FREQUENCY, action="append", default=[], help="a receive-only frequency; repeatable")
    group = parser.add_argument_group("output")
    group.add_argument("--format", choices=["table", "csv", "json"], default="table", help="(default: table)")
    group.add_argument("--result-unit", **RESULT_UNIT, help="show levels in dBW, dBmV or dBuV instead of dBm")
    if plot:
        group.add_argument("--plot", type=Path, metavar="FILE", help="also draw it, as .png, .svg or .pdf")
    return group


def scale_in(words: Sequence[str]) -> Scale:
    """What --result-unit and --impedance say. Read first, since a level in dBmV needs the impedance."""
    parser = ArgumentParser(add_help=False, allow_abbrev=False, exit_on_error=False)
    parser.add_argument("--result-unit", **RESULT_UNIT, default="dBm")
    parser.add_argument("--impedance", **OHMS, default=CABLE_OHMS)
    try:
        args, _ = parser.parse_known_args(words)
    except ArgumentError:  # the command's own parser meets the same slip, and reports it
        return Scale()
    return Scale(args.result_unit, args.impedance)


def add_seed(group: _ArgumentGroup) -> None:
    group.add_argument("--seed", type=int, default=0, metavar="N", help="for the random numbers (default: 0)")
