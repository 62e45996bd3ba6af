"""The distortion that each order puts on each carrier of a plan, predicted from spectra alone.

The third order is exact for independent carriers and symbol clocks. Higher orders take the spectra that
they would have for Gaussian noise. Each has lines, which are taken at their exact frequencies, and a
continuum, which is convolved on a grid. docs/methods.md gives the formulas.

The spectra depend on the transmitters alone, so a receiver changes no other figure.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from imd3lib.support.checks import Floats
from imd3tools.link.methods import amplitudes
from imd3tools.link.methods.base import HIGHEST_ORDER, LEAST_POWER, Answer, Method, Need, odd_orders
from imd3tools.link.methods.filters import ON, TUNINGS, Filters
from imd3tools.link.methods.saturation import bessel, laguerre
from imd3tools.link.methods.signals import Transmitters
from imd3tools.link.methods.spectral import continuum, higher_orders
from imd3tools.link.methods.spectral.continuum import ThirdOrderSpectrum, third_order_continuum
from imd3tools.link.methods.spectral.grid import ROUNDING, FrequencyGrid
from imd3tools.link.methods.spectral.lines import clock_line_power, tone_product_power
from imd3tools.link.methods.tones.third_order import Landings, landings, step_of
from imd3tools.model.plan import Plan

PLOTTED_POINTS = 1500  # points in a plotted spectrum
CUBE_POWER = 2  # of all third-order products of Gaussian noise of unit power, for an IIP3 of 1
SCATTERED_BINS, RESOLVING_BINS = 2**15, 4  # across tones on no grid; and the least in a filter, to resolve it
# The error of an order's spectrum for each product that takes a carrier twice; see `NoiseLike._errors`.
LEAST_CONTRAST, SKIRT_CONTRAST = 0.05, 0.5


@dataclass(frozen=True)
class Orders:
    """The distortion of a plan of unit total power, for a unit power in each order from the third.

    `power` is indexed by order, by row (on the carrier, below it, above it) and by carrier.
    If any carrier has a width, `spectra` holds frequencies and each order's density per Hz at them.
    Otherwise `tones` holds the third-order products in each window.
    """

    power: Floats
    spectra: tuple[Floats, Floats] | None
    tones: Landings | None

    def answer(self, method: str, powers: Floats, output: Floats, error: Floats) -> Answer:
        """With these `powers` in the orders."""
        spectrum = None if self.spectra is None else (self.spectra[0], powers @ self.spectra[1])
        distortion = np.tensordot(powers, self.power, 1)
        return Answer(
            (method,), odd_orders(2 * len(powers) + 1), output, distortion, error, spectrum, self.tones
        )


@dataclass(frozen=True)
class CubicPrediction(Method):
    """The cubic's products, which are known exactly. Its carriers count uncompressed, as on a data sheet."""

    @cached_property
    def _orders(self) -> Orders:
        return predict(self.plan, self.window_hz, 1)

    def answer(self, level: float, need: Need) -> Answer:
        has_widths = self.plan.width_hz.any()
        name = "spectral prediction, third order" if has_widths else "exact sum of third-order products"
        power = CUBE_POWER * level**2
        rounding = power * np.minimum(self._orders.power[0], ROUNDING * self.transmitters.share.sum())
        return self._orders.answer(name, np.array([power]), self.plan.share, rounding)


@dataclass(frozen=True)
class NoiseLike(Method):
    """Every order of a saturating amplifier, with the spectra that the higher ones have for noise."""

    @cached_property
    def _orders(self) -> Orders:
        return predict(self.plan, self.window_hz, laguerre.ORDERS)

    @cached_property
    def polynomials(self) -> laguerre.Polynomials:
        return laguerre.of_plan(self.plan)

    @cached_property
    def weights(self) -> Floats:
        """The part of each of the `polynomials`' orders that each figure holds."""
        weights = self._orders.power.copy()
        weights[0] *= self.polynomials.third_order_scale
        return weights

    def answer(self, level: float, need: Need | None = None) -> Answer:
        powers = self.polynomials.powers(self.amplifier.gain, level)[1:]
        powers[0] = max(powers[0] * self.polynomials.third_order_scale, LEAST_POWER)
        name = f"spectral prediction: orders 3 to {HIGHEST_ORDER}"
        error = np.tensordot(powers, self._errors, 1) + LEAST_POWER * self._orders.power.any(axis=0)
        return self._orders.answer(name, powers, bessel.outputs(self.plan, self.amplifier, level), error)

    @cached_property
    def _errors(self) -> Floats:
        """The error in each entry of `Orders.power`.

        Only the products that take a carrier twice differ from those of noise. Order 2n + 1 has n (n + 1)
        ways to do so with opposite signs, which give it the spectrum of the order below. They and the rest
        matter the more, the further down its skirts a filter lies. The last order also stands for all
        beyond it, which may put as much into any filter as it does into the best placed one.
        """
        power = self._orders.power
        n = np.arange(1, len(power) + 1)[:, None, None]
        width_hz = np.maximum(np.where(self.plan.rate_hz, self.plan.rate_hz, self.window_hz), self._line_hz)
        peak = (power[:, ON] / width_hz)[:, self.plan.sending].max(axis=1)[:, None, None] * width_hz
        depth = np.log(np.maximum(peak / np.maximum(power, ROUNDING**2), 1))
        change = np.abs(np.diff(power, axis=0, prepend=power[:1]))
        share = largest_share(self.plan)
        errors = share * n * (n + 1) * (change + LEAST_CONTRAST * power)
        errors += power * np.expm1(np.minimum(SKIRT_CONTRAST * share * (n - 1) * depth * (1 + depth), 30))
        if not self.transmitters.has_modulated and not higher_orders.tone_grid(self.transmitters):
            errors[1:] += power[1:] * (width_hz < RESOLVING_BINS * self.transmitters.span_hz / SCATTERED_BINS)
        lands = power.any(axis=0)
        errors[-1] += np.maximum(peak[-1], power[-1]) * lands
        return np.asarray(np.minimum(errors + ROUNDING * lands, 1))

    @property
    def _line_hz(self) -> float:
        """The width that one line stands for, so that a narrower window can be compared with a filter."""
        return 1 if self.transmitters.has_modulated else step_of(self.transmitters.tone_hz)


