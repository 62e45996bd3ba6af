"""The monotone cubic, against SciPy's."""

import numpy as np
from numpy.testing import assert_allclose
from scipy.interpolate import PchipInterpolator

from imd3tools.support.monotone import MonotoneCubic


def test_it_is_pchip_through_turns_plateaus_and_uneven_steps():
    rng = np.random.default_rng(0)
    for _ in range(100):
        x = np.cumsum(10 ** rng.uniform(-3, 1, rng.integers(3, 9)))
        y = rng.normal(size=len(x)).round(rng.integers(0, 3))
        at = np.append(x, np.interp(rng.uniform(0, len(x) - 1, 50), range(len(x)), x))
        assert_allclose(MonotoneCubic(x, y)(at), PchipInterpolator(x, y)(at), atol=1e-11)
