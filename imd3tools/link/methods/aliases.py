"""The power that folds into a filter from beyond the edges of a periodic spectrum."""

import math

import numpy as np

from imd3lib.support.checks import Floats, Ints

TRUSTED = 0.3  # of a spectrum's width, on each side of the centre: no filter is read further out
INNER, OUTER = 1 / 4, 3 / 8  # of its width: where the two rings start in which its decay is measured
STEEPEST = 4  # the decay is not relied on to go on faster than this power of the frequency


def aliased(spectrum: Floats, offset: Floats | Ints, width: Floats) -> Floats:
    """An upper estimate for filters that are `width` bins wide, and `offset` bins from the centre.

    `spectrum` is centred on its first bin. The products of separated blocks come in clusters, which may
    fold onto any filter. So the most that such a filter could hold is found in each ring, and extrapolated.
    The floor between the clusters is counted in full, since it may have folded many times.

    >>> aliased(np.ones(64), np.zeros(2), np.array([1, 3])).tolist()
    [3.0, 9.0]
    """
    length = len(spectrum)
    near, far = math.ceil(INNER * length), math.ceil(OUTER * length)
    rings = np.append(spectrum[near:far], spectrum[1 - far : 1 - near]), spectrum[far : 1 - far]
    groups = 2 ** np.log2(np.clip(width, 1, len(rings[1]) // 2)).astype(int)
    inner, outer = np.zeros((2, len(width)))
    for group in set(groups.tolist()):
        for densest, ring in zip((inner, outer), rings, strict=True):
            means = ring[: len(ring) // group * group].reshape(-1, group).mean(axis=1)
            densest[groups == group] = max(means.max(), 1e-300)
    decay = np.clip(np.log(inner / outer) / np.log(OUTER / INNER), 0, STEEPEST)
    clusters = 2 * outer * (OUTER / (1 - np.minimum(np.abs(offset) / length, 0.5))) ** decay
    return np.asarray(width * (clusters + max(np.median(rings[1]), 0)))
