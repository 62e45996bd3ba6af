"""The figure that computes in the browser, on a page of its own."""

import numpy as np
import pytest
from browser import centre, mount, needs_chromium, touch
from checkout import ROOT
from numpy.testing import assert_allclose
from playwright.sync_api import expect

from imd3lib.live.explorer import Explorer, on_channels
from imd3tools import Carrier, Cubic, Plan, link_budget

pytestmark = needs_chromium
TYPE = """([plan, iip3, window]) => {
  document.querySelector("details").open = true;
  const fields = [...document.querySelectorAll("textarea, input")];
  [plan, iip3, window].forEach((text, n) => fields[n].value = text);
  fields[0].dispatchEvent(new Event("input", { bubbles: true }));
  return [...document.querySelectorAll("tbody tr")].map(row => row.lastChild.textContent);
}"""


@pytest.fixture
def page(blank):
    """Three tones, 100 kHz apart."""
    mount(blank, on_channels("", [1, 2, 3]))
    return blank


def typed(page, plan, iip3="10", window_khz="0"):
    """Each carrier's C/IM, from the figure's table."""
    cells = page.evaluate(TYPE, [plan, str(iip3), str(window_khz)])
    return [np.inf if cell == "none" else float(cell.replace("−", "-")) for cell in cells]


def carriers(page, field):
    return [carrier[field] for carrier in page.evaluate("state.carriers")]


def random_plan(seed):
    """Narrow or wide, on a grid so that products land. Some stand on a window's edge, or 1 Hz beyond it."""
    rng = np.random.default_rng(seed)
    count = rng.choice([1, 2, 3, 5, 9, 30])
    first = rng.choice([1, 2, 4700])
    frequencies = 100_000 * (first + rng.choice(2 * count + 3, count, replace=False))
    window_hz = int(rng.choice([0, 25_000, 150_000]))
    frequencies[0] += rng.choice([0, window_hz // 2, window_hz // 2 + 1])
    levels = rng.uniform(-70, -10, count).round(2)
    listens = np.append(False, rng.random(count - 1) < 0.2)
    rows = zip(frequencies.tolist(), levels.tolist(), listens.tolist(), strict=True)
    plan = [{"name": f"C{f}", "frequency_hz": f, "power_dbm": p, "receive_only": rx} for f, p, rx in rows]
    return plan, round(rng.uniform(-5, 30), 1), window_hz


def test_the_sum_is_that_of_the_link_budget(page):
    hit = 0
    for seed in range(60):
        plan, iip3_dbm, window_hz = random_plan(seed)
        budget = link_budget(
            Plan([Carrier(**c) for c in plan]), Cubic(iip3_dbm=iip3_dbm), window_hz=window_hz
        )
        lines = [f"{c['frequency_hz']} Hz {c['power_dbm']} {'rx' * c['receive_only']}" for c in plan]
        assert_allclose(
            typed(page, "\n".join(lines), iip3_dbm, window_hz / 1e3), budget.c_over_im_db, atol=0.01, rtol=0
        )
        in_python = Explorer(carriers=plan, iip3_dbm=iip3_dbm, window_hz=window_hz).c_over_im_db
        assert_allclose(in_python, budget.c_over_im_db, atol=1e-6, rtol=0)
        hit += np.isfinite(budget.c_over_im_db).sum()
    assert hit > 200


@pytest.mark.parametrize(("window_khz", "ratio_db"), [(20, 53.98), (19.998, np.inf)])
def test_a_window_includes_its_edge(page, window_khz, ratio_db):
    assert typed(page, "470.1 -20\n470.2 -20\n470.31 -20", 10, window_khz)[1] == ratio_db


@pytest.mark.parametrize(
    "plan",
    [
        "470.1 -20\n470.2 −20\n\n470.3 -20 dBm\n",
        "Mic 1 470.1MHz -20\nMic 2 470200 kHz -20\nMic 3 0.4703GHz -20",
        "Name,Frequency (kHz),Level (dBm)\r\nA,470100,-20\r\nB,470200,-20\r\nC,470300,-20",
        "# a comment\nLead vocal\t470.1\t-20\ttx\nB;470.2;-20\n470.3, -20",
    ],
)
def test_plans_are_read_as_people_type_or_paste_them(page, plan):
    assert typed(page, plan) == [60, 53.98, 60]


def test_a_list_without_levels_takes_one_that_is_shown_and_can_be_changed(page):
    assert typed(page, "Stage left\n1. Vocal 470.1\n2. Guitar 470.2 (spare)\n3. Bass 470.3") == [
        60,
        53.98,
        60,
    ]
    expect(page.locator(".says")).to_have_text("No level is given for 3 of the 3, so −20.0 dBm is used.")
    page.get_by_label("Level where a line gives none").fill("-30")
    assert carriers(page, "power_dbm") == [-30] * 3 and "C/IM 74.0 dB" in page.inner_text(".verdict")


def test_our_own_example_can_be_pasted(page):
    ratios = typed(page, (ROOT / "examples/wireless_microphones.csv").read_text("utf-8"), 5, 200)
    assert round(ratios[-1], 1) == 24.7 and carriers(page, "receive_only")[-1]


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        (["470.1 470.2 470.3"], "Line 1"),
        (["470.1 5 W"], "level in dBm"),
        (["Frequency (MHz),Level (dBW)\n470.1,-20"], "give the levels in dBm"),
        (["470.1 470.2"], "more than one frequency"),
        (["470.1 -300 dBm"], "level of f₁ must be from −200 to 100 dBm"),
        (["0 -20"], "frequency of f₁ must be from 1 to"),
        (["A 470.1 -20\nB 470.1 -30"], "A and B share 470.1 MHz"),
        (["470.1 -20 rx"], "at least one carrier that transmits"),
        ([""], "at least one carrier"),
        (["\n".join(f"{470 + n} -20" for n in range(61))], "60 carriers at most"),
        (["470.1 -20", "ten"], "IIP3 must be a number, not “ten”"),
        (["470.1 -20", "10", "-1"], "cannot be negative"),
        (["470.1 -20", "10", "2e6"], "reaches 0 Hz"),
    ],
)
def test_input_that_it_cannot_take_is_named_and_leaves_no_old_answer(page, fields, cause):
    typed(page, *fields)
    assert cause in page.get_by_role("alert").inner_text() and cause in page.inner_text(".verdict")
    assert page.locator("table").is_hidden() and carriers(page, "power_dbm") == [-20] * 3
    assert typed(page, "1 -20") == [np.inf] and not page.get_by_role("alert").text_content()


