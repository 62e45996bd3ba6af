"""The notebooks as a reader meets them: in `make lab`, in headless Chromium, on loopback only."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest
from browser import PATIENCE_MS, browser, needs_chromium
from checkout import MAKE, ON_SOCKET_FILES, READERS, copy, papermill
from playwright.sync_api import expect

pytestmark = [needs_chromium, pytest.mark.slow]
FLAGS = (
    "--no-browser --allow-root --ip=127.0.0.1 --port=0 --expose-app-in-browser --LabApp.news_url=None "
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate --LabApp.extension_manager=readonly"
)
PANEL = "jupyterapp.shell.currentWidget"
KERNEL = f"{PANEL}.sessionContext.session.kernel"
KINDS = "markdown", "plain"
SHORTCUTS = "x", "d", "d", "a", "b", "m", "1", "Shift+Enter", "Shift+M"


class Lab:
    def __init__(self, page, folder, server):
        self.page, self.folder, self.server = page, folder, server
        page.set_default_timeout(PATIENCE_MS)

    def open(self, stem):
        self.page.goto(
            f"{self.server['url']}lab/tree/notebooks/{stem}.ipynb?reset&token={self.server['token']}"
        )
        self.page.wait_for_function(
            f"window.jupyterapp && {PANEL}?.sessionContext?.session?.kernel?.status == 'idle' "
            f"&& {PANEL}.context.isReady"
        )

    def run(self):
        self.page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells').then(() => {})")
        self.page.wait_for_function(
            f"{PANEL}.content.widgets.every(c => c.model.executionState != 'running')"
        )

    def close(self):
        self.page.evaluate(
            f"{PANEL}.sessionContext.shutdown().then(() => {{ {PANEL}.model.dirty = false; }})"
        )

    def edit(self, old, new):
        change = f"""([old, text]) => {PANEL}.content.widgets.map(cell => cell.model.sharedModel)
          .filter(cell => cell.cell_type == "code" && cell.source.includes(old)).slice(0, 1)
          .map(cell => cell.setSource(cell.source.replace(old, text))).length"""
        assert self.page.evaluate(change, [old, new]) == 1

    def cells(self):
        return self.page.evaluate(f"{PANEL}.model.toJSON().cells")

    def python(self, code):
        """Run `code` in the notebook's kernel; give the message of its error, if any."""
        reply = self.page.evaluate(f"code => {KERNEL}.requestExecute({{ code }}).done", code)
        return reply["content"].get("evalue")

    def wait_until(self, condition):
        """Until this holds in the kernel, which hears of a change in the page a little later."""
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while self.python(f"assert {condition}, 'not yet'") is not None:
            assert time.monotonic() < deadline, condition
            self.page.wait_for_timeout(100)

    def figure(self):
        figure = self.page.locator(".imd3-live").first
        figure.scroll_into_view_if_needed()
        return figure


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    folder = copy(tmp_path_factory.mktemp("lab"), "notebooks/*.ipynb")
    private = {f"JUPYTER_{name}_DIR": str(folder / name) for name in ("CONFIG", "DATA", "RUNTIME")}
    command = [*MAKE, "lab", f"LAB_FLAGS={FLAGS}"]
    with subprocess.Popen(command, cwd=folder, env=READERS | private, start_new_session=True) as server:
        try:
            while not (found := [f for f in folder.glob("RUNTIME/jpserver-*.json") if f.stat().st_size]):
                assert server.poll() is None
                time.sleep(0.1)
            with browser() as chromium:
                yield chromium, folder, json.loads(found[0].read_text("utf-8"))
        finally:
            os.killpg(server.pid, signal.SIGTERM)


@pytest.fixture
def lab(session):
    chromium, folder, server = session
    lab = Lab(chromium.new_page(viewport={"width": 1280, "height": 1000}), folder, server)
    yield lab
    lab.close()
    lab.page.close()


