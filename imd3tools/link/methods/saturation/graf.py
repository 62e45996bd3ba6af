"""The exact series for tones on a grid, summed over all products at once.

By Graf's addition theorem, Σ_k J_k(w_s A) J_k(w_t A) e^(ikθ) = J₀(A √(w_s² + w_t² − 2 w_s w_t cos θ)). So

    R(τ, φ) = Σ_s Σ_t b_s b_t* Π_l J₀(A_l √(w_s² + w_t² − 2 w_s w_t cos(2π f_l τ + φ)))

holds each product's power at the frequency Σ k_l f_l in τ, and at the harmonic Σ k_l in φ. The first
harmonic is the band of the carriers.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import fft, special

from imd3lib.support.checks import Floats, Ints
from imd3tools.link.methods.aliases import TRUSTED, aliased
from imd3tools.link.methods.base import HIGHEST_ORDER, LEAST_POWER, Answer, Method, Need, odd_orders
from imd3tools.link.methods.filters import runs
from imd3tools.link.methods.saturation import bessel
from imd3tools.link.methods.saturation.series import METHOD
from imd3tools.link.methods.tones.third_order import step_of

MOST_TERMS = 40
ANGLES, MORE_ANGLES = 16, 32  # values of φ: in the narrowest transform, and in the wider ones
SPANS = 8  # the narrowest transform is this many times as wide as the carriers' band
WIDTHS = 5  # each twice the last; the widest holds all of the highest order
LEAST_SLOTS = 128
MAX_WORK = 7e9  # slots × angles × tones × pairs of terms; beyond it a simulation is quicker
ROUNDING = 1e-17  # the error in a line, as a part of the square of the sum of the terms' sizes
PAIRS, CHUNK = 16, 2**15  # pairs of terms, and numbers, that are multiplied at once, to stay in the cache


@dataclass(frozen=True)
class GridSeries(Method):
    """Tones on a grid. The transform is widened for as long as aliases keep a figure open."""

    def answer(self, level: float, need: Need) -> Answer:
        plan, filters, f = self.plan, self.filters, self.transmitters.tone_hz
        step_hz = step_of(f)
        centre_hz = int(f.min()) + int(np.ptp(f)) // step_hz // 2 * step_hz  # slot 0
        slots = (f - centre_hz) // step_hz
        span = int(np.ptp(slots))
        furthest = span * HIGHEST_ORDER // 2
        first = np.maximum(np.ceil((filters.low_hz - centre_hz) / step_hz), -furthest).astype(np.int64)
        last = np.minimum(np.floor((filters.high_hz - centre_hz) / step_hz), furthest).astype(np.int64)
        reach = np.maximum(-first, last)

        series = bessel.fit(plan, self.amplifier, level, MOST_TERMS)
        missing = series.missing_power(plan, self.amplifier, level)
        rounding = ROUNDING * np.abs(series.b).sum() ** 2 + LEAST_POWER
        distortion, error = np.zeros((2, 3, len(plan.carriers)))
        error[filters.place] = np.where(first <= last, np.inf, 0)
        is_open = need.is_open(distortion, error)[filters.place]
        shortest = 2 * ANGLES * math.ceil(max(SPANS * span, LEAST_SLOTS) / (2 * ANGLES))
        for length in (shortest << doublings for doublings in range(WIDTHS)):
            angles = ANGLES if length == shortest else MORE_ANGLES
            if length * angles * len(f) * len(series.w) ** 2 / 2 > MAX_WORK:
                break
            if (chosen := np.flatnonzero(is_open & (reach <= TRUSTED * length))).size:
                place = filters[chosen].place
                lines = line_powers(slots, np.sqrt(self.transmitters.tone_share), series, length, angles)
                owner, slot = runs(first[chosen], last[chosen])
                offset_hz = centre_hz + slot * step_hz - filters.centre_hz[chosen][owner]
                passed = filters.response(chosen[owner], offset_hz)
                power, check, width = (
                    np.bincount(owner, passed * each).astype(float) for each in (*lines[:, slot], 1)
                )
                aliases = aliased(lines[0], reach[chosen], width)
                # What the fit leaves out is of high orders, so it is no denser than the distortion.
                densest = np.abs(lines[0]).max() / max(np.abs(lines[0]).sum(), LEAST_POWER)
                of_fit = np.abs(power - check) + missing * np.minimum(width * densest, 1) + width * rounding
                distortion[place], error[place] = np.maximum(power, 0), of_fit + aliases
                is_open[chosen] = aliases > of_fit
                is_open &= need.is_open(distortion, error)[filters.place]
        output = bessel.outputs(plan, self.amplifier, level)
        return Answer((METHOD,), odd_orders(HIGHEST_ORDER), output, distortion, error)


def line_powers(
    slots: Ints, amplitude: Floats, series: bessel.BesselSeries, length: int, angles: int
) -> Floats:
    """The power of all products in each of `length` slots, in the order of an FFT, less the carriers.

    There is a row for the series, and one for its coarser fit.
    """
    w, b = series.w, np.column_stack([series.b, series.coarser])
    s, t = np.triu_indices(len(w))
    pair_weight = (b[s] * b[t].conj()).real * np.where(s == t, 1, 2)[:, None]

    # With few values of φ, other harmonics alias onto the first. This shift sends the nearest far away.
    shift = length // (2 * angles)
    lag = np.arange(length // 2 + 1)
    phase = np.arange(angles) * (length // angles)
    cosine = np.cos(2 * np.pi * lag / length)[:, None]
    distance = np.sqrt(np.maximum(w[s] ** 2 + w[t] ** 2 - 2 * w[s] * w[t] * cosine, 0))

    angle = ((slots + shift)[:, None, None] * lag[:, None] + phase) % length  # by tone, τ and φ
    angle = np.minimum(angle, length - angle)

    R = np.zeros((len(lag), angles, 2))
    for pairs in np.array_split(np.arange(len(s)), math.ceil(len(s) / PAIRS)):
        tables = {A: special.j0(A * distance[:, pairs].copy()) for A in set(amplitude.tolist())}
        for lags in np.array_split(lag, 1 + len(lag) * angles * len(pairs) // CHUNK):
            product = np.ones((len(lags), angles, len(pairs)))
            for own_angle, A in zip(angle[:, lags], amplitude.tolist(), strict=True):
                product *= tables[A].take(own_angle, axis=0)
            R[lags] += product @ pair_weight[pairs]
    powers = np.roll(fft.irfft(fft.ifft(R, axis=1)[:, 1], length, axis=0), -shift, axis=0)

    argument = np.outer(amplitude, w)
    powers[slots] -= np.abs((special.j1(argument) * bessel.all_but_one(special.j0(argument))) @ b) ** 2
    return np.asarray(powers.T)
