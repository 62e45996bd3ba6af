"""`imd3 budget`."""

from argparse import ArgumentParser, Namespace
from typing import Any

from imd3lib.support.checks import decibels, whole
from imd3lib.support.decibels import db, linear
from imd3tools.cli import amplifier, carriers, explain, options, output, plotting, reading
from imd3tools.cli.values import DB
from imd3tools.link.budget import Budget, Product, link_budget
from imd3tools.model.plan import Plan
from imd3tools.views import link_text
from imd3tools.views.tables import Records

USAGE = "(PLAN | FREQ ... | --carriers N) (--iip3 DBM | another amplifier) [options]"
EXAMPLE = """--carriers 9 --power -20 --iip3 10
--carriers 9 --modulation qpsk --roll-off 0.35 --saleh --output-backoff 5
--carriers 30 --power -10 --ctb -62,-10,60
470.1MHz 470.2MHz 470.3MHz --power -20 --iip3 10 --explain B
plan.csv --saleh --backoff 6 --required 18"""
MAX_TOP = 1000


def add_options(parser: ArgumentParser) -> None:
    carriers.add_options(parser, required=True)
    amplifier.add_options(parser, cubic=True, saturating=True)
    options.add_levels(parser, backoff=True)
    add = options.add_answers(parser, plot=True).add_argument
    add("--cn", **DB, action="append", help="each carrier's C/N, for C/(N+IM); twice for up- and downlink")
    add("--required", **DB, help="the C/IM that you need, for the margin and the highest drive")
    add("--explain", metavar="CARRIER", help="list the strongest products on this name or frequency")
    add("--top", type=int, default=5, metavar="N", help="how many of them to list (default: 5)")
    group = parser.add_argument_group("simulation")
    group.add_argument(
        "--simulate", action="store_true", help="measure a waveform, even where none is needed"
    )
    group.add_argument("--accuracy", **DB, default=0.1, help="the 95%% interval to reach (default: 0.1)")
    options.add_seed(group)
    reading.add_options(parser)


def run(args: Namespace) -> None:
    plotting.check(args.plot)
    plan = carriers.plan_from(args)
    explained = _explained(plan, args)
    model = amplifier.any_from(args)
    assert model is not None  # the parser requires one
    has_drive = options.times_given(args, "--total-power", "--backoff", "--output-backoff")
    if not (args.plan or plan.has_levels or has_drive):
        raise ValueError(
            "the carriers need levels: give --power or --total-power, or in saturation --backoff"
        )
    budget = link_budget(
        plan,
        model,
        window_hz=args.window,
        levels_at=args.levels_at,
        total_power_dbm=args.total_power,
        input_backoff_db=args.backoff,
        output_backoff_db=args.output_backoff,
        c_over_n_db=_in_series_db(args.cn) if args.cn else None,
        required_c_over_im_db=args.required,
        simulate=args.simulate,
        accuracy_db=args.accuracy,
        seed=args.seed,
        progress=True,
    )
    products = [] if explained is None else budget.strongest_products(explained, args.top)
    records = link_text.budget_records(budget)
    if args.plot:
        from imd3tools.views import link_plots

        plotting.save(link_plots.budget(budget), args.plot)
    output.warn(budget.warnings)
    if args.format == "json":
        _print_json(budget, records, explained, products)
    elif args.format == "csv":
        _print_csv(budget, records)
    else:
        output.say(link_text.budget_setting(budget))
        output.print_table(records, budget.worst)
        output.say(link_text.budget_verdict(budget))
        if explained is not None:
            explain.print_products(budget, explained, products)


def _explained(plan: Plan, args: Namespace) -> int | None:
    """The index of the carrier whose products are to be listed."""
    whole(args.top, "--top", 1, MAX_TOP)
    if args.explain is None:
        options.not_applied(args, "it goes with --explain", "--top")
        return None
    if args.carriers and args.explain not in plan.labels:
        raise ValueError(f"with --carriers, --explain takes a name from C1 to C{args.carriers}")
    if args.format == "csv":
        options.not_applied(
            args, "the products show in the table and in JSON, not in CSV", "--explain", "--top"
        )
    return plan.find(args.explain)


def _in_series_db(ratios_db: list[float]) -> float:
    """The C/N of links in series, whose noise adds.

    >>> round(_in_series_db([20, 20]), 2)
    16.99
    """
    if len(ratios_db) == 1:
        return ratios_db[0]
    total_db = -float(db(sum(linear(-decibels(ratio_db, "C/N")) for ratio_db in ratios_db)))
    output.preface(f"C/N: {' and '.join(f'{r:g}' for r in ratios_db)} dB in series give {total_db:.2f} dB.")
    return total_db


def _print_json(budget: Budget, records: Records, explained: int | None, products: list[Product]) -> None:
    content: dict[str, Any] = {"carriers": output.rows(records)}
    content |= link_text.budget_facts(budget)
    if explained is not None:
        content["explained"] = budget.plan.carriers[explained].name
        content["explanation"] = " ".join(explain.sentences(budget, explained, products))
        content["products"] = output.rows(link_text.product_records(products, budget.plan))
    output.print_json(content)


def _print_csv(budget: Budget, records: Records) -> None:
    count = len(budget.plan.carriers)
    records["worst"] = [n == budget.worst for n in range(count)]
    if budget.max_total_power_dbm is not None:
        records["max_total_power_dbm"] = [budget.max_total_power_dbm] * count
    output.print_csv(records, levels_at=budget.levels_at, method=budget.method)
