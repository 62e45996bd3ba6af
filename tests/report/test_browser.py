"""The whole report: its HTML in headless Chromium, and its PDF."""

import re
from itertools import pairwise

import pytest
from browser import browser, needs_chromium
from checkout import ROOT, make
from playwright.sync_api import expect
from pypdf import PdfReader

NAME = "<img src=x onerror=alert(1)> $a_b$ *c* | #d [e](f)"
MENTION = r"\b(eqs?\.|figs?\.|figures?|tables?)\s\(?([A-E]\.)?\d"

pytestmark = [needs_chromium, pytest.mark.slow]


@pytest.fixture
def page():
    with browser() as chromium:
        yield chromium.new_page()


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    """The whole report, built on a plan with a hostile name."""
    out = tmp_path_factory.mktemp("report")
    (out / "plan.csv").write_text(
        f"name,f (MHz),level (dBm)\nA,100,-20\n{NAME},101,-20\nC,102,-20\n", "utf-8"
    )
    (out / "my.toml").write_text("[a_link_budget]\nplan_file = 'plan.csv'", "utf-8")
    result = make(ROOT, "report", f"PARAMS={out / 'my.toml'}", f"OUT={out}")
    assert {line.split()[0] for line in result.stdout.splitlines()} == {"running", "done", "stored", "wrote"}
    assert {path.name[:5] for path in out.glob("figures/fig*.png")} == {f"fig0{n}" for n in range(1, 10)}
    return out / "report.html"


