"""The third-order products of a few tones at any frequencies, one by one, in real units: eq. (A.1)."""

from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from imd3lib.support.checks import Flags, Floats, vector, whole
from imd3lib.support.decibels import db, linear

MAX_TONES = 60  # they make 144,000 products


class Beats(NamedTuple):
    """Each product's frequency, and its power in mW, referred to the input."""

    frequency: Floats
    power_mw: Floats

    def land_on(self, victim: float, window: float) -> Flags:
        """Which of them lie within half a `window` of the frequency `victim`, edges included."""
        return np.asarray(np.abs(self.frequency - victim) <= window / 2)

    def landed_dbm(self, victims: Floats, window: float) -> Floats:
        """Their total on each of these frequencies; −inf where there are none."""
        return db([self.power_mw[self.land_on(victim, window)].sum() for victim in victims])


def third_order(frequencies: ArrayLike, levels_dbm: ArrayLike, iip3_dbm: float) -> Beats:
    """Every product, with sums, harmonics and those that fold through zero. Frequencies are whole numbers.

    >>> third_order([10, 11], [0, 0], 0).frequency.tolist()
    [9.0, 12.0, 30.0, 31.0, 32.0, 33.0]
    """
    f, p = vector(frequencies, "frequencies", low=0), linear(vector(levels_dbm, "levels_dbm"))
    tones = range(whole(len(f), "the number of tones", 1, MAX_TONES))
    pairs = combinations_with_replacement(tones, 2)
    differences = [(i, j, k, -1) for i, j in pairs for k in tones if k not in (i, j)]
    sums = [(i, j, k, 1) for i, j, k in combinations_with_replacement(tones, 3)]
    i, j, k, sign = np.transpose([*differences, *sums])
    weight = np.select([(i == j) & (j == k), (i == j) | (j == k)], [1 / 9, 1], 4)
    return Beats(np.abs(f[i] + f[j] + sign * f[k]), weight * p[i] * p[j] * p[k] / linear(2 * iip3_dbm))


def c_over_im_db(frequencies: ArrayLike, levels_dbm: ArrayLike, iip3_dbm: float) -> Floats:
    """Each tone's ratio to the products at its very frequency; inf where there are none.

    >>> c_over_im_db([10, 20, 30, 50], [-20] * 4, 10).round(2).tolist()
    [50.97, 50.97, 52.14, 55.23]
    """
    beats = third_order(frequencies, levels_dbm, iip3_dbm)
    return vector(levels_dbm, "levels_dbm") - beats.landed_dbm(vector(frequencies, "frequencies"), 0)
