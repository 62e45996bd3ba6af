"""Split an amplifier's response to Gaussian noise into uncorrelated orders (Blachman, 1979).

With u = |x|²/P, the output is x Σ b_k L_k¹(u) / √(k + 1). Order 2k + 1 has the power P |b_k|², and the
autocorrelation P |b_k|² ρ |ρ|^2k, where ρ is the input's, normalised.
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from imd3lib.support.checks import Complexes, Floats
from imd3tools.link.methods import amplitudes
from imd3tools.link.methods.base import HIGHEST_ORDER
from imd3tools.model.plan import Plan

ORDERS = HIGHEST_ORDER // 2  # k = 1..32: third to 65th
LEAST_VARIANCE = 1e-24  # an envelope whose power has less variance than this is constant


class Polynomials:
    """Polynomials in u that are orthonormal under the weight u p(u). For noise they are Laguerre's."""

    def __init__(self, envelope: amplitudes.Distribution) -> None:
        self.u = envelope.power
        self.weight = envelope.power * envelope.weight / (envelope.power @ envelope.weight)
        centred = self.u - self.weight @ self.u
        self.variance = float(self.weight @ centred**2)
        self.basis = np.zeros((ORDERS + 1, len(self.u)))  # a row for each degree
        self.basis[0] = 1
        for k in range(1, min(ORDERS + 1, len(self.u)) if self.variance > LEAST_VARIANCE else 1):
            raw = centred * self.basis[k - 1]
            raw -= (self.basis[:k] @ (self.weight * raw)) @ self.basis[:k]
            self.basis[k] = raw / np.sqrt(self.weight @ raw**2)

    def powers(self, gain: Callable[[Floats], Complexes], mean_power: float) -> Floats:
        """|b_k|² for k = 0..`ORDERS`. The last also holds all that lies beyond it."""
        return np.asarray(self.powers_of(gain(mean_power * self.u)[None])[0])

    def powers_of(self, gains: Complexes) -> Floats:
        """The same for each row of `gains`, which holds an amplifier's gain at each u."""
        linear = gains @ self.weight
        rest = gains - linear[:, None]
        powers = ((rest.real * self.weight) @ self.basis.T) ** 2 + (
            (rest.imag * self.weight) @ self.basis.T
        ) ** 2
        powers[:, 0] = 0
        powers[:, -1] += np.maximum((rest.real**2 + rest.imag**2) @ self.weight - powers.sum(axis=1), 0)
        powers[:, 0] = np.abs(linear) ** 2
        return np.asarray(powers)

    @property
    def third_order_scale(self) -> float:
        """From |b_1|² to the weight of the exact third-order spectrum, which has its own weaker peaks."""
        return 2 / max(self.variance, LEAST_VARIANCE)


def of_plan(plan: Plan) -> Polynomials:
    return Polynomials(amplitudes.of_plan(plan))


@cache
def of_noise() -> Polynomials:
    """For Gaussian noise.

    >>> of_noise().powers(lambda p: 1 - p + 0j, 0.1)[:3].round(9).tolist()
    [0.64, 0.02, 0.0]
    """
    return Polynomials(amplitudes.like_noise(0))


def noise_power_ratio(powers: Floats) -> float:
    """For flat noise with a narrow notch at its centre: the density beside the notch over that in it."""
    distortion = float(powers[1:] @ centre_density())
    return 1 + float(powers[0]) / max(distortion, 1e-30)


@cache
def centre_density() -> Floats:
    """The peak of each order's spectrum for a flat input of unit width: ∫ sinc^(2k+1)."""
    step = 1 / 64
    sinc = np.sinc(np.arange(-200, 200, step))
    return np.asarray(np.cumprod(np.tile(sinc**2, (ORDERS, 1)), axis=0) @ sinc * step)
