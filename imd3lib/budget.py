"""The link budget: a plan and an amplifier in, each carrier's ratio to intermodulation out."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from imd3lib import simulation
from imd3lib.amplifier import Amplifier, Cubic, Saturating
from imd3lib.checks import Complexes, Floats, Ints, choice, decibels, number, whole
from imd3lib.culprits import strongest
from imd3lib.estimate import db, linear
from imd3lib.laguerre import METHOD, order_powers
from imd3lib.plan import MAX_HZ, Plan
from imd3lib.spectral import Orders, predict
from imd3lib.tones import FAR
from imd3lib.validity import drive_warnings, plan_warnings

BACKOFF_RANGE_DB = -20.0, 80.0


class Product(NamedTuple):
    """One product, such as "2·A − B", with its power as if all carriers were tones."""

    formula: str
    frequency_hz: int
    power_dbm: float


@dataclass(frozen=True)
class Budget:
    """Arrays hold one value per carrier, in the plan's order. Levels are at the plane `levels_at`.

    Where nothing lands, `im_dbm` is −inf and `c_over_im_db` is +inf. NaN marks what does not apply.
    """

    plan: Plan = field(repr=False)
    amplifier: Amplifier
    method: str
    levels_at: str
    window_hz: int
    total_power_dbm: float
    power_dbm: Floats
    im_dbm: Floats
    adjacent_dbc: Floats  # two rows: the channel below, and the one above
    interval_db: Floats  # 95%, of a simulation
    counts: dict[str, Ints]  # "two_tone", "triple" and "harmonic", for plans of tones
    nearest_product_hz: Floats
    c_over_n_db: float | None
    required_c_over_im_db: float | None
    max_total_power_dbm: float | None  # the highest drive that meets the requirement
    input_backoff_db: float | None
    output_backoff_db: float | None
    warnings: list[str]
    spectrum: tuple[Floats, Floats] = field(repr=False)  # Hz and dBm/Hz of the distortion; empty for tones
    third_order_db: float = field(repr=False)  # from a product's load, in shares of the total, to dBm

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
    def share(self) -> Floats:
        """Each carrier's part of the power that drives the amplifier."""
        return np.where(self.plan.sending, linear(self.power_dbm - self.total_power_dbm), 0)

    @property
    def worst(self) -> int | None:
        """The index of the lowest C/IM, else of the most disturbed receiver; None if nothing lands."""
        for badness in -self.c_over_im_db, self.im_dbm:
            if np.isfinite(badness).any():
                return int(np.nanargmax(badness.round(9)))
        return None

    def strongest_products(self, carrier: int | str, count: int = 5) -> list[Product]:
        """The strongest third-order products on a carrier, given by its index, name or frequency."""
        plan = self.plan
        n = (
            plan.find(carrier)
            if isinstance(carrier, str)
            else whole(carrier, "carrier", 0, len(plan.carriers) - 1)
        )
        sending, window = np.flatnonzero(plan.sending), round(plan.width_hz[n]) or self.window_hz
        f, count = plan.frequency_hz, whole(count, "the number of products", 1, 1000)
        mixes, complete = strongest(f[sending], self.share[sending], int(f[n]), window, count)
        if not complete:
            raise ValueError("too many products land there to rank them: narrow the window, or ask for fewer")
        products = []
        for mix in mixes:
            terms = (
                f"{'+' if m > 0 else '−'} {f'{abs(m)}·' * (abs(m) > 1)}{plan.labels[sending[k]]}"
                for k, m in mix.multiples
            )
            products.append(
                Product(" ".join(terms)[2:], mix.frequency_hz, float(db(mix.load)) + self.third_order_db)
            )
        return products


