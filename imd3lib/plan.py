"""A carrier plan: what is on the air, and who listens."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

import numpy as np

from imd3lib.checks import Flags, Floats, Ints, choice, decibels, number, whole
from imd3lib.estimate import linear
from imd3lib.modulation import CONSTELLATIONS
from imd3lib.units import MAX_HZ, hertz

MAX_CARRIERS = 200_000
MODULATIONS = "cw", *CONSTELLATIONS, "ofdm"


@dataclass(frozen=True)
class Carrier:
    """A tone, a shaped carrier (`modulation`, `symbol_rate_hz`, `rolloff`) or flat noise (`bandwidth_hz`).

    A `receive_only` carrier is a victim that causes nothing; its level, if it has one, is that of the
    wanted signal. A `fixed` carrier stays put in `place`, where the others need no frequency.

    >>> Carrier("TV", 11_700_000_000, -20, modulation="qpsk", symbol_rate_hz=10e6, rolloff=0.2).width_hz
    12000000.0
    """

    name: str
    frequency_hz: int | None
    power_dbm: float | None = None
    _: KW_ONLY
    modulation: str | None = None
    symbol_rate_hz: float | None = None
    rolloff: float | None = None
    bandwidth_hz: float | None = None
    receive_only: bool = False
    fixed: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.name, str):
            raise ValueError(f"a carrier's name must be text, not {self.name!r}")
        if self.frequency_hz is not None:
            rounded = round(number(self.frequency_hz, "the frequency in Hz", 1, MAX_HZ))
            object.__setattr__(self, "frequency_hz", rounded)
        elif self.fixed or self.receive_only:
            raise ValueError("a fixed or receive-only carrier needs a frequency")
        if self.power_dbm is not None:
            decibels(self.power_dbm, "the level in dBm")
        if (self.modulation, self.symbol_rate_hz, self.rolloff, self.bandwidth_hz) != (None,) * 4:
            self._check_shape()

    def _check_shape(self) -> None:
        for value, name in (self.symbol_rate_hz, "the symbol rate"), (self.bandwidth_hz, "the bandwidth"):
            if value is not None:
                number(value, name, 1, MAX_HZ)
        if self.rolloff is not None:
            number(self.rolloff, "the roll-off (a fraction, or a percentage with its % sign)", 0, 1)
        if self.modulation is None:
            if self.symbol_rate_hz or self.rolloff:
                raise ValueError(
                    f"a symbol rate or roll-off needs a modulation: {', '.join(MODULATIONS[1:])}"
                )
        elif choice(self.modulation, "modulation", MODULATIONS) == "cw":
            if self.rate_hz:
                raise ValueError("a cw carrier has no symbol rate or bandwidth: leave them empty")
        elif not self.rate_hz:
            raise ValueError(f"{self.modulation} needs a symbol rate or a bandwidth")
        elif self.rolloff is None and self.modulation != "ofdm":
            raise ValueError(f"{self.modulation} needs a roll-off, such as 0.35")
        if self.frequency_hz and self.width_hz / 2 >= self.frequency_hz:
            raise ValueError("the carrier is so wide that it reaches 0 Hz: check the units")

    @property
    def rate_hz(self) -> float:
        """The noise bandwidth: the symbol rate, a flat carrier's width, or 0 for a tone."""
        return self.symbol_rate_hz or (self.bandwidth_hz or 0) / (1 + (self.rolloff or 0))

    @property
    def width_hz(self) -> float:
        """The band that the carrier occupies."""
        return self.rate_hz * (1 + (self.rolloff or 0))


