"""Section 4: fill the gaps between carriers with pseudo channels."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from imd3lib.aci import MAX_CHANNELS, aci_power
from imd3lib.support.checks import Floats, vector

SMALLEST, LARGEST = Decimal("1e-30"), Decimal("1e30")  # beyond these, exact fractions grow slow


@dataclass(frozen=True)
class Grid:
    """Eq. (13), f_n = start + (n − 1) step, in the unit of the frequencies given. `find_grid` makes one.

    Attributes:
        start: The frequency of channel 1.
        step: The spacing of the channels.
        channels: Each carrier's n, in the order in which they were given.
        error: The farthest that any was moved to reach its channel.

    >>> find_grid([5, 7, 10, 14]).size
    10
    """

    start: float
    step: float
    channels: tuple[int, ...]
    error: float

    @property
    def size(self) -> int:
        """N: real and pseudo channels together."""
        return max(self.channels)

    def fill(self, amplitudes: ArrayLike) -> Floats:
        """The carriers' amplitudes on all N channels, with 0 on each pseudo channel.

        Args:
            amplitudes: The peak amplitude of each carrier, in volts.

        Returns:
            N amplitudes, ready for `aci_power`.

        Raises:
            ValueError: If there is not one for each carrier, or one is negative.

        >>> find_grid([5, 7, 8]).fill([1, 2, 3]).tolist()
        [1.0, 0.0, 2.0, 3.0]
        """
        values = vector(amplitudes, "amplitudes", low=0)
        if len(values) != len(self.channels):
            raise ValueError(f"there are {len(self.channels)} frequencies but {len(values)} amplitudes")
        filled = np.zeros(self.size)
        filled[np.array(self.channels) - 1] = values
        return filled

    def aci_power(self, amplitudes: ArrayLike, window: float = 0) -> Floats:
        """The power of the products within half a `window` of each carrier.

        Args:
            amplitudes: The peak amplitude of each carrier, in volts.
            window: The width of each receiver, in the grid's unit.

        Returns:
            The mean square on each carrier, in V², for ρ3 = 1.

        Raises:
            ValueError: As `fill` does, or if `window` is negative.

        >>> find_grid([5, 7, 9, 14]).aci_power([1, 1, 1, 1]).tolist()
        [0.28125, 1.125, 0.28125, 0.0]
        """
        reach = _decimal(window, "window") // (2 * _decimal(self.step, "step"))
        reach = min(reach, 2 * self.size)
        power = aci_power(np.pad(self.fill(amplitudes), reach))
        return np.array([power[n - 1 : n + 2 * reach].sum() for n in self.channels])


def find_grid(frequencies: Iterable[float | str], step: float | str | None = None) -> Grid:
    """The coarsest grid through all `frequencies`, taken as the decimals they print as.

    Args:
        frequencies: Those of the carriers, in any one unit.
        step: If given, each frequency moves to the nearest point of a grid with this step, in that unit.

    Returns:
        The `Grid`.

    Raises:
        ValueError: If two carriers share a channel, or the grid would have over 10⁷.

    >>> find_grid([470.1, 470.3, 470.6])
    Grid(start=470.1, step=0.1, channels=(1, 3, 6), error=0.0)
    >>> find_grid([5, 7.04, 10], step=1).channels
    (1, 3, 6)
    """
    if isinstance(frequencies, str) or not isinstance(frequencies, Iterable):
        raise ValueError(f"frequencies must be a list of numbers, not {frequencies!r}")
    exact = [_decimal(f, f"frequencies[{index}]") for index, f in enumerate(frequencies)]
    if not exact:
        raise ValueError("frequencies is empty: give at least one value")
    start = min(exact)
    offsets = [f - start for f in exact]
    spacing = _common_divisor(offsets) if step is None else _decimal(step, "step")
    if not spacing:
        raise ValueError("step must be above 0")
    channels = tuple(round(offset / spacing) + 1 for offset in offsets)
    if max(channels) > MAX_CHANNELS:
        raise ValueError(
            f"the grid is too fine: a step of {float(spacing):g} needs {max(channels):,} channels and the "
            f"limit is {MAX_CHANNELS:,}; give a coarser step, or use link_budget, which needs no grid"
        )
    seen: dict[int, int] = {}
    for index, channel in enumerate(channels):
        if seen.setdefault(channel, index) != index:
            raise ValueError(
                f"frequencies[{seen[channel]}] and frequencies[{index}] fall on the same channel"
            )
    error = max(abs(offset - (n - 1) * spacing) for offset, n in zip(offsets, channels, strict=True))
    return Grid(float(start), float(spacing), channels, float(error))


def _common_divisor(offsets: list[Fraction]) -> Fraction:
    """The greatest step that divides every offset; 1 for a single carrier."""
    unit = math.lcm(*(offset.denominator for offset in offsets))
    return Fraction(math.gcd(*(int(offset * unit) for offset in offsets)), unit) or Fraction(1)


def _decimal(value: object, name: str) -> Fraction:
    """The number that `value` prints as, exactly."""
    try:
        exact = Decimal(str(value))
        if exact == 0 or SMALLEST <= exact <= LARGEST:
            return Fraction(exact)
    except InvalidOperation:
        pass
    raise ValueError(f"{name} must be a non-negative number of ordinary size, not {value!r}")
