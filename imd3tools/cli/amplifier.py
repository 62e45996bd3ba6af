"""The options that describe an amplifier, and the amplifier that they give."""

import re
from argparse import ArgumentParser, Namespace
from dataclasses import replace

from imd3tools.cli import options, reading, values
from imd3tools.cli.values import DB, DBM
from imd3tools.model import units
from imd3tools.model.amplifier import Amplifier, Rapp, Saleh, Saturating
from imd3tools.model.cubic import Cubic, cascade

THIRD_ORDER = "iip3", "oip3", "stage", "ip1db", "op1db", "im3", "ctb"
SATURATING = "saleh", "rapp", "curve"
STAGE = values.typed(units.stage, "GAIN,OIP3")
SALEH = values.numbers("AA,BA,AP,BP", ",")


def add_options(parser: ArgumentParser, *, cubic: bool, saturating: bool, optional_for: str = "") -> None:
    """An amplifier must be given, unless it is only `optional_for` something."""
    title = f"amplifier (optional, for {optional_for})" if optional_for else "amplifier (give one model)"
    group = parser.add_argument_group(title)
    model = group.add_mutually_exclusive_group(required=not optional_for)
    add = model.add_argument
    if cubic:
        add("--iip3", **DBM, help="the third-order intercept point at the input")
        add("--oip3", **DBM, help="or at the output")
        add(
            "--stage",
            **STAGE,
            action="append",
            help="a stage of a chain, such as 20,30 or -3,inf; repeatable",
        )
        add("--ip1db", **DBM, help="the 1 dB compression point at the input, for an estimate")
        add("--op1db", **DBM, help="or at the output")
        rating = values.typed(_rating, "DBC,DBM")
        add("--im3", **rating, help="a two-tone test: the products, and each tone's level, such as -153,43")
        load = values.typed(_load_rating, "DBC,LEVEL,N")
        add(
            "--ctb",
            **load,
            help="the composite triple beat with N tones of this level, such as -62,44dBmV,60",
        )
    if saturating:
        add("--saleh", **SALEH, nargs="?", const=[], help="a travelling-wave tube; by default, Saleh's own")
        add("--rapp", type=float, metavar="P", help="a solid-state amplifier of smoothness P, such as 2")
        add("--curve", metavar="FILE", help="a measured power sweep (AM/AM and AM/PM)")
    if cubic:
        group.add_argument("--gain", **DB, help="the small-signal gain")
    if cubic and saturating:
        group.add_argument("--iip2", **DBM, help="add the second order, by its intercept point at the input")
        group.add_argument("--oip2", **DBM, help="or at the output")
        group.add_argument("--saturation", **DBM, help="the input level that saturates --saleh or --rapp")


def any_from(args: Namespace) -> Amplifier | None:
    """The amplifier of whichever kind was given, if any was."""
    return saturating_from(args) if _given(args, *SATURATING) else cubic_from(args)


def cubic_from(args: Namespace) -> Cubic | None:
    """The amplifier that a data sheet's figures describe, if they were given."""
    if not _given(args, *THIRD_ORDER):
        if stray := _given(args, "iip2", "oip2", "saturation"):
            raise ValueError(f"--{stray[0]} needs an amplifier to go with it, such as --iip3")
        options.not_applied(args, "no amplifier was given", "--gain")
        return None
    if _given(args, "saturation"):
        raise ValueError("--saturation goes with --saleh or --rapp, not with an intercept point")
    if len(_given(args, "iip2", "oip2")) > 1:
        raise ValueError("give --iip2 or --oip2, not both")
    return replace(_third_order(args), iip2_dbm=vars(args).get("iip2"), oip2_dbm=vars(args).get("oip2"))


def saturating_from(args: Namespace) -> Saturating:
    """The amplifier that `--saleh`, `--rapp` or `--curve` describes."""
    if second := _given(args, "iip2", "oip2"):
        raise ValueError(f"--{second[0]} goes with a third-order intercept, not with a saturating model")
    saturation_dbm = getattr(args, "saturation", None)
    gain_db = getattr(args, "gain", None)
    if saturation_dbm is None and not args.curve:
        options.not_applied(args, "output levels also need --saturation", "--gain")
    if args.saleh is not None:
        return Saleh(*args.saleh, saturation_dbm=saturation_dbm, gain_db=gain_db)
    if args.rapp is not None:
        return Rapp(args.rapp, saturation_dbm=saturation_dbm, gain_db=gain_db)
    if saturation_dbm is not None or gain_db is not None:
        raise ValueError("a curve's saturation and gain come from its rows: drop --saturation and --gain")
    return reading.curve_from(args)


def _third_order(args: Namespace) -> Cubic:
    if args.stage:
        if args.gain is not None:
            raise ValueError("a chain's gain comes from its stages: drop --gain")
        return cascade(args.stage)
    if args.ip1db is not None:
        return Cubic.from_compression(args.ip1db, at="input", gain_db=args.gain)
    if args.op1db is not None:
        return Cubic.from_compression(args.op1db, at="output", gain_db=args.gain)
    if args.im3 is not None:
        return Cubic.from_two_tones(*args.im3, at=args.levels_at, gain_db=args.gain)
    if args.ctb is not None:
        return Cubic.from_triple_beat(*args.ctb, at=args.levels_at, gain_db=args.gain)
    return Cubic(iip3_dbm=args.iip3, oip3_dbm=args.oip3, gain_db=args.gain)


def _given(args: Namespace, *names: str) -> list[str]:
    return [name for name in names if vars(args).get(name) is not None]


def _rating(text: str) -> tuple[float, float]:
    """The products in dBc, and the level of each tone in dBm.

    >>> _rating("-153dBc,43dBm")
    (-153.0, 43.0)
    """
    parts = text.split(",")
    if len(parts) != 2:
        raise ValueError(f"a rating is DBC,DBM, such as -153,43 or -153dBc,20W; not {text!r}")
    return units.level(re.sub("(?i)dBc", "dB", parts[0]), "dB"), units.level(parts[1])


def _load_rating(text: str) -> tuple[float, float, int]:
    """The same, and the number of tones.

    >>> _load_rating("-62dBc,-10dBm,60")
    (-62.0, -10.0, 60)
    """
    rating, _, count = text.rpartition(",")
    if text.count(",") != 2 or not count.strip().isdecimal():
        raise ValueError(f"a rating is DBC,LEVEL,N, such as -62,-10,60 or -62dBc,44dBmV,60; not {text!r}")
    return *_rating(rating), int(count)
