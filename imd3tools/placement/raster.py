"""From a plan and a band in hertz to a problem in whole positions, and back."""

import math
from dataclasses import replace

import numpy as np

from imd3lib.support.checks import Flags, Floats, Ints
from imd3lib.support.decibels import db, linear
from imd3tools.link.budget import Budget, link_budget
from imd3tools.model.cubic import Cubic
from imd3tools.model.plan import Plan
from imd3tools.placement.carriers import is_pinned
from imd3tools.placement.hits import Hits, multiples_in_reach
from imd3tools.placement.problem import Problem
from imd3tools.placement.rules import Band
from imd3tools.support.sums import UNITS_PER_HZ, Ranges, around, occupied

ROUNDING_HZ = 1e-3  # two half widths that are this little over a whole number of positions are that number
BACKOFF_DB = 60  # of a nominal drive below the intercept point; loads do not depend on it


class Raster:
    """A `problem` whose position x is the frequency `origin` + x · `unit`.

    With a `total_power_dbm`, the transmitters are scaled to it, and the receivers keep their wanted levels.
    """

    def __init__(self, plan: Plan, band: Band, total_power_dbm: float | None = None) -> None:
        self.plan = plan
        self.band = band
        pinned = np.array([is_pinned(carrier) for carrier in plan.carriers])
        free = np.flatnonzero(~pinned)
        given_hz = np.array([carrier.frequency_hz or 0 for carrier in plan.carriers])
        every_hz = np.append(band.slot_hz, given_hz[pinned])

        self.origin = int(every_hz.min())
        if band.slot_hz[0] <= max(plan.width_hz[free].max(), band.window) / 2:
            raise ValueError("a carrier or its window would reach down to 0 Hz: check the units")
        reach_hz = max(plan.width_hz.max(), band.window) / 2
        is_wideband = 3 * (self.origin - plan.width_hz.max() / 2) <= every_hz.max() + reach_hz
        self.unit = int(np.gcd.reduce(every_hz if is_wideband else every_hz - self.origin)) or 1

        half = band.window // 2 // self.unit
        spacing = math.ceil(band.spacing / self.unit)
        widths, of_width = np.unique(plan.width_hz, return_inverse=True)
        allowed = band.open_to(widths)[of_width]
        usable = allowed[free].any(axis=0)
        power, wanted = _levels(plan, total_power_dbm)
        self.problem = Problem(
            size=(int(every_hz.max()) - self.origin) // self.unit + 1,
            power=power,
            wanted=wanted,
            width=plan.width_hz / self.unit,
            spectrum_id=_spectrum_ids(plan),
            free=free,
            pinned_at=np.where(pinned, (given_hz - self.origin) // self.unit, 0),
            slots=(band.slot_hz[usable] - self.origin) // self.unit,
            allowed=allowed[:, usable],
            gaps=self._gaps(spacing),
            spacing=max(spacing, half + 1),
            half=half,
            offset=self.origin // self.unit if is_wideband else 0,
            hits=self._hits(pinned, given_hz),
        )

    def plan_at(self, positions: Ints) -> Plan:
        frequencies = (self.origin + self.unit * positions).tolist()
        moved = zip(self.plan.carriers, frequencies, strict=True)
        carriers = [replace(carrier, frequency_hz=frequency) for carrier, frequency in moved]
        return Plan(carriers, unused_columns=self.plan.unused_columns, unused_rows=self.plan.unused_rows)

    def budget(self, positions: Ints) -> Budget:
        """The link budget of a layout in a cubic amplifier, at a mean level of 1 mW."""
        return link_budget(
            self.plan_at(positions),
            Cubic(iip3_dbm=BACKOFF_DB),
            window_hz=self.band.window,
            total_power_dbm=float(db(self.plan.sending.sum())),
        )

    def loads_in(self, budget: Budget) -> Floats:
        """Each carrier's load, from such a budget."""
        return np.asarray(linear(budget.im_dbm + 2 * BACKOFF_DB) / self.problem.wanted)

    def _hits(self, pinned: Flags, given_hz: Ints) -> Hits:
        """The counter of the band's orders, for just those products that could land."""
        plan, band = self.plan, self.band
        at_zero = np.zeros(len(pinned), np.int64)
        sent = occupied(at_zero, plan.width_hz)
        heard = around(at_zero, np.where(plan.width_hz > 0, plan.width_hz, band.window))
        anywhere = Ranges(*(UNITS_PER_HZ * np.where(pinned, given_hz, end) for end in band.slot_hz[[0, -1]]))
        multiples = multiples_in_reach(band.order or 0, (sent + anywhere)[plan.sending], heard + anywhere)
        origin, unit = UNITS_PER_HZ * self.origin, UNITS_PER_HZ * self.unit
        return Hits(multiples, origin, unit, sent, heard, plan.sending)

    def _gaps(self, spacing: int) -> Ints:
        """The spacing, or more to keep each transmitter out of the band in which each other carrier listens.

        A modulated carrier's edge may touch such a band, but a tone on its edge is in it.
        """
        width = self.plan.width_hz
        touching_hz = np.add.outer(width, np.where(width > 0, width, self.band.window)) / 2
        clear_hz = touching_hz + np.where(width > 0, -ROUNDING_HZ, ROUNDING_HZ)[:, None]
        needed = np.ceil(clear_hz / self.unit).astype(np.int64) * self.plan.sending[:, None]
        gaps = np.maximum(np.maximum(needed, needed.T), spacing)
        np.fill_diagonal(gaps, 0)
        return np.asarray(gaps)


def _spectrum_ids(plan: Plan) -> Ints:
    """A number from 0 for each carrier, the same for those that have the same spectrum."""
    spectra = [(c.modulation, c.rate_hz, c.rolloff) if c.rate_hz else None for c in plan.carriers]
    distinct = list(dict.fromkeys(spectra))
    return np.array([distinct.index(spectrum) for spectrum in spectra])


def _levels(plan: Plan, total_power_dbm: float | None) -> tuple[Floats, Floats]:
    """Each carrier's transmitted and wanted levels, over the mean power of the transmitters."""
    power = plan.share * plan.sending.sum()
    if total_power_dbm is None:
        mean_dbm = db(linear(plan.power_dbm[plan.sending]).mean())
    else:
        mean_dbm = total_power_dbm - db(plan.sending.sum())
    received = linear(plan.power_dbm - mean_dbm)
    received[np.isnan(received)] = power[plan.sending].min()  # with no level, the weakest transmitter's
    return power, np.where(plan.sending, power, received)
