"""Set up nbval's kernels. It compares all that they print, so they must not read the user's own settings."""

import os
import runpy

from imd3lib.report.environment import isolate

collect_ignore = ["tests/no_ports"]


def pytest_configure(config):
    folder = config.rootpath / "build" / "settings"
    folder.mkdir(parents=True, exist_ok=True)
    isolate(folder)
    os.environ["MPLCONFIGDIR"] = str(folder)  # matplotlib also complains of old keys in the user's styles
    runpy.run_path(str(config.rootpath / "tests/no_ports/sitecustomize.py"))
