"""What nbval cannot see: missing outputs, the notebooks' style, and whether the checks bite."""

import ast
import builtins
import json
import re
import subprocess
import sys

import papermill
import pytest
from checkout import ROOT, copy, make

import imd3lib
import imd3tools
from imd3lib.report.parameters import defaults, has_tag, load, notebooks_in

NOTEBOOKS = notebooks_in(ROOT / "notebooks")
HELPERS = {  # all that a notebook may import beside the public names; docs/api.md lists them too
    "imd3lib": {*imd3lib.__all__, "beats", "claims", "diagrams", "live", "paper", "plots", "waveform"}
    - set(imd3tools.__all__),
    "imd3lib.paper": {"db"},
    "imd3lib.report": {"given", "page"},
    "imd3lib.report.page": {"compare"},
    "imd3tools": {*imd3tools.__all__, "appendix"},
    "imd3tools.measured": {*imd3tools.measured.__all__, "opendpd"},
}
TYPESETTING = re.compile(r"\b(page|given|\w*plots|\w+_text|tables|ax|drawing)\.")


@pytest.mark.parametrize("stem", NOTEBOOKS)
def test_every_cell_has_stored_outputs_to_compare(stem):
    cells = [cell for cell in load(NOTEBOOKS[stem])["cells"] if cell["cell_type"] == "code"]
    assert [cell["execution_count"] for cell in cells] == list(range(1, len(cells) + 1))
    outputs = [output for cell in cells for output in cell["outputs"]]
    assert any("text/markdown" in output.get("data", {}) for output in outputs)
    assert not any(output["output_type"] in ("error", "stream") for output in outputs)
    assert defaults(NOTEBOOKS[stem]) and "nbval" not in NOTEBOOKS[stem].read_text("utf-8").lower()


def code_cells(stem, *, collapsed):
    cells = [cell for cell in load(NOTEBOOKS[stem])["cells"] if cell["cell_type"] == "code"]
    return [cell for cell in cells if has_tag(cell, "collapsed") == collapsed]


@pytest.mark.parametrize("stem", NOTEBOOKS)
def test_the_visible_code_is_short_and_shows_the_method(stem):
    visible = code_cells(stem, collapsed=False)
    assert max(len(cell["source"]) for cell in visible) <= 25
    statements = [node for cell in visible for node in ast.parse("".join(cell["source"])).body]
    lines = {node: node.end_lineno - node.lineno + 1 for node in statements}
    typesetting = sum(count for node, count in lines.items() if TYPESETTING.search(ast.unparse(node)))
    assert typesetting < sum(lines.values()) / 5
    methods = [cell for cell in visible if has_tag(cell, "method")]
    assert methods or stem == "07_summary"
    assert [line for cell in methods for line in cell["source"] if len(line.rstrip()) > 102] == []
    assert all(cell["metadata"]["jupyter"]["source_hidden"] for cell in code_cells(stem, collapsed=True))


def nodes(cells):
    return list(ast.walk(ast.parse("\n".join("".join(cell["source"]) for cell in cells))))


@pytest.mark.parametrize("stem", NOTEBOOKS)
def test_notebooks_import_only_what_is_meant_to_last(stem):
    every = nodes(code_cells(stem, collapsed=False) + code_cells(stem, collapsed=True))
    ours = [node for node in every if isinstance(node, ast.ImportFrom) and node.module.startswith("imd3")]
    assert [
        (n.module, a.name) for n in ours for a in n.names if a.name not in HELPERS.get(n.module, ())
    ] == []
    assert not any(isinstance(node, ast.Assert) for node in every)  # `compare` shows both values
    if "01" <= stem < "08":
        assert "imd3tools" not in NOTEBOOKS[stem].read_text("utf-8")


@pytest.mark.parametrize("stem", NOTEBOOKS)
def test_printed_code_defines_its_names_and_shows_its_result(stem):
    cells = load(NOTEBOOKS[stem])["cells"]
    printed = [cell for cell in cells if has_tag(cell, "method")]
    assert not printed or printed[-1]["outputs"]
    defined = {
        *dir(builtins),
        *(defaults(NOTEBOOKS[stem]) if stem == "00_answer" else ()),
    }  # its text gives them
    used = set()
    for node in nodes(printed):
        if isinstance(node, ast.Name):
            (used if isinstance(node.ctx, ast.Load) else defined).add(node.id)
        defined |= {getattr(node, field, None) for field in ("name", "asname", "arg")}
    assert used - defined == set()


