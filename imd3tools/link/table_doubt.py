"""What a measured curve's table leaves in doubt: the amplifier past its last row, and its rows' rounding.

Other amplifiers that fit the same table are split into orders, as in `laguerre`. The spectra that those have
for noise then say how much each figure would change. No method is run again, so this is quick.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import boxcox

from imd3lib.support.checks import Complexes, Floats
from imd3lib.support.decibels import db, linear
from imd3tools.link.choice import Cascade
from imd3tools.link.methods import amplitudes
from imd3tools.link.methods.base import Method
from imd3tools.link.methods.saturation.laguerre import Polynomials, centre_density
from imd3tools.link.methods.spectral.prediction import NoiseLike
from imd3tools.model.amplifier import NEPERS_PER_DB, Curve

FITTED_DB, LEAST_FITTED = 3, 4  # the trend at the last row is fitted over so many dB, and at least such rows
SOFT, SHARP = 1, 3  # the smoothness, as in Rapp's model, of the continuations
LEVELS_OFF, FALLS = 1, 2  # the gain that is lost for each dB in the end: by a limiter, and by Saleh's tube
PHASE_EXPONENTS = -1, 0.5  # the slope of the phase goes on as the drive to a power in this range
PEAKS_MARGIN = 1.3  # for amplifiers that no continuation matches
DRAWS = 32  # of the rounding errors
DEVIATIONS = 2  # the error from rounding, in rms values of what the draws change: a 95% interval
LEAST_COMPARED = 1e-20  # a method's figure and the estimate of it are both mere rounding below this


class Doubt(NamedTuple):
    """By how much each `power` may be `less` or `more`. Their first axis is: peaks, then rounding."""

    power: Floats
    less: Floats
    more: Floats
    output_db: float  # how far the carriers' total output may be out


@dataclass(frozen=True)
class TableDoubt:
    """For one input, whose power is distributed as the `polynomials` say.

    `weights` has a row for each order from the third: the part of its power that each figure holds.
    """

    curve: Curve
    polynomials: Polynomials
    weights: Floats

    @classmethod
    def of(cls, method: Method) -> "TableDoubt | None":
        """For the figures of this method; None unless its amplifier is a table."""
        if not isinstance(method.amplifier, Curve):
            return None
        prediction = method.last_resort if isinstance(method, Cascade) else None
        assert isinstance(prediction, NoiseLike)  # `choose` ends with it for every saturating amplifier
        return cls(method.amplifier, prediction.polynomials, prediction.weights)

    @classmethod
    def of_notch(cls, curve: Curve) -> "TableDoubt":
        """For the distortion at the centre of flat noise, which sets the noise power ratio."""
        noise = amplitudes.condensed(*amplitudes.like_noise(0), amplitudes.FINE)
        return cls(curve, Polynomials(noise), centre_density()[:, None])

    def at(self, level: float, power: Floats | None = None) -> Doubt:
        """The doubt in a method's figures of `power`; or, if it is None, in those that the weights give."""
        drive = level * self.polynomials.u
        gain = self.curve.gain(drive)
        continued, rerounded = self._continued(drive), self._rerounded(drive)
        powers = self.polynomials.powers_of(gain * np.vstack([np.ones(len(drive)), continued, rerounded]))
        signal = powers[:, :1] / powers[0, 0]
        estimates = np.tensordot(powers[:, 1:] / signal, self.weights, 1)  # each against the same signal
        estimate, of_peaks, of_rounding = estimates[0], *np.split(estimates[1:], [len(continued)])

        lowest = np.minimum(of_peaks.min(axis=0), estimate)
        highest = np.maximum(of_peaks.max(axis=0), estimate)
        ratio = np.divide(lowest, estimate, out=np.ones_like(estimate), where=estimate > 0)
        scatter = DEVIATIONS * np.sqrt(np.mean((of_rounding - estimate) ** 2, axis=0))
        less = np.array([estimate * (1 - ratio**PEAKS_MARGIN), scatter])
        more = np.array([PEAKS_MARGIN * (highest - estimate), scatter])
        output_db = PEAKS_MARGIN * float(np.abs(db(signal[1 : 1 + len(continued)])).max())
        if power is None:
            return Doubt(estimate, less, more, output_db)

        # Where a figure is below its estimate, orders cancel in it, and a change adds to its amplitude.
        scale = (power + LEAST_COMPARED) / (estimate + LEAST_COMPARED)
        lands = power > 0
        return Doubt(power, less * scale * lands, more * np.maximum(scale, np.sqrt(scale)) * lands, output_db)

    @cached_property
    def _log_gain(self) -> Complexes:
        """At each row. The real part is in nepers, and the other is the phase."""
        gain_db = np.array(self.curve.output_dbm, float) - np.array(self.curve.input_dbm, float)
        phase = 0 if self.curve.phase_deg is None else np.unwrap(np.radians(self.curve.phase_deg))
        return np.asarray(gain_db * NEPERS_PER_DB + 1j * phase)

    @cached_property
    def _trend(self) -> tuple[complex, complex]:
        """The first two derivatives of that at the last row, by the natural logarithm of the drive."""
        level_db = np.array(self.curve.input_dbm, float) - max(self.curve.input_dbm)
        count = max(LEAST_FITTED, int(np.sum(level_db >= -FITTED_DB)))
        half_bend, slope, _ = np.polyfit(2 * NEPERS_PER_DB * level_db[-count:], self._log_gain[-count:], 2)
        return complex(slope), complex(2 * half_bend)

    def _continued(self, drive: Floats) -> Complexes:
        """The gains of amplifiers that go on smoothly past the last row, over that of the held output.

        The loss l, in dB of gain for each dB of drive, goes from its last value to a final L along the
        logistic curve l' = p l (1 − l/L). That is exact for Rapp's model (L = 1) and Saleh's (L = 2, p = 1).
        """
        slope, bend = self._trend
        loss, growth = max(-2 * slope.real, 0), -2 * bend.real
        past = np.maximum(drive / self.curve.known.highest, 1)

        def magnitude(smoothness: float, final: float) -> Floats:
            start = min(loss / final, 1)
            return np.asarray(
                np.sqrt(past) * (1 + start * (past**smoothness - 1)) ** (-final / smoothness / 2)
            )

        def final_loss(smoothness: float) -> float:
            """The L with which the loss grows as it does in the table."""
            room = smoothness * loss - growth
            return float(np.clip(smoothness * loss**2 / room, LEVELS_OFF, FALLS)) if room > 0 else FALLS

        exponent = float(np.clip(bend.imag / slope.imag, *PHASE_EXPONENTS)) if slope.imag else 0
        phase = slope.imag * boxcox(past, exponent)
        shapes = (SOFT, LEVELS_OFF), (SOFT, final_loss(SOFT)), (SHARP, final_loss(SHARP))
        return np.asarray(np.array([magnitude(*shape) for shape in shapes]) * np.exp(1j * phase))

    @cached_property
    def _rounding_errors(self) -> list[tuple[Floats, Floats]]:
        """For the gain and for the phase: drives, and a row of errors at them for each draw.

        Rows that were rounded to the same value have errors that drift together. So an error is drawn only
        at zero drive, on both sides of each change, and at the last row.
        """
        rng = np.random.default_rng(0)
        drive = linear(np.array(self.curve.input_dbm, float) - self.curve.reference_dbm("input"))
        errors = []
        for values, step in zip((self._log_gain.real, self._log_gain.imag), self.curve.steps, strict=True):
            changes = ~np.isclose(np.diff(values), 0)
            is_knot = np.append(changes, True) | np.append(False, changes)
            knots = np.append(0, drive[is_knot])
            errors.append((knots, rng.uniform(-step / 2, step / 2, (DRAWS, len(knots)))))
        return errors

    def _rerounded(self, drive: Floats) -> Complexes:
        """The gains of amplifiers whose tables differ only by rounding, over that of this one."""
        gain, phase = (
            np.array([np.interp(drive, knots, draw) for draw in draws])
            for knots, draws in self._rounding_errors
        )
        return np.asarray(1 + gain + 1j * phase)
