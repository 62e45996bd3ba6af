"""Real waveforms, really cubed: the tones of eq. (1) and the QPSK carriers of section 6.

Nothing here counts products, so these are an independent check on the formulas.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import fft

from imd3lib.paper import gain_term
from imd3lib.support.checks import Complexes, Floats, Ints, choice, flag, number, vector, whole
from imd3lib.support.intervals import interval_db
from imd3lib.support.pulses import CONSTELLATIONS, raised_cosine, shaped_spectrum

PULSES = {"rectangular": 64, "rrc": 8}  # samples per symbol that hold the cube of one carrier
MEASURES = "i3", "slot", "matched"
MAX_SAMPLES = 2**23
MIN_SAMPLES = 1024  # in a record of tones, so that its waveform can be drawn
OVERSAMPLING = 9  # samples per bin of the band's width, so that no third harmonic folds near the band
ROUNDING_NOISE = 1e-26  # a power this far below the cube's own is taken as none
QPSK_ROUNDING_NOISE = 1e-24  # the same in V², for carriers of 1 V


@dataclass(frozen=True)
class Record:
    """One period of x, of x³ and of the intermodulation I_3.

    Channel n lies in Fourier bin `first_bin` + (n − 1) `bins_per_channel`.
    """

    x: Floats
    cubed: Floats
    intermodulation: Floats
    first_bin: int
    bins_per_channel: int

    @property
    def signals(self) -> Floats:
        return np.array([self.x, self.cubed, self.intermodulation])

    @property
    def channel(self) -> Floats:
        """The frequency of each bin, as a channel number."""
        return (np.arange(len(self.x) // 2 + 1) - self.first_bin) / self.bins_per_channel + 1


def lines(signal: Floats) -> Complexes:
    """The complex amplitude A e^{jθ} of the cosine in each Fourier bin."""
    return 2 * fft.rfft(signal, norm="forward")


def _signal(amplitudes: Complexes, length: int) -> Floats:
    """The inverse of `lines`."""
    return fft.irfft(amplitudes / 2, length, norm="forward")


def cube_tones(amplitudes: ArrayLike, phases: ArrayLike, first_bin: int | None = None) -> Record:
    """Eqs. (1) and (3) for tones one bin apart, by default well within an octave.

    The intermodulation is what remains of x³ around the carriers once the gain term is removed.
    """
    a = vector(amplitudes, "amplitudes", low=0)
    rotation = np.exp(1j * vector(phases, "phases"))
    first = 3 * len(a) if first_bin is None else whole(first_bin, "first_bin")
    band = slice(first, first + len(a))
    length = fft.next_fast_len(max(MIN_SAMPLES, 6 * band.stop), real=True)
    spectrum = np.zeros(length // 2 + 1, complex)
    spectrum[band] = a * rotation
    x = _signal(spectrum, length)
    cubed = x * x * x
    rest = lines(cubed)
    rest[band] -= gain_term(a) * rotation
    rest[band.stop + len(a) :] = 0
    return Record(x, cubed, _signal(rest, length), first, 1)


def measure_tones(
    amplitudes: ArrayLike, trials: int, rng: np.random.Generator, first_bin: int | None = None
) -> tuple[Floats, Floats]:
    """Intermodulation power per channel over random phases, and its 95% interval in dB."""
    a = vector(amplitudes, "amplitudes", low=0)
    powers = np.empty((whole(trials, "trials", 2, 100_000), len(a)))
    for row in powers:
        record = cube_tones(a, rng.uniform(0, 2 * np.pi, len(a)), first_bin)
        row[:] = np.abs(lines(record.intermodulation)[record.first_bin :][: len(a)]) ** 2 / 2
    powers[powers < ROUNDING_NOISE * np.sum(a**2) ** 3] = 0
    mean = powers.mean(axis=0)
    return mean, interval_db(mean, powers.var(axis=0, ddof=1), trials)


@dataclass(frozen=True)
class QpskResult:
    """What `simulate_qpsk` measured.

    Attributes:
        power: The mean power on each channel in V², by measure: "i3" is the paper's I_3 in the channel,
            "slot" is all distortion in it, and "matched" is all distortion after the matched filter.
        interval_db: The 95% interval of each of those, in dB.
        spectra: The mean power in each bin, in V², of the three signals of `record`.
        record: The waveforms of the last trial.

    >>> list(simulate_qpsk(3, trials=2, rng=np.random.default_rng(1)).power)
    ['i3', 'slot', 'matched']
    """

    power: dict[str, Floats]
    interval_db: dict[str, Floats]
    spectra: Floats
    record: Record


def simulate_qpsk(
    N: int,
    *,
    pulse: str = "rectangular",
    spacing: float = 4.0,
    rolloff: float = 0.35,
    shared_clock: bool = False,
    symbols: int = 256,
    trials: int = 32,
    rng: np.random.Generator,
) -> QpskResult:
    """Cube `N` QPSK carriers, each of the power of a unit tone, with independent data and phases.

    Args:
        N: The number of carriers.
        pulse: "rectangular", or "rrc" for a root raised cosine.
        spacing: Carrier spacing in symbol rates, rounded to a multiple of 1 / `symbols`.
        rolloff: Of the root raised cosine, from 0 to 1.
        shared_clock: Whether all carriers change symbol together, or each at its own time.
        symbols: Length of one periodic record.
        trials: Number of independent records.
        rng: The source of the data, the phases and the clocks.

    Returns:
        A `QpskResult`.

    Raises:
        ValueError: If an argument is out of range, or a record would need over 2²³ samples.

    >>> result = simulate_qpsk(3, shared_clock=True, trials=8, rng=np.random.default_rng(1))
    >>> result.power["i3"].round(1).tolist()
    [0.3, 1.1, 0.3]
    """
    N = whole(N, "N")
    symbols = whole(symbols, "symbols", 16)
    trials = whole(trials, "trials", 2, 10_000)
    rolloff = number(rolloff, "rolloff", 0, 1)
    shared_clock = flag(shared_clock, "shared_clock")
    step = round(number(spacing, "spacing", 0.5, 64) * symbols)  # a symbol rate is `symbols` bins
    width = N * step + PULSES[choice(pulse, "pulse", PULSES)] * symbols
    if OVERSAMPLING * width > MAX_SAMPLES:
        raise ValueError(
            f"{N} carriers of {symbols} symbols need {OVERSAMPLING * width:,} samples, and the limit is "
            f"{MAX_SAMPLES:,}: use fewer symbols and more trials"
        )
    centres = width + (width - (N - 1) * step) // 2 + step * np.arange(N)  # one octave: width to 2 width
    offset, slot, matched = _receivers(pulse, rolloff, symbols, step)

    powers = np.empty((len(MEASURES), trials, N))
    spectra = np.zeros(1)
    for trial in range(trials):
        delays = np.zeros(N) if shared_clock else rng.random(N)
        envelopes = (envelope_of(pulse, rolloff, symbols, delay, rng) for delay in delays)
        record = _cube_envelopes(envelopes, centres, step, width)
        x, cubed, i3 = lines(record.signals)
        gain = np.vdot(x, cubed) / np.vdot(x, x)
        measured = np.abs([x, cubed, i3, cubed - gain * x]) ** 2 / 2
        spectra = spectra + measured[:3] / trials
        for n, centre in enumerate(centres):
            _, _, of_i3, of_all = measured[:, centre + offset[0] : centre + offset[-1] + 1]
            powers[:, trial, n] = of_i3 @ slot, of_all @ slot, of_all @ matched
    powers[powers < QPSK_ROUNDING_NOISE] = 0
    mean = powers.mean(axis=1)
    interval = interval_db(mean, powers.var(axis=1, ddof=1), trials)
    return QpskResult(
        dict(zip(MEASURES, mean, strict=True)), dict(zip(MEASURES, interval, strict=True)), spectra, record
    )


def _receivers(pulse: str, rolloff: float, symbols: int, step: int) -> tuple[Ints, Floats, Floats]:
    """The bins around a carrier, and the weights on them of its slot and of its matched filter."""
    reach = max(step // 2, PULSES[pulse] * symbols // 2)
    offset = np.arange(-reach, reach + 1)
    slot = np.clip(step / 2 + 0.5 - np.abs(offset), 0, 1)
    if pulse == "rrc":
        return offset, slot, raised_cosine(offset / symbols, rolloff)
    return offset, slot, np.sinc(offset / symbols) ** 2


def envelope_of(
    pulse: str, rolloff: float, symbols: int, delay: float, rng: np.random.Generator
) -> Complexes:
    """The samples of one carrier's a(t), with random data and phase, `delay` symbols late."""
    data = rng.choice(CONSTELLATIONS["qpsk"], symbols) * np.exp(2j * np.pi * rng.random())
    if pulse == "rectangular":
        return np.roll(np.repeat(data, PULSES[pulse]), int(delay * PULSES[pulse]))
    return fft.ifft(
        shaped_spectrum(data, _bins(PULSES[pulse] * symbols), rolloff, np.array(delay)), norm="forward"
    )


