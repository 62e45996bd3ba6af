"""`imd3 products`."""

from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from functools import partial
from itertools import islice
from typing import Any

from imd3tools.cli import amplifier, carriers, options, output, plotting, reading
from imd3tools.cli.values import RANGE
from imd3tools.products.finder import MAX_MIX, MAX_ORDER, TOP, list_products
from imd3tools.products.listing import Listed, Missing, listed_columns
from imd3tools.products.result import ProductList
from imd3tools.support import progress
from imd3tools.support.notices import Notice
from imd3tools.support.tabular import as_columns
from imd3tools.views import product_text

USAGE = "(PLAN | FREQ ...) [options]"
EXAMPLE = """1930MHz 1960MHz --order 7 --into 1830MHz:1910MHz
777MHz:787MHz --into 1559MHz:1610MHz
plan.csv --window 25kHz --iip3 10"""
ROWS_IN_PART = 5000  # a whole list is printed in parts of this many rows


def add_options(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("carriers")
    group.add_argument("sources", nargs="+", **carriers.SOURCES)
    carriers.add_modulation(group, "typed bands")
    add = parser.add_argument_group("products").add_argument
    add("--order", type=int, default=3, metavar="N", help=f"the highest order, 2 to {MAX_ORDER} (default: 3)")
    add(
        "--mix",
        type=int,
        default=3,
        metavar="N",
        help=f"carriers in a product, 1 to {MAX_MIX} (default: 3)",
    )
    add(
        "--into",
        **RANGE,
        action="append",
        default=[],
        help="a receive band, such as 1830MHz:1910MHz; repeatable",
    )
    add("--missing", action="store_true", help="find where one more transmitter would hit a receiver")
    add = options.add_answers(parser, plot=True).add_mutually_exclusive_group().add_argument
    add("--top", type=int, default=TOP, metavar="N", help=f"how many products to list (default: {TOP})")
    add("--all", action="store_true", help="list them all, however many")
    amplifier.add_options(parser, cubic=True, saturating=True, optional_for="the products' levels")
    options.add_levels(parser, backoff=True)
    reading.add_options(parser)


def run(args: Namespace) -> None:
    plotting.check(args.plot)
    plan, model = carriers.plan_from(args), amplifier.any_from(args)
    with progress.progress_bar("counting", True, progress.DELAY_S):
        found = list_products(
            plan,
            model,
            order=args.order,
            mix=args.mix,
            window_hz=args.window,
            into_hz=[f"{low}Hz:{high}Hz" for low, high in args.into],
            missing=args.missing,
            top=args.top,
            levels_at=args.levels_at,
            total_power_dbm=args.total_power,
            input_backoff_db=args.backoff,
            output_backoff_db=args.output_backoff,
        )
    if args.plot:
        from imd3tools.views import product_plots

        plotting.save(product_plots.landing_map(found), args.plot)
    if not found.lister.levels:
        reason = "levels need both an amplifier, such as --iip3, and the carriers' power"
        options.not_applied(args, reason, "--power", "--replace-levels", "--levels-at", "--result-unit")
    elif args.missing and args.format != "json":
        template = "with --missing, the products and their levels are listed only in JSON"
        output.warn([Notice("only_in_json", template)])
    output.warn(found.warnings)
    if args.format == "json":
        _print_json(found, args)
    elif args.format == "csv":
        output.remark(_summary(found, args))
        output.print_csv_parts(product_text.flat(output.in_result_unit(part)) for part in _parts(found, args))
    else:
        _print_tables(found, args)


def _products(found: ProductList, args: Namespace) -> Iterator[Listed]:
    return found.every_product() if args.all else iter(found.products)


def _missing(found: ProductList, args: Namespace) -> Iterator[Missing]:
    return found.every_missing() if args.all else iter(found.missing or ())


def _parts(found: ProductList, args: Namespace) -> Iterator[dict[str, list[Any]]]:
    """The list that was asked for, as columns, a part at a time. The first part may be empty."""
    rows: Iterator[Any] = _missing(found, args) if args.missing else _products(found, args)
    columns = partial(as_columns, fields=Missing._fields) if args.missing else listed_columns
    yield columns(list(islice(rows, ROWS_IN_PART)))
    while part := list(islice(rows, ROWS_IN_PART)):
        yield columns(part)


def _summary(found: ProductList, args: Namespace) -> list[str]:
    return [found.scope, *found.level_notes, found.verdict, *_cuts(found, args)]


def _cuts(found: ProductList, args: Namespace) -> list[str]:
    is_cut = found.missing_is_cut if args.missing else found.is_cut
    if is_cut and not args.all:
        return [f"The list is cut at {args.top:,}. Give --all for all of it, or --top for more."]
    return []


def _print_json(found: ProductList, args: Namespace) -> None:
    facts = {
        "order": args.order,
        "mix": args.mix,
        "window_hz": args.window,
        "levels_at": args.levels_at,
        "summary": " ".join(_summary(found, args)),
        "is_cut": found.is_cut and not args.all,
        "shows_nearest": found.shows_nearest,
        "counts": product_text.count_rows(found),
    }
    lists = {"products": (p._asdict() | {"in_band_dbm": list(p.in_band_dbm)} for p in _products(found, args))}
    if args.missing:
        facts["missing_is_cut"] = found.missing_is_cut and not args.all
        lists["missing"] = (place._asdict() for place in _missing(found, args))
    output.print_json_with_lists(facts, lists)


def _print_tables(found: ProductList, args: Namespace) -> None:
    output.say(product_text.setting(found, args.window))
    if found.products and not args.missing:
        for part in _parts(found, args):
            output.print_columns(product_text.readable(part))
    counts = product_text.count_columns(found)
    if counts["Victim"]:
        output.say([*([] if args.missing else _cuts(found, args)), "The hits on each victim, in full:"])
        output.print_columns(counts)
    output.say([found.verdict])
    if not args.missing:
        return
    if not found.missing:
        output.say(["No further transmitter would put such a product on a receiver."])
        return
    output.say(["One more transmitter would put a product on a receiver from these frequencies:"])
    for part in _parts(found, args):
        output.print_columns(product_text.readable(part))
    if cuts := _cuts(found, args):
        output.say(cuts)
