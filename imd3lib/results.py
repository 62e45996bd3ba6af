"""Results as named columns and plain sentences, for the command line and the notebooks alike."""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from imd3lib import simulation
from imd3lib.backoff import Sweep
from imd3lib.budget import Budget, Product
from imd3lib.placement import Placement
from imd3lib.plan import Plan, mhz

Records = dict[str, list[Any]]

HEADINGS = {
    "name": "Carrier",
    "formula": "Product",
    "input_backoff_db": "IBO (dB)",
    "output_backoff_db": "OBO (dB)",
    "slot": "Slot",
    "frequency_hz": "MHz",
    "power_dbm": "Level (dBm)",
    "im_dbm": "IM (dBm)",
    "c_over_im_db": "C/IM (dB)",
    "interval_db": "± (dB)",
    "adjacent_lower_dbc": "Lower adj. (dBc)",
    "adjacent_upper_dbc": "Upper adj. (dBc)",
    "two_tone_products": "Two-tone",
    "triple_products": "Triple",
    "harmonic_products": "Harmonic",
    "nearest_product_hz": "Nearest (kHz)",
    "npr_db": "NPR (dB)",
    "c_over_n_db": "C/N (dB)",
    "c_over_n_plus_im_db": "C/(N+IM) (dB)",
    "margin_db": "Margin (dB)",
}


def finite(values: Any) -> list[Any]:
    """Plain Python values, with None for any that is infinite or NaN."""
    plain = values.tolist() if isinstance(values, np.ndarray) else values
    return [None if isinstance(v, float) and not math.isfinite(v) else v for v in plain]


def plan_records(plan: Plan) -> Records:
    """The columns of a plan file; optional ones only if they are used."""
    records: Records = {
        key: [getattr(c, key) for c in plan.carriers] for key in ("name", "frequency_hz", "power_dbm")
    }
    for key in "modulation", "symbol_rate_hz", "rolloff", "bandwidth_hz", "receive_only", "fixed":
        values = [getattr(c, key) for c in plan.carriers]
        if any(v is not None and v is not False for v in values):
            records[key] = values
    return records


def budget_records(budget: Budget) -> Records:
    columns: dict[str, Any] = {key: getattr(budget, key) for key in ("power_dbm", "im_dbm", "c_over_im_db")}
    if budget.method == simulation.METHOD:
        columns["interval_db"] = budget.interval_db
    if budget.counts:
        columns |= {f"{kind}_products": count for kind, count in budget.counts.items()}
        columns["nearest_product_hz"] = [
            None if math.isnan(f) else int(f) for f in budget.nearest_product_hz.tolist()
        ]
    else:
        columns |= dict(zip(["adjacent_lower_dbc", "adjacent_upper_dbc"], budget.adjacent_dbc, strict=True))
    if budget.c_over_n_db is not None:
        columns["c_over_n_plus_im_db"] = budget.c_over_n_plus_im_db
    if budget.required_c_over_im_db is not None:
        columns["margin_db"] = budget.margin_db
    return plan_records(budget.plan) | {key: finite(values) for key, values in columns.items()}


def budget_facts(budget: Budget) -> dict[str, Any]:
    keys = "method", "levels_at", "window_hz", "total_power_dbm", "c_over_n_db", "required_c_over_im_db"
    more = "max_total_power_dbm", "input_backoff_db", "output_backoff_db"
    worst = None if budget.worst is None else budget.plan.carriers[budget.worst].name
    return {
        "amplifier": str(budget.amplifier),
        **{k: getattr(budget, k) for k in keys + more},
        "worst": worst,
    }


def product_records(products: Sequence[Product]) -> Records:
    return {key: [getattr(product, key) for product in products] for key in Product._fields}


def readable(records: Mapping[str, Sequence[Any]]) -> Records:
    """The columns worth reading, under their headings, with frequencies in MHz and kHz."""
    shown = {}
    for key, heading in HEADINGS.items():
        values = finite(records.get(key, []))
        if any(value is not None for value in values) and (key != "harmonic_products" or any(values)):
            shown[heading] = values
    if "MHz" in shown:
        digits = max(len(mhz(f).partition(".")[2]) for f in shown["MHz"])
        shown["MHz"] = [Decimal(f).scaleb(-6).quantize(Decimal(1).scaleb(-digits)) for f in shown["MHz"]]
    if "Nearest (kHz)" in shown:
        shown["Nearest (kHz)"] = [f and Decimal(mhz(1000 * f)) for f in shown["Nearest (kHz)"]]
    if "receive_only" in records:
        shown["Carrier"] = [
            name + " (rx)" * rx for name, rx in zip(records["name"], records["receive_only"], strict=True)
        ]
    return shown


def budget_setting(budget: Budget) -> list[str]:
    drive = ""
    if budget.input_backoff_db is not None:
        drive = f", at {budget.input_backoff_db:.2f} dB input"
        drive += f" and {budget.output_backoff_db:.2f} dB output back-off"
        if getattr(budget.amplifier, "saturation_dbm", 0) is None:
            drive += ", taking saturation as 0 dBm"
    window = f" Window: {mhz(1000 * budget.window_hz)} kHz." * (not budget.plan.width_hz.all())
    return [
        f"Amplifier: {budget.amplifier}{drive}.",
        f"Levels are per carrier at the amplifier's {budget.levels_at}, {budget.total_power_dbm:.2f} dBm in "
        "total.",
        f"Method: {budget.method}.{window}",
    ]


def budget_verdict(budget: Budget) -> list[str]:
    if (n := budget.worst) is None:
        return ["No product lands on any carrier."]
    ratio, place = (
        budget.c_over_im_db[n],
        f"{budget.plan.carriers[n].name} at {mhz(budget.plan.frequency_hz[n])} MHz",
    )
    found = [
        f"Worst: {place}, with "
        + (f"C/IM {ratio:.2f} dB." if np.isfinite(ratio) else f"{budget.im_dbm[n]:.2f} dBm of IM.")
    ]
    if (required := budget.required_c_over_im_db) is not None and np.isfinite(ratio):
        found.append(
            f"The required {required:g} dB is {'met' if ratio >= required else 'missed'} by "
            f"{abs(ratio - required):.2f} dB."
        )
    if (highest := budget.max_total_power_dbm) is not None:
        found.append(
            f"The highest drive that meets it is {highest:.2f} dBm in total at the {budget.levels_at}, "
            f"a change of {highest - budget.total_power_dbm:+.2f} dB on every carrier."
        )
    return found


def sweep_verdict(sweep: Sweep) -> list[str]:
    if not (best := sweep.best):
        return []
    return [
        f"C/(N+IM) is highest, {best.c_over_n_plus_im_db:.2f} dB, at {best.input_backoff_db:.1f} dB input "
        f"and {best.output_backoff_db:.1f} dB output back-off, where C/IM is {best.c_over_im_db:.2f} dB."
    ]


def placement_verdict(found: Placement) -> list[str]:
    loads = f"The worst carrier's load is {found.load:,.6g}, against {found.packed_load:,.6g} side by side"
    status = "proven optimal" if found.proven else "the best found, not proven optimal"
    used = [slot for slot in found.slots if slot]
    return [
        f"{loads}: a gain of {found.gain_db:.2f} dB."
        if found.load
        else f"{loads}: no product lands on any carrier.",
        f"The plan spans {max(used) - min(used) + 1:,} slots.",
        f"It is {status}. Method: {found.method}.",
    ]