def largest_share(plan: Plan) -> float:
    """Of any transmitter that is not flat noise. The input is about as noise-like as 1/this equal ones."""
    is_noise = [amplitudes.shape_of(carrier) == amplitudes.FLAT_NOISE for carrier in plan.carriers]
    return float(plan.share[~np.array(is_noise)].max(initial=0))


def predict(plan: Plan, window_hz: int, orders: int) -> Orders:
    """One order means a real cubic, with its sum and folded products; more model only the carriers' band."""
    real = orders == 1
    transmitters = Transmitters.of(plan)
    is_tone = plan.width_hz == 0
    power = np.zeros((orders, len(TUNINGS), len(plan.carriers)))
    tones = None
    if transmitters.has_tones:
        tones = landings(
            transmitters.tone_hz, transmitters.tone_share, plan.frequency_hz[is_tone], window_hz, real
        )
        power[0, ON, is_tone] = tones.power / CUBE_POWER
    if real and is_tone.all():
        return Orders(power, None, tones)

    filters = Filters.of(plan, window_hz)
    third = ThirdOrderSpectrum(
        FrequencyGrid.around(transmitters, continuum.SPANS if real else higher_orders.SPANS), real
    )
    power[0, filters.row, filters.carrier] += _third_order_power(third, filters) / CUBE_POWER
    if not real:
        power[1:, filters.row, filters.carrier] = _higher_order_power(plan, third.grid, filters, orders - 1)
    if is_tone.all():
        return Orders(power, None, tones)
    return Orders(power, _plotted(third, orders), None)


def _third_order_power(third: ThirdOrderSpectrum, filters: Filters) -> Floats:
    """All of the third order but the tones' own products in windows, which `landings` counts."""
    transmitters = third.grid.transmitters
    power = np.zeros(len(filters))
    shaped = ~filters.is_window
    if transmitters.has_modulated:
        power += third_order_continuum(third, filters)
    if transmitters.has_modulated and transmitters.has_tones:
        power += clock_line_power(transmitters, filters, third.real)
    if transmitters.has_tones and shaped.any():
        power[shaped] += tone_product_power(transmitters, filters[shaped], third.real)
    return power


def _higher_order_power(plan: Plan, grid: FrequencyGrid, filters: Filters, count: int) -> Floats:
    """The products of tones are lines if the tones lie on a grid; otherwise they join the continuum."""
    transmitters = grid.transmitters
    tone_grid = higher_orders.tone_grid(Transmitters.of(plan, only_tones=True))
    power = np.zeros((count, len(filters)))
    if tone_grid:
        power += higher_orders.line_power(tone_grid, filters, count)
    if transmitters.has_modulated:
        power += higher_orders.continuum_power(grid, filters, count, without_tones=tone_grid is not None)
    elif not tone_grid and len(transmitters.tone_hz) > 1:
        lined_hz = filters.lined_hz(transmitters.tone_hz, count + 1)
        filters = replace(filters, rate_hz=np.where(filters.is_window, lined_hz, filters.rate_hz))
        fine = replace(grid, step_hz=transmitters.span_hz / SCATTERED_BINS)
        power += higher_orders.continuum_power(fine, filters, count, without_tones=False)
    return power


def _plotted(third: ThirdOrderSpectrum, orders: int) -> tuple[Floats, Floats]:
    """Frequencies over the transmitters' band and one span to each side, and each order's density at them."""
    grid = third.grid
    low_hz, high_hz = grid.transmitters.edges_hz
    first = round((low_hz - grid.transmitters.span_hz - grid.origin_hz) / grid.step_hz)
    last = round((high_hz + grid.transmitters.span_hz - grid.origin_hz) / grid.step_hz)
    bins = np.arange(max(first, grid.zero_bin), last + 1)
    per_bin = [thinned(third.with_lines(bins)) / CUBE_POWER]
    for spectrum in higher_orders.spectra(grid, third.signal.whole, orders - 1):
        per_bin.append(thinned(spectrum[bins % grid.length]))
    frequency_hz = thinned(grid.origin_hz + grid.step_hz * bins.astype(float))
    return frequency_hz, np.maximum(per_bin, 0) / grid.step_hz


def thinned(values: Floats) -> Floats:
    """Means over equal groups, about `PLOTTED_POINTS` of them."""
    group = max(1, len(values) // PLOTTED_POINTS)
    whole_groups = values[: len(values) // group * group]
    return np.asarray(whole_groups.reshape(-1, group).mean(axis=1))
