"""The live figures of sections 1 to 6: the values of each, and its still. Its script is named after it."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from imd3lib import paper, plots
from imd3lib.live import stills
from imd3lib.live.base import Live, Slider, Value, preset, script
from imd3lib.support import checks
from imd3lib.support.checks import Complexes

SEED, MULTIPLIER, MODULUS = 13116023, 48271, 2**31 - 1  # Lehmer's generator, as in chain.js
MOST_SHUFFLES = 1000
MOST_CHAINED = 30  # channels, whose centre has 315 products
AMPLITUDES_V = 1e-6, 1e9
MOST_MARKS = 8  # carriers on the ruler, which have 28 distances
MARKS = 1e-6, 1e9  # their frequencies; ruler.js counts in the first of these
LARGEST_PROFILE = 200


class Bend(Live):
    """Two tones of `power_dbm` each, in 50 Ω, through the curve y = x − 4x³/3."""

    _esm = script("bend")
    SLIDERS = (Slider("power_dbm", "Each tone (dBm)", -20, -2, 1.0),)
    power_dbm = Value(-5.0)

    def still(self) -> Figure:
        return stills.bend(self.power_dbm)


class Chain(Live):
    """The products of these `amplitudes` on one `channel`, after so many `shuffles` of the phases."""

    _esm = script("chain")
    SLIDERS = (Slider("shuffles", "Shuffles", 0, MOST_SHUFFLES),)
    amplitudes = Value([1.0] * 9)
    channel = Value(1)
    shuffles = Value(1)

    def __init__(self, caption: str = "", **values: Any) -> None:
        presets = [
            preset("Equal phases", "", shuffles=0),
            preset("All the shuffles", "", shuffles=MOST_SHUFFLES),
            preset("Nine equal tones", "Each has 1 V.", amplitudes=[1] * 9, channel=5),
        ]
        super().__init__(caption, presets, **values)

    def checked(self, values: dict[str, Any]) -> dict[str, Any]:
        amplitudes = checks.vector(values["amplitudes"], "amplitudes", low=0).tolist()
        checks.whole(len(amplitudes), "the number of amplitudes", 1, MOST_CHAINED)
        for amplitude in filter(None, amplitudes):
            checks.number(amplitude, "each of amplitudes, unless it is 0,", *AMPLITUDES_V)
        channel = checks.whole(values["channel"], "channel", 1, len(amplitudes))
        return super().checked(values | {"amplitudes": amplitudes, "channel": channel})

    @property
    def phasors(self) -> Complexes:
        """A row for each shuffle from 0, which has equal phases, and a column for each product."""
        size = len(self.amplitudes)
        draws = [SEED * pow(MULTIPLIER, n + 1, MODULUS) % MODULUS for n in range(MOST_SHUFFLES * size)]
        theta = 2 * np.pi / MODULUS * np.reshape([0] * size + draws, (-1, size))
        products = paper.products(self.amplitudes)
        landed = sorted((i, j, k) for i, j, k in products if i + j - k == self.channel)
        i, j, k = np.array(landed, int).reshape(-1, 3).T - 1
        amplitude = np.sqrt([2 * products[term] for term in landed])
        return np.asarray(amplitude * np.exp(1j * (theta[:, i] + theta[:, j] - theta[:, k])))

    def still(self) -> Figure:
        return stills.chain(self.phasors, self.shuffles)


class Lattice(Live):
    """The pairs of carriers that eq. (28) counts, for channel `n` of `N`."""

    _esm = script("lattice")
    SLIDERS = Slider("n", "Channel, n", 1, "N"), Slider("N", "Carriers, N", 1, 100)
    N = Value(9)
    n = Value(1)

    def still(self) -> Figure:
        return plots.lattices(self.N, {self.n: list(paper.terms_t1(self.N, self.n))})


class Ruler(Live):
    """Carriers at these `frequencies`, in any unit, which the reader moves by whole multiples of `step`."""

    _esm = script("ruler")
    LIMITS: Mapping[str, object] = {"frequencies": MARKS}
    frequencies = Value([5.0, 7.0, 10.0, 14.0])
    step = Value(1.0)

    def __init__(self, caption: str = "", choices: Mapping[str, Any] | None = None, **values: Any) -> None:
        """Each of the `choices` is a button, and the values that it sets."""
        presets = [preset(label, "", **self.checked(choice)) for label, choice in (choices or {}).items()]
        super().__init__(caption, presets, **values)

    def checked(self, values: dict[str, Any]) -> dict[str, Any]:
        given = checks.vector(values["frequencies"], "frequencies").tolist()
        checks.whole(len(given), "the number of frequencies", 1, MOST_MARKS)
        frequencies = [_mark(f, "each of frequencies") for f in given]
        if len(set(frequencies)) < len(frequencies):
            raise ValueError(f"frequencies must all differ, not be {frequencies}")
        return {"frequencies": frequencies, "step": _mark(values["step"], "step")}

    def still(self) -> Figure:
        return plots.distances({"": self.frequencies})


def _mark(value: object, name: str) -> float:
    frequency = checks.number(value, name, *MARKS)
    if abs(round(frequency, 6) - frequency) > 1e-9:
        raise ValueError(f"{name} may have six decimals at most, not be {frequency}")
    return round(frequency, 6)


class Profile(Live):
    """The power across `N` equal carriers, beside the parabola that it tends to."""

    _esm = script("profile")
    SLIDERS = (Slider("N", "Carriers, N", 3, LARGEST_PROFILE),)
    N = Value(9)

    def still(self) -> Figure:
        return stills.profile(self.N, LARGEST_PROFILE)


class Filter(Live):
    """The triple products of shaped carriers that stand edge to edge, and the filter of that `rolloff`."""

    _esm = script("filter")
    SLIDERS = (Slider("rolloff", "Roll-off", 0, 1, 0.05),)
    rolloff = Value(0.35)

    def still(self) -> Figure:
        return stills.filtered(self.rolloff)
