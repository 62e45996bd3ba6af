"""Decibels, and confidence intervals for simulated powers."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from imd3lib.checks import Floats


def db(power: ArrayLike) -> Floats:
    """10 log10 of a power or power ratio; −inf for 0."""
    with np.errstate(divide="ignore"):
        return np.asarray(10 * np.log10(power), dtype=float)


def linear(level_db: ArrayLike) -> Floats:
    """The inverse of `db`: dBm gives mW."""
    return np.asarray(10 ** (np.asarray(level_db, dtype=float) / 10))


def interval_db(mean: Floats, variance: Floats, trials: int) -> Floats:
    """How far above `mean` its 95% Student interval reaches, in dB, after independent `trials`."""
    half = special.stdtrit(trials - 1, 0.975) * np.sqrt(np.maximum(variance, 0) / trials)
    return db(1 + np.divide(half, mean, out=np.zeros_like(mean), where=mean > 0))
