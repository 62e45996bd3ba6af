"""The drawings of budgets and sweeps."""

import textwrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from imd3lib.plots import legend
from imd3lib.report.style import NARROW_IN, WIDTH_IN, canvas
from imd3lib.support.checks import Floats
from imd3lib.support.decibels import db, linear
from imd3lib.support.pulses import raised_cosine
from imd3tools.link.backoff import Sweep
from imd3tools.link.budget import Budget
from imd3tools.link.sentences import nothing_lands
from imd3tools.model.amplifier import Amplifier

FEW, MANY, VERY_MANY = 60, 200, 2000  # carriers; marks shrink, and at last are drawn as an image
MAX_VECTOR_LINES = 500
MAX_NAMED, LONGEST_NAME, NAMES_PER_INCH = 48, 14, 8.3
LETTERS_PER_INCH = 11
LIVE_DEPTH_DB = 45  # a fixed scale lets the eye follow the distortion from frame to frame
SHOWN_DB = 80  # of a sweep's ratios, unless all are higher
CURVES = {  # a sweep's columns: label, colour, line
    "c_over_im_db": ("C/IM", "C0", "-"),
    "npr_db": ("NPR", "C1", "--"),
    "c_over_n_db": ("C/N", "C2", ":"),
    "c_over_n_plus_im_db": ("C/(N+IM)", "C3", "-"),
}


def budget(result: Budget, width_in: float = WIDTH_IN) -> Figure:
    """Carriers and intermodulation against frequency, and below them each carrier's C/IM."""
    drawing, (upper, lower) = canvas(2, 1, 3.9, width_in=width_in, sharex=True, height_ratios=[5, 2])
    spectrum(upper, result, names=False)
    _names(upper, result, NAMES_PER_INCH * width_in)
    f = result.plan.frequency_hz / 1e6
    ratio = result.c_over_im_db
    hit = np.isfinite(ratio)
    size = 3.5 if len(f) < MANY else 1
    exact, bound = hit & ~result.im_is_bound, hit & result.im_is_bound
    lower.plot(f[exact], ratio[exact], "C0o", markersize=size, rasterized=len(f) > VERY_MANY)
    if bound.any():
        lower.plot(f[bound], ratio[bound], "C0^", label="C/IM is at least this")
    if result.worst is not None and hit[result.worst]:
        lower.plot(f[result.worst], ratio[result.worst], "ko", markersize=9, fillstyle="none", label="Worst")
    else:
        words = nothing_lands(result.orders, f"a carrier with a level{result.plan.unused_clause()}")
        words = textwrap.fill(words, round(LETTERS_PER_INCH * width_in))
        lower.text(0.5, 0.5, words, ha="center", va="center", transform=lower.transAxes, parse_math=False)
        lower.set_yticks([])
    if result.required_c_over_im_db is not None and hit.any():
        lower.axhline(result.required_c_over_im_db, color="C3", linestyle="--", label="Required")
    lower.margins(y=0.2)
    lower.set(xlabel="Frequency (MHz)", ylabel="C/IM (dB)")
    if result.plan.is_nominal:
        ticks = MaxNLocator(integer=True).tick_values(0, len(f))
        numbers = [int(number) for number in ticks if 1 <= number <= len(f)]
        lower.set_xticks([f[number - 1] for number in numbers], map(str, numbers))
        lower.set_xlabel("Carrier number")
    legend(drawing, 3 if width_in >= WIDTH_IN else 2)
    return drawing


