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
    """The levels of `CarrierLevels`, as a table with a verdict, and the products that cause them."""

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
        """For a plot: the frequency and dBm of the tones' products, merged into a few thousand lines."""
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
        """The strongest products up to the third order on a carrier, given by its index, name or frequency.

        A frequency is a number in Hz, or text with a unit.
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
