import pytest
from browser import browser


@pytest.fixture(scope="module")
def tab():
    with browser() as chromium:
        yield chromium.new_page(has_touch=True)


@pytest.fixture
def blank(tab):
    """A page on which no script may fail."""
    errors = []
    tab.set_viewport_size({"width": 700, "height": 700})
    tab.once("pageerror", lambda error: errors.append(error))
    yield tab
    assert errors == []
