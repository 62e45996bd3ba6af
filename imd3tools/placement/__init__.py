"""From a band and its rules to the plan that has the highest worst C/IM, then second worst, and so on.

planner           `place`: checks the arguments, runs a strategy and builds the `result`
carriers, rules   the arguments, as a plan and a band
raster, problem   from hertz to whole positions, and back
packing           whether the carriers fit at all
hits              counts of harmonics and two-transmitter products, for a search at other orders
other_orders      what lands in the result at other orders, found again by `products`
golomb            Golomb rulers, plain and modular
cost/             each carrier's load in a layout
search/           the methods that minimise the loads, and the strategies that choose among them
"""

from imd3tools.placement.planner import place
from imd3tools.placement.result import Placement

__all__ = ["Placement", "place"]
