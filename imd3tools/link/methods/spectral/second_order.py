"""The second-order distortion in each carrier's receiver: the spectrum of the real x², less its mean.

Powers are normalised to an IIP2 of 1: p_a p_b for a ± b, and p_a² / 4 for 2a. For the complex envelope z of
the input, the sums have a quarter of the spectrum of z², and the differences have that of |z|².
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import fft

from imd3lib.support.checks import Floats, Ints
from imd3lib.support.decibels import linear
from imd3tools.link.methods.base import Answer, Method, Need
from imd3tools.link.methods.filters import ON, Filters
from imd3tools.link.methods.signals import Lines, Transmitters
from imd3tools.link.methods.spectral.grid import RIPPLE, SIGNAL, SQUARE, FrequencyGrid
from imd3tools.link.methods.spectral.reach import second_order_reaches
from imd3tools.link.methods.tones.exact_sums import TOLERANCE, sums_between
from imd3tools.link.methods.tones.third_order import grid_is_cheaper, step_of
from imd3tools.model.plan import Plan

SPANS = 2.1  # the sums cover twice the band, and so do the differences
DIGIT_BITS = 11  # so few that an FFT convolves the digits of the largest plan to well within a half


@dataclass(frozen=True)
class WithSecondOrder(Method):
    """Even and odd orders of independent carriers are uncorrelated, so their powers add."""

    third_order: Method
    plane: str  # where the two intercepts are compared, which matters only if the gain is not known

    @cached_property
    def _power(self) -> Floats:
        return second_order_power(self.plan, self.window_hz)

    def answer(self, level: float, need: Need) -> Answer:
        third = self.third_order.answer(level, need)
        intercepts_dbm = self.amplifier.intercepts_dbm(self.plane)
        second = self._power * level * linear(intercepts_dbm[3] - intercepts_dbm[2])
        distortion = third.distortion.copy()
        distortion[ON] += second
        by_order = {2: second, 3: third.distortion[ON]}
        return replace(third, orders=(2, 3), distortion=distortion, by_order=by_order)


def second_order_power(plan: Plan, window_hz: int) -> Floats:
    """The power on each carrier of a plan of unit total power; exactly 0 where nothing lands.

    >>> from imd3tools import Carrier
    >>> plan = Plan([Carrier(str(mhz), mhz * 10**6) for mhz in (50, 100, 150)])
    >>> (9 * second_order_power(plan, 0)).round(9).tolist()
    [2.0, 1.25, 1.0]
    """
    transmitters = Transmitters.of(plan)
    filters = Filters.own(plan.carriers, window_hz)
    total = np.zeros(len(filters))
    low_hz, high_hz = transmitters.edges_hz
    between_the_zones = (high_hz - low_hz < filters.low_hz) & (filters.high_hz < 2 * low_hz)
    if between_the_zones.all():
        return total
    for lines in _lines(transmitters):
        total += _received(lines, filters)
    if transmitters.has_modulated:
        hit = (filters.width_hz > 0) & second_order_reaches(transmitters, filters)
        total += FrequencyGrid.around(transmitters, SPANS).read_finely(_continuum, filters, hit)
    return total


def _continuum(grid: FrequencyGrid, filters: Filters) -> Floats:
    S = grid.term(SIGNAL)
    sums = 0.25 * (2 * S * S + grid.term(SQUARE))
    differences = S * S.mirrored() + grid.term(RIPPLE)
    total = np.zeros(len(filters))
    for multiple, products in (2, sums), (0, differences):
        total += grid.read(fft.irfft(products.continuum, grid.length), filters, grid.bins(multiple), multiple)
    return total


def _lines(transmitters: Transmitters) -> Iterator[Lines]:
    """The products that are lines, one family at a time."""
    ripple_hz, ripple = transmitters.ripple_lines
    yield np.rint(ripple_hz), ripple  # to whole Hz, as carriers are
    square_hz, square = transmitters.square_lines
    yield np.rint(square_hz), square / 4

    order = np.argsort(transmitters.tone_hz)
    f = transmitters.tone_hz[order]
    p = transmitters.tone_share[order]
    yield (2 * f).astype(float), p * p / 4
    if len(f) < 2:
        return
    if grid_is_cheaper(f, victims=0):
        yield from _pairs_on_grid(f, p)
    else:
        a, b = np.triu_indices(len(f), 1)
        yield (f[b] + f[a]).astype(float), p[a] * p[b]
        yield (f[b] - f[a]).astype(float), p[a] * p[b]


def _pairs_on_grid(f: Ints, p: Floats) -> tuple[Lines, Lines]:
    """The sums and the differences of the rising tones `f`, by convolution.

    An FFT of the powers would lose weak products beside strong ones. So each power is written in digits,
    whose convolutions round to exact whole numbers, as in a long multiplication.
    """
    step_hz = step_of(f)
    slot = (f - f[0]) // step_hz
    slots = int(slot[-1]) + 1
    length = fft.next_fast_len(2 * slots, real=True)
    digits = _digits(p)
    spectra = [fft.rfft(np.bincount(slot, digit), length) for digit in digits]

    sums = np.zeros(2 * slots - 1)
    differences = np.zeros(slots)
    for place in range(2 * len(digits) - 1):
        pairs = [(i, place - i) for i in range(len(digits)) if 0 <= place - i < len(digits)]
        value = 2.0 ** (-DIGIT_BITS * place)
        of_sums = np.asarray(sum(spectra[i] * spectra[j] for i, j in pairs))
        of_differences = np.asarray(sum(spectra[i] * spectra[j].conj() for i, j in pairs))
        every_sum = np.rint(fft.irfft(of_sums, length))
        every_sum[2 * slot] -= sum(digits[i] * digits[j] for i, j in pairs)  # a tone with itself
        sums += value * every_sum[: len(sums)] / 2  # a + b is met again as b + a
        differences += value * np.rint(fft.irfft(of_differences, length)[:slots])
    sum_hz = (2 * f[0] + step_hz * np.arange(len(sums))).astype(float)
    difference_hz = (step_hz * np.arange(slots)).astype(float)
    return (sum_hz, sums), (difference_hz[1:], differences[1:])


def _digits(share: Floats) -> list[Floats]:
    """Whole numbers d_i, such that each share is Σ d_i 2^(−i · `DIGIT_BITS`) within `TOLERANCE`."""
    digits = []
    rest = share
    least = share.min() * TOLERANCE  # in units of the present digit
    while least < 2**DIGIT_BITS and rest.any():
        digits.append(np.floor(rest))
        rest = (rest - digits[-1]) * 2**DIGIT_BITS
        least *= 2**DIGIT_BITS
    return digits


def _received(lines: Lines, filters: Filters) -> Floats:
    frequency_hz, power = lines
    in_band = (filters.low_hz.min() <= frequency_hz) & (frequency_hz <= filters.high_hz.max()) & (power > 0)
    total = np.zeros(len(filters))
    if not in_band.any():
        return total
    order = np.argsort(frequency_hz[in_band])
    rising_hz = frequency_hz[in_band][order]
    power = power[in_band][order]
    windows = filters[filters.is_window]
    start = np.searchsorted(rising_hz, windows.low_hz)
    stop = np.searchsorted(rising_hz, windows.high_hz, "right")
    total[filters.is_window] = sums_between(power, start, stop)
    total[~filters.is_window] = filters[~filters.is_window].on_lines(rising_hz) @ power
    return total
