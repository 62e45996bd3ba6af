"""The live figures of the appendices."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import compress
from typing import Any

import numpy as np
from ipywidgets import IntSlider, SelectionSlider

from imd3lib.live.explorer import Explorer, explore, tones
from imd3lib.report import page
from imd3lib.report.style import NARROW_IN
from imd3tools.link import sentences
from imd3tools.link.backoff import Sweep
from imd3tools.link.budget import Budget, link_budget
from imd3tools.model.carrier import Carrier
from imd3tools.model.plan import Plan
from imd3tools.model.units import mhz
from imd3tools.products.finder import list_products
from imd3tools.views import link_plots, product_plots
from imd3tools.views.panel import Drawn, Panel, slider

WRITE = sentences.Formatter("{:.1f}".format, str)
PAGE_STOPS = 11  # back-offs that the page's slider has
THIRDS = range(1, 10)  # the last transmitter's places, in thirds of its distance from the first


def budget(start: Budget) -> Explorer | None:
    """The plan of a budget as a figure to drag, with its levels referred to the input."""
    if start.plan.width_hz.any() or start.orders != (3,):
        page.say("The live figure takes only tones and the third order, so it is left out.")
        return None
    iip3_dbm = start.amplifier.reference_dbm("input")
    levels_dbm = start.power_dbm + iip3_dbm - start.amplifier.reference_dbm(start.levels_at)
    caption = "This is the plan above. Point at a pile to see which carriers make it, and drag one of them."
    if np.isnan(levels_dbm).any():
        caption += " A receiver with no level of its own is given the weakest here."
    levels = np.nan_to_num(levels_dbm, nan=np.nanmin(levels_dbm)).tolist()
    carriers = [
        {"name": c.name, "frequency_hz": c.frequency_hz, "power_dbm": level, "receive_only": c.receive_only}
        for c, level in zip(start.plan.carriers, levels, strict=True)
    ]
    return explore(caption, carriers, iip3_dbm, start.window_hz)


def backoff(
    plan: Plan, sweep: Sweep, start_db: float, window_hz: float = 0, seed: int = 0, **options: Any
) -> Panel:
    """A plan's spectrum at one back-off, above its `sweep`, which was made with a saturated C/N."""
    backoffs_db = sweep.columns["input_backoff_db"]
    low_db = min(*backoffs_db, start_db)
    high_db = max(*backoffs_db, start_db)
    saturated_db = sweep.points[0].c_over_n_db + sweep.points[0].output_backoff_db

    @cache
    def budget_at(backoff_db: float) -> Budget:
        drive: dict[str, Any] = {"input_backoff_db": backoff_db, "window_hz": window_hz, "seed": seed}
        return link_budget(plan, sweep.amplifier, **drive, **options)

    def draw(backoff_db: float) -> Drawn:
        result = budget_at(backoff_db)
        result = replace(result, c_over_n_db=saturated_db - (result.output_backoff_db or 0))
        columns = result.columns
        worst_db = min(compress(columns["c_over_im_db"], plan.sending))
        overall_db = min(compress(columns["c_over_n_plus_im_db"], plan.sending))
        worst = f"The worst C/IM is {WRITE.figure(worst_db)} dB and"
        if np.isinf(worst_db):
            worst = sentences.nothing_lands(result.orders, f"a transmitter{plan.unused_clause()}")
        sentence = (
            f"{worst} C/N is {result.c_over_n_db:.1f} dB, so C/(N+IM) is {WRITE.figure(overall_db)} dB."
        )
        return link_plots.operating_point(result, sweep), sentence

    stops_db = np.linspace(low_db, high_db, PAGE_STOPS).round(1).clip(low_db, high_db)
    return Panel(draw, backoff_db=slider("Input back-off (dB)", start_db, low_db, high_db, 0.1)).on_page(
        "Back the amplifier off: the distortion falls, but the carriers sink towards the noise.",
        backoff_db=np.unique(stops_db).tolist(),
    )


def mast(transmit_hz: Sequence[int], band_hz: tuple[int, int], order: int) -> Panel:
    """Slide the last of at least two transmitters, and see which orders reach the band."""
    *others, last = transmit_hz
    places = {others[0] + (last - others[0]) * thirds // 3 for thirds in THIRDS}
    free = sorted(f for f in places - set(others) if f > min(transmit_hz) / 2)
    low_hz, high_hz = min(*band_hz, *free, *others), max(*band_hz, *free, *others)
    shown_hz = max(0, low_hz - (high_hz - low_hz) / 12), high_hz + (high_hz - low_hz) / 12

    def draw(moving: int, order: int) -> Drawn:
        plan = Plan([Carrier(**tone) for tone in tones([*others, moving], [0] * len(transmit_hz))])
        found, around = (list_products(plan, order=order, into_hz=[hz]) for hz in (band_hz, shown_hz))
        misses = [
            product for product in around.products if not band_hz[0] <= product.frequency_hz <= band_hz[1]
        ]
        drawing = product_plots.landing_map(found, misses, width_in=NARROW_IN)
        drawing.axes[0].set_xlim(shown_hz[0] / 1e6, shown_hz[1] / 1e6)
        reaching = [m for m, counts in found.counts.items() if counts[-1]]
        if not reaching:
            return drawing, f"No product of any order up to {order} reaches the band."
        return drawing, f"The band is reached by {page.named('order', reaching)}."

    return Panel(
        draw,
        moving=SelectionSlider(options=[(mhz(f), f) for f in free], value=last, description="Last one (MHz)"),
        order=IntSlider(order, 2, max(order, 9), description="Highest order"),
    ).on_page("Move the last transmitter away from the first, and the ladder stretches.", moving=free)