def test_the_html_stands_alone_and_fits_a_phone(page, report):
    assert report.stat().st_size < 10_000_000
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.set_viewport_size({"width": 375, "height": 700})
    page.goto(url := report.as_uri())
    page.wait_for_selector("[role=slider]")
    assert [request for request in requests if not request.startswith("data:")] == [url]
    assert page.evaluate("document.images.length > 20 && [...document.images].every(i => i.naturalWidth)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 375
    leads_somewhere = "a => a.protocol == 'https:' || a.download || document.getElementById(a.hash.slice(1))"
    assert page.evaluate(f"[...document.links].every({leads_somewhere})")
    assert page.evaluate("document.fonts.ready.then(fonts => [...fonts].map(font => font.status))") == [
        "loaded"
    ]

    too_wide = (
        "boxes => boxes.filter(box => box.scrollWidth > box.clientWidth + 1).map(box => box.textContent)"
    )
    assert page.locator(".equation > :first-child").evaluate_all(too_wide) == []

    text = page.inner_text("body")
    assert text.count(NAME) >= 2 and not re.search(r"\$|\\[a-z]|&#", text.replace(NAME, ""))
    tags = page.locator(".equation > :last-child").all_inner_texts()
    assert [tag for tag in tags if tag.strip("()").isdigit()] == [f"({n})" for n in range(1, 31)]
    expect(page.locator("details pre").first).to_be_hidden()
    page.locator("main details.code summary").first.click()
    expect(page.locator("details pre").first).to_be_visible()
    expect(page.locator("pre.method").first).to_be_visible()


def test_mentions_are_links_and_pictures_and_folds_say_what_they_hold(page, report):
    page.goto(report.as_uri())
    unlinked = """() => {
      const others = "a, script, style, figcaption strong:first-child, details.code, .st, .imd3-live";
      for (const part of document.querySelectorAll(others)) part.remove();
      return document.body.textContent;
    }"""
    alts = page.locator("img").evaluate_all("images => images.map(image => image.alt)")
    assert [alt for alt in alts if len(alt) < 30 or alt.startswith("Figure")] == []
    folds = page.locator("details.code summary").all_inner_texts()
    assert "Code" not in folds and len(set(folds)) > len(folds) / 2
    assert page.locator("a[download$=ipynb]").count() == len(list(ROOT.glob("notebooks/*.ipynb")))
    assert page.locator(".exercise details:not([open])").count() >= 12
    text = page.evaluate(unlinked)
    assert [text[found.start() :][:30] for found in re.finditer(MENTION, text, re.IGNORECASE)] == []


@pytest.mark.parametrize("size", [{"width": 375, "height": 700}, {"width": 1280, "height": 720}])
def test_the_first_screen_is_the_mechanism_and_every_control_moves_by_keyboard(page, report, size):
    page.set_viewport_size(size)
    page.goto(report.as_uri())
    expect(page.locator("figure.live svg").first).to_be_in_viewport(ratio=1)
    for figure in page.locator("figure.live:has(.module)").all():
        before = figure.locator("svg").inner_html()
        figure.get_by_role("slider").first.press("ArrowLeft")
        assert figure.locator("svg").inner_html() != before
    for figure in page.locator("figure.live .frames").all():
        for control in figure.locator("input, select").all():
            pictures = set()
            for key in "Home", "ArrowRight" if control.get_attribute("type") else "ArrowDown", "End":
                control.press(key)
                pictures.add(figure.locator("img").evaluate("i => i.decode().then(() => i.src)"))
            assert len(pictures) > 1 and figure.locator("p").inner_text()
    chapter = (
        "figure => [...document.querySelectorAll('h1')].findLast(h => h.offsetTop < figure.offsetTop).id"
    )
    chapters = {figure.evaluate(chapter)[4:6] for figure in page.locator("main figure.live").all()}
    assert chapters == {"01", "02", "03", "04", "05", "06", "a_", "b_", "e_"}
    expect(page.locator("nav summary")).to_be_in_viewport()


def test_each_section_has_one_live_figure_of_its_own_before_its_exercises(page, report):
    page.goto(report.as_uri())
    page.wait_for_selector("#fig-6-2 svg")
    marks = page.locator("main :is(h1, figure.live, .exercise)").evaluate_all(
        "all => all.map(e => e.id || '?')"
    )
    order = " ".join(marks)
    for section in range(1, 7):
        assert re.search(rf"sec-0{section}\w+ fig-{section}-\d( \?){{2,3}} sec-", order)
    keys = page.locator("main figure.live .key").all_inner_texts()
    assert len(set(keys)) == len(keys) == 7
    assert 10 <= page.locator(".comparison").count() <= 13
    leads = page.locator("nav ol a").evaluate_all("links => links.map(a => a.hash)")
    assert leads == [f"#fig-{n}" for n in range(1, 10)]


@pytest.mark.parametrize("width", [375, 1280])
def test_no_picture_is_hidden_and_only_a_phone_breaks_a_short_equation(page, report, width):
    page.set_viewport_size({"width": width, "height": 700})
    page.goto(report.as_uri())
    assert page.locator(".wide").evaluate_all("all => all.every(box => box.scrollWidth <= box.clientWidth)")
    lefts = page.locator("#eq-29 math").evaluate_all("all => all.map(m => m.getBoundingClientRect())")
    assert (lefts[1]["left"] >= lefts[0]["right"]) == (width > 375)


def test_the_appendices_frames_do_what_their_hints_say(page, report):
    page.goto(report.as_uri())

    def readouts(figure):
        slider = page.locator(f"{figure} input")
        for stop in range(int(slider.get_attribute("max")) + 1):
            slider.fill(str(stop))
            yield page.inner_text(f"{figure} .frames p")

    ratios = [
        [float(x) for x in re.findall(r"(?:C/IM|C/N) is ([\d.]+)", words)] for words in readouts("#fig-b-3")
    ]
    assert len(ratios) > 10 and all(b[0] > a[0] and b[1] <= a[1] for a, b in pairwise(ratios[1:]))
    lowest = [min(map(int, re.findall(r"\d+", words))) for words in readouts("#fig-e-2")]
    assert lowest == sorted(lowest, reverse=True) and lowest[0] > lowest[-1] == 3


def test_the_pdf_is_short_and_opens_on_the_mechanism(tmp_path):
    assert make(ROOT, "report", f"OUT={tmp_path}").returncode == 0
    pages = [sheet.extract_text() for sheet in PdfReader(tmp_path / "report.pdf").pages]
    before_appendices = max(n for n, text in enumerate(pages) if "Appendix A: " in text)
    assert len(pages) <= 34 and len(pages) - before_appendices <= 12
    words = [" ".join(text.split()) for text in pages]
    assert "Figure 0.1" in words[0]
    page_of_9 = next(n for n, text in enumerate(words, 1) if "Figure 9. Analysis" in text)
    assert re.search(rf"9 Analysis against simulation[ .]*{page_of_9}\b", " ".join(words[:4]))
