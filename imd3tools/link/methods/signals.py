"""The signals at the amplifier's input: a plan's transmitters, without its receivers."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from imd3lib.support.checks import Floats, Ints
from imd3tools.link.methods.amplitudes import Shape, clock_power, is_real, shape_of
from imd3tools.model.plan import Plan

Lines = tuple[Floats, Floats]  # frequencies in Hz, and powers


@dataclass(frozen=True)
class Transmitters:
    """Tones, and modulated carriers. Powers are shares of the total.

    The arrays `tone_…` hold a value for each tone, and the others one for each modulated carrier.
    """

    tone_hz: Ints
    tone_share: Floats
    centre_hz: Ints
    share: Floats
    rate_hz: Floats
    width_hz: Floats
    shapes: list[Shape]

    @classmethod
    def of(cls, plan: Plan, only_tones: bool = False) -> "Transmitters":
        """With `only_tones`, the tones keep the shares that they have in the whole plan."""
        tones = plan.sending & (plan.width_hz == 0)
        modulated = np.flatnonzero(plan.sending & ~tones & (not only_tones))
        return cls(
            tone_hz=plan.frequency_hz[tones],
            tone_share=plan.share[tones],
            centre_hz=plan.frequency_hz[modulated],
            share=plan.share[modulated],
            rate_hz=plan.rate_hz[modulated],
            width_hz=plan.width_hz[modulated],
            shapes=[shape_of(plan.carriers[n]) for n in modulated.tolist()],
        )

    @property
    def has_tones(self) -> bool:
        return len(self.tone_hz) > 0

    @property
    def has_modulated(self) -> bool:
        return len(self.centre_hz) > 0

    @cached_property
    def edges_hz(self) -> tuple[float, float]:
        """The lowest and the highest frequency that is transmitted."""
        low = np.append(self.centre_hz - self.width_hz / 2, self.tone_hz)
        high = np.append(self.centre_hz + self.width_hz / 2, self.tone_hz)
        return float(low.min()), float(high.max())

    @cached_property
    def origin_hz(self) -> int:
        """The lowest carrier frequency, from which the methods count."""
        return int(np.append(self.centre_hz, self.tone_hz).min())

    @property
    def span_hz(self) -> float:
        low, high = self.edges_hz
        return max(high - low, 1)

    @cached_property
    def ripple_lines(self) -> Lines:
        """The lines of each modulated carrier's |a|² less its mean: one symbol rate to each side of 0 Hz."""
        power = self.share**2 * self._clock_power
        has_clock = power > 0
        return np.append(-self.rate_hz[has_clock], self.rate_hz[has_clock]), np.tile(power[has_clock], 2)

    @cached_property
    def square_lines(self) -> Lines:
        """The lines of a², which only real symbols give: at twice the carrier, and a symbol rate off that."""
        real = np.array([is_real(shape.kind) for shape in self.shapes], bool)
        twice_hz = 2 * self.centre_hz[real]
        rate_hz = self.rate_hz[real]
        mean_power = self.share[real] ** 2
        clock_power = mean_power * self._clock_power[real]
        frequency_hz = np.concatenate([twice_hz - rate_hz, twice_hz, twice_hz + rate_hz])
        power = np.concatenate([clock_power, mean_power, clock_power])
        return frequency_hz[power > 0], power[power > 0]

    @cached_property
    def _clock_power(self) -> Floats:
        return np.array([clock_power(shape) for shape in self.shapes], float)