def test_names_stay_text(page):
    name = "<img src=x onerror=alert(1)> $a$"
    typed(page, f"470.1;-20\n{name};470.2;-20\n470.3;-20")
    assert name in page.inner_text("table") and name in page.inner_text(".verdict")
    assert page.locator("img").count() == 0


def test_too_high_a_drive_is_not_passed_off_as_an_answer(page):
    typed(page, "470.1 0\n470.2 0")
    assert "Do not trust this: the total power is 7.0 dB below IIP3" in page.inner_text(".verdict")


def test_the_keyboard_moves_names_and_removes(page):
    middle = page.get_by_role("slider", name="f₂")
    middle.press("ArrowUp")
    expect(middle).to_have_attribute("aria-valuetext", "470.2 MHz, −19.0 dBm, C/IM 54.0 dB")
    middle.press("Enter")
    expect(page.locator(".verdict")).to_contain_text("f₁ + f₃ − f₂, at 470.2 MHz and −73.0 dBm, lands on f₂")
    middle.press("Shift+ArrowRight")
    expect(page.locator(".verdict")).to_have_text("No third-order product lands on a carrier.")
    assert carriers(page, "frequency_hz")[1] == 470_225_000
    middle.press("Delete")
    assert carriers(page, "name") == ["f₁", "f₃"]


def test_a_carrier_steps_over_its_neighbour(page):
    for _ in range(4):
        page.get_by_role("slider", name="f₁").press("Shift+ArrowRight")
    assert carriers(page, "frequency_hz") == [470_202_500, 470_200_000, 470_300_000]


