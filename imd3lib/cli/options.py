"""The command line's grammar. An option has one name and one meaning in every command that takes it."""

import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace, RawDescriptionHelpFormatter
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from imd3lib import units


def _typed(convert: Callable[[str], object], metavar: str) -> dict[str, Any]:
    def checked(text: str) -> object:
        try:
            return convert(text)
        except ValueError as error:
            raise ArgumentTypeError(str(error)) from None

    return {"type": checked, "metavar": metavar}


def _numbers(text: str, mark: str, count: int) -> list[float]:
    if len(typed := text.split(mark)) != count:
        raise ValueError(f"give {count} numbers with {mark!r} between them, not {text!r}")
    return [units.level(part, "dB") for part in typed]


DBM, DB = _typed(units.level, "DBM"), _typed(partial(units.level, plain="dB"), "DB")
FREQUENCY = _typed(units.hertz, "FREQ")


def parse(argv: Sequence[str]) -> Namespace:
    parser = ArgumentParser(prog="imd3", description="Intermodulation of carriers that share an amplifier.")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")

    def command(name: str, summary: str, example: str) -> ArgumentParser:
        return commands.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            epilog=f"example:\n  imd3 {name} {example}",
            formatter_class=RawDescriptionHelpFormatter,
            allow_abbrev=False,
        )

    _budget(
        command("budget", "give each carrier's intermodulation and C/IM", "plan.csv --iip3 10 --window 25kHz")
    )
    _backoff(
        command(
            "backoff",
            "give C/IM and NPR against back-off, and the best back-off",
            "plan.csv --saleh --saturated-cn 25",
        )
    )
    _place(
        command(
            "place",
            "find the frequencies on which the worst carrier suffers least",
            "--carriers 8 --slots 16",
        )
    )
    report = command(
        "report", "build the report as HTML and PDF, with its figures", "--out my-report --params my.toml"
    )
    report.add_argument("--out", type=Path, required=True, metavar="DIR", help="the folder to build in")
    report.add_argument(
        "--params", type=Path, metavar="FILE", help="a TOML file with a table for each notebook"
    )
    report.add_argument("--notebooks", type=Path, metavar="DIR", help="use your copies from 'imd3 notebooks'")
    notebooks = command(
        "notebooks", "copy out editable notebooks and examples, overwriting nothing", "my-notebooks"
    )
    notebooks.add_argument("folder", type=Path, metavar="DIR", help="the folder to copy them into")

    words: list[str] = []
    for word in argv:  # argparse would take a value such as -20dBm for an option
        if words and re.fullmatch("--[a-z0-9-]+", words[-1]) and re.match(r"-\.?\d", word):
            words[-1] += f"={word}"
        else:
            words.append(word)
    return parser.parse_args(words)


def _budget(parser: ArgumentParser) -> None:
    parser.add_argument("plan", metavar="PLAN", help="a carrier plan: CSV, TSV, space-separated or xlsx")
    _amplifier(parser, cubic=True, saturating=True)
    _levels(parser).add_argument("--backoff", **DB, help="or set the total this far below input saturation")
    ask = _answers(parser, plot=True)
    ask.add_argument("--cn", **DB, help="each carrier's C/N, for C/(N+IM)")
    ask.add_argument("--required", **DB, help="a required C/IM, for the margin and the highest drive")
    ask.add_argument(
        "--explain", metavar="CARRIER", help="list the strongest products on this name or frequency"
    )
    ask.add_argument("--top", type=int, default=5, metavar="N", help="how many products to list (5)")
    group = parser.add_argument_group("simulation")
    group.add_argument("--simulate", action="store_true", help="measure a waveform instead of predicting")
    group.add_argument("--accuracy", **DB, default=0.1, help="the 95%% interval to reach (0.1)")
    group.add_argument("--seed", type=int, default=0, metavar="N", help="for the random numbers (0)")
    _reading(parser)


def _backoff(parser: ArgumentParser) -> None:
    parser.add_argument("plan", nargs="?", metavar="PLAN", help="a carrier plan; without one, flat noise")
    _amplifier(parser, cubic=False, saturating=True)
    ask = _answers(parser, plot=True, victims=False)
    ask.add_argument(
        "--saturated-cn", **DB, help="each carrier's C/N at 0 dB output back-off, for the optimum"
    )
    span = _typed(partial(_numbers, mark=":", count=3), "START:STOP:STEP")
    ask.add_argument("--range", **span, default=[0, 20, 1], help="the input back-offs in dB (0:20:1)")
    _reading(parser)


