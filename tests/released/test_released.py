"""What each release gave must keep working. Its interface is recorded here, and its files in git."""

import ast
import io
import json
import subprocess
import sys
import zipfile
from importlib import import_module
from pathlib import Path

import pytest
from checkout import ENVIRONMENT, ROOT
from released import surface

import imd3lib
import imd3tools
from imd3lib.report import given
from imd3lib.report.parameters import defaults, load, notebooks_in, prepare, prepared

HERE = Path(__file__).parent
RELEASES = "646da41", "35c431d", "8df7be9"
INTERFACES = [json.loads((HERE / f"{release}.json").read_bytes()) for release in RELEASES]


@pytest.fixture(scope="module", params=RELEASES)
def release(request, tmp_path_factory):
    """A folder with the notebooks and the examples of one release."""
    folder = tmp_path_factory.mktemp(request.param)
    try:
        command = ["git", "archive", "--format=zip", request.param, "notebooks", "examples"]
        archive = subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout
    except (OSError, subprocess.CalledProcessError):
        pytest.skip(f"release {request.param} comes from git, and this copy has no history of it")
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
    return folder


@pytest.mark.parametrize(
    ("name", "old"), [item for kept in INTERFACES for item in kept["signatures"].items()]
)
def test_every_released_call_still_fits(name, old):
    new = surface.signatures()[name]
    positional = [argument for argument in old if argument[1] != "KEYWORD_ONLY"]
    assert new[: len(positional)] == positional
    assert [argument for argument in old if argument not in new] == []
    assert [argument for argument in new if argument not in old and argument[2] is None] == []


@pytest.mark.parametrize("part", [surface.attributes, surface.options, surface.output_fields])
def test_no_released_name_has_gone(part):
    now = part()
    for released in INTERFACES:
        kept = released[part.__name__]
        assert [(key, name) for key, names in kept.items() for name in set(names) - set(now[key])] == []


def test_notebooks_keep_their_parameters(release):
    for notebook in notebooks_in(release / "notebooks").values():
        now = defaults(ROOT / "notebooks" / notebook.name)
        for name, value in defaults(notebook).items():
            assert given.like(now[name], value, name) == value


def test_what_the_notebooks_import_is_there(release):
    """This also covers appendix C, which a build does not run."""
    for notebook in notebooks_in(release / "notebooks").values():
        assert missing_names(notebook) == []


def missing_names(notebook):
    cells = [cell for cell in load(notebook)["cells"] if cell["cell_type"] == "code"]
    nodes = list(ast.walk(ast.parse("\n".join("".join(cell["source"]) for cell in cells))))
    imported = {}
    exec(ast.unparse([node for node in nodes if isinstance(node, ast.ImportFrom)]), imported)
    modules = {name: value for name, value in imported.items() if isinstance(value, type(sys))}
    used = [
        (node.value.id, node.attr)
        for node in nodes
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in modules
    ]
    assert used
    return [(module, name) for module, name in used if not hasattr(modules[module], name)]


def test_the_released_parameter_file_suits_todays_notebooks(tmp_path, release):
    prepare(ROOT / "notebooks", tmp_path, release / "examples/parameters.toml")
    assert prepared(tmp_path, "06_qpsk", "value") == {"pulse": "rrc", "spacing": 1.35}


def test_released_names_are_the_very_objects_of_the_tools():
    from imd3lib.link.budget import link_budget

    assert imd3lib.link_budget is link_budget is imd3tools.link_budget
    assert imd3lib.measured.split_output is imd3tools.measured.split_output
    with pytest.raises(ImportError):
        import_module("imd3lib.link.nothing")


@pytest.mark.slow
def test_a_type_checker_sees_every_public_name(tmp_path):
    uses = [f"{module.__name__}.{name}" for module in (imd3lib, imd3tools) for name in module.__all__]
    lines = ["import imd3lib, imd3tools", "from imd3lib import link_budget", *uses, "link_budget()"]
    (tmp_path / "program.py").write_text("\n".join(lines), "utf-8")
    command = [sys.executable, "-m", "mypy", "--no-error-summary", tmp_path / "program.py"]
    (complaint,) = subprocess.run(
        command, cwd=ROOT, capture_output=True, encoding="utf-8"
    ).stdout.splitlines()
    assert 'Missing positional arguments "plan", "amplifier"' in complaint


@pytest.mark.slow
def test_the_released_notebooks_build(tmp_path, release):
    words = ["report", "--out", tmp_path, "--notebooks", release / "notebooks"]
    command = [sys.executable, "-m", "imd3lib", *words]
    result = subprocess.run(command, env=ENVIRONMENT, capture_output=True, encoding="utf-8")
    assert result.returncode == 0, result.stderr
    assert len(list(tmp_path.glob("figures/fig0*.png"))) == 9
    assert "Appendix D" in (tmp_path / "report.html").read_text("utf-8")