def assert_keys_stay_on_the_figure(lab, *targets):
    before = [(cell["cell_type"], cell["source"], cell.get("execution_count")) for cell in lab.cells()]
    for target in targets:
        lab.page.locator(".jp-MarkdownCell h1").first.click()  # so that another cell is the active one
        target.click()
        for key in SHORTCUTS:
            lab.page.keyboard.press(key)
    lab.page.wait_for_timeout(500)  # a shortcut is held back until it is sure that the key types nothing
    assert [
        (cell["cell_type"], cell["source"], cell.get("execution_count")) for cell in lab.cells()
    ] == before


def test_the_kernel_races_for_no_port(lab):
    lab.open("00_answer")
    assert lab.python(ON_SOCKET_FILES) is None


def test_the_opening_figure_takes_keys_and_shares_its_values(lab):
    lab.open("00_answer")
    lab.run()
    figure = lab.figure()
    expect(figure).to_contain_text("Worst: f₃, with C/IM 53.0 dB")
    expect(lab.page.locator(".imd3-note")).to_be_hidden()
    expect(lab.page.get_by_alt_text("Four carriers stand on a spectrum")).to_be_hidden()
    last = figure.get_by_role("slider", name="f₄")
    assert_keys_stay_on_the_figure(lab, last, figure.locator(".verdict"), figure.locator("svg"))

    last.press("ArrowUp")
    expect(figure).to_contain_text("C/IM 52.2 dB")  # 60 − 10 log(1 + 4 × 1.26)
    assert lab.python("mechanism.iip3_dbm = 30 + mechanism.carriers[3]['power_dbm']") is None
    expect(figure).to_contain_text("C/IM 54.2 dB")
    assert "window_hz must be at least 0" in lab.python("mechanism.window_hz = -5")
    assert "must have a name" in lab.python("mechanism.carriers = [{'frequency_hz': 1e6, 'power_dbm': 0}]")
    assert lab.python("assert round(mechanism.c_over_im_db.min(), 1) == 54.2") is None
    expect(figure).to_contain_text("C/IM 54.2 dB")

    figure.locator("summary").click()
    figure.locator("textarea").fill("")
    lab.page.keyboard.type("Max 100 -20\nAdd 101 -20\nBass 102 -20", delay=15)
    expect(figure.locator("textarea")).to_have_value("Max 100 -20\nAdd 101 -20\nBass 102 -20")
    expect(figure).to_contain_text("Worst: Add, with C/IM 56.0 dB")
    lab.wait_until("len(mechanism.carriers) == 3 and mechanism.carriers[2]['power_dbm'] == -20")
    assert lab.python("assert round(mechanism.c_over_im_db[1], 1) == 56.0, mechanism.carriers") is None
    lab.page.keyboard.type(" W")
    expect(figure.get_by_role("alert")).to_contain_text("Line 3")
    assert lab.python("mechanism.iip3_dbm = 10") is None  # Python's values then take the place of the slip
    expect(figure).to_contain_text("Worst: Add, with C/IM 54.0 dB")


@pytest.mark.parametrize("stem", ["03_equal_powers", "e_other_orders"])
def test_a_slider_takes_its_keys(lab, stem):
    lab.open(stem)
    lab.run()
    figure = lab.figure()
    slider = figure.get_by_role("slider").first
    assert_keys_stay_on_the_figure(lab, slider, figure.locator("svg, img").first)
    before = figure.inner_text()
    slider.press("ArrowRight")
    expect(figure).not_to_have_text(before, use_inner_text=True)


def assert_every_picture_shows(page, count):
    pictures = page.locator(".jp-OutputArea img")
    expect(pictures).to_have_count(count)
    for picture in pictures.all():
        picture.scroll_into_view_if_needed()
        assert picture.bounding_box()["height"] > 100


def assert_nbconvert_shows_them(lab, notebook, count):
    convert = [sys.executable, "-m", "nbconvert", "--to", "html", notebook]
    subprocess.run(convert, env=READERS, check=True, capture_output=True)
    page = lab.page.context.browser.new_page(offline=True)
    page.route("http*://**", lambda route: route.abort())
    page.goto(notebook.with_suffix(".html").as_uri())
    assert_every_picture_shows(page, count)
    page.close()


