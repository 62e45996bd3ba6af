"""What the live figures share in Python: their scripts, their values, and how they are shown."""

import base64
import re
from collections.abc import Mapping, Sequence
from copy import deepcopy
from pathlib import Path
from typing import Any, NamedTuple, Self, TypeVar

import anywidget
import traitlets

from imd3lib.report import live, page
from imd3lib.report.style import render
from imd3lib.support import checks

FOLDER = Path(__file__).parent
IMPORTED = re.compile(r'"\./(\w+)\.js"')
Kind = TypeVar("Kind")


def script(name: str) -> str:
    """The module `name`.js. Each module that it imports is written into it, so it needs no server."""

    def as_url(imported: re.Match[str]) -> str:
        return f'"data:text/javascript;base64,{base64.b64encode(script(imported[1]).encode()).decode()}"'

    return IMPORTED.sub(as_url, (FOLDER / f"{name}.js").read_text("utf-8"))


def preset(label: str, says: str, **values: object) -> dict[str, Any]:
    """A button that sets these `values`, and then `says` what they show."""
    return {"label": label, "says": says, "values": values}


class Slider(NamedTuple):
    """The control of the value `name`. Its top may be the name of a later slider's value."""

    name: str
    label: str
    low: float
    high: float | str
    step: float = 1


class Refusal(ValueError, traitlets.TraitError):
    """A value that a figure cannot take. As a TraitError, it undoes the changes that were made with it."""


class Value(traitlets.TraitType[Kind, Kind]):
    """A value that the page shares. Reading gives a copy, so a list cannot change behind the page's back."""

    def __init__(self, default: Kind) -> None:
        super().__init__(default)
        self.tag(sync=True, is_value=True)

    def get(self, obj: traitlets.HasTraits, cls: type[Any] | None = None) -> Kind | None:
        return deepcopy(super().get(obj, cls))


class Shown:
    """Shows a live figure that has a `still`, when it is a cell's result."""

    def _repr_mimebundle_(self: Any, **options: Any) -> live.Output:
        drawing = self.still()
        still, notes = live.picture(render(drawing, "png"), drawing.get_figwidth(), repr(self))
        return live.view(self) | still | {"text/plain": repr(self)}, notes

    def _ipython_display_(self: Any) -> None:
        still, notes = self._repr_mimebundle_()
        del still[live.WIDGET]
        live.show_moving(self, still, notes)


class KeyGuard(anywidget.AnyWidget):
    """Keeps the keys that are pressed on any element of the class imd3-live from JupyterLab's shortcuts."""

    _esm = script("keys")


class Live(Shown, anywidget.AnyWidget):
    """A figure whose values follow the reader's hand, and which follows them when Python sets them.

    A subclass has its script as `_esm`, its `Value`s, `SLIDERS` for some of them, and a `still`. It extends
    `checked` to the others. The `caption` tells the reader what to move, and what to watch for.
    """

    _css = (FOLDER / "live.css").read_text("utf-8")
    SLIDERS: Sequence[Slider] = ()
    LIMITS: Mapping[str, object] = {}  # for the script's own checks
    caption = traitlets.Unicode().tag(sync=True)
    setup = traitlets.Dict().tag(sync=True)

    def __init__(self, caption: str = "", presets: Sequence[dict[str, Any]] = (), **values: Any) -> None:
        names = self.trait_names(is_value=True)
        for name in values:
            checks.choice(name, "value", names)
        sliders = [slider._asdict() for slider in self.SLIDERS]
        setup = {"names": names, "sliders": sliders, "presets": presets, "limits": self.LIMITS}
        super().__init__(caption=caption, setup=setup, **self.checked(self.values | values))

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if names := [name for name, member in vars(cls).items() if isinstance(member, Value)]:
            cls._validator = traitlets.validate(*names)(cls._validated)

    @classmethod
    def if_possible(cls, caption: str, **values: Any) -> Self | None:
        """This figure, or a sentence in its place if it cannot take these values."""
        try:
            return cls(caption, **values)
        except ValueError as error:
            page.say(f"There is no live figure here, since for it {page.text(error)}.")
            return None

    @property
    def values(self) -> dict[str, Any]:
        return dict(self.trait_values(is_value=True))

    def checked(self, values: dict[str, Any]) -> dict[str, Any]:
        """The `values` as the page takes them. Raises a ValueError that names any which it cannot."""
        for name, _, low, high, step in reversed(self.SLIDERS):
            check = checks.whole if isinstance(step, int) else checks.number
            values[name] = check(values[name], name, low, values[high] if isinstance(high, str) else high)
        return values

    def handover(self) -> dict[str, Any]:
        """What the HTML needs to run this figure."""
        state = self.values | {"setup": self.setup}
        return {"caption": self.caption, "module": self._esm, "styles": self._css, "state": state}

    def _validated(self, proposal: Any) -> Any:
        name = proposal["trait"].name
        try:
            return self.checked(self.values | {name: proposal["value"]})[name]
        except ValueError as error:
            raise Refusal(error) from None

    def __repr__(self) -> str:
        values = ", ".join(f"{name} = {value}" for name, value in self.values.items())
        return f"The figure {type(self).__name__}, with {values}."
