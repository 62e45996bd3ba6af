"""One carrier: its frequency, its level and its shape."""

from dataclasses import KW_ONLY, dataclass

from imd3lib.support.checks import choice, decibels, flag, number
from imd3lib.support.pulses import CONSTELLATIONS
from imd3tools.model.units import MAX_HZ, whole_hertz

MODULATIONS = "cw", *CONSTELLATIONS, "ofdm"


@dataclass(frozen=True)
class Carrier:
    """A tone, a shaped carrier (`modulation`, `symbol_rate_hz`, `rolloff`) or flat noise (`bandwidth_hz`).

    Args:
        name: What results call it.
        frequency_hz: Its centre in Hz, which is rounded to 1 Hz; or None, if `place` is to choose it.
        power_dbm: Its mean level in dBm. For a receiver, that of the wanted signal.
        modulation: "cw" for a tone, "ofdm" for anything like noise, or a constellation such as "qpsk",
            "16qam" or "32apsk". docs/plans.md lists them.
        symbol_rate_hz: Of a shaped carrier, in symbols per second.
        rolloff: Of its root-raised-cosine pulse, from 0 to 1. A constellation needs one.
        bandwidth_hz: The width that it occupies in Hz, if it has no symbol rate.
        receive_only: It is a victim that causes nothing.
        fixed: It stays where it is in `place`.

    Attributes:
        rate_hz: The noise bandwidth in Hz: the symbol rate, a flat carrier's width, or 0 for a tone.
        width_hz: The band that it occupies, in Hz.

    Raises:
        ValueError: If a value is out of range, or if a shape lacks a part or has parts that disagree.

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
        if type(self.receive_only) is not bool or type(self.fixed) is not bool:
            for name in "receive_only", "fixed":
                value = getattr(self, name)
                object.__setattr__(self, name, value is not None and flag(value, name))
        if self.frequency_hz is not None:
            if type(self.frequency_hz) is not int or not 1 <= self.frequency_hz <= MAX_HZ:
                rounded = whole_hertz(self.frequency_hz, "the frequency", 1)
                object.__setattr__(self, "frequency_hz", rounded)
        elif self.fixed or self.receive_only:
            raise ValueError("a fixed or receive-only carrier needs a frequency")
        if self.power_dbm is not None:
            decibels(self.power_dbm, "the level in dBm")
        is_tone = self.modulation is None and self.symbol_rate_hz is self.rolloff is self.bandwidth_hz is None
        if not is_tone:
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
