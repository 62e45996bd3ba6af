"""Saturating amplifiers by brute force, and random plans to try them on.

The waveforms share no code with the library, but for its interpolation of a coarse or noisy table.
Frequencies are whole bins of one periodic record.
"""

from functools import partial
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from oracles import saleh
from oracles_modulated import constellation
from scipy.fft import next_fast_len

from imd3tools import Carrier, Curve, Plan, Rapp, Saleh, link_budget
from imd3tools.link.table_doubt import TableDoubt

CENTRE_HZ, BIN_HZ = 12 * 10**9, 1000
HARD_SPANS = 64  # the width of the records for blocks of carriers


class Signal(NamedTuple):
    """A tone if it has no `symbols` in a record, and a receiver if it has no `power`."""

    at: int
    power: float = 0
    symbols: int = 0
    rolloff: float = 0
    modulation: str = "qpsk"


class Truth(NamedTuple):
    """Each carrier's output (for a receiver, the total) over its distortion, with its 95% interval."""

    ratio_db: np.ndarray
    interval_db: np.ndarray
    output: np.ndarray

    @property
    def is_known(self):
        """Where the distortion is not negligible, and the records were enough to tell."""
        return (self.ratio_db < np.clip(self.ratio_db.min() + 30, 100, 150)) & (self.interval_db < 1)


def plan_of(signals, detune_hz=0):
    """A `detune_hz` of 1 takes modulated carriers off every grid, and changes no figure."""
    carriers = []
    for n, (at, power, symbols, rolloff, modulation) in enumerate(signals):
        shape = {"modulation": modulation, "symbol_rate_hz": symbols * BIN_HZ, "rolloff": rolloff}
        level = 10 * np.log10(power) - 30 if power else None
        frequency_hz = CENTRE_HZ + at * BIN_HZ + n * detune_hz
        carriers.append(
            Carrier(f"C{n}", frequency_hz, level, receive_only=not power, **(shape if symbols else {}))
        )
    return Plan(carriers)


def ratios_db(budget):
    """What `Truth.ratio_db` stands for in a budget."""
    return np.where(budget.plan.sending, budget.power_dbm, budget.total_power_dbm) - budget.im_dbm


def pulse_spectrum(signal, length):
    """Of the textbook root-raised-cosine impulse response, for unit power."""
    t = np.fft.fftfreq(length) * signal.symbols + 1e-7
    b = signal.rolloff
    taps = np.sin(np.pi * t * (1 - b)) + 4 * b * t * np.cos(np.pi * t * (1 + b))
    spectrum = np.fft.fft(taps / (np.pi * t * (1 - (4 * b * t) ** 2))).real
    return spectrum / spectrum[0]


