"""Headless Chromium, for pages on this machine only."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect, sync_playwright

CHROMIUM = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
OFFLINE = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
]
PATIENCE_MS = 120_000  # no test is timed, and a busy machine may answer late
expect.set_options(timeout=PATIENCE_MS)

needs_chromium = pytest.mark.skipif(
    not CHROMIUM and not os.environ.get("IMD3_NEED_BROWSER"),
    reason="no Chromium on PATH, so the browser tests did not run",
)


@contextmanager
def browser():
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=CHROMIUM, args=OFFLINE)
        yield chromium
        chromium.close()


MOUNT = """async ({ module, styles, state }) => {
  document.body.innerHTML = `<style>${styles}</style>`;
  window.state = state;
  const model = { get: k => state[k], set: (k, value) => state[k] = value, save_changes() {}, on() {} };
  const widget = await import("data:text/javascript;charset=utf-8," + encodeURIComponent(module));
  widget.default.render({ model, el: document.body });
}"""


def mount(page, figure):
    """Put a live figure on the page, alone. Its values are then the page's `state`."""
    page.evaluate(MOUNT, figure.handover())


def centre(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def touch(page, *steps):
    """Each step is a kind of touch event, and the place of each finger that is down."""
    session = page.context.new_cdp_session(page)
    for kind, *fingers in steps:
        points = [{"x": x, "y": y, "id": n} for n, (x, y) in enumerate(fingers)]
        session.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
