"""An amplifier as a data sheet gives it: by its intercept points, or by figures that lead to them."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import ClassVar, Self

import numpy as np

from imd3lib.paper import equal_c_over_im_db
from imd3lib.support.checks import Complexes, Floats, choice, decibels, whole
from imd3tools.model.amplifier import PLANES, Amplifier
from imd3tools.model.plan import MAX_CARRIERS
from imd3tools.model.units import level_text, stage

COMPRESSION_TO_INTERCEPT_DB = -10 * math.log10(1 - 10 ** (-1 / 20))  # a gain of 1 − P/IIP3 is 1 dB down here
FEWEST_RATED_TONES = 3  # two tones put no product on each other


@dataclass(frozen=True, kw_only=True)
class Cubic(Amplifier):
    """An amplifier well below saturation, whose envelope is y = x − x |x|² / IIP3.

    Args:
        iip3_dbm: The third-order intercept point at the input, in dBm.
        oip3_dbm: Or that at the output, in dBm.
        gain_db: The small-signal gain in dB, with which each gives the other. Without it, 0 dB is used
            where one is needed, and the result has a warning.
        iip2_dbm: The second-order intercept point at the input in dBm, to add the second order.
        oip2_dbm: Or that at the output, in dBm.
        origin: A few words on how the intercept was found, which are shown with it.

    Raises:
        ValueError: If an order has both of its intercept points, if the third has none, or if a figure
            is not finite.

    >>> Cubic(oip3_dbm=30, gain_db=20).intercept_dbm("input")
    10.0
    """

    saturates: ClassVar[bool] = False
    iip3_dbm: float | None = None
    oip3_dbm: float | None = None
    gain_db: float | None = None
    iip2_dbm: float | None = None
    oip2_dbm: float | None = None
    origin: str = field(default="", compare=False, repr=False)

    def __post_init__(self) -> None:
        if (self.iip3_dbm is None) == (self.oip3_dbm is None):
            raise ValueError("give one intercept point of the third order: iip3_dbm or oip3_dbm")
        if self.iip2_dbm is not None and self.oip2_dbm is not None:
            raise ValueError("give one intercept point of the second order: iip2_dbm or oip2_dbm")
        for name in "iip3_dbm", "oip3_dbm", "gain_db", "iip2_dbm", "oip2_dbm":
            if getattr(self, name) is not None:
                decibels(getattr(self, name), name)

    @classmethod
    def from_compression(cls, level_dbm: float, *, at: str, **others: float | None) -> Self:
        """An estimate from the 1 dB compression point: IIP3 = IP1dB + 9.64 dB, or OIP3 = OP1dB + 10.64 dB.

        Args:
            level_dbm: The compression point, in dBm.
            at: The side of that level: "input" or "output".
            **others: A Cubic's other arguments, such as `gain_db`.

        Returns:
            The cubic that compresses by 1 dB there.

        Raises:
            ValueError: If the level is not finite, or the side is unknown.

        >>> round(Cubic.from_compression(0, at="input").iip3_dbm, 2)
        9.64
        """
        gap_db = COMPRESSION_TO_INTERCEPT_DB + (1 if at == "output" else 0)  # the output is 1 dB short
        origin = (
            f"IP3 estimated from the 1 dB compression point by the cubic's rule, which adds {gap_db:.2f} dB"
        )
        return cls._at(at, decibels(level_dbm, "the compression point") + gap_db, origin, others)

    @classmethod
    def from_two_tones(cls, products_dbc: float, tone_dbm: float, *, at: str, **others: float | None) -> Self:
        """From a two-tone test, whose products lie D dB below each tone of P dBm: IP3 = P + D/2.

        Args:
            products_dbc: Each third-order product against each tone in dB, with either sign.
            tone_dbm: The level of each tone, in dBm.
            at: The side of that level: "input" or "output".
            **others: A Cubic's other arguments, such as `gain_db`.

        Returns:
            The cubic that gives these products in that test.

        Raises:
            ValueError: If a figure is not finite, or the side is unknown.

        >>> Cubic.from_two_tones(-153, 43, at="input").iip3_dbm
        119.5
        """
        below_db = abs(decibels(products_dbc, "the products' level in dBc"))
        origin = f"IP3 from products {below_db:g} dB below each of two tones at the {at}"
        return cls._at(at, decibels(tone_dbm, "the level of each tone") + below_db / 2, origin, others)

    @classmethod
    def from_triple_beat(
        cls, ctb_dbc: float, tone_dbm: float, count: int, *, at: str, **others: float | None
    ) -> Self:
        """From a composite triple beat (CTB) of D dB below equal, evenly spaced tones of P dBm each.

        IP3 = P + (D + 10 log10 B) / 2, where B is the largest L_D + 2 L_T of the paper's eq. (30).

        Args:
            ctb_dbc: The power of the third-order products on the worst tone, against that tone, in dB
                with either sign. An analyser that averages in dB reads them 2.51 dB below their power.
            tone_dbm: The level of each tone, in dBm.
            count: The number of tones, from 3 to 200,000.
            at: The side of their level: "input" or "output".
            **others: A Cubic's other arguments, such as `gain_db`.

        Returns:
            The cubic that gives this CTB with that load.

        Raises:
            ValueError: If a figure is out of range, or the side is unknown.

        >>> round(Cubic.from_triple_beat(-53.98, -20, 3, at="input").iip3_dbm, 2)
        10.0
        """
        below_db = abs(decibels(ctb_dbc, "the composite triple beat in dBc"))
        count = whole(count, "the number of tones in the rating", FEWEST_RATED_TONES, MAX_CARRIERS)
        at_intercept_db = float(equal_c_over_im_db(count, power_dbm=0, iip3_dbm=0).min())  # −10 log10 B
        intercept_dbm = decibels(tone_dbm, "the level of each tone") + (below_db - at_intercept_db) / 2
        origin = f"IP3 from a composite triple beat {below_db:g} dB below each of {count:,} tones at the {at}"
        return cls._at(at, intercept_dbm, origin, others)

    @classmethod
    def _at(cls, plane: str, intercept_dbm: float, origin: str, others: dict[str, float | None]) -> Self:
        name = "iip3_dbm" if choice(plane, "plane", PLANES) == "input" else "oip3_dbm"
        return cls(**{name: intercept_dbm}, **others, origin=origin)

    def intercepts_dbm(self, plane: str) -> dict[int, float]:
        """The intercept point of each order that has one. A gain that was not given counts as 0 dB.

        Args:
            plane: The side of the amplifier: "input" or "output".

        Returns:
            The levels in dBm, by order.

        Raises:
            ValueError: If the side is unknown.

        >>> Cubic(iip3_dbm=10, oip2_dbm=60, gain_db=20).intercepts_dbm("input")
        {3: 10.0, 2: 40.0}
        """
        choice(plane, "plane", PLANES)
        gain_db = self.gain_db or 0
        found = {}
        for order, at_input, at_output in (
            (3, self.iip3_dbm, self.oip3_dbm),
            (2, self.iip2_dbm, self.oip2_dbm),
        ):
            if at_input is not None:
                found[order] = float(at_input + gain_db if plane == "output" else at_input)
            elif at_output is not None:
                found[order] = float(at_output - gain_db if plane == "input" else at_output)
        return found

    def intercept_dbm(self, plane: str) -> float:
        """The third-order intercept point. A gain that was not given counts as 0 dB.

        Args:
            plane: The side of the amplifier: "input" or "output".

        Returns:
            IIP3 or OIP3, in dBm.

        Raises:
            ValueError: If the side is unknown.

        >>> Cubic(iip3_dbm=10, gain_db=20).intercept_dbm("output")
        30.0
        """
        return self.intercepts_dbm(plane)[3]

    def gain(self, drive: Floats) -> Complexes:
        return np.asarray(1 - drive)

    def reference_dbm(self, plane: str) -> float:
        return self.intercept_dbm(plane)

    @property
    def given_at(self) -> str:
        return "output" if self.iip3_dbm is None else "input"

    def needs_gain(self, plane: str) -> bool:
        across = (self.oip3_dbm, self.oip2_dbm) if plane == "input" else (self.iip3_dbm, self.iip2_dbm)
        return self.gain_db is None and across != (None, None)

    @property
    def figures(self) -> dict[str, float]:
        known = {}
        for order in self.intercepts_dbm("input"):
            for plane in PLANES:
                name = f"{plane[0]}ip{order}_dbm"
                if self.gain_db is not None or getattr(self, name) is not None:
                    known[name] = self.intercepts_dbm(plane)[order]
        return known

    def __str__(self) -> str:
        return self.described("{:g}".format)

    def described(self, number: Callable[[float], str]) -> str:
        """The amplifier in a few words.

        Args:
            number: Writes each figure.

        Returns:
            The intercept points, any gain, and their origin.

        >>> Cubic(iip3_dbm=10).described("{:+.1f}".format)
        'cubic, IIP3 +10.0 dBm'
        """
        words = ["cubic"]
        for name, level_dbm in self.figures.items():
            words.append(f"{name.removesuffix('_dbm').upper()} {level_text(level_dbm, number)}")
        if self.gain_db is not None:
            words.append(f"gain {number(self.gain_db)} dB")
        return f"{', '.join(words)} ({self.origin})" if self.origin else ", ".join(words)


def cascade(stages: Iterable[tuple[float, float] | str]) -> Cubic:
    """One amplifier for a chain of stages.

    The stages' products are taken to add in phase, the worst case: 1/OIP3 = Σ 1/(OIP3_i · gain after i).

    Args:
        stages: From the input on, each as (gain in dB, OIP3 in dBm), or as text such as "11,30". A linear
            stage has an OIP3 of `math.inf`, or "inf".

    Returns:
        A `Cubic` with the chain's gain and OIP3.

    Raises:
        ValueError: If a stage is not such a pair, or if all of them are linear.

    >>> round(cascade([(11, 30), (-3, math.inf), (7, 10)]).oip3_dbm, 4)
    9.9827
    """
    if isinstance(stages, str) or not isinstance(stages, Iterable):
        raise ValueError(f"a chain is a list of stages, such as [(11, 30), (7, 10)], not {stages!r}")
    total_db = 0.0
    inverse = 0.0  # 1/OIP3 of the stages so far, in 1/mW
    for n, given in enumerate(stages, 1):
        pair = stage(given) if isinstance(given, str) else given
        try:
            gain_db, oip3_dbm = pair
        except (TypeError, ValueError):
            raise ValueError(f"stage {n} must be a pair (gain in dB, OIP3 in dBm), not {given!r}") from None
        total_db += decibels(gain_db, f"the gain of stage {n}")
        inverse /= 10 ** (gain_db / 10)
        if oip3_dbm != math.inf:
            inverse += 10 ** (-decibels(oip3_dbm, f"the OIP3 of stage {n}") / 10)
    if not inverse:
        raise ValueError("the chain needs at least one stage with a finite OIP3")
    return Cubic(oip3_dbm=-10 * math.log10(inverse), gain_db=total_db)
