"""The levels that a link budget finds on each carrier, and the figures that follow from them."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from imd3lib.support.checks import Flags, Floats, Ints
from imd3lib.support.decibels import db, linear
from imd3tools.link.drive import Drive
from imd3tools.link.product_levels import ProductLevels
from imd3tools.model.amplifier import Amplifier
from imd3tools.model.plan import Plan


@dataclass(frozen=True, repr=False)
class CarrierLevels:
    """Arrays hold one value per carrier, in the plan's order. Levels are at the plane `levels_at`.

    Where nothing lands, `im_dbm` is −inf and `c_over_im_db` is +inf. NaN marks what does not apply. Where
    `im_is_bound`, `im_dbm` is an upper bound, and the ratios and the margin are lower bounds.
    """

    plan: Plan
    amplifier: Amplifier
    method: str
    levels_at: str
    window_hz: int
    total_power_dbm: float
    power_dbm: Floats
    im_dbm: Floats
    adjacent_dbc: Floats  # two rows: the channel below, and the one above
    interval_db: Floats  # 95%, of a simulation
    counts: dict[str, Ints]  # of the third order: "two_tone", "triple" and "harmonic", for plans of tones
    nearest_product_hz: Floats  # to one of the third order, where none lands
    c_over_n_db: float | None
    required_c_over_im_db: float | None
    max_total_power_dbm: float | None  # the highest drive that meets the requirement
    input_backoff_db: float | None
    output_backoff_db: float | None
    warnings: list[str]
    spectrum: tuple[Floats, Floats] | None  # Hz and dBm/Hz of modulated plans
    orders: tuple[int, ...]  # those that the figures cover
    compression_db: Floats  # the gain that each carrier loses in a saturating amplifier
    is_simulated: bool
    drive: Drive = field(compare=False)
    by_order_dbm: dict[int, Floats]  # the parts of `im_dbm`, if it has a second order
    im_is_bound: Flags
    adjacent_is_bound: Flags  # for both rows of `adjacent_dbc`
    uncertainty_db: Floats  # of each `im_dbm` that is warned of, and inf for a bound among them; else 0
    failing_dbm: tuple[float, ...] = ()  # the lowest and the highest of any lower drives that miss it

    @property
    def im2_dbm(self) -> Floats:
        """The second order alone, which cable calls CSO; NaN unless its intercept was given."""
        return self.by_order_dbm.get(2, np.full(len(self.im_dbm), np.nan))

    @property
    def im3_dbm(self) -> Floats:
        """The third order alone, which cable calls CTB; NaN for a saturating amplifier."""
        if self.amplifier.saturates:
            return np.full(len(self.im_dbm), np.nan)
        return self.by_order_dbm.get(3, self.im_dbm)

    @cached_property
    def needed_ip3_dbm(self) -> float | None:
        """The least third-order intercept, at `levels_at`, with which every carrier meets the requirement.

        It is inf if the second order misses it by itself, and None if nothing depends on the intercept.
        """
        if self.required_c_over_im_db is None or self.amplifier.saturates:
            return None
        room = linear(self.power_dbm - self.required_c_over_im_db) - np.nan_to_num(linear(self.im2_dbm))
        if (room <= 0).any():
            return math.inf
        excess_db = np.nanmax(self.im3_dbm - db(room))
        if excess_db == -np.inf:
            return None
        return self.amplifier.reference_dbm(self.levels_at) + float(excess_db) / 2

    @property
    def c_over_im_db(self) -> Floats:
        return self.power_dbm - self.im_dbm

    @property
    def c_over_n_plus_im_db(self) -> Floats:
        noise = math.nan if self.c_over_n_db is None else linear(-self.c_over_n_db)
        return -db(noise + linear(-self.c_over_im_db))

    @property
    def margin_db(self) -> Floats:
        required = self.required_c_over_im_db
        return self.c_over_im_db - (math.nan if required is None else required)

    @property
    def output_dbm(self) -> Floats:
        """Each transmitter's level out of a saturating amplifier, if its scale and gain are known."""
        if self.levels_at == "output":
            return np.where(np.isnan(self.compression_db), np.nan, self.power_dbm)
        if self.amplifier.gain_db is None or not self.amplifier.has_scale:
            return np.full(len(self.power_dbm), np.nan)
        return self.power_dbm + self.amplifier.gain_db - self.compression_db

    @cached_property
    def worst(self) -> int | None:
        """The index of the lowest C/IM, else of the most disturbed receiver; None if nothing lands."""
        lowest = _highest(-self.c_over_im_db)
        return _highest(self.im_dbm) if lowest is None else lowest

    @cached_property
    def worst_receiver(self) -> int | None:
        """The index of the receive-only carrier on which most lands; None if nothing lands on any."""
        return _highest(np.where(self.plan.sending, np.nan, self.im_dbm))

    @cached_property
    def third_order_db(self) -> float:
        """From a third-order product's normalised power to dBm. In saturation it is a mean."""
        return ProductLevels(self.amplifier, self.drive, self.levels_at).third_order_db


def _highest(values: Floats) -> int | None:
    """The index of the highest value, and the first of those that differ only by rounding."""
    if not np.isfinite(values).any():
        return None
    return int(np.nanargmax(values.round(9)))
