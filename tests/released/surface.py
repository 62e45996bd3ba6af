"""Describe the interface of whichever imd3lib is importable. Each JSON file here holds that of a release."""

import contextlib
import inspect
import io
import json
import re
from dataclasses import fields, is_dataclass

import numpy as np

import imd3lib
from imd3lib.cli import main

RUNS = [
    "budget wireless_microphones.csv --iip3 5 --window 200kHz --cn 30 --required 50 --explain In-ear",
    "budget satellite_transponder.csv --saleh --backoff 6 --simulate --accuracy 1",
    "backoff --rapp 2 --saturated-cn 25",
    "place --carriers 4 --band 470MHz:471MHz:200kHz --iip3 5",
    "products wireless_microphones.csv --iip3 5 --window 200kHz",
]


def signature(function):
    return [
        [p.name, p.kind.name, None if p.default is p.empty else repr(p.default)]
        for p in inspect.signature(function).parameters.values()
    ]


def signatures():
    return {name: signature(getattr(imd3lib, name)) for name in imd3lib.__all__}


def attributes():
    """The public names on one object of each kind that the API gives."""
    plan = imd3lib.Plan([imd3lib.Carrier(name, 10**9 + 10**5 * n, -20) for n, name in enumerate("ABC")])
    budget = imd3lib.link_budget(plan, imd3lib.Cubic(iip3_dbm=10))
    sweep = imd3lib.backoff_sweep(None, imd3lib.Saleh())
    iq = np.random.default_rng(0).normal(size=(5000, 2))
    objects = {
        "plan": plan,
        "carrier": plan.carriers[0],
        "cubic": budget.amplifier,
        "saleh": sweep.amplifier,
        "curve": imd3lib.Curve([-20, -10, -5, 0], [0, 9.5, 13, 15]),
        "budget": budget,
        "product": budget.strongest_products("A")[0],
        "sweep": sweep,
        "point": sweep.points[0],
        "placement": imd3lib.place(3, 4),
        "products": imd3lib.list_products(plan),
        "listed": imd3lib.list_products(plan).products[0],
        "grid": imd3lib.find_grid([1, 2]),
        "qpsk": imd3lib.simulate_qpsk(1, trials=2, rng=np.random.default_rng(0)),
        "fit": imd3lib.fit_amplifier(iq, iq),
    }
    found = {}
    for kind, value in objects.items():
        names = {*dir(value), *(field.name for field in (fields(value) if is_dataclass(value) else ()))}
        found[kind] = sorted(name for name in names if not name.startswith("_"))
    return found


def printed(words):
    out = io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.suppress(SystemExit):
        main(words.split())
    return out.getvalue()


def options():
    commands = "budget", "backoff", "products", "place", "report", "notebooks"
    return {
        name: sorted(set(re.findall(r"^  (--[\w-]+)", printed(f"{name} --help"), re.M))) for name in commands
    }


def output_fields():
    found = {}
    for words in RUNS:
        content = json.loads(printed(f"{words} --format json"))
        names = set(content)
        for key, value in content.items():
            row = value[0] if isinstance(value, list) and value else value
            if isinstance(row, dict):
                names |= {f"{key}.{name}" for name in row}
        found[f"{words} --format json"] = sorted(names)
        heading = printed(f"{words} --format csv").splitlines()[0]
        found[f"{words} --format csv"] = heading.removeprefix("\ufeff").split(",")
    return found


if __name__ == "__main__":
    parts = signatures, attributes, options, output_fields
    print(json.dumps({part.__name__: part() for part in parts}, indent=1))
