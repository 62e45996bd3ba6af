"""List the products of any order that land on a victim, from frequencies alone."""

from collections.abc import Iterable
from itertools import islice
from string import ascii_uppercase
from typing import Any, TypeVar

import numpy as np

from imd3lib.support.checks import Flags, choice, flag, whole
from imd3tools.link import accuracy, validity
from imd3tools.link.budget import checked_window
from imd3tools.link.drive import DriveSolver
from imd3tools.link.methods.saturation import laguerre
from imd3tools.link.product_levels import ProductLevels
from imd3tools.link.table_doubt import TableDoubt
from imd3tools.model.amplifier import PLANES, Amplifier, Curve
from imd3tools.model.carrier import Carrier
from imd3tools.model.plan import Plan
from imd3tools.model.units import frequencies, hertz
from imd3tools.products.listing import Listed, Lister, Missing
from imd3tools.products.mixer import Mixer
from imd3tools.products.result import ProductList
from imd3tools.products.victims import Victims
from imd3tools.support.notices import POWER, WINDOW, Listing, Notice, Setting
from imd3tools.support.sums import Ranges

MAX_ORDER = 15
MAX_MIX = 7
TOP = 100
MAX_TOP = 1_000_000
Row = TypeVar("Row", Listed, Missing)
NO_RECEIVER = Notice(
    "no_receiver",
    "the search for a missing transmitter needs a receiver: give {victim} or {into}",
    victim=Setting("a receive_only carrier", "--victim"),
    into=Setting("into_hz", "--into"),
)


def list_products(
    plan: Plan | Iterable[float | str],
    amplifier: Amplifier | None = None,
    *,
    order: int = 3,
    mix: int = 3,
    window_hz: float = 0,
    into_hz: Iterable[tuple[float, float] | str] = (),
    missing: bool = False,
    top: int = TOP,
    levels_at: str = "input",
    total_power_dbm: float | None = None,
    input_backoff_db: float | None = None,
    output_backoff_db: float | None = None,
) -> ProductList:
    """The products and harmonics of orders 2 to `order` that reach a carrier, a receiver or a band.

    They include a wide carrier's regrowth, 2·A − A, and its cross-modulation of another, B + A − A.

    Args:
        plan: A plan, or the transmitters' frequencies: numbers in Hz, or text with a unit. A band such as
            "777MHz:787MHz" is a flat carrier.
        amplifier: With this and the plan's levels, a product gets the level that the model gives it.
        order: The highest order, from 2 to 15. That of Σ k_i f_i is Σ |k_i|.
        mix: The most carriers in one product, from 1 to 7.
        window_hz: A tone's receive bandwidth in Hz. It is hit by what lies within half of this, edges
            included.
        into_hz: Further bands to protect, each as (low, high) in Hz or as text such as "1830MHz:1910MHz".
        missing: Also find where one more transmitter would put a product on a receiver or a band.
        top: The length at which a list is cut. The counts are always complete.
        levels_at: Whether levels, given and returned, are at the amplifier's "input" or "output".
        total_power_dbm: A total in dBm, to share out among the transmitters as in `link_budget`.
        input_backoff_db: Or put the total input so many dB below a saturating amplifier's saturation.
        output_backoff_db: Or put the total output so many dB below that of one saturating tone.

    Returns:
        A `ProductList`, with the products, the number of hits on each victim, and any warnings.

    Raises:
        ValueError: If an argument is out of range, if `missing` is asked without a receiver or a band,
            or if the job passes the limits on work. That is found before any of it is done.

    >>> found = list_products([1930e6, 1960e6], order=7, into_hz=[(1830e6, 1910e6)])
    >>> [(product.formula, product.frequency_hz // 10**6) for product in found.products]
    [('2·A − B', 1900), ('3·A − 2·B', 1870), ('4·A − 3·B', 1840)]
    """
    plan = plan if isinstance(plan, Plan) else plan_of(plan)
    orders = range(2, whole(order, "the order", 2, MAX_ORDER) + 1)
    top = whole(top, "the length of the list", 1, MAX_TOP)
    victims = Victims.of(plan, checked_window(plan, window_hz), into_hz)
    only_transmitters = not victims.is_receiver.any()
    mix = whole(mix, "the number of carriers in a product", 1, MAX_MIX)
    mixer = Mixer(plan.frequency_hz[plan.sending], plan.width_hz[plan.sending], mix)
    mixer.check_size(orders, victims.bands)
    if flag(missing, "missing"):
        if only_transmitters:
            raise ValueError(NO_RECEIVER)
        reach = MAX_ORDER * mixer.bands.high.max()
        mixer.check_size(orders, Ranges(np.array([-reach]), np.array([reach])), mix - 1)

    levels, warnings = _levels(
        plan, amplifier, levels_at, total_power_dbm, input_backoff_db, output_backoff_db
    )
    labels = [plan.labels[n] for n in np.flatnonzero(plan.sending).tolist()]
    lister = Lister(mixer, labels, victims, orders, levels)
    counts = {order: mixer.count(order, victims.bands) for order in orders}
    any_hit = any(hits.any() for hits in counts.values())
    shows_nearest = only_transmitters and not any_hit
    products, is_cut = _first(lister.nearest()[:top] if shows_nearest else lister.hits(), top)
    places, missing_is_cut = _first(lister.missing(), top) if missing else (None, False)
    if levels:
        warnings += _table_warnings(levels, {row.order for row in products if row.power_dbm is not None})
    if window_hz and plan.width_hz.all():
        template = "{setting} was not applied: every carrier has a width of its own"
        warnings.append(Notice("window_unused", template, setting=WINDOW))
    return ProductList(products, is_cut, shows_nearest, counts, places, missing_is_cut, warnings, lister)


