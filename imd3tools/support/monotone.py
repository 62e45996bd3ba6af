"""Monotone cubic interpolation: the curve of SciPy's `PchipInterpolator`, to which a test holds it.

Importing `scipy.interpolate` takes half as long as the whole of a simple budget.
"""

import numpy as np

from imd3lib.support.checks import Floats


class MonotoneCubic:
    """Through three or more points with rising `x`. It never overshoots between two of them.

    >>> MonotoneCubic(np.array([0, 1, 2, 3]), np.array([0, 0, 1, 1]))(np.array([0.5, 1.5, 3])).tolist()
    [0.0, 0.5, 1.0]
    """

    def __init__(self, x: Floats, y: Floats) -> None:
        step = np.diff(x)
        chord = np.diff(y) / step

        # The slope at a point is a weighted harmonic mean of the chords beside it, or 0 where they turn.
        before, after = chord[:-1], chord[1:]
        of_before, of_after = 2 * step[1:] + step[:-1], step[1:] + 2 * step[:-1]
        inner = np.divide(
            (of_before + of_after) * before * after,
            of_before * after + of_after * before,
            out=np.zeros(len(before)),
            where=before * after > 0,
        )
        slope = np.concatenate([[_end_slope(step, chord)], inner, [_end_slope(step[::-1], chord[::-1])]])

        excess = (slope[:-1] + slope[1:] - 2 * chord) / step
        self.x = x
        self.coefficients = excess / step, (chord - slope[:-1]) / step - excess, slope[:-1], y[:-1]

    def __call__(self, x: Floats) -> Floats:
        piece = np.searchsorted(self.x[1:-1], x, "right")
        t = x - self.x[piece]
        a, b, c, d = (each[piece] for each in self.coefficients)
        return np.asarray(((a * t + b) * t + c) * t + d)


def _end_slope(step: Floats, chord: Floats) -> float:
    """That of the parabola through the first three points, kept between 0 and three times the first chord."""
    slope = chord[0] + (chord[0] - chord[1]) * step[0] / (step[0] + step[1])
    return float(np.median([0, slope, 3 * chord[0]]))
