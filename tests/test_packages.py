"""The two packages stand apart, and load only what is used."""

import subprocess
import sys

import pytest
from checkout import copy, make

PAPER = "01", "02", "03", "04", "05", "06", "07"


def loaded_by(code):
    code += "\nimport sys\nprint(*sys.modules, file=sys.stderr)"
    return subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stderr.split()


@pytest.mark.parametrize("option", ["--version", "--help"])
def test_the_command_says_what_it_is_without_numpy(option):
    code = "from contextlib import suppress\nfrom imd3tools.cli import main\n"
    code += f"with suppress(SystemExit): main(['{option}'])"
    assert not {"numpy", "scipy"} & set(loaded_by(code))


def test_the_papers_library_loads_none_of_the_tools():
    code = "from imd3lib import aci_power, claims, diagrams, find_grid, live, plots, simulate_qpsk"
    assert "imd3tools" not in loaded_by(code)


def test_a_change_to_the_tools_reruns_none_of_the_papers_sections(tmp_path):
    copy(tmp_path, "notebooks/*.ipynb")
    (tmp_path / "build/executed").mkdir(parents=True)
    assert make(tmp_path, "--touch", "report").returncode == 0

    def rerun_after(file):
        steps = make(tmp_path, "--dry-run", f"--what-if={file}", "report").stdout
        return {name for name in (*PAPER, "a_") if f"run notebooks/{name}" in steps}

    assert rerun_after("imd3tools/link/methods/spectral/envelope.py") == {"a_"}
    assert rerun_after("imd3lib/paper.py") == {*PAPER, "a_"}
