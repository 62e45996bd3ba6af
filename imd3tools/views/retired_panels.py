"""`imd3lib.panels`: the live figures that users' copies of the released sections call."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from ipywidgets import IntSlider

from imd3lib import plots
from imd3lib.live.explorer import (
    FIRST_HZ,
    IIP3_DBM,
    LEVEL_DBM,
    SPACING_HZ,
    WINDOW_HZ,
    Explorer,
    explore,
    on_channels,
    tones,
)
from imd3lib.paper import equal_aci_power, l_d, l_t, terms_t1
from imd3lib.report import page
from imd3lib.report.style import NARROW_IN, canvas
from imd3lib.support.decibels import db
from imd3lib.waveform import simulate_qpsk
from imd3tools.views.panel import ON_RELEASE, Drawn, Panel, slider


def answer(N: int, power_dbm: float, iip3_dbm: float) -> Explorer | None:
    """Equal, evenly spaced carriers."""
    caption = "Add carriers, and watch every C/IM fall. Then turn an edge carrier down."
    return on_channels(caption, range(1, N + 1), power_dbm, iip3_dbm)


def numerical_results(N: int = 9) -> Explorer | None:
    """The carriers of Figures 2 to 5, as C/IM."""
    return answer(N, LEVEL_DBM, IIP3_DBM)


def analysis(amplitudes: Sequence[float] = (1, 0.5, 2, 0, 1)) -> Explorer | None:
    """Section 2's carriers, with the strongest at the usual level."""
    A = np.array(amplitudes, float)
    caption = "These are the section's carriers. Lift one, and see which of the others pay for it."
    every = tones(FIRST_HZ + SPACING_HZ * np.arange(len(A)), LEVEL_DBM + 2 * db(A / (A.max() or 1)))
    return explore(caption, [every[k] for k in np.flatnonzero(A)], IIP3_DBM, WINDOW_HZ)


def unequal_spacing(frequencies: Sequence[float] = (5, 7, 10, 14)) -> Explorer | None:
    """Section 4's first plan, taken in MHz."""
    closest = np.diff(np.sort(frequencies)).min(initial=min(frequencies))
    carriers = tones([1e6 * f for f in frequencies], [LEVEL_DBM] * len(frequencies))
    caption = (
        "This is the first plan, in MHz. Slide its last carrier: which places leave every carrier clean?"
    )
    return explore(caption, carriers, IIP3_DBM, round(1e6 * closest / 10))


def equal_powers(N: int = 9, n: int = 5) -> Panel:
    """The lattice of eq. (28), beside the power that it gives."""

    def draw(N: int, n: int) -> Drawn:
        power = equal_aci_power(N)
        drawing, (left, right) = canvas(1, 2, 2.4, width_in=NARROW_IN)
        plots.lattice(left, N, n, list(terms_t1(N, n)))
        right.stairs(power, np.arange(N + 1) + 0.5, fill=True, alpha=0.6)
        right.bar(n, power[n - 1], 1, color="C1")
        right.set_ylabel(plots.POWER)
        plots.channel_axis(right, N, most_ticks=6)
        two_tone = page.counted(l_d(N)[n - 1], "two-tone term")
        points = page.counted(l_t(N)[n - 1], "lattice point")
        total = page.number(power[n - 1], ".4g")
        return drawing, f"Channel {n} of {N} has {two_tone} and {points}, which give {total} V²."

    def keep_channel_in_range(_: object) -> None:
        channel.max = size.value

    size = IntSlider(N, 1, max(N, 40), description="Channels, N")
    channel = IntSlider(n, 1, N, description="Channel, n")
    size.observe(keep_channel_in_range, "value")
    return Panel(draw, N=size, n=channel).on_page(
        "Take the channel from the edge to the centre, and watch the lattice fill.",
        n=page.spread(N, 9),
    )


def qpsk(
    N: int = 5,
    pulse: str = "rrc",
    spacing: float = 1.35,
    rolloff: float = 0.35,
    shared_clock: bool = False,
    *,
    seed: int = 6,
    **length: int,
) -> Panel:
    """One half of Figure 6.1. With that figure's `seed`, symbols and trials, it has the same values."""

    def draw(N: int, spacing: float, rolloff: float = rolloff) -> Drawn:
        shape: dict[str, Any] = {"pulse": pulse, "spacing": spacing, "rolloff": rolloff, **length}
        result = simulate_qpsk(N, shared_clock=shared_clock, **shape, rng=np.random.default_rng(seed))
        offset_db = {key: db(power / equal_aci_power(N)) for key, power in result.power.items()}
        drawing, ax = canvas(height_in=2.5, width_in=NARROW_IN)
        curves = {label: (offset_db[key], result.interval_db[key]) for key, label in plots.MEASURES.items()}
        plots.offsets(ax, curves, ylabel="Simulation against eq. (30) (dB)")
        plots.legend(drawing, 2)
        centre_db = page.number(offset_db["matched"][(N - 1) // 2], "+.1f")
        return drawing, (
            f"With {N} carriers {page.counted(spacing, 'symbol rate')} apart, the distortion after the "
            f"centre's filter is {centre_db} dB from the formula."
        )

    controls = {
        "N": IntSlider(N, 3, max(N, 15), description="Carriers, N", **ON_RELEASE),
        "spacing": slider("Spacing", spacing, 1, 6, 0.05),
    }
    caption = "This is the left half of Figure 6.1. Take carriers away."
    if pulse == "rrc":
        controls["rolloff"] = slider("Roll-off", rolloff, 0, 1, 0.05)
        caption = "This is the right half of Figure 6.1. Take carriers away."
    return Panel(draw, **controls).on_page(caption, N=[3, 4, 6])
