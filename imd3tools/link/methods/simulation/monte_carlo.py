"""Monte Carlo simulation: the width of the records, and the rule for stopping."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from imd3lib.support.checks import Flags, Floats
from imd3lib.support.decibels import linear
from imd3tools.link.methods.aliases import TRUSTED, aliased
from imd3tools.link.methods.base import HIGHEST_ORDER, LEAST_POWER, Answer, Method, Need, odd_orders
from imd3tools.link.methods.filters import ON, Filters
from imd3tools.link.methods.saturation import bessel
from imd3tools.link.methods.simulation import records
from imd3tools.link.methods.simulation.batches import Batches
from imd3tools.link.methods.simulation.records import Bins
from imd3tools.link.methods.simulation.trials import Driven, Trials
from imd3tools.link.methods.spectral.continuum import smooth_widths
from imd3tools.link.methods.spectral.prediction import thinned
from imd3tools.support.notices import Notice
from imd3tools.support.progress import DELAY_S, progress_bar

METHOD = "waveform simulation"
CUBIC_SPANS = 3.1  # a record's width, in spans of the carriers: nothing of the third order can alias
SATURATING_SPANS = 8  # at first; it is doubled for the figures that aliases spoil
REAL = 0  # in place of a number of spans: the real waveform, with its sums and harmonics
ALIAS_PART = 1 / 3  # of the error that is allowed
THREE_SIGMA = 1.5  # a figure's error, in 95% intervals
GROWTH = 1.3  # the run grows by this much between two checks of its intervals
MAX_SAMPLES = 2**28  # in one run, which bounds the time
QUICK_SAMPLES = 2**22  # after these, a run that is not `strict` stops as soon as it meets the need
DEFAULT_SAMPLES = 2**26  # and at the latest after these, or after the number of records below if that is more
FORESEEN_FROM = 1 / 16  # of its limit on samples; a run then knows what error it would end with
WORTHWHILE = 1.5  # if that misses the need, it goes on only to beat another method's error by this factor
DEFAULT_RECORDS, DEFAULT_RECORDS_OF_TONES = 128, 8000


class Run(NamedTuple):
    """The figures in each filter of a run, and the spectrum when the transmitters stopped."""

    figures: Floats  # rows: the power, its error, and its 95% interval in dB
    is_aliased: Flags
    spectrum: Floats
    warnings: list[str]


@dataclass(frozen=True)
class Simulation(Method):
    """Averages independent periodic records until each 95% interval is within `accuracy_db`.

    Unless `strict`, it stops sooner where that would take long. If another method gives the spectral
    `lines`, the records give only the smooth rest.
    """

    accuracy_db: float
    seed: int
    strict: bool
    progress: bool
    lines: Method | None = None

    def answer(self, level: float, need: Need) -> Answer:
        plan, filters = self.plan, self.filters
        driven = Driven.of(plan, self.amplifier, level, may_tilt=not self.lines)
        known = np.zeros((2, *need.floor.shape))  # the power of the lines, and its error
        if self.lines:
            lines = self.lines.answer(level, need)
            known[:] = lines.distortion, lines.error
        power, error, interval_db = np.zeros((3, *need.floor.shape))
        spans = self._spans.copy()
        error[filters.place] = np.where(np.isnan(spans), 0, np.inf)
        spectrum, warnings = None, []
        is_pending = ~np.isnan(spans)
        while (is_pending := is_pending & need.is_open(power, error)[filters.place]).any():
            width = spans[is_pending].min()
            chosen = is_pending & (spans == width)
            is_pending[chosen] = False
            if bins := self._usable_bins(width, short=driven.tilt > 0):
                place = filters[chosen].place
                run = self._run(driven, bins, chosen, known[0][place], need.at(filters[chosen]))
                power[place], error[place], interval_db[place] = run.figures
                is_pending[chosen] = run.is_aliased
                spans[chosen] *= 2
                warnings += run.warnings
                if width == self.own_spans and plan.width_hz.any():
                    spectrum = self._plotted(run.spectrum, bins)
        return Answer(
            (METHOD,),
            odd_orders(HIGHEST_ORDER if self.amplifier.saturates else 3),
            bessel.outputs(plan, self.amplifier, level),
            power,
            error + known[1],
            spectrum,
            interval_db=interval_db[ON],
            warnings=list(dict.fromkeys(warnings)),
        )

    @cached_property
    def _batches(self) -> Batches:
        return Batches(self.plan, self.seed)

    @cached_property
    def own_spans(self) -> float:
        """The width of the records in which the transmitters are first measured."""
        if self.amplifier.saturates:
            return SATURATING_SPANS
        low, high = self.transmitters.edges_hz
        return REAL if high > 2 * low else CUBIC_SPANS

    @cached_property
    def _spans(self) -> Floats:
        """For each filter, the width of the narrowest records that reach it; NaN if no product does."""
        low, high = self.transmitters.edges_hz
        centre_hz, reach_hz = self.filters.centre_hz, self.filters.width_hz / 2
        spans = np.full(len(centre_hz), self.own_spans, float)
        if self.amplifier.saturates:
            distance_hz = np.abs(centre_hz - (low + high) / 2)
            furthest = np.minimum((distance_hz + reach_hz) / self.transmitters.span_hz, HIGHEST_ORDER / 2)
            while (is_narrow := TRUSTED * spans < furthest).any():
                spans[is_narrow] *= 2
            spans[distance_hz - reach_hz > HIGHEST_ORDER * (high - low) / 2] = np.nan
        else:
            spans[np.abs(centre_hz - 1.5 * (low + high)) <= 1.5 * (high - low) + reach_hz] = REAL  # sums
        return np.where(self.plan.sending[self.filters.carrier], self.own_spans, spans)

    def bins(self, spans: float, short: bool = False) -> Bins:
        """A ValueError says why the plan cannot be simulated."""
        high = self.transmitters.edges_hz[1]
        width_hz = records.REAL_TOPS * high if spans == REAL else spans * self.transmitters.span_hz
        # Without their lines, the records of a saturating amplifier are read more widely than any fine bins.
        window_hz = 0 if self.lines and self.amplifier.saturates else self.window_hz
        return records.bins_for(self.plan, window_hz, width_hz, spans == REAL, short)

    def _usable_bins(self, spans: float, short: bool = False) -> Bins | None:
        """Unless it was asked for, no simulation moves tones by more than their window."""
        try:
            bins = self.bins(spans, short)
        except ValueError:
            return None
        is_usable = self.strict or self.transmitters.has_modulated or bins.exact
        return bins if is_usable or self.window_hz >= bins.step_hz else None

    @property
    def needs_lines(self) -> bool:
        """Whether tones among modulated carriers give lines that the bins cannot or need not separate."""
        bins = self._usable_bins(self.own_spans)
        return bins is not None and not bins.real and not (self.strict and self._resolves_window(bins))

    def _resolves_window(self, bins: Bins) -> bool:
        return self.window_hz >= records.BINS_IN_WINDOW / 2 * bins.step_hz

    @cached_property
    def _smooth_hz(self) -> Floats | None:
        """None if the measured spectrum holds lines. Modulated carriers alone give none."""
        if self.transmitters.has_tones and not self.lines:
            return None
        return smooth_widths(self.transmitters, self.filters, widest=self.amplifier.saturates)

    def _resolution_warnings(self, bins: Bins) -> list[str]:
        if self._smooth_hz is not None:
            return []
        if self.transmitters.has_modulated and not self._resolves_window(bins):
            words = "the simulation's bins are {step_hz:.3g} Hz wide, and each tone receives all of its own"
            return [Notice("wide_bins", words, step_hz=bins.step_hz)]
        if not bins.exact:
            words = (
                "the simulation moved tones onto bins {step_hz:.3g} Hz apart, which blurs the window's edges"
            )
            return [Notice("moved_tones", words, step_hz=bins.step_hz)]
        return []

    def _run(self, driven: Driven, bins: Bins, chosen: Flags, known: Floats, need: Need) -> Run:
        """The transmitters stop together. Each other figure then continues until its own need is met.

        `known` is the power of the lines in each filter, which the records leave out.
        """
        filters = self.filters[chosen]
        smooth_hz = None if self._smooth_hz is None else self._smooth_hz[chosen]
        weights = records.filter_weights(self.plan, filters, bins, smooth_hz)
        rounding = LEAST_POWER * (weights.sum(axis=1) > 0) * self.amplifier.saturates
        if not self.plan.sending[filters.carrier].any():  # a receiver's figure may be below a table's noise
            driven = driven._replace(table=None)
        trials = Trials(self._batches, driven, bins, weights, paired=bool(self.lines))
        most_samples = need.effort * self._most_samples(bins)
        is_own = filters.row == ON
        is_sending = is_own & self.plan.sending[filters.carrier]
        is_open = np.ones(len(filters), bool)  # whose figure may still change
        is_aliased = ~is_open
        figures = np.zeros((3, len(filters)))
        spectrum = trials.spectrum

        trials.run_to(trials.least_batches)
        with progress_bar("simulating", self.progress, delay_s=0 if self.strict else DELAY_S) as show:
            while True:
                power, interval_db = trials.estimate(known)
                is_accurate = (interval_db <= self.accuracy_db) & (power > LEAST_POWER)
                aliases = np.minimum(self._aliases(trials, filters), power)
                scatter = np.where(is_accurate, 0, THREE_SIGMA * power * (linear(interval_db) - 1))
                error = aliases + rounding + scatter
                figures[:, is_open] = np.array([power, error, interval_db])[:, is_open]
                if (is_open & is_sending).any():
                    spectrum = trials.spectrum

                is_spoilt = (aliases > ALIAS_PART * need.aim * power) & need.is_open(power, error)
                is_aliased[is_open] = is_spoilt[is_open]
                is_held = is_own & (scatter > 0) & (self.strict or trials.samples < QUICK_SAMPLES)
                wanted = need._replace(aim=np.where(is_held, 0, need.aim))
                is_too_wide = is_open & ~is_spoilt & wanted.is_open(power, error)
                if not self.strict and (spent := trials.samples / most_samples) >= FORESEEN_FROM:
                    at_limit = error - scatter * (1 - math.sqrt(spent))
                    is_futile = need.is_open(power, at_limit) & (WORTHWHILE * at_limit > need.to_beat)
                    is_too_wide &= ~is_futile
                if not (is_too_wide & is_sending).any():
                    is_open = is_too_wide
                worst_db = interval_db[is_too_wide].max(initial=self.accuracy_db)
                if trials.samples >= most_samples or not is_open.any():
                    break
                done = max((self.accuracy_db / worst_db) ** 2, trials.samples / most_samples)
                show(done, f"±{worst_db:.2f} dB")
                trials.run_to(math.ceil(trials.batches * min(GROWTH, most_samples / trials.samples)))

        warnings = self._resolution_warnings(bins)
        if self.strict and (is_too_wide & is_own).any():
            words = "the simulation reached its limit of samples at ±{interval_db:.2f} dB"
            warnings.append(Notice("sample_limit", words, interval_db=float(worst_db)))
        return Run(figures, is_aliased, spectrum, warnings)

    def _aliases(self, trials: Trials, filters: Filters) -> Floats:
        """A cubic's records are wide enough to have none."""
        if not self.amplifier.saturates:
            return np.zeros(len(filters))
        bins = trials.bins
        offset = (filters.centre_hz - bins.origin_hz) / bins.step_hz - bins.middle
        return aliased(np.roll(trials.spectrum, -bins.middle), offset, trials.weights.sum(axis=1))

    def _most_samples(self, bins: Bins) -> float:
        if self.strict:
            return MAX_SAMPLES
        count = DEFAULT_RECORDS if self.transmitters.has_modulated else DEFAULT_RECORDS_OF_TONES
        return min(max(DEFAULT_SAMPLES, count * bins.length), MAX_SAMPLES)

    def _plotted(self, spectrum: Floats, bins: Bins) -> tuple[Floats, Floats]:
        """Frequency and density, over the carriers' band and one span on each side."""
        low, high = self.transmitters.edges_hz
        shown = np.arange(round(bins.of(max(2 * low - high, 0))), round(bins.of(2 * high - low)) + 1)
        frequency_hz = bins.origin_hz + bins.step_hz * shown.astype(float)
        return thinned(frequency_hz), thinned(spectrum[shown % bins.length]) / bins.step_hz
