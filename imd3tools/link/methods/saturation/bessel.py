"""An amplifier's response as a sum of Bessel functions (Fuenzalida, Shimbo and Cook, 1973).

If an input of amplitude r gives the output c r + Σ b_s J₁(w_s r), then carriers of amplitudes A_l and
independent phases give a product at Σ k_l f_l, where Σ k_l = 1, of amplitude Σ b_s Π J_{k_l}(w_s A_l).
Amplitudes here are in rms values of the whole input.
"""

import math
from collections.abc import Mapping
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from imd3lib.support.checks import Complexes, Floats
from imd3tools.link.methods import amplitudes
from imd3tools.model.amplifier import Amplifier
from imd3tools.model.plan import Plan

TERMS = 12, 16, 24, 32, 40, 64, 96, 160, 256  # tried in turn; the first serves only as a check on the second
GOOD_FIT = 1e-6  # the rms misfit, relative to the nonlinear part, at which no more terms are taken
POINTS_PER_TERM = 8
OVERHANG = 1.4  # the series has room to this many times the peak, so that it need not end at zero
LEAST_SINGULAR_VALUE = 1e-7  # smaller ones would give terms so large that their sum is lost to rounding
MAX_PEAK = 6  # in rms values; noise passes it with a probability of e^−36
ROUNDING = 1e-14  # a gain that varies by less than this is lost in rounding
MANY_CARRIERS = 64
WEAK = 1e-3  # of many carriers, those with less than this share are lumped together as noise


class BesselSeries(NamedTuple):
    """The output c r + Σ b_s J₁(w_s r). `misfit` is the rms error over the rms of that sum."""

    c: complex
    w: Floats
    b: Complexes
    misfit: float
    coarser: Complexes  # the b of a fit with fewer terms, to check a result

    def missing_power(self, plan: Plan, amplifier: Amplifier, level: float) -> float:
        """The power of the part of the output that the series leaves out."""
        u, weight = amplitudes.of_plan(plan)
        r = np.sqrt(u)
        fitted = special.j1(np.outer(r, self.w)) @ self.b
        return float(weight @ np.abs(r * (amplifier.gain(level * u) - self.c) - fitted) ** 2)


def fit(plan: Plan, amplifier: Amplifier, level: float, most_terms: int = TERMS[-1]) -> BesselSeries:
    """The least-squares series from zero to the input's highest peak, with as few terms as fit well."""
    peak = _peak(plan)
    c = complex(amplifier.gain(np.array([level]))[0])
    fits = []
    for terms in TERMS[: TERMS.index(most_terms) + 1]:
        r, w, basis, inverse = _basis(terms)
        change = amplifier.gain(level * (peak * r) ** 2) - c
        if np.abs(change).max() < ROUNDING:  # products still land, though rounding hides them
            change = np.asarray(-ROUNDING * r**2, complex)
        wanted = peak * r * change
        parts = np.column_stack([wanted.real, wanted.imag])  # real products are several times as quick
        b = inverse @ parts
        fits.append(b[:, 0] + 1j * b[:, 1])
        misfit = float(np.linalg.norm(basis @ b - parts) / np.linalg.norm(parts))
        if len(fits) > 1 and misfit < GOOD_FIT:
            break
    return BesselSeries(c, w / peak, fits[-1], misfit, np.pad(fits[-2], (0, terms - len(fits[-2]))))


@cache
def _basis(terms: int) -> tuple[Floats, Floats, Floats, Floats]:
    """For a peak of 1: the amplitudes r, the w_s, J₁(w_s r) and its pseudo-inverse."""
    points = POINTS_PER_TERM * terms
    r = np.sin(np.pi / 2 * (np.arange(points) + 0.5) / points)  # closer towards the peak, to pin the end
    w = special.jn_zeros(1, terms) / OVERHANG
    basis = special.j1(np.outer(r, w))
    return r, w, basis, np.linalg.pinv(basis, LEAST_SINGULAR_VALUE).astype(float)


def _peak(plan: Plan) -> float:
    """The amplitude when all carriers peak together, or one that is almost never exceeded."""
    if plan.sending.sum() > MANY_CARRIERS:
        return MAX_PEAK
    total = 0.0
    for n in np.flatnonzero(plan.sending).tolist():
        own = amplitudes.of_carrier(amplitudes.shape_of(plan.carriers[n]), amplitudes.FINE)
        total += math.sqrt(plan.share[n] * own.power[-1])
    return min(total, MAX_PEAK)


def outputs(plan: Plan, amplifier: Amplifier, level: float) -> Floats:
    """Each carrier's output, as a share of the total that a linear amplifier would give; 0 for a receiver.

    The complex gain of carrier n is c + Σ b_s E[A_n J₁(w_s A_n)] / p_n · Π_{l≠n} E J₀(w_s A_l), where a
    modulated carrier's amplitude A varies, and p is its power. A cubic's carriers count uncompressed.
    """
    if not amplifier.saturates:
        return plan.share
    c, w, b, *_ = fit(plan, amplifier, level)
    is_weak = plan.sending & (plan.share < WEAK) & (plan.sending.sum() > MANY_CARRIERS)
    strong = np.flatnonzero(plan.sending & ~is_weak).tolist()
    own, mean_j0 = np.zeros((2, len(strong), len(w)))
    for row, n in enumerate(strong):
        own[row], mean_j0[row] = _means(
            amplitudes.shape_of(plan.carriers[n]), plan.share[n], tuple(w.tolist())
        )
    b = b * np.exp(-(w**2) * plan.share[is_weak].sum() / 4)  # E J₀ of Gaussian noise
    gains = np.zeros(len(plan.share))
    gains[strong] = np.abs(c + (own * all_but_one(mean_j0)) @ b) ** 2
    gains[is_weak] = np.abs(c + (w / 2 * mean_j0.prod(axis=0)) @ b) ** 2
    return plan.share * gains


@lru_cache(maxsize=256)
def _means(shape: amplitudes.Shape, share: float, w: tuple[float, ...]) -> tuple[Floats, Floats]:
    """E[A J₁(w A)] / p and E J₀(w A) of one carrier. They are the same at every drive."""
    power, weight = amplitudes.of_carrier(shape)
    amplitude = np.sqrt(share * power)
    argument = np.outer(amplitude, w)
    return (weight * amplitude) @ special.j1(argument) / share, weight @ special.j0(argument)


def all_but_one(factors: Floats) -> Floats:
    """For each row, the product of all the other rows. Dividing would fail at the zeros of J₀."""
    padded = np.pad(factors, ((1, 1), (0, 0)), constant_values=1)
    before = padded.cumprod(axis=0)[:-2]
    after = padded[::-1].cumprod(axis=0)[::-1][2:]
    return np.asarray(before * after)


def product_power(plan: Plan, series: BesselSeries, multiples: Mapping[int, int]) -> float:
    """The power of the product Σ k_l f_l, given as {l: k_l} with Σ k_l = 1, if all carriers were tones."""
    amplitude = np.sqrt(plan.share)
    others = np.delete(amplitude, list(multiples))
    distinct, counts = np.unique(others, return_counts=True)
    terms = series.b * (special.j0(np.outer(series.w, distinct)) ** counts).prod(axis=1)
    for n, k in multiples.items():
        terms *= special.jv(k, series.w * amplitude[n])
    return float(abs(terms.sum()) ** 2)