@pytest.mark.parametrize("stem", NOTEBOOKS)
def test_sections_end_with_things_to_try_and_stored_pictures_have_alt_text(stem):
    outputs = [output for cell in load(NOTEBOOKS[stem])["cells"] for output in cell.get("outputs", [])]
    exercises = sum("exercise" in output["metadata"] for output in outputs)
    assert exercises in ((2, 3) if "01" <= stem < "07" else (0,))
    for cell in load(NOTEBOOKS[stem])["cells"]:
        pictures = [output for output in cell.get("outputs", []) if "image/png" in output["data"]]
        assert all(output["metadata"].get("image/png", cell["metadata"])["alt"] for output in pictures)


@pytest.mark.parametrize("stem", NOTEBOOKS)
def test_a_notebook_says_how_to_change_it_and_where_to_go_next(stem):
    prose = "".join("".join(cell["source"]) for cell in load(NOTEBOOKS[stem])["cells"])
    assert f"`[{stem}]`" in prose and "(back.md)" in prose
    following = [other for other in NOTEBOOKS if other > stem]
    assert not following or f"({following[0]}.ipynb)" in prose


@pytest.mark.parametrize("stem", NOTEBOOKS)
def test_papermill_lists_every_parameter_with_its_help(stem):
    listed = papermill.inspect_notebook(str(NOTEBOOKS[stem]))
    assert [name for name, entry in listed.items() if entry["help"]] == list(defaults(NOTEBOOKS[stem]))


@pytest.mark.parametrize("stem", NOTEBOOKS)
def test_another_kernel_is_told_which_to_pick(stem):
    parameters, first = [cell for cell in load(NOTEBOOKS[stem])["cells"] if cell["cell_type"] == "code"][:2]
    code = "".join([*parameters["source"], "\n", *first["source"]])
    bare = subprocess.run([sys.executable, "-I", "-S", "-c", code], capture_output=True, encoding="utf-8")
    assert "Pick the kernel" in bare.stderr.splitlines()[-1]


def strip_outputs(text):
    notebook = json.loads(text)
    for cell in notebook["cells"]:
        if cell["cell_type"] == "code":
            cell.update(outputs=[], execution_count=None)
    return json.dumps(notebook)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("path", "damage", "failure"),
    [
        ("Makefile", lambda text: text + "\n", None),
        (
            "imd3lib/paper.py",
            lambda text: text.replace("return 9 / 32", "return 9 / 31"),
            "FAILED notebooks/03",
        ),
        (
            "notebooks/03_equal_powers.ipynb",
            lambda text: text.replace("23.62", "23.63"),
            "FAILED notebooks/03",
        ),
        ("notebooks/03_equal_powers.ipynb", strip_outputs, "FAILED tests/test_notebooks.py::test_every_cell"),
    ],
    ids=["nothing", "coefficient", "number", "outputs"],
)
def test_damage_fails_make_test(tmp_path, path, damage, failure):
    file = copy(tmp_path, "notebooks/03_*", "tests/checkout.py", "tests/test_notebooks.py") / path
    before = file.read_text("utf-8")
    file.write_text(damage(before))
    obsolete = tmp_path / "my.rc"  # the user's own settings must not fail the check
    obsolete.write_text("text.latex.unicode: True", encoding="utf-8")
    chosen = "-k 03_equal_powers"
    result = make(tmp_path, "test", "JOBS=1", PYTEST_ADDOPTS=chosen, MATPLOTLIBRC=str(obsolete))
    assert file.read_text("utf-8") != before
    assert (result.returncode != 0) == bool(failure), result.stdout
    assert (failure or " passed") in result.stdout


@pytest.mark.slow
def test_a_claim_that_stops_holding_fails_the_build(tmp_path):
    file = copy(tmp_path, "notebooks/07_*") / "imd3lib/paper.py"
    file.write_text(file.read_text("utf-8").replace("(N - 3) // 2", "(N - 1) // 2"))
    result = make(tmp_path, "report")
    assert result.returncode and "no longer holds: Table 1" in result.stdout


def test_appendix_c_is_stored_whole():
    """A build shows its stored outputs, and nbval skips it."""
    cells = [cell for cell in load(NOTEBOOKS["c_measured_amplifiers"])["cells"] if "outputs" in cell]
    printing = [
        cell for cell in cells if any(line.startswith(("page.", "compare(")) for line in cell["source"])
    ]
    assert len(printing) >= 3 and all(cell["outputs"] for cell in printing)