@dataclass(frozen=True)
class Plan:
    """Carriers in the order given, with the `warnings` that reading them raised.

    >>> Plan([Carrier("A", 470_100_000, -20), Carrier("B", 470_200_000, -20)]).find("470.2 MHz")
    1
    """

    carriers: Sequence[Carrier]
    warnings: Sequence[str] = ()
    suggests_output: bool = False  # its file speaks of output levels

    def __post_init__(self) -> None:
        object.__setattr__(self, "carriers", tuple(self.carriers))
        whole(len(self.carriers), "the number of carriers", 1, MAX_CARRIERS)
        if not all(isinstance(carrier, Carrier) for carrier in self.carriers):
            raise ValueError("a plan is a list of Carrier objects")
        if not self.sending.any():
            raise ValueError("every carrier is receive-only, so nothing drives the amplifier")
        seen: dict[int, Carrier] = {}
        for carrier in self.carriers:
            if carrier.frequency_hz in seen:
                names = f"{seen[carrier.frequency_hz].name!r} and {carrier.name!r}"
                raise ValueError(f"{names} are both at {mhz(carrier.frequency_hz)} MHz: list it once")
            if carrier.frequency_hz:
                seen[carrier.frequency_hz] = carrier

    @cached_property
    def frequency_hz(self) -> Ints:
        for carrier in self.carriers:
            if carrier.frequency_hz is None:
                raise ValueError(f"{carrier.name!r} has no frequency")
        return np.array([carrier.frequency_hz for carrier in self.carriers], np.int64)

    @cached_property
    def power_dbm(self) -> Floats:
        """NaN for a carrier without a level."""
        return np.array([carrier.power_dbm for carrier in self.carriers], float)

    @cached_property
    def share(self) -> Floats:
        """Each carrier's part of the power that drives the amplifier; equal parts if there are no levels."""
        missing = np.isnan(self.power_dbm) & self.sending
        if missing.any() and not missing[self.sending].all():
            name = self.carriers[int(missing.argmax())].name
            raise ValueError(f"{name!r} has no level, though other carriers do")
        power = np.where(self.sending, linear(np.nan_to_num(self.power_dbm)), 0)
        if power[self.sending].min() < 1e-30 * power.max():
            raise ValueError("the levels are more than 300 dB apart")
        return np.asarray(power / power.sum())

    @cached_property
    def sending(self) -> Flags:
        return np.array([not carrier.receive_only for carrier in self.carriers])

    @cached_property
    def rate_hz(self) -> Floats:
        return np.array([carrier.rate_hz for carrier in self.carriers], float)

    @cached_property
    def width_hz(self) -> Floats:
        return np.array([carrier.width_hz for carrier in self.carriers], float)

    @cached_property
    def edges_hz(self) -> tuple[float, float]:
        """The lowest and the highest frequency that any carrier occupies."""
        f, half = self.frequency_hz, self.width_hz / 2
        return float((f - half).min()), float((f + half).max())

    @property
    def is_wide(self) -> bool:
        """Whether a cubic's sum and folded products come within one span of the carriers."""
        low, high = self.edges_hz
        return 3 * low < 2 * high - low

    @cached_property
    def labels(self) -> list[str]:
        """The names, with the frequency added to any that occurs twice."""
        uses = Counter(carrier.name for carrier in self.carriers)
        return [c.name + f"@{mhz(c.frequency_hz or 0)}" * (uses[c.name] > 1) for c in self.carriers]

    def find(self, carrier: str) -> int:
        """The index of the carrier with this name, or at this frequency."""
        if carrier in self.labels:
            return self.labels.index(carrier)
        try:
            return [c.frequency_hz for c in self.carriers].index(hertz(carrier))
        except ValueError:
            return self.labels.index(choice(carrier, "carrier", self.labels[:2000]))


def mhz(frequency_hz: int) -> str:
    """A frequency in MHz with all its digits.

    >>> mhz(470_100_000), mhz(10**9 + 1)
    ('470.1', '1000.000001')
    """
    return f"{Decimal(int(frequency_hz)).scaleb(-6).normalize():f}"


def even_plan(N: int, modulation: str, rolloff: float, spacing: float | None = None) -> Plan:
    """`N` carriers of −20 dBm and 1 MBd, `spacing` symbol rates apart; by default, edge to edge."""
    shape: dict[str, Any] = {} if modulation == "cw" else {"symbol_rate_hz": 1e6, "rolloff": rolloff}
    step_hz = round(1e6 * number(1 + rolloff if spacing is None else spacing, "the spacing", 0.01, 100))
    frequencies = [10**10 + n * step_hz for n in range(whole(N, "N", 1, 2000))]
    return Plan(
        [Carrier(f"C{n}", f, -20, modulation=modulation, **shape) for n, f in enumerate(frequencies, 1)]
    )