@pytest.mark.parametrize(("stem", "pictures"), [("00_answer", 3), ("e_other_orders", 2)])
def test_a_saved_notebook_shows_every_picture_without_its_kernel(lab, stem, pictures):
    lab.open(stem)
    lab.run()
    expect(lab.figure()).to_be_visible()
    lab.page.evaluate(f"{PANEL}.context.save()")
    lab.close()
    lab.open(stem)
    dead = lab.page.get_by_text("model not found")
    expect(dead).to_be_attached()
    expect(dead).to_be_hidden()
    expect(lab.page.get_by_text("This figure moves once you run the notebook")).to_be_visible()
    assert_every_picture_shows(lab.page, pictures)

    saved = lab.folder / "notebooks" / f"{stem}.ipynb"
    assert_nbconvert_shows_them(lab, saved, pictures)
    executed = lab.folder / f"{stem}.ipynb"  # papermill stores the widgets' state too
    papermill(lab.folder, saved, executed)
    assert_nbconvert_shows_them(lab, executed, pictures)


AMPLITUDES, FREQUENCIES = "[1.0, 0.5, 2.0, 0.0, 1.0]", "[5.0, 7.0, 10.0, 14.0]"
EXERCISES = {  # for each edit: our text, the reader's, what the page then says, and what it must not
    "01_introduction": [
        ("[20, 21, 22]", "[20, 21, 23]", ["Every product falls beside these carriers"], ["✗", "most power"]),
        ("in (2, 3)", "in (2, 3, 5)", ["'x**5': '16 18 20 22 24 26 58"], ["✗"]),
        ("rho_3 * x**3)", "rho_3 * x**3 + x**5)", ["✗ They differ", "of no cubic"], ["a cubic amplifier"]),
        ("[20, 21, 22]", "[20, 21.5, 23]", ["ValueError the frequencies must be whole numbers"], []),
    ],
    "02_analysis": [
        (AMPLITUDES, "[1, 1, 1]", ["[0.2812, 1.125, 0.2812]", "Channel 1 receives 1 product."], ["✗"]),
        (AMPLITUDES, "[1, 2, 1]", ["[4.5, 4.5, 4.5]", "amplitudes 1, 2 and 1 V"], ["✗"]),
        (
            "f = 3 * N +",
            "f = 2 +",
            ["| ✗ 1 | 2 | 3 | 4 | ✗ 5 |", "channels 1 and 5 the chain misses", "that it leaves out"],
            ["ends in the ring", "No point is more"],
        ),
    ],
    "03_equal_powers": [("n, A=1)", "n, A=2)", ["✗ They differ | ✗ 1", "| 936 |", "agree within 0.1%"], [])],
    "04_unequal_spacing": [
        (FREQUENCIES, "[5, 7, 10, 11]", ["first plan repeats none.", "land on none of the"], ["✗"]),
        (FREQUENCIES, "[5, 7, 10, 12]", ["repeats the distances 2 and 5", "land on all of the"], ["✗"]),
        (FREQUENCIES, "[5, 7, 10, 13]", ["first plan repeats the distance 3", "land on 3 of the"], ["✗"]),
        (FREQUENCIES, "[1, 3, 7]", ["With them, products land on all", "may be hit"], ["| first plan |"]),
    ],
    "06_qpsk": [
        ("[64, 68, 72]", "[64, 65.5, 67]", ["The edges here are +3.0 dB", "to about 3 dB above"], ["✗"]),
        ("N = 9", "N = 2", ["misses all the distortion", "dB above 1 V²"], ["more than the formula says"]),
    ],
}


@pytest.mark.parametrize("stem", EXERCISES)
def test_the_page_follows_each_edit_that_an_exercise_asks_for(lab, stem):
    lab.open(stem)
    for ours, theirs, said, unsaid in EXERCISES[stem]:
        lab.edit(ours, theirs)
        lab.run()
        outputs = [output for cell in lab.cells() for output in cell.get("outputs", [])]
        parts = [output.get("data", {}).get(f"text/{kind}", "") for output in outputs for kind in KINDS]
        errors = [f"{output['ename']} {output['evalue']}" for output in outputs if "ename" in output]
        text = " ".join([*parts, *errors])
        assert [words for words in said if words not in text] == [], text
        assert [words for words in unsaid if words in text] == [], text
        assert not errors or "Error" in said[0]
        lab.edit(theirs, ours)
