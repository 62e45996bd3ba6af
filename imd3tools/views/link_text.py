"""Budgets and sweeps as named columns and plain sentences."""

from collections.abc import Sequence
from typing import Any

from imd3tools.link import backoff, sentences
from imd3tools.link.budget import Budget, Product
from imd3tools.model.plan import Plan, without_nominal
from imd3tools.support.tabular import as_columns
from imd3tools.views.tables import Records, finite, plan_records

budget_setting = sentences.setting
budget_verdict = sentences.verdict
sweep_verdict = backoff.sweep_verdict

FACTS = (
    "method",
    "orders",
    "levels_at",
    "window_hz",
    "total_power_dbm",
    "c_over_n_db",
    "required_c_over_im_db",
    "max_total_power_dbm",
    "failing_dbm",
    "needed_ip3_dbm",
    "input_backoff_db",
    "output_backoff_db",
)


def budget_records(budget: Budget) -> Records:
    """The plan's own columns, then the budget's, with None where nothing lands or nothing applies."""
    columns = budget.columns
    records = plan_records(budget.plan) | {name: finite(columns[name]) for name in budget.figures}
    if "nearest_product_hz" in records:
        records["nearest_product_hz"] = [None if f is None else int(f) for f in records["nearest_product_hz"]]
    return without_nominal(budget.plan, records)


def budget_facts(budget: Budget) -> dict[str, Any]:
    """What holds for the budget as a whole."""
    facts: dict[str, Any] = {"amplifier": str(budget.amplifier), **budget.amplifier.figures}
    facts |= {name: getattr(budget, name) for name in FACTS}
    for name, n in ("worst", budget.worst), ("worst_receiver", budget.worst_receiver):
        facts[name] = None if n is None else budget.plan.carriers[n].name
    return facts


def product_records(products: Sequence[Product], plan: Plan | None = None) -> Records:
    """Given their `plan`, frequencies that are only nominal are left out."""
    columns = as_columns(products, Product._fields)
    return columns if plan is None else without_nominal(plan, columns)
