"""Confidence intervals for simulated powers."""

import numpy as np
from scipy import special

from imd3lib.support.checks import Floats
from imd3lib.support.decibels import db


def interval_db(mean: Floats, variance: Floats, trials: int) -> Floats:
    """How far above `mean` its 95% Student interval reaches, in dB, after independent `trials`."""
    half = special.stdtrit(trials - 1, 0.975) * np.sqrt(np.maximum(variance, 0) / trials)
    return db(1 + np.divide(half, mean, out=np.zeros_like(mean), where=mean > 0))
