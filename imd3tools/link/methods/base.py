"""The interface of a method: the accuracy that it is asked for, and its result."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from imd3lib.support.checks import Flags, Floats
from imd3tools.link.methods.filters import TUNINGS, Filters
from imd3tools.link.methods.saturation import bessel
from imd3tools.link.methods.signals import Transmitters
from imd3tools.link.methods.tones.third_order import Landings
from imd3tools.model.amplifier import Amplifier
from imd3tools.model.plan import Plan

HIGHEST_ORDER = 65  # of any method
LEAST_POWER = 1e-28  # the rounding error of a gain, as a power


class Need(NamedTuple):
    """The accuracy that is asked of each figure. Arrays are shaped like an answer's `distortion`."""

    aim: Floats  # the error that is allowed, as a part of the figure
    floor: Floats  # a figure that is surely below this needs no accuracy; inf if it is not asked for
    ceiling: Floats  # once one figure is surely above this, none needs any
    effort: float = 1  # the part of its usual limit on work that a simulation may spend
    to_beat: Floats | float = math.inf  # the error of the best figure so far

    def is_open(self, power: Floats, error: Floats) -> Flags:
        """Which of these figures need a better answer."""
        is_decided = (power - error > self.ceiling).any()
        return np.asarray((error > self.aim * power) & (power + error > self.floor) & ~is_decided)

    def at(self, filters: Filters) -> "Need":
        """With one value for each of these filters."""
        arrays = np.broadcast_arrays(self.aim, self.floor, self.ceiling, self.to_beat)
        aim, floor, ceiling, to_beat = (array[filters.place] for array in arrays)
        return Need(aim, floor, ceiling, self.effort, to_beat)


@dataclass(frozen=True)
class Answer:
    """A plan at one drive. Powers are parts of the total that a linear amplifier would put out."""

    methods: tuple[str, ...]  # the names of those that gave a figure
    orders: tuple[int, ...]  # those that the figures cover
    output: Floats  # each carrier's own power; 0 for a receiver
    distortion: Floats  # three rows: in each carrier's filter, in the channel below, and in the one above
    error: Floats  # how far each of those may be out; inf if the method has no answer for it
    spectrum: tuple[Floats, Floats] | None = None  # frequencies in Hz, and the distortion per Hz at each
    tones: Landings | None = None  # the third-order products of the tones, if the method counted them
    interval_db: Floats | None = None  # the 95% interval of a simulation
    by_order: dict[int, Floats] = field(default_factory=dict)  # in each filter, if there is a second order
    warnings: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        """A NaN would pass every test of accuracy in silence."""
        if not self.distortion.shape == self.error.shape == (len(TUNINGS), len(self.output)):
            raise ValueError(f"{self.methods} must give three rows of figures and errors, a column a carrier")
        if np.isnan(self.distortion).any() or np.isnan(self.error).any():
            raise ValueError(f"{self.methods} gave a NaN: a figure that is not known has an error of inf")


@dataclass(frozen=True)
class Method(ABC):
    """A way to find the output and distortion of one plan in one amplifier.

    The plan's levels are those at the input. No figure may depend on another carrier that only receives.
    """

    plan: Plan
    amplifier: Amplifier
    window_hz: int

    @cached_property
    def transmitters(self) -> Transmitters:
        return Transmitters.of(self.plan)

    @cached_property
    def filters(self) -> Filters:
        return Filters.of(self.plan, self.window_hz, whole_hz=True)

    @abstractmethod
    def answer(self, level: float, need: Need) -> Answer:
        """At a total input power of `level` times the amplifier's reference."""

    def answer_from(
        self, name: str, level: float, power: Floats, error: Floats, highest_order: int = HIGHEST_ORDER
    ) -> Answer:
        """The whole answer, from the distortion in each of the `filters` and its error."""
        if not np.shape(power) == np.shape(error) == (len(self.filters),):
            raise ValueError(f"{name!r} must give one power and one error for each of its filters")
        figures = np.zeros((2, len(TUNINGS), len(self.plan.carriers)))
        figures[:, self.filters.row, self.filters.carrier] = power, error
        output = bessel.outputs(self.plan, self.amplifier, level)
        return Answer((name,), odd_orders(highest_order), output, figures[0], figures[1])


def odd_orders(highest: int) -> tuple[int, ...]:
    return tuple(range(3, highest + 1, 2))
