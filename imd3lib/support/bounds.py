"""Figures of which only a bound is known. They are floats that print as that bound."""

import math
from collections.abc import Callable


class Below(float):
    """A figure in dB of which only an upper bound is known. It is shown rounded outwards.

    >>> Below(-105.6), Above(99.7)
    (< -105, > 99)
    """

    def __repr__(self) -> str:
        return written(self)


class Above(float):
    """The same for a lower bound."""

    def __repr__(self) -> str:
        return written(self)


def written(
    value: float,
    number: Callable[[float], str] = "{:z.2f}".format,
    whole: Callable[[float], str] = str,
    text: Callable[[str], str] = str,
) -> str:
    """A figure as a `number`; or a bound as its sign, which is `text`, and the next `whole` number outwards.

    >>> written(-105.6), written(Below(-105.6))
    ('-105.60', '< -105')
    """
    if isinstance(value, Below):
        return f"{text('<')} {whole(math.ceil(round(value, 9)))}"
    if isinstance(value, Above):
        return f"{text('>')} {whole(math.floor(round(value, 9)))}"
    return number(value)


def like(value: float, figure: object) -> float:
    """A `value` that rises with the `figure`, as the same kind of bound if that is one."""
    return type(figure)(value) if isinstance(figure, Below | Above) else value
