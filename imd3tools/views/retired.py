"""Views that only users' copies of the released notebooks call. `imd3lib._released` forwards to them."""

from collections.abc import Mapping, Sequence

from ipywidgets import Dropdown, IntSlider
from matplotlib.figure import Figure

from imd3lib.live.explorer import Explorer, on_channels
from imd3lib.plots import legend
from imd3lib.report.style import canvas
from imd3tools.link.budget import link_budget
from imd3tools.model.amplifier import Rapp, Saleh
from imd3tools.model.carrier import MODULATIONS
from imd3tools.model.plan import even_plan
from imd3tools.placement import Placement, place
from imd3tools.views import link_plots
from imd3tools.views.panel import ON_RELEASE, Drawn, Panel, slider

TICKED_SIZES = 3, 5, 9, 20, 40


def modulated(N: int = 12, modulation: str = "qpsk", rolloff: float = 0.35, backoff_db: float = 10) -> Panel:
    """Equal carriers, edge to edge, in a saturating amplifier."""
    amplifiers = {"Saleh": Saleh(), "Rapp, smoothness 1": Rapp(1), "Rapp, smoothness 3": Rapp(3)}

    def draw(N: int, modulation: str, rolloff: float, amplifier: str, backoff_db: float) -> Drawn:
        plan = even_plan(N, modulation, rolloff)
        result = link_budget(plan, amplifiers[amplifier], input_backoff_db=backoff_db)
        return link_plots.budget(result), " ".join(result.remarks)

    return Panel(
        draw,
        N=IntSlider(N, 1, max(N, 30), description="N", **ON_RELEASE),
        modulation=Dropdown(options=MODULATIONS, value=modulation, description="Modulation"),
        rolloff=slider("Roll-off", rolloff, 0, 1, 0.05),
        amplifier=Dropdown(options=list(amplifiers), description="Amplifier"),
        backoff_db=slider("Input back-off (dB)", backoff_db, 0, 30, 0.5),
    )


def placement(N: int = 6, slots: int = 12, seed: int = 0) -> Explorer | None:
    """The best plan that a short search finds for equal carriers."""
    found = place(N, slots, effort=0.05, seed=seed)
    return on_channels(
        "A short search found this plan. Try to beat it.", [slot for slot in found.slots if slot]
    )


def orders_against_backoff(backoffs_db: Sequence[float], levels_dbc: Mapping[int, Sequence[float]]) -> Figure:
    """The products of a two-tone test, one curve for each order."""
    drawing, ax = canvas(height_in=2.5)
    for (order, levels), style in zip(levels_dbc.items(), ("o-", "s--", "^:"), strict=False):
        ax.plot(backoffs_db, levels, style, markersize=3, label=f"Order {order}")
    ax.set(xlabel="Input back-off (dB)", ylabel="Product against each tone (dB)")
    legend(drawing)
    return drawing


def formula_errors(sizes: Sequence[int], errors_db: Mapping[str, Sequence[tuple[float, float]]]) -> Figure:
    """Against the number of carriers: the error on the worst carrier, and the most hopeful on any."""
    drawing, axes = canvas(1, 2, 2.6, sharey=True)
    for column, (ax, title) in enumerate(
        zip(axes, ["On the worst carrier", "Most hopeful on any carrier"], strict=True)
    ):
        ax.axhspan(-1, 1, color="0.9")
        ax.axhline(0, color="0.3", linewidth=0.8)
        for (label, pairs), marker in zip(errors_db.items(), "os^", strict=False):
            ax.plot(sizes, [pair[column] for pair in pairs], marker + "-", markersize=3, label=label)
        ax.set(title=title, xlabel="Number of carriers $N$", xscale="log")
        ax.set_xticks(TICKED_SIZES, map(str, TICKED_SIZES))
        ax.minorticks_off()
    axes[0].set_ylabel("Error of eq. (30) (dB)")
    legend(drawing)
    return drawing


def placement_verdict(found: Placement) -> list[str]:
    return found.verdict