def link_budget(
    plan: Plan,
    amplifier: Amplifier,
    *,
    window_hz: float = 0,
    levels_at: str = "input",
    total_power_dbm: float | None = None,
    input_backoff_db: float | None = None,
    c_over_n_db: float | None = None,
    required_c_over_im_db: float | None = None,
    simulate: bool = False,
    accuracy_db: float = 0.1,
    seed: int = 0,
    progress: bool = False,
) -> Budget:
    """Each carrier's intermodulation power and C/IM.

    Args:
        window_hz: A tone's receiver counts the products within half of this, edges included.
        levels_at: Whether levels, given and returned, are at the amplifier's "input" or "output".
        total_power_dbm: Share this out in proportion to the plan's levels, or equally if it has none.
        input_backoff_db: Or set the total this far below a saturating amplifier's saturation.
        c_over_n_db: Each carrier's ratio to noise, for C/(N+IM).
        required_c_over_im_db: For the margin, and the highest drive that meets it.
        simulate: Measure a seeded waveform to `accuracy_db` (95%) instead of predicting.

    >>> from imd3lib import Carrier
    >>> plan = Plan([Carrier(name, 470_100_000 + 100_000 * n, -20) for n, name in enumerate("ABC")])
    >>> budget = link_budget(plan, Cubic(iip3_dbm=10))
    >>> budget.c_over_im_db.round(2).tolist(), budget.strongest_products("A")[0].formula
    ([60.0, 53.98, 60.0], '2·B − C')
    """
    if not isinstance(plan, Plan) or not isinstance(amplifier, Amplifier):
        raise ValueError("link_budget takes a Plan, and an amplifier such as Cubic(iip3_dbm=10)")
    for value, name in (c_over_n_db, "C/N"), (required_c_over_im_db, "the required C/IM"):
        if value is not None:
            decibels(value, name)
    window = checked_window(plan, window_hz)
    drive = _Drive(amplifier, choice(levels_at, "plane", ["input", "output"]))
    total_dbm = drive.total_dbm(plan, total_power_dbm, input_backoff_db)
    share = shares(plan)
    power_dbm = np.where(plan.sending, total_dbm + db(share), plan.power_dbm)
    level = drive.level(total_dbm)
    powers = drive.order_powers(level)
    orders = predict(plan, share, window, len(powers) - 1)
    warnings = plan_warnings(plan, amplifier, levels_at, window) + drive_warnings(
        plan, share, amplifier, level, simulate
    )

    relative = np.tensordot(powers[1:], orders.power, 1) / powers[0]
    frequency, density = orders.frequency_hz, powers[1:] @ orders.density / powers[0]
    method, interval, delivered = _method(plan, amplifier), np.full(len(share), np.nan), powers[0]
    if simulate:
        measured = simulation.simulate(
            plan,
            share,
            window,
            lambda u: drive.gain(level * u),
            cubic=isinstance(amplifier, Cubic),
            accuracy_db=number(accuracy_db, "the accuracy in dB", 0.01, 3),
            rng=np.random.default_rng(whole(seed, "the seed", 0)),
            progress=progress,
        )
        delivered = float(measured.gain @ share)
        gain = (
            np.ones(len(share))
            if isinstance(amplifier, Cubic)
            else np.where(plan.sending, measured.gain, delivered)
        )
        relative, interval = measured.power / gain, measured.interval_db
        if plan.width_hz.any():
            frequency, density = measured.frequency_hz, measured.density / (gain @ share)
        method, warnings = "waveform simulation", warnings + measured.warnings

    tones = None if plan.width_hz.any() else orders.tones
    saturating = amplifier if isinstance(amplifier, Saturating) else None
    budget = Budget(
        plan,
        amplifier,
        method,
        levels_at,
        window,
        total_dbm,
        power_dbm,
        im_dbm=total_dbm + db(relative[0]),
        adjacent_dbc=np.where(
            (plan.width_hz > 0) & plan.sending, total_dbm + db(relative[1:]) - power_dbm, np.nan
        ),
        interval_db=interval,
        counts={kind: getattr(tones, kind) for kind in ("two_tone", "triple", "harmonic") if tones},
        nearest_product_hz=np.where((tones.load > 0) | (tones.nearest_hz == FAR), np.nan, tones.nearest_hz)
        if tones
        else np.full(len(share), np.nan),
        c_over_n_db=c_over_n_db,
        required_c_over_im_db=required_c_over_im_db,
        max_total_power_dbm=None,
        input_backoff_db=saturating and -float(db(level)),
        output_backoff_db=saturating and -float(db(level * delivered / saturating.ceiling)),
        warnings=warnings,
        spectrum=(frequency, total_dbm + db(density)) if plan.width_hz.any() else (np.zeros(0), np.zeros(0)),
        third_order_db=total_dbm + float(db(powers[1] / powers[0] / 2)),
    )
    return budget if required_c_over_im_db is None else _with_highest_drive(budget, drive, orders)


def checked_window(plan: Plan, window_hz: float) -> int:
    window = round(number(window_hz, "the window in Hz", 0, MAX_HZ))
    if window // 2 >= plan.frequency_hz.min():
        raise ValueError("the window reaches from the lowest carrier down to 0 Hz: check its unit")
    return window


def shares(plan: Plan) -> Floats:
    """Each carrier's part of the total power; equal parts if the plan has no levels."""
    missing = np.isnan(plan.power_dbm) & plan.sending
    if missing.any() and not missing[plan.sending].all():
        raise ValueError(f"{plan.carriers[missing.argmax()].name!r} has no level, though other carriers do")
    power = np.where(plan.sending, linear(np.nan_to_num(plan.power_dbm)), 0)
    if power[plan.sending].min() < 1e-30 * power.max():
        raise ValueError("the levels are more than 300 dB apart")
    return np.asarray(power / power.sum())


