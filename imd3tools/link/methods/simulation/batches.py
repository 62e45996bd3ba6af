"""Seeded batches of records at the amplifier's input. No drive changes them, so a sweep makes them once."""

import math
from collections.abc import Iterator, Mapping
from itertools import count
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from imd3lib.support.checks import Complexes, Floats
from imd3tools.link.methods.amplitudes import MAX_AMPLITUDE
from imd3tools.link.methods.simulation import peaks, records
from imd3tools.model.plan import Plan

BATCH = 2**17  # samples that are made at once
KEPT_BYTES = 2**28  # later batches are made anew at each drive
AMPLITUDES = np.linspace(0, MAX_AMPLITUDE, 2**16)  # the rows of a table of gains
# Once glibc has freed a block this large, it reuses smaller ones instead of mapping them anew. That halves
# the time of a long FFT, whose scratch space would otherwise be paged in at every call.
REUSED_BYTES = 30 * 2**20


class Kind(NamedTuple):
    """What sets a series of batches, besides the plan and the seed."""

    bins: records.Bins
    repeats: int  # records in a row that differ only in their data
    precision: type[np.complexfloating]
    tilt: float  # the κ of importance sampling, or 0

    @property
    def rows(self) -> int:
        """The records in a batch."""
        return int(2 ** max(2, round(math.log2(BATCH / self.bins.length))))


class Batch(NamedTuple):
    """Arrays have a row for each record. They are shared between drives, and must not be changed."""

    drawn: list[records.Coefficients]  # for each transmitter
    x: Complexes  # their sum, in time
    nearest: NDArray[np.uint16]  # each sample's place among the `AMPLITUDES`
    scale: Floats | None  # the root of each record's weight, if they are tilted; `drawn` includes it

    @property
    def nbytes(self) -> int:
        return self.x.nbytes + self.nearest.nbytes + sum(values.nbytes for _, values in self.drawn)


def nearest_amplitude(x: Complexes | Floats) -> NDArray[np.uint16]:
    """Each value's place among the `AMPLITUDES`.

    >>> AMPLITUDES[nearest_amplitude(np.array([0, 0.6 + 0.8j, 99]))].round(3).tolist()
    [0.0, 1.0, 8.0]
    """
    steps = np.abs(x)
    steps *= 1 / float(AMPLITUDES[1])
    return np.asarray(np.rint(steps, out=steps).clip(0, len(AMPLITUDES) - 1, out=steps), np.uint16)


class Batches:
    """The batches of one plan and seed. Whether one was kept or is made anew, it is the same."""

    def __init__(self, plan: Plan, seed: int) -> None:
        self.plan = plan
        self.seed = seed
        self._kept: dict[tuple[Kind, int], tuple[Batch, Mapping[str, Any]]] = {}  # with the rng's next state
        self._room = KEPT_BYTES
        np.empty(REUSED_BYTES, np.uint8)

    def of(self, kind: Kind) -> Iterator[Batch]:
        """Tilted batches are not kept, since the tilt changes with the drive."""
        rng = np.random.default_rng(self.seed)
        for n in count():
            if (kind, n) in self._kept:
                batch, rng.bit_generator.state = self._kept[kind, n]
            else:
                batch = self._made(kind, rng)
                if not kind.tilt and batch.nbytes <= self._room:
                    self._kept[kind, n] = batch, rng.bit_generator.state
                    self._room -= batch.nbytes
            yield batch

    def _made(self, kind: Kind, rng: np.random.Generator) -> Batch:
        bins, repeats, precision, tilt = kind
        transmitters = np.flatnonzero(self.plan.sending).tolist()
        drawn = [records.draw(self.plan, n, bins, kind.rows, repeats, rng) for n in transmitters]
        odds = [peaks.align(values, tilt, rng) for _, values in drawn if tilt]
        drawn = [records.Coefficients(own, values.astype(precision)) for own, values in drawn]
        x = np.zeros((kind.rows, bins.length), precision)
        for own, values in drawn:
            x[:, own] += values
        x = fft.ifft(x, norm="forward", overwrite_x=True)
        scale = None
        if tilt:
            scale = np.sqrt(np.prod(odds, axis=0) / peaks.mean_odds(x, tilt))[:, None]
            drawn = [records.Coefficients(own, scale * values) for own, values in drawn]
        return Batch(drawn, x, nearest_amplitude(x), scale)
