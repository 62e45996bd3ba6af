"""Names that `imd3lib` had in a release, and where they live now. No other file here knows of `imd3tools`.

Programs use the functions and classes, and users' copies of the notebooks also import the modules.
Nothing is loaded before it is asked for.
"""

import sys
from collections.abc import Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import ModuleType
from typing import TYPE_CHECKING

from imd3lib.support import lazy

__all__ = [
    "Carrier",
    "Cubic",
    "Curve",
    "Plan",
    "Rapp",
    "Saleh",
    "adjacent_power_dbc",
    "backoff_sweep",
    "cascade",
    "fit_amplifier",
    "link_budget",
    "list_products",
    "place",
    "power_spectrum",
    "read_curve",
    "read_plan",
]
if TYPE_CHECKING:
    from imd3tools import (
        Carrier,
        Cubic,
        Curve,
        Plan,
        Rapp,
        Saleh,
        adjacent_power_dbc,
        backoff_sweep,
        cascade,
        fit_amplifier,
        link_budget,
        list_products,
        place,
        power_spectrum,
        read_curve,
        read_plan,
    )

NAMES = dict.fromkeys(__all__, "imd3tools")

# These folders moved to `imd3tools` under the same names.
FOLDERS = "cli", "link", "measured", "model", "placement", "products", "readers", "views"

# These modules were renamed, split or merged. Each is made of the modules listed for it.
MODULES = {
    "amplifier": ["imd3tools.model.amplifier", "imd3tools.model.cubic"],
    "backoff": ["imd3tools.link.backoff"],
    "budget": ["imd3tools.link.budget"],
    "checks": ["imd3lib.support.checks"],
    "curvefile": ["imd3tools.readers.curve"],
    "estimate": ["imd3lib.support.decibels", "imd3lib.support.intervals"],
    "explorer": ["imd3lib.live.explorer"],
    "link.methods.prediction": ["imd3tools.link.methods.spectral.prediction"],
    "link_panels": ["imd3tools.views.panels", "imd3tools.views.retired"],
    "link_plots": ["imd3tools.views.link_plots", "imd3tools.views.placement_plots"],
    "opendpd": ["imd3tools.measured.opendpd"],
    "panels": ["imd3tools.views.retired_panels"],
    "plan": ["imd3tools.model.plan", "imd3tools.model.carrier", "imd3tools.model.units"],
    "planfile": ["imd3tools.readers.plan"],
    "report.panel": ["imd3tools.views.panel"],
    "results": ["imd3tools.views.tables", "imd3tools.views.link_text", "imd3tools.views.retired"],
    "support.tabular": ["imd3tools.support.tabular"],
    "support.units": ["imd3tools.model.units"],
    "units": ["imd3tools.model.units"],
    "views.claims": ["imd3lib.claims"],
    "views.diagrams": ["imd3lib.diagrams"],
    "views.link_panels": ["imd3tools.views.panels", "imd3tools.views.retired"],
    "views.placement_panels": ["imd3tools.views.retired"],
    "views.product_panels": ["imd3tools.views.panels"],
    "views.product_plots": ["imd3tools.views.product_plots", "imd3tools.views.retired"],
}


def main() -> int:
    """The `imd3` command, for `python -m imd3lib`."""
    from imd3tools import cli

    return cli.main()


def _homes(module: str) -> list[str]:
    """The modules that hold what the released `module` held; none if it was not one of ours."""
    package, _, name = module.partition(".")
    if package != "imd3lib":
        return []
    if name in MODULES:
        return MODULES[name]
    moved = f"imd3tools.{name}"
    return [moved] if name.partition(".")[0] in FOLDERS and find_spec(moved) else []


class _Forwarder(MetaPathFinder, Loader):
    """Makes `import imd3lib.<released name>` give a module with the public names of its new homes."""

    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if not (homes := _homes(fullname)):
            return None
        return ModuleSpec(fullname, self, is_package=hasattr(import_module(homes[0]), "__path__"))

    def exec_module(self, module: ModuleType) -> None:
        for home in _homes(module.__name__):
            for name, value in vars(import_module(home)).items():
                is_submodule = isinstance(value, ModuleType) and value.__name__ == f"{home}.{name}"
                if not name.startswith("_") and not is_submodule:
                    vars(module).setdefault(name, value)
        if hasattr(module, "__path__"):
            vars(module)["__getattr__"] = partial(lazy.attribute, module.__name__, homes={})


def install() -> None:
    """Make the released module names importable."""
    sys.meta_path.append(_Forwarder())
