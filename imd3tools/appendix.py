"""What the report's appendices take from the tools, beyond their public names.

Users keep copies of the notebooks, so every name here must last. Add one only if a notebook needs it.
"""

from imd3lib.paper import equal_c_over_im_db
from imd3tools.link.budget import link_budget
from imd3tools.model.cubic import Cubic
from imd3tools.model.plan import EVEN_LEVEL_DBM, even_plan
from imd3tools.model.units import frequencies
from imd3tools.views.link_plots import budget as budget_figure
from imd3tools.views.link_plots import response
from imd3tools.views.link_prose import setting, verdict
from imd3tools.views.link_text import budget_records
from imd3tools.views.measured_plots import ratios as measured_ratios
from imd3tools.views.panels import backoff as backoff_panel
from imd3tools.views.panels import budget as budget_panel
from imd3tools.views.panels import mast as mast_panel
from imd3tools.views.placement_plots import before_and_after, gain_from_spare_slots
from imd3tools.views.product_plots import two_orders
from imd3tools.views.retired import formula_errors
from imd3tools.views.tables import readable

__all__ = [
    "backoff_panel",
    "before_and_after",
    "budget_figure",
    "budget_panel",
    "budget_records",
    "even_plan",
    "formula_error_db",
    "formula_errors",
    "frequencies",
    "gain_from_spare_slots",
    "mast_panel",
    "measured_ratios",
    "readable",
    "response",
    "setting",
    "two_orders",
    "verdict",
]


def formula_error_db(N: int, modulation: str, rolloff: float) -> tuple[float, float]:
    """Eq. (30)'s C/IM less the true one, for equal carriers edge to edge in a cubic amplifier.

    It gives the error of the worst C/IM, and then the most hopeful error on any carrier.
    """
    true_db = link_budget(even_plan(N, modulation, rolloff), Cubic(iip3_dbm=0)).c_over_im_db
    formula_db = equal_c_over_im_db(N, EVEN_LEVEL_DBM, 0)
    return float(formula_db.min() - true_db.min()), float((formula_db - true_db).max())
