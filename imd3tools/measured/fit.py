"""Fit a polynomial, with or without memory, to an amplifier's measured input and output."""

from dataclasses import replace

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial, chebyshev
from numpy.typing import ArrayLike

from imd3lib.support.checks import Complexes, Floats, whole
from imd3tools.measured.amplifier import FittedAmplifier, nmse_db, terms_up_to
from imd3tools.measured.records import (
    FILTER_TAPS,
    NOT_A_PAIR,
    SAMPLES_PER_UNKNOWN,
    aligned,
    check_length,
    linear_split,
    normal_equations,
    trimmed,
)
from imd3tools.measured.spectrum import BINS, power_spectrum

MAX_MEMORY = 16
MAX_ERROR_DB = -3  # a fit that leaves half of the output unexplained is refused
TAP_PENALTY = 1e-4  # ridge penalty on the side taps, as from white noise this far below the input
PRIOR_DEVIATION = 0.1  # the prior on each nonlinear term, as a part of the gain
UNEXPLAINED_SAMPLES = 2**19  # enough for a smooth spectrum


def fit_amplifier(
    input_iq: ArrayLike, output_iq: ArrayLike, order: int = 9, memory: int = 0
) -> FittedAmplifier:
    """Least squares for a polynomial of odd `order`, after aligning to the nearest sample.

    Args:
        input_iq: The amplifier's input: complex samples, or two columns, I and Q. Any scale will do.
        output_iq: Its output, in the same form, and at the same sample rate.
        order: The highest order, which is odd and at most 15.
        memory: So many samples before and after each one get polynomials of their own; at most 16.

    Returns:
        The `FittedAmplifier`, on the scales of the records.

    Raises:
        ValueError: If the records are too short for the model, or the output does not follow the input.

    >>> x = np.random.default_rng(0).normal(size=(500, 2)) @ [1, 1j]
    >>> fit = fit_amplifier(x, 2 * x - 0.1 * x * abs(x) ** 2, order=3)
    >>> fit.gain(np.array([0, 1])).real.round(6).tolist()
    [2.0, 1.9]
    """
    terms = terms_up_to(order)
    memory = whole(memory, "memory", 0, MAX_MEMORY)
    x, y, lag = aligned(input_iq, output_iq)
    if memory:
        check_length(x, terms * (2 * memory + 1), "a lower order or less memory")
    peak = float(np.max(np.abs(x) ** 2))
    taps = _least_squares(x, y, peak, terms, memory)
    fit = FittedAmplifier(taps.sum(axis=0), peak, lag, error_db=0, taps=taps if memory else None)

    modelled = trimmed(fit.output(x), memory)
    x = trimmed(x, memory)
    y = trimmed(y, memory)
    error_db = nmse_db(modelled, y)
    if error_db > MAX_ERROR_DB:
        raise ValueError(NOT_A_PAIR)
    return replace(fit, error_db=error_db, unexplained=_nonlinear_spectrum(x, y - modelled))


def _least_squares(x: Complexes, y: Complexes, peak: float, terms: int, memory: int) -> Complexes:
    """The coefficients c_mk of `FittedAmplifier`. Two ridge penalties regularise the fit.

    An oversampled input does not constrain the response outside its band, so the side taps could cancel in
    the band and be huge beside it. A few peaks barely constrain the gain between them, so a polynomial of
    high order could oscillate there.
    """

    def basis(part: Complexes) -> Complexes:
        """Chebyshev polynomials, which keep the equations well conditioned."""
        return np.asarray(part[:, None] * chebyshev.chebvander(2 * np.abs(part) ** 2 / peak - 1, terms - 1))

    gram, projection = normal_equations(x, y, memory, basis)
    centre = slice(memory * terms, (memory + 1) * terms)
    is_side_tap = np.arange(-memory, memory + 1) != 0
    gram += TAP_PENALTY * np.kron(np.diag(is_side_tap), gram[centre, centre])

    # The second penalty is in proportion to the noise, so exact records are still fitted exactly.
    energy = np.sum(np.abs(trimmed(y, memory)) ** 2)
    explained = np.vdot(projection, np.linalg.lstsq(gram, projection)[0]).real
    noise_at_input = max(1 - explained / energy, 0) * np.mean(np.abs(x) ** 2)
    is_nonlinear = np.tile(np.arange(terms) > 0, 2 * memory + 1)
    gram += np.diag(is_nonlinear * noise_at_input / PRIOR_DEVIATION**2)

    solution = np.linalg.lstsq(gram, projection)[0].reshape(-1, terms)
    as_powers = np.zeros((terms, terms))
    for k in range(terms):
        as_powers[k, : k + 1] = Chebyshev.basis(k, domain=[0, 1]).convert(kind=Polynomial).coef
    return np.asarray(solution @ as_powers, np.complex128)


def _nonlinear_spectrum(x: Complexes, rest: Complexes) -> Floats | None:
    """The spectrum of what no linear filter of `x` explains of `rest`; None if the record is too short."""
    if len(x) < SAMPLES_PER_UNKNOWN * FILTER_TAPS:
        return None
    _, nonlinear = linear_split(x[:UNEXPLAINED_SAMPLES], rest[:UNEXPLAINED_SAMPLES], FILTER_TAPS)
    bins = min(BINS, len(nonlinear))
    return power_spectrum(nonlinear, 1, bins)[1] if nonlinear.any() else np.zeros(bins)