def spectrum(ax: Axes, result: Budget, names: bool = True, depth_db: float = 0) -> None:
    """The carriers, with their distortion as a density if any has a width, and as lines if not.

    The axis reaches `depth_db` below the weakest carrier, or by default as far as the distortion needs.
    """
    plan = result.plan
    f = plan.frequency_hz / 1e6
    low, high = np.array(plan.edges_hz) / 1e6
    reach = (high - low) * (0.5 if result.spectrum else 0.12) or 0.5
    if result.spectrum:
        top, floor, unit = _densities(ax, result, depth_db)
    else:
        top = result.power_dbm
        floor = _lines(ax, result, low - reach, high + reach, depth_db)
        unit = "dBm"
    tones = plan.sending & (plan.width_hz == 0)
    if tones.any():
        thickness = 1.3 if len(f) < FEW else 0.6
        ax.vlines(
            f[tones], floor, top[tones], "C0", lw=thickness, label="Carrier", rasterized=len(f) > VERY_MANY
        )
    if not plan.sending.all():
        ax.vlines(f[~plan.sending], floor, np.nanmax(top), "C2", linestyle=":", label="Receive only")
    ax.set(
        xlim=(max(0, low - reach), high + reach),
        ylim=(floor, np.nanmax(top) + 5),
        ylabel=f"{result.levels_at.title()} level ({unit})",
    )
    if names:
        _names(ax, result, NAMES_PER_INCH * WIDTH_IN)


def _densities(ax: Axes, result: Budget, depth_db: float) -> tuple[Floats, float, str]:
    """Draw the modulated carriers and the distortion. Gives each carrier's top, the floor and the unit."""
    plan = result.plan
    assert result.spectrum is not None
    frequency_hz, density = result.spectrum
    per_hz = 10 ** np.floor(np.log10(plan.rate_hz[plan.rate_hz > 0].min()))
    top = result.power_dbm - db(np.maximum(plan.rate_hz / per_hz, 1))
    im = density + db(per_hz)
    floor = float(np.clip(im.max() - 30, np.nanmin(top) - 150, np.nanmin(top) - 10))
    if depth_db:
        floor = np.nanmin(top) - depth_db
    offset = np.linspace(-1, 1, 161)  # in symbol rates
    for n in np.flatnonzero(plan.sending & (plan.width_hz > 0))[:VERY_MANY].tolist():
        carrier = plan.carriers[n]
        f = plan.frequency_hz[n] / 1e6 + offset * carrier.rate_hz / 1e6
        shape = np.maximum(top[n] + db(raised_cosine(offset, carrier.rolloff or 0)), floor)
        ax.fill_between(f, floor, shape, color="C0", alpha=0.3, lw=0, label="Carrier")
    ax.plot(frequency_hz / 1e6, np.maximum(im, floor - 1), "C1", label="Intermodulation")
    unit = f"dBm in {per_hz / 1e6:g} MHz" if per_hz >= 1e6 else f"dBm in {per_hz / 1e3:g} kHz"
    return top, floor, "dBm in one symbol rate" if plan.is_nominal else unit


