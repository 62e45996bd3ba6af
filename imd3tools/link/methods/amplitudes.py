"""How the instantaneous power u = |x|² of one carrier, or of a whole plan, is distributed.

This alone sets the output power and the total distortion of an amplifier without memory.
"""

from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from scipy import fft

from imd3lib.support.checks import Complexes, Floats, Ints
from imd3lib.support.pulses import CONSTELLATIONS, shaped_spectrum
from imd3tools.model.carrier import Carrier
from imd3tools.model.plan import Plan

SYMBOLS = 2**15  # in the sample of a carrier's waveform
PHASES = 8  # samples in a symbol
FINE, COARSE = 512, 64  # nodes in a distribution
MAX_AMPLITUDE = 8  # in rms values; noise passes it with a probability of e^−64
ADDED_ONE_BY_ONE = 24  # the strongest carriers; the rest enter through their fourth moment
NODES_IN_A_STEP = 2**18  # the work of adding one carrier
LEAST_ANGLES, MOST_ANGLES = 8, 2048


class Distribution(NamedTuple):
    """Values of the power u, and the probability of each."""

    power: Floats
    weight: Floats


class Shape(NamedTuple):
    """A constellation's name, "gaussian" or "tone", and the roll-off."""

    kind: str
    rolloff: float


TONE = Shape("tone", 0)
FLAT_NOISE = Shape("gaussian", 0)


def shape_of(carrier: Carrier) -> Shape:
    if not carrier.rate_hz:
        return TONE
    modulation = carrier.modulation or ""
    return Shape(modulation if modulation in CONSTELLATIONS else "gaussian", carrier.rolloff or 0)


@cache
def is_real(modulation: str | None) -> bool:
    """Whether the symbols are real, as BPSK's are. Then a² is |a|², and has a mean; otherwise E d² is 0."""
    return modulation in CONSTELLATIONS and not CONSTELLATIONS[modulation].imag.any()


def symbols(kind: str, size: tuple[int, ...], rng: np.random.Generator) -> Complexes:
    """Random data of unit mean power."""
    if kind in CONSTELLATIONS:
        return rng.choice(CONSTELLATIONS[kind], size)
    return np.asarray((rng.standard_normal(size) + 1j * rng.standard_normal(size)) / np.sqrt(2))


def mean_power(rolloff: float) -> Floats:
    """E|a(t)|² = 1 + (2α/π) cos 2πt, at each of the `PHASES` times t within a symbol."""
    return np.asarray(1 + 2 * rolloff / np.pi * np.cos(2 * np.pi * np.arange(PHASES) / PHASES))


def clock_power(shape: Shape) -> float:
    """The power of each of the two lines that this ripple puts in |a|², one symbol rate from 0 Hz."""
    return (shape.rolloff / np.pi) ** 2


@lru_cache(maxsize=4)
def sample(shape: Shape) -> Complexes:
    """A fixed sample of a carrier of unit power: a row for each symbol, a column for each time within it."""
    bins = np.arange(-SYMBOLS, SYMBOLS + 1)
    data = symbols(shape.kind, (SYMBOLS,), np.random.default_rng(0))
    spectrum = np.zeros(SYMBOLS * PHASES, complex)
    spectrum[bins] = shaped_spectrum(data, bins, shape.rolloff, np.zeros(1))
    wave = fft.ifft(spectrum).reshape(SYMBOLS, PHASES)
    # The mean power at each time is known exactly, which removes most of the sampling error.
    return np.asarray(wave * np.sqrt(mean_power(shape.rolloff) / np.mean(np.abs(wave) ** 2, axis=0)))


@lru_cache(maxsize=256)
def of_carrier(shape: Shape, nodes: int = COARSE) -> Distribution:
    """For a carrier of unit power."""
    if shape == TONE:
        return Distribution(np.ones(1), np.ones(1))
    if shape.kind == "gaussian":
        noise = like_noise(0)
        power = np.outer(noise.power, mean_power(shape.rolloff))
        return condensed(power.ravel(), np.repeat(noise.weight, PHASES), nodes)
    power = np.abs(sample(shape).ravel()) ** 2
    return condensed(power, np.ones(len(power)), nodes)


