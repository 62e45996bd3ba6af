"""Every option is applied, or says that it was not; and no combination of them ends in a traceback."""

import json
import random
import re

import pytest

from imd3tools.cli import COMMANDS
from imd3tools.cli.command import parser_for

TONES = "Name,Frequency (MHz),Level (dBm)\nA,470.1,-20\nB,470.2,-23\nC,470.3,-20\n"
BUDGET = "budget 470.1MHz 470.2MHz 470.3MHz --power -20 --iip3 10"
PRODUCTS = "products 470.1MHz 470.2MHz"
BACKOFF = "backoff --rapp 2 --range 6:6:1"


@pytest.fixture
def run(imd3, file, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    file(TONES)
    file("Pin (dBm),Pout (dBm)\n-40,-20\n-30,-10.01\n-20,-0.1\n-10,9\n-5,12\n0,13\n", "curve.csv")
    return lambda line: imd3(*line.split())


def test_noise_ratios_combine_as_links_in_series(run):
    line = "budget --carriers 3 --power -5.0103 --iip3 10 --cn 23 --cn=20dB"  # C/IM is 24 dB in the middle
    middle = json.loads(run(f"{line} --format json")[1])["carriers"][1]
    assert middle["c_over_n_plus_im_db"] == pytest.approx(17.21, abs=0.005)
    _, out, err = run(line)
    assert "23 and 20 dB in series give 18.24 dB" in out and "--cn" not in err


@pytest.mark.parametrize(
    ("line", "first", "last"),
    [
        ("budget plan.csv", "--iip3 -5dBm", "--iip3=10"),
        ("budget plan.csv --backoff 6", "--saleh 2,1,1,1", "--saleh"),
        (BACKOFF, "--saturated-cn 30", "--saturated-cn 20"),
        (PRODUCTS, "--order 5", "--order 2"),
        ("place --slots 7", "--carriers 3", "--carriers 4"),
    ],
)
def test_otherwise_the_last_counts_with_a_warning(run, line, first, last):
    status, out, err = run(f"{line} {first} {last}")
    assert (status, out) == run(f"{line} {last}")[:2]
    assert err == f"warning: {first.split()[0]} was given 2 times; only the last counts\n"


def test_repeatable_options_and_flags_draw_no_warning(run):
    lists = "--victim 471MHz --victim 472MHz --into 1MHz:2MHz --into 3MHz:4MHz --stage -3,inf --stage 20,30"
    assert run(f"{PRODUCTS} --power -20 {lists} --all --all")[::2] == (0, "")


@pytest.mark.parametrize(
    ("line", "idle"),
    [
        (BUDGET, "--top 5 --curve-sheet S --impedance 50 --frequency-unit kHz"),
        (BUDGET, "--column level=2 --where a=b --decimal comma --encoding cp437 --sheet S --zone Z"),
        (BUDGET, "--power-unit W --replace-levels --swap-tx-rx"),
        (f"{BUDGET} --format csv", "--explain A --top 2"),
        ("budget --carriers 3 --total-power -20 --iip3 10", "--power 0 --window 25kHz --iip2 40"),
        ("budget --carriers 3 --saleh --backoff 6", "--gain 50 --power 0"),
        ("budget --carriers 3 --saleh --output-backoff 6", "--power 0"),
        ("products 1GHz:1.01GHz --into 2GHz:3GHz", "--window 25kHz"),
        ("budget plan.csv --iip3 10", "--curve-sheet S"),
        (BACKOFF, "--result-unit dBW --zone Z --frequency-unit MHz"),
        (PRODUCTS, "--power -20 --gain 3 --levels-at output --result-unit dBW --where a=b"),
    ],
)
def test_an_option_that_changes_nothing_says_so(run, line, idle):
    status, out, err = run(f"{line} {idle}")
    assert sorted(re.findall(r"warning: (\S+) was not applied", err)) == sorted(re.findall(r"--\S+", idle))
    assert status == 0 and re.findall(r"-?\d+\.\d\d\b", out) == re.findall(r"-?\d+\.\d\d\b", run(line)[1])


@pytest.mark.parametrize(
    "line",
    [
        f"{BUDGET} --explain A --top 2 --window 25kHz --gain 3",
        f"{BUDGET} --simulate --seed 1 --accuracy 1",
        "budget 470 471 --frequency-unit MHz --power 20dBmV --impedance 50 --iip3 10",
        "budget plan.csv --power 0 --replace-levels --saleh --backoff 6",
        "budget --carriers 3 --power -20 --saleh --saturation 0 --gain 50",
        "backoff --curve curve.csv --range 6:6:1 --column input=1:dBm --decimal point",
        f"{PRODUCTS} --power -20 --oip3 10 --levels-at output --result-unit dBW",
    ],
)
def test_an_option_that_is_applied_draws_no_such_warning(run, line):
    status, _, err = run(line)
    assert status == 0 and "not applied" not in err


SOURCES = ["", "plan.csv", "470MHz", "470MHz 471MHz 473MHz", "470MHz:471MHz 471MHz:472MHz", "--carriers 3"]
AMPLIFIERS = "--iip3 10", "--saleh", "--rapp 2", "--curve curve.csv"
# By option, or else by the kind of its value. An option of a new kind fails the test until it is here.
VALUES = {
    "--curve": ["curve.csv", "plan.csv", "nowhere.csv"],
    "--plot": ["p.txt"],
    "--accuracy": ["1", "3", "0"],
    "DBC,LEVEL,N": ["-60,0,9", "0,0,2"],
    "FRACTION": ["0.35", "0", "20%", "35"],
    "DBM": ["-20", "0", "30dBmV", "1mW", "300", "-1e300"],
    "DB": ["6", "20", "-3", "300", "1e300"],
    "N": ["1", "2", "3", "5", "0", "-1"],
    "P": ["2", "0.5", "0", "nan"],
    "FREQ": ["25kHz", "472MHz", "0", "470MHz"],
    "LOW:HIGH": ["460MHz:480MHz", "0:1MHz", "5MHz:5MHz", "2MHz:1MHz"],
    "START:STOP:STEP": ["3:9:3", "6:6:1", "9:3:1", "0:900:300"],
    "GAIN,OIP3": ["10,20", "-3,inf"],
    "DBC,DBM": ["-60,0", "0,0"],
    "AA,BA,AP,BP": ["2,1,1,1", "0,0,0,0"],
    "CARRIER": ["A", "C2", "470MHz"],
    "UNIT": ["MHz", "dBmV", "dBW"],
    "OHMS": ["50", "0"],
    "NAME": ["utf-8", "Sheet1"],
    "ROLE=HEADING": ["frequency=2:MHz", "input=1:dBm", "level=none", "x"],
    "HEADING=VALUE": ["Name!=B", "sweep=1", "curve:a=b", "plan:Name=A"],
}


def random_line(command, rng):
    """A line that would work, or nearly, with a few of the parser's own options added."""
    actions = [a for a in parser_for(command, COMMANDS[command])._actions[1:] if a.option_strings]
    known = {action.option_strings[0] for action in actions}
    amplifier = rng.choice([words for words in AMPLIFIERS if words.split()[0] in known])
    drive = (
        "--range 6:9:3" if command == "backoff" else "--power -20" if "ip3" in amplifier else "--backoff 6"
    )
    words = [command, rng.choice(SOURCES), *(part for part in (amplifier, drive) if rng.random() < 0.85)]
    for action in rng.sample(actions, rng.randint(1, 4)):
        option = action.option_strings[0]
        values = [""] if action.nargs == 0 else action.choices or VALUES.get(option) or VALUES[action.metavar]
        words += option, rng.choice(values)
    return " ".join(words)


@pytest.mark.parametrize("command", ["budget", "backoff", "products"])
def test_there_are_values_to_try_for_every_option(command):
    actions = parser_for(command, COMMANDS[command])._actions
    takes_text = [
        action for action in actions if action.option_strings and action.nargs != 0 and not action.choices
    ]
    assert [a.option_strings for a in takes_text if not {a.option_strings[0], a.metavar} & set(VALUES)] == []


@pytest.mark.parametrize("command", ["budget", "backoff", "products"])
@pytest.mark.parametrize("seed", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in range(1, 25))])
def test_any_options_give_a_result_or_one_line_of_error(run, command, seed):
    rng, statuses = random.Random(f"{command} {seed}"), set()
    for _ in range(40):
        line = random_line(command, rng)
        try:
            status, out, err = run(line)
        except Exception as error:
            error.add_note(f"imd3 {line}")
            raise
        errors = [text for text in err.splitlines() if not text.startswith(("warning: ", "usage: "))]
        if status:
            assert not out and len(errors) == 1 and errors[0].startswith(f"imd3 {command}: error: "), line
        else:
            assert out and not re.search(r"\bnan\b", out + err, re.IGNORECASE), line
        statuses.add(status)
    assert {0, 1} <= statuses


@pytest.mark.parametrize("command", ["budget --iip3 10 --power 0", "backoff --rapp 2", "products"])
def test_json_holds_every_warning(imd3, command):
    name, *options = command.split()
    twice = ["--window", "1kHz", "--window", "2kHz", "--zone", "A"]
    _, out, error = imd3(name, "470MHz", "471MHz", *options, *twice, "--format", "json")
    warnings = json.loads(out)["warnings"]
    assert len(warnings) >= 2 and error.splitlines() == [f"warning: {warning}" for warning in warnings]


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        ("budget --carriers 4 --rapp 2 --ibo 3", "there is no option --ibo"),
        ("budget --carriers 4 --ip3 10", "there is no option --ip3; the nearest is --oip3"),
        ("products plan.csv -order 5", "there is no option -order; the nearest is --order"),
        ("place --carriers 3 --windw=25kHz", "there is no option --windw; the nearest is --window"),
    ],
)
def test_an_unknown_option_is_named_before_anything_else(run, line, problem):
    status, _, error = run(line)
    assert status == 2 and error.endswith(f"error: {problem}\n")
