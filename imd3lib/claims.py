"""Section 7: a test for each claim of the paper, and for each finding that this report adds.

A test that fails stops the build, so no verdict can outlive its evidence.
"""

from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from imd3lib import paper, waveform
from imd3lib.aci import aci_power
from imd3lib.grid import find_grid
from imd3lib.paper import equal_aci_power, l_d, l_t
from imd3lib.report import page
from imd3lib.support.checks import Complexes, Floats
from imd3lib.support.decibels import db

HOLDS = "Holds"
MISPRINT = "A misprint, at least in our text copy"
AMPLITUDES = np.array([1, 0.5, 2, 0.7, 1])  # five unequal tones, on which the expansion is tried
ROUNDING = 1e-9
TONE_TRIALS = 4000
CLOSE_DB = 0.6  # a simulation of rectangular pulses stays this near to eq. (30)
USABLE_DB = 1.4  # and one of shaped pulses this near


class Claim(NamedTuple):
    where: str
    statement: str
    evidence: str
    verdict: str


def _tested(where: str, statement: str, evidence: str, passed: object, verdict: str = HOLDS) -> Claim:
    holds = page.require(passed, f"{where}: {statement} (we find: {evidence})")
    return Claim(where, statement, evidence, verdict if holds else "Does not hold here")


def _misfit(phases: Floats, sums: Complexes, first_bin: int) -> float:
    """The relative error of the gain term and the four `sums`, against a cubed waveform."""
    cubed = waveform.cube_tones(AMPLITUDES, phases, first_bin).cubed
    line = waveform.lines(cubed)[first_bin:][: len(AMPLITUDES)]
    gain = paper.gain_term(AMPLITUDES) * np.exp(1j * phases)
    return float(np.abs(gain + sums.sum(axis=1) - line).max() / np.abs(line).max())


def _four_sums(rng: np.random.Generator) -> tuple[Floats, Complexes]:
    phases = rng.uniform(0, 2 * np.pi, len(AMPLITUDES))
    return phases, np.array([paper.phasors(AMPLITUDES, phases, n + 1) for n in range(len(AMPLITUDES))])


def higher_orders() -> Iterator[Claim]:
    """Section 1, on two tones in the curve tanh(x), whose intercept is at an amplitude of 2."""

    def fifth_below_third_db(below_iip3_db: float) -> float:
        amplitude = 2 * 10 ** (-below_iip3_db / 20)
        record = waveform.cube_tones([amplitude] * 2, [0, 0], first_bin=20)
        fifth, third = np.abs(waveform.lines(np.tanh(record.x))[18:20])
        return float(2 * db(third / fifth))

    gentle, hard = fifth_below_third_db(30), fifth_below_third_db(10)
    yield _tested(
        "§1",
        "Orders above the third are usually negligible",
        f"In a tanh curve, the fifth order is {gentle:.0f} dB below the third with two tones 30 dB below "
        f"IIP3, but {hard:.0f} dB with tones 10 dB below it",
        gentle > 30 > hard,
        "Holds far below saturation",
    )


def expansion(rng: np.random.Generator) -> Iterator[Claim]:
    """Sections 1 and 2, against a waveform."""
    phases, sums = _four_sums(rng)
    narrow, wide = (
        np.abs(waveform.lines(waveform.cube_tones(AMPLITUDES, phases, k).x ** 2)[k : k + 5]).max()
        for k in (5, 4)
    )
    yield _tested(
        "§1",
        "Even orders put nothing on the channels",
        f"The square puts nothing on a band from 5 to 9 Δf, but {wide:.1f} V on one from 4 to 8 Δf",
        narrow < ROUNDING < wide,
        "Holds within an octave",
    )
    yield _tested(
        "Eqs. (4)–(22)",
        "A term like the wanted signals, and four sums, make up the cube on each channel",
        "They equal a cubed waveform to within rounding",
        _misfit(phases, sums, 15) < ROUNDING,
    )
    as_printed = _misfit(phases, np.column_stack([sums[:, :3], sums[:, 3].conj()]), 15)
    yield _tested(
        "Eq. (22)",
        "The third triple sum has the phase θₖ − θᵢ − θⱼ",
        "The waveform has the opposite sign; no term's power changes",
        as_printed > ROUNDING,
        MISPRINT,
    )
    A = dict(enumerate(AMPLITUDES, 1))
    two_tone = sum((3 / 4 * A[a] ** 2 * A[c]) ** 2 / 2 for a, _, c in paper.terms_d(5, 3))
    singly = sum(k * (A[a] * A[b] * A[c] / 4) ** 2 / 2 for (a, b, c), k in paper.triple_groups(5, 3).items())
    factor = (aci_power(AMPLITUDES)[2] - two_tone) / singly
    yield _tested(
        "§2",
        "The powers of the terms add",
        f"The triple part is {factor:.3g} times that sum",
        np.isclose(factor, 6),
        "Holds once identical terms are grouped, as §3 does",
    )
    locked = abs(paper.phasors(np.ones(9), np.zeros(9), 5).sum()) ** 2 / 2 / equal_aci_power(9)[4]
    yield _tested(
        "§2",
        "Equal phases need a coherent sum",
        f"It is {float(db(locked)):.1f} dB higher at the centre of N = 9",
        locked > 2,
    )


