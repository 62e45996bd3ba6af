"""The `imd3` command. It parses and prints; the library does the rest."""

import os
import sys
from collections.abc import Sequence

from imd3lib.cli import commands
from imd3lib.cli.options import parse
from imd3lib.cli.output import printable


def main(argv: Sequence[str] | None = None) -> int:
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="replace", encoding=None if sys.stdout.isatty() else "utf-8")
    args = parse(sys.argv[1:] if argv is None else argv)
    try:
        status = getattr(commands, args.command)(args) or 0
        sys.stdout.flush()
        return status
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except KeyboardInterrupt:
        return 130
    except (ValueError, OSError) as error:
        cause = (
            f"{error.filename}: {error.strerror}" if isinstance(error, OSError) and error.filename else error
        )
        print(f"imd3 {args.command}: error: {printable(cause)}", file=sys.stderr)
        return 1
