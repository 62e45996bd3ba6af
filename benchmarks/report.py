"""A full rebuild against a plain papermill loop and against `make test`, and a redraw against a frame."""

import os
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from playwright.sync_api import sync_playwright

from benchmarks.measure import line, seconds
from imd3lib.report.parameters import is_stored, notebooks_in

# Move a figure's main control back and forth. Gives the median milliseconds of a redraw, and of a frame.
REDRAWS = """async figure => {
  const press = name => [...figure.querySelectorAll("button")].find(b => b.textContent === name)?.click();
  ["Even spacing", ...Array(21).fill("Add"), "Nine equal tones", "All the shuffles"].forEach(press);
  const slider = figure.querySelector("[type=range]");
  const handle = figure.querySelector("[role=slider]");
  handle?.focus();
  const move = n => {
    if (!slider) return handle.dispatchEvent(
      new KeyboardEvent("keydown", { key: n % 2 ? "ArrowLeft" : "ArrowRight", bubbles: true }));
    slider.value = slider.max - (n % 2) * slider.step;
    slider.dispatchEvent(new Event("input"));
  };
  const [redraws, frames] = [[], []];
  const nextFrame = () => new Promise(requestAnimationFrame);
  for (let n = 0; n < 60; n++) frames.push(-(await nextFrame()) + (await nextFrame()));
  for (let n = 0; n < 60; n++) {
    await nextFrame();
    const start = performance.now();
    move(n);
    figure.getBoundingClientRect();
    redraws.push(performance.now() - start);
  }
  return [redraws, frames].map(times => times.sort((a, b) => a - b)[30]);
}"""
LIVE_FIGURES = "0.1", "1.2", "2.2", "3.1", "4.1", "5.1", "6.2"  # the first with 30 carriers


def run() -> None:
    environment = {k: v for k, v in os.environ.items() if not k.startswith("MAKE")} | {
        "JUPYTER_PREFER_ENV_PATH": "1"
    }
    call = partial(subprocess.run, env=environment, check=True, capture_output=True)
    notebooks = [path for path in notebooks_in(Path("notebooks")).values() if not is_stored(path)]
    make = ["make", "report", "VENV=active", f"PYTHON={sys.executable}"]
    with tempfile.TemporaryDirectory() as out:
        loop = seconds(
            lambda: [call([sys.executable, "-m", "papermill", n, Path(out, n.name)]) for n in notebooks], 2
        )
        rebuild = seconds(lambda: call([*make, "--always-make", "JOBS=2", f"OUT={out}"]), 2)
    line(
        f"{rebuild:.1f} s on two cores against {loop:.1f} s: {rebuild / loop:.2f}",
        "at most 0.7",
        rebuild <= 0.7 * loop,
    )
    call(make)
    idle = seconds(partial(call, make))
    line(f"with nothing to do: {idle:.2f} s", "under 1 s", idle < 1)
    tests = seconds(partial(call, ["make", "test", *make[2:], "JOBS=2"]), 1)
    line(f"make test: {tests:.0f} s, or {tests / rebuild:.1f} rebuilds", "at most 4", tests <= 4 * rebuild)
    if chromium := shutil.which("chromium"):
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(
                executable_path=chromium, args=["--disable-background-networking"]
            )
            page = browser.new_page()
            page.goto(Path("build/report.html").resolve().as_uri())
            for label in LIVE_FIGURES:
                redraw, frame = page.locator(f"#fig-{label.replace('.', '-')} .imd3-live").evaluate(REDRAWS)
                measured = f"redrawing Figure {label}: {redraw:.1f} ms, or {redraw / frame:.2f} of a frame"
                line(measured, "under 1", redraw < frame)
