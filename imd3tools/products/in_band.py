"""The part of one product that passes one victim's receive filter, for the orders of a cubic."""

from functools import lru_cache, reduce
from typing import NamedTuple

import numpy as np
from scipy import fft

from imd3lib.support.checks import Complexes, Floats
from imd3lib.support.pulses import raised_cosine
from imd3tools.link.methods.amplitudes import Shape, clock_power, is_real
from imd3tools.link.methods.spectral.envelope import envelope_terms

TABLE_BINS = 2025  # in one symbol rate; odd, so that the edges of a flat carrier are those of bins
BINS = 512  # across the widest stretch of a factor's spectrum that can reach the filter


class Factor(NamedTuple):
    """A wide carrier's envelope a, of unit power, raised to the `exponent` that it has in a product.

    If it `is_paired`, one a is conjugated. That gives |a|² or a|a|², less the part that is only a gain.
    """

    shape: Shape
    rate_hz: float
    exponent: int
    is_paired: bool = False


class Spectrum(NamedTuple):
    """A factor's continuum, as the power `below` each of the `edges`, and its lines. Both in symbol rates."""

    edges: Floats
    below: Floats
    lines: dict[int, float]

    def below_each(self, frequency: Floats, with_lines: bool) -> Floats:
        power = np.interp(frequency, self.edges, self.below)
        for place, line in self.lines.items() if with_lines else ():
            power += line * (frequency > place)
        return power


class Passband(NamedTuple):
    """A raised cosine of this width from foot to foot; if `rolloff` is None, a window with its edges."""

    width_hz: float
    rolloff: float | None

    def response(self, offset_hz: Floats) -> Floats:
        if self.rolloff is None:
            return np.ones_like(offset_hz)
        return raised_cosine(offset_hz * (1 + self.rolloff) / self.width_hz, self.rolloff)


@lru_cache(maxsize=4096)
def passed(factors: tuple[Factor, ...], offset_hz: float, band: Passband) -> float:
    """The power in a band whose centre is `offset_hz` from the product's, over that of a product of tones.

    The product's spectrum is the convolution of its factors'. Each is cut to the stretch that can reach
    the band, so a slight overlap and a narrow window are resolved as finely as the whole.

    >>> flat = Factor(Shape("gaussian", 0), 10e6, 1)
    >>> round(passed((flat, flat), 5e6, Passband(10e6, None)), 3)
    0.5
    """
    if not factors:
        return float(band.response(np.array(offset_hz))) if abs(offset_hz) <= band.width_hz / 2 else 0
    if len(factors) > 1:  # one of them is a plain carrier, which spreads any line of the other
        return _convolved(factors, offset_hz, band, with_lines=True)
    (factor,) = factors
    lines = _spectrum(factor).lines.items()
    of_lines = sum(power * passed((), offset_hz - place * factor.rate_hz, band) for place, power in lines)
    return of_lines + _convolved(factors, offset_hz, band, with_lines=False)


def _convolved(factors: tuple[Factor, ...], offset_hz: float, band: Passband, with_lines: bool) -> float:
    low_hz, high_hz = offset_hz - band.width_hz / 2, offset_hz + band.width_hz / 2
    halves = np.array([f.exponent * f.rate_hz * (1 + f.shape.rolloff) / 2 for f in factors])
    others = halves.sum() - halves
    starts = np.maximum(-halves, low_hz - others)
    step_hz = (np.minimum(halves, high_hz + others) - starts).max() / BINS
    if step_hz <= 0 or not band.width_hz:
        return 0
    spectra = [
        np.diff(_spectrum(f).below_each((start + step_hz * np.arange(BINS + 1)) / f.rate_hz, with_lines))
        for f, start in zip(factors, starts, strict=True)
    ]
    below = np.append(0, reduce(np.convolve, spectra).cumsum())
    at_hz = starts.sum() + step_hz * (np.arange(len(below)) + (len(factors) - 1) / 2)
    edges_hz = np.linspace(max(low_hz, at_hz[0]), min(high_hz, at_hz[-1]), BINS + 1)
    response = band.response((edges_hz[1:] + edges_hz[:-1]) / 2 - offset_hz)
    return float(np.diff(np.interp(edges_hz, at_hz, below)) @ response)


def _spectrum(factor: Factor) -> Spectrum:
    return _spectra(factor.shape)[factor.exponent, factor.is_paired]


@lru_cache(maxsize=32)
def _spectra(shape: Shape) -> dict[tuple[int, bool], Spectrum]:
    """For each exponent, with and without a pair. docs/methods.md calls them s, Q, E, H and C."""

    def correlations(lines: bool) -> list[Complexes]:
        """The terms hold only what the carrier adds to the Gaussian values."""
        terms = np.diff(envelope_terms(shape.kind, shape.rolloff, TABLE_BINS, lines))
        r, square, ripple, cube, harmonic = fft.fft(fft.ifftshift(terms, axes=1))
        square, ripple = square + 2 * r**2, ripple + r**2
        cube = cube + square * r + 4 * ripple * r - 4 * r**3
        return [r, square, ripple, cube, 9 * (harmonic + square * r) - 12 * r**3]

    def spectrum(correlation: Complexes, lines: dict[int, float]) -> Spectrum:
        power = np.maximum(fft.fftshift(fft.ifft(correlation).real), 0)
        edges = (np.arange(len(power) + 1) - (len(power) + 1) / 2) / TABLE_BINS
        return Spectrum(edges, np.append(0, power.cumsum()), lines)

    r, square, ripple, _, _ = correlations(lines=False)
    *_, cube, harmonic = correlations(lines=True)
    clock = dict.fromkeys([-1, 1], clock_power(shape))
    return {
        (1, False): spectrum(r, {}),
        (2, False): spectrum(square, {0: 1, **clock} if is_real(shape.kind) else {}),
        (2, True): spectrum(ripple, clock),
        (3, False): spectrum(harmonic, {}),
        (3, True): spectrum(cube, {}),
    }
