"""The equations of C.-S. Tsang, arXiv:1311.6023, as printed. Channels are numbered from 1; ρ3 = 1."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain, combinations_with_replacement

import numpy as np
from numpy.typing import ArrayLike

from imd3lib.aci import MAX_AMPLITUDE, MAX_CHANNELS
from imd3lib.support.checks import Complexes, Floats, Ints, number, vector, whole
from imd3lib.support.decibels import db

Term = tuple[int, int, int]  # (a, b, c): a cosine at f_a + f_b − f_c
MAX_TERMWISE = 2000  # channels: each sum has N² terms
MAX_LISTED = 100  # carriers: their list of products has N³/2 entries


def gain_term(amplitudes: ArrayLike) -> Floats:
    """Eq. (11), first term: what x³ adds in phase to each carrier, 3/4 A_k³ + 3/2 A_k (P_T − A_k²).

    >>> gain_term([1, 1]).tolist()
    [2.25, 2.25]
    """
    a = vector(amplitudes, "amplitudes", low=0)
    p_t = float(np.sum(a**2))  # eq. (8)
    return 3 / 4 * a**3 + 3 / 2 * a * (p_t - a**2)


def terms_d(N: int, n: int) -> Iterator[Term]:
    """Eq. (18): the terms of I_3D(n)."""
    for k in range(1, N + 1):
        if k != n and (k + n) % 2 == 0:
            yield (k + n) // 2, (k + n) // 2, k


def terms_t1(N: int, n: int) -> Iterator[Term]:
    """Eq. (20): the terms of I_3T1(n), at f_k + f_i − f_j."""
    for k, i in _square(N):
        if k != n and i not in (k, n) and n - k < i <= N + n - k:
            yield k, i, k + i - n


def terms_t2(N: int, n: int) -> Iterator[Term]:
    """Eq. (21): the terms of I_3T2(n), at f_k − f_i + f_j."""
    for k, i in _square(N):
        if k != n and i not in (k, 2 * k - n) and k - n < i <= N + k - n:
            yield k, i - k + n, i


def terms_t3(N: int, n: int) -> Iterator[Term]:
    """Eq. (22): the terms of I_3T3(n), at f_k − f_i − f_j = −f_n, turned to positive frequency."""
    for k, i in _square(N):
        if i not in (k, n, (k + n) / 2) and k + n - N <= i < k + n:
            yield i, k - i + n, k


def _square(N: int) -> Iterator[tuple[int, int]]:
    whole(N, "N in a term-by-term sum", high=MAX_TERMWISE)
    return ((k, i) for k in range(1, N + 1) for i in range(1, N + 1))


def phasors(amplitudes: ArrayLike, phases: ArrayLike, n: int) -> Complexes:
    """Eqs. (18), (20), (21) and (22): the complex amplitude of each of the four sums on channel `n`."""
    z = vector(amplitudes, "amplitudes", low=0) * np.exp(1j * vector(phases, "phases"))
    phasor = dict(enumerate(z.tolist(), 1))
    sums = []
    for weight, terms in (3 / 4, terms_d), (1 / 4, terms_t1), (1 / 4, terms_t2), (1 / 4, terms_t3):
        sums.append(
            weight * sum(phasor[a] * phasor[b] * phasor[c].conjugate() for a, b, c in terms(len(z), n))
        )
    return np.array(sums, dtype=complex)


def products(amplitudes: ArrayLike) -> dict[Term, float]:
    """Eq. (12) with identical cosines gathered: the power of every product, wherever it lands.

    >>> products([1, 1])
    {(1, 1, 2): 0.28125, (2, 2, 1): 0.28125}
    """
    at = {k: a for k, a in enumerate(vector(amplitudes, "amplitudes", low=0).tolist(), 1) if a}
    whole(len(at), "the number of carriers in a list of products", 0, MAX_LISTED)
    return {
        (a, b, c): ((3 / 4 if a == b else 6 / 4) * at[a] * at[b] * at[c]) ** 2 / 2
        for a, b in combinations_with_replacement(at, 2)
        for c in at
        if c not in (a, b)
    }


def triple_groups(N: int, n: int) -> Counter[Term]:
    """How often each distinct cosine occurs in eqs. (20)–(22) together."""
    terms = chain(terms_t1(N, n), terms_t2(N, n), terms_t3(N, n))
    return Counter((min(a, b), max(a, b), c) for a, b, c in terms)


def count(terms: Iterator[Term]) -> int:
    """The number of terms in a sum."""
    return sum(1 for _ in terms)


def l_d(N: int) -> Ints:
    """Table 1: L_D(n), the number of terms in I_3D(n), for n = 1..N.

    Args:
        N: The number of evenly spaced channels, from 1 to 10⁷.

    Returns:
        For each channel, the number of two-tone products on it.

    Raises:
        ValueError: If `N` is not such a whole number.

    >>> l_d(5).tolist()
    [2, 1, 2, 1, 2]
    """
    n = _channels(N)
    if N % 2 == 0:
        return np.full(N, (N - 2) // 2)
    return np.where(n % 2 == 0, (N - 3) // 2, (N - 1) // 2)


def l_t(N: int) -> Ints:
    """Eq. (29): L_T(n), the number of terms in each triple sum, for n = 1..N.

    Args:
        N: The number of evenly spaced channels, from 1 to 10⁷.

    Returns:
        For each channel, twice the number of triple products on it.

    Raises:
        ValueError: If `N` is not such a whole number.

    >>> l_t(5).tolist()
    [4, 8, 8, 8, 4]
    """
    n = _channels(N)
    N = int(N)  # a small numpy integer would overflow when squared
    half_square = (N**2 + 2 * n * N - 5 * N - 2 * n**2 + 2 * n) // 2
    return np.asarray(2 + half_square - (N + n) // 2 + n // 2, dtype=np.int64)


def equal_aci_power(N: int, amplitude: float = 1.0) -> Floats:
    """Eq. (30): P_I3(n) = 9/32 (L_D + 2 L_T) A⁶ for equal, evenly spaced carriers and ρ3 = 1.

    Args:
        N: The number of carriers, from 1 to 10⁷.
        amplitude: The peak amplitude A of each, in volts.

    Returns:
        The mean square of the intermodulation on each channel, in V².

    Raises:
        ValueError: If `N` is not such a whole number, or `amplitude` is negative.

    >>> equal_aci_power(3).tolist()
    [0.28125, 1.125, 0.28125]
    """
    return 9 / 32 * (l_d(N) + 2 * l_t(N)) * number(amplitude, "amplitude", 0, MAX_AMPLITUDE) ** 6


def equal_c_over_im_db(N: int, power_dbm: float, iip3_dbm: float) -> Floats:
    """Eq. (30) in decibels: C/IM = 2 (IIP3 − P) − 10 log10(L_D + 2 L_T), for P per carrier.

    >>> equal_c_over_im_db(3, -20, 10).round(2).tolist()
    [60.0, 53.98, 60.0]
    """
    return 2 * (iip3_dbm - power_dbm) - db(l_d(N) + 2 * l_t(N))


def _channels(N: int) -> Ints:
    return np.arange(1, whole(N, "N", high=MAX_CHANNELS) + 1)
