"""Memoryless amplifiers. Each gives its complex gain at an input power, relative to its small-signal gain."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from imd3lib.support.checks import Complexes, Floats, decibels, number, vector
from imd3lib.support.decibels import linear
from imd3tools.support.monotone import MonotoneCubic

PLANES = "input", "output"
NEPERS_PER_DB = math.log(10) / 20
LEVEL_STEPS_DB = 0.1, 0.01, 0.001, 0.0001  # to which a table's levels may have been rounded
PHASE_STEPS_DEG = 1, math.degrees(0.01), 0.1, math.degrees(0.001), 0.01, 0.001
SLOPE_SPAN = 3  # the slope below a table's first row is averaged over this ratio of powers, against noise
CHECKED_DRIVES = np.append([0, 1], np.geomspace(1e-6, 1e12, 1801))  # at which a model's gain is checked
CHECKED_TO = 1e-4  # the part by which a power may miss what a model must give


class Known(NamedTuple):
    """The drives for which a model has data, and the distortion over the signal that their rounding gives."""

    lowest: float = 0
    highest: float = math.inf
    rounding: float = 0


class Amplifier(ABC):
    """What a budget asks of any model. A `drive` is an input power over the model's reference level."""

    saturates: ClassVar[bool]  # if so, the reference is saturation; if not, the intercept point
    gain_db: float | None

    @abstractmethod
    def gain(self, drive: Floats) -> Complexes:
        """The complex gain at each instantaneous `drive`, relative to the small-signal gain.

        Args:
            drive: An array of input powers, each over the reference level, so with no unit.

        Returns:
            The output's amplitude over the input's, in an array of the same shape. It is 1 at a drive of 0.
        """

    @abstractmethod
    def reference_dbm(self, plane: str) -> float:
        """A drive of 1 at the "input", or at the "output" if the amplifier were linear."""

    def intercepts_dbm(self, plane: str) -> dict[int, float]:
        """The intercept point of each order that the model is given by."""
        return {}

    @property
    def given_at(self) -> str:
        """The plane at which the reference level was stated."""
        return "input"

    def needs_gain(self, plane: str) -> bool:
        """Whether a figure has to be carried to this plane by a gain that was not given."""
        return self.gain_db is None and plane != self.given_at

    @property
    def has_scale(self) -> bool:
        """Whether the reference level is known in dBm."""
        return True

    @property
    def ceiling(self) -> float:
        """The saturated output power over what a linear amplifier would give at a drive of 1."""
        return math.inf

    @property
    def known(self) -> Known:
        return Known()

    @property
    def known_up_to(self) -> float:
        """The highest drive for which the model has data."""
        return self.known.highest

    @property
    def figures(self) -> dict[str, float]:
        """The intercept points that are given or follow from the gain, under names such as iip3_dbm."""
        return {}

    @property
    def notes(self) -> Sequence[str]:
        """Warnings that go with every result from this amplifier."""
        return ()


@dataclass(frozen=True, kw_only=True)
class Saturating(Amplifier):
    """An amplifier whose output has a ceiling. Input back-off counts from the input `saturation_dbm`.

    A model gives only its `gain`, which is checked when the amplifier is made: see docs/recipes.md.
    """

    saturates: ClassVar[bool] = True
    saturation_dbm: float | None = None
    gain_db: float | None = None

    def __post_init__(self) -> None:
        for name in "saturation_dbm", "gain_db":
            if getattr(self, name) is not None:
                decibels(getattr(self, name), name)
        _ = self.ceiling  # to find it is to check the gain

    def reference_dbm(self, plane: str) -> float:
        """A saturation or a gain that was not given counts as 0 dBm, or 0 dB."""
        input_dbm = self.saturation_dbm or 0
        return input_dbm if plane == "input" else input_dbm + (self.gain_db or 0)

    @property
    def has_scale(self) -> bool:
        return self.saturation_dbm is not None

    @cached_property
    def ceiling(self) -> float:
        """The highest output. It peaks at a drive of 1, or a linear amplifier would reach it there."""
        name = f"{type(self).__name__}.gain"
        with np.errstate(all="ignore"):
            power_gain = np.abs(self.gain(CHECKED_DRIVES.copy())) ** 2
        if power_gain.shape != CHECKED_DRIVES.shape:
            raise ValueError(f"{name} must return an array with one gain for each drive")
        if len(undefined := CHECKED_DRIVES[~np.isfinite(power_gain)]):
            raise ValueError(f"{name} must be finite, and is not at a drive of {undefined[0]:g}")
        if not math.isclose(power_gain[0], 1, rel_tol=CHECKED_TO):
            raise ValueError(f"{name} must be 1 at a drive of 0: divide it by the small-signal gain")

        output = CHECKED_DRIVES * power_gain
        for ceiling in 1.0, float(output[1]):
            if math.isclose(output.max(), ceiling, rel_tol=CHECKED_TO):
                return ceiling
        raise ValueError(
            f"{name} must saturate at a drive of 1: the output power, drive × |gain|², must peak there or "
            f"level off at 1, but it is {output.max():.4g} at a drive of "
            f"{CHECKED_DRIVES[output.argmax()]:.3g}. A drive is a power, and not an amplitude"
        )


