"""The exact series, product by product: find the lines that land in a filter, and add up their powers.

The carriers are split into two halves, and each half's partial products are listed once. A product is one
from each list, so those that land are found by searching, and those that miss are never formed.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from imd3lib.support.checks import Floats, Ints
from imd3tools.link.methods import amplitudes
from imd3tools.link.methods.base import LEAST_POWER, Answer, Method, Need
from imd3tools.link.methods.saturation import bessel, laguerre
from imd3tools.link.methods.saturation.harmonics import Harmonics, harmonics_of
from imd3tools.model.plan import Plan
from imd3tools.support.ranges import ragged

METHOD = "exact series of products"
MAX_CARRIERS = 64
LEAST_DEPTH = 3  # the higher orders can be extrapolated from the fifth and the seventh
USUAL_PARTIALS, MAX_PARTIALS = 80_000, 800_000  # in the list of one half: at first, and at the most
MAX_LANDED = 40_000  # in one filter; beyond this, the higher orders are extrapolated
EXTRAPOLATION_ERROR = 0.2  # the least, as a part of the power that is extrapolated
FURTHEST = 8  # the bell curve of an order is not used beyond e^−8 of its peak
STRIDE = 2**50  # in Hz; keeps partial products of different orders apart in one sorted list
SLOTS = laguerre.ORDERS + 2  # the values that `plus` or `minus` can take


class PartialProducts:
    """Every partial product of some carriers that fits into the order 2 `depth` + 1.

    `hz` is its frequency, counting each carrier's from `origin_hz`. The list is sorted by `key`.
    """

    def __init__(self, plan: Plan, carriers: Sequence[int], depth: int, origin_hz: int) -> None:
        self.plan = plan
        self.steps: list[tuple[int, Ints, Ints]] = []  # a carrier; each row's parent, and its harmonic
        plus, minus, hz = np.zeros((3, 1), np.int64)
        for n in carriers:
            own = _harmonics(plan, n)
            fits = (plus[:, None] + own.plus <= depth + 1) & (minus[:, None] + own.minus <= depth)
            parent, entry = np.nonzero(fits)
            own_hz = own.k * (plan.frequency_hz[n] - origin_hz) + own.m * round(plan.rate_hz[n])
            plus = plus[parent] + own.plus[entry]
            minus = minus[parent] + own.minus[entry]
            hz = hz[parent] + own_hz[entry]
            self.steps.append((n, parent, entry))
        self.row = np.argsort(_key(plus, minus, hz))  # the place of each in `factors`
        self.plus, self.minus, self.hz = plus[self.row], minus[self.row], hz[self.row]
        self.key = _key(self.plus, self.minus, self.hz)

    def factors(self, tables: dict[int, Floats], rows: Ints, steps: int) -> Floats:
        """Π J_k(w A) over the first `steps` carriers, from each one's table: a column for each w."""
        if not steps:
            return np.ones((len(rows), 1))
        n, parent, entry = self.steps[steps - 1]
        distinct, place = np.unique(rows, return_inverse=True)
        return (self.factors(tables, parent[distinct], steps - 1) * tables[n][entry[distinct]])[place]


def _key(plus: Ints, minus: Ints, hz: Ints) -> Ints:
    return (plus * SLOTS + minus) * STRIDE + hz


def _harmonics(plan: Plan, n: int) -> Harmonics:
    return harmonics_of(amplitudes.shape_of(plan.carriers[n]))


def _halves(plan: Plan) -> tuple[list[int], list[int]]:
    """Tones have the most harmonics, so they are divided evenly."""
    transmitters = sorted(np.flatnonzero(plan.sending).tolist(), key=lambda n: plan.rate_hz[n])
    return transmitters[1::2], transmitters[::2]


def depth_of(plan: Plan, partials: int = USUAL_PARTIALS) -> int:
    """The n of the highest order 2n + 1 whose partial products can be listed; 0 if there is none."""
    if plan.sending.sum() > MAX_CARRIERS:
        return 0
    depth = laguerre.ORDERS
    for carriers in _halves(plan):
        counts = np.zeros((SLOTS, SLOTS))  # of partial products, by `plus` and `minus`
        counts[0, 0] = 1
        for n in carriers:
            own = _harmonics(plan, n)
            grown = np.zeros_like(counts)
            for plus, minus in zip(own.plus.tolist(), own.minus.tolist(), strict=True):
                grown[plus:, minus:] += counts[: SLOTS - plus, : SLOTS - minus]
            counts = grown
        sizes = counts.cumsum(axis=0).cumsum(axis=1).diagonal(-1)
        usual, most = (int(np.sum(sizes <= limit)) - 1 for limit in (partials, MAX_PARTIALS))
        depth = min(depth, max(usual, min(most, LEAST_DEPTH)))
    return depth


class Landed(NamedTuple):
    """The products of one order in one filter: their rows in each half's factors, and the filter's gain."""

    left: Ints
    right: Ints
    passed: Floats


