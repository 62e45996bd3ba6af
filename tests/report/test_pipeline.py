"""The Makefile, on small notebooks in a scratch copy."""

import filecmp
import html
import json
import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest
from checkout import (
    ENVIRONMENT,
    MAKE,
    ON_SOCKET_FILES,
    ROOT,
    copy,
    heed_ctrl_c,
    make,
    papermill,
    script,
    write_notebook,
)
from pypdf import PdfReader

from imd3lib.report import fonts, pdf
from imd3lib.report.parameters import prepare


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def ran(result):
    assert result.returncode == 0, result.stdout
    return sorted(re.findall(r"running +(\w+)", result.stdout))


@pytest.fixture
def project(tmp_path):
    for stem in "one", "two":
        write_notebook(copy(tmp_path) if stem == "one" else tmp_path, stem)
    return tmp_path


@pytest.mark.slow
def test_only_what_is_missing_is_rebuilt_and_sources_stay_as_they_are(project):
    rogue = project / "jupyter/kernels/python3/kernel.json"
    rogue.parent.mkdir(parents=True)
    rogue.write_text(json.dumps({"argv": ["false"], "display_name": "Mine", "language": "python"}))
    sources = contents(project / "notebooks")
    first = make(project, "report", JUPYTER_PATH=str(project / "jupyter"), JUPYTER_PREFER_ENV_PATH="0")
    assert ran(first) == ["one", "two"]
    assert {line.split()[0] for line in first.stdout.splitlines()} == {"running", "done", "wrote"}
    assert (project / "build/report.pdf").read_bytes().startswith(b"%PDF")
    figures = contents(project / "figures")
    assert make(project, "--question", "report").returncode == 0
    (project / "figures/two.png").unlink()
    assert ran(make(project, "report")) == ["two"]
    assert (contents(project / "figures"), contents(project / "notebooks")) == (figures, sources)

    write_notebook(project, "one", "ax.plot([5, 6])\npage.figure('1', 'one', drawing, '')", "1 / 0")
    built = contents(project / "build")
    for _ in range(2):
        failed = make(project, "report")
        assert failed.returncode and "Traceback" not in failed.stdout
        assert "one.ipynb failed in cell 5, which begins `1 / 0`\n  ZeroDivisionError" in failed.stdout
    assert (contents(project / "figures"), contents(project / "build")) == (figures, built)


@pytest.mark.slow
def test_the_users_own_settings_change_nothing(project):
    assert ran(make(project, "report", "OUT=plain")) == ["one", "two"]
    script(project / "bin/pandoc", "echo pandoc 99.0")
    (project / "my.rc").write_text("text.latex.unicode: True\nsavefig.bbox: tight", encoding="utf-8")
    personal = {
        "PATH": f"{project / 'bin'}{os.pathsep}{os.environ['PATH']}",
        "MATPLOTLIBRC": str(project / "my.rc"),
        "MPLBACKEND": "module://missing",
        "LC_ALL": "C",
        "PYTHONCOERCECLOCALE": "0",
    }
    assert ran(make(project, "report", "OUT=mine", **personal)) == ["one", "two"]
    for name in "report.html", "figures/one.png":
        assert filecmp.cmp(project / "mine" / name, project / "plain" / name, shallow=False), name


@pytest.mark.slow
def test_any_name_stays_text_in_both_formats(project):
    names = [
        "/ spare",
        "= head",
        "- dash",
        "+ plus",
        "1. one",
        "a--b...",
        "x // y ~ @z <w>",
        '#f "q"',
        "W" * 70,
    ]
    code = f"names = {names!r}\npage.table('1', 't', 'Names.', {{'Name': names, 'Value': [7] * len(names)}})"
    unknown = "\U00010e80"  # a Yezidi letter
    drawn = f"ax.set_title({unknown!r})\npage.figure('2', 'odd', drawing, {unknown!r})"
    write_notebook(project, "one", code, "for name in names:\n    page.say(page.text(name))", drawn)
    result = make(project, "report")
    assert result.returncode == 0, result.stdout
    page = html.unescape((project / "build/report.html").read_text("utf-8"))
    printed = "".join(sheet.extract_text() for sheet in PdfReader(project / "build/report.pdf").pages)
    for name in names:
        assert f">{name}</td>" in page and f"<p>{name}</p>" in page
        assert "".join(name.split()) + "7" in "".join(printed.split())
    assert "W" * 70 + " 7" not in printed  # it is broken to fit its column
    if fonts.fallbacks(unknown, [])[1]:
        assert "boxes in the PDF" in result.stdout and "boxes in the figure" in page


def test_the_pdf_is_typeset_without_a_write_to_the_files_that_pandoc_embeds_meanwhile(tmp_path):
    embedded = tmp_path / fonts.maths().name
    embedded.write_bytes(b"being read")
    assert pdf.typeset(b'#set text(font: "STIX Two Math")\nIM3', tmp_path).count(b"STIXTwoMath")
    assert embedded.read_bytes()[:20] == b"being read"


def test_a_comparison_that_disagrees_fails_the_build(project):
    write_notebook(project, "one", "page.compare('mine', 1, 'theirs', 2)")
    failed = make(project, "build/executed/one.ipynb")
    assert failed.returncode and "mine gives 1, but theirs gives 2" in failed.stdout


def test_a_letter_that_our_fonts_lack_takes_an_installed_font_or_a_warning(monkeypatch):
    monkeypatch.setattr(fonts, "_installed", lambda: [fonts.maths()])
    needed, missing = fonts.fallbacks("é\U0001d49c日", [fonts.SANS])
    assert (needed, missing) == ([fonts.maths()], "日")
    assert "U+65E5" in fonts.warning(missing, "the PDF")[0]


