"""The distortion that each order puts on each carrier of a plan, predicted from spectra alone.

The third order is exact for independent carriers and symbol clocks. Higher orders take the spectra that
they would have for Gaussian noise. docs/methods.md gives the formulas.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import fft, sparse

from imd3lib.checks import Complexes, Floats, Ints
from imd3lib.envelope import EDGES, TONE, envelope_terms
from imd3lib.plan import Carrier, Plan
from imd3lib.tones import Landings, landings, step_of

MAX_BINS = 2**22
MAX_MODULATED = 20_000
DRAWN = 1500  # points in a plotted spectrum


@dataclass(frozen=True)
class Orders:
    """The distortion of a plan of unit total power, for a unit power in each order from the third.

    `power` is indexed by order, by receiver (on the carrier, below it, above it) and by carrier.
    `density` is per Hz at `frequency_hz`. `tones` holds the products of the tones alone.
    """

    power: Floats
    frequency_hz: Floats
    density: Floats
    tones: Landings | None


def predict(plan: Plan, window_hz: int, orders: int) -> Orders:
    """One order means a real cubic, with its sum and folded products; more model only the carriers' band."""
    f, share, is_tone = plan.frequency_hz, plan.share, plan.width_hz == 0
    lines, power = is_tone & plan.sending, np.zeros((orders, 3, len(f)))
    tones = landings(f[lines], share[lines], f[is_tone], window_hz, orders == 1) if lines.any() else None
    if tones:
        power[0, 0, is_tone] = tones.load / 2  # the cube of unit power is two units of third order
    if is_tone.all() and orders == 1:
        return Orders(power, np.zeros(0), np.zeros((1, 0)), tones)

    grid = _Grid(plan, orders)
    receivers, smooth = grid.receivers(plan, window_hz, exact=False), ~np.tile(is_tone, 3)
    on_lines = grid.receivers(plan, window_hz, exact=grid.holds_tones) if lines.any() else receivers
    density = []
    both = zip(grid.spectra(plan, share, orders), grid.spectra(plan, share * is_tone, orders), strict=True)
    for k, (total, of_tones) in enumerate(both):
        # A tone's receiver takes the continuum by its width, and lines only if they fall in its window.
        received = receivers @ (total - of_tones) + np.where(
            smooth, receivers @ of_tones, k > 0 and on_lines @ of_tones
        )
        power[k] += np.where(received > 1e-15, received, 0).reshape(3, -1)
        density.append(grid.drawn(total) / grid.step)
    centres = grid.drawn(grid.origin + grid.step * (grid.start + np.arange(grid.length, dtype=float)))
    return Orders(power, centres, np.maximum(density, 0), tones)


