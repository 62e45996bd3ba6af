"""Select the methods and their order. Each is asked only for the figures that those before it left open."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from imd3lib.support.checks import Ints, flag, number, whole
from imd3tools.link.methods.base import Answer, Method, Need
from imd3tools.link.methods.filters import ON
from imd3tools.link.methods.saturation import series
from imd3tools.link.methods.saturation.graf import GridSeries
from imd3tools.link.methods.signals import Transmitters
from imd3tools.link.methods.simulation.monte_carlo import Simulation
from imd3tools.link.methods.spectral.prediction import CubicPrediction, NoiseLike, largest_share
from imd3tools.link.methods.tones.third_order import slots_of
from imd3tools.model.amplifier import Amplifier
from imd3tools.model.plan import Plan

ACCURACY_DB = 0.1
FEW_TONES = 5  # up to here, listing the products reaches order 55 or more
QUICK_GRID_WORK, FAIR_GRID_WORK = 2400, 12_000  # tones times slots; the first takes about 0.2 s
PREDICTED_FROM = 16  # equal carriers; the prediction's estimate of its own error is not trusted for fewer


@dataclass(frozen=True)
class MethodOptions:
    """The user's options for the method."""

    simulate: bool = False
    accuracy_db: float = ACCURACY_DB
    seed: int = 0
    progress: bool = False

    def __post_init__(self) -> None:
        flag(self.simulate, "simulate")
        flag(self.progress, "progress")
        number(self.accuracy_db, "the accuracy in dB", 0.01, 3)
        whole(self.seed, "the seed", 0)


@dataclass(frozen=True)
class Signal:
    """What the choice of method may depend on: the transmitters, and neither the drive nor a receiver."""

    plan: Plan

    @cached_property
    def transmitters(self) -> Transmitters:
        return Transmitters.of(self.plan)

    @cached_property
    def depth(self) -> int:
        """How far the usual lists of products reach."""
        return series.depth_of(self.plan)

    @property
    def can_list_lines(self) -> bool:
        return self.transmitters.has_tones and self.depth >= series.LEAST_DEPTH

    @property
    def is_many_tones(self) -> bool:
        return not self.transmitters.has_modulated and len(self.transmitters.tone_hz) > FEW_TONES


def _has_short_grid(signal: Signal) -> bool:
    """Summing all products at once is exact, and worth more time if they cannot be listed instead."""
    if not signal.is_many_tones:
        return False
    tone_hz = signal.transmitters.tone_hz
    return len(tone_hz) * slots_of(tone_hz) <= (QUICK_GRID_WORK if signal.can_list_lines else FAIR_GRID_WORK)


def _has_long_grid(signal: Signal) -> bool:
    """The same sum is slow here, but still quicker than a simulation."""
    return signal.is_many_tones and not _has_short_grid(signal)


def _can_be_listed(signal: Signal) -> bool:
    """The lists hold only spectral lines, which are all of the distortion only if all carriers are tones."""
    return not signal.transmitters.has_modulated and signal.can_list_lines


def _can_be_listed_further(signal: Signal) -> bool:
    """Longer lists may spare the sum over a long grid, if they reach a higher order."""
    if not (_has_long_grid(signal) and signal.can_list_lines):
        return False
    return series.depth_of(signal.plan, series.MAX_PARTIALS) > signal.depth


def _is_like_noise(signal: Signal) -> bool:
    """No carrier may dominate. Tones among modulated carriers give lines that the prediction lacks."""
    is_mixed = signal.transmitters.has_tones and signal.transmitters.has_modulated
    return PREDICTED_FROM * largest_share(signal.plan) <= 1 + 1e-9 and not is_mixed


# For a saturating amplifier: when each method applies, the quickest first. A simulation follows them all.
METHODS: list[tuple[Callable[[Signal], bool], Callable[[Plan, Amplifier, int], Method]]] = [
    (_has_short_grid, GridSeries),
    (_can_be_listed, series.ProductSeries),
    (_is_like_noise, NoiseLike),
    (_can_be_listed_further, partial(series.ProductSeries, partials=series.MAX_PARTIALS)),
    (_has_long_grid, GridSeries),
]


def choose(plan: Plan, amplifier: Amplifier, window_hz: int, options: MethodOptions) -> Method:
    """A simulation if it is asked for; else a cubic's exact prediction; else the `METHODS` that apply."""
    problem = plan, amplifier, window_hz
    prediction = NoiseLike(*problem) if amplifier.saturates else CubicPrediction(*problem)
    if not amplifier.saturates and not options.simulate:
        return prediction

    signal = Signal(plan)
    simulation = _simulation(signal, amplifier, window_hz, options)
    if options.simulate:
        simulation.bins(simulation.own_spans)  # says why, if the plan cannot be simulated
        return Cascade(*problem, [simulation], prediction)
    methods = [
        prediction if method is NoiseLike else method(*problem)  # so that its spectra are found only once
        for applies, method in METHODS
        if applies(signal)
    ]
    return Cascade(*problem, [*methods, simulation], prediction)


def _simulation(signal: Signal, amplifier: Amplifier, window_hz: int, options: MethodOptions) -> Simulation:
    """It takes the lines of tones among modulated carriers from the exact series, where it needs them."""
    problem = signal.plan, amplifier, window_hz
    strict = options.simulate or options.accuracy_db < ACCURACY_DB
    simulation = Simulation(*problem, options.accuracy_db, options.seed, strict, options.progress)
    if signal.transmitters.has_modulated and signal.can_list_lines and simulation.needs_lines:
        return replace(simulation, lines=series.ProductSeries(*problem))
    return simulation


@dataclass(frozen=True)
class Cascade(Method):
    """Each figure from the first method that meets the need, or else from the one with the least error.

    The `last_resort` is asked only where no other method has an answer.
    """

    methods: list[Method]
    last_resort: NoiseLike | CubicPrediction

    def answer(self, level: float, need: Need) -> Answer:
        power = np.zeros(need.floor.shape)
        error = np.full(power.shape, np.inf)
        source = np.full(power.shape, -1)  # each figure's place in `answers`
        answers: list[Answer] = []
        for n, method in enumerate([*self.methods, self.last_resort]):
            is_open = need.is_open(power, error)
            if n == len(self.methods):
                is_open &= np.isinf(error)
            if answers and not is_open.any():
                break
            floor = np.where(is_open, need.floor, np.inf)
            answer = method.answer(level, need._replace(floor=floor, to_beat=error))
            is_met = ~need._replace(ceiling=np.full(1, np.inf)).is_open(answer.distortion, answer.error)
            is_better = is_open & (is_met | (answer.error < error))
            power[is_better], error[is_better] = answer.distortion[is_better], answer.error[is_better]
            source[is_better] = n
            answers.append(answer)
        return replace(_combined(answers, source, source[power > 0]), distortion=power, error=error)


def _combined(answers: list[Answer], source: Ints, landing: Ints) -> Answer:
    """The names, orders, intervals and warnings of the answers that gave a figure.

    `source` is each figure's place in `answers`, and `landing` that of each figure that is not zero.
    """
    used = [answer for n, answer in enumerate(answers) if n in source[ON] or n in landing]
    used = used or answers  # no figure was asked for
    interval_db = None
    for n, answer in enumerate(answers):
        if answer.interval_db is not None and n in source[ON]:
            interval_db = np.where(source[ON] == n, answer.interval_db, math.nan)
    return replace(
        used[0],
        methods=tuple(dict.fromkeys(name for answer in used for name in answer.methods)),
        orders=min(answer.orders for answer in used),
        interval_db=interval_db,
        warnings=[warning for answer in used for warning in answer.warnings],
    )
