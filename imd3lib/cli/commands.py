"""One function for each command: from options to a call, and from its result to the screen."""

import sys
from argparse import Namespace
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import imd3lib
from imd3lib import Carrier, Cubic, Plan, results, units
from imd3lib.amplifier import Saturating
from imd3lib.budget import Budget
from imd3lib.checks import choice, number, whole
from imd3lib.cli import output
from imd3lib.files import bundled, locate, write_whole
from imd3lib.plan import mhz
from imd3lib.report.build import build, copy_notebooks, require

NOMINAL_DBM = -30.0


def budget(args: Namespace) -> None:
    draw, plan = _drawer(args.plot, "budget"), _plan(args)
    chosen = None if args.explain is None else plan.find(args.explain)
    whole(args.top, "--top", 1, 1000)
    asked = {"c_over_n_db": args.cn, "required_c_over_im_db": args.required, "input_backoff_db": args.backoff}
    asked |= {"simulate": args.simulate, "accuracy_db": args.accuracy, "seed": args.seed, "progress": True}
    result = _budget(plan, _cubic(args) or _saturating(args), args, **asked)
    records, products = results.budget_records(result), None
    if chosen is not None:
        products = results.product_records(result.strongest_products(chosen, args.top))
    draw(result)
    output.warn(result.warnings)
    if args.format == "json":
        explained = (
            {"explained": plan.carriers[chosen or 0].name, "products": output.rows(products)}
            if products
            else {}
        )
        output.print_json(
            {
                "carriers": output.rows(records),
                **results.budget_facts(result),
                **explained,
                "warnings": result.warnings,
            }
        )
    elif args.format == "csv":
        output.warn(["--explain shows in the table and in JSON, not in CSV"] * bool(products))
        records["worst"] = [n == result.worst for n in range(len(plan.carriers))]
        if result.max_total_power_dbm is not None:
            records["max_total_power_dbm"] = [result.max_total_power_dbm] * len(plan.carriers)
        output.print_csv(records, levels_at=result.levels_at, method=result.method)
    else:
        output.say(results.budget_setting(result))
        output.print_table(records, result.worst)
        output.say(results.budget_verdict(result))
        if products and chosen is not None:
            as_tones = ", as if all carriers were tones" * bool(plan.width_hz.any())
            listed = bool(products["formula"])
            output.say(
                [
                    "",
                    f"{'The strongest products' if listed else 'No product lands'} on "
                    f"{plan.labels[chosen]}{as_tones}.",
                ]
            )
            if listed:
                output.print_table(products)


def backoff(args: Namespace) -> None:
    draw, (start, stop, step) = _drawer(args.plot, "backoff"), args.range
    steps = number(
        (stop - start) / number(step, "the step of --range", 0.001), "the steps in --range", 0, 9999
    )
    sweep = imd3lib.backoff_sweep(
        _plan(args) if args.plan else None,
        _saturating(args),
        input_backoff_db=(start + step * np.arange(int(steps + 1e-9) + 1)).round(9),
        saturated_c_over_n_db=args.saturated_cn,
        window_hz=args.window,
    )
    draw(sweep)
    output.warn(sweep.warnings)
    if args.format == "json":
        best = sweep.best and dict(zip(sweep.best._fields, results.finite(sweep.best), strict=True))
        facts = {"amplifier": str(sweep.amplifier), "method": sweep.method, "warnings": sweep.warnings}
        output.print_json({"points": output.rows(sweep.columns), "best": best, **facts})
    elif args.format == "csv":
        print(*results.sweep_verdict(sweep), file=sys.stderr, end="\n" * bool(sweep.best))
        output.print_csv(sweep.columns, method=sweep.method)
    else:
        load = "C/IM is the worst carrier's; NPR is for flat noise" if args.plan else "The load is flat noise"
        output.say([f"Amplifier: {sweep.amplifier}. {load}.", f"Method: {sweep.method}."])
        output.print_table(sweep.columns)
        output.say(
            results.sweep_verdict(sweep) or ["Give --saturated-cn for the back-off that maximises C/(N+IM)."]
        )


def place(args: Namespace) -> int:
    amplifier, spacing = _cubic(args), _spacing(args)
    if args.plan or args.victim or args.fix:
        carriers: Plan | int = _plan(args, unplaced=True)
    else:
        carriers = args.carriers
    found = imd3lib.place(
        carriers,
        args.slots,
        band_hz=args.band,
        blocked_hz=args.block,
        window_hz=args.window,
        effort=args.effort,
        seed=args.seed,
        progress=True,
        **spacing,
    )
    warnings, nominal = list(found.warnings), args.total_power is None and args.power is None
    if (
        nominal
        and np.isnan(found.plan.power_dbm[found.plan.sending]).all()
        and (amplifier or args.format == "csv")
    ):
        warnings.append(f"no level was given, so each carrier has a nominal {NOMINAL_DBM:g} dBm; see --power")
    if not args.band and args.format == "csv":
        warnings.append("slots have no frequencies, so those in the CSV are nominal; see --band")
    after = _budget(_levelled(found.plan, args), amplifier or Cubic(iip3_dbm=0), args)
    records = results.plan_records(found.plan) | {"slot": found.slots}
    facts: dict[str, Any] = {
        key: getattr(found, key)
        for key in ("load", "packed_load", "gain_db", "proven", "method", "interrupted")
    }
    verdict = results.placement_verdict(found)
    if amplifier or not nominal or args.format == "csv":
        records["power_dbm"] = results.finite(after.power_dbm)
    if amplifier:
        warnings += after.warnings
        records["c_over_im_db"] = results.finite(after.c_over_im_db)
        before = _budget(_levelled(found.packed, args), amplifier, args)
        ratios = [float(np.nanmin(result.c_over_im_db)) for result in (after, before)]
        facts |= {"c_over_im_db": ratios[0], "packed_c_over_im_db": ratios[1], "levels_at": args.levels_at}
        verdict = [
            *results.budget_setting(after)[:2],
            *verdict,
            *results.budget_verdict(after)[: bool(found.load)],
        ]
    output.warn(warnings)
    if args.format == "csv":
        print(*map(output.printable, verdict), file=sys.stderr)
        output.print_csv(records, levels_at=args.levels_at)
    else:
        if not args.band:
            del records["frequency_hz"]
        if args.format == "json":
            output.print_json(
                {"slots": found.slots, **facts, "carriers": output.rows(records), "warnings": warnings}
            )
        else:
            output.print_table(records, after.worst if amplifier else None)
            output.say(verdict)
    return 130 if found.interrupted else 0