@lru_cache(maxsize=16)
def like_noise(deficit: float) -> Distribution:
    """The density ∝ (1 − u/M)^(M − 2), whose E u² is 2 − `deficit`. With no deficit it is e^−u."""
    M = 2 / min(max(deficit, 1e-12), 0.5) - 1
    # An even step in amplitude handles the knees and kinks on which Gauss quadrature fails.
    amplitude = np.linspace(0, min(13, M**0.5), 2602)[1:-1]
    weight = amplitude * np.exp((M - 2) * np.log1p(-(amplitude**2) / M))
    return Distribution(amplitude**2, weight / weight.sum())


def of_plan(plan: Plan) -> Distribution:
    """For the sum of a plan's transmitters, with independent phases and a mean power of 1."""
    order = np.argsort(-plan.share, kind="stable")[: int(plan.sending.sum())]
    strong, weak = order[:ADDED_ONE_BY_ONE], order[ADDED_ONE_BY_ONE:]
    parts = tuple((shape_of(plan.carriers[n]), float(plan.share[n])) for n in strong.tolist())
    return _of_sum(parts, *_power_and_deficit(plan, weak))


def _power_and_deficit(plan: Plan, carriers: Ints) -> tuple[float, float]:
    """The power P of the sum of these carriers, and its 2 − E|x|⁴/P²."""
    if not len(carriers):
        return 0, 0
    shapes = [shape_of(plan.carriers[n]) for n in carriers.tolist()]
    own = {shape: 2 - of_carrier(shape).weight @ of_carrier(shape).power ** 2 for shape in set(shapes)}
    share = plan.share[carriers]
    return float(share.sum()), float(share**2 @ [own[shape] for shape in shapes] / share.sum() ** 2)


@lru_cache(maxsize=32)
def _of_sum(parts: tuple[tuple[Shape, float], ...], rest: float, deficit: float) -> Distribution:
    (shape, share), *others = parts
    total = _scaled(of_carrier(shape, FINE), share)
    for shape, share in others:
        total = _added(total, _scaled(of_carrier(shape), share))
    if rest:
        total = _added(total, _scaled(condensed(*like_noise(deficit), FINE), rest))
    return total


def _scaled(distribution: Distribution, share: float) -> Distribution:
    return Distribution(share * distribution.power, distribution.weight)


def _added(a: Distribution, b: Distribution) -> Distribution:
    """The law of cosines, u = u_a + u_b + 2 √(u_a u_b) cos φ, over evenly spread angles φ."""
    count = int(np.clip(NODES_IN_A_STEP // (len(a.power) * len(b.power)), LEAST_ANGLES, MOST_ANGLES))
    cosine = np.cos(np.pi * (np.arange(count) + 0.5) / count)
    power = (
        np.add.outer(a.power, b.power)[..., None]
        + 2 * np.sqrt(np.outer(a.power, b.power))[..., None] * cosine
    )
    return condensed(power.ravel(), np.repeat(np.outer(a.weight, b.weight), count), FINE)


def condensed(power: Floats, weight: Floats, nodes: int) -> Distribution:
    """At most `nodes` values, each the mean of an equal range of amplitudes, so that E u is kept."""
    node = node_of(power, nodes)
    total = np.bincount(node, weight)
    used = total > 0
    return Distribution(np.bincount(node, weight * power)[used] / total[used], total[used] / total.sum())


def node_of(power: Floats, nodes: int) -> Ints:
    """Which of `nodes` equal ranges of amplitude each power lies in."""
    amplitude = np.minimum(np.sqrt(power), MAX_AMPLITUDE)
    amplitude -= amplitude.min()
    return np.asarray(amplitude * ((nodes - 0.5) / max(amplitude.max(), 1e-300)), np.int64)
