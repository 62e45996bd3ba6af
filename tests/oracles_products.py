"""Products of any order, by trying every multiple of every carrier. This shares no code with the library."""

from fractions import Fraction
from itertools import product

import numpy as np


def every_product(frequencies, widths, order, mix):
    """(multiples, frequency, width) of each product of orders 2 to `order`, with its sign made positive.

    If a wide carrier is both added and subtracted, the multiples are followed by the number of each
    carrier's factors that cancel. So their sizes always add up to the order.
    """
    for multiples in product(range(-order, order + 1), repeat=len(frequencies)):
        spare = order - sum(map(abs, multiples))
        frequency = sum(k * f for k, f in zip(multiples, frequencies, strict=True))
        if spare < 0 or frequency < 0 or (frequency == 0 and next(filter(None, multiples), 0) < 0):
            continue
        for cancelled in product(*(range(0, spare + 1 if width else 1, 2) for width in widths)):
            factors = [abs(k) + more for k, more in zip(multiples, cancelled, strict=True)]
            if 2 <= sum(factors) <= order and np.count_nonzero(factors) <= mix:
                width = sum(count * w for count, w in zip(factors, widths, strict=True))
                yield multiples + cancelled * any(cancelled), frequency, width


def overlaps(frequency, width, low, high):
    """A line hits a band with its ends. A wide product must do more than touch it. 0 Hz is excluded."""
    if not width:
        return frequency > 0 and low <= frequency <= high
    return frequency - Fraction(width, 2) < high and frequency + Fraction(width, 2) > low


def cosine_filter(offset, rate, rolloff):
    """A raised cosine of peak 1."""
    across = (np.abs(offset) / rate - (1 - rolloff) / 2) / (rolloff or 1e-12)
    return np.cos(np.pi / 2 * np.clip(across, 0, 1)) ** 2


def envelope(symbols, rolloff, length, rng):
    """One period of a carrier of unit power that sends these symbols, with its clock at a random phase."""
    bins = np.fft.fftfreq(length, 1 / length).astype(int)
    delay = np.exp(2j * np.pi * rng.random() * bins / len(symbols))
    pulse = np.sqrt(cosine_filter(bins, len(symbols), rolloff)) * delay
    wave = np.fft.ifft(np.fft.fft(symbols)[bins % len(symbols)] * pulse)
    return wave / np.sqrt(np.mean(np.abs(wave) ** 2))


def multiples_in(formula, names):
    """The multiples that a formula such as "2·A − B" spells out, as `every_product` gives them."""
    counts = {sign: dict.fromkeys(names, 0) for sign in "+−"}
    words = ["+", *formula.split()]
    for sign, term in zip(words[::2], words[1::2], strict=True):
        count, _, name = term.rpartition("·")
        counts[sign][name] = int(count or 1)
    multiples = tuple(counts["+"][name] - counts["−"][name] for name in names)
    cancelled = tuple(2 * min(counts["+"][name], counts["−"][name]) for name in names)
    return multiples + cancelled * any(cancelled)
