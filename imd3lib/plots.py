"""The drawings of the paper's sections. They compute nothing."""

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from imd3lib.grid import Grid
from imd3lib.paper import Term
from imd3lib.report.style import NARROW_IN, WIDTH_IN, canvas
from imd3lib.support.checks import Complexes, Floats, Ints
from imd3lib.support.decibels import db, linear
from imd3lib.waveform import Record

POWER = r"$P_{I3}(n)$ for $\rho_3 = 1$ (V²)"
NORMALISED = "$P_{I3}(n)\\,/\\,N^2$ (V²)"
NORMALISED_TOP = 0.45  # a little above the limit of 27/64, so that every N shares one scale
MEASURES = {"i3": "I₃ in the channel", "slot": "All distortion in it", "matched": "After the matched filter"}
CROWDED = 50  # from this many channels on, markers are drawn small
MAX_DOTTED = 40  # a larger lattice is drawn without its unused points
NO_POWER = 1e-30  # stands in for 0 on a scale of decibels


def _whole_ticks(most: int) -> MaxNLocator:
    return MaxNLocator(most, steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)


def channel_axis(ax: Axes, N: int, label: str = "Channel number $n$", most_ticks: int = 12) -> None:
    ax.set(xlabel=label, xlim=(0.4 - N / 100, N + 0.6 + N / 100))
    ax.xaxis.set_major_locator(_whole_ticks(most_ticks))


