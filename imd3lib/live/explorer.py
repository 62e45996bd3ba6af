"""The figure whose carriers the reader drags. explorer.js runs it; this holds its values and its still."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from imd3lib import beats
from imd3lib.live.base import Live, Value, preset, script
from imd3lib.plots import legend
from imd3lib.report.markup import number
from imd3lib.report.style import NARROW_IN, canvas, choose_fonts
from imd3lib.support import checks
from imd3lib.support.checks import Floats
from imd3lib.support.decibels import db

SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
MOST_LABELLED = 12  # carriers in the still
FIELDS = "name", "frequency_hz", "power_dbm", "receive_only"
RANGES = {"frequency_hz": (1, 1e13), "power_dbm": (-200, 100), "iip3_dbm": (-200, 200)}

# Where a section has only channels, the figure takes these units.
FIRST_HZ, SPACING_HZ, WINDOW_HZ = 470.1e6, 100e3, 20e3
LEVEL_DBM, IIP3_DBM = -20.0, 10.0
PRESETS: dict[str, tuple[Sequence[int], Any, str]] = {  # the channels, their levels in dBm, and the lesson
    "Two tones": ([1, 2], -20, "Two tones make one product on each side, and neither lands."),
    "Even spacing": (range(1, 10), -20, "Even spacing aims products at every carrier, most at the centre."),
    "Uneven spacing": ([1, 2, 5, 10, 12], -20, "No distance between carriers repeats, so all products miss."),
    "One strong carrier": (range(1, 6), [-30, -15, -30, -30, -30], "The weak ones pay for the strong one."),
}


class Explorer(Live):
    """Tones in a cubic amplifier, with levels at its input.

    Each of `carriers` is a dict with a name, frequency_hz, power_dbm and, for a receiver, receive_only.
    """

    _esm = script("explorer")
    LIMITS: Mapping[str, object] = RANGES | {"carriers": beats.MAX_TONES}
    carriers = Value[list[dict[str, Any]]]([])
    iip3_dbm = Value(0.0)
    window_hz = Value(0.0)

    def checked(self, values: dict[str, Any]) -> dict[str, Any]:
        listed = values["carriers"]
        if not isinstance(listed, list | tuple):
            raise ValueError(f"carriers must be a list, not {listed!r:.60}")
        checks.whole(len(listed), "the number of carriers", 1, beats.MAX_TONES)
        carriers = [_carrier(carrier, f"carriers[{n}]") for n, carrier in enumerate(listed)]
        if all(carrier.get("receive_only") for carrier in carriers):
            raise ValueError("carriers must hold at least one that transmits")
        frequencies = [carrier["frequency_hz"] for carrier in carriers]
        if repeated := [f for f in frequencies if frequencies.count(f) > 1]:
            raise ValueError(f"two of the carriers share {repeated[0]:,} Hz: list it once")
        window_hz = checks.number(values["window_hz"], "window_hz", 0)
        if window_hz / 2 >= min(frequencies):
            raise ValueError(f"window_hz is so wide that it reaches 0 Hz from {min(frequencies):,} Hz")
        iip3_dbm = checks.number(values["iip3_dbm"], "iip3_dbm", *RANGES["iip3_dbm"])
        return {"carriers": carriers, "iip3_dbm": iip3_dbm, "window_hz": window_hz}

    @property
    def c_over_im_db(self) -> Floats:
        """Each carrier's ratio to the products in its window; inf where there are none."""
        return self._each("power_dbm") - self._beats().landed_dbm(self._each("frequency_hz"), self.window_hz)

    def still(self) -> Figure:
        """The figure as it stands, for paper and for a notebook that is not running."""
        f, level = self._each("frequency_hz"), self._each("power_dbm")
        found = self._beats()
        ratio = level - found.landed_dbm(f, self.window_hz)
        missed = ~np.any([found.land_on(victim, self.window_hz) for victim in f], axis=0)
        at, pile = np.unique(found.frequency[missed], return_inverse=True)
        missed_dbm = db(np.bincount(pile, found.power_mw[missed]))
        margin = (np.ptp(f) or 1e5) * (1.1 if len(f) <= 5 else 0.25)
        near = (f.min() - margin < at) & (at < f.max() + margin)
        hit = np.isfinite(ratio)
        floor = np.concatenate([level, (level - ratio)[hit], np.sort(missed_dbm[near])[-20:]]).min() - 14
        thickness = 5 if len(f) <= MOST_LABELLED else 2

        drawing, ax = canvas(height_in=2.35, width_in=NARROW_IN)
        ax.vlines(f / 1e6, floor, level, "C0", label="Carrier")
        ax.plot(f / 1e6, level, "C0o", markersize=thickness + 1)
        ax.vlines(f[hit] / 1e6, floor, (level - ratio)[hit], "C1", lw=thickness, label="Products that land")
        thin = 3 if near.sum() <= 40 else 0.5
        ax.vlines(at[near] / 1e6, floor, missed_dbm[near], "0.65", lw=thin, label="Others", zorder=1)
        for n, carrier in enumerate(self.carriers if len(f) <= MOST_LABELLED else []):
            style = {"textcoords": "offset points", "parse_math": False}
            if len(carrier["name"]) <= 3:
                ax.annotate(carrier["name"], (f[n] / 1e6, level[n]), (0, 6), ha="center", size=10, **style)
            if hit[n]:
                middle = f[n] / 1e6, level[n] - ratio[n] / 2
                ax.annotate(
                    f"{number(ratio[n], '.1f')} dB", middle, (3, 0), rotation=90, va="center", **style
                )
        ax.set(xlabel="Frequency (MHz)", ylabel="Input level (dBm)", ylim=(floor, level.max() + 14))
        ax.set_xlim(max(0, f.min() - margin) / 1e6, (f.max() + margin) / 1e6)
        legend(drawing)
        choose_fonts(drawing)
        return drawing

    def _each(self, field: str) -> Floats:
        return np.array([carrier.get(field, 0) for carrier in self.carriers], float)

    def _beats(self) -> beats.Beats:
        on_air = self._each("receive_only") == 0
        return beats.third_order(
            self._each("frequency_hz")[on_air], self._each("power_dbm")[on_air], self.iip3_dbm
        )

    def __repr__(self) -> str:
        ratio = self.c_over_im_db
        outcome = "No third-order product lands on a carrier."
        if np.isfinite(ratio).any():
            worst = number(ratio.min(), ".1f")
            outcome = f"Products land on {np.isfinite(ratio).sum()}, and the worst C/IM is {worst} dB."
        return f"A spectrum of {len(ratio)} carriers and their products. {outcome}"


