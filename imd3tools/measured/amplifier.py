"""An amplifier fitted to I/Q records, and the output that it predicts for other signals."""

import math
import warnings
from dataclasses import dataclass, field
from functools import cache

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike
from scipy import fft, special

from imd3lib.support.checks import Complexes, Floats, flag, whole
from imd3lib.support.decibels import db
from imd3tools.measured.records import aligned, samples, trimmed
from imd3tools.measured.spectrum import band_powers, powers

MAX_ORDER = 15
NOISE_TERMS = 17  # orders 1 to 33: an output that is clipped at its peaks has more orders than its polynomial
PEAK_AMPLITUDE = 10  # times the r.m.s. value; no term of the series has weight beyond it
AMPLITUDE_STEPS = 2000
MAX_TIME_CLIPPED = 0.01


@dataclass(frozen=True)
class FittedAmplifier:
    """y(n) = Σ_m x(n − m) Σ_k c_mk (|x(n − m)|² / `reference_power`)^k, for an output `lag` samples late.

    Past `reference_power`, the highest that it was fitted on, each term's amplitude is clipped.

    Attributes:
        coefficients: Σ_m c_mk, which is the response to a steady tone at the centre of the band.
        reference_power: The highest input power that was fitted, on the scale of the records.
        lag: By how many samples the measured output followed the input.
        error_db: The normalised mean square error: the power of the residual over that of the output.
        taps: c_mk, with a row for each m from −`memory` to `memory`; None if there is no memory.
        unexplained: The spectrum of the fit's residual, less any linear filter of the input.

    >>> fit = FittedAmplifier(np.array([2, -0.2]), reference_power=1, lag=0, error_db=-40)
    >>> fit.order, fit.memory
    (3, 0)
    """

    coefficients: Complexes
    reference_power: float
    lag: int
    error_db: float
    taps: Complexes | None = field(default=None, repr=False)
    unexplained: Floats | None = field(default=None, repr=False)

    @property
    def order(self) -> int:
        return 2 * len(self.coefficients) - 1

    @property
    def memory(self) -> int:
        """How many samples to each side of an input sample contribute to its output."""
        return len(self._rows) // 2

    def gain(self, power: Floats) -> Complexes:
        """The complex gain for a steady tone at the centre of the band.

        Args:
            power: The tone's input powers, linear, on the scale of the records.

        Returns:
            The output's amplitude over the input's, at each.

        >>> fit = FittedAmplifier(np.array([2, -0.2]), 1, 0, -40)
        >>> fit.gain(np.array([0, 1])).tolist()
        [2.0, 1.8]
        """
        return self._gain(power, self.coefficients)

    def output(self, input_iq: ArrayLike) -> Complexes:
        """The model's output for a waveform, with no lag. The input is taken as 0 beyond its ends.

        Args:
            input_iq: Complex samples, or two columns, I and Q, on the scale of the records.

        Returns:
            As many complex samples.

        Raises:
            ValueError: If the record is too short, is all zeros, or is not finite.

        >>> fit = FittedAmplifier(np.array([2, -0.2]), 1, 0, -40)
        >>> complex(fit.output(np.ones(64, complex))[0])
        (1.8+0j)
        """
        x = samples(input_iq, "input_iq")
        power = np.abs(x) ** 2
        y = np.zeros(len(x) + 2 * self.memory, complex)
        for start, row in enumerate(self._rows):
            y[start : start + len(x)] += x * self._gain(power, row)
        return trimmed(y, self.memory)

    def error_db_on(self, input_iq: ArrayLike, output_iq: ArrayLike) -> float:
        """`error_db` for another pair of records.

        Args:
            input_iq: The amplifier's input, on the same scale as the one that was fitted.
            output_iq: Its output, likewise.

        Returns:
            The power of what the model leaves unexplained over that of the output, in dB.

        Raises:
            ValueError: If the output does not follow the input.

        >>> fit = FittedAmplifier(np.array([2, -0.2]), 1, 0, -40)
        >>> round(fit.error_db_on(np.ones(64, complex), np.full(64, 2 + 0j)))
        -20
        """
        modelled, y, _ = aligned(self.output(input_iq), output_iq)
        return nmse_db(trimmed(modelled, self.memory), trimmed(y, self.memory))

    def predict(
        self, input_spectrum: ArrayLike, order: int | None = None, *, unexplained: bool = False
    ) -> Floats:
        """The output's power per bin, from that of a noise-like input.

        Order 2k + 1 has the autocorrelation P ρ|ρ|^2k, where P ρ is the input's. Its spectrum is weighted by
        |Σ_m b_mk exp(−2πj f m)|², where b_mk is the k-th Laguerre coefficient of tap m. Order 1 is the linear
        part, and all the rest is distortion.

        Args:
            input_spectrum: The linear power in each bin. With `unexplained`, and for a fit with memory, the
                bins must be those of `power_spectrum`, at the sample rate of the fit.
            order: The highest order to include; by default all.
            unexplained: Whether to add the fit's residual, at the level that it had.

        Returns:
            The linear power in each of the same bins, on the scale of the fitted output.

        Raises:
            ValueError: If the spectrum is negative or empty of power, or `order` is even.

        >>> fit = FittedAmplifier(np.array([2, -0.2]), 1, 0, -40)
        >>> round(float(fit.predict(np.full(16, 1e-6)).sum()) / 16e-6, 2)
        4.0
        """
        spectrum = powers(input_spectrum, "input_spectrum")
        total = spectrum.sum()
        if total == 0:
            raise ValueError("input_spectrum has no power")
        time_clipped = math.exp(-self.reference_power / total)
        if time_clipped > MAX_TIME_CLIPPED:
            warnings.warn(
                f"noise-like peaks pass the highest power that was fitted {time_clipped:.0%} of the time; "
                "the output is clipped there",
                stacklevel=2,
            )
        terms = NOISE_TERMS if order is None else terms_up_to(order)
        frequency = _cycles_per_sample(len(spectrum))

        u, projector = _laguerre_projector()
        b = projector[:terms] @ np.transpose([self._gain(total * u, row) for row in self._rows])
        delays = np.exp(-2j * np.pi * np.outer(np.arange(-self.memory, self.memory + 1), frequency))

        rho = fft.fft(spectrum / total, fft.next_fast_len(terms * len(spectrum)))  # so that nothing aliases
        correlation = total * rho
        output = np.zeros(len(spectrum))
        for b_k in b:
            of_order = np.maximum(fft.ifft(correlation).real[: len(spectrum)], 0)
            output += np.abs(b_k @ delays) ** 2 * of_order
            correlation *= np.abs(rho) ** 2
        if flag(unexplained, "unexplained"):
            if self.unexplained is None:
                raise ValueError("the fitted records were too short to give a spectrum of the residual")
            half_bin = 0.5 / len(spectrum)
            edges = np.append(frequency - half_bin, frequency[-1] + half_bin)
            output += band_powers(_cycles_per_sample(len(self.unexplained)), self.unexplained, edges)
        return output

    @property
    def _rows(self) -> Complexes:
        return self.coefficients[None] if self.taps is None else self.taps

    def _gain(self, power: Floats, coefficients: Complexes) -> Complexes:
        """One polynomial's gain. It is not extrapolated past the data, where it would diverge."""
        level = np.asarray(power) / self.reference_power
        gain = polynomial.polyval(np.minimum(level, 1), coefficients)
        return np.asarray(gain / np.sqrt(np.maximum(level, 1)))