def report(args: Namespace) -> None:
    build(args.notebooks or bundled("notebooks"), args.out, args.params)


def notebooks(args: Namespace) -> None:
    written, kept = copy_notebooks(args.folder)
    output.say(
        [
            *(f"kept     {path}, which exists already" for path in kept),
            *(f"wrote    {path}" for path in written),
        ]
    )


def _plan(args: Namespace, unplaced: bool = False) -> Plan:
    if args.plan:
        reading = {
            key: getattr(args, key)
            for key in ("frequency_unit", "power_unit", "zone", "sheet", "decimal", "encoding")
        }
        plan = imd3lib.read_plan(
            _located(args.plan), power_dbm=getattr(args, "power", None), unplaced=unplaced, **reading
        )
    else:
        plan = Plan(
            [Carrier(f"C{n + 1}", None) for n in range(whole(args.carriers, "--carriers", 1, 10_000))]
        )
    fixed = {plan.find(name) for name in getattr(args, "fix", [])}
    carriers = [replace(c, fixed=True) if n in fixed else c for n, c in enumerate(plan.carriers)]
    return replace(
        plan,
        carriers=carriers
        + [Carrier(f"Receiver {mhz(f)}", f, receive_only=True) for f in getattr(args, "victim", [])],
    )


def _levelled(plan: Plan, args: Namespace) -> Plan:
    level = NOMINAL_DBM if args.power is None else args.power
    return Plan(
        [
            c if c.receive_only or c.power_dbm is not None else replace(c, power_dbm=level)
            for c in plan.carriers
        ]
    )


def _spacing(args: Namespace) -> dict[str, Any]:
    try:
        if args.band:
            return {"min_spacing_hz": units.hertz(args.min_spacing or "0")}
        if not (args.min_spacing or "1").isdecimal():
            raise ValueError(f"without --band it is a whole number of slots, not {args.min_spacing!r}")
        return {"min_spacing": int(args.min_spacing or 1)}
    except ValueError as error:
        raise ValueError(f"--min-spacing: {error}") from None


def _budget(plan: Plan, amplifier: Cubic | Saturating, args: Namespace, **asked: Any) -> Budget:
    return imd3lib.link_budget(
        plan,
        amplifier,
        window_hz=args.window,
        levels_at=args.levels_at,
        total_power_dbm=args.total_power,
        **asked,
    )


def _cubic(args: Namespace) -> Cubic | None:
    if not args.stage and args.iip3 is None and args.oip3 is None:
        return None
    if getattr(args, "saturation", None) is not None:
        raise ValueError("--saturation goes with --saleh or --rapp, not with an intercept point")
    if args.stage and args.gain is not None:
        raise ValueError("a chain's gain comes from its stages: drop --gain")
    return (
        imd3lib.cascade(args.stage)
        if args.stage
        else Cubic(iip3_dbm=args.iip3, oip3_dbm=args.oip3, gain_db=args.gain)
    )


def _saturating(args: Namespace) -> Saturating:
    scale: dict[str, Any] = {
        "saturation_dbm": getattr(args, "saturation", None),
        "gain_db": getattr(args, "gain", None),
    }
    if args.curve is None:
        return imd3lib.Saleh(*args.saleh, **scale) if args.rapp is None else imd3lib.Rapp(args.rapp, **scale)
    if any(value is not None for value in scale.values()):
        raise ValueError("a curve's saturation and gain come from its rows: drop --saturation and --gain")
    return imd3lib.read_curve(_located(args.curve), decimal=args.decimal, encoding=args.encoding)


def _drawer(path: Path | None, picture: str) -> Callable[[Any], None]:
    """Check now that the plot can be made; draw it later."""
    if path is None:
        return lambda _: None
    kind = choice(path.suffix.lower(), "kind of plot file", [".png", ".svg", ".pdf"])[1:]
    require("matplotlib")
    from imd3lib import link_plots
    from imd3lib.report.style import render

    return lambda result: write_whole(path, render(getattr(link_plots, picture)(result), kind))


def _located(file: str) -> Path:
    path = locate(file)
    output.warn(
        [f"there is no {file} here, so the example {path} is used"] * (path != Path(file).expanduser())
    )
    return path
