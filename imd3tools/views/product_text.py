"""A list of products as columns and sentences."""

from collections.abc import Mapping
from typing import Any

from imd3lib.support.words import abridged
from imd3tools.model.units import current_scale, level_text, mhz
from imd3tools.products.result import ProductList, in_one_cell, without_empty
from imd3tools.views.tables import Records, in_khz, in_mhz, levels_on_scale

MOST_NAMED = 4  # victims in one cell of a table
MOST_LISTED = 12  # transmitters in the opening sentence


def setting(found: ProductList, window_hz: int) -> list[str]:
    """The transmitters, the orders and the window, and the source of any levels."""
    lister = found.lister
    sentences = []
    if len(lister.labels) <= MOST_LISTED:
        places = map(
            _place, lister.labels, lister.mixer.frequency_hz.tolist(), lister.mixer.width_hz.tolist()
        )
        sentences.append(f"Transmitters: {', '.join(places)} MHz.")
    sentences.append(f"{found.scope} Window: {mhz(1000 * window_hz)} kHz.")
    if levels := lister.levels:
        scale = "" if levels.amplifier.has_scale else ", taking saturation as 0 dBm"
        sentences.append(f"Amplifier: {levels.amplifier}{scale}.")
        sentences.append(f"Levels are at its {levels.plane}; a dash means that the model gives none.")
    return sentences + found.level_notes


def _place(name: str, centre_hz: int, width_hz: float) -> str:
    low, high = (mhz(round(centre_hz + side * width_hz / 2)) for side in (-1, 1))
    return f"{name} from {low} to {high}" if width_hz else f"{name} at {low}"


def flat(columns: Records) -> Records:
    """The columns with one value in every cell, as a CSV file needs."""
    cells = {key: in_one_cell for key in columns if key.startswith("in_band_")} | {"hits": "; ".join}
    return {key: list(map(cells[key], values)) if key in cells else values for key, values in columns.items()}


def readable(columns: Mapping[str, list[Any]]) -> Records:
    """Products, or frequencies of a missing transmitter, under headings. Empty columns are left out."""
    columns = without_empty(columns)
    shown = {"Order": columns["order"], "Product": columns["formula"]}
    shown["Transmitter (MHz)" if "victim" in columns else "MHz"] = in_mhz(columns["frequency_hz"])
    for key, heading in ("width_hz", "Width"), ("tolerance_hz", "±"), ("distance_hz", "Misses by"):
        if key in columns:
            shown[f"{heading} (kHz)"] = in_khz(columns[key])
    if "power_dbm" in columns:
        is_whole = "width_hz" in columns or "in_band_dbm" in columns
        heading = "Whole, as tones" if is_whole else "Level"
        shown[f"{heading} ({current_scale().unit})"] = levels_on_scale(columns["power_dbm"])
    if "in_band_dbm" in columns:
        shown["Hits (in-band level)"] = [
            abridged(list(map(_with_level, hits, levels)), MOST_NAMED)
            for hits, levels in zip(columns["hits"], columns["in_band_dbm"], strict=True)
        ]
    elif any(columns.get("hits", ())):
        shown["Hits"] = [abridged(hits, MOST_NAMED) for hits in columns["hits"]]
    if "victim" in columns:
        shown["Hits"] = columns["victim"]
    return shown


def _with_level(victim: str, level_dbm: float | None) -> str:
    return f"{victim} ({'-' if level_dbm is None else level_text(level_dbm)})"


def count_columns(found: ProductList) -> Records:
    """The hits of each order, for every victim that has any."""
    hit = [n for n in range(len(found.victims)) if any(counts[n] for counts in found.counts.values())]
    by_order = {f"Order {order}": counts[hit].tolist() for order, counts in found.counts.items()}
    return {"Victim": [found.victims[n] for n in hit], **by_order}


def count_rows(found: ProductList) -> list[dict[str, Any]]:
    return [
        {"victim": name, "order": order, "count": int(counts[n])}
        for n, name in enumerate(found.victims)
        for order, counts in found.counts.items()
    ]