def terms_up_to(order: int) -> int:
    """How many odd orders there are from 1 to `order`."""
    if whole(order, "order", 1, MAX_ORDER) % 2 == 0:
        raise ValueError(f"order must be odd, not {order}")
    return (order + 1) // 2


def nmse_db(modelled: Complexes, measured: Complexes) -> float:
    """The normalised mean square error."""
    return float(db(np.sum(np.abs(measured - modelled) ** 2) / np.sum(np.abs(measured) ** 2)))


def _cycles_per_sample(bins: int) -> Floats:
    """The frequencies of the bins of `power_spectrum`."""
    return np.asarray(fft.fftshift(fft.fftfreq(bins)), float)


@cache
def _laguerre_projector() -> tuple[Floats, Floats]:
    """Powers u over the mean, and a row for each k that turns the gain g(u) into b_k.

    b_k = ∫ g(u) L_k¹(u) / √(k + 1) · u e^−u du (Blachman, 1979), summed in even steps of amplitude.
    """
    u = np.linspace(0, PEAK_AMPLITUDE, AMPLITUDE_STEPS) ** 2
    weight = u**1.5 * np.exp(-u)
    k = np.arange(NOISE_TERMS)[:, None]
    return u, special.eval_genlaguerre(k, 1, u) / np.sqrt(k + 1) * weight / weight.sum()