class _Grid:
    """`length` bins of `step` Hz from bin `start`: wide enough for nothing to alias."""

    def __init__(self, plan: Plan, orders: int) -> None:
        low, high = plan.edges_hz
        rates = [carrier.rate_hz for carrier in plan.carriers if carrier.rate_hz]
        if len(rates) > MAX_MODULATED:
            raise ValueError(f"there are {len(rates):,} modulated carriers; the limit is {MAX_MODULATED:,}")
        span = max(high - low, 1)
        self.wide = orders == 1 and 3 * low < high + span  # sum or folded products come near
        width = 6.1 * high if self.wide else span * (3.1 if orders == 1 else 12)
        tone_step = step_of(plan.frequency_hz)
        if rates:
            self.step = max(min(rates) / 48, min(min(rates) / 16, width / 2**16))
        else:
            self.step = tone_step if width / tone_step < MAX_BINS / 8 else span / 4096
        self.holds_tones = not rates and self.step == tone_step
        if width / self.step > MAX_BINS:
            raise ValueError(
                f"a carrier only {min(rates):g} Hz wide in a band of {span / 1e6:g} MHz needs "
                f"{width / self.step:,.0f} "
                f"bins, and the limit is {MAX_BINS:,}: enter the narrowest carriers as tones, with a window"
            )
        self.length = fft.next_fast_len(math.ceil(width / self.step) + 16, real=True)
        self.origin = 0 if self.wide else int(plan.frequency_hz.min())  # bin 0 lies at this frequency
        middle = 0 if self.wide else (low + high) / 2 - self.origin
        self.start = round(middle / self.step) - self.length // 2
        self.shown = (max(low - span, 0) - self.origin) / self.step, (high + span - self.origin) / self.step

    def spectra(self, plan: Plan, share: Floats, orders: int) -> Iterator[Floats]:
        """The power per bin of each order."""
        if not share.any():
            yield from [np.zeros(self.length)] * orders
            return
        S, square, ripple, cube, third = self._terms(plan, share)
        cubed = (2 * S * S + square) * S.conj() + 4 * ripple * S + cube
        if self.wide:
            cubed += 2 / 3 * S**3 + square * S + third
            cubed = 2 * cubed.real  # fold negative frequencies onto positive ones
        yield np.roll(fft.irfft(cubed / 2, self.length), -self.start)
        envelope = np.abs(S) ** 2
        for k in range(2, orders + 1):
            yield np.roll(fft.irfft(S * envelope**k, self.length), -self.start)

    def _terms(self, plan: Plan, share: Floats) -> Complexes:
        """The transforms of the five `envelope_terms`, each summed over the carriers at its own place."""
        terms = np.zeros((5, self.length))
        multiple, degree = np.array([1, 2, 0, 1, 3]), np.array([1, 2, 2, 3, 3])
        centres, is_tone = (plan.frequency_hz - self.origin) / self.step, plan.width_hz == 0
        for row in range(5):
            bins = multiple[row] * np.rint(centres[is_tone]).astype(int)
            np.add.at(terms[row], bins % self.length, TONE[row] * share[is_tone] ** degree[row])
        for n in np.flatnonzero(~is_tone & (share > 0)).tolist():
            carrier = plan.carriers[n]
            shapes, rate = (
                envelope_terms(carrier.modulation, carrier.rolloff or 0),
                carrier.rate_hz / self.step,
            )
            for row in range(4 + self.wide):
                centre, half = (
                    multiple[row] * centres[n],
                    degree[row] * (carrier.width_hz / self.step + rate / 60) / 2,
                )
                edges = np.arange(round(centre - half), round(centre + half) + 2)
                running = np.interp((edges - 0.5 - centre) / rate, EDGES, shapes[row])
                terms[row, edges[:-1] % self.length] += share[n] ** degree[row] * (running[1:] - running[:-1])
        return fft.rfft(terms)

    def receivers(self, plan: Plan, window_hz: int, *, exact: bool) -> sparse.csr_array:
        """One row of weights for each receiver. If `exact`, a window takes whole lines or none."""

        def row(carrier: Carrier, centre: float) -> tuple[Ints, Floats]:
            bins, weights = carrier.receiver(centre - self.origin, self.step, window_hz)
            if exact:
                weights = 1.0 * (2 * np.abs(bins * self.step - centre + self.origin) <= window_hz)
            inside = (bins >= max(self.start, -self.origin / self.step)) & (bins < self.start + self.length)
            return bins[inside] - self.start, weights[inside]

        nothing = np.zeros(0, int), np.zeros(0)
        if len(plan.carriers) * window_hz / self.step > 10 * MAX_BINS:
            raise ValueError("the window is too wide for so many carriers")
        rows = [
            row(carrier, centre + side * carrier.width_hz) if carrier.width_hz or not side else nothing
            for side in (0, -1, 1)
            for carrier, centre in zip(plan.carriers, plan.frequency_hz.tolist(), strict=True)
        ]
        bins, weights = (np.concatenate(part) for part in zip(*rows, strict=True))
        starts = np.cumsum([0, *(len(bins) for bins, _ in rows)])
        return sparse.csr_array((weights, bins, starts), shape=(len(rows), self.length))

    def drawn(self, values: Floats) -> Floats:
        """Means over groups of bins, for the stretch worth plotting."""
        low, high = (max(0, round(edge) - self.start) for edge in self.shown)
        return thinned(values[low : high + 1])


def thinned(values: Floats) -> Floats:
    """Means over equal groups, about `DRAWN` of them."""
    group = max(1, len(values) // DRAWN)
    return np.asarray(values[: len(values) // group * group].reshape(-1, group).mean(axis=1))