def _lines(ax: Axes, result: Budget, low_mhz: float, high_mhz: float, depth_db: float) -> float:
    """Draw the tones' third-order products, and the power in each window. Gives the floor."""
    at_hz, level = result.all_products()
    near = (low_mhz < at_hz / 1e6) & (at_hz / 1e6 < high_mhz)
    at_hz = at_hz[near]
    level = level[near]
    hit = np.isfinite(result.im_dbm) & ~result.im_is_bound
    weakest_tenth = np.sort(level)[len(level) // 10 :][:1]
    floor = min([np.nanmin(result.power_dbm) - 20, *result.im_dbm[hit], *weakest_tenth]) - 8
    if depth_db:
        floor = np.nanmin(result.power_dbm) - depth_db
    ax.vlines(
        at_hz / 1e6, floor, level, "0.75", lw=0.8, label="Products", rasterized=len(level) > MAX_VECTOR_LINES
    )
    ax.plot(
        result.plan.frequency_hz[hit] / 1e6,
        result.im_dbm[hit],
        "C1D",
        markersize=4 if len(hit) < FEW else 2,
        label="Intermodulation in the window",
        zorder=4,
        rasterized=len(hit) > VERY_MANY,
    )
    return float(floor)


def _names(ax: Axes, result: Budget, places: float) -> None:
    """Name the worst carrier, and the others where there is room. The axis has room for `places` names."""
    f = result.plan.frequency_hz / 1e6
    room_mhz = np.ptp(ax.get_xlim()) / places
    shown = [] if result.worst is None else [result.worst]
    if len(f) <= MAX_NAMED:
        for n in range(len(f)):
            if all(abs(f[n] - f[other]) >= room_mhz for other in shown):
                shown.append(n)
    for n in shown:
        name = "".join(filter(str.isprintable, result.plan.carriers[n].name))
        if len(name) > LONGEST_NAME:
            name = name[: LONGEST_NAME - 1] + "…"
        weight = "bold" if n == result.worst else "normal"
        style = {"rotation": 90, "size": 7, "ha": "center", "weight": weight}
        ax.text(f[n], 1.01, name, style, transform=ax.get_xaxis_transform(), parse_math=False)


def backoff(sweep: Sweep) -> Figure:
    """The ratios against input back-off, and against output back-off."""
    drawing, axes = canvas(1, 2, 3.0, sharey=True)
    shown = list(CURVES) if sweep.best else ["c_over_im_db", "npr_db"]
    for ax, side in zip(axes, ("input", "output"), strict=True):
        _curves(ax, sweep, side, shown)
        if sweep.best:
            best_db = getattr(sweep.best, f"{side}_backoff_db")
            ax.plot(best_db, sweep.best.c_over_n_plus_im_db, "ko", label="Best")
    highest_db = max(SHOWN_DB, min(sweep.columns["npr_db"]) + 30)
    axes[0].set(ylabel="Ratio (dB)", ylim=(None, min(axes[0].get_ylim()[1], highest_db)))
    legend(drawing, 5)
    return drawing


def _curves(ax: Axes, sweep: Sweep, side: str, columns: list[str]) -> None:
    """The curves run on to the best point. If it is far beyond the sweep, that stretch is only a guide."""
    points = sorted({*sweep.points, sweep.best} if sweep.best else sweep.points)
    backoffs_db = [getattr(point, f"{side}_backoff_db") for point in points]
    for column in columns:
        label, colour, line = CURVES[column]
        thickness = 2.2 if column == "c_over_n_plus_im_db" else 1.3
        values = [getattr(point, column) for point in points]
        if np.isfinite(values).any():
            ax.plot(backoffs_db, values, line, color=colour, label=label, lw=thickness)
    ax.set_xlabel(f"{side.title()} back-off (dB)")


def operating_point(result: Budget, sweep: Sweep) -> Figure:
    """A budget's spectrum, and below it the place of its drive on the sweep."""
    drawing, (upper, lower) = canvas(2, 1, 3.9, width_in=NARROW_IN)
    spectrum(upper, result, names=False, depth_db=LIVE_DEPTH_DB)
    upper.set_xlabel("Frequency (MHz)")
    _curves(lower, sweep, "input", ["c_over_im_db", "c_over_n_db", "c_over_n_plus_im_db"])
    lower.axvline(result.input_backoff_db, color="k", lw=1)
    highest_db = max(sweep.columns["c_over_n_db"]) + 10
    lower.set(ylabel="Ratio (dB)", ylim=(None, min(lower.get_ylim()[1], highest_db)))
    legend(drawing, 3)
    return drawing


def response(ax: Axes, amplifier: Amplifier) -> None:
    """A saturating amplifier's output and phase for one tone."""
    drive_db = np.linspace(-20, 6, 105)
    gain = amplifier.gain(linear(drive_db))
    ax.plot(drive_db, drive_db + db(np.abs(gain) ** 2 / amplifier.ceiling), "C2", label="Output")
    ax.set(xlabel="Input against saturation (dB)", ylabel="Output against saturation (dB)")
    phase = ax.twinx()
    phase.plot(drive_db, np.degrees(np.angle(gain)), "C3-.", label="Phase")
    phase.set(ylabel="Phase (degrees)")
    phase.grid(False)
