"""Scratch copies of the project, for the tests that run make."""

import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from imd3lib.report.environment import STRICT_VARIABLE

ROOT = Path(__file__).parents[1]
MAKE = ["make", "VENV=active", f"PYTHON={sys.executable}"]
ENVIRONMENT = {
    k: v for k, v in os.environ.items() if not k.startswith(("MAKE", "MFLAGS", "PYTEST_", "PARAMS"))
}
# For papermill and JupyterLab as a reader starts them, where a check that fails stops nothing.
READERS = {name: value for name, value in ENVIRONMENT.items() if name != STRICT_VARIABLE} | {
    "PYTHONPATH": os.pathsep.join(filter(None, [str(ROOT / "tests/no_ports"), os.getenv("PYTHONPATH")]))
}
ON_SOCKET_FILES = "import ipykernel; assert ipykernel.get_connection_info(unpack=True)['transport'] == 'ipc'"


def copy(folder, *patterns):
    for pattern in (
        "Makefile",
        "pyproject.toml",
        "conftest.py",
        "tests/no_ports",
        "imd3lib",
        "imd3tools",
        "examples",
        "notebooks/*.md",
        *patterns,
    ):
        for path in ROOT.glob(pattern):
            target = folder / path.relative_to(ROOT)
            target.parent.mkdir(parents=True, exist_ok=True)
            (shutil.copytree if path.is_dir() else shutil.copy)(path, target)
    return folder


def make(folder, *words, **environment):
    options = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8", "timeout": 900}
    return subprocess.run([*MAKE, *words], cwd=folder, env=ENVIRONMENT | environment, **options)


def papermill(folder, *words, **environment):
    """Run plain papermill in `folder`, with this Python's kernel. It must succeed."""
    command = [sys.executable, "-m", "papermill", *words]
    own_kernel = READERS | {"JUPYTER_PREFER_ENV_PATH": "1"} | environment
    result = subprocess.run(command, cwd=folder, env=own_kernel, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stderr[-1500:]


def heed_ctrl_c():
    """For a child process: a shell's background jobs, as in CI, inherit an ignored SIGINT."""
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def write_notebook(folder, stem, *code):
    """A small notebook with one parameter and one figure, followed by `code`."""
    cells = [
        new_markdown_cell(f"# {stem}\n\n$$a = b \\tag{{7}}$$"),
        new_code_cell("height = 1\nplan_file = ''", metadata={"tags": ["parameters"]}),
        new_code_cell(
            "from imd3lib.report import page\ndrawing, ax = page.canvas()\nax.plot([0, height])\n"
            f"page.figure('1', '{stem}', drawing, f'It rises to {{height}}.')"
        ),
        *map(new_code_cell, code),
    ]
    nbformat.write(new_notebook(cells=cells), folder / "notebooks" / f"{stem}.ipynb")


def script(path, body):
    """A shell script that stands in for a program."""
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{body}\n", encoding="utf-8")
    path.chmod(0o755)
    return path
