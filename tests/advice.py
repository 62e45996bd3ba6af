"""Run the options that a message about a file suggests. conftest.py applies this to every test's reads."""

import io
import re
import shlex
from argparse import ArgumentParser

from imd3tools.cli import reading
from imd3tools.support.notices import Notice, for_command_line

PARSER = ArgumentParser(exit_on_error=False, add_help=False)
reading.add_options(PARSER)
PARSER.add_argument("--power", type=float)
TAKES_VALUE = {action.option_strings[0]: action.nargs != 0 for action in PARSER._actions}
KEYWORDS = {"column": "columns", "impedance": "impedance_ohms", "power": "power_dbm", "curve_sheet": "sheet"}
OWN_VALUES = {"--encoding": "latin-1", "--power": "0"}  # a message leaves these to the user
VALUE = r"""[ =](?:"[^"]*"|[^\s,;]+)"""
OPTION = "|".join(
    flag + r"(?![\w-])" + (VALUE if takes_value and flag not in OWN_VALUES else "")
    for flag, takes_value in TAKES_VALUE.items()
)
SUGGESTION = re.compile(rf"(?:\b(?:give|as in|or|and|add|is:)|,) ((?:(?:{OPTION}) ?)+)")
MOST_STEPS = 5


def words(command):
    """The words of a command, which must be the same in sh and in cmd.exe."""
    assert not re.search(r"[$`\\]|!(?!=)|%\w+%", command), f"a shell would expand {command}"
    assert re.fullmatch(r"[\w =:./+-]*", re.sub('"[^"]*"', "", command)), f"{command} needs double quotes"
    return shlex.split(command)


def suggestions(message):
    """Each run of options in a message, as words. A UNIT stands for each one that the message lists."""
    units = re.search("where UNIT is one of (.*)", message)
    found = []
    for command in SUGGESTION.findall(message):
        command += " " + OWN_VALUES.get(command.split()[-1], "")
        for unit in units[1].replace("µ", "u").split(", ") if units else ["UNIT"]:
            found.append(words(command.replace("UNIT", unit)))
    return found


def changed_options(message, options):
    """The keyword arguments of a reader after each suggestion in a message."""
    message = for_command_line(message)
    found = []
    for flag in re.findall(r"drop --([a-z-]+)", message):
        name = KEYWORDS.get(flag, flag.replace("-", "_"))
        assert name in options, f"--{flag} was not given: {message}"
        found.append({key: value for key, value in options.items() if key != name})
    for suggestion in suggestions(message):
        given = {
            KEYWORDS.get(k, k): v for k, v in vars(PARSER.parse_args(suggestion)).items() if v or v == 0.0
        }
        given = {key: value for key, value in given.items() if value is not False}
        if "where" in given:
            given["where"] += _texts(options.get("where"))
        if "columns" in given:  # these take the place of any earlier choice for the same roles
            roles = [text.partition("=")[0] for text in given["columns"]]
            given["columns"] += [
                t for t in _texts(options.get("columns")) if t.partition("=")[0] not in roles
            ]
        found.append(options | given)
    return found


def _texts(assignments):
    if isinstance(assignments, dict):
        return [f"{name}={value}" for name, value in assignments.items()]
    return [assignments] if assignments and isinstance(assignments, str) else list(assignments or ())


def outcomes(read, source, options, earlier=()):
    """The plans or curves that a refusal's suggestions lead to, in order. None may lead back to it."""
    try:
        return [read(_fresh(source), **options)]
    except ValueError as error:
        message = str(error)
    assert message not in earlier, f"{options} changed nothing: {message}"
    assert not earlier or "unknown role" not in message, f"{earlier[-1]} names no role"
    changes = changed_options(message, options) if len(earlier) < MOST_STEPS else []
    return [found for changed in changes for found in outcomes(read, source, changed, (*earlier, message))]


def _fresh(source):
    return type(source)(source.getvalue()) if isinstance(source, io.BytesIO | io.StringIO) else source


def checked(read):
    """The reader, but one that first follows the advice in its refusal or in its warnings."""

    def read_and_follow(source, **options):
        try:
            result = read(source, **options)
        except ValueError as error:
            for changed in changed_options(str(error), options):
                outcomes(read, source, changed, (str(error),))
            raise
        for warning in result.warnings:
            assert isinstance(warning, Notice) and "--" not in warning.template, warning
            for changed in changed_options(warning, options):
                for other in outcomes(read, source, changed, (warning,)):
                    assert warning not in other.warnings, f"{changed} changed nothing: {warning}"
        return result

    return read_and_follow
