"""A curious reader's edits to the method cells. Outside a build, each notebook goes on to its end.

The edits that the exercises ask for are made in JupyterLab, by report/test_jupyterlab.py.
"""

import os
import re
import subprocess
import sys

import pytest
from checkout import READERS, ROOT, papermill

from imd3lib.report.parameters import load

EDITS = [  # the notebook, its text, the reader's, and whether the two routes then differ
    ("00", "470e6 + k * 100e3", "470e6 + k * k * 100e3", True),
    ("01", "carriers = [20, 21, 22]", "carriers = [20, 21, 22, 23, 24]", False),
    ("01", "1, -4 / 3, 50", "10, 4 / 3, 75", False),
    ("02", "rfft(x**3)", "rfft(x**5)", True),
    ("02", "36 / 32 * triple", "6 / 32 * triple", True),
    ("03", "if n not in (k, i) and", "if i != n and", True),
    ("04", "step = max(offsets) or 1", "step = Fraction(1, 10)", True),
    ("05", "cubed = x**3", "cubed = np.tanh(x)", True),
    ("05", "l_d(N) + 2 * l_t(N)", "l_d(N) + 6 * l_t(N)", True),
    ("06", "centres = [64, 68, 72]", "centres = [64, 66, 68]", False),
    ("06", "centres = [64, 68, 72]", "centres = [60, 64, 72, 88]", True),
]


@pytest.mark.slow
@pytest.mark.parametrize(("number", "ours", "theirs", "differs"), EDITS)
def test_an_edit_is_a_finding_and_not_a_failure(tmp_path, number, ours, theirs, differs):
    text = next(ROOT.glob(f"notebooks/{number}_*.ipynb")).read_text("utf-8")
    assert ours in text
    (tmp_path / "mine.ipynb").write_text(text.replace(ours, theirs), "utf-8")
    papermill(tmp_path, "mine.ipynb", "out.ipynb")
    outputs = [output for cell in load(tmp_path / "out.ipynb")["cells"] for output in cell.get("outputs", [])]
    assert [output["text"] for output in outputs if output["output_type"] == "stream"] == []
    assert any("✗ They differ" in str(output["data"]) for output in outputs) == differs


@pytest.mark.slow
@pytest.mark.parametrize(("theirs", "status"), [("n, A=1)", 0), ("n, A=2)", 1)])
def test_the_manuals_papermill_command_fails_when_a_check_does(tmp_path, theirs, status):
    manual = (ROOT / "docs/report.md").read_text("utf-8")
    command, notebook = re.search(r"^(.*papermill (\S+) out.ipynb.*)", manual, re.MULTILINE).groups()
    (tmp_path / "notebooks").mkdir()
    (tmp_path / notebook).write_text((ROOT / notebook).read_text("utf-8").replace("n, A=1)", theirs), "utf-8")
    environment = READERS | {"PATH": os.pathsep.join([os.path.dirname(sys.executable), os.environ["PATH"]])}
    result = subprocess.run(
        command, shell=True, cwd=tmp_path, env=environment, capture_output=True, text=True
    )
    assert result.returncode == status and ("but eq. (2.1)" in result.stderr) == bool(status)
