"""Golomb rulers: marks with no distance repeated, and so carriers on which no product lands."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from imd3lib.lattice import is_prime


class OutOfSteps(Exception):
    """The search gave up before it had tried everything."""


def constructed(K: int, spacing: int) -> list[int]:
    """A short ruler of `K` marks at least `spacing` apart, cut from Ruzsa's modular rulers (1993)."""
    best: list[int] = []
    for p in [p for p in range(K + 1, 2 * K + 30) if is_prime(p)][:4]:
        modulus = p * (p - 1)
        root = next(g for g in range(1, p) if len({pow(g, i, p) for i in range(1, p)}) == p - 1)
        marks = np.array([p * i + (p - 1) * pow(root, i, p) for i in range(1, p)])
        for factor in [m for m in range(1, modulus) if math.gcd(m, modulus) == 1][:1000]:
            ring = np.sort(marks * factor % modulus)
            cuts = np.lib.stride_tricks.sliding_window_view(np.append(ring, ring + modulus), K)[: p - 1]
            cuts = cuts[(np.diff(cuts) >= spacing).all(axis=1)] if spacing > 1 else cuts
            if len(cuts):
                cut = cuts[np.argmin(cuts[:, -1] - cuts[:, 0])]
                if not best or cut[-1] - cut[0] < best[-1]:
                    best = (cut - cut[0]).tolist()
    return best or [spacing * mark for mark in constructed(K, 1)]


def shorter(
    K: int, spacing: int, longest: int, steps: int, tick: Callable[[float], None]
) -> Iterator[list[int]]:
    """Ever shorter rulers, none past `longest`, by backtracking. When this ends, there is no shorter one.

    >>> list(shorter(5, 1, 30, 10**4, print))[-1]
    [0, 1, 4, 9, 11]
    """
    least = [n * (spacing - 1) + n * (n + 1) // 2 for n in range(K)]  # the span of n different gaps
    marks, taken = [0], 0

    def extend(behind: int, distances: int, barred: int) -> Iterator[list[int]]:
        # Bit d of each: a mark lies d behind the last; d is in use; a mark d ahead would repeat a distance.
        nonlocal longest, taken
        if (taken := taken + 1) % 2**14 == 0:
            tick(taken / steps)
            if taken > steps:
                raise OutOfSteps
        here, left = marks[-1], K - len(marks) - 1
        if left < 0:
            longest = here - 1
            yield list(marks)
            return
        free = ~barred >> spacing << spacing
        while True:
            gap = (free & -free).bit_length() - 1
            free &= free - 1
            end = longest - least[left]
            if 2 * len(marks) < K:  # of a ruler and its mirror image, try only one
                end = min(end, longest // 2 - least[(K - 1) // 2 - len(marks)])
            if here + gap > end:
                return
            new = (behind | 1) << gap
            marks.append(here + gap)
            yield from extend(new, distances | new, barred >> gap | distances | new)
            marks.pop()

    yield from extend(0, 0, 0)
