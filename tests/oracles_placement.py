"""Slow, obvious routes to a placement. They share no code with the search."""

from dataclasses import replace
from itertools import combinations, combinations_with_replacement, permutations, product

import pytest
from oracles_products import overlaps


def seeds(quick, total):
    """The seeds of a random family, of which all but the first `quick` are marked slow."""
    return [pytest.param(seed, marks=[pytest.mark.slow] * (seed >= quick)) for seed in range(total)]


def landings(transmitters, victims, window):
    """Every (victim, multiples) of a third-order product that lands; `multiples` is by transmitter."""
    signed = [(f, sign) for f in transmitters for sign in (1, -1)]
    for terms in combinations_with_replacement(signed, 3):
        multiples = {f: sum(sign for g, sign in terms if g == f) for f, _ in terms}
        frequency = sum(f * sign for f, sign in terms)
        if sum(map(abs, multiples.values())) == 3 and frequency >= 0:
            yield from ((v, multiples) for v in victims if 2 * abs(frequency - v) <= window)


def are_clean(new, fixed, receivers, window, triples=True):
    """Whether no product lands on a new carrier, and none that lands elsewhere is made by one."""
    return not any(
        (victim in new or set(multiples) & set(new)) and (triples or len(multiples) < 3)
        for victim, multiples in landings([*new, *fixed], [*new, *fixed, *receivers], window)
    )


def hits_by_order(carriers, window, order):
    """For each order from 2, the hits of harmonics and two-transmitter products, as the victims' names."""
    sources = [c for c in carriers if not c.receive_only]
    hits = {n: [] for n in range(2, order + 1)}
    for mixed in *combinations(sources, 1), *combinations(sources, 2):
        for multiples in product([k for k in range(-order, order + 1) if k], repeat=len(mixed)):
            n = sum(map(abs, multiples))
            frequency = sum(k * c.frequency_hz for k, c in zip(multiples, mixed, strict=True))
            if n not in hits or (frequency, multiples[0]) < (0, 0):  # a product is the same as its negative
                continue
            width = sum(abs(k) * round(c.width_hz) for k, c in zip(multiples, mixed, strict=True))
            for victim in carriers:
                half = (victim.width_hz or window) / 2
                if overlaps(frequency, width, victim.frequency_hz - half, victim.frequency_hz + half):
                    hits[n].append(victim.name)
    return hits


def landing_power(transmitters, victim, triple=4):
    """For a narrow band and no window, from the power at each frequency. `triple` weighs a + b − c."""
    return sum(
        (1 if a == b else triple) * transmitters[a] * transmitters[b] * transmitters.get(a + b - victim, 0)
        for a, b in combinations_with_replacement(transmitters, 2)
        if victim not in (a, b)
    )


def are_apart(new, pinned, spacing, window):
    pairs = [*combinations(new, 2), *product(new, pinned)]
    return all(abs(a - b) >= spacing and 2 * abs(a - b) > window for a, b in pairs)


def differences_are_distinct(frequencies, window):
    """For a narrow band: a + b − c lands on d just when a − c and d − b are within half a window."""
    distances = sorted(abs(a - b) for a, b in combinations(frequencies, 2))
    return all(2 * (b - a) > window for a, b in zip([0, *distances], distances, strict=False))


def is_heard(source, victim, window):
    """Whether a transmitter is in a victim's band. A tone on its edge is, but a wide carrier may touch it."""
    half = (victim.width_hz or window) / 2
    low, high = victim.frequency_hz - half, victim.frequency_hz + half
    return not source.receive_only and overlaps(source.frequency_hz, round(source.width_hz), low, high)


def legal_plans(carriers, channels, blocked=(), spacing=0, window=0):
    """The carriers in every arrangement that keeps the rules."""
    free = [n for n, c in enumerate(carriers) if not (c.fixed or c.receive_only)]
    for chosen in permutations(channels, len(free)):
        at = {n: c.frequency_hz for n, c in enumerate(carriers)} | dict(zip(free, chosen, strict=True))
        edge = {n: max(c.width_hz / 2 - 1, 0) for n, c in enumerate(carriers)}
        if any(at[n] + edge[n] >= low and at[n] - edge[n] <= high for n in free for low, high in blocked):
            continue
        plan = [replace(c, frequency_hz=at[n]) for n, c in enumerate(carriers)]
        if not any(
            abs(at[n] - at[m]) < spacing or is_heard(plan[n], plan[m], window)
            for n, m in permutations(at, 2)
            if n in free or m in free
        ):
            yield plan
