"""A full rebuild, HTML and PDF included, against a plain papermill loop over the same notebooks."""

import os
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.measure import line, seconds
from imd3lib.report.parameters import is_stored, notebooks_in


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
