"""How hard a plan drives an amplifier.

The `level` is the total input power over the amplifier's reference: its intercept point, or saturation.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from imd3lib.support.checks import Floats, decibels, number
from imd3lib.support.decibels import db, linear
from imd3tools.link.methods.saturation.bessel import outputs
from imd3tools.link.search import highest_point, zero_of
from imd3tools.model.amplifier import Amplifier
from imd3tools.model.plan import Plan
from imd3tools.model.units import level_text
from imd3tools.support.notices import POWER, Notice, Setting

BACKOFF_RANGE_DB = -20.0, 80.0
SCAN_FROM_DB, SCAN_STEP_DB = -12.0, 2.0  # the levels that are tried in search of the most output
PAST_PEAK_DB = 1  # the search ends once the output has fallen by this much
SHARE_TOLERANCE_DB = 1e-3
LOWEST_LEVEL_DB = -299  # below the strongest carrier; a plan takes no wider spread
MAX_CORRECTIONS = 100
DAMPING = 0.6  # a full correction of the input shares would overshoot near saturation
NO_DRIVE = Notice(
    "no_drive",
    "say how hard the amplifier is driven: give a back-off ({backoff}), "
    "or its saturation level ({saturation})",
    backoff=Setting("input_backoff_db", "--backoff"),
    saturation=Setting("saturation_dbm", "--saturation"),
)
NO_LEVELS = Notice(
    "no_levels",
    "the plan has no levels: add a column 'Level (dBm)', or give a level for each carrier ({power}) "
    "or a total ({total})",
    power=POWER,
    total=Setting("total_power_dbm", "--total-power"),
)


class Drive(NamedTuple):
    """The plan with its levels in the proportions of the input, the level, and the total at the plane."""

    plan: Plan
    level: float
    total_dbm: float


@dataclass(frozen=True)
class DriveSolver:
    """Finds the drives that keep a plan's levels in proportion at `plane`: the "input" or the "output"."""

    plan: Plan
    amplifier: Amplifier
    plane: str

    def find(self, total_power_dbm: float | None, backoff_db: float | None) -> Drive:
        """The drive: from a back-off, from a total, or from the plan's own levels."""
        if backoff_db is not None:
            if total_power_dbm is not None:
                raise ValueError("give a total power or a back-off, not both")
            if not self.amplifier.saturates:
                raise ValueError("back-off counts from saturation, which an intercept point does not give")
            if self.plane == "output":
                raise ValueError("an input back-off sets the levels at the input, not at the output")
            return self.at(-number(backoff_db, "the back-off in dB", *BACKOFF_RANGE_DB))
        if not self.amplifier.has_scale:
            raise ValueError(NO_DRIVE)
        if total_power_dbm is None:
            total_dbm = self._total_of_plan()
        else:
            total_dbm = decibels(total_power_dbm, "the total power in dBm")
        level_db = total_dbm - self.amplifier.reference_dbm(self.plane)
        if self._is_compressed:
            level_db = self._level_that_delivers(total_dbm, level_db)
        return self.at(level_db)._replace(total_dbm=total_dbm)

    def at(self, level_db: float) -> Drive:
        level = float(linear(level_db))
        linear_dbm = self.amplifier.reference_dbm(self.plane) + level_db
        if not self._is_compressed:
            return Drive(self.plan, level, linear_dbm)

        # Weak carriers lose more gain than strong ones, so they must go in stronger than they come out.
        plan = self.plan
        for _ in range(MAX_CORRECTIONS):
            output = outputs(plan, self.amplifier, level)
            short_db = db(self.plan.share[plan.sending] * output.sum() / output[plan.sending])
            if np.abs(short_db).max() < SHARE_TOLERANCE_DB:
                return Drive(plan, level, linear_dbm + float(db(output.sum())))
            plan = _with_levels(plan, db(plan.share[plan.sending]) + DAMPING * short_db)
        return Drive(plan, level, -np.inf)  # no input gives such an output here

    @property
    def _is_compressed(self) -> bool:
        return self.amplifier.saturates and self.plane == "output"

    @cached_property
    def range_db(self) -> tuple[float, float]:
        """The valid levels. At the output they end where more input gives less."""
        if not self.amplifier.saturates:
            return -np.inf, np.inf
        lowest_db, highest_db = -BACKOFF_RANGE_DB[1], -BACKOFF_RANGE_DB[0]
        if not self._is_compressed:
            return lowest_db, highest_db
        output_dbm: dict[float, float] = {}
        for level_db in np.arange(SCAN_FROM_DB, highest_db + 1, SCAN_STEP_DB).tolist():
            output_dbm[level_db] = self.at(level_db).total_dbm
            if output_dbm[level_db] < max(output_dbm.values()) - PAST_PEAK_DB:
                break
        best_db = max(output_dbm, key=output_dbm.__getitem__)
        around = best_db - SCAN_STEP_DB, min(best_db + SCAN_STEP_DB, highest_db)
        return lowest_db, highest_point(lambda level_db: self.at(level_db).total_dbm, *around)

    def _level_that_delivers(self, total_dbm: float, linear_db: float) -> float:
        """The lowest level in dB that gives this output; a linear amplifier would need `linear_db`."""
        peak_db = self.range_db[1]
        most_dbm = self.at(peak_db).total_dbm
        if total_dbm > most_dbm:
            raise ValueError(
                f"this amplifier can deliver {level_text(most_dbm)} of such carriers, "
                f"not {level_text(total_dbm)}"
            )
        low_db = min(linear_db, peak_db) - SCAN_STEP_DB
        while self.at(low_db).total_dbm > total_dbm:  # the gain of a measured curve may rise at first
            low_db -= SCAN_STEP_DB
        return zero_of(lambda level_db: self.at(level_db).total_dbm - total_dbm, low_db, peak_db, 1e-6)

    def _total_of_plan(self) -> float:
        if not self.plan.has_levels:
            raise ValueError(NO_LEVELS)
        return float(db(np.nansum(linear(self.plan.power_dbm[self.plan.sending]))))


def _with_levels(plan: Plan, levels_db: Floats) -> Plan:
    """The plan with these levels on its transmitters, of which only the proportions count."""
    carriers = list(plan.carriers)
    for n, level in zip(np.flatnonzero(plan.sending).tolist(), levels_db - levels_db.max(), strict=True):
        carriers[n] = replace(carriers[n], power_dbm=max(float(level), LOWEST_LEVEL_DB))
    return Plan(carriers)
