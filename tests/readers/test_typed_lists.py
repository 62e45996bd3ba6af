"""The Python reader and the opening figure's reader take the same lists, and misread none."""

import io
import random
import re

import pytest
from browser import browser, needs_chromium
from checkout import ROOT
from readers.typed_lists import DEFAULT_DBM, DOUBTED, NOT_FOR_THE_FIGURE, READ, Tone, generated

import imd3tools

LOAD = """async (code) => {
  window.lists = await import("data:text/javascript;charset=utf-8," + encodeURIComponent(code));
}"""
READ_ALL = """([texts, dbm]) => texts.map((text) => {
  try {
    return lists.readList(text, dbm);
  } catch (error) {
    if (error instanceof RangeError) return error.message;
    throw error;
  }
})"""


@pytest.fixture(scope="module")
def page():
    with browser() as chromium:
        tab = chromium.new_page()
        tab.evaluate(LOAD, (ROOT / "imd3lib/live/lists.js").read_text("utf-8"))
        yield tab


def in_figure(page, *texts):
    """For each text, its tones or the cause of its refusal."""
    return [
        found
        if isinstance(found, str)
        else [
            Tone(c["name"], c["frequency_hz"] / 1e6, c["power_dbm"], c["receive_only"])
            for c in found["carriers"]
        ]
        for found in page.evaluate(READ_ALL, [texts, DEFAULT_DBM])
    ]


def plan_of(text):
    """The plan, in the figure's units wherever the text states none."""
    states_unit = re.search(
        r"(?<![\d ])(?<!\d )\W?[kg]?hz|in khz|hertz", text.replace("Step (kHz)", ""), re.I
    )
    unit = None if states_unit and not re.search("mhz", text, re.I) else "MHz"
    return imd3tools.read_plan(
        io.StringIO(text), frequency_unit=unit, power_unit="dBm", power_dbm=DEFAULT_DBM
    )


def tones_of(plan):
    return [
        Tone(re.sub(r"^C\d+$", "", c.name), c.frequency_hz / 1e6, c.power_dbm, c.receive_only)
        for c in plan.carriers
    ]


@pytest.mark.parametrize("case", READ)
def test_python_reads(case):
    text, tones = READ[case]
    plan = plan_of(text)
    assert tones_of(plan) == tones and not plan.unused_clause()
    assert not any("like a frequency" in warning for warning in plan.warnings)


@needs_chromium
@pytest.mark.parametrize("case", READ)
def test_the_figure_reads(page, case):
    text, tones = READ[case]
    assert in_figure(page, text) == [tones]


@pytest.mark.parametrize("case", DOUBTED)
def test_python_refuses_or_names_the_line(case):
    text, row = DOUBTED[case]
    try:
        plan = plan_of(text)
    except ValueError as error:
        assert f"row {row}" in str(error) or "1, 2, 3" in str(error)
    else:
        assert any(f"row {row} holds" in warning for warning in plan.warnings)


@needs_chromium
@pytest.mark.parametrize("case", DOUBTED)
def test_the_figure_refuses_and_names_the_line(page, case):
    text, row = DOUBTED[case]
    assert str(*in_figure(page, text)).startswith(f"Line {row}, ")


@needs_chromium
@pytest.mark.parametrize("text", NOT_FOR_THE_FIGURE)
def test_the_figure_takes_nothing_else_for_a_tone_in_dbm(page, text):
    assert re.search(NOT_FOR_THE_FIGURE[text], str(*in_figure(page, text)))


@needs_chromium
def test_the_figure_reads_back_its_own_lines_under_any_name(page):
    names = [
        "Mic 1",
        "#2",
        "# old",
        "f₁",
        "7",
        "1.",
        "Ch 38 606.5",
        "a, b",
        "5 W",
        "kHz",
        "A – B",
        "<b>x</b>",
        "rx",
    ]
    tones = [Tone(name, n + 1, 10 * n - 30, n == 2) for n, name in enumerate(names)]
    text = "\n".join(f"{t.name}; {t.mhz}; {t.dbm}{'; rx' * t.receive_only}" for t in tones)
    assert in_figure(page, text) == [tones]


@needs_chromium
def test_the_figure_counts_the_levels_that_it_fills_in_and_reads_our_example(page):
    example = ROOT / "examples/wireless_microphones.csv"
    assert in_figure(page, example.read_text("utf-8"), "") == [tones_of(imd3tools.read_plan(example)), []]
    assert page.evaluate("lists.readList('433.1 -20\\n433.2\\n433.4 rx', -5).defaulted") == 2
    assert page.evaluate("lists.typedNumber(' −1.5e1 ', 'IIP3')") == -15
    with pytest.raises(Exception, match="IIP3 must be a number, not “1,5”"):
        page.evaluate("lists.typedNumber('1,5', 'IIP3')")


def outcome_in_python(text):
    try:
        plan = plan_of(text)
    except ValueError as error:
        return str(error)
    assert not plan.unused_clause() and not any("like a frequency" in warning for warning in plan.warnings), (
        text
    )
    return tones_of(plan)


@pytest.mark.parametrize("reader", ["python", pytest.param("figure", marks=needs_chromium)])
@pytest.mark.parametrize("count", [300, pytest.param(5000, marks=pytest.mark.slow)])
def test_of_generated_lists_none_is_misread_and_nine_in_ten_are_read(request, reader, count):
    rng = random.Random(0)
    texts, frequencies = zip(*(generated(rng) for _ in range(count)), strict=True)
    found = (
        map(outcome_in_python, texts)
        if reader == "python"
        else in_figure(request.getfixturevalue("page"), *texts)
    )
    read = 0
    for text, hertz, tones in zip(texts, frequencies, found, strict=True):
        if not isinstance(tones, str):
            assert [tone[1:] for tone in tones] == [(hz / 1e6, DEFAULT_DBM, False) for hz in hertz], text
            read += 1
    assert read >= 0.9 * count
