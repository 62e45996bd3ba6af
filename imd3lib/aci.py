"""P_I3(n) for any amplitudes, in O(N log N)."""

import math

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from imd3lib.lattice import line_sums
from imd3lib.support.checks import Floats, vector

MAX_CHANNELS = 10_000_000
MIN_AMPLITUDE, MAX_AMPLITUDE = 1e-40, 1e40  # their sixth powers still fit in a float
TRUSTED_MARGIN = 1e5  # a floating-point sum is kept if it stands this far above its error bound
FFT_ERROR = 16 * math.ulp(1)  # a generous bound on the relative rounding error of each stage of an FFT


def aci_power(amplitudes: ArrayLike) -> Floats:
    """Intermodulation power P_I3(n) on each of N evenly spaced channels, for ρ3 = 1.

        P_I3(n) = 9/32 · (Σ A_i⁴ A_k²  over 2i − k = n   +   4 Σ A_i² A_j² A_k²  over i + j − k = n),

    with i < j and k distinct from both. This is the power of eqs. (18)–(22) for independent
    phases. It is exactly 0 where no product lands.

    Args:
        amplitudes: Peak amplitudes A_k, linear: up to 10⁷ of them, each 0 (a pseudo channel) or
            from 1e-40 to 1e40.

    Returns:
        The mean square on each channel, in the square of the amplitudes' unit.

    Raises:
        ValueError: If an amplitude, or their number, is outside those limits.

    >>> aci_power([1, 1, 1]).round(9).tolist()
    [0.28125, 1.125, 0.28125]
    >>> aci_power([1e4, 0, 0, 0, 1, 1, 1]).tolist()
    [0.0, 225000000.0, 112500000.28125, 1.40625, 0.28125, 1.125, 0.28125]
    """
    a = vector(amplitudes, "amplitudes", low=0)
    N = len(a)
    if N > MAX_CHANNELS:
        raise ValueError(f"amplitudes has {N:,} channels; the limit is {MAX_CHANNELS:,}")
    outside = (a > MAX_AMPLITUDE) | ((a < MIN_AMPLITUDE) & (a > 0))
    if outside.any():
        index = int(outside.argmax())
        raise ValueError(f"amplitudes[{index}] is {a[index]:g}; each must be 0 or from 1e-40 to 1e40")
    p = a * a
    weighted, error_bound = _bracket_by_fft(p)
    if weighted.min() <= TRUSTED_MARGIN * error_bound:
        weighted = line_sums(p, -1, two_tone=1, triple=4)[N - 1 : 2 * N - 1]
    return 9 / 32 * weighted


def _bracket_by_fft(p: Floats) -> tuple[Floats, float]:
    """The bracket of P_I3(n) in floating point, for p = A², and a bound on its rounding error.

    The pairs i + j have the weight of p convolved with itself, doubled, less p² on the slots 2i.
    Correlating that with p subtracts the third carrier.
    This follows Fortes and Sampaio-Neto (1986) and Lau and Skellern (1990).
    """
    N = len(p)
    half = fft.next_fast_len(N, real=True)  # 2N points suffice: what wraps round misses the band
    squares = p * p
    spectrum = fft.rfft(p, 2 * half)
    doubles = fft.rfft(squares, half)  # p² on every second slot has this spectrum, repeated
    beats = spectrum * spectrum
    beats *= 2
    beats[: len(doubles)] -= doubles
    beats[len(doubles) :] -= doubles[half - len(doubles) :: -1].conj()
    beats *= np.conjugate(spectrum, out=spectrum)
    weighted = fft.irfft(beats, 2 * half, overwrite_x=True)[:N]
    energy = squares.sum()
    weighted += p * (3 * squares - 4 * energy)  # take out i + k − k, which is gain
    return weighted, float(FFT_ERROR * math.log2(2 * half) * p.sum() * energy)
