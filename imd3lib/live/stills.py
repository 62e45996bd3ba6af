"""The live figures as they stand on paper, and in a notebook that is not running."""

import numpy as np
from matplotlib.figure import Figure

from imd3lib import plots, waveform
from imd3lib.paper import equal_aci_power
from imd3lib.report.style import NARROW_IN, canvas
from imd3lib.support.checks import Complexes
from imd3lib.support.decibels import db, linear
from imd3lib.support.pulses import raised_cosine

OHMS = 50
TONES = [20, 22]
SWING_V = 0.55
FLOOR_DBM = -100
BINS = 100  # to a symbol rate
FAINT = "0.65"


def bend(power_dbm: float) -> Figure:
    """The curve, the waveform that comes out of it, and that waveform's spectrum."""
    t = np.arange(512) / 512
    x = np.sqrt(2 * OHMS * linear(power_dbm) / 1000) * np.cos(2 * np.pi * np.outer(TONES, t)).sum(axis=0)
    swing = np.linspace(-SWING_V, SWING_V)
    y, curve = (volts - 4 / 3 * volts**3 for volts in (x, swing))
    level_dbm = db(1000 * np.abs(waveform.lines(y)) ** 2 / 2 / OHMS)
    new = np.setdiff1d(np.flatnonzero(level_dbm > FLOOR_DBM), TONES)

    drawing, (left, middle, right) = canvas(1, 3, 2.0, width_ratios=[2, 3, 3])
    left.plot(swing, swing, FAINT, label="A straight line")
    left.plot(swing, curve, "C0", linewidth=0.8, label="The amplifier")
    left.plot(x, y, "C0", linewidth=2.5)
    left.set(xlabel="Input $x$ (V)", ylabel="Output $y$ (V)", ylim=(-SWING_V, SWING_V))
    middle.plot(t, x, FAINT, t, y, "C0", linewidth=0.9)
    middle.set(xlabel="Time", xlim=(0, 0.5), ylim=(-SWING_V, SWING_V), yticklabels=[])
    right.vlines(TONES, FLOOR_DBM, level_dbm[TONES], "C0")
    right.vlines(new, FLOOR_DBM, level_dbm[new], "C1", label="New frequencies")
    right.set(xlabel="Frequency", ylabel="Output (dBm)", xlim=(0, 70), ylim=(FLOOR_DBM, 10))
    plots.legend(drawing)
    return drawing


def chain(phasors: Complexes, shuffle: int) -> Figure:
    """One row of `phasors` head to tail, and the mean power of the sums of the rows from 1 on."""
    ends = phasors[1:].sum(axis=1)
    expected = np.sum(np.abs(phasors[0]) ** 2) / 2
    shuffles = np.arange(1, len(ends) + 1)
    links = np.cumsum([0, *phasors[shuffle]])
    ring = np.sqrt(2 * expected) * np.exp(2j * np.pi * np.linspace(0, 1))

    drawing, (left, right) = canvas(1, 2, 2.3, width_in=NARROW_IN, width_ratios=[2, 3])
    left.plot(ends.real[:300], ends.imag[:300], ".", color=FAINT, markersize=1.5, label="Other sums")
    left.plot(ring.real, ring.imag, "k--", linewidth=0.9, label="Eq. (2.1)")
    left.plot(links.real, links.imag, "C1.-", label="Products")
    left.plot(links.real[[0, -1]], links.imag[[0, -1]], "C0o-", markevery=[1], label="Their sum")
    left.set(xlabel="In phase (V)", ylabel="In quadrature (V)", aspect=1)
    right.semilogx(shuffles, np.cumsum(np.abs(ends) ** 2 / 2) / shuffles)
    right.axhline(expected, color="k", linestyle="--", linewidth=0.9)
    right.set(xlabel="Shuffles", ylabel="Mean power (V²)", ylim=(0, None))
    plots.legend(drawing)
    return drawing


def profile(N: int, largest: int) -> Figure:
    """The power across the band, for `N` carriers, and for the fewest and the most that the slider has."""
    drawing, ax = canvas(height_in=1.9, width_in=NARROW_IN)
    for size in sorted({3, N, largest}):
        style = "o-" if size < plots.CROWDED else "-"
        ax.plot((np.arange(size) + 0.5) / size, equal_aci_power(size) / size**2, style, label=f"$N$ = {size}")
    plots.parabola(ax, 0, 1)
    ax.set(xlabel="Place in the band, $u$", ylabel=plots.NORMALISED, ylim=(0, plots.NORMALISED_TOP))
    plots.legend(drawing)
    return drawing


def filtered(rolloff: float) -> Figure:
    """One triple product, and then one on every channel, with the part that the filter passes."""
    offset = np.arange(-3 * BINS, 3 * BINS + 1) / BINS
    carrier = raised_cosine(offset, rolloff)
    product = np.convolve(np.convolve(carrier, carrier, "same"), carrier, "same") / BINS**2
    every = [np.interp(offset - n * (1 + rolloff), offset, product) for n in range(-5, 6)]

    drawing, axes = canvas(1, 2, 2.1, width_in=NARROW_IN, sharey=True)
    for ax, title, products in zip(
        axes, ["One product", "One on every channel"], [[product], every], strict=True
    ):
        total = np.sum(products, axis=0)
        ax.plot(offset, np.transpose(products), FAINT, linewidth=0.7)
        ax.plot(offset, carrier, "C0--", label="A carrier, and its filter")
        ax.plot(offset, total, "C1", label="Products")
        ax.fill_between(offset, total * carrier, color="C1", alpha=0.3, linewidth=0, label="What it passes")
        ax.set(title=title, xlabel="Offset (symbol rates)", xlim=(-2.5, 2.5), ylim=(0, 1.1))
    axes[0].set_ylabel("Relative density")
    plots.legend(drawing)
    return drawing
