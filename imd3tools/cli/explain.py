"""What `imd3 budget --explain` prints."""

import math

from imd3tools.cli import output
from imd3tools.link.budget import Budget, Product
from imd3tools.link.ranking import unlisted_cause
from imd3tools.views import link_text


def print_products(budget: Budget, explained: int, products: list[Product]) -> None:
    output.say(["", *sentences(budget, explained, products)])
    if products:
        output.print_table(link_text.product_records(products, budget.plan))


def sentences(budget: Budget, explained: int, products: list[Product]) -> list[str]:
    """What the list holds and what its levels mean; or, if it is empty, what else hits the victim."""
    name = budget.plan.labels[explained]
    is_hit = math.isfinite(budget.im_dbm[explained]) and not budget.im_is_bound[explained]
    if not products:
        orders = "at the second or third order" if 2 in budget.orders else "at the third order"
        if budget.amplifier.saturates:
            orders += ", apart from any harmonics and sums, which this amplifier model lacks"
        if is_hit:
            cause = unlisted_cause(budget, explained)
            return [f"{name} is hit by {cause}. There is no product to list {orders}."]
        return [f"No product lands on {name} {orders}{budget.plan.unused_clause()}."]
    found = [f"The strongest products on {name}, up to the third order."]
    if budget.plan.width_hz.any():
        found.append(f"A level is the whole product, as if of tones, and not the part in the band of {name}.")
    return found
