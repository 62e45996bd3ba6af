"""The strongest products on one victim, without listing them all."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from imd3lib.support.checks import Floats, Ints, whole
from imd3tools.link.carrier_levels import CarrierLevels
from imd3tools.link.product_levels import ProductLevels, formula, normalised_power
from imd3tools.support import sums
from imd3tools.support.sums import Pattern, Ranges, Term

MAX_WORK = 30_000_000  # carriers looked up and products weighed, which bounds the time
FIRST_PASSES = 32, 512  # these strongest carriers are tried first, for a threshold that prunes the search
TIE = 1 + 1e-12
MAX_LISTED = 1000
MIX = 3  # the most carriers in one product
HIGHEST_ORDER = 15  # at which a cause is named


class Product(NamedTuple):
    """One of a budget's `strongest_products`.

    Attributes:
        formula: The carriers that make it, such as "2·A − B".
        frequency_hz: Its centre, in Hz.
        power_dbm: The level of the whole of it in dBm, as if all carriers were tones.

    >>> from imd3tools import Cubic, Plan, link_budget
    >>> (product,) = link_budget(Plan.equal(3, -20), Cubic(iip3_dbm=10)).strongest_products("C1")
    >>> product.formula, round(product.power_dbm)
    ('2·C2 − C3', -80)
    """

    formula: str
    frequency_hz: int
    power_dbm: float


class RankedProduct(NamedTuple):
    """A product: its normalised power, its frequency, and the index and the term of each carrier in it."""

    power: float
    frequency_hz: int
    terms: tuple[tuple[int, Term], ...]


def strongest(
    f: Ints,
    p: Floats,
    victim_hz: int,
    window_hz: int,
    count: int,
    order: int = 3,
    width_hz: Floats | None = None,
    first_zone: bool = False,
) -> tuple[list[RankedProduct], bool]:
    """The `count` strongest products of this order on the window, and whether the search was complete.

    Branch and bound on the leader, which is a product's strongest carrier. The search ends when no weaker
    leader can give a product that enters the list. In the `first_zone`, the multiples add up to 1.
    """
    by_power = np.argsort(-p, kind="stable")
    # No kind of product has a greater factor than this.
    largest = float(normalised_power((Term(1),) * order, np.ones(order)))
    bands = sums.occupied(f, np.zeros(len(f)) if width_hz is None else width_hz)
    window = sums.around(np.array([victim_hz]), np.array([window_hz]))
    best: list[RankedProduct] = []
    work = 0
    for members in [*(by_power[:few] for few in FIRST_PASSES if few < len(p)), by_power]:
        for rank, leader in enumerate(members.tolist()):
            threshold = best[-1].power * TIE if len(best) == count else 0
            if largest * p[leader] ** order <= threshold:
                break
            weaker = members[rank + 1 :]
            others = weaker[largest * p[leader] ** (order - 1) * p[weaker] > threshold]
            work += len(others)
            for factors, both_signs in _led_by(leader, others, bands, window, order, first_zone):
                rows = both_signs[sums.is_positive(f, factors, both_signs)]
                powers = normalised_power(factors, p[rows])
                found = {product.terms: product for product in best}
                for n in np.argsort(-powers, kind="stable")[:count]:
                    terms = tuple(sorted(zip(rows[n].tolist(), factors, strict=True)))
                    frequency_hz = int(f[rows[n]] @ sums.multiples_of(factors))
                    found[terms] = RankedProduct(float(powers[n]), frequency_hz, terms)
                best = sorted(found.values(), key=lambda product: -product.power)[:count]
                work += len(rows)
                if work > MAX_WORK:
                    return best, False
            if work > MAX_WORK:
                return best, False
    return best, True


def _led_by(
    leader: int, others: Ints, bands: Ranges, window: Ranges, order: int, first_zone: bool
) -> Iterator[tuple[Pattern, Ints]]:
    """The products in the window that hold the leader, and otherwise only some of the `others`."""
    own = bands[leader : leader + 1]
    values = bands[others]
    for term in sums.terms(order, bool(own.wide_count)):
        for rest in sums.patterns(order - term.order, MIX - 1, values.wide_count):
            if first_zone and term.multiple + sum(other.multiple for other in rest) != 1:
                continue
            if rest:
                for rows in sums.listed(values, rest, window + own.taken_as(term).times(-1)):
                    yield (term, *rest), np.column_stack([np.full(len(rows), leader), others[rows]])
            elif window.touching(own.taken_as(term))[0]:
                yield (term,), np.array([[leader]])


def strongest_on(budget: CarrierLevels, n: int, count: int, orders: Sequence[int] = (2, 3)) -> list[Product]:
    """The strongest products on carrier `n`, of those of these orders that the budget covers."""
    plan = budget.drive.plan
    count = whole(count, "the number of products", 1, MAX_LISTED)
    window = int(plan.frequency_hz[n]), round(plan.width_hz[n]) or budget.window_hz
    f, share, width_hz = (
        plan.frequency_hz[plan.sending],
        plan.share[plan.sending],
        plan.width_hz[plan.sending],
    )
    labels = [plan.labels[k] for k in np.flatnonzero(plan.sending).tolist()]
    levels = ProductLevels(budget.amplifier, budget.drive, budget.levels_at)
    # A carrier's distortion is referred to the plane by that carrier's own gain, as in `im_dbm`.
    offset_db = levels.suppression_db(int(plan.sending[:n].sum())) if plan.sending[n] else 0
    products = []
    for order in [order for order in orders if order in budget.orders]:
        ranked, complete = strongest(f, share, *window, count, order, width_hz, budget.amplifier.saturates)
        if not complete:
            raise ValueError("too many products land there to rank them: narrow the window, or ask for fewer")
        for found in ranked:
            members, pattern = zip(*found.terms, strict=True)
            power_dbm = float(levels.dbm(pattern, np.array([members]))[0]) + offset_db
            products.append(Product(formula(found.terms, labels), found.frequency_hz, power_dbm))
    return sorted(products, key=lambda product: -round(product.power_dbm, 9))[:count]


def unlisted_cause(budget: CarrierLevels, n: int) -> str:
    """What disturbs a carrier that the budget finds hit, if no product up to the third order lands on it."""
    for order in range(5, HIGHEST_ORDER + 1, 2):
        for product in strongest_on(budget, n, 1, [order]):
            return f"higher orders, such as {product.formula} at order {order}"
    return "higher orders" if budget.amplifier.saturates else "the edge of a product just outside its band"
