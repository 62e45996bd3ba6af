"""Slow, obvious routes to the answers. They share no code with the library."""

from collections import Counter
from fractions import Fraction
from itertools import product

import numpy as np
from scipy import signal


def expand_cube(amplitudes):
    """Every cosine of (Σ A cos)³, as {((carrier, multiple), ...): amplitude}, gain terms left out."""
    used = [(k, sign) for k, a in enumerate(amplitudes) if a for sign in (1, -1)]
    terms = Counter()
    for factors in product(used, repeat=3):
        multiples, amplitude = Counter(), Fraction(1, 4)
        for k, sign in factors:
            multiples[k] += sign
            amplitude *= Fraction(amplitudes[k])
        if sum(map(abs, multiples.values())) == 3 and sum(multiples.values()) > 0:
            terms[tuple(sorted(multiples.items()))] += amplitude
    return terms


def aci_by_expansion(amplitudes):
    power = [Fraction(0)] * len(amplitudes)
    for multiples, amplitude in expand_cube(amplitudes).items():
        n = sum(k * m for k, m in multiples)
        if sum(m for _, m in multiples) == 1 and 0 <= n < len(amplitudes):
            power[n] += amplitude**2 / 2
    return [float(p) for p in power]


QPSK = np.array([1, 1j, -1, -1j])


def shaped(symbols, samples_per_symbol, rolloff):
    """Symbols through a root-raised-cosine FIR filter, from its textbook impulse response."""
    t = np.arange(-24 * samples_per_symbol, 24 * samples_per_symbol + 1) / samples_per_symbol + 1e-7
    b = rolloff
    taps = np.sin(np.pi * t * (1 - b)) + 4 * b * t * np.cos(np.pi * t * (1 + b))
    taps /= np.pi * t * (1 - (4 * b * t) ** 2)
    impulses = np.zeros(len(symbols) * samples_per_symbol, complex)
    impulses[::samples_per_symbol] = symbols
    return signal.oaconvolve(impulses, taps, mode="same")


def less_gain(output, carriers):
    """What a least-squares constant gain on each carrier leaves of the output."""
    basis = np.array(carriers)
    return output - np.linalg.solve(basis.conj() @ basis.T, basis.conj() @ output) @ basis


def filtered(samples, centre, rate, rolloff):
    """Mean power after a raised-cosine weighting; frequencies in cycles per sample."""
    offset = np.abs(np.fft.fftfreq(len(samples)) - centre) / rate
    slope = np.cos(np.pi / 2 * (offset - (1 - rolloff) / 2) / (rolloff or 1)) ** 2
    weight = np.select([offset < (1 - rolloff) / 2, offset < (1 + rolloff) / 2], [1, slope], 0)
    return weight @ np.abs(np.fft.fft(samples) / len(samples)) ** 2
