"""How the cube of one modulated carrier differs from that of Gaussian noise with the same spectrum.

A carrier a(t) = Σ d_m h(t − m) has moments that follow from its pulse h and the cumulants of its symbols d,
so nothing here is random. docs/methods.md gives the derivation.
"""

from functools import lru_cache

import numpy as np
from scipy import fft

from imd3lib.checks import Floats
from imd3lib.modulation import CONSTELLATIONS, raised_cosine

SYMBOLS, PHASES = 125, 8  # an odd length keeps every bin off the edge of a brick wall
EDGES = (np.arange(SYMBOLS * PHASES + 1) - SYMBOLS * PHASES // 2 - 0.5) / SYMBOLS  # in symbol rates
TONE = np.array([1, -1, -1, 3, 4 / 9])  # the same five terms for a tone, each a single line


@lru_cache(maxsize=256)
def envelope_terms(modulation: str | None, rolloff: float) -> Floats:
    """Five spectra of a carrier of unit power, each as its running sum up to the bin `EDGES`.

    The first is that of a itself. The others are what must be added to the Gaussian values for a², for
    |a|², for a|a|² and for a³. Carriers without a constellation have Gaussian symbols.

    >>> envelope_terms("qpsk", 0.35)[:, -1].round(2).tolist()
    [1.0, -0.8, -0.8, 2.14, 0.31]
    """
    power = np.abs(CONSTELLATIONS[modulation]) ** 2 if modulation in CONSTELLATIONS else None
    m4, m6 = (2, 6) if power is None else (np.mean(power**2), np.mean(power**3))
    k4, k6 = m4 - 2, m6 - 9 * m4 + 12
    R, M22, M13, M31, M33 = _pulse_sums(rolloff)
    v_t = R[:, :1]
    v_u = v_t[(np.arange(PHASES)[:, None] + np.arange(SYMBOLS * PHASES)) % PHASES, 0]

    r, square = R.mean(axis=0), (2 * R * R + k4 * M22).mean(axis=0)
    ripple = (v_t * v_u + R * R + k4 * M22).mean(axis=0) - 1
    gain = square[0]
    cube = 2 * R**3 + 4 * v_t * v_u * R + k4 * (2 * v_t * M13 + 2 * v_u * M31 + 5 * R * M22) + k6 * M33
    cube += gain**2 * R - gain * (2 * (v_t + v_u) * R + k4 * (M13 + M31))  # less its linear part
    third = (6 * R**3 + 9 * k4 * R * M22 + k6 * M33).mean(axis=0)
    correlations = [
        r,
        square - 2 * r * r,
        ripple - r * r,
        cube.mean(axis=0) - square * r - 4 * ripple * r + 4 * r**3,
        third / 9 - square * r + 4 / 3 * r**3,
    ]
    spectra = fft.fftshift(fft.fft(correlations, norm="forward").real, axes=1)
    return np.asarray(np.pad(spectra.cumsum(axis=1), ((0, 0), (1, 0))), dtype=float)


@lru_cache(maxsize=32)
def _pulse_sums(rolloff: float) -> Floats:
    """M_pq[t, τ] = Σ_m h(t − m)^p h(t + τ − m)^q, for pq = 11, 22, 13, 31 and 33."""
    length = SYMBOLS * PHASES
    pulse = PHASES * fft.irfft(np.sqrt(raised_cosine(np.arange(length // 2 + 1) / SYMBOLS, rolloff)), length)
    powers = pulse ** np.arange(1, 4)[:, None]
    at_phase = np.arange(length) % PHASES == np.arange(PHASES)[:, None]
    sampled, whole = fft.rfft(powers[:, None] * at_phase).conj(), fft.rfft(powers)
    return fft.irfft(sampled[[0, 1, 0, 2, 2]] * whole[[0, 1, 2, 0, 2], None], length)