def _bins(length: int) -> Ints:
    """The signed frequency of each bin of an FFT."""
    return fft.ifftshift(np.arange(length) - length // 2).astype(np.int64)


def _cube_envelopes(envelopes: Iterable[Complexes], centres: Ints, step: int, width: int) -> Record:
    """Eq. (6.1), its cube and I_3, for carriers at the bins `centres`.

    Envelopes are made at a low rate and moved to their bins, so the cost grows as N and not N².
    """
    length = fft.next_fast_len(OVERSAMPLING * width, real=True)
    carriers, self_terms = np.zeros((2, length // 2 + 1), complex)
    total_power = np.zeros(1)
    for centre, envelope in zip(centres, envelopes, strict=True):
        power = np.abs(envelope) ** 2
        bins = centre + _bins(len(envelope))
        total_power = total_power + power
        carriers[bins] += fft.fft(envelope, norm="forward")
        self_terms[bins] += fft.fft(envelope * power, norm="forward")
    x = _signal(carriers, length)
    cubed = x * x * x
    p_t = fft.irfft(fft.rfft(total_power, norm="forward"), length, norm="forward")  # eq. (8), now varying
    rest = lines(cubed - 3 / 2 * p_t * x) + 3 / 4 * self_terms  # x³ less the first term of eq. (11)
    rest[3 * width :] = 0
    return Record(x, cubed, _signal(rest, length), int(centres[0]), step)
