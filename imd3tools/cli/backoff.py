"""`imd3 backoff`."""

from argparse import ArgumentParser, Namespace
from dataclasses import replace

import numpy as np

from imd3lib.support.checks import Floats, number
from imd3tools.cli import amplifier, carriers, options, output, plotting, reading, values
from imd3tools.cli.values import DB
from imd3tools.link.backoff import NOISE, Sweep, backoff_sweep
from imd3tools.views import link_text

USAGE = "[PLAN | FREQ ... | --carriers N] (--saleh | --rapp P | --curve FILE) [options]"
EXAMPLE = """--rapp 2      # with no carriers, the input is flat noise
--carriers 9 --saleh --saturated-cn 25
--carriers 20 --modulation qpsk --roll-off 0.35 --saleh"""
LEAST_STEP_DB = 0.001
MAX_STEPS = 9999


def add_options(parser: ArgumentParser) -> None:
    carriers.add_options(parser, required=False)
    amplifier.add_options(parser, cubic=False, saturating=True)
    group = parser.add_argument_group("sweep")
    span = values.numbers("START:STOP:STEP", ":")
    group.add_argument("--range", **span, default=[0, 20, 1], help="input back-offs in dB (default: 0:20:1)")
    group.add_argument(
        "--saturated-cn", **DB, help="each carrier's C/N at 0 dB output back-off, to find the best back-off"
    )
    options.add_seed(group)
    options.add_answers(parser, plot=True, victims=False)
    reading.add_options(parser)


def run(args: Namespace) -> None:
    plotting.check(args.plot)
    backoffs_db = _backoffs_db(*args.range)
    plan = carriers.plan_from(args)
    sweep = backoff_sweep(
        plan,
        amplifier.saturating_from(args),
        input_backoff_db=backoffs_db,
        saturated_c_over_n_db=args.saturated_cn,
        window_hz=args.window,
        seed=args.seed,
        progress=True,
    )
    if args.plot:
        from imd3tools.views import link_plots

        plotting.save(link_plots.backoff(sweep), args.plot)
    options.not_applied(args, "a sweep gives ratios, and no levels", "--result-unit")
    output.warn(sweep.warnings)
    verdict = link_text.sweep_verdict(sweep)
    if args.format == "json":
        _print_json(sweep)
    elif args.format == "csv":
        output.remark(verdict)
        output.print_csv(sweep.columns, method=sweep.method)
    else:
        signal = "C/IM is the worst carrier's; NPR is for flat noise"
        if plan is NOISE:
            signal = "The input is flat noise"
        output.say([f"Amplifier: {sweep.amplifier}. {signal}.", f"Method: {sweep.method}."])
        output.print_table(sweep.columns)
        if not sweep.best:
            verdict.append("Give --saturated-cn for the back-off that maximises C/(N+IM).")
        output.say(verdict)


def _backoffs_db(start: float, stop: float, step: float) -> Floats:
    """From `start` to `stop`, ends included, free of rounding noise."""
    number(step, "the step of --range", LEAST_STEP_DB)
    steps = number((stop - start) / step, "the steps in --range", 0, MAX_STEPS)
    return (start + step * np.arange(int(steps + 1e-9) + 1, dtype=float)).round(9)


def _print_json(sweep: Sweep) -> None:
    best = output.rows(replace(sweep, points=[sweep.best]).columns)[0] if sweep.best else None
    output.print_json(
        {
            "points": output.rows(sweep.columns),
            "best": best,
            "amplifier": str(sweep.amplifier),
            "method": sweep.method,
            "orders": sweep.orders,
        }
    )