def test_the_mouse_drags_and_points(page):
    x, y = centre(page.get_by_role("slider", name="f₃"))
    page.mouse.move(x, page.locator("svg").bounding_box()["y"] + 190)
    expect(page.locator(".verdict")).to_contain_text("2·f₂ − f₁, at 470.3 MHz and −80.0 dBm, lands on f₃")
    assert page.locator(".parent").evaluate_all("all => all.map(e => e.ariaLabel)") == ["f₁", "f₂"]
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 50, y + 2, steps=3)
    expect(page.locator(".verdict")).to_contain_text("No third-order product")  # before the button is let go
    assert carriers(page, "power_dbm") == [-20] * 3
    page.mouse.move(x, y + 20, steps=3)
    page.mouse.up()
    assert carriers(page, "frequency_hz")[2] == 470_300_000 and carriers(page, "power_dbm")[2] == -30


def test_a_finger_drags_and_a_second_one_throws_nothing(page):
    (x, y), other = (centre(page.get_by_role("slider", name=name)) for name in ("f₁", "f₃"))
    moved = x - 40, y + 40
    touch(
        page,
        ("Start", (x, y)),
        ("Move", (x - 20, y + 20)),
        ("Move", moved),
        ("Start", moved, other),
        ("Move", moved, (other[0] + 90, other[1])),
        ("End",),
    )
    page.wait_for_function("state.carriers[0].frequency_hz < 470.07e6 && state.carriers[0].power_dbm < -35")
    assert carriers(page, "frequency_hz")[1:] == [470_200_000, 470_300_000]


def test_a_right_click_holds_no_carrier(page):
    x, y = centre(page.get_by_role("slider", name="f₁"))
    page.mouse.move(x, y)
    page.mouse.down(button="right")  # a menu would swallow the release
    page.mouse.move(x - 60, y, steps=3)
    page.mouse.up(button="right")
    assert carriers(page, "frequency_hz")[0] == 470_100_000


def test_the_strongest_product_is_lowest_in_its_pile_and_gives_its_share(page):
    mount(page, on_channels("", [1, 2, 3, 5]))
    x, _ = centre(page.get_by_role("slider", name="f₃"))
    page.mouse.move(x, page.locator("svg").bounding_box()["y"] + 190)
    expect(page.locator(".verdict")).to_contain_text("f₁ + f₄ − f₃, at 470.3 MHz")
    expect(page.locator(".verdict")).to_contain_text("80% of the power in this pile of 2")


def test_on_a_phone_every_label_is_whole_even_at_the_top(page):
    page.set_viewport_size({"width": 360, "height": 700})
    mount(page, on_channels("", [1, 2, 3, 5]))
    assert sorted(page.locator("text.strong").all_text_contents()) == ["53.0", "54.0", "57.0", "60.0"]
    assert {"50", "60"} <= set(page.locator("text.end").all_text_contents())
    page.mouse.move(*centre(page.get_by_role("slider", name="f₄")))
    page.mouse.down()
    page.mouse.move(359, 0, steps=3)
    plot, label = page.locator("svg").bounding_box(), page.locator("text", has_text="MHz, 0.0").bounding_box()
    page.mouse.up()
    assert label["y"] >= plot["y"] and label["x"] + label["width"] <= plot["x"] + plot["width"] + 2


def test_products_follow_a_carrier(page):
    before = page.locator("path.stems.faint").get_attribute("d")
    page.get_by_role("slider", name="f₃").press("Shift+ArrowRight")
    assert page.locator("path.stems.faint").get_attribute("d") != before


def test_presets_and_thirty_carriers(page):
    for preset, verdict in [
        ("Two tones", "No third-order product"),
        ("Uneven spacing", "No third-order product"),
        ("One strong carrier", "Products land on 5 of 5"),
        ("Even spacing", "C/IM 40.8 dB"),
    ]:
        page.get_by_role("button", name=preset, exact=True).click()
        assert verdict in page.inner_text(".verdict") and page.inner_text(".says")
    page.get_by_role("button", name="Add").evaluate("add => { for (let n = 0; n < 22; n++) add.click(); }")
    page.get_by_role("button", name="Remove").click()
    assert page.get_by_role("slider").count() == 30
    assert "Products land on 30 of 30. Worst: f₁₅, with C/IM 29.1 dB" in page.inner_text(".verdict")