@dataclass(frozen=True)
class Saleh(Saturating):
    """Saleh's travelling-wave tube: amplitude α_a r / (1 + β_a r²), phase α_φ r² / (1 + β_φ r²) radians.

    The defaults are his fit to a measured tube (IEEE Trans. Commun. 29(11), 1981). The input amplitude r has
    no unit, and the tube saturates where the output peaks, at r² = 1/β_a.

    Args:
        alpha_a: α_a, with no unit. It only scales the output, so it changes no ratio.
        beta_a: β_a, with no unit.
        alpha_phi: α_φ, in radians.
        beta_phi: β_φ, with no unit.
        saturation_dbm: The input level of one tone that saturates it, in dBm. Without it, give a back-off.
        gain_db: The small-signal gain in dB, for levels at the output.

    Raises:
        ValueError: If an argument is not a finite number, or α_a or β_a is not positive, or β_φ is negative.

    >>> round(Saleh().ceiling, 6)  # at saturation, the gain is 6 dB down
    0.25
    """

    alpha_a: float = 2.1587
    beta_a: float = 1.1517
    alpha_phi: float = 4.0033
    beta_phi: float = 9.1040

    def __post_init__(self) -> None:
        for name, low in ("alpha_a", 1e-6), ("beta_a", 1e-6), ("alpha_phi", -1e6), ("beta_phi", 0):
            number(getattr(self, name), name, low, 1e6)
        super().__post_init__()

    def gain(self, drive: Floats) -> Complexes:
        r2 = drive / self.beta_a
        return _polar(1 / (1 + drive), self.alpha_phi * r2 / (1 + self.beta_phi * r2))

    def __str__(self) -> str:
        return f"Saleh ({self.alpha_a:g}, {self.beta_a:g}, {self.alpha_phi:g}, {self.beta_phi:g})"


@dataclass(frozen=True)
class Rapp(Saturating):
    """Rapp's solid-state amplifier: amplitude r / (1 + r^2p)^(1/2p) with `smoothness` p, and no AM/PM.

    It saturates at the input for which a linear amplifier would reach the ceiling.

    Args:
        smoothness: p, with no unit, from 0.5 to 100. The higher it is, the sharper is the knee.
        saturation_dbm: That input level, in dBm. Without it, give a back-off.
        gain_db: The small-signal gain in dB, for levels at the output.

    Raises:
        ValueError: If an argument is not a finite number, or the smoothness is out of its range.

    >>> abs(Rapp(1).gain(np.array([0, 1, 3]))).round(3).tolist()  # at these powers, over saturation
    [1.0, 0.707, 0.5]
    """

    smoothness: float = 2.0

    def __post_init__(self) -> None:
        number(self.smoothness, "the smoothness", 0.5, 100)
        super().__post_init__()

    def gain(self, drive: Floats) -> Complexes:
        excess = self.smoothness * np.log(np.maximum(drive, 1e-300))
        knee = np.maximum(excess, 0) + np.log1p(np.exp(-np.minimum(np.abs(excess), 100)))  # ln(1 + drive^p)
        return np.asarray(np.exp(-knee / (2 * self.smoothness)), dtype=complex)

    def __str__(self) -> str:
        return f"Rapp, smoothness {self.smoothness:g}"