def closed_forms(up_to: int, rng: np.random.Generator) -> Iterator[Claim]:
    """Section 3, against direct counts for every N `up_to` a limit."""
    cases = [(N, n) for N in range(2, up_to + 1) for n in range(1, N + 1)]
    scope = f"in all {len(cases):,} cases up to N = {up_to}"
    d, t1, t2, t3 = (
        [paper.count(terms(N, n)) for N, n in cases]
        for terms in (paper.terms_d, paper.terms_t1, paper.terms_t2, paper.terms_t3)
    )
    table_1 = [l_d(N)[n - 1] for N, n in cases]
    yield _tested("Table 1", "It counts the two-tone terms", f"Equal to the count {scope}", d == table_1)
    sixes = all(set(paper.triple_groups(N, n).values()) <= {6} for N, n in cases)
    yield _tested("Eq. (27)", "Triple terms come in identical sixes", f"True {scope}", sixes)
    as_printed = [
        sum(i not in (k, n) and n - k < i <= N + n - k for k, i in product(range(1, N + 1), repeat=2))
        for N, n in cases
    ]
    yield _tested(
        "Eq. (28)",
        "It counts the terms of eq. (26)",
        "It lacks k ≠ n, and so counts N − 1 too many",
        np.subtract(as_printed, t1).tolist() == [N - 1 for N, _ in cases],
        MISPRINT,
    )
    yield _tested(
        "Eq. (29)",
        "It counts the triple terms",
        f"With the usual floor, equal to the count {scope}",
        t1 == [l_t(N)[n - 1] for N, n in cases],
    )
    yield _tested("§3", "The three triple sums have equally many terms", f"True {scope}", t1 == t2 == t3)
    measured, interval = waveform.measure_tones(np.ones(9), TONE_TRIALS, rng)
    miss = np.abs(db(measured / equal_aci_power(9)))
    yield _tested(
        "Eq. (30)",
        "It gives the power on channel n",
        f"A cubed waveform, N = 9, agrees to within its sampling error of about {interval.max():.1f} dB",
        (miss < 2.5 * interval).all(),
    )


def pseudo_channels(rng: np.random.Generator) -> Iterator[Claim]:
    """Section 4."""
    grid = find_grid([5, 7, 10, 14])
    filled = grid.fill(np.ones(4))
    measured, _ = waveform.measure_tones(filled, TONE_TRIALS, rng)
    yield _tested(
        "§4",
        "Pseudo channels solve unequal spacing",
        f"The example takes channels {page.listed(grid.channels)}, "
        f"and a cubed waveform agrees on all {grid.size}",
        grid.channels == (1, 3, 6, 10) and np.allclose(measured, aci_power(filled), rtol=0.1, atol=0),
    )
    exact, rounded = find_grid([5, 6, 7.1]), find_grid([5, 6, 7.1], step=1)
    wide, narrow = ([g.aci_power(np.ones(3), window)[1] for g in (exact, rounded)] for window in (0.5, 0.1))
    yield _tested(
        "§4",
        "A grid that nearly fits gives an approximation",
        f"Rounding 5, 6, 7.1 changes nothing in a window of 0.5, but turns {narrow[0]:.4g} V² into "
        f"{narrow[1]:.4g} V² in one of 0.1",
        np.isclose(*wide) and narrow[0] < narrow[1],
        "Holds while the rounding is small beside the window",
    )


