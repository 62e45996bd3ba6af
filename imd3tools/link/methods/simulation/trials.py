"""Pass records through an amplifier, and measure what is not a constant gain on a carrier."""

import math
from typing import NamedTuple

import numpy as np
from scipy import fft, sparse

from imd3lib.support.checks import Complexes, Floats
from imd3lib.support.decibels import db
from imd3lib.support.pulses import CONSTELLATIONS
from imd3tools.link.methods import amplitudes
from imd3tools.link.methods.base import LEAST_POWER
from imd3tools.link.methods.simulation import peaks, records
from imd3tools.link.methods.simulation.batches import AMPLITUDES, Batch, Batches, Kind, nearest_amplitude
from imd3tools.link.methods.simulation.control_variate import controlled_mean
from imd3tools.model.amplifier import Amplifier
from imd3tools.model.plan import Plan

CHUNK = 2**13  # samples that are amplified at once, in the cache
TRIALS_IN_BATCH = 8  # a batch's records are averaged in this many groups at most
LEAST_TRIALS, LEAST_LONG_TRIALS = 32, 16  # the second is for long records
ROUNDING = 1e-26  # of the power in a record; less than this in a cubic's filter is none
SINGLE_FROM = 1e-6  # so much distortion is 80 dB clear of the rounding in single precision, which is quicker
MOST_TABLE_NOISE = 1e-7  # of the distortion; if a table of gains would add more, each gain is computed
# The distribution of power gives the total distortion this closely, unless one sampled carrier dominates.
CONTROL_UNCERTAINTY, MAX_CONTROLLED_SHARE = 0.005, 0.3


class Driven(NamedTuple):
    """An amplifier at one level, and what the distribution of the input's power says of its output."""

    amplifier: Amplifier
    level: float
    mean_gain: complex = 1
    expected_total: float = 0  # E |x (g − mean_gain)|², if it can serve as a control variate
    tilt: float = 0  # the κ of importance sampling, if peaks are rare
    precision: type[np.complexfloating] = np.complex128
    table: Complexes | None = None  # the `change` at each of the `AMPLITUDES`, if they are fine enough

    @classmethod
    def of(cls, plan: Plan, amplifier: Amplifier, level: float, may_tilt: bool) -> "Driven":
        if not amplifier.saturates:
            return cls(amplifier, level)
        u, weight = envelope = amplitudes.of_plan(plan)
        gain = amplifier.gain(level * u)
        mean_gain = complex((u * weight) @ gain / (u @ weight))
        distortion = u * np.abs(gain - mean_gain) ** 2
        tilt = peaks.best_tilt(envelope, distortion) if may_tilt else 0
        is_sampled = [carrier.modulation in CONSTELLATIONS for carrier in plan.carriers]
        is_known = not tilt and plan.share[is_sampled].max(initial=0) <= MAX_CONTROLLED_SHARE
        total = float(weight @ distortion)
        driven = cls(amplifier, level, mean_gain, total * is_known, tilt)
        if tilt or total <= SINGLE_FROM:
            return driven
        precision: type[np.complexfloating] = np.complex64
        table = driven.change(AMPLITUDES**2).astype(precision)
        noise = (u * weight) @ records.power(mean_gain + table[nearest_amplitude(np.sqrt(u))] - gain)
        return driven._replace(precision=precision, table=table if noise < MOST_TABLE_NOISE * total else None)

    def change(self, power: Floats) -> Complexes:
        """The gain at each instantaneous power, less the mean gain."""
        return self.amplifier.gain(self.level * power.astype(float)) - self.mean_gain


