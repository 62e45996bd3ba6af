"""A receiver with no level is never the weakest, the strongest or the worst carrier, wherever it stands."""

import numpy as np
import pytest
from matplotlib.figure import Figure

from imd3tools import Carrier, Cubic, Plan, Saleh, backoff_sweep, link_budget
from imd3tools.link import sentences
from imd3tools.views import link_plots

TONES = [Carrier("Big", 470e6, -10), Carrier("Small", 471e6, -30), Carrier("Middle", 472e6, -16)]
BANDS = [Carrier("Big", 470e6, -10, bandwidth_hz=1e6), Carrier("Small", 472e6, -30, bandwidth_hz=1e6)]
RECEIVER = Carrier("Listener", 468e6, receive_only=True)
at_each_place = pytest.mark.parametrize("place", [0, 1, 3])


def with_receiver(carriers, place):
    return Plan([*carriers[:place], RECEIVER, *carriers[place:]])


@at_each_place
def test_the_small_carrier_is_the_one_that_is_suppressed(place):
    budget = link_budget(with_receiver(TONES, place), Saleh(), input_backoff_db=3)
    worst, worst_receiver, suppression = sentences.verdict(budget)
    assert worst.startswith("Worst: Small") and worst_receiver.startswith("Worst receiver: Listener")
    assert suppression.startswith("Small comes out") and "against Big" in suppression


@at_each_place
@pytest.mark.parametrize("amplifier", [Cubic(iip3_dbm=20), Saleh(saturation_dbm=10)], ids=["cubic", "tube"])
def test_it_changes_nothing_that_is_said_of_a_requirement(place, amplifier):
    alone, heard = (
        link_budget(plan, amplifier, required_c_over_im_db=50)
        for plan in (Plan(TONES), with_receiver(TONES, place))
    )
    assert heard.plan.labels[heard.worst] == "Small"
    assert heard.max_total_power_dbm == pytest.approx(alone.max_total_power_dbm, abs=0.01)
    assert heard.needed_ip3_dbm == pytest.approx(alone.needed_ip3_dbm)


@at_each_place
def test_nor_the_worst_ratio_of_a_sweep(place):
    alone, heard = (
        backoff_sweep(plan, Saleh(), input_backoff_db=[6])
        for plan in (Plan(TONES), with_receiver(TONES, place))
    )
    assert heard.points[0].c_over_im_db == pytest.approx(alone.points[0].c_over_im_db)


@pytest.mark.parametrize("carriers", [TONES, BANDS], ids=["tones", "bands"])
def test_a_plot_is_scaled_by_the_transmitters(carriers):
    ax = Figure().subplots()
    budget = link_budget(with_receiver(carriers, 0), Cubic(iip3_dbm=20), window_hz=1e4)
    link_plots.spectrum(ax, budget, depth_db=40)
    assert np.allclose(ax.get_ylim(), (-30 - 40, -10 + 5))
