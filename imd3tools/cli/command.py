"""Parse and run one command: a module of this folder with a USAGE, an EXAMPLE, `add_options` and `run`."""

import os
import re
import sys
from argparse import ArgumentParser, RawDescriptionHelpFormatter, _StoreAction
from collections.abc import Sequence
from difflib import get_close_matches
from importlib import import_module
from itertools import takewhile

from imd3tools.cli import options, output
from imd3tools.model import units
from imd3tools.support.notices import Notice, for_command_line
from imd3tools.support.tabular import printable

OPTION = re.compile(r"(--?[A-Za-z][\w-]*)(=.*)?")
NEAR = 0.75  # the likeness from which an option is suggested; the dashes that all share count towards it


def parser_for(name: str, summary: str) -> ArgumentParser:
    module = import_module(f"imd3tools.cli.{name}")
    parser = ArgumentParser(
        prog=f"imd3 {name}",
        usage=f"imd3 {name} {module.USAGE}",
        description=f"{summary[0].upper()}{summary[1:]}.",
        epilog="for example:" + "".join(f"\n  imd3 {name} {line}" for line in module.EXAMPLE.splitlines()),
        formatter_class=RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    # Before Python 3.14, argparse takes a value such as -20dBm for an option.
    parser._negative_number_matcher = re.compile(r"-\.?\d")
    parser.set_defaults(command=name, run=module.run)
    module.add_options(parser)
    return parser


def run(name: str, summary: str, words: Sequence[str]) -> int:
    """Give the exit status. Bad input ends in one line on standard error."""
    parser = parser_for(name, summary)
    parser.set_defaults(words=words)
    _refuse_unknown_options(parser, words)
    output.prepare()
    try:
        with units.using(options.scale_in(words)):
            args = parser.parse_args(words)
            for action in parser._actions:
                count = options.times_given(args, *action.option_strings)
                if count > 1 and isinstance(action, _StoreAction):
                    template = "{option} was given {count} times; only the last counts"
                    output.warn([Notice("repeated", template, option=action.option_strings[0], count=count)])
            status = args.run(args) or output.DONE
        sys.stdout.flush()
        return status
    except BrokenPipeError:  # the reader has gone, as `head` does; Python must not flush again on exit
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return output.FAILED
    except KeyboardInterrupt:
        return output.INTERRUPTED
    except (ValueError, OSError) as error:
        print(f"imd3 {name}: error: {printable(_cause(error))}", file=sys.stderr)
        return output.FAILED


def _refuse_unknown_options(parser: ArgumentParser, words: Sequence[str]) -> None:
    """argparse would take an unknown option's value for a PLAN, and might complain of that instead."""
    known = [option for action in parser._actions for option in action.option_strings]
    for word in takewhile(lambda word: word != "--", words):
        if (option := OPTION.fullmatch(word)) and option[1] not in known:
            nearest = "".join(
                f"; the nearest is {name}" for name in get_close_matches(option[1], known, 1, NEAR)
            )
            parser.error(f"there is no option {option[1]}{nearest}")


def _cause(error: Exception) -> str:
    if isinstance(error, OSError) and error.filename:
        return f"{error.filename}: {error.strerror}"
    return str(for_command_line(error.args[0]) if len(error.args) == 1 else error)
