"""Measured curves: the error stated for tables cut and rounded from known amplifiers, and its cost."""

from functools import partial
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.measure import line, seconds, tests_module
from imd3tools import backoff_sweep, read_curve
from imd3tools.link.table_doubt import TableDoubt
from imd3tools.model.plan import even_plan

TABLES = 150  # in each family
MOST_WRONG = 0.02  # of the figures
MOST_COST = 1.25


def _survey(family: str) -> None:
    oracles = tests_module("oracles_tables")
    scores = [oracles.score_table(oracles.random_table_case(family, seed)) for seed in range(TABLES)]
    is_wrong, is_warned, is_needless = map(np.concatenate, zip(*scores, strict=True))
    line(
        f"{family}, {TABLES} tables: of {len(is_wrong)} figures, {is_wrong.sum()} are further out "
        f"than is said, {(is_wrong & ~is_warned).sum()} of them in silence; {is_warned.sum()} are warned of, "
        f"{is_needless.sum()} of them needlessly",
        f"under {MOST_WRONG:.0%} further out",
        is_wrong.mean() < MOST_WRONG,
    )


def _cost() -> None:
    curve = read_curve(Path(__file__).parents[1] / "examples" / "twt_curve.csv")
    for name, plan in ("9 tones", even_plan(9, "cw", 0)), ("3 QPSK carriers", even_plan(3, "qpsk", 0.35)):
        sweep = partial(backoff_sweep, plan, curve, saturated_c_over_n_db=25)
        with_s = seconds(sweep, 2)
        with patch.object(TableDoubt, "of", return_value=None):
            without_s = seconds(sweep, 2)
        text = (
            f"a sweep of {name}: {with_s:.2f} s, or {with_s / without_s:.2f} times that without the estimate"
        )
        line(text, f"at most {MOST_COST}", with_s <= MOST_COST * without_s)


def run() -> None:
    _cost()
    for family in tests_module("oracles_tables").FAMILIES:
        _survey(family)
