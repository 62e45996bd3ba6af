"""Split an amplifier's response to Gaussian noise into uncorrelated orders (Blachman, 1979).

With u = |x|²/P, the output is x Σ b_k L_k¹(u) / √(k + 1). Order 2k + 1 has the power P |b_k|², and the
autocorrelation P |b_k|² ρ |ρ|^2k, where ρ is the input's, normalised.
"""

from collections.abc import Callable
from functools import cache

import numpy as np
from scipy import special

from imd3lib.checks import Complexes, Floats

ORDERS = 32  # k = 1..32: third to 65th
METHOD = f"spectral prediction: exact third order, Gaussian orders 5 to {2 * ORDERS + 1}"


def order_powers(gain: Callable[[Floats], Complexes], mean_power: float) -> Floats:
    """|b_k|² for k = 0..`ORDERS`. The last also holds all that lies beyond it.

    >>> order_powers(lambda p: 1 - p + 0j, 0.1)[:3].round(9).tolist()
    [0.64, 0.02, 0.0]
    """
    u, weight, basis = _quadrature()
    g = gain(mean_power * u)
    linear = weight @ g
    powers = np.abs(basis @ (weight * (g - linear))) ** 2
    powers[-1] += max(0, weight @ np.abs(g - linear) ** 2 - powers.sum())
    return np.append(abs(linear) ** 2, powers)


@cache
def _quadrature() -> tuple[Floats, Floats, Floats]:
    # An even step in amplitude copes with the knees and kinks that defeat a Gauss rule.
    u = np.linspace(0, 13, 2601)[1:] ** 2
    weight = u**1.5 * np.exp(-u)
    k = np.arange(1, ORDERS + 1)[:, None]
    return u, weight / weight.sum(), special.eval_genlaguerre(k, 1, u) / np.sqrt(k + 1)


def noise_power_ratio(powers: Floats) -> float:
    """For flat noise with a narrow notch at its centre: the density beside the notch over that in it."""
    distortion = float(powers[1:] @ _centre_density())
    return 1 + float(powers[0]) / max(distortion, 1e-30)


@cache
def _centre_density() -> Floats:
    """The peak of each order's spectrum for a flat input of unit width: ∫ sinc^(2k+1)."""
    lag = np.arange(-200, 200, 1 / 64)
    return np.asarray((np.sinc(lag) ** (2 * np.arange(1, ORDERS + 1)[:, None] + 1)).sum(axis=1) / 64)