@dataclass(frozen=True)
class _Drive:
    """Converts between a total power at the user's plane and the drive level: the total input power
    over the intercept point, or over saturation."""

    amplifier: Amplifier
    plane: str

    def gain(self, level: Floats) -> Complexes:
        return 1 + 0j - level if isinstance(self.amplifier, Cubic) else self.amplifier.gain(level)

    def order_powers(self, level: float) -> Floats:
        """An intercept point is defined on the uncompressed carrier, so a cubic keeps a gain of 1."""
        return (
            np.array([1, 2 * level**2])
            if isinstance(self.amplifier, Cubic)
            else order_powers(self.gain, level)
        )

    def dbm(self, level: float) -> float:
        if isinstance(self.amplifier, Cubic):
            return self.amplifier.intercept_dbm(self.plane) + float(db(level))
        gain_db = (self.amplifier.gain_db or 0) + float(db(self.order_powers(level)[0]))
        return (self.amplifier.saturation_dbm or 0) + float(db(level)) + gain_db * (self.plane == "output")

    def level(self, total_dbm: float) -> float:
        if isinstance(self.amplifier, Cubic) or self.plane == "input":
            return float(linear(total_dbm - self.dbm(1)))
        levels_db = -np.arange(*BACKOFF_RANGE_DB, 0.1)[::-1]
        output = np.array([self.dbm(level) for level in linear(levels_db)])
        if total_dbm > output.max():
            raise ValueError(
                f"this amplifier delivers {output.max():.2f} dBm of such carriers at most, not "
                f"{total_dbm:.2f} dBm"
            )
        rising = slice(int(output.argmax()) + 1)
        return float(
            linear(np.interp(total_dbm, output[rising], levels_db[rising]) + min(0, total_dbm - output[0]))
        )

    def total_dbm(self, plan: Plan, total_power_dbm: float | None, backoff_db: float | None) -> float:
        saturating = isinstance(self.amplifier, Saturating)
        if backoff_db is not None:
            if total_power_dbm is not None:
                raise ValueError("give a total power or a back-off, not both")
            if not saturating:
                raise ValueError("back-off counts from saturation, which an intercept point does not give")
            if self.plane == "output":
                raise ValueError("an input back-off sets the levels at the input, not at the output")
            return self.dbm(float(linear(-number(backoff_db, "the back-off in dB", *BACKOFF_RANGE_DB))))
        if isinstance(self.amplifier, Saturating) and self.amplifier.saturation_dbm is None:
            raise ValueError(
                "say how hard the amplifier is driven: give --backoff, or its --saturation level"
            )
        if total_power_dbm is not None:
            return decibels(total_power_dbm, "the total power in dBm")
        if np.isnan(plan.power_dbm[plan.sending]).all():
            raise ValueError(
                "the plan has no levels: add a column 'Level (dBm)', or give --power or --total-power"
            )
        return float(db(np.nansum(linear(plan.power_dbm[plan.sending]))))


def _method(plan: Plan, amplifier: Amplifier) -> str:
    if not isinstance(amplifier, Cubic):
        return METHOD
    return "spectral prediction, third order" if plan.width_hz.any() else "exact sum of third-order products"


def _with_highest_drive(budget: Budget, drive: _Drive, orders: Orders) -> Budget:
    """Raise all carriers together until one misses the requirement. A receiver's wanted level stays."""
    plan, margin = budget.plan, budget.margin_db
    limited = np.isfinite(margin)
    if not limited.any():
        return budget
    if isinstance(budget.amplifier, Cubic):
        total = budget.total_power_dbm + float((margin / np.where(plan.sending, 2, 3))[limited].min())
    else:

        def im_dbc(level: float) -> Floats:
            powers = drive.order_powers(level)
            return db(np.maximum(powers[1:] @ orders.power[:, 0, limited] / powers[0], 1e-300))

        now, levels = (
            im_dbc(drive.level(budget.total_power_dbm)),
            linear(-np.arange(*BACKOFF_RANGE_DB, 0.1)[::-1]),
        )
        totals = np.array([drive.dbm(level) for level in levels])
        rise = (
            np.outer(totals - budget.total_power_dbm, ~plan.sending[limited])
            if not plan.sending.all()
            else np.zeros((len(levels), 1))
        )
        worst = np.array(
            [
                (margin[limited] + now - im_dbc(level) - up).min()
                for level, up in zip(levels, rise, strict=True)
            ]
        )
        first = int(np.argmax(worst < 0))
        if not first:
            verdict = "no drive meets" if worst[0] < 0 else "every drive up to 20 dB past saturation meets"
            return replace(budget, warnings=[*budget.warnings, f"{verdict} the required C/IM"])
        total = float(np.interp(0, worst[[first, first - 1]], totals[[first, first - 1]]))
    there = drive_warnings(plan, budget.share, budget.amplifier, drive.level(total), False)
    there = [f"at the highest drive, {warning}" for warning in there if warning not in budget.warnings]
    return replace(budget, max_total_power_dbm=total, warnings=budget.warnings + there)