def measure(signals, response, backoff_db, length, runs, window_bins=0, seed=0):
    """Average `runs` records of `length` samples, each with new phases, clocks and data."""
    rng = np.random.default_rng(seed)
    scale = 10 ** (-backoff_db / 10) / sum(signal.power for signal in signals)
    bins, shapes = [], []
    for signal in signals:
        reach = int(signal.symbols * (1 + signal.rolloff) / 2) if signal.symbols else window_bins // 2
        bins.append(np.arange(-reach, reach + 1))
        shapes.append(pulse_spectrum(signal, length)[bins[-1]] if signal.symbols else np.ones(2 * reach + 1))

    inputs, outputs = [[] for _ in signals], [[] for _ in signals]
    for rows in map(len, np.array_split(range(runs), 1 + runs * length // 2**18)):
        x = np.zeros((rows, length), complex)
        for signal, offset, shape, kept in zip(signals, bins, shapes, inputs, strict=True):
            own = np.exp(2j * np.pi * rng.random((rows, 1))) * (scale * signal.power) ** 0.5
            if signal.symbols:
                size = rows, signal.symbols
                if signal.modulation == "ofdm":
                    data = rng.normal(size=(*size, 2)) @ [1, 1j] / 2**0.5
                else:
                    data = rng.choice(constellation(signal.modulation), size)
                clock = np.exp(2j * np.pi * rng.random((rows, 1)) * offset / signal.symbols)
                own = own * np.fft.fft(data)[:, offset % signal.symbols] / signal.symbols * shape * clock
            else:
                own = own * (offset == 0)
            x[:, (signal.at + offset) % length] += own
            kept.append(own)
        y = np.fft.fft(response(np.fft.ifft(x) * length)) / length
        for signal, offset, kept in zip(signals, bins, outputs, strict=True):
            kept.append(y[:, (signal.at + offset) % length])

    output, heard = np.zeros(len(signals)), [np.concatenate(kept) for kept in outputs]
    for n in np.flatnonzero([signal.power for signal in signals]):
        own = np.concatenate(inputs[n])
        gain = np.vdot(own, np.concatenate(outputs[n])) / np.vdot(own, own)
        output[n] = abs(gain) ** 2 * scale * signals[n].power
        for signal, offset, rest in zip(signals, bins, heard, strict=True):
            _, here, there = np.intersect1d(signal.at + offset, signals[n].at + bins[n], return_indices=True)
            rest[:, here] -= gain * own[:, there]
    distortion = [np.abs(rest) ** 2 @ shape**2 for rest, shape in zip(heard, shapes, strict=True)]
    mean = np.mean(distortion, axis=1) + 1e-300
    interval = 2 * np.std(distortion, axis=1) / runs**0.5 / mean
    wanted = np.where(output > 0, output, output.sum())
    return Truth(10 * np.log10(wanted / mean), 10 * np.log10(1 + interval), output)


def random_amplifier(rng):
    """A model of the library's, and its response to an envelope, with 1 for the saturating input."""
    kind = rng.choice(["saleh", "rapp", "curve"])
    if kind == "saleh":
        return Saleh(), saleh
    if kind == "rapp":
        p = float(rng.choice([1, 1.5, 2, 3]))
        return Rapp(p), lambda x: x / (1 + np.abs(x) ** (2 * p)) ** (1 / (2 * p))
    twist = rng.uniform(0, 1.2)

    def tube(x):
        u = np.abs(x) ** 2
        return x * (4 / (3 + u**2)) ** 0.5 * (2 / (1 + u)) ** 0.5 * np.exp(1j * twist * u / (1 + u))

    levels = np.arange(-50, 20, 0.25)
    y = tube(10 ** (levels / 20))
    peak = 10 ** (levels[np.abs(y).argmax()] / 20)
    return Curve(levels, 20 * np.log10(np.abs(y)), np.degrees(np.angle(y))), lambda x: tube(peak * x)


def random_powers(rng, count):
    """Equal, scattered over 10 dB, or with one carrier 10 to 20 dB above the others."""
    kind = rng.integers(3)
    levels = rng.uniform(-10, 0, count) if kind == 1 else np.zeros(count)
    if kind == 2:
        levels[rng.integers(count)] += rng.uniform(10, 20)
    return 10 ** (levels / 10)


def random_tones(rng, count, slots):
    """Tones on some of `slots` slots, with two receivers up to a span away; and a record's length."""
    taken = rng.choice(slots, count, replace=False)
    free = np.setdiff1d(np.arange(-slots, 2 * slots), taken)
    signals = [Signal(int(at), power) for at, power in zip(taken, random_powers(rng, count), strict=True)]
    return signals + [Signal(int(at)) for at in rng.choice(free, 2, replace=False)], 16 * max(slots, 8)


def random_modulated(rng, count, names, gaps=(0, 0.2, 1)):
    """Carriers of like rates side by side, and a receiver beside them; and a record's length."""
    signals, edge = [], 0
    gap = rng.choice(gaps)
    for power in random_powers(rng, count):
        symbols, rolloff = int(rng.choice([192, 256, 384])), float(rng.choice([0.2, 0.35, 0.5]))
        half = int(symbols * (1 + rolloff) / 2) + 1
        signals.append(Signal(edge + half, power, symbols, rolloff, str(rng.choice(names))))
        edge += int(2 * half * (1 + gap * rng.random())) + 1
    signals.append(Signal(edge + 160 + int(rng.integers(edge // 2)), 0, 256, 0.2))
    return signals, 2 ** int(np.ceil(np.log2(7 * edge)))


def hard_amplifier(rng):
    """A sharp limiter, a class AB stage or a poor table; its response; and a back-off that suits it."""
    kind = rng.choice(["saleh", "rapp", "class AB", "coarse", "noisy"])
    backoff_db = float(rng.choice([0, 3, 6, 10, 15, 20]))
    if kind == "saleh":
        return Saleh(), saleh, backoff_db
    if kind == "rapp":
        p = float(rng.choice([2, 5, 20, 100]))
        # Brute force cannot measure the rare peaks that a sharp limiter clips at a greater back-off.
        return Rapp(p), partial(limiter, p), backoff_db if p == 2 else float(rng.choice([0, 2, 4, 6]))
    levels = np.arange(-42, 10, {"class AB": 1, "coarse": 3, "noisy": 0.5}[kind])
    if kind == "class AB":
        curve = class_ab(rng.uniform(0.5, 2), rng.uniform(-20, -12), rng.uniform(0, 8))
    else:
        y = (saleh if rng.random() < 0.5 else partial(limiter, 2))(10 ** (levels / 20))
        noise_db = rng.normal(0, 0.03 * (kind == "noisy"), len(y))
        curve = Curve(
            levels, (20 * np.log10(np.abs(y)) + noise_db).round(2), np.degrees(np.angle(y)).round(1)
        )
    return curve, lambda x: x * curve.gain(np.abs(x) ** 2), backoff_db


def limiter(p, x):
    """Rapp's model, written so that it cannot overflow."""
    r = np.abs(x) + 1e-30
    return (
        x / np.maximum(r, 1) / (1 + np.clip(np.minimum(r, 1 / r), 10 ** (-50 / p), 1) ** (2 * p)) ** (0.5 / p)
    )


def class_ab(expansion_db, knee_db, twist_deg):
    """A gain that rises before it falls, so that the third order has a null: the sweet spot."""
    levels = np.arange(-45.0, 5)
    rise = 1 / (1 + 10 ** ((knee_db - levels) / 10))
    output = 20 * np.log10(np.abs(limiter(2.5, 10 ** ((levels + expansion_db * rise) / 20))))
    return Curve(levels, output.round(3), (twist_deg / (1 + 10 ** (-(levels + 6) / 10))).round(3))


def random_blocks(rng, count, modulated):
    """One to three blocks; receivers in one, between them, and up to four spans outside; and a length."""
    blocks = np.array_split(random_powers(rng, count), min(rng.integers(1, 4), count))
    unit = 130 if modulated else 1  # the bins that a receiver takes
    signals, heard, edge = [], [], 0
    for n, powers in enumerate(blocks):
        start = edge
        holes = rng.choice([0, 0.4]) if count < 50 else 0
        for power in powers:
            if rng.random() < holes:
                heard.append(edge + unit // 2)
                edge += unit
            shape = ()
            if modulated:
                shape = (
                    int(rng.choice([96, 128])),
                    float(rng.choice([0.2, 0.35])),
                    str(rng.choice(MODULATIONS)),
                )
            half = int(shape[0] * (1 + shape[1]) / 2) + 1 if shape else 0
            signals.append(Signal(edge + half, power, *shape))
            edge += 2 * half + 1
        heard = heard[: 2 * n + 1]
        if n < len(blocks) - 1:
            gap = 2 * unit + int(
                min((edge - start) * rng.choice([0.5, 2, 8]), 120 * unit / len(blocks) ** 2 * 2)
            )
            heard.append(edge + unit // 2 + int(rng.integers(gap - unit)))
            edge += gap
    heard += [-unit - int(edge * rng.random()), edge + unit + int(edge * rng.uniform(0, 4))]
    receivers = [Signal(at, 0, *((96, 0.2) if modulated else ())) for at in heard]
    return signals + receivers, next_fast_len(HARD_SPANS * max(edge, 16))


class Case(NamedTuple):
    signals: list
    length: int
    window_bins: int
    amplifier: object
    response: object
    backoff_db: float
    detune_hz: int = 0

    def budget(self, **options):
        """Here a table is itself the truth, so its doubt would only excuse a method's errors."""
        setting = {"input_backoff_db": self.backoff_db, "window_hz": BIN_HZ * self.window_bins}
        with patch.object(TableDoubt, "of", return_value=None):
            return link_budget(plan_of(self.signals, self.detune_hz), self.amplifier, **setting, **options)

    def truth(self, samples):
        runs = max(samples // self.length, 32)
        return measure(self.signals, self.response, self.backoff_db, self.length, runs, self.window_bins)


FAMILIES = (
    "tones",
    "scattered tones",
    "modulated",
    "mixed",
    "many modulated",
    "tone blocks",
    "modulated blocks",
)
MODULATIONS = "bpsk", "qpsk", "8psk", "16qam", "32apsk", "256qam", "ofdm"


def random_case(family, seed):
    """A plan of one of the `FAMILIES`, an amplifier, and a back-off from 0 to 20 dB."""
    rng = np.random.default_rng([FAMILIES.index(family), seed])
    window_bins = 0
    if "blocks" in family:
        counts = [2, 3, 4, 6, 9, 12, 16] + [20, 30, 45, 70, 140] * (family == "tone blocks")
        signals, length = random_blocks(rng, int(rng.choice(counts)), family == "modulated blocks")
        return Case(
            signals, length, window_bins, *hard_amplifier(rng), seed % 2 * (family == "modulated blocks")
        )
    if family == "tones":
        count = int(rng.integers(1, 13))
        signals, length = random_tones(rng, count, int(rng.choice([count + 1, 2 * count + 2, 40])))
    elif family == "scattered tones":
        signals, length = random_tones(rng, int(rng.integers(3, 21)), 512)
        window_bins = int(rng.choice([3, 9, 33]))
    elif family == "modulated":
        signals, length = random_modulated(rng, int(rng.integers(1, 13)), MODULATIONS)
    elif family == "mixed":
        count = int(rng.integers(2, 7))
        signals, length = random_modulated(rng, count, MODULATIONS)
        for n in rng.choice(count, rng.integers(1, count), replace=False):
            signals[n] = Signal(signals[n].at, signals[n].power)
        window_bins = int(rng.choice([15, 45]))
    else:
        signals, length = random_modulated(rng, int(rng.integers(18, 33)), MODULATIONS, gaps=[0, 0.1])
        signals = [signal._replace(power=1) if signal.power else signal for signal in signals]
    return Case(
        signals, length, window_bins, *random_amplifier(rng), float(rng.choice([0, 3, 6, 10, 15, 20]))
    )


class Score(NamedTuple):
    """For each carrier and receiver of a budget."""

    error_db: np.ndarray  # how far its figure is from the oracle's; for a bound, how far it is exceeded
    is_wrong: np.ndarray  # that is beyond the aim, or its warning, by more than the oracle's own 3σ
    is_warned: np.ndarray
    is_sure: np.ndarray  # the oracle's interval is within 0.1 dB, and the figure is no bound and unwarned


def score(budget, truth):
    aim_db = 0.3 if budget.plan.width_hz[budget.plan.sending].any() else 0.2
    too_clean_db = np.minimum(ratios_db(budget), 200) - np.minimum(truth.ratio_db, 200)
    too_clean_db[(budget.im_dbm == -np.inf) & (truth.ratio_db > 100)] = 0  # the oracle's own aliases
    error_db = np.where(budget.im_is_bound, np.maximum(too_clean_db, 0), np.abs(too_clean_db))
    allowed_db = np.where(budget.im_is_bound, 0, np.maximum(aim_db, budget.uncertainty_db))
    is_warned = budget.uncertainty_db > 0
    is_sure = (truth.interval_db <= 0.1) & ~budget.im_is_bound & ~is_warned
    return Score(error_db, error_db > allowed_db + 1.5 * truth.interval_db, is_warned, is_sure)