@pytest.mark.slow
def test_a_frame_that_cannot_be_drawn_fails_the_build(project):
    panel = (
        "from ipywidgets import IntSlider\nfrom imd3lib.report.panel import Panel\n"
        "Panel(lambda n: (page.canvas()[0], str(1 / n)), n=IntSlider(1)).on_page('', n=[0, 1])"
    )
    write_notebook(project, "one", panel)
    failed = make(project, "report")
    assert failed.returncode and "ZeroDivisionError" in failed.stdout


@pytest.mark.slow
def test_a_kernel_that_dies_fails_the_build(project):
    write_notebook(project, "one", "import os\nos._exit(1)")
    failed = make(project, "report")
    assert (
        failed.returncode
        and "one.ipynb failed in cell 4" in failed.stdout
        and "DeadKernelError" in failed.stdout
    )


@pytest.mark.slow
def test_a_custom_run_has_its_own_folder_and_follows_its_parameters(project):
    params, plan = project / "my $(x).toml", project / "<b>plan.csv"
    plan.write_text("1")
    params.write_text('[one]\nheight = 42\nplan_file = "<b>plan.csv"')
    command = "report", "PARAMS=my $$(x).toml", "OUT=mine"
    assert ran(make(project, *command)) == ["one", "two"]
    page = (project / "mine/report.html").read_text("utf-8")
    assert "It rises to 42." in page and "Parameters of this run" in page and "&lt;b&gt;plan.csv" in page
    assert (project / "mine/figures/one.png").exists() and not (project / "figures").exists()
    assert ran(make(project, *command)) == []
    plan.write_text("2")
    assert ran(make(project, *command)) == ["one"]
    params.write_text("[one]\nhieght = 3")
    failed = make(project, *command)
    assert failed.returncode and "'height'" in failed.stdout and "running" not in failed.stdout
    assert "paper's own" in make(project, "report", "PARAMS=examples/parameters.toml", "OUT=.").stdout


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [[*MAKE, "report"], [sys.executable, "-m", "imd3lib", "report", "--out=mine", "--notebooks=notebooks"]],
)
def test_ctrl_c_leaves_no_kernel_and_no_file(project, command):
    mark = project / "kernel.pid"
    write_notebook(
        project,
        "one",
        f"import os, time\nprint(os.getpid(), file=open({str(mark)!r}, 'w'), flush=True)\ntime.sleep(600)",
    )
    options = {
        "stdout": subprocess.PIPE,
        "stderr": subprocess.STDOUT,
        "text": True,
        "start_new_session": True,
    }
    with subprocess.Popen(
        command, cwd=project, env=ENVIRONMENT, preexec_fn=heed_ctrl_c, **options
    ) as process:
        while not (mark.exists() and mark.read_text("utf-8")) and process.poll() is None:
            time.sleep(0.05)
        kernel = psutil.Process(int(mark.read_text("utf-8")))
        os.killpg(process.pid, signal.SIGINT)
        output = process.communicate(timeout=60)[0]
    assert process.returncode and "Traceback" not in output
    assert not kernel.is_running() or kernel.status() == psutil.STATUS_ZOMBIE
    assert not [*project.rglob("one.png"), *project.rglob("*.partial"), *project.glob("*/executed/one*")]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            "[03_equal_power]\nN = 3",
            "unknown notebook '03_equal_power'; the nearest valid one is '03_equal_powers'",
        ),
        (
            "[06_qpsk]\nspacng = 3",
            r"\[06_qpsk\]: unknown parameter 'spacng'; the nearest valid one is 'spacing'",
        ),
        ("[06_qpsk]\nN = 3.5", "N must be a whole number"),
        ("[06_qpsk]\nN = true", "N must be a whole number"),
        ("[06_qpsk]\nspacing = nan", "spacing must be a number"),
        ("[02_analysis]\namplitudes = [1, 'x']", "amplitudes must be a list"),
        ("pulse = 'rrc'", r"such as \[06_qpsk\]"),
        ("[a_link_budget]\nplan_file = 'none.csv'", "there is no file"),
        ("[c_measured_amplifiers]\norder = 5", "stored outputs"),
        ("[06_qpsk\n", "line 1"),
    ],
)
def test_bad_parameters_stop_the_build_before_it_starts(file, tmp_path, content, words):
    with pytest.raises(ValueError, match=words):
        prepare(ROOT / "notebooks", tmp_path / "out", file(content, "my.toml"))
    assert not (tmp_path / "out").exists()


@pytest.mark.slow
def test_no_kernel_of_a_build_or_a_test_races_for_ports(tmp_path):
    write_notebook(copy(tmp_path), "one", ON_SOCKET_FILES)
    papermill(tmp_path, "notebooks/one.ipynb", "out.ipynb", "--kernel", "python3", "--language", "python")
    assert ran(make(tmp_path, "refresh")) == ["one"]
    checked = make(tmp_path, "test", "JOBS=1", PYTEST_ADDOPTS="notebooks")
    assert checked.returncode == 0 and "3 passed" in checked.stdout, checked.stdout


@pytest.mark.slow
def test_plain_papermill_works_from_any_folder(tmp_path):
    notebook = ROOT / "notebooks/02_analysis.ipynb"
    papermill(tmp_path, notebook, "out.ipynb", "-p", "amplitudes", "[1, 1, 1]", IMD3_STRICT="1")
    assert "[0.2812, 1.125, 0.2812]" in Path(tmp_path, "out.ipynb").read_text("utf-8")
    assert [path.name for path in tmp_path.iterdir()] == ["out.ipynb"]
