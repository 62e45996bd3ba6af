"""I/Q records: validation, time alignment, and the split of an output into its linear part and distortion."""

from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy import fft

from imd3lib.support.checks import Complexes, whole

MIN_SAMPLES = 64
MAX_SAMPLES = 10**7
SAMPLES_PER_UNKNOWN = 8  # the fewest for a least-squares fit
FILTER_TAPS = 41
MAX_FILTER_TAPS = 201
MIN_CORRELATION = 0.1  # between an input and its output; unrelated records of any useful length have less
BATCH = 2**14  # samples that enter the normal equations at once, which bounds the memory
NOT_A_PAIR = "the output does not follow the input: check that they are a pair, at one sample rate"


def samples(iq: ArrayLike, name: str) -> Complexes:
    """A record as complex samples. It is given as such, or as two columns, I and Q."""
    wanted = f"{name} must be complex samples, or two columns of I and Q"
    try:
        x = np.asarray(iq)
    except ValueError:
        raise ValueError(f"{wanted}, but its rows differ in length") from None
    if x.dtype.kind in "iuf" and x.ndim == 2 and x.shape[1] == 2:
        x = x @ np.array([1, 1j])
    if x.dtype.kind != "c" or x.ndim != 1:
        raise ValueError(f"{wanted}, not {type(iq).__name__} of {x.dtype.name} with the shape {x.shape}")
    whole(len(x), f"the number of samples in {name}", MIN_SAMPLES, MAX_SAMPLES)
    if not np.isfinite(x).all():
        raise ValueError(f"{name}[{np.isfinite(x).argmin()}] is not finite")
    if not x.any():
        raise ValueError(f"{name} is all zeros")
    return x.astype(np.complex128)


def aligned(input_iq: ArrayLike, output_iq: ArrayLike) -> tuple[Complexes, Complexes, int]:
    """The parts of an input and its output that overlap, and how many samples late the output was."""
    x = samples(input_iq, "input_iq")
    y = samples(output_iq, "output_iq")
    if len(x) != len(y):
        raise ValueError(f"the input has {len(x):,} samples but the output {len(y):,}")
    length = fft.next_fast_len(2 * len(x))
    correlation = fft.ifft(fft.fft(y, length) * fft.fft(x, length).conj())
    lag = int(np.abs(correlation).argmax())
    if np.abs(correlation[lag]) < MIN_CORRELATION * np.linalg.norm(x) * np.linalg.norm(y):
        raise ValueError(NOT_A_PAIR)
    if lag > length // 2:
        lag -= length
    if lag >= 0:
        return x[: len(x) - lag], y[lag:], lag
    return x[-lag:], y[:lag], lag


def split_output(
    input_iq: ArrayLike, output_iq: ArrayLike, taps: int = FILTER_TAPS
) -> tuple[Complexes, Complexes]:
    """An output's linear part, which is the best filter of the input, and its distortion, which is the rest.

    The filter absorbs the amplifier's frequency response, and any fraction of a sample of delay.

    Args:
        input_iq: The amplifier's input: complex samples, or two columns, I and Q. Any scale will do.
        output_iq: Its output, in the same form, and at the same sample rate.
        taps: The length of the filter in samples, which is odd.

    Returns:
        The two parts, on the output's scale. Each loses half of the filter's length at each end.

    Raises:
        ValueError: If the records are too short for the filter, or the output does not follow the input.

    >>> x = np.random.default_rng(0).normal(size=(5000, 2)) @ [1, 1j]
    >>> linear, distortion = split_output(x, x + 0.5 * np.roll(x, 1))
    >>> len(linear), bool(np.abs(distortion).max() < 1e-9)
    (4960, True)
    """
    if whole(taps, "taps", 1, MAX_FILTER_TAPS) % 2 == 0:
        raise ValueError(f"taps must be odd, not {taps}")
    x, y, _ = aligned(input_iq, output_iq)
    check_length(x, taps, "fewer taps")
    linear, distortion = linear_split(x, y, taps)
    if np.linalg.norm(distortion) > np.linalg.norm(linear):
        raise ValueError(NOT_A_PAIR)
    return linear, distortion


def linear_split(x: Complexes, y: Complexes, taps: int) -> tuple[Complexes, Complexes]:
    """`split_output` for records that are checked and aligned."""
    gram, projection = normal_equations(x, y, taps // 2, lambda part: part[:, None])
    response = np.linalg.lstsq(gram, projection)[0]
    linear = np.asarray(np.convolve(x, response, "valid"), np.complex128)
    return linear, trimmed(y, taps // 2) - linear


def normal_equations(
    x: Complexes, y: Complexes, memory: int, basis: Callable[[Complexes], Complexes]
) -> tuple[Complexes, Complexes]:
    """AᴴA and Aᴴy, for the fit y(n) = Σ_m Σ_k c_mk φ_k(x(n − m)), with m from −`memory` to `memory`.

    `basis` gives the φ_k as columns. The unknowns are in the order of m, and then of k.
    """
    taps = 2 * memory + 1
    unknowns = taps * basis(x[:1]).shape[1]
    gram = np.zeros((unknowns, unknowns), complex)
    projection = np.zeros(unknowns, complex)
    for start in range(0, len(x) - 2 * memory, BATCH):
        part = slice(start, start + BATCH + 2 * memory)
        latest_first = sliding_window_view(basis(x[part]), taps, axis=0)[:, :, ::-1]
        A = latest_first.transpose(0, 2, 1).reshape(-1, unknowns)
        adjoint = A.conj().T
        gram += adjoint @ A
        projection += adjoint @ trimmed(y[part], memory)
    return gram, projection


def trimmed(record: Complexes, count: int) -> Complexes:
    """A record without `count` samples at each end."""
    return record[count : len(record) - count]


def check_length(x: Complexes, unknowns: int, remedy: str) -> None:
    if len(x) < SAMPLES_PER_UNKNOWN * unknowns:
        raise ValueError(
            f"{len(x):,} samples are too few to fit {unknowns} coefficients: give at least "
            f"{SAMPLES_PER_UNKNOWN * unknowns:,}, or ask for {remedy}"
        )