def plan_of(given: Iterable[float | str], power_dbm: float | None = None, **shape: Any) -> Plan:
    """Transmitters at these frequencies or bands, named A, B, C and so on, or by number if they are many.

    A band is flat noise, unless `shape` gives the modulation and the roll-off of a carrier that fills it.
    """
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise ValueError(f"give a Plan, or a list of frequencies such as [1930e6, 1960e6], not {given!r:.60}")
    places = list(given)
    names = (
        ascii_uppercase if len(places) <= len(ascii_uppercase) else [f"C{n + 1}" for n in range(len(places))]
    )
    carriers = [
        _transmitter(name, place, power_dbm, shape) for name, place in zip(names, places, strict=False)
    ]
    has_units = all(isinstance(place, str) for place in places)
    return Plan(carriers, source="Frequencies as typed." if has_units else "")


def _transmitter(name: str, place: Any, power_dbm: float | None, shape: dict[str, Any]) -> Carrier:
    if not isinstance(place, str) or ":" not in place:
        return Carrier(name, hertz(place) if isinstance(place, str) else place, power_dbm)
    low, high = frequencies(place, 2)
    if not 0 < low < high:
        raise ValueError(f"the band {place!r} must start above 0 Hz, and end above its start")
    return Carrier(name, (low + high) // 2, power_dbm, bandwidth_hz=high - low, **shape)


def _first(rows: Iterable[Row], top: int) -> tuple[list[Row], bool]:
    """Up to `top` rows, sorted, and whether there are more."""
    found = list(islice(rows, top + 1))
    return sorted(found[:top], key=lambda row: (row.order, row.frequency_hz, row.formula)), len(found) > top


def _table_warnings(levels: ProductLevels, orders: set[int]) -> list[str]:
    """What a measured curve leaves in doubt of the levels of these orders, each taken as a whole."""
    if not isinstance(levels.amplifier, Curve) or not orders:
        return []
    listed = np.array(sorted(orders))
    weights = np.eye(laguerre.ORDERS)[:, (listed - 3) // 2]
    doubt = TableDoubt(levels.amplifier, levels.polynomials, weights).at(levels.drive.level)
    judged = accuracy.judge(doubt.power, 0, doubt, accuracy.aim_of(accuracy.TONES_AIM_DB), 0)

    def subject(chosen: Flags) -> Notice:
        return Notice("levels", "a level at order {orders}", orders=Listing(listed[chosen].tolist()))

    return judged.warnings(subject, accuracy.FAR_OUT)


def _levels(
    plan: Plan, amplifier: Amplifier | None, plane: str, total_dbm: float | None, *backoffs_db: float | None
) -> tuple[ProductLevels | None, list[str]]:
    """The model of the products' levels, if there is one, and its warnings."""
    choice(plane, "plane", PLANES)
    has_drive = any(value is not None for value in (total_dbm, *backoffs_db))
    if amplifier is None:
        unused = Notice("no_amplifier", "the products have no levels, since no amplifier was given")
        return None, [*plan.warnings, unused] if has_drive else list(plan.warnings)
    if not isinstance(amplifier, Amplifier):
        raise ValueError(f"the amplifier must be one such as Cubic(iip3_dbm=10), not {amplifier!r:.60}")
    if not has_drive and not plan.has_levels:
        template = "the products have no levels, since the carriers have none; see {setting}"
        return None, [*plan.warnings, Notice("no_levels", template, setting=POWER)]
    drive = DriveSolver(plan, amplifier, plane).find(total_dbm, *backoffs_db)
    warnings = validity.input_warnings(plan, amplifier, plane)
    warnings += validity.drive_warnings(amplifier, drive.level)
    if amplifier.saturates and plan.width_hz[plan.sending].any():
        template = "in saturation, only a budget gives the part of wide carriers' products in a band"
        warnings.append(Notice("no_in_band_levels", template))
    return ProductLevels(amplifier, drive, plane), warnings
