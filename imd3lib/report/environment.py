"""The environment of a notebook that is being built or checked: none of the user's own settings."""

import os
from pathlib import Path

from imd3lib.report import given

STYLE = Path(__file__).with_name("assets") / "report.mplstyle"
FIGURES_VARIABLE = "IMD3_FIGURES"  # set only in a build, to the folder for the figure files
STRICT_VARIABLE = "IMD3_STRICT"  # 1 in a build or a test, where a check that fails stops the notebook
PERSONAL = "MPLBACKEND", "PYTHONSTARTUP", "PYTHONWARNINGS"


def is_strict() -> bool:
    """Whether a check that fails stops the notebook."""
    return given.flag(os.environ.get(STRICT_VARIABLE) or False, STRICT_VARIABLE)


def isolate(settings_folder: Path) -> None:
    """Make the kernels that this process starts strict, and ignore any matplotlibrc or IPython profile."""
    for name in PERSONAL:
        os.environ.pop(name, None)
    os.environ[STRICT_VARIABLE] = "1"
    os.environ["MATPLOTLIBRC"] = str(STYLE)
    os.environ["IPYTHONDIR"] = str(settings_folder)
