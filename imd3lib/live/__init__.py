"""The figures that compute in the page. Each is a JavaScript module, and a class that holds its values."""

from imd3lib.live.explorer import on_channels
from imd3lib.live.sections import Bend, Chain, Filter, Lattice, Profile, Ruler

__all__ = ["Bend", "Chain", "Filter", "Lattice", "Profile", "Ruler", "on_channels"]