def _carrier(given: object, place: str) -> dict[str, Any]:
    """One carrier as the page takes it, at a whole number of hertz."""
    if not isinstance(given, Mapping):
        raise ValueError(f"{place} must be a dict with a name, frequency_hz and power_dbm, not {given!r:.60}")
    carrier = {checks.choice(field, f"field of {place}", FIELDS): value for field, value in given.items()}
    if not (isinstance(carrier.get("name"), str) and carrier["name"].strip()):
        raise ValueError(f"{place} must have a name, as text")
    for field in "frequency_hz", "power_dbm":
        carrier[field] = checks.number(carrier.get(field), f"{field} of {place}", *RANGES[field])
    if "receive_only" in carrier:
        carrier["receive_only"] = checks.flag(carrier["receive_only"], f"receive_only of {place}")
    return carrier | {"frequency_hz": round(carrier["frequency_hz"])}


def tones(frequencies_hz: Iterable[float], levels_dbm: Iterable[float]) -> list[dict[str, Any]]:
    """An Explorer's carriers, named f₁, f₂ and so on."""
    return [
        {"name": f"f{n}".translate(SUBSCRIPTS), "frequency_hz": round(f), "power_dbm": float(level)}
        for n, (f, level) in enumerate(zip(frequencies_hz, levels_dbm, strict=True), 1)
    ]


def explore(
    caption: str, carriers: list[dict[str, Any]], iip3_dbm: float, window_hz: float, **options: Any
) -> Explorer | None:
    """The figure to drag, or a sentence in its place if it cannot take this plan."""
    return Explorer.if_possible(caption, carriers=carriers, iip3_dbm=iip3_dbm, window_hz=window_hz, **options)


def on_channels(
    caption: str, channels: Sequence[int], levels_dbm: Any = LEVEL_DBM, iip3_dbm: float = IIP3_DBM
) -> Explorer | None:
    """Tones on these channels of an even grid, with one level for all or one for each, and the presets."""
    presets = [
        preset(label, says, carriers=_on_grid(places, levels), window_hz=WINDOW_HZ)
        for label, (places, levels, says) in PRESETS.items()
    ]
    return explore(caption, _on_grid(channels, levels_dbm), iip3_dbm, WINDOW_HZ, presets=presets)


def _on_grid(channels: Sequence[int], levels_dbm: Any) -> list[dict[str, Any]]:
    levels = np.broadcast_to(levels_dbm, len(channels)).tolist()
    return tones([FIRST_HZ + SPACING_HZ * (n - 1) for n in channels], levels)