def legend(drawing: Figure, columns: int = 4) -> None:
    """One legend above the axes, clear of the data."""
    entries = {
        label: handle
        for ax in drawing.axes
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    drawing.legend(entries.values(), entries.keys(), loc="outside upper center", ncols=columns)


def per_channel(
    power: Floats, ylabel: str = POWER, height_in: float = 2.1, *, top: float = 0, width_in: float = WIDTH_IN
) -> Figure:
    """One value for each channel, on an axis from 0 to `top` or to a little above the highest."""
    drawing, ax = canvas(height_in=height_in, width_in=width_in)
    size = 4 if len(power) < CROWDED else 2
    ax.plot(np.arange(1, len(power) + 1), power, "o-", markersize=size, clip_on=False, label="Eq. (30)")
    ax.set(ylabel=ylabel, ylim=(0, top or 1.12 * power.max() or 1))
    channel_axis(ax, len(power))
    return drawing


def parabola(ax: Axes, left: float, right: float) -> None:
    """Eq. (3.1), across a band from `left` to `right`."""
    u = np.linspace(0, 1)
    limit = 9 / 32 * (1 + 2 * u * (1 - u))
    ax.plot(left + u * (right - left), limit, "k--", linewidth=0.9, label="The limit, eq. (3.1)")


def compared(
    power: Floats,
    measured: Floats,
    interval_db: Floats,
    labels: tuple[str, str],
    *,
    from_zero: bool = True,
    width_in: float = WIDTH_IN,
) -> Figure:
    """A formula as a line, and a simulation as points with error bars."""
    drawing, ax = canvas(height_in=2.1, width_in=width_in)
    n = np.arange(1, len(power) + 1)
    half = measured * (linear(interval_db) - 1)
    if len(n) < CROWDED:
        ax.plot(n, power, "o-", markersize=7, markerfacecolor="white", label=labels[0])
        ax.errorbar(n, measured, half, fmt="s", markersize=3, label=labels[1])
    else:
        ax.plot(n, power, label=labels[0], zorder=4)
        ax.errorbar(n, measured, half, fmt="s", markersize=1, label=labels[1])
    if from_zero:
        top = max(power.max(), (measured + half).max()) or 1
        ax.set_ylim(-0.04 * top, 1.1 * top)
    ax.set_ylabel(POWER)
    channel_axis(ax, len(power))
    legend(drawing)
    return drawing


def against_size(
    sizes: Ints, values: Floats, limit: float, limit_name: str, ylabel: str, bound: float = 0
) -> Figure:
    """A figure of merit against the number of channels, with the limit that it tends to."""
    drawing, ax = canvas(height_in=2.1, width_in=NARROW_IN)
    ax.plot(sizes, values, "o-", markersize=2.5, label="Eq. (30)")
    ax.axhline(limit, color="C1", linestyle="--", label=f"Limit, {limit_name}")
    ax.set_ylabel(ylabel)
    channel_axis(ax, sizes[-1], "Number of channels $N$")
    if bound:
        ax.axhline(bound, color="C2", linestyle=":", label=f"The paper's bound, {bound:g}")
    legend(drawing)
    return drawing


def phasor_chains(chains: Mapping[int, Sequence[complex]], lines: Complexes) -> Figure:
    """For each channel, its gain term and its two kinds of product head to tail, and its measured line."""
    drawing, axes = canvas(1, len(chains), 2.4, squeeze=False)
    for ax, (n, parts), line in zip(axes[0], chains.items(), lines, strict=True):
        ends = np.cumsum([0, *parts])
        points = np.append(ends, line)
        reach = 0.6 * max(np.ptp(points.real), np.ptp(points.imag)) or 1
        for k, label in enumerate(["Gain term", "Two-tone products", "Triple products"]):
            tail, head = ((end.real, end.imag) for end in ends[k : k + 2])
            ax.plot(*zip(tail, head, strict=True), color=f"C{k}", label=label)
            if abs(parts[k]) > reach / 12:
                arrow = {"arrowstyle": "-|>", "color": f"C{k}", "shrinkA": 0, "shrinkB": 0}
                ax.annotate("", head, tail, arrowprops=arrow)
        ax.plot(line.real, line.imag, "ko", markersize=9, fillstyle="none", label="Cubed waveform")
        ax.plot(0, 0, "k+")
        x, y = ((values.min() + values.max()) / 2 for values in (points.real, points.imag))
        ax.set(xlim=(x - reach, x + reach), ylim=(y - reach, y + reach), aspect=1)
        ax.set(title=f"Channel {n}", xlabel="In phase (V)")
    axes[0, 0].set_ylabel("In quadrature (V)")
    legend(drawing)
    return drawing


def product_map(
    ax: Axes, channels: list[int], products: Mapping[Term, float], title: str, top: float
) -> None:
    """Named carriers, and each product as a block; products on one frequency are stacked."""
    name = dict(zip(channels, ["f₁", "f₂", "f₃"], strict=False))
    stack: dict[int, float] = {}
    for (a, b, c), power in sorted(products.items(), key=lambda item: -item[1]):
        base = stack.get(a + b - c, 0)
        if a == b:
            words, colour, label = f"2{name[a]}−{name[c]}", "C1", "Two-tone product"
        else:
            words, colour, label = f"{name[a]}+{name[b]}−{name[c]}", "C2", "Triple product"
        ax.bar(a + b - c, power, 0.3, base, color=colour, label=label, zorder=3)
        side = -1 if base else 1  # a product on top of another is named on the other side
        ax.text(a + b - c + side / 4, top / 40, words, rotation=90, size=8, ha="right" if base else "left")
        stack[a + b - c] = base + power
    ax.vlines(channels, 0, 0.9 * top, label="Carrier (not to scale)")
    for channel, letter in name.items():
        ax.text(channel, 0.92 * top, letter, ha="center", color="C0", weight="bold")
    ax.set(title=title, ylim=(0, 1.08 * top), ylabel="Power (V²)")
    ax.grid(False)


def lattice(ax: Axes, N: int, n: int, terms: list[Term]) -> None:
    """The (k, i) pairs that eq. (26) keeps, and the lines that bound or thin them."""
    size = min(45, 4000 / N**2)  # the area of a marker, in points²
    every = np.arange(1, N + 1)
    if N <= MAX_DOTTED:
        ax.scatter(*np.meshgrid(every, every), size / 6, "0.7", linewidths=0)
    k, i, _ = np.array(terms).reshape(-1, 3).T
    ax.scatter(k, i, max(size, 0.5), "C0", linewidths=0, zorder=3, label="Counted", rasterized=N > MAX_DOTTED)
    ends = np.array([0, N + 1])
    ax.plot(ends, ends, "C1--", label="$i = k$")
    ax.plot([n, n, np.nan, *ends], [*ends, np.nan, n, n], "C2:", label="$k = n$ or $i = n$")
    bounds = [*(n + 0.5 - ends), np.nan, *(N + n + 0.5 - ends)]
    ax.plot([*ends, np.nan, *ends], bounds, "C3-", label=r"$1 \leq k + i - n \leq N$")
    channel_axis(ax, N, "$k$")
    ax.set(ylabel="$i$", ylim=ax.get_xlim(), aspect=1, title=f"n = {n}: {len(terms):,} points")
    for axis in ax.xaxis, ax.yaxis:
        axis.set_major_locator(_whole_ticks(10 if N < CROWDED else 6))
    ax.grid(False)


def lattices(N: int, terms: Mapping[int, list[Term]]) -> Figure:
    """The `lattice` of each of these channels."""
    drawing, axes = canvas(1, len(terms), 2.7, width_in=NARROW_IN, squeeze=False)
    for ax, (n, counted) in zip(axes[0], terms.items(), strict=True):
        lattice(ax, N, n, counted)
    legend(drawing)
    return drawing


def distances(plans: Mapping[str, Sequence[float]]) -> Figure:
    """For each titled plan, a bar for the distance between each two of its carriers, shortest first."""
    drawing, axes = canvas(1, len(plans), 2.1, width_in=NARROW_IN, squeeze=False)
    for ax, (title, plan) in zip(axes[0], plans.items(), strict=True):
        bars = sorted((round(high - low, 9), low) for low, high in combinations(sorted(plan), 2))
        times = Counter(length for length, _ in bars)
        ax.vlines(plan, -1, len(bars), linewidth=0.8, label="Carrier")
        for row, (length, low) in enumerate(bars):
            colour, label = ("C1", "One that repeats") if times[length] > 1 else ("0.65", "A distance")
            ax.plot([low, low + length], [row, row], colour, linewidth=3, solid_capstyle="butt", label=label)
            ax.text(low, row, f"{length:g} ", ha="right", va="center", size=7.5)
        ax.set(title=title, xlabel="Frequency", yticks=[], ylim=(len(bars), -1), xmargin=0.15)
        ax.grid(False)
    legend(drawing)
    return drawing


def on_grid(
    amplitudes: Floats, power: Floats, grid: Grid | None = None, unit: str = "", *, width_in: float = WIDTH_IN
) -> Figure:
    """Carriers above, and the intermodulation on every channel below; with a `grid`, against frequency."""
    drawing, (upper, lower) = canvas(2, 1, 2.05, width_in=width_in, sharex=True, height_ratios=[1, 2])
    n = np.arange(1, len(power) + 1)
    at = n if grid is None else grid.start + grid.step * (n - 1)
    real = amplitudes > 0
    upper.vlines(at[real], 0, amplitudes[real], linewidth=2, label="Carrier")
    upper.set(ylabel="$A_n$ (V)", ylim=(0, None))
    thickness = np.clip(20 * width_in / len(n), 1.2, 10)
    for where, colour, label in (~real, "0.7", "On a pseudo channel"), (real, "C1", "On a carrier"):
        hit = where & (power > 0)
        lower.vlines(at[hit], 0, power[hit], colour, linewidth=thickness, label=label)
    lower.plot(at[real], power[real], "C1o", clip_on=False, zorder=3)
    lower.set(ylabel="$P_{I3}(n)$ (V²)", ylim=(0, None))
    if grid is None:
        channel_axis(lower, len(n))
    else:
        lower.set_xlabel(f"Frequency ({unit or 'any unit'})")
        lower.xaxis.set_major_locator(MaxNLocator(10, steps=[1, 2, 5, 10], integer=grid.step >= 1))
    legend(drawing)
    return drawing


def six_panels(
    record: Record, spectra: Floats, *, tones: bool, samples: int, smooth: int = 1, from_dc: bool = False
) -> Figure:
    """Waveform and spectrum of x, of x³ and of the intermodulation.

    `spectra` is power per bin, and is averaged over `smooth` bins. Frequencies are channel numbers, or
    with `from_dc` true frequencies, on which a harmonic stands at a multiple of its carrier.
    """
    drawing, rows = canvas(3, 2, 3.7, width_in=NARROW_IN, sharex="col")
    time = np.arange(samples) / len(record.x) * record.bins_per_channel
    bins = len(record.channel) // smooth * smooth
    frequency = record.channel[:bins].reshape(-1, smooth).mean(axis=1)
    if from_dc:
        frequency -= record.channel[0]
    levels = db(spectra[:, :bins].reshape(3, -1, smooth).mean(axis=2) * record.bins_per_channel + NO_POWER)
    top = 10 * np.ceil(levels.max() / 10 + 0.2)
    floor = min(top - 60, 10 * np.floor(levels[0].max() / 10) - 30)  # show 60 dB, and 30 dB of the input
    unit = "dB re 1 V²" if tones else r"dB re 1 V²/$\Delta f$"
    names = "$x(t)$", "$x^3(t)$", "$I_3(t)$"
    for row, ((left, right), signal, level) in enumerate(zip(rows, record.signals, levels, strict=True)):
        left.plot(time, signal[:samples], color=f"C{row}", linewidth=0.6)
        left.set(title=f"Waveform of {names[row]}", ylabel="Amplitude (V)", xlim=(0, time[-1]))
        if tones:
            right.vlines(frequency[level > floor], floor, level[level > floor], f"C{row}")
        else:
            right.plot(frequency, level, color=f"C{row}", linewidth=0.8)
        right.set(title=f"Spectrum of {names[row]}", ylabel=unit, ylim=(floor, top))
    rows[-1][0].set_xlabel(r"Time ($1/\Delta f$)")
    rows[-1][1].set_xlabel(r"Frequency ($\Delta f$)" if from_dc else "Frequency (channel number)")
    rows[-1][1].xaxis.set_major_locator(_whole_ticks(6))
    return drawing


def offsets(ax: Axes, curves: Mapping[str, tuple[ArrayLike, ArrayLike]], **settings: Any) -> None:
    """Differences from eq. (30) per channel, in dB, each with its confidence interval."""
    ax.axhline(0, color="0.3", linewidth=0.8)
    rings: dict[str, Any] = {"markersize": 8, "fillstyle": "none"}  # the second curve often lies on the first
    for (label, (offset_db, interval_db)), marker in zip(curves.items(), "os^", strict=False):
        style = rings if marker == "o" else {}
        N = np.size(offset_db)
        ax.errorbar(
            np.arange(1, N + 1), offset_db, interval_db, fmt=marker + "-", lw=0.8, label=label, **style
        )
        channel_axis(ax, N)
    ax.set(**settings)
