"""Every public name says what it takes, gives and raises, and has an example, which pytest runs."""

import inspect
import re
from dataclasses import fields, is_dataclass

import pytest

import imd3lib
import imd3tools
from imd3lib.grid import Grid
from imd3lib.waveform import QpskResult
from imd3tools.link.backoff import Point, Sweep
from imd3tools.link.budget import Budget, Product
from imd3tools.placement import Placement
from imd3tools.products.result import ProductList

PUBLIC = {
    getattr(module, name) for module in (imd3lib, imd3tools, imd3tools.measured) for name in module.__all__
}
RESULTS = {
    Grid,
    QpskResult,
    Budget,
    Product,
    Sweep,
    Point,
    Placement,
    ProductList,
    imd3tools.measured.FittedAmplifier,
}
FUNCTIONS = {thing for thing in PUBLIC if inspect.isfunction(thing)}
MADE_BY_USERS = PUBLIC - FUNCTIONS - RESULTS
METHODS = [
    Grid.fill,
    Grid.aci_power,
    Budget.strongest_products,
    ProductList.every_product,
    imd3tools.Plan.find,
    imd3tools.Plan.equal,
    *(getattr(imd3tools.Cubic, name) for name in vars(imd3tools.Cubic) if name.startswith("from_")),
    *(
        getattr(imd3tools.measured.FittedAmplifier, name)
        for name in ("gain", "output", "error_db_on", "predict")
    ),
]


def each(things):
    return pytest.mark.parametrize("thing", sorted(things, key=name_of), ids=name_of)


def name_of(thing):
    return thing.__qualname__


def entries(docstring, heading):
    """The names that are described under a heading such as "Args"."""
    section = re.search(rf"^{heading}:\n((?:    .*\n)+)", docstring + "\n", re.MULTILINE)
    return re.findall(r"^    \**(\w+): \S", section[1], re.MULTILINE) if section else []


def faults(thing):
    """What the docstring of a function, or of a class that users make, lacks."""
    docstring = inspect.getdoc(thing) or ""
    arguments = [name for name in inspect.signature(thing).parameters if name != "self"]
    needed = [
        ">>> ",
        *(["Returns:"] if inspect.isroutine(thing) else []),
        *(["Raises:"] if thing in PUBLIC else []),
    ]
    absent = [part for part in needed if part not in docstring.replace("Yields:", "Returns:")]
    return absent + sorted(set(arguments) ^ set(entries(docstring, "Args")))


@each([*FUNCTIONS, *MADE_BY_USERS, *METHODS])
def test_every_argument_is_described_with_the_result_the_errors_and_an_example(thing):
    assert faults(thing) == []


@each(RESULTS)
def test_every_field_of_a_result_is_described(thing):
    docstring = inspect.getdoc(thing)
    names = [field.name for field in fields(thing)] if is_dataclass(thing) else thing._fields
    public = {name for name in names if not name.startswith("_")}
    assert public - set(entries(docstring, "Attributes")) == set() and ">>> " in docstring


def test_a_missing_argument_is_found():
    def half_told(level_dbm, window_hz):
        """Something.

        Args:
            level_dbm: The level.

        Returns:
            Nothing.

        >>> half_told(0, 0)
        """

    assert faults(half_told) == ["window_hz"]