@dataclass(frozen=True)
class Curve(Saturating):
    """A measured AM/AM and AM/PM table. It saturates at the first row of highest output.

    Between rows, gain and phase follow a monotone cubic. Below the first they tend in proportion to
    power to their small-signal values; beyond the last, the output holds its level and phase.

    Args:
        input_dbm: The input level of each row, in dBm. There are at least four, and they rise.
        output_dbm: The output level of each row, in dBm.
        phase_deg: The phase shift of each row, in degrees; or None, for no AM/PM.
        warnings: Sentences that go with every result from this curve.
        saturation_dbm: Leave it out: the input level at saturation, in dBm, is read from the rows.
        gain_db: Leave it out: the small-signal gain, in dB, is read from the rows.

    Raises:
        ValueError: If the columns are too short, differ in length or are not finite, if the input levels do
            not rise, or if a saturation or a gain is given.

    >>> curve = Curve([-30, -20, -10, -5, 0], [-10, 0, 9, 12, 11.5])
    >>> curve.saturation_dbm, round(curve.gain_db, 1)
    (-5.0, 20.0)
    """

    input_dbm: Sequence[float]
    output_dbm: Sequence[float]
    phase_deg: Sequence[float] | None = None
    warnings: Sequence[str] = ()

    def __post_init__(self) -> None:
        x, y = vector(self.input_dbm, "input_dbm"), vector(self.output_dbm, "output_dbm")
        phase = np.zeros(len(x)) if self.phase_deg is None else vector(self.phase_deg, "phase_deg")
        if not len(x) == len(y) == len(phase) >= 4:
            raise ValueError("a curve needs at least four rows, each with an input, an output and any phase")
        decibels(float(np.abs([x, y]).max()), "each level of the curve")
        if (np.diff(x) <= 0).any():
            raise ValueError("the input levels of a curve must rise from row to row")
        if self.saturation_dbm is not None or self.gain_db is not None:
            raise ValueError("a curve's saturation and gain come from its rows")
        object.__setattr__(self, "saturation_dbm", float(x[y.argmax()]))
        object.__setattr__(self, "gain_db", float(self._rows[1][0].real / NEPERS_PER_DB))

    @cached_property
    def _rows(self) -> tuple[Floats, Complexes]:
        """Drive and the logarithm of the complex gain, with a first row added at zero drive."""
        x, y = np.array(self.input_dbm, float), np.array(self.output_dbm, float)
        phase = np.unwrap(np.radians(np.zeros(len(x)) if self.phase_deg is None else self.phase_deg))
        drive = linear(x - x[y.argmax()])
        log_gain = (y - x) * NEPERS_PER_DB + 1j * phase
        far = min(int(np.searchsorted(drive, SLOPE_SPAN * drive[0])), len(x) - 1)
        slope = (log_gain[far] - log_gain[0]) / (drive[far] - drive[0])
        return np.append(0, drive), np.append(log_gain[0] - slope * drive[0], log_gain)

    @cached_property
    def _between_rows(self) -> tuple[MonotoneCubic, MonotoneCubic]:
        """The gain in nepers, and the phase."""
        rows, log_gain = self._rows
        return MonotoneCubic(rows, log_gain.real), MonotoneCubic(rows, log_gain.imag)

    def gain(self, drive: Floats) -> Complexes:
        rows, log_gain = self._rows
        nepers, phase = (cubic(np.minimum(drive, rows[-1])) for cubic in self._between_rows)
        magnitude = np.exp(nepers - log_gain[0].real) / np.sqrt(np.maximum(drive / rows[-1], 1))
        return _polar(magnitude, phase - log_gain[0].imag)

    @cached_property
    def ceiling(self) -> float:
        """That of the highest row, though the cubic between rows may pass it."""
        return float(abs(self.gain(np.ones(1))[0]) ** 2)

    @cached_property
    def steps(self) -> tuple[float, float]:
        """To which the rows were rounded: the gain in nepers, and the phase in radians. 0 if none shows."""
        gain_db = np.subtract(self.output_dbm, self.input_dbm).tolist()
        step_db = max(_step(self.output_dbm, LEVEL_STEPS_DB), _step(gain_db, LEVEL_STEPS_DB))
        step_deg = 0.0
        if self.phase_deg is not None and np.ptp(self.phase_deg):
            step_deg = _step(self.phase_deg, PHASE_STEPS_DEG)
        return step_db * NEPERS_PER_DB, math.radians(step_deg)

    @cached_property
    def known(self) -> Known:
        """Rounding to a step q leaves an error of variance q²/12."""
        drive = self._rows[0]
        return Known(float(drive[1]), float(drive[-1]), math.hypot(*self.steps) ** 2 / 12)

    @property
    def notes(self) -> Sequence[str]:
        return self.warnings

    def __str__(self) -> str:
        ending = ", the last taken as saturation" if self.saturation_dbm == max(self.input_dbm) else ""
        return f"measured curve of {len(self.input_dbm)} rows{ending}"


def _polar(magnitude: Floats, phase: Floats) -> Complexes:
    """By the tangent of half the angle, which is several times as quick as a complex exponential."""
    t = np.tan(phase / 2)
    scale = magnitude / (1 + t * t)
    gain = np.empty(np.shape(scale), complex)
    gain.real, gain.imag = (1 - t * t) * scale, 2 * t * scale
    return gain


def _step(values: Sequence[float], steps: Sequence[float]) -> float:
    """The coarsest of `steps` by which all values differ from the first; 0 if there is none."""
    for step in steps:
        multiples = (np.array(values, float) - np.array(values, float)[0]) / step
        if np.abs(multiples - multiples.round()).max() < 1e-6:
            return step
    return 0
