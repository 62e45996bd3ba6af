"""How hard a plan drives an amplifier.

The `level` is the total input power over the amplifier's reference: its intercept point, or saturation.
"""

import math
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
LOWEST_DRIVE_DB, HIGHEST_DRIVE_DB = -BACKOFF_RANGE_DB[1], -BACKOFF_RANGE_DB[0]
SCAN_FROM_DB, SCAN_STEP_DB = -12.0, 2.0  # the levels that are tried in search of the most output
PAST_PEAK_DB = 1  # the search ends once the output has fallen by this much
SHARE_TOLERANCE_DB = 1e-3
REACH_DB = 1e-3  # an output back-off so near to the least, or to the most, counts as that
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

    def find(
        self, total_power_dbm: float | None, backoff_db: float | None, output_backoff_db: float | None = None
    ) -> Drive:
        """The drive: from a back-off at either side, from a total, or from the plan's own levels."""
        if backoff_db is not None and output_backoff_db is not None:
            raise ValueError("give an input back-off or an output back-off, not both")
        if backoff_db is not None or output_backoff_db is not None:
            if total_power_dbm is not None:
                raise ValueError("give a total power or a back-off, not both")
            if not self.amplifier.saturates:
                raise ValueError("back-off counts from saturation, which an intercept point does not give")
        if output_backoff_db is not None:
            return self.at(self._level_at_output_backoff(decibels(output_backoff_db, "the output back-off")))
        if backoff_db is not None:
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
            level_db = self._level_that_delivers(total_dbm)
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

    @property
    def range_db(self) -> tuple[float, float]:
        """The valid levels. At the output they end where more input gives less."""
        if not self.amplifier.saturates:
            return -np.inf, np.inf
        if not self._is_compressed:
            return LOWEST_DRIVE_DB, HIGHEST_DRIVE_DB
        return LOWEST_DRIVE_DB, max(self._response_dbm, key=self._response_dbm.__getitem__)

    def _output_dbm(self, level_db: float) -> float:
        """The carriers' total out of a saturating amplifier, without their distortion."""
        if self._is_compressed:
            return self.at(level_db).total_dbm
        output = outputs(self.plan, self.amplifier, float(linear(level_db)))
        return self.amplifier.reference_dbm("output") + level_db + float(db(output.sum()))

    @cached_property
    def _response_dbm(self) -> dict[float, float]:
        """The output at rising levels until it has clearly fallen, and at each peak among them.

        A tube's falls past saturation. That of a table may then rise again, where its last row is held.
        """
        output_dbm: dict[float, float] = {}
        for level_db in np.arange(SCAN_FROM_DB, HIGHEST_DRIVE_DB + 1, SCAN_STEP_DB).tolist():
            output_dbm[level_db] = self._output_dbm(level_db)
            if output_dbm[level_db] < max(output_dbm.values()) - PAST_PEAK_DB:
                break
        for level_db, here_dbm in list(output_dbm.items()):
            before, after = level_db - SCAN_STEP_DB, level_db + SCAN_STEP_DB
            if output_dbm.get(before, -np.inf) < here_dbm >= output_dbm.get(after, -np.inf):
                peak_db = highest_point(self._output_dbm, before, min(after, HIGHEST_DRIVE_DB))
                output_dbm[peak_db] = self._output_dbm(peak_db)
        return output_dbm

    def _level_that_delivers(self, total_dbm: float) -> float:
        """The lowest level in dB that gives this output."""
        most_dbm = max(self._response_dbm.values())
        if total_dbm > most_dbm:
            raise ValueError(
                f"this amplifier can deliver {level_text(most_dbm)} of such carriers, "
                f"not {level_text(total_dbm)}"
            )
        linear_db = total_dbm - self.amplifier.reference_dbm("output")
        high_db = min(level_db for level_db, dbm in self._response_dbm.items() if dbm >= total_dbm)
        low_db = min(linear_db, high_db) - SCAN_STEP_DB
        while self._output_dbm(low_db) > total_dbm:  # the gain of a measured curve may rise at first
            low_db -= SCAN_STEP_DB
        return zero_of(lambda level_db: self._output_dbm(level_db) - total_dbm, low_db, high_db, 1e-6)

    def _level_at_output_backoff(self, backoff_db: float) -> float:
        """The level in dB at which the carriers' total output is so far below that of one saturating tone."""
        saturated_dbm = self.amplifier.reference_dbm("output") + float(db(self.amplifier.ceiling))
        least_dbm, most_dbm = self._output_dbm(LOWEST_DRIVE_DB), max(self._response_dbm.values())
        least_db, most_db = saturated_dbm - most_dbm - REACH_DB, saturated_dbm - least_dbm + REACH_DB
        if not least_db <= backoff_db <= most_db:
            # It is rounded inwards, so that it can be given as it is shown.
            nearest = math.ceil(100 * least_db) if backoff_db < least_db else math.floor(100 * most_db)
            template = (
                "this amplifier cannot reach an output back-off of {asked_db:g} dB with such carriers; "
                "the nearest is {nearest_db:.2f} dB"
            )
            raise ValueError(Notice("out_of_reach", template, asked_db=backoff_db, nearest_db=nearest / 100))
        return self._level_that_delivers(min(saturated_dbm - backoff_db, most_dbm))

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
