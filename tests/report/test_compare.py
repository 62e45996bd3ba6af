"""Checks stop a build or a test, and are only shown anywhere else."""

import numpy as np
import pytest

from imd3lib.report import compare as checks
from imd3lib.report.crossrefs import anchors, linked
from imd3lib.report.environment import STRICT_VARIABLE
from imd3lib.report.markup import text


@pytest.fixture
def shown(monkeypatch):
    """What a reader in JupyterLab sees."""
    outputs = []
    monkeypatch.delenv(STRICT_VARIABLE)
    monkeypatch.setattr(checks, "show", lambda data, notes=None: outputs.append(data["text/markdown"]))
    return outputs


def test_a_disagreement_fails_a_test():
    with pytest.raises(AssertionError, match=r"mine gives 1, 2\.5, but theirs gives 1, 2"):
        checks.compare("mine", [1, 2.5], "theirs", [1, 2])
    with pytest.raises(AssertionError, match="no longer holds: it is so"):
        checks.require(False, "it is so")


@pytest.mark.parametrize(
    ("mine", "theirs", "options", "phrases"),
    [
        ([1, 2], [1.0, 2.0], {}, ["✓ They agree | 1 | 2", "| mine | 1 | 2 |"]),
        ([1, 2.5], [1, 2], {}, ["✗ They differ | 1 | ✗ 2 |", "| mine | 1 | 2.5 |", "| theirs | 1 | 2 |"]),
        (1.04, 1, {"rtol": 0.05}, ["agree within 5%"]),
        (1.06, 1, {"rtol": 0.05}, ["differ by over 5%"]),
        ([1, 2], [1], {}, ["differ", "| theirs | 1 | – |"]),
        ([np.inf, 1e-30], [np.inf, 0], {"atol": 1e-9}, ["agree", "| mine | ∞ | 0 |"]),
        ([np.nan], [np.nan], {}, ["differ"]),
        ([2j], [-2j], {}, ["differ", "2∠90°", "2∠−90°"]),
        (np.arange(100) == 7, np.zeros(100, bool), {}, ["differ | ✗ 8 |", "| mine | yes |"]),
        ([1, 2], [1, 2], {"at": [0.5, 7]}, ["agree | 0.5 | 7 |"]),
    ],
)
def test_a_reader_sees_both_values_and_goes_on(shown, mine, theirs, options, phrases):
    checks.compare("mine", mine, "theirs", theirs, **options)
    assert [phrase for phrase in phrases if phrase not in shown[0]] == [], shown


def test_a_quiet_check_shows_only_if_it_fails(shown):
    checks.check("mine", 1, "theirs", 1)
    checks.check("mine", 1, "theirs", 2)
    assert len(shown) == 1 and "They differ" in shown[0]


@pytest.mark.parametrize("setting", ["0", "false", ""])
def test_strictness_can_be_turned_off(shown, monkeypatch, setting):
    monkeypatch.setenv(STRICT_VARIABLE, setting)
    assert not checks.require(False, "it is so") and shown


def test_a_claim_that_fails_is_shown(shown):
    assert checks.require(True, "one") and not checks.require(False, "two")
    assert shown == ["**✗ This no longer holds:** two."]


PAGE = "$$a \\tag{30}$$\n\n$$b \\tag{A.1}$$\n\n**Figure 2.** A.\n\n**Figure 5.** B.\n\n**Table 1.** C.\n\n"


@pytest.mark.parametrize(
    ("mention", "expected"),
    [
        ("Eq. (30) and\neq.\n(A.1).", "[Eq. (30)](#eq-30) and\n[eq.\n(A.1)](#eq-a-1)."),
        ("Figures 2 to 5, 2 dB", "[Figures 2](#fig-2) to [5](#fig-5), 2 dB"),
        ("Figure 2, 5 dB; Figs. 2–5", "[Figure 2](#fig-2), 5 dB; [Figs. 2](#fig-2)–[5](#fig-5)"),
        ("Table 1. Table 1.2, stable 1", "[Table 1](#table-1). Table 1.2, stable 1"),
        ("`Table 1` $\\text{Table 1}$ [Table 1](a.md)\n# Table 1\n```\nTable 1\n```", None),
        (text("Table 1"), None),
    ],
)
def test_mentions_become_links_but_code_and_names_do_not(mention, expected):
    assert linked(PAGE + mention, anchors(PAGE)) == PAGE + (expected or mention)


def test_a_number_that_is_used_twice_is_no_target():
    assert anchors(PAGE + "**Table 1.** Again.") == {"eq-30", "eq-a-1", "fig-2", "fig-5"}