def curves(up_to: int) -> Iterator[Claim]:
    """Section 5, for every N from 3 `up_to` a limit."""
    powers = [equal_aci_power(N) for N in range(3, up_to + 1)]
    peak = max(p.max() / len(p) ** 2 for p in powers)
    ratio = np.array([p.max() / p.min() for p in powers])
    scope = f"for N = 3 to {up_to:,}"
    yield _tested(
        "Figs. 2–5",
        "The power is symmetric, and greatest at the centre",
        f"True {scope}",
        all((p == p[::-1]).all() and p[len(p) // 2] == p.max() for p in powers),
    )
    pair = aci_power([1, 1])
    yield _tested("Fig. 6", "Two tones put nothing on each other", f"{pair.sum():g} V²", not pair.any())
    yield _tested(
        "Fig. 6",
        "The maximum stays within 0.43 N²",
        f"At most {page.at_most(peak, 3)} N² {scope}",
        peak < 0.43,
    )
    yield _tested(
        "Fig. 7",
        "Maximum over minimum falls from 4, at N = 3, towards 1.5",
        f"It falls from {ratio[0]:g} to {ratio.min():.3f} {scope}",
        ratio[0] == ratio.max() == 4 and ratio.min() > 1.5,
    )


def qpsk_offsets_db(N: int, pulse: str, spacing: float, trials: int, seed: int) -> dict[str, Floats]:
    """A simulation against eq. (30), for each measure. It is section 6's, given the same trials and seed."""
    rng = np.random.default_rng(seed)
    result = waveform.simulate_qpsk(N, pulse=pulse, spacing=spacing, trials=trials, rng=rng)
    return {measure: db(power / equal_aci_power(N)) for measure, power in result.power.items()}


def qpsk(rectangular: dict[str, Floats], shaped: dict[str, Floats]) -> Iterator[Claim]:
    """Section 6, from the offsets of nine carriers."""
    scaled = rectangular["i3"] - rectangular["i3"][4]
    yield _tested(
        "Fig. 9",
        "Scaled to agree at n = 5, nine QPSK carriers follow eq. (30)",
        f"Within {page.at_most(np.abs(scaled).max(), 1)} dB, with rectangular pulses",
        np.abs(scaled).max() < CLOSE_DB,
    )
    yield _tested(
        "Abstract, §1",
        "The result for tones is a good estimate for QPSK",
        f"Unscaled, at the centre of N = 9: I₃ is {_centre(rectangular['i3'])} from it. After the matched "
        f"filter, rectangular pulses are {_centre(rectangular['matched'])} from it, and shaped ones "
        f"{_centre(shaped['matched'])}",
        np.abs(rectangular["i3"]).max() < CLOSE_DB and np.abs(shaped["matched"]).max() < USABLE_DB,
        "Holds for I₃. For what a receiver gets, see Figure 0.2",
    )


def additions(
    shaped: dict[str, Floats], three: dict[str, Floats], rng: np.random.Generator
) -> Iterator[Claim]:
    """What this report finds beyond the paper. `where` is our own section."""
    phases, sums = _four_sums(rng)
    yield _tested(
        "§2",
        "The products that eq. (7) drops matter from a span of 3 to 1",
        "The algebra equals a cubed waveform on a band from 3 to 7 Δf. On one from 2 to 6 Δf, it is out by "
        f"{_misfit(phases, sums, 2):.0%} of the largest phasor",
        _misfit(phases, sums, 3) < ROUNDING < _misfit(phases, sums, 2),
    )
    large = equal_aci_power(100_000).max() / 100_000**2
    yield _tested(
        "§3",
        "The maximum tends to 27/64 N²",
        f"At N = 100,000 it falls short of that by only {page.number(1 - large / (27 / 64), '.3%')}",
        0 < 27 / 64 - large < 1e-4,
    )
    received = find_grid([5, 7, 10, 14]).aci_power(np.ones(4))
    yield _tested(
        "§4",
        "The paper's uneven plan is free of products",
        f"Its four carriers receive {received.sum():g} V²",
        not received.any(),
    )
    ratio = {N: equal_aci_power(N).max() / equal_aci_power(N).min() for N in (6, 7, 10, 11)}
    yield _tested(
        "§5",
        "Figure 7 does not fall at every step",
        f"It rises from {ratio[6]:.3f} to {ratio[7]:.3f} at N = 7, and from {ratio[10]:.3f} to "
        f"{ratio[11]:.3f} at N = 11",
        ratio[7] > ratio[6] and ratio[11] > ratio[10],
    )
    extra = shaped["slot"] - shaped["i3"]
    yield _tested(
        "§6",
        "With shaped pulses, the first term of eq. (11) distorts too",
        f"This cross-modulation changes the distortion by {_centre(extra)}, at the centre of N = 9",
        extra.min() > 0.1,
    )
    yield _tested(
        "§6",
        "Three shaped carriers suffer more than eq. (30) says",
        f"A simulation finds about {three['matched'][[0, -1]].mean():.0f} dB more at the edges, "
        "as Figure 0.2 does",
        three["matched"][[0, -1]].min() > 2,
    )


def _centre(values_db: Floats) -> str:
    return f"{page.number(values_db[len(values_db) // 2], '+.1f')} dB"
