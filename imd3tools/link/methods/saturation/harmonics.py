"""One carrier's part in a spectral line: a multiple k of its frequency and m of its symbol rate.

A tone of amplitude A contributes the factor J_k(w A) to each term of the Bessel series. A modulated carrier
a(t) = |a| e^(iψ) contributes the mean of J_k(w |a|) e^(ikψ) over its data. That repeats with
every symbol, and m numbers its Fourier coefficients: they are the lines of the symbol clock.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from imd3lib.support.checks import Complexes, Floats, Ints
from imd3lib.support.pulses import CONSTELLATIONS
from imd3tools.link.methods import amplitudes
from imd3tools.link.methods.base import HIGHEST_ORDER

CLOCK_HARMONICS = 2
SYMMETRIES = 2, 4  # BPSK leaves a line when squared, and square constellations in the fourth power
NODES = 128


class Harmonics(NamedTuple):
    """Arrays hold one entry for each pair (k, m).

    A product of order 2n + 1 multiplies n + 1 signals by n conjugates. An entry takes up `plus` of the
    first and `minus` of the second. Its factor is `weight` @ J_k(w √`power`), for a carrier of unit power.
    """

    k: Ints
    m: Ints
    plus: Ints
    minus: Ints
    power: Floats
    weight: Floats

    def factors(self, share: float, w: Floats) -> Floats:
        """A row for each entry, and a column for each w."""
        argument = np.outer(np.sqrt(share * self.power), w)
        multiples, which = np.unique(np.abs(self.k), return_inverse=True)
        bessel = special.jv(multiples[:, None, None], argument)
        sign = (-1.0) ** np.minimum(self.k, 0)  # J₋ₖ is (−1)ᵏ Jₖ
        return np.asarray(np.einsum("e,en,ens->es", sign, self.weight, bessel[which]))


@lru_cache(maxsize=64)
def harmonics_of(shape: amplitudes.Shape) -> Harmonics:
    if shape == amplitudes.TONE:
        k = np.arange(-(HIGHEST_ORDER // 2), HIGHEST_ORDER // 2 + 2)
        return Harmonics(k, 0 * k, np.maximum(k, 0), np.maximum(-k, 0), np.ones(1), np.ones((len(k), 1)))

    wave = amplitudes.sample(shape)
    power = np.abs(wave.ravel()) ** 2
    node = amplitudes.node_of(power, NODES)
    counts = np.bincount(node)
    used = counts > 0
    time = np.arange(amplitudes.PHASES) / amplitudes.PHASES
    entries, weights = [], []
    for multiple, direction in _symmetries(shape.kind).items():
        phase = np.exp(1j * multiple * np.angle(wave)) / direction
        for clock in range(CLOCK_HARMONICS + 1 if shape.rolloff or multiple > 2 else 1):
            # The pulse is even in time, so the coefficients are real, and alike for ±k and ±m.
            values = phase.real * np.cos(2 * np.pi * clock * time)
            weight = np.bincount(node, values.ravel())[used] / len(power)
            for signs in {(a * multiple, b * clock) for a in (-1, 1) for b in (-1, 1)}:
                entries.append(signs)
                weights.append(weight)
    k, m = np.array(entries).T
    pairs = np.maximum(np.abs(m) - np.abs(k) // 2, 0)  # a clock line needs a factor |a|², or a²
    mean_power = np.bincount(node, power)[used] / counts[used]
    return Harmonics(k, m, np.maximum(k, 0) + pairs, np.maximum(-k, 0) + pairs, mean_power, np.array(weights))


def _symmetries(kind: str) -> dict[int, complex]:
    """The powers k at which a constellation does not average to zero, and the direction of each mean."""
    found = {0: 1 + 0j}
    points: Complexes = CONSTELLATIONS.get(kind, np.zeros(1, complex))
    for k in SYMMETRIES:
        mean = complex(np.mean(points**k))
        if not math.isclose(abs(mean), 0, abs_tol=1e-9):
            found[k] = mean / abs(mean)
    return found
