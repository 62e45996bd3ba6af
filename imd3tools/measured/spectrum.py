"""The spectrum of an I/Q record, and the figures that are read from it.

A spectrum is the power in each bin, at evenly spaced, rising frequencies that count from the band's centre.
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from imd3lib.support.checks import Floats, choice, number, vector, whole
from imd3lib.support.decibels import db
from imd3tools.measured.records import samples

BINS = 1024
MIN_BINS = 16
MIN_HZ = 1e-9
WINDOWS = "hann", "hamming", "blackman", "blackmanharris"
ADJACENT = 0.52, 1.5  # in bandwidths from the centre; the gap keeps the main band's own edge out
SHORTFALL = 0.01  # of a bandwidth: a spectrum may end this far short of the last band that is read
MIN_BAND_BINS = 2
UNEVENNESS = 1e-3  # of a bin: frequencies may have been rounded by this much


def power_spectrum(
    iq: ArrayLike, sample_rate_hz: float, bins: int = BINS, window: str = "hann"
) -> tuple[Floats, Floats]:
    """The spectrum of an I/Q record, by Welch's method.

    Args:
        iq: Complex samples, or two columns, I and Q.
        sample_rate_hz: Their rate.
        bins: The number of bins, from 16 to the number of samples.
        window: "hann", "hamming", "blackman" or "blackmanharris".

    Returns:
        Rising frequencies in Hz, and the power in each bin, in the square of the samples' unit.

    Raises:
        ValueError: If the record is too short, is all zeros, or is not finite.

    >>> frequency_hz, power = power_spectrum(np.exp(2j * np.pi * np.arange(256) / 8), 8e6, bins=64)
    >>> float(frequency_hz[power.argmax()]), round(float(power.sum()), 6)
    (1000000.0, 1.0)
    """
    from scipy import signal  # slow to import, and needed nowhere else

    x = samples(iq, "iq")
    rate = number(sample_rate_hz, "sample_rate_hz", MIN_HZ)
    bins = whole(bins, "bins", MIN_BINS, len(x))
    frequency, density = signal.welch(
        x, rate, choice(window, "window", WINDOWS), bins, detrend=False, return_onesided=False
    )
    return fft.fftshift(frequency).astype(float), fft.fftshift(density).astype(float) * rate / bins


def adjacent_power_dbc(frequency_hz: Floats, spectrum: Floats, bandwidth_hz: float) -> tuple[float, float]:
    """The power from 0.52 to 1.5 bandwidths below and above the centre, over that in the main band.

    Args:
        frequency_hz: The centre of each bin, with 0 Hz at the centre of the band.
        spectrum: The linear power in each bin.
        bandwidth_hz: The width of the main band.

    Returns:
        The lower and the upper adjacent power, in dBc.

    Raises:
        ValueError: If the spectrum is narrower than three bandwidths, or has no power in the main band.

    >>> f = np.arange(-160, 160) + 0.5
    >>> np.round(adjacent_power_dbc(f, np.where(abs(f) < 50, 1, 1e-3), 100)).tolist()
    [-30.0, -30.0]
    """
    frequency_hz, spectrum = _checked(frequency_hz, spectrum, "spectrum")
    near, far = ADJACENT
    offset = frequency_hz / _bandwidth(bandwidth_hz, frequency_hz, parts=1)
    if min(-offset.min(), offset.max()) < far - SHORTFALL:
        raise ValueError(
            "the spectrum ends short of the adjacent bands: it must be three bandwidths wide, around 0 Hz. "
            + _both_sizes(frequency_hz, bandwidth_hz)
        )
    main = spectrum[np.abs(offset) <= 0.5].sum()
    if main == 0:
        raise ValueError("the spectrum has no power in the main band")
    lower = spectrum[(-far <= offset) & (offset <= -near)].sum()
    upper = spectrum[(near <= offset) & (offset <= far)].sum()
    return float(db(lower / main)), float(db(upper / main))


def carrier_ratios_db(
    frequency_hz: Floats, linear: Floats, distortion: Floats, bandwidth_hz: float, carriers: int
) -> Floats:
    """C/IM on each of `carriers` equal channels that fill the band, from the two parts of an output.

    Args:
        frequency_hz: The centre of each bin, with 0 Hz at the centre of the band.
        linear: The power in each bin of the output's linear part.
        distortion: That of the rest, on the same scale.
        bandwidth_hz: The width of all the channels together.
        carriers: Their number.

    Returns:
        C/IM in dB, with the lowest channel first.

    Raises:
        ValueError: If the spectrum does not cover the band, or a channel has too few bins or no signal.

    >>> f = np.arange(-32, 32) * 1e6
    >>> carrier_ratios_db(f, np.ones(64), np.where(f < -5e6, 1e-3, 1e-2), 30e6, 3).round().tolist()
    [28.0, 20.0, 20.0]
    """
    frequency_hz, linear = _checked(frequency_hz, linear, "linear")
    frequency_hz, distortion = _checked(frequency_hz, distortion, "distortion")
    bandwidth_hz = _bandwidth(bandwidth_hz, frequency_hz, whole(carriers, "carriers", 1, len(frequency_hz)))
    bin_hz = np.diff(frequency_hz).max()
    if min(-frequency_hz[0], frequency_hz[-1]) + bin_hz < bandwidth_hz * (0.5 - SHORTFALL):
        raise ValueError(
            f"the spectrum does not cover the band around 0 Hz. {_both_sizes(frequency_hz, bandwidth_hz)}"
        )
    edges_hz = np.linspace(-bandwidth_hz / 2, bandwidth_hz / 2, carriers + 1)
    wanted = band_powers(frequency_hz, linear, edges_hz)
    if not wanted.all():
        raise ValueError(f"the linear part has no power in channel {wanted.argmin() + 1}")
    return np.asarray(db(wanted) - db(band_powers(frequency_hz, distortion, edges_hz)))


def band_powers(frequency_hz: Floats, spectrum: Floats, edges_hz: Floats) -> Floats:
    """The power in each of some bands. A bin that an edge cuts is shared.

    Args:
        frequency_hz: The centre of each bin, evenly spaced.
        spectrum: The linear power in each bin.
        edges_hz: The edges of the bands, rising.

    Returns:
        The power between each two edges, in the spectrum's unit.

    Raises:
        ValueError: If the edges do not rise, or the bins are uneven.

    >>> band_powers([0, 1, 2, 3], [1, 1, 2, 2], [-0.5, 2, 3.5]).tolist()
    [3.0, 3.0]
    """
    frequency_hz, spectrum = _checked(frequency_hz, spectrum, "spectrum")
    edges_hz = vector(edges_hz, "edges_hz")
    if (np.diff(edges_hz) <= 0).any():
        raise ValueError("edges_hz must rise")
    steps = np.diff(frequency_hz)
    if np.ptp(steps) > UNEVENNESS * steps.max():
        raise ValueError("frequency_hz must be evenly spaced")
    half_bin = steps.mean() / 2
    bin_edges_hz = np.append(frequency_hz[0] - half_bin, frequency_hz + half_bin)
    return np.asarray(np.diff(np.interp(edges_hz, bin_edges_hz, np.append(0, spectrum.cumsum()))))


def powers(spectrum: ArrayLike, name: str) -> Floats:
    """A checked spectrum."""
    values = vector(spectrum, name)
    if values.min() < 0:
        raise ValueError(f"{name}[{values.argmin()}] is negative: give linear powers, not decibels")
    return values


def _checked(frequency_hz: ArrayLike, spectrum: ArrayLike, name: str) -> tuple[Floats, Floats]:
    """The frequencies in rising order, and the spectrum with them."""
    frequency_hz = vector(frequency_hz, "frequency_hz")
    spectrum = powers(spectrum, name)
    if len(frequency_hz) != len(spectrum):
        raise ValueError(
            f"there are {len(frequency_hz):,} frequencies, but {name} has {len(spectrum):,} bins"
        )
    if len(spectrum) < MIN_BAND_BINS:
        raise ValueError(f"{name} has only one bin")
    order = np.argsort(frequency_hz)
    return frequency_hz[order], spectrum[order]


def _bandwidth(bandwidth_hz: float, frequency_hz: Floats, parts: int) -> float:
    """A bandwidth each of whose equal `parts` holds some bins."""
    bandwidth_hz = number(bandwidth_hz, "bandwidth_hz", MIN_HZ)
    if np.sum(np.abs(frequency_hz) <= bandwidth_hz / 2) < MIN_BAND_BINS * parts:
        raise ValueError(
            f"each channel needs {MIN_BAND_BINS} bins or more, with 0 Hz at the centre of the band. "
            + _both_sizes(frequency_hz, bandwidth_hz)
        )
    return bandwidth_hz


def _both_sizes(frequency_hz: Floats, bandwidth_hz: float) -> str:
    return (
        f"The bandwidth is {bandwidth_hz:,.10g} Hz, and the {len(frequency_hz):,} bins run from "
        f"{frequency_hz[0]:,.10g} to {frequency_hz[-1]:,.10g} Hz: was the bandwidth or the sample rate "
        "given in MHz?"
    )