def _place(parser: ArgumentParser) -> None:
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument(
        "plan", nargs="?", metavar="PLAN", help="a plan, whose carriers may have no frequency yet"
    )
    what.add_argument("--carriers", type=int, metavar="K", help="or this many equal carriers")
    where = parser.add_argument_group("where (with no --slots or --band: the fewest slots free of products)")
    room = where.add_mutually_exclusive_group()
    room.add_argument("--slots", type=int, metavar="M", help="this many evenly spaced slots")
    band, block = (
        _typed(partial(units.frequencies, count=n), form)
        for n, form in ((3, "START:STOP:STEP"), (2, "LOW:HIGH"))
    )
    room.add_argument("--band", **band, help="a real band, such as 470MHz:478MHz:25kHz")
    where.add_argument(
        "--block", **block, action="append", default=[], help="keep out of this range; repeatable"
    )
    where.add_argument(
        "--min-spacing", metavar="SPACING", help="a frequency with --band, else a number of slots"
    )
    where.add_argument(
        "--fix", action="append", default=[], metavar="CARRIER", help="keep this one put; repeatable"
    )
    search = parser.add_argument_group("search (Ctrl-C gives the best so far)")
    search.add_argument(
        "--effort", type=float, default=1, metavar="X", help="search this many times as long (1)"
    )
    search.add_argument("--seed", type=int, default=0, metavar="N", help="for the random numbers (0)")
    _amplifier(parser, cubic=True, saturating=False)
    _levels(parser)
    _answers(parser, plot=False)
    _reading(parser)


def _amplifier(parser: ArgumentParser, *, cubic: bool, saturating: bool) -> None:
    group = parser.add_argument_group("amplifier" if saturating else "amplifier (optional, for C/IM in dB)")
    model = group.add_mutually_exclusive_group(required=saturating)
    if cubic:
        model.add_argument("--iip3", **DBM, help="the input intercept point")
        model.add_argument("--oip3", **DBM, help="the output intercept point")
        chain = _typed(units.stage, "GAIN,OIP3")
        model.add_argument(
            "--stage", **chain, action="append", help="a stage of a chain, such as -3,inf; repeat it"
        )
    if saturating:
        four = _typed(partial(_numbers, mark=",", count=4), "AA,BA,AP,BP")
        model.add_argument(
            "--saleh", **four, nargs="?", const=[], help="Saleh's model; by default, of his tube"
        )
        model.add_argument("--rapp", type=float, metavar="P", help="Rapp's model, of smoothness P")
        model.add_argument("--curve", metavar="FILE", help="a measured AM/AM and AM/PM table")
    if cubic:
        group.add_argument("--gain", **DB, help="the small-signal gain")
    if cubic and saturating:
        group.add_argument("--saturation", **DBM, help="the input level that saturates --saleh or --rapp")


def _levels(parser: ArgumentParser) -> Any:
    group = parser.add_argument_group("levels (in dBm, or with a unit: 10mW)")
    group.add_argument(
        "--levels-at", choices=["input", "output"], default="input", help="of the amplifier (input)"
    )
    group.add_argument("--power", **DBM, help="the level of each carrier that has none")
    group.add_argument("--total-power", **DBM, help="share this out, in proportion to any levels")
    return group


def _answers(parser: ArgumentParser, *, plot: bool, victims: bool = True) -> Any:
    group = parser.add_argument_group("answers")
    group.add_argument(
        "--window", **FREQUENCY, default=0, help="the width of a tone's receiver, such as 25kHz (0)"
    )
    if victims:
        group.add_argument(
            "--victim", **FREQUENCY, action="append", default=[], help="a receive-only frequency; repeatable"
        )
    group.add_argument("--format", choices=["table", "csv", "json"], default="table", help="(table)")
    if plot:
        group.add_argument("--plot", type=Path, metavar="FILE", help="also draw it, as .png, .svg or .pdf")
    return group


def _reading(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("reading files")
    group.add_argument(
        "--frequency-unit", metavar="UNIT", help="where the file has none: Hz, kHz, MHz or GHz"
    )
    group.add_argument("--power-unit", metavar="UNIT", help="where the file has none: dBm, dBW, W, mW or uW")
    group.add_argument(
        "--decimal", choices=["point", "comma"], help="the decimal mark, where that is in doubt"
    )
    group.add_argument("--encoding", metavar="NAME", help="of text that is not Unicode or Windows-1252")
    group.add_argument("--sheet", metavar="NAME", help="the sheet of the plan's workbook")
    group.add_argument("--zone", metavar="NAME", help="one RF zone of a Wireless Workbench report")
