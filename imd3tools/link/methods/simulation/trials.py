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
from imd3tools.link.methods.simulation.control_variate import controlled_mean
from imd3tools.model.amplifier import Amplifier
from imd3tools.model.plan import Plan

BATCH, CHUNK = 2**17, 2**13  # samples that are made at once, and that are amplified at once, in the cache
TRIALS_IN_BATCH = 8  # a batch's records are averaged in this many groups at most
LEAST_TRIALS, LEAST_LONG_TRIALS = 32, 16  # the second is for long records
ROUNDING = 1e-26  # of the power in a record; less than this in a cubic's filter is none
SINGLE_FROM = 1e-6  # so much distortion is 80 dB clear of the rounding in single precision, which is quicker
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
        precision = np.complex64 if total > SINGLE_FROM and not tilt else np.complex128
        return cls(amplifier, level, mean_gain, total * is_known, tilt, precision)

    def change(self, power: Floats) -> Complexes:
        """The gain at each instantaneous power, less the mean gain."""
        return self.amplifier.gain(self.level * power.astype(float)) - self.mean_gain


class Trials:
    """Independent measurements of the power in each row of `weights`.

    If `paired`, records come in pairs that differ only in their data. Spectral lines are alike in both, so
    the difference, which is what is measured, holds the smooth part of the spectrum alone.
    """

    def __init__(
        self,
        plan: Plan,
        driven: Driven,
        bins: records.Bins,
        weights: sparse.csr_array,
        seed: int,
        paired: bool,
    ) -> None:
        self.plan = plan
        self.driven = driven
        self.bins = bins
        self.weights = weights
        self.rng = np.random.default_rng(seed)
        self.repeats = 2 if paired else 1
        self.rows = int(2 ** max(2, round(math.log2(BATCH / bins.length))))  # records in a batch
        self.per_batch = min(self.rows // self.repeats, TRIALS_IN_BATCH)
        self.transmitters = np.flatnonzero(plan.sending).tolist()

        self.batches = 0
        self._received: list[Floats] = []  # for each batch: a row for each trial, a column for each filter
        self._totals: list[Floats] = []  # for each batch: each trial's power at all frequencies
        self._spectrum = np.zeros(bins.length)
        self._correlation = np.zeros(len(self.transmitters), complex)  # Σ output · input*, for each gain
        self._energy = np.zeros(len(self.transmitters))  # Σ |input|²

    @property
    def least_batches(self) -> int:
        return math.ceil((LEAST_TRIALS if self.rows > 4 else LEAST_LONG_TRIALS) / self.per_batch)

    @property
    def samples(self) -> int:
        return self.batches * self.rows * self.bins.length

    @property
    def spectrum(self) -> Floats:
        """The mean distortion in each bin, lines included."""
        return self._spectrum / max(self.batches, 1)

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
            self._add_batch()

    def _add_batch(self) -> None:
        drawn = [
            records.draw(self.plan, n, self.bins, self.rows, self.repeats, self.rng)
            for n in self.transmitters
        ]
        tilt = self.driven.tilt
        odds = [peaks.align(values, tilt, self.rng) for _, values in drawn if tilt]
        x = np.zeros((self.rows, self.bins.length), self.driven.precision)
        for own, values in drawn:
            x[:, own] += values
        x = fft.ifft(x, norm="forward", overwrite_x=True)
        if tilt:
            scale = np.sqrt(np.prod(odds, axis=0) / peaks.mean_odds(x, tilt))[:, None]
            rest = scale * self._distorted(x)
            drawn = [records.Coefficients(own, scale * values) for own, values in drawn]
        else:
            rest = self._distorted(x)
        total = records.power(rest).sum(axis=1, dtype=float)
        self._subtract_gains(rest, drawn)

        power = records.power(rest)
        self._spectrum += power.mean(axis=0)
        if self.repeats == 2:
            power = records.power(rest[::2] - rest[1::2]) / 2
        by_trial = power.reshape(self.per_batch, -1, self.bins.length).mean(axis=1)
        received = (self.weights @ by_trial.T).T
        if not self.driven.amplifier.saturates:
            received[received < ROUNDING * total.max() + LEAST_POWER] = 0
        self._received.append(received)
        self._totals.append(total.reshape(self.per_batch, -1).mean(axis=1))

    def _distorted(self, x: Complexes) -> Complexes:
        """The spectrum of the output, less the input times the mean gain. It overwrites the input."""
        if self.bins.real:  # cube the real waveform; 4/3 undoes the 3/4 of eq. (11)
            return 2 * fft.fft(x.real * self.driven.change(4 / 3 * x.real**2), norm="forward")
        for part in np.array_split(x.reshape(-1), 1 + x.size // CHUNK):
            part *= self.driven.change(records.power(part))
        return fft.fft(x, norm="forward", overwrite_x=True)

    def _subtract_gains(self, rest: Complexes, drawn: list[records.Coefficients]) -> None:
        """Subtract each transmitter times its least-squares gain over all records so far."""
        made = self.batches * self.rows
        for n, (own, values) in enumerate(drawn):
            self._correlation[n] += np.vdot(values, rest[:, own])
            self._energy[n] += np.vdot(values, values).real
            rest[:, own] -= self._correlation[n] / self._energy[n] * values
            if len(own) == 1:  # that gain has taken up 1/made of what lands on a tone
                rest[:, own] *= math.sqrt(made / (made - 1))