class Trials:
    """Independent measurements of the power in each row of `weights`.

    If `paired`, records come in pairs that differ only in their data. Spectral lines are alike in both, so
    the difference, which is what is measured, holds the smooth part of the spectrum alone.
    """

    def __init__(
        self, source: Batches, driven: Driven, bins: records.Bins, weights: sparse.csr_array, paired: bool
    ) -> None:
        self.driven = driven
        self.bins = bins
        self.weights = weights
        self.repeats = 2 if paired else 1
        kind = Kind(bins, self.repeats, driven.precision, driven.tilt)
        self.rows = kind.rows
        self.per_batch = min(self.rows // self.repeats, TRIALS_IN_BATCH)
        self._source = source.of(kind)
        self._heard = np.flatnonzero(weights.sum(axis=0))  # the bins that are in any filter
        self._heard_weights = weights[:, self._heard]

        self.batches = 0
        self._received: list[Floats] = []  # for each batch: a row for each trial, a column for each filter
        self._totals: list[Floats] = []  # for each batch: each trial's power at all frequencies
        self._spectrum = np.zeros(bins.length)
        self._correlation = np.zeros(source.plan.sending.sum(), complex)  # Σ output · input*, for each gain
        self._energy = np.zeros(source.plan.sending.sum())  # Σ |input|²

    @property
    def least_batches(self) -> int:
        return math.ceil((LEAST_TRIALS if self.rows > 4 else LEAST_LONG_TRIALS) / self.per_batch)

    @property
    def samples(self) -> int:
        return self.batches * self.rows * self.bins.length

    @property
    def spectrum(self) -> Floats:
        """The mean distortion in each bin, lines included."""
        return self._spectrum / max(self.batches * self.rows, 1)

    def estimate(self, known: Floats) -> tuple[Floats, Floats]:
        """The power in each filter, with `known` added, and its 95% interval in dB."""
        received, totals = np.concatenate(self._received) + known, np.concatenate(self._totals)
        expected = self.driven.expected_total
        mean, interval_db = controlled_mean(received, totals, expected, CONTROL_UNCERTAINTY)
        # The regression is an extrapolation as far as the records have missed the peaks that count.
        missed = min(abs(1 - totals.mean() / expected), 1) if expected else 0
        return mean, np.hypot(interval_db, db(1 + missed**2))

    def run_to(self, batches: int) -> None:
        while self.batches < batches:
            self.batches += 1
            self._add_batch(next(self._source))

    def _add_batch(self, batch: Batch) -> None:
        rest = self._distorted(batch)
        if batch.scale is not None:
            rest *= batch.scale
        total = np.array([np.vdot(row, row).real for row in rest], float)
        self._subtract_gains(rest, batch.drawn)
        self._spectrum += records.power(rest).sum(axis=0)

        heard = rest.take(self._heard, axis=1)
        power = records.power(heard[::2] - heard[1::2]) / 2 if self.repeats == 2 else records.power(heard)
        by_trial = power.reshape(self.per_batch, len(power) // self.per_batch, -1).mean(axis=1)
        received = (self._heard_weights @ by_trial.T).T
        if not self.driven.amplifier.saturates:
            received[received < ROUNDING * total.max() + LEAST_POWER] = 0
        self._received.append(received)
        self._totals.append(total.reshape(self.per_batch, -1).mean(axis=1))

    def _distorted(self, batch: Batch) -> Complexes:
        """The spectrum of the output, less the input times the mean gain."""
        x = batch.x
        if self.bins.real:  # cube the real waveform; 4/3 undoes the 3/4 of eq. (11)
            return 2 * fft.fft(x.real * self.driven.change(4 / 3 * x.real**2), norm="forward")
        if self.driven.table is None:
            y = x.copy()
            for part in np.array_split(y.reshape(-1), 1 + y.size // CHUNK):
                part *= self.driven.change(records.power(part))
        else:
            y = self.driven.table.take(batch.nearest, mode="clip")  # that mode is the quickest
            y *= x
        return fft.fft(y, norm="forward", overwrite_x=True)

    def _subtract_gains(self, rest: Complexes, drawn: list[records.Coefficients]) -> None:
        """Subtract each transmitter times its least-squares gain over all records so far."""
        made = self.batches * self.rows
        for n, (own, values) in enumerate(drawn):
            self._correlation[n] += np.vdot(values, rest[:, own])
            self._energy[n] += np.vdot(values, values).real
            rest[:, own] -= complex(self._correlation[n] / self._energy[n]) * values
            if values.shape[1] == 1:  # that gain has taken up 1/made of what lands on a tone
                rest[:, own] *= math.sqrt(made / (made - 1))
