"""The result of a link budget."""

import math
from dataclasses import dataclass
from itertools import product
from numbers import Integral, Real
from typing import Any

import numpy as np

from imd3lib.support.bounds import Above, Below
from imd3lib.support.checks import Flags, Floats, Ints
from imd3lib.support.decibels import db
from imd3tools.link import sentences
from imd3tools.link.carrier_levels import CarrierLevels
from imd3tools.link.methods.tones.third_order import lines, step_of
from imd3tools.link.ranking import Product, strongest_on
from imd3tools.model.plan import without_nominal
from imd3tools.model.units import mhz, unit_question
from imd3tools.support.tabular import Tabular, warned

PLOTTED_LINES = 2000
SHOWN_DB = 0.005  # a smaller difference does not show in a table


@dataclass(frozen=True, repr=False)
class Budget(CarrierLevels, Tabular):
    """What `link_budget` gives: each carrier's figures, which print as a table with a verdict.

    Arrays hold one value for each carrier, in the plan's order, and levels are at the side `levels_at`.
    Where nothing lands, `im_dbm` is −inf and `c_over_im_db` is +inf. NaN or None marks what does not apply.

    Attributes:
        plan: The plan, as it was given.
        amplifier: The amplifier, likewise.
        levels_at: "input" or "output".
        window_hz: A tone's receive bandwidth, in Hz.
        c_over_n_db: The C/N that was given, in dB.
        required_c_over_im_db: The C/IM that was required, in dB.
        method: The methods that gave the figures, in words.
        orders: The orders that the figures cover.
        is_simulated: Whether any figure was measured on a waveform.
        warnings: The doubts about this result, each a sentence with a `kind` and `fields`.
        total_power_dbm: The transmitters' total, in dBm.
        input_backoff_db: How far their total input is below saturation, in dB.
        output_backoff_db: How far their total output is below that of one saturating tone, in dB.
        drive: The levels as the amplifier's input has them, for the methods.
        power_dbm: Each carrier's level in dBm; for a receiver, that of its wanted signal.
        im_dbm: The distortion in its receive filter, in dBm.
        im2_dbm: The second order of that, if its intercept point was given.
        im3_dbm: The third order of that, for an intercept point.
        by_order_dbm: Those two by their order, if there is a second.
        c_over_im_db: Its ratio to its distortion, in dB.
        c_over_n_plus_im_db: Its ratio to noise and distortion together, in dB.
        margin_db: Its C/IM over the required one, in dB.
        im_is_bound: Whether its `im_dbm` is only an upper bound, and so its ratios are lower bounds.
        interval_db: The 95% interval of a simulated figure, in dB.
        uncertainty_db: How far a figure that is warned of may be out in dB; inf for a bound, and else 0.
        adjacent_dbc: Two rows, in dBc: the distortion one channel below a wide carrier, and one above.
        adjacent_is_bound: Whether both of those are only upper bounds.
        compression_db: The gain that it loses in a saturating amplifier, in dB.
        output_dbm: Its level out of such an amplifier in dBm, if saturation and gain are known.
        counts: In a plan of tones, its "two_tone", "triple" and "harmonic" products of the third order.
        nearest_product_hz: Where none of those lands, the distance to the nearest, in Hz.
        spectrum: For a plan with wide carriers, frequencies in Hz and the distortion at each in dBm/Hz.
        worst: The index of the lowest C/IM, else of the most disturbed receiver; None if nothing lands.
        worst_receiver: The index of the receiver on which most lands.
        max_total_power_dbm: The highest total in dBm at which every carrier meets the requirement.
        failing_dbm: The lowest and the highest of any lower totals that miss it, in dBm.
        needed_ip3_dbm: The least third-order intercept point that meets it at these levels, in dBm.

    >>> from imd3tools import Cubic, Plan, link_budget
    >>> budget = link_budget(Plan.equal(3, -20), Cubic(iip3_dbm=10), required_c_over_im_db=50)
    >>> budget.worst, budget.margin_db.round(2).tolist()
    (1, [10.0, 3.98, 10.0])
    """

    @property
    def figures(self) -> dict[str, Floats | Ints | Flags]:
        """The arrays that apply to this budget, under the names that they have in JSON and CSV."""
        found: dict[str, Floats | Ints | Flags] = {
            "power_dbm": self.power_dbm,
            "im_dbm": self.im_dbm,
            "c_over_im_db": self.c_over_im_db,
        }
        for order, im_dbm in self.by_order_dbm.items():
            found[f"im{order}_dbm"] = im_dbm
            found[f"c_over_im{order}_db"] = self.power_dbm - im_dbm
        if self.is_simulated:
            found["interval_db"] = self.interval_db
        if self.counts:
            found |= {f"{kind}_products": count for kind, count in self.counts.items()}
            found["nearest_product_hz"] = self.nearest_product_hz
        else:
            found["adjacent_lower_dbc"], found["adjacent_upper_dbc"] = self.adjacent_dbc
        if self.c_over_n_db is not None:
            found["c_over_n_plus_im_db"] = self.c_over_n_plus_im_db
        if self.required_c_over_im_db is not None:
            found["margin_db"] = self.margin_db
        if self.amplifier.saturates:
            found["compression_db"] = self.compression_db
        if self.levels_at == "input" and np.isfinite(self.output_dbm).any():
            found["output_dbm"] = self.output_dbm
        found["im_is_bound"] = self.im_is_bound
        if not self.counts:
            found["adjacent_is_bound"] = self.adjacent_is_bound
        return found

    @property
    def columns(self) -> dict[str, list[Any]]:
        who: dict[str, list[Any]] = {
            "name": [carrier.name for carrier in self.plan.carriers],
            "frequency_hz": self.plan.frequency_hz.tolist(),
        }
        if not self.plan.sending.all():
            who["receive_only"] = (~self.plan.sending).tolist()
        figures = {name: values.tolist() for name, values in self.figures.items()}
        near_noise = self.c_over_n_plus_im_db > (self.c_over_n_db or 0) - SHOWN_DB
        for kind, names, is_bound in (
            (Below, {"im_dbm", "im3_dbm"}, self.im_is_bound),
            (Above, {"c_over_im_db", "c_over_im3_db", "margin_db"}, self.im_is_bound),
            (Above, {"c_over_n_plus_im_db"}, self.im_is_bound & ~near_noise),
            (Below, {"adjacent_lower_dbc", "adjacent_upper_dbc"}, self.adjacent_is_bound),
        ):
            for name, n in product(names & figures.keys(), np.flatnonzero(is_bound)):
                if math.isfinite(figures[name][n]):
                    figures[name][n] = kind(figures[name][n])
        return without_nominal(self.plan, who | figures)

    @property
    def remarks(self) -> list[str]:
        return [*sentences.setting(self), *sentences.verdict(self), *warned(self.warnings)]

    def all_products(self) -> tuple[Ints, Floats]:
        """For a plot: the tones' third-order products, merged into a few thousand lines.

        Returns:
            The frequency of each line in Hz, and its level in dBm.

        >>> from imd3tools import Carrier, Cubic, Plan, link_budget
        >>> plan = Plan([Carrier("A", 100e6, -20), Carrier("B", 101e6, -20)])
        >>> frequency_hz, level_dbm = link_budget(plan, Cubic(iip3_dbm=10)).all_products()
        >>> int(frequency_hz[0]), round(level_dbm[0])
        (99000000, -80)
        """
        plan = self.drive.plan
        f = plan.frequency_hz[plan.sending]
        share = plan.share[plan.sending]
        step = max(step_of(f), int(np.ptp(f)) // PLOTTED_LINES)
        f = f.min() + (f - f.min() + step // 2) // step * step
        at, power = lines(f, share, -1)
        if not self.amplifier.saturates:
            at, power = np.concatenate([(at, power), lines(f, share, 1), (3 * f, share**3 / 9)], axis=1)
        return np.abs(at[power > 0]).astype(np.int64), db(power[power > 0]) + self.third_order_db

    def strongest_products(self, carrier: int | float | str, count: int = 5) -> list[Product]:
        """The strongest products on one carrier, up to the third order.

        Args:
            carrier: Its index or its name; or its frequency, as a number in Hz or as text with a unit.
            count: The most to list, up to 1,000.

        Returns:
            Each `Product`, from the strongest down. The list is empty if none lands.

        Raises:
            ValueError: If there is no such carrier, or if too many products land on it to be ranked.

        >>> from imd3tools import Cubic, Plan, link_budget
        >>> budget = link_budget(Plan.equal(4, -20), Cubic(iip3_dbm=10))
        >>> [(product.formula, round(product.power_dbm)) for product in budget.strongest_products("C1")]
        [('C2 + C3 − C4', -74), ('2·C2 − C3', -80)]
        """
        return strongest_on(self, self._index(carrier), count)

    def _index(self, carrier: object) -> int:
        f = self.plan.frequency_hz
        if isinstance(carrier, str):
            return self.plan.find(carrier)
        if isinstance(carrier, bool) or not isinstance(carrier, Real) or not math.isfinite(carrier):
            raise ValueError(f"give a carrier's index, its name or its frequency in Hz, not {carrier!r}")
        if isinstance(carrier, Integral) and 0 <= int(carrier) < len(f):
            return int(carrier)
        hz = float(carrier)
        nearest = int(np.abs(f - hz).argmin())
        if abs(f[nearest] - hz) <= 0.5:
            return self.plan.find(int(f[nearest]))
        if np.abs(f - 1e6 * hz).min() <= 0.5:
            raise ValueError(f"no carrier is at {hz:.15g} Hz: {unit_question(hz)}")
        raise ValueError(
            f"the carrier {hz:.15g} is neither an index from 0 to {len(f) - 1} nor a frequency in the plan; "
            f"the nearest is {self.plan.labels[nearest]!r} at {mhz(f[nearest])} MHz"
        )
