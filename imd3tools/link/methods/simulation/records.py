"""Periodic records of a plan's waveform: which frequencies their bins stand for, and what is in them."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import fft, sparse

from imd3lib.support.checks import Complexes, Floats, Ints
from imd3lib.support.pulses import raised_cosine, shaped_spectrum
from imd3tools.link.methods import amplitudes
from imd3tools.link.methods.filters import MAX_WEIGHTS, Filters
from imd3tools.link.methods.signals import Transmitters
from imd3tools.link.methods.tones.third_order import step_of
from imd3tools.model.plan import Plan

MAX_CARRIERS = 5000
MAX_LENGTH = 2**22  # samples in one record, which bounds the memory
FINE_LENGTH = 2**18  # a record is longer than this only to hold the least number of symbols
SLACK = 1.02  # a length is rounded up to one that is quick to transform
LEAST_LENGTH = 512
SYMBOLS, LEAST_SYMBOLS = 256, 64  # of the slowest carrier, in one record
BINS_IN_WINDOW = 16
LEAST_BINS = 4  # a narrower filter is given the mean density over this many
EXACT_HEADROOM = 8  # tones alone keep their grid if a record is then this far below its limit
REAL_TOPS = 6.1  # a real cubic reaches three times the top frequency, on both sides of zero


@dataclass(frozen=True)
class Bins:
    """`length` bins of `step_hz` around the bin `middle`. Bin 0 is at `origin_hz`.

    A `real` record holds the waveform itself, and not its envelope. If the bins are `exact`, every
    transmitter is on one, and no spectral line is moved.
    """

    origin_hz: int
    step_hz: float
    middle: int
    length: int
    real: bool
    exact: bool

    def of(self, frequency_hz: float) -> float:
        return (frequency_hz - self.origin_hz) / self.step_hz


def bins_for(plan: Plan, window_hz: int, width_hz: float, real: bool, short: bool) -> Bins:
    """The coarsest bins over `width_hz` that resolve the transmitters. Receivers do not affect them.

    A `short` record holds only the least number of symbols.
    """
    if plan.sending.sum() > MAX_CARRIERS:
        raise ValueError(f"the limit for a simulation is {MAX_CARRIERS:,} carriers")
    transmitters = Transmitters.of(plan)
    f = plan.frequency_hz[plan.sending]
    origin_hz = 0 if real else int(f.min())
    finest_hz = SLACK * width_hz / MAX_LENGTH
    rates = transmitters.rate_hz
    grid_hz = math.gcd(step_of(f) if len(f) > 1 else 0, int(f.min()) - origin_hz)

    wanted_hz = SLACK * width_hz / FINE_LENGTH
    if len(rates):
        if rates.min() < LEAST_SYMBOLS * finest_hz:
            raise ValueError(f"a carrier of {rates.min():g} Hz is too narrow to simulate in so wide a band")
        has_windows = window_hz > 0 and len(rates) < len(f)
        for_windows = max(window_hz / BINS_IN_WINDOW, wanted_hz) if has_windows else math.inf
        symbols = LEAST_SYMBOLS if short else np.clip(rates.min() // wanted_hz, LEAST_SYMBOLS, SYMBOLS)
        wanted_hz = max(min(rates.min() / symbols, for_windows), finest_hz)
        grid_hz = math.gcd(grid_hz, *np.rint(rates).astype(np.int64).tolist())  # for the clocks' lines
        exact = grid_hz >= max(wanted_hz / 2, 2 * finest_hz)
        step_hz = grid_hz / min(math.ceil(grid_hz / wanted_hz), grid_hz // finest_hz) if exact else wanted_hz
    else:
        grid_hz = grid_hz or math.ceil(width_hz)
        exact = grid_hz >= EXACT_HEADROOM * finest_hz
        step_hz = grid_hz if exact else _odd_part(window_hz, wanted_hz)

    length = fft.next_fast_len(max(math.ceil(width_hz / step_hz) + 8, LEAST_LENGTH), real=True)
    if 0.9 * FINE_LENGTH < length < FINE_LENGTH:  # a power of two is twice as quick at this size
        length = FINE_LENGTH
    middle = 0 if real else round((sum(transmitters.edges_hz) / 2 - origin_hz) / step_hz)
    return Bins(origin_hz, step_hz, middle, length, real, exact)


def _odd_part(window_hz: int, wanted_hz: float) -> float:
    """A step of at most `wanted_hz` of which the window holds an odd number, so that it is its true width."""
    if window_hz < wanted_hz:
        return wanted_hz
    return window_hz / (2 * math.ceil(window_hz / wanted_hz / 2) + 1)


def filter_weights(plan: Plan, filters: Filters, bins: Bins, smooth_hz: Floats | None) -> sparse.csr_array:
    """A row for each filter, and a column for each bin, in the order of an FFT.

    A spectrum with lines has no `smooth_hz`, and is weighted bin by bin. A smooth one is read over that
    width around a narrower filter, and scaled to the filter's own, which needs far fewer records.
    """
    if filters.width_hz.sum() / bins.step_hz > MAX_WEIGHTS:
        raise ValueError("the carriers or their windows overlap too much to be simulated: narrow them")
    only_tones = not plan.width_hz[plan.sending].any()
    lowest = max(bins.middle - bins.length // 2, math.ceil(bins.of(0)))
    columns, weights = [], []
    for n, carrier in enumerate(filters.carrier):
        centre = bins.of(filters.centre_hz[n])
        if plan.sending[carrier]:  # a transmitter's filters move onto the bins with it
            own = bins.of(plan.frequency_hz[carrier])
            centre += round(own) - own
        rate = filters.rate_hz[n] / bins.step_hz
        if smooth_hz is None and (only_tones or rate < BINS_IN_WINDOW / 2):
            at = _around(centre, filters.width_hz[n] / 2 / bins.step_hz)
            weight = filters.response(n, (at - centre) * bins.step_hz)
        else:
            widened = max(rate, LEAST_BINS, 0 if smooth_hz is None else smooth_hz[n] / bins.step_hz)
            rolloff = max(filters.rolloff[n], 1 / widened)  # an edge falls over one bin at least
            at = _around(centre, widened * (1 + rolloff) / 2)
            weight = raised_cosine((at - centre) / widened, rolloff)
            weight *= rate / weight.sum()
        inside = (lowest <= at) & (at < bins.middle + bins.length // 2)
        columns.append(at[inside] % bins.length)
        weights.append(weight[inside])
    starts = np.cumsum([0, *map(len, columns)])
    matrix = np.concatenate(weights), np.concatenate(columns), starts
    return sparse.csr_array(matrix, shape=(len(filters), bins.length))


def _around(centre: float, reach: float) -> Ints:
    return np.arange(math.floor(centre - reach), math.ceil(centre + reach) + 1)


class Coefficients(NamedTuple):
    """One transmitter in a batch of records: its bins, and a row of Fourier coefficients for each record."""

    bins: Ints | slice
    values: Complexes


def draw(plan: Plan, n: int, bins: Bins, rows: int, repeats: int, rng: np.random.Generator) -> Coefficients:
    """Carrier `n` with new data in every record, and a new phase and clock after every `repeats` records."""
    centre = round(bins.of(plan.frequency_hz[n]))
    phase, delay = np.repeat(rng.random((2, rows // repeats, 1)), repeats, axis=1)
    amplitude = math.sqrt(plan.share[n]) * np.exp(2j * np.pi * phase)
    shape = amplitudes.shape_of(plan.carriers[n])
    if shape == amplitudes.TONE:
        return Coefficients(_run(centre, 1, bins.length), amplitude)
    count = round(plan.rate_hz[n] / bins.step_hz)
    reach = math.floor(count * (1 + shape.rolloff) / 2)
    own = np.arange(-reach, reach + 1)
    data = amplitudes.symbols(shape.kind, (rows, count), rng)
    return Coefficients(
        _run(centre - reach, len(own), bins.length),
        amplitude * shaped_spectrum(data, own, shape.rolloff, delay),
    )


def _run(first: int, count: int, length: int) -> Ints | slice:
    """Consecutive bins in the order of an FFT: a slice, which is quicker, unless they wrap round."""
    first %= length
    return slice(first, first + count) if first + count <= length else (first + np.arange(count)) % length


def power(values: Complexes) -> Floats:
    magnitude = np.abs(values)
    return np.asarray(np.square(magnitude, out=magnitude))
