"""The live figures that copies of the released sections call, with no browser."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from imd3lib import aci_power, panels, paper, simulate_qpsk
from imd3lib.paper import db, equal_aci_power

SHORT = {"symbols": 32, "trials": 4}


@pytest.mark.parametrize(
    ("make", "control", "value", "words"),
    [
        (panels.equal_powers, "n", 1, "4 two-tone terms and 24 lattice points, which give 14.62"),
        (panels.equal_powers, "N", 3, "Channel 3 of 3 has 1 two-tone term and 0 lattice points"),
        (lambda: panels.qpsk(**SHORT), "N", 3, "With 3 carriers"),
        (lambda: panels.qpsk(**SHORT), "spacing", 2, "2 symbol rates apart"),
        (lambda: panels.qpsk(**SHORT), "rolloff", 0.1, "from the formula"),
    ],
)
def test_every_slider_changes_the_picture_as_the_panel_starts(redraws, make, control, value, words):
    redraws(make(), control, value, words)


def test_rectangular_pulses_have_no_slider_for_a_roll_off():
    assert panels.qpsk(4, "rectangular", 7.5, **SHORT).values == {"N": 4, "spacing": 7.5}


@pytest.mark.slow
@pytest.mark.parametrize("make", [panels.equal_powers, lambda: panels.qpsk(2, **SHORT)])
def test_no_slider_reaches_an_error(never_fails, make):
    never_fails(make())


def test_the_simulation_in_the_panel_is_that_of_the_section():
    run = simulate_qpsk(5, pulse="rrc", spacing=1.35, **SHORT, rng=np.random.default_rng(3))
    offset_db = db(run.power["matched"] / equal_aci_power(5))[2]
    assert f"{abs(offset_db):.1f} dB" in repr(panels.qpsk(5, seed=3, **SHORT))


def test_a_figure_starts_from_the_values_given():
    assert "Channel 2 of 50" in repr(panels.equal_powers(50, 2))
    assert_allclose(panels.answer(9, -25, 7).c_over_im_db, paper.equal_c_over_im_db(9, -25, 7))
    assert "land on 3" in repr(panels.unequal_spacing([1.5, 2, 2.5]))
    assert "No third-order product" in repr(panels.unequal_spacing())
    assert "land on 3" in repr(panels.unequal_spacing([1, 3, 7]))


def test_section_2_keeps_its_channel_numbers_and_its_proportions():
    A = np.array([1, 0.5, 2, 0, 1])
    figure = panels.analysis(A)
    assert [carrier["name"] for carrier in figure.carriers] == ["f₁", "f₂", "f₃", "f₅"]
    assert np.ptp(figure.c_over_im_db - db(A**2 / aci_power(A))[A > 0]) < 1e-9


@pytest.mark.parametrize(
    "make",
    [
        lambda: panels.numerical_results(61),
        lambda: panels.analysis([0, 0]),
        lambda: panels.analysis([1e-30, 1]),
        lambda: panels.unequal_spacing([0, 1, 2]),
    ],
)
def test_a_plan_that_the_figure_cannot_take_gets_a_sentence(make, said):
    assert make() is None and "There is no live figure" in said[0]


@pytest.mark.parametrize("make", [panels.equal_powers, panels.analysis, lambda: panels.unequal_spacing([3])])
def test_every_live_figure_carries_a_still(make):
    data, notes = make()._repr_mimebundle_()
    assert data["image/png"].startswith("iVBOR") and notes["image/png"]["alt"] == data["text/plain"]
