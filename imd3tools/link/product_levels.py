"""The name and the level of a single product, as if all carriers were tones."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from imd3lib.support.checks import Floats, Ints
from imd3lib.support.decibels import db
from imd3tools.link.drive import Drive
from imd3tools.link.methods.saturation import bessel, laguerre
from imd3tools.model.amplifier import Amplifier
from imd3tools.model.carrier import Carrier
from imd3tools.model.plan import EVEN_START_HZ, Plan
from imd3tools.support.sums import Pattern, Term, multiples_of, order_of, paired_in

ABOVE_MISFIT = 10  # a product's amplitude must stand this many times above the series' error to have a level


def formula(terms: Iterable[tuple[int, Term]], labels: Sequence[str]) -> str:
    """A product, from the index and the term of each carrier in it.

    >>> formula([(0, Term(-1)), (1, Term(2))], "AB"), formula([(0, Term(0, 1)), (1, Term(1))], "AB")
    ('2·B − A', 'B + A − A')
    """
    parts = [
        (sign, term.multiple == 0, -count, n)
        for n, term in terms
        for sign, count in (("+", term.added), ("−", term.subtracted))
        if count
    ]
    words: list[str] = []
    for sign, _, minus_count, n in sorted(parts):
        words += sign, labels[n] if minus_count == -1 else f"{-minus_count}·{labels[n]}"
    return " ".join(words[1:])


def normalised_power(pattern: Pattern, power: Floats) -> Floats:
    """The power of each product of order m, times its intercept point to the power m − 1.

    A row of `power` holds the carriers' powers, in the places of `pattern`. The amplitude counts the ways
    to draw these carriers from m factors, against the m ways that give the two-tone product. A carrier that
    is both added and subtracted counts as two tones of its level.

    >>> kinds = (2, -1), (1, 1, -1), (1, 1), (2,)
    >>> [normalised_power(tuple(map(Term, k)), np.ones(len(k))).item() for k in kinds]
    [1.0, 4.0, 1.0, 0.25]
    """
    order = order_of(pattern)
    alike = math.prod(math.factorial(term.added) * math.factorial(term.subtracted) for term in pattern)
    exponents = np.array([term.order for term in pattern])
    return np.asarray((math.factorial(order) / alike / order) ** 2 * np.prod(power**exponents, axis=-1))


@dataclass(frozen=True)
class ProductLevels:
    """Levels at the `plane` of the drive's total, referred there by the gain of all the carriers together."""

    amplifier: Amplifier
    drive: Drive
    plane: str

    def dbm(self, pattern: Pattern, members: Ints) -> Floats:
        """For each row of transmitters, numbered among themselves. NaN where the model gives no level."""
        order = order_of(pattern)
        power_db = db(normalised_power(pattern, self._share[members]))
        if not self.amplifier.saturates:
            intercept_dbm = self.amplifier.intercepts_dbm(self.plane).get(order, math.nan)
            total_dbm = self.drive.total_dbm
            return np.asarray(total_dbm + power_db - (order - 1) * (intercept_dbm - total_dbm))
        if multiples_of(pattern).sum() == 1:  # such a model describes only the band around the carriers
            if not paired_in(pattern):
                return self._saturated_dbm(pattern, members)
            if order == 3:  # among tones a pair is only a gain, so their series has no such product
                return np.asarray(power_db + self.third_order_db)
        return np.full(len(members), np.nan)

    @cached_property
    def third_order_db(self) -> float:
        """From a third-order product's normalised power to dBm. In saturation it is a mean."""
        level = self.drive.level
        if not self.amplifier.saturates:
            return self.drive.total_dbm + 2 * float(db(level))
        polynomials = laguerre.of_plan(self.drive.plan)
        signal, third = polynomials.powers(self.amplifier.gain, level)[:2]
        return self.drive.total_dbm + float(db(third * polynomials.third_order_scale / signal / 2))

    @cached_property
    def transmitters(self) -> list[Carrier]:
        return [carrier for carrier in self.drive.plan.carriers if not carrier.receive_only]

    @cached_property
    def knows_spectra(self) -> bool:
        """Whether each product's spectrum follows from its own carriers. In saturation, all shape it."""
        return not (self.amplifier.saturates and any(carrier.rate_hz for carrier in self.transmitters))

    @cached_property
    def polynomials(self) -> laguerre.Polynomials:
        """For the carriers as tones, unless there is only one, which as a tone would have no products."""
        return laguerre.of_plan(self._tones if len(self.transmitters) > 1 else self.drive.plan)

    def suppression_db(self, n: int) -> float:
        """How much less gain transmitter `n` has than all together. Output levels already allow for it."""
        if not self.amplifier.saturates or self.plane == "output":
            return 0.0
        return float(db(self._tones.share[n] * self._output.sum() / self._output[n]))

    @cached_property
    def least_dbm(self) -> float:
        """Below this, a level may be no more than the error of the series that stands for the amplifier."""
        if not self.amplifier.saturates:
            return -math.inf
        error = ABOVE_MISFIT**2 * self._series.missing_power(self._tones, self.amplifier, self.drive.level)
        return self.drive.total_dbm + float(db(error / self._output.sum()))

    @cached_property
    def _output(self) -> Floats:
        """Each transmitter's output, as a share of the total that a linear amplifier would give."""
        return bessel.outputs(self._tones, self.amplifier, self.drive.level)

    def _saturated_dbm(self, pattern: Pattern, members: Ints) -> Floats:
        multiples = multiples_of(pattern).tolist()
        products = [dict(zip(row, multiples, strict=True)) for row in members.tolist()]
        power = np.array([bessel.product_power(self._tones, self._series, product) for product in products])
        return self.drive.total_dbm + db(power / self._output.sum())

    @cached_property
    def _share(self) -> Floats:
        return self.drive.plan.share[self.drive.plan.sending]

    @cached_property
    def _tones(self) -> Plan:
        """Only their levels count, and carriers that share a centre could not both be tones there."""
        return Plan(
            [Carrier(c.name, EVEN_START_HZ + n, c.power_dbm) for n, c in enumerate(self.transmitters)]
        )

    @cached_property
    def _series(self) -> bessel.BesselSeries:
        return bessel.fit(self._tones, self.amplifier, self.drive.level)