@dataclass(frozen=True)
class ProductSeries(Method):
    """The power of the spectral lines. For a plan of tones, that is all of the distortion."""

    partials: int = USUAL_PARTIALS
    _found: dict[int, list[Landed]] = field(default_factory=dict, init=False, repr=False)
    _tables: dict[int, dict[int, Floats]] = field(default_factory=dict, init=False, repr=False)  # by terms

    @cached_property
    def depth(self) -> int:
        return depth_of(self.plan, self.partials)

    @cached_property
    def _lists(self) -> list[PartialProducts]:
        origin_hz = self.transmitters.origin_hz
        return [PartialProducts(self.plan, half, self.depth, origin_hz) for half in _halves(self.plan)]

    @cached_property
    def _polynomials(self) -> laguerre.Polynomials:
        return laguerre.of_plan(self.plan)

    @cached_property
    def _lined_hz(self) -> Floats:
        return self.filters.lined_hz(self.transmitters.tone_hz, laguerre.ORDERS)

    def answer(self, level: float, need: Need) -> Answer:
        plan, filters = self.plan, self.filters
        series = bessel.fit(plan, self.amplifier, level)
        missing = series.missing_power(plan, self.amplifier, level) + LEAST_POWER
        if not (tables := self._tables.setdefault(len(series.w), {})):
            for n in np.flatnonzero(plan.sending).tolist():
                tables[n] = _harmonics(plan, n).factors(plan.share[n], series.w)
        b = np.column_stack([series.b, series.coarser]).view(float)
        totals = self._polynomials.powers(self.amplifier.gain, level)[1:]

        distortion, error = np.zeros(len(filters)), np.full(len(filters), np.inf)
        for receiver in np.flatnonzero(np.isfinite(need.at(filters).floor)).tolist():
            landed = self._landed(receiver)
            *rows, passed = map(np.concatenate, zip(*landed, strict=True))
            left, right = (h.factors(tables, r, len(h.steps)) for h, r in zip(self._lists, rows, strict=True))
            power, check = passed * np.abs((left * right @ b).view(complex).T) ** 2
            order = np.repeat(np.arange(len(landed)), [len(each.passed) for each in landed])
            by_order = np.bincount(order, power, len(landed)).astype(float)
            rest, of_rest = self._extrapolated(receiver, by_order, totals)
            distortion[receiver] = power.sum() + rest
            error[receiver] = of_rest + abs(power.sum() - check.sum()) + missing * passed.any()
        return self.answer_from(METHOD, level, distortion, error, 2 * self.depth + 1)

    def _landed(self, receiver: int) -> list[Landed]:
        """From the third order up. A transmitter's are kept, since a sweep needs them at every level."""
        if receiver in self._found:
            return self._found[receiver]
        found = self._search(receiver)
        if self.plan.sending[self.filters.carrier[receiver]]:
            self._found[receiver] = found
        return found

    def _search(self, receiver: int) -> list[Landed]:
        left, right = self._lists
        target_hz = int(self.filters.centre_hz[receiver]) - self.transmitters.origin_hz
        reach_hz = math.floor(self.filters.width_hz[receiver] / 2)
        found: list[Landed] = []
        count = 0
        for n in range(1, self.depth + 1):
            rows = np.flatnonzero((left.plus <= n + 1) & (left.minus <= n))[::-1]
            wanted = _key(n + 1 - left.plus[rows], n - left.minus[rows], target_hz - left.hz[rows])
            first = np.searchsorted(right.key, wanted - reach_hz)
            sizes = np.searchsorted(right.key, wanted + reach_hz, "right") - first
            count += int(sizes.sum())
            if found and count > MAX_LANDED:
                break
            owner, partner = ragged(first, sizes)
            passed = self.filters.response(receiver, right.key[partner] - wanted[owner])
            found.append(Landed(left.row[rows[owner]], right.row[partner], passed))
        return found

    def _extrapolated(self, receiver: int, by_order: Floats, totals: Floats) -> tuple[float, float]:
        """The power of the orders that were not summed, and its error.

        `totals` is each order's whole power, and order n spreads like a sum of n of the carriers'
        frequencies. That bell curve is scaled to the last two orders that were summed. Where they disagree
        on the scale, as beside a block of tones, the rest may be anything up to the curve's full height.
        """
        summed = len(by_order)
        if summed == len(totals):  # the last total also holds the orders beyond it
            if not by_order.any():
                return 0, 0
            totals = np.append(totals, totals[-1])
        orders = 2 * np.arange(len(totals)) + 3
        offset_hz = self.plan.frequency_hz[self.plan.sending] - self.filters.centre_hz[receiver]
        share = self.plan.share[self.plan.sending]
        mean_hz = share @ offset_hz
        spread = share @ ((offset_hz - mean_hz) ** 2 + self.plan.rate_hz[self.plan.sending] ** 2 / 12)
        variance = max(spread, 1) * orders
        peaks = totals / np.sqrt(2 * np.pi * variance)
        bell = peaks * np.exp(-np.minimum(mean_hz**2 / variance / 2, FURTHEST)) + 1e-300

        last = slice(max(summed - 2, 0), summed)
        whole = totals[summed:].sum()
        estimate = min(by_order[last].sum() * bell[summed:].sum() / bell[last].sum(), whole)
        scales = by_order[last] / bell[last]
        disagreement = np.ptp(scales) / scales.max() if summed > 1 and scales.any() else 1
        of_tones = peaks * self.transmitters.tone_share.sum() ** orders
        full = min(of_tones[summed:].sum() * self._lined_hz[receiver], whole)
        return estimate, min(EXTRAPOLATION_ERROR + disagreement, 1) * max(estimate, full)
