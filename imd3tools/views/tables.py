"""Results as named columns, and those columns under readable headings."""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from imd3tools.model.plan import Plan
from imd3tools.model.units import current_scale, mhz, on_scale

Records = dict[str, list[Any]]

LEVEL_ENDING = "_dbm"  # of the name of every field that holds a level
HEADINGS = {
    "name": "Carrier",
    "formula": "Product",
    "input_backoff_db": "IBO (dB)",
    "output_backoff_db": "OBO (dB)",
    "slot": "Slot",
    "frequency_hz": "MHz",
    "power_dbm": "Level ({unit})",
    "im_dbm": "IM ({unit})",
    "c_over_im_db": "C/IM (dB)",
    "c_over_im2_db": "C/IM2 (dB)",
    "c_over_im3_db": "C/IM3 (dB)",
    "interval_db": "± (dB)",
    "margin_db": "C/IM margin (dB)",
    "adjacent_lower_dbc": "Lower adj. (dBc)",
    "adjacent_upper_dbc": "Upper adj. (dBc)",
    "two_tone_products": "Two-tone",
    "triple_products": "Triple",
    "harmonic_products": "Harmonic",
    "nearest_product_hz": "Nearest (kHz)",
    "npr_db": "NPR (dB)",
    "c_over_n_db": "C/N (dB)",
    "c_over_n_plus_im_db": "C/(N+IM) (dB)",
    "compression_db": "Gain lost (dB)",
    "output_dbm": "Output ({unit})",
}


def finite(values: Any) -> list[Any]:
    """Plain Python values, with None for any that is infinite or NaN."""
    plain = values.tolist() if isinstance(values, np.ndarray) else values
    return [None if isinstance(v, float) and not math.isfinite(v) else v for v in plain]


def plan_records(plan: Plan) -> Records:
    """The columns of a plan file; with None for a level that is missing."""
    return plan.columns | {"power_dbm": [carrier.power_dbm for carrier in plan.carriers]}


def readable(records: Mapping[str, Sequence[Any]]) -> Records:
    """The columns that hold a value, under their headings, in MHz, kHz and the unit of the results."""
    shown = {}
    for key, heading in HEADINGS.items():
        values = finite(records.get(key, []))
        if any(value is not None for value in values) and (key != "harmonic_products" or any(values)):
            shown[heading.format(unit=current_scale().unit)] = _in_unit_of_heading(key, values)
    if "receive_only" in records:
        roles = zip(records["name"], records["receive_only"], strict=True)
        shown["Carrier"] = [f"{name} (rx)" if receives else name for name, receives in roles]
    return shown


def _in_unit_of_heading(key: str, values: list[Any]) -> list[Any]:
    if key == "frequency_hz":
        return in_mhz(values)
    if key == "nearest_product_hz":
        return in_khz(values)
    return levels_on_scale(values) if key.endswith(LEVEL_ENDING) else values


def levels_on_scale(value: Any) -> Any:
    """A level in dBm, or a list of them, in the unit of the results."""
    if value is None or current_scale().unit == "dBm":
        return value
    return on_scale(value) if isinstance(value, int | float) else list(map(levels_on_scale, value))


def in_mhz(frequencies_hz: Sequence[int]) -> list[Decimal]:
    """Exact values, all with as many decimals as the longest needs."""
    digits = max((len(mhz(f).partition(".")[2]) for f in frequencies_hz), default=0)
    return [Decimal(f).scaleb(-6).quantize(Decimal(1).scaleb(-digits)) for f in frequencies_hz]


def in_khz(frequencies_hz: Sequence[int | None]) -> list[Decimal | None]:
    return [None if f is None else Decimal(mhz(1000 * f)) for f in frequencies_hz]
